//! Polynomials in a function A, in x, and in a q for each statistic.

use super::modular::Field;
use super::polynomial::Polynomial;
use crate::order::Ordered;
use itertools::Itertools;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};
use rustc_hash::FxHashMap;

pub const MAX_STATISTICS: usize = 6;
/// The numbers of the variables. The other statistics follow the first.
pub const A: usize = 0;
pub const X: usize = 1;
pub const Q: usize = 2;

/// A monomial. They are ordered by the power of A, then by that of x, and so on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Powers(pub [u32; Q + MAX_STATISTICS]);

impl Powers {
    pub const ONE: Self = Self([0; Q + MAX_STATISTICS]);

    pub fn of(variable: usize, power: usize) -> Self {
        Self::ONE.with(variable, power)
    }

    pub fn of_statistics(powers: impl IntoIterator<Item = usize>) -> Self {
        (Q..).zip(powers).fold(Self::ONE, |own, (variable, power)| own.with(variable, power))
    }

    /// Those in so many statistics, up to a total degree.
    pub fn all(statistics: usize, degree: usize) -> Vec<Self> {
        let of_degree = |degree| (Q..Q + statistics).combinations_with_replacement(degree);
        let product = |factors: Vec<usize>| {
            factors.iter().fold(Self::ONE, |own, &q| own.times(Self::of(q, 1)))
        };
        (0..=degree).flat_map(of_degree).map(product).collect()
    }

    pub fn power(self, variable: usize) -> usize {
        self.0[variable] as usize
    }

    pub fn with(mut self, variable: usize, power: usize) -> Self {
        self.0[variable] = power as u32;
        self
    }

    #[inline]
    pub fn times(self, other: Self) -> Self {
        Self(std::array::from_fn(|variable| self.0[variable] + other.0[variable]))
    }

    fn over(self, other: Self) -> Option<Self> {
        let divides = self.0.iter().zip(other.0).all(|(&own, other)| own >= other);
        divides.then(|| Self(std::array::from_fn(|variable| self.0[variable] - other.0[variable])))
    }

    /// Its part in the statistics, at a value for each.
    pub fn evaluate(self, field: Field, point: &[u64]) -> u64 {
        let each = point
            .iter()
            .zip(&self.0[Q..])
            .flat_map(|(&q, &power)| std::iter::repeat_n(q, power as usize));
        each.fold(1, |product, q| field.mul(product, q))
    }
}

/// Its terms are in order, and none is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Multivariate(Vec<(Powers, BigInt)>);

/// One that is being added up.
#[derive(Default)]
pub struct Sum(FxHashMap<Powers, BigInt>);

impl Sum {
    pub fn add_term(&mut self, powers: Powers, coefficient: BigInt) {
        *self.0.entry(powers).or_default() += coefficient;
    }

    /// Adds a polynomial times one term.
    pub fn add_multiple(&mut self, powers: Powers, factor: &BigInt, polynomial: &Multivariate) {
        for (own, coefficient) in &polynomial.0 {
            self.add_term(own.times(powers), coefficient * factor);
        }
    }

    pub fn add_product(&mut self, a: &Multivariate, b: &Multivariate) {
        a.0.iter().for_each(|(powers, factor)| self.add_multiple(*powers, factor, b));
    }

    pub fn finish(self) -> Multivariate {
        let mut terms = self.0.into_iter().filter(|term| !term.1.is_zero()).collect_vec();
        terms.sort_unstable_by_key(|term| term.0);
        Multivariate(terms)
    }
}

impl FromIterator<(Powers, BigInt)> for Multivariate {
    fn from_iter<I: IntoIterator<Item = (Powers, BigInt)>>(terms: I) -> Self {
        let mut sum = Sum::default();
        terms.into_iter().for_each(|(powers, coefficient)| sum.add_term(powers, coefficient));
        sum.finish()
    }
}

impl Multivariate {
    pub fn term(powers: Powers, coefficient: impl Into<BigInt>) -> Self {
        Self::from_iter([(powers, coefficient.into())])
    }

    pub fn constant(value: impl Into<BigInt>) -> Self {
        Self::term(Powers::ONE, value)
    }

    /// In one variable, from the constant up.
    pub fn in_one(variable: usize, coefficients: &[BigInt]) -> Self {
        coefficients
            .iter()
            .enumerate()
            .map(|(power, c)| (Powers::of(variable, power), c.clone()))
            .collect()
    }

    /// The sum of these times 1, the variable, its square, and so on.
    pub fn series(variable: usize, coefficients: &[Self]) -> Self {
        let mut sum = Sum::default();
        for (power, coefficient) in coefficients.iter().enumerate() {
            sum.add_multiple(Powers::of(variable, power), &BigInt::one(), coefficient);
        }
        sum.finish()
    }

