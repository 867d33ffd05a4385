//! The logarithmic capacity of a curve: the factor by which the map of the disk's outside onto its exterior stretches
//! at infinity.

use super::problem::Posed;
use super::uniformisation::Effort;
use crate::geometry::{Curve, Domain, Shape};
use crate::numeric::{Estimate, Failure, Monitor};

/// The rounding of the samples from which the stretch is found.
const FINAL_ROUNDING: f64 = 4.0 * f64::EPSILON;

pub fn logarithmic_capacity(curve: &Curve, monitor: &Monitor) -> Result<Estimate<f64>, Failure> {
    if let Shape::Circle(circle) = curve.shape() {
        return Ok(Estimate { value: circle.radius(), error: 0.0 });
    }
    let refusal = || {
        Failure::invalid("the logarithmic capacity can be found only for a polygon, a polyline, a segment or a circle")
            .hint("a polygon through many points of the curve comes close, as in polygon(c((1:1000)/1000))")
    };
    let unnumbered = |failure: Failure| Failure { message: failure.message.replace("hole 1: ", ""), ..failure };
    let posed = Posed::new(Domain::exterior(vec![curve.clone()], false).map_err(unnumbered)?).map_err(|_| refusal())?;
    let solution = posed.solve(&Effort::default(), monitor)?;
    let value = solution.far.as_ref().ok_or_else(refusal)?.residue.norm();
    Ok(Estimate { value, error: value * (solution.map.accuracy() + FINAL_ROUNDING) })
}
