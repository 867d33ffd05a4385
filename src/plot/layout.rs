//! Places the panels of a figure on the page, with room for their labels.

use super::axes::{Range, View, has_equal_axes};
use super::font::{text_width, wrap};
use super::legend::Legend;
use super::ticks::{self, Ticks};
use super::{Figure, Panel, Point};

pub const TICK_FONT: f64 = 12.0;
pub const LABEL_FONT: f64 = 14.0;
pub const TITLE_FONT: f64 = 16.0;
/// The height that one line of text takes up.
pub const LINE: f64 = 22.0;
pub const FRAME_WIDTH: f64 = 1.0;
pub const TICK_LENGTH: f64 = 4.0;
/// Between the frame and the numbers along it.
pub const TICK_GAP: f64 = 7.0;
pub const MARGIN: f64 = 12.0;

const GRAPH_FRAME: [f64; 2] = [600.0, 380.0];
/// The frame of a plane panel takes the shape of its data, within these bounds.
const LARGEST_PLANE_FRAME: [f64; 2] = [620.0, 480.0];
const SHORTEST_PLANE_SIDE: f64 = 130.0;
/// Frames side by side look best at one height, so there a plane frame may be wider.
const LARGEST_SHARED_FRAME: [f64; 2] = [680.0, GRAPH_FRAME[1]];
/// A frame does not shrink below this height to match a flat neighbour.
const LOWEST_SHARED_FRAME: f64 = 240.0;
/// On a page of fixed size a frame shrinks to this.
const SMALLEST_FRAME: f64 = 40.0;
/// The margins depend on the ticks, and the ticks on the frame, so a frame is fitted to a page in this many steps.
const FITTING_STEPS: usize = 3;
/// The least distance between ticks on each axis.
const TICK_SPACING: [f64; 2] = [50.0, 38.0];
/// A title is broken into lines as wide as the frames, or as this.
const NARROWEST_TITLE: f64 = 420.0;

pub struct Layout<'a> {
    /// Each line, with its middle.
    pub title: Vec<(String, Point)>,
    pub size: [f64; 2],
    pub frames: Vec<Frame<'a>>,
}

/// A panel with its place on the page.
pub struct Frame<'a> {
    pub panel: &'a Panel,
    pub view: View,
    pub ticks: [Ticks; 2],
    /// The lines of the label of each axis.
    pub labels: [Vec<String>; 2],
    /// The width of the numbers on the left.
    pub numbers_width: f64,
    pub legend: Option<Legend>,
}

impl<'a> Layout<'a> {
    pub fn new(figure: &'a Figure) -> Result<Self, String> {
        let ranges: Vec<[Range; 2]> = figure.panels.iter().map(Range::of).collect();
        let frames = |room: Option<[f64; 2]>| -> Result<Vec<Frame<'a>>, String> {
            let frame = |(panel, view)| Frame::new(panel, view, room.is_some());
            figure.panels.iter().zip(views(&figure.panels, &ranges, room)).map(frame).collect()
        };
        let Some(page) = figure.page else { return Self::arrange(figure, frames(None)?) };
        let count = figure.panels.len() as f64;
        let mut layout = Self::arrange(figure, frames(Some([0.8 * page[0] / count, 0.8 * page[1]]))?)?;
        for _ in 0..FITTING_STEPS {
            let sizes = || layout.frames.iter().map(|frame| frame.view.size);
            let used = [sizes().map(|size| size[0]).sum(), sizes().map(|size| size[1]).fold(0.0, f64::max)];
            let [across, down] = [0, 1].map(|axis| page[axis] - layout.size[axis] + used[axis]);
            layout = Self::arrange(figure, frames(Some([across / count, down]))?)?;
        }
        layout.shift([0, 1].map(|axis| (0.5 * (page[axis] - layout.size[axis])).floor()));
        Ok(Self { size: page, ..layout })
    }

    /// On a page that just holds the frames and the title.
    fn arrange(figure: &Figure, mut frames: Vec<Frame<'a>>) -> Result<Self, String> {
        let mut right = 0.0;
        for frame in &mut frames {
            let left = right + MARGIN + LINE * frame.labels[1].len() as f64 + frame.numbers_width + TICK_GAP;
            frame.view.corner[0] = left.ceil();
            right = (left.ceil() + frame.view.size[0] + frame.right_margin()?).ceil();
        }
        let widest_title = figure.page.map_or(right.max(NARROWEST_TITLE), |page| page[0]) - 2.0 * MARGIN;
        let title = wrap(figure.title.as_deref().unwrap_or(""), TITLE_FONT, widest_title)?;
        let title_width = widest(&title, TITLE_FONT)? + 2.0 * MARGIN;

        let most = |length: &dyn Fn(&Frame) -> f64| frames.iter().map(length).fold(0.0, f64::max);
        let title_height = if title.is_empty() { 0.0 } else { LINE * (title.len() as f64 + 0.3) };
        let top = MARGIN + title_height + most(&|frame| if frame.ticks[1].note.is_some() { LINE } else { 0.0 });
        let tallest = most(&|frame| frame.view.size[1]);
        let height = most(&|frame| frame.depth(0.5 * (tallest - frame.view.size[1])));
        frames.iter_mut().for_each(|frame| frame.view.corner[1] = (top + 0.5 * (tallest - frame.view.size[1])).round());

        let width = if figure.page.is_some() { right } else { right.max(title_width).ceil() };
        let mut layout = Self { title: Vec::new(), size: [width, (top + height + MARGIN).ceil()], frames };
        layout.shift([(0.5 * (width - right)).floor(), 0.0]);
        let middle = match (layout.frames.first(), layout.frames.last()) {
            (Some(first), Some(last)) if title_width <= width => {
                let middle = first.view.corner[0].midpoint(last.view.corner[0] + last.view.size[0]);
                middle.min(width - 0.5 * title_width).max(0.5 * title_width)
            }
            _ => 0.5 * width,
        };
        let place = |(k, line)| (line, [middle, MARGIN + (k as f64 + 0.4) * LINE]);
        Ok(Self { title: title.into_iter().enumerate().map(place).collect(), ..layout })
    }

    fn shift(&mut self, by: Point) {
        let corners = self.frames.iter_mut().map(|frame| &mut frame.view.corner);
        for point in corners.chain(self.title.iter_mut().map(|line| &mut line.1)) {
            *point = [point[0] + by[0], point[1] + by[1]];
        }
    }
}

