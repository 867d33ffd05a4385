//! Roots and minima of functions of finitely many real unknowns.

mod function;
mod minima;
mod roots;

pub use function::{Function, Matrix, Vector};
pub use minima::{minimum_between, minimum_near};
pub use roots::{Root, root_between, root_near};

/// What is aimed at, unless the user says otherwise. The iterations go on to the noise of the function regardless.
pub const TOLERANCE: f64 = 1e-12;
