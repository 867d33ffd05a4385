//! The equations for the terms on one grid.
//!
//! The state is a row of blocks with a number for each term: one block for each unknown, or two if they are complex.

use super::check::Plan;
use super::grid::{Grid, joined};
use super::{Evolution, Problem};
use crate::approx::fun::Part;
use crate::approx::modulus;
use crate::equations::stepping::{System, add_multiple, largest, mixed};
use crate::numeric::kernels::dot;
use crate::numeric::{Complex, Failure};

/// Each about halves what is missed of a value and a slope at the same point.
const SWEEPS: usize = 16;

pub struct Scheme<'a> {
    pub grid: Grid,
    problem: &'a Problem,
    /// The weights of each reading on the terms of its unknown.
    readings: Vec<Vec<f64>>,
    /// For each condition, the row of the real part that it takes.
    rows: Vec<usize>,
    mass: Vec<f64>,
}

/// A scheme with the user's functions.
pub struct Lines<'a>(pub &'a Scheme<'a>, pub &'a mut dyn Evolution);

impl<'a> Scheme<'a> {
    pub fn new(grid: Grid, problem: &'a Problem, plan: &Plan) -> Self {
        let (n, parts) = (grid.size(), 1 + usize::from(problem.is_complex));
        let readings = problem.readings.iter().map(|reading| grid.reading(reading.x, reading.order)).collect();
        let row = |(k, &owner): (usize, &usize)| {
            owner * parts * n + n - 1 - plan.owners[..k].iter().filter(|&&other| other == owner).count()
        };
        let rows: Vec<usize> = plan.owners.iter().enumerate().map(row).collect();
        let mut mass = vec![1.0; problem.start.len() * parts * n];
        rows.iter().for_each(|row| (0..parts).for_each(|part| mass[row + part * n] = 0.0));
        Self { grid, problem, readings, rows, mass }
    }

    fn parts(&self) -> usize {
        1 + usize::from(self.problem.is_complex)
    }

    /// How many numbers each unknown has.
    pub fn width(&self) -> usize {
        self.parts() * self.grid.size()
    }

    /// The columns for [`Evolution::rates`], with the nodes of one time after another.
    pub fn columns(&self, times: &[f64], states: &[f64]) -> Vec<Vec<Complex>> {
        let (n, width) = (self.grid.size(), self.width());
        let mut columns = vec![
            times.iter().flat_map(|&t| vec![Complex::from(t); n]).collect(),
            times.iter().flat_map(|_| self.grid.points.iter().map(Complex::from)).collect(),
        ];
        for (unknown, &order) in self.problem.orders.iter().enumerate() {
            let blocks: Vec<&[f64]> =
                states.chunks(self.mass.len()).flat_map(|state| state[unknown * width..][..width].chunks(n)).collect();
            for matrix in &self.grid.derivatives[..=order] {
                columns.push(mixed(&blocks, matrix, n).chunks(width).flat_map(|parts| joined(parts, n)).collect());
            }
        }
        columns
    }

    /// The series of each unknown, with the error that its last terms suggest.
    pub fn series(&self, state: &[f64]) -> Vec<Part> {
        let part = |terms: &[f64]| {
            let series = self.grid.series(terms);
            let size = largest(series.values_at_nodes(2 * self.grid.size()).into_iter().map(modulus));
            let error = 4.0 * self.grid.level(terms) + f64::EPSILON * size;
            Part { chart: self.grid.chart.clone(), series, size, error, slope_error: None }
        };
        state.chunks(self.width()).map(part).collect()
    }

    /// The same state on this grid. Interpolation misses the conditions a little, which would land in the last terms, so
    /// the readings are put back by a small change in the early ones (Kaczmarz's projections).
    pub fn adopted(&self, old: &Scheme, state: &[f64]) -> Vec<f64> {
        let (n, wanted) = (self.grid.size(), old.read(state));
        let mut state = old.grid.moved(state, &self.grid);
        for _ in 0..SWEEPS {
            for ((reading, weights), wanted) in self.problem.readings.iter().zip(&self.readings).zip(&wanted) {
                let (early, blocks) = (&weights[..n / 2], &mut state[reading.unknown * self.width()..][..self.width()]);
                for (block, wanted) in blocks.chunks_mut(n).zip([wanted.re, wanted.im]) {
                    add_multiple(block, (wanted - dot(block, weights)) / dot(early, early), early);
                }
            }
        }
        state
    }

    fn read(&self, state: &[f64]) -> Vec<Complex> {
        let value = |(reading, weights): (&super::Reading, &Vec<f64>)| {
            let blocks = state[reading.unknown * self.width()..][..self.width()].chunks(weights.len());
            joined(&blocks.map(|block| dot(block, weights)).collect::<Vec<_>>(), 1)[0]
        };
        self.problem.readings.iter().zip(&self.readings).map(value).collect()
    }

