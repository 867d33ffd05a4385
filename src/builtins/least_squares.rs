//! Least squares with columns that may be dependent, by Tikhonov's method with one step of refinement.

use super::matrices::as_matrix;
use crate::numeric::least_squares::LeastSquares;
use crate::numeric::{Complex, dense};
use crate::runtime::{Argument, At, Call, Result, Value};

/// For columns of length 1. It is just enough that the factorisation leaves none out.
const DAMPING: f64 = 2e-14;

pub fn least_squares(call: &mut Call) -> Result<Value> {
    let (given, data) = (call.arg(0), call.arg(1));
    let (a, b) = (as_matrix(&given)?, data.each(Argument::finite_number)?);
    if a.iter().any(|entry| !entry.is_finite()) {
        return Err(given.error("the matrix has an entry that is not finite"));
    }
    if b.len() != a.nrows() {
        return Err(data.error(format!("the matrix has {} rows, but this list has the length {}", a.nrows(), b.len())));
    }
    // A complex problem is a real one of twice the size.
    let parts = if a.iter().chain(&b).all(|entry| entry.im == 0.0) { 1 } else { 2 };
    let split = |entries: &[Complex], factor: Complex| -> Vec<f64> {
        entries.iter().map(|z| z * factor).flat_map(|z| [z.re, z.im].into_iter().take(parts)).collect()
    };
    let (rows, unknowns) = (parts * a.nrows(), parts * a.ncols());
    dense::check_size(rows + unknowns, unknowns).at(given.span)?;
    let column =
        |k: usize| split(&a.as_slice()[k / parts * a.nrows()..][..a.nrows()], [Complex::ONE, Complex::I][k % parts]);
    let (columns, lengths): (Vec<_>, Vec<_>) = (0..unknowns).map(|k| normalised(column(k))).unzip();
    let (mut residual, size) = normalised(split(&b, Complex::ONE));

    let padded = |entries: &[f64]| [entries, &vec![0.0; unknowns]].concat();
    let mut damped: Vec<Vec<f64>> = columns.iter().map(|column| padded(column)).collect();
    damped.iter_mut().enumerate().for_each(|(k, column)| column[rows + k] = DAMPING);
    let factors = LeastSquares::new(damped, &call.monitor())?;
    let first = factors.solve(padded(&residual));
    for (column, weight) in columns.iter().zip(&first) {
        residual.iter_mut().zip(column).for_each(|(entry, part)| *entry -= weight * part);
    }
    let second = factors.solve(padded(&residual));
    let x = |k: usize| if lengths[k] == 0.0 { 0.0 } else { (first[k] + second[k]) * (size / lengths[k]) + 0.0 };
    Ok(Value::list((0..a.ncols()).map(|k| if parts == 1 { x(k).into() } else { Complex::new(x(2 * k), x(2 * k + 1)) })))
}

/// The unit vector, or zeros, and the length.
fn normalised(mut entries: Vec<f64>) -> (Vec<f64>, f64) {
    let largest = entries.iter().fold(0.0, |most, entry| entry.abs().max(most));
    if largest == 0.0 {
        return (entries, 0.0);
    }
    let length = largest * entries.iter().map(|entry| (entry / largest).powi(2)).sum::<f64>().sqrt();
    entries.iter_mut().for_each(|entry| *entry /= length);
    (entries, length)
}
