//! The elements that draw.

use std::f64::consts::FRAC_PI_2;

use svgtypes::NumberListParser;

use super::path;
use super::source::Lines;
use super::viewport::Element;
use crate::formats::affine::Affine;
use crate::formats::stroke::{Bend, Stroke};
use crate::numeric::{Complex, Failure};

pub(super) const NAMES: [&str; 7] = ["path", "rect", "circle", "ellipse", "line", "polyline", "polygon"];

/// A shape of no size has none, and shows nothing.
pub(super) fn strokes(element: Element, lines: &Lines) -> Result<Vec<Stroke>, Failure> {
    let stroke = match element.node.tag_name().name() {
        "path" => return path::strokes(element, lines),
        "rect" => rectangle(element)?,
        "circle" => ellipse(element, [element.size("r")?.unwrap_or(0.0); 2])?,
        "ellipse" => ellipse(element, radii(element)?)?,
        "line" => Stroke::through(&[element.point("x1", "y1")?, element.point("x2", "y2")?], element.line),
        name => {
            let mut stroke = Stroke::through(&points(element)?, element.line);
            stroke.iter_mut().filter(|_| name == "polygon").for_each(|stroke| stroke.close(element.line));
            stroke
        }
    };
    Ok(Vec::from_iter(stroke))
}

/// One that is given stands for both.
fn radii(element: Element) -> Result<[f64; 2], Failure> {
    let (rx, ry) = (element.size("rx")?, element.size("ry")?);
    Ok([rx.or(ry), ry.or(rx)].map(|radius| radius.unwrap_or(0.0)))
}

/// It runs anticlockwise once y is turned upward.
fn ellipse(element: Element, [rx, ry]: [f64; 2]) -> Result<Option<Stroke>, Failure> {
    let center = element.point("cx", "cy")?;
    Ok((rx > 0.0 && ry > 0.0).then(|| Stroke::ellipse(center, Affine::scale(rx, -ry).axes, element.line)))
}

fn rectangle(element: Element) -> Result<Option<Stroke>, Failure> {
    let is_background = ["width", "height"].iter().all(|&name| element.node.attribute(name) == Some("100%"));
    if is_background {
        return Ok(None);
    }
    let (Some(width), Some(height)) = (element.size("width")?, element.size("height")?) else {
        return Err(element.error("needs a width and a height"));
    };
    let (corner, [rx, ry], line) = (element.point("x", "y")?, radii(element)?, element.line);
    let [rx, ry] = if rx > 0.0 && ry > 0.0 { [rx.min(width / 2.0), ry.min(height / 2.0)] } else { [0.0; 2] };
    let at = |x: f64, y: f64| corner + Complex::new(x, y);
    let mut stroke = Stroke::at(at(rx, 0.0));
    for [side_end, arc_end] in [
        [at(width - rx, 0.0), at(width, ry)],
        [at(width, height - ry), at(width - rx, height)],
        [at(rx, height), at(0.0, height - ry)],
        [at(0.0, ry), at(rx, 0.0)],
    ] {
        stroke.line_to(side_end, line);
        stroke.bend_to(arc_end, Bend::Arc { sweep: FRAC_PI_2, axes: Affine::scale(rx, ry).axes }, line);
    }
    Ok((width > 0.0 && height > 0.0).then_some(stroke))
}

fn points(element: Element) -> Result<Vec<Complex>, Failure> {
    let mut numbers = Vec::new();
    for number in NumberListParser::from(element.node.attribute("points").unwrap_or_default().trim()) {
        let unreadable =
            |_| element.error(format!("has something other than a number in point {}", numbers.len() / 2 + 1));
        numbers.push(number.map_err(unreadable)?);
    }
    let (pairs, []) = numbers.as_chunks() else {
        return Err(element.error(format!("has {} coordinates, but each point needs two", numbers.len())));
    };
    Ok(pairs.iter().map(|&[x, y]| Complex::new(x, y)).collect())
}
