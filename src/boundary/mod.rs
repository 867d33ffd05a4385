//! The boundary integral engine: analytic functions whose real part, after a rotation that may differ from one
//! conductor to the next, is given on each up to a constant. A conductor is a boundary curve, or an arc of one.
//!
//! The unknown is a real charge σ on the boundary, as in Symm, "An integral equation method in conformal mapping"
//! (1966), and the function is φ(z) = Σ phase · ∫ σ log(z − ζ). Unlike a double layer this needs no inside, so slits and
//! spikes are no special case. And σ is the derivative of the boundary correspondence, so it has only the singularities
//! of the solution, which a power of the parameter removes at most corners.
//!
//! Integration by parts gives φ = ∫ D dζ/(z − ζ), where D is the running charge. That form has no branch cuts, and a
//! multipole sum applies it. The equation is of the first kind; dense inverses of its diagonal blocks precondition GMRES.

mod basis;
mod blocks;
mod classes;
mod correspondence;
mod coupling;
mod cuts;
mod edges;
mod foot;
mod grading;
mod harmonic;
mod iteration;
mod mesh;
mod mixed;
mod near;
mod operator;
mod problem;
mod readings;
mod refinement;
mod sheet;
mod simulation;
mod solver;
mod sources;
mod system;
mod tables;
mod tiles;
mod trace;

pub use basis::{GAUSS, Nodes, ORDER, Polynomial, Reals, Values, charges_within};
pub use classes::Classes;
pub use correspondence::{Correspondence, Germs, Image};
pub use edges::{Boundary, Mark, Pass, Ring};
pub use foot::solve as parameter_at;
pub use grading::{Joint, Roughness};
pub use harmonic::Harmonic;
pub use mesh::{Bank, Mesh, Origin, Panel};
pub use mixed::{Aim, Given, Role, simulate_mixed, solve_mixed};
pub use problem::{Demand, Finish, Load, Potential, Problem, Solution};
pub use sheet::Orders;
pub use simulation::simulate;
pub use solver::Solver;
pub use sources::Sources;
pub use trace::Trace;
