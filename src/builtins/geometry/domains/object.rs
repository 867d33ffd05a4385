//! How domains behave in the language.

use std::rc::Rc;

use super::regions::cost;
use super::summary;
use crate::builtins::figures;
use crate::builtins::geometry::motions::{domain_under_mobius, inversion, motions, moved, unary_motion};
use crate::builtins::geometry::objects::{is_same, reduce};
use crate::geometry::Domain;
use crate::plot::Figure;
use crate::runtime::number::{Binary, Unary};
use crate::runtime::{Argument, Call, Machine, Object, Reduction, Result, Value};
use crate::syntax::{Diagnostic, Span};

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
        unary_motion(row).map(|motion| Ok(Value::object(self.moved(motion)?)))
    }

    fn combine(
        &self,
        row: &'static Binary,
        operands: [&Value; 2],
        machine: &mut Machine,
        _: Span,
    ) -> Option<Result<Value>> {
        if let Some(inversion) = inversion(row, operands) {
            let image = inversion.and_then(|mobius| domain_under_mobius(self, &mobius, machine.monitor()));
            return Some(image.map(Value::object).map_err(Diagnostic::from));
        }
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
