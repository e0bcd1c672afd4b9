//! Rational and algebraic functions of x and q, for terms that are polynomials in q.
//!
//! Each power of x, at each of some values of q, gives a linear condition on the equation's coefficients.

use super::MAX_UNKNOWNS;
use crate::algebra::bivariate::{self, Bivariate};
use crate::algebra::modular::{self, Field};
use crate::series::Polynomials;
use itertools::{Itertools, iproduct};
use num_bigint::BigInt;
use num_traits::{Signed, Zero};
use std::time::Instant;

const MAX_TERMS: usize = 120;
const MAX_DEGREE: usize = 8;
/// A rational function is cheap to test, and the commonest find.
const MAX_RATIONAL_UNKNOWNS: usize = 4 * MAX_UNKNOWNS;
const HELD_BACK: usize = 3;
/// How many powers of x after the last term's the equation may need to feel that term.
const MAX_DELAY: usize = 32;
const CHECKS: usize = 3;

/// Σ_k `coefficients[k]`·A^k = 0, where A is the sum of a(n)·x^n.
pub struct EquationInQ {
    /// Each in x, over polynomials in q.
    pub coefficients: Vec<Bivariate>,
    /// The terms that were looked at, and those of them that were held back.
    pub len: usize,
    pub held_back: usize,
}

/// The degrees in A, x and q.
#[derive(Clone, Copy)]
struct Size {
    a: usize,
    x: usize,
    q: usize,
}

impl Size {
    fn unknowns(self) -> usize {
        (self.a + 1) * (self.x + 1) * (self.q + 1)
    }
}

struct Trial<'a> {
    series: &'a Polynomials,
    /// The powers of x whose coefficients are known, and those that are fitted to.
    known: usize,
    fitted: usize,
}

impl Trial<'_> {
    /// A^0 to A^degree at one value of q, with `change` taken from the last known coefficient.
    fn powers(
        &self,
        field: Field,
        q: u64,
        degree: usize,
        len: usize,
        change: u64,
    ) -> Vec<Vec<u64>> {
        let at_q = |term: &Vec<BigInt>| {
            field.evaluate(&term.iter().map(|c| field.reduce(c)).collect_vec(), q)
        };
        let mut function = vec![0; self.series.first];
        function.extend(self.series.terms[..self.known - self.series.first].iter().map(at_q));
        function[self.known - 1] = field.sub(function[self.known - 1], change);
        let next = |power: &Vec<u64>| Some(field.multiply(power, &function, len));
        std::iter::successors(Some(field.one(len)), next).take(degree + 1).collect()
    }

    fn fit(&self, field: Field, size: Size, points: &mut Vec<Vec<Vec<u64>>>) -> Option<Vec<u64>> {
        let count = if size.q == 0 { 4 } else { 2 * size.q + 4 };
        for point in points.len()..count {
            points.push(self.powers(field, field.scattered(point), MAX_DEGREE, self.fitted, 0));
        }
        let conditions = iproduct!((0..self.fitted).rev(), 0..count).map(|(power, point)| {
            condition(field, size, &points[point], field.scattered(point), power)
        });
        field.only_solution(size.unknowns(), conditions)
    }

    /// Whether it holds, at a new value of q, up to and with the first power of x that the last term changes.
    fn predicts(&self, field: Field, size: Size, solution: &[u64]) -> bool {
        let (q, len) = (field.scattered(usize::MAX), self.known + MAX_DELAY);
        let [own, changed] = [0, 1].map(|change| {
            let powers = self.powers(field, q, size.a, len, change);
            (0..len)
                .map(|power| field.dot(&condition(field, size, &powers, q, power), solution))
                .collect_vec()
        });
        let felt = own.iter().zip(&changed).position(|(a, b)| a != b);
        felt.is_some_and(|felt| own[..=felt].iter().all(|&residue| residue == 0))
    }

    /// Whether one value of q leaves room for an equation with these degrees in A and x.
    fn may_hold(&self, field: Field, size: Size, powers: &[Vec<u64>]) -> bool {
        let mut conditions = (0..self.fitted).map(|power| condition(field, size, powers, 0, power));
        let only = field.only_solution(size.unknowns(), &mut conditions);
        only.is_none_or(|only| conditions.all(|condition| field.dot(&condition, &only) == 0))
    }

    fn lift(&self, size: Size, first: &[u64]) -> Option<EquationInQ> {
        let image = |field| self.fit(field, size, &mut Vec::new());
        let integers = modular::lift(first, image, |integers| {
            let holds = |field: Field| {
                self.predicts(field, size, &integers.iter().map(|c| field.reduce(c)).collect_vec())
            };
            modular::other_primes().take(CHECKS).all(holds).then(|| integers.to_vec())
        })?;
        // As is usual, the leading coefficient rises from a positive term.
        let of_a = integers.chunks((size.x + 1) * (size.q + 1));
        let sign = of_a.clone().next_back()?.iter().find(|c| !c.is_zero())?.signum();
        let signed = |in_q: &[BigInt]| in_q.iter().map(|c| c * &sign).collect();
        let coefficients =
            of_a.map(|own| bivariate::tidy(own.chunks(size.q + 1).map(signed).collect()));
        let (len, held_back) = (self.known - self.series.first, self.known - self.fitted);
        Some(EquationInQ { coefficients: coefficients.collect(), len, held_back })
    }
}

/// Each unknown's factor in the coefficient of a power of x.
fn condition(field: Field, size: Size, powers: &[Vec<u64>], q: u64, power: usize) -> Vec<u64> {
    let factors = iproduct!(&powers[..=size.a], 0..=size.x)
        .map(|(of_a, i)| power.checked_sub(i).map_or(0, |at| of_a[at]));
    let times_q =
        |factor| std::iter::successors(Some(factor), |&f| Some(field.mul(f, q))).take(size.q + 1);
    factors.flat_map(times_q).collect()
}

/// The equation of least degree in A, and then in x and in q.
pub fn search(
    series: &Polynomials,
    holdout: Option<usize>,
    deadline: Option<Instant>,
) -> Option<EquationInQ> {
    let len = series.terms.len().min(MAX_TERMS);
    let zeros = series.terms.iter().take_while(|term| term.is_empty()).count();
    let held_back = holdout.unwrap_or((len / 10).max(HELD_BACK));
    let given = len.checked_sub(held_back).filter(|&given| given > zeros)?;
    if series.terms[given..len].iter().all(Vec::is_empty) {
        return None;
    }
    let trial = Trial { series, known: series.first + len, fitted: series.first + given };
    let (field, mut points) = (modular::primes().next()?, Vec::new());
    let at_one_q = trial.powers(field, field.scattered(0), MAX_DEGREE, trial.fitted, 0);
    for a in 1..=MAX_DEGREE {
        let most = if a == 1 { MAX_RATIONAL_UNKNOWNS } else { MAX_UNKNOWNS };
        // The coefficients of q are further conditions, so this may pass the number of terms.
        for x in (1..trial.fitted).take_while(|x| (a + 1) * (x + 1) <= 2 * trial.fitted) {
            let is_told = (a + 1) * (x + 1) < trial.fitted;
            if !trial.may_hold(field, Size { a, x, q: 0 }, &at_one_q) {
                continue;
            }
            let most = if is_told { most } else { MAX_UNKNOWNS / 2 };
            for size in (0..).map(|q| Size { a, x, q }).take_while(|size| size.unknowns() <= most) {
                if deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                    return None;
                }
                let Some(solution) = trial.fit(field, size, &mut points) else { break };
                if trial.predicts(field, size, &solution) {
                    return trial.lift(size, &solution);
                }
            }
        }
    }
    None
}
