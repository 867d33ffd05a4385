//! Functions of one real variable: series, interval maps, funs and adaptive integration.

pub mod breaks;
pub mod fun;
pub mod quadrature;

mod interval;
mod sampler;

pub use interval::Interval;
pub use sampler::{Pointwise, Sampler, Switch};
