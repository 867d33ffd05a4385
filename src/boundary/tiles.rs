//! A dense matrix in tiles of one panel by one panel, factorised by block elimination. Only the tiles on the diagonal
//! are pivoted, so the matrix should be nearly definite.

use std::array::from_fn;
use std::ops::{Mul, SubAssign};

use nalgebra::DMatrix;

use super::basis::{ORDER, Reals};
use crate::numeric::kernels::vectorised;

/// By columns.
pub type Tile<T = f64> = [[T; ORDER]; ORDER];

/// Factors in single precision are kept if they find a rough vector of entries ±1 to within this.
const ROUGH_ERROR: f64 = 3e-3;

/// Either way a solve is in double precision, and so is linear to rounding.
pub enum Factors {
    Double(Rows<f64>),
    Single(Rows<f32>),
}

/// A tile on the diagonal is inverted, and those to its right are multiplied by that.
pub struct Rows<T>(Vec<Vec<Tile<T>>>);

pub trait Entry: Copy + Default + Mul<Output = Self> + SubAssign + Into<f64> {
    fn rounded(x: f64) -> Self;
}

impl Entry for f64 {
    fn rounded(x: f64) -> Self {
        x
    }
}

impl Entry for f32 {
    fn rounded(x: f64) -> Self {
        x as f32
    }
}

impl Factors {
    /// The tiles come row by row.
    pub fn exact(rows: Vec<Vec<Tile>>) -> Self {
        Self::Double(Rows::new(rows))
    }

    /// Good to a few digits. Most often this takes half the time and memory.
    pub fn rough(rows: Vec<Vec<Tile>>) -> Self {
        let sign = |k: usize| if (k * k * k % 1009).is_multiple_of(2) { 1.0 } else { -1.0 };
        let probe: Vec<Reals> = (0..rows.len()).map(|k| from_fn(|j| sign(k * ORDER + j))).collect();
        let mut negated = vec![[0.0; ORDER]; rows.len()];
        vectorised(
            #[inline(always)]
            || {
                for (sum, row) in negated.iter_mut().zip(&rows) {
                    subtract_row(sum, row, &probe);
                }
            },
        );
        let rounded = |row: &Vec<Tile>| {
            let mut tiles = vec![[[0.0; ORDER]; ORDER]; row.len()];
            let entries = tiles.as_flattened_mut().as_flattened_mut().iter_mut();
            entries.zip(row.as_flattened().as_flattened()).for_each(|(entry, &exact)| *entry = exact as f32);
            tiles
        };
        let single = Rows::new(rows.iter().map(rounded).collect());
        single.solve(&mut negated);
        let is_good = negated.as_flattened().iter().zip(probe.as_flattened()).all(|(x, y)| (x + y).abs() < ROUGH_ERROR);
        if is_good { Self::Single(single) } else { Self::exact(rows) }
    }

    /// Replaces a right side by the solution.
    pub fn solve(&self, right: &mut [Reals]) {
        match self {
            Self::Double(rows) => rows.solve(right),
            Self::Single(rows) => rows.solve(right),
        }
    }
}

impl<T: Entry> Rows<T> {
    fn new(mut rows: Vec<Vec<Tile<T>>>) -> Self {
        for k in 0..rows.len() {
            let (done, below) = rows.split_at_mut(k + 1);
            let pivot = DMatrix::<f64>::from_fn(ORDER, ORDER, |i, j| done[k][k][j][i].into()).lu().try_inverse();
            let entry = |i: usize, j: usize| pivot.as_ref().map_or(f64::NAN, |inverse| inverse[(i, j)]);
            let [inverse, negated] = [1.0, -1.0].map(|sign| from_fn(|j| from_fn(|i| T::rounded(sign * entry(i, j)))));
            done[k][k] = inverse;
            let right = &mut done[k][k + 1..];
            for tile in right.iter_mut() {
                let old = std::mem::replace(tile, [[T::default(); ORDER]; ORDER]);
                subtract_product(tile, &negated, &old);
            }
            for row in below {
                let (left, rest) = row.split_at_mut(k + 1);
                subtract_product(rest.as_flattened_mut(), &left[k], right.as_flattened());
            }
        }
        Self(rows)
    }

