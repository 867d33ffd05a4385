//! The preconditioner: dense inverses of the potential that runs of panels have on themselves.
//!
//! It is exact for one conductor of one run, so a small simply connected problem is solved directly.

use std::array::from_fn;
use std::collections::HashMap;
use std::ops::Range;

use rayon::prelude::*;

use super::basis::{GAUSS, ORDER, Reals, total};
use super::coupling::{Coupling, Lump};
use super::mesh::{Mesh, Origin};
use super::operator::{Near, Operator, PANELS_IN_A_LIGHT_TASK};
use super::tiles::{Factors, Tile, subtract_product};
use crate::numeric::kernels::{logarithm, vectorised};
use crate::numeric::{Complex, Failure, Fine, Monitor};

const MOST_PANELS_IN_A_RUN: usize = 24;
const LEAST_COUPLED_RUNS: usize = 3;

/// The unknown charges of one phase on one panel.
#[derive(Clone, Copy)]
pub struct Strand {
    pub panel: usize,
    pub conductor: usize,
    /// No run holds strands of two clusters.
    pub cluster: usize,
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
    panels: Vec<usize>,
    conductor: usize,
    factors: Factors,
    /// The charges that give it the potential 1.
    equilibrium: Vec<f64>,
    capacity: f64,
    /// What is taken from the logarithm of each distance.
    level: f64,
}

/// What a refinement leaves as it was, of an operator and its preconditioner.
#[derive(Default)]
pub struct Kept {
    pub near: Near,
    pub runs: Runs,
}

/// By their panels.
#[derive(Default)]
pub struct Runs(HashMap<Vec<usize>, Run>);

impl Kept {
    pub fn new(operator: Operator, blocks: Blocks, origins: &[Origin]) -> Self {
        let mut numbers = vec![None; operator.nodes.len()];
        for (new, &(old, _)) in origins.iter().enumerate().filter(|pair| pair.1.1 == [0.0, 1.0]) {
            numbers[old] = Some(new);
        }
        let renumbered = |run: Run| Some((run.panels.iter().map(|&old| numbers[old]).collect::<Option<_>>()?, run));
        let runs = Runs(blocks.runs.into_iter().filter_map(renumbered).collect());
        Self { near: operator.near.kept(&numbers, origins.len()), runs }
    }
}

/// How many of so many strands make a run.
pub fn run_length(strands: usize) -> usize {
    strands.div_ceil(strands.div_ceil(MOST_PANELS_IN_A_RUN))
}

impl Blocks {
    /// The strands of one conductor stand together, and within it those of one cluster.
    pub fn new(operator: &Operator, strands: &[Strand], mut kept: Runs, monitor: &Monitor) -> Result<Self, Failure> {
        let (mesh, mut ranges, mut first) = (operator.mesh, Vec::new(), 0);
        for together in strands.chunk_by(|a, b| a.conductor == b.conductor) {
            let ring = mesh.ring_of(together[0].panel);
            let is_on_one_ring = together.iter().all(|strand| mesh.ring_of(strand.panel) == ring);
            let size = if is_on_one_ring { mesh.boundary.rings[ring].size / mesh.boundary.unit } else { 1.0 };
            // With distances measured against more than the diameter, the matrix is definite.
            let level = (2.0 * size).ln();
            let clusters = together.chunk_by(|a, b| a.cluster == b.cluster);
            for own in clusters.flat_map(|cluster| cluster.chunks(run_length(cluster.len()))) {
                let panels: Vec<usize> = own.iter().map(|strand| strand.panel).collect();
                let old = kept.0.remove(&panels).filter(|old| old.level == level);
                ranges.push((first..first + own.len(), panels, level, old));
                first += own.len();
            }
        }
        drop(kept);
        let factorise = if ranges.len() == 1 { Factors::exact } else { Factors::rough };
        let run = |(range, panels, level, old): (Range<usize>, Vec<usize>, f64, Option<Run>)| {
            monitor.check()?;
            let factors = old.map_or_else(|| factorise(matrix(operator, &panels, level)), |old| old.factors);
            let mut equilibrium = vec![1.0; panels.len() * ORDER];
            factors.solve(equilibrium.as_chunks_mut().0);
            let (conductor, capacity) = (strands[range.start].conductor, equilibrium.iter().sum());
            Ok(Run { strands: range, panels, conductor, factors, equilibrium, capacity, level })
        };
        let runs: Vec<Run> = ranges.into_par_iter().with_max_len(1).map(run).collect::<Result<_, Failure>>()?;
        let mut capacities = vec![0.0; strands.last().map_or(0, |last| last.conductor + 1)];
        runs.iter().for_each(|run| capacities[run.conductor] += run.capacity);
        Ok(Self { runs, capacities, couplings: Vec::new() })
    }

