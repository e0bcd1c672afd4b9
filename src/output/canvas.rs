//! The marks that every picture is made of, as SVG, PNG or TikZ.

use ab_glyph::{Font, FontRef, ScaleFont};
use anyhow::Result;
use base64::Engine;
use itertools::{Itertools, iproduct};
use std::fmt::Write;

pub type Colour = [u8; 3];

pub type Point = [f32; 2];

pub const INK: Colour = [30, 30, 30];
/// Okabe and Ito's colours, which stay apart for colour-blind readers.
pub const COLOURS: [Colour; 6] =
    [[0, 114, 178], [213, 94, 0], [0, 158, 115], [204, 121, 167], [230, 159, 0], [86, 180, 233]];
pub const LINE_HEIGHT: u32 = 26;
pub const TICK: u32 = 5;
pub const RING_WIDTH: f32 = 2.0;
const TITLE_SIZE: u32 = 19;
const LABEL_SIZE: u32 = 15;
/// A pixel's share of a polygon is found from so many points each way.
const SUBPIXELS: u32 = 3;

/// Its upper left corner and its size, in pixels.
#[derive(Clone, Copy)]
pub struct Rectangle {
    pub x: u32,
    pub y: u32,
    pub width: u32,
    pub height: u32,
}

/// The part of a label's width that lies to the left of its place.
#[derive(Clone, Copy)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

pub enum Mark {
    Ink(Rectangle),
    Dot {
        centre: [f32; 2],
        radius: f32,
        colour: Colour,
    },
    Ring {
        centre: Point,
        radius: f32,
        colour: Colour,
    },
    Path(Vec<Point>, Colour),
    Polygon(Vec<Point>, Colour),
    /// `y` is that of its baseline.
    Label {
        x: u32,
        y: u32,
        size: u32,
        anchor: Anchor,
        text: String,
    },
    /// Places in the palette, row by row from the top, stretched over the rectangle.
    Image {
        place: Rectangle,
        columns: u32,
        shades: Vec<u8>,
    },
}

impl Mark {
    pub fn label(x: u32, y: u32, anchor: Anchor, text: impl ToString) -> Self {
        Self::Label { x, y, size: LABEL_SIZE, anchor, text: text.to_string() }
    }

    pub fn title(x: u32, y: u32, text: impl ToString) -> Self {
        Self::Label { x, y, size: TITLE_SIZE, anchor: Anchor::Start, text: text.to_string() }
    }
}

/// A number on an axis, so many pixels from the origin.
pub type Tick = (u32, String);

/// A frame with its origin at the lower left, and each axis's name and ticks.
pub fn draw_axes(
    marks: &mut Vec<Mark>,
    frame: Rectangle,
    names: [&str; 2],
    [across, up]: [Vec<Tick>; 2],
) {
    let (Rectangle { x: left, y: top, width, height }, bottom) = (frame, frame.y + frame.height);
    for y in [top - 1, bottom] {
        marks.push(Mark::Ink(Rectangle { x: left - 1, y, width: width + 2, height: 1 }));
    }
    for x in [left - 1, left + width] {
        marks.push(Mark::Ink(Rectangle { x, y: top - 1, width: 1, height: height + 2 }));
    }
    for (along, text) in across {
        marks.push(Mark::Ink(Rectangle { x: left + along, y: bottom, width: 1, height: TICK }));
        marks.push(Mark::label(left + along, bottom + 22, Anchor::Middle, text));
    }
    for (along, text) in up {
        let y = bottom - along;
        marks.push(Mark::Ink(Rectangle { x: left - TICK, y: y - 1, width: TICK, height: 1 }));
        marks.push(Mark::label(left - 2 * TICK, y + 4, Anchor::End, text));
    }
    marks.push(Mark::label(left + width / 2, bottom + 48, Anchor::Middle, names[0]));
    marks.push(Mark::label(left - 48, top - 14, Anchor::Start, names[1]));
}

/// The least of 1, 2 and 5 times a power of ten that parts a span in eight or fewer.
pub fn round_step(span: f64) -> f64 {
    let power = 10f64.powf((span / 8.0).log10().floor());
    [1.0, 2.0, 5.0]
        .map(|factor| factor * power)
        .into_iter()
        .find(|step| span / step < 9.0)
        .unwrap_or(10.0 * power)
}

pub struct Canvas {
    pub width: u32,
    pub height: u32,
    pub palette: Vec<Colour>,
    pub marks: Vec<Mark>,
}

