//! What a permutation must be like, tested on the permutation itself.

use crate::eval::{Halt, Runtime};
use crate::num::choose;
use crate::perm::{Family, Pattern, Perm, Text, count_occurrences, longest_text};
use crate::query::{Job, Query};
use num_traits::ToPrimitive;
use rayon::prelude::*;
use std::ops::RangeInclusive;

/// The most that one search for occurrences takes for a table.
const TABLE_BYTES: u64 = 16 << 20;

#[derive(Clone)]
pub struct Conditions {
    /// Each with its numbers of occurrences.
    pub patterns: Vec<(Pattern, RangeInclusive<u64>)>,
    /// Those that no pattern defines.
    families: Vec<Family>,
}

impl Conditions {
    pub fn of(query: &Query) -> Self {
        let of_families = query.among.iter().filter_map(|family| Some((family.pattern()?, 0..=0)));
        let families = query.among.iter().copied().filter(|family| family.pattern().is_none());
        Self {
            patterns: query.wanted().into_iter().chain(of_families).collect(),
            families: families.collect(),
        }
    }

    /// Those that cut the search short at length `n`, and the patterns that only have to occur often enough.
    pub fn split(&self, n: usize) -> [Self; 2] {
        let patterns = self.patterns.iter().cloned();
        let (bounded, mut open): (Vec<_>, _) =
            patterns.partition(|(pattern, range)| *range.end() < pattern.most(n));
        open.retain(|(_, range)| *range.start() > 0);
        [Self { patterns: bounded, ..self.clone() }, Self { patterns: open, families: Vec::new() }]
    }

    pub fn and(mut self, other: Self) -> Self {
        self.patterns.extend(other.patterns);
        self
    }

    pub fn job(&self) -> Job {
        let budget = |range: &RangeInclusive<u64>| u32::try_from(*range.end()).unwrap_or(u32::MAX);
        let (patterns, budgets) =
            self.patterns.iter().map(|(pattern, range)| (pattern.clone(), budget(range))).unzip();
        Job { patterns, budgets, families: self.families.clone(), ..Job::default() }
    }

    /// For the powers of its job's rows.
    pub fn allows(&self, powers: &[u32]) -> bool {
        self.patterns.iter().zip(powers).all(|((_, range), &found)| range.contains(&found.into()))
    }

    pub fn can_test(&self, n: usize) -> bool {
        self.patterns.iter().all(|(pattern, _)| n <= longest_text(pattern))
    }

    /// A rough bound on the nanoseconds of one test.
    pub fn most_work(&self, n: usize) -> f64 {
        let members = self.patterns.iter().flat_map(|(pattern, _)| pattern.members());
        members.map(|member| choose(n, member.k() - 1) as f64).sum::<f64>()
            + (n * n * self.families.len()) as f64
    }

    /// For each permutation, whether it meets them.
    pub fn test(&self, perms: &[Perm], runtime: &Runtime) -> Result<Vec<bool>, Halt> {
        let test = |perm: &Perm| {
            runtime.poll()?;
            let text = Text::new(perm);
            let is_met = |(pattern, range): &(Pattern, RangeInclusive<u64>)| {
                range.contains(
                    &count_occurrences(pattern, &text, TABLE_BYTES).to_u64().unwrap_or(u64::MAX),
                )
            };
            Ok(self.families.iter().all(|family| family.test().holds(perm))
                && self.patterns.iter().all(is_met))
        };
        runtime.threads.install(|| perms.par_iter().map(test).collect())
    }
}
