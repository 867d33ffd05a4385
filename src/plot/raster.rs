//! Pixels, and PNG files.

use plotters::prelude::{BitMapBackend, DrawingBackend, RGBColor};
use plotters::style::Color as _;
use plotters::style::text_anchor::HPos;

use super::canvas::{Bitmap, Canvas, Text, magnified, printable};
use super::coverage::Coverage;
use super::font::Line;
use super::layout::Layout;
use super::paint::paint;
use super::{Color, Point};

/// Pixels of a file for each CSS pixel: a figure that fills a column of a journal then has over 300 to the inch.
pub const DENSITY: f64 = 2.0;
const CSS_PIXELS_IN_A_METRE: f64 = 96.0 / 0.0254;
const MOST_PIXELS: f64 = 1e8;

/// Red, green and blue, in rows from the top.
pub struct Pixels {
    pub width: usize,
    pub height: usize,
    pub rgb: Vec<u8>,
}

impl Pixels {
    pub fn to_png(&self) -> Result<Vec<u8>, String> {
        encode(&self.rgb, [self.width, self.height], png::ColorType::Rgb)
    }
}

pub fn render(layout: &Layout, density: f64) -> Result<Pixels, String> {
    if layout.size[0] * layout.size[1] * density * density > MOST_PIXELS {
        return Err("the figure is too large to draw; it may have too many labels".to_owned());
    }
    let [width, height] = layout.size.map(|length| (length * density).round().max(1.0) as usize);
    let mut rgb = vec![u8::MAX; 3 * width * height];
    let backend = BitMapBackend::with_buffer(&mut rgb, (width as u32, height as u32));
    paint(layout, &mut Raster { backend, density, coverage: Coverage::new([width, height]) })?;
    Ok(Pixels { width, height, rgb })
}

pub fn encode(pixels: &[u8], [width, height]: [usize; 2], kind: png::ColorType) -> Result<Vec<u8>, String> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, width as u32, height as u32);
    encoder.set_color(kind);
    let resolution = (DENSITY * CSS_PIXELS_IN_A_METRE) as u32;
    encoder.set_pixel_dims(Some(png::PixelDimensions { xppu: resolution, yppu: resolution, unit: png::Unit::Meter }));
    let written = encoder.write_header().and_then(|mut writer| writer.write_image_data(pixels).and(writer.finish()));
    written.map(|()| file).map_err(|error| error.to_string())
}

struct Raster<'a> {
    backend: BitMapBackend<'a>,
    density: f64,
    coverage: Coverage,
}

fn blend(backend: &mut BitMapBackend, place: (i32, i32), color: Color, opacity: f64) -> Result<(), String> {
    let color = RGBColor(color.0, color.1, color.2).mix(opacity).to_backend_color();
    backend.draw_pixel(place, color).map_err(|error| error.to_string())
}

impl Raster<'_> {
    fn paint_covered(&mut self, color: Color, opacity: f64) -> Result<(), String> {
        self.coverage.drain().try_for_each(|([column, row], amount)| {
            blend(&mut self.backend, (column as i32, row as i32), color, opacity * f64::from(amount) / 255.0)
        })
    }
}

impl Canvas for Raster<'_> {
    fn stroke(&mut self, lines: &[Vec<Point>], color: Color, width: f64) -> Result<(), String> {
        // A line narrower than a pixel is drawn paler instead.
        let width = width * self.density;
        self.coverage.stroke(&magnified(lines, self.density, [0.0; 2]), width.max(1.0));
        self.paint_covered(color, width.min(1.0))
    }

    fn fill(&mut self, rings: &[Vec<Point>], color: Color, opacity: f64) -> Result<(), String> {
        self.coverage.fill(&magnified(rings, self.density, [0.0; 2]));
        self.paint_covered(color, opacity)
    }

    fn text(&mut self, text: &Text) -> Result<(), String> {
        let line = Line::set(&printable(text.content), text.size * self.density)?;
        let start = match text.align {
            HPos::Left => 0.0,
            HPos::Center => -0.5 * line.width,
            HPos::Right => -line.width,
        };
        let [x, y] = text.at.map(|x| (x * self.density).round() as i32);
        for ((along, down), cover) in line.ink() {
            let along = along + start.round() as i32;
            let place = if text.upright { (x + down, y - along) } else { (x + along, y + down) };
            blend(&mut self.backend, place, Color::BLACK, cover.min(1.0))?;
        }
        Ok(())
    }

    fn density(&self) -> f64 {
        self.density
    }

    fn bitmap(&mut self, bitmap: &Bitmap) -> Result<(), String> {
        let ([left, top], width) = (bitmap.corner, bitmap.size[0]);
        for (index, &[red, green, blue, opacity]) in bitmap.pixels.iter().enumerate().filter(|pixel| pixel.1[3] > 0) {
            let place = ((left + index % width) as i32, (top + index / width) as i32);
            blend(&mut self.backend, place, Color(red, green, blue), f64::from(opacity) / 255.0)?;
        }
        Ok(())
    }
}
