//! Arithmetic on the first few terms of Taylor series, which gives exact derivatives.

use crate::numeric::Complex;

/// Adds the product of two series to `sum`. All have the same length.
pub fn add_product(sum: &mut [Complex], a: &[Complex], b: &[Complex]) {
    for (m, term) in sum.iter_mut().enumerate() {
        *term += (0..=m).map(|k| a[k] * b[m - k]).sum::<Complex>();
    }
}

pub fn quotient(mut numerator: Vec<Complex>, denominator: &[Complex]) -> Vec<Complex> {
    for m in 0..numerator.len() {
        let known: Complex = (0..m).map(|k| numerator[k] * denominator[m - k]).sum();
        numerator[m] = (numerator[m] - known).fdiv(denominator[0]);
    }
    numerator
}
