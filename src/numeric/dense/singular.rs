//! Singular values and the condition number.

use nalgebra::DMatrix;

use super::scaling::{normalised, shifted};
use super::{Entry, Matrix, Solved, check_finite, inverse, is_real, verified};
use crate::numeric::Failure;

/// Past this ratio the smallest singular value has lost half its digits.
const HALF_THE_DIGITS: f64 = 1e8;

/// `u * diag(values) * v'`, with the values falling. Each is right to rounding level of the first.
pub struct Svd {
    pub u: Matrix,
    pub values: Vec<f64>,
    pub v: Matrix,
}

pub fn svd(a: &Matrix) -> Result<Svd, Failure> {
    check_finite(a, "the matrix")?;
    if a.is_empty() {
        Ok(Svd { u: Matrix::zeros(a.nrows(), 0), values: Vec::new(), v: Matrix::zeros(a.ncols(), 0) })
    } else if a.nrows() < a.ncols() {
        svd(&a.adjoint()).map(|Svd { u, values, v }| Svd { u: v, values, v: u })
    } else if is_real(a) {
        svd_in(&a.map(|z| z.re))
    } else {
        svd_in(a)
    }
}

fn svd_in<T: Entry>(a: &DMatrix<T>) -> Result<Svd, Failure> {
    let (scaled, power) = normalised(a);
    let found = verified::singular(&scaled)?;
    let value = |k: usize| found.middle[(k, k)].real();
    let mut order: Vec<usize> = (0..a.ncols()).collect();
    order.sort_by(|&j, &k| value(k).total_cmp(&value(j)));
    Ok(Svd {
        u: found.left.select_columns(&order).map(T::widen),
        values: order.iter().map(|&k| shifted(value(k), power)).collect(),
        v: found.right.select_columns(&order).map(T::widen),
    })
}

/// The largest singular value over the smallest.
pub fn condition_number(a: &Matrix) -> Result<f64, Failure> {
    check_finite(a, "the matrix")?;
    let (a, _) = normalised(a);
    let values = svd(&a)?.values;
    let (Some(&largest), Some(&smallest)) = (values.first(), values.last()) else {
        return Err(Failure::invalid("an empty matrix has no condition number"));
    };
    let ratio = if smallest == 0.0 { f64::INFINITY } else { largest / smallest };
    // If bad scaling is the cause, the inverse has all its digits.
    if ratio > HALF_THE_DIGITS
        && let Ok(Solved { matrix, warning: None }) = inverse(&a)
    {
        return Ok(largest * svd(&matrix)?.values[0]);
    }
    Ok(ratio)
}
