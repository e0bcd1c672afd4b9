//! A state's normal form, and the states that have no future.

use super::endings::{Ban, Endings, Kinship, Link};
use super::state::{Condition, Slot, State, TOP, bits, needs_entry};
use std::ops::Range;

impl Endings {
    /// Brings a state to its normal form, from the conditions that have changed. Returns whether they can all hold.
    pub fn simplify(&self, state: &mut State) -> bool {
        let State { slots, mark, conditions, changed, .. } = state;
        // The others are in order, and none of them makes another needless.
        changed.clear();
        let Some(first) = conditions.iter().position(|own| own.is_changed) else { return true };
        let mut kept = first;
        for at in first..conditions.len() {
            if conditions[at].is_changed {
                changed.push(conditions[at]);
            } else {
                (conditions[kept], kept) = (conditions[at], kept + 1);
            }
        }
        conditions.truncate(kept);
        changed.iter().all(|&condition| {
            let mut condition = Condition { is_changed: false, ..condition };
            match self.tighten(&mut condition, slots, *mark) {
                true => self.insert(self.widened(condition, conditions), conditions),
                false => condition.promise == 0,
            }
        })
    }

    #[inline(always)]
    fn tighten(&self, condition: &mut Condition, slots: &[Slot], mark: usize) -> bool {
        let ending = &self.all[usize::from(condition.ending)];
        if ending.first_link == Link::Same {
            // The current value's entries come from the mark on, and not in the top.
            let end = slots.len() - usize::from(slots.last() == Some(&TOP));
            for &(rank, _) in ending.letters.iter().take_while(|letter| letter.1 == Link::Same) {
                let own = condition.slots(rank.into());
                condition.set_slots(rank.into(), own.start.max(mark)..own.end.min(end));
            }
        }
        condition.tighten(ending.ranks, slots)
    }

    /// Nothing if it has no tuple.
    pub fn tightened(&self, mut condition: Condition, state: &State) -> Option<Condition> {
        self.tighten(&mut condition, &state.slots, state.mark).then_some(condition)
    }

    pub fn loosened(&self, condition: &Condition, state: &State) -> Condition {
        condition.loosened(self.ranks(condition.ending), &state.slots)
    }

    /// The places between slots at which some condition has a bound of its own.
    pub fn bounds(&self, state: &State) -> u128 {
        let mut bounds = 0;
        for condition in &state.conditions {
            let loose = self.loosened(condition, state);
            for Range { start, end } in (0..self.ranks(loose.ending)).map(|rank| loose.slots(rank))
            {
                bounds |= 1 << start | 1 << end;
            }
        }
        bounds
    }

    /// The same state on other slots, where each of those bounds has a new place. Returns whether the conditions
    /// can all hold.
    pub fn remap(
        &self,
        state: &mut State,
        slots: Vec<Slot>,
        place: impl Fn(usize) -> usize,
    ) -> bool {
        for condition in &mut state.conditions {
            let ranks = self.ranks(condition.ending);
            let loose = condition.loosened(ranks, &state.slots);
            *condition = loose.with_slots(ranks, |_, own| place(own.start)..place(own.end));
        }
        (state.slots, state.mark) = (slots, place(state.mark));
        self.simplify(state)
    }

    /// A forbidden letter takes in the slots of those that it touches.
    #[inline(always)]
    fn widened(&self, mut new: Condition, conditions: &[Condition]) -> Condition {
        if new.promise == 0 && self.all[usize::from(new.ending)].rest.is_none() {
            let ending = new.ending;
            for old in conditions.iter().take_while(|old| old.ending <= ending) {
                if old.ending == ending
                    && old.promise == 0
                    && old.starts <= new.ends
                    && new.starts <= old.ends
                {
                    (new.starts, new.ends) = (new.starts.min(old.starts), new.ends.max(old.ends));
                }
            }
        }
        new
    }

    /// Whether every tuple of a condition holds one of the other's.
    #[inline(always)]
    pub fn holds(&self, condition: &Condition, other: &Condition) -> bool {
        let ranks = self.ranks(other.ending);
        let mut embeddings = self.embeddings(condition.ending, other.ending).iter();
        embeddings.any(|embedding| condition.lies_within(other, ranks, embedding))
    }

