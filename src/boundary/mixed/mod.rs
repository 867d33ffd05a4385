//! Laplace's equation with mixed conditions: F = u + iv, where on each pass either u or its outflow dv is given.
//!
//! This is the direct method: the running charge is iF/2π itself, so nothing is left behind the boundary and the
//! charges have only the singularities of the solution. The data are known charges. The unknown ones are real where u is
//! given, and imaginary where v is; a slit with one of each on its banks has both.

mod equation;
mod logarithms;
mod wiring;

use super::basis::{ORDER, Polynomial, Reals, charges_within};
use super::grading::Roughness;
use super::harmonic::Harmonic;
use super::mesh::{MOST_PANELS, Mesh};
use crate::geometry::Bounds;
use crate::numeric::{Failure, Monitor};
use equation::{Equation, State};

/// The last terms on a panel are brought this far below the tolerance.
const MARGIN: f64 = 0.2;
/// The first mesh is solved to this residual, and a finer one to this share of the last error.
const FIRST_GOAL: f64 = 1e-8;
const GAIN: f64 = 1e-5;
/// Rounding leaves about this much in the values and in their last terms, relative to the largest value.
const ROUNDING: f64 = 2e-15;
/// The first panel at a jump is this share of its edge. It cannot hold a logarithm, but no double lies within it.
const AT_A_JUMP: f64 = 1e-18;
const MOST_ROUNDS: usize = 80;
/// Refinement ends after this many rounds that did not halve the error, unless that is still above the second number.
const MOST_IDLE_ROUNDS: usize = 4;
const UNRESOLVED: f64 = 1e-5;

/// What is given on a pass.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Value,
    /// The value, but for a constant that all passes with this number share. The numbers count from 0, with no gap.
    Floating(usize),
    Outflow,
}

/// The data on a mesh.
pub struct Given {
    /// At the nodes of every bank: the value, or the outflow through the node's share of the bank.
    pub data: Vec<Reals>,
    /// The whole outflow of each floating conductor, and that at the infinity of an exterior.
    pub outflows: Vec<f64>,
    pub far_outflow: f64,
    /// The size of any terms that were taken from the data. Errors need be small only beside this.
    pub scale: f64,
}

#[derive(Clone, Copy)]
pub struct Aim {
    pub tolerance: f64,
    /// Whether only the energy is wanted, with constant data. Its error is of second order in that of the values.
    pub is_energy: bool,
    pub may_refine: bool,
}

/// Counts the rounds in which an error does not fall.
struct Progress {
    least: f64,
    idle_rounds: usize,
}

impl Progress {
    const START: Self = Self { least: f64::INFINITY, idle_rounds: 0 };

    fn has_stalled(&mut self, error: f64) -> bool {
        let gains = error < 0.5 * self.least || error > UNRESOLVED;
        *self = if gains {
            Self { least: error, idle_rounds: 0 }
        } else {
            Self { idle_rounds: self.idle_rounds + 1, ..*self }
        };
        self.idle_rounds >= MOST_IDLE_ROUNDS
    }
}

/// `roles` are those of each pass of each ring. Without a pass whose value is given, u is known only up to a constant.
pub fn solve_mixed(
    mesh: Mesh,
    roles: &[Vec<Role>],
    data: &mut dyn FnMut(&Mesh) -> Result<Given, Failure>,
    aim: Aim,
    monitor: &Monitor,
) -> Result<Harmonic, Failure> {
    let mut mesh = if aim.may_refine { for_data(for_jumps(mesh)?, roles, data, aim, monitor)? } else { mesh };
    let (mut state, mut goal, mut progress) = (State::default(), FIRST_GOAL, Progress::START);
    for round in 1.. {
        let given = data(&mesh)?;
        let equation = Equation::new(&mesh, roles, &given, monitor)?;
        let least_goal = (0.01 * aim.tolerance).max(0.1 * ROUNDING);
        let (solution, errors, levels) = loop {
            goal = if aim.may_refine { goal.max(least_goal) } else { least_goal };
            let (mut solution, residual) = equation.solve(&mut state, goal)?;
            let (errors, threshold) = judge(&mut solution, residual, given.scale, aim)?;
            let levels = mesh.levels(&errors, threshold.max(3.0 * residual / solution.scale), threshold);
            if goal <= least_goal || levels.iter().any(|&level| level > 0) {
                break (solution, errors, levels);
            }
            goal = least_goal;
        };
        let worst = errors.iter().copied().fold(0.0, f64::max);
        monitor.report(format_args!("{} nodes, error {worst:.0e}", errors.len() * ORDER));
        let added = levels.iter().sum::<u32>() as usize;
        if added == 0 || !aim.may_refine {
            return Ok(solution);
        }
        if progress.has_stalled(worst) || round == MOST_ROUNDS || errors.len() + added > MOST_PANELS {
            let (mut solution, residual) = equation.solve(&mut state, least_goal)?;
            return judge(&mut solution, residual, given.scale, aim).map(|_| solution);
        }
        let (finer, origins) = mesh.refined(&levels)?;
        let share = |&(k, range): &(usize, [f64; 2])| state.charges[k].map(|charges| charges_within(&charges, range));
        state.charges = origins.iter().map(share).collect();
        drop(equation);
        (mesh, goal) = (finer, goal.min(GAIN * worst));
    }
    unreachable!("the last round returns")
}

