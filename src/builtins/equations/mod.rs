//! Algebraic, differential and integral equations.

#[allow(dead_code, unused_imports)]
mod posed;

pub use posed::{integral_of_unknown, is_unknown};
