//! Working with terms: reading them, guessing a formula, estimating their growth, and looking them up in the OEIS.

pub mod estimate;
pub mod guess;
pub mod lookup;
pub mod read;

use crate::algebra::polynomial::trimmed;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Zero};

/// The terms a(first), a(first + 1), …
#[derive(Debug, PartialEq, Eq)]
pub struct Series {
    pub first: i64,
    /// Whether neither the input nor the user gave that.
    pub is_first_assumed: bool,
    /// Each times the `denominator`.
    pub terms: Vec<BigInt>,
    pub denominator: BigInt,
}

/// The same where each term is a polynomial in q, from its constant up.
pub struct Polynomials {
    pub first: usize,
    pub terms: Vec<Vec<BigInt>>,
}

impl Polynomials {
    /// With no zero at the top of any.
    pub fn trimmed(mut self) -> Self {
        self.terms.iter_mut().for_each(|term| term.truncate(trimmed(term).len()));
        self
    }
}

impl Series {
    pub fn whole(first: i64, terms: Vec<BigInt>) -> Self {
        Self { first, is_first_assumed: false, terms, denominator: BigInt::one() }
    }

    pub fn leading_zeros(&self) -> usize {
        self.terms.iter().take_while(|term| term.is_zero()).count()
    }

    /// The n of `terms[at]`.
    pub fn n(&self, at: usize) -> i64 {
        self.first + at as i64
    }

    pub fn is_whole(&self) -> bool {
        self.denominator.is_one()
    }

    /// The value that `terms[at]` stands for.
    pub fn term(&self, at: usize) -> BigRational {
        match self.is_whole() {
            true => self.terms[at].clone().into(),
            false => BigRational::new(self.terms[at].clone(), self.denominator.clone()),
        }
    }
}
