//! The definition: go through the permutations, and count the subsequences that match.

mod walk;

use super::{Method, Variant};
use crate::eval::{Cost, Engine, Lengths, Pieces};
use crate::num::{choose, rough_factorial};
use crate::perm::Symmetry;
use crate::query::Job;
use walk::Brute;

/// Counts fit in 64 bits up to here.
const MAX_N: usize = 20;

pub struct BruteMethod;

impl Method for BruteMethod {
    fn name(&self) -> &'static str {
        "brute"
    }

    fn help(&self) -> &'static str {
        "The definition"
    }

    fn takes_families(&self) -> bool {
        true
    }

    fn max_n(&self, _: &Job, _: Variant) -> Option<usize> {
        Some(MAX_N)
    }

    fn start(&self, job: &Job, _: Variant, Lengths { n, shard, .. }: Lengths) -> Box<dyn Engine> {
        Box::new(Pieces::new(Brute::new(job, n), n, shard))
    }

    fn gives_all_lengths(&self, _: &Job) -> bool {
        false
    }

    fn images(&self, _: &Job) -> Vec<Symmetry> {
        vec![Symmetry::Identity]
    }

    /// A fit to measured times, when no prefix is dropped.
    fn cost(&self, job: &Job, n: usize) -> Option<Cost> {
        let matched = job.matched();
        let members = matched.iter().flat_map(|pattern| pattern.members());
        let matching: f64 = members.map(|member| 5.0 * choose(n, member.k() - 1) as f64).sum();
        Some(Cost { work: 1e4 + rough_factorial(n) * (40.0 + matching), bytes: job.row_bytes(n) })
    }
}
