//! Solves for the charges, and refines the mesh until the function that the caller makes of them is resolved.

use std::array::from_fn;
use std::f64::consts::PI;

use super::basis::{GAUSS, Nodes, ORDER, Polynomial, Reals, Values};
use super::blocks::Blocks;
use super::mesh::{MOST_PANELS, Mesh, Origin};
use super::operator::Operator;
use crate::geometry::Bounds;
use crate::numeric::gmres::gmres;
use crate::numeric::{Complex, Failure, Fine, Monitor};

/// The residual is this far below the error that is looked for, or its roughness would pass for an error of the mesh.
const MARGIN: f64 = 30.0;
/// The residual that the first mesh is solved to, and the most by which a finer mesh is expected to gain.
const FIRST_GOAL: f64 = 1e-6;
const GAIN: f64 = 1e-3;
const LEAST_ERROR: f64 = 1e-14;
/// Against closed forms, the error at corners and at the ends of panels is up to a few times the last terms.
const UNDERSTATEMENT: f64 = 2.0;
const MOST_ROUNDS: usize = 60;
/// Refinement ends after this many rounds that did not halve the error.
const MOST_IDLE_ROUNDS: usize = 6;
const MOST_RESTARTS: usize = 8;
/// The entries of all the vectors that GMRES keeps.
const KRYLOV_ENTRIES: usize = 60_000_000;

/// One right-hand side: Re[conj(phase) · (known + φ)] is to be constant on each conductor.
pub struct Load<'a> {
    /// A function that is analytic round the boundary, at the nodes of every bank.
    pub known: &'a dyn Fn(&Mesh) -> Vec<Values>,
    /// The whole charge of each conductor. Where a ring has some, φ is known only up to multiples of 2πi times that.
    pub totals: Vec<f64>,
}

/// The solution for one load.
pub struct Potential {
    /// known + φ at the nodes of every bank.
    pub values: Vec<Values>,
    /// The constant of each conductor, as seen from the side on which the domain is not.
    pub constants: Vec<f64>,
    /// At the nodes of each panel, with their phases.
    charges: Vec<Values>,
    strengths: Vec<Values>,
    sources: Vec<(Fine, Complex)>,
}

/// Makes the wanted function, at the nodes of every bank, of the potentials.
pub type Finish<'a> = dyn Fn(&Mesh, &[Potential]) -> Result<Vec<Values>, Failure> + 'a;

pub struct Problem<'a> {
    /// Of each conductor.
    pub phases: &'a [Complex],
    pub loads: &'a [Load<'a>],
    pub finish: &'a Finish<'a>,
}

#[derive(Clone, Copy)]
pub struct Demand {
    /// Relative to the extent of the finished values.
    pub tolerance: f64,
    pub may_refine: bool,
}

pub struct Solution {
    pub potentials: Vec<Potential>,
    pub values: Vec<Values>,
    /// Relative to the extent of the values.
    pub error: f64,
}

/// A mesh with the last charges that were found on it, from which the next solve starts.
pub struct Solver {
    pub mesh: Mesh,
    charges: Vec<Vec<Reals>>,
    /// The steps of GMRES so far.
    pub steps: usize,
    /// The residual that the next solve starts by aiming at.
    goal: f64,
}

impl Solver {
    pub fn new(mesh: Mesh) -> Self {
        Self { mesh, charges: Vec::new(), steps: 0, goal: FIRST_GOAL }
    }

    pub fn solve(&mut self, problem: &Problem, demand: Demand, monitor: &Monitor) -> Result<Solution, Failure> {
        let target = demand.tolerance.max(LEAST_ERROR);
        let (least_goal, mut least_error, mut idle_rounds) = (target / MARGIN, f64::INFINITY, 0);
        for round in 1.. {
            let (solution, errors, noise) = self.solve_on_mesh(problem, least_goal, demand.may_refine, monitor)?;
            monitor.report(format_args!("{} nodes, error {:.0e}", errors.len() * ORDER, solution.error));
            (least_error, idle_rounds) = match solution.error < 0.5 * least_error || solution.error > FIRST_GOAL {
                true => (solution.error, 0),
                false => (least_error, idle_rounds + 1),
            };
            let levels = self.levels(&errors, target.max(noise), target);
            let added = levels.iter().sum::<u32>() as usize;
            let is_spent =
                round == MOST_ROUNDS || idle_rounds == MOST_IDLE_ROUNDS || errors.len() + added > MOST_PANELS;
            if added == 0 || is_spent || !demand.may_refine {
                return Ok(solution);
            }
            let (mesh, origins) = self.mesh.refined(&levels)?;
            self.charges = self.charges.iter().map(|old| origins.iter().map(|at| share(old, at)).collect()).collect();
            (self.mesh, self.goal) = (mesh, self.goal.min(GAIN * solution.error / MARGIN));
        }
        unreachable!("the last round returns")
    }

