//! Reads off a tape where a formula may change quickly.
//!
//! The steps that are still a power of a shifted argument are followed. Where one is a divisor, or the argument of a root
//! or a logarithm, its zeros are landmarks. Where it is the argument of `exp`, `tanh` or the like, its centre is. Other
//! steps in those places are levels, which have to be searched.

use std::f64::consts::PI;

use super::level::{Level, Role};
use crate::approx::Landmark;
use crate::numeric::Complex;
use crate::runtime::number::arithmetic::LARGEST_PRODUCT;
use crate::runtime::number::{Node, Operation, Slot};

/// Rounding moves a number by at most this share of what it was computed from.
const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// exp of minus this is below rounding.
const DIED_AWAY: f64 = 40.0;
const HIGHEST_DEGREE: i32 = 64;
/// A formula with more landmarks than this gets only the first.
const MOST_LANDMARKS: usize = 2000;

/// factor · (x − centre)^degree + rest. A shape of degree 1 has no rest.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub factor: Complex,
    /// What rounding took from a real or imaginary factor, as a share of it.
    pub excess: f64,
    pub centre: Complex,
    pub degree: i32,
    rest: Complex,
    /// After an `abs`: the formula above holds to the right of this point, and its mirror image to the left.
    pub mirror: Option<f64>,
    /// The largest number that went into the centre.
    size: f64,
}

/// What becomes of the formula where a step is zero.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Peril {
    None,
    Pole,
    Branch,
}

/// Adds those that are not `known` yet, and gives the levels.
pub(super) fn add(nodes: &[Node], shapes: &[Option<Shape>], known: &mut Vec<Landmark>) -> Vec<Level> {
    let (mut perils, mut levels) = (vec![Peril::None; nodes.len()], Vec::new());
    let mut note = |shape: Shape, landmark: Landmark| {
        let is_sound = landmark.centre.is_finite() && landmark.width.is_finite() && landmark.slack.is_finite();
        let image = shape.mirror.map(|mirror| Landmark { centre: mirror - (landmark.centre - mirror), ..landmark });
        for landmark in image.into_iter().chain([landmark]) {
            if is_sound && known.len() < MOST_LANDMARKS && !known.contains(&landmark) {
                known.push(landmark);
            }
        }
    };
    for (slot, node) in nodes.iter().enumerate().rev() {
        let peril = perils[slot];
        let mut pass = |operand: Slot, peril: Peril| perils[operand] = perils[operand].max(peril);
        if let Operation::Binary(row, base, exponent) = node.operation
            && row.name == "^"
            && match constant(&nodes[exponent]) {
                Some(z) => z.re.abs() > LARGEST_PRODUCT,
                None => constant(&nodes[base]).is_none() || shapes[exponent].is_none(),
            }
        {
            levels.push(Level { slot: base, role: Role::Base(exponent, slot) });
        }
        match node.operation {
            Operation::Unary(row, x) if matches!(row.name, "-" | "abs") => pass(x, peril),
            Operation::Binary(row, a, b) if matches!(row.name, "*" | "/") => {
                pass(a, peril);
                pass(b, if row.name == "*" { peril } else { peril.max(Peril::Pole) });
            }
            Operation::Binary(row, base, exponent) if row.name == "^" => match constant(&nodes[exponent]) {
                Some(z) if z.im == 0.0 && z.re.fract() == 0.0 && z.re >= 0.0 => pass(base, peril),
                Some(z) if z.im == 0.0 && z.re.fract() == 0.0 => pass(base, peril.max(Peril::Pole)),
                _ if let Some((z, shape)) = constant(&nodes[base]).zip(shapes[exponent]) => {
                    shape.times(z.ln()).transition("exp").into_iter().for_each(|landmark| note(shape, landmark));
                }
                _ => pass(base, Peril::Branch),
            },
            Operation::Unary(row, x) if matches!(row.name, "sqrt" | "log" | "log2" | "log10") => {
                pass(x, Peril::Branch);
                // A logarithm has a zero of its own.
                levels.extend(
                    (peril != Peril::None && row.name != "sqrt").then_some(Level { slot, role: Role::Divisor }),
                );
            }
            Operation::Unary(row, x) if let Some(shape) = shapes[x] => {
                shape.transition(row.name).into_iter().for_each(|landmark| note(shape, landmark));
                if !shape.shows_transition(row.name) && pace(row.name).is_some() {
                    levels.push(Level { slot: x, role: Role::Argument });
                }
            }
            _ if let Some(shape) = shapes[slot].filter(|_| peril != Peril::None) => {
                shape.zeros(peril).for_each(|landmark| note(shape, landmark));
            }
            Operation::Unary(row, x) if pace(row.name).is_some() => {
                levels.extend(row.name.starts_with("exp").then_some(Level { slot: x, role: Role::Exponent }));
                levels.push(Level { slot: x, role: Role::Argument });
            }
            Operation::Binary(row, ..) if peril != Peril::None && matches!(row.name, "+" | "-") => {
                levels.push(Level { slot, role: Role::Divisor });
            }
            _ => {}
        }
    }
    levels
}

