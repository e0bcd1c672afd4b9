//! How many samples have each value at each position.

use crate::perm::Perm;
use itertools::Itertools;
use std::io::{self, Write};

/// Each cell is a square of `bin` positions and values, but for those at the two far edges.
pub struct Matrix {
    pub n: usize,
    pub bin: usize,
    pub samples: u64,
    /// A row for each bin of positions.
    counts: Vec<u64>,
}

impl Matrix {
    pub fn new(n: usize, bin: usize) -> Self {
        Self { n, bin, samples: 0, counts: vec![0; n.div_ceil(bin).pow(2)] }
    }

    pub fn cells(&self) -> usize {
        self.n.div_ceil(self.bin)
    }

    pub fn add(&mut self, perm: &Perm) {
        let cells = self.cells();
        for (position, value) in perm.iter().enumerate() {
            self.counts[position / self.bin * cells + value / self.bin] += 1;
        }
        self.samples += 1;
    }

    /// The share of the samples that have one of a cell's points, on average over those.
    pub fn share(&self, column: usize, row: usize) -> f64 {
        let side = |cell: usize| self.bin.min(self.n - cell * self.bin) as f64;
        self.counts[column * self.cells() + row] as f64
            / (side(column) * side(row) * self.samples as f64)
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        self.counts
            .chunks(self.cells().max(1))
            .try_for_each(|row| writeln!(out, "{}", row.iter().format(",")))
    }
}
