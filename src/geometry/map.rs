//! The one interface of all conformal maps, whatever method found them.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use rayon::prelude::*;

use super::{BOUNDARY_SLACK, Domain, ROUNDING};
use crate::numeric::scaled::Scaled;
use crate::numeric::{Complex, Failure, Monitor};

/// The highest derivative that a map gives.
pub const HIGHEST_ORDER: usize = 3;

/// A limit at a corner or a pole is taken at a distance with this exponent.
pub const INFINITESIMAL: i64 = -(1 << 50);

/// Points go to the threads this many at a time.
pub const POINTS_IN_A_TASK: usize = 128;

pub trait Map: Send + Sync {
    fn source(&self) -> Region;

    fn target(&self) -> Region;

    /// The image of each point, with the derivatives there; none for a point outside the closed source.
    fn evaluate(&self, points: &[Point], monitor: &Monitor) -> Result<Vec<Option<Jet>>, Failure>;

    /// The same images alone, for a map that can save work so.
    fn images(&self, points: &[Point], monitor: &Monitor) -> Result<Vec<Option<Point>>, Failure> {
        Ok(self.evaluate(points, monitor)?.into_iter().map(|jet| Some(jet?.point)).collect())
    }

    /// Whether any thread may evaluate the map, and a short batch costs no more for each point than a long one.
    fn is_pointwise(&self) -> bool {
        false
    }

    fn inverse(&self) -> Arc<dyn Map>;

    /// The estimated error of a value, relative to the size of the target.
    fn accuracy(&self) -> f64;

    /// The estimated error of one value, where the target has this scale.
    fn error_at(&self, _image: &Point, scale: f64) -> f64 {
        self.accuracy() * scale
    }

    /// For a map that is exact only at a point near its argument, how near.
    fn blur(&self) -> f64 {
        0.0
    }

    /// Whether the source, and whether the target, is the shape in which a grid for the map is ruled.
    fn shapes(&self) -> [bool; 2] {
        [false; 2]
    }

    /// Whether that shape is a plane whose slits belong with circles and rays about 0.
    fn has_polar_slits(&self) -> bool {
        false
    }
}

/// Where a map is defined, or what it fills.
#[derive(Clone, Debug, PartialEq)]
pub enum Region {
    /// The whole plane, with the point at infinity.
    Sphere,
    /// A piece of the real line, by its ends.
    Interval([f64; 2]),
    Domain(Domain),
    /// A region that no domain describes, such as the image of a polygon under a Möbius map, with some points
    /// that are known to lie in it.
    Unnamed(Arc<[Complex]>),
}

impl Region {
    /// The diameter, if it is known and finite.
    pub fn size(&self) -> Option<f64> {
        match self {
            Self::Interval([start, end]) => Some(end - start).filter(|length| length.is_finite()),
            Self::Domain(domain) => Some(domain.size()),
            Self::Sphere | Self::Unnamed(_) => None,
        }
    }

    /// A point of an unbounded interval or domain that is not far out.
    pub fn core(&self) -> Option<Complex> {
        match self {
            Self::Interval([start, end]) if self.size().is_none() => Some(0f64.clamp(*start, *end).into()),
            Self::Domain(domain) if domain.outer_curve().is_none() => Some(domain.core()),
            _ => None,
        }
    }

    /// Whether the closed region may hold the point, with the slack of a boundary point.
    pub fn admits(&self, z: Complex) -> bool {
        let slack = BOUNDARY_SLACK * self.size().unwrap_or(1.0);
        match self {
            Self::Interval([start, end]) => {
                let nearest = z.re.clamp(*start, *end);
                z == nearest.into() || (z - nearest).norm() <= slack.max(ROUNDING * nearest.abs())
            }
            Self::Domain(domain) => domain.contains(z, slack),
            Self::Sphere | Self::Unnamed(_) => true,
        }
    }
}

/// A point as anchor plus offset. Far down a channel, the points of a whole neighbourhood have preimages that round
/// to one number; in this form they pass from one map to the next and stay distinct.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    pub anchor: Complex,
    pub offset: Scaled<Complex>,
    pub landmark: Option<Landmark>,
}

/// Says which of a map's own points an anchor stands for, where several round to the same number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Landmark {
    /// A fingerprint of the map's data, so that a map solved twice knows the landmarks of its twin. A map that moves
    /// the point on scrambles it, in a way that only its own inverse undoes.
    pub owner: u64,
    pub index: usize,
    /// Where the point is, in terms that only the owner understands.
    pub local: Scaled<Complex>,
}

impl Landmark {
    pub fn new(owner: u64, index: usize) -> Self {
        Self { owner, index, local: Scaled::<Complex>::ZERO }
    }
}

