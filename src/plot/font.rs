//! Sets a line of text in the font that the program carries. Plotters can do that too, but spaces the letters unevenly.

use ab_glyph::{Font, FontRef, Glyph, ScaleFont, point};

/// The name of the font, and then what a viewer of SVG files may use in its place.
pub const FAMILY: &str = "DejaVu Sans, Verdana, sans-serif";
/// The middle of the digits, in ems above the baseline.
pub const MIDDLE: f32 = 0.35;

pub struct Line {
    font: FontRef<'static>,
    glyphs: Vec<Glyph>,
    pub width: f64,
}

impl Line {
    /// `size` is the em, in pixels. The line starts at x = 0, and has its middle at y = 0.
    pub fn set(text: &str, size: f64) -> Result<Self, String> {
        let font = FontRef::try_from_slice(dejavu::sans::regular()).map_err(|error| error.to_string())?;
        let size = size as f32;
        let scaled = font.as_scaled(size * font.height_unscaled() / font.units_per_em().unwrap_or(1.0));
        let (mut glyphs, mut x) = (Vec::<Glyph>::new(), 0.0);
        for id in text.chars().map(|letter| font.glyph_id(letter)) {
            x += glyphs.last().map_or(0.0, |last| scaled.kern(last.id, id));
            glyphs.push(id.with_scale_and_position(scaled.scale, point(x, (MIDDLE * size).round())));
            x += scaled.h_advance(id);
        }
        Ok(Self { font, glyphs, width: f64::from(x) })
    }

    /// The pixels that the letters touch, and how much of each they cover.
    pub fn ink(&self) -> Vec<((i32, i32), f64)> {
        let mut pixels = Vec::new();
        for outline in self.glyphs.iter().filter_map(|glyph| self.font.outline_glyph(glyph.clone())) {
            let corner = outline.px_bounds().min;
            outline.draw(|x, y, cover| {
                pixels.push(((corner.x as i32 + x as i32, corner.y as i32 + y as i32), f64::from(cover)))
            });
        }
        pixels
    }
}

/// Breaks a text into lines no wider than `width`: at its own newlines, at spaces, and if need be inside words.
pub fn wrap(text: &str, size: f64, width: f64) -> Result<Vec<String>, String> {
    let mut lines = Vec::new();
    for paragraph in text.lines() {
        let mut line = String::new();
        for letter in paragraph.chars() {
            line.push(letter);
            if letter != ' ' && line.len() > letter.len_utf8() && text_width(&line, size)? > width {
                let rest = line.split_off(line.rfind(' ').map_or(line.len() - letter.len_utf8(), |space| space + 1));
                lines.push(std::mem::replace(&mut line, rest).trim_end().to_owned());
            }
        }
        lines.push(line);
    }
    Ok(lines)
}

pub fn text_width(text: &str, size: f64) -> Result<f64, String> {
    Ok(Line::set(text, size)?.width)
}
