//! How the wall of a half-plane or a strip behaves in the language.

use std::rc::Rc;

use super::summary;
use crate::builtins::geometry::motions::{motions, moved, unary_motion};
use crate::builtins::geometry::objects::is_same;
use crate::geometry::Line;
use crate::runtime::number::{Binary, Unary};
use crate::runtime::{Machine, Object, Result, Value};
use crate::syntax::Span;

impl Object for Line {
    fn type_name(&self) -> &'static str {
        "wall"
    }

    fn summary(&self, _: &mut Machine, _: Span) -> Result<String> {
        Ok(format!("outer({})", summary::half_plane(self)))
    }

    fn equals(&self, other: &Value) -> bool {
        is_same(self, other)
    }

    fn apply(self: Rc<Self>, row: &'static Unary, _: &mut Machine, _: Span) -> Option<Result<Value>> {
        unary_motion(row).map(|motion| Ok(Value::object(self.moved(motion)?)))
    }

    fn combine(
        &self,
        row: &'static Binary,
        operands: [&Value; 2],
        machine: &mut Machine,
        _: Span,
    ) -> Option<Result<Value>> {
        Some(motions(row, operands)?.and_then(|motions| moved(self, 1, Self::moved, motions, machine)))
    }

    fn contains(&self, item: &Value, _: &mut Machine) -> Option<Result<bool>> {
        let z = item.as_number()?;
        Some(Ok(z.is_infinite() || self.height(z).abs() <= self.rounding(z)))
    }
}
