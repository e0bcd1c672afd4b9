//! Polynomials in one variable whose coefficients are polynomials in another.

use super::multivariate::{Multivariate, Q, X};
use super::polynomial::{self, Polynomial, trimmed};

/// Coefficients from the constant up.
pub type Bivariate = Vec<Polynomial>;

/// Without the zeros at its top and at those of its coefficients, so that equal ones compare equal.
pub fn tidy(mut polynomial: Bivariate) -> Bivariate {
    polynomial.iter_mut().for_each(|inner| inner.truncate(trimmed(inner).len()));
    while polynomial.pop_if(|top| top.is_empty()).is_some() {}
    polynomial
}

pub fn add_product(sum: &mut Bivariate, a: &[Polynomial], b: &[Polynomial]) {
    sum.resize(sum.len().max((a.len() + b.len()).saturating_sub(1)), Vec::new());
    for (power, left) in a.iter().enumerate() {
        for (sum, right) in sum[power..].iter_mut().zip(b) {
            polynomial::add_product(sum, left, right);
        }
    }
}

pub fn multiply(a: &[Polynomial], b: &[Polynomial]) -> Bivariate {
    let mut product = Bivariate::new();
    add_product(&mut product, a, b);
    tidy(product)
}

/// For one in x over q.
pub fn sparse(polynomial: &[Polynomial]) -> Multivariate {
    let coefficients: Vec<_> =
        polynomial.iter().map(|in_q| Multivariate::in_one(Q, in_q)).collect();
    Multivariate::series(X, &coefficients)
}
