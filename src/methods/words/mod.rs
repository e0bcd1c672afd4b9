//! Words with repeated letters, by states that promise the occurrences to come. docs/word-states.md has the method.

mod comparisons;
mod endings;
mod keys;
mod labels;
mod positions;
mod reading;
mod rules;
mod simplify;
mod state;
mod values;

use super::{About, Images, Method, Offer, Role, Rule};
use crate::eval::{Engine, Layered, Layers, Lengths, View};
use crate::num::{choose, greatest};
use crate::perm::Object;
use crate::query::{Job, Refusal};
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

pub enum WordsMethod {
    ByPosition,
    ByValue,
}

impl Method for WordsMethod {
    fn about(&self) -> &About {
        const HELP: &str = "Patterns in words with repeated letters";
        const BOTH: About = About {
            is_layered: true,
            has_shards: true,
            ..About::new("words", HELP, &[Rule::WordPromises])
        };
        match self {
            Self::ByPosition => {
                &const {
                    About {
                        encoding: Some("positions"),
                        label: Some("by position"),
                        takes: |object| {
                            !matches!(object, Object::Permutations | Object::ParkingFunctions)
                        },
                        can_sample: true,
                        takes_families: true,
                        ..BOTH
                    }
                }
            }
            Self::ByValue => {
                &const {
                    About {
                        encoding: Some("values"),
                        label: Some("by value"),
                        takes: |object| {
                            use Object::*;
                            matches!(
                                object,
                                InversionSequences
                                    | CayleyPermutations
                                    | MultisetPermutations(_)
                                    | StirlingPermutations
                                    | Words(_)
                            )
                        },
                        images: Images::All,
                        ..BOTH
                    }
                }
            }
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
        Refusal::OnlyInThisEncoding("classical patterns")
            .unless(matches!(self, Self::ByPosition) || !job.is_shaded())?;
        Ok(Offer::up_to(greatest(MAX_N, |n| fits(job, n))))
    }

    fn start(&self, job: &Job, lengths: Lengths) -> Box<dyn Engine> {
        let (in_key, method): (usize, Box<dyn Layered>) = match self {
            Self::ByPosition => {
                let method = ByPosition::new(job, lengths.n);
                (method.rules.in_key, Box::new(method))
            }
            Self::ByValue => {
                let method = ByValue::new(job, lengths.n);
                (method.rules.in_key, Box::new(method))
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
