//! `--plot`: a distribution's histogram, or a sequence's ratios a(n)/a(n−1) against 1/n.

use super::chart::{Body, Chart, Line};
use super::picture::Picture;
use super::{Shape, capitalised};
use crate::num::{Poly, limbs};
use anyhow::Result;
use itertools::Itertools;
use num_bigint::{BigInt, BigUint};
use num_rational::Ratio;
use num_traits::{ToPrimitive, Zero};
use std::path::Path;

pub struct Plot {
    picture: Picture,
    shape: Shape,
    /// The last length seen.
    n: usize,
    /// Each series' terms; or, for the last distribution, each variable's histogram.
    counts: Vec<Vec<BigUint>>,
}

impl Plot {
    pub fn new(path: &Path, title: Option<&str>, shape: &Shape) -> Result<Self> {
        Ok(Self {
            picture: Picture::new(path, title)?,
            shape: shape.clone(),
            n: 0,
            counts: vec![Vec::new(); shape.series.len()],
        })
    }

    fn has_histograms(&self) -> bool {
        self.shape.is_distribution() && self.shape.query.vars() > 0
    }

    pub fn row(&mut self, n: usize, answer: &Poly) {
        self.n = n;
        if !self.has_histograms() {
            let totals = (0..).map(|series| self.shape.entry(series, answer).weighted_sum(|_| 1));
            return self.counts.iter_mut().zip(totals).for_each(|(terms, total)| terms.push(total));
        }
        self.counts = vec![Vec::new(); answer.vars()];
        for (powers, count) in answer.terms() {
            let count = limbs::to_big(count);
            for (histogram, &power) in self.counts.iter_mut().zip(powers) {
                histogram.resize(histogram.len().max(power as usize + 1), BigUint::zero());
                histogram[power as usize] += &count;
            }
        }
    }

    pub fn finish(&self) -> Result<()> {
        let charts = match self.has_histograms() {
            true => (0..self.counts.len()).flat_map(|var| self.histograms(var)).collect(),
            false => vec![self.ratios()],
        };
        self.picture.write_charts(charts)
    }

    /// One with the shares, and one with the counts on a log scale, which shows the tails.
    fn histograms(&self, var: usize) -> [Chart; 2] {
        let (query, counts) = (&self.shape.query, &self.counts[var]);
        let counted = match query.patterns.get(var) {
            Some(pattern) => format!("occurrences of {pattern}"),
            None => query.refinement_names().swap_remove(var - query.patterns.len()),
        };
        let total: BigUint = counts.iter().sum();
        let shares = counts.iter().map(|count| quotient(count, &total)).collect_vec();
        let moment = |of: &dyn Fn(f64) -> f64| {
            (0..).zip(&shares).fold(0.0, |sum, (r, share)| sum + of(f64::from(r)) * share)
        };
        let mean = moment(&|r| r);
        let variance = moment(&|r| (r - mean).powi(2));
        let title =
            format!("{} by {counted}", capitalised(&query.object.in_words(&self.n.to_string())));
        let title = format!("{title}\nmean {mean:.4}, variance {variance:.4}");

        let nouns = format!("{}s", query.object.noun());
        let axes = |up: &str| [counted.clone(), up.into()];
        [
            Chart { title, axes: axes(&format!("share of the {nouns}")), body: Body::Bars(shares) },
            Chart {
                title: "The same, on a log scale".into(),
                axes: axes(&nouns),
                body: Body::LogBars(counts.iter().map(log10).collect()),
            },
        ]
    }

    fn ratios(&self) -> Chart {
        let query = &self.shape.query;
        let line = |(series, terms): (usize, &Vec<BigUint>)| {
            let steps =
                (query.from + 1..).zip(terms.windows(2)).filter(|(_, pair)| !pair[0].is_zero());
            Line {
                label: self.shape.label(series).trim_end_matches(": ").into(),
                points: steps
                    .map(|(n, pair)| (1.0 / n as f64, quotient(&pair[1], &pair[0])))
                    .collect(),
                has_points: true,
            }
        };
        Chart {
            title: format!("Ratios of {query}"),
            axes: ["1/n".into(), "a(n) / a(n-1)".into()],
            body: Body::Lines(self.counts.iter().enumerate().map(line).collect()),
        }
    }
}

fn log10(count: &BigUint) -> f64 {
    let shift = count.bits().saturating_sub(64);
    (count >> shift).to_f64().unwrap_or(0.0).log10() + shift as f64 * std::f64::consts::LOG10_2
}

/// Counts can be far past the range of a float, though their quotient is not.
fn quotient(above: &BigUint, below: &BigUint) -> f64 {
    Ratio::new_raw(BigInt::from(above.clone()), BigInt::from(below.clone())).to_f64().unwrap_or(0.0)
}
