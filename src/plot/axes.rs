//! Chooses the stretch of each axis that a panel shows.

use super::{Axis, Layer, Panel, Point, Window};

/// Room left round the data, as a fraction of its extent.
const PADDING: f64 = 0.04;
/// A range narrower than this fraction of its distance from zero shows nothing but rounding.
const NARROWEST: f64 = 2e-14;
/// A narrower range than this would have steps between its ticks that underflow.
const SMALLEST: f64 = 1e-305;
/// Points further outside than this many frames are brought in, so that arithmetic on them stays finite.
const FURTHEST: f64 = 1e100;

/// The visible range of an axis, in decades if it is logarithmic.
#[derive(Clone, Copy, Debug)]
pub struct Range {
    pub ends: [f64; 2],
    pub log: bool,
}

impl Range {
    /// The ranges of x and y that show the panel's data within its limits.
    pub fn of(panel: &Panel) -> [Self; 2] {
        let x = Self::fit(&panel.x, panel.layers.iter().flat_map(|layer| layer.points.iter().map(|point| point[0])));
        let y = Self::fit(&panel.y, panel.layers.iter().flat_map(|layer| heights(layer, x, &panel.y)));
        let padding = |range: Self, other: Self| {
            2.0 * PADDING * if has_equal_axes(panel) { range.half().max(other.half()) } else { range.half() }
        };
        let only_lines = !panel.equal_axes && !panel.layers.iter().any(|layer| layer.style.has_points());
        let x_padding = if panel.x.limits.is_some() || only_lines { 0.0 } else { padding(x, y) };
        let y_padding = if panel.y.limits.is_some() { 0.0 } else { padding(y, x) };
        [x.widened(x_padding).not_empty(), y.widened(y_padding).not_empty()]
    }

    fn fit(axis: &Axis, values: impl Iterator<Item = f64>) -> Self {
        let scaled = |value: f64| if axis.log { value.log10() } else { value };
        let limits = axis.limits.map(|limits| limits.map(scaled)).filter(|ends| ends.iter().all(|end| end.is_finite()));
        let ends = limits.or_else(|| {
            let finite = values.map(scaled).filter(|value| value.is_finite());
            finite.map(|value| [value; 2]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
        });
        Self { ends: ends.unwrap_or([0.0, 1.0]), log: axis.log }
    }

    /// Half the length, which cannot overflow.
    pub fn half(self) -> f64 {
        0.5 * self.ends[1] - 0.5 * self.ends[0]
    }

    pub fn widened(self, by: f64) -> Self {
        Self { ends: [(self.ends[0] - by).max(f64::MIN), (self.ends[1] + by).min(f64::MAX)], ..self }
    }

    fn not_empty(self) -> Self {
        let size = self.ends[0].abs().max(self.ends[1].abs()).max(if self.log { 1.0 } else { 0.0 });
        match self.half() {
            half if half > (NARROWEST * size).max(SMALLEST) => self,
            _ if self.log || size == 0.0 => self.widened(1.0),
            _ => self.widened((0.1 * size).max(SMALLEST)),
        }
    }

    /// How far along the axis a position in its own units lies, from 0 to 1.
    pub fn fraction(self, position: f64) -> f64 {
        ((0.5 * position - 0.5 * self.ends[0]) / self.half()).clamp(-FURTHEST, FURTHEST)
    }

    /// The value that lies this far along the axis.
    pub fn value_at(self, fraction: f64) -> f64 {
        let position = (1.0 - fraction) * self.ends[0] + fraction * self.ends[1];
        if self.log { 10f64.powf(position) } else { position }
    }

    /// How far along the axis a value lies; NaN if it has no place there.
    pub fn place(self, value: f64) -> f64 {
        let position = if self.log { value.log10() } else { value };
        if position.is_finite() { self.fraction(position) } else { f64::NAN }
    }
}

/// A stretch of the plane, and the rectangle of the page that shows it.
#[derive(Clone, Copy)]
pub struct View {
    /// The top left corner.
    pub corner: Point,
    pub size: [f64; 2],
    pub ranges: [Range; 2],
}

impl View {
    /// The largest view within `room` that has equal axes. The ranges are widened where it would be under `least`.
    pub fn equalised(ranges: [Range; 2], room: [f64; 2], least: [f64; 2], grain: [f64; 2]) -> Self {
        let half_a_pixel = [0, 1].map(|axis| ranges[axis].half() / room[axis]);
        let half_a_pixel = half_a_pixel[0].max(half_a_pixel[1]);
        let size = [0, 1].map(|axis| {
            let grains = (ranges[axis].half() / half_a_pixel).max(least[axis]) / grain[axis];
            (grains - 1e-6).ceil() * grain[axis]
        });
        let widen = |axis: usize| ranges[axis].widened((size[axis] * half_a_pixel - ranges[axis].half()).max(0.0));
        Self { corner: [0.0; 2], size, ranges: [widen(0), widen(1)] }
    }

    /// Where a point of the data lies in the unit square, in which y runs upwards.
    pub fn place(&self, point: Point) -> Point {
        [self.ranges[0].place(point[0]), self.ranges[1].place(point[1])]
    }

    /// The place on the page of a point of the unit square.
    pub fn on_page(&self, [x, y]: Point) -> Point {
        [self.corner[0] + x * self.size[0], self.corner[1] + (1.0 - y) * self.size[1]]
    }

    pub fn window(&self) -> Window {
        self.ranges.map(|range| [0.0, 1.0].map(|fraction| range.value_at(fraction)))
    }
}

pub fn has_equal_axes(panel: &Panel) -> bool {
    panel.equal_axes && !panel.x.log && !panel.y.log
}

/// The values of y that the axis should reach: those of the steps that come within the range of x.
fn heights<'a>(layer: &'a Layer, x: Range, axis: &Axis) -> impl Iterator<Item = f64> + 'a {
    let [low, high] = layer.focus.filter(|_| !axis.log).unwrap_or([f64::MIN, f64::MAX]);
    let (points, x) = (&layer.points, x.not_empty());
    let in_view = move |&k: &usize| {
        let here = x.place(points[k][0]);
        let passes_through = |j: usize| {
            let there = points.get(j).map_or(f64::NAN, |point| x.place(point[0]));
            here < 0.0 && there > 0.0 || here > 1.0 && there < 1.0
        };
        (0.0..=1.0).contains(&here)
            || layer.style.has_line() && (passes_through(k + 1) || passes_through(k.wrapping_sub(1)))
    };
    (0..points.len()).filter(in_view).map(|k| points[k][1]).filter(|y| y.is_finite()).map(move |y| y.clamp(low, high))
}
