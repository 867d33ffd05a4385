//! The builtins that make intervals and domains, and name the parts of their boundaries.

mod object;
mod parts;

pub use parts::Vertex;

use super::constructors::circle;
use crate::approx::Interval;
use crate::geometry::Domain;
use crate::runtime::{Argument, Builtin, Call, Result, Value};

pub static DOMAINS: &[Builtin] = &[
    Builtin::new(&["domain(a, b)", "domain([a, b, c])", "domain(curve)"], domain)
        .options(&["periodic"])
        .help(
            "The interval from a to b, either of which may be infinite; with periodic = true it is one period. \
             A longer list puts breaks between the ends. Of a closed curve, the plane domain inside it.",
        )
        .example("0.5 in domain(0, inf)   #=> true\narea(domain(polygon([0, 2, i])))   #=> 1"),
    Builtin::new(&["disk(center, radius)"], |call| Ok(Value::object(Domain::from(circle(call)?))))
        .help("The domain inside a circle. In `map`, the bare name `disk` stands for the unit disk.")
        .example("[0.5i, 2] in disk(0, 1)   #=> [true, false]"),
    Builtin::new(&["rectangle(z1, z2)"], rectangle)
        .help("The rectangle with opposite corners z1 and z2 and sides along the axes. Its vertices run anticlockwise from z1.")
        .example("vertices(rectangle(0, 2+i))   #=> [0, 2, 2+1i, 1i]"),
    Builtin::new(&["vertex(k)", "vertex(list)"], parts::vertex)
        .help(
            "Names a point of a polygon's boundary: the k-th vertex, as it was listed. This tells the two banks of a \
             slit apart. A list of numbers gives a list of vertices.",
        )
        .example("vertex([1, 4])   #=> [vertex(1), vertex(4)]"),
];

fn domain(call: &mut Call) -> Result<Value> {
    let first = call.arg(0);
    let points = match (&first.value, call.optional(1)) {
        (_, Some(second)) => vec![first.real()?, second.real()?],
        (Value::List(list), None) if list.iter().any(|entry| entry.as_number().is_some_and(|z| z.im != 0.0)) => {
            return Err(first
                .error("the ends and breaks of an interval must be real")
                .hint("for a region write polygon(vertices)"));
        }
        (Value::List(_), None) => first.each(Argument::real)?,
        (value, None) if let Some(interval) = value.downcast::<Interval>() => match call.option("periodic") {
            Some(_) => interval.points().to_vec(),
            None => return Ok(first.value),
        },
        (value, None) if super::as_curve(value).is_none() => {
            return Err(first.expected("a closed curve or a list of ends").hint("for an interval write domain(a, b)"));
        }
        _ => {
            return match call.option("periodic") {
                Some(option) => Err(option.error("only an interval can be periodic")),
                None => super::domain(&first).map(Value::object),
            };
        }
    };
    Ok(Value::object(Interval::new(points, call.flag("periodic")?)?))
}

fn rectangle(call: &mut Call) -> Result<Value> {
    Ok(Value::object(Domain::rectangle(call.arg(0).finite_number()?, call.arg(1).finite_number()?)?))
}
