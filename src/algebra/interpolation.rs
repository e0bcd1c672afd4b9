//! From polynomials in x modulo primes, at values of the statistics' variables, to polynomials in all of those.

use super::modular::{self, Field};
use super::multivariate::{Multivariate, Powers, X};
use itertools::Itertools;
use std::cell::OnceCell;

/// The time goes like the fourth power of these, in one statistic.
const MOST_MONOMIALS: usize = 500;
const MAX_DEGREE: usize = 80;

/// Some polynomials in x, at a point. Their coefficients are rational functions of it. `None` after a halt.
pub type Image<'a> = dyn Fn(Field, &[u64]) -> Option<Vec<Vec<u64>>> + 'a;

/// Finds the polynomials times one common denominator, and returns what `check` makes of them.
pub fn lift<T>(
    statistics: usize,
    image: &Image,
    check: impl Fn(Vec<Multivariate>) -> Option<T>,
) -> Option<T> {
    let (lengths, degree) = (OnceCell::<Vec<usize>>::new(), OnceCell::new());
    let interpolated = |field: Field| {
        let flat = |point: &[u64]| {
            let polynomials = image(field, point)?;
            let own = polynomials.iter().map(Vec::len).collect_vec();
            (*lengths.get_or_init(|| own.clone()) == own).then(|| polynomials.concat())
        };
        let mut samples = Samples { field, statistics, flat: &flat, known: Vec::new() };
        for own in degree.get().map_or(0..=MAX_DEGREE, |&known| known..=known) {
            let monomials =
                Some(Powers::all(statistics, own)).filter(|all| all.len() <= MOST_MONOMIALS)?;
            if let Some(found) = samples.numerators(&monomials)? {
                degree.get_or_init(|| own);
                return Some(found);
            }
        }
        None
    };
    modular::lift_polynomials(interpolated, |by_monomial| {
        let (monomials, mut start) = (Powers::all(statistics, *degree.get()?), 0);
        let polynomial = |&len: &usize| {
            start += len;
            let terms = itertools::iproduct!(monomials.iter().zip(&by_monomial), 0..len);
            terms
                .map(|((own, all), power)| (own.with(X, power), all[start - len + power].clone()))
                .collect()
        };
        check(lengths.get()?.iter().map(polynomial).collect())
    })
}

/// Rational functions at some points, modulo one prime.
struct Samples<'a> {
    field: Field,
    statistics: usize,
    flat: &'a dyn Fn(&[u64]) -> Option<Vec<u64>>,
    known: Vec<Vec<u64>>,
}

impl Samples<'_> {
    /// If they have a common denominator, and it and all numerators have only these monomials: for each of those, its
    /// coefficient in each numerator.
    fn numerators(&mut self, monomials: &[Powers]) -> Option<Option<Vec<Vec<u64>>>> {
        let (field, count) = (self.field, monomials.len());
        let points = if self.statistics == 0 { 1 } else { 2 * count };
        for number in self.known.len()..points {
            self.known.push((self.flat)(&field.point(number, self.statistics))?);
        }
        if self.statistics == 0 {
            return Some(Some(std::mem::take(&mut self.known)));
        }
        let values_at = |number: usize| {
            let point = field.point(number, self.statistics);
            monomials.iter().map(|own| own.evaluate(field, &point)).collect_vec()
        };
        // The denominator of a scattered sum of them most likely serves each.
        let factors = (0..self.known[0].len()).map(|at| field.scattered(at << 20)).collect_vec();
        let condition = |number: usize| {
            let (own, mixed) =
                (values_at(number), field.sub(0, field.dot(&factors, &self.known[number])));
            own.iter()
                .copied()
                .chain(own.iter().map(|&value| field.mul(value, mixed)))
                .collect_vec()
        };
        let quotient = field.only_solution(2 * count, (1..points).map(condition));
        let Some(quotient) = quotient.filter(|found| field.dot(found, &condition(0)) == 0) else {
            return Some(None);
        };
        let row = |number: usize| {
            let mut row = values_at(number);
            let denominator = field.dot(&row, &quotient[count..]);
            row.extend(self.known[number].iter().map(|&value| field.mul(value, denominator)));
            row
        };
        Some(field.solve(count, (0..count).map(row)))
    }
}
