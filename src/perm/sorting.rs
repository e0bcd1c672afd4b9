//! The passes that sort a permutation, through a stack or a pop-stack.

use std::cell::RefCell;

/// So many entries pack into one word.
const PACKED_LEN: usize = 15;
const KNOWN_BITS: u32 = 16;

/// West's map. The stack is emptied of lesser entries before each one goes in.
fn through_stack(word: &mut [usize]) {
    let (mut stack, mut written) = (Vec::new(), 0);
    for read in 0..=word.len() {
        let next = word.get(read).copied().unwrap_or(usize::MAX);
        while let Some(top) = stack.pop_if(|top| *top < next) {
            word[written] = top;
            written += 1;
        }
        stack.push(next);
    }
}

/// A pop-stack is emptied whole, so it reverses each falling run.
fn through_pop_stack(word: &mut [usize]) {
    word.chunk_by_mut(|a, b| a > b).for_each(<[usize]>::reverse);
}

fn passes(word: &[usize], pass: fn(&mut [usize])) -> usize {
    let (mut word, mut passes) = (word.to_vec(), 0);
    while !word.is_sorted() {
        pass(&mut word);
        passes += 1;
    }
    passes
}

pub fn pop_stack_passes(word: &[usize]) -> usize {
    passes(word, through_pop_stack)
}

/// Few words come out of a stack, so a walk meets the same ones again and again.
pub fn stack_passes(word: &[usize]) -> usize {
    thread_local! {
        /// Some packed words with their passes, each in the place that its hash gives.
        static KNOWN: RefCell<Vec<(u64, u8)>> = RefCell::new(vec![(0, 0); 1 << KNOWN_BITS]);
    }
    if word.is_sorted() || word.len() > PACKED_LEN {
        return passes(word, through_stack);
    }
    let packed = packed_through_stack(word);
    let place = (packed.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (u64::BITS - KNOWN_BITS)) as usize;
    let (known, later) = KNOWN.with_borrow(|known| known[place]);
    if known == packed {
        return 1 + usize::from(later);
    }
    let image: [usize; PACKED_LEN] = std::array::from_fn(|at| (packed >> (4 * at) & 15) as usize);
    let later = stack_passes(&image[..word.len()]);
    KNOWN.with_borrow_mut(|known| known[place] = (packed, later as u8));
    1 + later
}

/// Four bits for each entry, the first lowest, and the length on top. The stack falls, so it is a set.
fn packed_through_stack(word: &[usize]) -> u64 {
    let (mut packed, mut shift, mut stack) = ((word.len() as u64) << 60, 0, 0u32);
    for next in word.iter().copied().chain([PACKED_LEN]) {
        let mut lesser = stack & ((1 << next) - 1);
        stack ^= lesser | 1 << next;
        while lesser != 0 {
            packed |= u64::from(lesser.trailing_zeros()) << shift;
            (lesser, shift) = (lesser & (lesser - 1), shift + 4);
        }
    }
    packed
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{cases, random_perm};

    #[test]
    fn packed_passes_agree_with_plain_ones() {
        cases(2000, |rng| {
            let perm = random_perm(rng, 0..=PACKED_LEN);
            assert_eq!(stack_passes(&perm), passes(&perm, through_stack), "{perm}");
        });
    }
}
