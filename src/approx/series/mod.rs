//! Chebyshev and Fourier series on [-1, 1].

mod chop;
mod singularity;
mod table;
mod transform;
mod turning;

use std::f64::consts::{FRAC_PI_2, PI};
use std::sync::OnceLock;

use crate::numeric::Complex;
use crate::numeric::fft::fft;
use crate::numeric::kernels::{sine, vectorised};

pub use chop::{Goal, Verdict};
use table::Table;
use transform::{chebyshev_transform, chebyshev_values, fourier_transform, fourier_values, grid};
pub use turning::solve_bracketed;

/// From this length on, interpolating in a table of values is faster than summing the series.
const TABULATED_LENGTH: usize = 400;
/// Points summed side by side: enough to fill the vector registers and to hide the latency of the recurrence.
const LANES: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Basis {
    /// `T_k(s)` for k = 0, 1, …
    Chebyshev,
    /// `exp(iπks)` for k = -m, …, m.
    Fourier,
}

impl Basis {
    /// The `n` interpolation points, ascending. They never include an end, where a function may jump or be undefined.
    pub fn nodes(self, n: usize) -> Vec<f64> {
        match self {
            Basis::Chebyshev => grid(n).nodes.clone(),
            Basis::Fourier => (0..n).map(|j| ((2 * j + 1) as f64 - n as f64) / n as f64).collect(),
        }
    }
}

/// The `n` extreme points of `T_(n-1)`, ascending; one point is the centre.
pub fn extreme_points(n: usize) -> Vec<f64> {
    let degree = (n - 1).max(1) as f64;
    (0..n).map(|j| (FRAC_PI_2 * ((2 * j + 1) as f64 - n as f64) / degree).sin()).collect()
}

/// The absolute value, at no cost for a real number.
#[inline]
pub fn modulus(z: Complex) -> f64 {
    if z.im == 0.0 {
        return z.re.abs();
    }
    // `norm` guards against overflow, and is several times slower.
    if (1e-290..1e290).contains(&z.norm_sqr()) { z.norm_sqr().sqrt() } else { z.norm() }
}

/// As `f64::max` if `known` is a number, in one instruction.
#[inline(always)]
pub fn larger(known: f64, other: f64) -> f64 {
    if other > known { other } else { known }
}

#[derive(Clone, Debug)]
pub struct Series {
    basis: Basis,
    coefficients: Vec<Complex>,
    real: bool,
    table: OnceLock<Table>,
}

impl Series {
    pub fn chebyshev(coefficients: Vec<Complex>) -> Self {
        let real = coefficients.iter().all(|c| c.im == 0.0);
        Self { basis: Basis::Chebyshev, coefficients, real, table: OnceLock::new() }
    }

    /// The interpolant of `values` at [`Basis::nodes`]. An even Fourier grid loses its highest, ambiguous mode.
    pub fn interpolate(basis: Basis, values: &[Complex]) -> Self {
        let real = f64::from_bits(values.iter().fold(0, |bits, value| bits | value.im.to_bits())) == 0.0;
        let coefficients = match basis {
            Basis::Chebyshev => chebyshev_transform(values, real),
            Basis::Fourier => fourier_transform(values),
        };
        Self { basis, coefficients, real, table: OnceLock::new() }
    }

    /// The polynomial through `values` at [`extreme_points`].
    pub fn through_extreme_points(values: &[Complex]) -> Self {
        let degree = values.len() - 1;
        if degree == 0 {
            return Self::chebyshev(values.to_vec());
        }
        let mut circle: Vec<_> = values.iter().rev().chain(&values[1..degree]).map(|v| v / degree as f64).collect();
        fft(&mut circle);
        circle.truncate(degree + 1);
        circle[0] /= 2.0;
        circle[degree] /= 2.0;
        let series = Self::chebyshev(circle);
        if values.iter().all(|value| value.im == 0.0) { series.real_part() } else { series }
    }

    pub fn basis(&self) -> Basis {
        self.basis
    }

    pub fn coefficients(&self) -> &[Complex] {
        &self.coefficients
    }

    pub fn length(&self) -> usize {
        self.coefficients.len()
    }

    pub fn is_real(&self) -> bool {
        self.real
    }

    /// Whether one value costs much less than a pass over the coefficients.
    pub fn is_tabulated(&self) -> bool {
        self.length() >= TABULATED_LENGTH
    }

