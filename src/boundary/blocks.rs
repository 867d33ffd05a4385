//! The preconditioner: dense inverses of the potential that runs of panels have on themselves.
//!
//! It is exact for one conductor of one run, so a small simply connected problem is solved directly.

use std::array::from_fn;
use std::ops::Range;

use nalgebra::{DMatrix, DVector, Dyn, LU};
use rayon::prelude::*;

use super::basis::{GAUSS, ORDER, Reals, combined};
use super::operator::Operator;
use crate::numeric::{Failure, Monitor};

const MOST_PANELS_IN_A_RUN: usize = 24;

pub struct Blocks {
    runs: Vec<Run>,
    /// The charge of each conductor at the potential 1.
    capacities: Vec<f64>,
}

struct Run {
    panels: Range<usize>,
    conductor: usize,
    factors: LU<f64, Dyn, Dyn>,
    /// The charges that give it the potential 1.
    equilibrium: DVector<f64>,
}

impl Blocks {
    pub fn new(operator: &Operator, monitor: &Monitor) -> Result<Self, Failure> {
        let (mut ranges, mut first) = (Vec::new(), 0);
        for conductor in operator.mesh.panels.chunk_by(|a, b| a.conductor == b.conductor) {
            let count = conductor.len().div_ceil(MOST_PANELS_IN_A_RUN);
            let cut = |k: usize| first + k * conductor.len() / count;
            ranges.extend((0..count).map(|k| cut(k)..cut(k + 1)));
            first += conductor.len();
        }
        let run = |panels| monitor.check().map(|()| Run::new(operator, panels));
        let runs: Vec<Run> = ranges.into_par_iter().map(run).collect::<Result<_, _>>()?;
        let mut capacities = vec![0.0; operator.phases.len()];
        runs.iter().for_each(|run| capacities[run.conductor] += run.equilibrium.sum());
        Ok(Self { runs, capacities })
    }

    /// Charges that add up to `totals` on the conductors, and make the potential within the runs constant on each.
    pub fn equilibrium(&self, totals: &[f64]) -> impl Iterator<Item = f64> {
        self.runs.iter().flat_map(move |run| {
            let potential = totals[run.conductor] / self.capacities[run.conductor];
            run.equilibrium.iter().map(move |charge| charge * potential)
        })
    }

    /// Charges that add up to zero on each conductor, and a constant for each conductor. Their potential within the runs,
    /// plus the constants, is the one given.
    pub fn solve(&self, potentials: &[f64]) -> (Vec<Reals>, Vec<f64>) {
        let solve = |run: &Run| {
            let mut charges = DVector::from_row_slice(&potentials[run.panels.start * ORDER..run.panels.end * ORDER]);
            run.factors.solve_mut(&mut charges);
            charges
        };
        let solved: Vec<_> = self.runs.par_iter().with_min_len(4).map(solve).collect();
        let mut constants = vec![0.0; self.capacities.len()];
        self.runs.iter().zip(&solved).for_each(|(run, charges)| constants[run.conductor] += charges.sum());
        constants.iter_mut().zip(&self.capacities).for_each(|(constant, capacity)| *constant /= capacity);
        let mut charges = Vec::with_capacity(potentials.len() / ORDER);
        for (run, mut solved) in self.runs.iter().zip(solved) {
            solved.axpy(-constants[run.conductor], &run.equilibrium, 1.0);
            charges.extend_from_slice(solved.as_slice().as_chunks().0);
        }
        (charges, constants)
    }
}

impl Run {
    fn new(operator: &Operator, panels: Range<usize>) -> Self {
        let (mesh, count) = (operator.mesh, panels.len() * ORDER);
        let conductor = mesh.panels[panels.start].conductor;
        // With distances measured against more than the diameter, the matrix is definite.
        let level = (2.0 * mesh.boundary.rings[mesh.boundary.conductors[conductor]].size / mesh.boundary.unit).ln();
        let mut matrix = DMatrix::zeros(count, count);
        for (across, source) in panels.clone().enumerate() {
            for (down, target) in panels.clone().enumerate() {
                let near = operator.near[target].iter().find(|near| near.source == source);
                for (i, z) in operator.nodes[target].iter().enumerate() {
                    let logarithm = |to| 0.5 * z.minus(to).norm_sqr().ln() - level;
                    let row: Reals = match near {
                        None => operator.nodes[source].map(logarithm),
                        Some(near) => {
                            let parts =
                                combined(&GAUSS.to_coefficients, &near.weights[i].charge.map(|weight| weight.re));
                            let at_end = logarithm(mesh.panels[source].far_end);
                            from_fn(|j| at_end + parts[j] / GAUSS.weights[j])
                        }
                    };
                    (0..ORDER).for_each(|j| matrix[(down * ORDER + i, across * ORDER + j)] = row[j]);
                }
            }
        }
        let (factors, mut equilibrium) = (matrix.lu(), DVector::repeat(count, 1.0));
        factors.solve_mut(&mut equilibrium);
        Self { panels, conductor, factors, equilibrium }
    }
}
