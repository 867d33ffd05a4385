//! Gaussian elimination for the complex matrices M − hμJ, where nearly all the time of a large stiff problem goes.
//!
//! Real and imaginary parts are kept apart, and four pivots are applied at once, so that the inner loop runs on vectors.
//! Zeros at the ends of rows are skipped, which makes a banded matrix cheap.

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
                vectorised(
                    #[inline(always)]
                    || eliminate(&mut rows, start),
                );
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
        let mut sum: Complex = (whole..to).map(|k| self.at(k) * Complex::new(re[k], im[k])).sum();
        if whole > from {
            let [a, b, x, y] = [&self.re[..], &self.im, re, im].map(|part| part[from..whole].as_chunks::<LANES>().0);
            let (mut real, mut imaginary) = ([0.0; LANES], [0.0; LANES]);
            for (((a, b), x), y) in a.iter().zip(b).zip(x).zip(y) {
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
        let factors: [Complex; N] = std::array::from_fn(|k| self.at(start + k));
        let (re, im) = (&mut self.re[from..to], &mut self.im[from..to]);
        let parts: [_; N] = std::array::from_fn(|k| (&pivots[k].re[from..to], &pivots[k].im[from..to]));
        subtract(re, im, factors, parts);
    }
}

#[inline(always)]
fn subtract<const N: usize>(re: &mut [f64], im: &mut [f64], factors: [Complex; N], parts: [(&[f64], &[f64]); N]) {
    let whole = re.len() - re.len() % LANES;
    for at in (0..whole).step_by(LANES) {
        subtract_lanes::<N, LANES>(re, im, at, &factors, &parts);
    }
    for at in whole..re.len() {
        subtract_lanes::<N, 1>(re, im, at, &factors, &parts);
    }
}

#[inline(always)]
fn subtract_lanes<const N: usize, const L: usize>(
    re: &mut [f64],
    im: &mut [f64],
    at: usize,
    factors: &[Complex; N],
    parts: &[(&[f64], &[f64]); N],
) {
    let (mut x, mut y) = ([0.0; L], [0.0; L]);
    x.copy_from_slice(&re[at..at + L]);
    y.copy_from_slice(&im[at..at + L]);
    for (factor, (a, b)) in factors.iter().zip(parts) {
        let (a, b) = (&a[at..at + L], &b[at..at + L]);
        for lane in 0..L {
            x[lane] -= factor.re * a[lane] - factor.im * b[lane];
            y[lane] -= factor.re * b[lane] + factor.im * a[lane];
        }
    }
    re[at..at + L].copy_from_slice(&x);
    im[at..at + L].copy_from_slice(&y);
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
#[inline(always)]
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
