//! Whether the slots of a state by value can get any values at all.
//!
//! Take one future entry from each slot. A forbidden pair says that one of two has at most the value of the
//! other, or that they differ. There is no future if some that must differ are each at most the other.

use super::endings::{Endings, Link};
use super::state::{State, TOP};
use crate::promises::{MAX_SLOTS, Mask, bit, slots_in, span};

/// Each has a set for each slot. After the slots comes the current value, which is compared like one.
#[derive(Default)]
pub struct Comparisons {
    /// Those whose value is at least its own.
    at_least: Vec<Mask>,
    /// Those after it whose value is another.
    different: Vec<Mask>,
}

impl Comparisons {
    /// A state with more slots than a set can hold passes.
    pub fn are_consistent(&mut self, state: &State, endings: &Endings) -> bool {
        // The slots under the mark get a lesser value. Then the top gets entries too, down to the least value of all.
        let has_top = state.slots.last() == Some(&TOP);
        let current = state.slots.len() - usize::from(has_top && state.mark == 0);
        if current >= MAX_SLOTS {
            return true;
        }
        if has_top && leaves_no_value(state, endings) {
            return false;
        }
        let mut bounded = self.read(state, current, endings);
        if bounded == 0 {
            return true;
        }
        if has_top && state.mark > 0 {
            self.at_least[current - 1] |= span(0..current);
            self.different[current - 1] |= bit(current);
            bounded |= bit(current - 1);
        }
        self.different[..state.mark].iter_mut().for_each(|others| *others |= bit(current));
        if bounded & bit(current) != 0 {
            self.at_least[..current].iter_mut().for_each(|others| *others |= bit(current));
            bounded = span(0..current + 1);
        }
        // Warshall's closure, among those that can lie on a cycle.
        for via in slots_in(bounded) {
            let onward = self.at_least[via];
            for others in &mut self.at_least {
                *others |= onward & (*others >> via & 1).wrapping_neg();
            }
        }
        slots_in(bounded).all(|slot| {
            let mut suspects = slots_in(self.at_least[slot] & self.different[slot]);
            suspects.all(|other| self.at_least[other] & bit(slot) == 0)
        })
    }

    /// Takes in the forbidden letters and pairs among the slots before the `current` value. Returns those whose
    /// value is then at most another's.
    fn read(&mut self, state: &State, current: usize, endings: &Endings) -> Mask {
        for sets in [&mut self.at_least, &mut self.different] {
            sets.clear();
            sets.resize(current + 1, 0);
        }
        let (slots, mut bounded) = (span(0..current), 0);
        for condition in state.conditions.iter().filter(|own| own.promise == 0) {
            let among = |rank: u8| span(condition.slots(rank.into())) & slots;
            match endings.all[usize::from(condition.ending)].letters[..] {
                [(_, Link::Any | Link::Less)] => {
                    self.at_least[current] |= among(0);
                    bounded |= bit(current);
                }
                [(first, first_link @ (Link::Any | Link::Less)), (second, link)] => {
                    let sure = if first_link == Link::Less { span(0..state.mark) } else { slots };
                    let (firsts, seconds) = (among(first) & sure, among(second));
                    let sets =
                        if link == Link::Less { &mut self.at_least } else { &mut self.different };
                    for slot in slots_in(firsts) {
                        sets[slot] |= seconds
                            & if first < second { !span(0..slot + 1) } else { span(0..slot) };
                    }
                    bounded |= if link == Link::Less { firsts } else { 0 };
                }
                [_] | [_, _] => {}
                _ => break,
            }
        }
        bounded
    }
}

/// The top has a position for each lesser value. Whether those must all differ, from each other and from one more
/// that gets a lesser value: one under the mark, or one of two that differ.
fn leaves_no_value(state: &State, endings: &Endings) -> bool {
    let top = state.slots.len() - 1;
    state.conditions.iter().filter(|own| own.promise == 0 && own.slots(0).contains(&top)).any(
        |own| {
            let lowest = own.slots(0).start;
            match endings.all[usize::from(own.ending)].letters[..] {
                [(_, Link::Any), (_, Link::Same)] => lowest < state.mark || lowest + 1 < top,
                [(_, Link::Less), (_, Link::Same)] => lowest < state.mark,
                _ => false,
            }
        },
    )
}
