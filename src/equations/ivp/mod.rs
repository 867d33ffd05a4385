//! Initial-value problems y' = f(t, y), with an estimate of the error of the whole solution.
//!
//! The problem is solved again and again, on other steps and to a tighter tolerance each time, until two runs agree.
//! Their difference is the error, so it shows whatever the equation itself magnifies, rounding too.

mod event;
mod run;
mod solution;
mod switches;

pub use solution::Solution;

use super::stepping::System;
use crate::approx::{Interval, Switch};
use crate::numeric::{Failure, Monitor};
use run::Run;

/// The first run's tolerance for a step, as a share of the goal, and the factor from each run to the next.
const FIRST_SHARE: f64 = 0.1;
const TIGHTENING: f64 = 0.01;
/// Looser steps are too long to show their own error, and tighter ones gain nothing over rounding.
const LOOSEST: f64 = 1e-5;
const TIGHTEST: f64 = 1e-15;

pub trait Equation: System {
    /// The choices that the rates make at each state, as in [`crate::approx::Sampler::switches`].
    fn switches(&mut self, times: &[f64], states: &[f64]) -> Result<Vec<Vec<Switch>>, Failure>;

    /// The quantity whose change of sign ends the solution, at each state.
    fn levels(&mut self, times: &[f64], states: &[f64]) -> Result<Vec<f64>, Failure>;
}

pub struct Problem {
    /// It may have no end if there is an event.
    pub interval: Interval,
    pub start: Vec<f64>,
    /// 2 if the unknowns are the real and imaginary parts of complex numbers, and else 1.
    pub width: usize,
    /// Ascending times that no step may pass over, since something brief may happen there.
    pub landmarks: Vec<f64>,
    pub has_switches: bool,
    pub has_event: bool,
    /// The error to aim at, relative to the size of each unknown.
    pub goal: f64,
}

pub fn solve(equation: &mut dyn Equation, problem: &Problem, monitor: &Monitor) -> Result<Solution, Failure> {
    let _task = monitor.begin("solving an initial-value problem");
    let mut tol = (FIRST_SHARE * problem.goal).clamp(TIGHTEST / TIGHTENING, LOOSEST);
    let mut earlier = Run::new(problem, tol, None, monitor).finish(equation)?;
    let mut expected = 0.0;
    loop {
        let tighter = (TIGHTENING * tol).max(TIGHTEST);
        let later = Run::new(problem, tighter, Some(&earlier), monitor).finish(equation)?;
        let mut solution = Solution::compared(later, &earlier, problem, monitor)?;
        let difference = solution.accuracy();
        // Two runs that agree much better than the last two may do so by chance.
        solution.magnify((expected / difference).clamp(1.0, 10.0));
        if solution.accuracy() <= problem.goal || tighter > tol / 2.0 {
            return Ok(solution);
        }
        (earlier, expected, tol) = (solution.path, difference * tighter / tol, tighter);
    }
}
