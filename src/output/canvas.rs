//! A picture of pixels, dots and labels, as SVG or as PNG. The charts' library can embed neither an image nor a font.

use super::picture::FONT;
use ab_glyph::{Font, FontRef, ScaleFont};
use anyhow::Result;
use base64::Engine;
use itertools::{Itertools, iproduct};
use std::fmt::Write;

pub type Colour = [u8; 3];

pub const INK: Colour = [30, 30, 30];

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
            r#"<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="{FONT}" fill="{ink}">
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
        let [across, down] =
            centre.map(|middle| (middle - radius - 1.0) as u32..=(middle + radius) as u32);
        for (x, y) in iproduct!(across, down) {
            let distance = (x as f32 + 0.5 - centre[0]).hypot(y as f32 + 0.5 - centre[1]);
            self.paint(x, y, colour, radius + 0.5 - distance);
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
