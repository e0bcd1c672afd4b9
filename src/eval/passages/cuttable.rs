//! What a method tells the evaluator. It speaks in keys, and keeps nothing itself.

use crate::eval::{Halt, KeyWriter};
use crate::perm::Letter;

/// One thread's keys under construction, and the method's work so far, in about nanoseconds.
#[derive(Default)]
pub struct KeyBuffers {
    pub key: KeyWriter,
    pub frame: KeyWriter,
    pub work: u64,
}

/// A state as an inner part, and the *frame* that has all the rest.
pub struct Cut<'a> {
    pub inner: &'a [u64],
    pub frame: &'a [u64],
}

/// What a move does besides its cut.
#[derive(Clone, Copy)]
pub struct Effect {
    /// It names the move to a sample of permutations. Its slot is not the true one.
    pub letter: Letter,
    /// What it adds to the excess.
    pub excess: u32,
    pub gain: u32,
}

/// A *junction* is an exit put back in its frame: the next entry goes in its top active slot, or
/// above. `Halt::Size` says that a state is too large.
pub trait Cuttable: Sync {
    /// The parts with no context whose exits may be finished, with this length.
    fn roots(&self, n: usize) -> Vec<Vec<u64>>;

    /// So many rows of a root take it to this length.
    fn rows(&self, n: usize) -> usize {
        n
    }

    /// For words whose values are allowed one by one: a root has the entries under some value, which is this.
    fn next_value(&self, _part: &[u64]) -> usize {
        0
    }

    /// The greatest value that is allowed after a root's passage. The root keeps it only if its next value is.
    fn allowed(&self, _exit: &[u64], _excess: usize, _gain: u32) -> usize {
        0
    }

    /// The number of a part's active slots.
    fn active(&self, part: &[u64]) -> usize;

    /// Cuts out the slots under the top one, of a part that has one.
    fn cut_under_top<'a>(&self, part: &[u64], buffers: &'a mut KeyBuffers)
    -> Result<Cut<'a>, Halt>;

    /// The junction, if it has a future.
    fn join<'a>(
        &self,
        frame: &[u64],
        exit: &[u64],
        buffers: &'a mut KeyBuffers,
    ) -> Result<Option<&'a [u64]>, Halt>;

    /// The junction as an exit, if the next entry can go above.
    fn exit<'a>(&self, junction: &[u64], buffers: &'a mut KeyBuffers) -> Option<&'a [u64]>;

    /// Finds what each move in the top slot leaves.
    fn moves(
        &self,
        junction: &[u64],
        buffers: &mut KeyBuffers,
        found: &mut dyn FnMut(Cut, Effect),
    ) -> Result<(), Halt>;

    /// The most that a passage's moves may gain in all.
    fn most_gain(&self) -> u32;

    /// Each pattern's occurrences, if an exit of a root with this gain is finished.
    fn occurrences(&self, exit: &[u64], gain: u32) -> Option<Vec<u32>>;
}
