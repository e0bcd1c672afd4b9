//! Makes a state on other slots: with runs cut down to stand-ins, or stretched from them.

use super::rules::Rules;
use super::state::{Promise, State};
use super::tuples::{MAX_SLOTS, Mask, bit, for_each_stem, has, place, span, with_stem_len};
use std::ops::Range;

/// New slots that come from one old slot, or one each from the old slots from there on.
#[derive(Clone, Copy)]
struct Piece {
    old: usize,
    new: usize,
    mask: Mask,
    is_copy: bool,
}

/// For each new slot, the old one that it acts like. It is built from the lowest slot up.
pub struct SlotMap {
    pub slots: usize,
    old: [u8; MAX_SLOTS + 1],
    pieces: Vec<Piece>,
    /// Different slots of a stretched run act like different ones of its stand-ins.
    stretched: Mask,
    /// No tuple with one of these is forbidden.
    blank: Mask,
}

impl Default for SlotMap {
    fn default() -> Self {
        let pieces = Vec::with_capacity(8);
        Self { slots: 0, old: [0; MAX_SLOTS + 1], pieces, stretched: 0, blank: 0 }
    }
}

impl SlotMap {
    fn grow(&mut self, count: usize) -> Mask {
        self.slots += count;
        assert!(self.slots <= MAX_SLOTS, "a state passed its limit of slots");
        span(self.slots - count..self.slots)
    }

    /// Adds one slot for each of these old ones.
    pub fn copy(&mut self, old: Range<usize>) {
        let (new, mask) = (self.slots, self.grow(old.len()));
        self.old[new..].iter_mut().zip(old.clone()).for_each(|(slot, old)| *slot = old as u8);
        match self.pieces.last_mut() {
            Some(last) if last.is_copy && last.old + new == old.start + last.new => {
                last.mask |= mask
            }
            _ => self.pieces.push(Piece { old: old.start, new, mask, is_copy: true }),
        }
    }

    /// Adds `count` slots that all act like one old slot.
    pub fn repeat(&mut self, old: usize, count: usize) {
        if count == 1 {
            return self.copy(old..old + 1);
        }
        let (new, mask) = (self.slots, self.grow(count));
        self.old[new..self.slots].fill(old as u8);
        self.pieces.push(Piece { old, new, mask, is_copy: false });
    }

    /// Adds a run of `count` slots for an old run. To grow, that must be as long as any tuple.
    pub fn resize(&mut self, run: Range<usize>, count: usize) {
        if count <= run.len() {
            return self.copy(run.start..run.start + count);
        }
        self.repeat(run.start, count);
        self.stretched |= span(self.slots - count..self.slots);
    }

    /// Adds `count` slots that no old slot stands for.
    pub fn skip(&mut self, count: usize) {
        self.blank |= self.grow(count);
    }

    /// The new slots that act like one of these old ones.
    #[inline(always)]
    pub fn gather(&self, old: Mask) -> Mask {
        let mut new = 0;
        for piece in &self.pieces {
            let from = old >> piece.old;
            new |= piece.mask
                & if piece.is_copy { from << piece.new } else { (from & 1).wrapping_neg() };
        }
        new
    }

    /// The state on the new slots.
    pub fn apply(&self, rules: &Rules, from: &State) -> State {
        let mut to = State { budgets: from.budgets, ..State::start(rules, self.slots) };
        self.add_tables(rules, from, &mut to);
        self.add_promises(from.promises.iter(), &mut to);
        to
    }

    pub fn add_promises<'a>(&self, promises: impl Iterator<Item = &'a Promise>, to: &mut State) {
        let gather = |old: Mask| if old == 0 { 0 } else { self.gather(old) };
        to.promises
            .extend(promises.map(|old| Promise { letters: old.letters.map(gather), ..*old }));
    }

    /// Forbids in `to`, which has the new slots, what `from` forbids.
    pub fn add_tables(&self, rules: &Rules, from: &State, to: &mut State) {
        to.singles |= self.gather(from.singles);
        for (order, len) in rules.tables() {
            let (old, new) = (from.table(rules, order), to.table_mut(rules, order));
            with_stem_len!(E = len, self.add_table::<E>(old, new));
        }
    }

    fn add_table<const E: usize>(&self, old_table: &[Mask], table: &mut [Mask]) {
        // Neighbouring rows are often equal.
        let mut latest = (0, 0);
        for_each_stem::<E>(self.slots, |at, stem| {
            if stem.iter().any(|&slot| has(self.blank, slot)) {
                return;
            }
            let firsts = stem.map(|slot| usize::from(self.old[slot & MAX_SLOTS]));
            let mut old = firsts;
            for i in 1..E {
                if has(self.stretched, stem[i]) && firsts[i] == firsts[i - 1] {
                    old[i] = old[i - 1] + usize::from(stem[i] != stem[i - 1]);
                }
            }
            let (old_row, last) = (old_table[place(old)], stem[E - 1]);
            if old_row != latest.0 {
                latest = (old_row, self.gather(old_row));
            }
            let mut row = latest.1;
            if has(self.stretched, last) {
                let run = self.gather(bit(firsts[E - 1]));
                let [same, other] =
                    [0, 1].map(|step| (old_row >> (old[E - 1] + step) & 1).wrapping_neg());
                row = row & !run | same & bit(last) | other & run & !bit(last);
            }
            table[at] |= row & span(last..self.slots);
        });
    }
}
