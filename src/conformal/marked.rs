//! The map of a shape onto a domain that takes marked points of one boundary to those of the other, and its inverse.
//!
//! Both are solved as images of disks, and a bridge joins the disks. No point is ever held as a number on either disk.

use std::sync::Arc;

use super::bridge::Bridge;
use super::frame::AT_PREVERTEX;
use super::rim::Charted;
use super::solution::Solution;
use crate::geometry::map::{Derivatives, Jet, Landmark, Map, Point, Region, evaluate_each, fingerprint};
use crate::numeric::scaled::Scaled;
use crate::numeric::{Complex, Failure, Monitor};

type Wide = Scaled<Complex>;

/// The two ends of the map.
const SHAPE: usize = 0;
const DOMAIN: usize = 1;

/// A point is beside a prevertex within this share of the gaps there.
const BESIDE_PREVERTEX: f64 = 0.25;

/// If the cubic term of a series is this small a share, the next is at rounding level.
const CUBIC: f64 = 1e-9;

/// A point is closer to a mark than its x can show if it is within this share of that x.
const BESIDE_MARK: f64 = 1e-2;

/// Where two corners meet, the derivative is compared at these two exponents of the distance. It has a limit if it
/// changes by no more than the rounding of the two angles explains.
const APPROACH: [i64; 2] = [-64, -128];
const SAME_ANGLE: f64 = 1e-11;

/// A pair of points that the normalisation ties together, in the shape and in the domain.
#[derive(Clone, Copy)]
pub struct Pin {
    pub values: [Complex; 2],
    pub charted: [Charted; 2],
}

/// Cloning is cheap.
#[derive(Clone)]
pub struct MarkedMap {
    parts: Arc<Parts>,
    from: usize,
    /// That of the map from each end.
    accuracies: [f64; 2],
}

struct Parts {
    regions: [Region; 2],
    ends: [Solution; 2],
    /// The one that leaves each end.
    bridges: [Bridge; 2],
    pins: Vec<Pin>,
    /// A point of either end may carry, as a landmark, its exact place at the other.
    owners: [u64; 2],
}

impl MarkedMap {
    /// The `marks` fix the map, as for a [`Bridge`]. It reproduces the `pins` exactly.
    pub fn new(regions: [Region; 2], ends: [Solution; 2], marks: &[[Charted; 2]], pins: Vec<Pin>) -> Option<Self> {
        let [shape, domain] = [ends[SHAPE].rim(), ends[DOMAIN].rim()];
        let swapped: Vec<_> = marks.iter().map(|&[z, w]| [w, z]).collect();
        let bridges = [Bridge::new([shape, domain], marks)?, Bridge::new([domain, shape], &swapped)?];
        let places = marks.iter().flatten().flat_map(|mark| [Complex::from(mark.site as f64).into(), mark.x]);
        let gaps = domain.gaps().iter().map(|&gap| gap.into());
        let owner = fingerprint(places.chain(gaps).chain(pins.iter().map(|pin| pin.values[SHAPE].into())));
        let accuracy = ends[SHAPE].map.accuracy() + ends[DOMAIN].map.accuracy();
        let parts = Parts { regions, ends, bridges, pins, owners: [owner, !owner] };
        Some(Self { parts: Arc::new(parts), from: SHAPE, accuracies: [accuracy; 2] })
    }

    /// Adds an error of the normalisation, and magnifies the error of the inverse.
    pub fn with_errors(self, added: f64, magnification: f64) -> Self {
        let [forward, backward] = self.accuracies.map(|accuracy| accuracy + added);
        Self { accuracies: [forward, backward * magnification], ..self }
    }

    /// The point of the shape that goes to a site of the domain.
    pub fn prevertex(&self, site: usize) -> Complex {
        self.parts.prevertex(site).point.value()
    }
}

impl Map for MarkedMap {
    fn source(&self) -> Region {
        self.parts.regions[self.from].clone()
    }

    fn target(&self) -> Region {
        self.parts.regions[1 - self.from].clone()
    }

