//! The statistics of `--by` and `--total`.

use super::step::{Memory, Step, closes_cycle};
use super::{Pattern, Symmetry, parse};
use crate::num::choose;
use serde::{Deserialize, Serialize};
use std::cmp::Ordering;
use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Statistic {
    Named(Named),
    Occurrences(Pattern),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Named {
    Inv,
    Des,
    Asc,
    Maj,
    Peaks,
    Valleys,
    Lrmax,
    Lrmin,
    Rlmax,
    Rlmin,
    Fix,
    Exc,
    Cycles,
}

/// What a statistic adds up.
#[derive(Clone, Copy)]
pub enum Sum {
    /// The occurrences of this pattern.
    Occurrences(&'static str),
    /// A gain for each entry.
    Steps(Memory, fn(Step) -> usize),
    /// The prefixes that pass. No small state is known.
    Prefixes(fn(&[usize]) -> bool),
}

impl Named {
    /// Its sum, and the symmetries that keep it. A pattern is turned with the others, so all keep it.
    fn definition(self) -> (Sum, &'static [Symmetry]) {
        use Sum::{Occurrences, Prefixes, Steps};
        use Symmetry::{Identity, InverseReverseComplement};
        let (all, diagonal) = (Symmetry::all(), Symmetry::KEEPING_THE_DIAGONAL);
        match self {
            Self::Inv => (Occurrences("21"), all),
            Self::Des => (Occurrences("consecutive(21)"), all),
            Self::Asc => (Occurrences("consecutive(12)"), all),
            Self::Peaks => (Occurrences("consecutive(132)+consecutive(231)"), all),
            Self::Valleys => (Occurrences("consecutive(213)+consecutive(312)"), all),
            Self::Lrmax => (Occurrences("mesh(1; 0,1)"), all),
            Self::Lrmin => (Occurrences("mesh(1; 0,0)"), all),
            Self::Rlmax => (Occurrences("mesh(1; 1,1)"), all),
            Self::Rlmin => (Occurrences("mesh(1; 1,0)"), all),
            Self::Maj => {
                let gain = |step: Step| if step.is_descent { step.position } else { 0 };
                (Steps(Memory::LastGap, gain), &[Identity])
            }
            Self::Fix => {
                let gain = |step: Step| usize::from(step.to_diagonal == Ordering::Equal);
                (Steps(Memory::Diagonal, gain), diagonal)
            }
            Self::Exc => {
                let gain = |step: Step| usize::from(step.to_diagonal == Ordering::Greater);
                (Steps(Memory::Diagonal, gain), &[Identity, InverseReverseComplement])
            }
            Self::Cycles => (Prefixes(closes_cycle), diagonal),
        }
    }

    pub fn sum(self) -> Sum {
        self.definition().0
    }

    pub fn is_kept_by(self, symmetry: Symmetry) -> bool {
        self.definition().1.contains(&symmetry)
    }

    /// A bound on its value at length `n`. Rows are checked against it.
    pub fn most(self, n: usize) -> u64 {
        match self {
            Self::Inv | Self::Maj => choose(n, 2),
            Self::Des | Self::Asc | Self::Peaks | Self::Valleys => n as u64,
            Self::Lrmax | Self::Lrmin | Self::Rlmax | Self::Rlmin => n as u64,
            Self::Fix | Self::Exc | Self::Cycles => n as u64,
        }
    }

    /// Its value. A pattern is left to the matchers.
    pub fn of(self, word: &[usize]) -> usize {
        let prefixes = (1..=word.len()).map(|len| &word[..len]);
        match self.sum() {
            Sum::Occurrences(_) => 0,
            Sum::Steps(_, gain) => prefixes.filter_map(Step::last_of).map(gain).sum(),
            Sum::Prefixes(passes) => prefixes.filter(|prefix| passes(prefix)).count(),
        }
    }
}

impl Statistic {
    /// Whether it is `inv` by that name. Any other spelling is a pattern like the rest.
    pub fn is_inversions(&self) -> bool {
        *self == Self::Named(Named::Inv)
    }

    /// The same, with a pattern in place of a name that stands for one.
    pub fn resolved(&self) -> Self {
        if let Self::Named(name) = self
            && let Sum::Occurrences(spelling) = name.sum()
        {
            return Self::Occurrences(parse::built_in(spelling));
        }
        self.clone()
    }
}

impl fmt::Display for Named {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.serialize(f)
    }
}

impl fmt::Display for Statistic {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Named(name) => name.fmt(f),
            Self::Occurrences(pattern) => pattern.fmt(f),
        }
    }
}
