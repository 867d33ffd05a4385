//! Well-known text (OGC Simple Features, with the circular arcs of SQL/MM), alone or as a column of a table.
//! Heights and measures are passed over.

mod scanner;
#[cfg(test)]
mod tests;

use super::drawing::Drawing;
use super::outline::Outline;
use super::stroke::Stroke;
use crate::numeric::{Complex, Failure, complex_text};
use scanner::Scanner;

const DEEPEST_NESTING: usize = 64;

/// Titles and headers are looked through for this many lines.
const LINES_TO_FIRST_GEOMETRY: usize = 50;

const KINDS: [(&str, Kind); 13] = [
    ("point", Kind::Point),
    ("linestring", Kind::Line),
    ("linearring", Kind::Line),
    ("circularstring", Kind::Arcs),
    ("compoundcurve", Kind::Compound),
    ("polygon", Kind::Polygon),
    ("triangle", Kind::Polygon),
    ("curvepolygon", Kind::Polygon),
    ("multipoint", Kind::Points),
    ("multilinestring", Kind::Several(&Kind::Line)),
    ("multicurve", Kind::Several(&Kind::Line)),
    ("multipolygon", Kind::Several(&Kind::Polygon)),
    ("multisurface", Kind::Several(&Kind::Polygon)),
];

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Point,
    Points,
    Line,
    Arcs,
    Compound,
    Polygon,
    /// With the kind of the members that do not name their own.
    Several(&'static Kind),
    Collection,
}

/// Whether a geometry with coordinates starts near the top of the text.
pub fn is_in(text: &str) -> bool {
    let mut scanner = Scanner::new(text);
    (0..LINES_TO_FIRST_GEOMETRY).any(|_| {
        let found = scanner.find_cell(is_geometry).is_some();
        scanner.skip_row();
        found
    })
}

/// Reads any number of geometries. Other text may stand round them only as comments, or as the cells of a table.
pub fn read(text: &str) -> Result<Drawing, Failure> {
    let (mut scanner, mut drawing) = (Scanner::new(text), Drawing::default());
    let (mut bare_rows, mut geometries) = (Vec::new(), 0);
    while scanner.find_row() {
        let before = geometries;
        while let Some(cell) = scanner.find_cell(|cell| is_geometry(cell) || is_damaged_geometry(cell)) {
            scanner = cell;
            geometry(&mut scanner, None, 0, &mut drawing)?;
            scanner.end_geometry()?;
            geometries += 1;
        }
        if before > 0 && geometries == before && scanner.has_content() {
            bare_rows.push(scanner.line());
        }
        scanner.skip_row();
    }
    if geometries == 0 {
        return Err(Scanner::new(text).expected("a geometry such as POLYGON ((0 0, 1 0, 0 1, 0 0))"));
    }
    if let [first, others @ ..] = &bare_rows[..] {
        let more = if others.is_empty() { String::new() } else { format!(", like {} more,", others.len()) };
        drawing.warnings.push(Failure::invalid(format!("line {first}{more} holds no geometry, and is left out")));
    }
    Ok(drawing)
}

/// A name such as "Point (north)" is none.
fn is_geometry(mut cell: Scanner) -> bool {
    kind(&mut cell).is_ok() && (cell.take_word("empty") || cell.has_position_ahead())
}

/// One with a misspelt name or a bad first position, which must not pass for a note.
fn is_damaged_geometry(mut cell: Scanner) -> bool {
    let starts_row = cell.starts_row();
    let is_known = kind(&mut cell).is_ok();
    cell.has_position_ahead() || is_known && cell.opens_list() && (starts_row || cell.opens_two_lists())
}

/// The name of a geometry, with what may stand before and after it.
fn kind(scanner: &mut Scanner) -> Result<Kind, Failure> {
    scanner.skip_reference_system();
    let start = *scanner;
    let word = scanner.word().to_ascii_lowercase();
    let name = word.trim_end_matches(['z', 'm']);
    let known = KINDS.iter().find(|(known, _)| *known == name).map(|(_, kind)| *kind);
    let kind = known.or(["geometrycollection", "geomcollection"].contains(&name).then_some(Kind::Collection));
    let _ = ["zm", "z", "m"].iter().any(|dimensions| scanner.take_word(dimensions));
    kind.ok_or_else(|| start.expected("the name of a geometry, such as POLYGON, LINESTRING or POINT"))
}

