//! The integral equation on one mesh.

use std::array::from_fn;
use std::sync::Arc;

use super::basis::{ORDER, Reals, Values};
use super::blocks::{Blocks, Strand};
use super::mesh::Mesh;
use super::operator::Operator;
use super::problem::{Field, Load, Potential};
use crate::numeric::gmres::gmres;
use crate::numeric::{Complex, Failure, Fine, Monitor};

/// About the rounding of the values at the nodes.
pub const LEAST_ERROR: f64 = 1e-14;
pub const MOST_RESTARTS: usize = 8;
/// The entries of all the vectors that GMRES keeps.
const KRYLOV_ENTRIES: usize = 60_000_000;

/// How many steps GMRES may take for so many unknowns before it starts again.
pub fn most_steps(unknowns: usize) -> usize {
    (KRYLOV_ENTRIES / unknowns).min(600)
}

pub struct System<'a> {
    operator: Operator<'a>,
    /// Of each conductor.
    phases: &'a [Complex],
    blocks: Blocks,
    monitor: &'a Monitor,
}

/// The charges at the nodes of each panel with their phases, the running charges times the steps, and the charged rings.
struct Layer {
    charges: Vec<Values>,
    strengths: Vec<Values>,
    sources: Vec<(Fine, Complex)>,
}

impl<'a> System<'a> {
    pub fn new(mesh: &'a Mesh, phases: &'a [Complex], monitor: &'a Monitor) -> Result<Self, Failure> {
        let operator = Operator::new(mesh, monitor)?;
        let strand = |panel: usize| Strand { panel, conductor: mesh.panels[panel].conductor };
        let strands: Vec<Strand> = (0..mesh.panels.len()).map(strand).collect();
        Ok(Self { blocks: Blocks::new(&operator, &strands, monitor)?, operator, phases, monitor })
    }

    fn phase(&self, panel: usize) -> Complex {
        self.phases[self.operator.mesh.panels[panel].conductor]
    }

    fn with_phases(&self, charges: &[Reals]) -> Vec<Values> {
        charges.iter().enumerate().map(|(k, charges)| charges.map(|charge| self.phase(k) * charge)).collect()
    }

    /// Improves the charges until the root mean square of the residual is at the goal, or stops falling. Also gives the
    /// largest residual. Both are relative to the size of the data.
    pub fn solve(
        &self,
        load: &Load,
        charges: &mut [Reals],
        goal: f64,
        steps: &mut usize,
    ) -> Result<(Potential, f64), Failure> {
        let (operator, mesh) = (&self.operator, self.operator.mesh);
        let (known, count) = (self.known(load), charges.len() * ORDER);
        let scale = load.scale(&known);
        let (goal, mut last) = (goal * scale * (count as f64).sqrt(), f64::INFINITY);
        for restart in 0.. {
            self.restore_totals(charges, &load.totals);
            let running = operator.running(&self.with_phases(charges));
            let mut values = operator.principal_values(&running);
            values.as_flattened_mut().iter_mut().zip(known.as_flattened()).for_each(|(value, known)| *value += known);
            let constants = self.means(&values);
            let residual: Vec<f64> = self.real_parts(&values, &constants, -1.0).iter().map(|part| -part).collect();
            let length = residual.iter().map(|part| part * part).sum::<f64>().sqrt();
            // After one full pass, what is left above a goal at rounding level is rounding.
            let is_rounding = restart > 0 && length <= LEAST_ERROR * scale * (count as f64).sqrt();
            if length <= goal || is_rounding || length > 0.5 * last || length.is_nan() || restart == MOST_RESTARTS {
                let on_side = |panel: usize, side: f64| running[panel].on_side(&values[panel], side);
                let mut behind = values.clone();
                mesh.banks.iter().for_each(|bank| behind[bank.panel] = on_side(bank.panel, -bank.side));
                let steps = |k: usize| &mesh.panels[k].whole.steps;
                let layer = Layer {
                    sources: self.sources(load),
                    charges: self.with_phases(charges),
                    strengths: (0..running.len()).map(|k| from_fn(|j| running[k].at_nodes[j] * steps(k)[j])).collect(),
                };
                let values = mesh.banks.iter().map(|bank| on_side(bank.panel, bank.side)).collect();
                let potential = Potential { values, constants: self.means(&behind), field: Arc::new(layer) };
                return Ok((potential, residual.iter().map(|part| part.abs()).fold(0.0, f64::max) / scale));
            }
            let apply = |potentials: &[f64]| {
                self.monitor.check()?;
                let (charges, constants) = self.blocks.solve(potentials);
                Ok(self.real_parts(
                    &operator.principal_values(&operator.running(&self.with_phases(&charges))),
                    &constants,
                    1.0,
                ))
            };
            let iterated = gmres(apply, &residual, goal, most_steps(count))?;
            let change = self.blocks.solve(&iterated.solution).0;
            charges.as_flattened_mut().iter_mut().zip(change.as_flattened()).for_each(|(q, change)| *q += change);
            (last, *steps) = (length, *steps + iterated.steps);
        }
        unreachable!("the last restart returns")
    }

