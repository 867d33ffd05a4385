//! PNG files.

use plotters::coord::Shift;
use plotters::prelude::{BitMapBackend, DrawingArea, IntoDrawingArea, Polygon};
use plotters::style::text_anchor::HPos;

use super::canvas::{Canvas, Text, rgba, whole};
use super::font::Line;
use super::layout::Layout;
use super::paint::paint;
use super::{Color, Point};

/// Pixels of the file for each CSS pixel: a figure that fills a column of a journal then has over 300 to the inch.
const DENSITY: f64 = 2.0;
const CSS_PIXELS_IN_A_METRE: f64 = 96.0 / 0.0254;

pub fn render(layout: &Layout) -> Result<Vec<u8>, String> {
    let [width, height] = layout.size.map(|length| (length * DENSITY) as u32);
    let count = width as usize * height as usize;
    let mut pixels = vec![u8::MAX; 3 * count];
    let area = BitMapBackend::with_buffer(&mut pixels, (width, height)).into_drawing_area();
    let size = [width as usize, height as usize];
    paint(layout, &mut Raster { area, size, coverage: vec![0; count], covered: Vec::new() })?;
    encode(&pixels, width, height).map_err(|error| error.to_string())
}

fn encode(pixels: &[u8], width: u32, height: u32) -> Result<Vec<u8>, png::EncodingError> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width, height);
    encoder.set_color(png::ColorType::Rgb);
    let resolution = (DENSITY * CSS_PIXELS_IN_A_METRE) as u32;
    encoder.set_pixel_dims(Some(png::PixelDimensions { xppu: resolution, yppu: resolution, unit: png::Unit::Meter }));
    let mut writer = encoder.write_header()?;
    writer.write_image_data(pixels)?;
    writer.finish()?;
    Ok(file)
}

struct Raster<'a> {
    area: DrawingArea<BitMapBackend<'a>, Shift>,
    size: [usize; 2],
    /// How much of each pixel the current stroke covers, and the pixels where that is not zero.
    coverage: Vec<u8>,
    covered: Vec<usize>,
}

impl Raster<'_> {
    /// Plotters does not smooth the edges of wide lines, so each pixel is shaded here by its distance from the segment.
    fn cover(&mut self, a: Point, b: Point, radius: f64) {
        let reach = radius + 0.5;
        let step = [b[0] - a[0], b[1] - a[1]];
        let length_squared = (step[0] * step[0] + step[1] * step[1]).max(f64::MIN_POSITIVE);
        let pixels =
            |p: f64, q: f64, count| (p.min(q) - reach) as usize..((p.max(q) + reach + 1.0) as usize).min(count);
        for row in pixels(a[1], b[1], self.size[1]) {
            let y = row as f64 + 0.5 - a[1];
            let along = if step[1] == 0.0 { [0.0, 1.0] } else { [y - reach, y + reach].map(|y| y / step[1]) };
            let [from, to] = along.map(|t| a[0] + t.clamp(0.0, 1.0) * step[0]);
            for column in pixels(from, to, self.size[0]) {
                let index = row * self.size[0] + column;
                if self.coverage[index] == u8::MAX {
                    continue;
                }
                let x = column as f64 + 0.5 - a[0];
                let t = ((x * step[0] + y * step[1]) / length_squared).clamp(0.0, 1.0);
                let distance = ((x - t * step[0]).powi(2) + (y - t * step[1]).powi(2)).sqrt();
                let amount = (255.0 * (reach - distance)) as u8;
                if self.coverage[index] == 0 && amount > 0 {
                    self.covered.push(index);
                }
                self.coverage[index] = self.coverage[index].max(amount);
            }
        }
    }
}

impl Canvas for Raster<'_> {
    fn stroke(&mut self, lines: &[Vec<Point>], color: Color, width: f64) -> Result<(), String> {
        for line in lines {
            for k in 0..line.len() {
                let [a, b] = [line[k.saturating_sub(1)], line[k]].map(|point| point.map(|x| x * DENSITY));
                self.cover(a, b, 0.5 * width * DENSITY);
            }
        }
        for index in self.covered.drain(..) {
            let opacity = f64::from(std::mem::take(&mut self.coverage[index])) / 255.0;
            let place = ((index % self.size[0]) as i32, (index / self.size[0]) as i32);
            self.area.draw_pixel(place, &rgba(color, opacity)).map_err(|error| error.to_string())?;
        }
        Ok(())
    }

    fn fill(&mut self, outline: &[Point], color: Color, opacity: f64) -> Result<(), String> {
        let corners: Vec<_> = outline.iter().map(|&point| whole(point, DENSITY)).collect();
        self.area.draw(&Polygon::new(corners, rgba(color, opacity))).map_err(|error| error.to_string())
    }

    fn text(&mut self, text: &Text) -> Result<(), String> {
        let line = Line::set(&text.printable(), text.size * DENSITY)?;
        let start = match text.align {
            HPos::Left => 0.0,
            HPos::Center => -0.5 * line.width,
            HPos::Right => -line.width,
        };
        let (x, y) = whole(text.at, DENSITY);
        for ((along, down), cover) in line.ink() {
            let along = along + start.round() as i32;
            let place = if text.upright { (x + down, y - along) } else { (x + along, y + down) };
            self.area.draw_pixel(place, &rgba(Color::BLACK, cover.min(1.0))).map_err(|error| error.to_string())?;
        }
        Ok(())
    }
}
