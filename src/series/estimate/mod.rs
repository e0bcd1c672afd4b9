//! Estimates how terms grow. docs/estimate.md has the methods.

mod approximants;
mod ratios;
mod real;
mod write;

use super::Series;
use crate::error::usage;
use anyhow::{Result, anyhow};
use real::{Real, from_big, is_zero, real};
use serde::Serialize;
use std::collections::BTreeMap;

const LEAST_TERMS: usize = 8;
/// n! is multiplied out.
const MAX_FACTORIAL: i64 = 1_000_000;
/// A model fits if the errors of μ, relative to it, and of its last exponent are less than these.
const FITTING_MU: f64 = 0.02;
const FITTING_G: f64 = 0.25;
const FITTING_SIGMA: f64 = 0.1;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Model {
    /// The one that fits
    Auto,
    /// c * mu^n * n^g
    Power,
    /// c * mu^n * mu1^(n^sigma) * n^g
    Stretched,
    /// c * n! * mu^n * n^g
    Factorial,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Parameter {
    Mu,
    Mu1,
    Sigma,
    G,
    C,
}

#[derive(Clone, Copy, Serialize)]
pub struct Estimate {
    pub value: f64,
    pub error: f64,
}

impl Estimate {
    /// The error also covers the rounding to a float.
    fn new(value: f64, error: f64) -> Self {
        Self { value, error: error + 8.0 * f64::EPSILON * value.abs() }
    }

    /// Factors are fitted as their logarithms.
    fn of_fitted(parameter: Parameter, value: f64, error: f64) -> Self {
        let rounding = 4.0 * f64::EPSILON * value.abs().max(1.0);
        match parameter {
            Parameter::Sigma | Parameter::G => Self::new(value, error + rounding),
            _ => Self::new(value.exp(), value.exp() * (error + rounding).exp_m1()),
        }
    }

    fn distance(self, other: Self) -> f64 {
        (self.value - other.value).abs()
    }
}

pub type Parameters = BTreeMap<Parameter, Estimate>;

/// The parameters that the user fixed.
#[derive(Clone, Copy, Default)]
pub struct Known {
    pub mu: Option<f64>,
    pub sigma: Option<f64>,
    pub g: Option<f64>,
}

pub struct Growth {
    pub model: Model,
    pub parameters: Parameters,
    by_ratios: Parameters,
    /// `None` if they do not apply, or found nothing.
    by_approximants: Option<Parameters>,
    /// Over n! for the factorial model.
    terms: BTreeMap<i64, Real>,
}

/// The growth of a series, or of its quotient by another.
pub fn estimate(
    series: &Series,
    over: Option<&Series>,
    model: Model,
    known: Known,
) -> Result<Growth> {
    let terms = values(series, over)?;
    if model != Model::Auto {
        return Growth::new(&terms, model, known);
    }
    let models = match known.sigma {
        Some(_) => &[Model::Stretched][..],
        None => &[Model::Power, Model::Factorial, Model::Stretched],
    };
    let mut fitted = models.iter().filter_map(|&model| Growth::new(&terms, model, known).ok());
    fitted.find(Growth::fits).ok_or_else(|| {
        anyhow!("no model fits these terms well; give more, or see a rough fit with --model, and --sigma if it is known")
    })
}

/// The terms after the last that is negative or undefined, without the zeros at both ends.
fn values(series: &Series, over: Option<&Series>) -> Result<BTreeMap<i64, Real>> {
    let term = |series: &Series, n: i64| {
        let term = series.terms.get(usize::try_from(n - series.first).ok()?)?;
        Some(from_big(term) / from_big(&series.denominator))
    };
    let value = |n: i64| match (term(series, n)?, over.map_or(Some(real(1)), |over| term(over, n))?)
    {
        (above, _) if is_zero(&above) => Some(above),
        (above, below) => (!is_zero(&below)).then(|| above / below),
    };
    let lengths = (series.first..series.n(series.terms.len())).rev().map(|n| (n, value(n)));
    let tail = lengths.skip_while(|(_, value)| value.is_none());
    let tail = tail.map_while(|(n, value)| Some((n, value.filter(|value| *value >= Real::ZERO)?)));
    let mut terms: BTreeMap<i64, Real> = tail.collect();
    while let Some(first) = terms.first_entry().filter(|first| is_zero(first.get())) {
        first.remove();
    }
    let positive = terms.range(1..).filter(|(_, term)| !is_zero(term)).count();
    if positive < LEAST_TERMS {
        return Err(usage!(
            "too few terms: {positive} are positive, have n >= 1 and follow no negative term, and at least {LEAST_TERMS} must"
        ));
    }
    Ok(terms)
}

impl Growth {
    fn new(terms: &BTreeMap<i64, Real>, model: Model, known: Known) -> Result<Self> {
        let mut terms = terms.clone();
        if model == Model::Factorial {
            if terms.range(MAX_FACTORIAL..).next().is_some() {
                return Err(usage!("the factorial model takes n under {MAX_FACTORIAL}"));
            }
            let (mut factorial, mut done) = (real(1), 0);
            for (&n, term) in terms.range_mut(1..) {
                (std::mem::replace(&mut done, n) + 1..=n)
                    .for_each(|factor| factorial *= real(factor));
                *term /= &factorial;
            }
        }
        let is_stretched = model == Model::Stretched;
        let by_ratios = ratios::extrapolate(&ratios::Logs::new(&terms), known, is_stretched);
        let by_ratios = by_ratios
            .ok_or_else(|| anyhow!("the terms are too few, or too often zero, for this model"))?;
        let mut parameters = by_ratios.clone();
        for (parameter, value) in
            [(Parameter::Mu, known.mu), (Parameter::Sigma, known.sigma), (Parameter::G, known.g)]
        {
            parameters.extend(value.map(|value| (parameter, Estimate { value, error: 0.0 })));
        }
        let guess =
            Some(parameters[&Parameter::Mu].value).filter(|mu| mu.is_normal() && !is_stretched);
        let by_approximants = guess.and_then(|guess| approximants::estimate(&terms, guess));
        let mut growth = Self { model, parameters, by_ratios, by_approximants, terms };
        for (parameter, [a, b]) in growth.pairs().collect::<Vec<_>>() {
            let better = if b.error < a.error { b } else { a };
            let error =
                if agree([a, b]) { better.error } else { a.distance(b) + a.error.max(b.error) };
            growth.parameters.insert(parameter, Estimate { error, ..better });
        }
        Ok(growth)
    }

    /// The parameters that both methods estimate.
    fn pairs(&self) -> impl Iterator<Item = (Parameter, [Estimate; 2])> {
        let own = self.by_approximants.iter().flatten();
        own.filter_map(|(parameter, &b)| Some((*parameter, [*self.by_ratios.get(parameter)?, b])))
    }

    /// The parameters on which the methods differ by more than their errors.
    pub fn disagreements(&self) -> Vec<Parameter> {
        self.pairs().filter(|&(_, pair)| !agree(pair)).map(|(parameter, _)| parameter).collect()
    }

    pub fn fits(&self) -> bool {
        let [mu, g] = [Parameter::Mu, Parameter::G].map(|parameter| self.parameters[&parameter]);
        let settles = match self.parameters.get(&Parameter::Mu1) {
            Some(mu1) => {
                (mu1.error / mu1.value).ln_1p() < mu1.value.ln().abs()
                    && self.parameters[&Parameter::Sigma].error < FITTING_SIGMA
            }
            None => g.error < FITTING_G,
        };
        settles && mu.error < FITTING_MU * mu.value
    }
}

fn agree([a, b]: [Estimate; 2]) -> bool {
    a.distance(b) <= a.error + b.error
}