/// For a function that passes from one behaviour to another round zero: how fast, beside exp; and where it has done so.
pub(super) fn pace(name: &str) -> Option<(f64, f64)> {
    Some(match name {
        "exp" | "expm1" => (1.0, DIED_AWAY),
        "tanh" | "coth" => (2.0, DIED_AWAY),
        "cosh" | "sinh" | "sech" | "csch" => (2.0, 2.0 * DIED_AWAY),
        "erf" | "erfc" => (2.0, 2.0 * DIED_AWAY.sqrt()),
        "atan" | "asinh" | "log1p" => (PI, f64::INFINITY),
        _ => return None,
    })
}

fn constant(node: &Node) -> Option<Complex> {
    matches!(node.operation, Operation::Constant).then(|| node.value.value())
}

/// The shape of each step that has one.
pub(super) fn shapes(nodes: &[Node]) -> Vec<Option<Shape>> {
    let mut shapes: Vec<Option<Shape>> = Vec::with_capacity(nodes.len());
    for node in nodes {
        let shape = match node.operation {
            Operation::Input if shapes.is_empty() => Some(Shape::ARGUMENT),
            Operation::Unary(row, x) if row.name == "-" => shapes[x].map(|shape| shape.times(-Complex::ONE)),
            Operation::Unary(row, x) if row.name == "abs" => shapes[x].and_then(Shape::absolute),
            Operation::Binary(row, a, b) => match (shapes[a], shapes[b]) {
                (Some(left), Some(right)) => left.with(row.name, right),
                (Some(left), None) => constant(&nodes[b]).and_then(|z| left.before(row.name, z)),
                (None, Some(right)) => constant(&nodes[a]).and_then(|z| right.after(z, row.name)),
                (None, None) => None,
            },
            _ => None,
        };
        shapes.push(shape.filter(|shape| shape.factor != Complex::ZERO && shape.degree <= HIGHEST_DEGREE));
    }
    shapes
}

/// A sum, or zero if it is only the rounding error of its terms.
fn cancelled(a: Complex, b: Complex) -> Complex {
    if (a + b).l1_norm() <= ROUNDING * a.l1_norm() { Complex::ZERO } else { a + b }
}

/// A quotient that neither rounds twice nor squares a real divisor.
fn quotient(a: Complex, b: Complex) -> Complex {
    if b.im == 0.0 { a / b.re } else { a.fdiv(b) }
}

impl Shape {
    const ARGUMENT: Self = Self {
        factor: Complex::ONE,
        centre: Complex::ZERO,
        degree: 1,
        rest: Complex::ZERO,
        excess: 0.0,
        mirror: None,
        size: 0.0,
    };

    fn times(self, z: Complex) -> Self {
        let (a, b) = (self.factor.l1_norm(), z.l1_norm());
        Self {
            factor: self.factor * z,
            excess: self.excess + a.mul_add(b, -(a * b)) / (a * b),
            rest: self.rest * z,
            ..self
        }
    }

    fn over(self, z: Complex) -> Self {
        let (a, b) = (self.factor.l1_norm(), z.l1_norm());
        let excess = self.excess + (a / b).mul_add(-b, a) / a;
        Self { factor: quotient(self.factor, z), excess, rest: quotient(self.rest, z), ..self }
    }

    fn absolute(self) -> Option<Self> {
        let is_plain = self.mirror.is_none() && self.rest == Complex::ZERO && self.centre.im == 0.0;
        is_plain.then(|| Self { factor: self.factor.norm().into(), mirror: Some(self.centre.re), ..self })
    }

    fn plus(self, z: Complex) -> Self {
        if self.degree > 1 {
            return Self { rest: cancelled(self.rest, z), ..self };
        }
        self.moved(-quotient(z, self.factor))
    }

    fn moved(self, step: Complex) -> Self {
        let centre = self.centre + step;
        Self { centre, size: self.size.max(centre.re.abs()), ..self }
    }

    /// The shape of `self name z`.
    fn before(self, name: &str, z: Complex) -> Option<Self> {
        match name {
            "-" => Some(self.plus(-z)),
            "/" => Some(self.over(z)),
            _ => self.after(z, name),
        }
    }

    /// The shape of `z name self`.
    fn after(self, z: Complex, name: &str) -> Option<Self> {
        match name {
            "+" => Some(self.plus(z)),
            "-" => Some(self.times(-Complex::ONE).plus(z)),
            "*" => Some(self.times(z)),
            _ => None,
        }
    }

