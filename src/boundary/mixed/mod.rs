//! Laplace's equation with mixed conditions: F = u + iv, where on each pass either u or its outflow dv is given.
//!
//! This is the direct method: the running charge is iF/2π itself, so nothing is left behind the boundary and the
//! charges have only the singularities of the solution. The data are known charges. The unknown ones are real where u is
//! given, and imaginary where v is; a slit with one of each on its banks has both.

mod equation;
mod errors;
mod known;
mod logarithms;
mod meshing;
mod simulated;
mod wiring;

use super::basis::{ORDER, Reals, charges_within};
use super::blocks::Kept;
use super::harmonic::Harmonic;
use super::iteration::Progress;
use super::mesh::{MOST_PANELS, Mesh};
use crate::numeric::{Failure, Monitor};
use equation::{Equation, State};
use errors::judge;
pub use simulated::simulate_mixed;

/// The last terms on a panel are brought this far below the tolerance.
const MARGIN: f64 = 0.2;
/// The first mesh is solved to this residual, and a finer one to this share of the last error.
const FIRST_GOAL: f64 = 1e-8;
const GAIN: f64 = 1e-5;
/// The same for a large mesh, on which the steps of GMRES take most of the time.
const THRIFTY: [f64; 2] = [1e-6, 1e-4];
const MANY_PANELS: usize = 256;
/// On such a mesh, last terms are the mesh's own error if they are this many times those of the residual.
const ROUGHNESS: f64 = 3.0;
/// Rounding leaves about this much in the values and in their last terms, relative to the largest value.
const ROUNDING: f64 = 2e-15;
/// Above this tolerance the residual is not yet near to rounding.
const LOOSE: f64 = 2e-12;
const MOST_ROUNDS: usize = 80;

/// What is given on a pass.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Value,
    /// The value, but for a constant that all passes with this number share. The numbers count from 0, with no gap.
    Floating(usize),
    Outflow,
}

/// The data on a mesh.
#[derive(Default)]
pub struct Given {
    /// At the nodes of every bank: the value, or the outflow through the node's share of the bank.
    pub data: Vec<Reals>,
    /// The whole outflow of each floating conductor, and that at the infinity of an exterior.
    pub outflows: Vec<f64>,
    pub far_outflow: f64,
    /// The size of any terms that were taken from the data. Errors need be small only beside this.
    pub scale: f64,
    /// The size of any flow along the boundary, whose rounding may upset the balance of the outflows.
    pub swept: f64,
    /// How much an error counts on each panel, if it does not count in full on all.
    pub weights: Vec<f64>,
    /// Whether their noise grows towards some point, as that of a far field does towards infinity.
    pub grows_noisy: bool,
    /// For a message: the data are in units of 2 to this power, and what to say if the outflows do not balance.
    pub exponent: i32,
    pub advice: &'static str,
}

impl Given {
    fn weight(&self, panel: usize) -> f64 {
        self.weights.get(panel).copied().unwrap_or(1.0)
    }
}

#[derive(Clone, Copy)]
pub struct Aim {
    pub tolerance: f64,
    /// Whether only the energy is wanted, with constant data. Its error is of second order in that of the values.
    pub is_energy: bool,
    pub may_refine: bool,
}

/// Gives the data on any mesh.
pub type Sampler<'a> = dyn FnMut(&Mesh) -> Result<Given, Failure> + 'a;

fn is_large(mesh: &Mesh) -> bool {
    mesh.panels.len() >= MANY_PANELS
}

/// `roles` are those of each pass of each ring. Without a pass whose value is given, u is known only up to a constant.
pub fn solve_mixed(
    mesh: Mesh,
    roles: &[Vec<Role>],
    data: &mut Sampler,
    aim: Aim,
    monitor: &Monitor,
) -> Result<Harmonic, Failure> {
    let (mut mesh, noise) = match aim.may_refine {
        true => meshing::for_data(meshing::for_joints(mesh, aim)?, roles, data, aim, monitor)?,
        false => (mesh, 0.0),
    };
    let [mut goal, gain] = if is_large(&mesh) { THRIFTY } else { [FIRST_GOAL, GAIN] };
    let (mut state, mut progress) = (State::default(), Progress::START);
    let least_goal = (0.005 * aim.tolerance).max(0.01 * noise).max(0.1 * ROUNDING);
    let error = |solution: &Harmonic| if aim.is_energy { solution.energy_error } else { solution.error };
    // A coarser mesh may have overlooked something, so it counts only where it is clearly better.
    let better = |old: Option<Harmonic>, new: Harmonic| old.filter(|old| 3.0 * error(old) < error(&new)).unwrap_or(new);
    let (mut best, mut kept) = (None, Kept::default());
    for round in 1.. {
        let given = data(&mesh)?;
        let equation = Equation::new(&mesh, roles, &given, kept, monitor)?;
        let (solution, errors, levels) = loop {
            goal = if aim.may_refine { goal.max(least_goal) } else { least_goal };
            let (mut solution, residual) = equation.solve(&mut state, goal)?;
            let (errors, threshold) = judge(&mut solution, residual, &given, aim)?;
            let floor = 3.0 * (residual / solution.scale).max(noise);
            // What GMRES has left is mostly smooth, and then it hides little.
            let rough_floor = (ROUGHNESS * state.roughness / solution.scale).max(3.0 * noise);
            let floor = if is_large(&mesh) && goal > least_goal { floor.min(rough_floor) } else { floor };
            let levels = mesh.levels(&errors, threshold.max(floor), threshold);
            if goal <= least_goal || levels.iter().any(|&level| level > 0) {
                break (solution, errors, levels);
            }
            goal = least_goal;
        };
        let worst = errors.iter().copied().fold(0.0, f64::max);
        monitor.report(format_args!("{} nodes, error {worst:.0e}", errors.len() * ORDER));
        let added = levels.iter().sum::<u32>() as usize;
        let excess = error(&solution) / if aim.is_energy { 1.0 } else { solution.scale } / aim.tolerance;
        if added == 0 && excess > 1.0 && aim.tolerance > LOOSE {
            // Along a thin track the residual is magnified.
            let (mut solution, residual) = equation.solve(&mut state, (0.1 * goal / excess).max(0.1 * ROUNDING))?;
            judge(&mut solution, residual, &given, aim)?;
            return Ok(better(best, solution));
        }
        if added == 0 || !aim.may_refine {
            return Ok(better(best, solution));
        }
        if progress.has_stalled(worst) || round == MOST_ROUNDS || errors.len() + added > MOST_PANELS {
            let (mut solution, residual) = equation.solve(&mut state, least_goal)?;
            judge(&mut solution, residual, &given, aim)?;
            return Ok(better(best, solution));
        }
        best = Some(better(best, solution));
        let (finer, origins) = mesh.refined(&levels)?;
        let share = |&(k, range): &(usize, [f64; 2])| state.charges[k].map(|charges| charges_within(&charges, range));
        state.charges = origins.iter().map(share).collect();
        kept = equation.kept(&origins);
        (mesh, goal) = (finer, goal.min(gain * worst));
    }
    unreachable!("the last round returns")
}
