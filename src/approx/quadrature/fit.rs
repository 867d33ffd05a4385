//! The polynomial through a panel's samples, and the evidence against it.
//!
//! Its error is measured by its last Legendre coefficients, which is generous where the integrand is smooth and about
//! right where it is not. It must also explain its witnesses: the samples at the panel's edges, and those that the
//! panel's ancestors took inside it. So nothing that one sample has seen is lost by splitting.

use super::piece::Zone;
use super::rule::{GAUSS, Values};
use super::stretch::Stretch;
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

pub(super) struct Fit {
    /// The integrand times the derivative of the offset, at each node.
    pub values: Values,
    /// ∫|f|.
    pub magnitude: f64,
    /// The size of the last few coefficients.
    pub tail: f64,
    /// The size of the few before those.
    before: f64,
    variation: f64,
    /// How far the rounding of a node may move its value.
    blur: f64,
}

impl Fit {
    pub fn new(mut values: Values, stretch: Stretch, zone: &Zone, is_near: bool) -> Self {
        let magnitude: f64 = values.iter().zip(&GAUSS.weights).map(|(value, weight)| value.l1_norm() * weight).sum();
        let (mut tail, mut before) = if magnitude == 0.0 { (0.0, 0.0) } else { GAUSS.tails(&values) };
        let variation: f64 = values.windows(2).map(|pair| (pair[1] - pair[0]).l1_norm()).sum();
        let resolution = stretch.resolution(zone, is_near);
        let blur = resolution * variation;
        // Unlike rounding within the formula, that of the nodes is known and can be undone.
        if stretch.is_even() && (4.0 * f64::EPSILON * magnitude..blur).contains(&tail) && resolution < LARGEST_SHIFT {
            values = GAUSS.unshifted(&values, &stretch.shifts(zone, is_near));
            (tail, before) = GAUSS.tails(&values);
        }
        Self { values, magnitude, tail, before, variation, blur }
    }

    pub fn is_rough(&self) -> bool {
        self.tail > ROUGH * self.magnitude
    }

    /// Whether the coefficients have levelled off at a size that rounding the argument explains.
    pub fn is_noise(&self, stretch: Stretch, zone: &Zone, is_near: bool) -> bool {
        // A function that ignores offsets is a staircase near the anchor, and no smoother for being sampled finely.
        let is_staircase = is_near
            && stretch.is_even()
            && stretch.low > f64::EPSILON * zone.anchor.abs()
            && (!self.is_rough() || stretch.high - stretch.low > 1e-6 * stretch.low)
            && self.tail <= stretch.resolution(zone, false) * self.variation;
        self.before < LEVEL * self.tail && (is_staircase || (self.tail <= self.blur && !self.is_rough()))
    }

    /// Whether some sample stands far above those on both sides of it.
    pub fn has_foot(&self) -> bool {
        self.values.map(|value| value.l1_norm()).windows(5).any(|five| five[2] > STEEP * five[0].max(five[4]))
    }

    /// The most that the integral may be out, judged by how far the polynomial misses a witness or an edge. Of
    /// `witnesses` only the worst is kept.
    pub fn cross_examine(
        &self,
        witnesses: &mut Vec<Witness>,
        edges: impl Iterator<Item = Witness>,
        stretch: Stretch,
    ) -> f64 {
        let cost = |(offset, sample): Witness| {
            let u = if offset == stretch.high { 1.0 } else { stretch.position(offset) };
            let miss = (sample * stretch.slope(offset) - GAUSS.interpolate(&self.values, u)).l1_norm();
            if miss.is_finite() { (miss - 4.0 * self.blur).max(0.0) * GAUSS.gap(u) } else { 0.0 }
        };
        let worst = witnesses.iter().map(|&witness| (cost(witness), witness)).max_by(|a, b| a.0.total_cmp(&b.0));
        *witnesses = worst.iter().map(|&(_, witness)| witness).collect();
        edges.map(cost).fold(worst.map_or(0.0, |(cost, _)| cost), f64::max)
    }
}
