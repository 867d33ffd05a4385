//! The logarithmic capacity of a connected set: the factor by which the map of the disk's outside onto its exterior
//! stretches at infinity.

use super::problem::Posed;
use super::uniformisation::Effort;
use crate::geometry::{Domain, Shape};
use crate::numeric::{Estimate, Failure, Monitor};

/// The rounding of the samples from which the stretch is found.
const FINAL_ROUNDING: f64 = 4.0 * f64::EPSILON;

/// Of what an exterior leaves out, if that is a circle, a polygon or a tree of segments.
pub fn logarithmic_capacity(exterior: &Domain, monitor: &Monitor) -> Result<Option<Estimate<f64>>, Failure> {
    if let [curve] = exterior.holes()
        && let Shape::Circle(circle) = curve.shape()
    {
        return Ok(Some(Estimate { value: circle.radius(), error: 0.0 }));
    }
    let Some(posed) = Posed::new(exterior.clone()).ok().filter(Posed::is_polygon) else { return Ok(None) };
    let solution = posed.solve(&Effort::default(), monitor)?;
    let estimate = |value: f64| Estimate { value, error: value * (solution.map.accuracy() + FINAL_ROUNDING) };
    Ok(solution.far.as_ref().map(|far| estimate(far.residue.norm())))
}
