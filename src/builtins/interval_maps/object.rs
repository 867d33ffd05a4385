//! An interval map as a value, and its derivatives.

use std::rc::Rc;

use super::{composed, picture};
use crate::approx::IntervalMap;
use crate::approx::interval_map::HIGHEST_ORDER;
use crate::builtins::funs::ends_of_fun;
use crate::numeric::{Complex, Failure, Monitor, complex_text, ends_text};
use crate::plot::Figure;
use crate::runtime::number::Near;
use crate::runtime::{Argument, BatchFunction, Call, Machine, Object, Result, Value, compose};
use crate::syntax::{Diagnostic, Span};

impl Object for IntervalMap {
    fn type_name(&self) -> &'static str {
        "map"
    }

    fn summary(&self, _: &mut Machine, _: Span) -> Result<String> {
        let inverse = if self.is_inverse() { "inverse " } else { "" };
        let name = if self.name() == "composition" { "composite" } else { self.name() };
        Ok(format!("{inverse}{name} map of {} onto {}", ends_text(self.source()), ends_text(self.target())))
    }

    fn equals(&self, other: &Value) -> bool {
        other.downcast::<Self>().is_some_and(|other| self.is_same(&other))
    }

    fn is_callable(&self) -> bool {
        true
    }

    fn call(self: Rc<Self>, call: &mut Call) -> Result<Value> {
        Rc::new(Derivative { map: self, order: 0 }).call(call)
    }

    fn derivative(self: Rc<Self>, _: &mut Machine, _: Span) -> Option<Result<Value>> {
        Some(Ok(Value::object(Derivative { map: self, order: 1 })))
    }

    fn compose_into(self: Rc<Self>, outer: &Value, _: &mut Machine, _: Span) -> Option<Result<Value>> {
        match (ends_of_fun(outer), self.target()) {
            (Some([a, b]), [c, d]) if c < a || b < d => {
                let (filled, wanted) = (ends_text([c, d]), ends_text([a, b]));
                Some(Err(Diagnostic::new(format!("the map fills {filled}, but the fun is defined on {wanted}"))))
            }
            _ => composed(outer, &Value::Object(self)),
        }
    }

    fn inverse(self: Rc<Self>, _: &mut Call) -> Option<Result<Value>> {
        Some(Ok(Value::object(IntervalMap::inverse(&self))))
    }

    fn accuracy(&self, _: &mut Call) -> Option<Result<f64>> {
        Some(Ok(IntervalMap::accuracy(self)))
    }

    fn parameters(&self, _: &mut Call) -> Option<Result<Value>> {
        let described = self.description();
        let mut fields: Vec<(&str, Value)> = described.constants.iter().map(|&(name, x)| (name, x.into())).collect();
        fields.push(("tips", Value::list(described.tips.iter().copied())));
        if !described.weights.is_empty() {
            fields.push(("weights", Value::list(described.weights.iter().copied())));
        }
        fields.extend([("method", described.name.into()), ("iterations", described.iterations.into())]);
        Some(Ok(Value::record(fields)))
    }

    fn plot(self: Rc<Self>, this: &Argument, call: &mut Call) -> Option<Result<Figure>> {
        Some(picture::of_map(&self, this, call))
    }
}

/// A map itself if the order is 0.
struct Derivative {
    map: Rc<IntervalMap>,
    order: usize,
}

impl Derivative {
    fn next(&self) -> Result<Self> {
        if self.order == HIGHEST_ORDER {
            let message = format!("an interval map has derivatives only up to order {HIGHEST_ORDER}");
            return Err(Diagnostic::new(message).hint("for a higher one, make a fun of the last and write diff(f, k)"));
        }
        Ok(Self { map: self.map.clone(), order: self.order + 1 })
    }

    fn at(&self, point: Near, nan_outside: bool) -> Result<Complex, Failure> {
        let (z, [start, end]) = (point.value(), self.map.source());
        if z.is_nan() {
            return Ok(f64::NAN.into());
        }
        if self.order < 2 && point.is_real() && (start..=end).contains(&z.re) {
            let (anchor, offset, slope) = self.map.split(point.anchor.re, point.offset.re);
            return Ok(if self.order == 0 { anchor + offset } else { slope }.into());
        }
        match self.map.derivatives(point.anchor, point.offset) {
            Some(values) => Ok(values[self.order] + Complex::ZERO),
            None if nan_outside => Ok(f64::NAN.into()),
            None => {
                let message =
                    format!("the point {} is outside the region on which the map is defined", complex_text(z));
                Err(Failure::invalid(message).hint("write f(z, outside = nan) to get nan there"))
            }
        }
    }
}

impl Object for Derivative {
    fn type_name(&self) -> &'static str {
        "function"
    }

    fn summary(&self, _: &mut Machine, _: Span) -> Result<String> {
        Ok("function (a derivative of a map)".to_owned())
    }

    fn is_callable(&self) -> bool {
        true
    }

    fn call(self: Rc<Self>, call: &mut Call) -> Result<Value> {
        if call.count() == 1 && ends_of_fun(&call.arg(0).value).is_some() {
            call.allow_options(&[])?;
            return compose(&Value::Object(self), &call.arg(0).value, call.machine, call.site.span);
        }
        call.evaluate(self)
    }

    fn derivative(self: Rc<Self>, _: &mut Machine, _: Span) -> Option<Result<Value>> {
        Some(self.next().map(Value::object))
    }
}

impl BatchFunction for Derivative {
    fn values(&self, points: &[Complex], nan_outside: bool, monitor: &Monitor) -> Result<Vec<Complex>, Failure> {
        points.iter().map(|&z| monitor.check().and_then(|()| self.at(Near::constant(z), nan_outside))).collect()
    }

    fn values_near(&self, points: &[Near], nan_outside: bool, monitor: &Monitor) -> Result<Vec<Complex>, Failure> {
        points.iter().map(|&z| monitor.check().and_then(|()| self.at(z, nan_outside))).collect()
    }

    fn derivative(self: Rc<Self>, _: &mut Machine, _: Span) -> Result<Rc<dyn BatchFunction>> {
        Ok(Rc::new(self.next()?))
    }
}
