//! The map of a canonical domain onto a region: the checks of its normalisation, and the choice of method.

use std::sync::Arc;

use super::chain::Chain;
use super::curved::{Curved, default_center};
use super::polygons::MOST_VERTICES;
use super::prepared::Prepared;
use super::ruled::Ruled;
use super::{Anchor, DEFAULT_TOLERANCE, Found, Goal, Task, slit_maps};
use crate::boundary::{Mark, Sources};
use crate::conformal::{Effort, Method, Posed, Problem, Signature, SolvedMap};
use crate::geometry::map::Region;
use crate::geometry::{BoundaryPoint, Circle, Curve, Domain, Outer, ROUNDING};
use crate::numeric::{Complex, Estimate, Failure, Monitor, complex_text};

/// A family of domains, with the points of the region that fix the map. A centre that is missing is chosen.
#[derive(Clone)]
pub enum Canonical {
    Disk {
        center: Option<Complex>,
    },
    Outside,
    Annulus,
    Circles {
        center: Option<Complex>,
    },
    /// One angle for all the curves, or one for each.
    Straight {
        angles: Vec<f64>,
        pole: Complex,
    },
    Spiral {
        angles: Vec<f64>,
        center: Option<Complex>,
        pole: Complex,
    },
    Rectangle {
        corners: [BoundaryPoint; 4],
    },
}

#[derive(Clone)]
pub struct RegionProblem {
    domain: Domain,
    canonical: Canonical,
    anchor: Option<Anchor>,
    method: Method,
    nodes: Option<usize>,
}

impl RegionProblem {
    pub fn new(domain: Domain, canonical: Canonical) -> Result<Self, Failure> {
        if domain.is_touching() {
            let apart = domain.without_holes().with_holes(domain.holes().to_vec(), false);
            apart.map_err(|failure| failure.hint("a domain whose boundaries touch has no such map"))?;
        }
        let mut problem = Self { domain, canonical, anchor: None, method: Method::IntegralEquation, nodes: None };
        problem.check()?;
        if let Canonical::Annulus = problem.canonical {
            let start = problem.domain.curves().nth(problem.rim()).filter(|_| !problem.has_walls());
            problem.anchor = Some(match start {
                Some(curve) => Anchor { z: curve.ends()[0], piece: Some(0) },
                None => Anchor { z: problem.domain.without_holes().nearest(Complex::ZERO).0, piece: None },
            });
        }
        Ok(problem)
    }

    /// Makes 1 go to a point of the curve that becomes the unit circle.
    pub fn anchored(self, point: BoundaryPoint) -> Result<Self, Failure> {
        let anchor = match self.domain.curves().nth(self.rim()).filter(|_| !self.has_walls()) {
            Some(curve) => {
                curve.parameter_of(point).map(|t| Anchor { z: curve.point(t), piece: Some(curve.place(t).0) })
            }
            None => {
                let outer = Posed::new(self.domain.without_holes())?.mappable;
                outer.locate(point).map(|location| Anchor { z: outer.point(location), piece: None })
            }
        };
        let hint = format!("the anchor lies on {}, which goes to the unit circle", self.name_of(self.rim()));
        Ok(Self { anchor: Some(anchor.map_err(|failure| failure.hint(hint))?), ..self })
    }

    /// Fixes the size of the discretisation on each curve.
    pub fn with_nodes(self, nodes: Option<usize>) -> Self {
        Self { nodes, ..self }
    }

