//! The point of a domain that goes to the centre of the disk when the user names none.

use crate::geometry::{Bounds, Polygon};
use crate::numeric::Complex;

/// The centroid is well inside if it is this fraction of area/perimeter from the boundary. That quotient is half the
/// radius of the inscribed circle of a triangle or a square.
const WELL_INSIDE: f64 = 0.5;

/// The bounding box is cut into this many strips each way.
const STRIPS: u32 = 64;

/// A later candidate must be further from the boundary by this factor, so that rounding does not break ties.
const CLEARLY_FURTHER: f64 = 1.0 + 1e-6;

pub fn default_center(polygon: &Polygon) -> Complex {
    // The other candidates are inside as they are made. In a comb there are O(N), and each test would take O(N).
    let clearance =
        |z: Complex| if z != polygon.centroid() || polygon.encloses(z) { polygon.nearest(z).1 } else { 0.0 };
    let (vertices, size) = (polygon.vertices(), polygon.size());
    // In units of the size, as the area itself may overflow.
    let relative = |z: Complex| (z - vertices[0]).unscale(size);
    let area: f64 = sides(vertices).map(|(a, b)| 0.5 * (relative(a).conj() * relative(b)).im).sum();
    let perimeter: f64 = sides(vertices).map(|(a, b)| (b - a).norm() / size).sum();
    well_inside(&[vertices], polygon.centroid(), size * (area / perimeter), clearance)
}

/// The centroid if that is well inside. Otherwise lines are ruled across the rings each way, and of the midpoints of
/// their chords the first that is furthest from the boundary is taken. `width` is the area over the perimeter, and the
/// first ring holds the others.
pub fn well_inside(rings: &[&[Complex]], centroid: Complex, width: f64, clearance: impl Fn(Complex) -> f64) -> Complex {
    let mut best = (centroid, clearance(centroid));
    if best.1 > 0.0 && best.1 >= WELL_INSIDE * width {
        return best.0;
    }
    let swapped = |z: Complex| Complex::new(z.im, z.re);
    let across = chord_midpoints(rings, |z| z);
    let upright = chord_midpoints(rings, swapped);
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

/// The midpoints of the chords that horizontal lines cut from the rings, once those are `turned`, from the bottom left.
fn chord_midpoints(rings: &[&[Complex]], turned: fn(Complex) -> Complex) -> Vec<Complex> {
    let Bounds { low, high } = Bounds::of(rings[0]);
    let bounds = Bounds { low: turned(low), high: turned(high) };
    let on_line = |line: u32| {
        let y = bounds.low.im + bounds.extent().im * (f64::from(line) / f64::from(STRIPS));
        let sides = rings.iter().flat_map(|ring| sides(ring)).map(|(a, b)| (turned(a), turned(b)));
        let crossing = sides.filter(|(a, b)| (a.im <= y) != (b.im <= y));
        let mut xs: Vec<f64> = crossing.map(|(a, b)| a.re + (b.re - a.re) * ((y - a.im) / (b.im - a.im))).collect();
        xs.sort_by(f64::total_cmp);
        xs.chunks_exact(2).map(|ends| Complex::new(ends[0].midpoint(ends[1]), y)).collect::<Vec<_>>()
    };
    (1..STRIPS).flat_map(on_line).collect()
}
