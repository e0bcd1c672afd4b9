//! The future as a grid of slots, and the cells of it that may still get a point.

/// Of a state. A move that is only looked at may make two more.
pub const MAX_SLOTS: usize = 61;

/// A rectangle, as the number of slots that lie outside it on each side. So the whole grid is all
/// zeros, and two rectangles meet in the greater of each margin.
pub type Margins = u32;

/// The sides, as bytes of `Margins`. An axis has the number of its lower side.
pub const LEFT: usize = 0;
pub const BELOW: usize = 1;
pub const RIGHT: usize = 2;
pub const ABOVE: usize = 3;

#[inline(always)]
pub fn margins([left, below, right, above]: [usize; 4]) -> Margins {
    (left | below << 8 | right << 16 | above << 24) as Margins
}

#[inline(always)]
pub fn margin(margins: Margins, side: usize) -> usize {
    (margins >> (8 * side) & 0xff) as usize
}

/// One slot becomes so many.
#[derive(Clone, Copy)]
pub struct Cut {
    pub slot: usize,
    pub parts: usize,
}

impl Cut {
    pub const NONE: Self = Self { slot: 0, parts: 1 };

    #[inline(always)]
    fn spread(self, slots: u64) -> u64 {
        let own = (slots >> self.slot & 1) * first(self.parts);
        slots & first(self.slot) | (slots >> self.slot >> 1 << self.parts | own) << self.slot
    }
}

/// What a move does to one axis. The second is `NONE`, or in a later slot than the first.
pub type Cuts = [Cut; 2];

/// The number of slots after these cuts.
#[inline(always)]
pub fn slots_after(slots: usize, cuts: Cuts) -> usize {
    slots + cuts[0].parts + cuts[1].parts - 2
}

/// A bit for each of the first slots.
#[inline(always)]
pub fn first(slots: usize) -> u64 {
    (1 << slots) - 1
}

pub struct Grid {
    /// Its columns and its rows. Each gets at least one point.
    pub size: [usize; 2],
    /// On each axis, the slots that get only one.
    pub singles: [u64; 2],
    /// For each column the rows in which it is free, and for each row the columns.
    lines: [[u64; 64]; 2],
    /// Where the rows are in `lines`. A grid that is its own transpose keeps only its columns.
    rows_at: usize,
}

impl Default for Grid {
    fn default() -> Self {
        Self { size: [0; 2], singles: [0; 2], lines: [[0; 64]; 2], rows_at: 1 }
    }
}

impl Grid {
    /// Starts again, with `free` giving the free rows of each column. If the grid is symmetric, those
    /// under the diagonal may be left out.
    #[inline(always)]
    pub fn fill(
        &mut self,
        size: [usize; 2],
        is_symmetric: bool,
        mut free: impl FnMut(usize) -> u64,
    ) {
        (self.size, self.singles, self.rows_at) = (size, [0; 2], usize::from(!is_symmetric));
        self.lines[self.rows_at][..size[1]].fill(0);
        for column in 0..size[0] {
            let rows = free(column);
            self.lines[0][column] = rows | if is_symmetric { self.lines[0][column] } else { 0 };
            for row in &mut self.lines[self.rows_at][..size[1]].iter_mut().enumerate() {
                *row.1 |= (rows >> row.0 & 1) << column;
            }
        }
    }

    #[inline(always)]
    pub fn copy(&mut self, other: &Self) {
        (self.size, self.singles, self.rows_at) = (other.size, other.singles, other.rows_at);
        for axis in 0..=other.rows_at {
            let slots = other.size[axis];
            self.lines[axis][..slots].copy_from_slice(&other.lines[axis][..slots]);
        }
    }

    /// Becomes `old` after these cuts.
    #[inline(always)]
    pub fn cut(&mut self, old: &Self, cuts: [Cuts; 2]) {
        self.size = [0, 1].map(|axis| slots_after(old.size[axis], cuts[axis]));
        (self.singles, self.rows_at) = ([0; 2], old.rows_at);
        for axis in 0..=old.rows_at {
            let ([early, late], across) = (cuts[axis], cuts[1 - axis]);
            let mut new = 0;
            for (slot, &line) in old.lines[axis][..old.size[axis]].iter().enumerate() {
                let line = across[0].spread(across[1].spread(line));
                // A slot has at most three parts, and what is written past them is written over.
                (0..3).for_each(|part| self.lines[axis][(new + part).min(63)] = line);
                let parts = |cut: Cut| if cut.slot == slot { cut.parts } else { 1 };
                new += parts(early) + parts(late) - 1;
            }
        }
    }

    /// The free cells of a column, for axis 0, or of a row.
    #[inline(always)]
    pub fn line(&self, axis: usize, slot: usize) -> u64 {
        self.lines[axis & self.rows_at & 1][slot % 64]
    }

    #[inline(always)]
    pub fn is_free(&self, [column, row]: [usize; 2]) -> bool {
        self.line(0, column) >> row & 1 == 1
    }

