//! Polynomials with whole coefficients, and their factors.

use super::zassenhaus::irreducible_factors;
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

/// `content` times each factor to its power. A factor has no whole divisor, and a positive top.
/// They are irreducible, and their degrees rise.
pub struct Factored {
    pub content: BigInt,
    pub factors: Vec<(Polynomial, usize)>,
}

impl Factored {
    pub fn new(polynomial: &[BigInt]) -> Self {
        let (content, mut rest) = primitive(trimmed(polynomial));
        let irreducible = if rest.len() > 1 { irreducible_factors(&rest) } else { Vec::new() };
        let with_power = |factor: Polynomial| {
            let mut power = 0;
            while let Some(quotient) = divide(&rest, &factor) {
                (rest, power) = (quotient, power + 1);
            }
            (factor, power)
        };
        let mut factors = irreducible.into_iter().map(with_power).collect_vec();
        factors.sort_by_cached_key(|(factor, _)| {
            (factor.len(), factor[factor.len() - 1].clone(), factor[0].abs(), factor.clone())
        });
        Self { content, factors }
    }

    /// The same with its nonlinear factors multiplied out, unless they are a power of one quadratic.
    pub fn linear_only(mut self) -> Self {
        let rest = self.factors.split_off(self.factors.partition_point(|own| own.0.len() == 2));
        if rest.len() > 1 || rest.iter().any(|own| own.0.len() > 3) {
            let each = rest.iter().flat_map(|(factor, power)| std::iter::repeat_n(factor, *power));
            self.factors
                .push((each.fold(vec![BigInt::one()], |all, factor| multiply(&all, factor)), 1));
        } else {
            self.factors.extend(rest);
        }
        self
    }

    /// Its whole roots, each with its multiplicity.
    pub fn whole_roots(&self) -> impl Iterator<Item = (BigInt, usize)> {
        self.factors.iter().filter_map(|(factor, power)| match &factor[..] {
            [constant, top] if top.is_one() => Some((-constant, *power)),
            _ => None,
        })
    }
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
            // These are irreducible: two by Eisenstein's test, and one that splits modulo every prime.
            let mut eisenstein = || {
                let inner = (0..rng.usize(2..12)).map(|_| 2 * rng.i64(-1000..1000));
                [2].into_iter().chain(inner).chain([1]).map(BigInt::from).collect_vec()
            };
            let others = [eisenstein(), eisenstein(), [1, 0, -10, 0, 1].map(BigInt::from).to_vec()];
            planted.extend(
                others.into_iter().map(|factor| (factor, rng.usize(..3))).filter(|own| own.1 > 0),
            );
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
