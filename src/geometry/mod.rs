//! Curves and plane domains, checked once, when they are made.

pub mod map;
pub mod repair;
pub mod triangulation;

mod bounds;
mod cauchy;
mod chain;
mod circle;
mod coast;
mod curve;
mod domain;
mod measures;
mod outline;
mod patches;
mod piece;
mod polygon;
mod predicates;
mod similarity;
mod slabs;
mod surround;
mod sweep;
#[cfg(test)]
mod tests;
mod unbounded;
mod validity;

pub use bounds::Bounds;
pub use cauchy::{CauchyIntegral, Density, Spot};
pub use circle::Circle;
pub use coast::Coast;
pub use curve::{Curve, Origin, SILENT_ERROR, Shape, SplineOptions};
pub use domain::{Bank, Domain, Image, Line, Outer};
pub use measures::area_of_ring;
pub use outline::sides_at_fault;
pub use patches::Patch;
pub use piece::{End, HIGHEST_DERIVATIVE, Piece};
pub use polygon::{BoundaryPoint, Location, Polygon};
pub use predicates::orientation;
pub use similarity::Similarity;
pub use surround::Surround;
pub use unbounded::UnboundedPolygon;

use crate::numeric::{Complex, Failure, complex_text};

/// A number counts as a point of a boundary within this fraction of the domain's size.
pub const BOUNDARY_SLACK: f64 = 1e-9;

/// How far, relative to its modulus, a point that a few operations produced may lie from where it was meant to be.
pub const ROUNDING: f64 = 8.0 * f64::EPSILON;

/// Beyond this, differences of points and lengths of curves could overflow.
const LARGEST_COORDINATE: f64 = 1e300;

/// Refuses a point that no bounded shape can have. `name` says which point it is.
pub fn check_point(z: Complex, name: impl FnOnce() -> String) -> Result<(), Failure> {
    if !z.is_finite() {
        return Err(Failure::invalid(format!("{} is {}, but it must be finite", name(), complex_text(z))));
    }
    if magnitude(z) > LARGEST_COORDINATE {
        let message = format!("{} is {}, which is too large to compute with", name(), complex_text(z));
        return Err(Failure::invalid(message).hint("use a larger unit of length"));
    }
    Ok(())
}

/// The larger coordinate: a cheap stand-in for the modulus.
fn magnitude(z: Complex) -> f64 {
    z.re.abs().max(z.im.abs())
}

/// The direction of `z`, without overflow or underflow.
fn unit(z: Complex) -> Complex {
    z.unscale(z.norm())
}

/// How far rounding may have moved two points across a direction. Across an axis only the other coordinate counts.
#[inline]
fn rounding_across(direction: Complex, [a, b]: [Complex; 2]) -> f64 {
    let across = |z: Complex| magnitude(Complex::new(z.re * direction.im, z.im * direction.re));
    ROUNDING * across(a).max(across(b))
}
