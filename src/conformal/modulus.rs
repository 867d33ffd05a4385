//! The conformal modulus of a quadrilateral: a domain with four marked points on its boundary.
//!
//! For points a, b, c, d in order on a circle, the modulus is AGM(1, k′)/AGM(1, k), where k² and k′² are the shares
//! of ab · cd and bc · da in their sum. Both come from chords, so neither is found as one less the other.

use std::f64::consts::{FRAC_PI_2, LN_2};

use super::riemann::direction_on;
use super::schwarz_christoffel::{Quadrilateral, quadrilateral};
use crate::geometry::{BoundaryPoint, Domain, Location, Polygon};
use crate::numeric::scaled::Scaled;
use crate::numeric::special::agm;
use crate::numeric::{Complex, Estimate, Failure, Monitor};

/// Below this exponent of k², AGM(1, k) is π/(2 ln(4/k)) to rounding.
const ASYMPTOTIC_EXPONENT: i64 = -64;

/// The rounding of the last few steps.
const FINAL_ROUNDING: f64 = 4.0 * f64::EPSILON;

/// Four different points, in order round a boundary, either way.
pub struct Corners(Kind);

enum Kind {
    OnCircle([Complex; 4]),
    OnPolygon(Polygon, [Location; 4]),
}

impl Corners {
    pub fn new(domain: &Domain, points: [BoundaryPoint; 4]) -> Result<Self, Failure> {
        match (domain.as_disk(), domain.as_polygon()) {
            (Some(circle), _) => {
                let directions = try_each(points, |point| direction_on(circle, point))?;
                // Adding zero gives −1 one argument, whatever the sign of its imaginary part.
                check_order(directions.map(|z| (z.im + 0.0).atan2(z.re)))?;
                Ok(Self(Kind::OnCircle(directions)))
            }
            (_, Some(polygon)) => {
                let locations = try_each(points, |point| polygon.locate(point))?;
                check_order(locations)?;
                Ok(Self(Kind::OnPolygon(polygon.clone(), locations)))
            }
            _ => Err(Failure::invalid(format!(
                "`modulus` takes only polygons and disks, but this domain {}",
                domain.difficulty()
            ))),
        }
    }

    /// The M for which a conformal map takes the corners to 0, 1, 1 + iM and iM, or to their conjugates.
    pub fn modulus(&self, monitor: &Monitor) -> Result<Estimate<f64>, Failure> {
        let Quadrilateral { chords: [ab, bc, cd, da], rounding, distortion } = match &self.0 {
            Kind::OnCircle(points) => on_circle(points),
            Kind::OnPolygon(polygon, locations) => quadrilateral(polygon, *locations, monitor)?,
        };
        let (ends, walls) = (ab * cd, bc * da);
        let value = mean_with_root(walls / (ends + walls)) / mean_with_root(ends / (ends + walls));
        // An extreme modulus is a logarithm of the chords, and so is the less sensitive to them.
        let error = value * (distortion + FINAL_ROUNDING + rounding / value.max(value.recip()));
        if error.is_nan() || error >= value {
            return Err(Failure::no_convergence("two corners are too close together to be told apart")
                .hint("make them vertices of the polygon"));
        }
        Ok(Estimate { value, error })
    }
}

fn try_each<T: Copy>(
    points: [BoundaryPoint; 4],
    find: impl Fn(BoundaryPoint) -> Result<T, Failure>,
) -> Result<[T; 4], Failure> {
    let [a, b, c, d] = points.map(find);
    Ok([a?, b?, c?, d?])
}

/// `places` increase anticlockwise round the boundary from some start.
fn check_order<T: PartialOrd>(places: [T; 4]) -> Result<(), Failure> {
    let mut pairs = (0..4).flat_map(|second| (0..second).map(move |first| (first, second)));
    if let Some((first, second)) = pairs.find(|&(first, second)| places[first] == places[second]) {
        let message = format!("corners {} and {} are the same point, but all four must differ", first + 1, second + 1);
        return Err(Failure::invalid(message));
    }
    if (0..4).filter(|&k| places[k] < places[(k + 1) % 4]).count() == 2 {
        let mut order = [0, 1, 2, 3];
        order.sort_by_key(|&k| places.iter().filter(|&other| *other < places[k]).count());
        let [a, b, c, d] = order.map(|k| k + 1);
        return Err(Failure::invalid("the corners are not in order round the boundary")
            .hint(format!("going anticlockwise, one meets corners {a}, {b}, {c}, {d}")));
    }
    Ok(())
}

fn on_circle(points: &[Complex; 4]) -> Quadrilateral {
    let chords: [f64; 4] = std::array::from_fn(|k| (points[(k + 1) % 4] - points[k]).norm());
    let rounding = f64::EPSILON / chords.into_iter().fold(1.0, f64::min);
    Quadrilateral { chords: chords.map(Scaled::from), rounding, distortion: 0.0 }
}

/// AGM(1, √square).
fn mean_with_root(square: Scaled) -> f64 {
    if square.exponent() < ASYMPTOTIC_EXPONENT {
        FRAC_PI_2 / (2.0 * LN_2 - 0.5 * square.ln())
    } else {
        agm(Complex::ONE, square.value().sqrt().into()).re
    }
}
