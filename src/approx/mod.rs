//! Functions of one real variable: series, interval maps, funs and adaptive integration.

pub mod breaks;
pub mod fun;
pub mod interval_map;
pub mod quadrature;

mod aaa;
mod interval;
mod pinch;
mod sampler;
mod series;

pub use interval::Interval;
pub use interval_map::IntervalMap;
pub use sampler::{Pointwise, Sampler, Switch};
pub use series::{Basis, Goal, Series, modulus, solve_bracketed};
