//! What is asked.

mod answer;
mod bounds;
mod job;

pub use answer::Part;
pub use job::Job;

use crate::perm::Pattern;
pub use bounds::least_length;
use itertools::Itertools;
use serde::{Deserialize, Serialize};
use std::ops::RangeInclusive;

/// No query goes past this length. Each method has a lower limit of its own.
pub const MAX_N: usize = 100_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Relation {
    Exactly,
    AtMost,
    AtLeast,
}

/// The numbers of occurrences that `seq` asks for: every combination from the ranges.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Selection {
    pub ranges: Vec<RangeInclusive<u32>>,
    pub relation: Relation,
}

impl Selection {
    /// In lexicographic order.
    pub fn combinations(&self) -> impl Iterator<Item = Vec<u32>> + use<> {
        self.ranges.clone().into_iter().multi_cartesian_product()
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Query {
    pub patterns: Vec<Pattern>,
    /// `None` asks for the whole distribution.
    pub selection: Option<Selection>,
    pub inversions: bool,
    pub from: usize,
    /// `None` asks for term after term.
    pub n: Option<usize>,
}

impl Query {
    pub fn last(&self) -> usize {
        self.n.unwrap_or(MAX_N)
    }

    /// The job that counts every occurrence.
    pub fn whole_job(&self) -> Job {
        Job { patterns: self.patterns.clone(), budgets: Vec::new(), inversions: self.inversions }
            .unlimited()
    }

    /// The first length that needs counting. Shorter permutations cannot hold enough occurrences.
    pub fn first_to_count(&self) -> usize {
        let Some(selection) = self.selection.as_ref().filter(|s| s.relation != Relation::AtMost)
        else {
            return self.from;
        };
        let each = self.patterns.iter().zip(&selection.ranges);
        each.map(|(pattern, range)| least_length(pattern, (*range.start()).into()))
            .fold(self.from, usize::max)
    }
}

/// The command that asks it.
impl std::fmt::Display for Query {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(if self.selection.is_some() { "seq" } else { "full" })?;
        self.patterns.iter().try_for_each(|pattern| write!(f, " --pattern {pattern}"))?;
        if let Some(Selection { ranges, relation }) = &self.selection {
            let spell = |r: &RangeInclusive<u32>| [r.start(), r.end()].iter().dedup().join("..");
            let relation = ["", " --at-most", " --at-least"][*relation as usize];
            write!(f, " --r {}{relation}", ranges.iter().map(spell).format(","))?;
        }
        if self.from != if self.selection.is_some() { 1 } else { self.last() } {
            write!(f, " --from {}", self.from)?;
        }
        self.n.iter().try_for_each(|n| write!(f, " --n {n}"))?;
        f.write_str(if self.inversions { " --inversions" } else { "" })
    }
}
