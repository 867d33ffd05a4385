//! Evaluation of a long series in a time that does not grow with its length.
//!
//! Either basis is a trigonometric polynomial in an angle. One Fourier transform tabulates it on a fine, even grid,
//! and a local barycentric formula interpolates in the table.

use std::f64::consts::{FRAC_1_SQRT_2, TAU};

use super::{Basis, Series};
use crate::numeric::Complex;
use crate::numeric::fft::fft;

/// Table entries for each period of the highest mode. A stencil of p entries then errs by about sin(π/8)^p.
const ENTRIES_PER_WAVE: usize = 8;
const STENCIL: usize = 36;

/// The barycentric weights of equally spaced points: binomial coefficients with alternating signs.
const WEIGHTS: [f64; STENCIL] = {
    let mut weights = [1.0; STENCIL];
    let mut j = 1;
    while j < STENCIL {
        weights[j] = -weights[j - 1] * (STENCIL - j) as f64 / j as f64;
        j += 1;
    }
    weights
};

#[derive(Clone, Debug)]
pub struct Table {
    basis: Basis,
    /// The values round the whole circle; their number is a power of two.
    values: Vec<Complex>,
}

impl Table {
    pub fn new(series: &Series) -> Self {
        let degrees = if series.basis == Basis::Fourier { series.length() / 2 + 1 } else { series.length() };
        let size = (ENTRIES_PER_WAVE * degrees).next_power_of_two();
        let mut values = vec![Complex::ZERO; size];
        for (j, &c) in series.coefficients.iter().enumerate() {
            match series.basis {
                Basis::Chebyshev => [j, (size - j) % size].into_iter().for_each(|slot| values[slot] += c / 2.0),
                Basis::Fourier => values[(size + degrees - 1 - j) % size] = c,
            }
        }
        fft(&mut values);
        Self { basis: series.basis, values }
    }

    pub fn value(&self, s: f64) -> Complex {
        let size = self.values.len() as i64;
        let per_radian = size as f64 / TAU;
        // The angle is measured from the nearest quarter turn, so that it rounds no worse than s does.
        let (origin, offset) = match self.basis {
            Basis::Fourier => (0, s * (size / 2) as f64),
            Basis::Chebyshev if s.abs() < FRAC_1_SQRT_2 => (size / 4, -s.asin() * per_radian),
            Basis::Chebyshev => (if s > 0.0 { 0 } else { size / 2 }, s.abs().min(1.0).acos() * per_radian),
        };
        let entry = |index: i64| self.values[(index & (size - 1)) as usize];
        let (nearest, fraction) = (origin + offset.round() as i64, offset - offset.round());
        if fraction.abs() < f64::EPSILON * f64::EPSILON {
            return entry(nearest);
        }
        let before = (STENCIL / 2) as i64 - i64::from(fraction > 0.0);
        let terms: [f64; STENCIL] = std::array::from_fn(|j| WEIGHTS[j] / (fraction + (before - j as i64) as f64));
        let centre = entry(nearest);
        let change: Complex = (nearest - before..).zip(terms).map(|(index, term)| (entry(index) - centre) * term).sum();
        centre + change / terms.iter().sum::<f64>()
    }
}
