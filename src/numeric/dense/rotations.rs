//! Decompositions by plane rotations: slower than nalgebra's, but they converge where those do not.

use nalgebra::DMatrix;

use super::scaling::{exponent, shifted};
use super::verified::Decomposition;
use super::{Entry, Matrix};
use crate::numeric::Complex;

/// Jacobi's method converges quadratically, in about ten sweeps.
const JACOBI_SWEEPS: usize = 40;
/// After this many QR steps without progress, an arbitrary shift breaks the symmetry that holds them up.
const PATIENCE: usize = 10;

/// Changes basis vectors k and k + 1 so that the first points along `(x, y)`. `t` is zero further than `band`
/// below its diagonal, before and after.
fn turn(q: &mut Matrix, t: &mut Matrix, k: usize, band: usize, x: Complex, y: Complex) {
    let Some(power) = exponent(x).max(exponent(y)) else { return };
    let (x, y) = (shifted(x, -power), shifted(y, -power));
    let length = (x.norm_sqr() + y.norm_sqr()).sqrt();
    let (x, y, n) = (x / length, y / length, t.nrows());
    for column in (k + 1).saturating_sub(band)..n {
        let (a, b) = (t[(k, column)], t[(k + 1, column)]);
        (t[(k, column)], t[(k + 1, column)]) = (x.conj() * a + y.conj() * b, x * b - y * a);
    }
    for (matrix, rows) in [(t, n.min(k + band + 1)), (q, n)] {
        let (first, second) = matrix.as_mut_slice()[k * n..].split_at_mut(n);
        for (a, b) in first[..rows].iter_mut().zip(second) {
            (*a, *b) = (x * *a + y * *b, x.conj() * *b - y.conj() * *a);
        }
    }
}

/// The eigenvalues of the 2×2 block at k are `mean ± root`, and `mean - root` is nearer to its last entry.
fn block_eigenvalues(t: &Matrix, k: usize) -> (Complex, Complex) {
    let (a, d) = (t[(k, k)], t[(k + 1, k + 1)]);
    let half_gap = (a - d) / 2.0;
    let root = (half_gap * half_gap + t[(k, k + 1)] * t[(k + 1, k)]).sqrt();
    ((a + d) / 2.0, if (half_gap.conj() * root).re < 0.0 { -root } else { root })
}

/// Makes the 2×2 blocks of a real Schur form triangular. The pair of each stays exactly conjugate.
pub fn split_blocks(mut q: Matrix, mut t: Matrix) -> (Matrix, Matrix) {
    t.fill_lower_triangle(Complex::ZERO, 2);
    for k in 0..t.nrows().saturating_sub(1) {
        if t[(k + 1, k)] != Complex::ZERO {
            let (mean, root) = block_eigenvalues(&t, k);
            let (x, y) = ((t[(k, k)] - t[(k + 1, k + 1)]) / 2.0 + root, t[(k + 1, k)]);
            turn(&mut q, &mut t, k, 2, x, y);
            (t[(k, k)], t[(k + 1, k + 1)]) = (mean + root, mean - root);
        }
    }
    t.fill_lower_triangle(Complex::ZERO, 1);
    (q, t)
}

/// `q` and a `t` that is zero below its subdiagonal. nalgebra's reflections underflow on a matrix of low rank.
fn hessenberg(mut t: Matrix) -> (Matrix, Matrix) {
    let n = t.nrows();
    let mut q = Matrix::identity(n, n);
    for column in 0..n {
        for k in (column + 1..n - 1).rev() {
            let (x, y) = (t[(k, column)], t[(k + 1, column)]);
            if y != Complex::ZERO {
                turn(&mut q, &mut t, k, n - column, x, y);
                t[(k + 1, column)] = Complex::ZERO;
            }
        }
    }
    (q, t)
}

