//! Curves in a few words.

use crate::geometry::{Curve, Origin, Piece, Shape};
use crate::numeric::{Complex, complex_text, real_text};

/// A summary lists up to this many vertices, and otherwise counts them.
pub const MOST_VERTICES_SHOWN: usize = 8;

pub fn describe(curve: &Curve) -> String {
    let list = |points: &[Complex]| points.iter().map(|&z| complex_text(z)).collect::<Vec<_>>().join(", ");
    let through = |name: &str, vertices: &[Complex]| match vertices.len() {
        0..=MOST_VERTICES_SHOWN => format!("{name}([{}])", list(vertices)),
        count => format!("{name} with {count} vertices"),
    };
    let directed = |text: String| if curve.is_clockwise() { format!("reverse({text})") } else { text };
    match curve.shape() {
        Shape::Piece(Piece::Segment { .. }) => format!("segment({})", list(&curve.ends())),
        Shape::Piece(_) => format!("arc({})", list(&[0.0, 0.5, 1.0].map(|t| curve.point(t)))),
        Shape::Circle(circle) => {
            directed(format!("circle({}, {})", complex_text(circle.center()), real_text(circle.radius())))
        }
        Shape::Polyline { listed, .. } => through("polyline", listed),
        Shape::Polygon(polygon) => through("polygon", polygon.listed()),
        Shape::Path(path) => match path.origin() {
            Origin::Ellipse { center, axes } => directed(ellipse(*center, *axes)),
            Origin::Spline { knots } => in_words(curve, format!("spline through {} points", knots.len())),
            Origin::Formula => in_words(curve, "curve".to_owned()),
            Origin::Joined if curve.piece_count() == 1 => in_words(curve, "curve".to_owned()),
            Origin::Joined => in_words(curve, format!("path of {} pieces", curve.piece_count())),
        },
    }
}

fn ellipse(center: Complex, axes: [Complex; 2]) -> String {
    let [first, second] = axes.map(|axis| real_text(rounded(axis.norm(), axis.norm(), 14)));
    let angle = rounded(axes[0].arg(), 1.0, 14);
    let angle = if angle == 0.0 { String::new() } else { format!(", angle = {}", real_text(angle)) };
    format!("ellipse({}, {first}, {second}{angle})", complex_text(center))
}

fn in_words(curve: &Curve, name: String) -> String {
    let length = curve.length();
    let corners = match curve.vertices().len() - if curve.is_closed() { 0 } else { 2 } {
        0 => String::new(),
        1 => ", with 1 corner".to_owned(),
        count => format!(", with {count} corners"),
    };
    let measures = format!("of length {}{corners}", real_text(rounded(length, length, 5)));
    let [start, finish] =
        curve.ends().map(|z| complex_text(Complex::new(rounded(z.re, length, 5), rounded(z.im, length, 5))));
    if curve.is_closed() {
        format!("closed {name}, {measures}")
    } else {
        format!("{name} from {start} to {finish}, {measures}")
    }
}

/// `x` without the digits that are more than `places` places below the leading digit of `scale`.
fn rounded(x: f64, scale: f64, places: i32) -> f64 {
    let digits = f64::from(places) + x.abs().log10().floor() - scale.log10().floor();
    if digits >= 0.0 { format!("{x:.*e}", digits.min(17.0) as usize).parse().unwrap_or(x) } else { 0.0 }
}
