//! The rows for the analytic elementary functions.

use std::f64::consts::{FRAC_PI_2, LN_2, LN_10, PI};

use super::arithmetic::DIVIDE;
use super::complex::{self, over_i, reciprocal, times_i};
use super::near::without_rounding;
use super::{Instruction, Near, Scalar, Unary};
use crate::numeric::{Complex, columns};

const ONE: Near = Near { anchor: Complex::ONE, offset: Complex::ZERO };
/// Past this size the rounding of an angle is too coarse to tell a zero of its sine from a small value.
pub(super) const LARGEST_ANCHOR: f64 = 1e6;

pub static SQRT: Unary = Unary::analytic("sqrt", f64::sqrt, complex::sqrt, |_, root| 0.5 / root)
    .near(|x| {
        let (before, after) = (SQRT.at(x.anchor), SQRT.at(x.value()));
        let anchored = x.anchor != Complex::ZERO && !x.crosses_cut();
        Some(if anchored { Near::new(before, DIVIDE.at(x.offset, before + after)) } else { Near::loose(after) })
    })
    .instruction(Instruction::Sqrt);

pub static EXP: Unary =
    Unary::analytic("exp", columns::exp, complex::exp, |_, exp| exp.clone()).column(columns::exp_of_each).near(|x| {
        let at_anchor = EXP.at(x.anchor);
        let anchored = Near::checked(at_anchor, at_anchor * EXPM1.at(x.offset));
        anchored.filter(|_| at_anchor != Complex::ZERO)
    });

pub static EXPM1: Unary = Unary::analytic("expm1", f64::exp_m1, complex::expm1, |x, _| x.apply(&EXP));

pub static LOG: Unary = Unary::analytic("log", f64::ln, complex::log, |x, _| 1.0 / x).near(|x| {
    let change = || LOG1P.at(DIVIDE.at(x.offset, x.anchor));
    let anchored = x.anchor != Complex::ZERO && !x.crosses_cut();
    Some(match anchored {
        true => Near::new(without_rounding(LOG.at(x.anchor), 1.0), change()),
        false => Near::loose(LOG.at(x.value())),
    })
});

pub static LOG1P: Unary = Unary::analytic("log1p", f64::ln_1p, complex::log1p, |x, _| 1.0 / (x + 1.0))
    .near(|x| (x.anchor.l1_norm() > 0.5).then(|| (ONE + x).apply(&LOG)));

pub static LOG2: Unary = Unary::analytic("log2", f64::log2, |z| complex::log(z) / LN_2, |x, _| 1.0 / (x * LN_2))
    .near(|x| Some(x.apply(&LOG) / Near::constant(LN_2)));

pub static LOG10: Unary = Unary::analytic("log10", f64::log10, |z| complex::log(z) / LN_10, |x, _| 1.0 / (x * LN_10))
    .near(|x| Some(x.apply(&LOG) / Near::constant(LN_10)));

pub static SIN: Unary = Unary::analytic("sin", columns::sin, sin, |x, _| x.apply(&COS))
    .column(columns::sin_of_each)
    .near(|x| addition_formula(x, (SIN.at(x.anchor), COS.at(x.anchor)), &SIN, -1.0));

pub static COS: Unary = Unary::analytic("cos", columns::cos, cos, |x, _| -x.apply(&SIN))
    .column(columns::cos_of_each)
    .near(|x| addition_formula(x, (COS.at(x.anchor), -SIN.at(x.anchor)), &SIN, -1.0));

pub static TAN: Unary =
    Unary::analytic("tan", f64::tan, tan, |x, _| square(x.apply(&SEC))).near(|x| ratio(x.apply(&SIN), x.apply(&COS)));

pub static SEC: Unary = Unary::analytic("sec", |x| 1.0 / x.cos(), |z| reciprocal(cos(z)), |x, y| y * x.apply(&TAN))
    .near(|x| ratio(ONE, x.apply(&COS)));

pub static CSC: Unary = Unary::analytic("csc", |x| 1.0 / x.sin(), |z| reciprocal(sin(z)), |x, y| -(y * x.apply(&COT)))
    .near(|x| ratio(ONE, x.apply(&SIN)));

pub static COT: Unary =
    Unary::analytic("cot", |x| 1.0 / x.tan(), |z| reciprocal(tan(z)), |x, _| -square(x.apply(&CSC)))
        .near(|x| ratio(x.apply(&COS), x.apply(&SIN)));

pub static SINH: Unary = Unary::analytic("sinh", f64::sinh, complex::sinh, |x, _| x.apply(&COSH))
    .near(|x| addition_formula(x, (SINH.at(x.anchor), COSH.at(x.anchor)), &SINH, 1.0));

pub static COSH: Unary = Unary::analytic("cosh", f64::cosh, complex::cosh, |x, _| x.apply(&SINH))
    .near(|x| addition_formula(x, (COSH.at(x.anchor), SINH.at(x.anchor)), &SINH, 1.0));

pub static TANH: Unary =
    Unary::analytic("tanh", columns::tanh, complex::tanh, |x, _| square(x.apply(&SECH))).column(columns::tanh_of_each);

pub static SECH: Unary =
    Unary::analytic("sech", |x| 1.0 / x.cosh(), |z| reciprocal(complex::cosh(z)), |x, y| -(y * x.apply(&TANH)))
        .near(|x| ratio(ONE, x.apply(&COSH)));

pub static CSCH: Unary =
    Unary::analytic("csch", |x| 1.0 / x.sinh(), |z| reciprocal(complex::sinh(z)), |x, y| -(y * x.apply(&COTH)));

