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
//!
//! The map of an exterior has its pole at the centre of the disk, and so the further factor (1 + x²)⁻².

use std::f64::consts::PI;
use std::ops::Range;
use std::sync::Arc;

use super::far::{Far, Multipoles};
use crate::geometry::triangulation::Triangulation;
use crate::numeric::Complex;
use crate::numeric::kernels::polygon::{log_chord_sum, scaled_half_cotangents};
use crate::numeric::scaled::{LINEAR_EXPONENT, Logarithm, Scaled};

/// Down to this exponent a gap is a double with room to spare, and those that underflow do not matter beside it.
const PLAIN_EXPONENT: i64 = -900;

/// With fewer sources than this, it is quicker to take them all one by one.
const FEWEST_FOR_MULTIPOLES: usize = 200;

/// The source of an end that opens out is up to three times as strong as that of any finite vertex.
const CAUTION_AT_INFINITY: f64 = 0.75;

/// What the derivative needs of the polygon: its angles and directions.
pub struct Corners {
    /// The inner angle at each site, in units of π.
    pub alphas: Vec<f64>,
    /// α − 1, found separately, as either may be tiny. A site where it is not zero is a source.
    pub betas: Vec<f64>,
    /// The direction of the side that leaves each site.
    pub directions: Vec<Complex>,
    /// The site of each source.
    pub sources: Vec<usize>,
    /// The exponents of the sources, twice round.
    weights: Vec<f64>,
    /// For each site, the number of sources up to and including it.
    pub ranks: Vec<usize>,
    pub is_exterior: bool,
    /// The share of their usual reach at which series and panels are used.
    pub caution: f64,
}

impl Corners {
    pub fn new(mesh: &Triangulation) -> Self {
        let (count, vertices) = (mesh.sites.len(), &mesh.vertex_sites);
        let (mut alphas, mut betas) = (vec![1.0; count], vec![0.0; count]);
        let mut directions = vec![Complex::ONE; count];
        for (k, (&site, corner)) in vertices.iter().zip(&mesh.corners).enumerate() {
            (alphas[site], betas[site]) = (corner.alpha, corner.beta);
            directions[site..vertices.get(k + 1).copied().unwrap_or(count)].fill(corner.direction);
        }
        let weights = betas.iter().copied().filter(|&beta| beta != 0.0).collect::<Vec<_>>().repeat(2);
        let running_count = |rank: &mut usize, &beta: &f64| {
            *rank += usize::from(beta != 0.0);
            Some(*rank)
        };
        let ranks = betas.iter().scan(0, running_count).collect();
        let sources = (0..count).filter(|&site| betas[site] != 0.0).collect();
        let caution = if alphas.iter().any(|&alpha| alpha < 0.0) { CAUTION_AT_INFINITY } else { 1.0 };
        Self { alphas, betas, directions, sources, weights, ranks, caution, is_exterior: mesh.is_exterior }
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
    multipoles: Option<Multipoles>,
}

/// The values of s for which a view is wanted.
#[derive(Clone, Copy)]
pub enum Window {
    /// A piece of the real line round 0.
    Interval([f64; 2]),
    /// The reach of a series in t = (s − centre)/scale.
    Series { centre: Complex, scale: f64 },
}

impl Window {
    pub const CORNER: Self = Self::Series { centre: Complex::ZERO, scale: 1.0 };

    pub fn holds_site(self) -> bool {
        !matches!(self, Self::Series { centre, .. } if centre != Complex::ZERO)
    }
}

/// The other sources in the chart of one prevertex.
pub struct View<'a> {
    pub alpha: f64,
    pub beta: f64,
    pub unit: Scaled,
    /// Known only if the window holds the prevertex.
    pub gain: Scaled,
    /// Those that are near to the window, anticlockwise from the prevertex. The largest ratios are at both ends.
    pub ratios: Vec<f64>,
    pub weights: Vec<f64>,
    pub far: Option<Far<'a>>,
    /// In an exterior, the ratio i · unit of the pole. It and its conjugate have the exponent `POLE_WEIGHT`.
    pub pole: Option<Complex>,
}

pub const POLE_WEIGHT: f64 = -2.0;

impl Layout {
    pub fn new(corners: Arc<Corners>, gaps: Vec<Scaled>) -> Self {
        if corners.sources.len() < FEWEST_FOR_MULTIPOLES || !gaps.iter().all(|gap| gap.mantissa() > 0.0) {
            return Self::direct(corners, gaps);
        }
        let (multipoles, direct) =
            rayon::join(|| Multipoles::new(corners.clone(), &gaps), || Self::direct(corners.clone(), gaps.clone()));
        Self { multipoles: Some(multipoles), ..direct }
    }

    /// A layout in which no source is far, so that a view costs O(sources).
    pub fn direct(corners: Arc<Corners>, gaps: Vec<Scaled>) -> Self {
        let count = gaps.len();
        let source = corners.sources.first().copied().unwrap_or(0);
        let (mut ahead, mut behind) = (gaps.clone(), gaps.clone());
        for step in 0..count {
            let (site, next) = ((source + step) % count, (source + step + 1) % count);
            behind[next] = if corners.is_source(site) { gaps[site] } else { behind[site] + gaps[site] };
            let (site, next) = ((source + count - step - 1) % count, (source + count - step) % count);
            ahead[site] = if corners.is_source(next) { gaps[site] } else { ahead[next] + gaps[site] };
        }
        let spans = corners.sources.iter().map(|&site| ahead[site]).collect::<Vec<_>>().repeat(2);
        let plain_spans = spans.iter().map(|span| span.value()).collect();
        Self { corners, gaps, ahead, behind, spans, plain_spans, multipoles: None }
    }

