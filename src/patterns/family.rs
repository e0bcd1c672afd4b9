//! Which patterns have an equation.

use super::rotated::Rotated;
use super::staircase::{self, Staircase};
use super::{Variables, increasing, top_swapped};
use crate::perm::Perm;

/// The families that have an equation. The complement of a member has the mirrored equation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// 12…k
    Increasing,
    /// 12…(k−2)k(k−1)
    TopSwapped,
    /// 23…k1
    Rotated,
}

impl Family {
    pub const ALL: [Self; 3] = [Self::Increasing, Self::TopSwapped, Self::Rotated];

    /// The member of length `k` ≥ 2.
    pub fn member(self, k: usize) -> Perm {
        let mut values: Vec<usize> = (0..k).collect();
        match self {
            Self::Increasing => {}
            Self::TopSwapped => values.swap(k - 2, k - 1),
            Self::Rotated => values.rotate_left(1),
        }
        Perm::reduce(&values)
    }

    pub fn of(pattern: &Perm) -> Option<Self> {
        Self::ALL.into_iter().find(|family| family.member(pattern.len()) == *pattern)
    }

    /// The rules of a family that opens with 12…(k−2).
    pub fn staircase(self) -> Option<staircase::Rules> {
        match self {
            Self::Increasing => Some(increasing::RULES),
            Self::TopSwapped => Some(top_swapped::RULES),
            Self::Rotated => None,
        }
    }

    /// The variables of the member of length `k`, with `bits` bits for an exponent.
    pub fn variables(self, k: usize, bits: u32) -> Box<dyn Variables> {
        match self.staircase() {
            Some(rules) => Box::new(Staircase::new(rules, k, bits)),
            None => Box::new(Rotated::new(k, bits)),
        }
    }

    /// A pattern's family, and whether it is the complement that belongs to it.
    pub fn of_either(pattern: &Perm) -> Option<(Self, bool)> {
        let mirrored = || Some((Self::of(&pattern.complement())?, true));
        Self::of(pattern).map(|family| (family, false)).or_else(mirrored)
    }
}
