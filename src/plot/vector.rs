//! SVG files.

use plotters::coord::Shift;
use plotters::prelude::{Circle, DrawingArea, IntoDrawingArea, PathElement, Polygon, SVGBackend};
use plotters::style::text_anchor::{Pos, VPos};
use plotters::style::{Color as _, FontTransform, IntoFont};

use super::canvas::{Canvas, Text, rgba, whole};
use super::layout::Layout;
use super::paint::paint;
use super::{Color, Point, font};

/// Plotters writes whole numbers, so the picture is drawn this much too large and shown at its true size.
const DENSITY: f64 = 50.0;
/// Plotters divides the size of a font by this to get the em that it writes.
const SIZE_OF_AN_EM: f64 = 1.24;

pub fn render(layout: &Layout) -> Result<String, String> {
    let [width, height] = layout.size;
    let (columns, rows) = ((width * DENSITY) as u32, (height * DENSITY) as u32);
    let mut drawing = String::new();
    let mut canvas = Vector(SVGBackend::with_string(&mut drawing, (columns, rows)).into_drawing_area());
    canvas.fill(&[[0.0, 0.0], [width, 0.0], [width, height], [0.0, height]], Color::WHITE, 1.0)?;
    paint(layout, &mut canvas)?;
    canvas.0.present().map_err(|error| error.to_string())?;
    drop(canvas);
    let (_, body) = drawing.split_once('>').ok_or("the drawing is empty")?;
    Ok(format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {columns} {rows}\" stroke-linejoin=\"round\" stroke-linecap=\"round\">{body}"
    ))
}

struct Vector<'a>(DrawingArea<SVGBackend<'a>, Shift>);

fn corners(points: &[Point]) -> Vec<(i32, i32)> {
    points.iter().map(|&point| whole(point, DENSITY)).collect()
}

impl Canvas for Vector<'_> {
    fn stroke(&mut self, lines: &[Vec<Point>], color: Color, width: f64) -> Result<(), String> {
        let (color, width) = (rgba(color, 1.0), (width * DENSITY) as u32);
        let draw = |line: &Vec<Point>| match line[..] {
            [dot] => self.0.draw(&Circle::new(whole(dot, DENSITY), width / 2, color.filled())),
            _ => self.0.draw(&PathElement::new(corners(line), color.stroke_width(width))),
        };
        lines.iter().try_for_each(draw).map_err(|error| error.to_string())
    }

    fn fill(&mut self, outline: &[Point], color: Color, opacity: f64) -> Result<(), String> {
        self.0.draw(&Polygon::new(corners(outline), rgba(color, opacity))).map_err(|error| error.to_string())
    }

    fn text(&mut self, text: &Text) -> Result<(), String> {
        let turn = if text.upright { FontTransform::Rotate270 } else { FontTransform::None };
        let font = (font::FAMILY, text.size * SIZE_OF_AN_EM * DENSITY).into_font().transform(turn);
        let style = font.color(&rgba(Color::BLACK, 1.0)).pos(Pos::new(text.align, VPos::Center));
        self.0.draw_text(&text.printable(), &style, whole(text.at, DENSITY)).map_err(|error| error.to_string())
    }
}
