//! The inside or the outside of any one curve, for the shapes that stand in front of a map of the disk.

use std::f64::consts::FRAC_PI_2;
use std::sync::Arc;

use super::channel::Channel;
use super::prepared::Prepared;
use super::walls::{landmarks, shortened, span};
use super::{Canonical, DEFAULT_TOLERANCE, RegionProblem, slit_maps};
use crate::boundary::{Boundary, Correspondence, Mesh, Values};
use crate::conformal::center::well_inside;
use crate::conformal::rim::{Charted, Rim};
use crate::conformal::uniformisation::{Effort, Mappable, Method, Uniformisation};
use crate::geometry::map::{Derivatives, Jet, Map, Point, Region};
use crate::geometry::{BoundaryPoint, Curve, Domain, Location, Outer};
use crate::numeric::{Complex, Failure, Monitor};

/// Curves are flattened to this share of their size in the search for a centre.
const FLATNESS: f64 = 1e-4;
/// Crowding is measured over arcs of this share of the domain's size, which leaves out that at corners.
const CROWDED_ARC: f64 = 0.2;
/// A channel's solution stands unchallenged if it is within this factor of the tolerance.
const GOOD_ENOUGH: f64 = 10.0;

#[derive(Clone)]
pub struct Curved {
    curve: Curve,
    domain: Domain,
}

/// The map onto the disk. Its sites are 1, i, −1 and −i.
struct Disk {
    curved: Curved,
    rim: Rim,
    mesh: Mesh,
    values: Vec<Values>,
    /// From the domain, and back.
    maps: [Arc<dyn Map>; 2],
    accuracy: f64,
    iterations: usize,
}

/// The centroid if that is well inside, else a point that is far from the boundary. Infinity for an exterior.
pub fn default_center(domain: &Domain, monitor: &Monitor) -> Result<Complex, Failure> {
    match domain.outer() {
        Outer::Plane => return Ok(f64::INFINITY.into()),
        Outer::Strip([wall, _]) => {
            return default_center(&shortened(domain, span(wall, &landmarks(domain, &[])), 1.0)?.0, monitor);
        }
        Outer::Curve(_) => {}
        _ => {
            let Prepared { domain, front, .. } = Prepared::new(domain, &[], monitor)?;
            let center = default_center(&domain, monitor)?;
            let back = front.map(|front| front.inverse().evaluate(&[center.into()], monitor)).transpose()?;
            return Ok(back.and_then(|jets| jets[0]).map_or(center, |jet| jet.point.value()));
        }
    }
    let curves: Vec<Curve> = domain.curves().cloned().collect();
    let mesh =
        Mesh::coarsest(Boundary::new(&curves, true, domain.size(), &[])?, &[], monitor)?.faithful(1e-15, monitor)?;
    let (origin, unit) = (mesh.boundary.rings[0].start, mesh.boundary.unit);
    let moments = mesh.moments(&mesh.sampled(origin, |vector| vector), 0..mesh.banks.len());
    let rings: Vec<Vec<Complex>> = curves.iter().map(|curve| curve.flattened(FLATNESS * curve.size())).collect();
    // A slit is crossed twice, and so is a wall like any other.
    let both_banks = |(curve, ring): (&Curve, Vec<Complex>)| match curve.is_closed() {
        true => ring,
        false => ring.iter().chain(ring.iter().rev()).copied().collect(),
    };
    let rings: Vec<Vec<Complex>> = curves.iter().zip(rings).map(both_banks).collect();
    let clearance = |z: Complex| if domain.contains(z, 0.0) { domain.nearest(z).1 } else { 0.0 };
    Ok(well_inside(
        &rings.iter().map(Vec::as_slice).collect::<Vec<_>>(),
        origin + moments.centroid * unit,
        moments.area * unit / domain.perimeter() * unit,
        clearance,
    ))
}

impl Curved {
    pub fn of(domain: &Domain) -> Option<Self> {
        match (domain.outer(), domain.holes()) {
            (Outer::Curve(curve), []) | (Outer::Plane, [curve]) => {
                Some(Self { curve: curve.clone(), domain: domain.clone() })
            }
            _ => None,
        }
    }

    pub(super) fn of_curve(curve: &Curve, is_exterior: bool) -> Result<Self, Failure> {
        let domain = if is_exterior { Domain::exterior(vec![curve.clone()], false) } else { Domain::inside(curve) }?;
        Ok(Self { curve: curve.clone(), domain })
    }

    fn is_exterior(&self) -> bool {
        self.domain.outer_curve().is_none()
    }

    /// A point of an open curve is taken on its left bank. Side 1 is side 0 run backwards.
    fn location(&self, t: f64) -> Location {
        match self.is_reversed() && t > 0.0 {
            true => Location { side: 1, fraction: -t },
            false => Location { side: 0, fraction: t },
        }
    }

    pub(super) fn parameter(&self, location: Location) -> f64 {
        location.fraction.abs()
    }
}

impl Mappable for Curved {
    fn method(&self) -> Method {
        Method::IntegralEquation
    }

