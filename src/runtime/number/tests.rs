use super::arithmetic::{ADD, DIVIDE, MULTIPLY, POWER, SUBTRACT};
use super::elementary::*;
use super::nonsmooth::{ABS, ARG, ATAN2, CONJ, IMAG, REAL, SIGN};
use super::*;
use crate::numeric::Complex;

static ANALYTIC: [&Unary; 31] = [
    &SQRT, &EXP, &EXPM1, &LOG, &LOG1P, &LOG2, &LOG10, &SIN, &COS, &TAN, &SEC, &CSC, &COT, &SINH, &COSH, &TANH, &SECH,
    &CSCH, &COTH, &ASIN, &ACOS, &ATAN, &ASEC, &ACSC, &ACOT, &ASINH, &ACOSH, &ATANH, &ASECH, &ACSCH, &ACOTH,
];
static OTHERS: [&Unary; 6] = [&ABS, &ARG, &CONJ, &IMAG, &REAL, &SIGN];

/// In every quadrant, and on the real axis on both sides of each branch point.
fn points() -> impl Iterator<Item = Complex> {
    let parts = [-2.3, -0.6, 0.4, 1.9];
    parts.into_iter().flat_map(|re| [0.0, 0.7, -1.4].map(|im| Complex::new(re, im)))
}

fn assert_close(got: Complex, want: Complex, tolerance: f64, context: impl std::fmt::Debug) {
    assert!((got - want).norm() <= tolerance * want.norm(), "{context:?}: {got}, not {want}");
}

fn rate(function: impl Fn(Scalar) -> Scalar, z: Complex) -> Complex {
    let direction = Direction::new();
    direction.part_of(&function(direction.seed(z.into()))).unwrap().rate.peek()
}

/// A fourth-order difference along the real direction.
fn difference(function: impl Fn(Complex) -> Complex, z: Complex) -> Complex {
    let step = |h: f64| function(z + h) - function(z - h);
    (8.0 * step(1e-3) - step(2e-3)) / 12e-3
}

#[test]
fn slopes_match_differences() {
    for z in points() {
        for row in ANALYTIC.into_iter().chain(OTHERS) {
            let (got, want) = (rate(|x| x.apply(row), z), difference(|x| row.at(x), z));
            assert!((got - want).norm() <= 1e-8 * want.norm().max(1.0), "{}'({z}) is {got}, not {want}", row.name);
        }
        for row in [&ADD, &SUBTRACT, &MULTIPLY, &DIVIDE, &POWER] {
            let want = difference(|x| row.at(x, x * x + 0.3), z);
            assert_close(rate(|x| x.combine(row, &(&x * &x + 0.3)), z), want, 1e-8, (row.name, z));
        }
    }
    let x = Complex::from(0.8);
    assert_close(rate(|x| x.combine(&ATAN2, &(&x * &x)), x), difference(|x| ATAN2.at(x, x * x), x), 1e-10, "atan2");
}

#[test]
fn offset_rules_match_the_rounded_value_and_the_slope() {
    for (anchor, row) in points().flat_map(|z| ANALYTIC.into_iter().chain(OTHERS).map(move |row| (z, row))) {
        for offset in [1e-3, -0.15, 3.0].map(Complex::from).into_iter().chain([Complex::new(1e-3, -1e-3)]) {
            let got = Near::new(anchor, offset).apply(row).value();
            assert_close(got, row.at(anchor + offset), 1e-13, (row.name, anchor, offset));
        }
        if matches!(row.slope, Slope::Analytic(_)) {
            let change = Near::new(anchor, 1e-40.into()).apply(row).offset;
            assert_close(change * 1e40, rate(|x| x.apply(row), anchor), 1e-13, (row.name, anchor));
        }
    }
}

#[test]
fn inverse_functions_invert() {
    let pairs = [(&SIN, &ASIN), (&COS, &ACOS), (&TAN, &ATAN), (&SINH, &ASINH), (&COSH, &ACOSH), (&TANH, &ATANH)];
    let more = [(&SEC, &ASEC), (&CSC, &ACSC), (&COT, &ACOT), (&SECH, &ASECH), (&CSCH, &ACSCH), (&COTH, &ACOTH)];
    for (forward, inverse) in pairs.into_iter().chain(more).chain([(&EXP, &LOG), (&EXPM1, &LOG1P)]) {
        points().for_each(|z| assert_close(forward.at(inverse.at(z)), z, 1e-14, (forward.name, z)));
    }
}

#[test]
fn tiny_and_huge_arguments_keep_their_digits() {
    let tiny = Complex::new(3e-20, -4e-20);
    for row in [&SIN, &TAN, &SINH, &TANH, &ASIN, &ATAN, &ASINH, &ATANH, &EXPM1, &LOG1P] {
        assert_close(row.at(tiny), tiny, 1e-15, row.name);
    }
    assert_close(SQRT.at(Complex::new(-4.0, 1e-20)).re.into(), 2.5e-21.into(), 1e-15, "sqrt");
    assert_eq!(TAN.at(Complex::new(1.0, 1e3)), Complex::I);
    assert_eq!(DIVIDE.at(Complex::new(1e300, 1e300), Complex::new(0.0, 1e300)), Complex::new(1.0, -1.0));
    assert_close(
        POWER.at((1.0 + 2f64.powi(-30)).into(), 2f64.powi(30).into()),
        2.718_281_827_193_247.into(),
        1e-15,
        "power",
    );
}

#[test]
fn the_cuts_along_the_real_axis_belong_to_their_upper_side() {
    for row in [&SQRT, &LOG, &LOG1P, &ASIN, &ACOS, &ACOSH, &ATANH] {
        for x in [-2.5, -0.5, 2.5] {
            assert_close(row.at(Complex::new(x, -0.0)), row.at(Complex::new(x, 1e-30)), 1e-15, (row.name, x));
        }
    }
}
