//! What the evaluators share to find a permutation from its *rank*: its number among those that they counted.
//!
//! Every count is a sum of products. A rank falls in one term of the sum, and is divided among that term's
//! factors. So ranks and permutations match one to one, and a uniform rank gives a uniform permutation.
//! The order of the terms must depend on neither the threads nor a catalog's numbers.

use super::{Halt, Runtime, lock};
use crate::perm::Word;
use std::sync::Mutex;

/// Most ranks on the way are short, and this type keeps those off the heap.
pub type Rank = dashu_int::UBig;

/// Says whether the permutations with these powers are among those that are ranked.
pub type Wanted<'a> = dyn Fn(&[u32]) -> bool + Sync + 'a;

pub fn from_limbs(limbs: &[u64]) -> Rank {
    Rank::from_words(limbs)
}

/// Deals some ranks out among the terms of one sum.
pub struct Dealer<T> {
    /// The least rank is last.
    waiting: Vec<(Rank, T)>,
    /// The sum of the terms so far.
    passed: Rank,
}

impl<T> Dealer<T> {
    pub fn new(mut waiting: Vec<(Rank, T)>) -> Self {
        waiting.sort_unstable_by(|a, b| b.0.cmp(&a.0));
        Self { waiting, passed: Rank::ZERO }
    }

    pub fn is_done(&self) -> bool {
        self.waiting.is_empty()
    }

    /// Hands over those that fall in the next term, each with its rank in that.
    pub fn deal(&mut self, term: Rank, mut take: impl FnMut(Rank, T)) {
        let end = term + &self.passed;
        while let Some((rank, owner)) = self.waiting.pop_if(|least| least.0 < end) {
            take(rank - &self.passed, owner);
        }
        self.passed = end;
    }

    /// Those that are left, each with its rank among the later terms.
    pub fn rest(self) -> impl Iterator<Item = (Rank, T)> {
        self.waiting.into_iter().map(move |(rank, owner)| (rank - &self.passed, owner))
    }

    pub fn finish(self) {
        assert!(self.is_done(), "a count is the sum of its terms");
    }
}

type Unrank<'a> = dyn Fn(&[Rank]) -> Result<Vec<Word>, Halt> + Sync + 'a;

/// Gives each thread its own part of the ranks.
pub fn on_each_thread(
    ranks: &[Rank],
    runtime: &Runtime,
    unrank: &Unrank,
) -> Result<Vec<Word>, Halt> {
    let parts: Vec<_> =
        ranks.chunks(ranks.len().div_ceil(runtime.threads.count()).max(1)).collect();
    let found = Mutex::new(vec![Vec::new(); parts.len()]);
    runtime.threads.for_each(parts.len(), parts.len(), |at| {
        let own = unrank(parts[at])?;
        lock(&found)[at] = own;
        Ok(())
    })?;
    Ok(lock(&found).drain(..).flatten().collect())
}
