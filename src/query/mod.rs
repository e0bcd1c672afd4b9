//! What is asked.

mod answer;
mod bounds;
mod check;
mod digest;
mod job;
mod refusal;
mod settled;

pub use answer::Part;
pub use check::check_pattern_count;
pub use digest::Digest;
pub use job::{Job, Total, Variable};
pub use refusal::Refusal;
pub use settled::Settled;

use crate::num::Poly;
use crate::perm::{Family, Named, Object, Statistic};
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
    #[serde(default, skip_serializing_if = "Object::is_permutations")]
    pub object: Object,
    /// Any statistic may stand for one.
    pub patterns: Vec<Statistic>,
    /// `None` asks for the whole distribution.
    pub selection: Option<Selection>,
    pub inversions: bool,
    pub from: usize,
    /// `None` asks for term after term.
    pub n: Option<usize>,
    /// Only the permutations in which all of these are zero are counted.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub avoid: Vec<Statistic>,
    /// Only the members of all of these are counted.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub among: Vec<Family>,
    /// Each has a variable, after that of `inversions`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub by: Vec<Statistic>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub total: Option<Total>,
    /// Its powers 0, 1 and 2 are summed. The answer's last variable says which.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mean: Option<Statistic>,
}

impl Query {
    pub fn last(&self) -> usize {
        self.n.unwrap_or(MAX_N)
    }

    /// The answer's variables: one for each pattern, and then one for each refinement.
    pub fn vars(&self) -> usize {
        self.patterns.len()
            + usize::from(self.inversions)
            + self.by.len()
            + usize::from(self.mean.is_some())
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

    /// Whether it looks at other things than all permutations, whatever their occurrences of the patterns.
    pub fn is_restricted(&self) -> bool {
        !self.avoid.is_empty() || !self.among.is_empty() || !self.object.is_permutations()
    }

    /// The values of `--among`.
    pub fn among_names(&self) -> Vec<String> {
        let words = (!self.object.is_permutations()).then(|| self.object.to_string());
        words.into_iter().chain(self.among.iter().map(Family::to_string)).collect()
    }

    /// Its resolved patterns, the avoided ones last, each with the numbers of occurrences that any of its terms
    /// allows. A statistic's basis comes before it, or in its place if that says all.
    pub fn wanted(&self) -> Vec<(Statistic, RangeInclusive<u64>)> {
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
        let mut wanted = Vec::new();
        for (statistic, range) in self.patterns.iter().cloned().zip(ranges).chain(avoided) {
            let basis = u32::try_from(*range.end()).ok().and_then(|r| statistic.basis(r));
            let says_all = basis.is_some() && *range.start() == 0;
            wanted.extend(basis.into_iter().flatten().map(|pattern| (pattern.into(), 0..=0)));
            wanted.extend((!says_all).then(|| (statistic.resolved(), range)));
        }
        wanted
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
            let counted = self.patterns.iter().cloned().chain(self.refinements());
            let counted = counted.map(|statistic| statistic.pattern()).collect_vec();
            job::check_distribution(self.object, n, answer, &counted)?;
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
        each.map(|(pattern, range)| least_length(self.object, pattern, (*range.start()).into()))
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
        self.among_names().iter().try_for_each(|name| option(f, "among", name))?;
        self.by.iter().try_for_each(|statistic| option(f, "by", statistic))?;
        if let Some(Total { statistic, moment }) = &self.total {
            option(f, "total", statistic)?;
            if *moment != 1 {
                option(f, "moment", moment)?;
            }
        }
        self.mean.iter().try_for_each(|statistic| option(f, "mean", statistic))?;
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
    let quote = if value.contains(['(', '{', '|']) { "'" } else { "" };
    write!(f, " --{name} {quote}{value}{quote}")
}