/// A page of fixed size says how much room each view has.
fn views(panels: &[Panel], ranges: &[[Range; 2]], room: Option<[f64; 2]>) -> Vec<View> {
    let least = |panel: &Panel| match room.is_some() || panel.x.limits.is_some() && panel.y.limits.is_some() {
        true => [SMALLEST_FRAME; 2],
        false => [SHORTEST_PLANE_SIDE; 2],
    };
    let within = |largest: [f64; 2]| -> Vec<View> {
        let view = |(panel, &ranges)| match has_equal_axes(panel) {
            true => View::equalised(ranges, largest, least(panel), [1.0; 2]),
            false => View { corner: [0.0; 2], size: if room.is_some() { largest } else { GRAPH_FRAME }, ranges },
        };
        panels.iter().zip(ranges).map(view).collect()
    };
    match room {
        Some(room) => within(room.map(|side| side.floor().max(SMALLEST_FRAME))),
        None if panels.len() == 1 => within(LARGEST_PLANE_FRAME),
        None => {
            let lowest = within(LARGEST_SHARED_FRAME).iter().map(|view| view.size[1]).fold(f64::MAX, f64::min);
            within([LARGEST_SHARED_FRAME[0], lowest.max(LOWEST_SHARED_FRAME)])
        }
    }
}

impl<'a> Frame<'a> {
    fn new(panel: &'a Panel, view: View, cramped: bool) -> Result<Self, String> {
        let ticks_along =
            |axis: usize, spacing: f64| ticks::along(view.ranges[axis], (view.size[axis] / spacing).max(2.5));
        let x_spacing = TICK_SPACING[0].max(widest_number(&ticks_along(0, TICK_SPACING[0]))? + 1.5 * TICK_FONT);
        // Equal axes look it only with equal steps.
        let y_spacing = if has_equal_axes(panel) {
            x_spacing.min(view.size[0] / 2.5).max(1.5 * TICK_FONT)
        } else {
            TICK_SPACING[1]
        };
        let ticks = [ticks_along(0, x_spacing), ticks_along(1, y_spacing)];
        let lines = |label: &Option<String>, axis: usize| {
            wrap(label.as_deref().unwrap_or(""), LABEL_FONT, view.size[axis] + 2.0 * MARGIN)
        };
        let labels = [lines(&panel.x.label, 0)?, lines(&panel.y.label, 1)?];
        let legend = Legend::of(panel, &view, cramped)?;
        Ok(Self { panel, view, labels, numbers_width: widest_number(&ticks[1])?, legend, ticks })
    }

    fn legend_beside(&self) -> Option<[f64; 2]> {
        self.legend.as_ref().filter(|legend| legend.inside.is_none()).map(|legend| legend.size)
    }

    /// Room for the last number, the colour bars, and a legend that is not in the frame.
    fn right_margin(&self) -> Result<f64, String> {
        let last = self.ticks[0].labelled.last().map_or(Ok(0.0), |(position, label)| {
            let inside = (1.0 - self.view.ranges[0].fraction(*position)) * self.view.size[0];
            text_width(label, TICK_FONT).map(|width| 0.5 * width - inside + 4.0)
        })?;
        let bars = self.panel.keys.iter().try_fold(0.0, |sum, key| key.width().map(|width| sum + MARGIN + width))?;
        Ok(last.max(bars + self.legend_beside().map_or(0.0, |size| MARGIN + size[0]) + MARGIN))
    }

    /// How far down everything reaches, if the frame starts at `top`.
    fn depth(&self, top: f64) -> f64 {
        let lines = 1 + self.labels[0].len() + usize::from(self.ticks[0].note.is_some());
        top + (self.view.size[1] + LINE * lines as f64 - 0.3 * MARGIN)
            .max(self.legend_beside().map_or(0.0, |size| size[1]))
    }
}

fn widest<'t>(texts: impl IntoIterator<Item = &'t String>, size: f64) -> Result<f64, String> {
    texts.into_iter().try_fold(0.0, |widest, text| Ok(text_width(text, size)?.max(widest)))
}

fn widest_number(ticks: &Ticks) -> Result<f64, String> {
    widest(ticks.labelled.iter().map(|tick| &tick.1), TICK_FONT)
}
