//! The Cauchy integral F(z) = ∫ f(t)/(t − z) dt/(2πi) along a curve, at any distance from it.
//!
//! The curve is cut into Gauss panels on which both it and f are polynomials (`resolve`). Those far from z are summed
//! by multipole series, and the others with their singularity subtracted (`panel`).

mod cuts;
mod panel;
mod resolve;

use std::f64::consts::TAU;
use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::Curve;
use crate::approx::{Landmark, Switch};
use crate::numeric::multipole::{Field, Plan, Points};
use crate::numeric::scaled::Scaled;
use crate::numeric::{Complex, Estimate, Failure, Monitor, complex_text};
use panel::{NODES, Panel, Tally};

/// An error above this share of ∫|f| leaves no digit that can be trusted.
const NO_DIGIT: f64 = 1e-2;
/// So many of the worst panels count towards the error at each point; the others count everywhere alike.
const MOST_FLAWS: usize = 32;
/// Points are shared among the threads this many at a time.
const BATCH: usize = 256;

/// The function f.
pub trait Density {
    /// The values at `anchor + offset`, without rounding that sum.
    fn values(&mut self, anchor: Complex, offsets: &[Complex]) -> Result<Vec<Complex>, Failure>;

    /// See [`crate::approx::Sampler::switches`].
    fn switches(&mut self, points: &[Complex]) -> Result<Vec<Vec<Switch>>, Failure>;

    /// The narrow peaks and fronts that it is known to have along a smooth path, whose parameter runs from 0 to 1.
    fn peaks(&mut self, path: &dyn Fn(f64) -> Complex) -> Result<Vec<Landmark>, Failure>;
}

/// The point `anchor + offset`, unrounded.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spot {
    pub anchor: Complex,
    pub offset: Complex,
}

impl Spot {
    fn to(self, other: Self) -> Complex {
        (other.anchor - self.anchor) + (other.offset - self.offset)
    }

    fn rounded(self) -> Complex {
        self.anchor + self.offset
    }
}

pub struct CauchyIntegral {
    /// In the order of the curve.
    panels: Vec<Panel>,
    field: Field,
    is_closed: bool,
    /// The mean of |f| along the curve.
    pub scale: f64,
    /// The mean error of f relative to that, and the place where most of it arises.
    pub accuracy: (f64, Complex),
    /// The panels that miss the tolerance by most.
    flaws: Vec<usize>,
}

impl CauchyIntegral {
    /// Fails if f is NaN, is not integrable, or cannot be resolved to any digit.
    pub fn new(density: &mut dyn Density, curve: &Curve, tolerance: f64, monitor: &Monitor) -> Result<Self, Failure> {
        let _task = monitor.begin("resolving a Cauchy integral");
        let mut panels = resolve::panels(density, curve, tolerance, monitor)?;
        let (mass, error) = panels.iter().fold((0.0, 0.0), |(mass, error), panel| {
            (mass + panel.size() * panel.length(), error + panel.error * panel.length())
        });
        let scale = mass / panels.iter().map(Panel::length).sum::<f64>();
        let mut flaws: Vec<usize> = (0..panels.len()).collect();
        let lost = |k: &usize| panels[*k].error * panels[*k].length();
        flaws.sort_by(|a, b| lost(b).total_cmp(&lost(a)));
        let accuracy = (if error == 0.0 { 0.0 } else { error / mass } + f64::EPSILON, panels[flaws[0]].place());
        if accuracy.0.is_nan() || accuracy.0 > NO_DIGIT {
            return Err(Failure::no_convergence(format!(
                "the integral does not converge near {}",
                complex_text(accuracy.1)
            ))
            .hint(
                "the function may be singular on the curve, but must be integrable there and not oscillate without end",
            ));
        }
        flaws.retain(|&k| panels[k].error > tolerance * scale.max(panels[k].size()));
        flaws.truncate(MOST_FLAWS);
        panel::join(&mut panels, curve.is_closed(), scale);
        let strengths: Vec<Complex> = panels.iter().flat_map(Panel::strengths).collect();
        let field = Field::new(Arc::new(Plan::new(&Nodes(&panels))), &strengths);
        Ok(Self { panels, field, is_closed: curve.is_closed(), scale, accuracy, flaws })
    }

    /// F or F' at each point. On the curve it is the principal value. The error is that of F, from the places where f
    /// is not resolved.
    pub fn values(
        &self,
        points: &[Spot],
        is_derivative: bool,
        monitor: &Monitor,
    ) -> Result<Vec<Estimate<Complex>>, Failure> {
        let batch = |points: &[Spot]| {
            monitor.check()?;
            Ok(points.iter().map(|&z| Estimate { value: self.value(z, is_derivative), error: self.doubt(z) }).collect())
        };
        if points.len() <= BATCH {
            return batch(points);
        }
        Ok(points.par_chunks(BATCH).map(batch).collect::<Result<Vec<Vec<_>>, Failure>>()?.concat())
    }

    fn value(&self, z: Spot, is_derivative: bool) -> Complex {
        if !z.rounded().is_finite() {
            return if z.rounded().is_infinite() { Complex::ZERO } else { f64::NAN.into() };
        }
        let nodes = Nodes(&self.panels);
        let (far, near) = self.field.cauchy_sum(|node| nodes.spot(node).to(z), is_derivative);
        let near = || near.iter().map(|run| run.start / NODES);
        // Both panels at a joint must agree that z is there.
        let is_free_end = |k: usize, end: usize| !self.is_closed && k == [0, self.panels.len() - 1][end];
        let joints = near().flat_map(|k| (0..2).filter(move |&end| !is_free_end(k, end)).map(move |end| (k, end)));
        let hits = joints.filter_map(|(k, end)| self.panels[k].joint_at(end, z));
        let z = hits.min_by(|a, b| a.to(z).l1_norm().total_cmp(&b.to(z).l1_norm())).unwrap_or(z);
        let mut tally = Tally::default();
        near().for_each(|k| self.panels[k].add(z, is_derivative, &mut tally));
        tally.value(self.scale).map_or(f64::INFINITY.into(), |near| (near - far) * Complex::new(0.0, -1.0 / TAU))
    }

    fn doubt(&self, z: Spot) -> f64 {
        let share = |panel: &Panel| (panel.length() / panel.joints[0].to(z).norm()).min(1.0);
        self.flaws.iter().map(|&k| self.panels[k].error * share(&self.panels[k]) / TAU).sum()
    }
}

/// The nodes of all the panels. Each panel is one leaf of the tree.
struct Nodes<'a>(&'a [Panel]);

impl Nodes<'_> {
    fn spot(&self, node: usize) -> Spot {
        self.0[node / NODES].node(node % NODES)
    }
}

impl Points for Nodes<'_> {
    fn count(&self) -> usize {
        NODES * self.0.len()
    }

    fn between(&self, from: usize, to: usize) -> Scaled<Complex> {
        let [(first, j), (second, k)] = [from, to].map(|node| (&self.0[node / NODES], node % NODES));
        (first.joints[0].to(second.joints[0]) + (second.local(k) - first.local(j))).into()
    }

    fn middle(&self, run: Range<usize>) -> usize {
        run.start + run.len() / NODES / 2 * NODES
    }
}
