//! How intervals and curves behave in the language.

use std::rc::Rc;

use super::motions::{image_under_mobius, inversion, motions, moved, unary_motion};
use super::parametrisation::Parametrisation;
use super::summary::describe;
use crate::approx::Interval;
use crate::builtins::figures;
use crate::geometry::{Curve, Domain};
use crate::numeric::real_text;
use crate::plot::Figure;
use crate::runtime::number::{Binary, Unary};
use crate::runtime::{Argument, Call, Machine, Object, Reduction, Result, Value};
use crate::syntax::{Diagnostic, Span};

impl Object for Interval {
    fn type_name(&self) -> &'static str {
        "interval"
    }

    fn summary(&self, _: &mut Machine, _: Span) -> Result<String> {
        let points = self.points().iter().map(|&x| real_text(x)).collect::<Vec<_>>().join(", ");
        let points = if self.points().len() > 2 { format!("[{points}]") } else { points };
        Ok(format!("domain({points}{})", if self.is_periodic() { ", periodic = true" } else { "" }))
    }

    fn equals(&self, other: &Value) -> bool {
        is_same(self, other)
    }

    fn contains(&self, item: &Value, _: &mut Machine) -> Option<Result<bool>> {
        let z = item.as_number()?;
        Some(Ok(z.im == 0.0 && (self.start()..=self.end()).contains(&z.re)))
    }
}

impl Object for Curve {
    fn type_name(&self) -> &'static str {
        "curve"
    }

    fn summary(&self, _: &mut Machine, _: Span) -> Result<String> {
        Ok(describe(self))
    }

    fn equals(&self, other: &Value) -> bool {
        is_same(self, other)
    }

    fn is_callable(&self) -> bool {
        true
    }

    fn call(self: Rc<Self>, call: &mut Call) -> Result<Value> {
        call.evaluate(Rc::new(Parametrisation { curve: Curve::clone(&self), order: 0 }))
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
            let image = inversion.and_then(|mobius| image_under_mobius(self, &mobius, machine.monitor()));
            return Some(image.map(Value::object).map_err(Diagnostic::from));
        }
        Some(motions(row, operands)?.and_then(|motions| moved(self, self.piece_count(), Self::moved, motions, machine)))
    }

    /// A closed curve stands for its inside; an open one has only its own points.
    fn contains(&self, item: &Value, _: &mut Machine) -> Option<Result<bool>> {
        let z = item.as_number()?;
        Some(match self.is_closed() {
            true => Domain::inside(self).map(|inside| inside.contains(z, 0.0)).map_err(Diagnostic::from),
            false => Ok(self.passes_through(z)),
        })
    }

    fn reduce(self: Rc<Self>, reduction: Reduction, _: &mut Call) -> Option<Result<Value>> {
        reduce(&self, reduction)
    }

    fn plot(self: Rc<Self>, _: &Argument, _: &mut Call) -> Option<Result<Figure>> {
        Some(Ok(figures::of_curve(&self)))
    }
}

pub fn is_same<T: Object + PartialEq>(object: &T, other: &Value) -> bool {
    other.downcast::<T>().is_some_and(|other| *other == *object)
}

pub fn reduce(curve: &Curve, reduction: Reduction) -> Option<Result<Value>> {
    match reduction {
        Reduction::Reverse => Some(Ok(Value::object(curve.reversed()))),
        Reduction::Length => Some(Err(Diagnostic::new("`length` counts entries, and a shape has none")
            .hint("write arclength(c), or length(vertices(c))"))),
        _ => None,
    }
}
