//! A recurrence with constant coefficients, solved as a sum of p(n)·c^n, where each c is rational or
//! the root of a quadratic.
//!
//! The roots of a·c² + b·c + d are (−b ± √D)/2a. Write c^n = u(n) ± v(n)·√D: then u and v are rational,
//! and so are the unknowns.

use super::closed::{MAX_EXPONENT, with_one_denominator};
use super::recurrence::Recurrence;
use crate::algebra::factors::Factored;
use crate::algebra::polynomial::{Polynomial, trimmed};
use crate::algebra::spell::{factor, factored, over, polynomial, product, quotient, sum};
use crate::series::Series;
use itertools::Itertools;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};

/// Solving takes time like the fourth power of this, or worse.
const MAX_ORDER: usize = 30;

/// `parts[0] + parts[1]`·√`radicand`, and its conjugate if there is one.
struct Base {
    parts: [BigRational; 2],
    radicand: BigInt,
    multiplicity: usize,
}

impl Base {
    fn new((factor, multiplicity): (Polynomial, usize)) -> Option<Self> {
        let (parts, radicand) = match &factor[..] {
            [constant, top] => ([BigRational::new(-constant, top.clone()), Zero::zero()], 0.into()),
            [d, b, a] => {
                let (mut radicand, mut root): (BigInt, _) = (b * b - a * d * 4, BigInt::one());
                for small in 2..100u32 {
                    while (&radicand % (small * small)).is_zero() {
                        (radicand, root) = (radicand / (small * small), root * small);
                    }
                }
                ([-b, root].map(|part| BigRational::new(part, a * 2)), radicand)
            }
            _ => return None,
        };
        Some(Self { parts, radicand, multiplicity })
    }

    /// The unknowns' factors at n: those of u(n), and then those of v(n) if there is one.
    fn columns(&self, n: i64) -> Vec<BigRational> {
        let times = |[a, b]: &[BigRational; 2], [c, d]: &[BigRational; 2]| {
            [a * c + b * d * &self.radicand, a * d + b * c]
        };
        let mut power = [BigRational::one(), Zero::zero()];
        for bit in (0..u64::BITS - n.leading_zeros()).rev() {
            power = times(&power, &power);
            if n >> bit & 1 == 1 {
                power = times(&power, &self.parts);
            }
        }
        let parts = power.into_iter().take(self.width() / self.multiplicity);
        let powers_of_n = |part: BigRational| {
            (0..self.multiplicity as u32).map(move |j| &part * BigInt::from(n).pow(j))
        };
        parts.flat_map(powers_of_n).collect()
    }

    fn width(&self) -> usize {
        self.multiplicity * if self.radicand.is_zero() { 1 } else { 2 }
    }

    /// Its terms in the sum, given its unknowns.
    fn spell(&self, unknowns: &[BigRational]) -> Vec<(bool, String)> {
        if self.radicand.is_zero() {
            let ((numerator, denominator), base) = (with_one_denominator(unknowns), &self.parts[0]);
            let (is_negative, above) = factored(&numerator, "n");
            let term = over(product(above, raised(base.to_string())), denominator.to_string());
            return Vec::from_iter(
                (!trimmed(&numerator).is_empty()).then_some((is_negative, term)),
            );
        }
        // p·u + q·v = (p/2 + q·√D/2D)·c^n and its conjugate.
        let (p, q) = unknowns.split_at(self.multiplicity);
        let p = p.iter().map(|c| c / BigInt::from(2)).collect_vec();
        let q = q.iter().map(|c| c / (&self.radicand * 2)).collect_vec();
        let conjugate = |sign: i32| {
            let (_, base) = self.surd(&self.parts[..1], &self.parts[1..], sign, false);
            let (is_negative, coefficient) = self.surd(&p, &q, sign, true);
            (is_negative, product(factor(coefficient), format!("({base})^n")))
        };
        if unknowns.iter().all(Zero::is_zero) {
            Vec::new()
        } else {
            vec![conjugate(1), conjugate(-1)]
        }
    }

    /// p(n) + `sign`·q(n)·√D. A lone minus may be returned apart.
    fn surd(
        &self,
        p: &[BigRational],
        q: &[BigRational],
        sign: i32,
        lifts_minus: bool,
    ) -> (bool, String) {
        let (numerators, denominator) = with_one_denominator(&[p, q].concat());
        let (p, q) = numerators.split_at(p.len());
        let term = |part: &[BigInt], sign: i32, unit: String| {
            let top = trimmed(part).last()?.signum();
            let positive = part.iter().map(|c| c * &top).collect_vec();
            Some(((top * sign).is_negative(), product(factor(polynomial(&positive, "n", 0)), unit)))
        };
        let root = format!("sqrt({})", self.radicand);
        let mut terms =
            [term(p, 1, "1".into()), term(q, sign, root)].into_iter().flatten().collect_vec();
        let is_negative = lifts_minus && terms.first().is_some_and(|term| term.0);
        terms.iter_mut().for_each(|term| term.0 ^= is_negative);
        (is_negative, quotient(sum(terms.into_iter()), denominator.to_string()))
    }
}

/// c^n, or 1 for c = 1.
pub fn raised(base: String) -> String {
    match base.as_str() {
        "1" => base,
        _ if base.contains(['-', '/']) => format!("({base})^n"),
        _ => format!("{base}^n"),
    }
}

/// The sum that gives the terms from `terms[start]` on, where the recurrence starts from.
pub fn solve(recurrence: &Recurrence, series: &Series, start: usize) -> Option<String> {
    let is_small =
        recurrence.order() <= MAX_ORDER && (0..MAX_EXPONENT / 100).contains(&series.n(start));
    let characteristic = recurrence.coefficients.iter().rev().map(|constant| constant[0].clone());
    let factors = is_small.then(|| Factored::new(&characteristic.collect_vec()).factors)?;
    let bases: Vec<Base> = factors.into_iter().rev().map(Base::new).collect::<Option<_>>()?;
    let row = |at: usize| {
        bases.iter().flat_map(|base| base.columns(series.n(at))).chain([series.term(at)]).collect()
    };
    let mut unknowns =
        eliminate((start..start + recurrence.order()).map(row).collect())?.into_iter();
    let terms = bases
        .iter()
        .flat_map(|base| base.spell(&unknowns.by_ref().take(base.width()).collect_vec()));
    Some(sum(terms))
}

/// Solves a square system. Each row ends with its right side.
fn eliminate(mut rows: Vec<Vec<BigRational>>) -> Option<Vec<BigRational>> {
    for column in 0..rows.len() {
        let found = (column..rows.len()).find(|&at| !rows[at][column].is_zero())?;
        rows.swap(column, found);
        let pivot = rows[column].iter().map(|c| c / &rows[column][column]).collect_vec();
        for row in &mut rows {
            let times = row[column].clone();
            row.iter_mut().zip(&pivot).skip(column).for_each(|(c, p)| *c -= &times * p);
        }
        rows[column] = pivot;
    }
    rows.into_iter().map(|mut row| row.pop()).collect()
}
