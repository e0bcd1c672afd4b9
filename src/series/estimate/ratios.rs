//! Extrapolation of the ratios, by fitting their logarithms.
//!
//! ln a(n) is taken to be a sum of the model's terms and of m corrections n^(−δ), n^(−2δ), …, and the last
//! terms give as many equations as there are unknowns. Differences of the equations are the ratios, so
//! this is Richardson's extrapolation of them. Every m, both δ = 1 and 1/2, and several strides
//! between the terms are tried. The fit that its neighbours agree with best wins, and their spread gives the error.

use super::real::{self, Real, exp, float, from_float, ln, real};
use super::{Estimate, Known, Parameter, Parameters};
use itertools::{Itertools, iproduct};
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, OnceLock};

const MAX_UNKNOWNS: usize = 26;
/// A stride hides what oscillates with a period that divides it, and magnifies other noise less.
const STRIDES: [i64; 8] = [1, 2, 3, 4, 6, 12, 24, 60];
/// With thousands of terms, these few serve as well.
const UNKNOWNS_FOR_MANY: usize = 16;
const STRIDES_FOR_MANY: [i64; 1] = [60];
/// A fit's own error is this many times the spread.
const CAUTION: f64 = 3.0;
/// One neighbour ends at this share of the last n, which shows a slow drift.
const EARLIER: f64 = 0.8;
/// When σ is not given, it is looked for near these fractions.
pub const SIGMAS: [(i32, i32); 5] = [(1, 2), (1, 3), (2, 3), (1, 4), (3, 4)];

/// The positive terms from n = 1, with their logarithms once they are needed.
pub struct Logs {
    terms: BTreeMap<i64, (Real, OnceLock<[Real; 2]>)>,
    are_many: bool,
}

pub struct Fit {
    /// Those that are not known.
    pub parameters: Parameters,
    /// How far ln a(n) is from what the same fit predicts for the last n, if it ends a fifth earlier.
    pub miss: f64,
}

impl Logs {
    pub fn new(terms: &BTreeMap<i64, Real>, are_many: bool) -> Self {
        let positive = terms.range(1..).filter(|(_, term)| **term > Real::ZERO);
        Self {
            terms: positive.map(|(&n, term)| (n, (term.clone(), OnceLock::new()))).collect(),
            are_many,
        }
    }

    /// ln n and ln a(n).
    fn at(&self, n: i64) -> Option<&[Real; 2]> {
        let (term, logs) = self.terms.get(&n)?;
        Some(logs.get_or_init(|| [ln(&real(n)), ln(term)]))
    }

    /// Where the fits end: at the last three terms up to `end`, and earlier in step with the last.
    fn ends(&self, end: i64, stride: i64) -> Vec<i64> {
        let mut ends = self.terms.range(..=end).rev().take(3).map(|(&n, _)| n).collect_vec();
        let [first, last] =
            [self.terms.keys().next(), ends.first()].map(|n| n.copied().unwrap_or(0));
        let back = ((last - first) as f64 * (1.0 - EARLIER)) as i64;
        ends.push(last - (back.max(3) + stride - 1) / stride * stride);
        ends
    }
}

/// The functions of n whose sum is ln a(n).
struct Basis {
    /// The parameters to find. Each has one function.
    free: Vec<Parameter>,
    known: Known,
    /// Of a stretched model.
    sigma: Option<f64>,
    /// Corrections are powers of n^(1/`root`).
    root: i32,
    /// By n. Many fits share them.
    rows: Mutex<BTreeMap<i64, Arc<OnceLock<Vec<Real>>>>>,
}

impl Basis {
    fn new(known: Known, sigma: Option<f64>, root: i32) -> Self {
        use Parameter::{C, G, Mu, Mu1, Sigma};
        let is_free = [
            known.mu.is_none(),
            sigma.is_some(),
            sigma.is_some() && known.sigma.is_none(),
            known.g.is_none(),
            true,
        ];
        let free = [Mu, Mu1, Sigma, G, C]
            .into_iter()
            .zip(is_free)
            .filter_map(|(parameter, is_free)| is_free.then_some(parameter));
        Self { free: free.collect(), known, sigma, root, rows: Mutex::default() }
    }

    /// The positive powers of n^(1/`root`) under σ. They come before the negative ones.
    fn growing_corrections(&self) -> i32 {
        self.sigma.map_or(0, |sigma| (sigma * f64::from(self.root) - 1e-6) as i32)
    }

    /// The first so many functions at n, and then what they must sum to.
    fn row(&self, n: i64, logs: &[Real; 2], unknowns: usize) -> Vec<Real> {
        let cell = Arc::clone(self.rows.lock().expect("a panic ends all").entry(n).or_default());
        let whole = cell.get_or_init(|| self.whole_row(n, logs));
        whole[..unknowns].iter().chain(whole.last()).cloned().collect()
    }

    fn whole_row(&self, n: i64, [ln_n, ln_term]: &[Real; 2]) -> Vec<Real> {
        let power = |exponent: Real| exp(&(ln_n * exponent));
        let stretch = self.sigma.map_or(real(0), |sigma| power(from_float(sigma)));
        let function = |parameter: &Parameter| match parameter {
            Parameter::Mu => real(n),
            Parameter::Mu1 => stretch.clone(),
            // A small change of σ adds this, times ln μ₁.
            Parameter::Sigma => &stretch * ln_n,
            Parameter::G => ln_n.clone(),
            Parameter::C => real(1),
        };
        let step = if self.root == 1 { real(n) } else { power(real(1) / real(self.root)) };
        let growing =
            (1..=self.growing_corrections()).rev().map(|exponent| real::power(&step, exponent));
        let inverse = real(1) / &step;
        let corrections = growing
            .chain(std::iter::successors(Some(inverse.clone()), |power| Some(power * &inverse)));
        let mut right = ln_term.clone();
        right -= self.known.mu.map_or(real(0), |mu| ln(&from_float(mu)) * real(n));
        right -= self.known.g.map_or(real(0), |g| from_float(g) * ln_n);
        self.free
            .iter()
            .map(function)
            .chain(corrections)
            .take(MAX_UNKNOWNS)
            .chain([right])
            .collect()
    }

