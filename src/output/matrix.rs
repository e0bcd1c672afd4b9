//! How many samples have each value at each position.

use crate::perm::Object;
use itertools::Itertools;
use std::io::{self, Write};
use std::ops::Range;

/// Positions or values, in cells of `bin` each but for the last.
#[derive(Clone, Copy)]
pub struct Axis {
    pub len: usize,
    pub bin: usize,
    /// The number that people give to the first.
    pub first: usize,
}

impl Axis {
    pub fn cells(self) -> usize {
        self.len.div_ceil(self.bin)
    }

    fn width(self, cell: usize) -> usize {
        self.bin.min(self.len - cell * self.bin)
    }
}

pub struct Matrix {
    pub positions: Axis,
    pub values: Axis,
    pub letters: Range<usize>,
    pub samples: u64,
    /// A row for each bin of positions.
    counts: Vec<u64>,
}

impl Matrix {
    /// For size `n`, with up to so many cells along an axis.
    pub fn new(object: Object, n: usize, most_cells: usize) -> Self {
        let axis = |len: usize, first| Axis { len, bin: len.div_ceil(most_cells).max(1), first };
        let (letters, positions) = (object.letters(n), axis(object.length(n), 1));
        let values = axis(letters.len(), object.written(letters.start));
        let counts = vec![0; positions.cells() * values.cells()];
        Self { positions, values, letters, samples: 0, counts }
    }

    pub fn add(&mut self, word: &[usize]) {
        let cells = self.values.cells();
        for (position, letter) in word.iter().enumerate() {
            let row = (letter - self.letters.start) / self.values.bin;
            self.counts[position / self.positions.bin * cells + row] += 1;
        }
        self.samples += 1;
    }

    /// The share of the samples that have one of a cell's points, on average over those.
    pub fn share(&self, column: usize, row: usize) -> f64 {
        let area = self.positions.width(column) * self.values.width(row);
        self.counts[column * self.values.cells() + row] as f64 / (area as f64 * self.samples as f64)
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        self.counts
            .chunks(self.values.cells().max(1))
            .try_for_each(|row| writeln!(out, "{}", row.iter().format(",")))
    }
}
