//! The inside of a frame, as dots.

use crate::plot::axes::View;
use crate::plot::coverage::Coverage;
use crate::plot::drawing::Drawing;
use crate::plot::screen::Screen;
use crate::plot::{Color, Point, Style};

pub const DOTS_IN_A_CELL: [usize; 2] = [2, 4];
/// The bit of a Braille pattern for each row and column.
const BITS: [[u8; 2]; 4] = [[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]];
/// The order in which dots are set as a tone grows (Bayer's matrix).
const DITHER: [[u8; 4]; 4] = [[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]];

/// How many of its dots are set, from light to dark. Finer steps would not be told apart.
const SHADES: [u8; 4] = [2, 4, 8, 16];

pub struct Dots {
    /// In cells.
    size: [usize; 2],
    cells: Vec<Cell>,
    colored: bool,
}

#[derive(Clone, Copy, Default)]
struct Cell {
    line: u8,
    /// Shown only where no line is, since a cell has one colour.
    shade: u8,
    color: Option<Color>,
}

/// Whether a dot is set in a tone between 0 and 1.
fn is_set([x, y]: [usize; 2], tone: f64) -> bool {
    DITHER[y % 4][x % 4] < SHADES[((tone * SHADES.len() as f64) as usize).min(SHADES.len() - 1)]
}

fn pattern(bits: u8) -> char {
    char::from_u32(0x2800 + u32::from(bits)).filter(|_| bits > 0).unwrap_or(' ')
}

/// Two cells of a colour bar.
pub fn swatch(tone: f64, colored: bool) -> String {
    let bits = |cell: usize| {
        let dots = (0..8).map(|k| [k % 2, k / 2]).filter(|&[x, y]| colored || is_set([2 * cell + x, y], tone));
        dots.map(|[x, y]| BITS[y][x]).sum()
    };
    [0, 1].map(|cell| pattern(bits(cell))).iter().collect()
}

impl Dots {
    /// Without colour, an image is shown by the density of its dots.
    pub fn new(size: [usize; 2], colored: bool) -> Self {
        Self { size, cells: vec![Cell::default(); size[0] * size[1]], colored }
    }

    fn dots(&self) -> [usize; 2] {
        [0, 1].map(|axis| self.size[axis] * DOTS_IN_A_CELL[axis])
    }

    fn cell(&mut self, [x, y]: [usize; 2], color: Color) -> (&mut Cell, u8) {
        let cell = &mut self.cells[y / 4 * self.size[0] + x / 2];
        cell.color = Some(color);
        (cell, BITS[y % 4][x % 2])
    }

    pub fn draw(&mut self, drawings: &[Drawing], view: &View) {
        drawings.iter().for_each(|drawing| self.shade(drawing, view));
        drawings.iter().filter(|drawing| !drawing.layer.fine).for_each(|drawing| self.mark(drawing));
    }

    fn shade(&mut self, drawing: &Drawing, view: &View) {
        if drawing.rings.is_empty() {
            return;
        }
        let mut inside = Coverage::new(self.dots());
        inside.fill(&drawing.rings);
        let image = drawing.layer.image.as_ref().map(|image| (image, image.resampled(view, self.dots())));
        for ([x, y], _) in inside.drain().filter(|pixel| pixel.1 > u8::MAX / 2) {
            let color = match &image {
                None => (drawing.layer.filled && is_set([x, y], 0.0)).then_some(drawing.color),
                Some((image, tones)) => tones[y * self.dots()[0] + x]
                    .filter(|tone| {
                        self.colored || is_set([x, y], (f64::from(tone.index) + 0.5) / image.palette.len() as f64)
                    })
                    .map(|tone| image.color(tone)),
            };
            if let Some((cell, bit)) = color.map(|color| self.cell([x, y], color)) {
                cell.shade |= bit;
            }
        }
    }

    fn mark(&mut self, drawing: &Drawing) {
        let lines = match drawing.style {
            Style::Dashed => &drawing.dashed(3.0, 3.0),
            Style::Dotted => &drawing.dashed(0.0, 3.0),
            _ => &drawing.lines,
        };
        for line in lines {
            for k in 0..line.len() {
                self.segment(line[k.saturating_sub(1)], line[k], drawing.color);
            }
        }
        let offsets: &[f64] = if drawing.is_crowded() { &[0.0] } else { &[-0.5, 0.5] };
        for &[x, y] in drawing.dots.iter().flatten() {
            for (across, down) in offsets.iter().flat_map(|across| offsets.iter().map(move |down| (across, down))) {
                self.set([x + across, y + down], drawing.color);
            }
        }
    }

    /// One dot for each column or row that the segment crosses the middle of, so that a curve stays one dot thick.
    fn segment(&mut self, a: Point, b: Point, color: Color) {
        let axis = usize::from((b[1] - a[1]).abs() > (b[0] - a[0]).abs());
        if a[axis] == b[axis] {
            return self.set(a, color);
        }
        for k in (a[axis].min(b[axis]) + 0.5) as usize..(a[axis].max(b[axis]) + 0.5) as usize {
            let t = (k as f64 + 0.5 - a[axis]) / (b[axis] - a[axis]);
            self.set([a[0] + t * (b[0] - a[0]), a[1] + t * (b[1] - a[1])], color);
        }
    }

    fn set(&mut self, point: Point, color: Color) {
        let dots = self.dots();
        let (cell, bit) = self.cell([0, 1].map(|axis| (point[axis] as usize).min(dots[axis] - 1)), color);
        cell.line |= bit;
    }

    pub fn write(&self, [left, top]: [usize; 2], screen: &mut Screen) {
        for (index, cell) in self.cells.iter().enumerate() {
            let text = pattern(if cell.line > 0 { cell.line } else { cell.shade }).to_string();
            screen.write([left + index % self.size[0], top + index / self.size[0]], &text, cell.color);
        }
    }
}
