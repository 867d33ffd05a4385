//! Figures of curves and domains.

use std::f64::consts::TAU;

use crate::geometry::{Curve, Domain};
use crate::plot::{Figure, Layer, Panel, Point};

/// Chords of this angle stay within 5e-6 of a radius from their arc, so that a detail can be enlarged.
const CHORD_ANGLE: f64 = TAU / 1024.0;

pub fn of_curve(curve: &Curve) -> Figure {
    Panel::plane(vec![Layer::line(outline(curve))]).into()
}

pub fn of_domain(domain: &Domain) -> Figure {
    Panel::plane(domain.curves().map(|curve| Layer::region(outline(curve))).collect()).into()
}

/// Points along a curve, with every corner among them.
pub fn outline(curve: &Curve) -> Vec<Point> {
    let after_start = curve.pieces().flat_map(|piece| {
        let chords = (piece.sweep().abs() / CHORD_ANGLE).ceil().max(1.0);
        (1..=chords as u32).map(move |k| piece.point(f64::from(k) / chords))
    });
    std::iter::once(curve.point(0.0)).chain(after_start).map(|z| [z.re, z.im]).collect()
}
