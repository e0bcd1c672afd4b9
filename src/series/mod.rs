//! Working with terms: reading them, guessing a formula, and looking them up in the OEIS.

pub mod guess;
pub mod lookup;
pub mod read;

use num_bigint::BigInt;
use num_traits::Zero;

/// The terms a(first), a(first + 1), …
#[derive(Debug, PartialEq, Eq)]
pub struct Series {
    pub first: i64,
    pub terms: Vec<BigInt>,
}

impl Series {
    pub fn leading_zeros(&self) -> usize {
        self.terms.iter().take_while(|term| term.is_zero()).count()
    }

    /// The n of `terms[at]`.
    pub fn n(&self, at: usize) -> i64 {
        self.first + at as i64
    }
}
