//! Solving a boundary value problem, and measuring the error of the result.
//!
//! The problem is solved again with every element cut in two. The error is the difference, plus the effect of rounding
//! on the linearised problem. If that effect leaves no digit, the problem is singular.

use std::rc::Rc;

use super::element::{NODES, largest};
use super::graph::Graph;
use super::newton::{Converged, Effort, unresolved};
use super::problem::{Formulas, Problem};
use super::refinement::{halved, value_tail};
use super::rounding;
use super::solver::Solver;
use super::start::TERMS_PER_ELEMENT;
use super::state::State;
use super::symmetry::odd_solution;
use super::system::System;
use super::unbounded::{cut_ends, is_bounded};
use crate::approx::fun::Fun;
use crate::numeric::{Complex, Failure, Monitor, real_text};

const FIRST_ELEMENTS: usize = 4;
/// The mesh aims at this share of the tolerance, but at no less than the second number.
const AIM: (f64, f64) = (0.1, 1e-15);
/// A looser tolerance might let a layer go unseen.
const LOOSEST_GOAL: f64 = 1e-7;
/// If the two meshes disagree, the goal is tightened by this factor, so many times at most.
const TIGHTENING: (f64, usize) = (1e-2, 3);
/// One draw of the rounding errors may be this much smaller than their effect.
const ROUNDING_MARGIN: f64 = 2.0;
/// Past this relative error there is taken to be no digit.
const NO_DIGIT: f64 = 0.02;
/// An element that is this rough, and can be cut no further, holds a singularity that the error cannot be told of.
const SINGULAR: f64 = 1e-5;
/// Beside a singularity that is not resolved, the finer mesh is only a little better, and the error is this many times the change.
const SLOW_CONVERGENCE: f64 = 6.0;
/// A constant that was added to the equations is zero if it is below this share of their terms, or the tolerance.
const GAUGE_SLACK: f64 = 1e-9;

/// For each unknown its graph, and those of its derivatives up to its order.
pub fn solve(
    problem: &Problem,
    formulas: &mut dyn Formulas,
    start: &[Rc<Fun>],
    monitor: &Monitor,
) -> Result<Vec<Vec<Graph>>, Failure> {
    let _task = monitor.begin("solving a boundary value problem");
    match odd_solution(problem, formulas, start, monitor)? {
        Some(family) => Ok(vec![family]),
        None => solve_as_posed(problem, formulas, start, monitor),
    }
}

pub(super) fn solve_as_posed(
    problem: &Problem,
    formulas: &mut dyn Formulas,
    start: &[Rc<Fun>],
    monitor: &Monitor,
) -> Result<Vec<Vec<Graph>>, Failure> {
    let mut solver = Solver::new(System::new(problem, formulas, false, monitor)?);
    let mut goal = (AIM.0 * problem.tol).clamp(AIM.1, LOOSEST_GOAL);
    let start = if problem.is_linear { &[] } else { start };
    let features = |fun: &Rc<Fun>| [&fun.landmarks(TERMS_PER_ELEMENT.recip())[..], fun.interval().points()].concat();
    let points =
        solver.first_mesh(cut_ends(problem, 1.0), &start.iter().flat_map(features).collect::<Vec<_>>(), FIRST_ELEMENTS);
    let starts =
        if start.is_empty() { solver.default_starts(points)? } else { vec![solver.given_start(start, points)?] };
    let (mut coarse, mut cut_error) = (solver.search(&starts, goal)?, 0.0);
    if !is_bounded(problem) {
        (coarse, cut_error) = solver.settled(coarse, goal)?;
    }
    let mut attempt = 0;
    loop {
        let before = coarse.state.on(halved(&coarse.state.points));
        solver.check_regular(&coarse)?;
        let fine = solver.newton(&before, Effort { adapts: false, ..Effort::full(goal) })?;
        let (change, noise) = (fine.state.plus(-1.0, &before), solver.check_regular(&fine)?);
        let is_settled = solver.peak(&change) <= (problem.tol / 2.0).max(10.0 * solver.peak(&noise));
        if is_settled || attempt == TIGHTENING.1 || fine.state.elements() > solver.most_elements() {
            let margin = if solver.check(&fine)? > goal { SLOW_CONVERGENCE } else { 1.0 };
            return solver.graphs(&fine, &change.plus(margin - 1.0, &change), &noise, cut_error);
        }
        (goal, attempt) = ((goal * TIGHTENING.0).max(AIM.1), attempt + 1);
        coarse = solver.newton(&fine.state, Effort::full(goal))?;
    }
}

