//! A domain whose outer boundary runs to infinity, traded for a bounded one.

use std::sync::Arc;

use super::{Spot, coastal};
use crate::conformal::{Composition, Effort, Imaging, Mobius, MobiusMap, Problem, RiemannProblem};
use crate::geometry::map::{Derivatives, Jet, Map, Point, Region};
use crate::geometry::{BOUNDARY_SLACK, Bounds, Circle, Curve, Domain, Line, Outer, Polygon};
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
        let (domain, front): (_, Arc<dyn Map>) = match given.outer() {
            Outer::Curve(_) | Outer::Plane => return Ok(Self { domain: given.clone(), front: None, error: 0.0 }),
            Outer::HalfPlane(wall) => {
                let bounds = Bounds::of(&landmarks(given, points));
                let (foot, height) = wall.nearest(0.5 * (bounds.low + bounds.high));
                let below = foot
                    - Complex::I * wall.direction() * height.max(0.5 * bounds.extent().norm()).max(f64::MIN_POSITIVE);
                let mobius = Mobius::new([Complex::ZERO, Complex::ONE, Complex::ONE, -below])?;
                let domain = mobius.image_of_domain(given)?;
                let [source, target] = regions(&domain);
                (domain, Arc::new(MobiusMap { mobius, source, target }))
            }
            Outer::Coast(coast) => {
                let mobius = coastal::inversion(coast)?;
                let holes = given.holes().iter().map(|hole| mobius.image_of_curve(hole)).collect::<Result<_, _>>()?;
                let domain = Domain::inside(coast.rim())?.with_holes(holes, false)?;
                let [source, target] = regions(&domain);
                (domain, Arc::new(MobiusMap { mobius, source, target }))
            }
            Outer::Strip(walls) => {
                let (domain, range) = shortened(given, walls, points, WIDTHS_KEPT)?;
                let width = walls[0].height(walls[1].point());
                (domain.clone(), Arc::new(Shortening { wall: walls[0], width, range, regions: regions(&domain) }))
            }
            _ => return Self::through_the_disk(given, points, monitor),
        };
        Ok(Self { domain, front: Some(front), error: 0.0 })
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

/// Points that span the holes and the given points; at least one.
fn landmarks(domain: &Domain, points: &[Complex]) -> Vec<Complex> {
    let corners = |hole: &Curve| {
        let Bounds { low, high } = hole.bounds();
        [low, high, Complex::new(low.re, high.im), Complex::new(high.re, low.im)]
    };
    let mut marks: Vec<Complex> = domain.holes().iter().flat_map(corners).chain(points.iter().copied()).collect();
    marks.retain(|z| z.is_finite());
    if marks.is_empty() {
        marks.push(domain.walls().first().map_or(Complex::ZERO, |wall| wall.point() + Complex::I * wall.direction()));
    }
    marks
}

/// A strip cut off this many widths beyond its holes and some points, and the range along its first wall that is left.
pub fn shortened(
    strip: &Domain,
    [wall, other]: &[Line; 2],
    points: &[Complex],
    widths: f64,
) -> Result<(Domain, [f64; 2]), Failure> {
    let width = wall.height(other.point());
    let along = landmarks(strip, points).into_iter().map(|z| ((z - wall.point()) * wall.direction().conj()).re);
    let [from, to] = along.fold([f64::INFINITY, f64::NEG_INFINITY], |[from, to], x| [from.min(x), to.max(x)]);
    let [from, to] = [from - widths * width, to + widths * width];
    let corners = [(from, 0.0), (to, 0.0), (to, width), (from, width)];
    let rim = Polygon::new(corners.map(|(x, y)| wall.point() + wall.direction() * Complex::new(x, y)).to_vec())?;
    Ok((Domain::from(rim).with_holes(strip.holes().to_vec(), false)?, [from, to]))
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
