//! Potentials in plane domains: Laplace's and Poisson's equations, capacities, eigenvalues and random walks.
//!
//! A `plane` trades an unbounded outer boundary for a closed curve. The `layout` puts the conditions on its passes,
//! `circuit` finds out how their data meet, and `sampling` gives those data to the engine of `boundary`.

pub mod drum;
pub mod particular;
pub mod walk;

mod circuit;
mod conditions;
mod conjugate;
mod cover;
mod far_ends;
mod field_lines;
mod integrals;
mod joints;
mod laplace;
mod layout;
mod measures;
mod plane;
mod probes;
mod saddles;
mod sampling;
mod solution;
mod subtended;
mod tracing;
mod units;

pub use conditions::{Condition, Data, Datum, Kind, Part, Place};
pub use conjugate::{Findings, conjugate_map};
pub use field_lines::field_lines;
pub use laplace::{Laplace, Settings, Source};
pub use measures::{capacity, harmonic_measure, logarithmic_capacity, resistance};
pub use saddles::{Background as Derivatives, count_of_saddles, saddles};
pub use solution::Solution;
