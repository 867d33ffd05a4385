//! The domains whose maps have closed forms: a disk, its outside, a half-plane and a strip.
//!
//! Each has four sites a quarter turn apart. It is origin + scale · z, for z in the standard domain of its kind.

use std::f64::consts::{FRAC_PI_2, PI};
use std::sync::Arc;

use super::rim::{Charted, Rim, quotient};
use super::uniformisation::{Effort, Mappable, Method, Uniformisation};
use crate::geometry::map::{Derivatives, INFINITESIMAL, Jet, Point};
use crate::geometry::{BOUNDARY_SLACK, BoundaryPoint, Domain, Location, Outer, ROUNDING, Shape};
use crate::numeric::scaled::{LINEAR_EXPONENT, Logarithm, Scaled};
use crate::numeric::{Complex, Failure, Monitor, complex_text};

type Wide = Scaled<Complex>;

const INFINITY: Complex = Complex::new(f64::INFINITY, 0.0);
const QUARTERS: [Complex; 4] = [Complex::ONE, Complex::I, Complex::new(-1.0, 0.0), Complex::new(0.0, -1.0)];

/// A number whose modulus is this close to the radius is on the circle.
const ON_CIRCLE: f64 = 2.0 * f64::EPSILON;

/// Further than this along a strip or a half-plane's wall, a point is in the chart of the end.
const STRIP_MIDDLE: f64 = 0.28;
const HALF_PLANE_MIDDLE: f64 = 2.4;

/// Beyond this, exp(πz) is no further from 0 than the distance at which limits are taken.
const LONGEST_STRIP: f64 = 1e14;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    /// The sites are 1, i, −1, −i.
    Disk,
    /// 1, −i, −1, i.
    Outside,
    /// ∞, −1, 0, 1.
    HalfPlane,
    /// −∞, 0, +∞, i.
    Strip,
}

#[derive(Clone)]
pub struct Elementary {
    domain: Domain,
    kind: Kind,
    origin: Complex,
    scale: Complex,
    rim: Arc<Rim>,
}

impl Elementary {
    pub fn of(domain: &Domain) -> Option<Self> {
        let round = |kind, shape: &Shape| match shape {
            Shape::Circle(circle) => Some((kind, circle.center(), circle.radius().into())),
            _ => None,
        };
        let (kind, origin, scale) = match (domain.outer(), domain.holes()) {
            (Outer::Curve(curve), []) => round(Kind::Disk, curve.shape())?,
            (Outer::Plane, [hole]) => round(Kind::Outside, hole.shape())?,
            (Outer::HalfPlane(wall), []) => (Kind::HalfPlane, wall.point(), wall.direction()),
            (Outer::Strip([wall, other]), []) => {
                (Kind::Strip, wall.point(), wall.direction() * wall.height(other.point()))
            }
            _ => return None,
        };
        Some(Self { domain: domain.clone(), kind, origin, scale, rim: Arc::new(Rim::new(&[FRAC_PI_2.into(); 4])) })
    }

    /// A site in the standard domain, or the point from which its chart is measured if it is infinite.
    fn base(&self, site: usize) -> Complex {
        match self.kind {
            Kind::Disk => QUARTERS[site],
            Kind::Outside => QUARTERS[site].conj(),
            Kind::HalfPlane => [0.0, -1.0, 0.0, 1.0][site].into(),
            Kind::Strip => [Complex::ZERO, Complex::I][site / 2],
        }
    }

    fn anchor(&self, site: usize) -> Complex {
        self.origin + self.scale * self.base(site)
    }

    /// The point less the base of a site, in the standard domain.
    fn relative(&self, point: &Point, site: usize) -> Wide {
        point.less(self.anchor(site)) / Wide::from(self.scale)
    }

    /// A and B in z − site = A x/(1 − B x), for a finite site of any kind but the strip.
    fn coefficients(&self, site: usize) -> [Complex; 2] {
        match self.kind {
            Kind::Disk => [2.0 * Complex::I * self.base(site), Complex::I],
            Kind::Outside => [-2.0 * Complex::I * self.base(site), -Complex::I],
            _ => [1.0 + self.base(site).norm_sqr(), self.base(site).re].map(Complex::from),
        }
    }

    /// The end of a strip that is at this site: +∞ is the one towards the right, or upwards.
    fn end(&self, site: usize) -> Complex {
        let ascends = (self.scale.re, self.scale.im) > (0.0, 0.0);
        if self.kind == Kind::Strip && ascends == (site == 0) { f64::NEG_INFINITY.into() } else { INFINITY }
    }

    fn infinite_site(&self, z: Complex) -> Option<usize> {
        let sign = if z.re.is_infinite() { z.re } else { z.im };
        match self.kind {
            Kind::HalfPlane => Some(0),
            Kind::Strip => Some(if self.end(0).re == sign { 0 } else { 2 }),
            Kind::Disk | Kind::Outside => None,
        }
    }

