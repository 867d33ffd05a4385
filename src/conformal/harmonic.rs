//! Harmonic measure without holes: the angle that an arc subtends at the point, in a chart where the disk is a
//! half-plane. It comes from the arc's own length, so a tiny measure keeps its digits.

use std::f64::consts::{PI, TAU};

use super::problem::Posed;
use super::rim::{Charted, Rotation};
use super::uniformisation::Effort;
use crate::geometry::{BoundaryPoint, Domain};
use crate::numeric::{Complex, Estimate, Failure, Monitor};

/// Of arcs that run with the domain on their left, at each point; none outside the domain.
pub fn harmonic_measure(
    domain: &Domain,
    arcs: &[[BoundaryPoint; 2]],
    points: &[Complex],
    monitor: &Monitor,
) -> Result<Vec<Option<Estimate<f64>>>, Failure> {
    let posed = Posed::new(domain.clone())?;
    let locations = arcs.as_flattened().iter().map(|&point| posed.mappable.locate(point));
    let locations = locations.collect::<Result<Vec<_>, _>>()?;
    let solution = posed.solve(&Effort::default(), monitor)?;
    let ends = locations.into_iter().map(|location| solution.map.boundary_preimage(location));
    let (ends, rim) = (ends.collect::<Result<Vec<_>, _>>()?, solution.rim());
    let at = |centre: Charted| {
        let (mut value, mut error) = (0.0, 0.0);
        for &[from, to] in ends.as_chunks().0 {
            let arc = rim.signed_arc(from.site, to.site) + (to.turn() - from.turn());
            let turns = [from, to].map(|end| rim.signed_arc(centre.site, end.site) + end.turn());
            let seen = turns.map(|turn| Rotation::new(turn).homogeneous(centre.x)[0]);
            let (along, across) = ((seen[0] * seen[1].conj()).re(), centre.x.im().abs() * arc.times(0.5).sin().abs());
            let whole = arc.value() + if arc.mantissa() < 0.0 { TAU } else { 0.0 };
            let wraps = (turns[0].value() + whole - turns[1].value()).abs() > PI;
            let share = across.atan2(if wraps { -along } else { along }).value() / PI;
            let rounding = ((from.turn().abs() + to.turn().abs()) / arc.abs()).value()
                + seen.iter().map(|seen| (centre.x.norm() / seen.norm()).value()).sum::<f64>();
            let of_height = f64::EPSILON * (centre.x.norm() / centre.x.im()).value().abs();
            value += share;
            error += share * (solution.map.accuracy() + f64::EPSILON * (4.0 + rounding))
                + (share.min(1.0 - share) * of_height).max(0.0);
        }
        Estimate { value: value.min(1.0), error }
    };
    points.iter().map(|&z| monitor.check().and_then(|()| Ok(solution.preimage(&z.into())?.map(at)))).collect()
}
