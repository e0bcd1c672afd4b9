//! p(n)·c^n. The step a(n) → a(n) − c·a(n−1) lowers the degree of p by one.

use super::MAX_UNKNOWNS;
use super::residues::Residues;
use super::sample::Sample;
use crate::algebra::polynomial::{Polynomial, evaluate};
use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::One;

/// c^n is written out, so n must be of a size that terms can have.
pub const MAX_EXPONENT: i64 = 200_000;

/// `numerator`(n) · `base`^n / `denominator`.
pub struct ClosedForm {
    pub numerator: Polynomial,
    pub denominator: BigInt,
    pub base: BigRational,
}

pub fn with_one_denominator(coefficients: &[BigRational]) -> (Polynomial, BigInt) {
    let denominator = coefficients.iter().fold(BigInt::one(), |lcm, c| lcm.lcm(c.denom()));
    (coefficients.iter().map(|c| (c * &denominator).to_integer()).collect(), denominator)
}

impl ClosedForm {
    /// The form with this base that passes, and where it holds from.
    pub fn fit(sample: &Sample, residues: &Residues, base: BigRational) -> Option<(Self, usize)> {
        let (series, len) = (sample.series, Self::coefficients(sample, residues, &base)?);
        if !base.is_one() && series.first.abs() > MAX_EXPONENT {
            return None;
        }
        let power = |at: usize| base.pow(series.n(at) as i32);
        // Newton's forward differences, on the last terms that are not held back.
        let first = sample.fitted - len;
        let mut differences: Vec<BigRational> =
            (first..sample.fitted).map(|at| series.term(at) / power(at)).collect();
        for step in 1..len {
            for at in (step..len).rev() {
                differences[at] = (&differences[at] - &differences[at - 1]) / BigInt::from(step);
            }
        }
        let mut polynomial: Vec<BigRational> = Vec::new();
        for (step, difference) in differences.into_iter().enumerate().rev() {
            polynomial.insert(0, difference);
            for at in 1..polynomial.len() {
                let product = &polynomial[at] * BigInt::from(series.n(first + step));
                polynomial[at - 1] -= product;
            }
        }
        let (numerator, denominator) = with_one_denominator(&polynomial);
        let holds = |at: usize| {
            let power = power(at);
            evaluate(&numerator, series.n(at)) * power.numer() * &series.denominator
                == &series.terms[at] * &denominator * power.denom()
        };
        let from = sample.holds_from(0, holds)?;
        Some((Self { numerator, denominator, base }, from))
    }

    /// How many coefficients p has, judged modulo a prime. One term more goes to fix the base.
    fn coefficients(
        sample: &Sample,
        Residues { field, terms }: &Residues,
        base: &BigRational,
    ) -> Option<usize> {
        let base = field.mul(field.reduce(base.numer()), field.inverse(field.reduce(base.denom())));
        let start = sample.start.max(sample.fitted.saturating_sub(MAX_UNKNOWNS));
        let mut steps = terms[start..].to_vec();
        for len in 0..sample.fitted - start {
            if steps[sample.fitted - start - len - 1..].iter().all(|&step| step == 0) {
                return Some(len);
            }
            let earlier = steps.clone();
            steps.remove(0);
            field.eliminate(&mut steps, base, &earlier);
        }
        None
    }
}
