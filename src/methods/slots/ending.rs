//! The endings of a pattern, and the letters of each that its table depends on.

use crate::num::choose;
use crate::perm::{Pattern, Perm};
use crate::query::Job;

/// The greatest length of a pattern.
pub const MAX_PATTERN_LEN: usize = 16;

/// The last d letters of a pattern. The other letters are its *opening*.
pub struct Ending {
    /// The letters' values in the pattern, ascending. Their ranks index the other fields.
    pub letters: Vec<usize>,
    /// The ending as a permutation of ranks.
    pub order: Perm,
    /// The ranks of the *anchors*: the letters next in value to a letter of the opening.
    /// Only their slots matter to an occurrence of the opening.
    pub anchors: Vec<usize>,
    /// For each anchor, how many anchors before it have a letter of the opening just above them.
    /// Such an anchor never shares its slot with the next.
    pub parted: Vec<usize>,
}

impl Ending {
    fn new(pattern: &Perm, d: usize) -> Self {
        let (opening, ending) = pattern.split_at(pattern.len() - d);
        let mut letters = ending.to_vec();
        letters.sort_unstable();
        let touches =
            |&rank: &usize| opening.iter().any(|letter| letter.abs_diff(letters[rank]) == 1);
        let anchors: Vec<usize> = (0..d).filter(touches).collect();
        let is_parted = |&&rank: &&usize| opening.contains(&(letters[rank] + 1));
        let parted =
            (0..anchors.len()).map(|i| anchors[..i].iter().filter(is_parted).count()).collect();
        Self { letters, order: Perm::reduce(ending), anchors, parted }
    }

    /// The number of ways to put the anchors in `slots` slots.
    pub fn tuples(&self, slots: usize) -> u64 {
        let dimension = self.anchors.len();
        choose((slots + dimension).saturating_sub(self.parted.last().unwrap_or(&0) + 1), dimension)
    }
}

pub struct Tracked {
    pub pattern: Perm,
    /// The budget at the start.
    pub r: u32,
    /// By their length d, from 0 to k.
    pub endings: Vec<Ending>,
}

impl Tracked {
    pub fn all(job: &Job) -> Vec<Self> {
        let track = |(pattern, &r): (&Pattern, &u32)| {
            let pattern = pattern.classical().expect("max_n took the job");
            let endings = (0..=pattern.len()).map(|d| Ending::new(pattern, d)).collect();
            Self { pattern: pattern.clone(), r, endings }
        };
        job.patterns.iter().zip(&job.budgets).map(track).collect()
    }

    pub fn k(&self) -> usize {
        self.pattern.len()
    }

    pub fn rows_at_most(&self, slots: usize) -> u64 {
        (1..self.k()).map(|d| self.endings[d].tuples(slots).min(1 << 40)).sum()
    }
}