    fn slack(&self, z: Complex) -> f64 {
        let width = self.scale.norm() * if self.domain.walls().is_empty() { 2.0 } else { 1.0 };
        let rounding = self.domain.walls().iter().map(|wall| wall.rounding(z)).reduce(f64::max);
        (BOUNDARY_SLACK * width).max(rounding.unwrap_or(ROUNDING * self.origin.l1_norm()))
    }

    /// The chart of the nearest site, for any kind but the strip.
    fn round_preimage(&self, point: &Point) -> Charted {
        let z = point.less(self.origin) / Wide::from(self.scale);
        if self.kind == Kind::HalfPlane && z.norm() > HALF_PLANE_MIDDLE.into() {
            return Charted { site: 0, x: -(Wide::ONE / z) };
        }
        let distance = |site: &usize| (z.value() - self.base(*site)).norm_sqr();
        let sites = usize::from(self.kind == Kind::HalfPlane)..4;
        let site = sites.min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0);
        let (step, [slope, pole]) = (self.relative(point, site), self.coefficients(site));
        let x = quotient(step, slope.into(), step.times(pole));
        let on_circle =
            self.kind != Kind::HalfPlane && point.offset.is_zero() && (z.value().norm() - 1.0).abs() <= ON_CIRCLE;
        Charted { site, x: if on_circle { x.re().into() } else { x } }
    }

    /// The sites 2 and 3 are the sites 0 and 1 after the half turn z → i − z.
    fn strip_preimage(&self, point: &Point) -> Result<Charted, Failure> {
        let (lower, upper) = (self.relative(point, 0), -self.relative(point, 2));
        let Complex { re: along, im: across } = lower.value();
        if along.abs() > LONGEST_STRIP {
            let message = format!("the point {} is too far along the strip", complex_text(point.value()));
            return Err(Failure::invalid(message).hint("the ends themselves are -inf and inf"));
        }
        if along.abs() <= STRIP_MIDDLE {
            let (site, z) = if across <= 0.5 { (1, lower) } else { (3, upper) };
            let half = z.times(FRAC_PI_2);
            return Ok(Charted {
                site,
                x: if half.exponent() < LINEAR_EXPONENT { half } else { half.value().tanh().into() },
            });
        }
        let (site, near, far) = if along < 0.0 { (0, lower, upper) } else { (2, upper, lower) };
        let [near, far] = [near, far].map(|z| PI * z.value().im.clamp(0.0, 1.0));
        let direction = if near <= far { Complex::cis(near) } else { -Complex::cis(-far) };
        Ok(Charted { site, x: Logarithm { binary: 0.0, rest: -PI * along.abs() }.exp().times(direction) })
    }
}

/// log x, for x in the closed upper half-plane.
fn logarithm(x: Wide) -> (Wide, Derivatives) {
    let (reciprocal, direction) = (Wide::ONE / x, x.mantissa());
    let square = reciprocal * reciprocal;
    let value = Complex::new(x.norm().ln(), direction.im.abs().atan2(direction.re));
    (value.into(), Derivatives::regular([reciprocal, -square, (square * reciprocal).times(2.0)]))
}

/// log((1 + x)/(1 − x)), accurate for small x.
fn logarithm_of_ratio(x: Wide) -> (Wide, Derivatives) {
    let t = x.value();
    let (re, im) = (0.5 * (4.0 * t.re / (1.0 - t).norm_sqr()).ln_1p(), (2.0 * t.im.abs()).atan2(1.0 - t.norm_sqr()));
    let r = (1.0 - t * t).inv();
    let values = [2.0 * r, 4.0 * t * r * r, 4.0 * (1.0 + 3.0 * t * t) * r * r * r].map(Wide::from);
    (
        if x.exponent() < LINEAR_EXPONENT { x.times(2.0) } else { Complex::new(re, im).into() },
        Derivatives::regular(values),
    )
}

impl Uniformisation for Elementary {
    fn rim(&self) -> &Rim {
        &self.rim
    }

    fn image(&self, point: Charted) -> Jet {
        let Charted { site, x } = point;
        let at_corner = x.is_zero() && self.angle(site) <= 0.0;
        let x = if at_corner { Wide::new(Complex::I, INFINITESIMAL) } else { x };
        let (offset, derivatives) = match self.kind {
            Kind::Strip => {
                let (value, derivatives) = if site % 2 == 0 { logarithm(x) } else { logarithm_of_ratio(x) };
                let divisor = Scaled::from(if site < 2 { PI } else { -PI });
                (value / divisor, derivatives.times(Wide::ONE / divisor))
            }
            Kind::HalfPlane if site == 0 => {
                let z = -(Wide::ONE / x);
                (z, Derivatives::of_mobius(z * z, z))
            }
            _ => {
                let [slope, pole] = self.coefficients(site);
                let factor = quotient(Wide::ONE, Wide::ONE, -x.times(pole));
                ((x * factor).times(slope), Derivatives::of_mobius((factor * factor).times(slope), factor.times(pole)))
            }
        };
        let scale = Wide::from(self.scale);
        let point = if at_corner {
            self.end(site).into()
        } else {
            Point { offset: offset * scale, ..self.anchor(site).into() }
        };
        Jet { point, derivatives: Derivatives { at_corner, ..derivatives.times(scale) } }
    }