    fn solve(&self, x: &mut [Reals]) {
        vectorised(
            #[inline(always)]
            || {
                for (k, row) in self.0.iter().enumerate() {
                    let (mut rest, mut negated) = (x[k], [0.0; ORDER]);
                    subtract_row(&mut rest, &row[..k], x);
                    subtract_row(&mut negated, &row[k..=k], &[rest]);
                    (0..ORDER).for_each(|j| x[k][j] = -negated[j]);
                }
                for (k, row) in self.0.iter().enumerate().rev() {
                    let mut rest = x[k];
                    subtract_row(&mut rest, &row[k + 1..], &x[k + 1..]);
                    x[k] = rest;
                }
            },
        );
    }
}

/// Takes away the product of a row of tiles and a vector.
#[inline(always)]
fn subtract_row<T: Entry>(from: &mut Reals, tiles: &[Tile<T>], vector: &[Reals]) {
    let mut sums = [0.0; ORDER];
    for (column, factor) in tiles.as_flattened().iter().zip(vector.as_flattened()) {
        for i in 0..ORDER {
            sums[i] += factor * column[i].into();
        }
    }
    (0..ORDER).for_each(|i| from[i] -= sums[i]);
}

/// Takes away the product of a tile and the columns of some others, as many at a time as fill the registers.
pub fn subtract_product<T: Entry>(from: &mut [[T; ORDER]], tile: &Tile<T>, columns: &[[T; ORDER]]) {
    #[inline(always)]
    fn in_groups<T: Entry, const N: usize>(from: &mut [[T; ORDER]], tile: &Tile<T>, columns: &[[T; ORDER]]) {
        for (from, columns) in from.as_chunks_mut::<N>().0.iter_mut().zip(columns.as_chunks::<N>().0) {
            let mut sums = *from;
            for (k, entries) in tile.iter().enumerate() {
                for (sums, column) in sums.iter_mut().zip(columns) {
                    for i in 0..ORDER {
                        sums[i] -= column[k] * entries[i];
                    }
                }
            }
            *from = sums;
        }
    }
    vectorised(
        #[inline(always)]
        || {
            if size_of::<T>() == 4 {
                in_groups::<T, 4>(from, tile, columns)
            } else {
                in_groups::<T, 2>(from, tile, columns)
            }
        },
    );
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The largest error for a known answer. The matrix is nearly of rank one if its spread is small.
    fn error(factorise: fn(Vec<Vec<Tile>>) -> Factors, spread: f64) -> f64 {
        let entry = |i: usize, j: usize| 1.0 + spread / (1.0 + (i as f64 - j as f64 - 0.2).abs());
        let tile = |down: usize, across: usize| from_fn(|j| from_fn(|i| entry(down * ORDER + i, across * ORDER + j)));
        let factors = factorise((0..3).map(|down| (0..3).map(|across| tile(down, across)).collect()).collect());
        let mut right: Vec<f64> =
            (0..3 * ORDER).map(|i| (0..3 * ORDER).map(|j| entry(i, j) * j as f64).sum()).collect();
        factors.solve(right.as_chunks_mut().0);
        right.iter().enumerate().map(|(j, x)| (x - j as f64).abs()).fold(0.0, f64::max)
    }

    #[test]
    fn solves_a_system_whose_answer_is_known() {
        assert!(error(Factors::exact, 1.0) < 1e-11);
        assert!(error(Factors::rough, 1.0) < 1e-2);
    }

    #[test]
    fn rough_factors_keep_double_precision_where_they_need_it() {
        assert_eq!(error(Factors::rough, 1e-5), error(Factors::exact, 1e-5));
    }
}