    /// The size of the terms of each degree.
    pub fn magnitudes(&self) -> Vec<f64> {
        let c = &self.coefficients;
        match self.basis {
            Basis::Chebyshev if self.real => c.iter().map(|c| c.re.abs()).collect(),
            Basis::Chebyshev => c.iter().map(|&c| modulus(c)).collect(),
            Basis::Fourier => {
                let m = c.len() / 2;
                (0..=m).map(|k| modulus(c[m + k]) + if k > 0 { modulus(c[m - k]) } else { 0.0 }).collect()
            }
        }
    }

    /// The terms of degree below `degrees`, which is at least one.
    pub fn truncated(&self, degrees: usize) -> Self {
        let middle = self.length() / 2;
        self.with_coefficients(match self.basis {
            Basis::Chebyshev => self.coefficients[..degrees].to_vec(),
            Basis::Fourier => self.coefficients[middle + 1 - degrees..middle + degrees].to_vec(),
        })
    }

    pub fn scaled(&self, factor: Complex) -> Self {
        let series = self.with_coefficients(self.coefficients.iter().map(|c| c * factor).collect());
        Self { real: self.real && factor.im == 0.0, ..series }
    }

    pub fn plus_constant(&self, constant: Complex) -> Self {
        let mut coefficients = self.coefficients.clone();
        coefficients[if self.basis == Basis::Fourier { self.length() / 2 } else { 0 }] += constant;
        Self { real: self.real && constant.im == 0.0, ..self.with_coefficients(coefficients) }
    }

    pub fn real_part(&self) -> Self {
        let c = &self.coefficients;
        let coefficients = match self.basis {
            Basis::Chebyshev => c.iter().map(|c| c.re.into()).collect(),
            Basis::Fourier => c.iter().zip(c.iter().rev()).map(|(c, mirror)| (c + mirror.conj()) / 2.0).collect(),
        };
        Self { real: true, ..self.with_coefficients(coefficients) }
    }

    pub fn value(&self, s: f64) -> Complex {
        if self.is_tabulated() { self.table().value(s) } else { self.sums([s])[0] }
    }

    pub fn values(&self, points: &[f64]) -> Vec<Complex> {
        if let [s] = points {
            return vec![self.value(*s)];
        }
        let mut values = Vec::with_capacity(points.len() + LANES);
        let table = self.is_tabulated().then(|| self.table());
        vectorised(
            #[inline(always)]
            || match table {
                Some(table) => {
                    for &s in points {
                        values.push(table.value(s));
                    }
                }
                None => {
                    let ((blocks, rest), mut padded) = (points.as_chunks::<LANES>(), [0.0; LANES]);
                    padded[..rest.len()].copy_from_slice(rest);
                    for block in blocks.iter().chain((!rest.is_empty()).then_some(&padded)) {
                        values.extend_from_slice(&self.sums(*block));
                    }
                }
            },
        );
        values.truncate(points.len());
        values
    }

    /// The values at `n` [`Basis::nodes`], by a fast transform. They are at least as many as the coefficients.
    pub fn values_at_nodes(&self, n: usize) -> Vec<Complex> {
        let mut values = match self.basis {
            Basis::Chebyshev => chebyshev_values(&self.coefficients, n),
            Basis::Fourier => fourier_values(&self.coefficients, n),
        };
        if self.real {
            values.iter_mut().for_each(|value| value.im = 0.0);
        }
        values
    }

    /// `F(s + step) - F(s)`, with its relative accuracy kept however small the step is.
    pub fn increment(&self, s: f64, step: f64) -> Complex {
        let change = match self.basis {
            Basis::Chebyshev => {
                // The divided difference of Clenshaw's recurrence.
                let [mut b1, mut b2, mut d1, mut d2] = [Complex::ZERO; 4];
                for c in self.coefficients[1..].iter().rev() {
                    (d1, d2) = (2.0 * (b1 + (s + step) * d1) - d2, d1);
                    (b1, b2) = (c + 2.0 * s * b1 - b2, b1);
                }
                step * (b1 + (s + step) * d1 - d2)
            }
            Basis::Fourier => {
                let chord =
                    |w: f64| Complex::cis(w * (s + step / 2.0)) * Complex::new(0.0, 2.0 * (w * step / 2.0).sin());
                self.modes().map(|(frequency, c)| c * chord(frequency)).sum()
            }
        };
        if self.real { change.re.into() } else { change }
    }

