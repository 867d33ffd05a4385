//! Values, name resolution, evaluation, lazy cells, compiled formulas and modules.

pub mod entries;
pub mod guard;
pub mod limits;
pub mod number;
pub mod replace;

mod argument;
mod batch_function;
mod blame;
mod builtin;
mod call;
mod catalogue;
mod closure;
mod code;
mod combinators;
mod comparison;
mod display;
mod eval;
mod flat;
mod format;
mod formula;
mod help;
mod index;
mod interpreter;
mod jets;
mod json;
mod lazy;
mod machine;
mod memory;
mod modules;
mod object;
mod operators;
mod output;
mod range;
mod release;
mod resolve;
mod session;
mod settings;
mod stdlib;
mod suggest;
mod text;
mod value;

pub use argument::Argument;
pub use batch_function::BatchFunction;
pub use builtin::{Builtin, Library};
pub use call::{Call, Site};
pub use combinators::{adapter, compose, join_maps};
pub use formula::{Bound, Compiled, Formula, Layout, Relief, Table, landmarks_of};
pub use interpreter::{Interpreter, Script};
pub use jets::{Expansion, Jets};
pub use json::{NotData, json_text};
pub use lazy::{Force, Lazy};
pub use machine::Machine;
pub use object::{Object, Reduction};
pub use operators::prime;
pub use output::{Output, Picture, Report};
pub use release::release;
pub use session::Session;
pub use settings::Setting;
pub use suggest::did_you_mean;
pub use value::{Record, Value};

use crate::numeric::{Failure, FailureKind};
use crate::syntax::Diagnostic;

pub type Result<T, E = Diagnostic> = std::result::Result<T, E>;

impl From<Failure> for Diagnostic {
    fn from(failure: Failure) -> Self {
        let mut diagnostic = Diagnostic::new(failure.message);
        diagnostic.hint = failure.hint;
        diagnostic.interrupted = failure.kind == FailureKind::Interrupted;
        diagnostic
    }
}

/// Points the error in a result at a span, unless it already has one.
pub trait At<T> {
    fn at(self, span: crate::syntax::Span) -> Result<T>;
}

impl<T, E: Into<Diagnostic>> At<T> for Result<T, E> {
    #[inline]
    fn at(self, span: crate::syntax::Span) -> Result<T> {
        self.map_err(|error| error.into().at(span))
    }
}
