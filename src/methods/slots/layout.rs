//! Where each weight lives, for one shape of state.
//!
//! A state is a list of rows: some constants, then each pattern's budget and weights. A weight
//! that is the same in every state of the shape has no row of its own, and no bits in the key.

use super::ending::{Coordinate, Ending, Member, Places, Tracked};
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
    /// Whether some slots may stand for many, so that alike slots must be treated alike.
    pub is_stand_ins: bool,
}

impl Shape {
    pub fn new(tracked: &Tracked, slots: usize, left: usize, view: View) -> Self {
        let scarce =
            left <= slots + 1 || tracked.members.iter().any(|member| left + 1 < member.k());
        Self {
            slots,
            spare: if slots == 0 { Some(0) } else { scarce.then_some(left - slots) },
            gaps: view.has_slots(),
            is_stand_ins: false,
        }
    }

    pub fn of_stand_ins(slots: usize) -> Self {
        Self { slots, spare: None, gaps: false, is_stand_ins: true }
    }
}

/// A weight with a row of its own.
pub struct Entry {
    pub member: usize,
    pub d: usize,
    /// The places of the letters in the ending's index.
    pub tuple: Vec<usize>,
    pub row: Row,
}

/// One pattern's rows: its budget, then its weights. Each takes `bits` bits of the key.
pub struct Section {
    pub rows: Range<usize>,
    pub bits: usize,
    /// Where it starts in the key, in whole weights' widths.
    pub first_element: usize,
    first_bit: usize,
}

impl Section {
    pub fn budget(&self, key: &[u64]) -> u32 {
        (key[self.first_bit / 64] >> (self.first_bit % 64) & u64::MAX >> (64 - self.bits)) as u32
    }

    /// Gives back what was spent of the budget.
    pub fn refund(&self, key: &mut [u64], spent: u32) {
        key[self.first_bit / 64] += u64::from(spent) << (self.first_bit % 64);
    }
}

pub struct Layout {
    pub shape: Shape,
    pub sections: Vec<Section>,
    pub entries: Vec<Entry>,
    pub rows: usize,
    pub key_words: usize,
    /// By member, d, and the tuple's place in colexicographic order.
    tables: Vec<Vec<Vec<Row>>>,
    /// `multisets[i][v]` = C(v + i, i + 1).
    multisets: Vec<Vec<usize>>,
}

impl Layout {
    /// `weight_bits` is the width of the integers that the kernel works in.
    pub fn new(tracked: &Tracked, shape: Shape, weight_bits: usize) -> Self {
        let (mut sections, mut entries, mut tables) = (Vec::new(), Vec::new(), Vec::new());
        let (mut rows, mut element) = (DEAD as usize + 1, HEADER_BITS.div_ceil(weight_bits));
        let by_pattern = tracked.members.chunk_by(|a, b| a.pattern == b.pattern);
        for (members, &r) in by_pattern.zip(&tracked.budgets) {
            let first_row = rows;
            rows += 1;
            for member in members {
                let mut by_d = vec![Vec::new(); member.tables().end];
                for d in member.tables() {
                    for_each_tuple(&member.endings[d], shape.slots, |tuple| {
                        let row = constant(member, r, d, tuple, shape).unwrap_or(rows as Row);
                        by_d[d].push(row);
                        if row == rows as Row {
                            entries.push(Entry {
                                member: tables.len(),
                                d,
                                tuple: tuple.into(),
                                row,
                            });
                            rows += 1;
                        }
                    });
                }
                tables.push(by_d);
            }
            let bits = bits_for(u64::from(r) + 1).next_power_of_two() as usize;
            sections.push(Section {
                rows: first_row..rows,
                bits,
                first_element: element,
                first_bit: element * weight_bits,
            });
            element += (rows - first_row).div_ceil(weight_bits / bits);
        }
        let longest = tracked.members.iter().map(Member::k).max().unwrap_or(0);
        let multisets = (0..longest)
            .map(|i| (0..=shape.slots).map(|v| choose(v + i, i + 1) as usize).collect())
            .collect();
        let key_words = (element * weight_bits).div_ceil(64);
        Self { shape, sections, entries, rows, key_words, tables, multisets }
    }