    fn preimage(&self, point: &Point) -> Result<Option<Charted>, Failure> {
        let z = point.value();
        // A point of a half-plane may be beyond the range of doubles.
        let is_inside = match self.kind {
            Kind::HalfPlane if !z.is_finite() => self.relative(point, 0).mantissa().im >= -ROUNDING,
            _ => z.is_finite() && self.domain.contains(z, self.slack(z)),
        };
        if !is_inside {
            return Ok(None);
        }
        let found = if self.kind == Kind::Strip { self.strip_preimage(point)? } else { self.round_preimage(point) };
        Ok(Some(found.closed()))
    }

    fn boundary_preimage(&self, location @ Location { side, fraction }: Location) -> Result<Charted, Failure> {
        match self.kind {
            Kind::Strip if side % 2 == 1 => {
                let found = self.strip_preimage(&self.point(location).into())?;
                Ok(Charted { x: found.x.re().into(), ..found })
            }
            _ => Ok(Charted { site: side, x: Complex::from(fraction).into() }),
        }
    }

    fn angle(&self, site: usize) -> f64 {
        match (self.kind, site) {
            (Kind::HalfPlane, 0) => -1.0,
            (Kind::Strip, 0 | 2) => 0.0,
            _ => 1.0,
        }
    }

    fn pole(&self) -> Option<Charted> {
        (self.kind == Kind::Outside).then(|| Charted { site: 0, x: Complex::I.into() })
    }

    fn preimage_of_infinity(&self, z: Complex) -> Result<Option<Charted>, Failure> {
        Ok(self.pole().or(self.infinite_site(z).map(Charted::prevertex)))
    }

    fn accuracy(&self) -> f64 {
        2.0 * f64::EPSILON
    }

    fn iterations(&self) -> usize {
        0
    }
}

/// A location is a site and the x in its chart, or on the wall of a strip the distance along it.
impl Mappable for Elementary {
    fn method(&self) -> Method {
        Method::Elementary
    }

    fn locate(&self, point: BoundaryPoint) -> Result<Location, Failure> {
        let name = ["disk", "disk's exterior", "half-plane", "strip"][self.kind as usize];
        let BoundaryPoint::At(z) = point else {
            return Err(Failure::invalid(format!("a {name} has no vertices")).hint("give a number on its boundary"));
        };
        if let Some(side) = self.infinite_site(z).filter(|_| z.is_infinite()) {
            return Ok(Location { side, fraction: 0.0 });
        }
        if !z.is_finite() || self.domain.nearest(z).1 > self.slack(z) {
            return Err(Failure::invalid(format!(
                "the point {} is not on the boundary of the {name}",
                complex_text(z)
            )));
        }
        Ok(match (self.kind, self.relative(&z.into(), 0).value()) {
            (Kind::Strip, Complex { re, im }) if im < 0.5 => Location { side: 1, fraction: re },
            (Kind::Strip, Complex { re, .. }) => Location { side: 3, fraction: -re },
            _ => {
                let Charted { site, x } = self.round_preimage(&self.domain.nearest(z).0.into());
                Location { side: site, fraction: x.value().re }
            }
        })
    }

    fn point(&self, Location { side, fraction }: Location) -> Complex {
        match (self.kind, side) {
            (Kind::Strip, 1) => self.anchor(side) + self.scale * fraction,
            (Kind::Strip, 3) => self.anchor(side) - self.scale * fraction,
            _ => self.image(Charted { site: side, x: Complex::from(fraction).into() }).point.value(),
        }
    }

    fn listed(&self) -> Vec<Location> {
        (0..4).map(|side| Location { side, fraction: 0.0 }).collect()
    }

    fn is_reversed(&self) -> bool {
        false
    }

    fn default_center(&self) -> Complex {
        match self.kind {
            Kind::Disk => self.origin,
            Kind::Outside => INFINITY,
            Kind::HalfPlane => self.origin + self.scale * Complex::I,
            Kind::Strip => self.origin + self.scale * Complex::new(0.0, 0.5),
        }
    }

    fn solve(&self, _: &Effort, _: &Monitor) -> Result<Arc<dyn Uniformisation>, Failure> {
        Ok(Arc::new(self.clone()))
    }
}
