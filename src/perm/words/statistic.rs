//! The statistics of words that differ from those of permutations. docs/manual/words.md defines them.

use crate::perm::Sum;
use itertools::Itertools;
use serde::{Deserialize, Serialize};

#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    clap::ValueEnum,
    Serialize,
    Deserialize,
)]
#[serde(rename_all = "kebab-case")]
pub enum WordStatistic {
    Levels,
    Maj,
    Distinct,
    Max,
    Zeros,
    Last,
    Length,
    Lrmax,
    Lrmin,
    Rlmax,
    Rlmin,
}

impl WordStatistic {
    pub fn sum(self) -> Sum {
        use Sum::{Occurrences, Prefix, Whole};
        match self {
            Self::Levels => Occurrences("consecutive(11)"),
            Self::Maj => Prefix(|word| (1..word.len()).filter(|&at| word[at - 1] > word[at]).sum()),
            Self::Distinct => Prefix(|word| word.iter().unique().count()),
            Self::Max => Prefix(|word| word.iter().copied().max().unwrap_or(0)),
            Self::Zeros => Prefix(|word| word.iter().filter(|&&letter| letter == 0).count()),
            Self::Last => Whole(|word| word.last().copied().unwrap_or(0)),
            Self::Length => Occurrences("1"),
            Self::Lrmax => Prefix(|word| records(word.iter(), usize::gt)),
            Self::Lrmin => Prefix(|word| records(word.iter(), usize::lt)),
            Self::Rlmax => Whole(|word| records(word.iter().rev(), usize::gt)),
            Self::Rlmin => Whole(|word| records(word.iter().rev(), usize::lt)),
        }
    }
}

/// The letters that beat all before them.
fn records<'a>(
    letters: impl Iterator<Item = &'a usize>,
    beats: fn(&usize, &usize) -> bool,
) -> usize {
    let (mut best, mut count) = (None, 0);
    for letter in letters {
        if best.is_none_or(|best| beats(letter, best)) {
            (best, count) = (Some(letter), count + 1);
        }
    }
    count
}

impl std::fmt::Display for WordStatistic {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.serialize(f)
    }
}
