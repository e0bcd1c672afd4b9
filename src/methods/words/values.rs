//! The reading by value: the greatest value's entries come first, and the slots are positions, from right to left.
//!
//! A value's entries come in the order of the slots, so those under the mark are too late for it.

use super::endings::{Letters, Link};
use super::labels::Label;
use super::reading::{MoveSpace, Reading, Space};
use super::rules::{self, Rules, Sharing};
use super::state::{Condition, GAP, Stage, State, TOP};
use crate::eval::{KeyWriter, Layered, Sink, Workspace};
use crate::order::Ordered;
use crate::perm::{Mesh, Object};
use crate::query::Job;
use std::cmp::Reverse;
use std::ops::Range;

pub struct ByValue {
    pub rules: Rules,
    /// If not, each value opens one more position, and the top holds the others.
    has_gaps: bool,
}

fn read(mesh: &Mesh) -> Letters {
    let values: Vec<usize> = mesh.letters().into_iter().rev().collect();
    let places: Vec<usize> =
        (0..values.len()).ordered_by_key(|&place| Reverse(values[place])).collect();
    let link = |at: usize| match at.checked_sub(1) {
        None => Link::Any,
        Some(before) if values[places[before]] == values[places[at]] => Link::Same,
        Some(_) => Link::Less,
    };
    places.iter().enumerate().map(|(at, &place)| (place as u8, link(at))).collect()
}

impl ByValue {
    pub fn new(job: &Job, n: usize) -> Self {
        let has_gaps = job.object != Object::InversionSequences;
        Self {
            rules: Rules::new(
                job,
                n,
                rules::tallies(job, n),
                read,
                if has_gaps { GAP } else { 1 },
                !has_gaps,
            ),
            has_gaps,
        }
    }

    /// Returns whether the conditions can all hold.
    fn move_mark(&self, state: &mut State, mark: usize) -> bool {
        state.mark = mark;
        for condition in &mut state.conditions {
            condition.is_changed |=
                self.rules.endings.all[usize::from(condition.ending)].first_link == Link::Same;
        }
        self.rules.endings.simplify(state)
    }

    /// Returns whether the promises about the value before are kept.
    fn go_to_next_value(&self, state: &mut State) -> bool {
        if !self.move_mark(state, state.slots.len()) {
            return false;
        }
        for condition in &mut state.conditions {
            let unlinked = self.rules.endings.all[usize::from(condition.ending)].unlinked;
            condition.is_changed = std::mem::replace(&mut condition.ending, unlinked) != unlinked;
        }
        (state.stage, state.mark) = (Stage::Whole, 0);
        self.rules.endings.simplify(state)
    }

    /// Moves the mark past the slots that cannot take the current value. Returns whether the conditions can all hold.
    fn skip_closed_slots(&self, state: &mut State) -> bool {
        let is_closing = |own: &&Condition| {
            let ending = &self.rules.endings.all[usize::from(own.ending)];
            (ending.rest, ending.first_link, own.promise) == (None, Link::Same, 0)
                && own.slots(0).start == state.mark
        };
        let end = state.conditions.iter().find(is_closing).map(|own| own.slots(0).end);
        end.is_none_or(|end| self.move_mark(state, end))
    }

    /// The moves with an entry that fills a single slot.
    fn fill(
        &self,
        from: &mut State,
        slot: usize,
        left: usize,
        sharing: &mut Sharing,
        visit: &mut impl FnMut(&mut State, Label, usize),
    ) {
        let rules = &self.rules;
        if !self.move_mark(from, slot) {
            return;
        }
        rules.enter(from, slot, sharing, &mut |state, cells| {
            state.replace(slot, &[]);
            let is_value_full = rules.object.copies().is_some() && state.counter == 0;
            let move_on =
                if is_value_full { Self::go_to_next_value } else { Self::skip_closed_slots };
            if rules.endings.simplify(state)
                && move_on(self, state)
                && rules.may_go_on(state, 1, left)
            {
                visit(state, 0, cells);
            }
        });
    }

    /// One more entry, with the value of the last or with the next.
    fn enter_gaps(
        &self,
        from: &mut State,
        gaps: Range<usize>,
        left: usize,
        (split, sharing): (&mut State, &mut Sharing),
        visit: &mut impl FnMut(&mut State, Label, usize),
    ) {
        let (rules, counter) = (&self.rules, from.counter);
        for is_same in [true, false] {
            let (is_due, counter) = match (rules.object.copies(), rules.alphabet(rules.n)) {
                (Some(_), _) if is_same => (counter > 0, counter.saturating_sub(1)),
                (Some(copies), _) => (counter == 0, copies - 1),
                _ if is_same => (from.stage != Stage::Start, counter),
                (_, Some(letters)) => (counter < letters, counter + 1),
                _ => (true, 0),
            };
            if !is_due || !(is_same || self.go_to_next_value(from)) {
                continue;
            }
            let gaps = gaps.start.max(from.mark)..gaps.end;
            for (gap, under, over) in itertools::iproduct!(gaps, 0..2, 0..2) {
                if from.slots.len() + under + over <= left + 1 {
                    split.copy_from(from);
                    split.counter = counter;
                    split.replace(gap, &[GAP, 1, GAP][1 - under..2 + over]);
                    self.fill(split, gap + under, left, sharing, visit);
                }
            }
        }
    }

