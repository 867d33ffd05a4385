//! The special functions as rows of the table of elementary operations.
//!
//! Every slope is made of rows in turn, so derivatives of any order follow.

use std::f64::consts::{FRAC_2_SQRT_PI, FRAC_PI_2};

use crate::numeric::Complex;
use crate::numeric::special::{self, Parameter};
use crate::runtime::number::elementary::{COS, EXP, SIN, SQRT};
use crate::runtime::number::{Binary, Scalar, Unary};

/// NaN where the value is not real, as the table asks.
fn if_real(z: Complex) -> f64 {
    if z.im == 0.0 { z.re } else { f64::NAN }
}

macro_rules! unary {
    ($name:literal, $function:expr, $slope:expr) => {
        Unary::analytic($name, |x| if_real($function(Complex::from(x))), $function, $slope)
    };
}

/// Each slope is given both operands and the value.
macro_rules! binary {
    ($name:literal, $function:expr, $by_left:expr, $by_right:expr) => {{
        const FUNCTION: fn(Complex, Complex) -> Complex = $function;
        const SLOPES: [fn(&Scalar, &Scalar, &Scalar) -> Scalar; 2] = [$by_left, $by_right];
        Binary {
            name: $name,
            real: |a, b| if_real(FUNCTION(a.into(), b.into())),
            complex: Some(FUNCTION),
            by_left: |a, b, value, change| SLOPES[0](a, b, value) * change,
            by_right: |a, b, value, change| SLOPES[1](a, b, value) * change,
            near: |_, _| None,
            kink: None,
            instruction: None,
            complex_vector: None,
        }
    }};
}

/// The slope by an operand that the builtin holds constant, such as the order of a Bessel function.
fn held(_: &Scalar, _: &Scalar, _: &Scalar) -> Scalar {
    f64::NAN.into()
}

pub static ERF: Unary = unary!("erf", special::erf, |x, _| FRAC_2_SQRT_PI * (-(x * x)).apply(&EXP));
pub static ERFC: Unary = unary!("erfc", special::erfc, |x, _| -FRAC_2_SQRT_PI * (-(x * x)).apply(&EXP));
pub static GAMMA: Unary = unary!("gamma", special::gamma, |x, gamma| gamma * x.apply(&DIGAMMA));
pub static LGAMMA: Unary = unary!("lgamma", special::lgamma, |x, _| x.apply(&DIGAMMA));
pub static DIGAMMA: Unary = unary!("digamma", special::digamma, |x, _| Scalar::from(1.0).combine(&POLYGAMMA, x));
static POLYGAMMA: Binary =
    binary!("digamma", |n, z| special::polygamma(n.re as u32, z), held, |n, z, _| (n + 1.0).combine(&POLYGAMMA, z));
pub static BETA: Binary = binary!("beta", special::beta, beta_slope, |a, b, beta| beta_slope(b, a, beta));

fn beta_slope(a: &Scalar, b: &Scalar, beta: &Scalar) -> Scalar {
    beta * (a.apply(&DIGAMMA) - (a + b).apply(&DIGAMMA))
}

pub static AIRY: Unary = unary!("airy", special::airy, |x, _| x.apply(&AIRY_PRIME));
static AIRY_PRIME: Unary = unary!("airy", special::airy_prime, |x, _| x * x.apply(&AIRY));
pub static BESSELJ: Binary =
    binary!("besselj", |nu, z| special::besselj(if_real(nu), z), held, |nu, z, _| bessel_slope(&BESSELJ, nu, z));
pub static BESSELY: Binary =
    binary!("bessely", |nu, z| special::bessely(if_real(nu), z), held, |nu, z, _| bessel_slope(&BESSELY, nu, z));

fn bessel_slope(row: &'static Binary, nu: &Scalar, z: &Scalar) -> Scalar {
    ((nu - 1.0).combine(row, z) - (nu + 1.0).combine(row, z)) / 2.0
}

pub static AGM: Binary = binary!("agm", special::agm, agm_slope, |a, b, mean| agm_slope(b, a, mean));

