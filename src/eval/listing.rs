//! Ranks for a method that visits each permutation: they are numbered as they come, piece by piece.

use super::ranking::{Dealer, Rank};
use super::{Halt, Runtime, lock};
use crate::perm::Word;
use std::sync::Mutex;

/// Visits the wanted permutations of a piece.
type Lister<'a> = dyn Fn(usize, &mut dyn FnMut(&[usize])) -> Result<(), Halt> + Sync + 'a;

/// How many each piece has.
pub fn sizes(pieces: usize, members: &Lister, runtime: &Runtime) -> Result<Vec<u64>, Halt> {
    let sizes = Mutex::new(vec![0; pieces]);
    runtime.threads.for_each(pieces, pieces, |piece| {
        let mut size = 0;
        members(piece, &mut |_| size += 1)?;
        lock(&sizes)[piece] = size;
        Ok(())
    })?;
    Ok(std::mem::take(&mut *lock(&sizes)))
}

pub fn unrank(
    sizes: &[u64],
    ranks: &[Rank],
    members: &Lister,
    runtime: &Runtime,
) -> Result<Vec<Word>, Halt> {
    let mut dealer = Dealer::new(ranks.iter().cloned().zip(0usize..).collect());
    // For each piece, its own ranks as they rise, each with its place among all.
    let mut by_piece = vec![Vec::new(); sizes.len()];
    for (own, &size) in by_piece.iter_mut().zip(sizes) {
        dealer.deal(size.into(), |rank, at| {
            own.push((u64::try_from(rank).expect("it is under the size"), at))
        });
    }
    dealer.finish();
    let found = Mutex::new(vec![Word::new(); ranks.len()]);
    runtime.threads.for_each(sizes.len(), ranks.len(), |piece| {
        let (mut waiting, mut next_rank) = (by_piece[piece].iter().peekable(), 0);
        if waiting.peek().is_none() {
            return Ok(());
        }
        members(piece, &mut |word| {
            while let Some(&(_, at)) = waiting.next_if(|(rank, _)| *rank == next_rank) {
                lock(&found)[at] = word.into();
            }
            next_rank += 1;
        })
    })?;
    Ok(std::mem::take(&mut *lock(&found)))
}
