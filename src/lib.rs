#![doc = include_str!("../docs/embedding.md")]
#![warn(missing_docs)]

#[doc(hidden)]
pub mod benchmarks;
#[doc(hidden)]
pub mod fuzzing;

mod approx;
mod boundary;
mod builtins;
mod conformal;
mod equations;
mod formats;
mod geometry;
mod numeric;
mod plot;
mod potential;
mod runtime;
mod shell;
mod syntax;

pub use runtime::{Interpreter, Output, Picture, Report};
/// For the binary alone, and not promised.
#[doc(hidden)]
pub use shell::main as program;

impl Interpreter {
    /// An interpreter with the whole library and no definitions.
    pub fn new() -> Self {
        Self::with_threads(None)
    }

    pub(crate) fn with_threads(threads: Option<usize>) -> Self {
        Self::with_library(builtins::LIBRARY, threads)
    }
}

impl Default for Interpreter {
    fn default() -> Self {
        Self::new()
    }
}

/// The names of the library's functions.
fn builtin_names() -> impl Iterator<Item = &'static str> {
    builtins::LIBRARY.iter().flat_map(|(_, table)| *table).map(|builtin| builtin.name)
}
