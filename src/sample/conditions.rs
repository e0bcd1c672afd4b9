//! What a permutation must be like, tested on the permutation itself.

use crate::eval::{Halt, Runtime};
use crate::num::choose;
use crate::order::Ordered;
use crate::perm::{Family, Object, Statistic, Text, Word, longest_text};
use crate::query::{Job, Query};
use num_traits::ToPrimitive;
use rayon::prelude::*;
use std::ops::RangeInclusive;

/// The most that one search for occurrences takes for a table.
const TABLE_BYTES: u64 = 16 << 20;

#[derive(Clone)]
pub struct Conditions {
    pub object: Object,
    /// Resolved, and each with its values. Those that have only names come last.
    pub patterns: Vec<(Statistic, RangeInclusive<u64>)>,
    /// Those that no pattern defines.
    families: Vec<Family>,
}

impl Conditions {
    pub fn of(query: &Query) -> Self {
        let of_families =
            query.among.iter().filter_map(|family| Some((family.pattern()?.into(), 0..=0)));
        let families = query.among.iter().copied().filter(|family| family.pattern().is_none());
        let mut patterns: Vec<_> = query.wanted().into_iter().chain(of_families).collect();
        patterns = patterns.ordered_by_key(|(own, _)| matches!(own, Statistic::Named(_))).collect();
        Self { object: query.object, patterns, families: families.collect() }
    }

    /// Those that cut the search short at length `n`, and the others that not every permutation meets.
    pub fn split(&self, n: usize) -> [Self; 2] {
        let patterns = self.patterns.iter().cloned();
        let (bounded, mut open): (Vec<_>, _) = patterns.partition(|(pattern, range)| {
            matches!(pattern, Statistic::Occurrences(_))
                && *range.end() < self.object.most(pattern, n)
        });
        open.retain(|(pattern, range)| {
            *range.start() > 0 || *range.end() < self.object.most(pattern, n)
        });
        [
            Self { patterns: bounded, ..self.clone() },
            Self { patterns: open, families: Vec::new(), ..*self },
        ]
    }

    pub fn and(mut self, other: Self) -> Self {
        self.patterns.extend(other.patterns);
        self
    }

    pub fn job(&self) -> Job {
        let budget = |range: &RangeInclusive<u64>| u32::try_from(*range.end()).unwrap_or(u32::MAX);
        let mut job =
            Job { object: self.object, families: self.families.clone(), ..Job::default() };
        for (statistic, range) in &self.patterns {
            match statistic {
                Statistic::Named(name) => job.statistics.push(*name),
                Statistic::Occurrences(pattern) => {
                    job.patterns.push(pattern.clone());
                    job.budgets.push(budget(range));
                }
            }
        }
        job
    }

    /// For the powers of its job's rows.
    pub fn allows(&self, powers: &[u32]) -> bool {
        self.patterns.iter().zip(powers).all(|((_, range), &found)| range.contains(&found.into()))
    }

    pub fn can_test(&self, n: usize) -> bool {
        self.patterns.iter().all(|(pattern, _)| self.object.length(n) <= longest_text(pattern))
    }

    /// A rough bound on the nanoseconds of one test.
    pub fn most_work(&self, n: usize) -> f64 {
        let n = self.object.length(n);
        let members = self.patterns.iter().filter_map(|(own, _)| own.pattern());
        let members = members.flat_map(|pattern| pattern.members().to_vec());
        members.map(|member| choose(n, member.k() - 1) as f64).sum::<f64>()
            + (n * n * (self.families.len() + self.job().statistics.len())) as f64
    }

    /// For each permutation, whether it meets them.
    pub fn test(&self, words: &[Word], runtime: &Runtime) -> Result<Vec<bool>, Halt> {
        let test = |word: &Word| {
            runtime.poll()?;
            let text = Text::of_word(word);
            let is_met = |(pattern, range): &(Statistic, RangeInclusive<u64>)| {
                range.contains(&text.value(pattern, TABLE_BYTES).to_u64().unwrap_or(u64::MAX))
            };
            Ok(self.families.iter().all(|family| family.test().holds(word))
                && self.patterns.iter().all(is_met))
        };
        runtime.threads.install(|| words.par_iter().map(test).collect())
    }
}