    /// For each number of corrections, all the unknowns.
    fn solutions(&self, logs: &Logs, end: i64, stride: i64) -> impl Iterator<Item = Vec<Real>> {
        let most = if logs.are_many { UNKNOWNS_FOR_MANY } else { MAX_UNKNOWNS };
        let lengths = (0..most as i64).map(|back| end - back * stride);
        let points = lengths.map_while(|n| Some((n, logs.at(n)?))).collect_vec();
        let rows = points.iter().map(|&(n, logs)| self.row(n, logs, points.len())).collect();
        real::solve_nested(rows).into_iter().skip(self.free.len() - 1)
    }

    fn miss(&self, logs: &Logs, end: i64, stride: i64, corrections: usize) -> Option<f64> {
        let ends = logs.ends(end, stride);
        let solution = self.solutions(logs, ends[ends.len() - 1], stride).nth(corrections)?;
        let mut row = self.row(ends[0], logs.at(ends[0])?, solution.len());
        let right = row.pop()?;
        Some(float(&row.iter().zip(&solution).fold(right, |rest, (a, b)| rest - a * b)).abs())
    }

    /// For each number of corrections, the free parameters: σ and g, and the logarithms of the others.
    fn fits(&self, logs: &Logs, end: i64, stride: i64) -> Vec<Vec<f64>> {
        let values = |solution: Vec<Real>| {
            let mut values = solution.iter().take(self.free.len()).map(float).collect_vec();
            if let Some(at) = self.free.iter().position(|&parameter| parameter == Parameter::Sigma)
            {
                values[at] = self.sigma.unwrap_or(0.0) + values[at] / values[at - 1];
            }
            values
        };
        self.solutions(logs, end, stride).map(values).collect()
    }

    /// The best fit for a stride.
    fn best(&self, logs: &Logs, end: i64, stride: i64) -> Option<Trial<'_>> {
        let ends = logs.ends(end, stride);
        let fits = ends.iter().map(|&end| self.fits(logs, end, stride)).collect_vec();
        let with = |m: usize| {
            let own = fits[0].get(m)?;
            let mut neighbours =
                fits[1..].iter().map(|other| other.get(m)).collect::<Option<Vec<_>>>()?;
            neighbours.push(fits[0].get(m + 1)?);
            neighbours.extend(m.checked_sub(1).map(|fewer| &fits[0][fewer]));
            let spread = |at: usize| {
                neighbours.iter().map(|other| (other[at] - own[at]).abs()).max_by(f64::total_cmp)
            };
            let errors: Vec<f64> =
                (0..own.len()).map(|at| Some(CAUTION * spread(at)?)).collect::<Option<_>>()?;
            // c is judged only alone, since it may differ between odd and even n.
            let doubt: f64 = errors[..(errors.len() - 1).max(1)].iter().sum();
            let estimates =
                self.free.iter().zip(own).zip(errors).map(|((&parameter, &value), error)| {
                    (parameter, Estimate::of_fitted(parameter, value, error))
                });
            doubt.is_finite().then(|| Trial {
                basis: self,
                stride,
                corrections: m,
                doubt,
                parameters: estimates.collect(),
            })
        };
        (0..MAX_UNKNOWNS).filter_map(with).min_by(|a, b| a.doubt.total_cmp(&b.doubt))
    }
}

struct Trial<'a> {
    basis: &'a Basis,
    stride: i64,
    corrections: usize,
    doubt: f64,
    parameters: Parameters,
}

/// A fit to the terms up to each of the `ends`, unless they are too few.
pub fn extrapolate(
    logs: &Logs,
    ends: [i64; 4],
    known: Known,
    is_stretched: bool,
) -> [Option<Fit>; 4] {
    let bases = match (is_stretched, known.sigma) {
        (false, _) => vec![Basis::new(known, None, 1), Basis::new(known, None, 2)],
        (true, Some(sigma)) => {
            let root = (2..=6).find(|&root| {
                ((sigma * f64::from(root)).round() / f64::from(root) - sigma).abs() < 1e-9
            });
            vec![Basis::new(known, Some(sigma), root.unwrap_or(1))]
        }
        (true, None) => SIGMAS
            .map(|(above, root)| Basis::new(known, Some(f64::from(above) / f64::from(root)), root))
            .into(),
    };
    ends.map(|end| best_fit(logs, end, &bases))
}

fn best_fit(logs: &Logs, end: i64, bases: &[Basis]) -> Option<Fit> {
    let trials = iproduct!(bases, if logs.are_many { &STRIDES_FOR_MANY[..] } else { &STRIDES })
        .collect_vec();
    let found: Vec<_> =
        trials.par_iter().filter_map(|(basis, stride)| basis.best(logs, end, **stride)).collect();
    let Trial { basis, stride, corrections, parameters, .. } =
        found.into_iter().min_by(|a, b| a.doubt.total_cmp(&b.doubt))?;
    Some(Fit {
        parameters,
        miss: basis.miss(logs, end, stride, corrections).unwrap_or(f64::INFINITY),
    })
}