/// A hash of numbers, for the owner of a landmark. Zero has one hash, whatever its sign.
pub fn fingerprint(numbers: impl IntoIterator<Item = Scaled<Complex>>) -> u64 {
    let mut hasher = DefaultHasher::new();
    for number in numbers {
        let Complex { re, im } = number.mantissa() + Complex::ZERO;
        (re.to_bits(), im.to_bits(), number.exponent()).hash(&mut hasher);
    }
    hasher.finish()
}

impl From<Complex> for Point {
    fn from(anchor: Complex) -> Self {
        Self { anchor, offset: Scaled::<Complex>::ZERO, landmark: None }
    }
}

impl Point {
    pub fn value(&self) -> Complex {
        self.anchor + self.offset.value()
    }

    /// Whether the point is exactly this number, and stands for nothing finer.
    pub fn is(&self, z: Complex) -> bool {
        self.anchor == z && self.offset.is_zero() && self.landmark.is_none()
    }

    /// The vector to the point from a number.
    pub fn less(&self, origin: Complex) -> Scaled<Complex> {
        self.offset + (self.anchor - origin).into()
    }

    /// The index of the landmark, if it is one of this owner's.
    pub fn landmark_of(&self, owner: u64) -> Option<usize> {
        self.landmark.filter(|landmark| landmark.owner == owner).map(|landmark| landmark.index)
    }
}

/// The value of a map at a point, and its derivatives there.
#[derive(Clone, Copy, Debug)]
pub struct Jet {
    pub point: Point,
    pub derivatives: Derivatives,
}

/// The first few derivatives of a function at a point.
#[derive(Clone, Copy, Debug)]
pub struct Derivatives {
    pub values: [Scaled<Complex>; HIGHEST_ORDER],
    /// At a corner the values are limits, and a vast exponent stands for zero or infinity.
    pub at_corner: bool,
}

impl Derivatives {
    pub fn regular(values: [Scaled<Complex>; HIGHEST_ORDER]) -> Self {
        Self { values, at_corner: false }
    }

    /// Those of a Möbius map, from the first of them and the reciprocal of the vector from the point to the pole.
    pub fn of_mobius(slope: Scaled<Complex>, to_pole_reciprocal: Scaled<Complex>) -> Self {
        let second = (slope * to_pole_reciprocal).times(2.0);
        Self::regular([slope, second, (second * to_pole_reciprocal).times(3.0)])
    }

    /// Those of a constant multiple of the function.
    pub fn times(self, factor: Scaled<Complex>) -> Self {
        Self { values: self.values.map(|value| value * factor), ..self }
    }

    /// The derivative of this order, from 1.
    pub fn get(&self, order: usize) -> Complex {
        let value = self.values[order - 1].value();
        if value.is_infinite() { f64::INFINITY.into() } else { value }
    }

    /// The chain rule. Where two corners meet, or a pole and the point at infinity, zero times infinity has no value.
    pub fn then(&self, outer: &Self) -> Self {
        let ([f1, f2, f3], [g1, g2, g3]) = (outer.values, self.values);
        let cancels = |pole: &Self, far: &Self| pole.at_corner && far.values[0].is_zero() && pole.get(1).is_infinite();
        let values = if (self.at_corner && outer.at_corner) || cancels(self, outer) || cancels(outer, self) {
            [Complex::from(f64::NAN).into(); HIGHEST_ORDER]
        } else {
            [f1 * g1, f2 * g1 * g1 + f1 * g2, (f3 * g1 * g1 + (f2 * g2).times(3.0)) * g1 + f1 * g3]
        };
        Self { values, at_corner: self.at_corner || outer.at_corner }
    }

    /// Those of the inverse function, at the image of the point.
    pub fn inverted(&self) -> Self {
        let [f1, f2, f3] = self.values;
        let slope = Scaled::<Complex>::ONE / f1;
        let (bend, twist) = (f2 * slope, f3 * slope);
        let values = [slope, -(bend * slope * slope), ((bend * bend).times(3.0) - twist) * slope * slope * slope];
        Self { values, ..*self }
    }
}

/// Evaluates a batch on all cores, for a map that treats each point on its own.
pub fn evaluate_each<T: Clone + Send>(
    points: &[Point],
    monitor: &Monitor,
    evaluate: impl Fn(&Point) -> Result<T, Failure> + Sync,
) -> Result<Vec<T>, Failure> {
    let task = |points: &[Point]| -> Result<Vec<_>, Failure> {
        monitor.check()?;
        let mut results = Vec::with_capacity(points.len());
        for point in points {
            results.push(evaluate(point)?);
        }
        Ok(results)
    };
    if points.len() <= POINTS_IN_A_TASK {
        return task(points);
    }
    // Gathered in order first, so that the failure reported does not depend on the threads.
    let tasks: Vec<_> = points.par_chunks(POINTS_IN_A_TASK).map(task).collect();
    Ok(tasks.into_iter().collect::<Result<Vec<_>, _>>()?.concat())
}
