//! What a method has to provide so that every shape can stand in front of it.
//!
//! A method maps a simply connected domain onto a disk of its own choosing, with no normalisation. It marks some
//! sites on the circle, and takes points in their charts. The shapes see nothing else of it.

use std::any::Any;
use std::sync::Arc;

use super::rim::{Charted, Rim};
use crate::geometry::map::{Jet, Point};
use crate::geometry::{BoundaryPoint, Location};
use crate::numeric::{Complex, Failure, Monitor};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    SchwarzChristoffel,
    IntegralEquation,
    ChargeSimulation,
    ConjugateFunction,
    /// The closed form for a disk, its outside, a half-plane or a strip.
    Elementary,
    Mobius,
}

impl Method {
    pub fn name(self) -> &'static str {
        match self {
            Self::SchwarzChristoffel => "schwarz-christoffel",
            Self::IntegralEquation => "integral-equation",
            Self::ChargeSimulation => "charge-simulation",
            Self::ConjugateFunction => "conjugate-function",
            Self::Elementary => "elementary",
            Self::Mobius => "mobius",
        }
    }
}

/// What the user asked of the solver.
#[derive(Clone, Default)]
pub struct Effort {
    pub tolerance: Option<f64>,
    /// The solution for a nearby domain.
    pub start: Option<Arc<dyn Uniformisation>>,
}

/// A simply connected domain, before it is solved. Its locations increase with the domain on the left; their
/// fractions are its own affair.
pub trait Mappable: Send + Sync {
    fn method(&self) -> Method;

    /// Finds a point that the user named, which may be infinite.
    fn locate(&self, point: BoundaryPoint) -> Result<Location, Failure>;

    /// Infinite at a vertex at infinity.
    fn point(&self, location: Location) -> Complex;

    /// The vertices in the user's order.
    fn listed(&self) -> Vec<Location>;

    /// Whether that order has the domain on its right.
    fn is_reversed(&self) -> bool;

    /// A point well inside; infinity for an exterior.
    fn default_center(&self) -> Complex;

    fn solve(&self, effort: &Effort, monitor: &Monitor) -> Result<Arc<dyn Uniformisation>, Failure>;

    /// For a strip with these ends. A method that crowding stops can do better by knowing them.
    fn solve_between(
        &self,
        _ends: [Location; 2],
        effort: &Effort,
        monitor: &Monitor,
    ) -> Result<Arc<dyn Uniformisation>, Failure> {
        self.solve(effort, monitor)
    }
}

/// A conformal map of the closed disk onto the domain.
pub trait Uniformisation: Any + Send + Sync {
    /// At least three sites, with every gap less than a half turn. The map is analytic on the circle between them.
    fn rim(&self) -> &Rim;

    /// The image of a settled point, with the derivatives with respect to x. At a vertex at infinity its anchor is
    /// infinite. With the pole of an exterior moved to 0, it is asked for only where |z| > 0.2.
    fn image(&self, point: Charted) -> Jet;

    /// The same image alone, for a method that can save work so.
    fn value(&self, point: Charted) -> Point {
        self.image(point).point
    }

    /// The settled preimage of a finite point; none outside the closed domain. In an exterior it too is
    /// asked for only where |z| > 0.2.
    fn preimage(&self, point: &Point) -> Result<Option<Charted>, Failure>;

    /// The preimage of a point of the boundary, with a real x that is 0 at a vertex.
    fn boundary_preimage(&self, location: Location) -> Result<Charted, Failure>;

    /// The angle inside the domain at the image of a site, in units of π; at infinity it is at most 0.
    fn angle(&self, site: usize) -> f64;

    /// The settled preimage of infinity, in an exterior.
    fn pole(&self) -> Option<Charted> {
        None
    }

    /// The preimage of an infinite number; none in a bounded domain.
    fn preimage_of_infinity(&self, _: Complex) -> Result<Option<Charted>, Failure> {
        let mut ends = (0..self.rim().gaps().len()).filter(|&site| self.angle(site) <= 0.0).map(Charted::prevertex);
        match (self.pole().or_else(|| ends.next()), ends.next()) {
            (Some(_), Some(_)) => Err(Failure::invalid("inf is ambiguous: the domain has several vertices there")
                .hint("parameters(f).prevertices lists the preimage of each vertex")),
            (only, _) => Ok(only),
        }
    }

    /// The estimated error of a value, relative to the size of the domain.
    fn accuracy(&self) -> f64;

    fn iterations(&self) -> usize;
}
