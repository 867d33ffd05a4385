//! Special functions of complex arguments.
//!
//! A value that is real in theory has an imaginary part of exactly +0, a pole gives `inf`, and NaN gives NaN. On a
//! branch cut the value is the limit from the side that the principal square root and logarithm take.

mod bessel;
mod elliptic;
mod gamma;

use errorfunctions::ComplexErrorFunctions;

pub use bessel::{airy, airy_prime, besselj, bessely};
pub use elliptic::{Parameter, agm, ellipe, ellipe_incomplete, ellipf, ellipj, ellipk, ellipk_derivative};
pub use gamma::{beta, digamma, gamma, lgamma, ln_1p, polygamma};

use super::Complex;

const NAN: Complex = Complex::new(f64::NAN, 0.0);
const INFINITY: Complex = Complex::new(f64::INFINITY, 0.0);

pub fn erf(z: Complex) -> Complex {
    if z.im == 0.0 {
        return libm::erf(z.re).into();
    }
    if z.norm() < 0.5 {
        // The crate loses two digits here, where thirteen terms of Maclaurin's series are exact.
        let terms = (0..13).rev().map(f64::from);
        let series = terms.fold(Complex::ZERO, |sum, k| 1.0 / (2.0 * k + 1.0) - sum * z * z / (k + 1.0));
        return tidy(std::f64::consts::FRAC_2_SQRT_PI * z * series, false);
    }
    tidy(ComplexErrorFunctions::erf(z), false)
}

pub fn erfc(z: Complex) -> Complex {
    if z.im == 0.0 { libm::erfc(z.re).into() } else { tidy(ComplexErrorFunctions::erfc(z), false) }
}

/// Drops the imaginary part of a value known to be real, and the sign of a zero one.
fn tidy(z: Complex, is_real: bool) -> Complex {
    Complex::new(z.re, if is_real { 0.0 } else { z.im + 0.0 })
}

fn is_integer(z: Complex) -> bool {
    z.im == 0.0 && z.re.fract() == 0.0
}

/// (−1)^n for a whole number n.
fn parity(n: f64) -> f64 {
    if n % 2.0 == 0.0 { 1.0 } else { -1.0 }
}

/// sin(πx) and cos(πx), exact where they vanish.
fn sin_cos_pi(x: f64) -> (f64, f64) {
    let whole = x.round();
    let rest = x - whole;
    let sine = (std::f64::consts::PI * rest).sin();
    let cosine = (std::f64::consts::PI * (0.5 - rest.abs())).sin();
    (parity(whole) * sine, parity(whole) * cosine)
}

#[cfg(test)]
mod tests;
