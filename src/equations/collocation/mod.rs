//! Boundary value problems and differential eigenproblems, by Gauss collocation on elements that adapt themselves.
//!
//! On each element the highest derivative of each unknown is a polynomial, and the lower ones are its integrals, so
//! the conditioning does not suffer from small elements (Ascher, Pruess and Russell, "On spline basis selection for
//! solving differential equations", 1983). The result is then held as a fun, which finds its own map.

mod continuation;
mod eigenvalues;
mod element;
mod ends;
mod factors;
mod graph;
mod krylov;
mod newton;
mod pencil;
mod problem;
mod readings;
mod refinement;
mod rounding;
mod solution;
mod solver;
mod start;
mod state;
mod stiffness;
mod structure;
mod sweep;
mod symmetry;
mod system;
mod unbounded;
mod wells;

pub use eigenvalues::{Wanted, eigenpairs};
pub use graph::Graph;
pub use problem::{Formulas, Part, Problem, Reading};
pub use refinement::graded;
pub use solution::solve;
pub use structure::paired_orders;
