//! What is to be solved: a query with one number of occurrences for each pattern, and no last length.

use super::algebraic::{System, Term};
use crate::algebra::multivariate::MAX_STATISTICS;
use crate::error::usage;
use crate::perm::Statistic;
use crate::query::{Job, Query, Relation};
use anyhow::Result;
use std::ops::RangeInclusive;

pub struct Problem {
    /// The patterns, those that are avoided too, each with the most that it may occur.
    pub job: Job,
    /// For each of them.
    pub wanted: Vec<RangeInclusive<u64>>,
    /// What each q counts.
    pub statistics: Vec<Statistic>,
}

impl Problem {
    pub fn new(query: &Query) -> Result<Self> {
        let selection = query.selection.as_ref().expect("solve has a selection");
        if selection.relation == Relation::AtLeast {
            return Err(usage!(
                "solve takes no --at-least; solve with --at-most and one less, and subtract that"
            ));
        }
        if selection.ranges.iter().any(|range| range.start() != range.end()) {
            return Err(usage!("solve takes one --r for each pattern, and no range"));
        }
        let statistics: Vec<_> = query.refinements().collect();
        if statistics.len() > MAX_STATISTICS {
            return Err(usage!("solve takes {MAX_STATISTICS} statistics at most"));
        }
        let of_families =
            query.among.iter().filter_map(|family| Some((family.pattern()?.into(), 0..=0)));
        let (patterns, wanted): (Vec<_>, Vec<_>) =
            query.wanted().into_iter().chain(of_families).unzip();
        let as_pattern = |own: &Statistic| {
            own.pattern()
                .ok_or_else(|| usage!("solve cannot fix the value of {own}; it takes patterns"))
        };
        let patterns = patterns.iter().map(as_pattern).collect::<Result<_>>()?;
        let budgets =
            wanted.iter().map(|range| u32::try_from(*range.end())).collect::<Result<_, _>>()?;
        let job = Job {
            object: query.object,
            patterns,
            budgets,
            families: query
                .among
                .iter()
                .copied()
                .filter(|family| family.pattern().is_none())
                .collect(),
            ..Job::default()
        };
        Ok(Self { job, wanted, statistics })
    }

    /// Whether a permutation with these occurrences is counted.
    pub fn wants(&self, occurrences: &[u32]) -> bool {
        self.wanted.iter().zip(occurrences).all(|(range, &found)| range.contains(&found.into()))
    }

    pub fn wants_the_empty_permutation(&self) -> bool {
        self.wants(&vec![0; self.wanted.len()])
    }

    /// For equations whose `total` counts all but the empty one.
    pub(super) fn system(
        &self,
        equations: Vec<Vec<Term>>,
        total: Vec<usize>,
        stride: usize,
    ) -> System {
        let (constant, statistics) =
            (self.wants_the_empty_permutation().into(), self.statistics.len());
        System { equations, constant, total, stride, statistics }.made_proper()
    }
}
