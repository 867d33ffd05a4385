//! The map of the unit disk onto a domain: its normalisation, and the choice of method.

use std::sync::Arc;

use super::center::default_center;
use super::schwarz_christoffel::{DiskMap, VertexParameters};
use super::{Mobius, MobiusMap, Signature};
use crate::geometry::map::{Map, Region};
use crate::geometry::{BOUNDARY_SLACK, BoundaryPoint, Circle, Domain, Location, Polygon, ROUNDING};
use crate::numeric::{Complex, Failure, Monitor, complex_text};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    SchwarzChristoffel,
    Mobius,
}

impl Method {
    pub fn name(self) -> &'static str {
        match self {
            Self::SchwarzChristoffel => "schwarz-christoffel",
            Self::Mobius => "mobius",
        }
    }
}

/// A problem that has been checked, and not yet solved.
#[derive(Clone)]
pub struct RiemannProblem {
    domain: Domain,
    kind: Kind,
    center: Option<Complex>,
}

#[derive(Clone)]
enum Kind {
    /// The anchor is a direction from the circle's centre.
    Disk {
        circle: Circle,
        anchor: Option<Complex>,
    },
    Polygon {
        polygon: Polygon,
        anchor: Option<Location>,
    },
}

pub struct RiemannMap {
    pub map: Arc<dyn Map>,
    pub center: Complex,
    pub method: Method,
    pub iterations: usize,
    /// For a polygon.
    pub vertices: Option<Vec<VertexParameters>>,
}

impl RiemannProblem {
    pub fn new(domain: Domain) -> Result<Self, Failure> {
        let kind = match (domain.as_disk(), domain.as_polygon()) {
            (Some(&circle), _) => Kind::Disk { circle, anchor: None },
            (_, Some(polygon)) => Kind::Polygon { polygon: polygon.clone(), anchor: None },
            _ => {
                let message = format!("only polygons and disks can be mapped, but this domain {}", domain.difficulty());
                return Err(Failure::invalid(message));
            }
        };
        Ok(Self { domain, kind, center: None })
    }

    /// Makes 0 go to this point.
    pub fn centered(self, center: Complex) -> Result<Self, Failure> {
        let on_boundary = self.domain.nearest(center).1 <= (ROUNDING * center).l1_norm();
        if on_boundary || !self.domain.contains(center, 0.0) {
            let place = if on_boundary { "on the boundary of" } else { "outside" };
            let message = format!("the center {} is {place} the domain, but it must be inside", complex_text(center));
            return Err(Failure::invalid(message).hint("leave out `center` to have one chosen"));
        }
        Ok(Self { center: Some(center), ..self })
    }

    /// Makes 1 go to this point. Without an anchor, the derivative at 0 is positive.
    pub fn anchored(mut self, point: BoundaryPoint) -> Result<Self, Failure> {
        match &mut self.kind {
            Kind::Disk { circle, anchor } => *anchor = Some(direction_on(circle, point)?),
            Kind::Polygon { polygon, anchor } => *anchor = Some(polygon.locate(point)?),
        }
        Ok(self)
    }

    pub fn method(&self) -> Method {
        match self.kind {
            Kind::Disk { .. } => Method::Mobius,
            Kind::Polygon { .. } => Method::SchwarzChristoffel,
        }
    }

    pub fn signature(&self) -> Signature {
        let mobius = match &self.kind {
            Kind::Disk { circle, anchor } => Some(self.onto_disk(circle, *anchor)),
            Kind::Polygon { .. } => None,
        };
        Signature { source: Region::Domain(Circle::unit().into()), target: Region::Domain(self.domain.clone()), mobius }
    }

    pub fn solve(&self, monitor: &Monitor) -> Result<RiemannMap, Failure> {
        let method = self.method();
        match &self.kind {
            Kind::Disk { circle, anchor } => {
                let Signature { source, target, .. } = self.signature();
                let map = Arc::new(MobiusMap { mobius: self.onto_disk(circle, *anchor), source, target });
                Ok(RiemannMap {
                    map,
                    center: self.center.unwrap_or(circle.center()),
                    method,
                    iterations: 0,
                    vertices: None,
                })
            }
            Kind::Polygon { polygon, anchor } => {
                let center = self.center.unwrap_or_else(|| default_center(polygon));
                let map = DiskMap::new(polygon, center, *anchor, monitor)?;
                let (iterations, vertices) = (map.iterations(), Some(map.vertex_parameters()));
                Ok(RiemannMap { map: Arc::new(map), center, method, iterations, vertices })
            }
        }
    }

    /// c + r (u z + p)/(1 + p̄ u z), where p is the centre on the scale of the unit disk, and u turns.
    fn onto_disk(&self, circle: &Circle, anchor: Option<Complex>) -> Mobius {
        let center = self.center.unwrap_or(circle.center());
        let p = (center - circle.center()).unscale(circle.radius());
        let turn = anchor.map_or(Complex::ONE, |q| (q - p) / (1.0 - p.conj() * q));
        let coefficients = [turn * circle.radius(), p * circle.radius(), p.conj() * turn, Complex::ONE];
        Mobius::between([Complex::ZERO, circle.center()], coefficients, vec![[Complex::ZERO, center]])
    }
}

/// The direction of a point of a circle from its centre.
pub fn direction_on(circle: &Circle, point: BoundaryPoint) -> Result<Complex, Failure> {
    let BoundaryPoint::At(z) = point else {
        return Err(Failure::invalid("a disk has no vertices").hint("give a number on its boundary"));
    };
    let radial = z - circle.center();
    let slack = (2.0 * BOUNDARY_SLACK * circle.radius()).max(ROUNDING * circle.center().l1_norm());
    if radial == Complex::ZERO || (radial.norm() - circle.radius()).abs() > slack {
        return Err(Failure::invalid(format!("the point {} is not on the boundary of the disk", complex_text(z))));
    }
    Ok(radial.unscale(radial.norm()))
}
