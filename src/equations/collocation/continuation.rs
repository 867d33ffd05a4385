//! Finding a solution from afar: by Newton's method, or else by way of smoother problems.
//!
//! A factor on the top derivatives widens every layer and weakens every nonlinear term. It is raised until Newton's
//! method converges, and is then lowered to 1 in steps, each of which starts from the last solution.

use super::newton::{Converged, Effort, ROUGH_GOAL};
use super::solver::Solver;
use super::state::State;
use crate::numeric::{Failure, FailureKind};

/// The factors that are tried for a first solution.
const VISCOSITIES: [f64; 8] = [1e1, 1e2, 1e3, 1e4, 1e6, 1e8, 1e11, 1e14];
/// The first step in the logarithm of the factor, and the least.
const STRIDES: (f64, f64) = (1.0, 1e-3);
const MOST_STRIDES: usize = 500;
/// From a nearby solution Newton's method must converge quickly, or it may be heading for another branch.
const NEARBY: Effort = Effort { goal: ROUGH_GOAL, adapts: true, iterations: 10, least_damping: 0.2 };
/// A stride that took no more iterations is lengthened.
const EASY: usize = 4;

impl Effort {
    pub fn full(goal: f64) -> Self {
        Self { goal, adapts: true, iterations: 100, least_damping: 1e-3 }
    }
}

impl Solver<'_> {
    /// The solution from the first of the starts that leads to one.
    pub fn search(&mut self, starts: &[State], goal: f64) -> Result<Converged, Failure> {
        let (mut at_start, mut later) = (None, None);
        for start in starts {
            let has_choice = starts.len() > 1 || !self.system.problem.is_linear;
            if has_choice && let Err(failure) = unless_interrupted(self.system.linearise(start, true))? {
                at_start = at_start.or(Some(failure));
                continue;
            }
            let failure = match unless_interrupted(self.newton(start, Effort::full(goal)))? {
                Err(failure) if !self.system.problem.is_linear => failure,
                outcome => return outcome,
            };
            let continued = self.continued(start);
            self.system.viscosity = 1.0;
            match continued? {
                Some(state) => return self.newton(&state, Effort::full(goal)),
                None => later = later.or(Some(failure)),
            }
        }
        Err(later.or(at_start).unwrap_or_else(Failure::callback))
    }

    fn continued(&mut self, start: &State) -> Result<Option<State>, Failure> {
        let mut first = None;
        for viscosity in VISCOSITIES {
            first =
                self.with_viscosity(viscosity.ln(), start, Effort { iterations: 25, least_damping: 0.05, ..NEARBY })?;
            if first.is_some() {
                break;
            }
        }
        let Some(Converged { mut state, .. }) = first else { return Ok(None) };
        let (mut level, mut stride) = (self.system.viscosity.ln(), STRIDES.0);
        for _ in 0..MOST_STRIDES {
            let next = (level - stride).max(0.0);
            match self.with_viscosity(next, &state, NEARBY)? {
                Some(found) if next == 0.0 => return Ok(Some(found.state)),
                Some(found) => {
                    stride *= if found.iterations <= EASY { 1.5 } else { 1.0 };
                    (state, level) = (found.state, next);
                }
                None if stride < STRIDES.1 => break,
                None => stride = stride.min(level) / 3.0,
            }
        }
        Ok(None)
    }

    fn with_viscosity(&mut self, logarithm: f64, start: &State, effort: Effort) -> Result<Option<Converged>, Failure> {
        self.system.viscosity = logarithm.exp();
        Ok(unless_interrupted(self.newton(start, effort))?.ok())
    }
}

/// Sets an interruption apart from the failures after which something else can be tried.
pub fn unless_interrupted<T>(outcome: Result<T, Failure>) -> Result<Result<T, Failure>, Failure> {
    match outcome {
        Err(failure) if failure.kind == FailureKind::Interrupted => Err(failure),
        outcome => Ok(outcome),
    }
}
