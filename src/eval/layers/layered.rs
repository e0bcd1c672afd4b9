//! What a method tells the layered evaluator.

use super::workspace::Workspace;
use crate::codec::{Decoder, Encoder};
use crate::eval::{Halt, Numbering, Runtime, Sink};
use crate::perm::{Letter, Perm, Word};
use std::ops::RangeInclusive;

/// A way to build permutations or words step by step. `left` is the number of layers still to come.
pub trait Layered: Sync {
    /// The layer in which those of size `n` are finished. It rises with `n`.
    fn layers(&self, n: usize) -> usize {
        n
    }

    /// The key of the empty prefix.
    fn start(&self, left: usize) -> Vec<u64>;

    /// Builds whatever `start` needs, if that can take so long that it must be able to halt.
    fn prepare_start(&self, _left: usize, _: &Runtime) -> Result<(), Halt> {
        Ok(())
    }

    /// A bound on the number of moves out of a state, counted with their multiplicity.
    fn fan_out(&self, left: usize) -> u128;

    /// How many states `expand` should get at a time: enough to work well on, and few enough to halt soon.
    fn batch(&self) -> RangeInclusive<usize> {
        1..=usize::MAX
    }

    /// Sends every move out of these states to `sink`. If a batch can take long, it asks whether the
    /// sink `admits` each state first.
    fn expand(&self, left: usize, keys: &[&[u64]], space: &mut Workspace, sink: &mut Sink);

    /// The powers that the key holds, if the state is a finished permutation.
    fn occurrences(&self, left: usize, key: &[u64]) -> Option<Vec<u32>>;

    /// What moves with these labels build from a start with so many slots.
    fn word(&self, slots: usize, labels: &[u128]) -> Word {
        Perm::of_letters(slots, labels.iter().map(|&label| Letter::from_label(label))).into()
    }

    /// Whether it has left out a move, because the state was too large for it.
    fn is_overgrown(&self) -> bool {
        false
    }

    /// The work that has gone into tables of its own, if they serve a run of any length.
    /// It charges none of that to a sink.
    fn lasting_work(&self) -> Option<u64> {
        None
    }

    /// The work so far, lasting or charged, that does not grow with the number of states.
    fn setup_work(&self) -> u64 {
        self.lasting_work().unwrap_or(0)
    }

    /// The memory that it holds besides the layers.
    fn own_bytes(&self) -> u64 {
        0
    }

    /// Where its keys hold a number from a catalog, if they do. No other part of a key may differ
    /// from one process to another.
    fn numbering(&self) -> Option<Numbering<'_>> {
        None
    }

    /// Writes whatever its keys refer to.
    fn save(&self, _: &mut Encoder) -> std::io::Result<()> {
        Ok(())
    }

    fn load(&self, _: &mut Decoder, _: &Runtime) -> anyhow::Result<()> {
        Ok(())
    }
}
