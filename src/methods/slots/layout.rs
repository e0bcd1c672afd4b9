//! Where each weight lives, for one shape of state.
//!
//! A state is a list of rows: some constants, then each pattern's budget and weights. A weight
//! that is the same in every state of the shape has no row of its own, and no bits in the key.

use super::ending::{Ending, Tracked};
use crate::eval::{LEN_BITS, View};
use crate::num::{bits_for, choose};
use std::ops::Range;

pub type Row = u32;

pub const ZERO: Row = 0;
pub const ONE: Row = 1;
/// The weight of what can only happen over budget.
pub const CAP: Row = 2;
/// Not zero in a state that has no future.
pub const DEAD: Row = 3;

/// A key opens with its length and the number of slots.
pub const HEADER_BITS: usize = 32;

pub fn slots_of(key: &[u64]) -> usize {
    (key[0] >> LEN_BITS) as u8 as usize
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Shape {
    pub slots: usize,
    /// The entries left beyond one for each slot, if they are few enough to rule out some tuples.
    pub spare: Option<usize>,
    /// Whether a used value lies between any two slots. Not so when each unused value is a slot.
    gaps: bool,
}

impl Shape {
    pub fn new(patterns: &[Tracked], slots: usize, left: usize, view: View) -> Self {
        let scarce = left <= slots + 1 || patterns.iter().any(|pattern| left + 1 < pattern.k());
        Self {
            slots,
            spare: if slots == 0 { Some(0) } else { scarce.then_some(left - slots) },
            gaps: view == View::Slots,
        }
    }
}

/// A weight with a row of its own.
pub struct Entry {
    pub pattern: usize,
    pub d: usize,
    /// The slots of the ending's anchors.
    pub tuple: Vec<usize>,
    pub row: Row,
}

/// One pattern's rows: its budget, then its weights. Each takes `bits` bits of the key.
pub struct Section {
    pub rows: Range<usize>,
    pub bits: usize,
    /// Where it starts in the key, in whole weights' widths.
    pub first_element: usize,
}

pub struct Layout {
    pub shape: Shape,
    pub sections: Vec<Section>,
    pub entries: Vec<Entry>,
    pub rows: usize,
    pub key_words: usize,
    /// By pattern, d, and the tuple's place in colexicographic order.
    tables: Vec<Vec<Vec<Row>>>,
    /// `multisets[i][v]` = C(v + i, i + 1).
    multisets: Vec<Vec<usize>>,
}

impl Layout {
    /// `weight_bits` is the width of the integers that the kernel works in.
    pub fn new(patterns: &[Tracked], shape: Shape, weight_bits: usize) -> Self {
        let (mut sections, mut entries, mut tables) = (Vec::new(), Vec::new(), Vec::new());
        let (mut rows, mut element) = (DEAD as usize + 1, HEADER_BITS.div_ceil(weight_bits));
        for (p, pattern) in patterns.iter().enumerate() {
            let first_row = rows;
            rows += 1;
            let mut by_d = vec![Vec::new(); pattern.k()];
            for (d, table) in by_d.iter_mut().enumerate().skip(1) {
                for_each_tuple(&pattern.endings[d], shape.slots, |tuple| {
                    table.push(constant(pattern, d, tuple, shape).unwrap_or_else(|| {
                        entries.push(Entry {
                            pattern: p,
                            d,
                            tuple: tuple.to_vec(),
                            row: rows as Row,
                        });
                        rows += 1;
                        rows as Row - 1
                    }));
                });
            }
            tables.push(by_d);
            let bits = bits_for(u64::from(pattern.r) + 1).next_power_of_two() as usize;
            sections.push(Section { rows: first_row..rows, bits, first_element: element });
            element += (rows - first_row).div_ceil(weight_bits / bits);
        }
        let longest = patterns.iter().map(Tracked::k).max().unwrap_or(0);
        let multisets = (0..longest)
            .map(|i| (0..shape.slots).map(|v| choose(v + i, i + 1) as usize).collect())
            .collect();
        let key_words = (element * weight_bits).div_ceil(64);
        Self { shape, sections, entries, rows, key_words, tables, multisets }
    }

    /// The row of pattern `p`'s weight for an ending whose letter of each rank is in `slot(rank)`.
    pub fn row(&self, p: usize, ending: &Ending, slot: impl Fn(usize) -> usize) -> Row {
        // The whole pattern has one opening: the empty one.
        let Some(table) = self.tables[p].get(ending.letters.len()) else { return ONE };
        let (mut place, mut previous) = (0, 0);
        for (i, (&rank, &parted)) in ending.anchors.iter().zip(&ending.parted).enumerate() {
            match slot(rank).checked_sub(parted).filter(|&v| v >= previous) {
                Some(v) => (place, previous) = (place + self.multisets[i][v], v),
                None => return ZERO,
            }
        }
        table[place]
    }
}

/// Visits the anchors' tuples in colexicographic order.
fn for_each_tuple(ending: &Ending, slots: usize, mut visit: impl FnMut(&[usize])) {
    let mut tuple = ending.parted.clone();
    for _ in 0..ending.tuples(slots) {
        visit(&tuple);
        let mut i = 0;
        while i + 1 < tuple.len()
            && tuple[i] - ending.parted[i] == tuple[i + 1] - ending.parted[i + 1]
        {
            tuple[i] = ending.parted[i];
            i += 1;
        }
        tuple[i] += 1;
    }
}

/// The constant row of a weight that the shape alone decides.
fn constant(pattern: &Tracked, d: usize, tuple: &[usize], shape: Shape) -> Option<Row> {
    let ending = &pattern.endings[d];
    // A weight for d = 1 is paid for the slot's first entry, so its next use is a second entry.
    let mut doubled = usize::from(d == 1);
    let (mut rank, mut slot) = (0, 0);
    for (&next_rank, &next_slot) in
        ending.anchors.iter().zip(tuple).chain([(&(d - 1), &(shape.slots - 1))])
    {
        doubled += (next_rank - rank).saturating_sub(next_slot - slot);
        (rank, slot) = (next_rank, next_slot);
    }
    if shape.spare.is_some_and(|spare| doubled > spare) {
        return Some(CAP);
    }
    // Used values part the slots, so the first letter has a choice in each gap that it spans.
    if d + 1 == pattern.k() && shape.gaps {
        let first = pattern.pattern[0];
        let low = if first == 0 { 0 } else { tuple[0] };
        let high = if first == d { shape.slots - 1 } else { tuple[tuple.len() - 1] };
        if high - low > pattern.r as usize {
            return Some(CAP);
        }
    }
    (d == 1 && pattern.r == 0).then_some(ZERO)
}
