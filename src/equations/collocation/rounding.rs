//! How much the rounding of a problem's terms moves its solution.

use super::element::{NODES, largest};
use super::problem::Problem;
use super::solver::Step;
use super::state::State;
use crate::approx::fun::scramble;

/// Where an unknown is zero it counts as this share of its size. A solution that hangs on exponentially small terms
/// may be flat and wrong there, and must not pass for insensitive.
const FLOOR: f64 = 1e-6;
const STRETCH: f64 = f64::EPSILON / 4.0;

/// The change that a rounding error in each term would make. `sizes` are those of the unknowns.
pub fn response(problem: &Problem, state: &State, step: &Step, sizes: &[f64]) -> State {
    let mut errors = term_sizes(problem, state, step, sizes);
    let (inner, nodes) = (state.layout.inner, state.elements() * state.layout.inner);
    for (k, error) in errors.iter_mut().enumerate() {
        // The errors of constants are the same everywhere, and the rest scatter. Neither has any symmetry.
        let steady = if k < nodes { 0.25 + 0.5 * (k / inner) as f64 / state.elements() as f64 } else { 0.0 };
        *error *= f64::EPSILON * (steady + 0.5 * scramble(1.0 + k as f64));
    }
    // The errors of an element's weights stretch it. They have the sign of the solution, so they add up near resonance.
    for rate in step.linearisation.rates.iter().filter(|rate| rate.derivative.1 > 0) {
        let (unknown, order) = rate.derivative;
        for (k, (rate_here, value)) in rate.column.iter().zip(state.column(unknown, order)).enumerate() {
            errors[k / NODES * inner + rate.row * NODES + k % NODES] += STRETCH * order as f64 * rate_here * value;
        }
    }
    step.factors.correction(&errors)
}

/// For each entry of a residual, the sum of the sizes of its terms.
pub fn term_sizes(problem: &Problem, state: &State, step: &Step, sizes: &[f64]) -> Vec<f64> {
    let (inner, elements, is_initial) = (state.layout.inner, state.elements(), problem.is_initial_value_problem());
    let floor = if state.is_zero() {
        1.0
    } else if is_initial {
        0.0
    } else {
        FLOOR
    };
    let local = |(unknown, size): (usize, &f64)| {
        state.column(unknown, 0).chunks(NODES).map(|values| largest(values) + floor * size).collect()
    };
    let local: Vec<Vec<f64>> = sizes.iter().enumerate().map(local).collect();
    let mut terms = vec![0.0; elements * inner];
    for rate in &step.linearisation.rates {
        let (unknown, order) = rate.derivative;
        let per_length = state.length().powi(-(order as i32));
        for (k, (rate_here, value)) in rate.column.iter().zip(state.column(unknown, order)).enumerate() {
            let size = value.abs() + local[unknown][k / NODES] * per_length;
            terms[k / NODES * inner + rate.row * NODES + k % NODES] += rate_here.abs() * size;
        }
    }
    terms.extend(state.numbers[state.joint_start(1)..].iter().map(|number| number.abs()));
    let joint_derivatives: Vec<_> = state.layout.at_joint().collect();
    let size_of = |&(k, weight): &(usize, f64)| {
        let usual = k.checked_sub(state.joint_start(0)).map_or(0.0, |k| {
            let (unknown, order) = joint_derivatives[k % state.layout.joint];
            local[unknown][(k / state.layout.joint).min(elements - 1)] / state.length().powi(order as i32)
        });
        weight.abs() * state.numbers[k].abs().max(usual)
    };
    terms.extend(step.linearisation.conditions.iter().map(|condition| condition.iter().map(size_of).sum::<f64>()));
    terms
}
