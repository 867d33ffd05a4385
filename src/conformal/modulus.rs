//! The conformal modulus of a quadrilateral: a domain with four marked points on its boundary.
//!
//! For points a, b, c, d in order on a circle, the modulus is AGM(1, k′)/AGM(1, k), where k² and k′² are the shares
//! of ab · cd and bc · da in their sum. Both come from chords, so neither is found as one less the other.

use std::f64::consts::{FRAC_PI_2, LN_2};

use super::marks::Mark;
use super::problem::Posed;
use super::rim::Charted;
use super::uniformisation::{Effort, Uniformisation};
use crate::geometry::{BoundaryPoint, Domain};
use crate::numeric::scaled::Scaled;
use crate::numeric::special::agm;
use crate::numeric::{Complex, Estimate, Failure, Monitor};

/// Below this exponent of k², AGM(1, k) is π/(2 ln(4/k)) to rounding.
const ASYMPTOTIC_EXPONENT: i64 = -64;

/// The rounding of the last few steps.
const FINAL_ROUNDING: f64 = 4.0 * f64::EPSILON;

/// Four different points, in order round a boundary, either way.
pub struct Corners {
    posed: Posed,
    marks: Vec<Mark>,
}

impl Corners {
    pub fn new(domain: &Domain, points: [BoundaryPoint; 4]) -> Result<Self, Failure> {
        let posed = Posed::new(domain.clone())?;
        let marks = posed.corners(points)?;
        posed.has_domain_on_left(&marks, "the corners")?;
        Ok(Self { posed, marks })
    }

    /// The M for which a conformal map takes the corners to 0, 1, 1 + iM and iM, or to their conjugates.
    pub fn modulus(&self, monitor: &Monitor) -> Result<Estimate<f64>, Failure> {
        let map = self.posed.mappable.solve(&Effort::default(), monitor)?;
        let points = self.marks.iter().map(|mark| map.boundary_preimage(mark.location));
        modulus_of(&*map, &points.collect::<Result<Vec<_>, _>>()?)
    }
}

/// The modulus for the preimages of four corners.
pub fn modulus_of(map: &dyn Uniformisation, points: &[Charted]) -> Result<Estimate<f64>, Failure> {
    // The largest relative error of a chord that is due to rounding the points.
    let mut rounding = f64::EPSILON;
    let [ab, bc, cd, da] = std::array::from_fn(|k| {
        let (from, to) = (points[k], points[(k + 1) % 4]);
        let half_chord = (map.rim().signed_arc(from.site, to.site) + (to.turn() - from.turn())).times(0.5).sin().abs();
        rounding = rounding.max(f64::EPSILON * ((from.turn().abs() + to.turn().abs()) / half_chord).value());
        half_chord
    });
    let (ends, walls) = (ab * cd, bc * da);
    let value = mean_with_root(walls / (ends + walls)) / mean_with_root(ends / (ends + walls));
    // An extreme modulus is a logarithm of the chords, and so is the less sensitive to them.
    let error = value * (map.accuracy() + FINAL_ROUNDING + rounding / value.max(value.recip()));
    if error.is_nan() || error >= value {
        return Err(Failure::no_convergence("two corners are too close together to be told apart")
            .hint("make them vertices of the polygon"));
    }
    Ok(Estimate { value, error })
}

/// AGM(1, √square).
fn mean_with_root(square: Scaled) -> f64 {
    if square.exponent() < ASYMPTOTIC_EXPONENT {
        FRAC_PI_2 / (2.0 * LN_2 - 0.5 * square.ln())
    } else {
        agm(Complex::ONE, square.value().sqrt().into()).re
    }
}
