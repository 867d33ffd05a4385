//! The problem in real numbers: its residuals for a state, and their linearisation.
//!
//! A complex unknown is two real ones, so the equations need not be analytic. All the real parts come first.

use std::rc::Rc;

use super::element::{MOST_STEPS, NODES, largest};
use super::problem::{Formulas, Part, Problem, Reading};
use super::state::{Layout, State};
use super::structure;
use crate::approx::breaks::inner_point;
use crate::numeric::{Complex, Failure, Monitor, real_text};

pub struct System<'a> {
    pub problem: &'a Problem,
    pub formulas: &'a mut dyn Formulas,
    pub monitor: &'a Monitor,
    pub layout: Rc<Layout>,
    /// How many complex unknowns there are. With a gauge, the last is a constant that is added to the equations.
    pub unknowns: usize,
    /// The ends at which a condition on the first unknown is implied.
    pub implied: Vec<usize>,
    /// The factor on the top derivatives, which is 1 but for continuation.
    pub viscosity: f64,
}

/// The derivative of one residual by one derivative of one unknown, at all the nodes.
pub struct Rate {
    pub row: usize,
    pub derivative: (usize, usize),
    pub column: Vec<f64>,
}

#[derive(Default)]
pub struct Terms {
    pub values: Vec<Vec<f64>>,
    pub rates: Vec<Rate>,
}

/// A linear function of a state, as positions and weights.
pub type Functional = Vec<(usize, f64)>;

pub struct Linearisation {
    /// In the order of a state: the equations at the nodes, the gaps at the joints, and last the conditions.
    pub residual: Vec<f64>,
    pub rates: Vec<Rate>,
    pub conditions: Vec<Functional>,
}

impl<'a> System<'a> {
    pub fn new(
        problem: &'a Problem,
        formulas: &'a mut dyn Formulas,
        is_eigenproblem: bool,
        monitor: &'a Monitor,
    ) -> Result<Self, Failure> {
        let mut orders = structure::orders(problem)?;
        if problem.readings.iter().any(|reading| matches!(*reading, Reading::Point { order, .. } if order > MOST_STEPS))
        {
            return Err(Failure::invalid(format!(
                "a condition cannot have a derivative of an order above {MOST_STEPS}"
            )));
        }
        let needed = structure::needed(problem, &orders);
        let has_gauge = !is_eigenproblem && structure::has_gauge(problem, needed);
        orders.extend(has_gauge.then_some(1));
        let (unknowns, layout) = (orders.len(), Layout::new(orders.repeat(1 + usize::from(problem.is_complex))));
        let mut system = Self { problem, formulas, monitor, layout, unknowns, implied: Vec::new(), viscosity: 1.0 };
        if problem.conditions < needed && !problem.interval.is_periodic() && needed - problem.constants.len() == 2 {
            system.implied = system.silent_ends(is_eigenproblem)?;
        }
        match has_gauge || problem.conditions + system.implied.len() == needed {
            true => Ok(system),
            false => Err(structure::wrong_count(problem, needed)),
        }
    }

    /// The row that says that a constant does not change. These follow the equations.
    pub fn row_of_constant(&self, unknown: usize) -> usize {
        let first = unknown / self.unknowns * self.unknowns;
        first + self.problem.signature.len() + (first..unknown).filter(|&other| self.is_constant(other)).count()
    }

    /// How many real numbers stand for a complex one.
    pub fn parts(&self) -> usize {
        1 + usize::from(self.problem.is_complex)
    }

    pub fn is_constant(&self, unknown: usize) -> bool {
        self.is_gauge(unknown) || self.problem.constants.contains(&(unknown % self.unknowns))
    }

    pub fn is_gauge(&self, unknown: usize) -> bool {
        unknown % self.unknowns == self.problem.unknowns()
    }

    /// Without `with_rates` only the residual is filled in.
    pub fn linearise(&mut self, state: &State, with_rates: bool) -> Result<Linearisation, Failure> {
        self.monitor.check()?;
        let Terms { values, rates } = self.equations(state, with_rates)?;
        let mut residual = at_nodes(&values, state);
        for element in 0..state.elements() {
            for (unknown, &top) in self.layout.orders.iter().enumerate() {
                let gap =
                    |order| state.at_end((unknown, order), element, true) - state.at_joint(element + 1, unknown)[order];
                residual.extend((0..top).map(gap));
            }
        }
        let (values, conditions) = self.conditions(state, with_rates)?;
        residual.extend(values);
        Ok(Linearisation { residual, rates, conditions })
    }

    fn equations(&mut self, state: &State, with_rates: bool) -> Result<Terms, Failure> {
        let mut terms = self.terms(Part::Equation, state, with_rates)?;
        let count = self.problem.signature.len();
        let mut add = |row: usize, derivative: (usize, usize), factor: f64| {
            let column = state.column(derivative.0, derivative.1);
            terms.values[row].resize(column.len(), 0.0);
            terms.values[row].iter_mut().zip(&column).for_each(|(value, term)| *value += factor * term);
            terms.rates.push(Rate { row, derivative, column: vec![factor; column.len()] });
        };
        for unknown in (0..self.layout.orders.len()).filter(|&unknown| self.is_constant(unknown)) {
            let first_row = unknown / self.unknowns * self.unknowns;
            add(self.row_of_constant(unknown), (unknown, 1), 1.0);
            if self.is_gauge(unknown) {
                (0..count).for_each(|row| add(first_row + row, (unknown, 0), 1.0 / (1.0 + 0.37 * row as f64)));
            }
        }
        Ok(terms)
    }

