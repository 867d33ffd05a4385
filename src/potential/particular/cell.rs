//! A square of the quadtree, and the polynomial that matches the source on it.

use super::polynomial::{DEGREE, Polynomial, degrees, products};
use crate::approx::legendre::Legendre;
use crate::numeric::least_squares::LeastSquares;
use crate::numeric::{Complex, Failure, Monitor};

/// Near the boundary the source is fitted on the part of the domain in a square this many times as wide. That part is
/// then no sliver, and the polynomials of neighbours agree some way beyond the boundary.
pub const MARGIN: f64 = 1.25;
/// A square clear of the boundary is sampled on the Gauss grid of this order.
pub const GRID: usize = DEGREE + 3;
/// One sample in so many is kept out of a fit, to test it.
const HELD_OUT: usize = 5;
/// Where samples leave it free, a coefficient of degree n is held down by a weight of the first times the second to the
/// power n, which keeps the polynomial tame outside the domain.
const RESTRAINT: [f64; 2] = [1e-15, 1.8];
/// Coefficients below this share of the largest sample are rounding.
const NEGLIGIBLE: f64 = 2e-15;

/// A square, in the unit of the whole.
#[derive(Clone, Copy)]
pub struct Frame {
    pub centre: Complex,
    pub half: f64,
}

/// A point with the source there.
pub type Sample = (Complex, f64);

pub struct Cell {
    pub frame: Frame,
    /// In the frame's variable.
    source: Polynomial,
    /// The largest difference from a sample.
    pub misfit: f64,
    /// The mean modulus of the samples, and their range.
    pub size: f64,
    pub range: f64,
    /// The samples taken before it that lie in it, which it must match too.
    pub witnesses: Vec<Sample>,
}

impl Frame {
    pub fn local(&self, z: Complex) -> Complex {
        (z - self.centre) / self.half
    }

    pub fn holds(&self, z: Complex, margin: f64) -> bool {
        let offset = z - self.centre;
        offset.re.abs().max(offset.im.abs()) <= margin * self.half
    }

    pub fn quarters(&self) -> [Self; 4] {
        let half = self.half / 2.0;
        let signs = [(-1.0, -1.0), (1.0, -1.0), (-1.0, 1.0), (1.0, 1.0)];
        signs.map(|(x, y)| Self { centre: self.centre + Complex::new(x, y) * half, half })
    }

    /// The Gauss grid of an order, on a square so many times as wide.
    pub fn grid(&self, order: usize, margin: f64) -> impl Iterator<Item = Complex> {
        let line = move || Legendre::of(order).nodes.iter().map(move |node| (2.0 * node - 1.0) * margin * self.half);
        line().flat_map(move |x| line().map(move |y| self.centre + Complex::new(x, y)))
    }
}

impl Cell {
    /// The samples are those of the frame's grid, unless it `is_cut` by the boundary.
    pub fn fit(
        frame: Frame,
        is_cut: bool,
        samples: &[Sample],
        mut witnesses: Vec<Sample>,
        monitor: &Monitor,
    ) -> Result<Self, Failure> {
        let values = || samples.iter().map(|sample| sample.1);
        let (low, high) = (values().fold(f64::INFINITY, f64::min), values().fold(f64::NEG_INFINITY, f64::max));
        let source = if low == high {
            Polynomial::constant(low)
        } else {
            let mut coefficients =
                if is_cut { by_least_squares(frame, samples, monitor)? } else { by_quadrature(samples) };
            let noise = NEGLIGIBLE * high.max(-low);
            coefficients.truncate(coefficients.iter().rposition(|term| term.abs() > noise).unwrap_or(0) + 1);
            Polynomial::of_products(&coefficients).stretched(if is_cut { MARGIN.recip() } else { 1.0 })
        };
        let miss = |&(z, value): &Sample| (source.at(frame.local(z)).re - value).abs();
        let own = samples.iter().filter(|sample| frame.holds(sample.0, 1.0)).map(|sample| (miss(sample), *sample));
        let worst = own.max_by(|a, b| a.0.total_cmp(&b.0));
        witnesses.extend(worst.map(|worst| worst.1));
        let misfit = witnesses.iter().map(miss).fold(0.0, f64::max);
        let size = values().map(f64::abs).sum::<f64>() / samples.len() as f64;
        Ok(Self { frame, source, misfit, size, range: high - low, witnesses })
    }

    /// In the frame's variable.
    pub fn antilaplacian(&self) -> Polynomial {
        self.source.antilaplacian(self.frame.half * self.frame.half)
    }
}

fn by_quadrature(samples: &[Sample]) -> Vec<f64> {
    let table = Legendre::of(GRID);
    let transform = |line: &[Complex]| (0..=DEGREE).map(|k| table.coefficient(k, line)).collect::<Vec<_>>();
    let values: Vec<Complex> = samples.iter().map(|sample| sample.1.into()).collect();
    let in_y: Vec<_> = values.chunks(GRID).map(transform).collect();
    let in_both: Vec<_> =
        (0..=DEGREE).map(|k| transform(&in_y.iter().map(|line| line[k]).collect::<Vec<_>>())).collect();
    degrees().map(|[j, k]| in_both[k][j].re * (((2 * j + 1) * (2 * k + 1)) as f64).sqrt()).collect()
}

fn by_least_squares(frame: Frame, samples: &[Sample], monitor: &Monitor) -> Result<Vec<f64>, Failure> {
    let (mut columns, mut right) = (vec![Vec::new(); degrees().count()], Vec::new());
    for (_, &(z, value)) in samples.iter().enumerate().filter(|(k, _)| k % HELD_OUT != 1) {
        columns.iter_mut().zip(products(frame.local(z) / MARGIN)).for_each(|(column, entry)| column.push(entry));
        right.push(value);
    }
    let rows = right.len();
    right.resize(rows + columns.len(), 0.0);
    for (number, (column, [j, k])) in columns.iter_mut().zip(degrees()).enumerate() {
        column.resize(right.len(), 0.0);
        column[rows + number] = RESTRAINT[0] * RESTRAINT[1].powi((j + k) as i32);
    }
    Ok(LeastSquares::new(columns, monitor)?.solve(right))
}
