//! What a family or a statistic may ask about an entry, if a small state is to answer it.

use std::cmp::Ordering;

/// One entry of a permutation.
#[derive(Clone, Copy)]
pub struct Step {
    /// From 0.
    pub position: usize,
    /// Whether it is less than the entry before.
    pub is_descent: bool,
    /// Its value against its position.
    pub to_diagonal: Ordering,
    /// How far its value is over its position, or else 0.
    pub height: usize,
    /// Whether it lengthens the longest increasing subsequence. Only a state's memory tells that.
    pub starts_pile: bool,
    /// Whether its value and its position have the same parity.
    pub keeps_parity: bool,
}

impl Step {
    /// The word's last entry, if it has one.
    pub fn last_of(word: &[usize]) -> Option<Self> {
        let (&value, before) = word.split_last()?;
        Some(Self {
            position: before.len(),
            is_descent: before.last() > Some(&value),
            to_diagonal: value.cmp(&before.len()),
            height: value.saturating_sub(before.len()),
            starts_pile: false,
            keeps_parity: value % 2 == before.len() % 2,
        })
    }
}

/// What a state must remember of its prefix, for a rule.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Memory {
    /// Its length and the last entry's gap, for `position` and `is_descent`.
    LastGap,
    /// The unused values that the position has not passed, for `to_diagonal` and `height`.
    Diagonal,
    /// The parities of the unused values, for `keeps_parity`.
    Parities,
    /// Its inversions, modulo 2.
    Sign,
    /// The gaps of the piles' tops in patience sorting, for `starts_pile`.
    Piles,
}

/// Whether the word's last entry closes a cycle.
pub fn closes_cycle(word: &[usize]) -> bool {
    let Some((&(mut value), before)) = word.split_last() else { return false };
    while let Some(&next) = before.get(value) {
        value = next;
    }
    value == before.len()
}
