//! Permutations, words and patterns: their spellings, their symmetries, and occurrences in one of them.

mod barred;
mod family;
mod insertion;
mod list;
mod local;
mod matcher;
mod mesh;
mod object;
mod occurrences;
pub mod parse;
mod pattern;
pub mod prefixes;
mod rectangles;
pub mod search;
mod sorting;
mod statistic;
mod step;
mod symmetry;
pub mod table;
mod wilf;
mod witness;
mod words;

pub use family::{Family, Test};
pub use insertion::{Letter, alternations_left_out};
pub use list::{DeadEnds, Listener, MAX_LISTED_N, list};
pub use local::Local;
pub use matcher::Matcher;
pub use mesh::Mesh;
pub use object::Object;
pub use occurrences::{Text, count_occurrences, longest_text};
pub use pattern::Pattern;
pub use statistic::{Named, Statistic, Sum};
pub use step::{Memory, Step};
pub use symmetry::Symmetry;
pub use words::{WordPrefixes, WordStatistic};

use itertools::Itertools;
use serde::{Deserialize, Serialize};
use std::{fmt, ops::Deref};

/// The entries of a permutation, from 0, or the letters of a word.
pub type Word = Vec<usize>;

/// A permutation of 0..len in one-line notation. It prints from 1.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "Vec<usize>")]
pub struct Perm(Vec<usize>);

impl Perm {
    /// The permutation in the same relative order as these values. Equal ones rise from left to right.
    pub fn reduce(values: &[usize]) -> Self {
        Self((0..values.len()).sorted_by_key(|&at| values[at]).collect()).inverse()
    }

    pub fn increasing(len: usize) -> Self {
        Self((0..len).collect())
    }

    /// The pattern 21, whose occurrences are the inversions.
    pub fn inversion() -> Self {
        Self(vec![1, 0])
    }

    pub fn inverse(&self) -> Self {
        let mut inverse = vec![0; self.len()];
        for (at, &value) in self.iter().enumerate() {
            inverse[value] = at;
        }
        Self(inverse)
    }

    pub fn reverse(&self) -> Self {
        Self(self.iter().rev().copied().collect())
    }

    pub fn complement(&self) -> Self {
        Self(self.iter().map(|value| self.len() - 1 - value).collect())
    }

    /// The nearest of the letters `among` to the left of a letter, to its right, under it and over it.
    /// A letter is named by its position.
    pub fn neighbours(&self, letter: usize, among: &[usize]) -> [Option<usize>; 4] {
        let among = || among.iter().copied();
        [
            among().filter(|&other| other < letter).max(),
            among().filter(|&other| other > letter).min(),
            among().filter(|&other| self[other] < self[letter]).max_by_key(|&other| self[other]),
            among().filter(|&other| self[other] > self[letter]).min_by_key(|&other| self[other]),
        ]
    }

    /// Whether `values`, one for each letter, stand in this pattern's order.
    pub fn matches(&self, values: &[usize]) -> bool {
        (0..self.len()).all(|i| (0..i).all(|j| (self[i] < self[j]) == (values[i] < values[j])))
    }
}

impl TryFrom<Vec<usize>> for Perm {
    type Error = &'static str;

    fn try_from(values: Vec<usize>) -> Result<Self, Self::Error> {
        let valid = values.iter().copied().sorted_unstable().eq(0..values.len());
        if valid { Ok(Self(values)) } else { Err("not a permutation") }
    }
}

impl From<Perm> for Word {
    fn from(perm: Perm) -> Self {
        perm.0
    }
}

impl Deref for Perm {
    type Target = [usize];

    fn deref(&self) -> &[usize] {
        &self.0
    }
}

impl fmt::Display for Perm {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let separator = if self.len() < 10 { "" } else { "," };
        write!(f, "{}", self.iter().map(|value| value + 1).format(separator))
    }
}

impl fmt::Debug for Perm {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
