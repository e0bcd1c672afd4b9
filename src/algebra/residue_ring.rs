//! Polynomials modulo a prime, and modulo one of themselves.

use super::modular::Field;
use num_bigint::BigInt;
use std::cell::OnceCell;

/// Coefficients from the constant up, with no zero at the top.
pub type Residue = Vec<u64>;

fn trimmed(mut residue: Residue) -> Residue {
    while residue.pop_if(|top| *top == 0).is_some() {}
    residue
}

pub fn reduce(field: Field, polynomial: &[BigInt]) -> Residue {
    trimmed(polynomial.iter().map(|c| field.reduce(c)).collect())
}

pub fn monic(field: Field, residue: &[u64]) -> Residue {
    let scale = residue.last().map_or(0, |&top| field.inverse(top));
    residue.iter().map(|&c| field.mul(c, scale)).collect()
}

pub fn subtract(field: Field, a: &[u64], b: &[u64]) -> Residue {
    let mut difference = a.to_vec();
    difference.resize(a.len().max(b.len()), 0);
    field.eliminate(&mut difference, 1, b);
    trimmed(difference)
}

fn multiply(field: Field, a: &[u64], b: &[u64]) -> Residue {
    trimmed(field.multiply(a, b, a.len() + b.len()))
}

/// The quotient and the remainder. The divisor is not zero.
pub fn divide(field: Field, dividend: &[u64], divisor: &[u64]) -> (Residue, Residue) {
    let (mut rest, degree) = (dividend.to_vec(), divisor.len() - 1);
    let (mut quotient, scale) =
        (vec![0; rest.len().saturating_sub(degree)], field.inverse(divisor[degree]));
    for at in (0..quotient.len()).rev() {
        quotient[at] = field.mul(rest[at + degree], scale);
        field.eliminate(&mut rest[at..], quotient[at], divisor);
    }
    (quotient, trimmed(rest))
}

/// It is monic.
pub fn gcd(field: Field, a: &[u64], b: &[u64]) -> Residue {
    let (mut a, mut b) = (a.to_vec(), b.to_vec());
    while !b.is_empty() {
        (b, a) = (divide(field, &a, &b).1, b);
    }
    monic(field, &a)
}

pub struct ResidueRing {
    field: Field,
    modulus: Residue,
    /// The p-th power of each power of x.
    frobenius: OnceCell<Vec<Residue>>,
}

impl ResidueRing {
    pub fn new(field: Field, modulus: Residue) -> Self {
        Self { field, modulus, frobenius: OnceCell::new() }
    }

    pub fn multiply(&self, a: &[u64], b: &[u64]) -> Residue {
        divide(self.field, &multiply(self.field, a, b), &self.modulus).1
    }

    pub fn power(&self, base: &[u64], exponent: u64) -> Residue {
        (0..u64::BITS).rev().fold(vec![1], |power, bit| {
            let square = self.multiply(&power, &power);
            if exponent >> bit & 1 == 1 { self.multiply(&square, base) } else { square }
        })
    }

    /// The p-th power, which is linear.
    pub fn frobenius(&self, residue: &[u64]) -> Residue {
        let (field, degree) = (self.field, self.modulus.len() - 1);
        let images = self.frobenius.get_or_init(|| {
            let of_x = self.power(&[0, 1], field.0);
            let powers =
                std::iter::successors(Some(vec![1]), |power| Some(self.multiply(power, &of_x)));
            powers.take(degree).collect()
        });
        let mut power = vec![0; degree];
        for (&c, image) in residue.iter().zip(images) {
            field.eliminate(&mut power, field.sub(0, c), image);
        }
        trimmed(power)
    }

    /// By Euclid's algorithm. The residue shares no factor with the modulus.
    pub fn inverse(&self, residue: &[u64]) -> Residue {
        let field = self.field;
        let (mut remainders, mut factors) =
            ([self.modulus.clone(), residue.to_vec()], [vec![], vec![1]]);
        while !remainders[1].is_empty() {
            let (quotient, remainder) = divide(field, &remainders[0], &remainders[1]);
            factors[0] = subtract(field, &factors[0], &multiply(field, &quotient, &factors[1]));
            remainders[0] = remainder;
            remainders.reverse();
            factors.reverse();
        }
        self.multiply(&factors[0], &[field.inverse(remainders[0][0])])
    }
}
