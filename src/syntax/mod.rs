//! Text to a tree with spans.

pub mod ast;

mod diagnostic;
mod span;

pub use diagnostic::Diagnostic;
pub use span::{Source, SourceId, Span};

/// Parses a whole file or cell, or gives its first error.
pub fn parse(_text: &str, _source: SourceId) -> Result<Vec<ast::Statement>, Diagnostic> {
    Err(Diagnostic::new("the parser has not landed yet"))
}
