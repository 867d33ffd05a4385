//! The time integrator of `ivp` and `pde`: collocation at Radau points, for M y' = f(t, y).
//!
//! These are the Radau IIA methods (Hairer and Wanner, "Solving ordinary differential equations II", 1996, section
//! IV.8), with many more stages than is usual. They are L-stable, M is diagonal and may be singular, and each step leaves a polynomial
//! whose last Chebyshev terms show its error. The unknowns are real; a complex one counts as two.

mod control;
mod lu;
mod stages;
mod step;
mod tableau;

pub use control::{Pace, Trial};
pub use stages::{Stepper, TINY, Tolerances};
pub use step::{Step, mixed};
pub use tableau::Tableau;

use crate::numeric::Failure;

/// A difference quotient moves an unknown by this share. More than √ε, since rates may be noisy.
const DIFFERENCE: f64 = 1.0 / (1 << 22) as f64;

/// The right-hand side f. Matrices are stored by rows.
pub trait System {
    /// The rates at each of the `times`. The states lie one after another, and so do the rates.
    fn rates(&mut self, times: &[f64], states: &[f64]) -> Result<Vec<f64>, Failure>;

    /// ∂f/∂y. `sizes` has a typical size for each unknown.
    fn jacobian(&mut self, t: f64, state: &[f64], sizes: &[f64]) -> Result<Vec<f64>, Failure> {
        let n = state.len();
        let mut states = state.repeat(n + 1);
        for (j, size) in sizes.iter().enumerate() {
            states[j * n + j] += (DIFFERENCE * size).copysign(state[j]);
        }
        let rates = self.rates(&vec![t; n + 1], &states)?;
        let quotient = |i: usize, j: usize| (rates[j * n + i] - rates[n * n + i]) / (states[j * n + j] - state[j]);
        Ok((0..n * n).map(|entry| quotient(entry / n, entry % n)).collect())
    }

    /// The diagonal of M, unless it is the identity. A row with a zero is a constraint.
    fn mass(&self) -> Option<&[f64]> {
        None
    }
}

/// The largest absolute value, or NaN if there is one.
pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, |most, value| if value.abs() > most || value.is_nan() { value.abs() } else { most })
}

/// Adds `factor` times `row` to `sum`.
#[inline(always)]
pub fn add_multiple(sum: &mut [f64], factor: f64, row: &[f64]) {
    let count = sum.len().min(row.len());
    let (sum, row) = (&mut sum[..count], &row[..count]);
    for k in 0..count {
        sum[k] += factor * row[k];
    }
}
