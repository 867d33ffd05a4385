//! Algebraic, differential and integral equations.

pub mod algebraic;
pub mod boundary_value;
pub mod fredholm;

mod brief;
mod posed;
pub mod time;
mod unknowns;

pub use posed::{integral_of_unknown, is_unknown};
