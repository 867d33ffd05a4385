//! The entities that draw lines.

use std::f64::consts::TAU;

use super::records::Record;
use super::spline;
use crate::formats::affine::{Affine, direction};
use crate::formats::stroke::{Bend, Stroke};
use crate::numeric::{Complex, Failure};

/// A plane counts as level if its normal leans by less than this, so that lengths change by less than rounding.
const LARGEST_TILT: f64 = 1e-8;

/// An arc that misses a whole turn by less than this many radians is one whose 2π was written with few digits.
const NEARLY_A_TURN: f64 = 1e-5;

/// `parts` are the records that belong to the entity. None for a polyline without vertices.
pub(super) fn stroke(entity: &Record, parts: &[Record]) -> Result<Option<Stroke>, Failure> {
    let in_own_plane = match entity.kind.to_ascii_uppercase().as_str() {
        "LINE" => return Ok(Stroke::through(&[entity.point(10)?, entity.point(11)?], entity.line)),
        "ELLIPSE" => return ellipse(entity).map(Some),
        "SPLINE" => return spline::stroke(entity).map(Some),
        "POLYLINE" if entity.has_flag(16 | 64)? => return Err(unreadable(entity, "is a mesh, which")),
        "POLYLINE" if entity.has_flag(8)? => return polyline(entity, &vertices(parts)?),
        "POLYLINE" => polyline(entity, &vertices(parts)?)?,
        "LWPOLYLINE" => polyline(entity, &light_vertices(entity)?)?,
        "CIRCLE" => Some(Stroke::ellipse(entity.point(10)?, circle(entity)?.axes, entity.line)),
        "ARC" => Some(arc(entity)?),
        _ => return Err(unreadable(entity, "is a kind of entity that")),
    };
    let plane = plane(entity)?;
    Ok(in_own_plane.map(|stroke| stroke.placed(&plane)))
}

fn unreadable(entity: &Record, kind: &str) -> Failure {
    let layer = entity.text(8).unwrap_or("0");
    entity
        .error(format!("on layer {layer:?} {kind} cannot be read"))
        .hint("explode it into lines and arcs, delete it, or read another layer with layer = \"name\"")
}

/// From the entity's own coordinates to those of the world. Mirroring leaves an entity with its normal pointing down,
/// and then its x runs the other way.
pub(super) fn plane(entity: &Record) -> Result<Affine, Failure> {
    let (x, y, z) = (entity.number_or(210, 0.0)?, entity.number_or(220, 0.0)?, entity.number_or(230, 1.0)?);
    if x.hypot(y) > LARGEST_TILT * z.abs() {
        return Err(entity.error("does not lie parallel to the xy plane").hint("export a flat view from above"));
    }
    Ok(Affine::scale(if z < 0.0 { -1.0 } else { 1.0 }, 1.0))
}

/// The map from the unit circle.
fn circle(entity: &Record) -> Result<Affine, Failure> {
    match entity.number(40)? {
        radius if radius > 0.0 => Ok(Affine::shift(entity.point(10)?).after(Affine::scale(radius, radius))),
        radius => Err(entity.error(format!("has the radius {radius}, but it must be positive"))),
    }
}

fn arc(entity: &Record) -> Result<Stroke, Failure> {
    let (from, to) = (entity.number(50)?, entity.number(51)?);
    let sweep = (to - from).rem_euclid(360.0).to_radians();
    Ok(part_of(circle(entity)?, [from, to].map(direction), sweep, entity.line))
}

/// Unlike that of an arc, its place is in the coordinates of the world, and its angles are in radians.
fn ellipse(entity: &Record) -> Result<Stroke, Failure> {
    let (major, ratio) = (entity.point(11)?, entity.number(40)?);
    let minor = Complex::I * major * (ratio * plane(entity)?.determinant());
    if minor == Complex::ZERO {
        return Err(entity.error("has an axis of no length"));
    }
    let (from, to) = (entity.number_or(41, 0.0)?, entity.number_or(42, TAU)?);
    let frame = Affine { axes: [major, minor], origin: entity.point(10)? };
    let sweep = if ((to - from).abs() - TAU).abs() < NEARLY_A_TURN { 0.0 } else { (to - from).rem_euclid(TAU) };
    Ok(part_of(frame, [from, to].map(Complex::cis), sweep, entity.line))
}

/// The image of an arc of the unit circle. An arc that ends where it starts goes all the way round.
fn part_of(frame: Affine, [from, to]: [Complex; 2], sweep: f64, line: u32) -> Stroke {
    if sweep == 0.0 || sweep > TAU - NEARLY_A_TURN {
        return Stroke::ellipse(frame.origin, frame.axes, line);
    }
    let mut stroke = Stroke::at(frame.point(from));
    stroke.bend_to(frame.point(to), Bend::Arc { sweep, axes: frame.axes }, line);
    stroke
}

struct Vertex {
    place: Complex,
    /// The tangent of a quarter of the angle of the arc to the next vertex.
    bulge: f64,
    line: u32,
}

/// Those of an old polyline, without the control points that one fitted with a spline keeps beside them.
fn vertices(parts: &[Record]) -> Result<Vec<Vertex>, Failure> {
    let mut vertices = Vec::new();
    for part in parts.iter().filter(|part| part.is("VERTEX")) {
        if !part.has_flag(16)? {
            vertices.push(Vertex { place: part.point(10)?, bulge: part.number_or(42, 0.0)?, line: part.line });
        }
    }
    Ok(vertices)
}

fn light_vertices(entity: &Record) -> Result<Vec<Vertex>, Failure> {
    let mut vertices = Vec::<Vertex>::new();
    for group in entity.groups() {
        match (group.code, vertices.last_mut()) {
            (10, _) => {
                vertices.push(Vertex { place: Complex::new(group.number()?, f64::NAN), bulge: 0.0, line: group.line() })
            }
            (20, Some(last)) if last.place.im.is_nan() => last.place.im = group.number()?,
            (20, _) => return Err(entity.error(format!("has a y without an x, on line {}", group.line()))),
            (42, Some(last)) => last.bulge = group.number()?,
            _ => {}
        }
    }
    if let Some(vertex) = vertices.iter().find(|vertex| vertex.place.im.is_nan()) {
        return Err(entity.error(format!("has an x without a y, on line {}", vertex.line)));
    }
    entity.check_count(90, vertices.len(), "vertices")?;
    Ok(vertices)
}

fn polyline(entity: &Record, vertices: &[Vertex]) -> Result<Option<Stroke>, Failure> {
    let Some(first) = vertices.first() else { return Ok(None) };
    let (mut stroke, is_closed) = (Stroke::at(first.place), entity.has_flag(1)?);
    for (from, to) in vertices.iter().zip(vertices[1..].iter().chain(is_closed.then_some(first))) {
        if from.bulge == 0.0 {
            stroke.line_to(to.place, from.line);
        } else {
            stroke.bend_to(
                to.place,
                Bend::Arc { sweep: 4.0 * from.bulge.atan(), axes: Affine::IDENTITY.axes },
                from.line,
            );
        }
    }
    Ok(Some(stroke))
}
