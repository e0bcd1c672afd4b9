//! Differential approximants.
//!
//! With θ = x·d/dx, an approximant is an equation Σ Q_k(x)·θ^k F = P(x), of order K, that the known terms
//! of F satisfy. F is then singular where Q_K is zero. At the root 1/μ, a(n) grows like μ^n·n^g with
//! g = Q_{K−1}/(x·Q_K′) − K. Many approximants are made, and their spread gives the error.

use super::real::{self, Real, float, from_float, is_zero, magnitude, real};
use super::{Estimate, Parameter, Parameters};
use itertools::{Itertools, iproduct};
use rayon::prelude::*;
use std::collections::BTreeMap;

/// The last so many terms are used; P takes up all that comes before.
const MAX_TERMS: usize = 60;
const MAX_ORDER: usize = 3;
/// A root that is further than this from the ratios' estimate is another singularity, or spurious.
const NEAR: f64 = 0.25;
const LEAST_APPROXIMANTS: usize = 6;
/// The stated error is this many times the distance within which three quarters of them lie.
const CAUTION: f64 = 6.0;
const NEWTON_STEPS: usize = 60;

/// Finds μ and g near a `guess` of μ. `None` if too few approximants have a root there.
pub fn estimate(terms: &BTreeMap<i64, Real>, guess: f64) -> Option<Parameters> {
    // With x scaled by the guess, the terms are of one size and the root is near 1.
    let (scale, mut weight, mut scaled) = (from_float(guess), real(1), Vec::new());
    for (&n, term) in terms.iter().skip(terms.len().saturating_sub(MAX_TERMS)) {
        scaled.push((n, term * &weight));
        weight /= &scale;
    }
    let mut sizes = Vec::new();
    for (order, unused, skipped) in iproduct!(1..=MAX_ORDER, [0, 1, 2, scaled.len() / 6], 0..3) {
        let end = scaled.len().saturating_sub(unused);
        let degree =
            ((end + 1).saturating_sub(skipped * (order + 2)) / (order + 2)).saturating_sub(1);
        sizes.extend((degree > 0).then_some((order, degree, end)));
    }
    let sizes = sizes.into_iter().unique().collect_vec();
    let found: Vec<[f64; 2]> = sizes
        .par_iter()
        .filter_map(|&(order, degree, end)| singularity(&scaled[..end], order, degree))
        .collect();
    if found.len() < LEAST_APPROXIMANTS.max(sizes.len() / 2) {
        return None;
    }
    let mu = middle(found.iter().map(|[root, _]| float(&scale) / root).collect());
    Some(
        [(Parameter::Mu, mu), (Parameter::G, middle(found.iter().map(|[_, g]| *g).collect()))]
            .into(),
    )
}

/// The root near 1 and its g, for the approximant that the last of these terms give.
fn singularity(terms: &[(i64, Real)], order: usize, degree: usize) -> Option<[f64; 2]> {
    // The coefficient of x^0 in Q_K is 1, and goes to the right side.
    let unknowns = (order + 1) * (degree + 1) - 1;
    let row = |at: usize| {
        let factor = |(k, back): (usize, usize)| {
            let (n, term) = &terms[at - back];
            term * real::power(&real(*n), k as i32)
        };
        let mut row = iproduct!(0..=order, 0..=degree).map(factor).collect_vec();
        let right = -row.remove(order * (degree + 1));
        row.push(right);
        row
    };
    let first = terms.len().checked_sub(unknowns).filter(|&first| first >= degree)?;
    let mut coefficients = real::solve((first..terms.len()).map(row).collect());
    coefficients.insert(order * (degree + 1), real(1));
    let (top, next) = coefficients.rchunks(degree + 1).next_tuple()?;

    let mut x = real(1);
    for _ in 0..NEWTON_STEPS {
        let [value, slope] = evaluate(top, &x);
        let step = (!is_zero(&slope)).then(|| value / &slope)?;
        x -= &step;
        if (float(&x) - 1.0).abs() > NEAR {
            return None;
        } else if magnitude(&step) < -100 {
            let g = float(&(&evaluate(next, &x)[0] / (&x * slope) - real(order)));
            return Some([float(&x), g]).filter(|_| g.is_finite());
        }
    }
    None
}

/// A polynomial's value and slope.
fn evaluate(coefficients: &[Real], x: &Real) -> [Real; 2] {
    let step = |[value, slope]: [Real; 2], c: &Real| [&value * x + c, slope * x + value];
    coefficients.iter().rev().fold([real(0), real(0)], step)
}

/// The median, which a few defective approximants do not move.
fn middle(mut values: Vec<f64>) -> Estimate {
    values.sort_by(f64::total_cmp);
    let median = values[values.len() / 2];
    let distances =
        values.iter().map(|value| (value - median).abs()).sorted_by(f64::total_cmp).collect_vec();
    Estimate::new(
        median,
        CAUTION * distances[distances.len() * 3 / 4] + f64::EPSILON * median.max(1.0),
    )
}
