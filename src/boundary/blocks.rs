//! The preconditioner: dense inverses of the potential that runs of panels have on themselves.
//!
//! It is exact for one conductor of one run, so a small simply connected problem is solved directly.

use std::ops::Range;

use rayon::prelude::*;

use super::basis::{GAUSS, ORDER, Reals};
use super::coupling::{Coupling, Lump};
use super::mesh::Mesh;
use super::operator::Operator;
use super::tiles::{Factors, Tile};
use crate::numeric::kernels::{logarithm, vectorised};
use crate::numeric::{Failure, Monitor};

const MOST_PANELS_IN_A_RUN: usize = 24;
const LEAST_COUPLED_RUNS: usize = 3;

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
    /// Each for the runs of one conductor.
    couplings: Vec<(Range<usize>, Coupling)>,
}

struct Run {
    strands: Range<usize>,
    conductor: usize,
    factors: Factors,
    /// The charges that give it the potential 1.
    equilibrium: Vec<f64>,
    capacity: f64,
    /// What is taken from the logarithm of each distance.
    level: f64,
}

/// How many of so many strands make a run.
pub fn run_length(strands: usize) -> usize {
    strands.div_ceil(strands.div_ceil(MOST_PANELS_IN_A_RUN))
}

impl Blocks {
    /// The strands of one conductor stand together.
    pub fn new(operator: &Operator, strands: &[Strand], monitor: &Monitor) -> Result<Self, Failure> {
        let (mesh, mut ranges, mut first) = (operator.mesh, Vec::new(), 0);
        for together in strands.chunk_by(|a, b| a.conductor == b.conductor) {
            let ring = mesh.ring_of(together[0].panel);
            let is_on_one_ring = together.iter().all(|strand| mesh.ring_of(strand.panel) == ring);
            let size = if is_on_one_ring { mesh.boundary.rings[ring].size / mesh.boundary.unit } else { 1.0 };
            let (length, last) = (run_length(together.len()), first + together.len());
            ranges.extend((first..last).step_by(length).map(|start| (start..last.min(start + length), size)));
            first = last;
        }
        let run = |(range, size)| monitor.check().map(|()| Run::new(operator, strands, range, size));
        let runs: Vec<Run> = ranges.into_par_iter().map(run).collect::<Result<_, _>>()?;
        let mut capacities = vec![0.0; strands.last().map_or(0, |last| last.conductor + 1)];
        runs.iter().for_each(|run| capacities[run.conductor] += run.capacity);
        Ok(Self { runs, capacities, couplings: Vec::new() })
    }

    /// Lets the runs of each conductor feel each other's whole charges. They should be compact, and lie apart.
    pub fn couple(&mut self, mesh: &Mesh, strands: &[Strand]) {
        let lump = |run: &Run| {
            let panels = strands[run.strands.clone()].iter().map(|strand| &mesh.panels[strand.panel]);
            Lump::new(panels, run.equilibrium.as_chunks().0)
        };
        let mut first = 0;
        for runs in self.runs.chunk_by(|a, b| a.conductor == b.conductor) {
            if runs.len() >= LEAST_COUPLED_RUNS {
                let lumps: Vec<Lump> = runs.iter().map(lump).collect();
                self.couplings.push((first..first + runs.len(), Coupling::new(&lumps, runs[0].level)));
            }
            first += runs.len();
        }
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
        let solve = |run: &Run| run.factors.solve(&potentials.as_chunks().0[run.strands.clone()]);
        let solved: Vec<_> = self.runs.par_iter().with_min_len(4).map(solve).collect();
        let totals: Vec<f64> = solved.iter().map(|charges| charges.as_flattened().iter().sum()).collect();
        let mut constants = vec![0.0; self.capacities.len()];
        self.runs.iter().zip(&totals).for_each(|(run, total)| constants[run.conductor] += total);
        constants.iter_mut().zip(&self.capacities).for_each(|(constant, capacity)| *constant /= capacity);
        // The potential that each run has from outside itself.
        let mut outside: Vec<f64> = self.runs.iter().map(|run| constants[run.conductor]).collect();
        for (range, coupling) in &self.couplings {
            let means: Vec<f64> = range.clone().map(|k| totals[k] / self.runs[k].capacity).collect();
            let (charges, constant) = coupling.solve(&means);
            range
                .clone()
                .zip(charges)
                .for_each(|(k, charge)| outside[k] = (totals[k] - charge) / self.runs[k].capacity);
            constants[self.runs[range.start].conductor] = constant;
        }
        let mut charges = Vec::with_capacity(potentials.len() / ORDER);
        for ((run, mut solved), outside) in self.runs.iter().zip(solved).zip(outside) {
            let terms = solved.as_flattened_mut().iter_mut().zip(&run.equilibrium);
            terms.for_each(|(charge, unit)| *charge -= outside * unit);
            charges.append(&mut solved);
        }
        (charges, constants)
    }
}

impl Run {
    fn new(operator: &Operator, all: &[Strand], strands: Range<usize>, size: f64) -> Self {
        let (own, conductor) = (&all[strands.clone()], all[strands.start].conductor);
        // With distances measured against more than the diameter, the matrix is definite.
        let level = (2.0 * size).ln();
        let row =
            |target: &Strand| own.iter().map(|source| tile(operator, target.panel, source.panel, level)).collect();
        let factors = Factors::new(own.iter().map(row).collect());
        let equilibrium = factors.solve(&vec![[1.0; ORDER]; own.len()]).into_flattened();
        Self { strands, conductor, factors, capacity: equilibrium.iter().sum(), equilibrium, level }
    }
}

/// The potential at the nodes of one panel, less a level, of a unit charge at each node of another.
fn tile(operator: &Operator, target: usize, source: usize, level: f64) -> Tile {
    let (nodes, near) = (&operator.nodes[target], operator.near[target].iter().find(|near| near.source == source));
    let mut tile = [[0.0; ORDER]; ORDER];
    vectorised(
        #[inline(always)]
        || {
            for (j, column) in tile.iter_mut().enumerate() {
                let place =
                    if near.is_some() { operator.mesh.panels[source].far_end } else { operator.nodes[source][j] };
                for i in 0..ORDER {
                    column[i] = 0.5 * logarithm(nodes[i].minus(place).norm_sqr()) - level;
                }
                for (weights, shares) in near.iter().flat_map(|near| near.weights.0.iter().zip(&GAUSS.to_coefficients))
                {
                    let share = shares[j] / GAUSS.weights[j];
                    for i in 0..ORDER {
                        column[i] += share * weights[0][i];
                    }
                }
            }
        },
    );
    tile
}
