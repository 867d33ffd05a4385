//! Gaussian elimination for the complex matrices M − hμJ, where nearly all the time of a large stiff problem goes.
//!
//! Real and imaginary parts are kept apart, and four pivots are applied at once, so that the inner loop runs on vectors.
//! Zeros at the ends of rows are skipped, which makes a banded matrix cheap.

use pulp::{Arch, Simd, WithSimd};

use super::largest;
use crate::numeric::complex::reciprocal;
use crate::numeric::kernels::vectorised;
use crate::numeric::{Complex, Failure, Monitor};

const PANEL: usize = 4;
const LANES: usize = 8;

struct Row {
    re: Vec<f64>,
    im: Vec<f64>,
    /// The entries outside `first..end` are zero.
    first: usize,
    end: usize,
    /// Which row of the matrix this was, and what it was multiplied by.
    source: usize,
    scale: f64,
}

/// Each diagonal entry holds the reciprocal of its pivot. A singular matrix gives solutions that are not finite.
pub struct Lu(Vec<Row>);

impl Lu {
    /// The factors of M − shift·J, for matrices of n rows. M is diagonal, and the identity if there is none.
    pub fn new(mass: Option<&[f64]>, shift: Complex, jacobian: &[f64], monitor: &Monitor) -> Result<Self, Failure> {
        let n = jacobian.len().isqrt();
        let row = |(source, entries): (usize, &[f64])| {
            let [mut re, mut im] =
                [shift.re, shift.im].map(|part| entries.iter().map(|x| -part * x).collect::<Vec<_>>());
            re[source] += mass.map_or(1.0, |mass| mass[source]);
            let scale = largest(re.iter().chain(&im).copied()).recip();
            re.iter_mut().chain(&mut im).for_each(|entry| *entry *= scale);
            let is_used = |k: &usize| re[*k] != 0.0 || im[*k] != 0.0;
            let (first, last) = ((0..n).find(is_used).unwrap_or(0), (0..n).rfind(is_used).unwrap_or(0));
            Row { re, im, first, end: last + 1, source, scale }
        };
        let mut rows: Vec<Row> = jacobian.chunks(n).enumerate().map(row).collect();
        for start in (0..n).step_by(PANEL) {
            monitor.check()?;
            let stop = n.min(start + PANEL);
            (start..stop).for_each(|column| pivot(&mut rows, column, stop));
            if stop < n {
                eliminate(&mut rows, start);
            }
        }
        Ok(Self(rows))
    }

    /// The real and imaginary parts of the solution, given those of the right-hand side.
    pub fn solve(&self, re: &[f64], im: &[f64]) -> [Vec<f64>; 2] {
        let [mut re, mut im] = [re, im].map(|b| self.0.iter().map(|row| b[row.source] * row.scale).collect::<Vec<_>>());
        vectorised(
            #[inline(always)]
            || {
                for (k, row) in self.0.iter().enumerate() {
                    let sum = row.times(row.first.min(k), k, &re, &im);
                    (re[k], im[k]) = (re[k] - sum.re, im[k] - sum.im);
                }
                for (k, row) in self.0.iter().enumerate().rev() {
                    let x = (Complex::new(re[k], im[k]) - row.times(k + 1, row.end.max(k + 1), &re, &im)) * row.at(k);
                    (re[k], im[k]) = (x.re, x.im);
                }
            },
        );
        [re, im]
    }
}

impl Row {
    #[inline(always)]
    fn at(&self, k: usize) -> Complex {
        Complex::new(self.re[k], self.im[k])
    }

    #[inline(always)]
    fn set(&mut self, k: usize, z: Complex) {
        (self.re[k], self.im[k]) = (z.re, z.im);
    }

    /// The product of the entries `from..to` with those of a vector.
    #[inline(always)]
    fn times(&self, from: usize, to: usize, re: &[f64], im: &[f64]) -> Complex {
        let whole = to - (to - from) % LANES;
        let mut sum = Complex::ZERO;
        for k in whole..to {
            sum += self.at(k) * Complex::new(re[k], im[k]);
        }
        if whole > from {
            let (mut real, mut imaginary) = ([0.0; LANES], [0.0; LANES]);
            for block in 0..(whole - from) / LANES {
                let at = from + block * LANES;
                let (a, b) = (&self.re[at..at + LANES], &self.im[at..at + LANES]);
                let (x, y) = (&re[at..at + LANES], &im[at..at + LANES]);
                for lane in 0..LANES {
                    real[lane] += a[lane] * x[lane] - b[lane] * y[lane];
                    imaginary[lane] += a[lane] * y[lane] + b[lane] * x[lane];
                }
            }
            sum += Complex::new(real.iter().sum(), imaginary.iter().sum());
        }
        sum
    }

