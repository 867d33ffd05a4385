//! The memory and the time that it takes to check a large shape.

use crate::numeric::{Failure, Monitor};
use crate::runtime::{Result, guard, limits};

/// A polygon with fewer vertices than this is checked in a moment.
const QUICK_VERTICES: usize = 50_000;

/// With the tree of boxes by which the curve is checked.
const BYTES_FOR_A_VERTEX: usize = 200;

/// Call before making a curve with this many vertices or pieces.
pub fn reserve_vertices(count: usize) -> Result<()> {
    guard::reserve(BYTES_FOR_A_VERTEX * limits::check_entries(count as f64)?)
}

/// Does work that checks a polygon with this many vertices. The user can interrupt it if they are many.
pub fn checking<T: Send + 'static>(
    vertices: usize,
    monitor: &Monitor,
    work: impl FnOnce() -> Result<T, Failure> + Send + 'static,
) -> Result<T, Failure> {
    monitor.wait_if(vertices >= QUICK_VERTICES, work)?
}
