//! The builtins that make curves.

use super::objects::checking;
use crate::geometry::{Circle, Curve, Piece, Polygon};
use crate::numeric::Complex;
use crate::runtime::{Argument, At, Builtin, Call, Result, Value};

pub static CONSTRUCTORS: &[Builtin] = &[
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
];

pub fn circle(call: &Call) -> Result<Circle> {
    let (center, radius) = (call.arg(0), call.arg(1));
    Circle::new(center.finite_number()?, radius.finite_real()?).at(radius.span)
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
    let polygon = checking(vertices.len(), call.machine.monitor(), || Polygon::allowing_spikes(vertices));
    Ok(Value::object(Curve::from(polygon.at(list.span)?)))
}

fn polyline(call: &mut Call) -> Result<Value> {
    let list = call.arg(0);
    Curve::polyline(points(&list)?).map(Value::object).at(list.span)
}

fn points(list: &Argument) -> Result<Vec<Complex>> {
    list.each(|entry| entry.number().map_err(|error| error.hint("write the point (x, y) as x + y*i")))
}
