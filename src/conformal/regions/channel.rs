//! A long curved channel, solved as the image of a rectangle that runs along it. On the disk it would be crowded.

use std::sync::Arc;

use super::{Canonical, RegionProblem};
use crate::conformal::rectangle::Rectangle;
use crate::conformal::rim::{Charted, Rim};
use crate::conformal::uniformisation::{Effort, Mappable, Uniformisation};
use crate::conformal::{Problem, SolvedMap};
use crate::geometry::map::{Jet, Map, Point};
use crate::geometry::{BoundaryPoint, Curve, Domain, Location};
use crate::numeric::{Complex, Failure, Monitor};

/// A domain is long if the square of its perimeter is this many times its area, as for a 4:1 rectangle.
const LONG: f64 = 25.0;

/// A corner of the rectangle lies this many times area/perimeter to each side of an end. The map is singular there,
/// so it is not a round number, nor the end itself.
const BESIDE: f64 = 0.618;

pub struct Channel {
    boundary: Box<dyn Mappable>,
    rectangle: Rectangle,
    /// From the rectangle, and back.
    maps: [Arc<dyn Map>; 2],
    iterations: usize,
}

impl Channel {
    /// The channel between two parameters of a domain's curve. None if the domain is not long, or has a slit.
    pub fn new(
        boundary: Box<dyn Mappable>,
        (domain, curve): (&Domain, &Curve),
        ends: [f64; 2],
        effort: &Effort,
        monitor: &Monitor,
    ) -> Result<Option<Self>, Failure> {
        let half_width = domain.area() / domain.perimeter();
        if domain.perimeter() < LONG * half_width || !RegionProblem::takes_corners(domain) {
            return Ok(None);
        }
        let apart = (ends[1] - ends[0]).abs();
        let [[a, b], [c, d]] = ends.map(|t| {
            let step = (BESIDE * half_width / curve.derivative(t, 1).norm()).min(0.2 * apart.min(1.0 - apart));
            [t - step, t + step].map(|t| BoundaryPoint::At(curve.point(t.rem_euclid(1.0))))
        });
        let problem = RegionProblem::new(domain.clone(), Canonical::Rectangle { corners: [a, b, c, d] })?;
        let SolvedMap { map, corners, iterations, .. } = problem.solve_with(effort, monitor)?;
        Ok(corners.map(|[a, b, c, d]| {
            let rectangle = Rectangle::new(if d.im > 0.0 { [a, b, c, d] } else { [a, d, c, b] });
            Self { boundary, rectangle, maps: [map.clone(), map.inverse()], iterations }
        }))
    }

    fn evaluate(&self, way: usize, point: Point) -> Result<Option<Jet>, Failure> {
        Ok(self.maps[way].evaluate(&[point], &Monitor::default())?[0])
    }
}

impl Uniformisation for Channel {
    fn rim(&self) -> &Rim {
        self.rectangle.rim()
    }

    fn image(&self, point: Charted) -> Jet {
        let inner = self.rectangle.image(point);
        match self.evaluate(0, inner.point) {
            Ok(Some(outer)) => Jet { derivatives: inner.derivatives.then(&outer.derivatives), ..outer },
            _ => Jet { point: Complex::from(f64::NAN).into(), ..inner },
        }
    }

    fn preimage(&self, point: &Point) -> Result<Option<Charted>, Failure> {
        self.evaluate(1, *point)?.map_or(Ok(None), |jet| self.rectangle.preimage(&jet.point))
    }

    fn boundary_preimage(&self, location: Location) -> Result<Charted, Failure> {
        let lost = || Failure::no_convergence("a point of the boundary was not found on the rectangle");
        let found = self.preimage(&self.boundary.point(location).into())?.ok_or_else(lost)?;
        Ok(Charted { x: found.x.re().into(), ..found })
    }

    fn angle(&self, _: usize) -> f64 {
        1.0
    }

    /// An error along the rectangle is relative to its length, but that of a strip may be relative to its width.
    fn accuracy(&self) -> f64 {
        let aspect = self.rectangle.aspect();
        self.maps[0].accuracy().max(self.maps[1].accuracy() * aspect).min(1.0)
    }

    fn iterations(&self) -> usize {
        self.iterations
    }
}