    fn with(self, name: &str, other: Self) -> Option<Self> {
        let size = self.size.max(other.size);
        let (factor, apart) = (self.factor * other.factor, other.centre - self.centre);
        match name {
            _ if self.mirror != other.mirror => None,
            "+" => Self { size, ..self }.sum(Self { size, ..other }),
            "-" => self.with("+", other.times(-Complex::ONE)),
            "*" if apart == Complex::ZERO && self.rest == Complex::ZERO && other.rest == Complex::ZERO => {
                Some(Self { factor, degree: self.degree + other.degree, size, ..self })
            }
            "*" if self.degree == 1 && other.degree == 1 => {
                Some(Self { factor, degree: 2, rest: -factor * apart * apart / 4.0, size, ..self }.moved(apart / 2.0))
            }
            _ => None,
        }
    }

    fn sum(self, other: Self) -> Option<Self> {
        let (factor, apart) = (self.factor + other.factor, other.centre - self.centre);
        match (self.degree, other.degree) {
            (1, 1) => {
                let lost = super::drift::loss("+", self.factor, other.factor, factor);
                let excess = quotient(lost + self.factor * self.excess + other.factor * other.excess, factor).re;
                Some(Self { factor, excess, ..self }.moved(quotient(other.factor * apart, factor)))
            }
            (1, 2) => other.sum(self),
            (2, 1) => {
                let step = -quotient(other.factor, 2.0 * self.factor);
                Some(self.moved(step).plus(other.factor * (step / 2.0 - apart)))
            }
            (2, 2) => {
                let step = quotient(other.factor * apart, factor);
                Some(Self { factor, ..self }.moved(step).plus(other.rest).plus(self.factor * step * apart))
            }
            _ => None,
        }
    }

    fn landmark(self, centre: f64, width: f64, reach: f64) -> Landmark {
        let slack = ROUNDING * self.size.max(centre.abs());
        Landmark { centre: centre + 0.0, slack, width, reach, is_branch: false, noise: 0.0, doubt: 0.0 }
    }

    /// The distance from the centre at which the power, less its factor, has this size.
    fn radius(self, size: f64) -> f64 {
        match self.degree {
            1 => size,
            2 => size.sqrt(),
            degree => size.powf(f64::from(degree).recip()),
        }
    }

    fn zeros(self, peril: Peril) -> impl Iterator<Item = Landmark> {
        let at = |centre, width| Landmark {
            is_branch: peril == Peril::Branch,
            ..self.landmark(centre, width, f64::INFINITY)
        };
        let power = -quotient(self.rest, self.factor);
        let radius = self.radius(power.l1_norm());
        let pair = if self.degree != 2 || power == Complex::ZERO || (power.im == 0.0 && power.re < 0.0) {
            [Some(at(self.centre.re, self.centre.im.abs().max(radius))), None]
        } else if power.im == 0.0 && self.centre != Complex::ZERO {
            // Real zeros away from the centre are not known well enough to be called singular points.
            [Some(at(self.centre.re, radius)), None]
        } else {
            [1.0, -1.0].map(|sign| self.centre + sign * power.sqrt()).map(|zero| Some(at(zero.re, zero.im.abs())))
        };
        pair.into_iter().flatten()
    }

    /// Whether it may pass zero on or near the axis, away from its centre.
    pub fn has_outlying_zeros(self) -> bool {
        let ratio = quotient(self.rest, self.factor);
        self.rest != Complex::ZERO && (self.degree % 2 == 1 || ratio.im != 0.0 || ratio.re < 0.0)
    }

    /// Whether the function of this name changes nowhere but at its [`Shape::transition`]. `sech(1e4*(x^2 - 2))` does.
    pub fn shows_transition(self, name: &str) -> bool {
        name.starts_with("exp") || self.rest.l1_norm() <= 1.0 || !self.has_outlying_zeros()
    }

    /// Where the function of this name, applied to the shape, passes from one behaviour to another; or where its phase
    /// is stationary. The widths are those of the poles of 1/(1 + exp(t)).
    fn transition(self, name: &str) -> Option<Landmark> {
        let (speed, died_away) = match name {
            "sin" | "cos" if self.degree > 1 => (1.0, 2.0 * PI),
            _ => pace(name)?,
        };
        let (rate, centre) = match self.degree {
            1 if self.factor.im != 0.0 => (self.factor.re.abs(), (self.factor * self.centre).re / self.factor.re),
            _ => (self.factor.l1_norm(), self.centre.re),
        };
        Some(self.landmark(centre, self.radius(PI / (speed * rate)), self.radius(died_away / (speed * rate))))
    }
}
