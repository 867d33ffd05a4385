//! Gaussian elimination with partial pivoting, in blocks of pivots that stay in the cache while they act on every other
//! column. Each entry meets its pivots in order, so the bits are those of the plain method.

use nalgebra::DMatrix;

use super::Entry;
use crate::numeric::kernels::vectorised;

const BLOCK: usize = 32;
/// This many pivots act on a column in one pass.
const PASS: usize = 4;

pub struct Lu<T> {
    /// L below the diagonal, whose own diagonal is 1, and U.
    factors: DMatrix<T>,
    /// The row that was exchanged with each row in turn.
    exchanges: Vec<usize>,
}

impl<T: Entry> Lu<T> {
    /// The matrix is square, and not empty.
    pub fn new(mut factors: DMatrix<T>) -> Self {
        let (n, mut exchanges) = (factors.nrows(), Vec::new());
        for first in (0..n).step_by(BLOCK) {
            let (left, rest) = factors.as_mut_slice().split_at_mut(first * n);
            let (block, right) = rest.split_at_mut(BLOCK.min(n - first) * n);
            for k in first..n.min(first + BLOCK) {
                let (done, column) = block.split_at_mut((k - first) * n);
                forwards(&mut column[..n], done, first);
                let best = (k..n).rev().max_by(|&a, &b| column[a].norm1().total_cmp(&column[b].norm1())).unwrap_or(k);
                block.chunks_mut(n).for_each(|column| column.swap(k, best));
                exchanges.push(best);
                let (pivot, below) = block[(k - first) * n..][k..n].split_at_mut(1);
                if !pivot[0].is_zero() {
                    below.iter_mut().for_each(|entry| *entry /= pivot[0]);
                }
            }
            left.chunks_mut(n).for_each(|column| exchange(column, &exchanges, first));
            for column in right.chunks_mut(n) {
                exchange(column, &exchanges, first);
                forwards(column, block, first);
            }
        }
        Self { factors, exchanges }
    }

    pub fn pivots(&self) -> impl Iterator<Item = T> {
        (0..self.exchanges.len()).map(|k| self.factors[(k, k)])
    }

    /// The determinant of the exchanges.
    pub fn sign(&self) -> T {
        let count = self.exchanges.iter().enumerate().filter(|&(k, &other)| k != other).count();
        T::from_real(if count.is_multiple_of(2) { 1.0 } else { -1.0 })
    }

    /// Whether no entry of U is larger than this.
    pub fn stays_within(&self, bound: f64) -> bool {
        let mut columns = self.factors.as_slice().chunks(self.exchanges.len()).enumerate();
        columns.all(|(k, column)| column[..=k].iter().all(|entry| entry.norm1() <= bound))
    }

    /// Replaces each column by its solution. False, with nothing done, if a pivot is zero.
    pub fn solve(&self, right: &mut DMatrix<T>) -> bool {
        if self.pivots().any(|pivot| pivot.is_zero()) {
            return false;
        }
        let (n, right) = (self.exchanges.len(), right.as_mut_slice());
        right.chunks_mut(n).for_each(|column| exchange(column, &self.exchanges, 0));
        let blocks = self.factors.as_slice().chunks(BLOCK * n).enumerate();
        for (k, block) in blocks.clone() {
            right.chunks_mut(n).for_each(|column| forwards(column, block, k * BLOCK));
        }
        for (k, block) in blocks.rev() {
            right.chunks_mut(n).for_each(|column| backwards(column, block, k * BLOCK));
        }
        true
    }
}

fn exchange<T>(column: &mut [T], exchanges: &[usize], first: usize) {
    (first..exchanges.len()).for_each(|k| column.swap(k, exchanges[k]));
}

/// Forward substitution with the columns of L from the one numbered `first` on.
fn forwards<T: Entry>(x: &mut [T], columns: &[T], first: usize) {
    let n = x.len();
    for (start, columns) in (first..).step_by(PASS).zip(columns.chunks(PASS * n)) {
        let (end, mut terms) = (start + columns.len() / n, [(T::zero(), &columns[..0]); PASS]);
        for (k, (term, column)) in (start..).zip(terms.iter_mut().zip(columns.chunks(n))) {
            *term = (x[k], &column[end..]);
            (k + 1..end).for_each(|j| x[j] -= term.0 * column[j]);
        }
        subtract(&mut x[end..], &terms[..end - start]);
    }
}

/// Back substitution with the columns of U from the one numbered `first` on.
fn backwards<T: Entry>(x: &mut [T], columns: &[T], first: usize) {
    let n = x.len();
    for (pass, columns) in columns.chunks(PASS * n).enumerate().rev() {
        let (start, count, mut terms) = (first + pass * PASS, columns.len() / n, [(T::zero(), &columns[..0]); PASS]);
        for (k, (term, column)) in (start..start + count).rev().zip(terms.iter_mut().zip(columns.chunks(n).rev())) {
            x[k] /= column[k];
            *term = (x[k], &column[..start]);
            (start..k).for_each(|j| x[j] -= term.0 * column[j]);
        }
        subtract(&mut x[..start], &terms[..count]);
    }
}

/// Takes away multiples of some columns. Zeros are skipped, which makes a banded matrix cheap.
fn subtract<T: Entry>(from: &mut [T], terms: &[(T, &[T])]) {
    if terms.iter().all(|term| term.0.is_zero()) {
        return;
    }
    vectorised(
        #[inline(always)]
        || {
            if let [(p, a), (q, b), (r, c), (s, d)] = *terms {
                for ((((entry, &a), &b), &c), &d) in from.iter_mut().zip(a).zip(b).zip(c).zip(d) {
                    *entry = *entry - p * a - q * b - r * c - s * d;
                }
            } else {
                for &(factor, column) in terms {
                    from.iter_mut().zip(column).for_each(|(entry, &part)| *entry -= factor * part);
                }
            }
        },
    );
}

#[cfg(test)]
mod tests {
    use super::super::scattered;
    use super::*;
    use crate::numeric::Complex;

    #[test]
    fn agrees_with_plain_elimination() {
        for n in [1, 2, 5, 32, 33, 71] {
            let a = scattered(n, n, 1).zip_map(&scattered(n, n, 2), Complex::new);
            let (lu, mut x) = (Lu::new(a.clone()), scattered(n, 3, 3).map(Complex::from));
            let plain = a.clone().lu().solve(&x).unwrap();
            assert!(lu.solve(&mut x) && (x - &plain).norm() < 1e-12 * plain.norm());
            assert!((lu.sign() * lu.pivots().product::<Complex>() / a.determinant() - 1.0).norm() < 1e-12);
        }
    }
}
