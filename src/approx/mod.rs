//! Functions of one real variable: series, interval maps, funs and adaptive integration.

pub mod aaa;
pub mod breaks;
pub mod cubature;
pub mod fourier;
pub mod fun;
pub mod interval_map;
pub mod legendre;
pub mod placed_rule;
pub mod quadrature;
pub mod weight;

mod interval;
mod pinch;
mod sampler;
mod series;
mod taylor;

pub use interval::Interval;
pub use interval_map::IntervalMap;
pub use sampler::{Degree, Landmark, Pointwise, Sampler, Switch, Wave};
pub use series::{Basis, Goal, Series, extreme_points, modulus, solve_bracketed};
