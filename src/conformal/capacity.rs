//! The logarithmic capacity of a connected set: the factor by which the map of the disk's outside onto its exterior
//! stretches at infinity.

use super::problem::Posed;
use super::uniformisation::Effort;
use crate::geometry::{Curve, Domain, Shape};
use crate::numeric::{Estimate, Failure, Monitor};

/// The rounding of the samples from which the stretch is found.
const FINAL_ROUNDING: f64 = 4.0 * f64::EPSILON;

/// Of all the curves together, which may touch.
pub fn logarithmic_capacity(curves: Vec<Curve>, monitor: &Monitor) -> Result<Estimate<f64>, Failure> {
    if let [curve] = &curves[..]
        && let Shape::Circle(circle) = curve.shape()
    {
        return Ok(Estimate { value: circle.radius(), error: 0.0 });
    }
    let refusal =
        Failure::invalid("the logarithmic capacity of several curves can be found only if they form one tree")
            .hint("they must be segments or polylines, joined at their ends, that enclose nothing");
    let reworded = |failure: Failure| Failure {
        message: failure.message.replace("hole 1: ", "").replace("hole ", "curve "),
        ..failure
    };
    let posed = Posed::new(Domain::exterior(curves, true).map_err(reworded)?).map_err(|_| refusal.clone())?;
    let solution = posed.solve(&Effort::default(), monitor)?;
    let value = solution.far.as_ref().ok_or(refusal)?.residue.norm();
    Ok(Estimate { value, error: value * (solution.map.accuracy() + FINAL_ROUNDING) })
}