    /// The row of a member's weight for an ending whose letters have these places.
    #[inline]
    pub fn row(&self, member: usize, ending: &Ending, place: impl Fn(&Coordinate) -> usize) -> Row {
        // The whole pattern has one opening: the empty one.
        let Some(table) = self.tables[member].get(ending.letters.len()) else { return ONE };
        let (mut at, mut previous) = (0, 0);
        for (i, coordinate) in ending.index.iter().enumerate() {
            match place(coordinate).checked_sub(coordinate.floor).filter(|&v| v >= previous) {
                Some(v) => (at, previous) = (at + self.multisets[i][v], v),
                None => return ZERO,
            }
        }
        table[at]
    }

    /// Visits the rows for the anchors' `places` and for each way to put the marks in their `gaps`.
    #[inline]
    pub fn for_each_row(
        &self,
        (member, ending): (usize, &Ending),
        places: &mut Places,
        gaps: impl Fn(usize) -> Range<usize>,
        mut visit: impl FnMut(Row, &Places),
    ) {
        let mut look_up = |places: &Places| match self.row(member, ending, |at| places[at.letter]) {
            ZERO => {}
            row => visit(row, places),
        };
        match ending.has_marks {
            true => place_marks(&ending.index, 0, places, &gaps, &mut look_up),
            false => look_up(places),
        }
    }
}

/// `least` is how far the letter before `index` lies over its floor.
fn place_marks(
    index: &[Coordinate],
    least: usize,
    places: &mut Places,
    gaps: &dyn Fn(usize) -> Range<usize>,
    visit: &mut dyn FnMut(&Places),
) {
    let Some((&Coordinate { letter, rank, floor }, rest)) = index.split_first() else {
        return visit(places);
    };
    let choices = if rank.is_some() { places[letter]..places[letter] + 1 } else { gaps(letter) };
    for place in choices.start.max(least + floor)..choices.end {
        places[letter] = place;
        place_marks(rest, place - floor, places, gaps, visit);
    }
}

/// Visits an ending's tuples in colexicographic order.
fn for_each_tuple(ending: &Ending, slots: usize, mut visit: impl FnMut(&[usize])) {
    let floors: Vec<usize> = ending.index.iter().map(|coordinate| coordinate.floor).collect();
    let mut tuple = floors.clone();
    for _ in 0..ending.tuples(slots) {
        visit(&tuple);
        let mut i = 0;
        while i + 1 < tuple.len() && tuple[i] - floors[i] == tuple[i + 1] - floors[i + 1] {
            tuple[i] = floors[i];
            i += 1;
        }
        tuple.get_mut(i).into_iter().for_each(|place| *place += 1);
    }
}

/// The constant row of a weight that the shape alone decides. `r` is the member's budget.
fn constant(member: &Member, r: u32, d: usize, tuple: &[usize], shape: Shape) -> Option<Row> {
    let ending = &member.endings[d];
    // A weight that is paid ahead is paid for the slot's first entry, so its next use is a second.
    let is_paid = d == 1 && member.pays_ahead();
    let mut doubled = usize::from(is_paid);
    let (mut rank, mut slot) = (0, 0);
    for (next_rank, next_slot) in ending.anchors_in(tuple).chain([(d - 1, shape.slots - 1)]) {
        doubled += (next_rank - rank).saturating_sub(next_slot - slot);
        (rank, slot) = (next_rank, next_slot);
    }
    if shape.spare.is_some_and(|spare| doubled > spare) {
        return Some(CAP);
    }
    // Used values part the slots, so the first letter has a choice in each gap that it spans, unless
    // shading has spoilt it.
    let is_unspoilt = !ending.has_marks && member.mesh.cells().iter().all(|cell| cell.0 > 1);
    if d + 1 == member.k() && shape.gaps && is_unspoilt {
        let first = member.mesh.perm[0];
        let low = if first == 0 { 0 } else { tuple[0] };
        let high = if first == d { shape.slots - 1 } else { tuple[tuple.len() - 1] };
        if high - low > r as usize {
            return Some(CAP);
        }
    }
    (is_paid && r == 0).then_some(ZERO)
}
