//! Where a panel's nodes lie, and how far rounding moves them.

use super::piece::Zone;
use super::rule::{GAUSS, NODES};

/// A panel whose ends differ by more than this factor has its nodes evenly spread in the logarithm of the offset.
pub(super) const LOGARITHMIC_RATIO: f64 = 8.0;
/// A panel of fewer doubles than this cannot tell its nodes apart.
pub(super) const FEWEST_DOUBLES: f64 = 128.0;

/// The map from [0, 1] onto the offsets of a panel.
#[derive(Clone, Copy)]
pub(super) struct Stretch {
    pub low: f64,
    pub high: f64,
    /// log(high/low), if the map is exponential.
    growth: Option<f64>,
}

impl Stretch {
    pub fn new(low: f64, high: f64) -> Self {
        Self { low, high, growth: (low > 0.0 && high > LOGARITHMIC_RATIO * low).then(|| (high / low).ln()) }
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

    /// The nodes and then the two edges. The edge at the anchor is moved just inside, where it sees a thin layer.
    pub fn push_offsets(self, zone: &Zone, is_near: bool, offsets: &mut Vec<f64>) {
        offsets.extend(GAUSS.nodes.map(|u| self.offset(u)));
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
    pub fn shifts(self, zone: &Zone, is_near: bool) -> [f64; NODES] {
        let width = self.high - self.low;
        GAUSS.nodes.map(|u| {
            let last_rounding = if is_near { 0.0 } else { excess(zone.anchor, zone.direction * self.offset(u)) };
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
