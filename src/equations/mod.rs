//! Algebraic, differential and integral equations.

pub mod algebraic;
pub mod collocation;
pub mod fredholm;
pub mod ivp;
pub mod stepping;
