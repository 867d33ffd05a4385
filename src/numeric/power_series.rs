//! Short power series: their values and derivatives, and the series of a product of powers.
//!
//! Both run as several independent sums, in a fixed order, so every instruction set gives the same bits.

use std::ops::{Add, Mul, Sub};

use super::Complex;
use super::kernels::vectorised;

/// The number of sums that run side by side.
pub const LANES: usize = 4;

/// No series is longer, and no derivative is of a higher order.
const MOST_TERMS: usize = 64;
const HIGHEST_ORDER: usize = 3;

/// Entry [k][n] is binomial(n, k).
static BINOMIALS: [[f64; MOST_TERMS]; HIGHEST_ORDER + 1] = {
    let (mut table, mut k) = ([[1.0; MOST_TERMS]; HIGHEST_ORDER + 1], 1);
    while k <= HIGHEST_ORDER {
        let mut n = 0;
        while n < MOST_TERMS {
            table[k][n] = table[k - 1][n] * (n as f64 + 1.0 - k as f64) / k as f64;
            n += 1;
        }
        k += 1;
    }
    table
};

/// A real or a complex number.
pub trait Coefficient:
    Copy
    + From<f64>
    + Into<Complex>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Mul<f64, Output = Self>
{
}

impl Coefficient for f64 {}
impl Coefficient for Complex {}

/// The first Taylor coefficients at t of a polynomial whose terms shrink there at least like a geometric series.
#[inline]
pub fn taylor<T: Coefficient, const COUNT: usize>(coefficients: &[T], t: Complex) -> [Complex; COUNT] {
    let mut terms = [Complex::ZERO; COUNT];
    for (order, term) in terms.iter_mut().enumerate() {
        // The largest term comes last and alone, so that it is rounded only once.
        let (first, rest) = (coefficients[order], &coefficients[order + 1..]);
        *term = first.into() + t * weighted_polynomial(rest, &BINOMIALS[order][order + 1..][..rest.len()], t);
    }
    terms
}

/// Σ weights[n] · coefficients[n] · tⁿ. Each lane is a polynomial in t⁴, and is summed with real multipliers only
/// (Goertzel, "An algorithm for the evaluation of finite trigonometric series", 1958).
#[inline(always)]
fn weighted_polynomial<T: Coefficient>(coefficients: &[T], weights: &[f64], t: Complex) -> Complex {
    let ((blocks, last), (weights, last_weights)) = (coefficients.as_chunks::<LANES>(), weights.as_chunks::<LANES>());
    let square = t * t;
    let stride = square * square;
    let (trace, norm) = (2.0 * stride.re, stride.norm_sqr());
    let (mut sums, mut earlier) = ([T::from(0.0); LANES], [T::from(0.0); LANES]);
    for lane in 0..LANES - 1 {
        sums[lane] = if lane < last.len() { last[lane] * last_weights[lane] } else { T::from(0.0) };
    }
    for (block, weights) in blocks.iter().zip(weights).rev() {
        for lane in 0..LANES {
            let next = (block[lane] * weights[lane] - earlier[lane] * norm) + sums[lane] * trace;
            (sums[lane], earlier[lane]) = (next, sums[lane]);
        }
    }
    let lane = |k: usize| sums[k].into() - stride.conj() * earlier[k].into();
    (lane(0) + t * lane(1)) + square * (lane(2) + t * lane(3))
}

/// The series of ∏ (1 − p t)^β from the sums Σ β p^(n + 1), by the recurrence n cₙ = −Σ c_j sums[n − 1 − j].
pub fn product_series<T: Coefficient, const N: usize>(sums: &[T; N]) -> [T; N] {
    vectorised(
        #[inline(always)]
        || product_in_lanes(sums),
    )
}

#[inline(always)]
fn product_in_lanes<T: Coefficient, const N: usize>(sums: &[T; N]) -> [T; N] {
    let (mut padded, mut series) = ([T::from(0.0); MOST_TERMS], [T::from(1.0); MOST_TERMS]);
    padded[..N].copy_from_slice(sums);
    for start in (1..N).step_by(LANES) {
        let mut lanes = [T::from(0.0); LANES];
        for (&known, sums) in series[..start].iter().zip(padded[..start + LANES - 1].windows(LANES).rev()) {
            for lane in 0..LANES {
                lanes[lane] = lanes[lane] + known * sums[lane];
            }
        }
        // Through memory, or the compiler keeps the lanes apart in the loop above too.
        series[start..start + LANES].copy_from_slice(&lanes);
        let block = std::hint::black_box(&mut series[start..start + LANES]);
        for lane in 0..LANES {
            let sum = (0..lane).fold(block[lane], |sum, j| sum + block[j] * padded[lane - 1 - j]);
            block[lane] = sum * (-1.0 / (start + lane) as f64);
        }
    }
    std::array::from_fn(|n| series[n])
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The series of (1 − p t)^β.
    fn binomial_series(p: Complex, beta: f64) -> [Complex; 54] {
        let mut term = Complex::ONE;
        std::array::from_fn(|n| {
            let next = term * p * ((n as f64 - beta) / (n + 1) as f64);
            std::mem::replace(&mut term, next)
        })
    }

    #[test]
    fn a_single_factor_gives_the_binomial_series_on_every_instruction_set() {
        for (p, beta) in [(Complex::new(0.6, -0.8), -0.7), (Complex::ONE, 0.5), (Complex::new(0.0, 0.3), -2.0)] {
            let sums: [Complex; 54] = std::array::from_fn(|n| beta * p.powi(n as i32 + 1));
            assert_eq!(product_series(&sums), product_in_lanes(&sums));
            for (found, wanted) in product_series(&sums).iter().zip(binomial_series(p, beta)) {
                assert!((found - wanted).norm() < 4e-15, "{found} and {wanted}");
            }
        }
    }

    #[test]
    fn the_lanes_agree_with_horners_rule_at_every_length() {
        let series = binomial_series(Complex::new(0.6, -0.8), -0.7);
        for (length, t) in (4..=series.len()).map(|length| (length, Complex::from_polar(0.5, length as f64))) {
            let plain = series[..length].iter().rev().fold([Complex::ZERO; 4], |terms, &coefficient| {
                std::array::from_fn(|k| terms[k] * t + if k == 0 { coefficient } else { terms[k - 1] })
            });
            for (order, (found, wanted)) in taylor::<_, 4>(&series[..length], t).iter().zip(plain).enumerate() {
                assert!((found - wanted).norm() < 1e-15 * 2f64.powi(order as i32), "{length}: {found} and {wanted}");
            }
        }
    }
}