/// Schur's form `q*t*q'`, by complex QR steps with Wilkinson's shift.
/// Golub and Van Loan, "Matrix Computations", 2013, section 7.5.
pub fn shifted_qr(a: &Matrix, most_steps: usize) -> Option<(Matrix, Matrix)> {
    let (mut q, mut t) = hessenberg(a.clone());
    let negligible = f64::EPSILON * t.norm() / (t.nrows() as f64).sqrt();
    let mut steps_left = most_steps;
    for last in (1..t.nrows()).rev() {
        for step in 1.. {
            let first = (1..=last).rev().find(|&k| t[(k, k - 1)].norm() <= negligible).unwrap_or(0);
            if first > 0 {
                t[(first, first - 1)] = Complex::ZERO;
            }
            if first == last {
                break;
            }
            steps_left = steps_left.checked_sub(1)?;
            let (mean, root) = block_eigenvalues(&t, last - 1);
            let arbitrary = t[(last, last)] + 0.75 * t[(last, last - 1)].norm();
            let shift = if step % PATIENCE == 0 { arbitrary } else { mean - root };
            let (x, y) = (t[(first, first)] - shift, t[(first + 1, first)]);
            turn(&mut q, &mut t, first, 2, x, y);
            for k in first + 1..last {
                let (x, bulge) = (t[(k, k - 1)], t[(k + 1, k - 1)]);
                turn(&mut q, &mut t, k, 2, x, bulge);
                t[(k + 1, k - 1)] = Complex::ZERO;
            }
        }
    }
    Some((q, t))
}

/// Restores what complex arithmetic blurs: the eigenvalues of a real matrix are real or in conjugate pairs.
pub fn pair_conjugates(t: &mut Matrix) {
    let mut unpaired: Vec<usize> = (0..t.nrows()).collect();
    unpaired.sort_by(|&j, &k| t[(j, j)].im.abs().total_cmp(&t[(k, k)].im.abs()));
    while let Some(&k) = unpaired.last() {
        let miss = |j: usize| (t[(j, j)].conj() - t[(k, k)]).norm();
        let partner = unpaired.iter().copied().min_by(|&a, &b| miss(a).total_cmp(&miss(b))).unwrap_or(k);
        let mean = (t[(k, k)] + t[(partner, partner)].conj()) / 2.0;
        (t[(k, k)], t[(partner, partner)]) = (mean, mean.conj());
        unpaired.retain(|&j| j != k && j != partner);
    }
}

/// Rotates pairs of columns of `a*v` until all are orthogonal: slow from a cold start, but sure.
/// Hestenes, "Inversion of matrices by biorthogonalization and related results", 1958.
pub fn jacobi<T: Entry>(a: &DMatrix<T>, mut v: DMatrix<T>) -> Decomposition<T> {
    let n = a.ncols();
    let mut w = T::multiply(a, &v);
    let negligible = f64::EPSILON * a.norm() / (n as f64).sqrt();
    for _ in 0..JACOBI_SWEEPS {
        let pairs = (0..n).flat_map(|k| (0..k).map(move |j| (j, k)));
        if pairs.filter(|&(j, k)| rotate_apart(&mut w, &mut v, j, k, negligible)).count() == 0 {
            break;
        }
    }
    // Reflections, longest column first, give orthonormal directions even for columns that vanish.
    let lengths: Vec<f64> = w.column_iter().map(|column| column.norm()).collect();
    (0..n).filter(|&k| lengths[k] <= negligible).for_each(|k| w.column_mut(k).fill(T::zero()));
    let mut order: Vec<usize> = (0..n).collect();
    order.sort_by(|&j, &k| lengths[k].total_cmp(&lengths[j]));
    let (left, triangle) = w.select_columns(&order).qr().unpack();
    Decomposition { left, middle: DMatrix::from_diagonal(&triangle.diagonal()), right: v.select_columns(&order) }
}

/// Makes columns j and k of `w` orthogonal, turning `v` with it. False if they were already.
fn rotate_apart<T: Entry>(w: &mut DMatrix<T>, v: &mut DMatrix<T>, j: usize, k: usize, negligible: f64) -> bool {
    let (first, second) = (w.column(j).norm_squared(), w.column(k).norm_squared());
    let overlap = w.column(j).dotc(&w.column(k));
    if overlap.modulus() <= negligible * first.max(second).sqrt().max(negligible) {
        return false;
    }
    let cot_double = (second - first) / (2.0 * overlap.modulus());
    let tan = cot_double.signum() / (cot_double.abs() + cot_double.hypot(1.0));
    let cos = 1.0 / tan.hypot(1.0);
    let sin = overlap.scale(cos * tan / overlap.modulus());
    for matrix in [w, v] {
        let (mut x, mut y) = matrix.columns_range_pair_mut(j, k);
        for (x, y) in x.iter_mut().zip(y.iter_mut()) {
            (*x, *y) = (x.scale(cos) - sin.conjugate() * *y, sin * *x + y.scale(cos));
        }
    }
    true
}
