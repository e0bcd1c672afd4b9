//! A state as a key. Checkpoints hold these.
//!
//! Neighbouring conditions mostly differ by a shift. So a bound is expected to move, from the condition before,
//! as that of the rank under it did. It takes one bit if it does, two if it is one more, and otherwise its own too.

use super::endings::Endings;
use super::state::{Condition, GAP, Slot, Stage, State, TOP, is_single};
use crate::eval::{KeyReader, KeyWriter, LEN_BITS};
use crate::num::bits_for;
use std::hint::select_unpredictable;
use std::ops::Range;

/// For the counter, the number of slots and the mark.
const FIELD_BITS: u32 = 7;
const NO_CONDITION: Condition =
    Condition { starts: 0, ends: 0, ending: u16::MAX, promise: 0, is_changed: false };
const STAGES: [Stage; 4] = [Stage::Start, Stage::Whole, Stage::Rose, Stage::Halfway];

/// What a key leaves out, since all states of a job have it.
pub struct Keys {
    /// Every slot is like this, unless slots take bits or it is the top.
    pub usual_slot: Slot,
    pub has_top: bool,
    /// Then a gap is a zero.
    pub slot_bits: u32,
    pub ending_bits: u32,
    pub promise_bits: u32,
    /// For each pattern.
    pub spent_bits: Vec<u32>,
}

/// The start of a key, which is quick to read.
pub struct Head {
    pub counter: usize,
    pub slots: usize,
    pub mark: usize,
    pub is_finished: bool,
    pub stage: Stage,
}

impl Head {
    #[inline(always)]
    pub fn read(reader: &mut KeyReader) -> Self {
        let [counter, slots, mark] = [0; 3].map(|_| reader.take(FIELD_BITS) as usize);
        Self {
            counter,
            slots,
            mark,
            stage: STAGES[reader.take(2) as usize],
            is_finished: reader.take(1) == 1,
        }
    }

    /// The same key, halfway to the next layer.
    pub fn set_halfway(key: &mut [u64]) {
        key[0] |= (Stage::Halfway as u64) << (LEN_BITS + 3 * FIELD_BITS);
    }

    /// Takes one from a key's counter, which is not zero.
    pub fn count_down(key: &mut [u64]) {
        key[0] -= 1 << LEN_BITS;
    }
}

impl Keys {
    #[inline]
    pub fn write<'a>(&self, state: &State, key: &'a mut KeyWriter) -> &'a [u64] {
        key.clear();
        self.put(state, key);
        key.finish()
    }

    /// Nothing may follow it in the key.
    #[inline(always)]
    pub fn put(&self, state: &State, key: &mut KeyWriter) {
        let is_finished = state.stage != Stage::Start && state.is_finished();
        let flags = usize::from(is_finished) << 2 | state.stage as usize;
        let fields = [state.mark, state.slots.len(), state.counter].into_iter();
        key.put(
            fields.fold(flags, |head, field| head << FIELD_BITS | field) as u64,
            3 * FIELD_BITS + 3,
        );
        state
            .spent
            .iter()
            .zip(&self.spent_bits)
            .for_each(|(&spent, &bits)| key.put(spent.into(), bits));
        if self.slot_bits > 0 {
            state.slots.iter().for_each(|&slot| {
                key.put(if is_single(slot) { slot.into() } else { 0 }, self.slot_bits)
            });
        }
        self.write_conditions(state, key);
    }

    #[inline(always)]
    fn write_conditions(&self, state: &State, key: &mut KeyWriter) {
        let (bits, mut before) = (bits_for(state.slots.len() as u64), &NO_CONDITION);
        for condition in &state.conditions {
            let (mut code, mut used) = (1, 1);
            if condition.ending != before.ending {
                (code, used) = ((u64::from(condition.ending) + 1) << 1, 1 + self.ending_bits);
                before = &NO_CONDITION;
            }
            code |= u64::from(condition.promise) << used;
            used += self.promise_bits;
            let [mut own, mut earlier] = [condition, before].map(|own| [own.starts, own.ends]);
            let mut shifts = [0; 2];
            // No interval is empty.
            while own[1] != 0 {
                if used > 40 {
                    key.put(std::mem::take(&mut code), std::mem::take(&mut used));
                }
                for (side, shift) in shifts.iter_mut().enumerate() {
                    let (bound, earlier_bound) =
                        (own[side] as usize & 0xff, earlier[side] as usize & 0xff);
                    (own[side], earlier[side]) = (own[side] >> 8, earlier[side] >> 8);
                    let own_shift = bound.wrapping_sub(earlier_bound);
                    let excess = own_shift.wrapping_sub(std::mem::replace(shift, own_shift));
                    let short = (excess as u64, (excess as u32).wrapping_add(1));
                    let long = ((bound as u64) << 2 | 3, 2 + bits);
                    let (own_code, len) = select_unpredictable(excess < 2, short, long);
                    (code, used) = (code | own_code << used, used + len);
                }
            }
            key.put(code, used);
            before = condition;
        }
    }

    /// The reader is just past the head.
    pub fn read_spent(&self, reader: &mut KeyReader) -> impl Iterator<Item = u32> {
        self.spent_bits.iter().map(|&bits| reader.take(bits) as u32)
    }

    pub fn read(&self, key: &[u64], endings: &Endings, state: &mut State) {
        self.take(KeyReader::new(key), endings, state);
    }

    #[inline(always)]
    pub fn take(&self, mut reader: KeyReader, endings: &Endings, state: &mut State) {
        let head = Head::read(&mut reader);
        (state.stage, state.mark, state.counter) = (head.stage, head.mark, head.counter);
        state.spent.clear();
        state.spent.extend(self.read_spent(&mut reader));
        state.slots.clear();
        state.slots.resize(head.slots, self.usual_slot);
        if self.slot_bits > 0 {
            for slot in &mut state.slots {
                *slot = Some(reader.take(self.slot_bits) as Slot)
                    .filter(|&slot| slot > 0)
                    .unwrap_or(GAP);
            }
        }
        if let Some(last) = state.slots.last_mut().filter(|_| self.has_top) {
            *last = TOP;
        }
        self.read_conditions(&mut reader, endings, state);
    }

    fn read_conditions(&self, reader: &mut KeyReader, endings: &Endings, state: &mut State) {
        state.conditions.clear();
        let (bits, mut condition) = (bits_for(state.slots.len() as u64), NO_CONDITION);
        loop {
            if reader.take(1) == 0 {
                let Some(ending) = (reader.take(self.ending_bits) as u16).checked_sub(1) else {
                    return;
                };
                condition = Condition { ending, ..NO_CONDITION };
            }
            condition.promise = reader.take(self.promise_bits) as u8;
            let mut shifts = [0; 2];
            for rank in 0..endings.ranks(condition.ending) {
                let Range { mut start, mut end } = condition.slots(rank);
                let mut code = reader.peek(2 * (2 + bits));
                for (bound, shift) in [&mut start, &mut end].into_iter().zip(&mut shifts) {
                    let excess = code as usize & 1;
                    let short =
                        (bound.wrapping_add(*shift).wrapping_add(excess), excess as u32 + 1);
                    let long = (code as usize >> 2 & ((1 << bits) - 1), 2 + bits);
                    let (own, len) = select_unpredictable(code & 3 == 3, long, short);
                    reader.skip(len);
                    (*shift, *bound, code) = (own.wrapping_sub(*bound), own, code >> len);
                }
                condition.set_slots(rank, start..end);
            }
            state.conditions.push(condition);
        }
    }
}
