//! Intervals, curves and plane domains as values, and the arguments that stand for them.

mod constructors;
mod curves;
mod domains;
mod effort;
mod motions;
mod objects;
mod parametrisation;
mod queries;
mod summary;
mod unbounded;

pub use constructors::CONSTRUCTORS;
pub use domains::DOMAINS;
pub use motions::{domain_under_mobius, image_under_mobius};
pub use queries::QUERIES;

use crate::approx::Interval;
use crate::geometry::{BoundaryPoint, Curve, Domain, Line};
use crate::runtime::{Argument, At, Result, Value};
use domains::Vertex;

/// An interval, or the list of its ends and breaks.
pub fn interval(argument: &Argument) -> Result<Interval> {
    match argument.value.downcast::<Interval>() {
        Some(interval) => Ok(Interval::clone(&interval)),
        None if argument.value.as_list().is_some() => {
            Interval::new(argument.each(Argument::real)?, false).at(argument.span)
        }
        None => Err(argument.expected("an interval").hint("write domain(a, b)")),
    }
}

/// A curve, or the boundary of a bounded domain without holes.
pub fn as_curve(value: &Value) -> Option<Curve> {
    let boundary = || value.downcast::<Domain>()?.sole_boundary().cloned();
    value.downcast::<Curve>().map(|curve| Curve::clone(&curve)).or_else(boundary)
}

pub fn curve(argument: &Argument) -> Result<Curve> {
    as_curve(&argument.value).ok_or_else(|| not_a_shape(argument, "a curve"))
}

/// The part of a curve whose parameter is in an interval.
pub fn part_of_curve(curve: &Curve, range: &Argument) -> Result<Curve> {
    let (from, to) = interval(range).map(|interval| (interval.start(), interval.end()))?;
    if from < 0.0 || to > 1.0 {
        return Err(range.error("the parameter of a curve runs from 0 to 1, but this interval reaches beyond"));
    }
    curve.part(from, to).at(range.span)
}

/// A plane domain, or the inside of a closed curve.
pub fn domain(argument: &Argument) -> Result<Domain> {
    if let Some(domain) = argument.value.downcast::<Domain>() {
        return Ok(Domain::clone(&domain));
    }
    let boundary =
        as_curve(&argument.value).ok_or_else(|| not_a_shape(argument, "a plane domain or a closed curve"))?;
    Domain::inside(&boundary).at(argument.span)
}

/// A number, or `vertex(k)`.
pub fn boundary_point(argument: &Argument) -> Result<BoundaryPoint> {
    let vertex = argument.value.downcast::<Vertex>().map(|vertex| BoundaryPoint::Vertex(vertex.0));
    let number = || argument.value.as_number().filter(|z| z.is_finite()).map(BoundaryPoint::At);
    vertex.or_else(number).ok_or_else(|| argument.expected("a point of the boundary or vertex(k)"))
}

fn not_a_shape(argument: &Argument, wanted: &str) -> crate::syntax::Diagnostic {
    let error = argument.expected(wanted);
    match &argument.value {
        Value::List(_) => error.hint("join a list of points with polygon(vertices) or polyline(vertices)"),
        value if value.downcast::<Domain>().is_some_and(|domain| domain.as_unbounded_polygon().is_some()) => {
            error.hint("this polygon's boundary goes through infinity; side(P, a, b) is a finite part of it")
        }
        value if let Some(domain) = value.downcast::<Domain>() => error
            .hint(format!("this domain {}, so no one curve bounds it; use outer(D) or holes(D)", domain.difficulty())),
        Value::Text(_) => error.hint("read a file with read_domain(path) or read_curve(path)"),
        value if value.downcast::<Line>().is_some() => {
            error.hint("a wall has no ends; side(wall, a, b) is a part of it")
        }
        Value::Builtin(builtin) if ["halfplane", "strip"].contains(&builtin.name) => {
            error.hint(format!("write {}()", builtin.name))
        }
        value if value.downcast::<super::maps::Shape>().is_some() => {
            error.hint("the outside of the unit circle is exterior(disk(0, 1))")
        }
        Value::Builtin(builtin) if builtin.name == "disk" => error.hint("the unit disk is disk(0, 1)"),
        _ => error,
    }
}
