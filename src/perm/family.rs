//! The families of `--among`. docs/manual/families.md says what each gives for the shortest lengths.

use super::step::{Memory, Step, closes_cycle};
use super::{Pattern, Symmetry, parse};
use serde::{Deserialize, Serialize};
use std::cmp::Ordering;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Family {
    UpDown,
    DownUp,
    Derangements,
    Indecomposable,
    SkewIndecomposable,
    Simple,
    Involutions,
    Cyclic,
    Even,
    Odd,
    ParityAlternating,
    Centrosymmetric,
}

/// What makes a permutation a member.
#[derive(Clone, Copy)]
pub enum Test {
    /// It avoids this pattern.
    Avoids(&'static str),
    /// Every entry passes.
    Steps(Memory, fn(Step) -> bool),
    /// Its inversions are odd in number, or not.
    Sign { is_odd: bool },
    /// Every prefix passes, given the whole length. No small state is known.
    Prefixes(fn(&[usize], usize) -> bool),
}

impl Family {
    /// Its test, and the symmetries that keep it at every length.
    fn definition(self) -> (Test, &'static [Symmetry]) {
        use Test::{Avoids, Prefixes, Sign, Steps};
        let (all, diagonal) = (Symmetry::all(), Symmetry::KEEPING_THE_DIAGONAL);
        let identity = &[Symmetry::Identity];
        match self {
            // No two steps go the same way, and the first does not go the wrong one.
            Self::UpDown => {
                (Avoids("consecutive(123)+consecutive(321)+VincularPatt(21, [0, 1])"), identity)
            }
            Self::DownUp => {
                (Avoids("consecutive(123)+consecutive(321)+VincularPatt(12, [0, 1])"), identity)
            }
            // The last entry of one block, and the least or the greatest entry after it.
            Self::Indecomposable => (Avoids("mesh(12; 0,2 1,0 1,1 2,0 2,1)"), diagonal),
            Self::SkewIndecomposable => (Avoids("mesh(21; 0,0 1,1 1,2 2,1 2,2)"), diagonal),
            Self::Derangements => {
                (Steps(Memory::Diagonal, |step| step.to_diagonal != Ordering::Equal), diagonal)
            }
            Self::ParityAlternating => {
                (Steps(Memory::Parities, |step| step.keeps_parity), diagonal)
            }
            Self::Even => (Sign { is_odd: false }, diagonal),
            Self::Odd => (Sign { is_odd: true }, diagonal),
            Self::Simple => (Prefixes(ends_no_interval), all),
            Self::Involutions => (Prefixes(keeps_pairs), diagonal),
            Self::Cyclic => (Prefixes(|word, n| word.len() == n || !closes_cycle(word)), diagonal),
            Self::Centrosymmetric => (Prefixes(keeps_opposites), all),
        }
    }

    #[inline]
    pub fn test(self) -> Test {
        self.definition().0
    }

    pub fn is_kept_by(self, symmetry: Symmetry) -> bool {
        self.definition().1.contains(&symmetry)
    }

    /// The pattern whose avoiders it is, if there is one.
    pub fn pattern(self) -> Option<Pattern> {
        let Test::Avoids(spelling) = self.test() else { return None };
        Some(parse::built_in(spelling))
    }
}

impl Test {
    /// Whether a member of length `n` may open with the word, given that it may with all but the last
    /// entry. A pattern is left to the matchers.
    #[inline]
    pub fn allows(self, word: &[usize], n: usize) -> bool {
        match self {
            Self::Avoids(_) => true,
            Self::Steps(_, passes) => Step::last_of(word).is_none_or(passes),
            Self::Sign { is_odd } => word.len() < n || is_odd == has_odd_sign(word),
            Self::Prefixes(passes) => word.is_empty() || passes(word, n),
        }
    }

    /// Whether it allows every prefix of a permutation.
    pub fn holds(self, word: &[usize]) -> bool {
        (0..=word.len()).all(|len| self.allows(&word[..len], word.len()))
    }
}

fn has_odd_sign(word: &[usize]) -> bool {
    (1..=word.len()).filter(|&len| !closes_cycle(&word[..len])).count() % 2 == 1
}

/// No two or more last entries have consecutive values, unless they are the whole permutation.
fn ends_no_interval(word: &[usize], n: usize) -> bool {
    let (mut low, mut high) = (usize::MAX, 0);
    word.iter().rev().take(n - 1).enumerate().all(|(others, &value)| {
        (low, high) = (low.min(value), high.max(value));
        others == 0 || high - low > others
    })
}

/// The last entry points back to the entry that points to it, if there is one.
fn keeps_pairs(word: &[usize], _: usize) -> bool {
    let (position, value) = (word.len() - 1, word[word.len() - 1]);
    match word.get(value) {
        Some(&partner) => partner == position,
        None => !word.contains(&position),
    }
}

/// The last entry has, or leaves, the opposite value in the opposite position.
fn keeps_opposites(word: &[usize], n: usize) -> bool {
    let (position, opposite) = (word.len() - 1, n - 1 - word[word.len() - 1]);
    match word.get(n - 1 - position) {
        Some(&partner) => partner == opposite,
        None => !word.contains(&opposite),
    }
}

impl std::fmt::Display for Family {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.serialize(f)
    }
}
