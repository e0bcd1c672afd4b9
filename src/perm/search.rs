//! Occurrences of classical patterns in a short permutation, with sets of values as bits.

use super::{Mesh, Pattern, Perm};

/// Values are bits of one word.
pub const MAX_N: usize = 62;
/// The edges of the board, among the letters of `Spots`.
const LOW: usize = MAX_N;
const HIGH: usize = MAX_N + 1;
const SPOTS: usize = MAX_N + 2;

/// A permutation, or a prefix of one. Columns and rows are positions and values from 1.
pub struct Board {
    /// The values in the first so many positions.
    before: [u64; SPOTS],
    /// By value.
    columns: [u8; SPOTS],
}

impl Board {
    pub fn new() -> Self {
        Self { before: [0; SPOTS], columns: [0; SPOTS] }
    }

    /// Puts a value after the first `len`.
    #[inline(always)]
    pub fn put(&mut self, len: usize, value: usize) {
        self.before[(len + 1) % SPOTS] = self.before[len % SPOTS] | 1 << value;
        self.columns[value % SPOTS] = len as u8 + 1;
    }

    /// Puts the rest of the values under `n` in one column after the first `len`.
    #[inline(always)]
    pub fn put_rest(&mut self, len: usize, n: usize) {
        self.before[len + 1] = (1 << n) - 1;
    }

    /// The values between some letters.
    #[inline(always)]
    fn between(&self, sides: Sides, spots: &Spots) -> u64 {
        let [left, right, below, above] = spots.of(sides);
        let in_columns = self.before[(right - 1) % SPOTS] ^ self.before[left % SPOTS];
        in_columns & ((1 << (above - 1)) - (1 << below))
    }
}

/// The letters that bound another from the left, right, below and above.
#[derive(Clone, Copy)]
pub struct Sides(pub [usize; 4]);

impl Sides {
    pub const NONE: Self = Self([LOW, HIGH, LOW, HIGH]);

    /// The nearest of the letters `among`, or else the board's edges.
    pub fn new(perm: &Perm, letter: usize, among: &[usize]) -> Self {
        let sides = perm.neighbours(letter, among);
        Self(std::array::from_fn(|side| sides[side].unwrap_or(Self::NONE.0[side])))
    }
}

/// Where each letter is matched.
pub struct Spots {
    columns: [u8; SPOTS],
    rows: [u8; SPOTS],
}

impl Spots {
    pub fn new() -> Self {
        Self { columns: [0; SPOTS], rows: [0; SPOTS] }
    }

    /// Sets the board's numbers of columns and of rows.
    #[inline(always)]
    pub fn frame(&mut self, columns: usize, rows: usize) {
        self.set(HIGH, columns, rows);
    }

    #[inline(always)]
    pub fn set(&mut self, letter: usize, position: usize, value: usize) {
        (self.columns[letter], self.rows[letter]) = (position as u8 + 1, value as u8 + 1);
    }

    /// The columns of the first two sides, and the rows of the others.
    #[inline(always)]
    pub fn of(&self, Sides([left, right, below, above]): Sides) -> [usize; 4] {
        let (columns, rows) = (&self.columns, &self.rows);
        [columns[left % SPOTS], columns[right % SPOTS], rows[below % SPOTS], rows[above % SPOTS]]
            .map(usize::from)
    }
}

/// Matches some letters of a pattern one by one, and counts the places for one more.
pub struct Search {
    matched: Vec<(usize, Sides)>,
    counted: Option<Sides>,
}

impl Search {
    /// The letters `given` have their spots before it runs.
    pub fn new(perm: &Perm, given: &[usize], matched: &[usize], counted: Option<usize>) -> Self {
        let known = [given, matched].concat();
        let step = |at: usize| (known[at], Sides::new(perm, known[at], &known[..at]));
        Self {
            matched: (given.len()..known.len()).map(step).collect(),
            counted: counted.map(|letter| Sides::new(perm, letter, &known)),
        }
    }

    /// Gives `visit` each match that has places for the counted letter, and their number. It stops
    /// when that returns false. The steps that it takes are added to `steps`.
    #[inline(always)]
    pub fn run(
        &self,
        board: &Board,
        spots: &mut Spots,
        steps: &mut u64,
        visit: &mut impl FnMut(&Spots, u64) -> bool,
    ) -> bool {
        match self.matched.is_empty() {
            true => self.finish(board, spots, visit),
            false => self.extend(0, board, spots, steps, visit),
        }
    }

    fn extend(
        &self,
        at: usize,
        board: &Board,
        spots: &mut Spots,
        steps: &mut u64,
        visit: &mut impl FnMut(&Spots, u64) -> bool,
    ) -> bool {
        let (letter, sides) = self.matched[at];
        let mut values = board.between(sides, spots);
        while values != 0 {
            let value = values.trailing_zeros() as usize;
            values &= values - 1;
            *steps += 1;
            spots.columns[letter % SPOTS] = board.columns[value % SPOTS];
            spots.rows[letter % SPOTS] = value as u8 + 1;
            let goes_on = match at + 1 == self.matched.len() {
                true => self.finish(board, spots, visit),
                false => self.extend(at + 1, board, spots, steps, visit),
            };
            if !goes_on {
                return false;
            }
        }
        true
    }

    #[inline(always)]
    fn finish(
        &self,
        board: &Board,
        spots: &Spots,
        visit: &mut impl FnMut(&Spots, u64) -> bool,
    ) -> bool {
        let places = self.counted.map_or(1, |sides| board.between(sides, spots));
        places == 0 || visit(spots, places.count_ones().into())
    }
}

/// A pattern's classical members of length 2 to `n`, and the total of its others that may occur.
pub fn classical_and_other(pattern: &Pattern, n: usize) -> (Vec<Perm>, Option<Pattern>) {
    let members = pattern.members().iter().filter(|member| member.k() <= n).cloned();
    let (classical, others): (Vec<Mesh>, Vec<Mesh>) =
        members.partition(|member| member.cells().is_empty() && member.k() > 1);
    let classical = classical.into_iter().map(|member| member.perm).collect();
    (classical, (!others.is_empty()).then(|| Pattern::total(others)))
}
