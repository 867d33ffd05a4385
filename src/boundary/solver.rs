//! Solves for the charges, and refines the mesh until the function that the caller makes of them is resolved.

use super::basis::{ORDER, Reals, charges_within};
use super::blocks::Kept;
use super::iteration::Progress;
use super::mesh::{MOST_PANELS, Mesh};
use super::problem::{Demand, Problem, Solution};
use super::system::{Attempt, LEAST_ERROR, System};
use crate::numeric::{Failure, Monitor};

/// The residual is this far below the error that is looked for, or its roughness would pass for an error of the mesh.
const MARGIN: f64 = 30.0;
/// The residual that the first mesh is solved to, and the most by which a finer mesh is expected to gain.
const FIRST_GOAL: f64 = 1e-6;
const GAIN: f64 = 1e-3;
/// Against closed forms, the error at corners and at the ends of panels is up to a few times the last terms.
const UNDERSTATEMENT: f64 = 2.0;
/// In a corner below this angle, in units of π, the residual is magnified by their quotient, up to the second number.
const SHARP: f64 = 0.1;
const MOST_LEVERAGE: f64 = 30.0;
const MOST_ROUNDS: usize = 60;
/// Refinement ends after this many rounds that did not halve the error.
const MOST_IDLE_ROUNDS: usize = 6;

/// A mesh with the last charges that were found on it, from which the next solve starts.
pub struct Solver {
    pub mesh: Mesh,
    state: State,
    /// The steps of GMRES so far.
    pub steps: usize,
}

struct State {
    charges: Vec<Vec<Reals>>,
    /// The residual that the next solve starts by aiming at.
    goal: f64,
}

impl Solver {
    pub fn new(mesh: Mesh) -> Self {
        Self { mesh, state: State { charges: Vec::new(), goal: FIRST_GOAL }, steps: 0 }
    }

    pub fn solve(&mut self, problem: &Problem, demand: Demand, monitor: &Monitor) -> Result<Solution, Failure> {
        let target = demand.tolerance.max(LEAST_ERROR);
        let least_goal = target / MARGIN / leverage(&self.mesh);
        let (mut progress, mut kept) = (Progress::START, Kept::default());
        for round in 1.. {
            let system = System::new(&self.mesh, problem.phases, kept, monitor)?;
            let (solution, errors, noise) =
                self.state.solve(&system, problem, least_goal, demand.may_refine, &mut self.steps)?;
            monitor.report(format_args!("{} nodes, error {:.0e}", errors.len() * ORDER, solution.error));
            progress.record(solution.error, solution.error > FIRST_GOAL);
            let levels = self.mesh.levels(&errors, target.max(noise), target);
            let added = levels.iter().sum::<u32>() as usize;
            let is_spent =
                round == MOST_ROUNDS || progress.idle_rounds == MOST_IDLE_ROUNDS || errors.len() + added > MOST_PANELS;
            if added == 0 || is_spent || !demand.may_refine {
                return Ok(solution);
            }
            let (mesh, origins) = self.mesh.refined(&levels)?;
            let share = |old: &Vec<Reals>| origins.iter().map(|&(k, range)| charges_within(&old[k], range)).collect();
            kept = system.kept(&origins);
            let goal = self.state.goal.min(GAIN * solution.error / MARGIN);
            (self.mesh, self.state) = (mesh, State { charges: self.state.charges.iter().map(share).collect(), goal });
        }
        unreachable!("the last round returns")
    }
}

/// The two sides of a thin wedge nearly cancel, so a smooth residual there turns its tip against the rest.
fn leverage(mesh: &Mesh) -> f64 {
    let sharpest = mesh.banks.iter().filter_map(|bank| bank.corner).map(|corner| corner.0).fold(SHARP, f64::min);
    SHARP / sharpest.max(SHARP / MOST_LEVERAGE)
}

impl State {
    /// Also gives the error on each panel, and the level below which those errors mean nothing.
    fn solve(
        &mut self,
        system: &System,
        problem: &Problem,
        least_goal: f64,
        may_refine: bool,
        steps: &mut usize,
    ) -> Result<(Solution, Vec<f64>, f64), Failure> {
        let mesh = system.mesh();
        self.charges.resize(problem.loads.len(), vec![[0.0; ORDER]; mesh.panels.len()]);
        self.goal = if may_refine { self.goal.max(least_goal) } else { least_goal };
        let pairs = problem.loads.iter().zip(&mut self.charges);
        let mut attempts: Vec<_> = pairs.map(|(load, charges)| system.start(load, charges)).collect();
        loop {
            for attempt in &mut attempts {
                *steps += system.improve(attempt, self.goal)?;
            }
            let potentials: Vec<_> = attempts.iter().map(|attempt| system.potential(attempt)).collect();
            let residual = attempts.iter().map(Attempt::largest_residual).fold(0.0, f64::max);
            let values = (problem.finish)(mesh, &potentials)?;
            let errors = mesh.errors(&values)?;
            let worst = errors.iter().copied().fold(0.0, f64::max);
            if self.goal <= least_goal || worst > 10.0 * MARGIN * self.goal.max(residual) {
                // What lies far above the goal is rounding, which is rough and is not magnified.
                let magnified = leverage(mesh) * residual.min(3.0 * self.goal);
                let error = (UNDERSTATEMENT * worst.max(residual).max(magnified).max(mesh.error())).max(LEAST_ERROR);
                return Ok((Solution { potentials, values, error }, errors, 3.0 * residual));
            }
            // A last small gain is not worth a start of its own.
            self.goal = if GAIN * self.goal < MARGIN * least_goal { least_goal } else { GAIN * self.goal };
        }
    }
}
