//! Forbids what can no longer happen, so that states with the same futures merge.
//!
//! Every rule treats alike slots alike, and what it infers on stand-ins holds for their whole run.

use super::alike::{edges, whole_runs};
use super::rules::{LONE, Order, Rules};
use super::state::{Promise, State};
use super::tuples::{
    MAX_TUPLE, Mask, bit, for_each_stem, has, place, slots_in, span, with_stem_len,
};

impl State {
    /// Caps the tables and trims the promises. Returns whether there may be a future.
    pub fn cap(&mut self, rules: &Rules) -> bool {
        self.cap_tables(rules, 0) && self.trim_promises(rules, Mask::MAX)
    }

    /// The same, keeping every run of alike slots whole. Each of the `vague` slots may stand for many.
    pub fn cap_runs(&mut self, rules: &Rules, vague: Mask) -> bool {
        self.cap_tables(rules, vague)
            && (self.promises.is_empty() || {
                let breaks = self.breaks(rules) | edges(vague);
                self.trim_promises(rules, breaks)
            })
    }

    fn cap_tables(&mut self, rules: &Rules, vague: Mask) -> bool {
        if !self.mark_singles(rules) {
            return false;
        }
        for (at, order) in rules.orders.iter().enumerate().skip(1) {
            with_stem_len!(E = order.len, self.cap_table::<E>(rules, at, order));
            if order.len == 2 {
                close_under_waiting(self.table_mut(rules, at));
            }
        }
        // Two slots get their entries in one order or the other.
        let is_stuck = |low| self.forbidden_both_ways(rules, low) & !bit(low) != 0;
        let is_stuck = rules.rising.and(rules.falling).is_some() && (0..self.slots).any(is_stuck);
        !is_stuck && self.settle_lone_promises(vague)
    }

    fn forbidden_both_ways(&self, rules: &Rules, low: usize) -> Mask {
        self.forbidden_pairs(rules, rules.rising, low)
            & self.forbidden_pairs(rules, rules.falling, low)
    }

    /// A slot is single if two entries can come in neither order, or if a promise has no more for it.
    fn mark_singles(&mut self, rules: &Rules) -> bool {
        if rules.rising.and(rules.falling).is_some() {
            for slot in 0..self.slots {
                self.singles |= self.forbidden_both_ways(rules, slot) & bit(slot);
            }
        }
        for lone in self.promises.iter().filter(|promise| promise.order == LONE) {
            match lone.letters[0].count_ones().cmp(&lone.count.into()) {
                std::cmp::Ordering::Greater => return false,
                std::cmp::Ordering::Equal => self.singles |= lone.letters[0],
                std::cmp::Ordering::Less => {}
            }
        }
        true
    }

    /// A single slot accounts for one entry of a promise, and so leaves it.
    fn settle_lone_promises(&mut self, vague: Mask) -> bool {
        let (known, mut can_be_kept) = (self.singles & !vague, true);
        self.promises.retain_mut(|promise| {
            if promise.order == LONE {
                promise.count -= (promise.letters[0] & known).count_ones() as u8;
                promise.letters[0] &= !known;
                can_be_kept &= promise.count == 0 || promise.letters[0] != 0;
            }
            promise.count > 0
        });
        can_be_kept
    }

    /// Forbids the tuples that hold a forbidden one, a single slot twice, or a pattern with no budget.
    fn cap_table<const E: usize>(&mut self, rules: &Rules, at: usize, order: &Order) {
        let (slots, singles, own) = (self.slots, self.singles, rules.table(at, self.slots));
        let (shorter, table) = self.rows[..own.end].split_at_mut(own.start);
        let is_spent = order.held_patterns.iter().any(|&pattern| self.budgets[pattern] == 0);
        if is_spent || singles != 0 {
            for_each_stem::<E>(slots, |at, stem| {
                let doubles = (1..E).any(|i| stem[i] == stem[i - 1] && has(singles, stem[i]));
                let tops = if is_spent || doubles { Mask::MAX } else { singles & bit(stem[E - 1]) };
                table[at] |= tops & span(stem[E - 1]..slots);
            });
        }
        for (inner, ranks) in &order.held {
            let inner = &shorter[rules.table(*inner, slots)];
            let (&top_rank, stem_ranks) = ranks.split_last().expect("an order has letters");
            for_each_stem::<E>(slots, |at, stem| {
                let row = match *stem_ranks {
                    [rank] => inner[stem[rank]],
                    _ => inner[place(stem_ranks.iter().map(|&rank| stem[rank]))],
                };
                let tops = stem.get(top_rank).map_or(row, |&top| (row >> top & 1).wrapping_neg());
                table[at] |= tops & span(stem[E - 1]..slots);
            });
        }
    }

    /// Cuts each letter's slots down to the runs that some allowed tuple has it in.
    fn trim_promises(&mut self, rules: &Rules, breaks: Mask) -> bool {
        for at in 0..self.promises.len() {
            let promise = self.promises[at];
            if promise.order != LONE {
                let len = rules.orders[promise.order].len;
                let used = with_stem_len!(E = len, self.used_slots::<E>(rules, &promise));
                if used[0] == 0 {
                    return false;
                }
                self.promises[at].letters = used.map(|used| whole_runs(used, breaks));
            }
        }
        // Two promises about the same tuples are one condition, or cannot both be kept.
        self.promises.sort_unstable();
        self.promises.dedup();
        let tuples = |promise: &Promise| (promise.order, promise.letters);
        self.promises.windows(2).all(|pair| tuples(&pair[0]) != tuples(&pair[1]))
    }

    fn used_slots<const E: usize>(&self, rules: &Rules, promise: &Promise) -> [Mask; MAX_TUPLE] {
        let (table, mut used) = (self.table(rules, promise.order), [0; MAX_TUPLE]);
        for_each_stem::<E>(self.slots, |at, stem| {
            let tops = promise.letters[E] & !table[at] & span(stem[E - 1]..self.slots);
            if tops != 0 && promise.takes(stem) {
                (0..E).for_each(|rank| used[rank] |= bit(stem[rank]));
                used[E] |= tops;
            }
        });
        used
    }
}

/// A forbidden pair of two slots makes one wait until the other is full, and waiting is transitive.
fn close_under_waiting(pairs: &mut [Mask]) {
    for low in (0..pairs.len()).rev() {
        let mut middles = pairs[low] & !bit(low);
        // What a middle slot brings is already closed.
        while let Some(middle) = slots_in(middles).next() {
            pairs[low] |= pairs[middle];
            middles &= !(pairs[middle] | bit(middle));
        }
    }
}
