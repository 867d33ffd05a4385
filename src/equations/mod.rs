//! Algebraic, differential and integral equations.

pub mod algebraic;
