//! What a state may forget, or foresee, when only some of its slots get entries for a while.

use super::rules::Rules;
use super::state::State;
use super::tuples::{Mask, for_each_stem, has, place_of, span, with_stem_len};
use std::ops::Range;

impl State {
    /// Drops the conditions that speak of none of these slots.
    pub fn forget_all_but(&mut self, rules: &Rules, kept: Mask) {
        let slots = self.slots;
        self.singles &= kept;
        self.promises.retain(|promise| promise.slots() & kept != 0);
        for (order, len) in rules.tables() {
            let table = self.table_mut(rules, order);
            with_stem_len!(E = len, {
                for_each_stem::<E>(slots, |at, stem| {
                    if !stem.iter().any(|&slot| has(kept, slot)) {
                        table[at] &= kept;
                    }
                })
            });
        }
    }

    /// Given that the next entry goes above the `active` slots, forbids the tuples with an active top
    /// that every such entry would. Returns whether that was news, or `None` if no such entry can come.
    pub fn expect_entry_above(&mut self, rules: &Rules, active: Range<usize>) -> Option<bool> {
        if active.end == 0 {
            return Some(false);
        }
        let waiting = (0..active.end)
            .fold(0, |all, low| all | self.forbidden_pairs(rules, rules.falling, low));
        let open = span(active.end..self.slots) & !waiting;
        if open == 0 {
            return None;
        }
        let mut is_news = false;
        for (order, len) in rules.tables() {
            with_stem_len!(E = len, is_news |= self.foresee::<E>(rules, order, &active, open));
        }
        Some(is_news)
    }

    fn foresee<const E: usize>(
        &mut self,
        rules: &Rules,
        order: usize,
        active: &Range<usize>,
        open: Mask,
    ) -> bool {
        let is_spent = rules.tails.iter().any(|&(pattern, tail)| {
            (tail.order, tail.rank, self.budgets[pattern]) == (order, E + 1, 0)
        });
        let longer = rules.orders[order].longer.iter().find(|&&(_, rank)| rank == E + 1);
        let longer = longer.map(|&(longer, _)| rules.table(longer, self.slots).start);
        if !is_spent && longer.is_none() {
            return false;
        }
        let (own, mut news) = (rules.table(order, self.slots).start, 0);
        for_each_stem::<E>(active.end, |at, stem| {
            let tops = stem[E - 1].max(active.start)..active.end;
            let is_forbidden = |top: &usize| {
                longer
                    .is_some_and(|longer| self.rows[longer + at + place_of(E, *top)] & open == open)
            };
            let forbidden = match is_spent {
                true => span(tops),
                false => tops.filter(is_forbidden).fold(0, |all, top| all | 1 << top),
            };
            news |= forbidden & !self.rows[own + at];
            self.rows[own + at] |= forbidden;
        });
        news != 0
    }
}
