//! The reading by value: the greatest value's entries come first, and the slots are positions, from right to left.
//!
//! A value's entries come in the order of the slots, so those under the mark are too late for it.

use super::endings::{Letters, Link};
use super::keys::Head;
use super::rules::{Rules, Sharing, Space};
use super::state::{GAP, Stage, State, TOP};
use crate::eval::{KeyReader, KeyWriter, Layered, Sink, Workspace};
use crate::num::greatest;
use crate::order::Ordered;
use crate::perm::{Mesh, Object};
use crate::query::Job;
use std::cmp::Reverse;
use std::sync::atomic::Ordering::Relaxed;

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
            rules: Rules::new(job, n, read, if has_gaps { GAP } else { 1 }, !has_gaps),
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

    /// The moves with an entry that fills the single slot at the mark. So many more may follow it.
    fn fill(
        &self,
        from: &State,
        source: usize,
        left: usize,
        space: (&mut Sharing, &mut KeyWriter),
        sink: &mut Sink,
    ) {
        let (rules, (sharing, key)) = (&self.rules, space);
        sink.charge(20 + 10 * from.conditions.len() as u64);
        rules.enter(from, from.mark, sharing, &mut |state, cells| {
            state.replace(from.mark, &[]);
            if rules.endings.simplify(state) && rules.may_go_on(state, 1, left) {
                rules.emit(state, (source, cells), rules.n.saturating_sub(left), key, sink);
            }
        });
    }

    /// One more entry, with the value of the last or with the next.
    fn enter_gaps(&self, left: usize, source: usize, space: &mut Space, sink: &mut Sink) {
        let (rules, Space { from, split, sharing, key, .. }) = (&self.rules, space);
        let (placed, alphabet) = (self.layers(rules.n) - left, rules.alphabet(rules.n));
        for is_same in [true, false] {
            let is_due = match rules.object.copies() {
                Some(copies) => is_same != placed.is_multiple_of(copies),
                None if is_same => placed > 0,
                None => alphabet.is_none_or(|letters| from.counter < letters),
            };
            if !is_due || !(is_same || self.go_to_next_value(from)) {
                continue;
            }
            from.counter += usize::from(!is_same && alphabet.is_some());
            for (gap, under, over) in itertools::iproduct!(from.mark..from.slots.len(), 0..2, 0..2)
            {
                if from.slots.len() + under + over <= left {
                    split.copy_from(from);
                    split.replace(gap, &[GAP, 1, GAP][1 - under..2 + over]);
                    if self.move_mark(split, gap + under) {
                        self.fill(split, source, left - 1, (sharing, key), sink);
                    }
                }
            }
        }
    }

    /// The mark's position gets the current value, or is left for a lesser one.
    fn pass_position(&self, source: usize, space: &mut Space, sink: &mut Sink) {
        let (rules, Space { from, sharing, key, .. }) = (&self.rules, space);
        self.fill(from, source, rules.n, (sharing, key), sink);
        if self.move_mark(from, from.mark + 1) && rules.may_go_on(from, 1, rules.n) {
            rules.emit(from, (source, 0), 0, key, sink);
        }
    }

    /// The v-th value of an inversion sequence has v layers, and in each the mark is so many positions from the top.
    fn expand_inversion_sequences(
        &self,
        left: usize,
        keys: &[&[u64]],
        space: &mut Space,
        sink: &mut Sink,
    ) {
        let (rules, layer) = (&self.rules, self.layers(self.rules.n) - left);
        let finished = greatest(rules.n, |values| self.layers(values) <= layer);
        let distance = self.layers(finished + 1) - layer;
        for (source, &key) in keys.iter().enumerate() {
            let head = Head::read(&mut KeyReader::new(key));
            if head.slots == 0 || !sink.admits(&[source]) {
                continue;
            }
            if distance > finished {
                let from = &mut space.from;
                rules.keys.read(key, &rules.endings, from);
                if !self.go_to_next_value(from) {
                    continue;
                }
                from.replace(head.slots - 1, &[1, TOP]);
                if !rules.endings.simplify(from) || !rules.may_go_on(from, 1, rules.n) {
                    continue;
                } else if head.slots == distance {
                    self.pass_position(source, space, sink);
                } else {
                    rules.emit(from, (source, 0), 0, &mut space.key, sink);
                }
            } else if head.slots - 1 - head.mark == distance {
                rules.keys.read(key, &rules.endings, &mut space.from);
                self.pass_position(source, space, sink);
            } else {
                sink.emit(source, key, 1);
            }
        }
    }
}

impl Layered for ByValue {
    fn layers(&self, n: usize) -> usize {
        if self.has_gaps { self.rules.object.length(n) } else { n * (n + 1) / 2 }
    }

    fn start(&self, left: usize) -> Vec<u64> {
        self.rules
            .start(Vec::from_iter((left > 0).then_some(if self.has_gaps { GAP } else { TOP })), 0)
    }

    fn fan_out(&self, left: usize) -> u128 {
        self.rules.fan_out(left)
    }

    fn expand(&self, left: usize, keys: &[&[u64]], space: &mut Workspace, sink: &mut Sink) {
        let (rules, space) = (&self.rules, space.get::<Space>());
        rules.prepare(&mut space.sharing, if self.has_gaps { left - 1 } else { rules.n });
        if !self.has_gaps {
            return self.expand_inversion_sequences(left, keys, space, sink);
        }
        for (source, key) in keys.iter().enumerate() {
            if sink.admits(&[source]) {
                rules.keys.read(key, &rules.endings, &mut space.from);
                self.enter_gaps(left, source, space, sink);
            }
        }
    }

    fn occurrences(&self, _: usize, key: &[u64]) -> Option<Vec<u32>> {
        self.rules.occurrences(key)
    }

    fn is_overgrown(&self) -> bool {
        self.rules.is_overgrown.load(Relaxed)
    }
}
