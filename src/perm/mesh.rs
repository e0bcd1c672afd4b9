//! Mesh patterns: a permutation, and the cells of its grid that an occurrence must leave empty.
//!
//! Column c lies between the letters in positions c − 1 and c, and row r between the letters with
//! values r − 1 and r. Both run from 0 to k. A pattern for words may have ties, and is vincular.

use super::{Perm, Word};
use crate::num::choose;
use itertools::{Itertools, iproduct};
use serde::{Deserialize, Serialize};
use std::fmt;

/// A column and a row.
pub type Cell = (usize, usize);

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "(Word, Vec<Cell>)", into = "(Word, Vec<Cell>)")]
pub struct Mesh {
    /// Equal letters rise in it from left to right.
    pub perm: Perm,
    /// Ascending, with no repeats.
    cells: Vec<Cell>,
    /// The values of `perm` that stand for the same letter as the value under them, ascending.
    ties: Box<[usize]>,
}

impl Mesh {
    /// The cells must lie in the grid.
    pub fn new(perm: Perm, cells: impl IntoIterator<Item = Cell>) -> Self {
        Self { perm, cells: cells.into_iter().sorted_unstable().dedup().collect(), ties: [].into() }
    }

    /// Fails unless the cells lie in the grid.
    pub fn checked(perm: Perm, cells: Vec<Cell>) -> Result<Self, String> {
        let k = perm.len();
        match cells.iter().find(|&&(column, row)| column.max(row) > k) {
            Some((column, row)) => Err(format!(
                "the cell {column},{row} is outside the grid; type column,row with both from 0 to {k}, as in mesh({perm}; 0,{k})"
            )),
            None if k == 0 => Err("it is empty".into()),
            None => Ok(Self::new(perm, cells)),
        }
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

    /// The vincular pattern whose letters compare as these do.
    pub fn of_word(letters: &[usize], columns: &[usize]) -> Self {
        let perm = Perm::reduce(letters);
        let rising = perm.inverse().iter().map(|&at| letters[at]).collect_vec();
        let ties = (1..rising.len()).filter(|&value| rising[value - 1] == rising[value]).collect();
        Self { ties, ..Self::bivincular(perm, columns, &[]) }
    }

    /// The letters of each pattern of length `k`, with ties or without, in lexicographic order.
    pub fn all_words(k: usize) -> impl Iterator<Item = Word> {
        let leaves_none_out =
            |word: &Word| word.iter().all(|&letter| letter == 0 || word.contains(&(letter - 1)));
        (0..k).map(|_| 0..k).multi_cartesian_product().filter(leaves_none_out)
    }

    /// From 0.
    pub fn letters(&self) -> Word {
        self.perm
            .iter()
            .map(|&value| value - self.ties.partition_point(|&tie| tie <= value))
            .collect()
    }

    pub fn has_ties(&self) -> bool {
        !self.ties.is_empty()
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

    /// The positions of its first occurrence in a word, in lexicographic order. Only a permutation has cells that are no whole columns.
    pub fn first_occurrence(&self, word: &[usize]) -> Option<Vec<usize>> {
        let mut positions = Vec::new();
        self.extend_occurrence(&self.letters(), word, &mut positions).then_some(positions)
    }

    fn extend_occurrence(
        &self,
        letters: &[usize],
        word: &[usize],
        positions: &mut Vec<usize>,
    ) -> bool {
        let Some(letter) = letters.get(positions.len()) else {
            let is_in_shade = |at: usize| {
                let row = positions.iter().filter(|&&own| word[own] < word[at]).count();
                positions.binary_search(&at).is_err_and(|column| self.is_shaded(column, row))
            };
            return self.cells.is_empty() || !(0..word.len()).any(is_in_shade);
        };
        let first = positions.last().map_or(0, |last| last + 1);
        let choices = if self.full_columns().contains(&positions.len()) { 1 } else { word.len() };
        for at in (first..word.len()).take(choices) {
            if positions
                .iter()
                .zip(letters)
                .all(|(&own, other)| word[own].cmp(&word[at]) == other.cmp(letter))
            {
                positions.push(at);
                if self.extend_occurrence(letters, word, positions) {
                    return true;
                }
                positions.pop();
            }
        }
        false
    }

    pub fn inverse(&self) -> Self {
        Self::new(self.perm.inverse(), self.cells.iter().map(|&(column, row)| (row, column)))
    }

    pub fn reverse(&self) -> Self {
        if self.has_ties() {
            let columns = self.full_columns().iter().map(|column| self.k() - column).collect_vec();
            return Self::of_word(&self.letters().into_iter().rev().collect_vec(), &columns);
        }
        let cells = self.cells.iter().map(|&(column, row)| (self.k() - column, row));
        Self::new(self.perm.reverse(), cells)
    }

    pub fn complement(&self) -> Self {
        if self.has_ties() {
            let letters = self.letters().iter().map(|letter| self.k() - letter).collect_vec();
            return Self::of_word(&letters, &self.full_columns());
        }
        let cells = self.cells.iter().map(|&(column, row)| (column, self.k() - row));
        Self::new(self.perm.complement(), cells)
    }

    /// With `first` for the least, and commas if one passes 9.
    fn spell_letters(&self, first: usize) -> String {
        let letters = self.letters().iter().map(|letter| letter + first).collect_vec();
        letters.iter().join(if letters.iter().all(|&letter| letter < 10) { "" } else { "," })
    }

    /// The plainest spelling, with `first` for its least letter unless it needs cells.
    pub fn spelled_from(&self, first: usize) -> String {
        let (k, columns, plain) = (self.k(), self.full_columns(), self.spell_letters(first));
        if self.cells.is_empty() {
            plain
        } else if self.is_vincular() && columns.len() + 1 == k {
            format!("consecutive({plain})")
        } else if self.is_vincular() && !plain.contains(',') {
            let dash = |at: usize| if at == 0 || columns.contains(&at) { "" } else { "-" };
            plain.char_indices().map(|(at, letter)| format!("{}{letter}", dash(at))).collect()
        } else {
            self.spelled_with_cells()
        }
    }

    /// Its spelling with cells, whatever its shading.
    pub fn spelled_with_cells(&self) -> String {
        let cells = self.cells.iter().map(|(column, row)| format!(" {column},{row}")).join("");
        format!("mesh({};{cells})", self.spell_letters(1))
    }
}

impl From<Perm> for Mesh {
    fn from(perm: Perm) -> Self {
        Self { perm, cells: Vec::new(), ties: [].into() }
    }
}

impl TryFrom<(Word, Vec<Cell>)> for Mesh {
    type Error = String;

    fn try_from((letters, cells): (Word, Vec<Cell>)) -> Result<Self, String> {
        let Self { perm, ties, .. } = Self::of_word(&letters, &[]);
        let mesh = Self { ties, ..Self::checked(perm, cells)? };
        let is_sound = mesh.letters() == letters && (mesh.is_vincular() || !mesh.has_ties());
        if is_sound { Ok(mesh) } else { Err("not a pattern".into()) }
    }
}

impl From<Mesh> for (Word, Vec<Cell>) {
    fn from(mesh: Mesh) -> Self {
        (mesh.letters(), mesh.cells)
    }
}

impl fmt::Display for Mesh {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.spelled_from(1))
    }
}
