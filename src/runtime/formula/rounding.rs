//! What doubles do to the steps of a tape: how rounding grows, and what overflow hides.

use crate::numeric::Complex;
use crate::runtime::number::{Near, Node, Operation, Scalar};

/// A value with no more bits than this is round. At a point that the user chose, it is taken to have been meant exactly.
const ROUND_BITS: u32 = 8;

/// The value of each step at x, and its rounding error to first order. If `trusts_round`, round values have none.
pub(super) fn errors(nodes: &[Node], x: f64, trusts_round: bool) -> Vec<(Complex, f64)> {
    let mut steps: Vec<(Complex, f64)> = Vec::with_capacity(nodes.len());
    for node in nodes {
        let (value, error) = match node.operation {
            Operation::Input => (x.into(), 0.0),
            Operation::Constant | Operation::Guard(..) => (node.value.value(), 0.0),
            Operation::Call(ref function, operand) => {
                let values = function(&[Near::constant(steps[operand].0)]);
                let value = values.map_or(f64::NAN.into(), |values| values[0]);
                (value, usual_error(value))
            }
            Operation::Unary(row, operand) => {
                let (operand, error) = steps[operand];
                let value = row.at(operand);
                let slope = || row.slope_at(&operand.into(), &value.into()).peek().l1_norm();
                let own = match row.name {
                    // Beside an extremum, the slope tells what rounding hides.
                    "sin" | "cos" | "cosh" | "sech" if value.im == 0.0 && value.re.abs() == 1.0 => {
                        slope().powi(2) / 2.0
                    }
                    _ if is_round(operand) && is_round(value) => 0.0,
                    _ => usual_error(value),
                };
                (value, own + if error == 0.0 { 0.0 } else { error * slope() })
            }
            Operation::Binary(row, a, b) => {
                let value = row.at(steps[a].0, steps[b].0);
                let [left, right, result] = [steps[a].0, steps[b].0, value].map(Scalar::from);
                let shares = [(row.by_left, steps[a].1), (row.by_right, steps[b].1)].map(|(partial, error)| {
                    if error == 0.0 { 0.0 } else { partial(&left, &right, &result, &error.into()).peek().l1_norm() }
                });
                (value, shares[0] + shares[1] + own_error(row.name, steps[a].0, steps[b].0, value))
            }
        };
        steps.push((value, if trusts_round && is_round(value) { 0.0 } else { error }));
    }
    steps
}

fn usual_error(value: Complex) -> f64 {
    f64::EPSILON / 4.0 * value.l1_norm()
}

/// That of real arithmetic is known exactly.
fn own_error(name: &str, a: Complex, b: Complex, value: Complex) -> f64 {
    match name {
        _ if a.im != 0.0 || b.im != 0.0 => usual_error(value),
        // Offsets take so small a difference for zero.
        "+" | "-" if value.re.abs() <= 4.0 * f64::EPSILON * a.re.abs() => value.re.abs(),
        "+" | "-" | "*" | "/" => super::drift::loss(name, a, b, value).re.abs(),
        _ if is_round(a) && is_round(value) => 0.0,
        _ => usual_error(value),
    }
}

pub(super) fn is_round(z: Complex) -> bool {
    (z.re.to_bits() | z.im.to_bits()).trailing_zeros() >= f64::MANTISSA_DIGITS - ROUND_BITS
}

/// The logarithm of the size that a step would have if no step overflowed or underflowed. It is NaN if unknown.
#[derive(Clone, Copy)]
pub(super) struct LogSize {
    pub value: f64,
    pub error: f64,
    /// Whether the recorded value itself can be believed.
    is_sound: bool,
}

impl LogSize {
    const UNKNOWN: Self = Self { value: f64::NAN, error: 0.0, is_sound: false };

    fn new(value: f64, inherited: f64) -> Self {
        let own = if value.is_finite() { 4.0 * f64::EPSILON * value.abs() } else { 0.0 };
        Self { value, error: inherited + own, is_sound: false }
    }

    fn power(self, exponent: f64) -> Self {
        Self::new(self.value * exponent, self.error * exponent.abs())
    }

    fn dwarfs(self, other: Self) -> bool {
        self.value - self.error > other.value + other.error + 1.0
    }
}

pub(super) fn log_sizes(nodes: &[Node]) -> Vec<LogSize> {
    let mut sizes: Vec<LogSize> = Vec::with_capacity(nodes.len());
    let value = |slot: usize| nodes[slot].value.value();
    for (slot, node) in nodes.iter().enumerate() {
        let real_part = |x: usize| {
            let has_overflowed = value(x).re.is_infinite() && sizes[x].value > f64::MAX.ln();
            if sizes[x].is_sound || has_overflowed { value(x).re } else { f64::NAN }
        };
        let is_sound = match node.operation {
            Operation::Input | Operation::Constant | Operation::Guard(..) => true,
            _ if !value(slot).l1_norm().is_normal() => false,
            Operation::Unary(_, x) | Operation::Call(_, x) => sizes[x].is_sound,
            Operation::Binary(_, a, b) => sizes[a].is_sound && sizes[b].is_sound,
        };
        sizes.push(match node.operation {
            _ if is_sound => LogSize { is_sound, ..LogSize::new(value(slot).l1_norm().ln(), 0.0) },
            Operation::Unary(row, x) => match row.name {
                "-" | "abs" => sizes[x].power(1.0),
                "sqrt" => sizes[x].power(0.5),
                "exp" => LogSize::new(real_part(x), 0.0),
                "cosh" | "sinh" if real_part(x).abs() > 1.0 => LogSize::new(real_part(x).abs(), 1.0),
                "sech" => LogSize::new(-real_part(x).abs(), 1.0),
                _ => LogSize::UNKNOWN,
            },
            Operation::Binary(row, a, b) => match (row.name, sizes[a], sizes[b]) {
                ("*", a, b) => LogSize::new(a.value + b.value, a.error + b.error),
                ("/", a, b) => LogSize::new(a.value - b.value, a.error + b.error),
                ("^", base, _) => base.power(real_part(b)),
                ("+" | "-", a, b) | ("+" | "-", b, a) if a.dwarfs(b) => a.power(1.0),
                _ => LogSize::UNKNOWN,
            },
            _ => LogSize::UNKNOWN,
        });
    }
    sizes
}
