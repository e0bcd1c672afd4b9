//! How many points of a permutation lie in a rectangle.

use super::Perm;
use crate::num::bits_for;

/// 64 bits, and how many ones stand before them.
#[derive(Clone, Copy, Default)]
pub struct Block {
    bits: u64,
    before: u32,
}

/// The ones before a place in a row of blocks.
#[inline(always)]
fn ones_before(row: &[Block], place: usize) -> u32 {
    let Block { bits, before } = row[place / 64];
    before + (bits & ((1 << (place % 64)) - 1)).count_ones()
}

pub enum Rectangles {
    /// Row i has a bit for each of the first i values. It answers in four steps, and takes n²/4 bytes.
    Table { blocks: Vec<Block>, width: usize },
    /// A wavelet matrix (Claude, Navarro and Ordóñez): for each bit of the values, from the highest,
    /// a row with that bit of each, in the order that stable sorts by the higher bits leave. Each row
    /// comes with its number of zeros. It answers in log n steps, and takes a few bytes a point.
    Wavelets(Vec<(Vec<Block>, usize)>),
}

impl Rectangles {
    pub fn table_bytes(n: usize) -> u64 {
        (n as u64 + 1) * (n as u64 / 64 + 1) * size_of::<Block>() as u64
    }

    pub fn table(perm: &Perm) -> Self {
        let width = perm.len() / 64 + 1;
        let mut blocks = vec![Block::default(); width];
        blocks.reserve_exact(width * perm.len());
        for &value in perm.iter() {
            let row = blocks.len();
            blocks.extend_from_within(row - width..);
            blocks[row + value / 64].bits |= 1 << (value % 64);
            blocks[row + value / 64 + 1..].iter_mut().for_each(|block| block.before += 1);
        }
        Self::Table { blocks, width }
    }

    pub fn wavelets(perm: &Perm) -> Self {
        let mut values: Vec<u32> = perm.iter().map(|&value| value as u32).collect();
        let (mut rows, mut ones) = (Vec::new(), Vec::new());
        for bit in (0..bits_for(perm.len() as u64)).rev() {
            let mut row = vec![Block::default(); values.len() / 64 + 1];
            for (place, value) in values.iter().enumerate() {
                row[place / 64].bits |= u64::from(value >> bit & 1) << (place % 64);
            }
            for at in 1..row.len() {
                row[at].before = row[at - 1].before + row[at - 1].bits.count_ones();
            }
            ones.extend(values.extract_if(.., |value| *value >> bit & 1 == 1));
            rows.push((row, values.len()));
            values.append(&mut ones);
        }
        Self::Wavelets(rows)
    }

    /// The ranges of positions and of values are half open.
    #[inline(always)]
    pub fn points_in(&self, [left, right, low, high]: [usize; 4]) -> u32 {
        match self {
            Self::Table { blocks, width } => {
                let under = |end: usize, value| ones_before(&blocks[end * width..], value);
                under(right, high) + under(left, low) - under(right, low) - under(left, high)
            }
            Self::Wavelets(rows) => under(rows, left, right, high) - under(rows, left, right, low),
        }
    }
}

/// How many entries in these positions are under `value`.
fn under(rows: &[(Vec<Block>, usize)], mut left: usize, mut right: usize, value: usize) -> u32 {
    let mut found = 0;
    for (bit, (row, zeros)) in (0..rows.len()).rev().zip(rows) {
        if left == right || value.is_multiple_of(2 << bit) {
            break;
        }
        let [ones_left, ones_right] = [left, right].map(|end| ones_before(row, end) as usize);
        (left, right) = (left - ones_left, right - ones_right);
        if value >> bit & 1 == 1 {
            found += right - left;
            (left, right) = (zeros + ones_left, zeros + ones_right);
        }
    }
    found as u32
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{cases, random_perm};

    #[test]
    fn both_count_the_points() {
        cases(100, |rng| {
            let perm = random_perm(rng, 0..=200);
            let both = [Rectangles::table(&perm), Rectangles::wavelets(&perm)];
            for _ in 0..50 {
                let [a, b, c, d] = [0; 4].map(|_| rng.usize(..=perm.len()));
                let sides @ [left, right, low, high] = [a.min(b), a.max(b), c.min(d), c.max(d)];
                let inside = perm[left..right].iter().filter(|value| (low..high).contains(value));
                let expected = inside.count() as u32;
                assert_eq!(both.each_ref().map(|each| each.points_in(sides)), [expected; 2]);
            }
        });
    }
}
