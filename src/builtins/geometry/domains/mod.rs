//! The builtins that make intervals and domains, and name the parts of their boundaries.

mod object;
mod parts;
mod regions;
mod summary;
mod wall;

pub use parts::Vertex;
pub use regions::cost;

use super::constructors::circle;
use crate::approx::Interval;
use crate::geometry::Domain;
use crate::runtime::{Argument, Builtin, Call, Result, Value};

pub static DOMAINS: &[Builtin] = &[
    Builtin::new(&["domain(a, b)", "domain([a, b, c])", "domain(curve)"], domain)
        .options(&["periodic", "holes", "touching"])
        .help(
            "The interval from a to b, either of which may be infinite; with periodic = true it is one period. \
             A longer list puts breaks between the ends. Of a closed curve, the plane domain inside it, less a list of `holes`: \
             closed curves, and open ones, which are slits. A domain may be given further holes in the same way. \
             Boundaries may touch only with touching = true, and may never cross.",
        )
        .example("0.5 in domain(0, inf)   #=> true\narea(domain(polygon([0, 2, i])))   #=> 1\narea(domain(rectangle(0, 4+3i), holes = [rectangle(1+i, 2+2i)]))   #=> 11"),
    Builtin::new(&["disk(center, radius)"], |call| Ok(Value::object(Domain::from(circle(call)?))))
        .help("The domain inside a circle. In `map`, the bare name `disk` stands for the unit disk.")
        .example("[0.5i, 2] in disk(0, 1)   #=> [true, false]"),
    Builtin::new(&["rectangle(z1, z2)"], rectangle)
        .help("The rectangle with opposite corners z1 and z2 and sides along the axes. Its vertices run anticlockwise from z1.")
        .example("vertices(rectangle(0, 2+i))   #=> [0, 2, 2+1i, 1i]"),
    Builtin::new(&["annulus(r, R)"], regions::annulus)
        .help("The ring r < |z| < R. Move it by arithmetic, as in annulus(1, 2) + 3i.")
        .example("[0, 1.5i] in annulus(1, 2)   #=> [false, true]"),
    Builtin::new(&["halfplane()"], |_| Ok(Value::object(Domain::half_plane())))
        .help("The half-plane Im z > 0. Move it by arithmetic, and give it holes with `domain`.")
        .example("[1, -1] in -i*halfplane()   #=> [true, false]"),
    Builtin::new(&["strip()"], |_| Ok(Value::object(Domain::strip()?)))
        .help("The strip 0 < Im z < 1. Move it by arithmetic, and give it holes with `domain`.")
        .example("distance(2*strip() - i, 7+0.25i)   #=> 0.75"),
    Builtin::new(&["exterior(c)", "exterior(list)"], regions::exterior)
        .options(&["touching"])
        .help(
            "What lies outside a curve or a list of curves, infinity included. An open curve is a slit. \
             The curves may touch only with touching = true.",
        )
        .example("[0, 2, inf] in exterior([circle(0, 1), segment(3, 4)])   #=> [false, true, true]"),
    Builtin::new(&["side(c, a, b)"], parts::side)
        .help(
            "The part of the curve c from a anticlockwise to b, as a curve. Each is a point of c, or vertex(k). \
             Round an open curve the way leads forwards along its right bank, and back along its left.",
        )
        .example("vertices(side(rectangle(0, 2+i), 1, vertex(3)))   #=> [1, 2, 2+1i]"),
    Builtin::new(&["vertex(k)", "vertex(list)"], parts::vertex)
        .help(
            "Names a point of a polygon's boundary: the k-th vertex, as it was listed. This tells the two banks of a \
             slit apart. A list of numbers gives a list of vertices.",
        )
        .example("vertex([1, 4])   #=> [vertex(1), vertex(4)]"),
];

fn domain(call: &mut Call) -> Result<Value> {
    let first = call.arg(0);
    if call.count() == 1 && regions::is_plane(&first.value) {
        return regions::domain(call);
    }
    if let Some(option) = call.option("holes").or(call.option("touching")) {
        return Err(option.error("only a plane domain can have holes").hint("write domain(c, holes = [h1, h2])"));
    }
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
        _ => return Err(first.expected("a closed curve or a list of ends").hint("for an interval write domain(a, b)")),
    };
    Ok(Value::object(Interval::new(points, call.flag("periodic")?)?))
}

fn rectangle(call: &mut Call) -> Result<Value> {
    Ok(Value::object(Domain::rectangle(call.arg(0).finite_number()?, call.arg(1).finite_number()?)?))
}
