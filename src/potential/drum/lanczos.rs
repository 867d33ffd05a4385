//! The largest eigenvalues of a positive definite operator, by the block Lanczos method with thick restarts (Wu and
//! Simon, "Thick-restart Lanczos method for large symmetric eigenvalue problems", 2000).

use nalgebra::DMatrix;

use super::block::Block;
use crate::numeric::dense::{interruptible, svd};
use crate::numeric::kernels::dot;
use crate::numeric::{Complex, Failure, Monitor};

/// A cycle takes at least so many steps.
const LEAST_STEPS: usize = 6;

/// The basis is mixed in parts, between which the user can stop it.
const ROWS_AT_ONCE: usize = 8192;

pub struct Lanczos {
    wanted: usize,
    /// Orthonormal columns, of which the first `values.len()` are Ritz vectors between cycles.
    basis: DMatrix<f64>,
    /// The columns that come next.
    next: DMatrix<f64>,
    /// The Ritz values, falling.
    pub values: Vec<f64>,
}

impl Lanczos {
    /// Finds up to `width` copies of a multiple eigenvalue. Nothing if there are too few unknowns.
    pub fn new(unknowns: usize, wanted: usize, width: usize) -> Option<Self> {
        let columns = (wanted + width + (LEAST_STEPS * width).max(wanted)).min(unknowns.checked_sub(width)?);
        // A chirp has a share of every eigenvector, whatever the symmetry of the domain.
        let mut next = DMatrix::from_fn(unknowns, width, |j, k| ((j * width + k + 1) as f64).powf(1.7).fract() - 0.5);
        orthonormalise(&mut next);
        (columns >= wanted + 3 * width).then(|| Self {
            wanted,
            basis: DMatrix::zeros(unknowns, columns),
            next,
            values: Vec::new(),
        })
    }

    /// Fills the basis and shrinks it again. Gives the largest relative residual of the wanted pairs.
    pub fn cycle(&mut self, operator: impl Fn(Block) -> Block, monitor: &Monitor) -> Result<f64, Failure> {
        let (width, most, mut size) = (self.next.ncols(), self.basis.ncols(), self.values.len());
        let (mut projection, mut leak) = (DMatrix::zeros(most, most), DMatrix::zeros(width, width));
        self.values.iter().enumerate().for_each(|(k, &value)| projection[(k, k)] = value);
        while size + width <= most {
            monitor.check()?;
            self.basis.columns_mut(size, width).copy_from(&self.next);
            let images = operator(self.next.transpose());
            self.next = images.transpose();
            monitor.check()?;
            let shares = self.purge(&images, size + width);
            projection.view_mut((size, 0), (width, size + width)).copy_from(&shares);
            size += width;
            monitor.check()?;
            self.purge(&self.next.transpose(), size);
            leak = images * &self.next;
        }
        let symmetric = DMatrix::from_fn(size, size, |j, k| Complex::from(projection[(j.max(k), j.min(k))]));
        let (ritz, kept) = (interruptible(monitor, [&symmetric], |[matrix]| svd(matrix))?, self.wanted + width);
        let mixtures = ritz.v.columns(0, kept).map(|entry| entry.re);
        for first in (0..self.basis.nrows()).step_by(ROWS_AT_ONCE) {
            monitor.check()?;
            let rows = ROWS_AT_ONCE.min(self.basis.nrows() - first);
            let vectors = self.basis.view((first, 0), (rows, size)) * &mixtures;
            self.basis.view_mut((first, 0), (rows, kept)).copy_from(&vectors);
        }
        self.values = ritz.values[..kept].to_vec();
        let residuals = leak.transpose() * mixtures.rows(size - width, width);
        Ok((0..self.wanted).map(|k| residuals.column(k).norm() / self.values[k]).fold(0.0, f64::max))
    }

    /// Takes from the next columns, also given as rows, their shares of so many in the basis, and gives those shares.
    fn purge(&mut self, rows: &Block, size: usize) -> DMatrix<f64> {
        let shares = rows * self.basis.columns(0, size);
        self.next.gemm(-1.0, &self.basis.columns(0, size), &shares.transpose(), 1.0);
        orthonormalise(&mut self.next);
        shares
    }

    pub fn vectors(&self) -> Block {
        self.basis.columns(0, self.wanted).transpose()
    }
}

fn orthonormalise(columns: &mut DMatrix<f64>) {
    let length = columns.nrows();
    for k in 0..columns.ncols() {
        let (done, rest) = columns.as_mut_slice().split_at_mut(k * length);
        let column = &mut rest[..length];
        for earlier in done.chunks_exact(length) {
            let share = dot(earlier, column);
            column.iter_mut().zip(earlier).for_each(|(entry, other)| *entry -= share * other);
        }
        let scale = dot(column, column).sqrt().recip();
        column.iter_mut().for_each(|entry| *entry *= scale);
    }
}
