//! What an equation must say.

use crate::eval::{KeyReader, KeyWriter};

/// One pattern's catalytic variables, for the n values that are unused.
pub trait Variables: Send {
    /// Writes the state in which every variable is 1.
    fn write_start(&self, n: usize, key: &mut KeyWriter);

    /// Reads a state, and sets `costs[i]` to the power of t in the factor of first entry i.
    fn read(&mut self, n: usize, key: &mut KeyReader, costs: &mut Vec<u64>);

    /// Writes the state that was read, as it is after first entry `i`, with `budget` left.
    fn write_after(&mut self, i: usize, budget: u32, key: &mut KeyWriter);

    /// About the nanoseconds that `write_after` takes.
    fn work(&self) -> u64;
}