    pub fn derivative(&self) -> Self {
        self.with_coefficients(match self.basis {
            Basis::Chebyshev => differentiate(&self.coefficients),
            Basis::Fourier => self.modes().map(|(frequency, c)| c * Complex::new(0.0, frequency)).collect(),
        })
    }

    /// The integral from -1 to s. That of a Fourier series leaves out the mean, whose integral is not periodic.
    pub fn antiderivative(&self) -> Self {
        let c = |k: usize| self.coefficients.get(k).copied().unwrap_or_default();
        let series = self.with_coefficients(match self.basis {
            Basis::Chebyshev => (0..=self.length())
                .map(|k| match k {
                    0 => Complex::ZERO,
                    1 => c(0) - c(2) / 2.0,
                    _ => (c(k - 1) - c(k + 1)) / (2 * k) as f64,
                })
                .collect(),
            Basis::Fourier => {
                self.modes().map(|(w, c)| if w == 0.0 { Complex::ZERO } else { c / Complex::new(0.0, w) }).collect()
            }
        });
        series.plus_constant(-series.value(-1.0))
    }

    /// The integral over [-1, 1].
    pub fn integral(&self) -> Complex {
        let total = match self.basis {
            Basis::Chebyshev => {
                let even_terms = self.coefficients.iter().enumerate().step_by(2).rev();
                even_terms.map(|(k, c)| 2.0 * c / (1.0 - (k as f64).powi(2))).sum()
            }
            Basis::Fourier => 2.0 * self.coefficients[self.length() / 2],
        };
        if self.real { total.re.into() } else { total }
    }

    /// The terms of a Fourier series: the angular frequency in s, and the coefficient.
    pub fn modes(&self) -> impl Iterator<Item = (f64, Complex)> {
        let middle = (self.length() / 2) as f64;
        self.coefficients.iter().enumerate().map(move |(j, &c)| (PI * (j as f64 - middle), c))
    }

    fn with_coefficients(&self, coefficients: Vec<Complex>) -> Self {
        Self { basis: self.basis, coefficients, real: self.real, table: OnceLock::new() }
    }

    fn table(&self) -> &Table {
        self.table.get_or_init(|| Table::new(self))
    }

    #[inline(always)]
    fn sums<const N: usize>(&self, s: [f64; N]) -> [Complex; N] {
        let (re, im) = match self.basis {
            Basis::Chebyshev if self.real => (clenshaw(&self.coefficients, |c| c.re, s), [0.0; N]),
            Basis::Chebyshev => (clenshaw(&self.coefficients, |c| c.re, s), clenshaw(&self.coefficients, |c| c.im, s)),
            Basis::Fourier => self.fourier_sums(s),
        };
        let mut sums = [Complex::ZERO; N];
        for lane in 0..N {
            sums[lane] = Complex::new(re[lane], im[lane]);
        }
        sums
    }

    /// The real and the imaginary parts.
    #[inline(always)]
    fn fourier_sums<const N: usize>(&self, s: [f64; N]) -> ([f64; N], [f64; N]) {
        let (mut cosines, mut sines) = ([0.0; N], [0.0; N]);
        for lane in 0..N {
            (cosines[lane], sines[lane]) = cos_sin_pi(s[lane]);
        }
        let (negative, rest) = self.coefficients.split_at(self.length() / 2);
        let (mut re, mut im) = horner(rest[1..].iter().rev().copied(), cosines, sines);
        let (lower_re, lower_im) =
            if self.real { (re, im) } else { horner(negative.iter().map(Complex::conj), cosines, sines) };
        for lane in 0..N {
            re[lane] = rest[0].re + (re[lane] + lower_re[lane]);
            im[lane] = if self.real { 0.0 } else { rest[0].im + (im[lane] - lower_im[lane]) };
        }
        (re, im)
    }
}

/// `cos πs` and `sin πs` for s in [-1, 1].
#[inline(always)]
pub fn cos_sin_pi(s: f64) -> (f64, f64) {
    let size = s.abs();
    (sine(PI * (0.5 - size)), sine(PI * if size > 0.5 { 1.0 - size } else { size }).copysign(s))
}

