//! Goes down a system's equations, to the permutation that has a rank.
//!
//! The ranks that reach one coefficient share one pass through its terms. They wait for each other, since
//! coefficients are taken from the greatest power down, and from the last unknown back.

use super::series::Solution;
use super::system::System;
use crate::eval::ranking::{Dealer, Rank, Wanted, from_limbs};
use crate::eval::{Halt, Position, Runtime};
use crate::perm::{Perm, Word};
use dashu_int::ops::DivRem;
use itertools::Itertools;
use std::collections::BTreeMap;

/// Where a block, or the first blocks of an inflation, lie.
struct Site {
    /// Of its first entry, among those of all the permutations.
    first: usize,
    /// The lengths of the inflation's other blocks, from the right.
    later: Vec<usize>,
}

struct Descent<'a> {
    system: &'a System,
    solution: &'a Solution,
    /// By the power, and then by the unknown.
    waiting: Vec<BTreeMap<usize, Vec<(Rank, Site)>>>,
    /// Each entry's value less that of the entry before it. Every block lifts its entries over the lower blocks.
    rises: Vec<isize>,
}

/// For a length from 1 that the solution has.
pub fn unrank(
    (system, solution): (&System, &Solution),
    n: usize,
    ranks: &[Rank],
    wanted: &Wanted,
    runtime: &Runtime,
) -> Result<Vec<Word>, Halt> {
    let waiting = (0..=n).map(|_| BTreeMap::new()).collect();
    let mut descent = Descent { system, solution, waiting, rises: vec![0; n * ranks.len() + 1] };
    let sites = (0..).map(|sample| Site { first: sample * n, later: Vec::new() });
    let mut dealer = Dealer::new(ranks.iter().cloned().zip(sites).collect());
    for unknown in system.occurrences.iter().positions(|found| wanted(found)) {
        let count = descent.count(unknown, n);
        dealer.deal(count, |rank, site| descent.wait(unknown, n, rank, site));
    }
    dealer.finish();
    for power in (1..=n).rev() {
        while let Some((unknown, ranks)) = descent.waiting[power].pop_last() {
            runtime.poll_at(Position {
                noun: "length",
                step: (n - power) as f64,
                steps: n as u64,
                states: 0,
            })?;
            descent.split(unknown, power, Dealer::new(ranks));
        }
    }
    let mut values = descent.rises.iter().scan(0, |value, rise| {
        *value += rise;
        Some(*value as usize)
    });
    let permutation =
        |_| Perm::try_from(values.by_ref().take(n).collect_vec()).expect("it is an inflation");
    Ok(ranks.iter().map(permutation).map(Word::from).collect())
}

impl Descent<'_> {
    fn count(&self, unknown: usize, power: usize) -> Rank {
        from_limbs(self.solution.coefficient(unknown, power))
    }

    /// A single entry needs no more choices.
    fn wait(&mut self, unknown: usize, power: usize, rank: Rank, site: Site) {
        if power > 1 || !site.later.is_empty() {
            self.waiting[power].entry(unknown).or_default().push((rank, site));
        }
    }

    fn split(&mut self, unknown: usize, power: usize, mut dealer: Dealer<Site>) {
        let equation = &self.system.equations[unknown];
        for (at, &(factor, earlier)) in equation.multiples.iter().enumerate() {
            dealer.deal(self.count(earlier, power) * factor, |rank, mut site| {
                let (rank, which) = rank.div_rem(factor);
                if let Some(simples) = equation.simples.get(at) {
                    site.later.push(power);
                    self.inflate(
                        &simples[which as usize],
                        site.first,
                        std::mem::take(&mut site.later),
                    );
                }
                self.wait(earlier, power, rank, site);
            });
        }
        // Most of the weight lies where one factor is short.
        let splits = (1..=power / 2).flat_map(|short| [short, power - short]).dedup();
        for (early, &[blocks, block]) in splits.cartesian_product(&equation.products) {
            if dealer.is_done() {
                break;
            }
            let factors = [(blocks, early), (block, power - early)];
            if factors
                .iter()
                .any(|&(unknown, power)| self.solution.coefficient(unknown, power).is_empty())
            {
                continue;
            }
            let last = self.count(block, power - early);
            dealer.deal(self.count(blocks, early) * &last, |rank, mut site| {
                let (early_rank, last_rank) = rank.div_rem(&last);
                let own_site = Site { first: site.first + early, later: Vec::new() };
                self.wait(block, power - early, last_rank, own_site);
                site.later.push(power - early);
                self.wait(blocks, early, early_rank, site);
            });
        }
        dealer.finish();
    }

    /// The blocks' lengths are given from the right.
    fn inflate(&mut self, simple: &Perm, mut first: usize, mut lengths: Vec<usize>) {
        lengths.reverse();
        for (&value, &len) in simple.iter().zip(&lengths) {
            let lower = simple.iter().zip(&lengths).filter(|(other, _)| **other < value);
            let lift = lower.map(|(_, &len)| len as isize).sum::<isize>();
            self.rises[first] += lift;
            first += len;
            self.rises[first] -= lift;
        }
    }
}
