//! Linear systems, least squares and determinants.

use nalgebra::{DMatrix, Dyn, QR};

use super::elimination::Lu;
use super::refinement::refine;
use super::scaling::{Scaling, cancel_largest, exponent, shifted};
use super::{Entry, Matrix, Solved, check_finite, check_size, check_square, is_real, scattered, shape};
use crate::numeric::{Complex, Failure};

/// Past this condition number, fewer than six digits are sure.
const ILL_CONDITIONED: f64 = 1e10;
/// Past this, none is. It is below 1/ε because the estimate for a singular matrix can be ten times too low.
const SINGULAR: f64 = 0.1 / f64::EPSILON;
/// Elimination loses the digits by which its entries grow. Random matrices of the largest size stay below this.
const MAX_GROWTH: f64 = 2000.0;
/// With this many, the estimate is ten times too low about once in 10^4 matrices.
const PROBES: usize = 4;
/// If the scales of the unknowns differ by more bits than this, an error that is small beside the largest scaled unknown
/// may be large in another, and the solution is refined.
const UNEVEN: i32 = 6;
/// By more than this, refining may not be enough, and a scaling that owes nothing to the units is tried too.
const WILD: i32 = 40;

/// The x with `a*x = b`, or with the least residual if `a` is tall.
pub fn solve(a: &Matrix, b: &Matrix) -> Result<Solved, Failure> {
    if a.nrows() != b.nrows() {
        return Err(Failure::invalid(format!(
            "the sizes do not match: the matrix is {}, and the right-hand side {}",
            shape(a),
            shape(b)
        ))
        .hint("the right-hand side needs as many rows as the matrix"));
    }
    if a.nrows() < a.ncols() {
        return Err(Failure::invalid(format!("a {} matrix has more unknowns than equations", shape(a)))
            .hint("the shortest solution of A*x = b is `A'*((A*A') \\ b)`"));
    }
    check_size(a.ncols(), b.ncols())?;
    check_finite(a, "the matrix")?;
    check_finite(b, "the right-hand side")?;
    if a.is_empty() {
        return Ok(Solved { matrix: Matrix::zeros(0, b.ncols()), warning: None });
    }
    let (matrix, condition) =
        if is_real(a) && is_real(b) { solve_in(&a.map(|z| z.re), &b.map(|z| z.re))? } else { solve_in(a, b)? };
    if matrix.iter().any(|z| !z.is_finite()) {
        return Err(Failure::invalid("the solution is too large to hold").hint("scale the problem"));
    }
    let warning = (condition > ILL_CONDITIONED).then(|| {
        let error = (condition * f64::EPSILON).min(1.0);
        format!("the matrix is ill-conditioned (about {condition:.0e}): the relative error may reach {error:.0e}")
    });
    Ok(Solved { matrix, warning })
}

pub fn inverse(a: &Matrix) -> Result<Solved, Failure> {
    check_square(a)?;
    solve(a, &Matrix::identity(a.nrows(), a.nrows()))
}

/// The solution and its condition number.
fn solve_in<T: Entry>(a: &DMatrix<T>, b: &DMatrix<T>) -> Result<(Matrix, f64), Failure> {
    let system = System::best(a);
    if system.condition > SINGULAR {
        let (message, hint) = match a.is_square() {
            true => ("the matrix is singular, or within rounding of it", "`svd(A)` shows its rank"),
            false => ("the matrix is singular: its columns are dependent to within rounding", "fit fewer terms"),
        };
        return Err(Failure::invalid(message).hint(hint));
    }
    let mut found = system.solve(a, b);
    if found.misfits.iter().any(|&misfit| misfit > 0.0) && system.scaling.unevenness() > WILD && !system.is_levelled {
        let levelled = System::levelled(a);
        if levelled.condition <= ILL_CONDITIONED {
            let other = levelled.solve(a, b);
            for k in (0..b.ncols()).filter(|&k| other.misfits.get(k).is_none_or(|&misfit| misfit < found.misfits[k])) {
                found.x.set_column(k, &other.x.column(k));
            }
        }
    }
    // A residual brings in the square of the condition number (Wedin, 1973).
    Ok((found.x, system.condition * (1.0 + system.condition * found.residual)))
}

struct Found {
    x: Matrix,
    /// That of a least-squares problem.
    residual: f64,
    /// For each column, what [`refine`] left. Empty if there was no need to look.
    misfits: Vec<f64>,
}

/// A matrix, scaled and factorised.
struct System<T: Entry> {
    scaling: Scaling,
    factors: Factors<T>,
    condition: f64,
    is_levelled: bool,
}

impl<T: Entry> System<T> {
    fn best(a: &DMatrix<T>) -> Self {
        if !a.is_square() {
            return Self::new(a, Scaling::of_columns(a));
        }
        let first = Self::new(a, Scaling::equilibrating(a));
        if first.condition <= ILL_CONDITIONED {
            return first;
        }
        let second = Self::levelled(a);
        if second.condition < first.condition { second } else { first }
    }

    fn levelled(a: &DMatrix<T>) -> Self {
        Self { is_levelled: true, ..Self::new(a, Scaling::levelling(a)) }
    }