/// The parts of `Σ c_k z^k` from k = 1 at `N` points, given the coefficients from the highest down.
#[inline(always)]
fn horner<const N: usize>(terms: impl Iterator<Item = Complex>, x: [f64; N], y: [f64; N]) -> ([f64; N], [f64; N]) {
    let (mut re, mut im) = ([0.0; N], [0.0; N]);
    for c in terms {
        for lane in 0..N {
            let (p, q) = (re[lane] + c.re, im[lane] + c.im);
            (re[lane], im[lane]) = (p * x[lane] - q * y[lane], p * y[lane] + q * x[lane]);
        }
    }
    (re, im)
}

/// Clenshaw's recurrence for `Σ part(c_k) T_k(s)` at `N` points.
#[inline(always)]
fn clenshaw<T, const N: usize>(coefficients: &[T], part: impl Fn(&T) -> f64, s: [f64; N]) -> [f64; N] {
    let (mut b1, mut b2) = ([0.0; N], [0.0; N]);
    for c in coefficients[1..].iter().rev() {
        let c = part(c);
        for lane in 0..N {
            (b1[lane], b2[lane]) = ((c - b2[lane]) + 2.0 * s[lane] * b1[lane], b1[lane]);
        }
    }
    // A closure here would keep the two rows out of the registers.
    let first = part(&coefficients[0]);
    for lane in 0..N {
        b1[lane] = first + (s[lane] * b1[lane] - b2[lane]);
    }
    b1
}

/// The Chebyshev coefficients of the derivative.
fn differentiate<T>(coefficients: &[T]) -> Vec<T>
where
    T: Copy + Default + std::ops::Add<Output = T> + std::ops::Mul<f64, Output = T>,
{
    let n = coefficients.len();
    let mut result = vec![T::default(); n + 1];
    for k in (1..n).rev() {
        result[k - 1] = result[k + 1] + coefficients[k] * (2 * k) as f64;
    }
    result[0] = result[0] * 0.5;
    result.truncate((n - 1).max(1));
    result
}

#[cfg(test)]
mod tests {
    use super::*;

    fn series_of(basis: Basis, n: usize, f: impl Fn(f64) -> Complex) -> Series {
        Series::interpolate(basis, &basis.nodes(n).into_iter().map(f).collect::<Vec<_>>())
    }

    #[test]
    fn a_cubic_has_its_known_coefficients_on_either_grid() {
        let cubic = |s: f64| Complex::from(s.powi(3));
        let extreme: Vec<_> = extreme_points(4).into_iter().map(cubic).collect();
        for series in [series_of(Basis::Chebyshev, 7, cubic), Series::through_extreme_points(&extreme)] {
            let expected = [0.0, 0.75, 0.0, 0.25, 0.0, 0.0, 0.0];
            assert!(series.coefficients().iter().zip(expected).all(|(c, e)| (c - e).norm() < 1e-15));
        }
    }

    #[test]
    fn calculus_agrees_with_closed_forms_for_short_and_tabulated_series() {
        for (basis, n, waves) in [(0, 64, 3.0), (0, 1024, 200.0), (1, 16, 3.0), (1, 1024, 200.0)] {
            let basis = [Basis::Chebyshev, Basis::Fourier][basis];
            let w = Complex::new(0.0, PI * waves);
            let f = |s: f64| (w * s).exp();
            let series = series_of(basis, n, f);
            let points: Vec<f64> = (0..=40).map(|j| j as f64 / 20.0 - 1.0).collect();
            for (&s, value) in points.iter().zip(series.values(&points)) {
                assert!((value - f(s)).norm() < 1e-14 * waves);
                assert!((series.derivative().value(s) / w - f(s)).norm() < 1e-11 * waves);
                assert!((series.antiderivative().value(s) - (f(s) - f(-1.0)) / w).norm() < 1e-13);
            }
            assert!((series.increment(0.3, 1e-40) / (1e-40 * w * f(0.3)) - 1.0).norm() < 1e-11);
            assert!(series.integral().norm() < 1e-13);
            let on_finer_grid = series.values_at_nodes(2 * n).into_iter().zip(basis.nodes(2 * n));
            assert!(on_finer_grid.into_iter().all(|(value, s)| (value - f(s)).norm() < 1e-14 * waves));
        }
    }
}