    /// The slots of a rectangle on one axis.
    #[inline(always)]
    pub fn span(&self, axis: usize, margins: Margins) -> u64 {
        first(self.size[axis]) >> margin(margins, axis + 2) & u64::MAX << margin(margins, axis)
    }

    /// Empties a rectangle, and in a symmetric grid its mirror image too.
    #[inline(always)]
    pub fn clear(&mut self, margins: Margins) {
        for axis in 0..2 {
            let across = self.span(1 - axis, margins);
            for slot in margin(margins, axis)..self.size[axis] - margin(margins, axis + 2) {
                self.lines[axis & self.rows_at][slot % 64] &= !across;
            }
        }
    }

    #[inline(always)]
    pub fn clear_cell(&mut self, [column, row]: [usize; 2]) {
        self.lines[0][column] &= !(1 << row);
        self.lines[self.rows_at][row] &= !(1 << column);
    }

    /// Empties the part of a rectangle that is over the diagonal of a symmetric grid.
    #[inline(always)]
    pub fn clear_over_diagonal(&mut self, margins: Margins) {
        let (columns, rows) = (self.span(0, margins), self.span(1, margins));
        if rows >> margin(margins, LEFT) <= 1 || columns == 0 {
            return;
        }
        for (slot, line) in self.lines[0][..self.size[0]].iter_mut().enumerate() {
            let as_column = (columns >> slot & 1).wrapping_neg() & rows & u64::MAX << slot << 1;
            let as_row = (rows >> slot & 1).wrapping_neg() & columns & first(slot);
            *line &= !(as_column | as_row);
        }
    }

    /// Whether a rectangle has a free cell on each of its four edges.
    #[inline(always)]
    pub fn is_tight(&self, margins: Margins) -> bool {
        let has_edges = |axis: usize| {
            let last = self.size[axis].wrapping_sub(1 + margin(margins, axis + 2));
            let across = self.span(1 - axis, margins);
            (self.line(axis, margin(margins, axis)) & across != 0)
                & (self.line(axis, last) & across != 0)
        };
        has_edges(0) & has_edges(1)
    }

    /// The least rectangle around the free cells of this one, if it has any.
    #[inline(always)]
    pub fn shrink(&self, old: Margins) -> Option<Margins> {
        let (within, mut columns, mut rows) = (self.span(1, old), 0u64, 0u64);
        for column in margin(old, LEFT)..self.size[0].saturating_sub(margin(old, RIGHT)) {
            let free = self.line(0, column) & within;
            (columns, rows) = (columns | u64::from(free != 0) << column, rows | free);
        }
        let after = |axis: usize, slots: u64| self.size[axis] + slots.leading_zeros() as usize - 64;
        let before = |slots: u64| slots.trailing_zeros() as usize;
        (rows != 0)
            .then(|| margins([before(columns), before(rows), after(0, columns), after(1, rows)]))
    }

    /// The most of the points that are `left` that a rectangle can get.
    pub fn capacity(&self, margins: Margins, left: usize) -> usize {
        let on = |axis: usize| {
            let slots = self.span(axis, margins);
            let spare = if slots & !self.singles[axis] == 0 { 0 } else { left - self.size[axis] };
            slots.count_ones() as usize + spare
        };
        on(0).min(on(1))
    }

    /// Those with no free cell.
    #[inline(always)]
    pub fn empty_rows(&self) -> u64 {
        self.lines[0][..self.size[0]].iter().fold(first(self.size[1]), |empty, free| empty & !free)
    }

    /// Whether every slot has a free cell.
    #[inline(always)]
    pub fn has_no_empty_line(&self) -> bool {
        self.empty_rows() == 0
            && (self.rows_at == 0 || self.lines[0][..self.size[0]].iter().all(|&free| free != 0))
    }

    /// Whether so many points can give every slot one. A column that a greatest matching leaves out
    /// needs a point besides those of the rows.
    #[inline(always)]
    pub fn can_be_covered_by(&self, points: usize) -> bool {
        let mut spare = points - self.size[1];
        if spare + 1 >= self.size[0] {
            return true;
        }
        let (mut column_of, mut unmatched) = ([0; 64], first(self.size[1]));
        for column in 0..self.size[0] {
            if !self.augment(column, &mut column_of, &mut unmatched, &mut 0) {
                let Some(fewer) = spare.checked_sub(1) else { return false };
                spare = fewer;
            }
        }
        true
    }

    /// Matches a column with a row, and moves other columns to make room.
    fn augment(
        &self,
        column: usize,
        column_of: &mut [u8; 64],
        unmatched: &mut u64,
        seen: &mut u64,
    ) -> bool {
        let free = self.line(0, column);
        if free & *unmatched != 0 {
            let row = (free & *unmatched).trailing_zeros();
            *unmatched ^= 1 << row;
            column_of[row as usize] = column as u8;
            return true;
        }
        while free & !*seen != 0 {
            let row = (free & !*seen).trailing_zeros() as usize;
            *seen |= 1 << row;
            if self.augment(column_of[row].into(), column_of, unmatched, seen) {
                column_of[row] = column as u8;
                return true;
            }
        }
        false
    }
}
