//! The Schwarz–Christoffel derivative as seen from one prevertex.
//!
//! The chart of prevertex k is x = tan((θ − θ_k)/2), a Möbius map of the disk onto the upper half-plane that takes
//! the prevertex to 0. Measured in a unit that puts the nearest other prevertex at distance 1, as s = x/unit,
//!
//! ```text
//! dw/ds = gain · s^β_k · ∏ (1 − ratio_j · s)^β_j,
//! ```
//!
//! times the direction of side k. The ratios are real and at most 1, however crowded the circle is. Distances
//! between prevertices are always sums of gaps, the short way round, and never differences of angles.

use std::f64::consts::PI;
use std::sync::Arc;

use crate::geometry::triangulation::Triangulation;
use crate::numeric::Complex;
use crate::numeric::kernels::{log_chord_sum, scaled_half_cotangents};
use crate::numeric::scaled::{LINEAR_EXPONENT, Logarithm, Scaled};

/// Down to this exponent a gap is a double with room to spare, and those that underflow do not matter beside it.
const PLAIN_EXPONENT: i64 = -900;

/// What the derivative needs of the polygon: its angles and directions.
pub struct Corners {
    /// The inner angle at each site, in units of π.
    pub alphas: Vec<f64>,
    /// α − 1, found separately, as either may be tiny. A site where it is not zero is a source.
    pub betas: Vec<f64>,
    /// The direction of the side that leaves each site.
    pub directions: Vec<Complex>,
    /// The exponents of the sources, twice round.
    weights: Vec<f64>,
    /// For each site, the number of sources up to and including it.
    ranks: Vec<usize>,
}

impl Corners {
    pub fn new(mesh: &Triangulation) -> Self {
        let (count, vertices) = (mesh.sites.len(), &mesh.vertex_sites);
        let (mut alphas, mut betas) = (vec![1.0; count], vec![0.0; count]);
        let mut directions = vec![Complex::ONE; count];
        for (k, &site) in vertices.iter().enumerate() {
            let [before, after] = [k + vertices.len() - 1, k + 1].map(|k| mesh.sites[vertices[k % vertices.len()]]);
            let opening = mesh.sites[site].opening(after, before);
            let (angle, turn) = (opening.im.abs().atan2(opening.re) / PI, opening.im.abs().atan2(-opening.re) / PI);
            (alphas[site], betas[site]) = if opening.im > 0.0 { (angle, -turn) } else { (2.0 - angle, turn) };
            let side = mesh.sites[site].to(after);
            directions[site..vertices.get(k + 1).copied().unwrap_or(count)].fill(side.unscale(side.norm()));
        }
        let weights = betas.iter().copied().filter(|&beta| beta != 0.0).collect::<Vec<_>>().repeat(2);
        let running_count = |rank: &mut usize, &beta: &f64| {
            *rank += usize::from(beta != 0.0);
            Some(*rank)
        };
        let ranks = betas.iter().scan(0, running_count).collect();
        Self { alphas, betas, directions, weights, ranks }
    }

    fn is_source(&self, site: usize) -> bool {
        self.betas[site] != 0.0
    }
}

/// The sources, placed on the circle by a set of gaps.
pub struct Layout {
    pub corners: Arc<Corners>,
    /// Gap k is the arc from prevertex k to the next.
    pub gaps: Vec<Scaled>,
    /// The arc from each site to the next source, and from the last source to each site.
    ahead: Vec<Scaled>,
    behind: Vec<Scaled>,
    /// The arc from each source to the next, twice round.
    spans: Vec<Scaled>,
    plain_spans: Vec<f64>,
}

/// The other sources in the chart of one prevertex, anticlockwise from it. The largest ratios are at both ends.
pub struct View<'a> {
    pub alpha: f64,
    pub beta: f64,
    pub unit: Scaled,
    pub gain: Scaled,
    pub ratios: Vec<f64>,
    pub weights: &'a [f64],
}

