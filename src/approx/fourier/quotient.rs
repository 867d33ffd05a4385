//! (p + Σ r_j λ_j)/q, where p, q and the r_j are polynomials in z = exp(ix) and λ_j is a logarithm that jumps at ξ_j.

use std::f64::consts::PI;

use nalgebra::DVector;

use super::{Degrees, wrapped};
use crate::approx::taylor;
use crate::numeric::dense::{self, Matrix};
use crate::numeric::{Complex, Failure, Monitor};

/// Singular values below this share of the largest entry count as zero.
const DAMPING: f64 = 1e-16;
/// The real part of log(1 − z/ζ) is held at its value this far from the jump.
const BESIDE: f64 = 1e-12;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// For the positive frequencies, with λ = log(1 − z/ζ).
    Forward,
    /// For the negative ones: the same in −x.
    Backward,
    /// For all of them, with λ = log(−z/ζ). The polynomials are centred on the same power.
    Whole,
}

#[derive(Clone)]
struct Polynomial {
    lowest: i64,
    coefficients: Vec<Complex>,
}

impl Polynomial {
    /// Its Taylor series in x.
    fn series(&self, x: Complex, order: usize) -> Vec<Complex> {
        let (z, mut factor) = ((Complex::I * x).exp(), (Complex::I * x * self.lowest as f64).exp());
        let term = |m: usize| {
            let power = |k: usize| ((k as i64 + self.lowest) as f64).powi(m as i32);
            let terms = self.coefficients.iter().enumerate().rev();
            let term =
                factor * terms.fold(Complex::ZERO, |sum, (k, c)| sum * z + if m == 0 { *c } else { c * power(k) });
            factor *= Complex::I / (m + 1) as f64;
            term
        };
        (0..=order).map(term).collect()
    }
}

#[derive(Clone)]
pub struct Quotient {
    kind: Kind,
    numerator: Polynomial,
    denominator: Polynomial,
    /// Each with its jump, in the quotient's own variable.
    factors: Vec<(f64, Polynomial)>,
}

/// The coefficient of z^m in f (the series 0) or in λ_j (the series j).
pub type Series<'a> = &'a dyn Fn(usize, i64) -> Complex;

impl Quotient {
    /// Makes q f − Σ r_j λ_j − p vanish at p's powers and at `rows` more: the next higher ones, or for the whole
    /// function those on both sides. Also gives the residual over the size of q's leading term.
    pub fn solve(
        kind: Kind,
        series: Series,
        jumps: &[f64],
        degrees: &Degrees,
        rows: usize,
        monitor: &Monitor,
    ) -> Result<(Self, f64), Failure> {
        let is_whole = kind == Kind::Whole;
        let lowest =
            |degree: usize| if is_whole { (degrees.denominator as i64 - degree as i64).div_euclid(2) } else { 0 };
        let powers = |degree: usize| lowest(degree)..=lowest(degree) + degree as i64;
        let blocks = std::iter::once(&degrees.denominator).chain(&degrees.factors).enumerate();
        let columns: Vec<(usize, i64)> = blocks.flat_map(|(j, &degree)| powers(degree).map(move |k| (j, k))).collect();
        let (first, last) = powers(degrees.numerator).into_inner();
        let below = if is_whole { rows as i64 / 2 } else { 0 };
        let power = |row: i64| if row < below { first - 1 - row } else { last + 1 + row - below };
        dense::check_size(rows + columns.len(), columns.len())?;
        let matrix =
            Matrix::from_fn(rows, columns.len(), |row, k| series(columns[k].0, power(row as i64) - columns[k].1));

        let leading = if is_whole { degrees.denominator / 2 } else { 0 };
        let floor = 1e-3 / (degrees.total() + 1) as f64;
        let vector = dense::interruptible(monitor, [&matrix], move |[matrix]| null_vector(matrix, leading, floor))?;
        let residual = ((&matrix * &vector).norm() + f64::EPSILON) / vector[leading].norm();

        let combined = |m: i64| {
            monitor.check()?;
            Ok(columns.iter().zip(vector.iter()).map(|(&(j, k), v)| series(j, m - k) * v).sum::<Complex>())
        };
        let coefficients = (first..=last).map(combined).collect::<Result<_, Failure>>()?;
        let mut rest = vector.iter();
        let mut next = |degree: usize, sign: f64| Polynomial {
            lowest: lowest(degree),
            coefficients: rest.by_ref().take(degree + 1).map(|v| v * sign).collect(),
        };
        let denominator = next(degrees.denominator, 1.0);
        let factors = jumps.iter().zip(&degrees.factors).map(|(&jump, &degree)| (jump, next(degree, -1.0))).collect();
        Ok((Self { kind, numerator: Polynomial { lowest: first, coefficients }, denominator, factors }, residual))
    }

    /// The backward half of a real function, from its forward half.
    pub fn conjugate(&self) -> Self {
        let conjugate =
            |p: &Polynomial| Polynomial { coefficients: p.coefficients.iter().map(Complex::conj).collect(), ..*p };
        Self {
            kind: Kind::Backward,
            numerator: conjugate(&self.numerator),
            denominator: conjugate(&self.denominator),
            factors: self.factors.iter().map(|(jump, factor)| (-jump, conjugate(factor))).collect(),
        }
    }

