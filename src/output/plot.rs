//! `--plot`: a distribution's histogram, or a sequence's ratios a(n)/a(n−1) against 1/n.

use super::Shape;
use crate::error::usage;
use crate::num::{Poly, limbs};
use anyhow::{Context, Result};
use itertools::Itertools;
use num_bigint::{BigInt, BigUint};
use num_rational::Ratio;
use num_traits::{ToPrimitive, Zero};
use plotters::coord::Shift;
use plotters::prelude::*;
use std::fs::File;
use std::path::{Path, PathBuf};

const PANEL: (u32, u32) = (800, 520);
const FONT: &str = "sans-serif";
/// Okabe and Ito's colours, which stay apart for colour-blind readers.
const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];

type Panel<'a> = DrawingArea<SVGBackend<'a>, Shift>;

pub struct Plot {
    path: PathBuf,
    shape: Shape,
    /// The last length seen.
    n: usize,
    /// Each series' terms; or, for the last distribution, each variable's histogram.
    counts: Vec<Vec<BigUint>>,
}

impl Plot {
    /// Fails now if the file cannot be written, and leaves it as it is until there is a picture.
    pub fn new(path: &Path, shape: &Shape) -> Result<Self> {
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg")) {
            return Err(usage!(
                "--plot draws SVG; type a name such as {}",
                path.with_extension("svg").display()
            ));
        }
        let existed = path.exists();
        let tried = File::options().append(true).create(true).open(path);
        tried
            .and_then(|_| if existed { Ok(()) } else { std::fs::remove_file(path) })
            .with_context(|| format!("cannot write {}", path.display()))?;
        Ok(Self {
            path: path.into(),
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
        let mut svg = String::new();
        let panels = if self.has_histograms() { self.counts.len() } else { 1 };
        {
            let root = SVGBackend::with_string(&mut svg, (PANEL.0, PANEL.1 * panels as u32))
                .into_drawing_area();
            root.fill(&WHITE)?;
            for (at, panel) in root.split_evenly((panels, 1)).iter().enumerate() {
                if self.has_histograms() { self.histogram(panel, at) } else { self.ratios(panel) }?;
            }
            root.present()?;
        }
        std::fs::write(&self.path, svg)
            .with_context(|| format!("cannot write {}", self.path.display()))
    }

    fn histogram(&self, panel: &Panel, var: usize) -> Result<()> {
        let query = &self.shape.query;
        let counted = match query.patterns.get(var) {
            Some(pattern) => format!("occurrences of {pattern}"),
            None => query.refinement_names().swap_remove(var - query.patterns.len()),
        };
        let total: BigUint = self.counts[var].iter().sum();
        let shares = self.counts[var].iter().map(|count| quotient(count, &total)).collect_vec();
        let top = shares.iter().copied().reduce(f64::max).unwrap_or(1.0) * 1.05;
        let title = format!("Permutations of length {} by {counted}", self.n);
        let mut chart = frame(panel, &title)
            .build_cartesian_2d(-0.6..shares.len().max(1) as f64 - 0.4, 0.0..top)?;
        let whole = |x: &f64| {
            if (x - x.round()).abs() < 1e-9 { format!("{:.0}", x.abs()) } else { String::new() }
        };
        let mut mesh = chart.configure_mesh();
        mesh.disable_x_mesh().max_light_lines(0).x_label_formatter(&whole).label_style((FONT, 16));
        mesh.x_desc(counted).y_desc("share of the permutations").draw()?;
        let half = if shares.len() < 100 { 0.42 } else { 0.5 };
        let bar = |(r, &share): (usize, &f64)| {
            Rectangle::new([(r as f64 - half, 0.0), (r as f64 + half, share)], COLOURS[0].filled())
        };
        chart.draw_series(shares.iter().enumerate().map(bar))?;
        Ok(())
    }

    fn ratios(&self, panel: &Panel) -> Result<()> {
        let query = &self.shape.query;
        let points = |terms: &Vec<BigUint>| {
            let steps =
                (query.from + 1..).zip(terms.windows(2)).filter(|(_, pair)| !pair[0].is_zero());
            steps.map(|(n, pair)| (1.0 / n as f64, quotient(&pair[1], &pair[0]))).collect_vec()
        };
        let lines = self.counts.iter().map(points).collect_vec();
        let (right, top) = lines
            .iter()
            .flatten()
            .fold((0.0f64, 1.0f64), |(x, y), point| (x.max(point.0), y.max(point.1)));
        let title = format!("Ratios of {query}");
        let mut chart = frame(panel, &title).build_cartesian_2d(
            0.0..if right > 0.0 { right * 1.05 } else { 1.0 },
            0.0..top * 1.05,
        )?;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .label_style((FONT, 16))
            .x_desc("1/n")
            .y_desc("a(n) / a(n-1)")
            .draw()?;
        for (series, (line, colour)) in lines.into_iter().zip(COLOURS.iter().cycle()).enumerate() {
            let drawn = chart.draw_series(LineSeries::new(line, colour.filled()).point_size(3))?;
            drawn
                .label(self.shape.label(series).trim_end_matches(": "))
                .legend(|(x, y)| Circle::new((x + 8, y), 4, colour.filled()));
        }
        if self.shape.labelled {
            let mut legend = chart.configure_series_labels();
            legend
                .position(SeriesLabelPosition::LowerLeft)
                .label_font((FONT, 16))
                .background_style(WHITE)
                .border_style(BLACK)
                .draw()?;
        }
        Ok(())
    }
}

fn frame<'a, 'b, 'c>(panel: &'a Panel<'c>, title: &'b str) -> ChartBuilder<'a, 'b, SVGBackend<'c>> {
    let mut builder = ChartBuilder::on(panel);
    builder.caption(title, (FONT, 22)).margin(20).x_label_area_size(50).y_label_area_size(80);
    builder
}

/// Counts can be far past the range of a float, though their quotient is not.
fn quotient(above: &BigUint, below: &BigUint) -> f64 {
    Ratio::new_raw(BigInt::from(above.clone()), BigInt::from(below.clone())).to_f64().unwrap_or(0.0)
}
