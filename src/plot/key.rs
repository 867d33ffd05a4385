//! Colour bars.

use plotters::style::text_anchor::HPos;

use super::canvas::{Bitmap, Canvas, Text, rectangle};
use super::font::text_width;
use super::layout::{FRAME_WIDTH, TICK_FONT, TICK_GAP, TICK_LENGTH};
use super::ticks::level_labels;
use super::{Color, Point};

const BAR_WIDTH: f64 = 14.0;
/// The least distance between the numbers along a bar.
const NUMBER_SPACING: f64 = 1.7 * TICK_FONT;

/// A crowded bar has a number at every so many of its marks.
const STRIDES: [usize; 7] = [1, 2, 4, 5, 10, 20, 50];

#[derive(Clone, Debug, PartialEq)]
pub struct Key {
    /// Stripes of equal height, from the bottom.
    pub colors: Vec<Color>,
    /// Evenly spaced, each with its fraction of the way up.
    pub marks: Vec<(f64, String)>,
}

impl Key {
    /// With a colour for each level, the levels label the stripes. With one colour more, they label the borders.
    pub fn of_levels(levels: &[f64], colors: Vec<Color>) -> Self {
        let first = if colors.len() > levels.len() { 1.0 } else { 0.5 };
        let mark = |(k, label)| ((k as f64 + first) / colors.len() as f64, label);
        Self { marks: level_labels(levels).into_iter().enumerate().map(mark).collect(), colors }
    }

    pub(super) fn width(&self) -> Result<f64, String> {
        let widest = |widest: f64, mark: &(f64, String)| text_width(&mark.1, TICK_FONT).map(|width| width.max(widest));
        Ok(BAR_WIDTH + TICK_GAP + self.marks.iter().try_fold(0.0, widest)?.ceil())
    }

    pub(super) fn color_at(&self, fraction: f64) -> Color {
        self.colors[((fraction * self.colors.len() as f64) as usize).min(self.colors.len() - 1)]
    }

    /// Every so many marks, at least this fraction of the bar apart, and with the shortest labels.
    pub(super) fn marks_apart(&self, least: f64) -> impl Iterator<Item = &(f64, String)> {
        let stride = match &self.marks[..] {
            [first, second, ..] => STRIDES
                .into_iter()
                .find(|&stride| stride as f64 * (second.0 - first.0) >= least)
                .unwrap_or(self.marks.len()),
            _ => 1,
        };
        let digits = |k: &usize| self.marks[*k].1.trim_matches(['0', '.', '−']).len();
        let roundest = (0..self.marks.len()).min_by_key(digits).unwrap_or(0);
        self.marks.iter().skip(roundest % stride).step_by(stride)
    }

    pub(super) fn paint(&self, [left, top]: Point, height: f64, canvas: &mut dyn Canvas) -> Result<(), String> {
        let density = canvas.density();
        let [corner, size] =
            [[left, top], [BAR_WIDTH, height]].map(|pair| pair.map(|x| (x * density).round() as usize));
        let colors = (0..size[1]).map(|row| self.color_at(1.0 - (row as f64 + 0.5) / size[1] as f64));
        let pixels = colors.flat_map(|Color(red, green, blue)| vec![[red, green, blue, u8::MAX]; size[0]]).collect();
        canvas.bitmap(&Bitmap { corner, size, pixels })?;
        let (mut lines, right) = (vec![rectangle([left, top], [BAR_WIDTH, height])], left + BAR_WIDTH);
        for (fraction, label) in self.marks_apart(NUMBER_SPACING / height) {
            let y = top + (1.0 - fraction) * height;
            lines.push(vec![[right, y], [right + TICK_LENGTH, y]]);
            canvas.text(&Text::level(label, [right + TICK_GAP, y], HPos::Left, TICK_FONT))?;
        }
        canvas.stroke(&lines, Color::BLACK, FRAME_WIDTH)
    }
}
