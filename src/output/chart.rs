//! Charts of lines or of bars, one under another.

use super::canvas::{
    Anchor, COLOURS, Canvas, LINE_HEIGHT, Mark, Point, Rectangle, Tick, draw_axes, round_step,
};
use std::ops::Range;

const WIDTH: u32 = 800;
const FRAME: Rectangle = Rectangle { x: 90, y: 0, width: 680, height: 400 };
/// The characters of a title's line.
const TITLE_WIDTH: usize = 68;
const LEGEND_CHAR_WIDTH: u32 = 10;

pub struct Chart {
    pub title: String,
    pub axes: [String; 2],
    pub body: Body,
}

pub enum Body {
    /// Over x ≥ 0.
    Lines(Vec<Line>),
    /// One for each whole number from 0.
    Bars(Vec<f64>),
    /// The same, by their logarithms to the base 10.
    LogBars(Vec<f64>),
}

pub struct Line {
    /// Empty for none.
    pub label: String,
    pub points: Vec<(f64, f64)>,
    /// Whether each point is marked.
    pub has_points: bool,
}

/// The values that a frame shows.
struct Window {
    frame: Rectangle,
    across: Range<f64>,
    up: Range<f64>,
}

fn pixels(value: f64, range: &Range<f64>, side: u32) -> f64 {
    ((value - range.start) / (range.end - range.start)).clamp(0.0, 1.0) * f64::from(side)
}

impl Window {
    fn place(&self, (x, y): (f64, f64)) -> Point {
        let Rectangle { x: left, y: top, width, height } = self.frame;
        let (across, up) = (pixels(x, &self.across, width), pixels(y, &self.up, height));
        [left as f32 + across as f32, (top + height) as f32 - up as f32]
    }
}

/// From 0 on, in steps of at least `least_step`.
fn ticks(range: &Range<f64>, side: u32, least_step: f64, prefix: &str) -> Vec<Tick> {
    let step = round_step(range.end).max(least_step);
    let decimals = (-step.log10().floor()).max(0.0) as usize;
    let spell = |value: f64| match range.end {
        1e-4..1e7 => format!("{prefix}{value:.decimals$}"),
        _ => format!("{value:.1e}"),
    };
    let values = (0..10).map(|at| f64::from(at) * step).take_while(|&value| value <= range.end);
    values.map(|value| (pixels(value, range, side) as u32, spell(value))).collect()
}

/// Past the colours, lines differ in their markers: polygons, and then stars.
fn marker(line: usize, [x, y]: Point) -> Mark {
    let round = line / COLOURS.len();
    let corners = [12, 3, 4, 5, 6][round % 5] * if round >= 5 { 2 } else { 1 };
    let corner = |at: u8| {
        let angle = std::f32::consts::TAU * f32::from(at) / f32::from(corners);
        let radius = match round {
            0 => 3.5,
            5.. if at % 2 == 1 => 2.0,
            _ => 6.0,
        };
        [x + radius * angle.sin(), y - radius * angle.cos()]
    };
    Mark::Polygon((0..corners).map(corner).collect(), COLOURS[line % COLOURS.len()])
}

pub fn draw(charts: &[Chart]) -> Canvas {
    let (mut marks, mut top) = (Vec::new(), 0);
    for Chart { title, axes, body } in charts {
        for line in textwrap::wrap(title, TITLE_WIDTH) {
            top += LINE_HEIGHT;
            marks.push(Mark::title(20, top, line));
        }
        let frame = Rectangle { y: top + 2 * LINE_HEIGHT, ..FRAME };
        let ticks = match body {
            Body::Lines(lines) => draw_lines(&mut marks, frame, lines),
            Body::Bars(heights) => draw_bars(&mut marks, frame, heights, false),
            Body::LogBars(heights) => draw_bars(&mut marks, frame, heights, true),
        };
        draw_axes(&mut marks, frame, axes.each_ref().map(String::as_str), ticks);
        top = frame.y + frame.height + 64;
        if let Body::Lines(lines) = body {
            top += draw_legend(&mut marks, top, lines);
        }
    }
    Canvas { width: WIDTH, height: top, palette: Vec::new(), marks }
}

fn draw_lines(marks: &mut Vec<Mark>, frame: Rectangle, lines: &[Line]) -> [Vec<Tick>; 2] {
    let points = || lines.iter().flat_map(|line| &line.points);
    let right = points().map(|point| point.0).filter(|&x| x > 0.0).reduce(f64::max).unwrap_or(1.0);
    let top = points().map(|point| point.1).fold(1.0, f64::max).min(1e300);
    let window = Window { frame, across: 0.0..right * 1.05, up: 0.0..top * 1.05 };
    for (at, line) in lines.iter().enumerate() {
        let places: Vec<Point> = line.points.iter().map(|&point| window.place(point)).collect();
        marks.extend(places.iter().filter(|_| line.has_points).map(|&place| marker(at, place)));
        marks.push(Mark::Path(places, COLOURS[at % COLOURS.len()]));
    }
    [ticks(&window.across, frame.width, 0.0, ""), ticks(&window.up, frame.height, 0.0, "")]
}

/// It stands under the chart, where it hides nothing. Returns its height.
fn draw_legend(marks: &mut Vec<Mark>, top: u32, lines: &[Line]) -> u32 {
    let longest = lines.iter().map(|line| line.label.len() as u32).max().unwrap_or(0);
    let cell = 50 + LEGEND_CHAR_WIDTH * longest;
    let (columns, mut height) = (((WIDTH - 100) / cell).max(1), 0);
    for (at, line) in (0..).zip(lines).filter(|(_, line)| !line.label.is_empty()) {
        height = LINE_HEIGHT * (at / columns + 1);
        let (x, y) = (100 + at % columns * cell, top + height - LINE_HEIGHT / 2);
        let ends = [x - 12, x + 12].map(|x| [x as f32, y as f32]);
        marks.push(Mark::Path(ends.into(), COLOURS[at as usize % COLOURS.len()]));
        marks.extend(line.has_points.then(|| marker(at as usize, [x as f32, y as f32])));
        marks.push(Mark::label(x + 18, y + 5, Anchor::Start, &line.label));
    }
    height
}

/// On a log scale a count of 1 still has a bar.
fn draw_bars(
    marks: &mut Vec<Mark>,
    frame: Rectangle,
    heights: &[f64],
    is_log: bool,
) -> [Vec<Tick>; 2] {
    let (floor, least_step, prefix) = if is_log { (-0.5, 1.0, "1e") } else { (0.0, 0.0, "") };
    let top =
        heights.iter().copied().filter(|&height| height > 0.0).reduce(f64::max).unwrap_or(1.0);
    let across = -0.6..heights.len().max(1) as f64 - 0.4;
    let window = Window { frame, across, up: floor..top.max(least_step) * 1.05 };
    let half = if heights.len() < 100 { 0.42 } else { 0.5 };
    for (r, &height) in heights.iter().enumerate().filter(|(_, height)| **height > floor) {
        let (left, right) = (r as f64 - half, r as f64 + half);
        let corners = [(left, floor), (left, height), (right, height), (right, floor)];
        marks.push(Mark::Polygon(corners.map(|corner| window.place(corner)).into(), COLOURS[0]));
    }
    [
        ticks(&window.across, frame.width, 1.0, ""),
        ticks(&window.up, frame.height, least_step, prefix),
    ]
}