    fn evaluate(&self, points: &[Point], monitor: &Monitor) -> Result<Vec<Option<Jet>>, Failure> {
        let jet = |crossing: Crossing, point: &Point| {
            let jet = self.parts.along(self.from, &crossing);
            Jet { point: self.parts.marked(self.from, point, &crossing, jet.point), ..jet }
        };
        evaluate_each(points, monitor, |point| Ok(self.parts.crossing(self.from, point)?.map(|way| jet(way, point))))
    }

    fn images(&self, points: &[Point], monitor: &Monitor) -> Result<Vec<Option<Point>>, Failure> {
        let image = |crossing: Crossing, point: &Point| {
            self.parts.marked(self.from, point, &crossing, self.parts.ends[1 - self.from].value(crossing.finish))
        };
        evaluate_each(points, monitor, |point| Ok(self.parts.crossing(self.from, point)?.map(|way| image(way, point))))
    }

    fn is_pointwise(&self) -> bool {
        true
    }

    fn inverse(&self) -> Arc<dyn Map> {
        Arc::new(Self { from: 1 - self.from, ..self.clone() })
    }

    fn accuracy(&self) -> f64 {
        self.accuracies[self.from]
    }

    /// A mark is exact, so close to one the error is relative to the offset from it.
    fn error_at(&self, image: &Point, scale: f64) -> f64 {
        let marks = self.parts.pins.iter().map(|pin| pin.values[SHAPE]).filter(|_| self.from == DOMAIN);
        let offsets = marks.filter(|mark| mark.is_finite()).map(|mark| image.less(mark).norm());
        let bound = |offset: Scaled| offset.value() * offset.ln().abs().max(1.0);
        self.accuracy() * offsets.map(bound).fold(scale, f64::min)
    }

    fn shapes(&self) -> [bool; 2] {
        [self.from == SHAPE, self.from == DOMAIN]
    }
}

/// A point on both disks, in the order in which it crosses, and the derivatives of the second x by the first.
struct Crossing {
    start: Charted,
    finish: Charted,
    derivatives: Derivatives,
}

impl Parts {
    fn pin_at(&self, from: usize, point: &Point) -> Option<&Pin> {
        self.pins.iter().find(|pin| point.is(pin.values[from]))
    }

    /// None for a point outside.
    fn crossing(&self, from: usize, point: &Point) -> Result<Option<Crossing>, Failure> {
        let to = 1 - from;
        Ok(Some(match (self.pin_at(from, point), point.landmark) {
            (Some(pin), _) => match self.leaving(from, pin.charted[from]) {
                // The derivatives belong to the chart that the crossing ends in, and a centre lies in every chart.
                crossing if crossing.finish.site != pin.charted[to].site && !pin.charted[to].x.is_zero() => crossing,
                crossing => Crossing { finish: pin.charted[to], ..crossing },
            },
            (_, Some(Landmark { owner, index, local })) if owner == self.owners[from] => {
                self.arriving(from, Charted { site: index, x: local })
            }
            _ => {
                let Some(start) = self.ends[from].preimage(point)? else { return Ok(None) };
                let rough = self.leaving(from, start);
                let exact = if from == SHAPE { self.beside_prevertex(point, &rough) } else { None };
                exact.map_or(rough, |finish| self.arriving(from, finish))
            }
        }))
    }

    /// The image of a point, with what the way back needs to know of it.
    fn marked(&self, from: usize, point: &Point, &Crossing { start, finish, .. }: &Crossing, image: Point) -> Point {
        let to = 1 - from;
        match self.pin_at(from, point).filter(|pin| !pin.charted[to].x.is_zero()) {
            Some(pin) => pin.values[to].into(),
            // A point of the domain otherwise keeps its own landmark, which tells the banks of a slit apart.
            None if to == SHAPE || self.is_beside_mark(finish) => Point {
                landmark: Some(Landmark { owner: self.owners[to], index: start.site, local: start.x }),
                ..image
            },
            None => image,
        }
    }

    fn leaving(&self, from: usize, start: Charted) -> Crossing {
        let (finish, derivatives) = self.bridges[from].carry([self.ends[from].rim(), self.ends[1 - from].rim()], start);
        Crossing { start, finish, derivatives }
    }

    fn arriving(&self, from: usize, finish: Charted) -> Crossing {
        let back = self.leaving(1 - from, finish);
        Crossing { start: back.finish, finish, derivatives: back.derivatives.inverted() }
    }

