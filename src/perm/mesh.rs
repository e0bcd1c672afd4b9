//! Mesh patterns: a permutation, and the cells of its grid that an occurrence must leave empty.
//!
//! Column c lies between the letters in positions c − 1 and c, and row r between the letters with
//! values r − 1 and r. Both run from 0 to k.

use super::Perm;
use crate::num::choose;
use itertools::{Itertools, iproduct};
use serde::{Deserialize, Serialize};
use std::fmt;

/// A column and a row.
pub type Cell = (usize, usize);

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "(Perm, Vec<Cell>)", into = "(Perm, Vec<Cell>)")]
pub struct Mesh {
    pub perm: Perm,
    /// Ascending, with no repeats.
    cells: Vec<Cell>,
}

impl Mesh {
    /// The cells must lie in the grid.
    pub fn new(perm: Perm, cells: impl IntoIterator<Item = Cell>) -> Self {
        Self { perm, cells: cells.into_iter().sorted().dedup().collect() }
    }

    /// Shades whole columns and rows.
    pub fn bivincular(perm: Perm, columns: &[usize], rows: &[usize]) -> Self {
        let grid = iproduct!(0..=perm.len(), 0..=perm.len());
        Self::new(perm, grid.filter(|(column, row)| columns.contains(column) || rows.contains(row)))
    }

    pub fn consecutive(perm: Perm) -> Self {
        let columns = (1..perm.len()).collect_vec();
        Self::bivincular(perm, &columns, &[])
    }

    pub fn k(&self) -> usize {
        self.perm.len()
    }

    pub fn cells(&self) -> &[Cell] {
        &self.cells
    }

    pub fn is_shaded(&self, column: usize, row: usize) -> bool {
        self.cells.binary_search(&(column, row)).is_ok()
    }

    /// Whether the letter with this value parts a shaded cell of the column from a clear one.
    pub fn is_parted_by(&self, column: usize, value: usize) -> bool {
        self.is_shaded(column, value) != self.is_shaded(column, value + 1)
    }

    /// Whether no cell is shaded in this column or a later one.
    pub fn is_clear_from(&self, column: usize) -> bool {
        self.cells.last().is_none_or(|last| last.0 < column)
    }

    pub fn full_columns(&self) -> Vec<usize> {
        let by_column = self.cells.chunk_by(|a, b| a.0 == b.0);
        by_column.filter(|cells| cells.len() > self.k()).map(|cells| cells[0].0).collect()
    }

    pub fn full_rows(&self) -> Vec<usize> {
        let mut rows = self.cells.iter().map(|cell| cell.1).collect_vec();
        rows.sort_unstable();
        rows.chunk_by(|a, b| a == b).filter(|row| row.len() > self.k()).map(|row| row[0]).collect()
    }

    /// Whether it shades only whole columns between its letters.
    pub fn is_vincular(&self) -> bool {
        let columns = self.full_columns();
        self.cells.len() == columns.len() * (self.k() + 1)
            && columns.iter().all(|column| (1..self.k()).contains(column))
    }

    pub fn is_bivincular(&self) -> bool {
        *self == Self::bivincular(self.perm.clone(), &self.full_columns(), &self.full_rows())
    }

    /// The ways to choose an occurrence's positions in length `n`, and its values, as far as whole
    /// columns and rows restrict them. Each is the top and the bottom of a binomial coefficient.
    pub fn choices(&self, n: usize) -> [(usize, usize); 2] {
        let k = self.k();
        [self.full_columns().len(), self.full_rows().len()].map(|full| match full {
            _ if n < k || (full > k && n > k) => (0, 1),
            _ => (n - full.min(k), k - full.min(k)),
        })
    }

    /// A bound on the occurrences in a permutation of length `n` or less.
    pub fn most(&self, n: usize) -> u64 {
        let [positions, values] = self.choices(n).map(|(top, bottom)| choose(top, bottom));
        positions.min(values).max(u64::from(n >= self.k()))
    }

    pub fn inverse(&self) -> Self {
        Self::new(self.perm.inverse(), self.cells.iter().map(|&(column, row)| (row, column)))
    }

    pub fn reverse(&self) -> Self {
        let cells = self.cells.iter().map(|&(column, row)| (self.k() - column, row));
        Self::new(self.perm.reverse(), cells)
    }

    pub fn complement(&self) -> Self {
        let cells = self.cells.iter().map(|&(column, row)| (column, self.k() - row));
        Self::new(self.perm.complement(), cells)
    }

    /// Its spelling with cells, whatever its shading.
    pub fn spelled_with_cells(&self) -> String {
        let cells = self.cells.iter().map(|(column, row)| format!(" {column},{row}")).join("");
        format!("mesh({};{cells})", self.perm)
    }
}

impl From<Perm> for Mesh {
    fn from(perm: Perm) -> Self {
        Self { perm, cells: Vec::new() }
    }
}

impl TryFrom<(Perm, Vec<Cell>)> for Mesh {
    type Error = String;

    fn try_from((perm, cells): (Perm, Vec<Cell>)) -> Result<Self, String> {
        let k = perm.len();
        match cells.iter().find(|&&(column, row)| column.max(row) > k) {
            Some((column, row)) => Err(format!(
                "the cell {column},{row} is outside the grid; type column,row with both from 0 to {k}, as in mesh({perm}; 0,{k})"
            )),
            None if k == 0 => Err("it is empty".into()),
            None => Ok(Self::new(perm, cells)),
        }
    }
}

impl From<Mesh> for (Perm, Vec<Cell>) {
    fn from(mesh: Mesh) -> Self {
        (mesh.perm, mesh.cells)
    }
}

/// The plainest spelling.
impl fmt::Display for Mesh {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (k, columns) = (self.k(), self.full_columns());
        let is_vincular = self.is_vincular();
        if self.cells.is_empty() {
            write!(f, "{}", self.perm)
        } else if is_vincular && columns.len() + 1 == k {
            write!(f, "consecutive({})", self.perm)
        } else if is_vincular && k < 10 {
            self.perm.iter().enumerate().try_for_each(|(at, value)| {
                let dash = if at == 0 || columns.contains(&at) { "" } else { "-" };
                write!(f, "{dash}{}", value + 1)
            })
        } else {
            f.write_str(&self.spelled_with_cells())
        }
    }
}
