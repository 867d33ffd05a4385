//! What rounding takes from each step of a tape, with its sign.
//!
//! The losses of arithmetic are known exactly, and those of other functions are drawn. Carried on to first order they
//! cancel where the true ones do, so a stable recurrence is not blamed as it would be by a bound.

use super::rounding::is_round;
use crate::approx::fun::scramble;
use crate::numeric::{Complex, Wide};
use crate::runtime::number::arithmetic::LARGEST_PRODUCT;
use crate::runtime::number::{Binary, Near, Node, Operation, Scalar, Slope, Test, Unary};

/// A sum hides rounding if it is this much smaller than a term, or this much larger than a term that varies.
const CANCELLED: f64 = 64.0;
const ABSORBED: f64 = 1024.0;
/// The rounding of a larger argument is more than that of the function's value.
const LARGE_ARGUMENT: f64 = 64.0;
/// A function whose value at the anchor lies outside this range has a zero or a pole there.
const ORDINARY: std::ops::Range<f64> = 1e-9..1e9;
/// Up to this size, offsets from zero tell what a function loses.
const SMALL_ARGUMENT: f64 = 1e-3;

/// Whether, at the point where it was recorded, a sum on the tape loses many digits of something that varies.
pub(super) fn absorbs(nodes: &[Node]) -> bool {
    let size = |slot: usize| nodes[slot].value.anchor.l1_norm();
    let is_lost = |term: usize, sum: usize| match nodes[term].operation {
        Operation::Constant => false,
        Operation::Input => size(sum) > ABSORBED * size(term),
        _ => size(sum) > ABSORBED * size(term) || CANCELLED * size(sum) < size(term),
    };
    // The difference that a comparison leaves before its guard goes into no value.
    let is_level = |slot: usize| {
        let next = nodes[slot + 1..].iter().find(|node| !matches!(node.operation, Operation::Constant));
        next.is_some_and(|node| matches!(node.operation, Operation::Guard(Test::Less | Test::LessOrEqual, ..)))
    };
    nodes.iter().enumerate().any(|(slot, node)| match node.operation {
        Operation::Binary(row, a, b) => {
            matches!(row.name, "+" | "-" | "%") && (is_lost(a, slot) || is_lost(b, slot)) && !is_level(slot)
        }
        _ => false,
    })
}

/// Whether a function on the tape is given a large argument that has been rounded.
pub(super) fn has_large_argument(nodes: &[Node]) -> bool {
    let is_large = |slot: usize| slot > 0 && nodes[slot].value.anchor.l1_norm() > LARGE_ARGUMENT;
    nodes.iter().any(|node| matches!(node.operation, Operation::Unary(_, operand) if is_large(operand)))
}

/// The value of the last step at x, and by how much the true one exceeds it. If x has an offset, that is only the part
/// which all offsets from its anchor share. A call has the value that was recorded.
pub(super) fn of_last(nodes: &[Node], x: Near) -> (Complex, Complex) {
    let has_offset = !x.is_constant();
    let mut steps: Vec<(Near, Complex)> = Vec::with_capacity(nodes.len());
    for node in nodes {
        let (value, drift) = match node.operation {
            Operation::Input => (x, Complex::ZERO),
            Operation::Constant | Operation::Guard(..) | Operation::Call(..) => (node.value, Complex::ZERO),
            Operation::Unary(row, operand) => through(row, steps[operand], has_offset),
            Operation::Binary(row, a, b) => with(row, steps[a], steps[b], has_offset),
        };
        let is_meant = has_offset && value.anchor != Complex::ZERO && is_round(value.anchor);
        steps.push((value, if drift.is_finite() && !is_meant { drift } else { Complex::ZERO }));
    }
    steps.last().map_or_else(Default::default, |&(value, drift)| (value.value(), drift))
}

fn through(row: &Unary, (operand, drift): (Near, Complex), has_offset: bool) -> (Near, Complex) {
    let value = operand.apply(row);
    let is_loose = has_offset && value.anchor == Complex::ZERO;
    // Offsets take an anchor that is within rounding of a zero or a pole to be there.
    if is_loose && operand.anchor != Complex::ZERO && !ORDINARY.contains(&row.at(operand.anchor).l1_norm()) {
        return (value, Complex::ZERO);
    }
    let [before, after] = [operand, value].map(|number| Scalar::from(number.value()));
    let drift = match row.slope {
        Slope::AlongReals(rate) => rate(&before, &after, &drift.into()).peek(),
        Slope::Analytic(slope) => {
            let own = if is_loose { Complex::ZERO } else { loss_of_function(row, operand.anchor, value.anchor) };
            own + if drift == Complex::ZERO { drift } else { drift * slope(&before, &after).peek() }
        }
    };
    (value, drift)
}

fn with(row: &Binary, (a, of_a): (Near, Complex), (b, of_b): (Near, Complex), has_offset: bool) -> (Near, Complex) {
    let (value, at_anchors) = (a.combine(row, b), row.at(a.anchor, b.anchor));
    let (is_loose, is_sum) = (has_offset && value.anchor == Complex::ZERO, matches!(row.name, "+" | "-"));
    if is_loose && is_sum && at_anchors.l1_norm() < 16.0 * f64::EPSILON * a.anchor.l1_norm() {
        return (value, Complex::ZERO);
    }
    let [left, right, result] = [a, b, value].map(|number| Scalar::from(number.value()));
    let shares = [(row.by_left, of_a), (row.by_right, of_b)].map(|(partial, drift)| {
        if drift == Complex::ZERO { drift } else { partial(&left, &right, &result, &drift.into()).peek() }
    });
    let own = if is_loose && !is_sum { Complex::ZERO } else { loss(row.name, a.anchor, b.anchor, at_anchors) };
    (value, shares[0] + shares[1] + own)
}

/// The same for the same value, so that it cancels where a function is taken from itself.
fn drawn(value: Complex) -> Complex {
    value * (f64::EPSILON / 4.0 * scramble(value.l1_norm()))
}

fn loss_of_function(row: &Unary, operand: Complex, value: Complex) -> Complex {
    let near = (operand.l1_norm() < SMALL_ARGUMENT).then(|| Near::loose(operand).apply(row));
    match (row.name, near) {
        ("-", _) => Complex::ZERO,
        ("sqrt", _) if value.im == 0.0 => ((-value.re).mul_add(value.re, operand.re) / (2.0 * value.re)).into(),
        (_, Some(near)) if near.anchor != Complex::ZERO => (near.anchor - value) + near.offset,
        _ if is_round(operand) && is_round(value) => Complex::ZERO,
        _ => drawn(value),
    }
}

/// The true `a name b` less the `value` that it was rounded to.
pub(super) fn loss(name: &str, a: Complex, b: Complex, value: Complex) -> Complex {
    let less_value = |re: Wide, im: Wide| Complex::new((re - value.re).high, (im - value.im).high);
    let [re, im] = [a.re, a.im].map(Wide::from);
    match name {
        "+" => less_value(re + b.re, im + b.im),
        "-" => less_value(re - b.re, im - b.im),
        "*" => less_value(re * b.re - im * b.im, re * b.im + im * b.re),
        "/" if b.im == 0.0 => less_value(re / b.re, im / b.re),
        "^" if a.im == 0.0 && b.im == 0.0 && b.re.fract() == 0.0 && (1.0..=LARGEST_PRODUCT).contains(&b.re) => {
            less_value((1..b.re as u32).fold(re, |power, _| power * a.re), im)
        }
        "min" | "max" | "%" => Complex::ZERO,
        _ if is_round(a) && is_round(value) => Complex::ZERO,
        _ => drawn(value),
    }
}
