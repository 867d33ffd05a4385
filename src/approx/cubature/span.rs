//! The extent of a cell along one axis: where its nodes lie, and how it splits.

use super::{Nodes, Side};
use crate::approx::legendre::{HIGHEST_ORDER, Legendre};

/// The numbers of nodes that a span may have.
const ORDERS: [usize; 10] = [4, 6, 8, 10, 12, 14, 16, 20, 24, HIGHEST_ORDER];
/// For a long side that is looked along with at least so many samples: the order of its spans, and their ends in units.
const LADDERS: [(f64, usize, &[f64]); 4] = [
    (500.0, 32, &[0.5, 1.0, 2.0, 4.0, 8.0, 16.0, 32.0, 64.0, 128.0, 256.0, 512.0, 1024.0, 2048.0, 8192.0, 1e5, 1e6]),
    (64.0, 20, &[1.0, 4.0, 16.0, 64.0, 256.0, 2048.0, 1e6]),
    (24.0, 12, &[2.0, 8.0, 64.0]),
    (0.0, 8, &[7.0]),
];
/// Where a side is first split: near the middle, but not where a user would put a spike.
const MEETING: f64 = 0.493_713_5;
/// A span whose ends differ by more than this factor has its nodes evenly spread in the logarithm of the offset.
const LOGARITHMIC_RATIO: f64 = 8.0;
/// The binary exponents by which the span at an end moves towards it, each time that it alone is to blame. After a
/// longer step, a singular corner could lie nearer to the other side than even the samples at the edge.
const SHRINKING: [i32; 5] = [1, 2, 5, 12, 24];
/// Offsets stay within these many units. Further out a formula's own powers overflow, which can hide a divergence.
const NEAREST: f64 = 1e-280;
const FARTHEST: f64 = 1e40;
/// How many times its start out the edge of an infinite span is sampled.
const FAR_EDGE: f64 = 1e14;
/// A span of fewer roundings than this cannot tell its nodes apart.
const FEWEST_ROUNDINGS: f64 = 128.0;

/// The points `anchor + direction * offset` for offsets from `low` to `high`, which may be infinite.
#[derive(Clone, Copy, Debug)]
pub(super) struct Span {
    anchor: f64,
    direction: f64,
    low: f64,
    high: f64,
    pub order: usize,
    /// How many splits in a row have left the error at the end of the side.
    pub blamed: usize,
    pub splits: u32,
}

/// The least order that has so many nodes, or else the highest.
pub(super) fn order_for(nodes: f64) -> usize {
    ORDERS.into_iter().find(|&order| order as f64 >= nodes).unwrap_or(HIGHEST_ORDER)
}

impl Span {
    /// The spans that first cover a side.
    pub fn first(side: &Side, lowest_order: usize) -> Vec<Self> {
        let (length, unit) = (side.length(), side.unit());
        let is_long = side.is_long();
        let from = |end: usize, edges: &[f64], order: usize| -> Vec<Self> {
            let (anchor, direction) = (side.ends[end], [1.0, -1.0][end]);
            let span =
                |pair: &[f64]| Self { anchor, direction, low: pair[0], high: pair[1], order, blamed: 0, splits: 0 };
            edges.windows(2).map(span).collect()
        };
        if !is_long && side.nodes <= HIGHEST_ORDER as f64 {
            return from(0, &[0.0, length], order_for(side.nodes).max(lowest_order));
        }
        let reaches = if length.is_finite() { [MEETING * length, length - MEETING * length] } else { [length; 2] };
        let zone = |end: usize| {
            let reach = reaches[end];
            if is_long {
                let (_, order, rungs) = LADDERS.into_iter().find(|row| side.nodes >= row.0).unwrap_or(LADDERS[3]);
                let rungs = rungs.iter().map(|rung| rung * unit).take_while(|&rung| 1.5 * rung < reach);
                return from(end, &[0.0].into_iter().chain(rungs).chain([reach]).collect::<Vec<_>>(), order);
            }
            let count = (side.nodes / (2 * HIGHEST_ORDER) as f64).ceil();
            let edges: Vec<f64> = (0..=count as u32).map(|k| reach * (f64::from(k) / count)).collect();
            from(end, &edges, order_for(side.nodes / (2.0 * count)))
        };
        (0..2).filter(|&end| side.ends[end].is_finite()).flat_map(zone).collect()
    }

