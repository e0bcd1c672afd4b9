//! Estimates how terms grow. docs/methods/extrapolation.md has the methods.

mod approximants;
mod errors;
mod ratios;
mod real;
mod write;

use super::Series;
use super::guess::extended;
use crate::error::usage;
use crate::num::factorial;
use crate::order::Ordered;
use anyhow::{Result, anyhow};
use itertools::Itertools;
use num_bigint::BigInt;
use num_traits::Zero;
use real::{Real, from_big, is_zero, real};
use serde::Serialize;
use std::collections::BTreeMap;

const LEAST_TERMS: usize = 8;
/// n! is multiplied out.
const MAX_FACTORIAL: i64 = 1_000_000;
/// A model settles if the errors of μ, relative to it, and of its exponents are less than these.
const SETTLED_MU: f64 = 0.05;
const SETTLED_G: f64 = 2.0;
const SETTLED_SIGMA: f64 = 0.1;
/// With μ this well settled, no other model need be tried.
const DECISIVE_MU: f64 = 1e-5;
/// Of two settled models that disagree, one wins only if it predicts so many times as well.
const CLEAR_LEAD: f64 = 10.0;
/// The terms that a recurrence adds.
const MORE_TERMS: usize = 3000;
/// Under twice a pattern's length all its occurrences overlap, and the terms do not show how they grow.
const ONSETS_TO_SETTLE: i64 = 2;
/// Those terms can follow a formula that fails later, so a recurrence or an equation needs more.
const ONSETS_TO_TRUST: i64 = 3;
const LATEST_ONSET: i64 = 20;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Model {
    /// The one that settles, and predicts best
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

    fn agrees_with(self, other: Self) -> bool {
        self.distance(other) <= self.error + other.error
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
    /// How far ln a(n) is from what a fit without the last fifth of the terms predicts for the last.
    miss: f64,
    /// Whether it rests on a recurrence that is only guessed.
    pub is_extended: bool,
    /// As the function of that name gives it.
    onset: i64,
    /// Those that were given. Over n! for the factorial model.
    terms: Terms,
}

type Terms = BTreeMap<i64, Real>;

/// The growth of a series, or of its quotient by another.
pub fn estimate(
    series: &Series,
    over: Option<&Series>,
    model: Model,
    known: Known,
) -> Result<Growth> {
    let given = values(series, over)?;
    let longer = || {
        let over = over.map_or(Some(None), |over| extended(over, MORE_TERMS).map(Some))?;
        values(&extended(series, MORE_TERMS)?, over.as_ref()).ok()
    };
    let last_given = given.keys().last().copied().unwrap_or(0);
    let onset = [series].into_iter().chain(over).map(onset).max().unwrap_or(0);
    let longer = if last_given >= ONSETS_TO_TRUST * onset { longer() } else { None };
    let terms = longer.filter(|longer| longer.len() > given.len()).unwrap_or(given);
    let fit = |model| Growth::new(&terms, [onset, last_given], model, known);
    match (model, known.sigma) {
        (Model::Auto, _) if last_given < ONSETS_TO_SETTLE * onset => Err(anyhow!(
            "the terms are 0 or n! up to n = {}, so those up to n = {last_given} cannot show their growth; give them up to n = {} at least",
            onset - 1,
            ONSETS_TO_SETTLE * onset
        )),
        (Model::Auto, Some(_)) => best_of(&[Model::Stretched], &fit),
        (Model::Auto, None) => best_of(&[Model::Power, Model::Factorial, Model::Stretched], &fit),
        (model, _) => fit(model),
    }
}

/// The first n at which the terms are neither 0 nor n!, which is about the length of a pattern that they
/// count. It is 0 if that is too late for a pattern.
fn onset(series: &Series) -> i64 {
    let is_trivial = |n: i64| {
        let term = usize::try_from(n - series.first).ok().and_then(|at| series.terms.get(at));
        let all = BigInt::from(factorial(n as usize)) * &series.denominator;
        term.is_some_and(|term| term.is_zero() || *term == all)
    };
    let first = series.first.max(1);
    let onset = (first..=LATEST_ONSET).find(|&n| !is_trivial(n));
    onset.filter(|&onset| onset > first).unwrap_or(0)
}

/// The settled model that predicts held-back terms best. Otherwise the error shows what each gives.
fn best_of(models: &[Model], fit: &dyn Fn(Model) -> Result<Growth>) -> Result<Growth> {
    let mut fitted = Vec::new();
    for growth in models.iter().filter_map(|&model| fit(model).ok()) {
        if growth.is_settled() && growth.mu().error < DECISIVE_MU * growth.mu().value {
            return Ok(growth);
        }
        fitted.push(growth);
    }
    let shown = fitted.iter().map(|growth| format!("\n  {}", growth.in_brief())).join("");
    let mut settled =
        fitted.into_iter().filter(Growth::is_settled).ordered_by(|a, b| a.miss.total_cmp(&b.miss));
    let is_unrivalled = |best: &Growth, mut others: std::vec::IntoIter<Growth>| {
        others.all(|other| CLEAR_LEAD * best.miss < other.miss || best.mu().agrees_with(other.mu()))
    };
    settled.next().filter(|best| is_unrivalled(best, settled)).ok_or_else(|| {
        anyhow!("no model fits these terms well enough to settle their growth; give more, or fix what is known with --model and --sigma{shown}")
    })
}

/// The terms after the last that is negative or undefined, without the zeros at both ends.
fn values(series: &Series, over: Option<&Series>) -> Result<Terms> {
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
    let mut terms: Terms = tail.collect();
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

fn over_factorials(mut terms: Terms) -> Result<Terms> {
    if terms.range(MAX_FACTORIAL..).next().is_some() {
        return Err(usage!("the factorial model takes n under {MAX_FACTORIAL}"));
    }
    let (mut factorial, mut done) = (real(1), 0);
    for (&n, term) in terms.range_mut(1..) {
        (std::mem::replace(&mut done, n) + 1..=n).for_each(|factor| factorial *= real(factor));
        *term /= &factorial;
    }
    Ok(terms)
}

impl Growth {
    /// The terms after `last_given` come from a recurrence.
    fn new(
        terms: &Terms,
        [onset, last_given]: [i64; 2],
        model: Model,
        known: Known,
    ) -> Result<Self> {
        let mut terms =
            if model == Model::Factorial { over_factorials(terms.clone())? } else { terms.clone() };
        let (first, last) = terms.keys().copied().minmax().into_option().unwrap_or_default();
        let (is_stretched, is_extended) = (model == Model::Stretched, last > last_given);
        let earlier_end = |tenths| errors::earlier_end(first, last, tenths);

        let logs = ratios::Logs::new(&terms, is_extended);
        let [latest, earlier @ ..] =
            ratios::extrapolate(&logs, [0, 1, 2, 3].map(earlier_end), known, is_stretched);
        let latest = latest
            .ok_or_else(|| anyhow!("the terms are too few, or too often zero, for this model"))?;
        let earlier = earlier.map(|fit| fit.map(|fit| fit.parameters));
        let by_ratios = errors::of_ratios(&latest.parameters, &earlier);
        let mut parameters = by_ratios.clone();
        for (parameter, value) in
            [(Parameter::Mu, known.mu), (Parameter::Sigma, known.sigma), (Parameter::G, known.g)]
        {
            parameters.extend(value.map(|value| (parameter, Estimate { value, error: 0.0 })));
        }

        let guess =
            Some(parameters[&Parameter::Mu].value).filter(|mu| mu.is_normal() && !is_stretched);
        let is_early = model == Model::Factorial && last < ONSETS_TO_TRUST * onset;
        let by_approximants =
            guess.filter(|_| by_ratios.len() > 1 && !is_early).and_then(|guess| {
                let latest = approximants::estimate(
                    &terms,
                    is_extended,
                    &[last, last - 1, last - 2],
                    guess,
                )?;
                let earlier = approximants::estimate(&terms, is_extended, &[earlier_end(2)], guess);
                Some(errors::of_approximants(&latest, earlier.as_ref()))
            });
        terms.retain(|&n, _| n <= last_given);
        let miss = latest.miss;
        let mut growth =
            Self { model, parameters, by_ratios, by_approximants, miss, is_extended, onset, terms };
        for (parameter, pair) in growth.pairs().collect_vec() {
            growth.parameters.insert(parameter, errors::of_both(parameter, pair));
        }
        errors::doubt_odd_exponents(&mut growth.parameters, model, known, last);
        if is_early {
            errors::doubt_early_terms(&mut growth.parameters, onset, last);
        }
        Ok(growth)
    }

    pub fn mu(&self) -> Estimate {
        self.parameters[&Parameter::Mu]
    }

    /// The parameters that both methods estimate.
    fn pairs(&self) -> impl Iterator<Item = (Parameter, [Estimate; 2])> {
        let own = self.by_approximants.iter().flatten();
        own.filter_map(|(parameter, &b)| Some((*parameter, [*self.by_ratios.get(parameter)?, b])))
    }

    /// The parameters on which the methods differ by more than their errors.
    pub fn disagreements(&self) -> Vec<Parameter> {
        self.pairs()
            .filter(|&(_, [a, b])| !a.agrees_with(b))
            .map(|(parameter, _)| parameter)
            .collect()
    }

    /// Whether the terms go on to so many times their onset.
    fn reaches(&self, onsets: i64) -> bool {
        self.terms.range(onsets * self.onset..).next().is_some()
    }

    fn is_settled(&self) -> bool {
        let is_stretched_for_sure = |mu1: &Estimate| {
            (mu1.error / mu1.value).ln_1p() < mu1.value.ln().abs()
                && self.parameters[&Parameter::Sigma].error < SETTLED_SIGMA
        };
        self.reaches(ONSETS_TO_SETTLE)
            && self.parameters.get(&Parameter::Mu1).is_none_or(is_stretched_for_sure)
            && self.parameters[&Parameter::G].error < SETTLED_G
            && self.mu().error < SETTLED_MU * self.mu().value
    }
}