/// The kind that is named next; if none is, `default`.
fn kind_or(scanner: &mut Scanner, default: Option<Kind>) -> Result<Kind, Failure> {
    default.filter(|_| scanner.opens_list() || scanner.clone().take_word("empty")).map_or_else(|| kind(scanner), Ok)
}

fn geometry(scanner: &mut Scanner, default: Option<Kind>, depth: usize, drawing: &mut Drawing) -> Result<(), Failure> {
    if depth > DEEPEST_NESTING {
        return Err(scanner.error("the collections are nested too deeply"));
    }
    scanner.start_positions();
    match kind_or(scanner, default)? {
        Kind::Point | Kind::Points => scanner.list(|scanner| {
            match scanner.opens_list() || scanner.clone().take_word("empty") {
                true => drawing.points.extend(positions(scanner)?.0),
                false => drawing.points.push(scanner.position()?),
            }
            Ok(())
        }),
        kind @ (Kind::Line | Kind::Arcs | Kind::Compound) => {
            drawing.shapes.extend(curve(scanner, kind, false)?);
            Ok(())
        }
        Kind::Polygon => {
            let mut rings = Vec::new();
            scanner.list(|scanner| {
                let kind = kind_or(scanner, Some(Kind::Line))?;
                curve(scanner, kind, true).map(|ring| rings.extend(ring))
            })?;
            let mut rings = rings.into_iter();
            drawing.shapes.extend(rings.next().map(|outer| outer.with_holes(rings.collect())));
            Ok(())
        }
        Kind::Several(&member) => scanner.list(|scanner| geometry(scanner, Some(member), depth + 1, drawing)),
        Kind::Collection => scanner.list(|scanner| geometry(scanner, None, depth + 1, drawing)),
    }
}

/// None if it is empty.
fn curve(scanner: &mut Scanner, kind: Kind, is_ring: bool) -> Result<Option<Outline>, Failure> {
    if kind == Kind::Line {
        let (points, lines) = positions(scanner)?;
        let make = if is_ring { Outline::ring } else { Outline::line };
        return Ok((!points.is_empty()).then(|| make(points).on_lines(lines)));
    }
    let mut stroke = None;
    match kind {
        Kind::Compound => scanner.list(|scanner| {
            let kind = kind_or(scanner, Some(Kind::Line))?;
            extend(&mut stroke, scanner, kind)
        })?,
        _ => extend(&mut stroke, scanner, kind)?,
    }
    Ok(stroke.map(|mut stroke: Stroke| {
        if is_ring {
            stroke.close(scanner.line());
        }
        stroke.into_outline()
    }))
}

fn extend(stroke: &mut Option<Stroke>, scanner: &mut Scanner, kind: Kind) -> Result<(), Failure> {
    if ![Kind::Line, Kind::Arcs].contains(&kind) {
        return Err(scanner.error("a curve can be made only of LINESTRING and CIRCULARSTRING"));
    }
    let (points, lines) = positions(scanner)?;
    let Some(&first) = points.first() else { return Ok(()) };
    let stroke = stroke.get_or_insert_with(|| Stroke::at(first));
    if stroke.finish() != first {
        let (finish, first) = (complex_text(stroke.finish()), complex_text(first));
        return Err(
            scanner.error(format!("the curve has a gap: one part ends at {finish}, the next starts at {first}"))
        );
    }
    if kind == Kind::Line {
        points.iter().zip(lines).for_each(|(&z, line)| stroke.line_to(z, line));
        return Ok(());
    }
    let (arcs, []) = points[1..].as_chunks() else {
        return Err(scanner.error(format!("a CIRCULARSTRING needs an odd number of points, not {}", points.len())));
    };
    arcs.iter()
        .zip(lines.into_iter().step_by(2))
        .try_for_each(|(&[through, to], line)| stroke.arc_through(through, to, line))
}

/// A list of positions, and the line of each.
fn positions(scanner: &mut Scanner) -> Result<(Vec<Complex>, Vec<u32>), Failure> {
    let (mut points, mut lines) = (Vec::new(), Vec::new());
    scanner.start_positions();
    scanner.list(|scanner| {
        points.push(scanner.position()?);
        lines.push(scanner.line());
        Ok(())
    })?;
    Ok((points, lines))
}
