//! The polynomial through a panel's samples, and the evidence against it.
//!
//! Its error is measured by its last Legendre coefficients, which is generous where the integrand is smooth and about
//! right where it is not. It must also explain its witnesses: the samples at the panel's edges, and those that the
//! panel's ancestors took inside it. So nothing that one sample has seen is lost by splitting.

use super::piece::Zone;
use super::rule::{Digest, GAUSS};
use super::stretch::Stretch;
use super::values::{HALF, Measures, Values};
use crate::numeric::Complex;

/// A sample this many times larger than those around it may be the foot of a peak, however small it is.
pub(super) const STEEP: f64 = 1e3;
/// Coefficients above this share of the values say only that the integrand is not resolved.
const ROUGH: f64 = 1e-3;
/// Coefficients that fall by less than this factor have levelled off.
const LEVEL: f64 = 4.0;
/// Nodes that have moved by more than this share of the panel cannot be moved back to first order.
const LARGEST_SHIFT: f64 = 2e-4;

/// A sample that is no node: an offset, and the integrand there.
pub(super) type Witness = (f64, Complex);

pub(super) struct Fit<'a> {
    /// The integrand times the derivative of the offset, at each node.
    values: &'a Values,
    /// ∫f and ∫|f|.
    pub sum: Complex,
    pub magnitude: f64,
    pub digest: Digest,
    /// Whether some sample stands far above those on both sides of it.
    pub has_foot: bool,
    variation: f64,
    /// How far the rounding of a node may move its value.
    blur: f64,
}

impl<'a> Fit<'a> {
    #[inline(always)]
    pub fn new(values: &'a mut Values, stretch: Stretch, zone: &Zone, is_near: bool) -> Self {
        let Measures { mut sum, magnitude, variation, stands_out: has_foot } = values.measures(&GAUSS.weights, STEEP);
        if magnitude == 0.0 {
            return Self {
                values,
                sum,
                magnitude,
                digest: Digest::default(),
                has_foot: false,
                variation: 0.0,
                blur: 0.0,
            };
        }
        let mut digest = GAUSS.digest(values);
        let resolution = stretch.resolution(zone, is_near);
        let blur = resolution * variation;
        // Unlike rounding within the formula, that of the nodes is known and can be undone.
        let is_blurred = (4.0 * f64::EPSILON * magnitude..blur).contains(&digest.tail);
        if stretch.is_even() && is_blurred && resolution < LARGEST_SHIFT {
            GAUSS.unshift(values, &stretch.shifts(zone, is_near));
            (sum, digest) = (values.measures(&GAUSS.weights, STEEP).sum, GAUSS.digest(values));
        }
        Self { values, sum, magnitude, digest, has_foot, variation, blur }
    }

    pub fn is_rough(&self) -> bool {
        self.digest.tail > ROUGH * self.magnitude
    }

    /// Whether the coefficients have levelled off at a size that rounding the argument explains.
    pub fn is_noise(&self, stretch: Stretch, zone: &Zone, is_near: bool) -> bool {
        let Digest { tail, before, .. } = self.digest;
        // A function that ignores offsets is a staircase near the anchor, and no smoother for being sampled finely.
        // But the edge of a window that is too narrow for a break is meant.
        let first_step = if zone.is_fine { 8.0 } else { 1.0 } * f64::EPSILON * zone.anchor.abs();
        let is_staircase = is_near
            && stretch.is_even()
            && stretch.low > first_step
            && (!self.is_rough() || stretch.high - stretch.low > 1e-6 * stretch.low)
            && tail <= stretch.resolution(zone, false) * self.variation;
        before < LEVEL * tail && (is_staircase || (tail <= self.blur && !self.is_rough()))
    }

    /// The most that the integral may be out, if the polynomial misses a value in a gap of this width between nodes.
    fn cost(&self, miss: Complex, gap: f64) -> f64 {
        let excess = miss.l1_norm() - 4.0 * self.blur;
        if excess > 0.0 && excess.is_finite() { excess * gap } else { 0.0 }
    }

    /// The cost of missing a witness.
    #[inline(never)]
    pub fn surprise(&self, (offset, sample): Witness, stretch: Stretch) -> f64 {
        let u = stretch.position(offset);
        self.cost(sample * stretch.slope(offset) - GAUSS.interpolate(self.values, u), GAUSS.gap(u))
    }

    /// The cost of missing the sample at one edge, which at an anchor lies just inside.
    #[inline(always)]
    pub fn edge_surprise(&self, side: usize, (offset, sample): Witness, stretch: Stretch) -> f64 {
        let is_inside = side == 0 && stretch.low == 0.0 && offset > 2.0 * f64::EPSILON * stretch.high;
        if is_inside && self.variation * offset > f64::EPSILON * self.magnitude * stretch.high {
            return self.surprise((offset, sample), stretch);
        }
        self.cost(sample * stretch.slope(offset) - self.digest.edges[side], GAUSS.nodes[0])
    }

    /// For one half of a panel whose values are `whole`, and whose offsets grow 1/`share` times as fast: the node of the
    /// whole that costs most to miss, with that cost.
    pub fn worst_of_whole(&self, whole: &Values, side: usize, share: f64) -> (f64, usize) {
        let (expected, gaps) = GAUSS.at_parents_nodes(self.values, side);
        let misses = whole.misses(side * HALF, share, &expected, self.values.level());
        let mut worst = (0.0, side * HALF);
        for (k, (miss, gap)) in misses.iter().zip(gaps).enumerate() {
            let cost = (miss - 4.0 * self.blur) * gap;
            if cost > worst.0 && cost < f64::INFINITY {
                worst = (cost, side * HALF + k);
            }
        }
        worst
    }
}
