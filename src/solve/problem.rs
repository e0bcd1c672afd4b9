//! What is to be solved: a query with one number of occurrences for each pattern, and no last length.

use crate::error::usage;
use crate::perm::{Pattern, Statistic};
use crate::query::{Job, Query, Relation};
use anyhow::Result;
use std::ops::RangeInclusive;

pub struct Problem {
    /// The patterns, those that are avoided too, each with the most that it may occur.
    pub job: Job,
    /// For each of them.
    pub wanted: Vec<RangeInclusive<u64>>,
    /// What q counts.
    pub statistic: Option<Statistic>,
}

impl Problem {
    pub fn new(query: &Query) -> Result<Self> {
        if !query.object.is_permutations() {
            return Err(usage!(
                "solve takes permutations, and no {}; try seq and guess",
                query.object
            ));
        }
        let selection = query.selection.as_ref().expect("solve has a selection");
        if selection.relation == Relation::AtLeast {
            return Err(usage!(
                "solve takes no --at-least; solve with --at-most and one less, and subtract that"
            ));
        }
        if selection.ranges.iter().any(|range| range.start() != range.end()) {
            return Err(usage!("solve takes one --r for each pattern, and no range"));
        }
        let mut statistics = query.refinements();
        let (statistic, None) = (statistics.next(), statistics.next()) else {
            return Err(usage!("solve takes one statistic at most"));
        };
        let (patterns, wanted): (Vec<_>, Vec<_>) = query.wanted().into_iter().unzip();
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
            families: query.among.clone(),
            ..Job::default()
        };
        Ok(Self { job, wanted, statistic })
    }

    /// Whether a permutation with these occurrences is counted.
    pub fn wants(&self, occurrences: &[u32]) -> bool {
        self.wanted.iter().zip(occurrences).all(|(range, &found)| range.contains(&found.into()))
    }

    pub fn wants_the_empty_permutation(&self) -> bool {
        self.wants(&vec![0; self.wanted.len()])
    }

    /// The pattern whose occurrences the statistic counts, if it is one.
    pub fn statistic_pattern(&self) -> Option<Pattern> {
        self.statistic.as_ref()?.pattern()
    }
}
