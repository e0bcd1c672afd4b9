//! One piece for each set of values in the first half.
//!
//! Fix the set of values in the first half. An occurrence with at most one letter in the other
//! half depends on one half's order alone. The others, the cross terms, are a dot product of two
//! vectors, one from each half. So each half's orders are grouped by their vector, and groups are
//! joined in place of permutations. Each set of values is one piece.
//!
//! Several counts travel as one power, each at its own stride.

use super::half::{Half, Weights};
use super::join::{self, Joiner};
use super::orders::Orders;
use super::subsets::subsets;
use crate::eval::{Halt, Piecewise, Runtime, Tally};
use crate::perm::{Perm, Symmetry};
use crate::query::Job;
use std::sync::OnceLock;

/// Counts fit in 64 bits up to here.
pub const MAX_N: usize = 20;

/// The greatest n at which counts and powers fit their words.
pub fn max_n(job: &Job) -> usize {
    (1..=MAX_N).take_while(|&n| strides(&job.unlimited().degrees(n)).is_some()).count()
}

/// Each variable's stride, and last the number of powers in all.
fn strides(degrees: &[u32]) -> Option<Vec<u64>> {
    let mut strides = vec![1u64];
    for &degree in degrees {
        strides.push(strides[strides.len() - 1].checked_mul(u64::from(degree) + 1)?);
    }
    Some(strides)
}

pub struct Halves {
    n: usize,
    patterns: Vec<Perm>,
    degrees: Vec<u32>,
    strides: Vec<u64>,
    /// The first half's sets of values, each with the number of sets that it stands for.
    sets: Vec<(u64, u8)>,
    orders: OnceLock<Result<[Orders; 2], Halt>>,
    key_bits: u32,
}

impl Halves {
    /// `n` is at most `max_n`. No pattern is shorter than 2.
    pub fn new(job: &Job, n: usize) -> Self {
        let patterns = job.classical().expect("max_n took the job");
        let degrees = job.unlimited().degrees(n);
        // Turning a permutation half round swaps its halves, and keeps a pattern that it fixes.
        let paired = n > 0
            && n.is_multiple_of(2)
            && patterns.iter().all(|p| Symmetry::ReverseComplement.apply(p) == *p);
        let weigh = |set: u64| {
            let partner = if paired { (!set).reverse_bits() >> (64 - n) } else { set };
            (set <= partner).then_some((set, if set == partner { 1 } else { 2 }))
        };
        let sets = subsets(n, n / 2).filter_map(weigh).collect();
        let strides = strides(&degrees).expect("n is within max_n");
        Self { n, patterns, degrees, strides, sets, orders: OnceLock::new(), key_bits: u64::BITS }
    }

    fn orders(&self, runtime: &Runtime) -> Result<&[Orders; 2], Halt> {
        let side = |second, len| Orders::new(&self.patterns, &self.strides, second, len, runtime);
        let both = || Ok([side(false, self.n / 2)?, side(true, self.n - self.n / 2)?]);
        self.orders.get_or_init(both).as_ref().map_err(|halt| *halt)
    }

    fn group(&self, set: u64, halves: &mut [Half; 2], runtime: &Runtime) -> Result<Weights, Halt> {
        let orders = self.orders(runtime)?;
        let weights = Weights::new(&self.patterns, &self.strides, orders, self.n, set);
        for (side, half) in halves.iter_mut().enumerate() {
            half.group(&orders[side], &weights, side, self.key_bits, runtime)?;
        }
        Ok(weights)
    }

    /// The steps of the joins in a sample of the pieces, to compare symmetric images by.
    pub fn sample_work(&self, runtime: &Runtime) -> Result<u64, Halt> {
        let mut halves = Default::default();
        let work = |&(set, _): &(u64, u8)| {
            self.group(set, &mut halves, runtime).map(|_| join::steps(&halves).1)
        };
        self.sets.iter().step_by(7).map(work).sum()
    }
}

impl Piecewise for Halves {
    type Scratch = ([Half; 2], Joiner);

    fn pieces(&self) -> u64 {
        self.sets.len() as u64
    }

    fn degrees(&self) -> Vec<u32> {
        self.degrees.clone()
    }

    fn count(
        &self,
        piece: u64,
        (halves, joiner): &mut Self::Scratch,
        tally: &mut Tally,
        runtime: &Runtime,
    ) -> Result<(), Halt> {
        let (set, times) = self.sets[piece as usize];
        let weights = self.group(set, halves, runtime)?;
        let terms = joiner.join(
            halves,
            &weights,
            self.strides[self.degrees.len()],
            self.degrees.len(),
            runtime,
        )?;
        tally.reserve(terms.len(), runtime)?;
        for &(mut power, count) in terms {
            let powers = self.degrees.iter().map(|&degree| {
                let own;
                (power, own) = num_integer::div_rem(power, u64::from(degree) + 1);
                own as u32
            });
            tally.add(powers, u128::from(count) * u128::from(times));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{job, row_by_definition, sum_of_pieces};

    /// Only many long patterns overflow a real key, at lengths that no test reaches.
    #[test]
    fn orders_that_are_not_grouped_give_the_same_row() {
        for patterns in ["1324", "25314", "2413 13254"] {
            let job = job(patterns, &[], false).unlimited();
            assert_eq!(
                sum_of_pieces(Halves { key_bits: 0, ..Halves::new(&job, 7) }, 7),
                row_by_definition(&job, 7)
            );
        }
    }
}
