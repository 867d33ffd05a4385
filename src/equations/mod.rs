//! Algebraic, differential and integral equations.

pub mod algebraic;
pub mod collocation;
pub mod ivp;
pub mod stepping;
pub mod fredholm;
