//! A stronger normal form, for states that are few and are used many times: the tuples that are forbidden to one
//! ending are written as their maximal conditions. Those are found by consensus, like prime implicants.

use super::endings::Endings;
use super::state::{Condition, State};

/// With more conditions for one ending, it leaves them as they are.
const MOST_CONDITIONS: usize = 200;

impl Endings {
    /// For a state in its normal form. Returns whether its conditions can all hold.
    pub fn make_maximal(&self, state: &mut State) -> bool {
        let mut later = 0;
        while let Some(&Condition { ending, .. }) =
            state.conditions.iter().find(|own| own.promise == 0 && own.ending >= later)
        {
            later = ending + 1;
            let is_own = |own: &Condition| own.promise == 0 && own.ending == ending;
            let (own, implied): (Vec<_>, _) = (
                state.conditions.iter().copied().filter(is_own).collect(),
                self.implied(ending, state),
            );
            if own.len() + implied.len() == 1 {
                continue;
            }
            let Some(implied) = self.maximal(Vec::new(), implied, state) else { continue };
            let Some(all) = self.maximal(implied.clone(), own, state) else { continue };
            let is_news = |new: &Condition| !implied.iter().any(|old| new.is_inside(old));
            state.conditions.retain(|old| !is_own(old));
            state.conditions.extend(all.into_iter().filter(is_news));
            if !self.simplify(state) {
                return false;
            }
        }
        true
    }

    /// Some of the tuples that each of two lists forbids.
    pub fn forbidden_by_both(
        &self,
        a: &[Condition],
        b: &[Condition],
        state: &State,
    ) -> Vec<Condition> {
        let mut shared: Vec<Condition> = Vec::new();
        for (a, b) in itertools::iproduct!(a, b) {
            let both = match a.ending == b.ending {
                true => self.tightened(a.intersection(b, self.ranks(a.ending)), state),
                false if self.holds(a, b) => Some(*a),
                false => self.holds(b, a).then_some(*b),
            };
            let is_known = |new: &Condition| shared.iter().any(|old| self.holds(new, old));
            shared.extend(both.filter(|new| !is_known(new)));
        }
        shared
    }

    /// The tuples with this ending that hold a forbidden one with another.
    fn implied(&self, ending: u16, state: &State) -> Vec<Condition> {
        let mut implied = Vec::new();
        for other in state.conditions.iter().filter(|own| own.promise == 0 && own.ending != ending)
        {
            for embedding in self.embeddings(ending, other.ending) {
                let mut new = Condition::anywhere(ending, self.ranks(ending), state.slots.len());
                for (rank, &own) in embedding[..self.ranks(other.ending)].iter().enumerate() {
                    new.set_slots(own.into(), other.slots(rank));
                }
                implied.extend(self.tightened(new, state));
            }
        }
        implied
    }

    /// The maximal conditions within the union of some that are maximal among themselves, and some others.
    fn maximal(
        &self,
        mut found: Vec<Condition>,
        mut waiting: Vec<Condition>,
        state: &State,
    ) -> Option<Vec<Condition>> {
        while let Some(new) = waiting.pop() {
            if found.iter().any(|old| new.is_inside(old)) {
                continue;
            }
            found.retain(|old| !old.is_inside(&new));
            let loose = self.loosened(&new, state);
            for old in &found {
                let other = self.loosened(old, state);
                let ranks = self.ranks(new.ending);
                let each = (0..ranks).filter_map(|rank| loose.consensus(&other, rank, ranks));
                waiting.extend(each.filter_map(|both| self.tightened(both, state)));
            }
            found.push(Condition { is_changed: true, ..new });
            if found.len() > MOST_CONDITIONS {
                return None;
            }
        }
        Some(found)
    }
}
