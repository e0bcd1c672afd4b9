//! The sums of products that make a row.

use super::rows::entries;

/// Numbered sums. Each has a column of 128 bits for each limb, so no carry passes between columns
/// until the end. A column gets one limb at a time, and 2^64 additions would take centuries.
#[derive(Default)]
pub struct Sums {
    columns: Vec<u128>,
    len: usize,
    /// The columns of each sum.
    width: usize,
    limbs: Vec<u64>,
}

impl Sums {
    pub fn clear(&mut self) {
        self.columns.clear();
        (self.len, self.width) = (0, 2);
    }

    /// Makes room for `len` sums of terms with up to `limbs` limbs.
    #[inline(always)]
    pub fn reserve(&mut self, len: usize, limbs: usize) {
        if limbs > self.width {
            self.widen(limbs);
        }
        if len > self.len {
            self.len = len;
            self.columns.resize(len * self.width, 0);
        }
    }

    fn widen(&mut self, width: usize) {
        self.columns.resize(self.len * width, 0);
        for sum in (0..self.len).rev() {
            self.columns.copy_within(sum * self.width..(sum + 1) * self.width, sum * width);
            self.columns[sum * width + self.width..(sum + 1) * width].fill(0);
        }
        self.width = width;
    }

    #[inline(always)]
    pub fn add(&mut self, sum: usize, count: &[u64]) {
        self.reserve(sum + 1, count.len());
        for (column, &limb) in self.columns[sum * self.width..].iter_mut().zip(count) {
            *column += u128::from(limb);
        }
    }

    /// Adds `factor` times each entry of the row to the sum at its index's place. Room must be reserved.
    #[inline(always)]
    pub fn add_products(&mut self, factor: &[u64], row: &[u64], places: &[u32]) {
        let (chunks, rest) = factor.as_chunks::<4>();
        for (at, &chunk) in chunks.iter().enumerate() {
            self.add_shifted(chunk, 4 * at, row, places);
        }
        let shift = 4 * chunks.len();
        match *rest {
            [a] => self.add_shifted([a], shift, row, places),
            [a, b] => self.add_shifted([a, b], shift, row, places),
            [a, b, c] => self.add_shifted([a, b, c], shift, row, places),
            _ => {}
        }
    }

    #[inline(always)]
    fn add_shifted<const N: usize>(
        &mut self,
        factor: [u64; N],
        shift: usize,
        row: &[u64],
        places: &[u32],
    ) {
        let (width, all_columns) = (self.width, &mut self.columns[..]);
        for (index, count) in entries(row) {
            let first = places[index] as usize * width + shift;
            let (low, high) = all_columns[first..][..count.len() + N].split_at_mut(count.len());
            // The limbs of the product so far that are not yet final.
            let mut window = [0u64; N];
            for (column, &limb) in low.iter_mut().zip(count) {
                let mut carry = 0;
                for i in 0..N {
                    let total = u128::from(factor[i]) * u128::from(limb)
                        + u128::from(window[i])
                        + u128::from(carry);
                    carry = (total >> 64) as u64;
                    if i == 0 {
                        *column += u128::from(total as u64)
                    } else {
                        window[i - 1] = total as u64
                    }
                }
                window[N - 1] = carry;
            }
            high.iter_mut().zip(window).for_each(|(column, limb)| *column += u128::from(limb));
        }
    }

    pub fn most_limbs(&self) -> usize {
        self.width + 1
    }

    /// Visits each sum that is not zero, with its number.
    pub fn for_each(&mut self, mut visit: impl FnMut(usize, &[u64])) {
        let limbs = &mut self.limbs;
        for (sum, columns) in self.columns.chunks_exact(self.width).enumerate() {
            limbs.clear();
            let mut carry = 0;
            for &column in columns {
                carry += column;
                limbs.push(carry as u64);
                carry >>= 64;
            }
            limbs.push(carry as u64);
            if let Some(top) = limbs.iter().rposition(|&limb| limb != 0) {
                visit(sum, &limbs[..=top]);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::rows::Rows;
    use super::*;
    use crate::num::limbs::to_big;
    use crate::testing::cases;
    use num_bigint::BigUint;

    #[test]
    fn sums_of_products_agree_with_big_integers() {
        cases(200, |rng| {
            let count = |rng: &mut fastrand::Rng| -> Vec<u64> {
                (0..rng.usize(1..11))
                    .map(|_| [0, 1, u64::MAX, rng.u64(..)][rng.usize(..4)])
                    .collect()
            };
            let (mut sums, mut expected) = (Sums::default(), [BigUint::ZERO; 2]);
            sums.clear();
            for _ in 0..6 {
                let (factor, term, index) = (count(rng), count(rng), rng.usize(..2));
                sums.reserve(2, factor.len() + term.len());
                let mut rows = Rows::default();
                rows.open_row(&[0, 1]);
                rows.push(index, &term);
                sums.add_products(&factor, rows.row(0), &[1, 0]);
                sums.add(0, &factor);
                expected[0] += to_big(&factor);
                expected[1 - index] += to_big(&factor) * to_big(&term);
            }
            let mut found = [BigUint::ZERO; 2];
            sums.for_each(|sum, limbs| found[sum] = to_big(limbs));
            assert_eq!(found, expected);
        });
    }
}
