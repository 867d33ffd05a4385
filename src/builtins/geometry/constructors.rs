//! The builtins that make intervals, curves and domains.

use super::objects::{Vertex, checking};
use crate::approx::Interval;
use crate::geometry::{Circle, Curve, Domain, Piece, Polygon};
use crate::numeric::Complex;
use crate::runtime::{Argument, At, Builtin, Call, Result, Value};

pub static CONSTRUCTORS: &[Builtin] = &[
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
    Builtin::new(&["segment(a, b)"], segment)
        .help("The straight curve from a to b.")
        .example("segment(0, 2i)(0.25)   #=> 0.5i"),
    Builtin::new(&["arc(a, through, b)"], arc)
        .help("The circular arc that starts at a, passes through the second point and ends at b.")
        .example("arclength(arc(1, i, -1))   #=> 3.141592653589793 ± 1e-15"),
    Builtin::new(&["circle(center, radius)"], |call| Ok(Value::object(Curve::from(circle(call)?))))
        .help("A circle, run anticlockwise from center + radius.")
        .example("circle(0, 2)(0.25)   #=> 2i"),
    Builtin::new(&["polygon(vertices)"], polygon)
        .help(
            "The closed curve through a list of vertices. They may run either way round, repeat the first at the end, \
             come twice in a row, lie on a line, and double back along a slit. Sides that cross or touch are an error.",
        )
        .example("area(polygon([0, 2, 2+i, 1+i, 1+2i, 2i]))   #=> 3"),
    Builtin::new(&["polyline(vertices)"], polyline)
        .help("The open curve through a list of vertices. It may cross itself.")
        .example("arclength(polyline([0, 3, 3+4i]))   #=> 7"),
    Builtin::new(&["vertex(k)", "vertex(list)"], vertex)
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

fn circle(call: &Call) -> Result<Circle> {
    let (center, radius) = (call.arg(0), call.arg(1));
    Circle::new(center.finite_number()?, radius.finite_real()?).at(radius.span)
}

fn rectangle(call: &mut Call) -> Result<Value> {
    Ok(Value::object(Domain::rectangle(call.arg(0).finite_number()?, call.arg(1).finite_number()?)?))
}

fn segment(call: &mut Call) -> Result<Value> {
    Ok(Value::object(Curve::from(Piece::segment(call.arg(0).finite_number()?, call.arg(1).finite_number()?)?)))
}

fn arc(call: &mut Call) -> Result<Value> {
    let [start, through, finish] = [0, 1, 2].map(|position| call.arg(position).finite_number());
    Ok(Value::object(Curve::from(Piece::arc(start?, through?, finish?)?)))
}

fn polygon(call: &mut Call) -> Result<Value> {
    let list = call.arg(0);
    let vertices = points(&list)?;
    let polygon = checking(vertices.len(), call.machine.monitor(), || Polygon::new(vertices));
    Ok(Value::object(Curve::from(polygon.at(list.span)?)))
}

fn polyline(call: &mut Call) -> Result<Value> {
    let list = call.arg(0);
    Curve::polyline(points(&list)?).map(Value::object).at(list.span)
}

fn points(list: &Argument) -> Result<Vec<Complex>> {
    list.each(|entry| entry.number().map_err(|error| error.hint("write the point (x, y) as x + y*i")))
}

fn vertex(call: &mut Call) -> Result<Value> {
    let one = |number: &Argument| match number.integer() {
        Ok(k @ 1..) => Ok(Value::object(Vertex(k as usize))),
        _ => Err(number.expected("a whole number from 1 up")),
    };
    let numbers = call.arg(0);
    if numbers.value.as_list().is_some() { numbers.each(one).map(Value::from) } else { one(&numbers) }
}
