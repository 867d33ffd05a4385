//! Reading and writing files.

mod access;
mod layout;
mod mercator;
mod outlines;
mod plain;
mod rows;
mod tables;
mod writing;

pub use mercator::{TABLE as PROJECTIONS, inverse_projection};
pub use outlines::TABLE as OUTLINES;
pub use tables::TABLE as TABLES;
