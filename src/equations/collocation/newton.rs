//! Newton's method on functions: each step is resolved on a mesh of its own before it is judged.
//!
//! The damping follows the natural monotonicity test of Deuflhard ("Newton methods for nonlinear problems", 2004),
//! which measures residuals by the corrections that they call for, and so does not depend on how an equation is scaled.

use super::element::{NODES, largest};
use super::refinement::{coarsened, least_width, refined, roughness};
use super::rounding;
use super::solver::{Solver, Step};
use super::state::State;
use crate::approx::fun::simplest_between;
use crate::numeric::{Failure, FailureKind, real_text};

/// A step far from the solution is resolved to this, and may have this share of the most elements.
pub const ROUGH_GOAL: f64 = 1e-6;
const ROUGH_SHARE: usize = 16;
/// A correction below this that no longer shrinks is rounding.
const ROUNDING_LIMIT: f64 = 1e-6;
/// Roughness below this, or near the effect of rounding, is noise if it has not halved while the mesh grew by this factor.
const NOISE: (f64, usize) = (1e-7, 4);
/// So is roughness that is both, once the meshes since then add up to so many elements, however slowly they grew.
const MOST_TOIL: usize = 10_000;
/// After growth by this factor, roughness that comes from an element which cannot be cut is there to stay.
const FUTILE: usize = 16;
/// After so many steps that were damped below this, another way is likely quicker.
const CRAWL: (usize, f64) = (15, 0.2);
/// Iterates that have shrunk by this factor may be on their way to zero.
const VANISHED: f64 = 1e-8;

#[derive(Clone, Copy)]
pub struct Effort {
    /// The relative error to reach.
    pub goal: f64,
    pub adapts: bool,
    pub iterations: usize,
    pub least_damping: f64,
}

pub struct Converged {
    pub state: State,
    /// The last step. Its change is the last correction, which was made.
    pub last: Step,
    pub iterations: usize,
}

