//! A canvas as a TikZ picture.

use super::canvas::{Canvas, Colour, INK, Mark, Point, RING_WIDTH, Rectangle};
use crate::algebra::latex::text;
use itertools::Itertools;

fn paint([red, green, blue]: Colour) -> String {
    format!("{{rgb,255:red,{red};green,{green};blue,{blue}}}")
}

impl Canvas {
    /// A pixel is so many points. It has no image, and its middle is near the baseline.
    pub fn tikz(&self, scale: f32) -> String {
        let at = |&[x, y]: &Point| format!("({x:.1},{:.1})", self.height as f32 - y);
        let through = |points: &[Point]| points.iter().map(at).join(" -- ");
        let command = |mark: &Mark| match mark {
            &Mark::Ink(Rectangle { x, y, width, height }) => {
                let [from, to] = [[x, y], [x + width, y + height]]
                    .map(|corner| at(&corner.map(|own| own as f32)));
                format!(r"\fill[color={}] {from} rectangle {to};", paint(INK))
            }
            Mark::Dot { centre, radius, colour } => {
                format!(
                    r"\fill[color={}] {} circle[radius={radius:.1}];",
                    paint(*colour),
                    at(centre)
                )
            }
            Mark::Ring { centre, radius, colour } => {
                let (colour, width) = (paint(*colour), RING_WIDTH * scale);
                format!(
                    r"\draw[color={colour}, line width={width:.2}pt] {} circle[radius={radius:.1}];",
                    at(centre)
                )
            }
            Mark::Path(points, colour) => {
                format!(r"\draw[color={}] {};", paint(*colour), through(points))
            }
            Mark::Polygon(points, colour) => {
                format!(r"\fill[color={}] {} -- cycle;", paint(*colour), through(points))
            }
            Mark::Label { x, y, anchor, text: label, .. } => {
                let anchor = ["base west", "base", "base east"][*anchor as usize];
                format!(
                    r"\node[anchor={anchor}, inner sep=0] at {} {{{}}};",
                    at(&[*x as f32, *y as f32]),
                    text(label)
                )
            }
            Mark::Image { .. } => unreachable!("only diagrams are written as TikZ"),
        };
        let options = format!(
            "x={scale}pt, y={scale}pt, line width={:.2}pt, baseline={:.1}pt",
            scale.max(0.25),
            scale * self.height as f32 / 2.0 - 2.5
        );
        format!(
            "\\begin{{tikzpicture}}[{options}]\n{}\n\\end{{tikzpicture}}",
            self.marks.iter().map(command).join("\n")
        )
    }
}
