//! What all pictures share: the file, the title, and lines that can be told apart.

use crate::error::usage;
use anyhow::{Context, Result};
use itertools::Itertools;
use plotters::coord::Shift;
use plotters::prelude::*;
use std::path::{Path, PathBuf};

pub const FONT: &str = "sans-serif";
/// Okabe and Ito's colours, which stay apart for colour-blind readers.
pub const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];
const WIDTH: u32 = 800;
const CHART_HEIGHT: u32 = 480;
const LINE_HEIGHT: u32 = 26;
/// The characters of a title's line.
const TITLE_WIDTH: usize = 68;
const LEGEND_CHAR_WIDTH: usize = 10;

pub type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

/// Draws a chart, and a legend if it has one.
type Painter<'a> = Box<dyn Fn(&Area) -> Result<()> + 'a>;

/// A chart under its title.
pub struct Panel<'a> {
    title: Vec<String>,
    height: u32,
    painter: Painter<'a>,
}

impl<'a> Panel<'a> {
    pub fn new(title: &str, painter: impl Fn(&Area) -> Result<()> + 'a) -> Self {
        let title = textwrap::wrap(title, TITLE_WIDTH).into_iter().map(String::from).collect();
        Self { title, height: CHART_HEIGHT, painter: Box::new(painter) }
    }

    fn title_height(&self) -> u32 {
        LINE_HEIGHT * self.title.len() as u32 + 10
    }

    /// Lines over x ≥ 0. Their legend stands under the chart, where it hides nothing.
    pub fn of_lines(title: &str, axes: [String; 2], lines: Vec<Line>) -> Self {
        let named = lines.iter().filter(|line| !line.label.is_empty()).count();
        let cell =
            50 + LEGEND_CHAR_WIDTH * lines.iter().map(|line| line.label.len()).max().unwrap_or(0);
        let columns = ((WIDTH as usize - 100) / cell).max(1);
        let legend_height = LINE_HEIGHT * named.div_ceil(columns) as u32;
        let paint = move |area: &Area| {
            let (chart, legend) = area.split_vertically(CHART_HEIGHT);
            draw_lines(&chart, &axes, &lines)?;
            for (at, line) in lines.iter().enumerate().filter(|(_, line)| !line.label.is_empty()) {
                let (x, y) = (
                    (100 + at % columns * cell) as i32,
                    (at / columns) as i32 * LINE_HEIGHT as i32 + 8,
                );
                legend.draw(&PathElement::new(
                    [(x - 12, y), (x + 12, y)],
                    COLOURS[at % COLOURS.len()],
                ))?;
                if line.has_points {
                    legend.draw(&marker(at, (x, y)))?;
                }
                legend.draw(&Text::new(line.label.as_str(), (x + 18, y - 7), (FONT, 16)))?;
            }
            Ok(())
        };
        Self { height: CHART_HEIGHT + legend_height, ..Self::new(title, paint) }
    }
}

pub struct Line {
    /// Empty for none.
    pub label: String,
    pub points: Vec<(f64, f64)>,
    /// Whether each point is marked.
    pub has_points: bool,
}

/// Past the colours, lines differ in their markers: polygons, and then stars.
fn marker(line: usize, (x, y): (i32, i32)) -> Polygon<(i32, i32)> {
    let round = line / COLOURS.len();
    let corners = [12, 3, 4, 5, 6][round % 5] * if round >= 5 { 2 } else { 1 };
    let corner = |at: i32| {
        let angle = std::f64::consts::TAU * f64::from(at) / f64::from(corners);
        let radius = if round >= 5 && at % 2 == 1 {
            2.0
        } else if round == 0 {
            3.5
        } else {
            6.0
        };
        (x + (radius * angle.sin()).round() as i32, y - (radius * angle.cos()).round() as i32)
    };
    Polygon::new(
        (0..corners).map(corner).collect::<Vec<_>>(),
        COLOURS[line % COLOURS.len()].filled(),
    )
}

pub fn frame<'a, 'b, 'c>(area: &'a Area<'c>) -> ChartBuilder<'a, 'b, SVGBackend<'c>> {
    let mut builder = ChartBuilder::on(area);
    builder.margin(20).x_label_area_size(50).y_label_area_size(80);
    builder
}

fn draw_lines(area: &Area, [across, up]: &[String; 2], lines: &[Line]) -> Result<()> {
    let points = || lines.iter().flat_map(|line| &line.points);
    let right = points().map(|point| point.0).filter(|&x| x > 0.0).reduce(f64::max).unwrap_or(1.0);
    let top = points().map(|point| point.1).fold(1.0, f64::max).min(1e300);
    let mut chart = frame(area).build_cartesian_2d(0.0..right * 1.05, 0.0..top * 1.05)?;
    chart
        .configure_mesh()
        .max_light_lines(0)
        .label_style((FONT, 16))
        .x_desc(across)
        .y_desc(up)
        .draw()?;
    let origin = area.get_base_pixel();
    for (at, line) in lines.iter().enumerate() {
        chart.draw_series(LineSeries::new(
            line.points.iter().copied(),
            COLOURS[at % COLOURS.len()],
        ))?;
        for point in line.points.iter().filter(|_| line.has_points) {
            let (x, y) = chart.backend_coord(point);
            area.draw(&marker(at, (x - origin.0, y - origin.1)))?;
        }
    }
    Ok(())
}

/// A file for a picture.
pub struct Picture(PathBuf);

impl Picture {
    /// For charts.
    pub fn new(path: &Path) -> Result<Self> {
        Self::of_kinds(path, &["svg"])
    }

    /// Fails now if the file cannot be written, and leaves it as it is until there is a picture.
    pub fn of_kinds(path: &Path, endings: &[&str]) -> Result<Self> {
        let picture = Self(path.into());
        if !endings.iter().any(|ending| picture.is_of_kind(ending)) {
            return Err(usage!(
                "--plot draws {}; type a name such as {}",
                endings.iter().map(|ending| ending.to_uppercase()).join(" or "),
                path.with_extension(endings[0]).display()
            ));
        }
        crate::files::try_writing(path)
            .with_context(|| format!("cannot write {}", path.display()))?;
        Ok(picture)
    }

    pub fn is_of_kind(&self, ending: &str) -> bool {
        self.0.extension().is_some_and(|own| own.eq_ignore_ascii_case(ending))
    }

    pub fn write(&self, bytes: &[u8]) -> Result<()> {
        crate::files::write(&self.0, bytes)
            .with_context(|| format!("cannot write {}", self.0.display()))
    }

    /// Draws the panels one under another.
    pub fn draw(&self, panels: &[Panel]) -> Result<()> {
        let mut svg = String::new();
        let height = panels.iter().map(|panel| panel.title_height() + panel.height).sum();
        {
            let root = SVGBackend::with_string(&mut svg, (WIDTH, height)).into_drawing_area();
            root.fill(&WHITE)?;
            let mut rest = root.clone();
            for panel in panels {
                let (title, under) = rest.split_vertically(panel.title_height());
                for (at, line) in (0..).zip(&panel.title) {
                    title.draw(&Text::new(
                        line.as_str(),
                        (20, 14 + at * LINE_HEIGHT as i32),
                        (FONT, 22),
                    ))?;
                }
                let body;
                (body, rest) = under.split_vertically(panel.height);
                (panel.painter)(&body)?;
            }
            root.present()?;
        }
        self.write(svg.as_bytes())
    }
}
