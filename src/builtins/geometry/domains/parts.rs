//! Points and parts of a boundary.

use crate::builtins::geometry::objects::is_same;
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
