//! Points spread over a domain and along its boundary, for checks that can only sample.

use std::f64::consts::TAU;

use crate::geometry::{Curve, Domain, Outer};
use crate::numeric::Complex;

/// Each piece of a boundary is tried at this many points.
const TRIES_ON_A_SIDE: u32 = 4;
const TRIES_ON_A_CURVED_PIECE: u32 = 256;

/// An unbounded domain is tried on circles with these exponents of 2 for their radii, in units of its size.
const OCTAVES: std::ops::RangeInclusive<i32> = -3..=10;
const SPOKES: u32 = 24;

pub fn points_along(curve: &Curve) -> impl Iterator<Item = Complex> {
    curve.pieces().flat_map(|piece| {
        let tries = if piece.is_straight() { TRIES_ON_A_SIDE } else { TRIES_ON_A_CURVED_PIECE };
        (0..=tries).map(move |k| piece.point(f64::from(k) / f64::from(tries)))
    })
}

/// Points of the boundary, also of its infinite parts.
pub fn boundary_points(domain: &Domain) -> impl Iterator<Item = Complex> {
    let has_infinite_parts = !matches!(domain.outer(), Outer::Plane);
    let feet = rings(domain).filter(move |_| has_infinite_parts).map(|z| domain.nearest(z).0);
    let vertices = domain.unbounded_outer().into_iter().flat_map(|polygon| polygon.vertices().iter().copied());
    domain.curves().flat_map(points_along).chain(vertices.filter(|z| z.is_finite())).chain(feet)
}

/// Points inside an unbounded domain, near and far; none for a bounded one.
pub fn far_points(domain: &Domain) -> impl Iterator<Item = Complex> {
    rings(domain).filter(|&z| domain.contains(z, 0.0))
}

fn rings(domain: &Domain) -> impl Iterator<Item = Complex> + use<> {
    let core = domain.outer_curve().is_none().then(|| (domain.nearest(Complex::ZERO).0, domain.size()));
    // The spokes avoid the axes, along which walls tend to lie.
    let spoke = |k: u32| Complex::cis(TAU * (f64::from(k) + 0.382) / f64::from(SPOKES));
    core.into_iter().flat_map(move |(middle, size)| {
        OCTAVES.flat_map(move |octave| (0..SPOKES).map(move |k| middle + spoke(k) * (size * 2f64.powi(octave))))
    })
}