    pub fn terms(&self) -> &[(Powers, BigInt)] {
        &self.0
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether its lowest term is negative.
    pub fn is_negative(&self) -> bool {
        self.0.first().is_some_and(|term| term.1.is_negative())
    }

    /// Itself or its negative. As is usual, the coefficient of the highest power of A rises from a positive term.
    pub fn with_positive_top(self) -> Self {
        if self.coefficient(A, self.degree(A)).is_negative() { self.scaled(-1) } else { self }
    }

    pub fn degree(&self, variable: usize) -> usize {
        self.0.iter().map(|term| term.0.power(variable)).max().unwrap_or(0)
    }

    /// Its lowest power of x, unless it is zero.
    pub fn valuation(&self) -> Option<usize> {
        self.0.iter().map(|term| term.0.power(X)).min()
    }

    pub fn coefficient(&self, variable: usize, power: usize) -> Self {
        let own = self.0.iter().filter(|term| term.0.power(variable) == power);
        Self(own.map(|(powers, c)| (powers.with(variable, 0), c.clone())).collect())
    }

    /// For one that has no other variable.
    pub fn in_x(&self) -> Polynomial {
        let mut dense = vec![BigInt::ZERO; self.0.last().map_or(0, |top| top.0.power(X) + 1)];
        self.0.iter().for_each(|(powers, c)| dense[powers.power(X)].clone_from(c));
        dense
    }

    pub fn scaled(&self, factor: impl Into<BigInt>) -> Self {
        self.times(&Self::constant(factor))
    }

    pub fn plus(&self, other: &Self) -> Self {
        self.0.iter().chain(&other.0).cloned().collect()
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.plus(&other.scaled(-1))
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut sum = Sum::default();
        sum.add_product(self, other);
        sum.finish()
    }

    /// With a power of x in place of x.
    pub fn stretched(&self, stride: usize) -> Self {
        Self(
            self.0.iter().map(|(own, c)| (own.with(X, stride * own.power(X)), c.clone())).collect(),
        )
    }

    /// By A.
    pub fn derivative(&self) -> Self {
        let term =
            |(own, c): &(Powers, BigInt)| Some((own.over(Powers::of(A, 1))?, c * own.power(A)));
        Self(self.0.iter().filter_map(term).collect())
    }

    /// Its terms under x^`len`, with a series in place of A.
    pub fn at(&self, series: &Self, len: usize) -> Self {
        (0..=self.degree(A)).rev().fold(Self::default(), |value, power| {
            let own = self.coefficient(A, power).0.into_iter().filter(|term| term.0.power(X) < len);
            let mut sum = Sum(own.collect());
            for (left, factor) in &value.0 {
                for (right, c) in
                    series.0.iter().take_while(|term| term.0.power(X) + left.power(X) < len)
                {
                    sum.add_term(left.times(*right), factor * c);
                }
            }
            sum.finish()
        })
    }

    /// With a quotient in place of A, times the power of its denominator that clears it.
    pub fn at_quotient(&self, above: &Self, below: &Self) -> Self {
        let (mut value, mut scale) = (Self::default(), Self::constant(1));
        for power in (0..=self.degree(A)).rev() {
            value = value.times(above).plus(&self.coefficient(A, power).times(&scale));
            scale = scale.times(below);
        }
        value
    }

    /// Whether it is a multiple of a divisor that has A, once all that has no A may be divided by.
    pub fn reduces_to_zero_by(mut self, divisor: &Self) -> bool {
        let degree = divisor.degree(A);
        let top = divisor.coefficient(A, degree);
        while let Some(shift) = self.degree(A).checked_sub(degree).filter(|_| !self.is_zero()) {
            let quotient =
                self.coefficient(A, shift + degree).times(&Self::term(Powers::of(A, shift), -1));
            let mut rest = Sum::default();
            rest.add_product(&self, &top);
            rest.add_product(&quotient, divisor);
            self = rest.finish();
        }
        self.is_zero()
    }

    /// Nothing unless it leaves no remainder.
    pub fn divided_by(mut self, divisor: &Self) -> Option<Self> {
        let ((top, factor), mut quotient) = (divisor.0.last()?, Vec::new());
        while let Some((powers, c)) = self.0.last() {
            let term =
                Self::term(powers.over(*top)?, c.is_multiple_of(factor).then(|| c / factor)?);
            self = self.minus(&term.times(divisor));
            quotient.extend(term.0);
        }
        Some(Self(quotient.into_iter().ordered_by_key(|term| term.0).collect()))
    }
}