    /// Takes away, from column `from` on, the multiples of N pivot rows that the entries from `start` on call for.
    #[inline(always)]
    fn reduce<const N: usize>(&mut self, pivots: &[Row], start: usize, from: usize) {
        let to = pivots[..N].iter().map(|row| row.end).max().unwrap_or(0);
        if self.first >= start + N || to <= from {
            return;
        }
        self.end = self.end.max(to);
        Arch::new().dispatch(Reduction::<N> { row: self, pivots, start, from, to });
    }
}

/// The work of [`Row::reduce`]. No instruction is fused, so every instruction set gives the same bits.
struct Reduction<'a, const N: usize> {
    row: &'a mut Row,
    pivots: &'a [Row],
    start: usize,
    from: usize,
    to: usize,
}

impl<const N: usize> WithSimd for Reduction<'_, N> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { row, pivots, start, from, to } = self;
        let count = S::as_simd_f64s(&row.re[from..to]).0.len();
        let (mut factors, mut parts) = ([[simd.splat_f64s(0.0); 2]; N], [[&[][..]; 2]; N]);
        for k in 0..N {
            factors[k] = [simd.splat_f64s(row.re[start + k]), simd.splat_f64s(row.im[start + k])];
            let (re, im) = (S::as_simd_f64s(&pivots[k].re[from..]).0, S::as_simd_f64s(&pivots[k].im[from..]).0);
            parts[k] = [&re[..count], &im[..count]];
        }
        let re = &mut S::as_mut_simd_f64s(&mut row.re[from..]).0[..count];
        let im = &mut S::as_mut_simd_f64s(&mut row.im[from..]).0[..count];
        for j in 0..count {
            let (mut x, mut y) = (re[j], im[j]);
            for k in 0..N {
                let ([c, d], a, b) = (factors[k], parts[k][0][j], parts[k][1][j]);
                x = simd.sub_f64s(x, simd.sub_f64s(simd.mul_f64s(c, a), simd.mul_f64s(d, b)));
                y = simd.sub_f64s(y, simd.add_f64s(simd.mul_f64s(c, b), simd.mul_f64s(d, a)));
            }
            (re[j], im[j]) = (x, y);
        }
        for j in from + count * (size_of::<S::f64s>() / size_of::<f64>())..to {
            for (k, pivot) in pivots[..N].iter().enumerate() {
                row.set(j, row.at(j) - row.at(start + k) * pivot.at(j));
            }
        }
    }
}

/// Chooses the pivot of one column, and eliminates within the panel, which ends at `stop`.
fn pivot(rows: &mut [Row], column: usize, stop: usize) {
    let size = |row: &Row| if row.first > column { 0.0 } else { row.at(column).l1_norm() };
    let best = (column..rows.len()).rev().max_by(|&j, &k| size(&rows[j]).total_cmp(&size(&rows[k])));
    rows.swap(column, best.unwrap_or(column));
    let (above, below) = rows.split_at_mut(column + 1);
    let pivot = &mut above[column];
    pivot.set(column, reciprocal(pivot.at(column)));
    for row in below.iter_mut().filter(|row| row.first <= column) {
        let factor = row.at(column) * pivot.at(column);
        row.set(column, factor);
        row.end = row.end.max(stop);
        (column + 1..stop).for_each(|k| row.set(k, row.at(k) - factor * pivot.at(k)));
    }
}

/// Applies the panel of columns from `start` to all that lies to its right.
fn eliminate(rows: &mut [Row], start: usize) {
    for offset in 1..PANEL {
        let (above, below) = rows.split_at_mut(start + offset);
        for k in start..start + offset {
            below[0].reduce::<1>(&above[k..], k, start + PANEL);
        }
    }
    let (above, below) = rows.split_at_mut(start + PANEL);
    for row in below {
        row.reduce::<PANEL>(&above[start..], start, start + PANEL);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn full_and_banded_systems_are_solved() {
        let mut random = fastrand::Rng::with_seed(1);
        for (n, band) in [(1, 1), (4, 4), (5, 5), (37, 37), (37, 2), (50, 7)] {
            let entry = |k: usize| if (k / n).abs_diff(k % n) < band { random.f64() - 0.5 } else { 0.0 };
            let jacobian: Vec<f64> = (0..n * n).map(entry).collect();
            let (shift, b): (_, Vec<f64>) = (Complex::new(30.0, 40.0), (0..n).map(|k| k as f64 + 1.0).collect());
            let [re, im] = Lu::new(None, shift, &jacobian, &Monitor::default()).unwrap().solve(&b, &vec![0.0; n]);
            let x = |k: usize| Complex::new(re[k], im[k]);
            for j in 0..n {
                let product = x(j) - shift * (0..n).map(|k| jacobian[j * n + k] * x(k)).sum::<Complex>();
                assert!((product - b[j]).norm() < 1e-9, "{n} {band}");
            }
        }
    }
}
