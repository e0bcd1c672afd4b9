//! Polynomials with whole coefficients.

use itertools::Itertools;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

/// Coefficients from the constant up.
pub type Polynomial = Vec<BigInt>;

pub fn evaluate(polynomial: &[BigInt], n: i64) -> BigInt {
    polynomial.iter().rev().fold(BigInt::zero(), |value, coefficient| value * n + coefficient)
}

/// Without the zeros at its top.
pub fn trimmed(polynomial: &[BigInt]) -> &[BigInt] {
    &polynomial[..polynomial.iter().rposition(|c| !c.is_zero()).map_or(0, |top| top + 1)]
}

pub fn add(a: &[BigInt], b: &[BigInt]) -> Polynomial {
    a.iter()
        .zip_longest(b)
        .map(|pair| pair.map_any(Clone::clone, Clone::clone).reduce(|x, y| x + y))
        .collect()
}

pub fn multiply(a: &[BigInt], b: &[BigInt]) -> Polynomial {
    let mut product = Polynomial::new();
    add_product(&mut product, a, b);
    product
}

pub fn add_product(sum: &mut Polynomial, a: &[BigInt], b: &[BigInt]) {
    sum.resize(sum.len().max((a.len() + b.len()).saturating_sub(1)), BigInt::zero());
    for (i, x) in a.iter().enumerate().filter(|(_, x)| !x.is_zero()) {
        sum[i..].iter_mut().zip(b).for_each(|(sum, y)| *sum += x * y);
    }
}

/// Its lowest power, unless it is zero.
pub fn valuation(polynomial: &[BigInt]) -> Option<usize> {
    polynomial.iter().position(|c| !c.is_zero())
}

/// `None` unless it leaves no remainder.
pub fn divide(polynomial: &[BigInt], divisor: &[BigInt]) -> Option<Polynomial> {
    let (mut rest, degree) = (polynomial.to_vec(), divisor.len() - 1);
    let mut quotient = vec![BigInt::zero(); polynomial.len().checked_sub(degree)?];
    for at in (0..quotient.len()).rev() {
        let (digit, remainder) = rest[at + degree].div_rem(&divisor[degree]);
        if !remainder.is_zero() {
            return None;
        }
        rest[at..].iter_mut().zip(divisor).for_each(|(c, d)| *c -= &digit * d);
        quotient[at] = digit;
    }
    trimmed(&rest).is_empty().then_some(quotient)
}

/// The polynomial's greatest whole divisor, with the sign of its top, and what that leaves.
pub fn primitive(polynomial: &[BigInt]) -> (BigInt, Polynomial) {
    let divisor = polynomial.iter().fold(BigInt::zero(), |divisor, c| divisor.gcd(c));
    let content = divisor * polynomial.last().map_or(BigInt::one(), Signed::signum);
    let rest = polynomial.iter().map(|c| c / &content).collect();
    (content, rest)
}

/// The greatest common divisor, with no whole divisor and a positive top.
pub fn gcd(a: &[BigInt], b: &[BigInt]) -> Polynomial {
    let (mut a, mut b) = (trimmed(a).to_vec(), trimmed(b).to_vec());
    while let Some(top) = b.last() {
        while let Some(shift) = a.len().checked_sub(b.len()) {
            let quotient = [vec![BigInt::zero(); shift], vec![-&a[a.len() - 1]]].concat();
            a.iter_mut().for_each(|c| *c *= top);
            add_product(&mut a, &quotient, &b);
            a.truncate(trimmed(&a).len());
        }
        (a, b) = (b, primitive(&a).1);
    }
    primitive(&a).1
}

pub fn derivative(polynomial: &[BigInt]) -> Polynomial {
    polynomial.iter().enumerate().skip(1).map(|(power, c)| c * power).collect()
}
