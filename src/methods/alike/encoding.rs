//! What alike runs need of an encoding.

use crate::eval::KeyWriter;
use crate::perm::Letter;
use crate::promises::Mask;
use std::ops::Range;

/// Some slots in a row, and how many are to stand in their place.
pub type Resize = (Range<usize>, usize);

/// For each place between slots, its place once they are resized. Inside a piece that changes, it means nothing.
pub fn new_places(pieces: &[Resize]) -> Vec<usize> {
    let (mut places, mut slots) = (Vec::new(), 0);
    for (old, count) in pieces {
        places.extend((slots..).take(old.len()));
        slots += count;
    }
    places.push(slots);
    places
}

/// With several statistics, each has so many bits of a gain.
pub const GAIN_BITS: usize = 8;

pub struct Move<S> {
    /// It names the move to a sample of permutations.
    pub letter: Letter,
    /// The slots that it leaves in place of its own.
    pub parts: usize,
    /// If it then puts the slots in another order: the new place of each.
    pub places: Vec<usize>,
    /// The cells that it goes up.
    pub gain: usize,
    /// The new state, unless it has no future.
    pub to: Option<S>,
}

impl<S> Move<S> {
    pub fn of_letter(letter: Letter, to: Option<S>) -> Self {
        Self { letter, parts: letter.parts(), places: Vec::new(), gain: 0, to }
    }
}

pub type Entered<'a, S> = dyn FnMut(Move<S>) + 'a;

/// An encoding whose states fall into runs of alike slots, which no move parts but at its entry.
pub trait AlikeEncoding: Sync + 'static {
    type State;

    /// The layer in which those of size `n` are finished.
    fn layers(&self, n: usize) -> usize {
        n
    }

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

    /// The layers that any future takes, at least. Each slot of a long run takes one or more.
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
