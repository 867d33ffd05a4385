//! The inner workings that `cargo bench` times. Nothing here is promised to stay.

use crate::conformal::Corners;
use crate::formats::{self, Choice};
use crate::geometry::BoundaryPoint;
use crate::numeric::{Failure, Monitor, kernels};

pub use kernels::scalar_log_chord_sum;

/// Σ weight · ln|2 sin(angle/2)|, as the polygon solver computes it.
pub fn log_chord_sum(angles: &[f64], weights: &[f64]) -> f64 {
    kernels::log_chord_sum(angles, weights).value()
}

/// Reads a polygon, and returns the whole computation of its modulus for four of its vertices.
pub fn modulus_problem(file: &[u8], vertices: [usize; 4]) -> Result<impl Fn() -> Option<f64> + Sync, String> {
    let read = || Corners::new(&formats::read(file)?.into_domain(Choice::Only)?, vertices.map(BoundaryPoint::Vertex));
    let corners = read().map_err(|failure: Failure| failure.message)?;
    Ok(move || corners.modulus(&Monitor::default()).ok().map(|modulus| modulus.value))
}
