//! The builtins that measure curves and domains, or take them apart.

use super::objects::parameter;
use super::{curve, domain};
use crate::approx::Interval;
use crate::geometry::check_point;
use crate::numeric::{Complex, Failure};
use crate::runtime::{At, Builtin, Call, Result, Value, entries};

pub static QUERIES: &[Builtin] = &[
    Builtin::new(&["vertices(c)"], |call| Ok(Value::list(curve(&call.arg(0))?.vertices())))
        .help(
            "The vertices of a polygon or polyline as they were listed, less a last one that only closes the polygon. \
             A segment or an arc has its two ends, and a circle none.",
        )
        .example("vertices(polygon([0, 1, i, 0]))   #=> [0, 1, 1i]"),
    Builtin::new(&["ends(c)"], ends)
        .help("The first and the last point of a curve or an interval.")
        .example("ends(reverse(segment(0, 2i)))   #=> [2i, 0]"),
    Builtin::new(&["outer(D)"], |call| Ok(Value::object(curve(&call.arg(0))?)))
        .help("The outer boundary of a domain, as a curve.")
        .example("outer(disk(0, 2))   #=> circle(0, 2)"),
    Builtin::new(&["holes(D)"], |call| domain(&call.arg(0)).map(|_| Vec::new().into()))
        .help("The boundaries of the holes in a domain, as a list. The inside of one closed curve has none.")
        .example("holes(disk(0, 1))   #=> []"),
    Builtin::new(&["area(D)"], area)
        .help("The area of a domain, or inside a closed curve, whichever way that runs.")
        .example("area(rectangle(0, 2+3i))   #=> 6"),
    Builtin::new(&["arclength(c)"], |call| Ok(curve(&call.arg(0))?.length().into()))
        .help("The length of a curve, or of the boundary of a domain. Both banks of a slit count.")
        .example("arclength(polygon([0, 3, 4i]))   #=> 12"),
    Builtin::new(&["curvature(c, t)"], curvature)
        .help(
            "The curvature at c(t), positive where the curve turns to the left. At a corner it is that of the piece \
             that starts there. t may be a list.",
        )
        .example("curvature(circle(0, 4), 0.3)   #=> 0.25 ± 1e-15"),
    Builtin::new(&["distance(D, z)"], |call| nearest(call, |(_, distance)| distance.into()))
        .help("The distance from z to a curve, or to the boundary of a domain, from inside as from outside. z may be a list.")
        .example("distance(disk(0, 1), [0.25, 3i])   #=> [0.75, 2]"),
    Builtin::new(&["nearest(D, z)"], |call| nearest(call, |(point, _)| point.into()))
        .help("The point of a curve, or of the boundary of a domain, that is nearest to z. z may be a list.")
        .example("nearest(rectangle(0, 4+2i), 1+5i)   #=> 1+2i"),
];

fn ends(call: &mut Call) -> Result<Value> {
    let shape = call.arg(0);
    match shape.value.downcast::<Interval>() {
        Some(interval) => Ok(Value::list([interval.start(), interval.end()])),
        None => Ok(Value::list(curve(&shape)?.ends())),
    }
}

fn area(call: &mut Call) -> Result<Value> {
    let shape = call.arg(0);
    match domain(&shape)?.area() {
        area if area.is_normal() => Ok(area.into()),
        _ => Err(shape.error("the area is beyond the range of numbers").hint("use another unit of length")),
    }
}

fn curvature(call: &mut Call) -> Result<Value> {
    let curve = curve(&call.arg(0))?;
    at_each_point(call, |t| Ok(curve.curvature(parameter(t)?).into()))
}

fn nearest(call: &mut Call, answer: fn((Complex, f64)) -> Value) -> Result<Value> {
    let curve = curve(&call.arg(0))?;
    at_each_point(call, |z| check_point(z, || "the point".into()).map(|()| answer(curve.nearest(z))))
}

/// Answers for the second argument, or for each of its entries.
fn at_each_point(call: &Call, answer: impl Fn(Complex) -> Result<Value, Failure>) -> Result<Value> {
    let (points, monitor) = (call.arg(1), call.monitor());
    entries::map(&points.value, &mut |entry| {
        monitor.check()?;
        answer(entry.as_number().ok_or_else(|| points.expected("a number or a list of numbers"))?).at(points.span)
    })
}
