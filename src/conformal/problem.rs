//! The choice of method, and what the problems of all shapes have in common.

use std::sync::Arc;

use super::Signature;
use super::elementary::Elementary;
use super::regions::{Coastal, Curved, Features};
use super::solution::Solution;
use super::uniformisation::{Effort, Mappable, Method, Uniformisation};
use crate::geometry::map::Map;
use crate::geometry::{Domain, Outer, ROUNDING};
use crate::numeric::scaled::Scaled;
use crate::numeric::{Complex, Failure, Monitor, complex_text};

/// The method for a domain.
fn mappable(domain: &Domain) -> Option<Arc<dyn Mappable>> {
    if let Some(polygon) = domain.as_polygon() {
        return Some(Arc::new(polygon.clone()));
    }
    if let Some(polygon) = domain.as_unbounded_polygon() {
        return Some(Arc::new(polygon.clone()));
    }
    if let Some(surround) = domain.as_surround() {
        return Some(Arc::new(surround));
    }
    if let (Some(coast), []) = (domain.coast(), domain.holes()) {
        return Some(Arc::new(Coastal::of(coast)?));
    }
    match Elementary::of(domain) {
        Some(elementary) => Some(Arc::new(elementary)),
        None => Some(Arc::new(Curved::of(domain)?)),
    }
}

/// The map of a shape onto a domain, checked and not yet solved.
pub trait Problem {
    fn method(&self) -> Method;

    /// A rectangle is unnamed here, as its height has yet to be found.
    fn signature(&self) -> Signature;

    fn solve_with(&self, effort: &Effort, monitor: &Monitor) -> Result<SolvedMap, Failure>;
}

pub struct SolvedMap {
    pub map: Arc<dyn Map>,
    pub method: Method,
    pub iterations: usize,
    /// The image of the middle of the shape, where that is part of the normalisation.
    pub center: Option<Complex>,
    /// For a polygon.
    pub vertices: Option<Vec<VertexParameters>>,
    /// For a rectangle.
    pub corners: Option<[Complex; 4]>,
    /// A start for the map of a nearby domain.
    pub seed: Option<Arc<dyn Uniformisation>>,
    pub features: Features,
}

/// What the solver found for one vertex, as the user listed it.
pub struct VertexParameters {
    pub prevertex: Complex,
    /// In units of π.
    pub angle: f64,
    /// On a circle, the arc that goes to the side from this vertex to the next in the list.
    pub gap: Option<Scaled>,
}

/// A domain with a method that can map it.
#[derive(Clone)]
pub struct Posed {
    pub(super) domain: Domain,
    pub(super) mappable: Arc<dyn Mappable>,
}

impl Posed {
    pub fn new(domain: Domain) -> Result<Self, Failure> {
        let Some(mappable) = mappable(&domain) else {
            return Err(Failure::invalid("this needs a domain with one boundary curve, but the domain has holes")
                .hint("a domain with holes maps onto disk, annulus, rectangle, circles, and the shapes with slits"));
        };
        Ok(Self { domain, mappable })
    }

    /// The same domain with the method of this name, if that can map it.
    pub fn preferring(self, name: &str) -> Self {
        match Curved::of(&self.domain).filter(|curved| curved.method().name() == name) {
            Some(curved) => Self { mappable: Arc::new(curved), ..self },
            None => self,
        }
    }

    pub fn method(&self) -> Method {
        self.mappable.method()
    }

    pub fn is_exterior(&self) -> bool {
        matches!(self.domain.outer(), Outer::Plane)
    }

    pub(super) fn is_polygon(&self) -> bool {
        self.mappable.method() == Method::SchwarzChristoffel
    }

    /// Refuses a centre that is not inside.
    pub fn check_center(&self, center: Complex) -> Result<(), Failure> {
        let place = match center.is_infinite() {
            true if self.is_exterior() => return Ok(()),
            true if self.domain.contains(center, 0.0) => "on the boundary of",
            false if self.domain.nearest(center).1 <= (ROUNDING * center).l1_norm() => "on the boundary of",
            false if self.domain.contains(center, 0.0) => return Ok(()),
            _ => "outside",
        };
        let message = format!("the center {} is {place} the domain, but it must be inside", complex_text(center));
        Err(Failure::invalid(message).hint("leave out `center` to have one chosen"))
    }

    pub(super) fn solve(&self, effort: &Effort, monitor: &Monitor) -> Result<Solution, Failure> {
        self.mappable.solve(effort, monitor).map(Solution::new)
    }

    /// The site of each vertex of a polygon, in the user's order.
    pub(super) fn vertex_sites(&self, solution: &Solution) -> Result<Option<Vec<usize>>, Failure> {
        if !self.is_polygon() {
            return Ok(None);
        }
        let site = |location| Ok(solution.map.boundary_preimage(location)?.site);
        self.mappable.listed().into_iter().map(site).collect::<Result<_, _>>().map(Some)
    }
}
