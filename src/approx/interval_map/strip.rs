//! The map of a Bernstein ellipse onto a strip (Hale, 2009, section 2.3.1).
//!
//! It is `U(s)/U(1)`, where `U = 4 artanh(m^(1/4) sn(2K arcsin(s)/π))`. Already at ρ = 1.05 the parameter m rounds to
//! 1, so U is summed by images instead. With `ℓ = log ρ`, `τ = π/ℓ`, `q = exp(-πτ)` and `s = cos v`:
//!
//! ```text
//! U = 4 Σ artanh(s/cosh((2j + 1)ℓ))                                             j = 0, 1, …
//!   = πτ/2 - log(2 + 2 cosh τv) - 2 Σ (-1)^k log(1 + 2q^k cosh τv + q^(2k))     k = 1, 2, …
//! ```

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, LN_2, PI};

use super::jet::{Anchored, Jet, Number};
use crate::numeric::special::agm;

/// From this `ℓ` on the first sum is used. Neither then needs more than 14 terms.
const FAT: f64 = 1.5;
/// The logarithm of the size below which a term is left out.
const NEGLIGIBLE: f64 = -42.0;
/// While `|τ²(1 - s)|` is below this, `cosh τv` is summed as a series in `1 - s`, since v itself is singular at 1.
const BESIDE_THE_END: f64 = 2.0;
const END_TERMS: u32 = 36;

#[derive(Debug)]
pub struct Strip {
    /// `log ρ`.
    pub rate: f64,
    /// `U(1)`.
    reach: f64,
}

impl Strip {
    pub fn new(rate: f64) -> Self {
        let unscaled = Self { rate, reach: 1.0 };
        Self { rate, reach: unscaled.expand(&Anchored::<f64, 2>::variable(1.0, 0.0)).value() }
    }

    /// The map onto `|Im x| < alpha`.
    pub fn with_height(alpha: f64) -> Self {
        let mean = |k: f64| agm(1.0.into(), k.into()).re;
        let depth = FRAC_PI_4 / alpha;
        let modulus = depth.tanh().powi(2);
        // Where the complementary modulus would underflow, K = log(4/k') is exact.
        let of_complement =
            if depth > 20.0 { FRAC_PI_2 / (depth + LN_2 / 2.0) } else { mean((1.0 + modulus).sqrt() / depth.cosh()) };
        Self::new(FRAC_PI_4 * of_complement / mean(modulus))
    }

    pub fn alpha(&self) -> f64 {
        PI / self.reach
    }

    /// The elliptic parameter m, whose nome is `ρ^-4`.
    pub fn parameter(&self) -> f64 {
        (self.reach / 4.0).tanh().powi(4)
    }

    pub fn expand<T: Number, const N: usize>(&self, s: &Anchored<T, N>) -> Anchored<T, N> {
        let sign = 1f64.copysign(s.value().re());
        let (right, gap) = (s.past(0.0) * sign, s.past(sign) * -sign);
        let tau = PI / self.rate;
        let sum = match gap.value().size() * tau * tau {
            _ if self.rate >= FAT => self.of_fat_ellipse(right),
            ..BESIDE_THE_END => beside_the_end(gap, tau),
            _ => of_thin_ellipse(right, tau),
        };
        // Between an end and the rim, a real s has an imaginary v.
        let sum = if s.value().into().im == 0.0 { Jet(sum.0.map(|term| term.re().into())) } else { sum };
        Anchored::new(0.0, sum * (sign / self.reach))
    }

    fn of_fat_ellipse<T: Number, const N: usize>(&self, s: Jet<T, N>) -> Jet<T, N> {
        let count = ((s.value().size().clamp(1.0, f64::MAX).ln() - NEGLIGIBLE) / (2.0 * self.rate)).ceil() as u32;
        let term = |j: u32| (s * (f64::from(2 * j + 1) * self.rate).cosh().recip()).atanh();
        (0..count).rev().fold(Jet::constant(0.0), |sum, j| sum + term(j)) * 4.0
    }

    /// Roughly the s of an x in [-1, 1], from the first term of either sum.
    pub fn estimate_inverse(&self, x: f64) -> f64 {
        if self.rate >= FAT {
            return (x * self.reach / 4.0).tanh() / (self.reach / 4.0).tanh();
        }
        let fall = (1.0 - x.abs()) * self.reach / 2.0;
        let v = 2.0 * self.rate / PI * (fall + (-(-2.0 * fall).exp_m1()).sqrt().ln_1p());
        v.cos().copysign(x)
    }
}

/// How many powers of q matter, if they are multiplied by up to `exp(πτ/2)`.
fn images(tau: f64) -> i32 {
    (0.5 - NEGLIGIBLE / (PI * tau)) as i32
}

/// The second sum, with each logarithm factored so that nothing overflows. `Re s` is not negative.
fn of_thin_ellipse<T: Number, const N: usize>(s: Jet<T, N>, tau: f64) -> Jet<T, N> {
    let u = s.asin() * tau;
    let pair = |j: i32| {
        let image = |u: Jet<T, N>| (u + -(f64::from(j) + 0.5) * PI * tau).exp().ln_1p();
        (image(-u) - image(u)) * (2.0 * (-1f64).powi(j))
    };
    (0..=images(tau)).rev().fold(u, |sum, j| sum + pair(j))
}

/// The second sum at `s = 1 - gap`, where `cosh τv` is the hypergeometric function `F(iτ, -iτ; 1/2; gap/2)`.
fn beside_the_end<T: Number, const N: usize>(gap: Jet<T, N>, tau: f64) -> Jet<T, N> {
    let ratio = |k: f64| (k * k + tau * tau) / ((2.0 * k + 1.0) * (k + 1.0));
    let cosh = (0..END_TERMS).rev().fold(Jet::constant(1.0), |sum, k| sum * gap * ratio(k.into()) + 1.0);
    let pair = |k: i32| {
        let q = (-f64::from(k) * PI * tau).exp();
        (cosh * (2.0 * q) + q * q).ln_1p() * (-2.0 * (-1f64).powi(k))
    };
    (1..=images(tau)).rev().fold(-cosh.ln_1p(), |sum, k| sum + pair(k)) + (FRAC_PI_2 * tau - LN_2)
}
