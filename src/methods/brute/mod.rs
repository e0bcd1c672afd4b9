//! The definition: go through the permutations, and count the subsequences that match.

mod walk;
mod words;

use super::words::is_checked_by_readings;
use super::{About, Claim, Gives, Images, Method, Offer, Role, Rule};
use crate::eval::{Cost, Engine, Lengths, Pieces};
use crate::num::{choose, greatest};
use crate::query::{Job, Refusal};
use walk::Brute;
use words::{BruteWords, STRING_WORK};

/// Counts fit in 64 bits up to here.
const MAX_N: usize = 20;
/// A word has so many letters at most, and so fewer than 2³² occurrences of a pattern.
const MAX_LETTERS: usize = 32;
const PRUNED_PREFIX: usize = 4;

/// The two count alike, and differ in their pieces.
pub enum BruteMethod {
    /// Its pieces are small, so there are very many even where most prefixes are dropped.
    Whole,
    Pruned,
}

/// Whether a budget can drop a prefix.
fn is_pruned(job: &Job, n: usize) -> bool {
    job.degrees(n) != job.unlimited().degrees(n)
}

impl Method for BruteMethod {
    fn about(&self) -> &About {
        const BOTH: About = About {
            takes_families: true,
            gives: Gives::OneLength,
            images: Images::One,
            ..About::new("brute", "The definition", &[Rule::Matcher])
        };
        match self {
            Self::Whole => {
                &About { encoding: Some("whole"), has_shards: true, takes: |_| true, ..BOTH }
            }
            Self::Pruned => &About { encoding: Some("pruned"), ..BOTH },
        }
    }

    fn offer(&self, job: &Job) -> Result<Offer, Refusal> {
        Ok(Offer::up_to(greatest(MAX_N, |n| job.object.length(n) <= MAX_LETTERS)))
    }

    fn start(&self, job: &Job, Lengths { n, shard, .. }: Lengths) -> Box<dyn Engine> {
        if !job.object.is_permutations() {
            return Box::new(Pieces::new(BruteWords { job: job.clone(), n }, job.object, n, shard));
        }
        let longest_prefix = if matches!(self, Self::Pruned) { PRUNED_PREFIX } else { n };
        Box::new(Pieces::new(Brute::new(job, n, longest_prefix), job.object, n, shard))
    }

    /// A walk drops the same prefixes sooner.
    fn claim(&self, job: &Job, n: usize, role: Role) -> Claim {
        match (self, is_pruned(job, n) && role != Role::Shard && job.object.is_permutations()) {
            (Self::Whole, false) => Claim::open_if(!is_checked_by_readings(job, n, role)),
            (Self::Pruned, true) => Claim::Reserve,
            _ => Claim::Needless,
        }
    }

    /// A fit to measured times, when no prefix is dropped.
    fn cost(&self, job: &Job, n: usize) -> Option<Cost> {
        let matched = job.matched();
        let members = matched.iter().flat_map(|pattern| pattern.members());
        let matching: f64 = members.map(|member| 5.0 * choose(n, member.k() - 1) as f64).sum();
        let visit = if job.object.is_permutations() { 40.0 } else { STRING_WORK as f64 };
        let work = 1e4 + job.object.rough_count(n) * (visit + matching);
        matches!(self, Self::Whole).then(|| Cost { work, bytes: job.row_bytes(n) })
    }
}
