//! What the two readings have in common.

use super::comparisons::Comparisons;
use super::labels::Label;
use super::rules::{Rules, Sharing};
use super::state::State;
use crate::eval::KeyWriter;
use std::ops::Range;

/// A thread's working space for moves.
#[derive(Default)]
pub struct MoveSpace {
    /// The state with a slot split.
    pub split: State,
    pub sharing: Sharing,
    pub comparisons: Comparisons,
}

/// The same, with the state that is being expanded.
#[derive(Default)]
pub struct Space {
    pub from: State,
    pub moves: MoveSpace,
    pub key: KeyWriter,
    /// For a key that changes only in its head.
    pub copy: Vec<u64>,
}

pub trait Reading: Sync + 'static {
    fn rules(&self) -> &Rules;

    /// The layer in which those of size `n` are finished.
    fn last_layer(&self, n: usize) -> usize {
        self.rules().object.length(n)
    }

    /// If the state is due one more value: the state in which that is a level, if it may have a future. The
    /// state itself is left as that in which the value is never used.
    fn with_next_level(&self, _: &mut State, _left: usize) -> Option<State> {
        None
    }

    /// The empty prefix, or with no layers to come the empty word.
    fn first_state(&self, layers: usize) -> State;

    /// Visits the state after each move in one of these slots, with the move's label and the cells that it goes up.
    /// So many layers are `left` after it. The space is prepared, and `from` is spoiled.
    fn moves(
        &self,
        from: &mut State,
        slots: Range<usize>,
        left: usize,
        space: &mut MoveSpace,
        visit: &mut impl FnMut(&mut State, Label, usize),
    );
}
