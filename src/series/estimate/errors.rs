//! From the spreads of the two methods to the errors that are stated.
//!
//! A spread alone is often too small: fits to the same terms are fooled in the same way. The factors here were tuned
//! on the series of scripts/known_growth.py, and scripts/coverage.py measures them on others.

use super::ratios::SIGMAS;
use super::{Estimate, Known, Model, Parameter, Parameters};
use crate::num::rough_factorial;

/// On a ratio fit's own error, and on how far it moved with the last one, two and three tenths of the terms.
const ON_RATIOS: f64 = 3.0;
const ON_RATIOS_DRIFT: [f64; 3] = [12.0, 12.0, 3.0];
/// Other singularities bias a stretched fit even where it is steady. So its errors are raised until that of g
/// is this, but by no more than that factor.
const LEAST_STRETCHED_G: f64 = 0.5;
const MOST_ON_STRETCHED: f64 = 8.0;
/// On the approximants' spread, and on how far they moved with the last fifth of the terms.
const ON_APPROXIMANTS: f64 = 8.0;
const ON_APPROXIMANTS_DRIFT: f64 = 3.0;
/// On the distance between the methods; and the same if they agree, and one is far sharper.
const ON_DISTANCE: f64 = 4.0;
const ON_DISTANCE_TO_ROUGH: f64 = 1.25;
/// On the distance from an exponent to a simple fraction.
const ON_ODDNESS: f64 = 8.0;
/// A method is far sharper if it is so many times as sharp as the other, and sharp itself.
const SHARPER: f64 = 30.0;
const SHARP: f64 = 1e-3;
/// A pole just past a branch point makes g look greater by 1. So the error of a rough g covers that.
const ROUGH_G: f64 = 0.05;
const LEAST_ROUGH_G: f64 = 1.25;
/// An error in g trades against this share of one in n·ln μ.
const TRADE: f64 = 0.5;

/// The n at which the terms end when so many tenths are left out.
pub fn earlier_end(first: i64, last: i64, tenths: i64) -> i64 {
    last - (tenths * (last - first + 1) / 10).max(tenths)
}

fn drift(now: Estimate, then: Option<&Estimate>) -> f64 {
    then.map(|then| now.distance(*then)).filter(|drift| !drift.is_nan()).unwrap_or(f64::INFINITY)
}

/// `earlier` are the fits without the last one, two and three tenths of the terms.
pub fn of_ratios(latest: &Parameters, earlier: &[Option<Parameters>]) -> Parameters {
    let is_stretched = latest.contains_key(&Parameter::Mu1);
    let on_own = match latest.get(&Parameter::G).filter(|_| is_stretched) {
        Some(g) => (LEAST_STRETCHED_G / g.error).clamp(1.0, MOST_ON_STRETCHED),
        None => ON_RATIOS,
    };
    // Stretched fits gain fast from each term, so an earlier one tells only if it rules out the latest μ.
    let tells = |then: &Parameters| {
        let mu = latest.get(&Parameter::Mu).zip(then.get(&Parameter::Mu));
        !is_stretched || mu.is_none_or(|(now, then)| now.distance(*then) > then.error)
    };
    let widened = |(parameter, &now): (&Parameter, &Estimate)| {
        let drift = |then: &Option<Parameters>| match then {
            Some(then) if tells(then) => drift(now, then.get(parameter)),
            Some(_) => 0.0,
            // The terms are too few for an earlier fit.
            None => now.error,
        };
        let drifts = earlier.iter().zip(ON_RATIOS_DRIFT).map(|(then, factor)| factor * drift(then));
        (*parameter, Estimate { error: drifts.fold(on_own * now.error, f64::max), ..now })
    };
    latest.iter().map(widened).collect()
}

/// `latest` has their spread for its error.
pub fn of_approximants(latest: &Parameters, earlier: Option<&Parameters>) -> Parameters {
    let widened = |(parameter, &now): (&Parameter, &Estimate)| {
        let drift = drift(now, earlier.and_then(|then| then.get(parameter)));
        let error = (ON_APPROXIMANTS * now.error).max(ON_APPROXIMANTS_DRIFT * drift);
        (*parameter, Estimate::new(now.value, error + f64::EPSILON * now.value.abs().max(1.0)))
    };
    latest.iter().map(widened).collect()
}

/// The sharper estimate, with an error that covers the other. Sharpness is no evidence: a formula that
/// holds only for the first terms is fitted exactly.
pub fn of_both(parameter: Parameter, [a, b]: [Estimate; 2]) -> Estimate {
    let (better, worse) = if b.error < a.error { (b, a) } else { (a, b) };
    let scale = if parameter == Parameter::Mu { better.value } else { SHARPER };
    let is_far_sharper = SHARPER * better.error < worse.error && better.error < SHARP * scale;
    let factor =
        if is_far_sharper && a.agrees_with(b) { ON_DISTANCE_TO_ROUGH } else { ON_DISTANCE };
    Estimate { error: better.error.max(factor * a.distance(b)), ..better }
}

/// While a(n)/n! has hardly felt its pattern, μ may yet move by about the chance of an occurrence.
pub fn doubt_early_terms(parameters: &mut Parameters, onset: i64, last: i64) {
    let chance = 1.0 / rough_factorial(onset as usize - 1);
    for (parameter, least) in [(Parameter::Mu, chance), (Parameter::G, chance * last as f64)] {
        if let Some(estimate) = parameters.get_mut(&parameter).filter(|own| own.error > 0.0) {
            estimate.error = estimate.error.max(least);
        }
    }
}

/// A rough exponent that is no simple fraction is most often on its way to one, past a nearby second singularity.
/// What is in doubt of g is then in doubt of μ and c too. The terms end at length `last`.
pub fn doubt_odd_exponents(parameters: &mut Parameters, model: Model, known: Known, last: i64) {
    let mut widen = |parameter, least: &dyn Fn(Estimate) -> f64| {
        let estimate = parameters.get_mut(&parameter).filter(|estimate| estimate.error > 0.0)?;
        estimate.error = estimate.error.max(least(*estimate));
        Some(estimate.error)
    };
    let from_fractions = |sigma: Estimate| {
        let distances =
            SIGMAS.map(|(above, below)| (sigma.value - f64::from(above) / f64::from(below)).abs());
        ON_ODDNESS * distances.into_iter().fold(f64::INFINITY, f64::min)
    };
    if widen(Parameter::Sigma, &from_fractions).is_some() || known.sigma.is_some() {
        return;
    }
    let from_halves = |g: Estimate| match g.error > SHARP {
        true => {
            let oddness = ON_ODDNESS * (g.value - (2.0 * g.value).round() / 2.0).abs();
            oddness.max(if model == Model::Power && g.error.max(oddness) > ROUGH_G {
                LEAST_ROUGH_G
            } else {
                0.0
            })
        }
        false => 0.0,
    };
    if let Some(error) = widen(Parameter::G, &from_halves).filter(|&error| error > SHARP) {
        widen(Parameter::Mu, &|mu| TRADE * mu.value * error / last as f64);
        widen(Parameter::C, &|c| c.value * (error * (last as f64).ln()).exp_m1());
    }
}
