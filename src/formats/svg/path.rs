//! The commands of a path.

use std::f64::consts::TAU;

use svgtypes::{Error, PathParser, PathSegment};

use super::source::Lines;
use super::viewport::Element;
use crate::formats::affine::Affine;
use crate::formats::stroke::{Bend, Stroke};
use crate::geometry::ROUNDING;
use crate::numeric::{Complex, Failure};

/// One stroke for each subpath. A viewer shows a path up to its first error, but here that would lose part of a shape.
pub(super) fn strokes(element: Element, lines: &Lines) -> Result<Vec<Stroke>, Failure> {
    let data = element.node.attribute("d").filter(|&data| data != "none").unwrap_or_default();
    let mut pen = Pen { finished: Vec::new(), stroke: Stroke::at(Complex::ZERO), mirrored: None, line: element.line };
    for command in PathParser::from(data) {
        pen.follow(command.map_err(|error| explain(error, data, element, lines))?);
    }
    pen.lift(Complex::ZERO);
    Ok(pen.finished)
}

fn explain(error: Error, data: &str, mut element: Element, lines: &Lines) -> Failure {
    let (Error::UnexpectedData(position) | Error::InvalidNumber(position) | Error::InvalidChar(_, position)) = error
    else {
        return element.error("ends in the middle of a command");
    };
    let near: String = data.chars().skip(position.saturating_sub(12)).take(24).collect();
    if let Some(attribute) = element.node.attribute_node("d") {
        element.line = lines.at(attribute.range_value().start + position.min(data.len()) - 1);
    }
    element.error(format!("has a command that cannot be read, near `{}`", near.trim()))
}

struct Pen {
    finished: Vec<Stroke>,
    stroke: Stroke,
    /// After a Bézier curve: its degree, and the first control point of one that goes on smoothly.
    mirrored: Option<(usize, Complex)>,
    line: u32,
}

impl Pen {
    fn follow(&mut self, command: PathSegment) {
        let (here, mirrored, line) = (self.stroke.finish(), self.mirrored.take(), self.line);
        let origin = if command.is_abs() { Complex::ZERO } else { here };
        let at = |x: f64, y: f64| origin + Complex::new(x, y);
        let smooth = |degree: usize| mirrored.filter(|last| last.0 == degree).map_or(here, |last| last.1);
        match command {
            PathSegment::MoveTo { x, y, .. } => self.lift(at(x, y)),
            PathSegment::LineTo { x, y, .. } => self.stroke.line_to(at(x, y), line),
            PathSegment::HorizontalLineTo { x, .. } => self.stroke.line_to(Complex::new(origin.re + x, here.im), line),
            PathSegment::VerticalLineTo { y, .. } => self.stroke.line_to(Complex::new(here.re, origin.im + y), line),
            PathSegment::CurveTo { x1, y1, x2, y2, x, y, .. } => self.curve(&[at(x1, y1), at(x2, y2)], at(x, y)),
            PathSegment::SmoothCurveTo { x2, y2, x, y, .. } => self.curve(&[smooth(3), at(x2, y2)], at(x, y)),
            PathSegment::Quadratic { x1, y1, x, y, .. } => self.curve(&[at(x1, y1)], at(x, y)),
            PathSegment::SmoothQuadratic { x, y, .. } => self.curve(&[smooth(2)], at(x, y)),
            PathSegment::EllipticalArc { rx, ry, x, y, .. } if rx == 0.0 || ry == 0.0 => {
                self.stroke.line_to(at(x, y), line)
            }
            PathSegment::EllipticalArc { rx, ry, x_axis_rotation, large_arc, sweep, x, y, .. } => {
                let frame = Affine::rotation(x_axis_rotation).after(Affine::scale(rx.abs(), ry.abs()));
                self.stroke.bend_to(at(x, y), arc(frame, [here, at(x, y)], large_arc, sweep), line);
            }
            PathSegment::ClosePath { .. } => {
                self.stroke.close(line);
                self.lift(self.stroke.start());
            }
        }
    }

    fn lift(&mut self, to: Complex) {
        self.finished.push(std::mem::replace(&mut self.stroke, Stroke::at(to)));
    }

    fn curve(&mut self, controls: &[Complex], to: Complex) {
        self.mirrored = controls.last().map(|&last| (controls.len() + 1, to + (to - last)));
        self.stroke.bezier_to(to, controls.to_vec(), Vec::new(), self.line);
    }
}

/// In the frame of its ellipse the arc is one of the unit circle, so its chord tells its angle. Radii that are too
/// small grow until it is half the ellipse. Near a half, the angle would magnify the rounding of the chord to its root.
fn arc(frame: Affine, [from, to]: [Complex; 2], is_large: bool, is_positive: bool) -> Bend {
    let half_chord = frame.preimage_of_vector(to - from).norm() / 2.0;
    let rounding = ROUNDING * (1.0 + from.norm() / frame.axes[0].norm().min(frame.axes[1].norm()));
    let small = 2.0 * if half_chord < 1.0 - rounding { half_chord } else { 1.0 }.asin();
    let angle = if is_large { TAU - small } else { small };
    Bend::Arc { sweep: if is_positive { angle } else { -angle }, axes: frame.axes }
}
