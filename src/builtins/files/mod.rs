//! Reading and writing files.

mod access;
mod outlines;
mod tables;

pub use outlines::TABLE as OUTLINES;
pub use tables::TABLE as TABLES;
