//! Solves for the charges, and refines the mesh until the function that the caller makes of them is resolved.

use super::basis::{ORDER, Reals, charges_within};
use super::mesh::{MOST_PANELS, Mesh};
use super::problem::{Demand, Problem, Solution};
use super::system::{LEAST_ERROR, System};
use crate::numeric::{Failure, Monitor};

/// The residual is this far below the error that is looked for, or its roughness would pass for an error of the mesh.
const MARGIN: f64 = 30.0;
/// The residual that the first mesh is solved to, and the most by which a finer mesh is expected to gain.
const FIRST_GOAL: f64 = 1e-6;
const GAIN: f64 = 1e-3;
/// Against closed forms, the error at corners and at the ends of panels is up to a few times the last terms.
const UNDERSTATEMENT: f64 = 2.0;
const MOST_ROUNDS: usize = 60;
/// Refinement ends after this many rounds that did not halve the error.
const MOST_IDLE_ROUNDS: usize = 6;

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
            let levels = self.mesh.levels(&errors, target.max(noise), target);
            let added = levels.iter().sum::<u32>() as usize;
            let is_spent =
                round == MOST_ROUNDS || idle_rounds == MOST_IDLE_ROUNDS || errors.len() + added > MOST_PANELS;
            if added == 0 || is_spent || !demand.may_refine {
                return Ok(solution);
            }
            let (mesh, origins) = self.mesh.refined(&levels)?;
            let share = |old: &Vec<Reals>| origins.iter().map(|&(k, range)| charges_within(&old[k], range)).collect();
            self.charges = self.charges.iter().map(share).collect();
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
        let system = System::new(&self.mesh, problem.phases, monitor)?;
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
            let errors = self.mesh.errors(&values)?;
            let worst = errors.iter().copied().fold(0.0, f64::max);
            if self.goal <= least_goal || worst > 10.0 * MARGIN * self.goal.max(residual) {
                let error = (UNDERSTATEMENT * worst.max(residual).max(self.mesh.error())).max(LEAST_ERROR);
                return Ok((Solution { potentials, values, error }, errors, 3.0 * residual));
            }
            self.goal = least_goal.max(GAIN * self.goal);
        }
    }
}
