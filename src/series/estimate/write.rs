//! An estimate as text, as JSON, and as the points of a picture.

use super::real::{Real, float, is_zero};
use super::{Estimate, Growth, Model, ONSETS_TO_TRUST, Parameter, Parameters};
use clap::ValueEnum;
use itertools::Itertools;
use serde::Serialize;
use std::fmt;

const CURVE_POINTS: i32 = 200;

impl fmt::Display for Parameter {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.serialize(f)
    }
}

/// To the second digit of the error, which is rounded up.
impl fmt::Display for Estimate {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { value, error } = *self;
        if error == 0.0 {
            return write!(f, "{value}, as given");
        } else if !(value.is_finite() && error.is_finite()) {
            return f.write_str("unknown");
        }
        let last_digit = error.log10().floor() as i32 - 1;
        let unit = 10f64.powi(last_digit);
        let error = (error / unit).ceil() * unit;
        if value.abs() >= 1e9 || !(-20..=6).contains(&last_digit) {
            let digits =
                (value.abs().log10().floor() as i32).saturating_sub(last_digit).clamp(0, 16);
            return write!(f, "{value:.*e} +- {error:.1e}", digits as usize);
        }
        let decimals = (-last_digit).max(0) as usize;
        let value = if value.abs() < unit / 2.0 { 0.0 } else { value };
        match decimals {
            ..=5 => write!(f, "{value:.decimals$} +- {error:.decimals$}"),
            _ => write!(f, "{value:.decimals$} +- {error:.1e}"),
        }
    }
}

#[derive(Serialize)]
struct Document<'a> {
    model: Model,
    is_extended: bool,
    #[serde(flatten)]
    parameters: &'a Parameters,
}

impl Growth {
    pub fn formula(&self) -> &'static str {
        match self.model {
            Model::Stretched => "c * mu^n * mu1^(n^sigma) * n^g",
            Model::Factorial => "c * n! * mu^n * n^g",
            Model::Power | Model::Auto => "c * mu^n * n^g",
        }
    }

    /// JSON has no infinity, so the greatest float stands for it.
    pub fn json(&self) -> serde_json::Result<String> {
        let finite = |Estimate { value, error }| match value.is_finite() {
            true => Estimate { value, error: error.min(f64::MAX) },
            false => Estimate { value: f64::MAX, error: f64::MAX },
        };
        let parameters =
            &self.parameters.iter().map(|(&name, &estimate)| (name, finite(estimate))).collect();
        serde_json::to_string(&Document {
            model: self.model,
            is_extended: self.is_extended,
            parameters,
        })
    }

    pub fn text(&self) -> String {
        let listed = |parameters: &Parameters, between: &str| {
            parameters
                .iter()
                .map(|(parameter, estimate)| format!("{parameter} = {estimate}"))
                .join(between)
        };
        let mut lines =
            vec![format!("a(n) is about {}, with", self.formula()), listed(&self.parameters, "\n")];
        match &self.by_approximants {
            // With mu and g given, only c is left, which they do not estimate.
            _ if self.by_ratios.len() == 1 => {}
            Some(by_approximants) => {
                let shared = self.by_ratios.iter().filter(|own| by_approximants.contains_key(own.0));
                let shared: Parameters = shared.map(|(&parameter, &estimate)| (parameter, estimate)).collect();
                lines.push(format!("Ratio extrapolation: {}", listed(&shared, ", ")));
                lines.push(format!("Differential approximants: {}", listed(by_approximants, ", ")));
            }
            None if self.model == Model::Stretched => {
                lines.push("This is by ratio extrapolation alone: differential approximants do not apply to this model.".into());
            }
            None if self.model == Model::Factorial && !self.reaches(ONSETS_TO_TRUST) => {
                lines.push("This is by ratio extrapolation alone: differential approximants would only fit the n! of the first terms.".into());
            }
            None => lines.push("This is by ratio extrapolation alone: differential approximants find no singularity near 1/mu.".into()),
        }
        let doubts = self.doubts();
        if doubts.is_empty() && self.pairs().next().is_some() {
            lines.push("The two methods agree.".into());
        }
        lines.into_iter().chain(doubts).join("\n")
    }

    /// One line, for a model that does not settle the growth.
    pub fn in_brief(&self) -> String {
        let shown = self.parameters.iter().filter(|(parameter, _)| **parameter != Parameter::C);
        let shown =
            shown.map(|(parameter, estimate)| format!("{parameter} = {estimate}")).join(", ");
        let name = self.model.to_possible_value().unwrap_or_default();
        format!(
            "{}: {shown}; it predicts ln of the last term to {:.1e}",
            name.get_name(),
            self.miss
        )
    }

    /// The reasons not to trust it, as sentences.
    pub fn doubts(&self) -> Vec<String> {
        let disagreements = self.disagreements();
        let disagree = (!disagreements.is_empty()).then(|| {
            format!(
                "The two methods disagree on {}; the errors cover both.",
                disagreements.iter().format(" and ")
            )
        });
        let misfit = (!self.is_settled()).then(|| {
            "The fit does not settle: the model may be wrong, or the terms too few.".into()
        });
        disagree.into_iter().chain(misfit).collect()
    }

    /// The names of the axes, the ratios, and the model's curve on to n = ∞. The ratios of each model
    /// are straight in the end, and tend to μ.
    pub fn ratio_plot(&self) -> ([String; 2], [Vec<(f64, f64)>; 2]) {
        let value = |parameter, absent| {
            self.parameters.get(&parameter).map_or(absent, |estimate| estimate.value)
        };
        let (mu, mu1, g) =
            (value(Parameter::Mu, 1.0), value(Parameter::Mu1, 1.0), value(Parameter::G, 0.0));
        let sigma = value(Parameter::Sigma, 0.0).clamp(0.0, 0.9);
        let positive = self.terms.range(1..).filter(|(_, term)| !is_zero(term));
        let point = |((m, before), (n, term)): ((&i64, &Real), (&i64, &Real))| {
            ((*n as f64).powf(sigma - 1.0), float(&(term / before)).powf(1.0 / (n - m) as f64))
        };
        let points: Vec<(f64, f64)> = positive.tuple_windows().map(point).collect();
        let right = points.get(points.len() / 4).map_or(0.5, |point| point.0);
        let on_curve = |step: i32| {
            let x = right * f64::from(step) / f64::from(CURVE_POINTS);
            let n = x.max(1e-9).powf(1.0 / (sigma - 1.0));
            let back = (-1.0 / n).ln_1p();
            (x, mu * (-mu1.ln() * n.powf(sigma) * (sigma * back).exp_m1() - g * back).exp())
        };
        let curve = (0..=CURVE_POINTS).map(on_curve).filter(|point| point.1.is_finite()).collect();
        let across = if sigma == 0.0 { "1/n".into() } else { format!("1/n^{:.2}", 1.0 - sigma) };
        let up = if self.model == Model::Factorial { "a(n) / (n a(n-1))" } else { "a(n) / a(n-1)" };
        ([across, up.into()], [points, curve])
    }
}
