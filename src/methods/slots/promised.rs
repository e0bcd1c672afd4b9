//! States with promises, each on all its slots, and what alike runs need of them.

use crate::eval::{KeyReader, KeyWriter, Layered, Sink, Workspace};
use crate::methods::alike::{AlikeEncoding, Entered, Move, Resize};
use crate::promises::{Mask, Rules, SlotMap, State, span};
use std::ops::RangeInclusive;

pub struct Promised(pub Rules);

impl Promised {
    /// The state's key, if it has a future in `left` entries.
    fn key<'a>(&self, mut state: State, left: usize, key: &'a mut KeyWriter) -> Option<&'a [u64]> {
        if state.slots == left {
            state.singles = span(0..left);
        }
        if !state.cap(&self.0) || state.slots + state.extra_entries() > left {
            return None;
        }
        key.clear();
        state.write(&self.0, key);
        Some(key.finish())
    }
}

impl Layered for Promised {
    fn start(&self, left: usize) -> Vec<u64> {
        let (state, mut key) = (State::start(&self.0, left.min(1)), KeyWriter::default());
        self.key(state, left, &mut key).expect("one entry holds no pattern").to_vec()
    }

    fn fan_out(&self, left: usize) -> u128 {
        4 * left as u128 * self.0.sharings()
    }

    fn batch(&self) -> RangeInclusive<usize> {
        1..=1024
    }

    fn expand(&self, left: usize, keys: &[&[u64]], space: &mut Workspace, sink: &mut Sink) {
        let (rules, writer) = (&self.0, space.get::<KeyWriter>());
        for (source, key) in keys.iter().enumerate() {
            if !sink.admits(&[source]) {
                continue;
            }
            let from = State::read(rules, &mut KeyReader::new(key));
            sink.charge(rules.pass_work(from.slots));
            let placings = (0..from.slots).flat_map(|slot| from.placings(rules, slot));
            for placing in placings.filter(|placing| from.slots + placing.parts <= left) {
                sink.label(placing.letter().label());
                from.enter(rules, placing, &mut |to| {
                    sink.charge(2 * rules.pass_work(to.slots));
                    if let Some(key) = self.key(to, left - 1, writer) {
                        sink.emit(source, key, 1);
                    }
                });
            }
        }
    }

    fn occurrences(&self, _: usize, key: &[u64]) -> Option<Vec<u32>> {
        self.0.occurrences(key)
    }
}

impl AlikeEncoding for Rules {
    type State = State;

    fn stand_ins(&self) -> usize {
        self.stand_ins
    }

    fn max_slots(&self) -> usize {
        self.max_slots
    }

    fn branching(&self) -> u128 {
        self.sharings()
    }

    fn pass_work(&self, slots: usize) -> u64 {
        self.pass_work(slots)
    }

    fn start(&self, slots: usize) -> State {
        let mut state = State::start(self, slots);
        assert!(state.cap_runs(self, 0), "one entry holds no pattern");
        state
    }

    fn read(&self, key: &[u64]) -> State {
        State::read(self, &mut KeyReader::new(key))
    }

    fn write(&self, state: &State, key: &mut KeyWriter) {
        state.write(self, key);
    }

    fn slots(state: &State) -> usize {
        state.slots
    }

    fn needed(state: &State) -> usize {
        state.slots + state.extra_entries()
    }

    fn occurrences(&self, key: &[u64]) -> Option<Vec<u32>> {
        let is_finished = State::read_slots(&mut KeyReader::new(key)) == 0;
        is_finished.then(|| self.read(key).occurrences(self))
    }

    fn breaks(&self, state: &State) -> Mask {
        state.breaks(self)
    }

    fn resized(&self, state: &State, pieces: &[Resize]) -> State {
        let mut map = SlotMap::default();
        pieces.iter().for_each(|(slots, count)| map.resize(slots.clone(), *count));
        map.apply(self, state)
    }

    fn is_open(&self, state: &State, slot: usize) -> bool {
        state.is_open(self, slot)
    }

    fn enter(&self, state: &State, slot: usize, entered: &mut Entered<State>) {
        for placing in state.placings(self, slot) {
            state.enter(self, placing, &mut |mut to| {
                entered(Move::of_letter(placing.letter(), to.cap_runs(self, 0).then_some(to)));
            });
        }
    }
}
