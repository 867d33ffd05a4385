//! Running loops.

use std::rc::Rc;

use super::shortcut::{Progress, Shortcut};
use super::statement::{bind, unbind};
use super::{Exit, Flow, Frame};
use crate::runtime::code::{Expr, ExprKind, Loop, Pattern, Statement};
use crate::runtime::range::Range;
use crate::runtime::value::List;
use crate::runtime::{At, Machine, Value};
use crate::syntax::{Diagnostic, Span};

/// What a loop goes through. A range is never made into a list.
pub enum Rounds<'a> {
    Range(&'a Pattern, Range),
    List(&'a Pattern, Rc<List>),
    While(&'a Expr),
}

impl Rounds<'_> {
    /// The most that there can be.
    #[inline]
    pub fn count(&self) -> u64 {
        match self {
            Rounds::Range(_, range) => range.count as u64,
            Rounds::List(_, list) => list.len() as u64,
            Rounds::While(_) => u64::MAX,
        }
    }

    pub fn finish(self, frame: &mut Frame) {
        if let Rounds::Range(pattern, _) | Rounds::List(pattern, _) = self {
            unbind(pattern, frame);
        }
    }
}

impl Machine {
    pub(super) fn rounds<'a>(&mut self, header: &'a Loop, frame: &mut Frame) -> Flow<Rounds<'a>> {
        let span = header.items.span;
        if let ExprKind::Range(bounds) = &header.items.kind {
            return Ok(Rounds::Range(&header.pattern, self.range(bounds, frame, span)?));
        }
        match self.eval(&header.items, frame)? {
            Value::List(list) => Ok(Rounds::List(&header.pattern, list)),
            other => Err(not_a_list(&other).at(span).into()),
        }
    }

    /// Binds the item of a round or tests the condition, and gives whether the round takes place.
    #[inline]
    pub(super) fn begin_round(&mut self, rounds: &Rounds, round: u64, frame: &mut Frame, span: Span) -> Flow<bool> {
        self.monitor().check().at(span)?;
        match rounds {
            Rounds::Range(pattern, range) => bind(pattern, range.entry(round).into(), frame, span)?,
            Rounds::List(pattern, list) => bind(pattern, list[round as usize].clone(), frame, span)?,
            Rounds::While(condition) => return self.condition(condition, frame),
        }
        Ok(true)
    }

    #[inline(never)]
    pub(super) fn repeat(
        &mut self,
        rounds: Rounds,
        body: &[Statement],
        shortcut: &Shortcut,
        frame: &mut Frame,
        span: Span,
    ) -> Flow<()> {
        let (mut round, count) = (0, rounds.count());
        while round < count && self.begin_round(&rounds, round, frame, span)? {
            match self.block(body, frame) {
                Ok(_) | Err(Exit::Continue) => round += 1,
                Err(Exit::Break) => break,
                Err(exit) => return Err(exit),
            }
            // The shortcut comes second, since it needs the loop's variables to have values.
            if round < count {
                match shortcut.repeat(&rounds, body, round, frame, self.monitor()) {
                    Progress::Finished => break,
                    Progress::Before(next, _) => round = next,
                }
            }
        }
        rounds.finish(frame);
        Ok(())
    }
}

fn not_a_list(value: &Value) -> Diagnostic {
    Diagnostic::new(format!("`for` needs a list, but this is {}", value.describe()))
        .hint("to count write `for k in 1:n`")
}