    /// There are as many rows as unknowns. Those that the part does not have are empty.
    pub fn terms(&mut self, part: Part, state: &State, with_rates: bool) -> Result<Terms, Failure> {
        let orders = self.formulas.orders(part);
        let inputs: Vec<_> = orders.iter().enumerate().flat_map(|(j, &top)| (0..=top).map(move |k| (j, k))).collect();
        let is_top = |(j, k): (usize, usize)| part == Part::Equation && k > 0 && k >= self.layout.orders[j];
        let factors: Vec<f64> = inputs.iter().map(|&input| if is_top(input) { self.viscosity } else { 1.0 }).collect();
        let (mut nodes, parts, half) = (state.nodes(), self.parts(), self.unknowns);
        if let Part::Integrand(position) = part
            && let Reading::Integral { from, to } = self.problem.readings[position]
        {
            // Outside its range an integrand has no weight, and may have no value.
            nodes.iter_mut().filter(|x| !(from..to).contains(x)).for_each(|x| *x = inner_point(from, to));
        }
        let mut columns: Vec<Vec<Complex>> = vec![nodes.iter().map(|&x| x.into()).collect()];
        for (&(j, k), factor) in inputs.iter().zip(&factors) {
            let mut column: Vec<Complex> =
                state.column(j, k).into_iter().map(|value| (factor * value).into()).collect();
            if parts == 2 {
                column.iter_mut().zip(state.column(j + half, k)).for_each(|(z, value)| z.im = factor * value);
            }
            columns.push(column);
        }
        // Such a node is evaluated at the doubles to both sides, and the results are interpolated.
        let misplaced = if matches!(part, Part::Integrand(_)) { Vec::new() } else { state.misplaced_nodes(&nodes) };
        for &(node, other, _) in &misplaced {
            columns[0].push(other.into());
            columns[1..].iter_mut().for_each(|column| column.push(column[node]));
        }
        let columns: Vec<&[Complex]> = columns.iter().map(Vec::as_slice).collect();
        let mut terms = Terms { values: vec![Vec::new(); parts * half], rates: Vec::new() };
        for along in 0..if with_rates { parts } else { 1 } {
            let mut found = match with_rates {
                true => self.formulas.linearised(part, &columns, along == 1)?,
                false => self.formulas.values(part, &columns)?,
            };
            for column in &mut found {
                for (&(node, _, share), other) in misplaced.iter().zip(column.split_off(nodes.len())) {
                    let change = other - column[node];
                    column[node] += if change.is_finite() { share * change } else { Complex::ZERO };
                }
            }
            let count = found.len() / if with_rates { 1 + inputs.len() } else { 1 };
            for (position, column) in found.iter().enumerate() {
                if let Some(node) = column.iter().position(|z| !self.is_usable(*z)) {
                    return Err(unusable(column[node], &format!("the equation at x = {}", real_text(nodes[node]))));
                }
                for side in 0..parts {
                    let (row, entries) = (position % count + side * half, column.iter().map(|z| [z.re, z.im][side]));
                    match (position / count).checked_sub(1) {
                        None => terms.values[row] = entries.collect(),
                        Some(input) if entries.clone().any(|entry| entry != 0.0) => {
                            let ((j, k), column) =
                                (inputs[input], entries.map(|entry| entry * factors[input]).collect());
                            terms.rates.push(Rate { row, derivative: (j + along * half, k), column });
                        }
                        Some(_) => {}
                    }
                }
            }
        }
        Ok(terms)
    }

    pub fn is_usable(&self, z: Complex) -> bool {
        z.is_finite() && (z.im == 0.0 || self.problem.is_complex)
    }

    /// The largest size of each unknown. The two parts of a complex one share it.
    pub fn sizes(&self, state: &State) -> Vec<f64> {
        let own: Vec<f64> = (0..self.layout.orders.len()).map(|unknown| state.size(unknown, 0)).collect();
        (0..own.len()).map(|unknown| largest(&[own[unknown], own[(unknown + self.unknowns) % own.len()]])).collect()
    }
}

/// Columns over the nodes, arranged as the inner numbers of a state.
pub fn at_nodes(columns: &[Vec<f64>], state: &State) -> Vec<f64> {
    let mut numbers = Vec::with_capacity(state.numbers.len());
    for element in 0..state.elements() {
        columns.iter().for_each(|column| numbers.extend_from_slice(&column[element * NODES..][..NODES]));
    }
    numbers
}

pub fn unusable(value: Complex, what: &str) -> Failure {
    let fault = if value.is_finite() { "not real" } else { "not finite" };
    Failure::no_convergence(format!("{what}, or its derivative by an unknown, is {fault}"))
        .hint("check the formula there, or give a `start` at which it has a value")
}
