//! Values that are built once, at first use.

use std::cell::RefCell;
use std::rc::Rc;

use super::release::release;
use super::{Machine, Result};
use crate::syntax::{Diagnostic, Span};

/// A failure keeps only its innermost calls, since a recursion through lazy values copies it at every level.
const MOST_CALLS_KEPT: usize = 32;

type Recipe<T> = Rc<dyn Fn(&mut Machine) -> Result<T>>;

/// A lazy value of any type, as an operand of another.
pub trait Force {
    fn is_pending(&self) -> bool;

    /// The lazy values that the recipe will use.
    fn operands(&self) -> Vec<Rc<dyn Force>>;

    /// Runs the recipe, and keeps its result or its failure.
    fn run_recipe(&self, machine: &mut Machine) -> Result<()>;
}

pub struct Lazy<T: 'static> {
    defined_at: Span,
    state: RefCell<State<T>>,
}

enum State<T> {
    Pending { operands: Vec<Rc<dyn Force>>, recipe: Recipe<T> },
    Built(Rc<T>),
    Failed(Diagnostic),
    Dropped,
}

impl<T> Lazy<T> {
    /// `operands` are built before the recipe runs, without recursion, so chains may be of any length.
    /// Once the value is built it lets go of both.
    pub fn new(
        defined_at: Span,
        operands: Vec<Rc<dyn Force>>,
        recipe: impl Fn(&mut Machine) -> Result<T> + 'static,
    ) -> Rc<Self> {
        Rc::new(Self { defined_at, state: RefCell::new(State::Pending { operands, recipe: Rc::new(recipe) }) })
    }

    /// A value that needs no building.
    pub fn ready(defined_at: Span, value: T) -> Rc<Self> {
        Rc::new(Self { defined_at, state: RefCell::new(State::Built(Rc::new(value))) })
    }

    pub fn defined_at(&self) -> Span {
        self.defined_at
    }

    /// The value, if it is built already.
    pub fn get(&self) -> Option<Rc<T>> {
        match &*self.state.borrow() {
            State::Built(value) => Some(value.clone()),
            _ => None,
        }
    }

    /// The value, built now if need be. A failure points at both the definition and this use.
    pub fn force(&self, machine: &mut Machine, used_at: Span) -> Result<Rc<T>> {
        let built = match self.is_pending() {
            true => build_operands(self.operands(), machine).and_then(|()| self.run_recipe(machine)),
            false => Ok(()),
        };
        let error = match (&*self.state.borrow(), built) {
            (State::Built(value), _) => return Ok(value.clone()),
            (State::Failed(error), _) => error.clone(),
            (_, built) => built.err().unwrap_or_else(|| Diagnostic::new("this value could not be built")),
        };
        let pointed_at = error.span == Some(used_at) || error.related.iter().any(|(span, _)| *span == used_at);
        Err(if pointed_at || used_at == self.defined_at { error } else { error.related(used_at, "needed here") })
    }
}

/// Builds every pending value that `operands` lead to, deepest first. Failures stay in their cells for later.
fn build_operands(mut stack: Vec<Rc<dyn Force>>, machine: &mut Machine) -> Result<()> {
    while let Some(cell) = stack.last() {
        let waiting: Vec<_> = cell.operands().into_iter().filter(|operand| operand.is_pending()).collect();
        if waiting.is_empty() {
            machine.monitor().check()?;
            cell.run_recipe(machine)?;
            stack.pop();
        } else {
            stack.extend(waiting);
        }
    }
    Ok(())
}

impl<T> Force for Lazy<T> {
    fn is_pending(&self) -> bool {
        matches!(*self.state.borrow(), State::Pending { .. })
    }

    fn operands(&self) -> Vec<Rc<dyn Force>> {
        match &*self.state.borrow() {
            State::Pending { operands, .. } => operands.clone(),
            _ => Vec::new(),
        }
    }

    fn run_recipe(&self, machine: &mut Machine) -> Result<()> {
        let recipe = match &*self.state.borrow() {
            State::Pending { recipe, .. } => recipe.clone(),
            _ => return Ok(()),
        };
        machine.check_stack()?;
        let state = match recipe(machine) {
            Ok(value) => State::Built(Rc::new(value)),
            Err(error) if error.interrupted => return Err(error),
            Err(mut error) => {
                error.trace.truncate(MOST_CALLS_KEPT);
                State::Failed(error.at(self.defined_at))
            }
        };
        // What was made while the user stopped it may be wrong, and must not be kept.
        machine.monitor().check()?;
        release(self.state.replace(state));
        Ok(())
    }
}

impl<T> Drop for Lazy<T> {
    fn drop(&mut self) {
        release(self.state.replace(State::Dropped));
    }
}
