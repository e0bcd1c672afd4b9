//! First passages as a grammar. A *node* is a set of paths, each of which ends in an *exit*.

use super::Halt;

#[derive(Clone, Copy)]
pub enum Next {
    Exit(u64),
    Node(u64),
}

/// One kind of path of a node. It may open with a move. Then comes a path of the `first` node, and then what
/// the frame makes of its exit.
pub struct Production {
    /// The move's gain.
    pub gain: Option<usize>,
    pub first: Next,
    pub frame: Option<u64>,
}

/// No node leads back to itself without a move.
pub trait Grammar {
    fn root(&mut self) -> u64;

    fn productions(&mut self, node: u64) -> Result<Vec<Production>, Halt>;

    /// Nothing if there is no way on.
    fn after(&mut self, frame: u64, exit: u64) -> Result<Option<Next>, Halt>;

    /// Each pattern's occurrences, if an exit of the root is finished.
    fn occurrences(&self, exit: u64) -> Option<Vec<u32>>;
}
