//! What a figure is painted on. Lengths are in CSS pixels from the top left corner.

use std::sync::OnceLock;

use plotters::style::text_anchor::{HPos, Pos, VPos};
use plotters::style::{Color as _, FontDesc, FontStyle, FontTransform, IntoFont, RGBAColor, RGBColor, TextStyle};

use super::{Color, Point};

/// The font that is built into the program, and then what a viewer of SVG files may use in its place.
const FONT_FAMILY: &str = "DejaVu Sans, Verdana, sans-serif";
/// Text is measured at this size, because plotters rounds its widths to whole pixels.
const MEASURING_SIZE: f64 = 400.0;
/// The size that plotters takes is the height of a line, which in this font is so many ems.
pub const LINE_HEIGHT: f64 = 1.164;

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

    pub fn style(&self, size: f64) -> Result<TextStyle<'static>, String> {
        let turn = if self.upright { FontTransform::Rotate270 } else { FontTransform::None };
        Ok(font(size)?.transform(turn).color(&rgba(Color::BLACK, 1.0)).pos(Pos::new(self.align, VPos::Center)))
    }
}

pub fn text_width(text: &str, size: f64) -> Result<f64, String> {
    let (width, _) = font(MEASURING_SIZE * LINE_HEIGHT)?.box_size(text).map_err(|error| error.to_string())?;
    Ok(f64::from(width) * size / MEASURING_SIZE)
}

fn font(size: f64) -> Result<FontDesc<'static>, String> {
    static LOADED: OnceLock<bool> = OnceLock::new();
    let load = || plotters::style::register_font(FONT_FAMILY, FontStyle::Normal, dejavu::sans::regular()).is_ok();
    if *LOADED.get_or_init(load) { Ok((FONT_FAMILY, size).into_font()) } else { Err("the font is damaged".into()) }
}

pub fn rgba(Color(red, green, blue): Color, opacity: f64) -> RGBAColor {
    RGBColor(red, green, blue).mix(opacity)
}

/// Plotters takes whole numbers, here of 1/`density` of a pixel.
pub fn whole(point: Point, density: f64) -> (i32, i32) {
    ((point[0] * density).round() as i32, (point[1] * density).round() as i32)
}
