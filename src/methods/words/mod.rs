//! Words with repeated letters, by states that promise the occurrences to come. docs/methods/word-states.md has the method.

mod comparisons;
mod endings;
mod in_runs;
mod keys;
mod labels;
mod maximal;
mod passages;
mod positions;
mod reading;
mod rules;
mod simplify;
mod state;
pub mod unbounded;
mod unordered;
mod values;

use super::alike::{self, Alike};
use super::{About, Images, Method, Offer, Role, Rule};
use crate::eval::{Engine, Layered, Layers, Lengths, Passages, View};
use crate::num::{choose, greatest};
use crate::perm::Object;
use crate::query::{Job, Refusal};
use in_runs::InRuns;
use positions::ByPosition;
use state::MAX_SLOTS;
use values::ByValue;

const MAX_N: usize = 4000;
const MAX_MEMBERS: usize = 64;
/// A key has seven bits for those that the current value lacks.
const MAX_COPIES: usize = 128;
/// One entry shares the budgets and the promises in so many ways at most.
const MAX_SHARES: f64 = 1e6;
/// No walk gets to this size, or through so many words at once.
const LONG: usize = 20;
const MOST_VISITED: f64 = 1e8;

#[derive(Clone, Copy, PartialEq)]
pub enum WordsMethod {
    ByPosition,
    ByValue,
    /// The same two in runs of alike slots.
    AlikeByPosition,
    AlikeByValue,
    Passages,
}

const fn about(encoding: &'static str, label: &'static str, rules: &'static [Rule]) -> About {
    let usual = About::new("words", "Patterns in words with repeated letters", rules);
    About { encoding: Some(encoding), label: Some(label), is_layered: true, ..usual }
}

fn is_read_by_position(object: Object) -> bool {
    !matches!(object, Object::Permutations | Object::ParkingFunctions)
}

fn is_read_by_value(object: Object) -> bool {
    use Object::*;
    matches!(
        object,
        InversionSequences
            | CayleyPermutations
            | MultisetPermutations(_)
            | StirlingPermutations
            | Words(_)
    )
}

/// Whether each of its slots but the top needs an entry, and no move depends on the length.
fn has_runs(object: Object) -> bool {
    !matches!(object, Object::CatalanWords | Object::Compositions | Object::Words(_))
}

impl Method for WordsMethod {
    fn about(&self) -> &About {
        use Rule::{AlikeRuns, WordPromises};
        const BY_POSITION: About = About {
            takes: is_read_by_position,
            has_shards: true,
            can_sample: true,
            takes_families: true,
            ..about("positions", "by position", &[WordPromises])
        };
        const BY_VALUE: About = About {
            takes: is_read_by_value,
            has_shards: true,
            images: Images::All,
            ..about("values", "by value", &[WordPromises])
        };
        const ALIKE_BY_POSITION: About = About {
            takes: |object| is_read_by_position(object) && has_runs(object),
            takes_families: true,
            starts_slowly: true,
            ..about("alike-positions", "by position, in alike runs", &[WordPromises, AlikeRuns])
        };
        const ALIKE_BY_VALUE: About = About {
            takes: |object| is_read_by_value(object) && has_runs(object),
            starts_slowly: true,
            images: Images::All,
            ..about("alike-values", "by value, in alike runs", &[WordPromises, AlikeRuns])
        };
        const PASSAGES: About = About {
            takes: ALIKE_BY_POSITION.takes,
            is_layered: false,
            starts_slowly: true,
            images: Images::All,
            ..about("passages", "first passages", &[WordPromises, Rule::Passages])
        };
        match self {
            Self::ByPosition => &BY_POSITION,
            Self::ByValue => &BY_VALUE,
            Self::AlikeByPosition => &ALIKE_BY_POSITION,
            Self::AlikeByValue => &ALIKE_BY_VALUE,
            Self::Passages => &PASSAGES,
        }
    }

    fn offer(&self, job: &Job) -> Result<Offer, Refusal> {
        if let Some(&name) = job.statistics.last() {
            let is_tallied =
                job.statistics.len() == 1 && positions::Gain::of(name, job.object).is_some();
            Refusal::Statistic(name).unless(is_tallied)?;
        }
        job.limit_length(endings::MAX_LETTERS)?;
        job.limit_members(MAX_MEMBERS)?;
        Refusal::Over("copies of a letter", MAX_COPIES as u64)
            .unless(job.object.copies() <= Some(MAX_COPIES))?;
        let takes_links = matches!(self, Self::ByPosition | Self::AlikeByPosition);
        Refusal::OnlyInThisEncoding("classical patterns")
            .unless(takes_links || !job.is_shaded())?;
        // The occurrences of one letter are kept in cells.
        Refusal::OnlyInThisEncoding("patterns of two or more letters")
            .unless(*self != Self::Passages || job.members().all(|mesh| mesh.k() > 1))?;
        let longest = match self {
            Self::ByPosition | Self::ByValue => usize::MAX,
            Self::AlikeByPosition | Self::AlikeByValue => alike::MAX_N,
            Self::Passages => passages::MAX_N,
        };
        Ok(Offer::up_to(greatest(MAX_N, |n| job.object.length(n) <= longest && fits(job, n))))
    }

    fn start(&self, job: &Job, lengths: Lengths) -> Box<dyn Engine> {
        let (in_key, method): (usize, Box<dyn Layered>) = match self {
            Self::ByPosition => {
                let reading = ByPosition::new(job, lengths.n);
                (reading.rules.in_key, Box::new(reading))
            }
            Self::ByValue => {
                let reading = ByValue::new(job, lengths.n);
                (reading.rules.in_key, Box::new(reading))
            }
            Self::AlikeByPosition => {
                let reading = ByPosition::new(job, lengths.n);
                let (in_key, is_unordered) = (reading.rules.in_key, reading.is_unordered());
                (in_key, Box::new(Alike::new(InRuns::new(reading, is_unordered))))
            }
            Self::AlikeByValue => {
                let reading = ByValue::new(job, lengths.n);
                (reading.rules.in_key, Box::new(Alike::new(InRuns::new(reading, false))))
            }
            Self::Passages => {
                let parts = passages::Parts::new(job, lengths.n);
                return Box::new(Passages::new(parts, job.patterns.len(), lengths));
            }
        };
        let tally = |&degree: &u32| View::Tally { cells: degree as usize + 1, by_values: false };
        let view = job.degrees(lengths.n).get(in_key).map_or(View::Slots, tally);
        Box::new(Layers::new(method, in_key, view, lengths))
    }
}

/// Whether `--verify` is to pair the two readings at once, since no visit to each word could get far towards `n`.
pub fn is_checked_by_readings(job: &Job, n: usize, role: Role) -> bool {
    let takes = |method: WordsMethod| {
        (method.about().takes)(job.object)
            && method.offer(job).is_ok_and(|offer| offer.max_n >= n.min(LONG))
    };
    role == Role::Second
        && job.is_plain()
        && job.object.rough_count(n) > MOST_VISITED
        && takes(WordsMethod::ByPosition)
        && takes(WordsMethod::ByValue)
}

/// Whether the keys and the moves have room for size `n`.
fn fits(job: &Job, n: usize) -> bool {
    let each = job.patterns.iter().zip(job.degrees(n));
    let shares: f64 = each.map(|(pattern, budget)| rules::ways_to_share(pattern, budget)).product();
    let letters = job.object.letters(n).len();
    shares <= MAX_SHARES
        && match job.object {
            Object::Compositions => n + 2 <= MAX_SLOTS,
            Object::Words(_) => choose(letters, n.min(letters / 2)) < u64::MAX,
            _ => true,
        }
}