    /// Lets the runs of each conductor feel each other's whole charges. They should be compact, and lie apart.
    pub fn couple(&mut self, mesh: &Mesh) {
        let lump = |run: &Run| {
            let panels = run.panels.iter().map(|&panel| &mesh.panels[panel]);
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
        self.solve_with_totals(potentials, |constants| vec![0.0; constants.len()])
    }

    /// The same, plus the equilibrium for totals that depend on the constants.
    pub fn solve_with_totals(&self, potentials: &[f64], added: impl Fn(&[f64]) -> Vec<f64>) -> (Vec<Reals>, Vec<f64>) {
        let mut charges: Vec<Reals> =
            potentials.as_chunks().0.par_iter().with_min_len(PANELS_IN_A_LIGHT_TASK).copied().collect();
        let mut rest = &mut charges[..];
        let with_charges = |run: &'_ Run| rest.split_off_mut(..run.strands.len()).unwrap_or_default();
        let mut parts: Vec<&mut [Reals]> = self.runs.iter().map(with_charges).collect();
        let solve = |(run, charges): (&Run, &mut &mut [Reals])| {
            run.factors.solve(charges);
            charges.iter().map(total).sum::<f64>()
        };
        let totals: Vec<f64> =
            self.runs.par_iter().zip(&mut parts).with_min_len(2).with_max_len(4).map(solve).collect();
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
        let added = added(&constants);
        self.runs.par_iter().zip(parts).zip(outside).with_min_len(16).for_each(|((run, charges), outside)| {
            let potential = added[run.conductor] / self.capacities[run.conductor] - outside;
            let terms = charges.as_flattened_mut().iter_mut().zip(&run.equilibrium);
            terms.for_each(|(charge, unit)| *charge += potential * unit);
        });
        (charges, constants)
    }
}

/// The potential at the nodes of some panels, less a level, of a unit charge at each of those nodes.
fn matrix(operator: &Operator, panels: &[usize], level: f64) -> Vec<Vec<Tile>> {
    let gauss = &*GAUSS;
    let to_coefficients: Tile = from_fn(|j| from_fn(|k| -gauss.to_coefficients[k][j] / gauss.weights[j]));
    let near = &operator.near.0;
    let mut rows: Vec<Vec<Tile>> = Vec::with_capacity(panels.len());
    for (down, &target) in panels.iter().enumerate() {
        let nodes = &operator.nodes[target];
        let coordinates: [fn(&Fine) -> f64; 4] = [|z| z.coarse.re, |z| z.coarse.im, |z| z.rest.re, |z| z.rest.im];
        let coordinates = coordinates.map(|coordinate| nodes.each_ref().map(coordinate));
        let mut row = vec![[[0.0; ORDER]; ORDER]; panels.len()];
        for (across, (tile, &source)) in row.iter_mut().zip(panels).enumerate() {
            if let Some(weights) = near[target].real_tile(source) {
                logarithms(&mut tile[..1], &coordinates, &[operator.mesh.panels[source].far_end], level);
                *tile = [tile[0]; ORDER];
                subtract_product(tile, &weights, &to_coefficients);
            } else if across < down && !near[source].sources.contains(&target) {
                for (i, column) in rows[across][down].iter().enumerate() {
                    (0..ORDER).for_each(|j| tile[j][i] = column[j]);
                }
            } else {
                logarithms(tile, &coordinates, &operator.nodes[source], level);
            }
        }
        rows.push(row);
    }
    rows
}

/// Fills a column for each place with the logarithms of its distances from some nodes, less a level.
fn logarithms(columns: &mut [Reals], [x, y, x_rest, y_rest]: &[Reals; 4], places: &[Fine], level: f64) {
    vectorised(
        #[inline(always)]
        || {
            for (column, &place) in columns.iter_mut().zip(places) {
                for i in 0..ORDER {
                    let node = Fine { coarse: Complex::new(x[i], y[i]), rest: Complex::new(x_rest[i], y_rest[i]) };
                    column[i] = 0.5 * logarithm(node.minus(place).norm_sqr()) - level;
                }
            }
        },
    );
}
