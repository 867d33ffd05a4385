//! How the solution of a potential problem behaves in the language.

use std::rc::Rc;

use super::data::Background;
use crate::geometry::Domain;
use crate::numeric::{Complex, Failure, Monitor, complex_text};
use crate::plot::Figure;
use crate::potential::Solution;
use crate::runtime::number::arithmetic::ADD;
use crate::runtime::number::nonsmooth::REAL;
use crate::runtime::{Argument, BatchFunction, Call, Lazy, Machine, Object, Result, Value, entries};
use crate::syntax::{Diagnostic, Span};

pub struct SolutionObject {
    pub domain: Domain,
    pub solved: Rc<Lazy<Solved>>,
}

pub struct Solved {
    pub solution: Rc<Solution>,
    pub background: Option<Background>,
    pub method: &'static str,
}

/// A derivative of the solution's analytic function, without the background.
struct Order {
    solution: Rc<Solution>,
    order: usize,
}

pub fn domain_of(value: &Value) -> Option<Domain> {
    value.downcast::<SolutionObject>().map(|object| object.domain.clone())
}

impl Solved {
    /// Answers a call with u + iv, or with its derivative u_x − i·u_y.
    pub fn evaluate(&self, call: &mut Call, is_slope: bool) -> Result<Value> {
        let own = call.evaluate(Rc::new(Order { solution: self.solution.clone(), order: usize::from(is_slope) }))?;
        let Some(Background { function, slope, span, .. }) = &self.background else { return Ok(own) };
        let (function, points) = (if is_slope { slope } else { function }, call.arg(0).value);
        entries::zip(&own, &points, &mut |own, point| {
            if own.as_plain().is_some_and(|own| own.is_nan()) {
                return Ok(own.clone());
            }
            let added = call.machine.call(function, vec![point.clone()], *span)?;
            entries::combine(&ADD, own, &added, call.machine, *span)
        })
    }
}

impl BatchFunction for Order {
    fn values(&self, points: &[Complex], nan_outside: bool, monitor: &Monitor) -> Result<Vec<Complex>, Failure> {
        let value = |(orders, &z): (Option<[Complex; 4]>, &Complex)| match orders.map(|orders| orders[self.order]) {
            Some(value) if !value.is_nan() || value.is_infinite() => {
                Ok(if value.is_infinite() { value.re.into() } else { value })
            }
            _ if nan_outside => Ok(f64::NAN.into()),
            Some(_) => Err(Failure::invalid(format!("the gradient is not known at the corner {}", complex_text(z)))
                .hint("take a point beside it")),
            None if z.is_nan() => Err(Failure::invalid("the point is nan")),
            None => Err(Failure::invalid(format!("the point {} is outside the domain", complex_text(z)))
                .hint("write outside = nan in the call to get nan there")),
        };
        self.solution.orders(points, monitor)?.into_iter().zip(points).map(value).collect()
    }

    fn derivative(self: Rc<Self>, _: &mut Machine, _: Span) -> Result<Rc<dyn BatchFunction>> {
        if self.order == 3 {
            return Err(Diagnostic::new("too many derivatives of a potential: the limit is 3"));
        }
        Ok(Rc::new(Self { solution: self.solution.clone(), order: self.order + 1 }))
    }
}

impl Object for SolutionObject {
    fn type_name(&self) -> &'static str {
        "potential"
    }

    fn summary(&self, machine: &mut Machine, span: Span) -> Result<String> {
        let accuracy = self.solved.force(machine, span)?.solution.accuracy();
        Ok(format!("potential on {}, accuracy {accuracy:.0e}", self.domain.summary(machine, span)?))
    }

    fn is_callable(&self) -> bool {
        true
    }

    fn call(self: Rc<Self>, call: &mut Call) -> Result<Value> {
        let values = self.solved.force(call.machine, call.site.span)?.evaluate(call, false)?;
        entries::apply(&REAL, &values, call.machine, call.site.span)
    }

    fn derivative(self: Rc<Self>, machine: &mut Machine, span: Span) -> Option<Result<Value>> {
        Some(
            self.solved
                .force(machine, span)
                .map(|solved| super::readings::function(solved, super::readings::Reading::Slope)),
        )
    }

    fn accuracy(&self, call: &mut Call) -> Option<Result<f64>> {
        Some(self.solved.force(call.machine, call.site.span).map(|solved| solved.solution.accuracy()))
    }

    fn parameters(&self, call: &mut Call) -> Option<Result<Value>> {
        Some(self.solved.force(call.machine, call.site.span).map(|solved| {
            let [nodes, iterations] =
                [solved.solution.nodes(), solved.solution.iterations()].map(|count| Value::from(count as f64));
            Value::record([("method", solved.method.into()), ("nodes", nodes), ("iterations", iterations)])
        }))
    }

    fn plot(self: Rc<Self>, this: &Argument, call: &mut Call) -> Option<Result<Figure>> {
        Some(self.solved.force(call.machine, this.span).and_then(|solved| super::picture::plot(solved, this, call)))
    }

    fn is_built(&self) -> bool {
        self.solved.get().is_some()
    }

    fn build(&self, machine: &mut Machine, span: Span) -> Result<()> {
        self.solved.force(machine, span).map(drop)
    }
}
