//! Conformal maps: the methods, the choice among them, and composition.

mod arcs;
mod center;
mod composition;
mod image;
mod mobius;
mod modulus;
mod riemann;
mod schwarz_christoffel;
mod signature;

pub use composition::Composition;
pub use image::Imaging;
pub use mobius::{Mobius, MobiusMap};
pub use modulus::Corners;
pub use riemann::{RiemannMap, RiemannProblem};
pub use signature::Signature;

#[cfg(test)]
mod tests;
