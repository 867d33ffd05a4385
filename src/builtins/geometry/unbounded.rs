//! Polygons with vertices at infinity, from their arguments and back to text.

use super::effort::checking;
use super::summary::MOST_VERTICES_SHOWN;
use crate::geometry::{Domain, Polygon, UnboundedPolygon};
use crate::numeric::{Complex, complex_text, real_text};
use crate::runtime::{Argument, At, Call, Result, Value};

pub fn polygon(vertices: Vec<Complex>, call: &Call) -> Result<Value> {
    let list = call.arg(0);
    let Some(option) = call.option("angles") else {
        let number = vertices.iter().take_while(|z| !z.is_infinite()).count() + 1;
        return Err(list
            .error(format!("vertex {number} is inf, but every vertex must be finite unless `angles` is given"))
            .hint("list the inner angles in units of pi, as in polygon([i, 0, inf], angles = [1.5, 0.5, -1])"));
    };
    let (angles, direction) = (angles(&option)?, call.option("direction").as_ref().map(direction).transpose()?);
    let polygon =
        checking(vertices.len(), &call.monitor(), move || UnboundedPolygon::new(&vertices, &angles, direction));
    Ok(Value::object(Domain::from(polygon?)))
}

/// A bounded polygon needs no options, but angles that are given must be its own.
pub fn check_options(polygon: &Polygon, call: &Call) -> Result<()> {
    if let Some(option) = call.option("direction") {
        return Err(option.error("only a polygon with vertices at infinity takes a direction"));
    }
    let Some(option) = call.option("angles") else { return Ok(()) };
    let listed = super::constructors::points(&call.arg(0))?;
    UnboundedPolygon::check_angles(&listed, &angles(&option)?, polygon.is_clockwise()).at(option.span)
}

fn angles(option: &Argument) -> Result<Vec<Option<f64>>> {
    option.each(|entry| if matches!(entry.value, Value::Nothing) { Ok(None) } else { entry.finite_real().map(Some) })
}

/// A real number other than ±1 was most likely meant as an angle.
fn direction(option: &Argument) -> Result<Complex> {
    match option.finite_number()? {
        way if way.im == 0.0 && way.re.abs() != 1.0 => Err(option
            .error("a direction is a complex number, and not an angle")
            .hint("1 is to the right, i is up, and exp(i*t) is at the angle t")),
        way => Ok(way),
    }
}

/// As it could be typed, if that is short.
pub fn describe(polygon: &UnboundedPolygon) -> String {
    let (indices, count) = (polygon.listed_indices(), polygon.vertices().len());
    if indices.len() > MOST_VERTICES_SHOWN {
        return format!("polygon with {} vertices, {} at infinity", indices.len(), polygon.outlets().len());
    }
    let unmirrored =
        |z: Complex| complex_text(if polygon.is_reversed() { z.conj() + Complex::ZERO } else { z + Complex::ZERO });
    let vertices: Vec<String> = polygon.listed().iter().map(|&z| unmirrored(z)).collect();
    let angles: Vec<String> = indices.iter().map(|&k| real_text(polygon.angles()[k])).collect();
    let mut text = format!("polygon([{}], angles = [{}]", vertices.join(", "), angles.join(", "));
    if 2 * polygon.outlets().len() == count {
        let directions = polygon.directions();
        let first =
            if polygon.is_reversed() { -directions[(indices[0] + count - 1) % count] } else { directions[indices[0]] };
        text += &format!(", direction = {}", unmirrored(first));
    }
    if polygon.is_reversed() { format!("conj({text}))") } else { text + ")" }
}
