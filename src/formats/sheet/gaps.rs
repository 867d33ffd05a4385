//! Says why a figure has no inside.

use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::coordinates;
use super::join::Figure;
use crate::formats::drawing::on_line;
use crate::formats::stroke::Stroke;
use crate::geometry::End;
use crate::numeric::{Complex, Failure, complex_text};

/// A free end, and its line in the file.
type FreeEnd = (Complex, u32);

/// For each figure that is no loop, the place that is at fault. `advice` tells how to read the other figures.
pub(super) fn describe(figures: &[Figure], advice: &str) -> Vec<Option<Failure>> {
    let all_ends = figures.iter().filter_map(open_chain).flat_map(free_ends);
    let tree = RTree::bulk_load(all_ends.map(|end| GeomWithData::new(coordinates(end.0), end)).collect());
    let partner = |end: FreeEnd| tree.nearest_neighbor_iter(coordinates(end.0)).nth(1).map_or(end, |near| near.data);
    let hint = |remedy: &str| match figures.len() {
        1 => format!("{remedy} in the drawing"),
        _ => format!("{remedy} in the drawing; if this line is no part of the outline, {advice}"),
    };
    let describe = |figure: &Figure| match figure {
        Figure::Branching { place, lines, .. } => Some(branch(*place, lines).hint(hint("delete the surplus line"))),
        Figure::Chain(_) => {
            let stroke = open_chain(figure)?;
            let [first, last] = free_ends(stroke).map(|end| [end, partner(end)]);
            let nearer = if width(first) < width(last) { first } else { last };
            Some(gap(nearer, stroke).hint(hint("make the ends meet")))
        }
    };
    figures.iter().map(describe).collect()
}

fn open_chain(figure: &Figure) -> Option<&Stroke> {
    match figure {
        Figure::Chain(stroke) if !stroke.is_closed() => Some(stroke),
        _ => None,
    }
}

fn free_ends(stroke: &Stroke) -> [FreeEnd; 2] {
    [(stroke.start(), stroke.line(End::Start)), (stroke.finish(), stroke.line(End::Finish))]
}

fn width([from, to]: [FreeEnd; 2]) -> f64 {
    (to.0 - from.0).norm()
}

fn gap(ends: [FreeEnd; 2], stroke: &Stroke) -> Failure {
    let [(from, line), (to, other_line)] = ends.map(|(z, line)| (complex_text(z), line));
    let message = if stroke.side_count() == 1 && width(ends) >= (stroke.finish() - stroke.start()).norm() {
        format!("the line from {to} to {from} is not closed, and meets the end of no other")
    } else {
        let elsewhere = if other_line == line { String::new() } else { format!(" (line {other_line})") };
        format!("the outline is not closed: it has a gap of {:.1e} between {from} and {to}{elsewhere}", width(ends))
    };
    on_line(line, Failure::invalid(message))
}

fn branch(place: Complex, lines: &[u32]) -> Failure {
    const MOST_NAMED: usize = 6;
    let mut named: Vec<String> = lines.iter().take(MOST_NAMED).map(u32::to_string).collect();
    named.dedup();
    let (plural, named, place) = (if named.len() > 1 { "s" } else { "" }, named.join(", "), complex_text(place));
    Failure::invalid(format!("line{plural} {named}: the outline branches at {place}, where {} ends meet", lines.len()))
}