    /// Adds a condition to some in their normal form. Returns whether they can all hold.
    #[inline(always)]
    fn insert(&self, new: Condition, conditions: &mut Vec<Condition>) -> bool {
        let (kinships, mut place, mut has_needless) = (self.kinships(new.ending), 0, false);
        for old in conditions.iter_mut() {
            let Kinship { holds, is_held, is_aligned } = kinships[usize::from(old.ending)];
            let (holds, is_held) = match is_aligned {
                true => (holds & new.is_inside(old), is_held & old.is_inside(&new)),
                false => (holds && self.holds(&new, old), is_held && self.holds(old, &new)),
            };
            if holds | is_held {
                if old.place() == new.place() {
                    return old.promise == new.promise;
                } else if holds && old.promise == 0 {
                    return new.promise == 0;
                } else if is_held && new.promise == 0 {
                    if old.promise > 0 {
                        return false;
                    }
                    (old.is_changed, has_needless) = (true, true);
                }
            }
            let ((ending, bounds), (new_ending, new_bounds)) = (old.place(), new.place());
            place += usize::from(
                (ending < new_ending) | ((ending == new_ending) & (bounds < new_bounds)),
            );
        }
        let mut carried = new;
        conditions[place..].iter_mut().for_each(|later| std::mem::swap(later, &mut carried));
        conditions.push(carried);
        if has_needless {
            conditions.retain(|old| !old.is_changed);
        }
        true
    }

    fn with_bans<'a>(&self, state: &'a State) -> impl Iterator<Item = &'a Condition> {
        state
            .conditions
            .iter()
            .take_while(|own| own.ending < self.bans)
            .filter(|own| own.promise == 0)
    }

    /// The forbidden letters or pairs of one kind.
    pub fn bans<'a>(&'a self, state: &'a State, ban: Ban) -> impl Iterator<Item = &'a Condition> {
        self.with_bans(state).filter(move |own| self.all[usize::from(own.ending)].ban == ban)
    }

    /// Whether the slots can get their entries in some order, as far as forbidden letters and pairs tell.
    pub fn can_be_filled(&self, state: &State) -> bool {
        let mut directions = [false; 2];
        for condition in self.with_bans(state) {
            let Range { start, end } = condition.slots(0);
            match self.all[usize::from(condition.ending)].ban {
                Ban::Entry if state.needs_entry_in(start..end) => return false,
                Ban::LesserEntry if state.needs_entry_in(start..end.min(state.mark)) => {
                    return false;
                }
                Ban::Rise => directions[0] = true,
                Ban::Fall => directions[1] = true,
                _ => {}
            }
        }
        directions != [true; 2] || self.has_no_cycle(state)
    }

    /// A forbidden pair makes a slot wait until others are full.
    fn has_no_cycle(&self, state: &State) -> bool {
        let waits_of = |slot: usize| {
            let mut waits = 0;
            for condition in self.with_bans(state) {
                match self.all[usize::from(condition.ending)].ban {
                    Ban::Rise if condition.slots(0).contains(&slot) => {
                        waits |= bits(condition.slots(1)) & !bits(0..slot + 1)
                    }
                    Ban::Fall if condition.slots(1).contains(&slot) => {
                        waits |= bits(condition.slots(0)) & bits(0..slot)
                    }
                    _ => {}
                }
            }
            waits
        };
        let needy = (0..state.slots.len()).filter(|&slot| needs_entry(state.slots[slot]));
        let mut waiting: Vec<(u128, u128)> =
            needy.map(|slot| (1 << slot, waits_of(slot))).collect();
        let mut unfilled = waiting.iter().fold(0, |all, (slot, _)| all | slot);
        loop {
            let before = unfilled;
            waiting.retain(|&(slot, waits)| {
                unfilled ^= if waits & unfilled == 0 { slot } else { 0 };
                unfilled & slot != 0
            });
            if unfilled == 0 || unfilled == before {
                return unfilled == 0;
            }
        }
    }
}
