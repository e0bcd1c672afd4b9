//! What families and statistics need a state to remember, each in one word.

use super::moves::Move;
use crate::perm::{Memory, Step};
use std::cmp::Ordering;

/// A set of unused values takes a bit for each.
pub const MAX_VALUES: usize = 63;
const GAP_BITS: u32 = 16;

/// Whether each slot must be one value.
pub fn needs_values(memory: Memory) -> bool {
    !matches!(memory, Memory::LastGap | Memory::Piles)
}

pub fn max_n(memory: Memory) -> usize {
    if matches!(memory, Memory::Diagonal | Memory::Parities | Memory::Piles) {
        MAX_VALUES
    } else {
        usize::MAX
    }
}

/// The word of the empty prefix, with `left` entries to come.
pub fn start(memory: Memory, left: usize) -> u64 {
    match memory {
        Memory::LastGap | Memory::Sign | Memory::Piles => 0,
        Memory::Diagonal => all(left),
        Memory::Parities => 0xaaaa_aaaa_aaaa_aaaa & all(left),
    }
}

fn all(bits: usize) -> u64 {
    (1 << bits) - 1
}

/// The word after a move that had `left` entries to come. What it tells of the entry goes in `step`.
#[inline(always)]
pub fn update(memory: Memory, word: u64, entry: &Move, left: usize, step: &mut Step) -> u64 {
    match memory {
        // The position, over the gap of the last entry.
        Memory::LastGap => {
            step.position = (word >> GAP_BITS) as usize;
            step.is_descent = entry.slot < (word & all(GAP_BITS as usize)) as usize;
            (step.position as u64 + 1) << GAP_BITS | entry.below as u64
        }
        // Bit i says that the value i over the position is unused. The other slots are under it.
        Memory::Diagonal => {
            let Some(rank) = entry.slot.checked_sub(left - word.count_ones() as usize) else {
                step.to_diagonal = Ordering::Less;
                return word >> 1;
            };
            let height = (0..rank).fold(word, |rest, _| rest & (rest - 1)).trailing_zeros();
            (step.to_diagonal, step.height) = (height.cmp(&0), height as usize);
            (word ^ 1 << height) >> 1
        }
        // Bit i says that slot i and the position differ in parity.
        Memory::Parities => {
            step.keeps_parity = word >> entry.slot & 1 == 0;
            let others = word & all(entry.slot) | word >> 1 & !all(entry.slot);
            others ^ all(left - 1)
        }
        Memory::Sign => word ^ (entry.slot % 2) as u64,
        // From the lowest slot up, a 0 for each slot and a 1 for each top. The entry covers the next top over it.
        Memory::Piles => {
            let at = (0..entry.slot).fold(!word, |slots, _| slots & (slots - 1)).trailing_zeros()
                as usize;
            let over = word >> at >> 1;
            step.starts_pile = over == 0;
            let uncovered =
                if over == 0 { 0 } else { over >> 1 & !all(over.trailing_zeros() as usize) };
            let own = at + entry.below - entry.slot;
            let word = word & all(at) | 1 << own | uncovered << (at + entry.parts) << 1;
            word >> word.trailing_ones()
        }
    }
}
