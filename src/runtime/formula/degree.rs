//! Bounds how quickly a formula can change, so that no samples are spent on a search for what cannot be there.
//!
//! A polynomial of degree n has no feature narrower than about 1/n of the interval (Bernstein's inequality). Degrees add
//! in a product; and exp, sin or a root raises the degree of its argument by a factor that the argument's range decides.

use std::f64::consts::PI;

use super::landmarks::{Shape, pace};
use crate::approx::Degree;
use crate::runtime::number::arithmetic::LARGEST_PRODUCT;
use crate::runtime::number::{Node, Operation, Slot};

/// A quotient among so many first steps is examined for a zero that cancels.
const EXAMINED_STEPS: usize = 100;

/// What is known of one real step on the interval.
#[derive(Clone, Copy)]
pub struct Bound {
    low: f64,
    high: f64,
    pub degree: Degree,
    /// Whether all its zeros, near the axis too, become landmarks when it is a divisor.
    has_known_zeros: bool,
}

/// The greatest degree of any step between the ends. It is infinite if some step has no rule here. The step that is
/// `left_out` counts as 1.
pub(super) fn of_tape(nodes: &[Node], shapes: &[Option<Shape>], [a, b]: [f64; 2], left_out: Option<Slot>) -> Degree {
    let mut bounds: Vec<Bound> = Vec::with_capacity(nodes.len());
    let mut greatest = Degree::of(0.0);
    for (node, shape) in nodes.iter().zip(shapes) {
        let bound = match node.operation {
            _ if left_out == Some(bounds.len()) => Some(Bound::new([1.0], Degree::of(0.0), true)),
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
            Operation::Binary(row, x, y)
                if row.name == "/"
                    && let Some(bound) = cancelled(nodes, &bounds, [x, y]) =>
            {
                Some(bound)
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

/// A quotient such as sin(x)/x, whose two parts vanish together at an end or at zero. Over the distance from there each
/// part is a mean of its slope, and of no higher degree than before.
fn cancelled(nodes: &[Node], bounds: &[Bound], parts: [Slot; 2]) -> Option<Bound> {
    let (ends, last) = (bounds[0], parts[0].max(parts[1]));
    if last > EXAMINED_STEPS || parts.iter().any(|&part| bounds[part].absolute().low > 0.0) {
        return None;
    }
    let places = [ends.low, ends.high, 0.0].into_iter().filter(|x| x.is_finite() && (ends.low..=ends.high).contains(x));
    places.into_iter().find_map(|place| {
        let mut steps: Vec<Option<(f64, Bound)>> = Vec::with_capacity(last + 1);
        nodes[..=last].iter().for_each(|node| steps.push(value_and_slope(node, place, bounds, &steps)));
        let [above, below] = parts.map(|part| {
            let (_, slope) = steps[part].filter(|&(value, _)| value == 0.0)?;
            Some(Bound { degree: bounds[part].degree, has_known_zeros: false, ..slope })
        });
        above?.with("/", below?).filter(|quotient| quotient.degree.overall.is_finite())
    })
}

/// The value of a step at one place and the range of its slope, given those of the steps before it.
fn value_and_slope(node: &Node, place: f64, bounds: &[Bound], steps: &[Option<(f64, Bound)>]) -> Option<(f64, Bound)> {
    let range = |low, high| Bound::between(low, high, 0.0);
    match node.operation {
        Operation::Input => Some((place, range(1.0, 1.0))),
        Operation::Constant => Some((node.value.value().re, range(0.0, 0.0))),
        Operation::Unary(row, x) => {
            let ((value, slope), Bound { low, high, .. }) = (steps[x]?, bounds[x]);
            let reach = bounds[x].absolute().high;
            let own = match row.name {
                "-" => range(-1.0, -1.0),
                "exp" | "expm1" => range(low.exp(), high.exp()),
                "log" if low > 0.0 => range(high.recip(), low.recip()),
                "sin" => range(reach.min(PI).cos(), 1.0),
                "cos" => range(-1.0, 1.0),
                "sinh" => range(1.0, reach.cosh()),
                "tanh" => range(reach.cosh().powi(-2), 1.0),
                "atan" => range((1.0 + reach * reach).recip(), 1.0),
                _ => return None,
            };
            Some(((row.real)(value), own.times(slope)))
        }
        Operation::Binary(row, x, y) => {
            let ((left, left_slope), (right, right_slope)) = (steps[x]?, steps[y]?);
            let slope = match row.name {
                "+" | "-" => left_slope.with(row.name, right_slope),
                "*" => left_slope.times(bounds[y]).with("+", bounds[x].times(right_slope)),
                "/" if bounds[y].degree.overall == 0.0 => left_slope.with("/", bounds[y]),
                _ => None,
            };
            Some(((row.real)(left, right), slope?))
        }
        Operation::Call(..) | Operation::Guard(..) => None,
    }
}

impl Bound {
    /// For a function of this degree with values between these.
    pub fn between(low: f64, high: f64, degree: f64) -> Self {
        Self::new([low, high], Degree::of(degree), false)
    }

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
    pub fn through(self, name: &str, function: fn(f64) -> f64, is_marked: bool) -> Option<Self> {
        let factor = 1.0 + (self.high - self.low) / 2.0;
        Some(match name {
            "-" => Self { low: -self.high, high: -self.low, ..self },
            "abs" => self.absolute(),
            "sqrt" => self.singular(0.5, function),
            "log" | "log2" | "log10" => self.singular(0.0, function),
            "sin" | "cos" => Self::new([-1.0, 1.0], self.raised(factor, factor), false),
            // At x it turns or decays √|x| times as fast as a sine does, and so does its derivative.
            "airy" => {
                let rate = self.absolute().high.max(1.0).sqrt();
                Self::new([-rate, rate], self.raised(factor * rate, factor * rate), false)
            }
            "exp" | "expm1" | "tanh" | "sinh" | "cosh" | "sech" | "erf" | "erfc" | "atan" | "asinh" => {
                let factor = factor * pace(name)?.0;
                let range = if matches!(name, "cosh" | "sech") { self.absolute() } else { self };
                let degree = self.raised(factor, if is_marked { 1.0 } else { factor });
                Self::new([range.low, range.high].map(function), degree, matches!(name, "exp" | "cosh" | "sech"))
            }
            _ => return None,
        })
    }

    pub fn with(self, name: &str, other: Self) -> Option<Self> {
        let degree = self.degree.max(other.degree);
        Some(match name {
            "+" => Self::new([self.low + other.low, self.high + other.high], degree, false),
            "-" => Self::new([self.low - other.high, self.high - other.low], degree, false),
            "min" | "max" => Self::new([self.low, self.high, other.low, other.high], degree, false),
            "*" => self.times(other),
            "/" if other.degree.overall == 0.0 => self.times(Self::new([other.low.recip()], other.degree, true)),
            "/" => self.times(other.singular(-1.0, f64::recip)),
            "^" if other.degree.overall == 0.0 => self.singular(other.low, |base| base.powf(other.low)),
            // A mean of cosines, which starts like a power of its order.
            "besselj" if self.degree.overall == 0.0 && self.low.fract() == 0.0 => {
                let factor = 1.0 + (other.high - other.low) / 2.0 + self.low.abs();
                Self::new([-1.0, 1.0], other.raised(factor, factor), false)
            }
            _ => return None,
        })
    }
}
