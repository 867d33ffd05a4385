//! Points and vectors in twice the working precision.
//!
//! A point that splits a side must stay on that side, to the precision of the narrowest neck nearby and not just to
//! that of its coordinates. The arithmetic is Dekker's ("A floating-point technique for extending the available
//! precision", 1971).

use crate::numeric::{Complex, two_sum};

/// The exact sum of two parts, of which the second is below the rounding of the first.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Site {
    high: Complex,
    low: Complex,
}

impl From<Complex> for Site {
    fn from(high: Complex) -> Self {
        Self { high, low: Complex::ZERO }
    }
}

impl Site {
    /// The exact sum of two numbers.
    pub fn sum(a: Complex, b: Complex) -> Self {
        let [high, low] = two_sum(a, b);
        Self { high, low }
    }

    pub fn rounded(self) -> Complex {
        self.high
    }

    /// What [`Self::rounded`] leaves out.
    pub fn remainder(self) -> Complex {
        self.low
    }

    /// The vector from here to `other`, accurate relative to its own length.
    pub fn to(self, other: Self) -> Complex {
        (other.high - self.high) + (other.low - self.low)
    }

    /// The point at this fraction of the way to `other`.
    pub fn towards(self, other: Self, fraction: f64) -> Self {
        self.along(self.exactly_to(other), fraction)
    }

    /// The point at this multiple of a vector from here.
    pub fn moved(self, way: Complex, multiple: f64) -> Self {
        self.along(way.into(), multiple)
    }

    /// The same point in a unit of length that is a power of two.
    pub fn in_units_of(self, unit: f64) -> Self {
        Self { high: self.high.unscale(unit), low: self.low.unscale(unit) }
    }

    fn along(self, way: Self, fraction: f64) -> Self {
        let step = way.high * fraction;
        let lost = Complex::new(way.high.re.mul_add(fraction, -step.re), way.high.im.mul_add(fraction, -step.im));
        let leading = Self::sum(self.high, step);
        Self::sum(leading.high, leading.low + self.low + lost + way.low * fraction)
    }

    /// The dot product plus i times the cross product of the vectors from here to `first` and `second`. Its argument
    /// is the angle between them, and keeps its digits close to 0 and π.
    pub fn opening(self, first: Self, second: Self) -> Complex {
        let (u, v) = (self.exactly_to(first), self.exactly_to(second));
        let product = u.high.im * v.high.re;
        let cross = u.high.re.mul_add(v.high.im, -product) - u.high.im.mul_add(v.high.re, -product);
        let correction = (u.high.conj() * v.low + u.low.conj() * v.high).im;
        Complex::new((u.high.conj() * v.high).re, cross + correction)
    }

    /// The point of a segment that is nearest to this one.
    pub(super) fn nearest_on(self, start: Self, finish: Self) -> Self {
        let side = start.to(finish);
        let along = |end: Self| (side.conj() * end.to(self)).re / side.norm_sqr();
        match (along(start), -along(finish)) {
            (from_start, from_finish) if from_start <= from_finish => start.towards(finish, from_start.max(0.0)),
            (_, from_finish) => finish.towards(start, from_finish.max(0.0)),
        }
    }

    pub(super) fn distance(self, other: Self) -> f64 {
        self.to(other).norm_sqr().sqrt()
    }

    fn exactly_to(self, other: Self) -> Self {
        let leading = Self::sum(other.high, -self.high);
        Self::sum(leading.high, leading.low + (other.low - self.low))
    }
}
