//! Working with terms: reading them, guessing a formula, estimating their growth, and looking them up in the OEIS.

pub mod estimate;
pub mod guess;
pub mod lookup;
pub mod read;

use crate::algebra::modular::Field;
use crate::algebra::multivariate::{Multivariate, Powers};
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
    /// With several variables, a power's digits are their powers. Each but the last has one of these for its base.
    pub bases: Vec<usize>,
}

impl Polynomials {
    pub fn statistics(&self) -> usize {
        self.bases.len() + 1
    }

    /// One of its terms, at a value for each variable.
    pub fn evaluate(&self, term: &[BigInt], field: Field, point: &[u64]) -> u64 {
        let bases = self.bases.iter().copied().chain([usize::MAX]);
        let values = bases.zip(point).fold(field.reduce_all(term), |values, (base, &q)| {
            values.chunks(base).map(|in_q| field.evaluate(in_q, q)).collect()
        });
        values.first().copied().unwrap_or(0)
    }

    pub fn sparse(&self, term: &[BigInt]) -> Multivariate {
        let powers = |mut rest: usize| {
            let bases = self.bases.iter().copied().chain([usize::MAX]);
            Powers::of_statistics(bases.map(|base| {
                let digit = rest % base;
                rest /= base;
                digit
            }))
        };
        term.iter().enumerate().map(|(power, c)| (powers(power), c.clone())).collect()
    }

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
