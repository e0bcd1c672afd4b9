//! A move, as a family describes it.

use super::grid::{Cut, Cuts, LEFT};
use super::growth::Growth;
use super::memory::Memory;

/// Where a point goes: its old cell, and the new slots to its left and below it.
#[derive(Clone, Copy)]
pub struct Place {
    pub side: usize,
    pub cell: [usize; 2],
    pub before: [usize; 2],
}

#[derive(Clone, Copy)]
pub struct Move {
    /// Of the columns, and of the rows.
    pub cuts: [Cuts; 2],
    pub first: Place,
    /// The first point's mirror image, and whether that is the lower of the two.
    pub second: Option<(Place, bool)>,
    /// What it adds to the statistic.
    pub gain: usize,
}

impl Move {
    pub fn points(&self) -> usize {
        1 + usize::from(self.second.is_some())
    }
}

/// What the moves out of a state are offered to.
pub trait Mover {
    /// The rows that a move would leave with no free cell, or `None` if it breaks a promise.
    fn empty_rows(&mut self, step: &Move) -> Option<u64>;

    /// `memory` is that after the move.
    fn take(&mut self, step: &Move, memory: &Memory);
}

impl Growth {
    /// The first index is fixed, and its slot goes on in so many `parts`.
    pub fn fixed_point(self, parts: usize) -> Move {
        let first = Place { side: LEFT, cell: [0; 2], before: [0; 2] };
        let cuts = [[Cut { slot: 0, parts }, Cut::NONE]; 2];
        Move { cuts, first, second: None, gain: self.gain(true, false, true) }
    }
}