    /// Forces the method of this name.
    pub fn by(self, name: &str) -> Result<Self, Failure> {
        use Method::{ChargeSimulation, ConjugateFunction, IntegralEquation, SchwarzChristoffel};
        let method = [IntegralEquation, ChargeSimulation, SchwarzChristoffel, ConjugateFunction]
            .into_iter()
            .find(|own| own.name() == name);
        let is_circles = matches!(self.canonical, Canonical::Circles { .. });
        let vertices: usize = self.domain.curves().map(Curve::piece_count).sum();
        let unlined = self.domain.holes().iter().position(|hole| !Sources::can_line(hole));
        let fault = match method {
            None => "is not available for this map".to_owned(),
            Some(SchwarzChristoffel) if !self.is_polygonal() => {
                "needs polygons, but this domain has a curved boundary".to_owned()
            }
            Some(SchwarzChristoffel) if self.has_walls() => "needs bounded polygons where there are holes".to_owned(),
            Some(SchwarzChristoffel) if !is_circles => "maps polygons with holes only onto `circles`".to_owned(),
            Some(SchwarzChristoffel) if vertices > MOST_VERTICES => {
                format!("has a limit of {MOST_VERTICES} vertices for `circles`, but here are {vertices}")
            }
            Some(ChargeSimulation) if is_circles || matches!(self.canonical, Canonical::Rectangle { .. }) => {
                "maps only onto the disk, the annulus and the shapes with slits".to_owned()
            }
            Some(ChargeSimulation) if let Some(hole) = unlined => {
                format!("can open only a straight slit, but hole {} is or has another", hole + 1)
            }
            Some(ChargeSimulation) if self.domain.outer_curve().is_some_and(|outer| !Sources::can_line(outer)) => {
                "has no room for charges behind the slit in the outer boundary".to_owned()
            }
            Some(ConjugateFunction) if !matches!(self.canonical, Canonical::Annulus | Canonical::Rectangle { .. }) => {
                "maps only onto the rectangle and the annulus".to_owned()
            }
            Some(method) => return Ok(Self { method, ..self }),
        };
        let hint = format!("leave it out, or write method = \"{}\"", self.method.name());
        Err(Failure::invalid(format!("the method {name:?} {fault}")).hint(hint))
    }

    /// Whether the corners of a rectangle can be conductors: on a slit they would need a charge for each bank.
    pub fn takes_corners(domain: &Domain) -> bool {
        matches!(domain.outer(), Outer::Curve(_) | Outer::Plane)
            && domain.curves().next().is_some_and(|curve| curve.is_closed() && curve.doubles_back() == Ok(false))
    }

    fn is_polygonal(&self) -> bool {
        self.domain.coast().is_none()
            && self.domain.curves().all(|curve| curve.pieces().all(|piece| piece.is_straight()))
    }

    /// Whether the outer boundary runs to infinity.
    fn has_walls(&self) -> bool {
        !matches!(self.domain.outer(), Outer::Curve(_) | Outer::Plane)
    }

    fn is_exterior(&self) -> bool {
        matches!(self.domain.outer(), Outer::Plane)
    }

    fn curve_count(&self) -> usize {
        self.domain.holes().len() + usize::from(!self.is_exterior())
    }

    /// The number of the curve that goes to the unit circle.
    fn rim(&self) -> usize {
        usize::from(self.is_exterior() && matches!(self.canonical, Canonical::Annulus))
    }

    fn name_of(&self, curve: usize) -> String {
        match curve + usize::from(self.is_exterior()) {
            0 => "the outer boundary".to_owned(),
            hole => format!("hole {hole}"),
        }
    }

    fn check(&self) -> Result<(), Failure> {
        let count = self.curve_count();
        let fault = |message: &str, hint: &str| Err(Failure::invalid(message).hint(hint));
        match &self.canonical {
            _ if count == 0 => fault("the whole plane has no boundary to map", "give `exterior` at least one curve"),
            Canonical::Outside if !self.is_exterior() => fault(
                "the outside of the disk maps onto an exterior, but this domain is not one",
                "write map(exterior(disk), exterior(c)) for what lies outside the curve c, or map(disk, D)",
            ),
            Canonical::Annulus if count < 2 => fault(
                "an annulus has two boundary curves, but this domain has only one",
                "give the domain a hole, or map it onto `disk`",
            ),
            Canonical::Circles { center: Some(_) } if self.is_exterior() => fault(
                "the circle domain of an exterior keeps infinity where it is, so it takes no center",
                "leave out `center`, or map onto `disk`",
            ),
            Canonical::Straight { angles, .. } | Canonical::Spiral { angles, .. }
                if ![1, count].contains(&angles.len()) =>
            {
                let message = format!("there are {} angles, but the domain has {count} boundary curves", angles.len());
                fault(&message, "give one angle for all, or one for each curve, the outer one first")
            }
            Canonical::Straight { pole, .. } | Canonical::Spiral { pole, .. }
                if pole.is_infinite() && !self.is_exterior() =>
            {
                fault(
                    "this map needs a `pole`, since infinity is not inside the domain",
                    "give pole = z, the point that goes to infinity",
                )
            }
            Canonical::Spiral { center: Some(center), pole, .. } if center == pole => fault(
                &format!("the center and the pole are both {}, but they must differ", complex_text(*pole)),
                "the center goes to 0, and the pole to infinity",
            ),
            Canonical::Rectangle { corners } => self.marks(*corners).map(drop),
            _ => Ok(()),
        }
    }