    /// The real or the imaginary part. A real problem must stay real.
    fn part(&self, z: Complex, part: usize) -> f64 {
        if z.im != 0.0 && !self.problem.is_complex { f64::NAN } else { [z.re, z.im][part] }
    }
}

pub fn slices(columns: &[Vec<Complex>]) -> Vec<&[Complex]> {
    columns.iter().map(Vec::as_slice).collect()
}

impl System for Lines<'_> {
    fn rates(&mut self, times: &[f64], states: &[f64]) -> Result<Vec<f64>, Failure> {
        let Self(scheme, evolution) = self;
        if !states.iter().all(|term| term.is_finite()) {
            return Ok(vec![f64::NAN; states.len()]);
        }
        let (n, total) = (scheme.grid.size(), scheme.mass.len());
        let columns = evolution.rates(&slices(&scheme.columns(times, states)))?;
        let mut values: Vec<Vec<f64>> = Vec::new();
        for nodes in (0..times.len()).flat_map(|k| columns.iter().map(move |column| &column[k * n..][..n])) {
            values.extend((0..scheme.parts()).map(|part| nodes.iter().map(|&z| scheme.part(z, part)).collect()));
        }
        let mut rates = mixed(&values, &scheme.grid.transform, n);
        for ((&t, state), rates) in times.iter().zip(states.chunks(total)).zip(rates.chunks_mut(total)) {
            for (row, z) in scheme.rows.iter().zip(evolution.conditions(t, &scheme.read(state))?) {
                (0..scheme.parts()).for_each(|part| rates[row + part * n] = scheme.part(z, part));
            }
        }
        Ok(rates)
    }

    fn jacobian(&mut self, t: f64, state: &[f64], _: &[f64]) -> Result<Vec<f64>, Failure> {
        let Self(scheme, evolution) = self;
        let (Problem { orders, readings, .. }, grid) = (scheme.problem, &scheme.grid);
        let (n, parts, total, unknowns) = (grid.size(), scheme.parts(), state.len(), orders.len());
        let (columns, mut jacobian) = (scheme.columns(&[t], state), vec![0.0; total * total]);
        for along in 0..parts {
            let slopes = evolution.linearised(&slices(&columns), along == 1)?;
            let mut inputs = slopes.chunks(unknowns);
            for (unknown, &order) in orders.iter().enumerate() {
                let own: Vec<_> = inputs.by_ref().take(order + 1).collect();
                for block in 0..unknowns * parts {
                    let factors =
                        own.iter().map(|input| input[block / parts].iter().map(|z| [z.re, z.im][block % parts]));
                    let entries = multiplied(grid, factors.map(Iterator::collect));
                    let corner = block * n * total + (unknown * parts + along) * n;
                    entries.iter().enumerate().for_each(|(k, entry)| jacobian[corner + k % n * total + k / n] = *entry);
                }
            }
        }
        let slopes = (0..parts).map(|along| evolution.condition_rates(t, &scheme.read(state), along == 1));
        let slopes = slopes.collect::<Result<Vec<_>, _>>()?;
        for ((condition, row), part) in
            scheme.rows.iter().enumerate().flat_map(|row| (0..parts).map(move |part| (row, part)))
        {
            let entries = &mut jacobian[(row + part * n) * total..][..total];
            entries.fill(0.0);
            for (along, slopes) in slopes.iter().enumerate() {
                for ((reading, weights), slope) in readings.iter().zip(&scheme.readings).zip(slopes) {
                    let z = slope[condition];
                    add_multiple(&mut entries[(reading.unknown * parts + along) * n..], [z.re, z.im][part], weights);
                }
            }
        }
        Ok(jacobian)
    }

    fn mass(&self) -> Option<&[f64]> {
        Some(&self.0.mass)
    }
}

/// For each term, the terms of the sum of its derivatives times their `factors` at the nodes. Nothing if all are zero.
fn multiplied(grid: &Grid, factors: impl Iterator<Item = Vec<f64>>) -> Vec<f64> {
    let (n, mut values) = (grid.size(), Vec::new());
    for (factors, matrix) in factors.zip(&grid.derivatives).filter(|(factors, _)| factors.iter().any(|&x| x != 0.0)) {
        values.resize(n * n, 0.0);
        for (sums, row) in values.chunks_mut(n).zip(matrix.chunks(n)) {
            sums.iter_mut().zip(row).zip(&factors).for_each(|((sum, entry), factor)| *sum += entry * factor);
        }
    }
    mixed(&values.chunks(n).collect::<Vec<_>>(), &grid.transform, n)
}
