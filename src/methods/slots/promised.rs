//! States with promises, each on all its slots.

use super::alike_encoding::AlikeEncoding;
use crate::eval::{KeyReader, KeyWriter, Layered, Sink, Workspace};
use crate::promises::{Rules, State, span};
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
