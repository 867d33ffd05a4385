//! The rows for operations that are not analytic. Those with kinks or jumps say where they are.

use super::arithmetic::DIVIDE;
use super::elementary::LOG;
use super::row::Kink;
use super::{Binary, Instruction, Near, Scalar, Slope, Test, Unary};
use crate::numeric::Complex;

const FLAT: Slope = Slope::AlongReals(|_, _, _| 0.0.into());

pub static REAL: Unary = Unary::new("real", |x| x, |z| z.re.into(), Slope::AlongReals(|_, _, rate| rate.apply(&REAL)))
    .near(|z| Some(Near::new(z.anchor.re.into(), z.offset.re.into())))
    .gives_real();

pub static IMAG: Unary =
    Unary::new("imag", |x| unless_nan(x, 0.0), |z| z.im.into(), Slope::AlongReals(|_, _, rate| rate.apply(&IMAG)))
        .near(|z| Some(Near::new(z.anchor.im.into(), z.offset.im.into())))
        .gives_real();

pub static CONJ: Unary = Unary::new("conj", |x| x, |z| z.conj(), Slope::AlongReals(|_, _, rate| rate.apply(&CONJ)))
    .near(|z| Some(Near { anchor: CONJ.at(z.anchor), offset: CONJ.at(z.offset) }));

pub static ABS: Unary = Unary::new(
    "abs",
    f64::abs,
    |z| z.norm().into(),
    Slope::AlongReals(|z, _, rate| (z.apply(&SIGN).apply(&CONJ) * rate).apply(&REAL)),
)
.near(near_abs)
.kink(sign_change)
.gives_real()
.instruction(Instruction::Abs);

pub static SIGN: Unary = Unary::new(
    "sign",
    |x| if x == 0.0 { 0.0 } else { x.signum() },
    |z| z / z.norm(),
    Slope::AlongReals(|z, sign, rate| match z.is_always_real() {
        true => 0.0.into(),
        false => sign * Scalar::from(Complex::I) * (rate / z).apply(&IMAG),
    }),
)
.near(|z| z.is_real().then(|| Near::constant(SIGN.at(z.value()))))
.kink(sign_change);

pub static ARG: Unary = Unary::new(
    "arg",
    |x| unless_nan(x, if x < 0.0 { std::f64::consts::PI } else { 0.0 }),
    |z| z.arg().into(),
    Slope::AlongReals(|z, _, rate| (rate / z).apply(&IMAG)),
)
.near(|z| Some(z.apply(&LOG).apply(&IMAG)))
.kink(|z| Kink::AtZero(if z.is_always_real() { z.clone() } else { z.apply(&IMAG) }))
.gives_real();

pub static FLOOR: Unary = Unary::new("floor", f64::floor, |z| Complex::new(z.re.floor(), z.im.floor()), FLAT)
    .near(near_floor)
    .kink(|x| Kink::AtIntegers(x.clone()));

pub static CEIL: Unary = Unary::new("ceil", f64::ceil, |z| Complex::new(z.re.ceil(), z.im.ceil()), FLAT)
    .near(|x| Some(-near_floor(-x)?))
    .kink(|x| Kink::AtIntegers(x.clone()));

pub static ROUND: Unary = Unary::new("round", f64::round, |z| Complex::new(z.re.round(), z.im.round()), FLAT)
    .near(|x| near_floor(x + Near::constant(0.5)))
    .kink(|x| Kink::AtIntegers(x + 0.5));

pub static MIN: Binary = Binary {
    name: "min",
    real: smaller,
    complex: None,
    by_left: |a, b, _, change| only_if(!b.compare(Test::Less, a), change),
    by_right: |a, b, _, change| only_if(b.compare(Test::Less, a), change),
    near: |a, b| Some(if Test::Less.on_near(b, a)? { b } else { a }),
    kink: Some(|a, b| Kink::AtZero(a - b)),
    instruction: Some(Instruction::Min),
    complex_vector: None,
};

pub static MAX: Binary = Binary {
    name: "max",
    real: larger,
    complex: None,
    by_left: |a, b, _, change| only_if(!a.compare(Test::Less, b), change),
    by_right: |a, b, _, change| only_if(a.compare(Test::Less, b), change),
    near: |a, b| Some(if Test::Less.on_near(a, b)? { b } else { a }),
    kink: Some(|a, b| Kink::AtZero(a - b)),
    instruction: Some(Instruction::Max),
    complex_vector: None,
};

/// The remainder has the sign of the divisor.
pub static REMAINDER: Binary = Binary {
    name: "%",
    real: |a, b| match truncated_remainder(a, b) {
        rest if rest != 0.0 && (rest < 0.0) != (b < 0.0) => rest + b,
        rest => rest,
    },
    complex: None,
    by_left: |_, _, _, change| change.clone(),
    by_right: |a, b, _, change| -((a / b).apply(&FLOOR) * change),
    near: |a, b| Some(a - b * near_floor(a / b)?).filter(|rest| rest.value().is_finite()),
    kink: Some(|a, b| Kink::AtIntegers(a / b)),
    instruction: None,
    complex_vector: None,
};

pub static ATAN2: Binary = Binary {
    name: "atan2",
    real: |y, x| (y + 0.0).atan2(x + 0.0),
    complex: None,
    by_left: |y, x, _, change| x * change / (x * x + y * y),
    by_right: |y, x, _, change| -(y * change / (x * x + y * y)),
    near: |y, x| (y.is_real() && x.is_real()).then(|| (x + Near::constant(Complex::I) * y).apply(&ARG)),
    kink: Some(|y, _| Kink::AtZero(y.clone())),
    instruction: None,
    complex_vector: None,
};

/// `a % b`, which for whole numbers an integer division gives much sooner.
fn truncated_remainder(a: f64, b: f64) -> f64 {
    let (dividend, divisor) = (a as i64, b as i64);
    if a > 0.0 && b >= 1.0 && a.max(b) < 1e18 && dividend as f64 == a && divisor as f64 == b {
        (dividend % divisor) as f64
    } else {
        a % b
    }
}

/// A compiled formula marks a value that is not real with NaN, so no operation may swallow one.
fn unless_nan(x: f64, value: f64) -> f64 {
    if x.is_nan() { x } else { value }
}

fn smaller(a: f64, b: f64) -> f64 {
    if b < a || b.is_nan() { b } else { a }
}

fn larger(a: f64, b: f64) -> f64 {
    if a < b || b.is_nan() { b } else { a }
}

fn only_if(chosen: bool, change: &Scalar) -> Scalar {
    if chosen { change.clone() } else { 0.0.into() }
}

/// A real argument has a kink where it changes sign; a complex one only where its size touches zero.
fn sign_change(z: &Scalar) -> Kink {
    Kink::AtZero(if z.is_always_real() { z.clone() } else { (z * z.apply(&CONJ)).apply(&REAL) })
}

fn near_abs(z: Near) -> Option<Near> {
    if z.is_real() {
        return Some(if z.value().re < 0.0 { -z } else { z });
    }
    if z.anchor == Complex::ZERO {
        return None;
    }
    let (before, after) = (z.anchor.norm(), z.value().norm());
    let mean_direction = DIVIDE.at(z.anchor + z.value(), (before + after).into());
    Near::checked(before.into(), (mean_direction.conj() * z.offset).re.into())
}

fn near_floor(x: Near) -> Option<Near> {
    let nearest = x.value().re.round();
    let below = Test::Less.on_near(x, Near::constant(nearest))?;
    Some(Near::constant(if below { nearest - 1.0 } else { nearest }))
}
