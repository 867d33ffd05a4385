//! Mercator's projection of the sphere, with the radius that web maps use (EPSG:3857).
//!
//! It keeps the angles of the globe, but not those of the plane of lon + i·lat, in which a degree east is shorter than
//! a degree north. So it is not analytic there, and is a function with an inverse, not a conformal map.

use std::f64::consts::PI;
use std::rc::Rc;

use crate::builtins::geometry::as_curve;
use crate::numeric::{Complex, complex_text};
use crate::runtime::number::elementary::{ASINH, ATAN, SINH, TAN};
use crate::runtime::number::nonsmooth::{ABS, IMAG, REAL};
use crate::runtime::number::{Scalar, Test};
use crate::runtime::{At, Builtin, Call, Machine, Object, Result, Value, entries};
use crate::syntax::{Diagnostic, Span};

/// Of the equator of WGS 84, in metres.
const RADIUS: f64 = 6_378_137.0;

const DEGREE: f64 = PI / 180.0;

pub static TABLE: &[Builtin] = &[Builtin::new(&["mercator(z)"], |call| each_point(call, forward))
    .help(
        "Mercator's projection, from lon + i*lat in degrees to metres, for a sphere of radius 6378137 m as on web maps. \
         It keeps the angles of the globe, so moduli too; lengths are 1/cos(lat) times too long. inverse(mercator) \
         goes back. Give it to read_domain as projection = mercator.",
    )
    .example("mercator(180+45i)   #=> 20037508.342789244+5621521.486192066i ± 1e-8\ninverse(mercator)(mercator(10+60i))   #=> 10+60i ± 1e-13")];

/// The inverse of this function, if it is a projection.
pub fn inverse_projection(function: &Value) -> Option<Value> {
    matches!(function, Value::Builtin(builtin) if builtin.name == TABLE[0].name).then(|| Value::object(Inverse))
}

fn forward(z: &Scalar) -> Result<Scalar> {
    let (longitude, latitude) = (z.apply(&REAL), z.apply(&IMAG));
    let exceeds = |angle: &Scalar, test: Test, limit: f64| Scalar::from(limit).compare(test, &angle.apply(&ABS));
    if exceeds(&latitude, Test::LessOrEqual, 90.0) || exceeds(&longitude, Test::Less, 360.0) {
        return Err(Diagnostic::new(format!("the point {} is not lon + i*lat in degrees", complex_text(z.peek())))
            .hint("latitudes lie strictly between -90 and 90, and longitudes within 360 of 0; it may be projected already"));
    }
    Ok((longitude * DEGREE + (latitude * DEGREE).apply(&TAN).apply(&ASINH) * Complex::I) * RADIUS)
}

fn backward(w: &Scalar) -> Result<Scalar> {
    let [x, y] = [&REAL, &IMAG].map(|part| w.apply(part) / RADIUS);
    Ok((x + y.apply(&SINH).apply(&ATAN) * Complex::I) / DEGREE)
}

fn each_point(call: &mut Call, project: fn(&Scalar) -> Result<Scalar>) -> Result<Value> {
    let points = call.arg(0);
    let each = entries::map(&points.value, &mut |entry| match entry.as_scalar() {
        Some(z) => project(&z).map(Value::from),
        None if as_curve(entry).is_some() => Err(points
            .expected("a point or a list of points")
            .hint("project a shape as it is read, with read_domain(path, projection = mercator)")),
        None => Err(points.expected("a point or a list of points")),
    });
    each.at(points.span)
}

struct Inverse;

impl Object for Inverse {
    fn type_name(&self) -> &'static str {
        "function"
    }

    fn summary(&self, _: &mut Machine, _: Span) -> Result<String> {
        Ok("function (the inverse of mercator)".to_owned())
    }

    fn is_callable(&self) -> bool {
        true
    }

    fn call(self: Rc<Self>, call: &mut Call) -> Result<Value> {
        call.allow_options(&[])?;
        if call.count() != 1 {
            return Err(Diagnostic::new(format!("this function takes one argument, not {}", call.count())));
        }
        each_point(call, backward)
    }

    fn inverse(self: Rc<Self>, _: &mut Call) -> Option<Result<Value>> {
        Some(Ok(Value::Builtin(&TABLE[0])))
    }
}
