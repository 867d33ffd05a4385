//! Decides which points of an outline differ by rounding alone.

use std::cmp::Ordering;

use crate::geometry::predicates::left_to_right;
use crate::geometry::{Bounds, ROUNDING, magnitude, orientation, unit};
use crate::numeric::Complex;

/// Points are never identified across more than this fraction of the outline's thickness, however coarse the rounding.
const LARGEST_SNAP: f64 = 1e-6;

#[derive(Clone, Copy)]
pub struct Snap {
    limit: f64,
}

impl Snap {
    pub fn new(points: &[Complex]) -> Self {
        let extent = Bounds::of(points).extent();
        Self { limit: LARGEST_SNAP * extent.re.min(extent.im) }
    }

    pub fn same(self, a: Complex, b: Complex) -> bool {
        magnitude(a - b) <= self.slack(&[a, b])
    }

    fn slack(self, points: &[Complex]) -> f64 {
        self.limit.min(ROUNDING * points.iter().map(|&z| magnitude(z)).fold(0.0, f64::max))
    }

    /// If the way from `b` to `c` runs back along the side from `a` to `b`: how its length compares with that side's.
    pub(super) fn doubles_back(self, a: Complex, b: Complex, c: Complex) -> Option<Ordering> {
        if a == c {
            return Some(Ordering::Equal);
        }
        let (back, on) = (a - b, c - b);
        let [back_scaled, on_scaled] = [back, on].map(|z| z.unscale(magnitude(z)));
        let turn = on_scaled * back_scaled.conj();
        if turn.re <= turn.im.abs() {
            return None;
        }
        let slack = self.slack(&[a, b, c]);
        let (back_length, on_length) = (back.norm(), on.norm());
        let shorter = back_length.min(on_length);
        let within_rounding = shorter * unit(turn).im.abs() <= slack && slack <= LARGEST_SNAP * shorter;
        if within_rounding && magnitude(a - c) <= slack {
            return Some(Ordering::Equal);
        }
        (within_rounding || orientation(a, b, c).is_eq()).then(|| match left_to_right(a, c) {
            _ if on_length != back_length => on_length.total_cmp(&back_length),
            order if order == left_to_right(a, b) => Ordering::Less,
            _ => Ordering::Greater,
        })
    }
}
