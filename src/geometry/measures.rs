//! Area, centroid and diameter of a list of points, accurate wherever it lies and whatever its size.

use super::predicates::left_to_right;
use super::{Bounds, magnitude, orientation, unit};
use crate::numeric::{Complex, Fine, Sum};

/// The area inside a ring that runs either way round and has not been checked.
pub fn area_of_ring(ring: &[Complex]) -> f64 {
    if ring.is_empty() { 0.0 } else { area_and_centroid(ring).0.abs() }
}

/// The signed area and the centroid of a ring, which may repeat its first point at the end.
///
/// The shoelace formula is taken about the first point, in a unit near the ring's size, and with exact products, so
/// that neither a far origin nor a long thin shape costs digits.
pub(super) fn area_and_centroid(ring: &[Complex]) -> (f64, Complex) {
    let exponent = libm::frexp(magnitude(Bounds::of(ring).extent())).1;
    let scaled = |z: Complex, by: i32| Complex::new(libm::scalbn(z.re, by), libm::scalbn(z.im, by));
    let [mut twice_area, mut moment_re, mut moment_im] = [Sum::<f64>::default(); 3];
    for side in ring.windows(2) {
        let [(a, a_lost), (b, b_lost)] = [side[0], side[1]].map(|z| {
            let Fine { coarse: difference, rest: lost } = Fine::sum(z, -ring[0]);
            (scaled(difference, -exponent), scaled(lost, -exponent))
        });
        let (first, second) = (a.re * b.im, a.im * b.re);
        let lost = (a.re.mul_add(b.im, -first) - a.im.mul_add(b.re, -second)) + (cross(a_lost, b) + cross(a, b_lost));
        for term in [first, -second, lost] {
            twice_area.add(term);
        }
        let moment = (a + b) * ((first - second) + lost);
        moment_re.add(moment.re);
        moment_im.add(moment.im);
    }
    let centroid = Complex::new(moment_re.value(), moment_im.value()) / (3.0 * twice_area.value());
    (libm::scalbn(0.5 * twice_area.value(), 2 * exponent), ring[0] + scaled(centroid, exponent))
}

pub(super) fn cross(a: Complex, b: Complex) -> f64 {
    a.re * b.im - a.im * b.re
}

/// The greatest distance between two of the points, by rotating calipers round their convex hull.
pub(super) fn diameter(points: &[Complex]) -> f64 {
    let mut sorted = points.to_vec();
    sorted.sort_unstable_by(|&a, &b| left_to_right(a, b));
    sorted.dedup();
    let lower = convex_chain(sorted.iter().copied());
    let upper = convex_chain(sorted.iter().rev().copied());
    let (mut j, mut k, mut longest) = (0, 0, 0.0f64);
    while j + 1 < lower.len() || k + 1 < upper.len() {
        longest = longest.max((lower[j] - upper[k]).norm());
        let lower_turns_first = k + 1 == upper.len()
            || j + 1 < lower.len() && cross(unit(lower[j + 1] - lower[j]), unit(upper[k] - upper[k + 1])) > 0.0;
        if lower_turns_first { j += 1 } else { k += 1 }
    }
    longest
}

/// The part of the hull that lies to the right of points sorted along some direction (Andrew's monotone chain).
fn convex_chain(sorted: impl Iterator<Item = Complex>) -> Vec<Complex> {
    let mut chain: Vec<Complex> = Vec::new();
    for z in sorted {
        while matches!(chain[..], [.., a, b] if orientation(a, b, z).is_le()) {
            chain.pop();
        }
        chain.push(z);
    }
    chain
}