/// With a palette, each byte is a place in that. Otherwise three bytes are a colour.
fn encode_png(width: u32, bytes: &[u8], palette: Option<&[Colour]>) -> Result<Vec<u8>> {
    let (mut file, row_bytes) = (Vec::new(), width * if palette.is_some() { 1 } else { 3 });
    let mut encoder = png::Encoder::new(&mut file, width, bytes.len() as u32 / row_bytes);
    encoder.set_color(if palette.is_some() {
        png::ColorType::Indexed
    } else {
        png::ColorType::Rgb
    });
    palette.iter().for_each(|palette| encoder.set_palette(palette.concat()));
    let mut writer = encoder.write_header()?;
    writer.write_image_data(bytes)?;
    writer.finish()?;
    Ok(file)
}

fn hex([red, green, blue]: Colour) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

fn spell(points: &[Point]) -> String {
    points.iter().map(|[x, y]| format!("{x:.1},{y:.1}")).join(" ")
}

impl Rectangle {
    fn attributes(self) -> String {
        format!(r#"x="{}" y="{}" width="{}" height="{}""#, self.x, self.y, self.width, self.height)
    }

    /// Each pixel, from the corner.
    fn offsets(self) -> impl Iterator<Item = (u32, u32)> {
        iproduct!(0..self.width, 0..self.height)
    }
}

impl Canvas {
    pub fn svg(&self) -> Result<Vec<u8>> {
        let (Self { width, height, .. }, ink) = (self, hex(INK));
        let mut svg = format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="sans-serif" fill="{ink}">
<rect width="{width}" height="{height}" fill="white"/>
"#
        );
        for mark in &self.marks {
            match mark {
                Mark::Ink(place) => writeln!(svg, "<rect {}/>", place.attributes())?,
                Mark::Dot { centre: [x, y], radius, colour } => {
                    writeln!(
                        svg,
                        r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius:.1}" fill="{}"/>"#,
                        hex(*colour)
                    )?;
                }
                Mark::Ring { centre: [x, y], radius, colour } => writeln!(
                    svg,
                    r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius:.1}" fill="none" stroke="{}" stroke-width="{RING_WIDTH}"/>"#,
                    hex(*colour)
                )?,
                Mark::Path(points, colour) => {
                    let (points, colour) = (spell(points), hex(*colour));
                    writeln!(
                        svg,
                        r#"<polyline points="{points}" fill="none" stroke="{colour}"/>"#
                    )?;
                }
                Mark::Polygon(points, colour) => {
                    writeln!(
                        svg,
                        r#"<polygon points="{}" fill="{}"/>"#,
                        spell(points),
                        hex(*colour)
                    )?;
                }
                Mark::Label { x, y, size, anchor, text } => {
                    let anchor = ["start", "middle", "end"][*anchor as usize];
                    let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
                    writeln!(
                        svg,
                        r#"<text x="{x}" y="{y}" font-size="{size}" text-anchor="{anchor}">{text}</text>"#
                    )?;
                }
                Mark::Image { place, columns, shades } => {
                    let image = encode_png(*columns, shades, Some(&self.palette))?;
                    writeln!(
                        svg,
                        r#"<image {} preserveAspectRatio="none" image-rendering="optimizeSpeed" style="image-rendering:pixelated" xlink:href="data:image/png;base64,{}"/>"#,
                        place.attributes(),
                        base64::engine::general_purpose::STANDARD.encode(image)
                    )?;
                }
            }
        }
        Ok((svg + "</svg>\n").into_bytes())
    }

    pub fn png(&self) -> Result<Vec<u8>> {
        let font = FontRef::try_from_slice(dejavu::sans::regular())?;
        let mut pixels = Pixels {
            width: self.width,
            colours: vec![[255; 3]; (self.width * self.height) as usize],
        };
        for mark in &self.marks {
            match mark {
                Mark::Ink(place) => {
                    place
                        .offsets()
                        .for_each(|(x, y)| pixels.paint(place.x + x, place.y + y, INK, 1.0));
                }
                Mark::Dot { centre, radius, colour } => pixels.dot(*centre, *radius, *colour),
                Mark::Ring { centre, radius, colour } => pixels.annulus(
                    *centre,
                    [radius - RING_WIDTH / 2.0, radius + RING_WIDTH / 2.0],
                    *colour,
                ),
                Mark::Path(points, colour) => {
                    points.windows(2).for_each(|ends| pixels.line(ends[0], ends[1], *colour));
                }
                Mark::Polygon(points, colour) => pixels.polygon(points, *colour),
                Mark::Label { x, y, size, anchor, text } => {
                    pixels.label(&font, [*x as f32, *y as f32], *size as f32, *anchor, text);
                }
                Mark::Image { place, columns, shades } => {
                    let rows = shades.len() as u32 / columns;
                    for (x, y) in place.offsets() {
                        let shade = shades[(y * rows / place.height * columns
                            + x * columns / place.width)
                            as usize];
                        pixels.paint(
                            place.x + x,
                            place.y + y,
                            self.palette[usize::from(shade)],
                            1.0,
                        );
                    }
                }
            }
        }
        encode_png(self.width, pixels.colours.as_flattened(), None)
    }
}

