//! A canonical domain as a domain, from its parameters.

use super::{Features, Goal, Task};
use crate::geometry::map::{Point, Region};
use crate::geometry::{Circle, Curve, Domain, Piece};
use crate::numeric::{Complex, Failure, Monitor};

/// A slit whose direction in the plane of log w is this near to an axis is circular or radial.
const ALONG_AN_AXIS: f64 = 1e-15;

/// Unnamed if its curves are too crowded for a domain to hold.
pub fn region(task: &Task, features: &Features, monitor: &Monitor) -> Region {
    let known = || features.slits.iter().flatten().copied().collect();
    domain(task, features, monitor).map_or_else(|_| Region::Unnamed(known()), Region::Domain)
}

fn domain(task: &Task, features: &Features, monitor: &Monitor) -> Result<Domain, Failure> {
    let circles = features.circles.iter().map(|&(center, radius)| Circle::new(center, radius).map(Curve::from));
    let slits = (0..features.slits.len()).map(|k| slit(task, features, k, monitor));
    let mut holes: Vec<Curve> = circles.chain(slits).collect::<Result<_, _>>()?;
    let modulus = features.modulus.unwrap_or_default();
    let whole = match task.goal {
        Goal::Disk(_) => Circle::unit().into(),
        Goal::Outside => Domain::exterior(vec![Circle::unit().into()], false)?,
        Goal::Annulus => Domain::annulus((-modulus).exp(), 1.0)?,
        Goal::Circles(Some(_)) => Domain::inside(&holes.remove(0))?,
        Goal::Rectangle { upwards, .. } => {
            Domain::rectangle(Complex::ZERO, Complex::new(1.0, if upwards { modulus } else { -modulus }))?
        }
        Goal::Circles(None) | Goal::Straight { .. } | Goal::Spiral { .. } => return Domain::exterior(holes, false),
    };
    if holes.is_empty() { Ok(whole) } else { whole.with_holes(holes, false) }
}

fn slit(task: &Task, features: &Features, k: usize, monitor: &Monitor) -> Result<Curve, Failure> {
    let [start, finish] = features.slits[k];
    let direction = if let Goal::Spiral { directions, .. } = &task.goal { directions[k] } else { Complex::I };
    match features.sweeps.get(k).filter(|_| direction.im.abs() > ALONG_AN_AXIS) {
        None => Piece::segment(start, finish).map(Curve::from),
        Some(sweep) if direction.re.abs() <= ALONG_AN_AXIS => {
            Piece::arc_with_sweep(start, finish, sweep.im).map(Curve::from)
        }
        Some(&sweep) => {
            let mut spiral = |points: &[Point]| Ok(points.iter().map(|point| start * point.value().exp()).collect());
            Curve::from(Piece::segment(Complex::ZERO, sweep)?).image(&mut spiral, monitor)
        }
    }
}
