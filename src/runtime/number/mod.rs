//! The table of elementary operations, and the kinds of number that run through it.
//!
//! Each operation is one row: real value, complex value, derivative, offset rule and kink. The evaluator, lists, funs
//! and compiled formulas all read the same rows, so they give the same answers.

pub mod arithmetic;
pub mod elementary;
pub mod nonsmooth;

mod dual;
mod instructions;
mod lanes;
mod near;
mod real_near;
mod row;
mod scalar;
mod tape;
#[cfg(test)]
mod tests;

use crate::numeric::complex;

pub use dual::Direction;
pub use instructions::{COLUMN_UNIT, Instruction, Stage, run_stages};
pub use lanes::{Lanes, widen};
pub use near::Near;
pub use real_near::RealNear;
pub use row::{Binary, Slope, Unary};
pub use scalar::{Scalar, Test, Tracked};
pub use tape::{BatchValues, Node, Operation, Recording, Slot, Tape};
