//! Sorts the slots of a state by position, where no pattern has two different letters. docs/methods/word-states.md says why
//! that changes no count.

use super::endings::Endings;
use super::state::{Condition, State, TOP};
use crate::order::Ordered;
use itertools::Itertools;

/// Returns the new place of each slot, or nothing if the conditions cannot all hold. No slot passes the mark or the top.
pub fn sort(state: &mut State, endings: &Endings) -> Option<Vec<usize>> {
    let alone: Vec<State> =
        (0..state.slots.len()).map(|slot| alone(state, slot, endings)).collect::<Option<_>>()?;
    let rank = |&slot: &usize| {
        let conditions = alone[slot].conditions.iter().map(|own| (own.ending, own.promise));
        (state.slots[slot] == TOP, slot >= state.mark, state.slots[slot], conditions.collect_vec())
    };
    let order = (0..alone.len()).ordered_by_key(rank).collect_vec();
    let mut places = vec![0; order.len()];
    state.conditions.clear();
    for (place, &slot) in order.iter().enumerate() {
        (places[slot], state.slots[place]) = (place, alone[slot].slots[0]);
        let moved = |own: &Condition| own.with_slots(1, |_, _| place..place + 1);
        state.conditions.extend(alone[slot].conditions.iter().map(moved));
    }
    endings.simplify(state).then_some(places)
}

/// One slot with its conditions. Each has one rank, and a promise has only one slot.
fn alone(state: &State, slot: usize, endings: &Endings) -> Option<State> {
    let own = state.conditions.iter().filter(|own| own.slots(0).contains(&slot));
    let conditions = own.map(|own| own.with_slots(1, |_, _| 0..1)).collect();
    let mut alone = State { slots: vec![state.slots[slot]], conditions, ..State::default() };
    endings.simplify(&mut alone).then_some(alone)
}
