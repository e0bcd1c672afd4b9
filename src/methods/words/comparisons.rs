//! Whether the slots of a state by value can get any values at all.
//!
//! Take one future entry from each slot. A forbidden pair says that one of two has at most the value of the
//! other, or that they differ. There is no future if some that must differ are each at most the other.

use super::endings::{Endings, Link};
use super::state::{MAX_SLOTS, State, TOP, bits};

/// The current value is compared like one more slot.
const CURRENT: usize = MAX_SLOTS;

/// For each slot, two sets of slots.
#[derive(Default)]
pub struct Comparisons {
    /// Those whose value is at least its own.
    at_least: Vec<u128>,
    /// Those over it whose value is another.
    different: Vec<u128>,
}

impl Comparisons {
    pub fn are_consistent(&mut self, state: &State, endings: &Endings) -> bool {
        // The slots under the mark get a lesser value. So the top does too, down to the least value of all.
        let has_top = state.slots.last() == Some(&TOP);
        let slots = state.slots.len() - usize::from(has_top && state.mark == 0);
        let Some(current) = self.read(state, slots, endings) else { return true };
        if has_top && state.mark > 0 {
            self.at_least[slots - 1] |= bits(0..slots);
            self.different[slots - 1] |= 1 << CURRENT;
        }
        for slot in 0..slots {
            self.at_least[slot] |= 1 << CURRENT;
            self.different[slot] |= u128::from(slot < state.mark) << CURRENT;
        }
        // Warshall's closure. The current value's own row comes last.
        self.at_least.push(current);
        let place = |row: usize| if row == slots { CURRENT } else { row };
        for via in 0..=slots {
            let onward = self.at_least[via];
            for row in self.at_least.iter_mut().filter(|row| **row >> place(via) & 1 == 1) {
                *row |= onward;
            }
        }
        (0..slots).all(|slot| {
            let suspects = self.at_least[slot] & self.different[slot];
            let is_equal =
                |row: usize| suspects >> place(row) & 1 == 1 && self.at_least[row] >> slot & 1 == 1;
            suspects == 0 || !(slot + 1..=slots).any(is_equal)
        })
    }

    /// Takes in the forbidden letters and pairs among the first so many slots. Returns those that must have the
    /// current value, or nothing if no slot is bounded by another.
    fn read(&mut self, state: &State, slots: usize, endings: &Endings) -> Option<u128> {
        for rows in [&mut self.at_least, &mut self.different] {
            rows.clear();
            rows.resize(slots, 0);
        }
        let (mut current, mut has_bounds) = (0, false);
        for condition in state.conditions.iter().filter(|own| own.promise == 0) {
            let among = |rank: u8| {
                let own = condition.slots(rank.into());
                own.start..own.end.min(slots)
            };
            match endings.all[usize::from(condition.ending)].letters[..] {
                [(_, Link::Any | Link::Less)] => {
                    (current, has_bounds) = (current | bits(among(0)), true)
                }
                [(first, first_link @ (Link::Any | Link::Less)), (second, link)] => {
                    let end = if first_link == Link::Less { state.mark } else { slots };
                    let rows =
                        if link == Link::Less { &mut self.at_least } else { &mut self.different };
                    for slot in among(first).take_while(|&slot| slot < end) {
                        let side = if first < second { slot + 1..slots } else { 0..slot };
                        rows[slot] |= bits(among(second)) & bits(side);
                    }
                    has_bounds |= link == Link::Less;
                }
                [_] | [_, _] => {}
                _ => break,
            }
        }
        has_bounds.then_some(current)
    }
}