    /// The gaps before and after a prevertex.
    pub fn gaps_beside(&self, site: usize) -> [Scaled; 2] {
        [self.gaps[site.checked_sub(1).unwrap_or(self.gaps.len() - 1)], self.gaps[site]]
    }

    /// The distance, in its own chart, from a prevertex to the nearest other, or for caution a little less.
    pub fn unit(&self, site: usize) -> Scaled {
        let [before, after] = self.gaps_beside(site);
        (if before < after { before } else { after }).times(0.5).tan().times(self.corners.caution)
    }

    /// The ratios of the sources that come next after a prevertex, and last before it.
    pub fn nearest_ratios(&self, site: usize, unit: Scaled) -> [f64; 2] {
        [self.ahead[site], -self.behind[site]].map(|arc| (unit / arc.times(0.5).tan()).value())
    }

    pub fn view(&self, site: usize, window: Window) -> View<'_> {
        let (corners, unit) = (&*self.corners, self.unit(site));
        let (runs, far) = self.runs(site, unit, window);
        let count = runs.iter().map(|run| run.sources.len()).sum();
        let mut weights = Vec::with_capacity(count);
        runs.iter().for_each(|run| weights.extend_from_slice(&corners.weights[run.sources.clone()]));
        let (mut strength, ratios) = if unit.exponent() > PLAIN_EXPONENT {
            let mut arcs = Vec::with_capacity(count);
            runs.iter().for_each(|run| run.add_signed_arcs(&mut arcs, &self.plain_spans, Scaled::value));
            let strength = if window.holds_site() { log_chord_sum(&arcs, &weights) } else { Logarithm::default() };
            scaled_half_cotangents(&mut arcs, unit.value());
            (strength, arcs)
        } else {
            let mut arcs = Vec::with_capacity(count);
            runs.iter().for_each(|run| run.add_signed_arcs(&mut arcs, &self.spans, |arc| arc));
            deep_view(&arcs, &weights, unit)
        };
        let (alpha, beta) = (corners.alphas[site], corners.betas[site]);
        far.iter().for_each(|far| far.add_strength(&mut strength));
        strength.add_term(beta, unit.times(2.0));
        let gain = if window.holds_site() { strength.exp() * unit.times(2.0) } else { f64::NAN.into() };
        let pole = corners.is_exterior.then(|| Complex::I * unit.value());
        View { alpha, beta, unit, gain, ratios, weights, far, pole }
    }

    /// The other sources that are near to a window, anticlockwise from the site, and the rest.
    fn runs(&self, site: usize, unit: Scaled, window: Window) -> (Vec<Run>, Option<Far<'_>>) {
        let (sites, first) = (&self.corners.sources, self.corners.ranks[site]);
        let all = first..first + sites.len() - usize::from(self.corners.is_source(site));
        let parted = self.multipoles.as_ref().and_then(|tree| Some((tree.arcs(), tree.around(site, unit, window)?)));
        let Some((arcs, (near, far))) = parted else {
            let run =
                (!all.is_empty()).then_some(Run { sources: all, ahead: self.ahead[site], behind: self.behind[site] });
            return (run.into_iter().collect(), None);
        };
        let twice_round =
            [0, sites.len()].into_iter().flat_map(|lap| near.iter().map(move |run| run.start + lap..run.end + lap));
        let others =
            twice_round.map(|run| run.start.max(all.start)..run.end.min(all.end)).filter(|run| !run.is_empty());
        let run = |sources: Range<usize>| {
            let [start, finish] =
                [sources.start, sources.end - 1].map(|k| sites[k.checked_sub(sites.len()).unwrap_or(k)]);
            Run { sources, ahead: arcs.arc(site, start), behind: arcs.arc(finish, site) }
        };
        (others.map(run).collect(), Some(far))
    }
}

/// Consecutive sources, numbered twice round, with the arcs from a site to the first and from the last to the site.
struct Run {
    sources: Range<usize>,
    ahead: Scaled,
    behind: Scaled,
}

impl Run {
    /// Appends the arc to each, the short way round, as the kind of number that `spans` holds.
    fn add_signed_arcs<T>(&self, arcs: &mut Vec<T>, spans: &[T], convert: impl Fn(Scaled) -> T)
    where
        T: Copy + PartialOrd + std::ops::Add<Output = T> + std::ops::Neg<Output = T>,
    {
        let (spans, half_turn) = (&spans[self.sources.start..self.sources.end - 1], convert(PI.into()));
        let (mut arc, mut reached, start) = (convert(self.ahead), 0, arcs.len());
        arcs.resize(start + self.sources.len(), arc);
        let arcs = &mut arcs[start..];
        while reached < arcs.len() && arc <= half_turn {
            arcs[reached] = arc;
            arc = spans.get(reached).map_or(arc, |&span| arc + span);
            reached += 1;
        }
        let mut arc = convert(self.behind);
        for k in (reached..arcs.len()).rev() {
            arcs[k] = -arc;
            arc = spans.get(k.wrapping_sub(1)).map_or(arc, |&span| arc + span);
        }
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