/// From agm(a, b) = π (a + b) / 4K, where K has the complement 4ab/(a + b)².
fn agm_slope(a: &Scalar, b: &Scalar, mean: &Scalar) -> Scalar {
    let sum = a + b;
    let (a, b, share) = (a / &sum, b / &sum, mean / &sum);
    let log_slope = k_derivative(1.0.into(), &(4.0 * &a * &b)) * &share * (2.0 / FRAC_PI_2);
    share * (1.0 + log_slope * 4.0 * &b * (&b - a))
}

/// The complete integrals, as functions of the complement 1 − m.
pub static ELLIPK: Unary =
    unary!("ellipk", |c| special::ellipk(Parameter::from_complement(c)), |c, _| -k_derivative(1.0.into(), c));
pub static ELLIPE: Unary = unary!("ellipe", |c| special::ellipe(Parameter::from_complement(c)), |c, _| {
    c.apply(&ELLIPK) / 2.0 - c * k_derivative(1.0.into(), c)
});
static K_DERIVATIVE: Binary = binary!(
    "ellipk",
    |n, c| special::ellipk_derivative(n.re as u32, Parameter::from_complement(c)),
    held,
    |n, c, _| -k_derivative(n + 1.0, c)
);

/// The n-th derivative of K by m.
fn k_derivative(n: Scalar, complement: &Scalar) -> Scalar {
    n.combine(&K_DERIVATIVE, complement)
}

/// The functions of an argument and a parameter, for one way of giving the parameter.
pub struct Elliptic {
    pub first_kind: Binary,
    pub second_kind: Binary,
    pub sn: Binary,
    pub cn: Binary,
    pub dn: Binary,
    /// m and 1 − m, from the second operand.
    split: fn(&Scalar) -> [Scalar; 2],
    /// The rate of m by the second operand.
    rate: f64,
}

macro_rules! elliptic {
    ($rows:ident, $parameter:path, $split:expr, $rate:expr) => {
        pub static $rows: Elliptic = Elliptic {
            first_kind: binary!(
                "ellipf",
                |phi, p| special::ellipf(phi, $parameter(p)),
                |phi, p, _| 1.0 / $rows.delta(phi, p),
                |phi, p, first| $rows.first_kind_by_parameter(phi, p, first)
            ),
            second_kind: binary!(
                "ellipe",
                |phi, p| special::ellipe_incomplete(phi, $parameter(p)),
                |phi, p, _| $rows.delta(phi, p),
                |phi, p, second| (second - phi.combine(&$rows.first_kind, p)) * $rows.rate / (2.0 * $rows.m(p))
            ),
            sn: binary!(
                "ellipj",
                |u, p| special::ellipj(u, $parameter(p)).sn,
                |u, p, _| u.combine(&$rows.cn, p) * u.combine(&$rows.dn, p),
                held
            ),
            cn: binary!(
                "ellipj",
                |u, p| special::ellipj(u, $parameter(p)).cn,
                |u, p, _| -u.combine(&$rows.sn, p) * u.combine(&$rows.dn, p),
                held
            ),
            dn: binary!(
                "ellipj",
                |u, p| special::ellipj(u, $parameter(p)).dn,
                |u, p, _| -$rows.m(p) * u.combine(&$rows.sn, p) * u.combine(&$rows.cn, p),
                held
            ),
            split: $split,
            rate: $rate,
        };
    };
}

elliptic!(BY_PARAMETER, Parameter::new, |m| [m.clone(), 1.0 - m], 1.0);
elliptic!(BY_COMPLEMENT, Parameter::from_complement, |c| [1.0 - c, c.clone()], -1.0);

impl Elliptic {
    fn m(&self, given: &Scalar) -> Scalar {
        let [m, _] = (self.split)(given);
        m
    }

    /// √(1 − m sin² φ).
    fn delta(&self, phi: &Scalar, given: &Scalar) -> Scalar {
        let ([_, complement], sine, cosine) = ((self.split)(given), phi.apply(&SIN), phi.apply(&COS));
        (&cosine * &cosine + complement * &sine * &sine).apply(&SQRT)
    }

    /// DLMF 19.4.5, for m.
    fn first_kind_by_parameter(&'static self, phi: &Scalar, given: &Scalar, first: &Scalar) -> Scalar {
        let [m, complement] = (self.split)(given);
        let boundary = phi.apply(&SIN) * phi.apply(&COS) / self.delta(phi, given);
        ((phi.combine(&self.second_kind, given) - &complement * first) / m - boundary) * self.rate / (2.0 * complement)
    }
}