    fn along(&self, from: usize, crossing: &Crossing) -> Jet {
        let (source, target) = (self.ends[from].image(crossing.start), self.ends[1 - from].image(crossing.finish));
        let mut derivatives = source.derivatives.inverted().then(&crossing.derivatives).then(&target.derivatives);
        if source.derivatives.at_corner && target.derivatives.at_corner && crossing.start.x.is_zero() {
            derivatives.values[0] = self.limit_of_slope(from, crossing.start.site);
        }
        Jet { derivatives, ..target }
    }

    /// The derivative where a corner goes to a corner. It is finite only if their angles are equal.
    fn limit_of_slope(&self, from: usize, site: usize) -> Wide {
        let [near, nearer] = APPROACH.map(|exponent| {
            // The bridge may magnify, so the point must be close to the corner on both disks.
            let crossing = self.leaving(from, Charted::prevertex(site));
            let room = self.ends[from].rim().room(site);
            let allowed = self.ends[1 - from].rim().room(crossing.finish.site) / crossing.derivatives.values[0].norm();
            let x = Wide::new(Complex::I, exponent) * if allowed < room { allowed } else { room };
            self.along(from, &self.leaving(from, Charted { site, x })).derivatives.values[0]
        });
        match (nearer / near).norm().ln() {
            growth if growth.abs() <= SAME_ANGLE => near,
            growth => Complex::from(if growth > 0.0 { f64::INFINITY } else { 0.0 }).into(),
        }
    }

    /// The preimage of a site, with the derivatives with respect to its x.
    fn prevertex(&self, site: usize) -> Jet {
        let crossing = self.leaving(DOMAIN, Charted::prevertex(site));
        let jet = self.ends[SHAPE].image(crossing.finish);
        Jet { derivatives: crossing.derivatives.then(&jet.derivatives), ..jet }
    }

    /// A number on the boundary within rounding of a prevertex is that prevertex, and an offset from one is kept, so
    /// that the derivative can be integrated up to it.
    fn beside_prevertex(&self, z: &Point, rough: &Crossing) -> Option<Charted> {
        let (Charted { site, x }, domain) = (rough.finish, &self.ends[DOMAIN]);
        let on_boundary = rough.start.x.im() <= rough.start.x.norm().times(AT_PREVERTEX);
        if rough.start.x.is_zero() && x.is_zero()
            || z.offset.is_zero() && !on_boundary
            || domain.map.angle(site) == 1.0
            || x.norm() > domain.rim().room(site).times(BESIDE_PREVERTEX)
        {
            return None;
        }
        let Jet { point, derivatives } = self.prevertex(site);
        let prevertex = point.value();
        if z.offset.is_zero() {
            let to_mark = self.pins.iter().map(|pin| (pin.values[SHAPE] - prevertex).norm()).fold(1.0, f64::min);
            let is_near = (z.anchor - prevertex).norm() <= AT_PREVERTEX * prevertex.norm().max(to_mark);
            return (is_near && prevertex.is_finite()).then(|| Charted::prevertex(site));
        }
        // x is a Möbius map of h + S h³/6, where S is its Schwarzian derivative. That is 0 for a half-plane.
        let ([first, second, third], h) = (derivatives.inverted().values, z.offset);
        let bend = second / first;
        let cubic = (third / first - (bend * bend).times(1.5)) * h * h;
        let t = h + (h * cubic).times(1.0 / 6.0);
        let x = first * t / (Wide::ONE - (bend * t).times(0.5));
        // A landmark would say that the anchor is another map's point, and only rounds to this one.
        (z.anchor == prevertex && z.landmark.is_none() && cubic.norm() <= CUBIC.into() && !derivatives.at_corner)
            .then(|| domain.rim().settle(Charted { site, x }.closed()))
    }

    /// Whether a point of the domain is close to a mark that is not a vertex.
    fn is_beside_mark(&self, Charted { site, x }: Charted) -> bool {
        let marks = self.pins.iter().map(|pin| pin.charted[DOMAIN]).filter(|mark| mark.site == site);
        marks.into_iter().any(|mark| (x - mark.x).norm() < mark.x.norm().times(BESIDE_MARK))
    }
}
