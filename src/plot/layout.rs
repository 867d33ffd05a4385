//! Places the panels of a figure on the page, with room for their labels.

use super::axes::{Range, has_equal_axes};
use super::font::text_width;
use super::ticks::{self, Ticks};
use super::{Figure, Panel, Point};

pub const TICK_FONT: f64 = 12.0;
pub const LABEL_FONT: f64 = 14.0;
pub const TITLE_FONT: f64 = 16.0;
/// The height that one line of text takes up.
pub const LINE: f64 = 22.0;
/// Between the frame and the numbers along it.
pub const TICK_GAP: f64 = 7.0;
const MARGIN: f64 = 12.0;
/// The length of a layer's sample in the legend, the space round it, where the text starts, and the height of a row.
pub const SAMPLE_LENGTH: f64 = 26.0;
pub const LEGEND_PADDING: f64 = 8.0;
pub const LEGEND_TEXT: f64 = SAMPLE_LENGTH + 2.0 * LEGEND_PADDING;
pub const LEGEND_ROW: f64 = 18.0;

const GRAPH_FRAME: [f64; 2] = [600.0, 380.0];
/// The frame of a plane panel takes the shape of its data, within these bounds.
const LARGEST_PLANE_FRAME: [f64; 2] = [620.0, 480.0];
const SHORTEST_PLANE_SIDE: f64 = 130.0;
/// Frames side by side look best at one height, so there a plane frame may be wider.
const LARGEST_SHARED_FRAME: [f64; 2] = [860.0, GRAPH_FRAME[1]];
/// The least distance between ticks.
const TICK_SPACING: f64 = 42.0;
/// The page grows to hold a long title, label or legend, up to this length.
const LONGEST_TEXT: f64 = 1600.0;

pub struct Layout<'a> {
    pub title: Option<&'a str>,
    pub title_at: Point,
    pub size: [f64; 2],
    pub frames: Vec<Frame<'a>>,
}

/// A panel with its place on the page.
pub struct Frame<'a> {
    pub panel: &'a Panel,
    /// The top left corner.
    pub corner: Point,
    pub size: [f64; 2],
    pub ranges: [Range; 2],
    pub ticks: [Ticks; 2],
    /// The width of the numbers on the left.
    pub numbers_width: f64,
    pub legend_size: [f64; 2],
}

impl<'a> Layout<'a> {
    pub fn new(figure: &'a Figure) -> Result<Self, String> {
        let largest = if figure.panels.len() > 1 { LARGEST_SHARED_FRAME } else { LARGEST_PLANE_FRAME };
        let mut frames = figure.panels.iter().map(|panel| Frame::new(panel, largest)).collect::<Result<Vec<_>, _>>()?;
        let lines = |present: bool| if present { LINE } else { 0.0 };
        let any = |test: fn(&Frame) -> bool| lines(frames.iter().any(test));
        let top = MARGIN + 1.3 * lines(figure.title.is_some()) + any(|frame| frame.ticks[1].note.is_some());
        let bottom = LINE + any(|frame| frame.panel.x.label.is_some() || frame.ticks[0].note.is_some()) + MARGIN;
        let tallest = frames.iter().map(|frame| frame.size[1]).fold(0.0, f64::max);

        let mut right = 0.0;
        for frame in &mut frames {
            let left = right + MARGIN + lines(frame.panel.y.label.is_some()) + frame.numbers_width + TICK_GAP;
            frame.corner = [left.ceil(), (top + 0.5 * (tallest - frame.size[1])).round()];
            right = frame.corner[0] + frame.size[0] + MARGIN.max(0.5 * widest(&frame.ticks[0])? + 2.0);
        }
        let title = figure.title.as_deref();
        let title_width = (text_width(title.unwrap_or(""), TITLE_FONT)? + 2.0 * MARGIN).min(LONGEST_TEXT);
        let width = right.max(title_width).ceil();
        frames.iter_mut().for_each(|frame| frame.corner[0] += (0.5 * (width - right)).floor());
        let middle = match (frames.first(), frames.last()) {
            (Some(first), Some(last)) => first.corner[0].midpoint(last.corner[0] + last.size[0]),
            _ => 0.5 * width,
        };
        let title_at = [middle.min(width - 0.5 * title_width).max(0.5 * title_width), MARGIN + 0.4 * LINE];
        Ok(Self { title, title_at, size: [width, (top + tallest + bottom).ceil()], frames })
    }
}

impl<'a> Frame<'a> {
    fn new(panel: &'a Panel, largest: [f64; 2]) -> Result<Self, String> {
        let legend_size = legend_size(panel)?;
        let mut least = legend_size.map(|side| SHORTEST_PLANE_SIDE.max(side + 2.0 * LEGEND_PADDING));
        for (side, axis) in least.iter_mut().zip([&panel.x, &panel.y]) {
            *side = side.max(text_width(axis.label.as_deref().unwrap_or(""), LABEL_FONT)?).min(LONGEST_TEXT).ceil();
        }
        let (ranges, size) = match has_equal_axes(panel) {
            true => equalised(Range::of(panel), largest, least),
            false => (Range::of(panel), [0, 1].map(|axis| GRAPH_FRAME[axis].max(least[axis]))),
        };
        let ticks_along = |axis: usize, spacing: f64| {
            let (Range { ends, log }, most) = (ranges[axis], ((size[axis] / spacing) as usize).max(3));
            if log { ticks::logarithmic(ends, most) } else { ticks::linear(ends, most) }
        };
        let x_spacing = TICK_SPACING.max(widest(&ticks_along(0, TICK_SPACING))? + 1.5 * TICK_FONT);
        let ticks = [ticks_along(0, x_spacing), ticks_along(1, TICK_SPACING)];
        Ok(Self { panel, corner: [0.0; 2], size, ranges, numbers_width: widest(&ticks[1])?, legend_size, ticks })
    }

    /// The place on the page of a point of the unit square, in which y runs upwards.
    pub fn on_page(&self, [x, y]: Point) -> Point {
        [self.corner[0] + x * self.size[0], self.corner[1] + (1.0 - y) * self.size[1]]
    }
}

/// A frame with the shape of the ranges, and the ranges widened where the frame cannot be so thin.
fn equalised(ranges: [Range; 2], largest: [f64; 2], least: [f64; 2]) -> ([Range; 2], [f64; 2]) {
    let half_a_pixel = [0, 1].map(|axis| ranges[axis].half() / largest[axis]);
    let half_a_pixel = half_a_pixel[0].max(half_a_pixel[1]);
    let size = [0, 1].map(|axis| (ranges[axis].half() / half_a_pixel).round().max(least[axis]));
    let widen = |axis: usize| ranges[axis].widened((size[axis] * half_a_pixel - ranges[axis].half()).max(0.0));
    ([widen(0), widen(1)], size)
}

fn legend_size(panel: &Panel) -> Result<[f64; 2], String> {
    let mut labels = panel.layers.iter().filter_map(|layer| layer.label.as_ref());
    labels.try_fold([0.0, LEGEND_PADDING], |[width, height], label| {
        Ok([(LEGEND_TEXT + text_width(label, TICK_FONT)? + LEGEND_PADDING).max(width), height + LEGEND_ROW])
    })
}

fn widest(ticks: &Ticks) -> Result<f64, String> {
    ticks.labelled.iter().try_fold(0.0, |widest, (_, label)| Ok(text_width(label, TICK_FONT)?.max(widest)))
}
