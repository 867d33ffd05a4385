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
/// Sums run in so many lanes, whatever the processor.
const LANES: usize = 4;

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
    /// The number of entries round the whole circle, a power of two.
    size: usize,
    /// The real parts of the entries, and the imaginary parts if there are any. Each goes on for one more stencil.
    parts: Vec<Vec<f64>>,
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
        let round_the_circle = || values.iter().chain(&values[..STENCIL]);
        let mut parts = vec![round_the_circle().map(|z| z.re).collect()];
        if !series.real {
            parts.push(round_the_circle().map(|z| z.im).collect());
        }
        Self { basis: series.basis, size, parts }
    }

    #[inline(always)]
    pub fn value(&self, s: f64) -> Complex {
        let size = self.size as i64;
        let per_radian = size as f64 / TAU;
        // The angle is measured from the nearest quarter turn, so that it rounds no worse than s does.
        let (origin, offset) = match self.basis {
            Basis::Fourier => (0, s * (size / 2) as f64),
            Basis::Chebyshev if s.abs() < FRAC_1_SQRT_2 => (size / 4, -s.asin() * per_radian),
            Basis::Chebyshev => (if s > 0.0 { 0 } else { size / 2 }, s.abs().min(1.0).acos() * per_radian),
        };
        let rounded = offset.round_ties_even();
        let (nearest, fraction) = (origin + rounded as i64, offset - rounded);
        let before = STENCIL / 2 - usize::from(fraction > 0.0);
        let first = ((nearest - before as i64) & (size - 1)) as usize;
        let mut terms = [0.0; STENCIL];
        for (j, term) in terms.iter_mut().enumerate() {
            *term = WEIGHTS[j] / (fraction + (before as f64 - f64::from(j as i32)));
        }
        let mut value = [0.0; 2];
        for (value, part) in value.iter_mut().zip(&self.parts) {
            let entries = &part[first..first + STENCIL];
            let is_on_entry = fraction.abs() < f64::EPSILON * f64::EPSILON;
            *value = entries[before] + if is_on_entry { 0.0 } else { mean_change(entries, entries[before], &terms) };
        }
        Complex::new(value[0], value[1])
    }
}

/// The weighted mean of `entries - centre`.
#[inline(always)]
fn mean_change(entries: &[f64], centre: f64, weights: &[f64; STENCIL]) -> f64 {
    let (mut change, mut total) = ([0.0; LANES], [0.0; LANES]);
    for (entries, weights) in entries.as_chunks::<LANES>().0.iter().zip(weights.as_chunks::<LANES>().0) {
        for lane in 0..LANES {
            change[lane] += (entries[lane] - centre) * weights[lane];
            total[lane] += weights[lane];
        }
    }
    ((change[0] + change[1]) + (change[2] + change[3])) / ((total[0] + total[1]) + (total[2] + total[3]))
}
