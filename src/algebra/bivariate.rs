//! Polynomials in one variable whose coefficients are polynomials in another.

use super::polynomial::{self, Polynomial, trimmed};
use num_bigint::BigInt;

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

/// In the outer variable.
pub fn derivative(polynomial: &[Polynomial]) -> Bivariate {
    let terms = polynomial.iter().enumerate().skip(1);
    terms.map(|(power, inner)| inner.iter().map(|c| c * power).collect()).collect()
}

/// The first `len` terms, with a polynomial in the inner variable put for the outer one.
pub fn evaluate(polynomial: &[Polynomial], at: &[BigInt], len: usize) -> Polynomial {
    polynomial.iter().rev().fold(Polynomial::new(), |value, inner| {
        let mut next = inner.clone();
        polynomial::add_product(&mut next, &value, &at[..at.len().min(len)]);
        next.truncate(len);
        next
    })
}

/// Whether it is a multiple of a tidy divisor, once the inner polynomials may be divided by.
pub fn is_multiple(polynomial: Bivariate, divisor: &[Polynomial]) -> bool {
    let (top, mut rest) = (&divisor[divisor.len() - 1..], tidy(polynomial));
    while let Some(shift) = rest.len().checked_sub(divisor.len()) {
        let mut quotient = vec![Polynomial::new(); shift];
        quotient.push(rest[rest.len() - 1].iter().map(|c| -c).collect());
        rest = multiply(&rest, top);
        add_product(&mut rest, &quotient, divisor);
        rest = tidy(rest);
    }
    rest.is_empty()
}