impl Layout {
    pub fn new(corners: Arc<Corners>, gaps: Vec<Scaled>) -> Self {
        let count = gaps.len();
        let source = (0..count).find(|&site| corners.is_source(site)).unwrap_or(0);
        let (mut ahead, mut behind) = (gaps.clone(), gaps.clone());
        for step in 0..count {
            let (site, next) = ((source + step) % count, (source + step + 1) % count);
            behind[next] = if corners.is_source(site) { gaps[site] } else { behind[site] + gaps[site] };
            let (site, next) = ((source + count - step - 1) % count, (source + count - step) % count);
            ahead[site] = if corners.is_source(next) { gaps[site] } else { ahead[next] + gaps[site] };
        }
        let spans = (0..count).filter(|&k| corners.is_source(k)).map(|k| ahead[k]).collect::<Vec<_>>().repeat(2);
        let plain_spans = spans.iter().map(|span| span.value()).collect();
        Self { corners, gaps, ahead, behind, spans, plain_spans }
    }

    /// The gaps before and after a prevertex.
    pub fn gaps_beside(&self, site: usize) -> [Scaled; 2] {
        [self.gaps[site.checked_sub(1).unwrap_or(self.gaps.len() - 1)], self.gaps[site]]
    }

    /// The distance, in its own chart, from a prevertex to the nearest other.
    pub fn unit(&self, site: usize) -> Scaled {
        let [before, after] = self.gaps_beside(site);
        (if before < after { before } else { after }).times(0.5).tan()
    }

    /// Costs O(sources).
    pub fn view(&self, site: usize) -> View<'_> {
        let corners = &*self.corners;
        let (first, others) = (corners.ranks[site], corners.weights.len() / 2 - usize::from(corners.is_source(site)));
        let (unit, weights) = (self.unit(site), &corners.weights[first..first + others]);
        let (mut strength, ratios) = if unit.exponent() > PLAIN_EXPONENT {
            let [ahead, behind] = [self.ahead[site].value(), self.behind[site].value()];
            let mut arcs = signed_arcs(ahead, behind, &self.plain_spans[first..first + others - 1], PI);
            let strength = log_chord_sum(&arcs, weights);
            scaled_half_cotangents(&mut arcs, unit.value());
            (strength, arcs)
        } else {
            let arcs =
                signed_arcs(self.ahead[site], self.behind[site], &self.spans[first..first + others - 1], PI.into());
            deep_view(&arcs, weights, unit)
        };
        let (alpha, beta) = (corners.alphas[site], corners.betas[site]);
        strength.add_term(beta, unit.times(2.0));
        View { alpha, beta, unit, gain: strength.exp() * unit.times(2.0), ratios, weights }
    }
}

/// The sum of the chords' logarithms and the ratios, for arcs that doubles cannot hold. Each is magnified by its own
/// power of two, to a size at which it still equals its chord.
fn deep_view(arcs: &[Scaled], weights: &[f64], unit: Scaled) -> (Logarithm, Vec<f64>) {
    let shift = |arc: &Scaled| (arc.exponent() - LINEAR_EXPONENT).min(0);
    let mut values: Vec<f64> =
        arcs.iter().map(|arc| Scaled::new(arc.mantissa(), arc.exponent() - shift(arc)).value()).collect();
    let mut strength = log_chord_sum(&values, weights);
    scaled_half_cotangents(&mut values, unit.mantissa());
    for ((value, arc), &weight) in values.iter_mut().zip(arcs).zip(weights) {
        strength.add_power_of_two(weight, shift(arc));
        let exponent = unit.exponent() - shift(arc);
        *value = if exponent > PLAIN_EXPONENT { Scaled::new(*value, exponent).value() } else { 0.0 };
    }
    (strength, values)
}

/// The arcs to a run of points that are `spans` apart, the first `ahead` of here and the last `behind`.
fn signed_arcs<T>(ahead: T, behind: T, spans: &[T], half_turn: T) -> Vec<T>
where
    T: Copy + PartialOrd + std::ops::Add<Output = T> + std::ops::Neg<Output = T>,
{
    let mut arcs = vec![ahead; spans.len() + 1];
    let (mut arc, mut reached) = (ahead, 0);
    while reached < arcs.len() && arc <= half_turn {
        arcs[reached] = arc;
        arc = spans.get(reached).map_or(arc, |&span| arc + span);
        reached += 1;
    }
    let mut arc = behind;
    for k in (reached..arcs.len()).rev() {
        arcs[k] = -arc;
        arc = spans.get(k.wrapping_sub(1)).map_or(arc, |&span| arc + span);
    }
    arcs
}
