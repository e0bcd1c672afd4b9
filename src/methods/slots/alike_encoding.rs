//! What alike runs need of an encoding, and how promises give it.

use crate::eval::{KeyReader, KeyWriter};
use crate::perm::Letter;
use crate::promises::{Mask, Rules, SlotMap, State};
use std::ops::Range;

/// Some slots in a row, and how many are to stand in their place.
pub type Resize = (Range<usize>, usize);

/// Takes a move's letter, and the new state unless it has no future.
pub type Entered<'a, S> = dyn FnMut(Letter, Option<S>) + 'a;

/// An encoding whose states fall into runs of alike slots, which no move parts but at its entry.
pub trait AlikeEncoding: Sync + 'static {
    type State;

    /// How many slots stand for a longer run.
    fn stand_ins(&self) -> usize;

    fn max_slots(&self) -> usize;

    /// A bound on the states that one placing leads to.
    fn branching(&self) -> u128;

    /// About the nanoseconds of one pass over a state with so many slots.
    fn pass_work(&self, slots: usize) -> u64;

    /// The empty prefix, with one slot or none.
    fn start(&self, slots: usize) -> Self::State;

    fn read(&self, key: &[u64]) -> Self::State;

    fn write(&self, state: &Self::State, key: &mut KeyWriter);

    fn slots(state: &Self::State) -> usize;

    /// The entries that any future has, at least.
    fn needed(state: &Self::State) -> usize;

    /// Each pattern's occurrences, if the key is a finished permutation's.
    fn occurrences(&self, key: &[u64]) -> Option<Vec<u32>>;

    /// The last slot of each run.
    fn breaks(&self, state: &Self::State) -> Mask;

    /// The `pieces` cover the slots. One that changes its length is a run.
    fn resized(&self, state: &Self::State, pieces: &[Resize]) -> Self::State;

    /// False only if the slot cannot take the next entry.
    fn is_open(&self, state: &Self::State, slot: usize) -> bool;

    fn enter(&self, state: &Self::State, slot: usize, entered: &mut Entered<Self::State>);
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
                entered(placing.letter(), to.cap_runs(self, 0).then_some(to));
            });
        }
    }
}
