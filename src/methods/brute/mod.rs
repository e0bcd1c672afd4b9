//! The definition: go through the permutations, and count the subsequences that match.

mod walk;

use super::{Claim, Method, Role, Rule};
use crate::eval::{Cost, Engine, Lengths, Pieces};
use crate::num::{choose, rough_factorial};
use crate::query::Job;
use walk::Brute;

/// Counts fit in 64 bits up to here.
const MAX_N: usize = 20;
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
    fn name(&self) -> &'static str {
        "brute"
    }

    fn help(&self) -> &'static str {
        "The definition"
    }

    fn encoding(&self) -> Option<[&'static str; 2]> {
        Some(match self {
            Self::Whole => ["whole", "Jobs that visit every permutation, in many pieces"],
            Self::Pruned => ["pruned", "Jobs that drop most prefixes, in few pieces"],
        })
    }

    fn rules(&self, _: &Job) -> &'static [Rule] {
        &[Rule::Matcher]
    }

    fn takes_families(&self) -> bool {
        true
    }

    fn max_n(&self, _: &Job) -> Option<usize> {
        Some(MAX_N)
    }

    fn start(&self, job: &Job, Lengths { n, shard, .. }: Lengths) -> Box<dyn Engine> {
        let longest_prefix = if matches!(self, Self::Pruned) { PRUNED_PREFIX } else { n };
        Box::new(Pieces::new(Brute::new(job, n, longest_prefix), n, shard))
    }

    fn gives_all_lengths(&self, _: &Job) -> bool {
        false
    }

    fn has_shards(&self) -> bool {
        matches!(self, Self::Whole)
    }

    fn has_images(&self, _: &Job) -> bool {
        false
    }

    /// A walk drops the same prefixes sooner.
    fn claim(&self, job: &Job, n: usize, role: Role) -> Claim {
        match (self, is_pruned(job, n) && role != Role::Shard) {
            (Self::Whole, false) => Claim::Open,
            (Self::Pruned, true) => Claim::Reserve,
            _ => Claim::Needless,
        }
    }

    /// A fit to measured times, when no prefix is dropped.
    fn cost(&self, job: &Job, n: usize) -> Option<Cost> {
        let matched = job.matched();
        let members = matched.iter().flat_map(|pattern| pattern.members());
        let matching: f64 = members.map(|member| 5.0 * choose(n, member.k() - 1) as f64).sum();
        let work = 1e4 + rough_factorial(n) * (40.0 + matching);
        matches!(self, Self::Whole).then(|| Cost { work, bytes: job.row_bytes(n) })
    }
}
