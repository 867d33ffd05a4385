//! Dense linear algebra on nalgebra. A matrix whose entries are all real is worked on in real arithmetic.

mod eigen;
mod elimination;
mod linear;
mod refinement;
mod rotations;
mod scaling;
mod singular;
#[cfg(test)]
mod tests;
mod verified;
mod waiting;

use nalgebra::{ComplexField, DMatrix};

pub use eigen::{eigen, eigenvalues};
pub use linear::{determinant, inverse, solve};
pub use singular::{Svd, condition_number, svd};
pub use waiting::interruptible;

use super::kernels::vectorised;
use super::{Complex, Failure};

pub type Matrix = DMatrix<Complex>;

/// 400 MB, and a factorisation needs a few copies.
const MAX_ENTRIES: usize = 25_000_000;

pub struct Solved {
    pub matrix: Matrix,
    /// Set if the problem is so ill-conditioned that many digits may be wrong.
    pub warning: Option<String>,
}

/// A real or a complex number.
trait Entry: ComplexField<RealField = f64> + Copy {
    fn widen(self) -> Complex {
        Complex::new(self.real(), self.imaginary() + 0.0)
    }

    fn multiply(a: &DMatrix<Self>, b: &DMatrix<Self>) -> DMatrix<Self>;
}

impl Entry for f64 {
    fn multiply(a: &DMatrix<f64>, b: &DMatrix<f64>) -> DMatrix<f64> {
        a * b
    }
}

impl Entry for Complex {
    /// By real products, for which alone nalgebra has a fast kernel.
    fn multiply(a: &Matrix, b: &Matrix) -> Matrix {
        if let Some(product) = times_column(a, b) {
            return product;
        }
        let parts = |m: &Matrix| (m.map(|z| z.re), (!is_real(m)).then(|| m.map(|z| z.im)));
        let ((a_re, a_im), (b_re, b_im)) = (parts(a), parts(b));
        let mut product = (&a_re * &b_re).map(Complex::from);
        if let Some(a_im) = &a_im {
            product.zip_apply(&(a_im * &b_re), |z, term| z.im += term);
        }
        if let Some(b_im) = &b_im {
            product.zip_apply(&(&a_re * b_im), |z, term| z.im += term);
        }
        if let (Some(a_im), Some(b_im)) = (&a_im, &b_im) {
            product.zip_apply(&(a_im * b_im), |z, term| z.re -= term);
        }
        product
    }
}

/// With no copy of the matrix. None unless `b` is one column and the product is finite, since a real infinity must not
/// get a NaN for its imaginary part.
fn times_column(a: &Matrix, b: &Matrix) -> Option<Matrix> {
    if b.ncols() != 1 || a.is_empty() {
        return None;
    }
    let by_part = |part: fn(&Complex) -> f64| {
        let mut sums = vec![Complex::ZERO; a.nrows()];
        vectorised(
            #[inline(always)]
            || {
                for (column, factor) in a.as_slice().chunks(a.nrows()).zip(b.iter().map(part)) {
                    sums.iter_mut().zip(column).for_each(|(sum, entry)| *sum += entry * factor);
                }
            },
        );
        sums
    };
    let mut sums = by_part(|z| z.re);
    if !is_real(b) {
        sums.iter_mut().zip(by_part(|z| z.im)).for_each(|(sum, term)| *sum += Complex::new(-term.im, term.re));
    }
    sums.iter().all(|sum| sum.is_finite()).then(|| Matrix::from_vec(a.nrows(), 1, sums))
}

/// Call before making a matrix whose shape the user chose.
pub fn check_size(rows: usize, columns: usize) -> Result<(), Failure> {
    if rows.max(1).saturating_mul(columns.max(1)) <= MAX_ENTRIES {
        return Ok(());
    }
    Err(Failure::invalid(format!("a {rows} by {columns} matrix is too large: the limit is {MAX_ENTRIES} entries")))
}

pub fn product(a: &Matrix, b: &Matrix) -> Result<Matrix, Failure> {
    if a.ncols() != b.nrows() {
        return Err(Failure::invalid(format!(
            "cannot multiply a {} matrix and a {} one: the sizes do not match",
            shape(a),
            shape(b)
        ))
        .hint("the first needs as many columns as the second has rows; `.*` multiplies entry by entry"));
    }
    check_size(a.nrows(), b.ncols())?;
    Ok(Complex::multiply(a, b))
}

/// By repeated squaring, of the inverse if the exponent is negative.
pub fn power(a: &Matrix, exponent: i64) -> Result<Solved, Failure> {
    check_square(a).map_err(|failure| failure.hint("`.^` raises each entry to a power"))?;
    let Solved { matrix: base, warning } = match exponent {
        0 => return Ok(Solved { matrix: Matrix::identity(a.nrows(), a.nrows()), warning: None }),
        ..0 => inverse(a)?,
        1.. => Solved { matrix: a.clone(), warning: None },
    };
    let count = exponent.unsigned_abs();
    let mut matrix = base.clone();
    for bit in (0..count.ilog2()).rev() {
        matrix = Complex::multiply(&matrix, &matrix);
        if count >> bit & 1 == 1 {
            matrix = Complex::multiply(&matrix, &base);
        }
    }
    Ok(Solved { matrix, warning })
}

pub fn kronecker(a: &Matrix, b: &Matrix) -> Result<Matrix, Failure> {
    let (m, n) = b.shape();
    let (rows, columns) = (a.nrows().saturating_mul(m), a.ncols().saturating_mul(n));
    check_size(rows, columns)?;
    // A real infinity times a real number must not get a NaN for its imaginary part.
    let times = |x: Complex, y: Complex| if x.im == 0.0 && y.im == 0.0 { (x.re * y.re).into() } else { x * y };
    Ok(Matrix::from_fn(rows, columns, |j, k| times(a[(j / m, k / n)], b[(j % m, k % n)]).widen()))
}

fn is_real(a: &Matrix) -> bool {
    a.iter().all(|z| z.im == 0.0)
}

fn shape(a: &Matrix) -> String {
    format!("{} by {}", a.nrows(), a.ncols())
}

fn check_square(a: &Matrix) -> Result<(), Failure> {
    if a.is_square() { Ok(()) } else { Err(Failure::invalid(format!("the matrix must be square, not {}", shape(a)))) }
}

fn check_finite(a: &Matrix, what: &str) -> Result<(), Failure> {
    let Some(position) = a.iter().position(|z| !z.is_finite()) else { return Ok(()) };
    let (row, column) = (position % a.nrows() + 1, position / a.nrows() + 1);
    let entry = super::complex_text(a[position]);
    Err(Failure::invalid(format!("{what} must be finite, but has {entry} in row {row}, column {column}")))
}

/// Numbers spread over (-1, 1) with no pattern that a matrix is likely to share, the same on every run.
fn scattered(rows: usize, columns: usize, seed: u64) -> DMatrix<f64> {
    // Knuth's linear congruential generator for MMIX.
    let mut state = seed;
    DMatrix::from_fn(rows, columns, |_, _| {
        state = state.wrapping_add(1).wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        state as i64 as f64 / i64::MAX as f64
    })
}