    /// Also gives the error on each panel, and the level below which those errors mean nothing.
    fn solve_on_mesh(
        &mut self,
        problem: &Problem,
        least_goal: f64,
        may_refine: bool,
        monitor: &Monitor,
    ) -> Result<(Solution, Vec<f64>, f64), Failure> {
        let operator = Operator::new(&self.mesh, problem.phases, monitor)?;
        let system = System { blocks: Blocks::new(&operator, monitor)?, operator, monitor };
        self.charges.resize(problem.loads.len(), vec![[0.0; ORDER]; self.mesh.panels.len()]);
        self.goal = if may_refine { self.goal.max(least_goal) } else { least_goal };
        loop {
            let (mut potentials, mut residual) = (Vec::new(), 0.0f64);
            for (load, charges) in problem.loads.iter().zip(&mut self.charges) {
                let (potential, left) = system.solve(load, charges, self.goal, &mut self.steps)?;
                potentials.push(potential);
                residual = residual.max(left);
            }
            let values = (problem.finish)(&self.mesh, &potentials)?;
            let errors = errors_on_panels(&self.mesh, &values)?;
            let worst = errors.iter().copied().fold(0.0, f64::max);
            if self.goal <= least_goal || worst > 10.0 * MARGIN * self.goal.max(residual) {
                let error = (UNDERSTATEMENT * worst.max(residual).max(self.mesh.error())).max(LEAST_ERROR);
                return Ok((Solution { potentials, values, error }, errors, 3.0 * residual));
            }
            self.goal = least_goal.max(GAIN * self.goal);
        }
    }

    /// How often to halve each panel.
    fn levels(&self, errors: &[f64], threshold: f64, target: f64) -> Vec<u32> {
        let level = |(panel, &error): (usize, &f64)| match self.mesh.singularity(panel) {
            _ if error <= threshold || !self.mesh.panels[panel].can_be_halved() => 0,
            Some(exponent) => (0.7 * (error / target).log2() / exponent).clamp(1.0, 4.0) as u32,
            None => 1,
        };
        errors.iter().enumerate().map(level).collect()
    }
}

/// The last Legendre terms on the banks of each panel, relative to the extent of all the values.
fn errors_on_panels(mesh: &Mesh, values: &[Values]) -> Result<Vec<f64>, Failure> {
    let extent = Bounds::of(values.as_flattened()).extent();
    if values.as_flattened().iter().any(|value| !value.is_finite()) || extent == Complex::ZERO {
        return Err(Failure::no_convergence("the integral equation has no finite solution on this boundary")
            .hint("look for a gap or a feature that is below 1e-12 of the size of the domain"));
    }
    let mut errors = vec![0.0f64; mesh.panels.len()];
    for (bank, values) in mesh.banks.iter().zip(values) {
        errors[bank.panel] = errors[bank.panel].max(Polynomial::through(values).tail() / extent.re.max(extent.im));
    }
    Ok(errors)
}

/// The charges on part of a panel.
fn share(charges: &[Reals], &(panel, range): &Origin) -> Reals {
    if range == [0.0, 1.0] {
        return charges[panel];
    }
    let density = Polynomial::through(&from_fn(|j| (charges[panel][j] / GAUSS.weights[j]).into()));
    let values = density.at_each(&Nodes::within(range));
    from_fn(|j| values[j].re * GAUSS.weights[j] * (range[1] - range[0]))
}

struct System<'a> {
    operator: Operator<'a>,
    blocks: Blocks,
    monitor: &'a Monitor,
}