    /// The Taylor series at x. At a jump, `from_right` picks the side.
    pub fn series(&self, x: Complex, order: usize, from_right: bool) -> Vec<Complex> {
        let is_backward = self.kind == Kind::Backward;
        let x = Complex::new(wrapped(x.re), x.im) * if is_backward { -1.0 } else { 1.0 };
        let top = self.top(x, order, from_right != is_backward);
        let mut series = taylor::quotient(top, &self.denominator.series(x, order));
        if is_backward {
            series.iter_mut().skip(1).step_by(2).for_each(|term| *term = -*term);
        }
        series
    }

    fn top(&self, x: Complex, order: usize, from_right: bool) -> Vec<Complex> {
        let mut sum = self.numerator.series(x, order);
        for (jump, factor) in &self.factors {
            let angle = Complex::new(wrapped(x.re - jump), x.im);
            let side = if angle.re > 0.0 || (angle.re == 0.0 && from_right) { 1.0 } else { -1.0 };
            taylor::add_product(&mut sum, &factor.series(x, order), &self.logarithm(angle, side, order));
        }
        sum
    }

    /// The series of λ at an angle from its jump, on the side with this sign.
    fn logarithm(&self, angle: Complex, side: f64, order: usize) -> Vec<Complex> {
        let share = if self.kind == Kind::Whole { Complex::I } else { Complex::I / 2.0 };
        let mut series = vec![Complex::ZERO; order + 2];
        (series[0], series[1]) = (share * (angle - side * PI), share);
        if self.kind != Kind::Whole {
            // The rest is log(2 sin(angle/2)). Its slope is u/2, where u = cot(angle/2) has u' = −(1 + u²)/2.
            let (sine, cosine) = ((angle / 2.0).sin(), (angle / 2.0).cos());
            series[0] += if 2.0 * sine.norm() < BESIDE { BESIDE.ln().into() } else { (2.0 * side * sine).ln() };
            let mut cotangent = vec![cosine / sine];
            for m in 0..order {
                series[m + 1] += cotangent[m] / (2 * m + 2) as f64;
                let square: Complex = (0..=m).map(|k| cotangent[k] * cotangent[m - k]).sum();
                cotangent.push(-(square + if m == 0 { 1.0 } else { 0.0 }) / (2 * m + 2) as f64);
            }
        }
        series
    }

    /// The values of x at which q vanishes, each with the residue there.
    pub fn poles(&self) -> Result<Vec<(Complex, Complex)>, Failure> {
        let q = &self.denominator.coefficients;
        let floor = f64::EPSILON * q.iter().map(|c| c.norm()).fold(0.0, f64::max);
        let degree = q.iter().rposition(|c| c.norm() > floor).unwrap_or(0);
        if degree == 0 {
            return Ok(Vec::new());
        }
        let entry = |j: usize, k: usize| match j {
            0 => -q[degree - 1 - k] / q[degree],
            _ => f64::from(j == k + 1).into(),
        };
        let (roots, _) = dense::eigenvalues(&Matrix::from_fn(degree, degree, entry))?;
        let sign = if self.kind == Kind::Backward { -1.0 } else { 1.0 };
        let pole = |x: Complex| (sign * x, sign * self.top(x, 0, true)[0].fdiv(self.denominator.series(x, 1)[1]));
        Ok(roots.into_iter().map(|z| -Complex::I * z.ln()).filter(|x| x.is_finite()).map(pole).collect())
    }
}

/// A unit vector that the matrix takes nearly to zero. Among many it is the one with the largest `leading` entry, as
/// that keeps the surplus zeros of q away from the circle (Kumaresan and Tufts, "Estimating the parameters of
/// exponentially damped sinusoids and pole-zero modeling in noise", 1982). Entries below `floor` are not magnified.
fn null_vector(matrix: &Matrix, leading: usize, floor: f64) -> Result<DVector<Complex>, Failure> {
    let (rows, columns) = matrix.shape();
    let size = matrix.iter().map(|entry| entry.norm()).fold(floor, f64::max);
    let entry = |j: usize, k: usize| match j.checked_sub(rows) {
        None => matrix[(j, k)] / size,
        Some(j) => (DAMPING * f64::from(j == k)).into(),
    };
    let triangle = Matrix::from_fn(rows + columns, columns, entry).qr().unpack_r();
    // The neighbours of the leading entry stand in if it has to vanish.
    let start = DVector::from_fn(columns, |k, _| Complex::from(1e-4f64.powi(k.abs_diff(leading) as i32)));
    let vector = triangle.ad_solve_upper_triangular(&start).and_then(|half| triangle.solve_upper_triangular(&half));
    let vector = vector.map(|vector| vector.normalize()).filter(|vector| vector.iter().all(|v| v.is_finite()));
    vector.ok_or_else(|| Failure::no_convergence("these data determine no approximant").hint("use lower degrees"))
}
