//! Polynomials with whole coefficients, and their linear factors.

use super::modular::Field;
use itertools::Itertools;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

/// Roots are found modulo each in turn, since two may fall together modulo one. They pass any degree.
const PRIMES: [u64; 3] = [1009, 2003, 3001];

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

/// `content` times each factor to its power. A factor has no whole divisor, and a positive top.
/// All are linear but the last, which has no rational root unless the primes were unlucky.
pub struct Factored {
    pub content: BigInt,
    pub factors: Vec<(Polynomial, usize)>,
}

impl Factored {
    pub fn new(polynomial: &[BigInt]) -> Self {
        let (content, mut rest) = primitive(trimmed(polynomial));
        let mut factors = Vec::new();
        for prime in PRIMES {
            let field = Field(prime);
            let image = rest.iter().map(|c| field.reduce(c)).collect_vec();
            for residue in (0..prime).filter(|&residue| field.evaluate(&image, residue) == 0) {
                let Some(linear) = linear_factor(&rest, field, residue) else { continue };
                let mut power = 0;
                while let Some(quotient) = divide(&rest, &linear) {
                    (rest, power) = (quotient, power + 1);
                }
                factors.extend((power > 0).then_some((linear, power)));
            }
        }
        factors
            .sort_by(|(a, _), (b, _)| (&a[1], a[0].abs(), &a[0]).cmp(&(&b[1], b[0].abs(), &b[0])));
        if rest.len() > 1 {
            factors.push(as_power_of_quadratic(&rest).unwrap_or((rest, 1)));
        }
        Self { content, factors }
    }

    /// Its whole roots, each with its multiplicity.
    pub fn whole_roots(&self) -> impl Iterator<Item = (BigInt, usize)> {
        self.factors.iter().filter_map(|(factor, power)| match &factor[..] {
            [constant, top] if top.is_one() => Some((-constant, *power)),
            _ => None,
        })
    }
}

/// The only factor that could have this root modulo a prime. A repeated root is a simple one of some
/// derivative, where Newton's method lifts it.
fn linear_factor(polynomial: &[BigInt], field: Field, residue: u64) -> Option<Polynomial> {
    let at = |polynomial: &[BigInt], x: &BigInt, modulus: &BigInt| {
        polynomial.iter().rev().fold(BigInt::zero(), |value, c| (value * x + c).mod_floor(modulus))
    };
    let (mut root, mut modulus) = (BigInt::from(residue), BigInt::from(field.0));
    let top = polynomial.last().filter(|_| at(polynomial, &root, &modulus).is_zero())?;
    let (mut simple, mut slope) = (polynomial.to_vec(), derivative(polynomial));
    while at(&slope, &root, &modulus).is_zero() {
        simple = Some(slope).filter(|slope| !slope.is_empty())?;
        slope = derivative(&simple);
    }
    // The top times a rational root is whole, and less than this.
    let bound: BigInt = polynomial.iter().map(Signed::abs).max()? * 2;
    while modulus <= &bound * 2 {
        modulus = &modulus * &modulus;
        let step = at(&simple, &root, &modulus) * at(&slope, &root, &modulus).modinv(&modulus)?;
        root = (root - step).mod_floor(&modulus);
    }
    let scaled = (root * top + &bound).mod_floor(&modulus) - bound;
    Some(primitive(&[-scaled, top.clone()]).1)
}

/// The top three coefficients of a power decide its base.
fn as_power_of_quadratic(polynomial: &[BigInt]) -> Option<(Polynomial, usize)> {
    let ([.., c, b, a], power) = (polynomial, polynomial.len() / 2) else { return None };
    let constant = a * c * 2 * power - b * b * (power - 1);
    let (_, base) = primitive(&[constant, a * b * 2 * power, a * a * 2 * power * power]);
    let rest = (0..power).try_fold(polynomial.to_vec(), |rest, _| divide(&rest, &base))?;
    (rest.len() == 1).then_some((base, power))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::cases;

    #[test]
    fn planted_factors_are_found() {
        cases(40, |rng| {
            let mut planted: Vec<(Polynomial, usize)> =
                vec![(vec![5.into(), 1.into(), 3.into()], rng.usize(1..3))];
            for _ in 0..rng.usize(..5) {
                let size = [20, i64::MAX][rng.usize(..2)];
                let (_, linear) =
                    primitive(&[rng.i64(-size..size).into(), rng.i64(1..size).into()]);
                if planted.iter().all(|known| known.0 != linear) {
                    planted.push((linear, rng.usize(1..4)));
                }
            }
            let each =
                planted.iter().flat_map(|(factor, power)| std::iter::repeat_n(factor, *power));
            let mut found =
                Factored::new(&each.fold(vec![(-6).into()], |all, factor| multiply(&all, factor)));
            found.factors.sort();
            planted.sort();
            assert_eq!((found.content, found.factors), ((-6).into(), planted));
        });
    }
}