    /// The norm of the inverse is estimated from its effect on a few random vectors: Kenney and Laub,
    /// "Small-sample statistical condition estimates for general matrix functions", 1994.
    fn new(a: &DMatrix<T>, scaling: Scaling) -> Self {
        let scaled = scaling.apply(a);
        let size = scaled.norm();
        let factors = Factors::new(scaled);
        let mut probes = scattered(a.ncols(), PROBES, 0).map(T::from_real);
        let solvable = match &factors {
            Factors::Elimination(lu) => lu.solve(&mut probes),
            Factors::Reflections(_, r) => r.solve_upper_triangular_mut(&mut probes),
        };
        // The probes' entries have variance 1/3. Frobenius norms alone would give n for the identity, and not 1.
        let condition = size * probes.norm() * (3.0 / (PROBES * a.ncols()) as f64).sqrt();
        let condition = if solvable && condition.is_finite() { condition } else { f64::INFINITY };
        Self { scaling, factors, condition, is_levelled: false }
    }

    fn solve(&self, a: &DMatrix<T>, b: &DMatrix<T>) -> Found {
        let rows = &self.scaling.rows;
        let columns = b.column_iter().map(|column| cancel_largest(column.iter(), rows)).collect();
        let right = Scaling { rows: rows.clone(), columns };
        let (mut x, residual) = self.factors.solve(right.apply(b));
        let misfits = match a.is_square() && self.scaling.unevenness() > UNEVEN {
            true => refine(&self.scaling.apply(a), &right.apply(b), &mut x, |rest| self.factors.solve(rest).0),
            false => Vec::new(),
        };
        let x = x.map_with_location(|j, k, x| shifted(x, self.scaling.columns[j] - right.columns[k]).widen());
        Found { x, residual, misfits }
    }
}

enum Factors<T: Entry> {
    Elimination(Lu<T>),
    /// With its triangle R.
    Reflections(QR<T, Dyn, Dyn>, DMatrix<T>),
}

impl<T: Entry> Factors<T> {
    fn new(scaled: DMatrix<T>) -> Self {
        if scaled.is_square() {
            let lu = Lu::new(scaled.clone());
            if lu.stays_within(MAX_GROWTH) {
                return Self::Elimination(lu);
            }
        }
        let qr = scaled.qr();
        let r = qr.r();
        Self::Reflections(qr, r)
    }

    /// The solution, and the largest residual relative to the size of the terms. The matrix must not be singular.
    fn solve(&self, mut b: DMatrix<T>) -> (DMatrix<T>, f64) {
        match self {
            Self::Elimination(lu) => {
                lu.solve(&mut b);
                (b, 0.0)
            }
            Self::Reflections(qr, r) => {
                qr.q_tr_mul(&mut b);
                let mut x = b.rows(0, r.nrows()).into_owned();
                r.solve_upper_triangular_mut(&mut x);
                let size = r.norm();
                let residual = |k| {
                    let column = b.column(k);
                    column.rows_range(r.nrows()..).norm() / column.norm().max(size * x.column(k).norm())
                };
                let largest = (0..b.ncols()).map(residual).fold(0.0, f64::max);
                (x, largest)
            }
        }
    }
}

pub fn determinant(a: &Matrix) -> Result<Complex, Failure> {
    check_square(a)?;
    check_finite(a, "the matrix")?;
    let (fraction, power) = if is_real(a) { scaled_determinant(&a.map(|z| z.re)) } else { scaled_determinant(a) };
    let value = shifted(fraction, power).widen();
    if fraction == Complex::ZERO || value.re.abs().max(value.im.abs()).is_normal() {
        return Ok(value);
    }
    let decades = (f64::from(power) * std::f64::consts::LOG10_2).round();
    let fault = if power > 0 { "large" } else { "small" };
    Err(Failure::invalid(format!("the determinant, about 1e{decades}, is too {fault} to hold"))
        .hint("`sum(log(svd(A)))` is the logarithm of its modulus"))
}

/// A fraction and a power of two, so that no partial product overflows.
fn scaled_determinant<T: Entry>(a: &DMatrix<T>) -> (Complex, i32) {
    if a.is_empty() {
        return (Complex::ONE, 0);
    }
    let scaling = Scaling::equilibrating(a);
    let scaled = scaling.apply(a);
    let lu = Lu::new(scaled.clone());
    let (mut fraction, mut pivots) = (lu.sign(), lu.pivots().collect::<Vec<T>>());
    if !lu.stays_within(MAX_GROWTH) {
        let lu = scaled.full_piv_lu();
        fraction = lu.p().determinant::<T>() * lu.q().determinant::<T>();
        pivots = lu.u().diagonal().as_slice().to_vec();
    }
    let mut power = -scaling.rows.iter().chain(&scaling.columns).sum::<i32>();
    for pivot in pivots {
        fraction *= pivot;
        let excess = exponent(fraction).unwrap_or(0);
        (fraction, power) = (shifted(fraction, -excess), power + excess);
    }
    (fraction.widen(), power)
}
