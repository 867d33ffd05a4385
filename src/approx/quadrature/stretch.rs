//! Where a panel's nodes lie, and how far rounding moves them.

use super::piece::Zone;
use super::rule::GAUSS;
use super::values::{NODES, Row, Values};
use crate::numeric::Complex;
use crate::numeric::kernels::{exponential, vectorised};

/// A panel whose ends differ by this factor or more has its nodes evenly spread in the logarithm of the offset.
pub(super) const LOGARITHMIC_RATIO: f64 = 8.0;
/// A panel of fewer doubles than this cannot tell its nodes apart.
pub(super) const FEWEST_DOUBLES: f64 = 128.0;
/// The vector exponential goes no further than this.
const LARGEST_GROWTH: f64 = 700.0;

/// The map from [0, 1] onto the offsets of a panel.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stretch {
    pub low: f64,
    pub high: f64,
    /// log(high/low), if the map is exponential.
    growth: Option<f64>,
}

impl Stretch {
    #[inline]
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
        let mut nodes = [0.0; NODES];
        self.place_nodes(&mut nodes);
        nodes
    }

    #[inline(always)]
    fn place_nodes(self, offsets: &mut Row) {
        let nodes = &GAUSS.nodes;
        match self.growth {
            None => vectorised(
                #[inline(always)]
                move || {
                    for j in 0..NODES {
                        offsets[j] = self.low + (self.high - self.low) * nodes[j];
                    }
                },
            ),
            Some(growth) if growth < LARGEST_GROWTH => vectorised(
                #[inline(always)]
                move || {
                    for j in 0..NODES {
                        offsets[j] = self.low * exponential(growth * nodes[j]);
                    }
                },
            ),
            Some(_) => *offsets = nodes.map(|u| self.offset(u)),
        }
    }

    /// Loads the samples at the nodes, times the derivative of the offset.
    #[inline(always)]
    pub fn load(self, values: &mut Values, offsets: &[f64], samples: &[Complex]) {
        let (offsets, width) = (&offsets[..NODES], self.high - self.low);
        match self.growth {
            None => values.load(samples, move |_| width),
            Some(growth) => values.load(samples, move |j| growth * offsets[j]),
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
        offsets.extend_from_slice(&[0.0; NODES]);
        offsets.last_chunk_mut().into_iter().for_each(|nodes| self.place_nodes(nodes));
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
        let (width, mut shifts) = (self.high - self.low, GAUSS.nodes);
        // Adding an offset to zero rounds nothing.
        let origin = if is_near { 0.0 } else { zone.anchor };
        vectorised(
            #[inline(always)]
            || {
                for shift in &mut shifts {
                    let along = width * *shift;
                    let last_rounding = excess(origin, zone.direction * (self.low + along));
                    *shift = (excess(self.low, along) + zone.direction * last_rounding) / width;
                }
            },
        );
        shifts
    }

    /// The rounding error of a node, as a share of the panel.
    pub fn resolution(self, zone: &Zone, is_near: bool) -> f64 {
        let size = if is_near { self.high } else { zone.point(self.high).abs().max(zone.point(self.low).abs()) };
        f64::EPSILON * size / (self.high - self.low)
    }
}

/// The rounded sum less the true sum (Knuth's two-sum).
#[inline(always)]
fn excess(a: f64, b: f64) -> f64 {
    let sum = a + b;
    let b_rounded = sum - a;
    ((sum - b_rounded) - a) + (b_rounded - b)
}
