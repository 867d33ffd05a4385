//! The gamma function and its relatives: Stirling's series (DLMF 5.11), reached by recurrence and reflection (DLMF 5.5).

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::{INFINITY, NAN, is_integer, parity, sin_cos_pi, tidy};
use crate::numeric::Complex;

/// B₂, B₄, …, B₂₀.
const BERNOULLI: [f64; 10] = [
    1.0 / 6.0,
    -1.0 / 30.0,
    1.0 / 42.0,
    -1.0 / 30.0,
    5.0 / 66.0,
    -691.0 / 2730.0,
    7.0 / 6.0,
    -3617.0 / 510.0,
    43867.0 / 798.0,
    -174611.0 / 330.0,
];
/// From this modulus on, in the right half-plane, ten terms of Stirling's series reach rounding level.
const STIRLING_RADIUS: f64 = 8.0;
/// Within this modulus Γ(z) and sin(πz) are far from overflow.
const MODERATE: f64 = 100.0;
/// The factorial of a higher order overflows.
const HIGHEST_ORDER: u32 = 170;

fn is_pole(z: Complex) -> bool {
    is_integer(z) && z.re <= 0.0
}

pub fn gamma(z: Complex) -> Complex {
    if is_pole(z) {
        INFINITY
    } else if z.im == 0.0 {
        libm::tgamma(z.re).into()
    } else if !z.is_finite() {
        NAN
    } else if z.norm() > MODERATE {
        tidy(lgamma(z).exp(), false)
    } else if z.re < 0.0 {
        tidy(PI * (sin_pi(z) * gamma(1.0 - z)).finv(), false)
    } else {
        let steps = steps_to(STIRLING_RADIUS, z);
        let product: Complex = (0..steps).map(|k| z + f64::from(k)).product();
        tidy(stirling(z + f64::from(steps)).exp().fdiv(product), false)
    }
}

/// log |Γ(x)| on the real line, as in C. Off it, the branch of log Γ(z) that is continuous from the positive axis.
pub fn lgamma(z: Complex) -> Complex {
    if z.im == 0.0 {
        libm::lgamma(z.re).into()
    } else if !z.is_finite() {
        NAN
    } else if z.im < 0.0 {
        tidy(lgamma(z.conj()).conj(), false)
    } else if z.re < 0.0 {
        // sin(πz) = (i/2) exp(−iπz) (1 − exp(2πiz)), and the last factor never winds round zero above the axis.
        let (sine, cosine) = sin_cos_pi(z.re);
        let decay = (-TAU * z.im).exp();
        let factor = Complex::new(2.0 * decay * sine * sine - (-TAU * z.im).exp_m1(), -2.0 * decay * sine * cosine);
        TAU.ln() + Complex::I * (PI * z - FRAC_PI_2) - factor.ln() - lgamma(1.0 - z)
    } else {
        let steps = steps_to(STIRLING_RADIUS, z);
        stirling(z + f64::from(steps)) - (0..steps).map(|k| (z + f64::from(k)).ln()).sum::<Complex>()
    }
}

pub fn digamma(z: Complex) -> Complex {
    polygamma(0, z)
}

/// The n-th derivative of the digamma function.
pub fn polygamma(n: u32, z: Complex) -> Complex {
    if is_pole(z) {
        return INFINITY;
    }
    if z == INFINITY {
        return if n == 0 { INFINITY } else { Complex::ZERO };
    }
    if !z.is_finite() || n > HIGHEST_ORDER {
        return NAN;
    }
    let sign = parity(f64::from(n));
    if z.re < -0.5 && n > 0 && z.im.abs() >= 1.0 + f64::from(n) / 8.0 {
        return tidy(sign * polygamma(n, 1.0 - z) - PI * cot_pi_derivative(n, z), false);
    }
    let sum = if z.re < -0.5 {
        // The sum over all integers has period 1, so it can be taken from a point near the origin.
        let near = z - z.re.round();
        hurwitz(n, near) + sign * (hurwitz(n, 1.0 - z) - hurwitz(n, 1.0 - near))
    } else {
        hurwitz(n, z)
    };
    tidy(-sign * libm::tgamma(f64::from(n + 1)) * sum, z.im == 0.0)
}

/// The n-th derivative (n > 0) of cot(πz) well off the real axis, from its Fourier series.
fn cot_pi_derivative(n: u32, z: Complex) -> Complex {
    let unit = Complex::I * z.im.signum();
    let term = |k: f64| (f64::from(n) * (TAU * k).ln() + TAU * k * unit * (z - z.re.round())).exp();
    -2.0 * unit.powu(n + 1) * (1..=20).map(f64::from).map(term).sum::<Complex>()
}

