//! A dense matrix in tiles of one panel by one panel, factorised by block elimination. Only the tiles on the diagonal
//! are pivoted, so the matrix should be nearly definite.

use std::array::from_fn;

use nalgebra::DMatrix;

use super::basis::{ORDER, Reals, combined};
use crate::numeric::kernels::vectorised;

/// By columns.
pub type Tile = [Reals; ORDER];

/// Row by row. A tile on the diagonal is inverted, and those to its right are multiplied by that.
pub struct Factors(Vec<Vec<Tile>>);

#[inline(always)]
fn subtract(from: &mut Reals, tile: &Tile, column: &Reals) {
    let product = combined(tile, column);
    (0..ORDER).for_each(|j| from[j] -= product[j]);
}

impl Factors {
    pub fn new(mut rows: Vec<Vec<Tile>>) -> Self {
        for k in 0..rows.len() {
            let (done, below) = rows.split_at_mut(k + 1);
            let pivot = DMatrix::from_column_slice(ORDER, ORDER, done[k][k].as_flattened()).lu().try_inverse();
            let inverse: Tile = from_fn(|j| from_fn(|i| pivot.as_ref().map_or(f64::NAN, |inverse| inverse[(i, j)])));
            done[k][k] = inverse;
            let right = done[k][k + 1..].as_flattened_mut();
            vectorised(
                #[inline(always)]
                || {
                    for column in right.iter_mut() {
                        *column = combined(&inverse, column);
                    }
                    for row in below {
                        let (left, rest) = row.split_at_mut(k + 1);
                        for (target, column) in rest.as_flattened_mut().iter_mut().zip(&*right) {
                            subtract(target, &left[k], column);
                        }
                    }
                },
            );
        }
        Self(rows)
    }

    pub fn solve(&self, right: &[Reals]) -> Vec<Reals> {
        let mut x = right.to_vec();
        vectorised(
            #[inline(always)]
            || {
                for (k, row) in self.0.iter().enumerate() {
                    let mut rest = x[k];
                    for j in 0..k {
                        subtract(&mut rest, &row[j], &x[j]);
                    }
                    x[k] = combined(&row[k], &rest);
                }
                for (k, row) in self.0.iter().enumerate().rev() {
                    let mut rest = x[k];
                    for j in k + 1..row.len() {
                        subtract(&mut rest, &row[j], &x[j]);
                    }
                    x[k] = rest;
                }
            },
        );
        x
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn solves_a_system_whose_answer_is_known() {
        let entry = |i: usize, j: usize| 1.0 / (1.0 + (i as f64 - j as f64 - 0.2).abs());
        let tile = |down: usize, across: usize| from_fn(|j| from_fn(|i| entry(down * ORDER + i, across * ORDER + j)));
        let factors = Factors::new((0..3).map(|down| (0..3).map(|across| tile(down, across)).collect()).collect());
        let right: Vec<f64> = (0..3 * ORDER).map(|i| (0..3 * ORDER).map(|j| entry(i, j) * j as f64).sum()).collect();
        let found = factors.solve(right.as_chunks().0);
        assert!(found.as_flattened().iter().enumerate().all(|(j, x)| (x - j as f64).abs() < 1e-11));
    }
}
