//! Points spread over a domain and along its boundary, for checks that can only sample.

use std::f64::consts::TAU;

use crate::geometry::{BOUNDARY_SLACK, Bounds, Curve, Domain, Outer};
use crate::numeric::Complex;

/// Each piece of a boundary is tried at this many points.
const TRIES_ON_A_SIDE: u32 = 4;
const TRIES_ON_A_CURVED_PIECE: u32 = 256;

/// An unbounded domain is tried on circles with these exponents of 2 for their radii, in units of its size.
const OCTAVES: std::ops::RangeInclusive<i32> = -3..=10;
const SPOKES: u32 = 24;

/// The inside is tried on a lattice with this many points each way, and at these shares of its size from about twice
/// this many points of the boundary.
const LATTICE: u32 = 24;
const DEPTHS: [f64; 3] = [0.1, 0.01, 0.001];
const FEET: u32 = 100;

/// An infinite interval is tried out to the exponential of this.
const TRIES_ON_AN_INTERVAL: u32 = 1000;
const LARGEST_LOGARITHM: f64 = 14.0;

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
    let core = domain.outer_curve().is_none().then(|| (domain.core(), domain.size()));
    // The spokes avoid the axes, along which walls tend to lie.
    let spoke = |k: u32| Complex::cis(TAU * (f64::from(k) + 0.382) / f64::from(SPOKES));
    core.into_iter().flat_map(move |(middle, size)| {
        OCTAVES.flat_map(move |octave| (0..SPOKES).map(move |k| middle + spoke(k) * (size * 2f64.powi(octave))))
    })
}

/// Points inside a domain: on a lattice, at several depths below the boundary, and far out.
pub fn inner_points(domain: &Domain) -> Vec<Complex> {
    let curves: Vec<Complex> = domain.curves().flat_map(points_along).collect();
    let lattice = (!curves.is_empty()).then(|| Bounds::of(&curves)).into_iter().flat_map(|bounds| {
        let share = |k: u32| (f64::from(k) + 0.382) / f64::from(LATTICE);
        let extent = bounds.extent();
        (0..LATTICE * LATTICE)
            .map(move |k| bounds.low + Complex::new(extent.re * share(k / LATTICE), extent.im * share(k % LATTICE)))
    });
    let evenly = |curve| (0..FEET).map(move |k| Curve::point(curve, (f64::from(k) + 0.382) / f64::from(FEET)));
    let stride = boundary_points(domain).count().div_ceil(FEET as usize).max(1);
    let feet = domain.curves().flat_map(evenly).chain(boundary_points(domain).step_by(stride));
    let size = domain.size();
    let beside = feet.flat_map(|foot| {
        DEPTHS.into_iter().flat_map(move |depth| {
            let around = (0..4).map(move |k| foot + Complex::from_polar(depth * size, 0.3 + TAU * f64::from(k) / 4.0));
            around
                .filter(|&z| domain.contains(z, 0.0))
                .map(|z| (z, domain.nearest(z).1))
                .max_by(|a, b| a.1.total_cmp(&b.1))
        })
    });
    let inside = lattice.filter(|&z| domain.contains(z, 0.0)).chain(beside.map(|(z, _)| z)).chain(far_points(domain));
    inside.filter(|&z| domain.nearest(z).1 > BOUNDARY_SLACK * size).collect()
}

/// Ascending points inside an interval, which may be infinite.
pub fn points_of_interval([start, end]: [f64; 2]) -> impl Iterator<Item = f64> {
    (0..TRIES_ON_AN_INTERVAL).map(move |k| {
        let share = (f64::from(k) + 0.382) / f64::from(TRIES_ON_AN_INTERVAL);
        let t = (2.0 * share - 1.0) * LARGEST_LOGARITHM;
        match (start.is_finite(), end.is_finite()) {
            (true, true) => start + (end - start) * (0.25 * TAU * share).sin().powi(2),
            (true, false) => start + t.exp(),
            (false, true) => end - (-t).exp(),
            (false, false) => t.sinh(),
        }
    })
}