/// Σ (z + k)^−(n+1) over k ≥ 0, or −ψ(z) for n = 0, by Euler and Maclaurin's formula. Re z ≥ −1/2.
fn hurwitz(n: u32, z: Complex) -> Complex {
    let order = f64::from(n);
    let steps = steps_to(10.0 + 2.0 * order, z);
    let far = z + f64::from(steps);
    let inverse = far.finv();
    let mut term = inverse.powu(n);
    let mut sum = term * inverse / 2.0 + if n == 0 { -far.ln() } else { term / order };
    for (bernoulli, k) in BERNOULLI.iter().zip((2..).step_by(2).map(f64::from)) {
        term *= inverse * inverse * (order + k - 1.0) / k;
        sum += bernoulli * term;
        term *= (order + k) / (k + 1.0);
    }
    let power = |w: Complex| if w.im == 0.0 { w.re.powf(-order - 1.0).into() } else { w.finv().powu(n + 1) };
    (0..steps).rev().fold(sum, |sum, k| sum + power(z + f64::from(k)))
}

/// Γ(a) Γ(b) / Γ(a + b).
pub fn beta(a: Complex, b: Complex) -> Complex {
    let (small, large) = if a.norm() <= b.norm() { (a, b) } else { (b, a) };
    let sum = a + b;
    if sum.is_nan() {
        return NAN;
    }
    if is_pole(a) || is_pole(b) {
        // A pole of the denominator may cancel it; the limit is taken with the positive argument held fixed.
        let is_finite = is_pole(sum) && small.re > 0.0;
        return if is_finite { tidy(parity(small.re) * beta(small, 1.0 - sum), true) } else { INFINITY };
    }
    if is_pole(sum) || (large == INFINITY && small.re > 0.0) {
        return Complex::ZERO;
    }
    let value = if large.norm().max(sum.norm()) <= MODERATE {
        gamma(large).fdiv(gamma(sum)) * gamma(small)
    } else if is_beside_poles(large, sum) && large.re.max(sum.re) < -STIRLING_RADIUS {
        let reduced = Complex::new(large.re % 2.0, large.im);
        beta(small, 1.0 - sum) * sin_pi(reduced + small).fdiv(sin_pi(reduced))
    } else if is_beside_poles(large, sum) {
        (signed_lgamma(a) + signed_lgamma(b) - signed_lgamma(sum)).exp()
    } else {
        // Stirling's series for Γ(large)/Γ(sum), with the huge terms cancelled on paper.
        let log_ratio = small - (large - 0.5) * ln_1p(small.fdiv(large)) + stirling_tail(large) - stirling_tail(sum);
        let log_ratio = log_ratio - small * sum.ln();
        if small.norm() <= STIRLING_RADIUS {
            gamma(small) * log_ratio.exp()
        } else {
            (signed_lgamma(small) + log_ratio).exp()
        }
    };
    tidy(value, a.im == 0.0 && b.im == 0.0)
}

/// Whether the segment from a to b may come near the negative axis, where Stirling's series fails.
fn is_beside_poles(a: Complex, b: Complex) -> bool {
    a.re.min(b.re) < STIRLING_RADIUS && a.im.min(b.im) < STIRLING_RADIUS && a.im.max(b.im) > -STIRLING_RADIUS
}

fn sin_pi(z: Complex) -> Complex {
    let (sine, cosine) = sin_cos_pi(z.re);
    Complex::new(sine * (PI * z.im).cosh(), cosine * (PI * z.im).sinh())
}

/// A logarithm of Γ(z) that keeps the sign on the negative axis.
fn signed_lgamma(z: Complex) -> Complex {
    let is_negative = z.im == 0.0 && z.re < 0.0 && parity(z.re.floor()) < 0.0;
    lgamma(z) + Complex::new(0.0, if is_negative { PI } else { 0.0 })
}

/// ln(1 + z), for a small z.
pub fn ln_1p(z: Complex) -> Complex {
    Complex::new((z.re * (2.0 + z.re) + z.im * z.im).ln_1p() / 2.0, z.im.atan2(1.0 + z.re))
}

/// How many unit steps to the right take z out of the disk of that radius.
fn steps_to(radius: f64, z: Complex) -> u32 {
    if z.norm() >= radius { 0 } else { ((radius * radius - z.im * z.im).sqrt() - z.re).ceil() as u32 }
}

fn stirling(z: Complex) -> Complex {
    (z - 0.5) * (z.ln() - 1.0) + (TAU.ln() - 1.0) / 2.0 + stirling_tail(z)
}

/// Σ B₂ₖ / (2k (2k − 1) z^(2k − 1)).
fn stirling_tail(z: Complex) -> Complex {
    let inverse = z.finv();
    let coefficients =
        BERNOULLI.iter().enumerate().map(|(k, bernoulli)| bernoulli / ((2 * k + 2) * (2 * k + 1)) as f64);
    inverse * coefficients.rev().fold(Complex::ZERO, |sum, coefficient| sum * inverse * inverse + coefficient)
}
