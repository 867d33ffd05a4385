//! The rows for arithmetic.

use super::elementary::{EXP, EXPM1, LOG, LOG1P};
use super::near::anchor_sum;
use super::{Binary, Instruction, Near, Unary, complex, lanes};
use crate::numeric::Complex;

/// Whole powers of a real up to this one are products. Higher ones would gather more rounding error than `powf` has.
pub const LARGEST_PRODUCT: f64 = 16.0;

pub static NEGATE: Unary = Unary::analytic("-", |x| -x, |z| -z, |_, _| (-1.0).into())
    .near(|x| Some(Near { anchor: Complex::ZERO - x.anchor, offset: Complex::ZERO - x.offset }))
    .instruction(Instruction::Negate);

pub static ADD: Binary = Binary {
    name: "+",
    real: |a, b| a + b,
    complex: Some(|a, b| a + b),
    by_left: |_, _, _, change| change.clone(),
    by_right: |_, _, _, change| change.clone(),
    near: |a, b| Some(Near::new(anchor_sum(a.anchor, b.anchor), a.offset + b.offset)),
    kink: None,
    instruction: Some(Instruction::Add),
    complex_vector: Some(|left, right, output| lanes::zip(left, right, output, |a, b| a + b)),
};

pub static SUBTRACT: Binary = Binary {
    name: "-",
    real: |a, b| a - b,
    complex: Some(|a, b| a - b),
    by_left: |_, _, _, change| change.clone(),
    by_right: |_, _, _, change| -change,
    near: |a, b| Some(Near::new(anchor_sum(a.anchor, -b.anchor), a.offset - b.offset)),
    kink: None,
    instruction: Some(Instruction::Subtract),
    complex_vector: Some(|left, right, output| lanes::zip(left, right, output, |a, b| a - b)),
};

pub static MULTIPLY: Binary = Binary {
    name: "*",
    real: |a, b| a * b,
    complex: Some(complex::multiply),
    by_left: |_, b, _, change| change * b,
    by_right: |a, _, _, change| a * change,
    near: |a, b| Near::checked(a.anchor * b.anchor, a.anchor * b.offset + a.offset * b.value()),
    kink: None,
    instruction: Some(Instruction::Multiply),
    complex_vector: Some(|left, right, output| lanes::zip(left, right, output, |a, b| a * b)),
};

pub static DIVIDE: Binary = Binary {
    name: "/",
    real: |a, b| a / b,
    complex: Some(complex::divide),
    by_left: |_, b, _, change| change / b,
    by_right: |_, b, quotient, change| -(quotient * (change / b)),
    near: |a, b| {
        let quotient = DIVIDE.at(a.anchor, b.anchor);
        Near::checked(quotient, DIVIDE.at(a.offset - quotient * b.offset, b.value()))
    },
    kink: None,
    instruction: Some(Instruction::Divide),
    complex_vector: None,
};

pub static POWER: Binary = Binary {
    name: "^",
    real: real_power,
    complex: Some(complex::power),
    by_left: |base, exponent, _, change| exponent * base.combine(&POWER, &(exponent - 1.0)) * change,
    by_right: |base, _, power, change| power * base.apply(&LOG) * change,
    near: near_power,
    kink: None,
    instruction: None,
    complex_vector: None,
};

fn real_power(base: f64, exponent: f64) -> f64 {
    let count = exponent.abs() as u32;
    if count == 0 || f64::from(count) != exponent.abs() || exponent.abs() > LARGEST_PRODUCT {
        return base.powf(exponent);
    }
    let product = complex::repeated_product(&base, count, |a, b| a * b);
    if exponent < 0.0 { 1.0 / product } else { product }
}

/// (a + d)^(p + q) = a^p · exp((p + q) log(1 + d/a) + q log a).
fn near_power(base: Near, exponent: Near) -> Option<Near> {
    if base.anchor == Complex::ZERO || base.crosses_cut() {
        return None;
    }
    let at_anchor = if base.anchor == Complex::ONE { Complex::ONE } else { POWER.at(base.anchor, exponent.anchor) };
    if at_anchor == Complex::ZERO || !at_anchor.is_finite() {
        return None;
    }
    let mut growth = exponent.value() * LOG1P.at(DIVIDE.at(base.offset, base.anchor));
    if !exponent.is_constant() {
        growth += exponent.offset * LOG.at(base.anchor);
    }
    // A high power, as in (1 - x)^1e15, would magnify the rounding of the base.
    let loose =
        || Some(at_anchor * EXP.at(growth)).filter(|power| power.is_finite() && at_anchor.l1_norm().is_normal());
    Near::checked(at_anchor, at_anchor * EXPM1.at(growth)).or_else(|| loose().map(Near::loose))
}
