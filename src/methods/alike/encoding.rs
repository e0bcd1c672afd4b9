//! What alike runs need of an encoding.

use crate::eval::KeyWriter;
use crate::perm::Letter;
use crate::promises::Mask;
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
