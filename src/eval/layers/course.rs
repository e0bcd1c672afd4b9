//! Which lengths a run gives, and in which cells.

use crate::eval::Shard;

/// What a state's cells count, and so which lengths a run gives.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum View {
    /// One cell. Permutations of length p are finished in layer p.
    Slots,
    /// The unused values are fixed. Length n − c starts in layer c, and has cell c throughout.
    Values,
    /// The unused values are fixed, for one length. Cell c has the prefixes with c inversions.
    Inversions,
    /// The method says which cell a move adds to, and what passes the last is over budget. With the
    /// unused values fixed it gives one length, and otherwise all.
    Tally { cells: usize, by_values: bool },
}

impl View {
    /// Whether a slot stands for any number of values.
    pub fn has_slots(self) -> bool {
        matches!(self, Self::Slots | Self::Tally { by_values: false, .. })
    }

    /// Whether the cells are the powers of a row's last variable.
    pub fn has_variable(self) -> bool {
        matches!(self, Self::Inversions | Self::Tally { .. })
    }
}

/// The layers of a run's first and last length, the variables in its keys, and its view.
#[derive(Clone, Copy)]
pub struct Course {
    pub first: usize,
    pub n: usize,
    pub patterns: usize,
    pub view: View,
    pub shard: Shard,
}

impl Course {
    pub fn cells(&self, layer: usize) -> usize {
        match self.view {
            View::Slots => 1,
            View::Tally { cells, .. } => cells,
            View::Values => layer.min(self.n - self.first) + 1,
            View::Inversions => (1..=layer).map(|placed| self.n - placed).sum::<usize>() + 1,
        }
    }

    /// Turns the powers that a finished state's key holds into those of one of its cells.
    pub fn set_cell(&self, powers: &mut Vec<u32>, cell: usize) {
        powers.truncate(self.patterns);
        powers.extend(self.view.has_variable().then_some(cell as u32));
    }

    /// The cell in which an empty prefix enters this layer, if one does.
    pub fn start_cell(&self, layer: usize) -> Option<usize> {
        (layer == 0 || (self.view == View::Values && layer <= self.n - self.first)).then_some(layer)
    }
}
