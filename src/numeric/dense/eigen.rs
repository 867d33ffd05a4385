//! Eigenvalues and eigenvectors, from Schur's form. Golub and Van Loan, "Matrix Computations", 2013, chapter 7.

use nalgebra::{DMatrix, DVector};

use super::scaling::{Scaling, cancel_largest, normalised, shifted};
use super::verified::{self, Decomposition, rounding_level};
use super::{Entry, Matrix, check_finite, check_square, is_real};
use crate::numeric::{Complex, Failure};

/// An eigenvalue with a larger condition number may be wrong in its tenth digit.
const SENSITIVE: f64 = 1e6;
/// An eigenvector that is being built is scaled down at this size, well before it can overflow.
const RESCALE_AT: f64 = 1e100;

pub struct Eigen {
    /// By rising real part, then imaginary part.
    pub values: Vec<Complex>,
    /// Columns of length 1, each with its largest entry real and positive.
    pub vectors: Matrix,
    /// Set if the values may have many wrong digits.
    values_warning: Option<String>,
    /// Set if they may, or if the vectors are nearly dependent.
    pub warning: Option<String>,
}

/// The eigenvalues, and a warning if they may have many wrong digits.
pub fn eigenvalues(a: &Matrix) -> Result<(Vec<Complex>, Option<String>), Failure> {
    decompose(a, Scaling::balancing).map(|found| (found.values, found.values_warning))
}

pub fn eigen(a: &Matrix) -> Result<Eigen, Failure> {
    let found = decompose(a, Scaling::balancing)?;
    let (scaled, power) = normalised(a);
    let stretched = found.vectors.map_with_location(|_, k, z| z * shifted(found.values[k], -power));
    let residual = (Complex::multiply(&scaled, &found.vectors) - stretched).norm();
    // Balancing helps the values, but undoing it can magnify the errors of the vectors.
    let allowed = rounding_level(a.nrows()) * scaled.norm() * found.vectors.norm();
    if residual <= allowed { Ok(found) } else { decompose(a, Scaling::none) }
}

fn decompose(a: &Matrix, balance: fn(&Matrix) -> Scaling) -> Result<Eigen, Failure> {
    check_square(a)?;
    check_finite(a, "the matrix")?;
    verified::check_order(a.nrows())?;
    if is_real(a) { decompose_in(&a.map(|z| z.re), &balance(a), true) } else { decompose_in(a, &balance(a), false) }
}

fn decompose_in<T: Entry>(a: &DMatrix<T>, balancing: &Scaling, real: bool) -> Result<Eigen, Failure> {
    let (scaled, power) = normalised(&balancing.apply(a));
    let permuted = permuted_to_triangle(&scaled.map(T::widen));
    let exact = permuted.is_some();
    let Decomposition { left: q, middle: t, .. } = permuted.map_or_else(|| verified::schur(&scaled, real), Ok)?;
    let (x, condition) = triangular_eigenvectors(&t);

    let mut order: Vec<usize> = (0..a.nrows()).collect();
    let value = |k: usize| shifted(t[(k, k)], power).widen();
    order.sort_by(|&j, &k| {
        (value(j).re + 0.0).total_cmp(&(value(k).re + 0.0)).then(value(j).im.total_cmp(&value(k).im))
    });
    let values: Vec<Complex> = order.iter().map(|&k| value(k)).collect();
    let mut vectors = Complex::multiply(&q, &x.select_columns(&order));
    for (mut column, value) in vectors.column_iter_mut().zip(&values) {
        column.copy_from(&unit_vector(column.as_slice(), &balancing.columns, real && value.im == 0.0));
    }
    let (values_warning, warning) = warnings(condition, exact);
    Ok(Eigen { values, vectors, values_warning, warning })
}

