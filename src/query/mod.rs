//! What is asked.

mod answer;
mod bounds;
mod check;
mod job;
mod settled;

pub use answer::Part;
pub use check::check_pattern_count;
pub use job::{Job, Total, Variable};
pub use settled::Settled;

use crate::num::Poly;
use crate::perm::{Family, Named, Pattern, Statistic};
use anyhow::{Result, ensure};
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

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Query {
    pub patterns: Vec<Pattern>,
    /// `None` asks for the whole distribution.
    pub selection: Option<Selection>,
    pub inversions: bool,
    pub from: usize,
    /// `None` asks for term after term.
    pub n: Option<usize>,
    /// Only the permutations that avoid all of these are counted.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub avoid: Vec<Pattern>,
    /// Only the members of all of these are counted.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub among: Vec<Family>,
    /// Each has a variable, after that of `inversions`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub by: Vec<Statistic>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub total: Option<Total>,
}

impl Query {
    pub fn last(&self) -> usize {
        self.n.unwrap_or(MAX_N)
    }

    /// The answer's variables: one for each pattern, and then one for each refinement.
    pub fn vars(&self) -> usize {
        self.patterns.len() + usize::from(self.inversions) + self.by.len()
    }

    pub fn refinements(&self) -> impl Iterator<Item = Statistic> {
        let inversions = self.inversions.then_some(Statistic::Named(Named::Inv));
        inversions.into_iter().chain(self.by.iter().cloned())
    }

    /// What output calls each refinement.
    pub fn refinement_names(&self) -> Vec<String> {
        let inversions = self.inversions.then(|| "inversions".into());
        inversions.into_iter().chain(self.by.iter().map(Statistic::to_string)).collect()
    }

    /// Whether some permutations are left out, whatever their occurrences of the patterns.
    pub fn is_restricted(&self) -> bool {
        !self.avoid.is_empty() || !self.among.is_empty()
    }

    /// Its patterns, the avoided ones last, each with the numbers of occurrences that any of its terms allows.
    pub fn wanted(&self) -> Vec<(Pattern, RangeInclusive<u64>)> {
        let ranges = self.selection.iter().flat_map(|Selection { ranges, relation }| {
            ranges.iter().map(move |r| {
                match (relation, u64::from(*r.start()), u64::from(*r.end())) {
                    (Relation::Exactly, low, high) => low..=high,
                    (Relation::AtMost, _, high) => 0..=high,
                    (Relation::AtLeast, low, _) => low..=u64::MAX,
                }
            })
        });
        let avoided = self.avoid.iter().map(|pattern| (pattern.clone(), 0..=0));
        self.patterns.iter().cloned().zip(ranges).chain(avoided).collect()
    }

    /// The query for the number of permutations that a restricted distribution must sum to.
    pub fn census(&self) -> Option<Self> {
        let selection = Some(Selection { ranges: Vec::new(), relation: Relation::Exactly });
        (self.selection.is_none() && self.is_restricted() && self.vars() > 0).then(|| Self {
            patterns: Vec::new(),
            selection,
            inversions: false,
            by: Vec::new(),
            ..self.clone()
        })
    }

    /// Checks a distribution against its census's answer if it has one, or else against all
    /// permutations.
    pub fn check_distribution(&self, n: usize, answer: &Poly, census: Option<&Poly>) -> Result<()> {
        if let Some(census) = census {
            let [sum, all] = [answer, census].map(|row| row.weighted_sum(|_| 1));
            ensure!(
                sum == all,
                "the distribution for n = {n} fails its check: it sums to {sum}, not to {all}"
            );
        } else if self.selection.is_none() && !self.is_restricted() {
            let pattern_of = |statistic: Statistic| match statistic.resolved() {
                Statistic::Occurrences(pattern) => Some(pattern),
                Statistic::Named(_) => None,
            };
            let own = self.patterns.iter().cloned().map(Some);
            let counted = own.chain(self.refinements().map(pattern_of)).collect_vec();
            job::check_distribution(n, answer, &counted)?;
        }
        Ok(())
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
        self.patterns.iter().try_for_each(|pattern| option(f, "pattern", pattern))?;
        if let Some(Selection { ranges, relation }) = &self.selection
            && !ranges.is_empty()
        {
            let spell = |r: &RangeInclusive<u32>| [r.start(), r.end()].iter().dedup().join("..");
            let relation = ["", " --at-most", " --at-least"][*relation as usize];
            write!(f, " --r {}{relation}", ranges.iter().map(spell).format(","))?;
        }
        self.avoid.iter().try_for_each(|pattern| option(f, "avoid", pattern))?;
        self.among.iter().try_for_each(|family| option(f, "among", family))?;
        self.by.iter().try_for_each(|statistic| option(f, "by", statistic))?;
        if let Some(Total { statistic, moment }) = &self.total {
            option(f, "total", statistic)?;
            if *moment != 1 {
                option(f, "moment", moment)?;
            }
        }
        if self.from != if self.selection.is_some() { 1 } else { self.last() } {
            write!(f, " --from {}", self.from)?;
        }
        self.n.iter().try_for_each(|n| write!(f, " --n {n}"))?;
        f.write_str(if self.inversions { " --inversions" } else { "" })
    }
}

/// Writes an option as a shell would read it.
fn option(f: &mut std::fmt::Formatter, name: &str, value: &impl ToString) -> std::fmt::Result {
    let value = value.to_string();
    let quote = if value.contains(['(', '{']) { "'" } else { "" };
    write!(f, " --{name} {quote}{value}{quote}")
}
