//! Runs of alike slots.
//!
//! Two neighbours are *alike* if putting one for the other changes nothing, in any tuple that does
//! not have both. Then a tuple's bit depends only on the runs of its slots and on which are equal.

use super::rules::Rules;
use super::state::State;
use super::tuples::{Mask, bit, for_each_stem, has, place_of, slots_in, span, with_stem_len};
use std::ops::Range;

/// The slots that are in the set while the next one is not, or the other way round.
pub fn edges(set: Mask) -> Mask {
    set ^ set >> 1
}

/// The runs within `slots`, where each of the `breaks` ends one.
pub fn runs(breaks: Mask, slots: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    let all = span(slots.clone());
    let mut start = slots.start;
    slots_in((breaks | edges(all)) & all)
        .map(move |last| std::mem::replace(&mut start, last + 1)..last + 1)
}

/// The runs that meet the set.
pub fn whole_runs(mut set: Mask, breaks: Mask) -> Mask {
    loop {
        let grown = set | (set & !breaks) << 1 | set >> 1 & !breaks;
        if grown == set {
            return set;
        }
        set = grown;
    }
}

impl State {
    /// The last slot of each run.
    pub fn breaks(&self, rules: &Rules) -> Mask {
        let mut breaks = edges(span(0..self.slots)) | edges(self.singles);
        for promise in &self.promises {
            promise.letters.iter().for_each(|&letter| breaks |= edges(letter));
        }
        for (order, len) in rules.tables() {
            let table = self.table(rules, order);
            with_stem_len!(E = len, add_breaks::<E>(table, self.slots, &mut breaks));
        }
        breaks
    }
}

fn add_breaks<const E: usize>(table: &[Mask], slots: usize, breaks: &mut Mask) {
    let mut found = *breaks;
    for_each_stem::<E>(slots, |at, stem| {
        let (row, last) = (table[at], stem[E - 1]);
        found |= edges(row) & span(last + 1..slots);
        // Raise each slot of the stem by one, with all its repeats.
        let mut raised = at;
        for i in 0..E {
            let slot = stem[i];
            raised += place_of(i, slot + 1) - place_of(i, slot);
            let next = stem.get(i + 1).copied();
            if next == Some(slot) {
                continue;
            }
            if !has(found, slot) && next != Some(slot + 1) {
                // A top that repeats the slot goes with it, and one in the next slot says nothing.
                let expected = match next {
                    Some(_) => row,
                    None => row & !(3 << slot) | (row & bit(slot)) << 1,
                };
                found |= Mask::from(table[raised] != expected) << slot;
            }
            raised = at;
        }
    });
    *breaks = found;
}