struct Pixels {
    width: u32,
    colours: Vec<Colour>,
}

impl Pixels {
    /// The colour covers this share of the pixel.
    fn paint(&mut self, x: u32, y: u32, colour: Colour, share: f32) {
        let pixel = self.colours.get_mut((y * self.width + x) as usize).filter(|_| x < self.width);
        for (old, new) in pixel.into_iter().flatten().zip(colour) {
            *old = (f32::from(*old) + (f32::from(new) - f32::from(*old)) * share.clamp(0.0, 1.0))
                .round() as u8;
        }
    }

    fn dot(&mut self, centre: [f32; 2], radius: f32, colour: Colour) {
        self.annulus(centre, [f32::MIN, radius], colour);
    }

    fn annulus(&mut self, centre: Point, [inner, radius]: [f32; 2], colour: Colour) {
        let [across, down] =
            centre.map(|middle| (middle - radius - 1.0) as u32..=(middle + radius) as u32);
        for (x, y) in iproduct!(across, down) {
            let distance = (x as f32 + 0.5 - centre[0]).hypot(y as f32 + 0.5 - centre[1]);
            self.paint(x, y, colour, (radius - distance).min(distance - inner) + 0.5);
        }
    }

    fn line(&mut self, [x, y]: Point, [to_x, to_y]: Point, colour: Colour) {
        let steps = (to_x - x).hypot(to_y - y).ceil().max(1.0);
        for share in (0..=steps as u32).map(|step| step as f32 / steps) {
            self.dot([x + share * (to_x - x), y + share * (to_y - y)], 0.5, colour);
        }
    }

    fn polygon(&mut self, corners: &[Point], colour: Colour) {
        // A ray from a point inside crosses an odd number of sides.
        let is_inside = |[x, y]: Point| {
            let crosses = |([ax, ay], [bx, by]): &(&Point, &Point)| {
                (*ay > y) != (*by > y) && x < ax + (y - ay) / (by - ay) * (bx - ax)
            };
            corners.iter().circular_tuple_windows().filter(crosses).count() % 2 == 1
        };
        let [across, down] = [0, 1].map(|axis| {
            let ends = corners.iter().map(|corner| corner[axis] as u32).minmax();
            ends.into_option().map_or(0..0, |(least, most)| least..most + 1)
        });
        let within = |pixel: u32, part: u32| pixel as f32 + (part as f32 + 0.5) / SUBPIXELS as f32;
        for (x, y) in iproduct!(across, down) {
            let parts = iproduct!(0..SUBPIXELS, 0..SUBPIXELS);
            let inside = parts.filter(|&(i, j)| is_inside([within(x, i), within(y, j)])).count();
            self.paint(x, y, colour, inside as f32 / SUBPIXELS.pow(2) as f32);
        }
    }

    fn label(&mut self, font: &FontRef, [x, y]: [f32; 2], size: f32, anchor: Anchor, text: &str) {
        // A size is that of an em, and the font's scale that of a line.
        let scaled =
            font.as_scaled(size * font.height_unscaled() / font.units_per_em().unwrap_or(1.0));
        let glyphs = text.chars().map(|c| scaled.scaled_glyph(c)).collect_vec();
        let width: f32 = glyphs.iter().map(|glyph| scaled.h_advance(glyph.id)).sum();
        let mut x = x - width * anchor as u8 as f32 / 2.0;
        for mut glyph in glyphs {
            glyph.position = ab_glyph::point(x, y);
            x += scaled.h_advance(glyph.id);
            if let Some(outline) = font.outline_glyph(glyph) {
                let corner = outline.px_bounds().min;
                outline.draw(|x, y, share| {
                    self.paint(corner.x as u32 + x, corner.y as u32 + y, INK, share)
                });
            }
        }
    }
}
