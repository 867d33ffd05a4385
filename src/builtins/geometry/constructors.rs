//! The builtins that make curves.

use super::effort::{checking, reserve_vertices};
use super::{curves, unbounded};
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
        .options(&["angles", "direction"])
        .help(
            "The closed curve through a list of vertices. They may run either way round, repeat the first at the end, \
             come twice in a row, lie on a line, and double back along a slit. Sides that cross or touch are an error. \
             With vertices at inf it is the domain on their left, and `angles` lists the inner angles in units of pi: at \
             infinity, minus the opening. If no side is finite, `direction` is that of the first: 1 is right and i is up.",
        )
        .example("area(polygon([0, 2, 2+i, 1+i, 1+2i, 2i]))   #=> 3\n[-1+2i, -1] in polygon([i, 0, inf], angles = [1.5, 0.5, -1])   #=> [true, false]"),
    Builtin::new(&["polyline(vertices)"], polyline)
        .help("The open curve through a list of vertices. It may cross itself.")
        .example("arclength(polyline([0, 3, 3+4i]))   #=> 7"),
    Builtin::new(&["ellipse(center, a, b)"], curves::ellipse)
        .options(&["angle"])
        .help(
            "The ellipse with semi-axes a and b, of which the first is at `angle` to the real axis. It runs \
             anticlockwise from the end of that axis.",
        )
        .example("area(ellipse(1+i, 2, 1, angle = pi/6))   #=> 6.283185307179586 ± 1e-14"),
    Builtin::new(&["curve(f, a, b)", "curve(f, I)"], curves::of_formula)
        .help(
            "The curve f(t) for t from a to b, resolved to rounding level. It is closed if its ends meet, and its kinks \
             and cusps are corners. Like every curve it is then run through by c(t) for 0 <= t <= 1. From -inf to inf it is \
             a coast, and stands for the domain on its left.",
        )
        .example("arclength(curve(t -> t + i*sqrt(1 - t^2), -1, 1))   #=> 3.141592653589793 ± 1e-13"),
    Builtin::new(&["spline(points)"], curves::spline)
        .options(&["closed", "corners", "slopes"])
        .help(
            "The cubic spline through a list of points, closed if the last repeats the first or if closed = true. \
             `corners` lists the numbers of the points at which it may turn sharply. `slopes` gives its direction at the \
             two ends, or at every point, as complex numbers: 1 is to the right and i is up; nothing leaves one free.",
        )
        .example("vertices(spline([0, 1+i, 2, 3+i, 4], corners = [3]))   #=> [0, 2, 4]"),
    Builtin::new(&["knots(c)"], curves::knots)
        .help("For a spline, the t at which c(t) is each of its points. For another curve, those at the ends of its pieces.")
        .example("knots(spline([0, 1, 1+3i]))   #=> [0, 0.25, 1]"),
    Builtin::new(&["path(curves)"], curves::path)
        .help(
            "A list of curves joined end to end, closed if the last ends where the first starts. A joint is a corner \
             unless it is smooth.",
        )
        .example("area(path([segment(-1, 1), arc(1, i, -1)]))   #=> 1.5707963267948966 ± 1e-15"),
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
    reserve_vertices(vertices.len())?;
    if vertices.iter().any(|z| z.is_infinite()) {
        return unbounded::polygon(vertices, call);
    }
    let polygon =
        checking(vertices.len(), call.machine.monitor(), || Polygon::allowing_spikes(vertices)).at(list.span)?;
    unbounded::check_options(&polygon, call)?;
    Ok(Value::object(Curve::from(polygon)))
}

fn polyline(call: &mut Call) -> Result<Value> {
    let list = call.arg(0);
    Curve::polyline(points(&list)?).map(Value::object).at(list.span)
}

pub fn points(list: &Argument) -> Result<Vec<Complex>> {
    list.each(|entry| entry.number().map_err(|error| error.hint("write the point (x, y) as x + y*i")))
}