    /// Refuses a point that is not inside. `role` is the name of its option.
    pub fn check_point(domain: &Domain, role: &str, z: Complex) -> Result<(), Failure> {
        let is_on = |distance: f64| distance <= (ROUNDING * z).l1_norm().max(ROUNDING * domain.size());
        let holes = || domain.holes().iter().zip(1..);
        let place = if z.is_infinite() {
            match domain.outer() {
                Outer::Plane => return Ok(()),
                Outer::Curve(_) => "outside the domain".to_owned(),
                _ => "on the boundary of the domain".to_owned(),
            }
        } else if is_on(domain.nearest(z).1) {
            let hole = holes().find(|(hole, _)| is_on(hole.nearest(z).1));
            hole.map_or("on the boundary of the domain".to_owned(), |(_, k)| format!("on the boundary of hole {k}"))
        } else if domain.contains(z, 0.0) {
            return Ok(());
        } else {
            let hole = holes().find(|(hole, _)| hole.is_closed() && hole.encloses(z));
            hole.map_or("outside the domain".to_owned(), |(_, k)| format!("in hole {k}"))
        };
        Err(Failure::invalid(format!("the {role} {} is {place}, but it must be inside", complex_text(z))))
    }

    /// The corners with the domain on their left, and whether the user gave them so.
    fn marks(&self, corners: [BoundaryPoint; 4]) -> Result<([Mark; 4], bool), Failure> {
        let Some(curve) = self.domain.curves().next().filter(|_| Self::takes_corners(&self.domain)) else {
            return Err(Failure::invalid(
                "in a domain with holes, the corners of a rectangle must lie on a closed curve that has no slit",
            ));
        };
        let curved = Curved::of_curve(curve, self.is_exterior())?;
        let posed = Posed { domain: self.domain.clone(), mappable: Arc::new(curved.clone()) };
        let marks = posed.corners(corners)?;
        let upwards = posed.has_domain_on_left(&marks, "the corners")?;
        let mark = |k: usize| Mark { curve: 0, t: curved.parameter(marks[if upwards { k } else { 3 - k }].location) };
        Ok((std::array::from_fn(mark), upwards))
    }

    /// The point that goes to 0, if the shape has one.
    fn center(&self, monitor: &Monitor) -> Result<Option<Complex>, Failure> {
        match self.canonical {
            Canonical::Circles { .. } if self.is_exterior() => Ok(None),
            Canonical::Spiral { center: None, pole, .. } => {
                let center = if self.is_exterior() { Complex::ZERO } else { default_center(&self.domain, monitor)? };
                let is_near = (center - pole).norm() < 1e-6 * self.domain.size();
                if is_near || Self::check_point(&self.domain, "center", center).is_err() {
                    return Err(
                        Failure::invalid("this map needs a `center`").hint("give center = z, the point that goes to 0")
                    );
                }
                Ok(Some(center))
            }
            Canonical::Disk { center } | Canonical::Circles { center } | Canonical::Spiral { center, .. } => {
                center.map_or_else(|| default_center(&self.domain, monitor), Ok).map(Some)
            }
            _ => Ok(None),
        }
    }

