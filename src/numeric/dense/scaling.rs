//! Scaling by powers of two, which is exact. It keeps the units of a problem from affecting its answer.

use nalgebra::DMatrix;

use super::Entry;

/// Enough to level a chain of a dozen badly scaled unknowns; each sweep reads the matrix twice.
const LEVELLING_SWEEPS: usize = 100;
/// Balancing settles in a few sweeps, and stopping early is harmless.
const BALANCING_SWEEPS: usize = 100;

/// `x` times 2^power, where 2^power itself may overflow.
pub fn shifted<T: Entry>(x: T, power: i32) -> T {
    if power.abs() <= 1000 {
        return x.scale(f64::from_bits(((power + 1023) as u64) << 52));
    }
    let third = libm::ldexp(1.0, (power / 3).clamp(-1000, 1000));
    x.scale(third).scale(third).scale(libm::ldexp(1.0, (power - power / 3 * 2).clamp(-1000, 1000)))
}

/// The binary exponent of a number other than zero.
pub fn exponent<T: Entry>(x: T) -> Option<i32> {
    let size = x.real().abs().max(x.imaginary().abs());
    (size > 0.0).then(|| libm::ilogb(size))
}

/// The matrix with its largest entry brought near 1, and the power of two that undoes that.
pub fn normalised<T: Entry>(a: &DMatrix<T>) -> (DMatrix<T>, i32) {
    let power = a.iter().filter_map(|&x| exponent(x)).max().unwrap_or(0);
    (a.map(|x| shifted(x, -power)), power)
}

/// Entry (j, k) is multiplied by 2^(rows[j] + columns[k]).
pub struct Scaling {
    pub rows: Vec<i32>,
    pub columns: Vec<i32>,
}

impl Scaling {
    pub fn none<T>(a: &DMatrix<T>) -> Self {
        Self { rows: vec![0; a.nrows()], columns: vec![0; a.ncols()] }
    }

    pub fn apply<T: Entry>(&self, a: &DMatrix<T>) -> DMatrix<T> {
        a.map_with_location(|j, k, x| shifted(x, self.rows[j] + self.columns[k]))
    }

    /// By how many bits the scales of the columns differ.
    pub fn unevenness(&self) -> i32 {
        self.columns.iter().max().zip(self.columns.iter().min()).map_or(0, |(most, least)| most - least)
    }

    /// Brings the largest entry of each column near 1. Scaling rows would change a least-squares problem.
    pub fn of_columns<T: Entry>(a: &DMatrix<T>) -> Self {
        Self::none(a).fit_columns(a)
    }

    /// Brings the largest entry of each row, then of each column, near 1.
    pub fn equilibrating<T: Entry>(a: &DMatrix<T>) -> Self {
        Self::none(a).fit_rows(a).fit_columns(a)
    }

    /// Equilibrates after bringing the geometric means near 1, which undoes bad scaling in a sparse matrix too.
    /// Curtis and Reid, "On the automatic scaling of matrices for Gaussian elimination", 1972.
    pub fn levelling<T: Entry>(a: &DMatrix<T>) -> Self {
        let exponents = a.map(exponent);
        let (mut rows, mut columns) = (vec![0.0; a.nrows()], vec![0.0; a.ncols()]);
        let transposed = exponents.transpose();
        for _ in 0..LEVELLING_SWEEPS {
            rows = cancel_means(&transposed, &columns);
            columns = cancel_means(&exponents, &rows);
        }
        let rounded = |powers: Vec<f64>| powers.iter().map(|power| power.round() as i32).collect();
        Self { rows: rounded(rows), columns: rounded(columns) }.fit_rows(a).fit_columns(a)
    }

    /// A similarity that gives each row the size of its column, for eigenvalues. The sizes include the diagonal, as in
    /// James, Langou and Lowery, "On matrix balancing and eigenvector computation", 2014.
    pub fn balancing<T: Entry>(a: &DMatrix<T>) -> Self {
        let mut sizes = a.map(|x| x.modulus());
        let mut scaling = Self::none(a);
        for _ in 0..BALANCING_SWEEPS {
            let before = scaling.rows.clone();
            for k in 0..a.nrows() {
                let (Some(row), Some(column)) = (exponent(sizes.row(k).sum()), exponent(sizes.column(k).sum())) else {
                    continue;
                };
                let (power, diagonal) = ((row - column) / 2, sizes[(k, k)]);
                sizes.column_mut(k).apply(|x| *x = shifted(*x, power));
                sizes.row_mut(k).apply(|x| *x = shifted(*x, -power));
                sizes[(k, k)] = diagonal;
                scaling.columns[k] += power;
                scaling.rows[k] -= power;
            }
            if scaling.rows == before {
                break;
            }
        }
        scaling
    }

    fn fit_rows<T: Entry>(mut self, a: &DMatrix<T>) -> Self {
        self.rows = a.row_iter().map(|row| cancel_largest(row.iter(), &self.columns)).collect();
        self
    }

    fn fit_columns<T: Entry>(mut self, a: &DMatrix<T>) -> Self {
        self.columns = a.column_iter().map(|column| cancel_largest(column.iter(), &self.rows)).collect();
        self
    }
}

/// The power that brings the largest entry near 1, once each has been scaled by its own.
pub fn cancel_largest<'a, T: Entry>(entries: impl Iterator<Item = &'a T>, powers: &[i32]) -> i32 {
    -entries.zip(powers).filter_map(|(&x, power)| Some(exponent(x)? + power)).max().unwrap_or(0)
}

fn cancel_means(exponents: &DMatrix<Option<i32>>, powers: &[f64]) -> Vec<f64> {
    let cancel = |column: &[Option<i32>]| {
        let present = column.iter().zip(powers).filter_map(|(&exponent, power)| Some(f64::from(exponent?) + power));
        let (sum, count) = present.fold((0.0, 0.0_f64), |(sum, count), term| (sum + term, count + 1.0));
        -sum / count.max(1.0)
    };
    exponents.as_slice().chunks(exponents.nrows()).map(cancel).collect()
}
