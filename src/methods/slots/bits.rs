//! The kernel for avoiders. With no budget a weight is one bit, so a vector holds 512 states.
//!
//! It makes the keys that `kernel` makes with weights of one byte.

use super::caps::Caps;
use super::layout::{CAP, DEAD, Layout, ONE, ZERO};
use super::moves::{Move, Outlet, Target, Transition};
use crate::eval::LEN_BITS;
use multiversion::multiversion;
use std::hint::black_box;
use std::sync::Arc;

pub const LANES: usize = 64 * COLUMNS;
const COLUMNS: usize = 8;

/// A bit of every state. State 8i + j is bit i of column j.
#[derive(Clone, Copy, PartialEq)]
#[repr(align(64))]
struct Bits([u64; COLUMNS]);

const NONE: Bits = Bits([0; COLUMNS]);
const ALL: Bits = Bits([u64::MAX; COLUMNS]);

impl Bits {
    #[inline(always)]
    fn with(mut self, other: &Self, f: impl Fn(u64, u64) -> u64) -> Self {
        for column in 0..COLUMNS {
            self.0[column] = f(self.0[column], other.0[column]);
        }
        self
    }

    #[inline(always)]
    fn or(self, other: &Self) -> Self {
        self.with(other, |a, b| a | b)
    }

    #[inline(always)]
    fn and(self, other: &Self) -> Self {
        self.with(other, |a, b| a & b)
    }

    #[inline(always)]
    fn without(self, other: &Self) -> Self {
        self.with(other, |a, b| a & !b)
    }
}

/// One word of every key: either state 8i + j at `[i].0[j]`, or bit b of all states at `[b]`.
/// The last row is padding, which keeps a key's words out of one cache set.
#[derive(Clone, Copy)]
struct Word([Bits; 65]);

impl Word {
    /// Turns either form into the other.
    #[inline(always)]
    fn transpose(&mut self) {
        self.swap_corners::<32>();
        self.swap_corners::<16>();
        self.swap_corners::<8>();
        self.swap_corners::<4>();
        self.swap_corners::<2>();
        self.swap_corners::<1>();
    }

    /// In each square of twice this size, swaps the two quarters off the diagonal.
    #[inline(always)]
    fn swap_corners<const SIZE: usize>(&mut self) {
        let low_halves = u64::MAX / ((1 << SIZE) + 1);
        for pair in 0..32 {
            // An opaque row keeps the compiler from vectorising across rows, with slow gathers.
            let low = black_box(pair / SIZE * 2 * SIZE + pair % SIZE) & 63 & !SIZE;
            let (a, b) = (self.0[low], self.0[low | SIZE]);
            self.0[low] = a.with(&b, |a, b| a & low_halves | b << SIZE & !low_halves);
            self.0[low | SIZE] = a.with(&b, |a, b| a >> SIZE & low_halves | b & !low_halves);
        }
    }
}

#[derive(Default)]
pub struct Registers {
    from: Vec<Bits>,
    to: Vec<Bits>,
    words: Vec<Word>,
}

/// Makes every move out of the states numbered `batch`.
#[multiversion(targets(
    "x86_64+avx512f+avx512bw+avx512vl+avx512dq+bmi1+bmi2",
    "x86_64+avx2+bmi1+bmi2"
))]
pub fn expand<'a, O: Outlet<'a>>(
    layout: &Layout,
    transitions: &[Arc<Transition>],
    keys: &[&[u64]],
    batch: &[usize],
    registers: &mut Registers,
    outlet: &mut O,
) {
    let used = registers.unpack(layout, keys, batch);
    for Transition { to, moves } in transitions.iter().map(|transition| &**transition) {
        let Target { layout: to, caps } = &**to;
        prepare(&mut registers.to, to);
        for step in moves {
            let mut alive = used.without(&registers.charges(step));
            if alive == NONE {
                continue;
            }
            registers.add(to, step);
            registers.cap(caps);
            alive = alive.without(&std::mem::replace(&mut registers.to[DEAD as usize], NONE));
            registers.pack(to);
            outlet.sink().label(step.letter().label());
            let emitter = Emitter { words: &registers.words, layout: to, alive, batch, step };
            // A key of constant length stays in registers.
            match to.key_words {
                1 => emitter.emit(&mut [0; 1], outlet),
                2 => emitter.emit(&mut [0; 2], outlet),
                3 => emitter.emit(&mut [0; 3], outlet),
                4 => emitter.emit(&mut [0; 4], outlet),
                5 => emitter.emit(&mut [0; 5], outlet),
                6 => emitter.emit(&mut [0; 6], outlet),
                words => emitter.emit(&mut vec![0; words], outlet),
            }
        }
    }
}

/// The keys that one move made.
struct Emitter<'a> {
    words: &'a [Word],
    layout: &'a Layout,
    alive: Bits,
    batch: &'a [usize],
    step: &'a Move,
}

impl Emitter<'_> {
    #[inline(always)]
    fn emit<'a>(&self, key: &mut [u64], outlet: &mut impl Outlet<'a>) {
        let header = (key.len() | self.layout.shape.slots << LEN_BITS) as u64;
        let words = &self.words[..key.len()];
        for (column, mut alive) in self.alive.0.into_iter().enumerate() {
            while alive != 0 {
                let row = alive.trailing_zeros() as usize % 64;
                alive &= alive - 1;
                key.iter_mut().zip(words).for_each(|(key, word)| *key = word.0[row].0[column]);
                key[0] |= header;
                outlet.take(self.batch[COLUMNS * row + column], key, self.layout, self.step);
            }
        }
    }
}

