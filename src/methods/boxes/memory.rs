//! What a state keeps for its family.

use super::grid::Grid;
use super::growth::{Growth, Kind};
use super::hulls::Hulls;
use super::paths::Indices;
use crate::eval::{KeyReader, KeyWriter};

#[derive(Default)]
pub struct Memory {
    pub hulls: Hulls,
    pub indices: Indices,
}

impl Memory {
    /// That of the empty prefix, with one slot or none.
    pub fn start(slots: usize) -> Self {
        Self { hulls: Hulls::default(), indices: Indices::untouched(slots) }
    }

    /// Adds what it knows to a new grid.
    #[inline(always)]
    pub fn restrict(&self, growth: Growth, grid: &mut Grid) {
        if growth.has_indices() {
            self.indices.restrict(growth, grid);
        }
    }

    #[inline(always)]
    pub fn write(&self, growth: Growth, rows: usize, key: &mut KeyWriter) {
        if growth.kind == Kind::Simple {
            self.hulls.write(rows, key);
        } else if growth.has_indices() {
            self.indices.write(growth, key);
        }
    }

    #[inline(always)]
    pub fn read(&mut self, growth: Growth, rows: usize, key: &mut KeyReader) {
        if growth.kind == Kind::Simple {
            self.hulls.read(rows, key);
        } else if growth.has_indices() {
            self.indices.read(growth, rows, key);
        }
    }
}
