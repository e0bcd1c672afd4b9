//! A state, and its key.

use super::rules::{LONE, MAX_PATTERNS, Rules};
use super::tuples::{MAX_TUPLE, Mask, for_each_stem, has, row_count, span, with_stem_len};
use crate::eval::{KeyReader, KeyWriter};
use crate::num::bits_for;

const SLOTS_BITS: u32 = 6;

/// Exactly `count` tuples of future entries come in `order`, with the entry of each rank in its
/// set of slots.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Promise {
    pub order: usize,
    /// Empty past the order's length.
    pub letters: [Mask; MAX_TUPLE],
    pub count: u8,
}

impl Promise {
    /// The slots that it speaks of.
    pub fn slots(&self) -> Mask {
        self.letters.iter().fold(0, |all, letter| all | letter)
    }

    #[inline(always)]
    pub fn takes<const E: usize>(&self, stem: [usize; E]) -> bool {
        (0..E).all(|rank| has(self.letters[rank], stem[rank]))
    }
}

#[derive(Clone, PartialEq, Eq)]
pub struct State {
    pub slots: usize,
    /// For each pattern, the occurrences that may still begin.
    pub budgets: [u8; MAX_PATTERNS],
    /// The slots that take exactly one entry.
    pub singles: Mask,
    /// For each order, the table of its forbidden tuples.
    pub rows: Vec<Mask>,
    pub promises: Vec<Promise>,
}

impl State {
    /// The empty prefix, with one slot or none. It has yet to be capped.
    pub fn start(rules: &Rules, slots: usize) -> Self {
        let mut budgets = [0; MAX_PATTERNS];
        budgets[..rules.budgets.len()].copy_from_slice(&rules.budgets);
        Self { slots, budgets, singles: 0, rows: vec![0; rules.rows(slots)], promises: Vec::new() }
    }

    #[inline(always)]
    pub fn table(&self, rules: &Rules, order: usize) -> &[Mask] {
        &self.rows[rules.table(order, self.slots)]
    }

    #[inline(always)]
    pub fn table_mut(&mut self, rules: &Rules, order: usize) -> &mut [Mask] {
        &mut self.rows[rules.table(order, self.slots)]
    }

    /// The slots from `low` on whose pair with `low` is forbidden in an order of two, if it has a table.
    #[inline(always)]
    pub fn forbidden_pairs(&self, rules: &Rules, order: Option<usize>, low: usize) -> Mask {
        order.map_or(0, |order| self.table(rules, order)[low])
    }

    /// Adds a promise. One of nothing forbids its tuples. Returns whether there may be a future.
    pub fn promise(&mut self, rules: &Rules, promise: Promise) -> bool {
        if promise.count > 0 {
            self.promises.push(promise);
        } else if promise.order == LONE {
            return promise.letters[0] == 0;
        } else {
            let slots = self.slots;
            let table = self.table_mut(rules, promise.order);
            with_stem_len!(E = rules.orders[promise.order].len, {
                for_each_stem::<E>(slots, |at, stem| {
                    if promise.takes(stem) {
                        table[at] |= promise.letters[E] & span(stem[E - 1]..slots);
                    }
                })
            });
        }
        true
    }

    /// The entries that any future has beyond one for each slot, at least.
    pub fn extra_entries(&self) -> usize {
        let lone = self.promises.iter().filter(|promise| promise.order == LONE);
        let extra =
            lone.map(|lone| u32::from(lone.count).saturating_sub(lone.slots().count_ones()));
        extra.max().unwrap_or(0) as usize
    }

    /// Each pattern's occurrences, once no slot is left.
    pub fn occurrences(&self, rules: &Rules) -> Vec<u32> {
        let spent = rules.budgets.iter().zip(self.budgets).map(|(r, budget)| u32::from(r - budget));
        spent.collect()
    }

    pub fn write(&self, rules: &Rules, key: &mut KeyWriter) {
        let slots = self.slots as u32;
        key.put(slots.into(), SLOTS_BITS);
        for (&r, budget) in rules.budgets.iter().zip(self.budgets) {
            key.put(budget.into(), bits_for(r.into()));
        }
        key.put(self.singles, slots);
        for (order, len) in rules.tables() {
            let mut rows = self.table(rules, order).iter();
            for_each_last_slot(len, self.slots, |last| {
                key.put(rows.next().map_or(0, |row| row >> last), slots - last);
            });
        }
        for promise in &self.promises {
            key.put(promise.count.into(), rules.count_bits);
            key.put(promise.order as u64, bits_for(rules.orders.len() as u64));
            let letters = &promise.letters[..rules.orders[promise.order].len];
            letters.iter().for_each(|&letter| key.put(letter, slots));
        }
    }

    /// The state must be the last thing in the key.
    pub fn read(rules: &Rules, key: &mut KeyReader) -> Self {
        let slots = Self::read_slots(key) as u32;
        let mut state = Self::start(rules, slots as usize);
        for (&r, budget) in rules.budgets.iter().zip(&mut state.budgets) {
            *budget = key.take(bits_for(r.into())) as u8;
        }
        state.singles = key.take(slots);
        state.rows.clear();
        for (_, len) in rules.tables() {
            for_each_last_slot(len, state.slots, |last| {
                state.rows.push(key.take(slots - last) << last);
            });
        }
        while let count @ 1.. = key.take(rules.count_bits) as u8 {
            let order = key.take(bits_for(rules.orders.len() as u64)) as usize;
            let mut letters = [0; MAX_TUPLE];
            letters[..rules.orders[order].len].fill_with(|| key.take(slots));
            state.promises.push(Promise { order, letters, count });
        }
        state
    }

    /// Reads only the number of slots.
    pub fn read_slots(key: &mut KeyReader) -> usize {
        key.take(SLOTS_BITS) as usize
    }
}

/// Visits the last slot of each stem of a table, in order.
#[inline(always)]
fn for_each_last_slot(len: usize, slots: usize, mut visit: impl FnMut(u32)) {
    for last in 0..slots {
        for _ in row_count(len, last)..row_count(len, last + 1) {
            visit(last as u32);
        }
    }
}
