//! The builtins that measure curves and domains, or take them apart.

use super::parametrisation::parameter;
use super::{curve, domain};
use crate::approx::Interval;
use crate::geometry::{Curve, Domain, Line, Outer, check_point};
use crate::numeric::{Complex, Failure};
use crate::runtime::{At, Builtin, Call, Result, Value, entries};

pub static QUERIES: &[Builtin] = &[
    Builtin::new(&["vertices(c)"], vertices)
        .help(
            "The vertices of a polygon or polyline as they were listed, less a last one that only closes the polygon. \
             A segment or an arc has its two ends, and a circle none. Of a domain, those of the outer boundary and then of each hole.",
        )
        .example("vertices(polygon([0, 1, i, 0]))   #=> [0, 1, 1i]"),
    Builtin::new(&["ends(c)"], ends)
        .help("The first and the last point of a curve or an interval.")
        .example("ends(reverse(segment(0, 2i)))   #=> [2i, 0]"),
    Builtin::new(&["outer(D)"], outer)
        .help("The outer boundary of a domain, as a curve. A half-plane has a wall, a strip a list of two, and an exterior none.")
        .example("outer(disk(0, 2))   #=> circle(0, 2)"),
    Builtin::new(&["holes(D)"], holes)
        .help("The boundaries of the holes in a domain, as a list, slits included. Of an exterior, all its curves.")
        .example("holes(annulus(1, 2))   #=> [circle(0, 1)]"),
    Builtin::new(&["area(D)"], area)
        .help("The area of a domain, or inside a closed curve, whichever way that runs. It is inf if the domain is unbounded.")
        .example("area(rectangle(0, 2+3i))   #=> 6"),
    Builtin::new(&["arclength(c)"], arclength)
        .help("The length of a curve, or of the whole boundary of a domain, where both banks of a slit count.")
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

fn vertices(call: &mut Call) -> Result<Value> {
    let shape = call.arg(0);
    match shape.value.downcast::<Domain>() {
        Some(domain) => {
            let unbounded = domain.unbounded_outer().into_iter().flat_map(|polygon| polygon.listed().iter().copied());
            Ok(Value::list(unbounded.chain(domain.curves().flat_map(Curve::vertices))))
        }
        None => Ok(Value::list(curve(&shape)?.vertices())),
    }
}

fn outer(call: &mut Call) -> Result<Value> {
    let shape = call.arg(0);
    match domain(&shape)?.outer() {
        Outer::Curve(curve) => Ok(Value::object(curve.clone())),
        Outer::HalfPlane(wall) => Ok(Value::object(*wall)),
        Outer::Strip(walls) => Ok(Value::list(walls.map(Value::object))),
        Outer::Unbounded(polygon) => Ok(Value::object(Domain::from(polygon.clone()))),
        Outer::Coast(coast) => Ok(Value::object(Domain::from(coast.clone()))),
        Outer::Plane => Err(shape.error("an exterior has no outer boundary").hint("holes(D) lists its curves")),
    }
}

fn holes(call: &mut Call) -> Result<Value> {
    Ok(Value::list(domain(&call.arg(0))?.holes().iter().cloned().map(Value::object)))
}

fn area(call: &mut Call) -> Result<Value> {
    let shape = call.arg(0);
    let domain = domain(&shape)?;
    match domain.area() {
        area if area.is_normal() || domain.outer_curve().is_none() => Ok(area.into()),
        _ => Err(shape.error("the area is beyond the range of numbers").hint("use another unit of length")),
    }
}

fn arclength(call: &mut Call) -> Result<Value> {
    let shape = call.arg(0);
    match shape.value.downcast::<Domain>() {
        Some(domain) => Ok(domain.perimeter().into()),
        None if shape.value.downcast::<Line>().is_some() => Ok(f64::INFINITY.into()),
        None => Ok(curve(&shape)?.length().into()),
    }
}

fn curvature(call: &mut Call) -> Result<Value> {
    let curve = curve(&call.arg(0))?;
    at_each_point(call, |t| Ok(curve.curvature(parameter(t)?).into()))
}

fn nearest(call: &mut Call, answer: fn((Complex, f64)) -> Value) -> Result<Value> {
    let shape = call.arg(0);
    let each = |nearest: &dyn Fn(Complex) -> (Complex, f64)| {
        at_each_point(call, |z| check_point(z, || "the point".into()).map(|()| answer(nearest(z))))
    };
    match (shape.value.downcast::<Domain>(), shape.value.downcast::<Line>()) {
        (Some(domain), _) => each(&|z| domain.nearest(z)),
        (_, Some(wall)) => each(&|z| wall.nearest(z)),
        _ => curve(&shape).and_then(|curve| each(&|z| curve.nearest(z))),
    }
}

/// Answers for the second argument, or for each of its entries.
fn at_each_point(call: &Call, answer: impl Fn(Complex) -> Result<Value, Failure>) -> Result<Value> {
    let (points, monitor) = (call.arg(1), call.monitor());
    entries::map(&points.value, &mut |entry| {
        monitor.check()?;
        answer(entry.as_number().ok_or_else(|| points.expected("a number or a list of numbers"))?).at(points.span)
    })
}