impl System<'_> {
    /// Improves the charges until the root mean square of the residual is at the goal, or stops falling. Also gives the
    /// largest residual. Both are relative to the size of the data.
    fn solve(
        &self,
        load: &Load,
        charges: &mut [Reals],
        goal: f64,
        steps: &mut usize,
    ) -> Result<(Potential, f64), Failure> {
        let (operator, mesh) = (&self.operator, self.operator.mesh);
        let (known, count) = (self.known(load), charges.len() * ORDER);
        let scale = known.as_flattened().iter().map(|value| value.re.abs().max(value.im.abs())).fold(1.0, f64::max);
        let scale = if load.totals.iter().all(|&total| total == 0.0) { scale } else { 1.0 };
        let (goal, mut last) = (goal * scale * (count as f64).sqrt(), f64::INFINITY);
        for restart in 0.. {
            self.restore_totals(charges, &load.totals);
            let running = operator.running(charges);
            let mut values = operator.principal_values(&running);
            values.as_flattened_mut().iter_mut().zip(known.as_flattened()).for_each(|(value, known)| *value += known);
            let constants = self.means(&values);
            let residual: Vec<f64> = self.real_parts(&values, &constants, -1.0).iter().map(|part| -part).collect();
            let length = residual.iter().map(|part| part * part).sum::<f64>().sqrt();
            // After one full pass, what is left above a goal at rounding level is rounding.
            let is_rounding = restart > 0 && length <= LEAST_ERROR * scale * (count as f64).sqrt();
            if length <= goal || is_rounding || length > 0.5 * last || length.is_nan() || restart == MOST_RESTARTS {
                let on_side = |panel: usize, side: f64| -> Values {
                    from_fn(|j| values[panel][j] - Complex::new(0.0, PI * side) * running[panel].at_nodes[j])
                };
                let mut behind = values.clone();
                mesh.banks.iter().for_each(|bank| behind[bank.panel] = on_side(bank.panel, -bank.side));
                let steps = |k: usize| &mesh.panels[k].whole.steps;
                let potential = Potential {
                    values: mesh.banks.iter().map(|bank| on_side(bank.panel, bank.side)).collect(),
                    constants: self.means(&behind),
                    sources: self.sources(load),
                    charges: charges.iter().enumerate().map(|(k, at)| at.map(|q| operator.phase(k) * q)).collect(),
                    strengths: (0..running.len()).map(|k| from_fn(|j| running[k].at_nodes[j] * steps(k)[j])).collect(),
                };
                return Ok((potential, residual.iter().map(|part| part.abs()).fold(0.0, f64::max) / scale));
            }
            let apply = |potentials: &[f64]| {
                self.monitor.check()?;
                let (charges, constants) = self.blocks.solve(potentials);
                Ok(self.real_parts(&operator.principal_values(&operator.running(&charges)), &constants, 1.0))
            };
            let iterated = gmres(apply, &residual, goal, (KRYLOV_ENTRIES / count).min(600))?;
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
        for ((&ring, phase), total) in boundary.conductors.iter().zip(self.operator.phases).zip(&load.totals) {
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
            let (turn, conductor) = (self.operator.phase(k).conj(), self.operator.mesh.panels[k].conductor);
            values.map(|value| (turn * value).re + multiple * constants[conductor])
        };
        values.iter().enumerate().flat_map(on_panel).collect()
    }

    /// The mean of Re[conj(phase) · value] on each conductor.
    fn means(&self, values: &[Values]) -> Vec<f64> {
        let parts = self.real_parts(values, &vec![0.0; self.operator.phases.len()], 0.0);
        let mut rest = &parts[..];
        let conductors = self.operator.mesh.panels.chunk_by(|a, b| a.conductor == b.conductor);
        let mean = |count: usize| {
            let own = rest.split_off(..count).unwrap_or_default();
            own[0] + own.iter().map(|part| part - own[0]).sum::<f64>() / count as f64
        };
        conductors.map(|panels| panels.len() * ORDER).map(mean).collect()
    }
}

impl Potential {
    /// φ at a point that the mesh is clear of, given in the user's units.
    pub fn at(&self, mesh: &Mesh, z: Complex) -> Complex {
        let z = Fine::from(z / mesh.boundary.unit);
        let logarithms = self.sources.iter().map(|&(start, total)| total * z.minus(start).ln());
        let on_panel = |(k, strengths): (usize, &Values)| -> Complex {
            strengths.iter().zip(mesh.vectors_from(z, k)).map(|(strength, vector)| -strength / vector).sum()
        };
        self.strengths.iter().enumerate().map(on_panel).chain(logarithms).sum()
    }

    /// The coefficient of 1/(z − origin) in φ at infinity, in the boundary's unit. The origin is the start of the first ring.
    pub fn dipole(&self, mesh: &Mesh) -> Complex {
        let origin = Fine::from(mesh.boundary.rings[0].start / mesh.boundary.unit);
        let on_panel = |(k, charges): (usize, &Values)| -> Complex {
            charges.iter().zip(mesh.vectors_from(origin, k)).map(|(charge, vector)| -charge * vector).sum()
        };
        self.charges.iter().enumerate().map(on_panel).sum()
    }
}
