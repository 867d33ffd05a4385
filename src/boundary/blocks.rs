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

/// The unknown charges of one phase on one panel.
#[derive(Clone, Copy)]
pub struct Strand {
    pub panel: usize,
    pub conductor: usize,
}

pub struct Blocks {
    runs: Vec<Run>,
    /// The charge of each conductor at the potential 1.
    capacities: Vec<f64>,
}

struct Run {
    strands: Range<usize>,
    conductor: usize,
    factors: LU<f64, Dyn, Dyn>,
    /// The charges that give it the potential 1.
    equilibrium: DVector<f64>,
}

impl Blocks {
    /// The strands of one conductor on one ring stand together.
    pub fn new(operator: &Operator, strands: &[Strand], monitor: &Monitor) -> Result<Self, Failure> {
        let (mesh, mut ranges, mut first) = (operator.mesh, Vec::new(), 0);
        let conductors = strands.iter().map(|strand| strand.conductor + 1).max().unwrap_or(0);
        let mut sizes = vec![None; conductors];
        for together in
            strands.chunk_by(|a, b| (a.conductor, mesh.ring_of(a.panel)) == (b.conductor, mesh.ring_of(b.panel)))
        {
            let count = together.len().div_ceil(MOST_PANELS_IN_A_RUN);
            let cut = |k: usize| first + k * together.len() / count;
            ranges.extend((0..count).map(|k| cut(k)..cut(k + 1)));
            first += together.len();
            // A conductor on several rings is as large as the domain.
            let (size, own) =
                (&mut sizes[together[0].conductor], mesh.boundary.rings[mesh.ring_of(together[0].panel)].size);
            *size = Some(size.map_or(own / mesh.boundary.unit, |_| 1.0));
        }
        let run = |range: Range<usize>| {
            let size = sizes[strands[range.start].conductor].unwrap_or(1.0);
            monitor.check().map(|()| Run::new(operator, strands, range, size))
        };
        let runs: Vec<Run> = ranges.into_par_iter().map(run).collect::<Result<_, _>>()?;
        let mut capacities = vec![0.0; conductors];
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
            let mut charges = DVector::from_row_slice(&potentials[run.strands.start * ORDER..run.strands.end * ORDER]);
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
    fn new(operator: &Operator, all: &[Strand], strands: Range<usize>, size: f64) -> Self {
        let (mesh, count, conductor) = (operator.mesh, strands.len() * ORDER, all[strands.start].conductor);
        let panels = all[strands.clone()].iter().map(|strand| strand.panel);
        // With distances measured against more than the diameter, the matrix is definite.
        let level = (2.0 * size).ln();
        let mut matrix = DMatrix::zeros(count, count);
        for (across, source) in panels.clone().enumerate() {
            for (down, target) in panels.clone().enumerate() {
                let near = operator.near[target].iter().find(|near| near.source == source);
                for (i, z) in operator.nodes[target].iter().enumerate() {
                    let logarithm = |to| 0.5 * z.minus(to).norm_sqr().ln() - level;
                    let row: Reals = match near {
                        None => operator.nodes[source].map(logarithm),
                        Some(near) => {
                            let parts = combined(&GAUSS.to_coefficients, &from_fn(|k| near.weights.0[k][0][i]));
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
        Self { strands, conductor, factors, equilibrium }
    }
}
