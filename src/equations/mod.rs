//! Algebraic, differential and integral equations.

pub mod algebraic;
pub mod collocation;
pub mod differentiation;
pub mod fredholm;
pub mod ivp;
pub mod pde;
pub mod stepping;

mod taylor;
