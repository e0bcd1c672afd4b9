//! `sample --plot`: the points of one permutation, or the heat map of several.

use super::canvas::{
    Anchor, COLOURS, Canvas, Colour, LINE_HEIGHT, Mark, Rectangle, TICK, Tick, draw_axes,
    round_step,
};
use super::capitalised;
use super::matrix::{Axis, Matrix};
use super::picture::Picture;
use crate::perm::Word;
use crate::query::{Query, Relation};
use anyhow::Result;
use indicatif::HumanCount;
use itertools::{Itertools, iproduct};
use std::path::Path;

/// A longer permutation's points are put in bins.
const MOST_CELLS: usize = 500;
/// About the side of the square, in pixels.
const SIDE: u32 = 600;
const LEFT_MARGIN: u32 = 80;
/// It holds the legend.
const RIGHT_MARGIN: u32 = 170;
const MOST_TITLE_LINES: usize = 6;
const SHADES: usize = 256;
/// The scale is linear up to about this part of the mean share, and logarithmic over it.
const LINEAR_PART: f64 = 0.05;

pub struct HeatMap {
    picture: Picture,
    query: String,
    n: usize,
    matrix: Matrix,
    first: Option<Word>,
}

/// From shares to places on the colour bar, from 0 to 1. A logarithm keeps one bright corner from washing out the rest.
struct Scale {
    unit: f64,
    greatest: f64,
}

impl Scale {
    fn place(&self, share: f64) -> f64 {
        (share / self.unit).ln_1p() / (self.greatest / self.unit).ln_1p()
    }

    /// Zero, the greatest share, and the round ones between that have room, from the top.
    fn ticks(&self) -> Vec<f64> {
        let mut ticks = vec![self.greatest];
        for factors in [&[1.0][..], &[0.3]] {
            for share in
                iproduct!(0..12, factors).map(|(power, factor)| factor * 0.1f64.powi(power))
            {
                let has_room = |other: &f64| (self.place(share) - self.place(*other)).abs() > 0.06;
                if share < self.greatest && ticks.iter().chain([&0.0]).all(has_room) {
                    ticks.push(share);
                }
            }
        }
        ticks.into_iter().chain([0.0]).collect()
    }
}

fn percent(share: f64) -> String {
    let decimals = if share > 0.0 { (1.0 - (100.0 * share).log10().floor()).max(0.0) } else { 0.0 };
    let text = format!("{:.*}", decimals as usize, 100.0 * share);
    format!(
        "{}%",
        if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { &text }
    )
}

/// The query in words.
fn describe(query: &Query) -> String {
    let mut clauses = Vec::new();
    if let Some(selection) = &query.selection {
        let relation = ["exactly", "at most", "at least"][selection.relation as usize];
        for (pattern, range) in query.patterns.iter().zip(&selection.ranges) {
            clauses.push(match (selection.relation, *range.start(), *range.end()) {
                (Relation::Exactly, low, high) if low < high => {
                    format!("with {low} to {high} of {pattern}")
                }
                (Relation::AtLeast, r, _) | (_, _, r) => {
                    format!("with {relation} {r} of {pattern}")
                }
            });
        }
    }
    clauses.extend(
        (!query.avoid.is_empty()).then(|| format!("avoiding {}", query.avoid.iter().format(", "))),
    );
    clauses.extend(
        (!query.among.is_empty()).then(|| format!("among {}", query.among.iter().format(" and "))),
    );
    let objects = capitalised(&query.object.to_string().replace('-', " "));
    format!("{objects} {}", clauses.join(", "))
}

impl HeatMap {
    pub fn new(path: &Path, title: Option<&str>, query: &Query) -> Result<Self> {
        let (picture, n) = (Picture::new(path, title)?, query.last());
        let matrix = Matrix::new(query.object, n, MOST_CELLS);
        Ok(Self { picture, query: describe(query), n, matrix, first: None })
    }

    pub fn add(&mut self, word: &[usize]) {
        self.matrix.add(word);
        self.first.get_or_insert_with(|| word.into());
    }

    pub fn finish(&self) -> Result<()> {
        self.first.iter().try_for_each(|first| self.picture.write(&self.draw(first)))
    }