pub static COTH: Unary =
    Unary::analytic("coth", |x| 1.0 / x.tanh(), |z| reciprocal(complex::tanh(z)), |x, _| -square(x.apply(&CSCH)));

pub static ASIN: Unary = Unary::analytic("asin", f64::asin, complex::asin, |x, _| 1.0 / x.apply(&COS_OF_ASIN))
    .near(|x| Some(Near::constant(FRAC_PI_2) - acos_at_end(x)?));

pub static ACOS: Unary =
    Unary::analytic("acos", f64::acos, complex::acos, |x, _| -1.0 / x.apply(&COS_OF_ASIN)).near(acos_at_end);

pub static ATAN: Unary = Unary::analytic("atan", f64::atan, atan, |x, _| 1.0 / (x * x + 1.0));

pub static ASINH: Unary = Unary::analytic("asinh", libm::asinh, asinh, |_, y| y.apply(&SECH));

pub static ACOSH: Unary = Unary::analytic("acosh", libm::acosh, complex::acosh, |x, _| {
    1.0 / ((x - 1.0).apply(&SQRT) * (x + 1.0).apply(&SQRT))
})
.near(|x| {
    let excess = x - ONE;
    let half_sinh = (0.5 * excess.offset.re).sqrt();
    let applies = excess.anchor == Complex::ZERO && excess.is_real() && half_sinh >= 0.0;
    applies.then(|| Near::loose((2.0 * libm::asinh(half_sinh)).into()))
});

pub static ATANH: Unary = Unary::analytic("atanh", libm::atanh, complex::atanh, |x, _| 1.0 / ((1.0 - x) * (x + 1.0)))
    .near(|x| {
        let (above, below) = (ONE + x, ONE - x);
        let applies = x.is_real() && x.anchor.re.abs() > 0.5 && above.value().re > 0.0 && below.value().re > 0.0;
        applies.then(|| (above.apply(&LOG) - below.apply(&LOG)) * Near::constant(0.5))
    });

/// A row for `row(1/x)`.
macro_rules! of_reciprocal {
    ($name:literal, $row:ident) => {
        Unary::analytic(
            $name,
            |x| ($row.real)(1.0 / x),
            |z| $row.at(reciprocal(z)),
            |x, y| -($row.slope_at(&(1.0 / x), y) / (x * x)),
        )
        .near(|x| Some((ONE / x).apply(&$row)))
    };
}

pub static ASEC: Unary = of_reciprocal!("asec", ACOS);
pub static ACSC: Unary = of_reciprocal!("acsc", ASIN);
pub static ACOT: Unary = of_reciprocal!("acot", ATAN);
pub static ASECH: Unary = of_reciprocal!("asech", ACOSH);
pub static ACSCH: Unary = of_reciprocal!("acsch", ASINH);
pub static ACOTH: Unary = of_reciprocal!("acoth", ATANH);

/// √(1 − x²) on the branch that `asin` and `acos` take.
static COS_OF_ASIN: Unary = Unary::analytic(
    "asin'",
    |x| ((1.0 - x) * (1.0 + x)).sqrt(),
    |z| {
        let (minus, plus) = complex::roots_beside_one(z);
        minus * plus
    },
    |x, y| -(x / y),
)
.near(|x| Some(((ONE - x) * (ONE + x)).apply(&SQRT)).filter(|root| root.is_real()));

fn square(x: Scalar) -> Scalar {
    &x * &x
}

fn sin(z: Complex) -> Complex {
    over_i(complex::sinh(times_i(z)))
}

fn cos(z: Complex) -> Complex {
    complex::cosh(times_i(z))
}

fn tan(z: Complex) -> Complex {
    over_i(complex::tanh(times_i(z)))
}

fn atan(z: Complex) -> Complex {
    over_i(complex::atanh(times_i(z)))
}

fn asinh(z: Complex) -> Complex {
    over_i(complex::asin(times_i(z)))
}

fn ratio(numerator: Near, denominator: Near) -> Option<Near> {
    Some(numerator / denominator).filter(|quotient| quotient.value().is_finite())
}

/// f(a + d) − f(a) = f'(a) s(d) ± 2 f(a) s(d/2)² for f'' = ±f, where s is `sine`: sinh or sin.
fn addition_formula(x: Near, (value, slope): (Complex, Complex), sine: &Unary, sign: f64) -> Option<Near> {
    if x.anchor == Complex::ZERO && value == Complex::ZERO {
        return None;
    }
    let reach = x.anchor.l1_norm().min(LARGEST_ANCHOR);
    let (value, slope) =
        (without_rounding(value, reach * slope.l1_norm()), without_rounding(slope, reach * value.l1_norm()));
    let half = sine.at(0.5 * x.offset);
    let change = slope * sine.at(x.offset) + 2.0 * sign * value * half * half;
    // A real sine is bounded, so adding a large change to it costs less than rounding its argument would.
    if sign < 0.0 && x.is_real() { Some(Near::new(value, change)) } else { Near::checked(value, change) }
}

/// acos(1 − d) = 2 asin √(d/2), and likewise at −1.
fn acos_at_end(x: Near) -> Option<Near> {
    let at_right = x.anchor.re > 0.0;
    let gap = if at_right { ONE - x } else { ONE + x };
    let angle = 2.0 * (0.5 * gap.offset.re).sqrt().asin();
    let applies = x.anchor != Complex::ZERO && gap.anchor == Complex::ZERO && gap.is_real() && angle >= 0.0;
    applies.then(|| if at_right { Near::loose(angle.into()) } else { Near::new(PI.into(), (-angle).into()) })
}