    pub(super) fn task(
        &self,
        tolerance: Option<f64>,
        monitor: &Monitor,
    ) -> Result<(Task, Prepared, Option<Complex>), Failure> {
        let center = self.center(monitor)?;
        let pole = match self.canonical {
            Canonical::Straight { pole, .. } | Canonical::Spiral { pole, .. } => Some(pole),
            _ => None,
        };
        // An anchor far along a wall would only shrink the images of the holes.
        let anchor = self.anchor.filter(|_| !matches!(self.domain.outer(), Outer::HalfPlane(_)));
        let points: Vec<Complex> = [center, pole, anchor.map(|anchor| anchor.z)].into_iter().flatten().collect();
        let prepared = Prepared::new(&self.domain, &points, monitor)?;
        let spot = |z: Complex| prepared.spot(z, monitor);
        let directions =
            |angles: &[f64]| angles.iter().cycle().take(self.curve_count()).map(|&angle| Complex::cis(angle)).collect();
        let goal = match (&self.canonical, center.map(spot).transpose()?) {
            (Canonical::Disk { .. }, Some(center)) => Goal::Disk(center),
            (Canonical::Spiral { angles, pole, .. }, Some(center)) => {
                Goal::Spiral { directions: directions(angles), center: center.z, pole: spot(*pole)? }
            }
            (Canonical::Straight { angles, pole }, _) => {
                Goal::Straight { directions: directions(angles), pole: spot(*pole)? }
            }
            (Canonical::Circles { .. }, center) => Goal::Circles(center),
            (Canonical::Rectangle { corners }, _) => {
                self.marks(*corners).map(|(marks, upwards)| Goal::Rectangle { marks, upwards })?
            }
            (Canonical::Annulus, _) => Goal::Annulus,
            _ => Goal::Outside,
        };
        let anchor = self.anchor.map(|anchor| spot(anchor.z).map(|spot| Anchor { z: spot.z, ..anchor })).transpose()?;
        let (domain, tolerance) = (prepared.domain.clone(), tolerance.unwrap_or(DEFAULT_TOLERANCE));
        let (method, nodes, lists_vertices) = (self.method, self.nodes, self.is_polygonal() && !self.has_walls());
        Ok((Task { domain, goal, anchor, method, tolerance, nodes, lists_vertices }, prepared, center))
    }

    /// The modulus of an annulus or a rectangle.
    pub fn modulus(&self, tolerance: Option<f64>, monitor: &Monitor) -> Result<Estimate<f64>, Failure> {
        let find = |tolerance: Option<f64>| {
            let (task, prepared, _) = self.task(tolerance, monitor)?;
            let (_, image, features) = slit_maps::image(&task, monitor)?;
            let value = features.modulus.unwrap_or(f64::NAN);
            Ok::<_, Failure>((value, image.error * value.max(1.0) + prepared.error * value.min(1.0)))
        };
        let (mut value, mut error) = find(tolerance)?;
        // The error of a small modulus is as large as that of the map.
        if let Some(tolerance) = tolerance.filter(|&tolerance| 0.0 < value && value < 1.0 && error > tolerance * value)
        {
            (value, error) = find(Some(tolerance * value))?;
        }
        if error.is_nan() || error >= value {
            return Err(Failure::no_convergence("the modulus is too small to be told from zero")
                .hint("two parts of the boundary nearly touch"));
        }
        Ok(Estimate { value, error })
    }
}

impl Problem for RegionProblem {
    fn method(&self) -> Method {
        self.method
    }

    fn signature(&self) -> Signature {
        let shape = match self.canonical {
            _ if self.curve_count() > 1 => None,
            Canonical::Disk { .. } => Some(Circle::unit().into()),
            Canonical::Outside => Domain::exterior(vec![Circle::unit().into()], false).ok(),
            _ => None,
        };
        let source = shape.map_or_else(|| Region::Unnamed([].into()), Region::Domain);
        Signature { source, target: Region::Domain(self.domain.clone()), mobius: None }
    }

    fn solve_with(&self, effort: &Effort, monitor: &Monitor) -> Result<SolvedMap, Failure> {
        self.solve_by(&mut |task| slit_maps::solve(task, monitor), effort, monitor)
    }
}

impl RegionProblem {
    /// The conjugate function method is a layer above this one, and comes in here.
    pub fn solve_by(
        &self,
        solver: &mut dyn FnMut(&Task) -> Result<Found, Failure>,
        effort: &Effort,
        monitor: &Monitor,
    ) -> Result<SolvedMap, Failure> {
        let (task, Prepared { front, error, .. }, center) = self.task(effort.tolerance, monitor)?;
        let Found { mut map, features, iterations } = solver(&task)?;
        if let Some(front) = front {
            let regions = [Region::Domain(self.domain.clone()), map.target()];
            map = Arc::new(Chain { stages: [front, map], regions, error });
        }
        let corners = match (task.goal, features.modulus) {
            (Goal::Rectangle { upwards, .. }, Some(modulus)) => {
                let top = Complex::new(0.0, if upwards { modulus } else { -modulus });
                Some([Complex::ZERO, Complex::ONE, 1.0 + top, top])
            }
            _ => None,
        };
        let has_polar_slits = matches!(self.canonical, Canonical::Spiral { .. });
        let (map, method) = (Arc::new(Ruled { map: map.inverse(), leaves_shape: true, has_polar_slits }), self.method);
        Ok(SolvedMap { map, method, iterations, center, vertices: None, corners, seed: None, features })
    }
}