fn for_jumps(mesh: Mesh) -> Result<Mesh, Failure> {
    let level = |(k, panel): (usize, &super::mesh::Panel)| match mesh.grading(k) {
        Some(grading) if grading.roughness == Roughness::Jump => {
            let edge = mesh.boundary.edges[panel.root().0].piece.length() / mesh.boundary.unit;
            ((panel.whole.length() / (AT_A_JUMP * edge)).log2() / f64::from(grading.power)).ceil() as u32
        }
        _ => 0,
    };
    Ok(mesh.refined(&mesh.panels.iter().enumerate().map(level).collect::<Vec<_>>())?.0)
}

/// Refined until it resolves the data, which is far cheaper than to find that out by solving.
fn for_data(
    mut mesh: Mesh,
    roles: &[Vec<Role>],
    data: &mut dyn FnMut(&Mesh) -> Result<Given, Failure>,
    aim: Aim,
    monitor: &Monitor,
) -> Result<Mesh, Failure> {
    let mut progress = Progress::START;
    for _ in 0..MOST_ROUNDS {
        monitor.check()?;
        let given = data(&mesh)?;
        let (sums, mut errors, mut size) =
            (mesh.running_sums(&given.data).0, vec![0.0f64; mesh.panels.len()], given.scale);
        for (k, bank) in mesh.banks.iter().enumerate() {
            let is_outflow = roles[bank.ring][bank.pass] == Role::Outflow;
            let values = if is_outflow { sums[k].map(|sum| sum - sums[k][0]) } else { given.data[k] };
            size = values.iter().fold(size, |size, value| size.max(value.abs()));
            errors[bank.panel] = errors[bank.panel].max(Polynomial::of_reals(&values).tail());
        }
        errors.iter_mut().for_each(|error| *error /= size.max(f64::MIN_POSITIVE));
        let (worst, target) =
            (errors.iter().copied().fold(0.0, f64::max), (MARGIN * aim.tolerance).max(10.0 * ROUNDING));
        let levels = mesh.levels(&errors, target, target);
        let added = levels.iter().sum::<u32>() as usize;
        if added == 0 || progress.has_stalled(worst) {
            break;
        }
        if errors.len() + added > MOST_PANELS / 4 {
            return Err(Failure::no_convergence("the boundary data are too rough to be resolved")
                .hint("look for noise, a pole or an endless oscillation in them, or give a larger `tol`"));
        }
        mesh = mesh.refined(&levels)?.0;
    }
    Ok(mesh)
}

/// Sets the solution's errors. Gives the last terms on each panel, and the level to which they should be brought, both
/// relative to the solution's scale.
fn judge(solution: &mut Harmonic, residual: f64, least_scale: f64, aim: Aim) -> Result<(Vec<f64>, f64), Failure> {
    let (mesh, values) = (&solution.mesh, solution.values.as_flattened());
    if values.iter().any(|value| !value.is_finite()) {
        return Err(Failure::no_convergence("no finite solution was found on this boundary")
            .hint("look for a gap or a feature that is below 1e-12 of the size of the domain"));
    }
    let (extent, size) = (Bounds::of(values).extent(), values.iter().map(|value| value.l1_norm()).fold(0.0, f64::max));
    let charge: f64 = solution.charges.iter().sum::<f64>().abs();
    let scale = extent.re.max(least_scale).max(charge).max(ROUNDING * size).max(f64::MIN_POSITIVE);
    let mut errors = vec![0.0f64; mesh.panels.len()];
    for (bank, values) in mesh.banks.iter().zip(&solution.values) {
        if mesh.grading(bank.panel).is_none_or(|grading| grading.roughness != Roughness::Jump) {
            errors[bank.panel] = errors[bank.panel].max(Polynomial::through(values).tail() / scale);
        }
    }
    // Along a thin track v hardly varies, and an error in it is magnified in u as the track is long.
    let conductance = (extent.im.max(least_scale).max(charge) / scale).clamp(ROUNDING, 1.0);
    let rounding = ROUNDING * size.max(least_scale) / scale;
    let linear = (residual / scale + rounding) / if extent.re > 1e3 * ROUNDING * size { conductance } else { 1.0 }
        + mesh.error();
    let energy = solution.energy().abs().max(charge * charge) / (scale * scale);
    let (worst, squares) = errors.iter().fold((0.0f64, 0.0), |(worst, sum), e| (worst.max(*e), sum + e * e));
    solution.scale = scale;
    solution.error = scale * (2.0 * worst + linear);
    solution.energy_error = squares / energy
        + (residual / scale + rounding / extent.im.max(scale) * scale) / energy.min(1.0)
        + mesh.error()
        + ROUNDING;
    let threshold = match aim.is_energy {
        true if squares <= 0.5 * aim.tolerance * energy => 1.0,
        true => {
            let allowed = 0.25 * aim.tolerance * energy;
            (allowed
                / errors.iter().filter(|&&error| error * error * errors.len() as f64 > allowed).count().max(1) as f64)
                .sqrt()
        }
        false => MARGIN * aim.tolerance,
    };
    Ok((errors, threshold.max(2.0 * rounding)))
}
