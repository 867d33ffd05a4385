//! What running code gives back.

use std::fmt;
use std::sync::Arc;

use crate::plot::Figure;
use crate::syntax::{Diagnostic, Source};

/// Something that running code showed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Output {
    /// The value of a top-level expression, as the REPL shows it.
    Value(String),
    /// What `print` or `help` wrote, without the final newline.
    Printed(String),
    /// The value of a top-level expression that is a figure.
    Picture(Picture),
    /// A result that should not be trusted blindly, or code that may not mean what it seems to.
    Warning(Report),
}

/// A figure that was shown.
#[derive(Clone, Debug)]
pub struct Picture(pub(crate) Figure);

impl Picture {
    /// The picture as a PNG file, or why it cannot be drawn.
    pub fn to_png(&self) -> Result<Vec<u8>, String> {
        self.0.to_png()
    }

    /// The picture as an SVG file, or why it cannot be drawn.
    pub fn to_svg(&self) -> Result<String, String> {
        self.0.to_svg()
    }
}

/// An error or a warning, with the place that caused it.
#[derive(Clone, Debug)]
pub struct Report {
    pub(crate) diagnostic: Diagnostic,
    /// Indexed by `SourceId`.
    pub(crate) sources: Vec<Arc<Source>>,
}

impl Report {
    /// For an error that has no place in any code.
    pub(crate) fn unplaced(diagnostic: Diagnostic) -> Self {
        Self { diagnostic, sources: Vec::new() }
    }

    /// What went wrong. The wording may change between releases.
    pub fn message(&self) -> &str {
        &self.diagnostic.message
    }

    /// What to do about it.
    pub fn hint(&self) -> Option<&str> {
        self.diagnostic.hint.as_deref()
    }

    /// The line and the column of the cause, both counted from 1, in the code that holds it.
    pub fn line_and_column(&self) -> Option<(usize, usize)> {
        let span = self.diagnostic.span?;
        let before = self.sources.get(span.source.0 as usize)?.text.get(..span.start as usize)?;
        Some((before.matches('\n').count() + 1, before.chars().rev().take_while(|&c| c != '\n').count() + 1))
    }
}

impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        if let (Some(span), Some((line, column))) = (self.diagnostic.span, self.line_and_column()) {
            write!(formatter, "{}:{line}:{column}: ", self.sources[span.source.0 as usize].name)?;
        }
        formatter.write_str(self.message())?;
        self.hint().map_or(Ok(()), |hint| write!(formatter, " ({hint})"))
    }
}

impl std::error::Error for Report {}