    fn draw(&self, first: &[usize]) -> Canvas {
        let (n, Matrix { positions, values, samples, .. }) = (self.n, &self.matrix);
        let (samples, is_map) = (*samples, *samples > 1 && n > 0);
        // Whole pixels for each cell, so that none looks wider.
        let [across, up] = [positions, values].map(|axis| match axis.cells() as u32 {
            cells if is_map => cells * ((SIDE + cells / 2) / cells),
            _ => SIDE,
        });
        let width = LEFT_MARGIN + across + if is_map { RIGHT_MARGIN } else { 40 };
        let mut title = textwrap::wrap(
            self.picture.title.as_ref().unwrap_or(&self.query),
            (width as usize - LEFT_MARGIN as usize) / 12,
        );
        if title.len() > MOST_TITLE_LINES {
            title.splice(MOST_TITLE_LINES - 1.., ["…".into()]);
        }
        let plural = if samples == 1 { "" } else { "s" };
        title.push(format!("n = {n}, {} uniform sample{plural}", HumanCount(samples)).into());

        let top = LINE_HEIGHT * (title.len() as u32 + 2);
        let square = Rectangle { x: LEFT_MARGIN, y: top, width: across, height: up };
        let shade = |at| -> Colour { colorous::VIRIDIS.eval_rational(at, SHADES).into_array() };
        let palette = (0..SHADES).map(shade).collect();
        let mut canvas = Canvas { width, height: top + up + 64, palette, marks: Vec::new() };
        for (line, text) in (1..).zip(title) {
            canvas.marks.push(Mark::title(LEFT_MARGIN, 4 + line * LINE_HEIGHT, text));
        }
        let ticks = [ticks(across, *positions, is_map), ticks(up, *values, is_map)];
        draw_axes(&mut canvas.marks, square, ["position", "value"], ticks);
        match is_map {
            true => self.draw_map(&mut canvas.marks, square),
            false => draw_points(&mut canvas.marks, square, first, &self.matrix),
        }
        canvas
    }

    fn draw_map(&self, marks: &mut Vec<Mark>, square: Rectangle) {
        let matrix @ Matrix { positions, values, .. } = &self.matrix;
        let cells = iproduct!((0..values.cells()).rev(), 0..positions.cells());
        let shares = cells.map(|(row, column)| matrix.share(column, row)).collect_vec();
        // Under one sample in a cell there is nothing to tell apart.
        let least = 1.0 / (matrix.samples as f64 * (positions.bin * values.bin) as f64);
        let unit = least.max(LINEAR_PART / values.len as f64);
        let scale = Scale { unit, greatest: shares.iter().copied().fold(0.0, f64::max) };
        let shades =
            shares.iter().map(|&share| (scale.place(share) * (SHADES - 1) as f64).round() as u8);
        marks.push(Mark::Image {
            place: square,
            columns: positions.cells() as u32,
            shades: shades.collect(),
        });

        let bar = Rectangle { x: square.x + square.width + 30, width: 24, ..square };
        marks.push(Mark::Image { place: bar, columns: 1, shades: (0..=u8::MAX).rev().collect() });
        marks.push(Mark::label(bar.x, bar.y - 14, Anchor::Start, "share of samples"));
        for share in scale.ticks() {
            let y = bar.y + ((1.0 - scale.place(share)) * f64::from(bar.height - 1)) as u32;
            marks.push(Mark::Ink(Rectangle { x: bar.x + bar.width, y, width: TICK, height: 1 }));
            marks.push(Mark::label(
                bar.x + bar.width + 2 * TICK,
                y + 5,
                Anchor::Start,
                percent(share),
            ));
        }
    }
}

/// In a map, the bin at the far edge is drawn whole.
fn ticks(side: u32, axis: Axis, is_map: bool) -> Vec<Tick> {
    let Axis { len, bin, first } = axis;
    let span = if is_map { axis.cells() * bin } else { len };
    let step = round_step(len as f64).max(1.0) as usize;
    let entries = [first].into_iter().chain((step..first + len).step_by(step)).dedup();
    let along =
        |entry: usize| (((entry - first) as f64 + 0.5) / span as f64 * f64::from(side)) as u32;
    entries.filter(|_| len > 0).map(|entry| (along(entry), entry.to_string())).collect()
}

fn draw_points(marks: &mut Vec<Mark>, square: Rectangle, word: &[usize], matrix: &Matrix) {
    let across = square.width as f32 / matrix.positions.len as f32;
    let up = square.height as f32 / matrix.values.len as f32;
    let (radius, colour) = ((0.35 * across.min(up)).clamp(1.5, 12.0), COLOURS[0]);
    for (position, &letter) in word.iter().enumerate() {
        let x = square.x as f32 + (position as f32 + 0.5) * across;
        let y =
            (square.y + square.height) as f32 - ((letter - matrix.letters.start) as f32 + 0.5) * up;
        marks.push(Mark::Dot { centre: [x, y], radius, colour });
    }
}
