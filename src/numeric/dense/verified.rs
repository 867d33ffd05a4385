//! nalgebra's iterative decompositions, checked.
//!
//! They can stall (a cyclic permutation defeats the QR iteration's shifts) or lose digits (singular values
//! that differ much in size). So each result is multiplied out, and one that fails is found again in another way.

use nalgebra::{DMatrix, SVD, Schur, SymmetricEigen};

use super::rotations::{jacobi, pair_conjugates, shifted_qr, split_blocks};
use super::{Entry, Matrix};
use crate::numeric::{Complex, Failure};

/// The iterations take two or three steps for each row when they converge.
const STEPS_PER_ROW: usize = 15;
/// Above this order a decomposition takes many minutes.
const MAX_ORDER: usize = 2000;

/// `left * middle * right'`, where `left` and `right` have orthonormal columns.
pub struct Decomposition<T> {
    pub left: DMatrix<T>,
    pub middle: DMatrix<T>,
    pub right: DMatrix<T>,
}

/// What rounding may leave in a decomposition of this order, relative to the matrix.
pub fn rounding_level(order: usize) -> f64 {
    8.0 * f64::EPSILON * (order as f64 + 4.0)
}

/// Schur's form, with a triangular middle. `real` says that the entries are.
pub fn schur<T: Entry>(a: &DMatrix<T>, real: bool) -> Result<Decomposition<Complex>, Failure> {
    let is_hermitian = *a == a.adjoint();
    let first = if is_hermitian {
        SymmetricEigen::try_new(a.clone(), f64::EPSILON, steps(a.nrows()))
            .map(|found| (found.eigenvectors, DMatrix::from_diagonal(&found.eigenvalues.map(T::from_real))))
    } else {
        Schur::try_new(a.clone(), f64::EPSILON, steps(a.nrows())).map(Schur::unpack)
    };
    let wide = a.map(T::widen);
    let sound = |(q, middle): (Matrix, Matrix)| {
        Some(Decomposition { left: q.clone(), middle, right: q }).filter(|found| found.is_sound(&wide))
    };
    let second = || {
        let (q, mut t) = shifted_qr(&wide, steps(a.nrows()))?;
        if is_hermitian {
            t = Matrix::from_diagonal(&t.map_diagonal(|z| z.re.into()));
        }
        let mut found = sound((q, t))?;
        if real {
            pair_conjugates(&mut found.middle);
        }
        Some(found)
    };
    let first = first.and_then(|(q, t)| sound(split_blocks(q.map(T::widen), t.map(T::widen))));
    first.or_else(second).ok_or_else(no_convergence)
}

/// For a matrix that is not wide. The middle is diagonal, with the singular values in no order.
pub fn singular<T: Entry>(a: &DMatrix<T>) -> Result<Decomposition<T>, Failure> {
    let n = a.ncols();
    check_order(n)?;
    let first = SVD::try_new_unordered(a.clone(), true, true, f64::EPSILON, steps(n)).and_then(|svd| {
        let middle = DMatrix::from_diagonal(&svd.singular_values.map(T::from_real));
        Some(Decomposition { left: svd.u?, middle, right: svd.v_t?.adjoint() })
    });
    let start = match first {
        Some(found) if found.is_sound(a) => return Ok(found),
        Some(found) if is_orthonormal(&found.right) => found.right,
        _ => DMatrix::identity(n, n),
    };
    Some(jacobi(a, start)).filter(|found| found.is_sound(a)).ok_or_else(no_convergence)
}

fn steps(order: usize) -> usize {
    STEPS_PER_ROW * (order + 20)
}

pub fn check_order(n: usize) -> Result<(), Failure> {
    if n <= MAX_ORDER {
        return Ok(());
    }
    Err(Failure::invalid(format!("a matrix of order {n} is too large for this: the limit is {MAX_ORDER}")))
}

fn no_convergence() -> Failure {
    Failure::no_convergence("the iteration did not converge for this matrix")
        .hint("change its entries by a rounding error, and try again")
}

fn is_orthonormal<T: Entry>(q: &DMatrix<T>) -> bool {
    let n = q.ncols();
    let defect = T::multiply(&q.adjoint(), q) - DMatrix::identity(n, n);
    defect.norm() <= rounding_level(q.nrows()) * (n as f64).sqrt()
}

impl<T: Entry> Decomposition<T> {
    fn is_sound(&self, a: &DMatrix<T>) -> bool {
        let residual = T::multiply(a, &self.right) - T::multiply(&self.left, &self.middle);
        let is_small = residual.norm() <= rounding_level(a.nrows()) * a.norm();
        is_small && is_orthonormal(&self.left) && is_orthonormal(&self.right)
    }
}
