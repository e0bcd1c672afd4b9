//! Linear recurrences with polynomial coefficients: found modulo a prime, then lifted to the
//! integers and checked there.

use super::MAX_UNKNOWNS;
use super::residues::Residues;
use super::sample::Sample;
use crate::algebra::modular;
use crate::algebra::polynomial::{Polynomial, evaluate, trimmed};
use crate::series::Series;
use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, Zero};
use rayon::prelude::*;

/// Σ_i `coefficients[i]`(n) · a(n − i) = 0.
pub struct Recurrence {
    pub coefficients: Vec<Polynomial>,
}

const TESTED_BACKWARDS: usize = 8;

/// An order and a degree.
type Size = (usize, usize);

/// The equation for `terms[at]`: each unknown's factor n^j · a(n − i).
fn equation(sample: &Sample, residues: &Residues, (order, degree): Size, at: usize) -> Vec<u64> {
    let field = residues.field;
    let n = sample.series.n(at).rem_euclid(field.0 as i64) as u64;
    let powers = |term: u64| {
        std::iter::successors(Some(term), move |&value| Some(field.mul(value, n))).take(degree + 1)
    };
    (0..=order).flat_map(|i| powers(residues.terms[at - i])).collect()
}

/// Fits to the latest terms that are not held back.
fn fit(sample: &Sample, residues: &Residues, size: Size) -> Option<Vec<u64>> {
    let unknowns = (size.0 + 1) * (size.1 + 1);
    let places = (sample.start + size.0..sample.fitted).rev().take(4 * unknowns + 50);
    residues.field.only_solution(unknowns, places.map(|at| equation(sample, residues, size, at)))
}

impl Recurrence {
    /// The orders and degrees that the fitted terms can determine.
    pub fn sizes(sample: &Sample) -> Vec<Size> {
        let fits = |order: usize, degree: usize| {
            let unknowns = (order + 1) * (degree + 1);
            unknowns <= MAX_UNKNOWNS && order + unknowns - 1 <= sample.fitted - sample.start
        };
        let degrees = |order| {
            (0..).take_while(move |&degree| fits(order, degree)).map(move |degree| (order, degree))
        };
        (1..MAX_UNKNOWNS).flat_map(degrees).collect()
    }

    /// The first size with a recurrence that passes, and where it holds from.
    pub fn search(sample: &Sample, residues: &Residues, sizes: &[Size]) -> Option<(Self, usize)> {
        // Constant coefficients that pass give the last terms from as many before, read backwards too.
        let tested = sample.held_back().min(TESTED_BACKWARDS);
        let backwards: Vec<u64> =
            residues.terms.iter().rev().take(2 * MAX_UNKNOWNS + tested).copied().collect();
        let least_orders = residues.field.linear_complexities(&backwards);
        let is_ruled_out = |(order, degree): Size| {
            degree == 0 && least_orders.get(2 * order + tested).is_some_and(|&least| least > order)
        };
        let of_size = |&size: &Size| {
            if is_ruled_out(size) || sample.is_late() || !sample.can_test(size.0) {
                return None;
            }
            let solution = fit(sample, residues, size)?;
            let holds =
                |at| residues.field.dot(&equation(sample, residues, size, at), &solution) == 0;
            sample.holds_from(size.0, holds)?;
            Self::lift(sample, size, &solution)
        };
        sizes.chunks(16).find_map(|sizes| sizes.par_iter().find_map_first(of_size))
    }

    fn lift(sample: &Sample, size: Size, first: &[u64]) -> Option<(Self, usize)> {
        let image = |field| fit(sample, &Residues::new(sample.series, field), size);
        modular::lift(first, image, |integers| {
            let found = Self::new(integers, size)?;
            let from = sample.holds_from(size.0, |at| found.gives(sample, at))?;
            let coefficients = integers.iter().filter(|c| !c.is_zero()).count();
            sample.is_earned(from, coefficients).then_some((found, from))
        })
    }

    /// With the coefficient of a(n) positive for large n. `None` if that coefficient is zero, or that of
    /// the earliest term: such a recurrence only borrows the longer start of a greater order.
    fn new(integers: &[BigInt], (_, degree): Size) -> Option<Self> {
        let sign = trimmed(&integers[..=degree]).last()?.signum();
        let signed = |p: &[BigInt]| p.iter().map(|c| c * &sign).collect();
        let coefficients: Vec<Polynomial> = integers.chunks(degree + 1).map(signed).collect();
        (!trimmed(coefficients.last()?).is_empty()).then_some(Self { coefficients })
    }

    /// Whether it determines `terms[at]` from the terms before, and rightly.
    fn gives(&self, sample: &Sample, at: usize) -> bool {
        let value = |i: usize| evaluate(&self.coefficients[i], sample.series.n(at));
        !value(0).is_zero()
            && (0..=self.order())
                .map(|i| value(i) * &sample.series.terms[at - i])
                .sum::<BigInt>()
                .is_zero()
    }

    /// `None` unless it is whole.
    pub fn next_term(&self, series: &Series) -> Option<BigInt> {
        let value = |coefficient: &Polynomial| evaluate(coefficient, series.n(series.terms.len()));
        let earlier = self.coefficients[1..].iter().zip(series.terms.iter().rev());
        let sum: BigInt = earlier.map(|(coefficient, term)| -value(coefficient) * term).sum();
        let divisor = Some(value(&self.coefficients[0])).filter(|divisor| !divisor.is_zero())?;
        let (term, remainder) = sum.div_rem(&divisor);
        remainder.is_zero().then_some(term)
    }

    pub fn order(&self) -> usize {
        self.coefficients.len() - 1
    }

    pub fn degree(&self) -> usize {
        self.coefficients[0].len() - 1
    }

    /// With constant coefficients: the root of the characteristic polynomial, if all were equal.
    pub fn only_root(&self) -> Option<BigRational> {
        let mean =
            || BigRational::new(-&self.coefficients[1][0], &self.coefficients[0][0] * self.order());
        (self.degree() == 0).then(mean).filter(|root| !root.is_zero())
    }
}
