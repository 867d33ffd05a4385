//! The factors of the derivative that are far from a window, by multipole series (after Banjai and Trefethen, "A
//! multipole method for Schwarz–Christoffel mapping of polygons with thousands of sides", 2003).
//!
//! The series are in the plane of the disk. In the chart of prevertex k, with x = unit · s,
//!
//! ```text
//! z − z_k = 2i z_k unit · s/(1 − ix),      1 − ratio_j · s = (1 − ix) (z − z_j)/(z_k − z_j).
//! ```

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::SITES_IN_A_LIGHT_TASK;
use super::patch::REACH;
use super::view::{Corners, Window};
use crate::conformal::arcs::Arcs;
use crate::numeric::Complex;
use crate::numeric::kernels::polygon::add_log_squares;
use crate::numeric::multipole::{Field, Plan, Points, Surroundings};
use crate::numeric::scaled::{Logarithm, Scaled};

/// A window that reaches further than this towards x = −i covers most of the disk, and nothing is far from it.
const MOST_BEND: f64 = 0.6;

pub struct Multipoles {
    circle: Circle,
    field: Field,
}

/// The sources, as points of the plane.
struct Circle {
    corners: Arc<Corners>,
    arcs: Arcs,
    /// exp(iθ/2) for each site.
    roots: Vec<Complex>,
}

impl Circle {
    fn chord(&self, from: usize, to: usize) -> Scaled<Complex> {
        let length = self.arcs.signed_arc(from.min(to), from.max(to)).times(0.5).sin().abs();
        length.times(self.roots[from] * self.roots[to] * Complex::new(0.0, if from < to { 2.0 } else { -2.0 }))
    }
}

impl Points for Circle {
    fn count(&self) -> usize {
        self.corners.sources.len()
    }

    fn between(&self, from: usize, to: usize) -> Scaled<Complex> {
        self.chord(self.corners.sources[from], self.corners.sources[to])
    }

    fn middle(&self, run: Range<usize>) -> usize {
        let [first, last] = [run.start, run.end - 1].map(|source| self.corners.sources[source]);
        let (site, _) = self.arcs.walk(first, true, last - first, self.arcs.arc(first, last).times(0.5));
        self.corners.ranks[site]
    }
}

impl Multipoles {
    pub fn new(corners: Arc<Corners>, gaps: &[Scaled]) -> Self {
        let arcs = Arcs::new(gaps);
        let sites = (0..gaps.len()).into_par_iter().with_min_len(SITES_IN_A_LIGHT_TASK);
        let roots = sites.map(|site| Complex::cis(0.5 * arcs.angle(site))).collect();
        let strengths: Vec<Complex> = corners.sources.iter().map(|&site| corners.betas[site].into()).collect();
        let circle = Circle { corners, arcs, roots };
        Self { field: Field::new(Arc::new(Plan::new(&circle)), &strengths), circle }
    }

    pub fn arcs(&self) -> &Arcs {
        &self.circle.arcs
    }

    /// The runs of sources that are near to a window in the chart of a site, and the rest, if there is any.
    pub fn around(&self, site: usize, unit: Scaled, window: Window) -> Option<(Vec<Range<usize>>, Far<'_>)> {
        let (circle, plain_unit) = (&self.circle, unit.value());
        let (disc, stretch, bend) = match window {
            Window::Interval(ends) => {
                let [start, finish] = ends.map(|s| place(s, plain_unit));
                ((0.5 * (start + finish), 0.5 * (finish - start).norm_sqr().sqrt()), Complex::ZERO, Complex::ZERO)
            }
            Window::Series { centre, scale } => {
                let factor = (1.0 - Complex::I * plain_unit * centre).inv();
                let (stretch, bend) = (scale * factor * factor, Complex::I * plain_unit * scale * factor);
                if REACH * bend.norm() > MOST_BEND {
                    return None;
                }
                ((centre * factor, REACH * stretch.norm() / (1.0 - REACH * bend.norm())), stretch, bend)
            }
        };
        let to = |source: usize| circle.chord(site, circle.corners.sources[source]);
        let frame = unit.times(2.0 * Complex::I * circle.roots[site] * circle.roots[site]);
        let own = circle.corners.ranks[site].saturating_sub(1);
        let (near, surroundings) = self.field.around(own, to, frame, disc);
        let at_site = if window.holds_site() { surroundings.logarithms::<1>(|_| Complex::ZERO)[0] } else { f64::NAN };
        let (charge, includes_site) = (surroundings.charge(), !near.iter().any(|run| run.contains(&own)));
        Some((near, Far { surroundings, unit: plain_unit, charge, includes_site, at_site, stretch, bend }))
    }
}

/// s/(1 − ix) for a real s.
#[inline(always)]
fn place(s: f64, unit: f64) -> Complex {
    let x = unit * s;
    Complex::new(1.0, x) * (s / (1.0 + x * x))
}

/// The product ∏ (1 − ratio · s)^β over the far sources.
pub struct Far<'a> {
    surroundings: Surroundings<'a>,
    unit: f64,
    /// The sum of their exponents.
    charge: f64,
    /// Whether the chart's own prevertex, if it is a source, is among them. Its factor is s^β.
    pub includes_site: bool,
    at_site: f64,
    /// In the window of a series, the place moves by stretch · t/(1 − bend · t).
    stretch: Complex,
    bend: Complex,
}

impl Far<'_> {
    /// Adds Σ β ln|z_k − z_j|.
    pub fn add_strength(&self, strength: &mut Logarithm) {
        let level = self.surroundings.level();
        strength.binary += level.binary;
        strength.rest += level.rest + self.at_site;
    }

    /// Adds the logarithm of the product's modulus, at points of an interval.
    pub fn add_logarithms<const N: usize>(&self, sums: &mut [f64; N], points: &[f64; N]) {
        let logarithms = self.surroundings.logarithms::<N>(
            #[inline(always)]
            |k| place(points[k], self.unit),
        );
        sums.iter_mut().zip(logarithms).for_each(|(sum, logarithm)| *sum += logarithm - self.at_site);
        add_log_squares(sums, points, self.unit, 0.5 * self.charge);
    }

    /// The sums Σ β p^(n + 1), where the product is a constant times ∏ (1 − p t)^β in the window of a series.
    pub fn power_sums<const N: usize>(&self) -> [Complex; N] {
        let mut power = Complex::from(self.charge);
        self.surroundings.cauchy_series(self.stretch, self.bend).map(|term| {
            power *= self.bend;
            power - term
        })
    }
}

#[cfg(test)]
mod tests;