    fn locate(&self, point: BoundaryPoint) -> Result<Location, Failure> {
        self.curve.parameter_of(point).map(|t| self.location(t))
    }

    fn point(&self, location: Location) -> Complex {
        self.curve.point(self.parameter(location))
    }

    /// A curve with no corner has its start.
    fn listed(&self) -> Vec<Location> {
        let corners = (1..).map_while(|k| self.locate(BoundaryPoint::Vertex(k)).ok());
        Some(corners.collect::<Vec<_>>()).filter(|all| !all.is_empty()).unwrap_or_else(|| vec![self.location(0.0)])
    }

    fn is_reversed(&self) -> bool {
        self.curve.is_closed() && self.curve.is_clockwise() != self.is_exterior()
    }

    fn default_center(&self) -> Complex {
        default_center(&self.domain, &Monitor::default()).unwrap_or(f64::NAN.into())
    }

    /// By way of a rectangle if the domain is long, unless the disk does better.
    fn solve_between(
        &self,
        ends: [Location; 2],
        effort: &Effort,
        monitor: &Monitor,
    ) -> Result<Arc<dyn Uniformisation>, Failure> {
        let ends = ends.map(|end| self.parameter(end));
        let channel = Channel::new(Box::new(self.clone()), (&self.domain, &self.curve), ends, effort, monitor);
        monitor.check()?;
        let Ok(Some(channel)) = channel else { return self.solve(effort, monitor) };
        if channel.accuracy() <= GOOD_ENOUGH * effort.tolerance.unwrap_or(DEFAULT_TOLERANCE) {
            return Ok(Arc::new(channel));
        }
        let disk = self.solve(effort, monitor).ok().filter(|disk| disk.accuracy() < channel.accuracy());
        monitor.check()?;
        Ok(disk.unwrap_or_else(|| Arc::new(channel)))
    }

    fn solve(&self, effort: &Effort, monitor: &Monitor) -> Result<Arc<dyn Uniformisation>, Failure> {
        let problem = RegionProblem::new(self.domain.clone(), Canonical::Disk { center: None })?;
        let task = problem.task(effort.tolerance, monitor)?.0;
        let (meshed, image, _) = slit_maps::image(&task, monitor)?;
        let (mesh, iterations) = (meshed.solver.mesh, meshed.solver.steps);
        let map = Correspondence::new(&mesh, &image, [Region::Domain(self.domain.clone()), Region::Sphere]);
        let accuracy = (image.error * map.crowding(CROWDED_ARC)).min(1.0);
        let (rim, maps) = (Rim::new(&[FRAC_PI_2.into(); 4]), [Arc::new(map.clone()) as _, map.inverse()]);
        Ok(Arc::new(Disk { curved: self.clone(), rim, mesh, values: image.values, maps, accuracy, iterations }))
    }
}

impl Disk {
    /// In the chart of a site, w = site · (1 + ix)/(1 − ix).
    fn charted(&self, w: Complex) -> Charted {
        let site = (w.arg() / FRAC_PI_2).round().rem_euclid(4.0) as usize;
        let turned = w * Complex::I.powi(-(site as i32));
        self.rim.settle(Charted { site, x: (Complex::I * (1.0 - turned) / (1.0 + turned)).into() }.closed())
    }

    fn evaluate(&self, way: usize, point: Point) -> Option<Jet> {
        self.maps[way].evaluate(&[point], &Monitor::default()).ok()?[0]
    }
}

impl Uniformisation for Disk {
    fn rim(&self) -> &Rim {
        &self.rim
    }

    fn image(&self, point: Charted) -> Jet {
        let (x, site) = (point.x.value(), Complex::I.powi(point.site as i32));
        let below = 1.0 - Complex::I * x;
        let chart =
            Derivatives::of_mobius((2.0 * Complex::I * site / (below * below)).into(), (Complex::I / below).into());
        let lost = Jet { point: Complex::from(f64::NAN).into(), derivatives: chart };
        let jet = self.evaluate(1, (site * (1.0 + Complex::I * x) / below).into()).unwrap_or(lost);
        Jet { derivatives: chart.then(&jet.derivatives), ..jet }
    }

    fn preimage(&self, point: &Point) -> Result<Option<Charted>, Failure> {
        Ok(self.evaluate(0, *point).map(|jet| self.charted(jet.point.value())))
    }

    fn boundary_preimage(&self, location: Location) -> Result<Charted, Failure> {
        let piece = self.curved.curve.place(self.curved.parameter(location)).0;
        let point = self.charted(self.mesh.value_at(&self.values, 0, Some(piece), self.curved.point(location)).0);
        Ok(Charted { x: point.x.re().into(), ..point })
    }

    fn angle(&self, _: usize) -> f64 {
        1.0
    }

    fn pole(&self) -> Option<Charted> {
        self.curved.is_exterior().then(|| self.charted(Complex::ZERO))
    }

    fn accuracy(&self) -> f64 {
        self.accuracy
    }

    fn iterations(&self) -> usize {
        self.iterations
    }
}
