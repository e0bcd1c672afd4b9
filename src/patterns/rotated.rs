//! 23…k1, from section 3 of the paper. For 231 and 2341:
//!
//! Q_n(c) = Σ_i c_1^0 c_2^1 ⋯ c_i^(i−1) · Q_{n−1}(c_1, …, t·c_i·c_{i+1}, …, c_n)          (FE231c)
//! Q_n(C; d) = Σ_i c_{i,1}^0 ⋯ c_{i,i}^(i−1) · Q_{n−1}(R_2(C, D, i); …, t·d_i·d_{i+1}, …)   (FE2341c)
//!
//! The exponents are kept as sums along a row: M(a, c) belongs to c_{a,c+1} ⋯ c_{a,a}. Then
//! merging two columns only deletes one, and the equations take one form for every k. M_j(a, c),
//! for j = 1..k−2 and unused values c < a, is the number of rising subsequences of length j that
//! the prefix has between c and a. With M_0 = 1, first entry i
//!
//! - has the factor t^(Σ_{c<i} M_{k−2}(i, c)), as the letter k with any smaller c for the 1;
//! - adds M_{j−1}(i, c) to M_j(a, c) for all c < i < a, and deletes row and column i.

use super::Variables;
use crate::eval::{KeyReader, KeyWriter};
use crate::num::{bits_for, choose};

pub struct Rotated {
    /// The number of matrices, k − 2.
    matrices: usize,
    bits: u32,
    /// `endings[j][l]`: how often a use of M_{j+1} forces a use of M_{l+1}.
    endings: Vec<Vec<u64>>,
    n: usize,
    /// The matrices' lower triangles, row by row.
    now: Vec<u64>,
    next: Vec<u64>,
}

fn triangle(rows: usize) -> usize {
    rows * rows.saturating_sub(1) / 2
}

impl Rotated {
    pub fn new(k: usize, bits: u32) -> Self {
        let matrices = k - 2;
        // A shorter ending keeps the last letter and any of the rising ones.
        let forced = |j: usize, l: usize| {
            if l < j { 0 } else { choose(matrices - j, matrices - l).min(1 << 20) }
        };
        let endings =
            (0..matrices).map(|j| (0..matrices).map(|l| forced(j, l)).collect()).collect();
        Self { matrices, bits, endings, n: 0, now: Vec::new(), next: Vec::new() }
    }

    /// Sets to `budget + 1` every entry of the next state that can only be used over budget.
    fn cap(&mut self, budget: u64) {
        let (n, last) = (self.n - 1, self.matrices - 1);
        let size = triangle(n);
        let pairs = &mut self.next[last * size..];
        for a in 1..n {
            for c in (0..a).rev() {
                // If a comes before c, each value between comes after a or before c.
                let mut least = pairs[triangle(a) + c];
                for between in c + 1..a {
                    if least > budget {
                        break;
                    }
                    least += pairs[triangle(a) + between].min(pairs[triangle(between) + c]);
                }
                if least > budget {
                    pairs[triangle(a) + c] = budget + 1;
                }
            }
        }
        for j in 0..last {
            // M_{j+1}(a, c) is used by a, by `last − j` greater values, and by c.
            let usable = triangle(n.saturating_sub(last - j));
            for at in 0..size {
                let least: u64 =
                    (j..=last).map(|l| self.endings[j][l] * self.next[l * size + at]).sum();
                if least > budget || at >= usable {
                    self.next[j * size + at] = budget + 1;
                }
            }
        }
    }

    /// Writes runs of equal entries: the entry, then the length in Elias's gamma code.
    fn write(&self, entries: &[u64], key: &mut KeyWriter) {
        for run in entries.chunk_by(|a, b| a == b) {
            let digits = bits_for(run.len() as u64) - 1;
            key.put(run[0], self.bits);
            key.put(1 << digits | (run.len() as u64 ^ 1 << digits) << (digits + 1), 2 * digits + 1);
        }
    }
}

impl Variables for Rotated {
    fn write_start(&self, n: usize, key: &mut KeyWriter) {
        self.write(&vec![0; self.matrices * triangle(n)], key);
    }

    fn read(&mut self, n: usize, key: &mut KeyReader, costs: &mut Vec<u64>) {
        self.n = n;
        self.now.clear();
        while self.now.len() < self.matrices * triangle(n) {
            let entry = key.take(self.bits);
            let digits = (0..).take_while(|_| key.take(1) == 0).count() as u32;
            let len = 1 << digits | key.take(digits);
            self.now.resize(self.now.len() + len as usize, entry);
        }
        let last = &self.now[(self.matrices - 1) * triangle(n)..];
        costs.clear();
        costs.extend((0..n).map(|i| last[triangle(i)..][..i].iter().sum::<u64>()));
    }

    fn write_after(&mut self, i: usize, budget: u32, key: &mut KeyWriter) {
        let (n, size) = (self.n, triangle(self.n));
        self.next.clear();
        for j in 0..self.matrices {
            let matrix = &self.now[j * size..];
            self.next.extend_from_slice(&matrix[..triangle(i)]);
            for a in i + 1..n {
                let row = &matrix[triangle(a)..][..a];
                let gain =
                    |c: usize| if j == 0 { 1 } else { self.now[(j - 1) * size + triangle(i) + c] };
                self.next.extend((0..i).map(|c| row[c] + gain(c)));
                self.next.extend_from_slice(&row[i + 1..]);
            }
        }
        self.cap(budget.into());
        self.write(&self.next, key);
    }

    fn work(&self) -> u64 {
        4 * self.now.len() as u64
    }
}
