//! Tall real least-squares problems whose columns may be nearly dependent, by Householder's QR factorisation.

use rayon::prelude::*;

use super::kernels::{dot, vectorised};
use super::{Failure, Monitor};

/// A column is left out if this little of it is new.
const DEPENDENT: f64 = 1e-14;
/// This many reflections are applied to a column while it is in the cache.
const BLOCK: usize = 24;

pub struct LeastSquares {
    /// Each holds its column of R above its reflection's vector.
    columns: Vec<Vec<f64>>,
    reflections: Vec<Reflection>,
}

/// Its row is its own number.
struct Reflection {
    column: usize,
    diagonal: f64,
}

/// Reflects in a vector whose squared length is 2.
fn reflect(vector: &[f64], entries: &mut [f64]) {
    vectorised(
        #[inline(always)]
        || {
            let size = dot(vector, entries);
            entries.iter_mut().zip(vector).for_each(|(entry, part)| *entry -= size * part);
        },
    );
}

impl LeastSquares {
    pub fn new(mut columns: Vec<Vec<f64>>, monitor: &Monitor) -> Result<Self, Failure> {
        let mut reflections = Vec::<Reflection>::new();
        for first in (0..columns.len()).step_by(BLOCK) {
            monitor.check()?;
            let (end, first_row) = (columns.len().min(first + BLOCK), reflections.len());
            let apply = |reflections: &[Reflection], done: &[Vec<f64>], column: &mut [f64]| {
                for (row, reflection) in reflections.iter().enumerate().skip(first_row) {
                    reflect(&done[reflection.column][row..], &mut column[row..]);
                }
            };
            for k in first..end {
                let (done, rest) = columns.split_at_mut(k);
                apply(&reflections, done, &mut rest[0]);
                let whole = dot(&rest[0], &rest[0]).sqrt();
                let new = &mut rest[0][reflections.len()..];
                let length = dot(new, new).sqrt();
                if length > DEPENDENT * whole {
                    let (diagonal, scale) = (-length.copysign(new[0]), (length * (length + new[0].abs())).sqrt());
                    new[0] -= diagonal;
                    new.iter_mut().for_each(|entry| *entry /= scale);
                    reflections.push(Reflection { column: k, diagonal });
                }
            }
            let (done, rest) = columns.split_at_mut(end);
            rest.par_iter_mut().with_min_len(BLOCK).for_each(|column| apply(&reflections, done, column));
        }
        Ok(Self { columns, reflections })
    }

    /// The weight of a column that was left out is zero.
    pub fn solve(&self, mut right: Vec<f64>) -> Vec<f64> {
        for (row, reflection) in self.reflections.iter().enumerate() {
            reflect(&self.columns[reflection.column][row..], &mut right[row..]);
        }
        let mut weights = vec![0.0; self.columns.len()];
        for (row, &Reflection { column, diagonal }) in self.reflections.iter().enumerate().rev() {
            weights[column] = right[row] / diagonal;
            right[..row].iter_mut().zip(&self.columns[column]).for_each(|(entry, r)| *entry -= weights[column] * r);
        }
        weights
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fits_with_columns_that_are_dependent_to_rounding() {
        let xs: Vec<f64> = (0..200).map(|k| f64::from(k) / 199.0).collect();
        let columns: Vec<Vec<f64>> = (0..60).map(|n| xs.iter().map(|x| x.powi(n / 2)).collect()).collect();
        let fit = LeastSquares::new(columns, &Monitor::default()).unwrap();
        let weights = fit.solve(xs.iter().map(|x| x.exp()).collect());
        let value: f64 = weights.iter().zip(0..).map(|(weight, n)| weight * 0.4321f64.powi(n / 2)).sum();
        assert!((value - 0.4321f64.exp()).abs() < 1e-13, "{value}");
    }
}
