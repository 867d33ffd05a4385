//! Reading and writing files.

mod access;
mod mercator;
mod outlines;
mod tables;

pub use mercator::{TABLE as PROJECTIONS, inverse_projection};
pub use outlines::TABLE as OUTLINES;
pub use tables::TABLE as TABLES;
