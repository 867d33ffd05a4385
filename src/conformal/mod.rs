//! Conformal maps: the methods, the choice among them, the shapes, and composition.
//!
//! A method gives a `uniformisation`: a map of a disk of its own choosing onto the domain. `frame` and `disk` put the
//! unit disk in front of it, and `bridge` and `marked` the half-plane, the strip and the rectangle.

mod arcs;
mod bridge;
mod capacity;
mod center;
mod coefficients;
mod composition;
mod disk;
mod elementary;
mod far_field;
mod formula;
mod frame;
mod harmonic;
mod image;
mod marked;
mod marks;
mod mobius;
mod modulus;
mod problem;
mod rectangle;
mod regions;
mod riemann;
mod rim;
mod samples;
mod schwarz_christoffel;
mod shapes;
mod signature;
mod solution;
mod uniformisation;

pub use capacity::logarithmic_capacity;
pub use coefficients::{Expander, Expansion, MOST_COEFFICIENTS};
pub use composition::Composition;
pub use formula::{Analytic, FormulaMap};
pub use harmonic::harmonic_measure;
pub use image::Imaging;
pub use mobius::{Mobius, MobiusMap};
pub use modulus::Corners;
pub use problem::{Posed, Problem, SolvedMap};
pub use regions::{Canonical, Features, Found, Goal, RegionProblem, Task, walls};
pub use riemann::RiemannProblem;
pub use samples::boundary_points;
pub use schwarz_christoffel::side_length_problem;
pub use shapes::ShapeProblem;
pub use signature::Signature;
pub use uniformisation::{Effort, Method, Uniformisation};

#[cfg(test)]
mod tests;
