//! Points and parts of a boundary.

use crate::builtins::geometry::objects::is_same;
use crate::builtins::geometry::{boundary_point, curve};
use crate::geometry::{BoundaryPoint, Domain, Line};
use crate::runtime::{Argument, Call, Machine, Object, Result, Value};
use crate::syntax::Span;

/// The k-th vertex, from 1, of whichever polygon it is used with.
#[derive(PartialEq)]
pub struct Vertex(pub usize);

impl Object for Vertex {
    fn type_name(&self) -> &'static str {
        "vertex"
    }

    fn summary(&self, _: &mut Machine, _: Span) -> Result<String> {
        Ok(format!("vertex({})", self.0))
    }

    fn equals(&self, other: &Value) -> bool {
        is_same(self, other)
    }
}

pub fn vertex(call: &mut Call) -> Result<Value> {
    let one = |number: &Argument| match number.integer() {
        Ok(k @ 1..) => Ok(Value::object(Vertex(k as usize))),
        _ => Err(number.expected("a whole number from 1 up")),
    };
    let numbers = call.arg(0);
    if numbers.value.as_list().is_some() { numbers.each(one).map(Value::from) } else { one(&numbers) }
}

pub fn side(call: &mut Call) -> Result<Value> {
    let (shape, points) = (call.arg(0), [boundary_point(&call.arg(1))?, boundary_point(&call.arg(2))?]);
    let domain = shape.value.downcast::<Domain>().filter(|domain| domain.holes().is_empty());
    if let Some(polygon) = domain.as_deref().and_then(Domain::as_unbounded_polygon) {
        return Ok(Value::object(polygon.side(points)?));
    }
    let part = match (shape.value.downcast::<Line>(), domain.as_deref().map(Domain::walls), points[0]) {
        (Some(wall), ..) => wall.side(points),
        (_, Some([first, second]), BoundaryPoint::At(z)) if second.nearest(z).1 < first.nearest(z).1 => {
            second.side(points)
        }
        (_, Some([wall, ..]), _) => wall.side(points),
        _ => curve(&shape)?.side(points),
    };
    Ok(Value::object(part?))
}