impl Solver<'_> {
    pub fn newton(&mut self, start: &State, effort: Effort) -> Result<Converged, Failure> {
        let (mut state, mut damping, is_linear) = (start.clone(), 1.0, self.system.problem.is_linear);
        let (first_size, mut crawled) = (largest(&self.system.sizes(start)), 0);
        for iterations in 1..=effort.iterations {
            let (step, goal) = self.resolved_step(&mut state, effort)?;
            let (size, length) = (self.distance(&step.change), if is_linear { 0.0 } else { self.norm(&step.change) });
            damping = if is_linear { 1.0 } else { f64::min(1.0, 4.0 * damping) };
            let (trial, correction) = loop {
                let trial = state.plus(damping, &step.change);
                let mut next = damping / 4.0;
                match self.system.linearise(&trial, false) {
                    Ok(found) => {
                        let correction = step.factors.correction(&found.residual);
                        if is_linear
                            || size < ROUNDING_LIMIT
                            || self.norm(&correction) <= (1.0 - damping / 4.0) * length
                        {
                            break (trial, correction);
                        }
                        let bend = 2.0 * self.norm(&correction.plus(damping - 1.0, &step.change)) / (damping * damping);
                        next = (length / bend).max(damping / 10.0).min(damping / 2.0);
                    }
                    Err(failure) if is_linear || failure.kind == FailureKind::Interrupted => return Err(failure),
                    Err(_) => {}
                }
                damping = Some(next).filter(|&next| next >= effort.least_damping).ok_or_else(diverged)?;
            };
            let left = self.distance(&correction);
            let has_stalled =
                (is_linear || size < ROUNDING_LIMIT) && (left > size / 4.0 || iterations > 2 && left < 1e3 * goal);
            if damping == 1.0 && goal <= effort.goal && (left <= effort.goal || has_stalled) {
                return Ok(Converged {
                    state: trial.plus(1.0, &correction),
                    last: Step { change: correction, ..step },
                    iterations,
                });
            }
            (state, crawled) = (trial, crawled + usize::from(damping < CRAWL.1));
            if crawled > CRAWL.0 {
                break;
            }
            if largest(&self.system.sizes(&state)) < VANISHED * first_size && self.is_solved_by_zero(&state) {
                state.numbers.fill(0.0);
            }
            if effort.adapts && goal >= ROUGH_GOAL {
                let roughness = roughness(&state, &self.scales, self.system.problem.interval.points());
                state = state.on(coarsened(&state, &roughness, goal, &self.fixed));
            }
        }
        Err(diverged())
    }

    /// Refines the mesh of the state until the full step from it is resolved. Also gives the goal of that.
    fn resolved_step(&mut self, state: &mut State, effort: Effort) -> Result<(Step, f64), Failure> {
        let (breaks, mut best) = (self.system.problem.interval.points(), (f64::INFINITY, 0));
        let mut toil = 0;
        loop {
            let step = self.step(state)?;
            let trial = state.plus(1.0, &step.change);
            self.rescale(state, &trial, &step);
            let is_final = self.system.problem.is_linear || !effort.adapts;
            let goal =
                if is_final { 0.0 } else { self.distance(&step.change).powi(4).min(ROUGH_GOAL) }.max(effort.goal);
            let roughness =
                if effort.adapts { roughness(&trial, &self.scales, breaks) } else { return Ok((step, goal)) };
            if largest(&roughness) < best.0 / 2.0 {
                (best, toil) = ((largest(&roughness), state.elements()), 0);
            }
            toil += state.elements();
            let growth = state.elements() / best.1.max(NODES);
            let is_stuck = |(element, &own): (usize, &f64)| {
                own > goal && state.width(element) < 4.0 * least_width(state, state.points[element])
            };
            let noise = || self.distance(&rounding::response(self.system.problem, &trial, &step, &self.scales));
            let worst = largest(&roughness);
            let is_futile = growth >= NOISE.1 && worst >= NOISE.0 && worst < 10.0 * noise().min(NOISE.0.sqrt())
                || toil > MOST_TOIL && worst < NOISE.0.min(10.0 * noise())
                || growth >= FUTILE && roughness.iter().enumerate().any(is_stuck);
            if is_futile && self.system.problem.is_linear {
                self.lasting_roughness = worst;
            }
            let is_noise = is_futile || worst < 10.0 * self.lasting_roughness || growth >= NOISE.1 && worst < NOISE.0;
            let finer = refined(&trial, &step.linearisation.rates, &roughness, goal, breaks).filter(|_| !is_noise);
            let Some(points) = finer else { return Ok((step, goal)) };
            if points.len() > self.most_elements() / if goal < ROUGH_GOAL || is_final { 1 } else { ROUGH_SHARE } {
                return if largest(&roughness) < ROUGH_GOAL {
                    Ok((step, goal))
                } else {
                    Err(unresolved(state, &roughness))
                };
            }
            *state = state.on(points);
        }
    }

    fn is_solved_by_zero(&mut self, state: &State) -> bool {
        let zero = State::zero(&state.layout, state.points.clone());
        self.system.linearise(&zero, false).is_ok_and(|found| largest(&found.residual) == 0.0)
    }
}

pub fn diverged() -> Failure {
    Failure::no_convergence("no solution was found: Newton's method does not converge")
        .hint("there may be none; otherwise give a `start` that is nearer to it, and if a thin front may sit anywhere, pin it by solving on one side")
}

pub fn unresolved(state: &State, roughness: &[f64]) -> Failure {
    let is_bad = |&value: &f64| value >= largest(roughness) / 100.0;
    let (first, last) = (roughness.iter().position(is_bad), roughness.iter().rposition(is_bad));
    let (left, right) =
        (state.points[first.unwrap_or(0)], state.points[last.map_or(state.elements(), |last| last + 1)]);
    let slack = (right - left) / 50.0;
    let [from, to] = [left, right].map(|x| real_text(simplest_between(x - slack, x + slack)));
    Failure::no_convergence(format!("the solution cannot be resolved between x = {from} and x = {to}"))
        .hint("it oscillates too often there, or is singular; check the equation and its conditions")
}
