//! Algebraic, differential and integral equations.

pub mod algebraic;
pub mod collocation;
pub mod differentiation;
pub mod fredholm;
pub mod ivp;
pub mod pde;
pub mod stepping;

mod taylor;

/// A peak or a front that a formula suggests, or the stretch between two of its switches.
#[derive(Clone, Copy)]
pub struct Feature {
    pub place: f64,
    pub width: f64,
}
