//! Exact answers to the questions that rounding must not decide.

use std::cmp::Ordering;

use super::measures::cross;
use super::{magnitude, unit};
use crate::numeric::Complex;

/// Coordinates of these magnitudes can be multiplied, with their rounding errors, without overflow or underflow.
const SAFE_MAGNITUDES: std::ops::Range<f64> = 1e-50..1e50;

/// `Greater` if `c` lies to the left of the line from `a` to `b`, `Less` if to the right, `Equal` if on it.
///
/// Exact at any scale (Shewchuk, Adaptive precision floating-point arithmetic and fast robust geometric predicates,
/// 1997), unless the three points themselves mix magnitudes more than 1e100 apart.
pub fn orientation(a: Complex, b: Complex, c: Complex) -> Ordering {
    let largest = magnitude(a).max(magnitude(b)).max(magnitude(c));
    let [a, b, c] = if SAFE_MAGNITUDES.contains(&largest) {
        [a, b, c].map(|z| robust::Coord { x: z.re, y: z.im })
    } else {
        let shift = -libm::frexp(largest).1;
        [a, b, c].map(|z| robust::Coord { x: libm::scalbn(z.re, shift), y: libm::scalbn(z.im, shift) })
    };
    robust::orient2d(a, b, c).partial_cmp(&0.0).unwrap_or(Ordering::Equal)
}

/// Orders finite points from left to right, then upwards.
pub(super) fn left_to_right(a: Complex, b: Complex) -> Ordering {
    (a.re, a.im).partial_cmp(&(b.re, b.im)).unwrap_or(Ordering::Equal)
}

/// Whether `z` lies on the segment from `a` to `b`, ends included.
pub(super) fn on_segment(z: Complex, a: Complex, b: Complex) -> bool {
    let between = z == a || left_to_right(a, z) != left_to_right(b, z);
    between && orientation(a, b, z).is_eq()
}

/// Whether two segments cross at a point that is an end of neither.
pub(super) fn segments_cross([a, b]: [Complex; 2], [c, d]: [Complex; 2]) -> bool {
    let opposite = |first: Ordering, second: Ordering| first.is_ne() && first == second.reverse();
    opposite(orientation(a, b, c), orientation(a, b, d)) && opposite(orientation(c, d, a), orientation(c, d, b))
}

/// Where two segments that cross do so, to within rounding.
pub(super) fn crossing_point([a, b]: [Complex; 2], [c, d]: [Complex; 2]) -> Complex {
    let [before, after] = [a, b].map(|end| cross(unit(d - c), end - c).abs());
    a + (b - a) * if before + after > 0.0 { before / (before + after) } else { 0.5 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_unit_in_the_last_place_decides_at_every_scale() {
        for exponent in [-1000, -400, 0, 400, 990] {
            let point = |x: f64, y: f64| Complex::new(libm::scalbn(x, exponent), libm::scalbn(y, exponent));
            let side_of = |y| orientation(point(12.0, 12.0), point(24.0, 24.0), point(0.5, y));
            assert_eq!(side_of(0.5), Ordering::Equal);
            assert_eq!(side_of(0.5f64.next_up()), Ordering::Greater);
            assert_eq!(side_of(0.5f64.next_down()), Ordering::Less);
        }
    }
}
