//! The integral equation on one mesh.

use std::sync::Arc;

use rayon::prelude::*;

use super::basis::{ORDER, Reals, Values};
use super::blocks::{Blocks, Kept, Strand};
use super::iteration::Restarts;
use super::mesh::{Mesh, Origin};
use super::operator::{Need, Operator, PANELS_IN_A_LIGHT_TASK, Running};
use super::problem::{Field, Load, Potential};
use super::tables::Parts;
use crate::numeric::complex::moderate_log;
use crate::numeric::{Complex, Failure, Fine, Monitor};

/// About the rounding of the values at the nodes.
pub const LEAST_ERROR: f64 = 1e-14;

pub struct System<'a> {
    operator: Operator<'a>,
    /// Of each conductor.
    phases: &'a [Complex],
    /// The parts of the values that the equation reads on each panel.
    wanted: Vec<Parts>,
    blocks: Blocks,
    monitor: &'a Monitor,
}

/// The charges at the nodes of each panel with their phases, the running charges times the steps, and the charged rings.
struct Layer {
    charges: Vec<Values>,
    strengths: Vec<Values>,
    sources: Vec<(Fine, Complex)>,
}

/// Some charges for a load, with their potential.
pub struct Attempt<'a> {
    load: &'a Load<'a>,
    charges: &'a mut [Reals],
    known: Vec<Values>,
    /// The size of the data.
    scale: f64,
    running: Vec<Running>,
    /// The principal values of the known function plus φ.
    values: Vec<Values>,
    residual: Vec<f64>,
}

impl Attempt<'_> {
    /// Relative to the size of the data.
    pub fn largest_residual(&self) -> f64 {
        self.residual.iter().map(|part| part.abs()).fold(0.0, f64::max) / self.scale
    }
}

impl<'a> System<'a> {
    pub fn new(mesh: &'a Mesh, phases: &'a [Complex], kept: Kept, monitor: &'a Monitor) -> Result<Self, Failure> {
        let operator = Operator::new(mesh, kept.near, monitor)?;
        let strand = |panel: usize| Strand { panel, conductor: mesh.panels[panel].conductor, cluster: 0 };
        let strands: Vec<Strand> = (0..mesh.panels.len()).map(strand).collect();
        let wanted =
            strands.iter().map(|strand| phases[strand.conductor]).map(|z| [z.re != 0.0, z.im != 0.0]).collect();
        Ok(Self { blocks: Blocks::new(&operator, &strands, kept.runs, monitor)?, operator, phases, wanted, monitor })
    }

    pub fn mesh(&self) -> &'a Mesh {
        self.operator.mesh
    }

    pub fn kept(self, origins: &[Origin]) -> Kept {
        Kept::new(self.operator, self.blocks, origins)
    }

    fn phase(&self, panel: usize) -> Complex {
        self.phases[self.operator.mesh.panels[panel].conductor]
    }

    fn with_phase(&self, charges: &[Reals], panel: usize) -> Values {
        let phase = self.phase(panel);
        charges[panel].map(|charge| phase * charge)
    }

    fn running(&self, charges: &[Reals]) -> Vec<Running> {
        self.operator.running(|panel| self.with_phase(charges, panel))
    }

    pub fn start<'b>(&self, load: &'b Load<'b>, charges: &'b mut [Reals]) -> Attempt<'b> {
        let (known, running, values, residual) = (self.known(load), Vec::new(), Vec::new(), Vec::new());
        let mut attempt = Attempt { load, charges, scale: load.scale(&known), known, running, values, residual };
        self.evaluate(&mut attempt);
        attempt
    }

    fn evaluate(&self, attempt: &mut Attempt) {
        self.restore_totals(attempt.charges, &attempt.load.totals);
        attempt.running = self.running(attempt.charges);
        attempt.values = self.operator.principal_values(&attempt.running, Need::All);
        let values = attempt.values.as_flattened_mut().iter_mut();
        values.zip(attempt.known.as_flattened()).for_each(|(value, known)| *value += known);
        attempt.residual = self.real_parts(&attempt.values, &self.means(&attempt.values), -1.0);
        attempt.residual.iter_mut().for_each(|part| *part = -*part);
    }

    /// Improves the charges until the root mean square of the residual is at the goal, which is relative to the size of
    /// the data, or stops falling. Gives the number of steps.
    pub fn improve(&self, attempt: &mut Attempt, goal: f64) -> Result<usize, Failure> {
        let apply = |potentials: &[f64], tolerance: f64| {
            self.monitor.check()?;
            let (charges, constants) = self.blocks.solve(potentials);
            let values = self.operator.principal_values(&self.running(&charges), Need::Rough(&self.wanted, tolerance));
            Ok(self.real_parts(&values, &constants, 1.0))
        };
        let mut restarts = Restarts::new(goal * attempt.scale);
        while let Some(correction) = restarts.correction(&attempt.residual, LEAST_ERROR * attempt.scale, apply)? {
            let (charges, change) = (attempt.charges.as_flattened_mut(), self.blocks.solve(&correction).0);
            charges.iter_mut().zip(change.as_flattened()).for_each(|(charge, change)| *charge += change);
            self.evaluate(attempt);
        }
        Ok(restarts.steps)
    }

    pub fn potential(&self, Attempt { load, charges, running, values, .. }: &Attempt) -> Potential {
        let banks = &self.mesh().banks;
        let on_side = |panel: usize, side: f64| running[panel].on_side(&values[panel], side);
        let mut behind = values.clone();
        banks.iter().for_each(|bank| behind[bank.panel] = on_side(bank.panel, -bank.side));
        let layer = Layer {
            sources: self.sources(load),
            charges: (0..charges.len()).map(|panel| self.with_phase(charges, panel)).collect(),
            strengths: self.operator.strengths(running),
        };
        let values = banks.iter().map(|bank| on_side(bank.panel, bank.side)).collect();
        Potential { values, constants: self.means(&behind), field: Arc::new(layer) }
    }

    /// The load's function on each panel, with the logarithms that integration by parts leaves of the charged rings.
    fn known(&self, load: &Load) -> Vec<Values> {
        let mesh = self.operator.mesh;
        let mut known = vec![[Complex::ZERO; ORDER]; mesh.panels.len()];
        mesh.banks.iter().zip((load.known)(mesh)).for_each(|(bank, values)| known[bank.panel] = values);
        for (start, total) in self.sources(load) {
            let pairs = known.as_flattened_mut().par_iter_mut().zip(self.operator.nodes.as_flattened());
            let pairs = pairs.with_min_len(4 * PANELS_IN_A_LIGHT_TASK);
            pairs.for_each(|(value, z)| *value += total * moderate_log(z.minus(start)));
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
        values
            .par_iter()
            .enumerate()
            .with_min_len(PANELS_IN_A_LIGHT_TASK)
            .map(on_panel)
            .collect::<Vec<_>>()
            .into_flattened()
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
