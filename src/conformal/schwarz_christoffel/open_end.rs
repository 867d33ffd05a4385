//! The term of a corner's series that turns into a logarithm, at a vertex at infinity.
//!
//! There α ≤ 0, and ∫ s^(n + α − 1) ds has the divisor e = n + α, which for one n is zero or close to it. That term is
//! taken as (s^e − 1)/e. So the series is w up to a constant, and the solver finds the point from which it is measured.

use std::f64::consts::PI;

use super::patch::{power, upper_argument};
use crate::numeric::Complex;
use crate::numeric::scaled::{Logarithm, Scaled};
use crate::numeric::special::ln_1p;

/// The logarithm of the least s that is told from the vertex itself.
const DEEPEST: f64 = -1e14;

/// Beyond this s the constant of the series may turn w further than the bearing is wrong.
const DOMINANT: f64 = 0.125;

pub struct OpenEnd {
    alpha: f64,
    /// The n of the term, and its coefficient.
    pub index: usize,
    coefficient: f64,
}

impl OpenEnd {
    /// From the series of s^(1 − α) dw/ds, if the vertex is at infinity.
    pub fn new(alpha: f64, slope: &[f64]) -> Option<Self> {
        let index = (-alpha).round() as usize;
        (alpha <= 0.0).then(|| Self { alpha, index, coefficient: slope[index] })
    }

    /// For s other than 0.
    pub fn term(&self, s: Scaled<Complex>) -> Scaled<Complex> {
        let (exponent, logarithm) =
            (self.index as f64 + self.alpha, Complex::new(s.norm().ln(), upper_argument(s.mantissa())));
        let z = logarithm * exponent;
        let term = if exponent == 0.0 {
            logarithm.into()
        } else if z.re.abs() > 1.0 {
            (power(s, exponent) - Scaled::<Complex>::ONE).times(exponent.recip())
        } else {
            let (growth, (sine, cosine)) = (z.re.exp_m1(), z.im.sin_cos());
            (Complex::new(growth * cosine - 2.0 * (0.5 * z.im).sin().powi(2), (1.0 + growth) * sine) / exponent).into()
        };
        term.times(self.coefficient)
    }

    /// The s at which the largest term of the series is w; none if that is too small to hold. The angle from the
    /// outgoing side to the point tells the two ends of a wide opening apart.
    pub fn invert_leading_term(&self, w: Complex, bearing: f64) -> Option<Scaled<Complex>> {
        let (alpha, product) = (self.alpha, w * self.alpha);
        let logarithm = match self.index {
            _ if alpha == 0.0 => w,
            0 if product.norm() < 0.5 => ln_1p(product) / alpha,
            _ => {
                let (raised, expected) = (product + f64::from(self.index == 0), bearing + PI * alpha);
                let modulus = Scaled::from(raised.norm()).powf(alpha.recip());
                let argument = match self.index {
                    0 => raised.arg(),
                    _ if modulus > DOMINANT.into() => expected,
                    _ => expected + (raised * Complex::cis(-expected)).arg(),
                };
                let s = modulus.times(Complex::cis((argument / alpha).clamp(0.0, PI)));
                return (modulus.ln() >= DEEPEST).then_some(s);
            }
        };
        let modulus = Logarithm { binary: 0.0, rest: logarithm.re }.exp();
        (logarithm.re >= DEEPEST).then(|| modulus.times(Complex::cis(logarithm.im.clamp(0.0, PI))))
    }
}
