//! A differential equation and its conditions as the user wrote them, made ready for the solvers.

mod conditions;
mod equation;
mod evaluation;
mod reader;
mod term;

pub use conditions::{Conditions, Reading};
pub use equation::{Equation, Linearised, Setting};
pub use reader::integral_of_unknown;
pub use term::is_unknown;
