//! Figures of curves and domains.

use crate::geometry::{Curve, Domain};
use crate::plot::{Figure, Layer, Panel, Point};

/// Chords stay within this fraction of a curve's size from it, so that a detail can be enlarged.
const FLATNESS: f64 = 3e-6;

pub fn of_curve(curve: &Curve) -> Figure {
    Panel::plane(vec![Layer::line(outline(curve))]).into()
}

pub fn of_domain(domain: &Domain) -> Figure {
    Panel::plane(domain.curves().map(|curve| Layer::region(outline(curve))).collect()).into()
}

/// Points along a curve, with every corner among them.
pub fn outline(curve: &Curve) -> Vec<Point> {
    curve.flattened(FLATNESS * curve.size()).into_iter().map(|z| [z.re, z.im]).collect()
}
