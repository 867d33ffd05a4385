//! Potentials: boundary conditions, Laplace's equation, and the numbers that come of it.

mod conditions;
mod data;
pub mod drum;
mod laplace;
mod measures;
mod picture;
mod poisson;
mod readings;
mod solution;
mod walks;

pub use conditions::CONDITIONS;
pub use laplace::TABLE;
pub use measures::MEASURES;
pub use poisson::{POISSON, integral};
pub use readings::READINGS;
pub use solution::domain_of;
pub use walks::WALKS;
