//! What a figure is painted on. Lengths are in CSS pixels from the top left corner.

use plotters::style::text_anchor::HPos;

use super::{Color, Point};

pub trait Canvas {
    /// Draws lines with round joins and caps. A line of one point is a dot.
    fn stroke(&mut self, lines: &[Vec<Point>], color: Color, width: f64) -> Result<(), String>;
    /// Paints what an odd number of the rings enclose.
    fn fill(&mut self, rings: &[Vec<Point>], color: Color, opacity: f64) -> Result<(), String>;
    fn text(&mut self, text: &Text) -> Result<(), String>;
    /// How many pixels of a bitmap make one CSS pixel.
    fn density(&self) -> f64;
    fn bitmap(&mut self, bitmap: &Bitmap) -> Result<(), String>;
}

/// Red, green, blue and opacity, in rows from the top. Lengths are in its own pixels.
pub struct Bitmap {
    pub corner: [usize; 2],
    pub size: [usize; 2],
    pub pixels: Vec<[u8; 4]>,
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

impl<'a> Text<'a> {
    pub fn level(content: &'a str, at: Point, align: HPos, size: f64) -> Self {
        Self { content, at, align, size, upright: false }
    }
}

/// Control characters have no glyph, most are not allowed in XML, and a terminal would obey them.
pub fn printable(text: &str) -> String {
    let steers = |c| matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}');
    text.replace(|c: char| c.is_control() || steers(c), " ")
}

pub fn rectangle([x, y]: Point, [width, height]: [f64; 2]) -> Vec<Point> {
    vec![[x, y], [x + width, y], [x + width, y + height], [x, y + height], [x, y]]
}

/// Lines in units of 1/`density` of a pixel, counted from `origin` in those units.
pub fn magnified(lines: &[Vec<Point>], density: f64, origin: Point) -> Vec<Vec<Point>> {
    let magnify = |point: &Point| [point[0] * density - origin[0], point[1] * density - origin[1]];
    lines.iter().map(|line| line.iter().map(magnify).collect()).collect()
}