impl Solver<'_> {
    /// The effect of rounding, unless it leaves no digit.
    fn check_regular(&mut self, Converged { state, last, .. }: &Converged) -> Result<State, Failure> {
        let noise = rounding::response(self.system.problem, state, last, &self.scales);
        if !last.factors.is_singular() && self.peak(&noise).max(self.peak(&last.change)) < NO_DIGIT {
            return Ok(noise);
        }
        let hint = "a solution of the homogeneous problem meets the conditions, or nearly so; change the conditions or a coefficient";
        if !self.system.problem.is_linear {
            let failure = Failure::no_convergence(
                "the solution is not unique, or is too sensitive: the linearised problem is singular",
            );
            return Err(failure.hint("add a condition that fixes its position or its size, or try another `start`"));
        }
        // With no solution, the one that was computed is so large that the data are lost in it.
        let data = self.system.linearise(&State::zero(&state.layout, state.points.clone()), false)?.residual;
        let (nodes, size) = (state.joint_start(0), largest(&self.scales));
        let in_equations = largest(&data[..nodes])
            / largest(&rounding::term_sizes(self.system.problem, state, last, &self.scales)[..nodes]);
        let conditions = data.iter().rev().zip(last.linearisation.conditions.iter().rev());
        let shares =
            conditions.map(|(value, row)| value.abs() / size / row.iter().map(|entry| entry.1.abs()).sum::<f64>());
        let message = match shares.fold(in_equations, f64::max) {
            share if share > 0.0 && share < f64::EPSILON.sqrt() => "the problem is singular, and has no solution",
            _ => "the problem is singular: its solution is not unique, or hangs on terms that are lost in rounding",
        };
        Err(Failure::no_convergence(message).hint(hint))
    }

    /// Refuses a result that solves another problem than the one that was posed. Gives the largest relative tail.
    fn check(&self, Converged { state, last, .. }: &Converged) -> Result<f64, Failure> {
        let (problem, unknowns) = (self.system.problem, 0..self.scales.len());
        let tails =
            |element| unknowns.clone().map(|j| value_tail(state, element, j) / self.scales[j]).fold(0.0, f64::max);
        let tails: Vec<f64> = (0..state.elements()).map(tails).collect();
        if largest(&tails) > SINGULAR {
            return Err(unresolved(state, &tails));
        }
        let gauge = unknowns.clone().filter(|&j| self.system.is_gauge(j)).map(|j| state.size(j, 0)).fold(0.0, f64::max);
        if gauge > 0.0
            && gauge
                > GAUGE_SLACK.max(problem.tol)
                    * largest(
                        &rounding::term_sizes(self.system.problem, state, last, &self.scales)
                            [..state.elements() * NODES * unknowns.len()],
                    )
        {
            let failure =
                Failure::no_convergence("there is no solution: there is one condition too many, and it cannot be met");
            return Err(failure.hint("a spare condition may only fix a constant that the others leave free"));
        }
        // A derivative above an unknown's order is taken within each element, which is wrong if a lower one jumps.
        for &(unknown, highest) in last.linearisation.rates.iter().map(|rate| &rate.derivative) {
            for order in state.layout.orders[unknown]..highest {
                let allowed =
                    SINGULAR * state.size(unknown, order).max(self.scales[unknown] / state.length().powi(order as i32));
                let jump = |&joint: &usize| {
                    state.at_end((unknown, order), joint, false) - state.at_end((unknown, order), joint - 1, true)
                };
                let mut breaks =
                    (1..state.elements()).filter(|&joint| problem.interval.points().contains(&state.points[joint]));
                if let Some(joint) = breaks.find(|joint| jump(joint).abs() > allowed) {
                    let failure = Failure::invalid(format!(
                        "the equations differentiate a jump at x = {}",
                        real_text(state.points[joint])
                    ));
                    return Err(failure.hint("write them as a system in the quantities that are continuous there"));
                }
            }
        }
        Ok(largest(&tails))
    }

    fn graphs(
        &self,
        fine: &Converged,
        change: &State,
        noise: &State,
        cut_error: f64,
    ) -> Result<Vec<Vec<Graph>>, Failure> {
        let (state, half) = (&fine.state, self.system.unknowns);
        let mut all = Vec::new();
        for unknown in 0..self.system.problem.unknowns() {
            let parts: Vec<(&State, usize)> =
                (0..self.system.parts()).map(|side| (state, unknown + side * half)).collect();
            let error = |order: usize| {
                let of_part = |&(_, j): &(&State, usize)| {
                    let cut = cut_error * if order == 0 { self.scales[j] } else { state.size(j, order) };
                    change.size(j, order)
                        + ROUNDING_MARGIN * noise.size(j, order)
                        + fine.last.change.size(j, order)
                        + cut
                };
                parts.iter().map(of_part).sum::<f64>()
            };
            let errors: Vec<f64> = (0..=state.layout.orders[unknown]).map(error).collect();
            let slopes: Vec<[f64; 2]> = parts.iter().map(|&(_, j)| self.far_slopes(state, j)).collect();
            let slopes =
                [0, 1].map(|end| Complex::new(slopes[0][end], slopes.get(1).map_or(0.0, |slopes| slopes[end])));
            let mut family = Graph::family(&parts, slopes, &errors);
            if family[0].size <= 4.0 * errors[0] && errors[0] < NO_DIGIT * self.scales[unknown] {
                family.truncate(1);
                family[0].vanish();
                family[0].error *= f64::from(!state.is_zero());
            } else if errors[0] > NO_DIGIT * family[0].size {
                return Err(Failure::no_convergence("the solution has no correct digit: it changes with the mesh")
                    .hint("the problem is singular or nearly so; check its conditions, and any coefficient that is infinite or zero"));
            }
            all.push(family);
        }
        Ok(all)
    }
}
