//! What a recurrence says past the given terms, where the coefficient of a(n) is zero.
//!
//! With n + ε for n nothing is divided by zero. If no solution then has a pole at ε = 0, the zero is
//! only apparent, and the limit is the term.

use super::recurrence::Recurrence;
use crate::algebra::factors::Factored;
use crate::algebra::polynomial::{Polynomial, multiply};
use crate::order::Ordered;
use crate::series::Series;
use itertools::Itertools;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Zero;

/// A zero that is further on is not bridged.
const MAX_STEPS: i64 = 1000;

#[derive(Default)]
pub struct Singularities {
    /// The n at which a limit stands in for the recurrence.
    pub bridged: Vec<i64>,
    /// The terms from where the recurrence holds, up to the last of those.
    pub terms: Vec<BigRational>,
    /// The first n for which there is no term.
    pub end: Option<BigInt>,
}

impl Singularities {
    /// For a recurrence that holds from `terms[from]`.
    pub fn new(recurrence: &Recurrence, series: &Series, from: usize) -> Self {
        let (order, first) = (recurrence.order(), series.n(from));
        let leading = Factored::new(&recurrence.coefficients[0]);
        let roots = leading.whole_roots().filter(|(root, _)| *root >= first.into()).ordered();
        let (mut found, mut precision) = (Self::default(), 1);
        for (root, multiplicity) in roots {
            precision += multiplicity;
            let near = i64::try_from(&root).ok().filter(|&root| root - first <= MAX_STEPS);
            let run = |start: &[BigInt]| limits(recurrence, start, first..=near?, precision);
            let unit = |at: usize| (0..order).map(|i| u8::from(i == at).into()).collect_vec();
            let is_apparent = (0..order).all(|at| run(&unit(at)).is_some());
            let Some(terms) = run(&series.terms[from - order..from]).filter(|_| is_apparent) else {
                found.end = Some(root);
                break;
            };
            found.terms = terms.into_iter().map(|term| term / &series.denominator).collect();
            found.bridged.extend(near);
        }
        found
    }
}

/// The first `precision` coefficients of p(n + ε).
fn near(polynomial: &[BigInt], n: i64, precision: usize) -> Polynomial {
    let mut value = vec![BigInt::zero(); precision];
    for coefficient in polynomial.iter().rev() {
        value = times(&value, &[n.into(), 1.into()]);
        value[0] += coefficient;
    }
    value
}

/// To the precision of the first.
fn times(a: &[BigInt], b: &[BigInt]) -> Polynomial {
    multiply(a, b)[..a.len()].to_vec()
}

/// The terms for these n, as ε goes to 0. `None` if one has a pole.
fn limits(
    recurrence: &Recurrence,
    start: &[BigInt],
    lengths: std::ops::RangeInclusive<i64>,
    precision: usize,
) -> Option<Vec<BigRational>> {
    let constant = |c: &BigInt| near(std::slice::from_ref(c), 0, precision);
    // The latest terms come first, and have one denominator.
    let (mut latest, mut denominator) =
        (start.iter().rev().map(constant).collect_vec(), constant(&1.into()));
    let mut terms = Vec::new();
    for n in lengths {
        let coefficients =
            recurrence.coefficients.iter().map(|p| near(p, n, precision)).collect_vec();
        let mut new = vec![BigInt::zero(); precision];
        for (term, coefficient) in latest.iter().zip(&coefficients[1..]) {
            new.iter_mut().zip(times(term, coefficient)).for_each(|(sum, c)| *sum -= c);
        }
        latest.pop();
        latest = [new]
            .into_iter()
            .chain(latest.iter().map(|term| times(term, &coefficients[0])))
            .collect();
        denominator = times(&denominator, &coefficients[0]);
        let valuation = denominator.iter().position(|c| !c.is_zero())?;
        if !latest[0][..valuation].iter().all(Zero::is_zero) {
            return None;
        }
        terms.push(BigRational::new(latest[0][valuation].clone(), denominator[valuation].clone()));
    }
    Some(terms)
}
