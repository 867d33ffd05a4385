//! A file that lists points: an airfoil, or any other delimited text.

use super::airfoil;
use super::delimited::{self, Layout, Listing};
use super::drawing::{Drawing, on_line};
use super::outline::Outline;
use crate::numeric::Failure;

pub fn read(text: &str, layout: &Layout) -> Result<Drawing, Failure> {
    let Listing { mut points, mut lines, is_bare, doubt, mut warnings } = delimited::read_points(text, layout)?;
    let order = if is_bare { airfoil::lednicer_order(&points) } else { Ok(None) };
    let order = order.map_err(|failure| on_line(lines[0], failure))?;
    if let Some(order) = &order {
        (points, lines) = order.iter().map(|&k| (points[k], lines[k])).unzip();
    }
    let outline = if order.is_some() || (is_bare && airfoil::is_selig(&points)) {
        // Its first line is known to be a name, however many numbers it holds.
        Outline::fitted(points, airfoil::fit)
    } else {
        warnings.extend(doubt);
        Outline::listed(points)
    };
    Ok(Drawing { warnings, ..Drawing::of(vec![outline.on_lines(lines)]) })
}
