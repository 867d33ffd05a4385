//! The evaluator: it walks resolved code, in a frame of slots.

mod expression;
mod frame;
mod function;
mod growth;
mod rounds;
mod shortcut;
mod statement;

pub use frame::Frame;
pub use shortcut::Shortcut;

use super::code::TopStatement;
use super::{Machine, Result, Value};
use crate::syntax::Diagnostic;

/// Why evaluation left a piece of code early.
enum Exit {
    Error(Diagnostic),
    Break,
    Continue,
    /// The frame holds the value.
    Return,
}

type Flow<T> = Result<T, Exit>;

impl From<Diagnostic> for Exit {
    fn from(error: Diagnostic) -> Self {
        Exit::Error(error)
    }
}

impl Machine {
    /// Runs one statement of a file or a cell. If it fails, the frame is as it was before.
    pub(super) fn run_top_statement(&mut self, top: &TopStatement, frame: &mut Frame) -> Result<Value> {
        let saved = frame.save(&top.at_risk);
        let result = self.statement(&top.statement, frame);
        frame.finish(result).inspect_err(|_| frame.restore(saved))
    }
}
