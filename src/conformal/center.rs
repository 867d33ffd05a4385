//! The point of a polygon that goes to the centre of the disk when the user names none.

use crate::geometry::{Bounds, Polygon};
use crate::numeric::Complex;

/// The centroid is well inside if it is this fraction of area/perimeter from the boundary. That quotient is half the
/// radius of the inscribed circle of a triangle or a square.
const WELL_INSIDE: f64 = 0.5;

/// The bounding box is cut into this many strips each way.
const STRIPS: u32 = 64;

/// A later candidate must be further from the boundary by this factor, so that rounding does not break ties.
const CLEARLY_FURTHER: f64 = 1.0 + 1e-6;

/// The centroid if that is well inside. Otherwise lines are ruled across the polygon each way, and of the midpoints
/// of their chords the first that is furthest from the boundary is taken.
pub fn default_center(polygon: &Polygon) -> Complex {
    let clearance = |z: Complex| if polygon.encloses(z) { polygon.nearest(z).1 } else { 0.0 };
    let (vertices, size) = (polygon.vertices(), polygon.size());
    // In units of the size, as the area itself may overflow.
    let relative = |z: Complex| (z - vertices[0]).unscale(size);
    let area: f64 = sides(vertices).map(|(a, b)| 0.5 * (relative(a).conj() * relative(b)).im).sum();
    let perimeter: f64 = sides(vertices).map(|(a, b)| (b - a).norm() / size).sum();
    let mut best = (polygon.centroid(), clearance(polygon.centroid()));
    if best.1 > 0.0 && best.1 / size >= WELL_INSIDE * area / perimeter {
        return best.0;
    }
    let swapped = |z: Complex| Complex::new(z.im, z.re);
    let across = chord_midpoints(vertices);
    let upright = chord_midpoints(&vertices.iter().copied().map(swapped).collect::<Vec<_>>());
    for candidate in across.into_iter().chain(upright.into_iter().map(swapped)) {
        let distance = clearance(candidate);
        if distance > CLEARLY_FURTHER * best.1 {
            best = (candidate, distance);
        }
    }
    best.0
}

fn sides(vertices: &[Complex]) -> impl Iterator<Item = (Complex, Complex)> {
    vertices.iter().copied().zip(vertices.iter().copied().cycle().skip(1))
}

/// The midpoints of the chords that horizontal lines cut from a polygon, from the bottom left.
fn chord_midpoints(vertices: &[Complex]) -> Vec<Complex> {
    let bounds = Bounds::of(vertices);
    let on_line = |line: u32| {
        let y = bounds.low.im + bounds.extent().im * (f64::from(line) / f64::from(STRIPS));
        let crossing = sides(vertices).filter(|(a, b)| (a.im <= y) != (b.im <= y));
        let mut xs: Vec<f64> = crossing.map(|(a, b)| a.re + (b.re - a.re) * ((y - a.im) / (b.im - a.im))).collect();
        xs.sort_by(f64::total_cmp);
        xs.chunks_exact(2).map(|ends| Complex::new(ends[0].midpoint(ends[1]), y)).collect::<Vec<_>>()
    };
    (1..STRIPS).flat_map(on_line).collect()
}
