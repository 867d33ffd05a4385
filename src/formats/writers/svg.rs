//! Outlines as SVG, in user units that are the coordinates, with y turned downward.

use std::f64::consts::FRAC_PI_2;

use super::features::{Feature, rings};
use crate::geometry::{Bounds, Curve, Piece, Shape};
use crate::numeric::{Complex, Failure, real_text};

/// The longer side of the picture, and the width of its lines.
const PIXELS: f64 = 800.0;
const STROKE_PIXELS: f64 = 1.5;
/// As a share of the longer side of the shapes.
const MARGIN: f64 = 0.03;

pub fn svg(features: &[Feature], tolerance: f64) -> Result<String, Failure> {
    let (mut elements, mut bounds) = (String::new(), Vec::new());
    for feature in features {
        let (curves, fill) = match feature {
            Feature::Curve(curve) => (vec![curve], "none"),
            Feature::Domain(domain) => (rings(domain)?, "#dce6f2"),
            Feature::Point(_) => return Err(nothing_to_draw()),
        };
        bounds.push(curves[0].bounds());
        elements += &format!("<{} fill=\"{fill}\"/>\n", element(&curves, tolerance));
    }
    let bounds = bounds.into_iter().reduce(Bounds::union).ok_or_else(nothing_to_draw)?;
    let margin = MARGIN * bounds.extent().re.max(bounds.extent().im);
    let size = bounds.extent() + Complex::new(2.0, 2.0) * margin;
    let pixel = size.re.max(size.im) / PIXELS;
    let frame = [bounds.low.re - margin, -bounds.high.im - margin, size.re, size.im].map(real_text).join(" ");
    let ([width, height], stroke) =
        ([size.re, size.im].map(|side| (side / pixel).round()), real_text(STROKE_PIXELS * pixel));
    Ok(format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"{frame}\" \
         fill-rule=\"evenodd\" stroke=\"black\" stroke-width=\"{stroke}\" stroke-linejoin=\"round\">\n{elements}</svg>\n"
    ))
}

fn nothing_to_draw() -> Failure {
    Failure::invalid("an SVG outline is made of curves and domains").hint("make a figure of anything else with plot(x)")
}

fn element(curves: &[&Curve], tolerance: f64) -> String {
    if let [curve] = curves
        && let Shape::Circle(circle) = curve.shape()
        && !circle.is_clockwise()
    {
        let [x, y, r] = [circle.center().re, -circle.center().im, circle.radius()].map(real_text);
        return format!("circle cx=\"{x}\" cy=\"{y}\" r=\"{r}\"");
    }
    format!("path d=\"{}\"", curves.iter().map(|curve| subpath(curve, tolerance)).collect::<Vec<_>>().join("\n"))
}

fn subpath(curve: &Curve, tolerance: f64) -> String {
    let position = |z: Complex| format!("{},{}", real_text(z.re), real_text(-z.im));
    let line_to = |z: Complex| format!(" L{}", position(z));
    let mut data = format!("M{}", position(curve.ends()[0]));
    if matches!(curve.shape(), Shape::Polygon(_) | Shape::Polyline { .. }) {
        data.extend(curve.vertices().into_iter().skip(1).map(line_to));
    } else {
        let tolerance = tolerance * curve.size();
        for piece in curve.pieces() {
            if let Piece::Arc { sweep, .. } = piece {
                // SVG finds the centre from the ends and the radius, which loses half the digits near a half turn.
                let count = (sweep.abs() / FRAC_PI_2 - 1e-9).ceil().max(1.0);
                let (r, flag) = (real_text(piece.length() / sweep.abs()), u8::from(sweep < 0.0));
                let ends = (1..=count as u32).map(|k| piece.point(f64::from(k) / count));
                data.extend(ends.map(|end| format!(" A{r},{r} 0 0 {flag} {}", position(end))));
            } else {
                let mut points = Vec::new();
                piece.flatten(tolerance, &mut points);
                data.extend(points.into_iter().map(line_to));
            }
        }
    }
    data + if curve.is_closed() { " Z" } else { "" }
}
