//! Helpers of the unit tests: seeded cases, and the definition at its plainest.

use crate::eval::{Control, Engine, Limits, Pieces, Piecewise, Shard};
use crate::num::Poly;
use crate::perm::{Perm, parse};
use crate::query::Job;
use fastrand::Rng;
use itertools::Itertools;
use std::ops::RangeInclusive;

/// Runs `count` seeded cases, times the variable `PERMCOUNT_CASES` if it is set.
pub fn cases(count: u64, mut case: impl FnMut(&mut Rng)) {
    let factor = std::env::var("PERMCOUNT_CASES").map_or(1, |factor| factor.parse().unwrap());
    (0..count * factor).for_each(|seed| case(&mut Rng::with_seed(seed)));
}

pub fn perm(text: &str) -> Perm {
    parse::patterns(text).unwrap().remove(0)
}

pub fn random_perm(rng: &mut Rng, lengths: RangeInclusive<usize>) -> Perm {
    let mut values: Vec<usize> = (0..rng.usize(lengths)).collect();
    rng.shuffle(&mut values);
    Perm::reduce(&values)
}

pub fn all_perms(n: usize) -> impl Iterator<Item = Perm> {
    (0..n).permutations(n).map(|values| Perm::reduce(&values))
}

pub fn by_definition(pattern: &Perm, text: &Perm) -> u32 {
    text.iter()
        .copied()
        .combinations(pattern.len())
        .filter(|values| pattern.matches(values))
        .count() as u32
}

pub fn job(patterns: &str, budgets: &[u32], inversions: bool) -> Job {
    Job { patterns: parse::patterns(patterns).unwrap(), budgets: budgets.to_vec(), inversions }
}

/// A job's row, from every subsequence of every permutation.
pub fn row_by_definition(job: &Job, n: usize) -> Poly {
    let mut row = Poly::new(job.vars());
    for text in all_perms(n) {
        let powers: Vec<u32> =
            job.statistics().iter().map(|pattern| by_definition(pattern, &text)).collect();
        if job.allows(&powers) {
            row.push(&powers, &[1]);
        }
    }
    row.sorted()
}

pub fn sum_of_pieces(method: impl Piecewise, n: usize) -> Poly {
    Pieces::new(method, n, Shard::WHOLE)
        .advance(&Control::new(Limits::default()))
        .unwrap()
        .remove(0)
        .1
}