    /// The load's function on each panel, with the logarithms that integration by parts leaves of the charged rings.
    fn known(&self, load: &Load) -> Vec<Values> {
        let mesh = self.operator.mesh;
        let mut known = vec![[Complex::ZERO; ORDER]; mesh.panels.len()];
        mesh.banks.iter().zip((load.known)(mesh)).for_each(|(bank, values)| known[bank.panel] = values);
        for (start, total) in self.sources(load) {
            for (value, z) in known.as_flattened_mut().iter_mut().zip(self.operator.nodes.as_flattened()) {
                *value += total * z.minus(start).ln();
            }
        }
        known
    }

    /// The start of each ring that has a charge, and that charge.
    fn sources(&self, load: &Load) -> Vec<(Fine, Complex)> {
        let boundary = &self.operator.mesh.boundary;
        let mut sources: Vec<_> =
            boundary.rings.iter().map(|ring| (Fine::from(ring.start / boundary.unit), Complex::ZERO)).collect();
        for ((&ring, phase), total) in boundary.conductors.iter().zip(self.phases).zip(&load.totals) {
            sources[ring].1 += phase * total;
        }
        sources.retain(|source| source.1 != Complex::ZERO);
        sources
    }

    /// Gives each conductor its total. Even a rounding error would be a point source at the start of its ring.
    fn restore_totals(&self, charges: &mut [Reals], totals: &[f64]) {
        let mut missing = totals.to_vec();
        for (panel, charges) in self.operator.mesh.panels.iter().zip(&*charges) {
            missing[panel.conductor] -= charges.iter().sum::<f64>();
        }
        let change = self.blocks.equilibrium(&missing);
        charges.as_flattened_mut().iter_mut().zip(change).for_each(|(q, change)| *q += change);
    }

    /// Re[conj(phase) · value] plus a multiple of the conductor's constant, at every node.
    fn real_parts(&self, values: &[Values], constants: &[f64], multiple: f64) -> Vec<f64> {
        let on_panel = |(k, values): (usize, &Values)| {
            let (turn, conductor) = (self.phase(k).conj(), self.operator.mesh.panels[k].conductor);
            values.map(|value| (turn * value).re + multiple * constants[conductor])
        };
        values.iter().enumerate().flat_map(on_panel).collect()
    }

    /// The mean of Re[conj(phase) · value] on each conductor.
    fn means(&self, values: &[Values]) -> Vec<f64> {
        let parts = self.real_parts(values, &vec![0.0; self.phases.len()], 0.0);
        let mut rest = &parts[..];
        let conductors = self.operator.mesh.panels.chunk_by(|a, b| a.conductor == b.conductor);
        let mean = |count: usize| {
            let own = rest.split_off(..count).unwrap_or_default();
            own[0] + own.iter().map(|part| part - own[0]).sum::<f64>() / count as f64
        };
        conductors.map(|panels| panels.len() * ORDER).map(mean).collect()
    }
}

impl Field for Layer {
    fn at(&self, mesh: &Mesh, z: Fine) -> Complex {
        let logarithms = self.sources.iter().map(|&(start, total)| total * z.minus(start).ln());
        let on_panel = |(k, strengths): (usize, &Values)| -> Complex {
            strengths.iter().zip(mesh.vectors_from(z, k)).map(|(strength, vector)| -strength / vector).sum()
        };
        self.strengths.iter().enumerate().map(on_panel).chain(logarithms).sum()
    }

    fn dipole(&self, mesh: &Mesh, origin: Fine) -> Complex {
        let on_panel = |(k, charges): (usize, &Values)| -> Complex {
            charges.iter().zip(mesh.vectors_from(origin, k)).map(|(charge, vector)| -charge * vector).sum()
        };
        self.charges.iter().enumerate().map(on_panel).sum()
    }
}
