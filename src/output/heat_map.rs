//! `sample --plot`: the points of one permutation, or the heat map of several.

use super::canvas::{Anchor, Canvas, Colour, Mark, Rectangle};
use super::matrix::Matrix;
use super::picture::{COLOURS, Picture};
use crate::perm::Perm;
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
const TITLE_SIZE: u32 = 19;
const LABEL_SIZE: u32 = 15;
const LINE_HEIGHT: u32 = 26;
const MOST_TITLE_LINES: usize = 6;
const TICK: u32 = 5;
const SHADES: usize = 256;
/// The scale is linear up to about this part of the mean share, and logarithmic over it.
const LINEAR_PART: f64 = 0.05;

pub struct HeatMap {
    picture: Picture,
    query: String,
    matrix: Matrix,
    first: Option<Perm>,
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
    format!("Permutations {}", clauses.join(", "))
}

impl HeatMap {
    pub fn new(path: &Path, query: &Query) -> Result<Self> {
        let (picture, n) = (Picture::of_kinds(path, &["svg", "png"])?, query.last());
        let matrix = Matrix::new(n, n.div_ceil(MOST_CELLS).max(1));
        Ok(Self { picture, query: describe(query), matrix, first: None })
    }

    pub fn add(&mut self, perm: &Perm) {
        self.matrix.add(perm);
        self.first.get_or_insert_with(|| perm.clone());
    }

    pub fn finish(&self) -> Result<()> {
        let Some(first) = &self.first else { return Ok(()) };
        let canvas = self.draw(first);
        self.picture.write(&if self.picture.is_of_kind("png") {
            canvas.png()?
        } else {
            canvas.svg()?
        })
    }

    fn draw(&self, first: &Perm) -> Canvas {
        let Matrix { n, samples, .. } = self.matrix;
        let (cells, is_map) = (self.matrix.cells() as u32, samples > 1 && n > 0);
        // Whole pixels for each cell, so that none looks wider.
        let side = if is_map { cells * ((SIDE + cells / 2) / cells) } else { SIDE };
        let width = LEFT_MARGIN + side + if is_map { RIGHT_MARGIN } else { 40 };
        let mut title = textwrap::wrap(&self.query, (width as usize - LEFT_MARGIN as usize) / 12);
        if title.len() > MOST_TITLE_LINES {
            title.splice(MOST_TITLE_LINES - 1.., ["…".into()]);
        }
        let plural = if samples == 1 { "" } else { "s" };
        title.push(format!("n = {n}, {} uniform sample{plural}", HumanCount(samples)).into());

        let top = LINE_HEIGHT * (title.len() as u32 + 2);
        let square = Rectangle { x: LEFT_MARGIN, y: top, width: side, height: side };
        let shade = |at| -> Colour { colorous::VIRIDIS.eval_rational(at, SHADES).into_array() };
        let palette = (0..SHADES).map(shade).collect();
        let mut canvas = Canvas { width, height: top + side + 64, palette, marks: Vec::new() };
        for (line, text) in (1..).zip(title) {
            let (x, y, text) = (LEFT_MARGIN, 4 + line * LINE_HEIGHT, text.into());
            canvas.marks.push(Mark::Label { x, y, size: TITLE_SIZE, anchor: Anchor::Start, text });
        }
        // The bins at the far edges are drawn whole.
        let span = if is_map { self.matrix.cells() * self.matrix.bin } else { n };
        draw_axes(&mut canvas.marks, square, n, span);
        match is_map {
            true => self.draw_map(&mut canvas.marks, square),
            false => draw_points(&mut canvas.marks, square, first),
        }
        canvas
    }

    fn draw_map(&self, marks: &mut Vec<Mark>, square: Rectangle) {
        let (matrix, cells) = (&self.matrix, self.matrix.cells());
        let shares =
            iproduct!((0..cells).rev(), 0..cells).map(|(row, column)| matrix.share(column, row));
        let shares = shares.collect_vec();
        // Under one sample in a cell there is nothing to tell apart.
        let least = 1.0 / (matrix.samples as f64 * matrix.bin.pow(2) as f64);
        let unit = least.max(LINEAR_PART / matrix.n as f64);
        let scale = Scale { unit, greatest: shares.iter().copied().fold(0.0, f64::max) };
        let shades =
            shares.iter().map(|&share| (scale.place(share) * (SHADES - 1) as f64).round() as u8);
        marks.push(Mark::Image { place: square, columns: cells as u32, shades: shades.collect() });

        let bar = Rectangle { x: square.x + square.width + 30, width: 24, ..square };
        marks.push(Mark::Image { place: bar, columns: 1, shades: (0..=u8::MAX).rev().collect() });
        marks.push(label(bar.x, bar.y - 14, Anchor::Start, "share of samples"));
        for share in scale.ticks() {
            let y = bar.y + ((1.0 - scale.place(share)) * f64::from(bar.height - 1)) as u32;
            marks.push(Mark::Ink(Rectangle { x: bar.x + bar.width, y, width: TICK, height: 1 }));
            marks.push(label(bar.x + bar.width + 2 * TICK, y + 5, Anchor::Start, percent(share)));
        }
    }
}

fn label(x: u32, y: u32, anchor: Anchor, text: impl ToString) -> Mark {
    Mark::Label { x, y, size: LABEL_SIZE, anchor, text: text.to_string() }
}

/// The origin is at the lower left. The square's side has room for `span` entries.
fn draw_axes(marks: &mut Vec<Mark>, square: Rectangle, n: usize, span: usize) {
    let (Rectangle { x: left, y: top, width: side, .. }, bottom) =
        (square, square.y + square.height);
    for offset in [0, side + 1] {
        marks.push(Mark::Ink(Rectangle {
            x: left - 1,
            y: top - 1 + offset,
            width: side + 2,
            height: 1,
        }));
        marks.push(Mark::Ink(Rectangle {
            x: left - 1 + offset,
            y: top - 1,
            width: 1,
            height: side + 2,
        }));
    }
    let steps = iproduct!(0..6, [1, 2, 5]).map(|(power, factor)| factor * 10usize.pow(power));
    let step = steps.into_iter().find(|step| n / step <= 8).unwrap_or(n);
    for entry in [1].into_iter().chain((step..=n).step_by(step)).dedup().filter(|_| n > 0) {
        let along = ((entry as f64 - 0.5) / span as f64 * f64::from(side)) as u32;
        marks.push(Mark::Ink(Rectangle { x: left + along, y: bottom, width: 1, height: TICK }));
        marks.push(label(left + along, bottom + 22, Anchor::Middle, entry));
        marks.push(Mark::Ink(Rectangle {
            x: left - TICK,
            y: bottom - 1 - along,
            width: TICK,
            height: 1,
        }));
        marks.push(label(left - 2 * TICK, bottom + 4 - along, Anchor::End, entry));
    }
    marks.push(label(left + side / 2, bottom + 48, Anchor::Middle, "position"));
    marks.push(label(left - 2 * TICK, top - 14, Anchor::End, "value"));
}

fn draw_points(marks: &mut Vec<Mark>, square: Rectangle, perm: &Perm) {
    let step = square.width as f32 / perm.len() as f32;
    let (radius, colour) =
        ((0.35 * step).clamp(1.5, 12.0), [COLOURS[0].0, COLOURS[0].1, COLOURS[0].2]);
    for (position, &value) in perm.iter().enumerate() {
        let x = square.x as f32 + (position as f32 + 0.5) * step;
        let y = (square.y + square.height) as f32 - (value as f32 + 0.5) * step;
        marks.push(Mark::Dot { centre: [x, y], radius, colour });
    }
}
