//! The moves out of a state.

use super::rules::{Rules, Tail};
use super::state::{Promise, State};
use super::tuples::{
    MAX_TUPLE, Mask, bit, for_each_stem, has, place, place_of, span, with_stem_len,
};
use crate::perm::Letter;

/// An entry goes in `slot` and leaves `parts` slots in its place, with `below` slots under it.
#[derive(Clone, Copy)]
pub struct Placing {
    pub slot: usize,
    pub parts: usize,
    below: usize,
}

impl Placing {
    pub fn letter(self) -> Letter {
        Letter::new(self.slot, self.parts, self.below)
    }

    /// Whether it leaves a slot under the entry, and over it.
    pub fn leaves(self) -> [bool; 2] {
        let under = self.below - self.slot;
        [under > 0, self.parts > under]
    }

    #[inline(always)]
    fn old_slot(self, new: usize) -> usize {
        if new < self.slot + self.parts { new.min(self.slot) } else { new + 1 - self.parts }
    }

    /// The new slots that come from these old ones.
    #[inline(always)]
    fn spread(self, old: Mask) -> Mask {
        let own = (old >> self.slot & 1) * (bit(self.parts) - 1);
        old & span(0..self.slot) | (old >> self.slot >> 1 << self.parts | own) << self.slot
    }
}

impl State {
    /// Whether no other slot has to be filled before this one gets an entry.
    pub fn is_open(&self, rules: &Rules, slot: usize) -> bool {
        self.forbidden_pairs(rules, rules.rising, slot) & !bit(slot) == 0
            && !(0..slot).any(|low| has(self.forbidden_pairs(rules, rules.falling, low), slot))
    }

    /// The ways for the next entry to go in `slot`.
    pub fn placings(&self, rules: &Rules, slot: usize) -> impl Iterator<Item = Placing> + use<> {
        let may_leave = |order| !has(self.singles | self.forbidden_pairs(rules, order, slot), slot);
        let [under, over] =
            [rules.falling, rules.rising].map(|order| usize::from(may_leave(order)));
        let is_open = self.is_open(rules, slot);
        itertools::iproduct!(0..=under, 0..=over)
            .filter(move |_| is_open)
            .map(move |(under, over)| Placing { slot, parts: under + over, below: slot + under })
    }

    /// Emits the state after a placing, once for each way to share the promises. It has yet to be capped.
    pub fn enter(&self, rules: &Rules, placing: Placing, emit: &mut dyn FnMut(State)) {
        let slots = self.slots + placing.parts - 1;
        let entry = Entry { rules, from: self, placing, slots };
        let mut to = State {
            slots,
            budgets: self.budgets,
            singles: placing.spread(self.singles),
            rows: Vec::with_capacity(rules.rows(slots)),
            promises: Vec::new(),
        };
        for (order, len) in rules.tables() {
            with_stem_len!(E = len, entry.push_table::<E>(order, &mut to.rows));
        }
        entry.share(0, to, emit);
    }
}

struct Entry<'a> {
    rules: &'a Rules,
    from: &'a State,
    placing: Placing,
    /// After the entry.
    slots: usize,
}

impl Entry<'_> {
    /// A tuple stays forbidden, and becomes so if it would be with the entry before it.
    fn push_table<const E: usize>(&self, order: usize, rows: &mut Vec<Mask>) {
        let Placing { slot, below, .. } = self.placing;
        let (placing, start) = (self.placing, rows.len());
        let kept = self.from.table(self.rules, order);
        for_each_stem::<E>(self.slots, |_, stem| {
            let old = stem.map(|new| placing.old_slot(new));
            rows.push(placing.spread(kept[place(old)]) & span(stem[E - 1]..self.slots));
        });
        for &(longer, rank) in &self.rules.orders[order].longer {
            let (longer, table) = (self.from.table(self.rules, longer), &mut rows[start..]);
            // If the entry ranks over the whole stem, so does the slot `below`.
            for_each_stem::<E>(if rank >= E { below } else { self.slots }, |at, stem| {
                let old = stem.map(|new| placing.old_slot(new));
                if rank > E {
                    for top in stem[E - 1]..below {
                        let row = longer[place(old) + place_of(E, placing.old_slot(top))];
                        table[at] |= (row >> slot & 1) << top;
                    }
                } else if (0..E).all(|i| (stem[i] < below) == (i < rank)) {
                    let others = (0..E).map(|i| place_of(i + usize::from(i >= rank), old[i]));
                    let row = longer[others.sum::<usize>() + place_of(rank, slot)];
                    table[at] |= placing.spread(row) & span(stem[E - 1].max(below)..self.slots);
                }
            });
        }
    }

    /// The opening that the entry makes of one whose letters lie in these new slots, if it has a use.
    fn extension(&self, tail: Tail, letter: impl Fn(usize) -> Mask) -> Option<Promise> {
        let mut letters = [0; MAX_TUPLE];
        let len = self.rules.orders[tail.order].len;
        for (rank, slots) in letters[..len].iter_mut().enumerate() {
            *slots = match rank < tail.rank {
                true => letter(rank) & span(0..self.placing.below),
                false => letter(rank + 1) & span(self.placing.below..self.slots),
            };
        }
        (!letters[..len].contains(&0)).then_some(Promise { order: tail.order, letters, count: 0 })
    }

    /// Shares each promise from number `next` on, and then each budget, between its opening and the
    /// extension by the entry.
    fn share(&self, next: usize, mut to: State, emit: &mut dyn FnMut(State)) {
        let Some(old) = self.from.promises.get(next) else {
            return self.share_budgets(0, to, emit);
        };
        let mut kept = Promise { letters: old.letters.map(|old| self.placing.spread(old)), ..*old };
        let Some(tail) = self.rules.orders[old.order].tail else {
            kept.count -= u8::from(has(old.letters[0], self.placing.slot));
            if to.promise(self.rules, kept) {
                self.share(next + 1, to, emit);
            }
            return;
        };
        let plays = has(old.letters[tail.rank], self.placing.slot);
        let Some(extension) = self.extension(tail, |rank| kept.letters[rank]).filter(|_| plays)
        else {
            to.promises.push(kept);
            return self.share(next + 1, to, emit);
        };
        for (given, mut to) in (0..).zip(std::iter::repeat_n(to, usize::from(old.count) + 1)) {
            if to.promise(self.rules, Promise { count: given, ..extension })
                && to.promise(self.rules, Promise { count: old.count - given, ..kept })
            {
                self.share(next + 1, to, emit);
            }
        }
    }

    fn share_budgets(&self, member: usize, to: State, emit: &mut dyn FnMut(State)) {
        let Some(&(pattern, tail)) = self.rules.tails.get(member) else { return emit(to) };
        let Some(extension) = self.extension(tail, |_| Mask::MAX) else {
            return self.share_budgets(member + 1, to, emit);
        };
        let budget = to.budgets[pattern];
        for (given, mut to) in (0..).zip(std::iter::repeat_n(to, usize::from(budget) + 1)) {
            to.budgets[pattern] -= given;
            if to.promise(self.rules, Promise { count: given, ..extension }) {
                self.share_budgets(member + 1, to, emit);
            }
        }
    }
}