    /// A position from the mark on gets the current value. Or, as a move in the top, the next value opens one more.
    fn enter_positions(
        &self,
        from: &mut State,
        slots: Range<usize>,
        left: usize,
        (split, sharing): (&mut State, &mut Sharing),
        visit: &mut impl FnMut(&mut State, Label, usize),
    ) {
        let top = from.slots.len() - 1;
        for position in slots.start.max(from.mark)..slots.end.min(top) {
            split.copy_from(from);
            self.fill(split, position, left, sharing, visit);
        }
        if slots.contains(&top) && self.go_to_next_value(from) {
            from.replace(top, &[1, TOP]);
            if self.rules.endings.simplify(from) && self.rules.may_go_on(from, 1, left) {
                visit(from, 0, 0);
            }
        }
    }
}

impl Reading for ByValue {
    fn rules(&self) -> &Rules {
        &self.rules
    }

    /// An inversion sequence has a layer for each entry and for each value.
    fn last_layer(&self, n: usize) -> usize {
        if self.has_gaps { self.rules.object.length(n) } else { 2 * n }
    }

    fn first_state(&self, layers: usize) -> State {
        let slot = if self.has_gaps { GAP } else { TOP };
        self.rules.start(Vec::from_iter((layers > 0).then_some(slot)), 0)
    }

    fn moves(
        &self,
        from: &mut State,
        slots: Range<usize>,
        left: usize,
        MoveSpace { split, sharing, comparisons }: &mut MoveSpace,
        visit: &mut impl FnMut(&mut State, Label, usize),
    ) {
        let visit = &mut |state: &mut State, label, cells| {
            if comparisons.are_consistent(state, &self.rules.endings) {
                visit(state, label, cells);
            }
        };
        if self.has_gaps {
            self.enter_gaps(from, slots, left, (split, sharing), visit);
        } else {
            self.enter_positions(from, slots, left, (split, sharing), visit);
        }
    }
}

impl Layered for ByValue {
    fn layers(&self, n: usize) -> usize {
        self.last_layer(n)
    }

    fn start(&self, left: usize) -> Vec<u64> {
        self.rules.keys.write(&self.first_state(left), &mut KeyWriter::default()).into()
    }

    fn fan_out(&self, left: usize) -> u128 {
        self.rules.fan_out(left)
    }

    fn expand(&self, left: usize, keys: &[&[u64]], space: &mut Workspace, sink: &mut Sink) {
        let (rules, Space { from, moves, key: writer, .. }) = (&self.rules, space.get());
        rules.prepare(&mut moves.sharing, left - 1);
        let length = rules.n.saturating_sub(left - 1);
        for (source, key) in keys.iter().enumerate() {
            rules.keys.read(key, &rules.endings, from);
            let slots = 0..from.slots.len();
            if !slots.is_empty() && sink.admits(&[source]) {
                self.moves(from, slots, left - 1, moves, &mut |state, _, cells| {
                    rules.emit(state, (source, cells), length, writer, sink);
                });
                sink.charge(std::mem::take(&mut moves.sharing.work));
            }
        }
    }

    fn occurrences(&self, _: usize, key: &[u64]) -> Option<Vec<u32>> {
        self.rules.occurrences(key)
    }

    fn is_overgrown(&self) -> bool {
        self.rules.is_overgrown()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::methods::words::state::UNBOUNDED;
    use crate::testing::word_job;
    use itertools::Itertools;
    use rustc_hash::FxHashMap;

    fn successors(reading: &ByValue, key: &[u64]) -> Vec<Vec<u64>> {
        let (rules, mut found) = (&reading.rules, Vec::new());
        let Space { from, moves, key: writer, .. } = &mut Space::default();
        rules.prepare(&mut moves.sharing, UNBOUNDED);
        rules.keys.read(key, &rules.endings, from);
        reading.moves(from, 0..from.slots.len(), UNBOUNDED, moves, &mut |state, _, _| {
            found.push(rules.keys.write(state, writer).to_vec());
        });
        found
    }

    type Known = FxHashMap<(Vec<u64>, usize), bool>;

    fn can_finish(reading: &ByValue, key: &[u64], layers: usize, known: &mut Known) -> bool {
        if let Some(&answer) = known.get(&(key.to_vec(), layers)) {
            return answer;
        }
        let next = || if layers > 0 { successors(reading, key) } else { Vec::new() };
        let answer = reading.rules.occurrences(key).is_some()
            || next().iter().any(|next| can_finish(reading, next, layers - 1, known));
        known.insert((key.to_vec(), layers), answer);
        answer
    }

    #[test]
    fn every_state_of_a_pattern_of_length_three_has_a_future() {
        let (mut states, mut without) = (0, 0);
        for pattern in "000 001 010 011 012 021 100 101 102 110 120 201 210".split(' ') {
            let reading = ByValue::new(&word_job(Object::InversionSequences, pattern, &[0]), 99);
            let mut layer = vec![reading.start(1)];
            for _ in 0..8 {
                layer = layer.iter().flat_map(|key| successors(&reading, key)).unique().collect();
            }
            let mut known = Known::default();
            states += layer.len();
            without +=
                layer.iter().filter(|key| !can_finish(&reading, key, 24, &mut known)).count();
        }
        assert!(states > 400 && without == 0, "{without} of {states}");
    }
}
