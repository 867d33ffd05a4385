//! The numbers that stand for the unknowns of a differential equation, and that alone can take a prime.
//!
//! `u` is an ordinary number, so it passes through every function and comparison, and compiles. It is known by its
//! identity, and `u'` is the next number in its row. Any other number is differentiated as a nest of dual numbers.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::number::{Direction, Scalar, Tracked};
use super::{Machine, Result, Value};
use crate::syntax::{Diagnostic, Span};

/// What becomes of a prime on an expression, as in `(k(x)*u')'`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Expansion {
    /// It is worked out by the chain rule. Past so many primes in a nest the result is NaN.
    ChainRule(usize),
    /// The expression is an unknown of its own. These take the rows from this one on, in the order of their use.
    Unknowns(usize),
}

pub struct Jets {
    expansion: Expansion,
    /// The oldest first.
    directions: Vec<Rc<Direction>>,
    /// Each unknown and its derivatives.
    rows: Vec<Vec<Scalar>>,
    highest: Vec<Cell<usize>>,
    expressions: RefCell<Vec<Scalar>>,
}

impl Jets {
    pub fn new(rows: &[&[Scalar]], expansion: Expansion) -> Rc<Self> {
        let depth = if let Expansion::ChainRule(depth) = expansion { depth } else { 0 };
        let directions: Vec<_> = (0..depth).map(|_| Direction::new()).collect();
        let row = |row: &&[Scalar]| (0..row.len()).map(|k| with_identity(nest(&row[k..], &directions))).collect();
        let (highest, rows) = (vec![Cell::new(0); rows.len()], rows.iter().map(row).collect());
        Rc::new(Self { expansion, directions, rows, highest, expressions: RefCell::default() })
    }

    /// The independent variable.
    pub fn variable(&self, x: &Scalar) -> Scalar {
        self.directions.iter().fold(x.clone(), |x, direction| direction.seed(x))
    }

    pub fn unknown(&self, index: usize) -> Scalar {
        self.rows[index][0].clone()
    }

    /// Calls a function in which the unknowns may take primes.
    pub fn call(
        self: &Rc<Self>,
        function: &Value,
        values: Vec<Value>,
        machine: &mut Machine,
        span: Span,
    ) -> Result<Value> {
        let outer = machine.jets.replace(self.clone());
        let result = machine.call(function, values, span);
        machine.jets = outer;
        match self.directions.iter().any(|direction| direction.is_lost()) {
            true => result.and(Err(cannot_expand().at(span))),
            false => result,
        }
    }

    /// The value of a result, without its derivatives by the variable.
    pub fn value_of(&self, result: &Scalar) -> Scalar {
        value_along(result, &self.directions)
    }

    /// The highest derivative of each unknown that was named.
    pub fn highest(&self) -> Vec<usize> {
        self.highest.iter().map(Cell::get).collect()
    }

    /// The expressions that were given a prime.
    pub fn expressions(&self) -> Vec<Scalar> {
        self.expressions.borrow().clone()
    }

    pub(super) fn prime(&self, number: &Scalar) -> Result<Scalar> {
        let is_it =
            |known: &Scalar| matches!((known, number), (Scalar::Tracked(a), Scalar::Tracked(b)) if Rc::ptr_eq(a, b));
        let place = self.rows.iter().enumerate().find_map(|(row, known)| Some((row, known.iter().position(is_it)?)));
        if let Some((row, order)) = place {
            return self.derivative(row, order + 1);
        }
        self.expressions.borrow_mut().push(number.clone());
        match self.expansion {
            Expansion::Unknowns(first) => self.derivative(first + self.expressions.borrow().len() - 1, 1),
            Expansion::ChainRule(_) => {
                let (mut rest, mut derivatives) = (number.clone(), Vec::new());
                for (inner, direction) in self.directions.iter().enumerate().rev() {
                    if rest.as_dual().is_some_and(|dual| dual.direction.is_newer_than(direction)) {
                        return Err(cannot_expand());
                    }
                    rest = direction.part_of(&rest).map_or(0.0.into(), |dual| dual.rate.clone());
                    derivatives.push(value_along(&rest, &self.directions[..inner]));
                }
                Ok(nest(&derivatives, &self.directions))
            }
        }
    }

    fn derivative(&self, row: usize, order: usize) -> Result<Scalar> {
        let derivative = self.rows.get(row).and_then(|row| row.get(order)).ok_or_else(|| {
            Diagnostic::new(format!("the equation cannot have a derivative of order {order} here"))
                .hint("take the same derivatives at every point, and write a very high order as a system")
        })?;
        self.highest[row].set(self.highest[row].get().max(order));
        Ok(derivative.clone())
    }
}

impl Machine {
    /// Whether a differential equation is being evaluated, so that numbers have derivatives.
    pub fn is_in_equation(&self) -> bool {
        self.jets.is_some()
    }
}

/// The number that has these derivatives of orders 0, 1, …, and NaN for the rest.
fn nest(derivatives: &[Scalar], directions: &[Rc<Direction>]) -> Scalar {
    match (derivatives, directions) {
        ([], _) => nest(&vec![f64::NAN.into(); directions.len() + 1], directions),
        ([value, ..], []) => value.clone(),
        (_, [inner @ .., newest]) => newest.moving(nest(derivatives, inner), nest(&derivatives[1..], inner)),
    }
}

fn value_along(number: &Scalar, directions: &[Rc<Direction>]) -> Scalar {
    let strip = |number: Scalar, direction: &Rc<Direction>| {
        direction.part_of(&number).map(|dual| dual.value.clone()).unwrap_or(number)
    };
    directions.iter().rev().fold(number.clone(), strip)
}

fn with_identity(number: Scalar) -> Scalar {
    match number {
        Scalar::Plain(_) => Scalar::Tracked(Rc::new(Tracked::Near(number.peek_near()))),
        tracked => tracked,
    }
}

fn cannot_expand() -> Diagnostic {
    Diagnostic::new("an expression in this equation cannot be differentiated")
        .hint("multiply it out, so that only the unknowns have primes")
}
