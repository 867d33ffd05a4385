//! Reading outlines.

use super::access::read_file;
use crate::formats::{self, Choice, Drawing};
use crate::numeric::Failure;
use crate::runtime::{Builtin, Call, Result, Value};

pub static TABLE: &[Builtin] = &[
    Builtin::new(&["read_domain(path)"], |call| read(call, Drawing::into_domain).map(Value::object))
        .options(&["part"])
        .help(
            "The domain inside the polygon in a GeoJSON file. A position [x, y] becomes x + y*i, and the vertices keep \
             their order. If the file holds several shapes, choose one with part = k or part = \"largest\".",
        )
        .example("length(vertices(read_domain(\"coast-iceland.geojson\")))   #=> 452"),
    Builtin::new(&["read_curve(path)"], |call| read(call, Drawing::into_curve).map(Value::object))
        .options(&["part"])
        .help("The line or polygon in a GeoJSON file, as a curve. part is as for `read_domain`.")
        .example("read_curve(\"coast-iceland.geojson\")   #=> polygon with 452 vertices"),
    Builtin::new(&["read_points(path)"], |call| read(call, Drawing::into_points).map(Value::list))
        .options(&["part"])
        .help(
            "The points in a GeoJSON file, as a list. If it has none, or if part chooses a shape, the vertices of that \
             line or polygon, which may cross itself.",
        )
        .example("read_points(\"coast-iceland.geojson\")[1]   #=> -15.64756+66.25867i"),
];

fn read<T: Send + 'static>(call: &mut Call, take: fn(Drawing, Choice) -> Result<T, Failure>) -> Result<T> {
    let choice = choice(call)?;
    read_file(call, move |bytes| take(formats::read(&bytes)?, choice))
}

fn choice(call: &Call) -> Result<Choice> {
    let Some(part) = call.option("part") else { return Ok(Choice::Only) };
    match (part.text(), part.integer()) {
        (Ok("largest"), _) => Ok(Choice::Largest),
        (_, Ok(k @ 1..)) => Ok(Choice::Number(k as usize)),
        _ => Err(part.expected("\"largest\" or a whole number from 1 up")),
    }
}
