//! Where a panel's nodes lie, and how far rounding moves them.

use std::sync::LazyLock;

use super::piece::Zone;
use super::rule::GAUSS;
use super::values::{NODES, Row, Values};
use crate::numeric::Complex;

/// A panel whose ends differ by this factor or more has its nodes evenly spread in the logarithm of the offset.
pub(super) const LOGARITHMIC_RATIO: f64 = 8.0;
/// A panel of fewer doubles than this cannot tell its nodes apart.
pub(super) const FEWEST_DOUBLES: f64 = 128.0;

/// The nodes of the commonest panel in the logarithm, from 1 to that ratio.
static COMMONEST: LazyLock<Row> = LazyLock::new(|| GAUSS.nodes.map(|u| Stretch::new(1.0, LOGARITHMIC_RATIO).offset(u)));

/// The map from [0, 1] onto the offsets of a panel.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stretch {
    pub low: f64,
    pub high: f64,
    /// log(high/low), if the map is exponential.
    growth: Option<f64>,
}

impl Stretch {
    pub fn new(low: f64, high: f64) -> Self {
        Self { low, high, growth: (low > 0.0 && high >= LOGARITHMIC_RATIO * low).then(|| (high / low).ln()) }
    }

    pub fn is_even(self) -> bool {
        self.growth.is_none()
    }

    pub fn offset(self, u: f64) -> f64 {
        self.growth.map_or(self.low + (self.high - self.low) * u, |growth| self.low * (growth * u).exp())
    }

    pub fn position(self, offset: f64) -> f64 {
        self.growth.map_or((offset - self.low) / (self.high - self.low), |growth| (offset / self.low).ln() / growth)
    }

    pub fn slope(self, offset: f64) -> f64 {
        self.growth.map_or(self.high - self.low, |growth| growth * offset)
    }

    pub fn nodes(self) -> Row {
        let nodes = &GAUSS.nodes;
        match self.growth {
            None => std::array::from_fn(|j| self.low + (self.high - self.low) * nodes[j]),
            Some(_) if self.high == LOGARITHMIC_RATIO * self.low => COMMONEST.map(|node| self.low * node),
            Some(_) => std::array::from_fn(|j| self.offset(nodes[j])),
        }
    }

    /// The samples at the nodes, times the derivative of the offset.
    #[inline(always)]
    pub fn values(self, offsets: &[f64], samples: &[Complex]) -> Values {
        let (offsets, samples) = (&offsets[..NODES], &samples[..NODES]);
        match self.growth {
            None => Values::new(|j| samples[j] * (self.high - self.low)),
            Some(growth) => Values::new(|j| samples[j] * (growth * offsets[j])),
        }
    }

    /// If this is the lower or the upper half of `whole`, with the same kind of map: which, and the ratio of the slopes.
    pub fn half_of(self, whole: Self) -> Option<(usize, f64)> {
        let side = usize::from(self.high == whole.high);
        let is_half = self.is_even() == whole.is_even() && [self.high, self.low][side] == whole.offset(0.5);
        let rate = |stretch: Self| stretch.growth.unwrap_or(stretch.high - stretch.low);
        is_half.then(|| (side, rate(self) / rate(whole)))
    }

    /// The nodes and then the two edges. The edge at the anchor is moved just inside, where it sees a thin layer.
    pub fn push_offsets(self, zone: &Zone, is_near: bool, offsets: &mut Vec<f64>) {
        offsets.extend_from_slice(&self.nodes());
        let size = match zone.anchor.abs() {
            0.0 => self.high,
            // With offsets it can lie well within the anchor's own rounding, where the true edge of a window may be.
            anchor if is_near => self.high.min(anchor * 1e-9),
            anchor => self.high.max(anchor * FEWEST_DOUBLES / 2.0),
        };
        let inside = (f64::EPSILON * size).min(self.high / 2.0);
        offsets.extend([if self.low == 0.0 { inside } else { self.low }, self.high]);
    }

    /// How far rounding has moved each node, as a share of the panel.
    pub fn shifts(self, zone: &Zone, is_near: bool) -> Row {
        let (width, nodes) = (self.high - self.low, &GAUSS.nodes);
        std::array::from_fn(|j| {
            let (u, offset) = (nodes[j], self.low + width * nodes[j]);
            let last_rounding = if is_near { 0.0 } else { excess(zone.anchor, zone.direction * offset) };
            (excess(self.low, width * u) + zone.direction * last_rounding) / width
        })
    }

    /// The rounding error of a node, as a share of the panel.
    pub fn resolution(self, zone: &Zone, is_near: bool) -> f64 {
        let size = if is_near { self.high } else { zone.point(self.high).abs().max(zone.point(self.low).abs()) };
        f64::EPSILON * size / (self.high - self.low)
    }
}

/// The rounded sum less the true sum (Knuth's two-sum).
fn excess(a: f64, b: f64) -> f64 {
    let sum = a + b;
    let b_rounded = sum - a;
    ((sum - b_rounded) - a) + (b_rounded - b)
}
