//! A domain whose outer boundary runs to infinity, traded for a bounded one.

use std::sync::Arc;

use super::Spot;
use super::walls::{Inversion, landmarks, shortened, span};
use crate::conformal::{Composition, Effort, Imaging, MobiusMap, Problem, RiemannProblem};
use crate::geometry::map::{Derivatives, Jet, Map, Point, Region};
use crate::geometry::{BOUNDARY_SLACK, Circle, Curve, Domain, Line, Outer};
use crate::numeric::{Complex, Failure, Monitor, complex_text};

/// What happens in a strip falls as exp(−π · distance/width), so this many widths away it is below rounding.
const WIDTHS_KEPT: f64 = 12.0;

pub struct Prepared {
    /// Bounded, or an exterior.
    pub domain: Domain,
    /// From the user's domain, if that is another.
    pub front: Option<Arc<dyn Map>>,
    /// Of the images of the holes, relative to their sizes.
    pub error: f64,
}

impl Prepared {
    /// The points are those of the normalisation.
    pub fn new(given: &Domain, points: &[Complex], monitor: &Monitor) -> Result<Self, Failure> {
        let regions = |domain: &Domain| [given, domain].map(|domain| Region::Domain(domain.clone()));
        let inverted = |inversion: Inversion, domain: Domain| {
            let [source, target] = regions(&domain);
            let front = Arc::new(MobiusMap { mobius: inversion.mobius()?, source, target });
            Ok(Self { domain, front: Some(front), error: inversion.rounding(given) })
        };
        match given.outer() {
            Outer::Curve(_) | Outer::Plane => Ok(Self { domain: given.clone(), front: None, error: 0.0 }),
            Outer::HalfPlane(wall) => {
                let inversion = Inversion::behind(wall, &landmarks(given, points));
                inverted(inversion, inversion.image_of_domain(given)?)
            }
            Outer::Coast(coast) => {
                let inversion = Inversion { pole: coast.pole() };
                inverted(inversion, inversion.image_within(coast.rim(), given)?)
            }
            &Outer::Strip([wall, other]) => {
                let (domain, range) = shortened(given, span(&wall, &landmarks(given, points)), WIDTHS_KEPT)?;
                let front = Shortening { wall, width: wall.height(other.point()), range, regions: regions(&domain) };
                Ok(Self { domain, front: Some(Arc::new(front)), error: 0.0 })
            }
            _ => Self::through_the_disk(given, points, monitor),
        }
    }

    /// The outer boundary goes to the unit circle. Holes far down a channel become tiny, and lose digits to rounding.
    fn through_the_disk(given: &Domain, points: &[Complex], monitor: &Monitor) -> Result<Self, Failure> {
        let marks = landmarks(given, points);
        let middle = marks.iter().sum::<Complex>() / marks.len() as f64;
        let inner = given.holes().iter().map(|hole| hole.nearest(middle).0).chain(points.iter().copied());
        let center = inner.filter(|z| z.is_finite()).min_by(|a, b| (a - middle).norm().total_cmp(&(b - middle).norm()));
        let mut problem = RiemannProblem::new(given.without_holes())?;
        if let Some(center) = center.filter(|&z| given.without_holes().nearest(z).1 > 0.0) {
            problem = problem.centered(center)?;
        }
        let front = problem.solve_with(&Effort::default(), monitor)?.map.inverse();
        let (map, signature) = (Composition::from(front.clone()), problem.signature().inverse());
        let imaging = Imaging { map: &map, signature: &signature, accuracy: front.accuracy(), monitor };
        let holes = given.holes().iter().map(|hole| imaging.image_of_curve(hole)).collect::<Result<Vec<_>, _>>()?;
        let error = f64::EPSILON / holes.iter().map(Curve::size).fold(1.0, f64::min);
        Ok(Self { domain: Domain::from(Circle::unit()).with_holes(holes, false)?, front: Some(front), error })
    }

    pub fn spot(&self, z: Complex, monitor: &Monitor) -> Result<Spot, Failure> {
        let Some(front) = &self.front else { return Ok(Spot { z, slope: Complex::ONE, bend: Complex::ZERO }) };
        let jet = front.evaluate(&[z.into()], monitor)?[0];
        let Jet { point, derivatives } =
            jet.ok_or_else(|| Failure::invalid(format!("the point {} is outside the domain", complex_text(z))))?;
        Ok(Spot { z: point.value(), slope: derivatives.get(1), bend: derivatives.get(2) })
    }
}

/// The identity, but that it moves the far points of a strip to the ends of its shortened copy.
#[derive(Clone)]
struct Shortening {
    wall: Line,
    width: f64,
    range: [f64; 2],
    regions: [Region; 2],
}

impl Map for Shortening {
    fn source(&self) -> Region {
        self.regions[0].clone()
    }

    fn target(&self) -> Region {
        self.regions[1].clone()
    }

    fn evaluate(&self, points: &[Point], _: &Monitor) -> Result<Vec<Option<Jet>>, Failure> {
        let (origin, direction, slack) = (self.wall.point(), self.wall.direction(), BOUNDARY_SLACK * self.width);
        let jet = |point: Point, slope: Complex| Jet {
            point,
            derivatives: Derivatives::regular([slope, Complex::ZERO, Complex::ZERO].map(Into::into)),
        };
        let moved = |point: &Point| {
            let local = match point.value() {
                z if z.is_infinite() => Complex::new(f64::INFINITY.copysign((z.arg() - direction.arg()).cos()), 0.0),
                z => (z - origin) * direction.conj(),
            };
            let along = local.re.clamp(self.range[0], self.range[1]);
            (-slack..=self.width + slack).contains(&local.im).then(|| match along == local.re {
                true => jet(*point, Complex::ONE),
                false => jet((origin + direction * Complex::new(along, local.im)).into(), Complex::ZERO),
            })
        };
        Ok(points.iter().map(moved).collect())
    }

    fn inverse(&self) -> Arc<dyn Map> {
        Arc::new(Self { regions: [self.target(), self.source()], ..self.clone() })
    }

    fn accuracy(&self) -> f64 {
        0.0
    }
}
