//! A state: the slots that the future's entries go in, and conditions on those entries.

use super::endings::{Embedding, MAX_LETTERS};
use std::ops::Range;

/// A set of slots has a bit for each.
pub const MAX_SLOTS: usize = 127;

/// So many layers to come that no rule can tell.
pub const UNBOUNDED: usize = 1 << 20;

/// A slot from 1 on is a *level*: one value, which gets at least one more entry, or in a multiset exactly so many.
pub type Slot = u8;
/// One value, which may stay empty.
pub const OPTIONAL: Slot = 0;
/// It gets at least one entry, of any values.
pub const GAP: Slot = 254;
/// The values that are not yet allowed.
pub const TOP: Slot = 255;

/// An interval of slots as a set.
pub fn bits(slots: Range<usize>) -> u128 {
    (1u128 << slots.end).saturating_sub(1 << slots.start)
}

pub fn overlap(a: Range<usize>, b: Range<usize>) -> Range<usize> {
    a.start.max(b.start)..a.end.min(b.end)
}

pub fn is_single(slot: Slot) -> bool {
    slot < GAP
}

pub fn needs_entry(slot: Slot) -> bool {
    slot != OPTIONAL && slot != TOP
}

/// Exactly `promise` tuples of future entries stand in an ending's order, with each rank in its range of slots.
#[derive(Clone, Copy)]
pub struct Condition {
    /// A byte for each rank: where its slots start, and where they end. Other ranks have zeros. They are
    /// changed as whole words, since a word that is read just after a byte of it was written has to wait.
    pub starts: u64,
    pub ends: u64,
    pub ending: u16,
    pub promise: u8,
    /// Whether it has changed since the state had its normal form.
    pub is_changed: bool,
}

/// The lowest bit of each byte, and the highest. No bound has the highest.
const LOW: u64 = 0x0101_0101_0101_0101;
const HIGH: u64 = LOW << 7;

#[inline(always)]
fn byte(bytes: u64, rank: usize) -> usize {
    usize::from((bytes >> (8 * rank)) as u8)
}

#[inline(always)]
fn with_byte(bytes: u64, rank: usize, value: usize) -> u64 {
    bytes & !(0xff << (8 * rank)) | (value as u64) << (8 * rank)
}

/// The highest bit of each byte in which `a` is at least `b`.
#[inline(always)]
fn at_least(a: u64, b: u64) -> u64 {
    ((a | HIGH) - b) & HIGH
}

impl Condition {
    /// With every slot for each of so many ranks.
    pub fn anywhere(ending: u16, ranks: usize, slots: usize) -> Self {
        let ends = (LOW >> (8 * (MAX_LETTERS - ranks))) * slots as u64;
        Self { starts: 0, ends, ending, promise: 0, is_changed: true }
    }

    #[inline(always)]
    pub fn slots(&self, rank: usize) -> Range<usize> {
        byte(self.starts, rank)..byte(self.ends, rank)
    }

    #[inline(always)]
    pub fn set_slots(&mut self, rank: usize, slots: Range<usize>) {
        self.starts = with_byte(self.starts, rank, slots.start);
        self.ends = with_byte(self.ends, rank, slots.end);
    }

    /// The ranks over this one move down.
    #[inline(always)]
    pub fn remove_rank(&mut self, rank: usize) {
        let under = (1u64 << (8 * rank)) - 1;
        [self.starts, self.ends] =
            [self.starts, self.ends].map(|bytes| bytes & under | bytes >> 8 & !under);
    }

    /// Shrinks each rank's slots to those that a tuple could use. Returns whether there is a tuple.
    #[inline(always)]
    pub fn tighten(&mut self, ranks: usize, slots: &[Slot]) -> bool {
        if ranks == 1 {
            return self.starts < self.ends;
        }
        let (mut start, mut starts) = (0, 0);
        for rank in 0..ranks {
            let own = self.slots(rank);
            start = start.max(own.start);
            if start >= own.end {
                return false;
            }
            starts |= (start as u64) << (8 * rank);
            start += usize::from(is_single(slots[start]));
        }
        let (mut end, mut ends) = (slots.len(), 0);
        for rank in (0..ranks).rev() {
            end = end.min(self.slots(rank).end);
            ends = ends << 8 | end as u64;
            end -= usize::from(is_single(slots[end - 1]));
        }
        (self.starts, self.ends) = (starts, ends);
        true
    }

    /// Undoes that: a bound that follows from the next rank's is moved to the end of the slots.
    pub fn loosened(&self, ranks: usize, slots: &[Slot]) -> Self {
        let mut loose = *self;
        for rank in 1..ranks {
            let (under, over) = (self.slots(rank - 1), self.slots(rank));
            if over.start == under.start + usize::from(is_single(slots[under.start])) {
                loose.starts = with_byte(loose.starts, rank, 0);
            }
            if under.end + usize::from(is_single(slots[over.end - 1])) == over.end {
                loose.ends = with_byte(loose.ends, rank - 1, slots.len());
            }
        }
        loose
    }

    /// With each rank's slots replaced. It has yet to be tightened.
    pub fn with_slots(
        &self,
        ranks: usize,
        new: impl Fn(usize, Range<usize>) -> Range<usize>,
    ) -> Self {
        let mut changed = Self { is_changed: true, ..*self };
        (0..ranks).for_each(|rank| changed.set_slots(rank, new(rank, self.slots(rank))));
        changed
    }