fn warnings(condition: f64, exact: bool) -> (Option<String>, Option<String>) {
    if condition <= SENSITIVE {
        return (None, None);
    }
    let cause = "the matrix is defective or nearly so";
    let effect = match condition * f64::EPSILON {
        error if error < 0.1 => format!("may be wrong by {error:.0e} of its size"),
        _ => "may have few correct digits".to_owned(),
    };
    let values = (!exact).then(|| format!("{cause}: its eigenvalues are ill-conditioned, and {effect}"));
    (values.clone(), values.or_else(|| Some(format!("{cause}: its eigenvectors are close to dependent"))))
}

/// If renumbering makes the matrix triangular, its eigenvalues are its diagonal, however sensitive they are.
fn permuted_to_triangle(a: &Matrix) -> Option<Decomposition<Complex>> {
    let n = a.nrows();
    let couples = |j: usize, k: usize| j != k && a[(j, k)] != Complex::ZERO;
    let mut waiting: Vec<usize> = (0..n).map(|k| (0..n).filter(|&j| couples(j, k)).count()).collect();
    let mut order: Vec<usize> = (0..n).filter(|&k| waiting[k] == 0).collect();
    for position in 0..n {
        let j = *order.get(position)?;
        for k in (0..n).filter(|&k| couples(j, k)) {
            waiting[k] -= 1;
            if waiting[k] == 0 {
                order.push(k);
            }
        }
    }
    let left = DMatrix::identity(n, n).select_columns(&order);
    Some(Decomposition { right: left.clone(), left, middle: a.select_rows(&order).select_columns(&order) })
}

/// The eigenvectors of a triangular matrix, and the largest condition number of an eigenvalue.
fn triangular_eigenvectors(t: &Matrix) -> (Matrix, f64) {
    let n = t.nrows();
    let right = back_substitute(t);
    let reversed = back_substitute(&Matrix::from_fn(n, n, |j, k| t[(n - 1 - k, n - 1 - j)]));
    // A left and a right eigenvector overlap in one entry alone.
    let condition = |k: usize| 1.0 / (right[(k, k)] * reversed[(n - 1 - k, n - 1 - k)]).norm();
    let largest = (0..n).map(condition).fold(1.0, f64::max);
    (right, largest)
}

/// The eigenvectors of a triangular matrix, with length 1.
fn back_substitute(t: &Matrix) -> Matrix {
    let n = t.nrows();
    let noise = rounding_level(n) * t.norm();
    let mut vectors = Matrix::identity(n, n);
    for (k, mut x) in vectors.column_iter_mut().enumerate() {
        let smallest_gap = (f64::EPSILON * t[(k, k)].norm()).max(1.0 / RESCALE_AT);
        for j in (0..=k).rev() {
            if j < k {
                let gap = t[(k, k)] - t[(j, j)];
                x[j] = match gap.norm() {
                    // Noise over noise: the eigenvalue is repeated, and has an eigenvector for each copy.
                    size if size <= noise && x[j].norm() <= noise * x[k].norm() => Complex::ZERO,
                    size if size < smallest_gap => x[j] / smallest_gap,
                    _ => x[j] / gap,
                };
            }
            let entry = x[j];
            if entry != Complex::ZERO {
                x.rows_mut(0, j).axpy(entry, &t.column(j).rows(0, j), Complex::ONE);
            }
            if entry.norm() > RESCALE_AT {
                x.unscale_mut(entry.norm());
            }
        }
        x.normalize_mut();
    }
    vectors
}

/// Undoes the balancing of an eigenvector, and fixes its length and phase.
fn unit_vector(balanced: &[Complex], powers: &[i32], real: bool) -> DVector<Complex> {
    let common = cancel_largest(balanced.iter(), powers);
    let x = DVector::from_fn(balanced.len(), |j, _| shifted(balanced[j], powers[j] + common));
    // The first entry within rounding of the largest, so that rounding does not choose the sign.
    let largest = x.iter().map(|z| z.norm()).fold(0.0, f64::max) * (1.0 - rounding_level(x.len()));
    let lead = x.iter().find(|z| z.norm() >= largest).map_or(Complex::ONE, Complex::conj);
    x.map(|z| if real { (z * lead).re.into() } else { z * lead }).normalize().map(Complex::widen)
}
