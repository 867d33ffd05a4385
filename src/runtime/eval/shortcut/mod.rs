//! A shortcut for the commonest work of loops: arithmetic and comparisons on plain numbers, with no `Value` on the way.
//!
//! An expression or an innermost loop that has run often is translated into a `Routine` on registers. Where that meets
//! anything but the numbers that it expects, it undoes what it did, and the general evaluator starts afresh.

mod expressions;
mod guard;
mod operation;
mod routine;
mod statements;
mod translator;

use std::cell::{Cell, RefCell};

use super::Frame;
use super::rounds::Rounds;
use crate::numeric::Monitor;
use crate::runtime::Value;
use crate::runtime::code::{Expr, ExprKind, Place, Statement};
use operation::Miss;
use routine::Routine;
use translator::Translator;

pub use routine::Progress;

/// Translation is first tried after this many runs of the general evaluator, and again whenever their count has doubled.
const OFTEN: u32 = 16;

#[derive(Default)]
pub struct Shortcut {
    routine: RefCell<Option<Box<Routine>>>,
    misses: Cell<u32>,
    /// A number was taken for real, and was not. From then on none is.
    is_wary: Cell<bool>,
}

impl Shortcut {
    #[inline(always)]
    fn note(&self, miss: Miss, translate: impl FnOnce(bool) -> Option<Routine>) {
        let misses = self.misses.get().wrapping_add(1);
        self.misses.set(misses);
        self.is_wary.set(self.is_wary.get() || miss == Miss::NotReal);
        if misses >= OFTEN
            && misses.is_power_of_two()
            && let Some(routine) = translate(self.is_wary.get())
        {
            self.routine.replace(Some(Box::new(routine)));
        }
    }

    /// Does as many rounds of a loop as it can, from the one that is next.
    #[inline]
    pub(super) fn repeat(
        &self,
        rounds: &Rounds,
        body: &[Statement],
        next: u64,
        frame: &mut Frame,
        monitor: &Monitor,
    ) -> Progress {
        let progress = match self.routine.borrow_mut().as_mut() {
            Some(routine) => routine.repeat(rounds, next, frame, monitor),
            None => Progress::Before(next, Miss::Unsuited),
        };
        if let Progress::Before(_, miss) = progress {
            self.note(miss, |is_wary| Translator::of_loop(rounds, body, frame, is_wary));
        }
        progress
    }
}

impl Frame {
    /// The value, if the shortcut finds it: a truth, or a plain number.
    #[inline(always)]
    pub(super) fn shortcut(&mut self, expr: &Expr) -> Option<Value> {
        match &expr.kind {
            ExprKind::Constant(value) => value.as_plain().map(Value::Number),
            ExprKind::Variable(variable) => match variable.place {
                Place::Slot(slot) => self.slots[slot].as_ref()?.as_plain().map(Value::Number),
                _ => None,
            },
            _ => self.by_routine(expr),
        }
    }

    #[inline(never)]
    fn by_routine(&mut self, expr: &Expr) -> Option<Value> {
        let found =
            expr.shortcut.routine.borrow_mut().as_mut().map_or(Err(Miss::Unsuited), |routine| routine.evaluate(self));
        found.map_err(|miss| expr.shortcut.note(miss, |is_wary| Translator::of_expression(expr, self, is_wary))).ok()
    }
}
