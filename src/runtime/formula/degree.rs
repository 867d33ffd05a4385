//! Bounds how quickly a formula can change, so that no samples are spent on a search for what cannot be there.
//!
//! A polynomial of degree n has no feature narrower than about 1/n of the interval (Bernstein's inequality). Degrees add
//! in a product; and exp, sin or a root raises the degree of its argument by a factor that the argument's range decides.

use super::landmarks::{Shape, pace};
use crate::approx::Degree;
use crate::runtime::number::arithmetic::LARGEST_PRODUCT;
use crate::runtime::number::{Node, Operation};

/// What is known of one step on the interval.
#[derive(Clone, Copy)]
struct Bound {
    low: f64,
    high: f64,
    degree: Degree,
    /// Whether all its zeros, near the axis too, become landmarks when it is a divisor.
    has_known_zeros: bool,
}

/// The greatest degree of any step between the ends. It is infinite if some step has no rule here.
pub(super) fn of_tape(nodes: &[Node], shapes: &[Option<Shape>], [a, b]: [f64; 2]) -> Degree {
    let mut bounds: Vec<Bound> = Vec::with_capacity(nodes.len());
    let mut greatest = Degree::of(0.0);
    for (node, shape) in nodes.iter().zip(shapes) {
        let bound = match node.operation {
            _ if !node.real => None,
            Operation::Input => Some(Bound::new([a, b], Degree::of(1.0), true)),
            Operation::Constant | Operation::Guard(..) => {
                Some(Bound::new([node.value.value().re; 2], Degree::of(0.0), true))
            }
            Operation::Unary(row, x) => {
                bounds[x].through(row.name, row.real, shapes[x].is_some_and(|shape| shape.shows_transition(row.name)))
            }
            Operation::Binary(row, x, y) if row.name == "*" && x == y => {
                let size = bounds[x].absolute();
                Some(size.times(size))
            }
            Operation::Binary(row, x, y) => bounds[x].with(row.name, bounds[y]),
            Operation::Call(..) => None,
        };
        let Some(mut bound) = bound else { return Degree::UNKNOWN };
        bound.has_known_zeros |= shape.is_some_and(|shape| shape.degree <= 2);
        greatest = greatest.max(bound.degree);
        bounds.push(bound);
    }
    greatest
}

impl Bound {
    /// From values that include the extremes. NaN stands for any value.
    fn new<const N: usize>(values: [f64; N], degree: Degree, has_known_zeros: bool) -> Self {
        let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
        for value in values {
            (low, high) =
                if value.is_nan() { (f64::NEG_INFINITY, f64::INFINITY) } else { (low.min(value), high.max(value)) };
        }
        Self { low, high, degree, has_known_zeros }
    }

    fn absolute(self) -> Self {
        Self { low: self.low.max(-self.high).max(0.0), high: self.high.max(-self.low), ..self }
    }

    fn times(self, other: Self) -> Self {
        let corners = [self.low * other.low, self.low * other.high, self.high * other.low, self.high * other.high];
        let degree = Degree {
            overall: self.degree.overall + other.degree.overall,
            between_landmarks: self.degree.between_landmarks + other.degree.between_landmarks,
        };
        Self::new(corners, degree, self.has_known_zeros && other.has_known_zeros)
    }

    /// The degree after a function that multiplies it by `factor`, or by `beside` away from the landmarks.
    fn raised(self, factor: f64, beside: f64) -> Degree {
        let times = |degree: f64, factor: f64| if factor.is_nan() { f64::INFINITY } else { degree.max(1.0) * factor };
        Degree {
            overall: times(self.degree.overall, factor),
            between_landmarks: times(self.degree.between_landmarks, beside.min(factor)),
        }
    }

    /// A power, or a logarithm if the `exponent` is 0. A smooth function comes within d of its least value on no less
    /// than √d of its period.
    fn singular(self, exponent: f64, function: impl Fn(f64) -> f64) -> Self {
        let (least, order) = (self.absolute().low, exponent.abs().max(1.0));
        let factor = order * (1.0 + ((self.high - self.low) / least).sqrt());
        let beside = if self.has_known_zeros && order <= LARGEST_PRODUCT { order } else { factor };
        let values = if self.low < 0.0 && least == 0.0 { [f64::NAN; 2] } else { [self.low, self.high].map(function) };
        Self::new(values, self.raised(factor, beside), self.has_known_zeros && exponent != 0.0)
    }

    /// `is_marked` says that the function's transitions are all landmarks.
    fn through(self, name: &str, function: fn(f64) -> f64, is_marked: bool) -> Option<Self> {
        let factor = 1.0 + (self.high - self.low) / 2.0;
        Some(match name {
            "-" => Self { low: -self.high, high: -self.low, ..self },
            "abs" => self.absolute(),
            "sqrt" => self.singular(0.5, function),
            "log" | "log2" | "log10" => self.singular(0.0, function),
            "sin" | "cos" => Self::new([-1.0, 1.0], self.raised(factor, factor), false),
            "exp" | "expm1" | "tanh" | "sinh" | "cosh" | "sech" | "erf" | "erfc" | "atan" | "asinh" => {
                let factor = factor * pace(name)?.0;
                let range = if matches!(name, "cosh" | "sech") { self.absolute() } else { self };
                let degree = self.raised(factor, if is_marked { 1.0 } else { factor });
                Self::new([range.low, range.high].map(function), degree, matches!(name, "exp" | "cosh" | "sech"))
            }
            _ => return None,
        })
    }

    fn with(self, name: &str, other: Self) -> Option<Self> {
        let degree = self.degree.max(other.degree);
        Some(match name {
            "+" => Self::new([self.low + other.low, self.high + other.high], degree, false),
            "-" => Self::new([self.low - other.high, self.high - other.low], degree, false),
            "min" | "max" => Self::new([self.low, self.high, other.low, other.high], degree, false),
            "*" => self.times(other),
            "/" if other.degree.overall == 0.0 => self.times(Self::new([other.low.recip()], other.degree, true)),
            "/" => self.times(other.singular(-1.0, f64::recip)),
            "^" if other.degree.overall == 0.0 => self.singular(other.low, |base| base.powf(other.low)),
            _ => return None,
        })
    }
}
