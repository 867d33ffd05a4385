//! Conditions that go without saying.
//!
//! Where a single equation is singular at an end, one of its solutions is unbounded there, and the other is meant. An
//! eigenfunction on an infinite interval decays.

use std::rc::Rc;

use super::continuation::unless_interrupted;
use super::element::{NODES, rule};
use super::problem::{Part, Reading};
use super::state::State;
use super::stiffness::Stiffness;
use super::system::{Functional, System};
use super::unbounded::cut_ends;
use crate::numeric::Failure;

/// The share of the interval over which an end is examined.
const SLIVER: f64 = 1e-7;
/// At a singular end the exponents grow like the inverse distance, which is nearly 200 times less at the first node
/// than at the last.
const SINGULAR_GROWTH: f64 = 100.0;

impl System<'_> {
    /// The ends, 0 for the left and 1 for the right, at which no condition is given and one is implied.
    pub fn silent_ends(&mut self, is_eigenproblem: bool) -> Result<Vec<usize>, Failure> {
        let (problem, mut found) = (self.problem, Vec::new());
        let (a, b) = cut_ends(problem, 1.0);
        for (side, end) in [problem.interval.start(), problem.interval.end()].into_iter().enumerate() {
            let is_read =
                problem.readings.iter().any(|reading| matches!(*reading, Reading::Point { x, .. } if x == end));
            let sliver: Rc<[f64]> = [[a, a + SLIVER * (b - a)], [b - SLIVER * (b - a), b]][side].into();
            if !is_read && if end.is_finite() { self.is_singular(sliver, side)? } else { is_eigenproblem } {
                found.push(side);
            }
        }
        Ok(found)
    }

    fn is_singular(&mut self, sliver: Rc<[f64]>, side: usize) -> Result<bool, Failure> {
        let one = State::of(&self.layout, sliver, |_, order, x| vec![f64::from(order == 0); x.len()]);
        let Ok(mut terms) = unless_interrupted(self.terms(Part::Equation, &one, true))? else { return Ok(false) };
        for unknown in (0..self.layout.orders.len()).filter(|&unknown| self.is_constant(unknown)) {
            terms.rates.push(super::system::Rate {
                row: self.row_of_constant(unknown),
                derivative: (unknown, 1),
                column: vec![1.0; NODES],
            });
        }
        let speeds = [0, NODES - 1].map(|node| Stiffness::at(node, one.width(0), &self.layout, &terms.rates).fastest());
        Ok(speeds[side] > SINGULAR_GROWTH * speeds[1 - side])
    }

    /// The implied conditions, and those that join the ends of a period.
    pub fn unwritten_conditions(&self, state: &State) -> Vec<Functional> {
        let at_ends = (0..self.parts()).flat_map(|part| {
            self.implied.iter().map(move |&side| self.implied_condition(state, part * self.unknowns, side))
        });
        let periodic = (0..self.layout.orders.len())
            .filter(|&unknown| self.problem.interval.is_periodic() && !self.is_constant(unknown));
        let joined = periodic.flat_map(|unknown| (self.layout.offsets[unknown]..).take(self.layout.orders[unknown]));
        at_ends
            .chain(
                joined.map(|k| vec![(state.joint_start(0) + k, 1.0), (state.joint_start(state.elements()) + k, -1.0)]),
            )
            .collect()
    }

    /// At an infinite end the value. At a singular one the last term of the polynomial, which only a smooth solution lacks.
    fn implied_condition(&self, state: &State, unknown: usize, side: usize) -> Functional {
        match [self.problem.interval.start(), self.problem.interval.end()][side].is_finite() {
            true => (side * (state.elements() - 1) * self.layout.inner + unknown * NODES..)
                .zip(rule().barycentric.iter().copied())
                .collect(),
            false => vec![(state.joint_start(side * state.elements()) + self.layout.offsets[unknown], 1.0)],
        }
    }
}
