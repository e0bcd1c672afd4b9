//! A state, and its key.

use super::grid::{ABOVE, BELOW, Grid, LEFT, RIGHT, first, margin, margins};
use super::grid_box::GridBox;
use super::memory::Memory;
use super::orders::{Mirror, NO_LETTER};
use super::rules::Rules;
use crate::eval::{KeyReader, KeyWriter, LEN_BITS};
use crate::num::bits_for;

/// The first bit of a key. A move of two points sets it, and the state then waits for one layer.
pub const WAITS: u64 = 1 << LEN_BITS;
const SLOT_BITS: u32 = 6;

#[derive(Default)]
pub struct State<const L: usize> {
    pub grid: Grid,
    /// The occurrences of each pattern that no box has promised yet.
    pub budgets: Vec<u32>,
    /// In order, and one of each mirrored pair. The whole patterns are understood.
    pub boxes: Vec<GridBox<L>>,
}

/// The bits for a margin on each axis.
#[inline(always)]
fn margin_bits(grid: &Grid) -> [u32; 2] {
    grid.size.map(|slots| bits_for(slots.saturating_sub(1) as u64))
}

impl<const L: usize> Rules<L> {
    /// The budgets in a key with no slot left.
    pub fn final_budgets(&self, key: &[u64]) -> Option<Vec<u32>> {
        let mut key = KeyReader::new(key);
        (key.take(1 + SLOT_BITS) == 0).then(|| self.read_budgets(&mut key).collect())
    }

    #[inline(always)]
    fn read_budgets(&self, key: &mut KeyReader) -> impl Iterator<Item = u32> {
        self.patterns.iter().map(|&(_, budget)| key.take(bits_for(budget.into())) as u32)
    }

    /// The first row of a column that a key has a bit for. With one column, all cells are free.
    #[inline(always)]
    fn first_written_row(&self, column: usize, rows: usize) -> usize {
        match self.growth.mirror() {
            _ if self.growth.has_one_column() => rows,
            Some(Mirror::Inverse) => column,
            _ => 0,
        }
    }
}

impl<const L: usize> State<L> {
    #[inline(always)]
    pub fn write(&self, rules: &Rules<L>, memory: &Memory, waits: bool, key: &mut KeyWriter) {
        let [columns, rows] = self.grid.size;
        key.clear();
        key.put(u64::from(waits) | (rows as u64) << 1, 1 + SLOT_BITS);
        if rules.promise_bits > 0 {
            for (&left, &(_, budget)) in self.budgets.iter().zip(&rules.patterns) {
                key.put(left.into(), bits_for(budget.into()));
            }
        }
        memory.write(rules.growth, rows, key);
        for column in 0..columns {
            let row = rules.first_written_row(column, rows);
            key.put(self.grid.line(0, column) >> row, (rows - row) as u32);
        }
        let [x, y] = margin_bits(&self.grid);
        for each in &self.boxes {
            let head = u64::from(each.order) | u64::from(each.promise) << rules.order_bits;
            key.put(head, rules.order_bits + rules.promise_bits);
            for &letter in &each.letters[..rules.order(each.order).len] {
                let side = |side| margin(letter, side) as u64;
                key.put(
                    side(LEFT) | side(BELOW) << x | (side(RIGHT) | side(ABOVE) << x) << (x + y),
                    2 * (x + y),
                );
            }
        }
    }

    #[inline(always)]
    pub fn read(&mut self, rules: &Rules<L>, memory: &mut Memory, key: &[u64]) {
        let key = &mut KeyReader::new(key);
        let rows = (key.take(1 + SLOT_BITS) >> 1) as usize;
        self.budgets.clear();
        self.budgets.extend(rules.read_budgets(key));
        memory.read(rules.growth, rows, key);
        let size = [if rules.growth.has_one_column() { rows.min(1) } else { rows }, rows];
        self.grid.fill(size, rules.growth.mirror() == Some(Mirror::Inverse), |column| {
            let row = rules.first_written_row(column, rows);
            if row == rows { first(rows) } else { key.take((rows - row) as u32) << row }
        });
        let [x, y] = margin_bits(&self.grid);
        self.boxes.clear();
        // A key ends in zeros.
        while let order = key.take(rules.order_bits) as u32
            && order != NO_LETTER
        {
            let promise = key.take(rules.promise_bits) as u32;
            let mut each = GridBox { promise, ..GridBox::anywhere(order) };
            for letter in &mut each.letters[..rules.order(order).len] {
                let bits = key.take(2 * (x + y));
                let field = |at: u32, width: u32| (bits >> at & first(width as usize)) as usize;
                *letter = margins([field(0, x), field(x, y), field(x + y, x), field(2 * x + y, y)]);
            }
            self.boxes.push(each);
        }
    }
}
