//! Initial-value problems y' = f(t, y), with an estimate of the error of the whole solution.
//!
//! The problem is solved again and again, on other steps and to a tighter tolerance each time, until two runs agree.
//! Their difference is the error, so it shows whatever the equation itself magnifies, rounding too. The first run is
//! jolted by far more than rounding, or the errors of two runs might be alike by chance.

mod event;
mod evidence;
mod faint;
mod path;
mod run;
mod solution;
mod switches;

pub use solution::Solution;

use super::Feature;
use super::stepping::System;
use crate::approx::fun::Fun;
use crate::approx::{Interval, Switch};
use crate::numeric::{Failure, Monitor, real_text};
use evidence::Evidence;
use path::Path;
use run::Run;

/// The first run's tolerance for a step, as a share of the goal, and the factor from each run to the next.
const FIRST_SHARE: f64 = 0.1;
const TIGHTENING: f64 = 0.01;
/// Looser steps are too long to show their own error, and tighter ones gain nothing over rounding.
const LOOSEST: f64 = 1e-5;
const TIGHTEST: f64 = 1e-15;
/// The formulas of a larger system are not searched along its solution.
const MOST_SEARCHED: usize = 24;
/// Each brief feature that is found may move the later ones.
const MOST_SEARCHES: usize = 12;
/// A relative change below this does not move them.
const SLIGHT: f64 = 1e-6;

pub trait Equation: System {
    /// The choices that the rates make at each state, as in [`crate::approx::Sampler::switches`].
    fn switches(&mut self, times: &[f64], states: &[f64]) -> Result<Vec<Vec<Switch>>, Failure>;

    /// The quantity whose change of sign ends the solution, at each state.
    fn levels(&mut self, times: &[f64], states: &[f64]) -> Result<Vec<f64>, Failure>;

    /// What the formulas of the rates and the level suggest, when the unknowns are these funs.
    fn features(&mut self, unknowns: Vec<Fun>) -> Result<Vec<Feature>, Failure>;
}

#[derive(Clone)]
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
    /// The error that will do if rounding keeps the goal out of reach.
    pub accepted: f64,
}

pub fn solve(equation: &mut dyn Equation, problem: &Problem, monitor: &Monitor) -> Result<Solution, Failure> {
    let _task = monitor.begin("solving an initial-value problem");
    let mut tol = (FIRST_SHARE * problem.goal).clamp(TIGHTEST / TIGHTENING, LOOSEST);
    let problem = &mut problem.clone();
    let mut earlier = first_run(equation, problem, tol, monitor)?;
    let mut evidence = Evidence::default();
    loop {
        let tighter = (TIGHTENING * tol).max(TIGHTEST);
        let later = Run::new(problem, tighter, Some(&earlier), monitor).finish(equation)?;
        let mut solution = Solution::compared(later, &earlier, problem, monitor)?;
        let difference = solution.accuracy();
        solution.magnify(evidence.error(difference, (tol, tighter)) / difference);
        let is_enough = tighter < 2.0 * TIGHTEST && (solution.accuracy() <= problem.accepted || evidence.is_complete());
        if solution.accuracy() <= problem.goal || is_enough {
            return Ok(solution);
        }
        (earlier, tol) = (solution.path, tighter);
    }
}

/// It is repeated, with more landmarks, until its steps have passed over nothing that the formulas show, or that matters.
fn first_run(equation: &mut dyn Equation, problem: &mut Problem, tol: f64, monitor: &Monitor) -> Result<Path, Failure> {
    let (mut first_missed, mut before) = (problem.interval.start(), None);
    for _ in 0..MOST_SEARCHES {
        let mut path = Run::new(problem, tol, None, monitor).finish(equation)?;
        if let Some(before) = &before {
            let compared = Solution::compared(path, before, problem, monitor)?;
            if compared.accuracy() <= SLIGHT.max(10.0 * tol) {
                return Ok(compared.path);
            }
            path = compared.path;
        }
        if path.sizes.len() > MOST_SEARCHED || path.steps.is_empty() {
            return Ok(path);
        }
        let mut missed = equation.features(path.sketches(problem.width)?)?;
        missed.retain(|feature| path.may_miss(*feature));
        if missed.is_empty() {
            return Ok(path);
        }
        first_missed = missed.iter().map(|feature| feature.place).fold(f64::INFINITY, f64::min);
        problem.landmarks.extend(missed.iter().map(|feature| feature.place));
        problem.landmarks.sort_by(f64::total_cmp);
        before = Some(path);
    }
    let message = format!("the slope has too many brief pulses to follow past t = {}", real_text(first_missed));
    Err(Failure::no_convergence(message).hint("solve over shorter intervals, each from the end of the last"))
}
