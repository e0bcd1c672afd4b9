//! `--plot`: a distribution's histogram, or a sequence's ratios a(n)/a(n−1) against 1/n.

use super::Shape;
use super::picture::{Area, COLOURS, FONT, Line, Panel, Picture, frame};
use crate::num::{Poly, limbs};
use anyhow::Result;
use itertools::Itertools;
use num_bigint::{BigInt, BigUint};
use num_rational::Ratio;
use num_traits::{ToPrimitive, Zero};
use plotters::prelude::*;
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
    pub fn new(path: &Path, shape: &Shape) -> Result<Self> {
        Ok(Self {
            picture: Picture::new(path)?,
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
        match self.has_histograms() {
            true => self
                .picture
                .draw(&(0..self.counts.len()).flat_map(|var| self.histograms(var)).collect_vec()),
            false => self.picture.draw(&[self.ratios()]),
        }
    }

    /// One with the shares, and one with the counts on a log scale, which shows the tails.
    fn histograms(&self, var: usize) -> [Panel<'_>; 2] {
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
        let title = format!("Permutations of length {} by {counted}", self.n);
        let title = format!("{title}\nmean {mean:.4}, variance {variance:.4}");

        let (across, logs) = (counted.clone(), counts.iter().map(log10).collect_vec());
        [
            Panel::new(&title, move |area| {
                bars(area, [&across, "share of the permutations"], &shares, false)
            }),
            Panel::new("The same, on a log scale", move |area| {
                bars(area, [&counted, "permutations"], &logs, true)
            }),
        ]
    }

    fn ratios(&self) -> Panel<'_> {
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
        let lines = self.counts.iter().enumerate().map(line).collect();
        Panel::of_lines(
            &format!("Ratios of {query}"),
            ["1/n".into(), "a(n) / a(n-1)".into()],
            lines,
        )
    }
}

/// On a log scale the heights are powers of ten, and a count of 1 still has a bar.
fn bars(area: &Area, [across, up]: [&str; 2], heights: &[f64], is_log: bool) -> Result<()> {
    let floor = if is_log { -0.5 } else { 0.0 };
    let top =
        heights.iter().copied().reduce(f64::max).unwrap_or(1.0).max(if is_log { 1.0 } else { 0.0 });
    let right = heights.len().max(1) as f64 - 0.4;
    let mut chart = frame(area).build_cartesian_2d(-0.6..right, floor..top * 1.05)?;
    let whole = |x: &f64| Some(format!("{:.0}", x.abs())).filter(|_| (x - x.round()).abs() < 1e-9);
    let (number, power) = (
        |x: &f64| whole(x).unwrap_or_default(),
        |y: &f64| whole(y).map_or(String::new(), |y| format!("1e{y}")),
    );
    let mut mesh = chart.configure_mesh();
    mesh.disable_x_mesh().max_light_lines(0).x_label_formatter(&number).label_style((FONT, 16));
    if is_log {
        mesh.y_label_formatter(&power);
    }
    mesh.x_desc(across).y_desc(up).draw()?;
    let half = if heights.len() < 100 { 0.42 } else { 0.5 };
    let bar = |(r, &height): (usize, &f64)| {
        Rectangle::new(
            [(r as f64 - half, floor), (r as f64 + half, height.max(floor))],
            COLOURS[0].filled(),
        )
    };
    chart.draw_series(heights.iter().enumerate().map(bar))?;
    Ok(())
}

fn log10(count: &BigUint) -> f64 {
    let shift = count.bits().saturating_sub(64);
    (count >> shift).to_f64().unwrap_or(0.0).log10() + shift as f64 * std::f64::consts::LOG10_2
}

/// Counts can be far past the range of a float, though their quotient is not.
fn quotient(above: &BigUint, below: &BigUint) -> f64 {
    Ratio::new_raw(BigInt::from(above.clone()), BigInt::from(below.clone())).to_f64().unwrap_or(0.0)
}
