//! States as a shape and the lengths of its runs. A move is then arithmetic on the lengths.

pub mod counter;
mod encoding;
mod lengths;
mod shapes;

pub use encoding::{AlikeEncoding, Entered, GAIN_BITS, Move, Resize, new_places};

use crate::codec::{Decoder, Encoder};
use crate::eval::{Layered, Numbering, Runtime, Sink, Workspace};
use lengths::{Field, Key, MAX_HIDDEN, MAX_LONG_RUNS, MAX_SHAPES, SHAPE_BITS, Spread};
use shapes::{OpenRun, Shape, Shapes, Site};
use std::ops::RangeInclusive;

pub const MAX_N: usize = 4000;
const _: () = assert!(MAX_N <= MAX_HIDDEN);

pub struct Alike<E>(Shapes<E>);

/// A state that is being expanded.
struct Source<'a> {
    number: usize,
    shape: u32,
    /// For each long run.
    hidden: &'a [usize],
    /// The entries that will be left after the move.
    room: usize,
}

impl<E: AlikeEncoding> Alike<E> {
    pub fn new(encoding: E) -> Self {
        Self(Shapes::new(encoding))
    }

    /// Makes the moves in every open slot of a run.
    fn enter(&self, source: &Source, open_run: &OpenRun, sink: &mut Sink) {
        let own = open_run.long_run.map_or(0, |long_run| source.hidden[long_run]);
        let others = source.hidden.iter().sum::<usize>() - own;
        let under =
            open_run.slots.start + source.hidden[..open_run.long_runs_under].iter().sum::<usize>();
        for Site { slot, shown, hidden, alike_slots } in self.0.sites(open_run, own) {
            for step in self.0.steps(source.shape, open_run, shown) {
                if step.needed + others + hidden[0] + hidden[1] > source.room {
                    continue;
                }
                sink.label((step.label + (under + slot) as u64).into());
                let mut key = step.carry_over(open_run, source.hidden);
                if alike_slots > 1 && step.sides[0] != step.sides[1] {
                    let spread = Spread { sides: step.sides, hidden: hidden[1], gain: step.gain };
                    sink.defer(source.number, key.with_spread(spread).words());
                } else {
                    key.add(step.sides[0], hidden[0]);
                    key.add(step.sides[1], hidden[1]);
                    sink.emit_tallied(source.number, key.words(), step.gain, alike_slots as u64);
                }
            }
        }
    }
}

impl<E: AlikeEncoding> Layered for Alike<E> {
    fn layers(&self, n: usize) -> usize {
        self.0.encoding.layers(n)
    }

    fn start(&self, left: usize) -> Vec<u64> {
        let squeezed = self.0.squeeze(&self.0.encoding.start(left.min(1)));
        squeezed.expect("one slot has a key").0.words().to_vec()
    }

    fn fan_out(&self, left: usize) -> u128 {
        4 * left as u128 * self.0.encoding.branching()
    }

    fn batch(&self) -> RangeInclusive<usize> {
        1..=512
    }

    fn expand(&self, left: usize, keys: &[&[u64]], _: &mut Workspace, sink: &mut Sink) {
        let mut hidden = [0; MAX_LONG_RUNS];
        for (number, key) in keys.iter().enumerate() {
            // Finding moves is not charged to the sink. A halt that this finds shows in `admits`.
            if let Some(work) = self.0.take_unpolled_work() {
                let _ = sink.poll(work);
            }
            if !sink.admits(&[number]) {
                continue;
            }
            if let Some((base, spread)) = Key::as_range(key) {
                for under in 0..=spread.hidden {
                    let mut key = base;
                    key.add(spread.sides[0], under);
                    key.add(spread.sides[1], spread.hidden - under);
                    sink.label(under as u128);
                    sink.emit_tallied(number, key.words(), spread.gain, 1);
                }
                continue;
            }
            let shape = Key::shape(key);
            let moves = self.0.moves(shape);
            let hidden = &mut hidden[..moves.long_runs];
            for (long_run, hidden) in hidden.iter_mut().enumerate() {
                *hidden = Field::of(long_run).read(key);
            }
            let source = Source { number, shape, hidden, room: left - 1 };
            moves.open_runs.iter().for_each(|open_run| self.enter(&source, open_run, sink));
            sink.charge(20 + 15 * moves.open_runs.len() as u64);
        }
    }

    fn occurrences(&self, _: usize, key: &[u64]) -> Option<Vec<u32>> {
        // A finished state has no run, so its key is one word.
        let shape = (key.len() == 1).then(|| Key::shape(key))?;
        self.0.encoding.occurrences(self.0.catalog.key(shape))
    }

    fn is_overgrown(&self) -> bool {
        self.0.is_overgrown() || self.0.catalog.numbers().end > MAX_SHAPES
    }

    fn lasting_work(&self) -> Option<u64> {
        Some(self.0.work())
    }

    fn own_bytes(&self) -> u64 {
        self.0.bytes()
    }

    fn numbering(&self) -> Option<Numbering<'_>> {
        Some(Numbering { entries: &self.0.catalog, bits: SHAPE_BITS })
    }

    fn save(&self, out: &mut Encoder) -> std::io::Result<()> {
        out.json(&self.is_overgrown())?;
        self.0.catalog.save(out)
    }

    fn load(&self, input: &mut Decoder, runtime: &Runtime) -> anyhow::Result<()> {
        if input.json()? {
            self.0.give_up();
        }
        self.0.catalog.load(input, runtime, |_| Shape::default())
    }
}
