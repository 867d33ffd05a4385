//! How domains behave in the language.

use std::rc::Rc;

use super::regions::cost;
use super::summary;
use crate::builtins::figures;
use crate::builtins::geometry::objects::{NEGATION, is_same, motions, moved, reduce};
use crate::geometry::Domain;
use crate::plot::Figure;
use crate::runtime::number::{Binary, Unary};
use crate::runtime::{Argument, Call, Machine, Object, Reduction, Result, Value};
use crate::syntax::Span;

impl Object for Domain {
    fn type_name(&self) -> &'static str {
        "domain"
    }

    fn summary(&self, _: &mut Machine, _: Span) -> Result<String> {
        Ok(summary::of_domain(self))
    }

    fn equals(&self, other: &Value) -> bool {
        is_same(self, other)
    }

    fn apply(self: Rc<Self>, row: &'static Unary, _: &mut Machine, _: Span) -> Option<Result<Value>> {
        (row.name == "-").then(|| Ok(Value::object(self.moved(NEGATION)?)))
    }

    fn combine(
        &self,
        row: &'static Binary,
        operands: [&Value; 2],
        machine: &mut Machine,
        _: Span,
    ) -> Option<Result<Value>> {
        Some(
            motions(row, operands)?.and_then(|motions| moved(self, cost(self.curves()), Self::moved, motions, machine)),
        )
    }

    fn contains(&self, item: &Value, _: &mut Machine) -> Option<Result<bool>> {
        Some(Ok(Domain::contains(self, item.as_number()?, 0.0)))
    }

    fn reduce(self: Rc<Self>, reduction: Reduction, _: &mut Call) -> Option<Result<Value>> {
        reduce(self.sole_boundary()?, reduction)
    }

    fn plot(self: Rc<Self>, _: &Argument, _: &mut Call) -> Option<Result<Figure>> {
        Some(Ok(figures::of_domain(&self)))
    }
}
