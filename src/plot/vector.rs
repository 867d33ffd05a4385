//! SVG files. They have no ids and no style sheet, so that any number can stand in one page.
//!
//! Plotters' own SVG has no regions with holes, and repeats every attribute for each dot and dash.

use base64::prelude::{BASE64_STANDARD, Engine};
use plotters::style::text_anchor::HPos;

use super::canvas::{Bitmap, Canvas, Text, magnified, printable};
use super::coverage::Coverage;
use super::layout::Layout;
use super::paint::paint;
use super::raster::{DENSITY, encode};
use super::{Color, Point, font};

/// Coordinates are rounded to one part in this many of a pixel.
const PRECISION: f64 = 100.0;
/// Lines or a region with more corners than this are smaller, and open faster, as a bitmap.
const MOST_CORNERS: usize = 40_000;
/// Such a bitmap needs only a few shades to look smooth, and then compresses well.
const OPACITY_STEP: f64 = 255.0 / 5.0;

pub fn render(layout: &Layout) -> Result<String, String> {
    let ([width, height], family) = (layout.size, font::FAMILY);
    let text = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" width=\"{width}\" \
         height=\"{height}\" viewBox=\"0 0 {width} {height}\" font-family=\"{family}\" fill=\"{}\" \
         stroke-linejoin=\"round\" stroke-linecap=\"round\">\n<rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n",
        Color::BLACK
    );
    let mut canvas = Vector { text, pixels: layout.size.map(|length| (length * DENSITY) as usize) };
    paint(layout, &mut canvas)?;
    Ok(canvas.text + "</svg>\n")
}

struct Vector {
    text: String,
    /// The size of a bitmap of the page.
    pixels: [usize; 2],
}

fn rounded(length: f64) -> f64 {
    (length * PRECISION).round() / PRECISION + 0.0
}

/// Each line starts at a point and goes on in steps, which are shorter to write. `end` closes or ends it.
fn path(lines: &[Vec<Point>], end: &str) -> String {
    let mut text = String::new();
    for line in lines.iter().filter(|line| !line.is_empty()) {
        text +=
            &format!("M{} {}{}", rounded(line[0][0]), rounded(line[0][1]), if line.len() == 1 { "h0" } else { "l" });
        let steps = line.windows(2).flat_map(|step| [0, 1].map(|axis| rounded(step[1][axis]) - rounded(step[0][axis])));
        for (k, length) in steps.map(rounded).enumerate() {
            text += &format!("{}{length}", if length < 0.0 || k == 0 { "" } else { " " });
        }
        text += end;
    }
    text
}

fn escaped(text: &str) -> String {
    printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn corners(lines: &[Vec<Point>]) -> usize {
    lines.iter().map(Vec::len).sum()
}

impl Vector {
    fn embed(&mut self, color: Color, opacity: f64, cover: impl FnOnce(&mut Coverage)) -> Result<(), String> {
        let mut coverage = Coverage::new(self.pixels);
        cover(&mut coverage);
        let pixel = |amount| {
            [color.0, color.1, color.2, (opacity * (f64::from(amount) / OPACITY_STEP).round() * OPACITY_STEP) as u8]
        };
        let pixels = coverage.into_amounts().into_iter().map(pixel).collect();
        self.bitmap(&Bitmap { corner: [0; 2], size: self.pixels, pixels })
    }
}

impl Canvas for Vector {
    fn stroke(&mut self, lines: &[Vec<Point>], color: Color, width: f64) -> Result<(), String> {
        match corners(lines) {
            0 => {}
            1..=MOST_CORNERS => {
                let (path, width) = (path(lines, ""), rounded(width));
                self.text +=
                    &format!("<path fill=\"none\" stroke=\"{color}\" stroke-width=\"{width}\" d=\"{path}\"/>\n");
            }
            _ => self.embed(color, 1.0, |page| page.stroke(&magnified(lines, DENSITY, [0.0; 2]), width * DENSITY))?,
        }
        Ok(())
    }

    fn fill(&mut self, rings: &[Vec<Point>], color: Color, opacity: f64) -> Result<(), String> {
        if corners(rings) > MOST_CORNERS {
            return self.embed(color, opacity, |page| page.fill(&magnified(rings, DENSITY, [0.0; 2])));
        }
        let path = path(rings, "z");
        self.text +=
            &format!("<path fill=\"{color}\" fill-opacity=\"{opacity}\" fill-rule=\"evenodd\" d=\"{path}\"/>\n");
        Ok(())
    }

    fn text(&mut self, text: &Text) -> Result<(), String> {
        let anchor = match text.align {
            HPos::Left => "start",
            HPos::Center => "middle",
            HPos::Right => "end",
        };
        let ([x, y], size, drop) = (text.at, text.size, f64::from(font::MIDDLE) * text.size);
        let place = match text.upright {
            true => format!("transform=\"translate({} {}) rotate(-90)\"", rounded(x + drop), rounded(y)),
            false => format!("x=\"{}\" y=\"{}\"", rounded(x), rounded(y + drop)),
        };
        let content = escaped(text.content);
        self.text += &format!("<text {place} font-size=\"{size}\" text-anchor=\"{anchor}\">{content}</text>\n");
        Ok(())
    }

    fn density(&self) -> f64 {
        DENSITY
    }

    fn bitmap(&mut self, bitmap: &Bitmap) -> Result<(), String> {
        let data = BASE64_STANDARD.encode(encode(bitmap.pixels.as_flattened(), bitmap.size, png::ColorType::Rgba)?);
        let [[x, y], [width, height]] = [bitmap.corner, bitmap.size].map(|pair| pair.map(|k| k as f64 / DENSITY));
        self.text += &format!(
            "<image x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" preserveAspectRatio=\"none\" \
             xlink:href=\"data:image/png;base64,{data}\"/>\n"
        );
        Ok(())
    }
}
