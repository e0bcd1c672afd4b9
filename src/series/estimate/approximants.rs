//! Differential approximants.
//!
//! With θ = x·d/dx, an approximant is an equation Σ Q_k(x)·θ^k F = P(x), of order K, that the known terms
//! of F satisfy. F is then singular where Q_K is zero. At the root 1/μ, a(n) grows like μ^n·n^g with
//! g = Q_{K−1}/(x·Q_K′) − K. Many approximants are made, and their median is taken.

use super::real::{self, Real, float, from_float, is_zero, magnitude, real};
use super::{Estimate, Parameter, Parameters, Terms};
use crate::order::Ordered;
use itertools::{Itertools, iproduct};
use rayon::prelude::*;

/// The last so many terms are used; P takes up all that comes before.
const MAX_TERMS: usize = 48;
/// After thousands of terms, these few serve as well.
const TERMS_OF_MANY: usize = 24;
const MAX_ORDER: usize = 3;
/// A root that is further than this from the ratios' estimate is another singularity, or spurious.
const NEAR: f64 = 0.25;
/// For each end.
const LEAST_APPROXIMANTS: usize = 2;
const NEWTON_STEPS: usize = 60;

/// Finds μ and g near a `guess` of μ, from the approximants that end at these n. An error is the distance within which
/// three quarters of them lie. `None` if too few have a root there.
pub fn estimate(terms: &Terms, are_many: bool, ends: &[i64], guess: f64) -> Option<Parameters> {
    // With x scaled by the guess, the terms are of one size and the root is near 1.
    let scale = from_float(guess);
    let scaled = |&end: &i64| {
        let weights = std::iter::successors(Some(real(1)), |weight| Some(weight * &scale));
        let latest = terms
            .range(..=end)
            .rev()
            .take(if are_many { TERMS_OF_MANY } else { MAX_TERMS })
            .zip(weights);
        let mut scaled = latest.map(|((&n, term), weight)| (n, term * weight)).collect_vec();
        scaled.reverse();
        scaled
    };
    let scaled = ends.iter().map(scaled).collect_vec();
    let mut sizes = Vec::new();
    for (terms, order, skipped) in iproduct!(&scaled, 1..=MAX_ORDER, 0..3) {
        let degree = ((terms.len() + 1).saturating_sub(skipped * (order + 2)) / (order + 2))
            .saturating_sub(1);
        sizes.extend((degree > 0).then_some((terms, order, degree)));
    }
    let found: Vec<[f64; 2]> = sizes
        .par_iter()
        .filter_map(|&(terms, order, degree)| singularity(terms, order, degree))
        .collect();
    let least =
        if ends.len() > 1 { (LEAST_APPROXIMANTS * ends.len()).max(sizes.len() / 2) } else { 1 };
    (found.len() >= least).then(|| {
        let mu = middle(found.iter().map(|[root, _]| float(&scale) / root).collect());
        [(Parameter::Mu, mu), (Parameter::G, middle(found.iter().map(|[_, g]| *g).collect()))]
            .into()
    })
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
    values = values.ordered_by(f64::total_cmp).collect();
    let median = values[values.len() / 2];
    let distances =
        values.iter().map(|value| (value - median).abs()).ordered_by(f64::total_cmp).collect_vec();
    Estimate { value: median, error: distances[distances.len() * 3 / 4] }
}