    /// The tuples that lie in the slots of both.
    pub fn intersection(&self, other: &Self, ranks: usize) -> Self {
        self.with_slots(ranks, |rank, own| overlap(own, other.slots(rank)))
    }

    /// The same, but for one rank, which has the slots of either if that makes a longer interval.
    pub fn consensus(&self, other: &Self, rank: usize, ranks: usize) -> Option<Self> {
        let (own, others) = (self.slots(rank), other.slots(rank));
        let union = own.start.min(others.start)..own.end.max(others.end);
        (union.len() <= own.len() + others.len() && union != own && union != others).then(|| {
            let mut both = self.intersection(other, ranks);
            both.set_slots(rank, union);
            both
        })
    }

    /// Whether its slots lie within those of another with as many ranks.
    #[inline(always)]
    pub fn is_inside(&self, other: &Self) -> bool {
        at_least(self.starts, other.starts) & at_least(other.ends, self.ends) == HIGH
    }

    /// Whether its slots lie within those of the other, which has so many ranks.
    #[inline(always)]
    pub fn lies_within(&self, other: &Self, ranks: usize, embedding: &Embedding) -> bool {
        embedding[..ranks].iter().enumerate().all(|(rank, &own)| {
            let (own, other) = (self.slots(own.into()), other.slots(rank));
            other.start <= own.start && own.end <= other.end
        })
    }

    /// It orders the conditions of a state.
    #[inline(always)]
    pub fn place(&self) -> (u16, u128) {
        (self.ending, u128::from(self.ends) << 64 | u128::from(self.starts))
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Stage {
    /// The empty prefix. It is no word yet, since the empty word has a state of its own.
    #[default]
    Start,
    Whole,
    /// It is whole, and one more value is to be allowed before its next entry.
    Rose,
    /// Between two layers: the value is allowed, and the entry comes next.
    Halfway = 3,
}

#[derive(Clone, Default)]
pub struct State {
    pub stage: Stage,
    /// From low to high.
    pub slots: Vec<Slot>,
    /// A place among the slots. The reading says what it means.
    pub mark: usize,
    /// The distinct letters so far, for words on an alphabet. For a composition, the layers that its last letter
    /// has yet to take. For a multiset by value, the entries that the current value lacks.
    pub counter: usize,
    /// For each pattern, its occurrences that have begun.
    pub spent: Vec<u32>,
    pub conditions: Vec<Condition>,
    /// Working space, for those on their way to the normal form.
    pub changed: Vec<Condition>,
}

impl State {
    pub fn copy_from(&mut self, other: &Self) {
        self.copy_frame_from(other);
        self.conditions.extend_from_slice(&other.conditions);
    }

    /// All but its conditions.
    #[inline(always)]
    pub fn copy_frame_from(&mut self, other: &Self) {
        (self.stage, self.mark, self.counter) = (other.stage, other.mark, other.counter);
        self.slots.clone_from(&other.slots);
        self.spent.clone_from(&other.spent);
        self.conditions.clear();
    }

    /// Puts some slots, or none, in the place of one.
    #[inline]
    pub fn replace(&mut self, slot: usize, parts: &[Slot]) {
        match parts.split_last() {
            Some((&last, others)) => {
                self.slots[slot] = last;
                others.iter().rev().for_each(|&part| self.slots.insert(slot, part));
            }
            None => drop(self.slots.remove(slot)),
        }
        if self.mark > slot {
            self.mark = self.mark + parts.len() - 1;
        }
        // A range that ends in a slot of many values is as tight as before.
        let touches = |part: Option<&Slot>| part.is_none_or(|&part| is_single(part));
        let [tells_start, tells_end] =
            [parts.first(), parts.last()].map(|part| if touches(part) { HIGH } else { 0 });
        let (more, here) = ((parts.len() as u64).wrapping_sub(1), LOW * slot as u64);
        for Condition { starts, ends, is_changed, .. } in &mut self.conditions {
            let (starts_later, ends_later) =
                (at_least(*starts, here + LOW), at_least(*ends, here + LOW));
            // Only a rank that it has ends past the slot.
            let starts_here = at_least(*starts, here) & !starts_later & ends_later;
            let ends_here = at_least(here + LOW, *ends) & ends_later;
            *is_changed |= starts_here & tells_start | ends_here & tells_end != 0;
            *starts = starts.wrapping_add((starts_later >> 7).wrapping_mul(more));
            *ends = ends.wrapping_add((ends_later >> 7).wrapping_mul(more));
        }
    }

    /// Leaves only the first so many slots.
    pub fn truncate(&mut self, slots: usize) {
        self.slots.truncate(slots);
        for Condition { ends, is_changed, .. } in &mut self.conditions {
            let cut = u64::from_le_bytes(ends.to_le_bytes().map(|end| end.min(slots as u8)));
            *is_changed |= std::mem::replace(ends, cut) != cut;
        }
    }

    /// Whether one of these slots must get an entry.
    #[inline(always)]
    pub fn needs_entry_in(&self, slots: Range<usize>) -> bool {
        self.slots.get(slots).is_some_and(|slots| slots.iter().any(|&slot| needs_entry(slot)))
    }

    /// Whether the word may end here.
    pub fn is_finished(&self) -> bool {
        !self.needs_entry_in(0..self.slots.len())
            && self.conditions.iter().all(|own| own.promise == 0)
    }
}
