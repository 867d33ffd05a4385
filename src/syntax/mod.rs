//! Text to a tree with spans.

pub mod ast;

mod context;
mod diagnostic;
mod explain;
mod habits;
mod lexer;
mod operands;
mod operators;
mod reinterpret;
mod span;
mod statements;
#[cfg(test)]
mod tests;
mod token;
mod traps;

use chumsky::Parser;
use chumsky::extra::SimpleState;

pub use diagnostic::Diagnostic;
pub use lexer::scan;
pub use span::{Source, SourceId, Span};
pub use token::{Bracket, Keyword, Kind, Token, continues_name};

type Poll = fn() -> Result<(), Diagnostic>;

/// Parses a whole file or cell, or gives its first error. The deepest nesting allowed needs tens of megabytes of stack.
pub fn parse(text: &str, source: SourceId) -> Result<Vec<ast::Statement>, Diagnostic> {
    parse_polling(text, source, || Ok(()))
}

/// As [`parse`], and gives up with the error of `poll`, which is asked at each expression.
pub fn parse_polling(text: &str, source: SourceId, poll: Poll) -> Result<Vec<ast::Statement>, Diagnostic> {
    read(text, source, poll).0
}

/// Whether the text is right so far but needs more lines, as after `f(1,` or `for k in 1:3`.
pub fn is_unfinished(text: &str) -> bool {
    read(text, SourceId(0), || Ok(())).1
}

pub fn keywords() -> impl Iterator<Item = &'static str> {
    token::KEYWORDS.iter().map(|&(word, _)| word)
}

/// The tree or the first error, and whether the text is unfinished.
fn read(text: &str, source: SourceId, poll: Poll) -> (Result<ast::Block, Diagnostic>, bool) {
    if u32::try_from(text.len()).is_err() {
        return (Err(Diagnostic::new("this script is too large: the limit is 4 GB")), false);
    }
    let lexed = lexer::lex(text, source);
    let mut state = SimpleState(context::Context::new(text, &lexed, poll));
    let tree = statements::program().parse_with_state(&lexed.tokens[..], &mut state).into_output();
    match state.fault.take() {
        Some(fault) => (Err(fault), state.unfinished),
        None => (tree.ok_or_else(|| Diagnostic::new("this is not valid syntax")), lexed.ends_in_help),
    }
}
