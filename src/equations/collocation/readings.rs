//! The conditions on a state: their values, and their gradients as functionals.

use super::element::{LEFT, NODES, RIGHT};
use super::problem::{Formulas, Part, Reading};
use super::state::State;
use super::system::{Functional, Rate, System, unusable};
use crate::numeric::kernels::dot;
use crate::numeric::{Complex, Failure};

impl System<'_> {
    /// The values of the conditions, and their gradients if asked for.
    pub fn conditions(&mut self, state: &State, with_rates: bool) -> Result<(Vec<f64>, Vec<Functional>), Failure> {
        let parts = self.parts();
        let (mut readings, mut functionals) = (Vec::new(), Vec::new());
        for (position, reading) in self.problem.readings.iter().enumerate() {
            let mut value = [0.0; 2];
            match *reading {
                Reading::Point { unknown, order, x } => {
                    for (side, value) in value.iter_mut().enumerate().take(parts) {
                        functionals.push(at_point(state, (unknown + side * self.unknowns, order), x));
                        *value = apply(&functionals[functionals.len() - 1], state);
                    }
                }
                Reading::Integral { from, to } => {
                    let terms = self.terms(Part::Integrand(position), state, with_rates)?;
                    let mut weights = state.node_weights();
                    let is_outside = |k: usize| !(from..to).contains(&state.points[k / NODES]);
                    weights
                        .iter_mut()
                        .enumerate()
                        .filter(|(k, _)| is_outside(*k))
                        .for_each(|(_, weight)| *weight = 0.0);
                    for (side, value) in value.iter_mut().enumerate().take(parts) {
                        let row = side * self.unknowns;
                        *value = dot(&terms.values[row], &weights);
                        functionals.push(integral(state, terms.rates.iter().filter(|rate| rate.row == row), &weights));
                    }
                }
            }
            readings.push(Complex::new(value[0], value[1]));
        }
        let mut values =
            self.in_parts(self.problem.conditions, |formulas| Ok(vec![formulas.conditions(&readings)?]))?.remove(0);
        let mut gradients = vec![Functional::new(); values.len()];
        for along in (0..parts).filter(|_| with_rates) {
            let rates =
                self.in_parts(self.problem.conditions, |formulas| formulas.condition_rates(&readings, along == 1))?;
            for (reading, rates) in rates.iter().enumerate() {
                for (gradient, &rate) in gradients.iter_mut().zip(rates).filter(|(_, rate)| **rate != 0.0) {
                    gradient.extend(functionals[reading * parts + along].iter().map(|&(k, weight)| (k, rate * weight)));
                }
            }
        }
        for condition in self.unwritten_conditions(state) {
            values.push(apply(&condition, state));
            gradients.push(condition);
        }
        Ok((values, gradients))
    }

    fn in_parts(
        &mut self,
        count: usize,
        lists: impl FnOnce(&mut dyn Formulas) -> Result<Vec<Vec<Complex>>, Failure>,
    ) -> Result<Vec<Vec<f64>>, Failure> {
        let lists = lists(self.formulas)?;
        if let Some(&z) = lists.iter().flatten().find(|&&z| !self.is_usable(z)) {
            return Err(unusable(z, "a condition"));
        }
        let split = |list: &Vec<Complex>| {
            list.iter().map(|z| z.re).chain(list.iter().map(|z| z.im)).take(count * self.parts()).collect()
        };
        Ok(lists.iter().map(split).collect())
    }
}

pub fn apply(functional: &Functional, state: &State) -> f64 {
    functional.iter().map(|&(position, weight)| weight * state.numbers[position]).sum()
}

/// A derivative at the joint that is nearest to x from the right. An infinite x stands for the end of the mesh.
fn at_point(state: &State, (unknown, order): (usize, usize), x: f64) -> Functional {
    let (layout, joint) = (&state.layout, state.points.partition_point(|&point| point < x).min(state.elements()));
    if order < layout.orders[unknown] {
        return vec![(state.joint_start(joint) + layout.offsets[unknown] + order, 1.0)];
    }
    let (element, place) = if joint == state.elements() { (joint - 1, RIGHT) } else { (joint, LEFT) };
    let mut row = vec![0.0; layout.inner + layout.joint];
    layout.add_weights((unknown, order), place, state.width(element), &[1.0], &mut row);
    placed(row, element, state).collect()
}

fn integral<'r>(state: &State, rates: impl Iterator<Item = &'r Rate> + Clone, weights: &[f64]) -> Functional {
    let of_element = |element: usize| {
        let mut row = vec![0.0; state.layout.inner + state.layout.joint];
        for (rate, node) in rates.clone().flat_map(|rate| (0..NODES).map(move |node| (rate, node))) {
            let factor = rate.column[element * NODES + node] * weights[element * NODES + node];
            state.layout.add_weights(rate.derivative, node, state.width(element), &[factor], &mut row);
        }
        placed(row, element, state)
    };
    (0..state.elements()).flat_map(of_element).collect()
}

/// The entries of a row over an element and its left joint, with their positions in the state.
fn placed(row: Vec<f64>, element: usize, state: &State) -> impl Iterator<Item = (usize, f64)> {
    let inner = state.layout.inner;
    (element * inner..(element + 1) * inner).chain(state.joint_start(element)..).zip(row).filter(|entry| entry.1 != 0.0)
}
