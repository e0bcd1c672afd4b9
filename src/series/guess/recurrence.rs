//! Linear recurrences with polynomial coefficients: found modulo a prime, then lifted to the
//! integers and checked there.

use super::modular::{Lift, Residues, primes};
use super::{Polynomial, Sample, evaluate};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, Zero};
use rayon::prelude::*;

/// Enough for coefficients of some 2,000 digits.
const MAX_PRIMES: usize = 256;

/// Σ_i `coefficients[i]`(n) · a(n − i) = 0.
pub struct Recurrence {
    pub coefficients: Vec<Polynomial>,
}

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
    /// The first size with a recurrence that passes, and where it holds from.
    pub fn search(sample: &Sample, residues: &Residues, sizes: &[Size]) -> Option<(Self, usize)> {
        let of_size = |&size: &Size| {
            let solution = fit(sample, residues, size)?;
            let holds =
                |at| residues.field.dot(&equation(sample, residues, size, at), &solution) == 0;
            sample.holds_from(size.0, holds)?;
            Self::lift(sample, size, &solution)
        };
        sizes.chunks(16).find_map(|sizes| sizes.par_iter().find_map_first(of_size))
    }

    fn lift(sample: &Sample, size: Size, first: &[u64]) -> Option<(Self, usize)> {
        let last_entry = |solution: &[u64]| solution.iter().rposition(|&entry| entry != 0);
        let (mut lift, mut previous) = (Lift::new(first.len()), None);
        for (used, field) in (1usize..).zip(primes().take(MAX_PRIMES)) {
            // An unlucky prime loses rank or the last entry.
            let image = fit(sample, &Residues::new(sample.series, field), size);
            if let Some(image) = image.filter(|image| last_entry(image) == last_entry(first)) {
                lift.add(field, &image);
            }
            if used.is_power_of_two() {
                let integers = lift.integers();
                let recurrence = integers.as_deref().and_then(|integers| Self::new(integers, size));
                let checked = recurrence.and_then(|found| {
                    sample
                        .holds_from(size.0, |at| found.gives(sample, at))
                        .map(|from| (found, from))
                });
                // A vector that more primes do not change is the true one, pass or fail.
                if checked.is_some() || (integers.is_some() && integers == previous) {
                    return checked;
                }
                previous = integers;
            }
        }
        None
    }

    /// With the coefficient of a(n) positive for large n. `None` if that coefficient is zero.
    fn new(integers: &[BigInt], (_, degree): Size) -> Option<Self> {
        let sign = integers[..=degree].iter().rfind(|c| !c.is_zero())?.signum();
        Some(Self {
            coefficients: integers
                .chunks(degree + 1)
                .map(|p| p.iter().map(|c| c * &sign).collect())
                .collect(),
        })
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
