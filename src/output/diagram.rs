//! The diagram of a permutation, a word or a pattern: a point for each entry, on a grid with its shading.

use super::canvas::{COLOURS, Canvas, Colour, INK, LINE_HEIGHT, Mark, Point};
use crate::perm::{Mesh, Named, Statistic};

/// In pixels.
const CELL: f32 = 40.0;
const MOST_SIDE: f32 = 800.0;
const MARGIN: f32 = 8.0;
/// With smaller cells there is only a frame.
const LEAST_GRID: f32 = 12.0;
const TITLE_CHAR_WIDTH: usize = 12;
const LEAST_TITLE_CHARS: usize = 30;
const SHADE: Colour = [200, 200, 200];
const LINES: Colour = [110, 110, 110];
/// The points for a pixel in TikZ: for a figure, and within a line of text.
pub const FIGURE_SCALE: f32 = 0.45;
pub const INLINE_SCALE: f32 = 0.13;

#[derive(Default)]
pub struct Diagram {
    /// From 0.
    heights: Vec<usize>,
    shaded: Vec<(usize, usize)>,
    /// The positions of barred letters, which are hollow, and of ringed ones.
    hollow: Vec<usize>,
    pub ringed: Vec<usize>,
}

impl Diagram {
    pub fn of_word(heights: Vec<usize>) -> Self {
        Self { heights, ..Self::default() }
    }

    fn of_mesh(mesh: &Mesh) -> Self {
        let mut diagram = Self::of_word(mesh.letters());
        diagram.shaded =
            mesh.cells().iter().copied().filter(|cell| cell.1 <= diagram.rows()).collect();
        diagram
    }

    /// One for each member, if the statistic counts a pattern.
    pub fn of_pattern(statistic: &Statistic) -> Option<Vec<Self>> {
        let Statistic::Named(Named::Barred(barred)) = statistic else {
            return Some(statistic.pattern()?.members().iter().map(Self::of_mesh).collect());
        };
        let heights = barred.letters().iter().map(|letter| letter.0.into()).collect();
        let hollow =
            (0..).zip(barred.letters()).filter_map(|(at, letter)| letter.1.then_some(at)).collect();
        Some(vec![Self { heights, hollow, ..Self::default() }])
    }

    pub fn heights(&self) -> &[usize] {
        &self.heights
    }

    fn rows(&self) -> usize {
        self.heights.iter().max().map_or(0, |greatest| greatest + 1)
    }

    /// Its width and height, and those of a cell.
    fn size(&self) -> [Point; 2] {
        let cells = [self.heights.len() + 1, self.rows() + 1].map(|count| count as f32);
        let cell = cells.map(|count| CELL.min(MOST_SIDE / count));
        [[cells[0] * cell[0], cells[1] * cell[1]], cell]
    }

    /// With its lower left corner here.
    fn draw(&self, [left, bottom]: Point, marks: &mut Vec<Mark>) {
        let ([_, [across, up]], columns, rows) = (self.size(), self.heights.len(), self.rows());
        let at =
            |column: usize, row: usize| [left + column as f32 * across, bottom - row as f32 * up];
        for &(column, row) in &self.shaded {
            let corners = [(0, 0), (1, 0), (1, 1), (0, 1)]
                .map(|(right, over)| at(column + right, row + over));
            marks.push(Mark::Polygon(corners.into(), SHADE));
        }
        let cell = across.min(up);
        if cell >= LEAST_GRID {
            marks.extend(
                (1..=columns)
                    .map(|column| Mark::Path(vec![at(column, 0), at(column, rows + 1)], LINES)),
            );
            marks.extend(
                (1..=rows).map(|row| Mark::Path(vec![at(0, row), at(columns + 1, row)], LINES)),
            );
        } else {
            let corners = [(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)];
            marks.push(Mark::Path(
                corners.map(|(right, over)| at(right * (columns + 1), over * (rows + 1))).into(),
                LINES,
            ));
        }
        let radius = (0.2 * cell).max(2.0);
        for (position, &height) in self.heights.iter().enumerate() {
            let centre = at(position + 1, height + 1);
            marks.push(Mark::Dot { centre, radius, colour: INK });
            if self.hollow.contains(&position) {
                marks.push(Mark::Dot { centre, radius: 0.7 * radius, colour: [255; 3] });
            }
            if self.ringed.contains(&position) {
                marks.push(Mark::Ring { centre, radius: radius + 6.0, colour: COLOURS[1] });
            }
        }
    }
}

/// Side by side, and in more rows if they are many, under any title.
pub fn draw(diagrams: &[Diagram], title: Option<&str>) -> Canvas {
    let (mut rows, mut width) = (vec![Vec::new()], 0.0);
    for diagram in diagrams {
        let own = diagram.size()[0][0];
        if width > 0.0 && width + own > MOST_SIDE {
            rows.push(Vec::new());
            width = 0.0;
        }
        rows.last_mut().expect("there is a row").push((width, diagram));
        width += own + CELL;
    }
    let right = |&(left, diagram): &(f32, &Diagram)| left + diagram.size()[0][0];
    let mut width = rows.iter().flatten().map(right).fold(0.0, f32::max);
    let (mut marks, mut top) = (Vec::new(), 0.0);
    let chars = (width as usize / TITLE_CHAR_WIDTH).max(LEAST_TITLE_CHARS);
    for line in title.map_or(Vec::new(), |title| textwrap::wrap(title, chars)) {
        top += LINE_HEIGHT as f32;
        width = width.max((TITLE_CHAR_WIDTH * line.chars().count()) as f32);
        marks.push(Mark::title(MARGIN as u32, top as u32, line));
    }
    top += if title.is_some() { MARGIN } else { 0.0 };
    for row in rows {
        top += MARGIN + row.iter().map(|own| own.1.size()[0][1]).fold(0.0, f32::max);
        row.iter().for_each(|(left, diagram)| diagram.draw([MARGIN + left, top], &mut marks));
        top += MARGIN;
    }
    Canvas { width: (width + 2.0 * MARGIN) as u32, height: top as u32, palette: Vec::new(), marks }
}