/// The work of `expand` for all lanes.
pub fn batch_work(transitions: &[Arc<Transition>]) -> usize {
    let work = |transition: &Transition| {
        let Target { layout, caps } = &*transition.to;
        (20 + 2 * layout.rows + caps.code.len() / 3) * transition.moves.len() + transition.more()
    };
    transitions.iter().map(|transition| work(transition)).sum()
}

#[inline(always)]
fn prepare(rows: &mut Vec<Bits>, layout: &Layout) {
    rows.resize(rows.len().max(layout.rows), NONE);
    for (row, value) in [(ZERO, NONE), (ONE, ALL), (CAP, ALL), (DEAD, NONE)] {
        rows[row as usize] = value;
    }
    layout.sections.iter().for_each(|section| rows[section.rows.start] = NONE);
}

impl Registers {
    /// The lanes in which the move costs anything.
    #[inline(always)]
    fn charges(&self, step: &Move) -> Bits {
        let mut charged = NONE;
        for &row in step.charges.iter().flatten() {
            charged = charged.or(&self.from[row as usize]);
        }
        charged
    }

    #[inline(always)]
    fn add(&mut self, to: &Layout, step: &Move) {
        let (from, mut sums) = (&self.from[..], step.sums.iter());
        for section in &to.sections {
            for (new, &[kept, gained]) in
                self.to[section.rows.clone()][1..].iter_mut().zip(&mut sums)
            {
                *new = from[kept as usize].or(&from[gained as usize]);
            }
        }
        for &[new, old] in &step.more {
            self.to[new as usize] = self.to[new as usize].or(&from[old as usize]);
        }
    }

    /// Applies the rules of `caps`. Any bound that is not zero is over budget.
    #[inline(always)]
    fn cap(&mut self, caps: &Caps) {
        let (rows, mut code) = (&mut self.to[..], &caps.code[..]);
        while let [row, cases, rest @ ..] = code {
            code = rest;
            let mut in_every_case = ALL;
            for _ in 0..*cases {
                let mut over = NONE;
                let bounds = code[0];
                code = &code[1..];
                for _ in 0..bounds {
                    let (singles, pairs) = (code[1] as usize, code[2] as usize);
                    for &row in &code[3..3 + singles] {
                        over = over.or(&rows[row as usize]);
                    }
                    for &[a, b] in code[3 + singles..][..2 * pairs].as_chunks().0 {
                        over = over.or(&rows[a as usize].and(&rows[b as usize]));
                    }
                    code = &code[3 + singles + 2 * pairs..];
                }
                in_every_case = in_every_case.and(&over);
            }
            rows[*row as usize] = rows[*row as usize].or(&in_every_case);
        }
    }

    #[inline(always)]
    fn pack(&mut self, layout: &Layout) {
        self.words.resize(self.words.len().max(layout.key_words), Word([NONE; 65]));
        let mut next = 0;
        for section in &layout.sections {
            let first = 8 * section.first_element;
            for bit in next..first {
                self.words[bit / 64].0[bit % 64] = NONE;
            }
            for (bit, row) in (first..).zip(&self.to[section.rows.clone()]) {
                self.words[bit / 64].0[bit % 64] = *row;
            }
            next = first + section.rows.len();
        }
        for bit in next..64 * layout.key_words {
            self.words[bit / 64].0[bit % 64] = NONE;
        }
        for word in &mut self.words[..layout.key_words] {
            word.transpose();
        }
    }

    /// Returns the lanes that hold a state.
    #[inline(always)]
    fn unpack(&mut self, layout: &Layout, keys: &[&[u64]], batch: &[usize]) -> Bits {
        prepare(&mut self.from, layout);
        self.words.resize(self.words.len().max(layout.key_words), Word([NONE; 65]));
        let mut used = NONE;
        for (lane, &source) in batch.iter().enumerate() {
            let (row, column) = (lane / COLUMNS, lane % COLUMNS);
            used.0[column] |= 1 << row;
            self.words
                .iter_mut()
                .zip(keys[source])
                .for_each(|(word, &key)| word.0[row].0[column] = key);
        }
        for word in &mut self.words[..layout.key_words] {
            word.transpose();
        }
        for section in &layout.sections {
            for (bit, row) in
                (8 * section.first_element..).zip(&mut self.from[section.rows.clone()])
            {
                *row = self.words[bit / 64].0[bit % 64];
            }
        }
        used
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_transpose_swaps_rows_and_bits() {
        let mut rng = fastrand::Rng::with_seed(1);
        let before = Word(std::array::from_fn(|_| Bits(std::array::from_fn(|_| rng.u64(..)))));
        let mut after = before;
        after.transpose();
        for (row, bit, column) in itertools::iproduct!(0..64, 0..64, 0..COLUMNS) {
            assert_eq!(before.0[row].0[column] >> bit & 1, after.0[bit].0[column] >> row & 1);
        }
    }
}
