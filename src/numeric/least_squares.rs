//! Tall real least-squares problems whose columns may be nearly dependent, by Householder's QR factorisation. A block
//! of reflections acts on the later columns as two products of matrices (Schreiber and Van Loan, "A storage-efficient WY
//! representation for products of Householder transformations", 1989).

use nalgebra::{DMatrix, DMatrixViewMut};
use rayon::prelude::*;

use super::kernels::{dot, vectorised};
use super::{Failure, Monitor};

/// A column is left out if this little of it is new.
const DEPENDENT: f64 = 1e-14;
const BLOCK: usize = 56;
/// A block acts on this many columns at a time, however many threads there are.
const COLUMNS_IN_A_TASK: usize = 128;

pub struct LeastSquares {
    /// Each column holds that of R above its reflection's vector.
    entries: Vec<f64>,
    rows: usize,
    columns: usize,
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

/// Reflects the last rows of some columns, each of so many rows, in each column of `vectors` in turn.
fn reflect_all(vectors: &DMatrix<f64>, columns: &mut [f64], rows: usize) {
    let transposed = vectors.transpose();
    let overlaps = &transposed * vectors;
    columns.par_chunks_mut(COLUMNS_IN_A_TASK * rows).for_each(|columns| {
        let count = columns.len() / rows;
        let mut whole = DMatrixViewMut::from_slice(columns, rows, count);
        let mut last_rows = whole.rows_range_mut(rows - vectors.nrows()..);
        let mut sizes = &transposed * &last_rows;
        overlaps.solve_lower_triangular_with_diag_mut(&mut sizes, 1.0);
        last_rows.gemm(-1.0, vectors, &sizes, 1.0);
    });
}

impl LeastSquares {
    pub fn new(given: Vec<Vec<f64>>, monitor: &Monitor) -> Result<Self, Failure> {
        let (rows, columns) = (given.first().map_or(0, Vec::len), given.len());
        let (mut entries, mut reflections) = (Vec::with_capacity(rows * columns), Vec::<Reflection>::new());
        given.into_iter().for_each(|column| entries.extend(column));
        for first in (0..columns).step_by(BLOCK) {
            monitor.check()?;
            let (end, first_row) = (columns.min(first + BLOCK), reflections.len());
            for k in first..end {
                let (done, column) = entries[..(k + 1) * rows].split_at_mut(k * rows);
                for (row, reflection) in reflections.iter().enumerate().skip(first_row) {
                    reflect(&done[reflection.column * rows..][row..rows], &mut column[row..]);
                }
                let whole = dot(column, column).sqrt();
                let new = &mut column[reflections.len()..];
                let length = dot(new, new).sqrt();
                if length > DEPENDENT * whole {
                    let (diagonal, scale) = (-length.copysign(new[0]), (length * (length + new[0].abs())).sqrt());
                    new[0] -= diagonal;
                    new.iter_mut().for_each(|entry| *entry /= scale);
                    reflections.push(Reflection { column: k, diagonal });
                }
            }
            let ((done, rest), block) = (entries.split_at_mut(end * rows), &reflections[first_row..]);
            if !rest.is_empty() && !block.is_empty() {
                let entry = |j: usize, k: usize| if j < k { 0.0 } else { done[block[k].column * rows + first_row + j] };
                reflect_all(&DMatrix::from_fn(rows - first_row, block.len(), entry), rest, rows);
            }
        }
        Ok(Self { entries, rows, columns, reflections })
    }

    /// The weight of a column that was left out is zero.
    pub fn solve(&self, mut right: Vec<f64>) -> Vec<f64> {
        let entries = |column: usize| &self.entries[column * self.rows..][..self.rows];
        for (row, reflection) in self.reflections.iter().enumerate() {
            reflect(&entries(reflection.column)[row..], &mut right[row..]);
        }
        let mut weights = vec![0.0; self.columns];
        for (row, &Reflection { column, diagonal }) in self.reflections.iter().enumerate().rev() {
            weights[column] = right[row] / diagonal;
            right[..row].iter_mut().zip(entries(column)).for_each(|(entry, r)| *entry -= weights[column] * r);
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
