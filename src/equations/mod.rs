//! Algebraic, differential and integral equations.

pub mod algebraic;
pub mod ivp;
pub mod stepping;
pub mod collocation;