    pub fn table(&self) -> &'static Legendre {
        Legendre::of(self.order)
    }

    /// log(high/low), if the nodes are spread by that.
    fn growth(&self) -> Option<f64> {
        (self.low > 0.0 && self.high > LOGARITHMIC_RATIO * self.low).then(|| (self.high / self.low).ln())
    }

    pub fn is_even(&self) -> bool {
        self.growth().is_none()
    }

    /// The offset at u in [0, 1], and its derivative.
    fn stretch(&self, u: f64) -> (f64, f64) {
        match self.growth() {
            None => (self.low + (self.high - self.low) * u, self.high - self.low),
            Some(f64::INFINITY) => (self.low / (1.0 - u), self.low / (1.0 - u).powi(2)),
            Some(growth) => {
                let offset = self.low * (growth * u).exp();
                (offset, growth * offset)
            }
        }
    }

    /// The u at which the span holds the point `anchor + offset`, and the derivative of the offset there.
    pub fn locate(&self, anchor: f64, offset: f64) -> Option<(f64, f64)> {
        let offset = self.direction * ((anchor - self.anchor) + offset);
        let u = match self.growth() {
            None => (offset - self.low) / (self.high - self.low),
            Some(f64::INFINITY) => 1.0 - self.low / offset,
            Some(growth) => (offset / self.low).ln() / growth,
        };
        (self.low < offset && offset < self.high).then(|| (u, self.stretch(u).1))
    }

    /// Whether its offsets are so small that adding them to the anchor, or to 1 within the formula, would cost digits.
    pub fn is_near(&self, side: &Side) -> bool {
        let reach = side.length().min(self.anchor.abs().max(1.0)) / 64.0;
        self.high <= 4.0 * reach || (self.low > 0.0 && self.low < reach / 4.0)
    }

    /// Whether its first node lies within rounding of its end, as seen from the whole side.
    pub fn is_tiny(&self, side: &Side) -> bool {
        self.stretch(self.table().nodes[0]).0 < 1e-12 * side.unit()
    }

    /// Whether it lies more than so many units out along an infinite side.
    pub fn is_beyond(&self, side: &Side, units: f64) -> bool {
        side.length().is_infinite() && self.low >= units * side.unit()
    }

    /// Its share of a finite side; of an infinite one, none.
    pub fn share(&self, side: &Side) -> f64 {
        if side.length().is_finite() { (self.high - self.low) / side.length() } else { 0.0 }
    }

    /// The rounded point at u in [0, 1].
    pub fn point(&self, u: f64) -> f64 {
        self.anchor + self.direction * self.stretch(u).0
    }

    /// For each of its edges, whether that is an end of the side.
    pub fn open_edges(&self, side: &Side) -> [bool; 2] {
        [self.low == 0.0, self.high == side.length()]
    }

    /// The Gauss nodes and then perhaps the two edges, with the derivative of the offset at each. An edge at an end of
    /// the side is moved just inside.
    pub fn nodes(&self, side: &Side, with_edges: bool) -> (Nodes, Vec<f64>) {
        let mut stretched: Vec<(f64, f64)> = self.table().nodes.iter().map(|&u| self.stretch(u)).collect();
        let is_near = self.is_near(side);
        if with_edges {
            let inside = |x: f64| {
                let rounding = if is_near { 0.0 } else { 4.0 * side.rounding_at(x) };
                rounding.max(2.0 * f64::EPSILON * self.high).min(1e-3 * self.high)
            };
            let [is_start, is_finish] = self.open_edges(side);
            let (first, last) = (self.stretch(0.0), self.stretch(1.0));
            stretched.push((if is_start { inside(self.anchor) } else { self.low }, first.1));
            stretched.push(match is_finish {
                true if self.high.is_infinite() => self.stretch(1.0 - FAR_EDGE.recip()),
                true => (self.high - inside(side.ends[1]), last.1),
                false => (self.high, last.1),
            });
        }
        let (offsets, slopes) = stretched.into_iter().map(|(offset, slope)| (self.direction * offset, slope)).unzip();
        (Nodes { anchor: self.anchor, offsets, is_near }, slopes)
    }

    /// How far rounding moves a node, as a share of the span; with `keeps_offsets`, if the integrand carries those.
    pub fn resolution(&self, side: &Side, keeps_offsets: bool) -> f64 {
        let (offset, slope) = self.stretch(0.5);
        let rounding = if keeps_offsets { 0.0 } else { side.rounding_at(self.anchor + self.direction * offset) };
        rounding.max(f64::EPSILON * offset) / slope
    }

    /// Its width, relative to its distance from the anchor.
    pub fn narrowness(&self) -> f64 {
        1.0 - self.low / self.high
    }

    /// The span and its like on either side, within the side: an anchor, and the least and greatest offset.
    pub fn surroundings(&self, side: &Side) -> (f64, [f64; 2]) {
        let width = self.high.min(FAR_EDGE * side.unit()).max(self.low) - self.low;
        let (first, last) = ((self.low - width).max(0.0), (self.low + 2.0 * width).min(side.length()));
        (self.anchor, if self.direction > 0.0 { [first, last] } else { [-last, -first] })
    }

    /// A point that stands for it in a message.
    pub fn place(&self, side: &Side) -> f64 {
        let offset = match self.stretch(0.5).0 {
            offset if offset < 1e-12 * side.unit() => 0.0,
            offset if offset > 1e12 * side.unit() && side.length().is_infinite() => f64::INFINITY,
            offset => offset,
        };
        self.anchor + self.direction * offset
    }

    /// The two spans that replace it, the one at an end of the side first; or nothing if it is too narrow.
    pub fn halves(&self, side: &Side) -> Option<[Self; 2]> {
        let part = |low: f64, high: f64| Self { low, high, blamed: 0, splits: self.splits + 1, ..*self };
        let factor = 2f64.powi(SHRINKING[self.blamed.min(SHRINKING.len() - 1)]);
        match self.open_edges(side) {
            [true, true] => {
                let cut = MEETING * self.high;
                let far = Self { anchor: side.ends[1], direction: -1.0, ..part(0.0, self.high - cut) };
                Some([part(0.0, cut), far])
            }
            [true, false] => {
                let cut = (self.high / factor).max(NEAREST * side.unit());
                (cut < self.high).then(|| [part(0.0, cut), part(cut, self.high)])
            }
            [false, true] => {
                let cut = (self.low * 2.0 * factor).min(FARTHEST * side.unit());
                (cut > self.low).then(|| [part(cut, self.high), part(self.low, cut)])
            }
            [false, false] => {
                let cut = self.stretch(0.5).0;
                let is_wide = self.resolution(side, self.is_near(side)) * FEWEST_ROUNDINGS < 1.0;
                is_wide.then(|| [part(self.low, cut), part(cut, self.high)])
            }
        }
    }
}
