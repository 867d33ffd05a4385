//! What a figure is painted on. Lengths are in CSS pixels from the top left corner.

use plotters::style::text_anchor::HPos;
use plotters::style::{Color as _, RGBAColor, RGBColor};

use super::{Color, Point};

pub trait Canvas {
    /// Draws lines with round joins and caps. A line of one point is a dot.
    fn stroke(&mut self, lines: &[Vec<Point>], color: Color, width: f64) -> Result<(), String>;
    fn fill(&mut self, outline: &[Point], color: Color, opacity: f64) -> Result<(), String>;
    fn text(&mut self, text: &Text) -> Result<(), String>;
}

pub struct Text<'a> {
    pub content: &'a str,
    /// A point halfway up the line of text.
    pub at: Point,
    /// Which end of the text is at that point.
    pub align: HPos,
    /// The em.
    pub size: f64,
    /// Whether it reads from the bottom up.
    pub upright: bool,
}

impl Text<'_> {
    /// Control characters have no glyph, and most are not allowed in XML.
    pub fn printable(&self) -> String {
        self.content.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
    }
}

pub fn rgba(Color(red, green, blue): Color, opacity: f64) -> RGBAColor {
    RGBColor(red, green, blue).mix(opacity)
}

/// Plotters takes whole numbers, here of 1/`density` of a pixel.
pub fn whole(point: Point, density: f64) -> (i32, i32) {
    ((point[0] * density).round() as i32, (point[1] * density).round() as i32)
}
