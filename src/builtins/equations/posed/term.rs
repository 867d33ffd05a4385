//! An unknown function as the conditions see it, or an expression in such.

use std::rc::Rc;

use super::reader::Reader;
use crate::runtime::number::arithmetic::{DIVIDE, MULTIPLY};
use crate::runtime::number::elementary::SQRT;
use crate::runtime::number::nonsmooth::{CONJ, REAL};
use crate::runtime::number::{Binary, Unary};
use crate::runtime::{Argument, Call, Machine, Object, Reduction, Result, Value, adapter, entries};
use crate::syntax::{Diagnostic, Span};

pub struct Term {
    reader: Rc<Reader>,
    kind: Kind,
}

enum Kind {
    /// Which unknown, and which of its derivatives.
    Unknown(usize, usize),
    /// A function of x.
    Expression(Value),
}

impl Term {
    pub fn unknown(reader: &Rc<Reader>, index: usize) -> Value {
        Value::object(Self { reader: reader.clone(), kind: Kind::Unknown(index, 0) })
    }

    fn expression(&self, at: impl Fn(&mut Call) -> Result<Value> + 'static) -> Option<Result<Value>> {
        Some(Ok(Value::object(Self { reader: self.reader.clone(), kind: Kind::Expression(adapter(at)) })))
    }

    fn reduced(&self, reduction: Reduction, call: &mut Call) -> Result<Value> {
        let (first, span, interval) = (call.arg(0), call.span(), self.reader.interval.clone());
        let integral = |value: Value, machine: &mut Machine| {
            let mut integrand: Argument = first.clone();
            integrand.value = value;
            let found = self.reader.integral(&integrand, interval.clone(), machine)?;
            found.map(Value::from).ok_or_else(|| first.error("this does not depend on an unknown"))
        };
        let dot = |other: &Value, machine: &mut Machine| {
            let conjugate = entries::apply(&CONJ, &first.value, machine, span)?;
            integral(entries::combine(&MULTIPLY, &conjugate, other, machine, span)?, machine)
        };
        match reduction {
            Reduction::Sum => integral(first.value.clone(), call.machine),
            Reduction::Mean => {
                let total = integral(first.value.clone(), call.machine)?;
                entries::combine(&DIVIDE, &total, &(interval.end() - interval.start()).into(), call.machine, span)
            }
            Reduction::Dot => dot(&call.arg(1).value, call.machine),
            Reduction::Norm if call.count() == 1 => {
                let square = entries::apply(&REAL, &dot(&first.value, call.machine)?, call.machine, span)?;
                entries::apply(&SQRT, &square, call.machine, span)
            }
            _ => Err(Diagnostic::new(format!("a condition cannot take `{}` of an unknown in this way", call.name))
                .hint("use values such as u(0) and u'(1), and integrals such as integrate(u^2)")),
        }
    }
}

/// Whether the value takes a prime as a part of an equation or of its conditions.
pub fn is_unknown(value: &Value, machine: &Machine) -> bool {
    value.downcast::<Term>().is_some() || machine.is_in_equation() && value.as_scalar().is_some()
}

/// The value of a number or a function at the argument of the call.
fn value_at(operand: &Value, call: &mut Call) -> Result<Value> {
    match operand.is_callable() {
        true => call.machine.call(operand, vec![call.arg(0).value], call.site.span),
        false => Ok(operand.clone()),
    }
}

impl Object for Term {
    fn type_name(&self) -> &'static str {
        "unknown"
    }

    fn summary(&self, _: &mut Machine, _: Span) -> Result<String> {
        Ok("unknown function".to_owned())
    }

    fn is_callable(&self) -> bool {
        true
    }

    fn call(self: Rc<Self>, call: &mut Call) -> Result<Value> {
        call.allow_options(&[])?;
        let point = call.arg(0);
        match self.kind {
            _ if call.count() != 1 => Err(Diagnostic::new("an unknown takes one argument, as in u(0)")),
            Kind::Expression(ref function) => value_at(function, call),
            Kind::Unknown(index, order) => entries::map(&point.value, &mut |x| {
                let x = x.as_scalar().ok_or_else(|| point.expected("a number"))?;
                self.reader.value(index, order, &x, call.machine, point.span)
            }),
        }
    }

    fn derivative(self: Rc<Self>, _: &mut Machine, _: Span) -> Option<Result<Value>> {
        Some(match self.kind {
            Kind::Unknown(index, order) => {
                Ok(Value::object(Self { reader: self.reader.clone(), kind: Kind::Unknown(index, order + 1) }))
            }
            Kind::Expression(_) => Err(Diagnostic::new("in a condition only an unknown itself can have a prime")
                .hint("multiply the derivative out")),
        })
    }

    fn apply(self: Rc<Self>, row: &'static Unary, _: &mut Machine, span: Span) -> Option<Result<Value>> {
        let operand = Value::Object(self.clone());
        self.expression(move |call| entries::apply(row, &value_at(&operand, call)?, call.machine, span))
    }

    fn combine(
        &self,
        row: &'static Binary,
        operands: [&Value; 2],
        _: &mut Machine,
        span: Span,
    ) -> Option<Result<Value>> {
        let [left, right] = operands.map(Value::clone);
        self.expression(move |call| {
            entries::combine(row, &value_at(&left, call)?, &value_at(&right, call)?, call.machine, span)
        })
    }

    fn reduce(self: Rc<Self>, reduction: Reduction, call: &mut Call) -> Option<Result<Value>> {
        Some(self.reduced(reduction, call))
    }
}
