//! Bessel functions of real order, and Airy's function: Amos's algorithms (through `complex-bessel`), with Hankel's
//! expansion for the large arguments at which those lose the phase.

use std::f64::consts::FRAC_2_PI;

use complex_bessel::Error;

use super::{INFINITY, NAN, parity, sin_cos_pi, tidy};
use crate::numeric::Complex;

/// Beyond this modulus, and beyond ν², the terms of Hankel's expansion fall to rounding level within twenty terms.
const HANKEL_RADIUS: f64 = 40.0;
const HANKEL_TERMS: u32 = 20;
/// cosh overflows a little beyond this.
const LARGEST_EXPONENT: f64 = 700.0;
/// Ai and Ai' underflow to the right of this.
const AIRY_UNDERFLOW: f64 = 110.0;

/// J_ν(z). NaN where the order is so large (above some 10⁹) that no digit can be had.
pub fn besselj(nu: f64, z: Complex) -> Complex {
    let is_whole = nu.fract() == 0.0;
    if !nu.is_finite() || z.is_nan() {
        return NAN;
    }
    if is_whole && z.re < 0.0 {
        return tidy(parity(nu) * besselj(nu, -z), z.im == 0.0);
    }
    let value = match (nu, z.im == 0.0) {
        (0.0, true) => libm::j0(z.re).into(),
        (1.0, true) => libm::j1(z.re).into(),
        _ if z == Complex::ZERO && nu < 0.0 && !is_whole => INFINITY * j_sign(nu),
        _ => hankel(nu, z).map_or_else(|| or_overflow(complex_bessel::besselj(nu, z), j_sign(nu)), |[j, _]| j),
    };
    tidy(value, z.im == 0.0 && z.re >= 0.0)
}

/// Y_ν(z).
pub fn bessely(nu: f64, z: Complex) -> Complex {
    if !nu.is_finite() || z.is_nan() {
        return NAN;
    }
    let is_real = z.im == 0.0 && z.re >= 0.0;
    let sign = if nu < 0.0 { -sin_cos_pi(nu).1 } else { -1.0 };
    let value = match (nu, is_real) {
        (0.0, true) => libm::y0(z.re).into(),
        (1.0, true) => libm::y1(z.re).into(),
        _ if z == Complex::ZERO => {
            if sign == 0.0 {
                Complex::ZERO
            } else {
                INFINITY * sign
            }
        }
        _ => hankel(nu, z).map_or_else(|| or_overflow(complex_bessel::bessely(nu, z), sign), |[_, y]| y),
    };
    tidy(value, is_real)
}

/// Ai(z).
pub fn airy(z: Complex) -> Complex {
    if z.im == 0.0 && (z.re > AIRY_UNDERFLOW || z.re == f64::NEG_INFINITY) {
        return Complex::ZERO;
    }
    tidy(or_overflow(complex_bessel::airy(z), 1.0), z.im == 0.0)
}

/// Ai'(z).
pub fn airy_prime(z: Complex) -> Complex {
    if z.im == 0.0 && z.re > AIRY_UNDERFLOW {
        return Complex::ZERO;
    }
    tidy(or_overflow(complex_bessel::airyprime(z), 1.0), z.im == 0.0)
}

/// The sign of J_ν just to the right of zero, for an order that is no negative integer.
fn j_sign(nu: f64) -> f64 {
    parity(nu.ceil().min(0.0))
}

fn or_overflow(result: Result<Complex, Error>, sign: f64) -> Complex {
    match result {
        Ok(value) => value,
        Err(Error::Overflow) => f64::INFINITY.copysign(sign).into(),
        Err(_) => NAN,
    }
}

/// J and Y by Hankel's expansion (DLMF 10.17.3 and 10.17.4), where that is exact to rounding.
fn hankel(nu: f64, z: Complex) -> Option<[Complex; 2]> {
    if z.im == 0.0 && z.re.is_infinite() {
        return Some([Complex::ZERO; 2]);
    }
    if z.re < 0.0 || z.im.abs() > LARGEST_EXPONENT || z.norm() < HANKEL_RADIUS.max(nu * nu) {
        return None;
    }
    let inverse = z.finv();
    let mut sums = [Complex::ONE, Complex::ZERO];
    let mut term = Complex::ONE;
    for k in 1..HANKEL_TERMS {
        let odd = f64::from(2 * k - 1);
        term *= inverse * ((2.0 * nu - odd) * (2.0 * nu + odd) / f64::from(8 * k));
        sums[k as usize % 2] += parity(f64::from(k / 2)) * term;
    }
    // The phase z − (ν/2 + 1/4)π is never formed, since that would round it.
    let (shift_sin, shift_cos) = sin_cos_pi((nu % 4.0) / 2.0 + 0.25);
    let (cosine, sine) = (z.cos() * shift_cos + z.sin() * shift_sin, z.sin() * shift_cos - z.cos() * shift_sin);
    let [p, q] = sums.map(|sum| sum * (inverse * FRAC_2_PI).sqrt());
    Some([p * cosine - q * sine, p * sine + q * cosine])
}
