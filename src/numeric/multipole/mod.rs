//! Fast sums over points of the plane: Σ q_j/(z − z_j) for complex strengths, and Σ q_j ln|z − z_j| for real ones.
//!
//! The method is that of Carrier, Greengard and Rokhlin ("A fast adaptive multipole algorithm for particle
//! simulations", 1988), on a binary tree of discs. No absolute position is ever held: the points are known only by the
//! vectors between them, and each series is scaled to its own disc. So clusters may be far smaller than the rounding
//! of their coordinates, or than the least double.
//!
//! A [`Plan`] depends only on the points. Each set of strengths gives a [`Field`], in O(N) operations. The
//! [`Surroundings`] of any disc are then a few points, which the caller sums as it likes, and a few series for all the
//! others. The error is a few roundings of the strengths, and no bit depends on the number of threads.

mod atlas;
mod cloud;
mod far;
mod field;
mod outlook;
mod plan;
mod series;
mod surroundings;
#[cfg(test)]
mod tests;
mod tree;
mod zones;

use std::ops::Range;

pub use atlas::Atlas;
pub use cloud::{Cloud, GROUP, Pairs, sort_by_halving};
pub use field::Field;
pub use outlook::Outlook;
pub use plan::Plan;
pub use series::terms_for;
pub use surroundings::Surroundings;
pub use tree::LEAF_POINTS;
pub use zones::Found;

use super::Complex;
use super::scaled::Scaled;

/// Points in an order that keeps neighbours together: along a curve, or sorted by repeated halving of the plane.
/// Any other order gives the same sums, but slowly.
pub trait Points: Sync {
    fn count(&self) -> usize;

    /// The vector from one point to another, accurate relative to its own length.
    fn between(&self, from: usize, to: usize) -> Scaled<Complex>;

    /// Where to cut a run of points into two compact parts: the first point of the second.
    fn middle(&self, run: Range<usize>) -> usize;
}

#[derive(Clone, Copy, Debug)]
pub struct Disc {
    pub centre: Scaled<Complex>,
    pub radius: Scaled,
}

/// No series is used at more than this fraction of its radius of convergence, where `TERMS` terms reach rounding.
const SEPARATION: f64 = 0.42;
const TERMS: usize = 40;

/// The Taylor series of a cluster holds on a disc this many times as wide, so that it serves round its outer points.
const MARGIN: f64 = 1.2;
