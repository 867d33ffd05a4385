//! Functions made of other functions: derivatives and compositions.

use std::rc::Rc;

use super::limits::HIGHEST_DERIVATIVE;
use super::number::{Direction, Scalar};
use super::release::release;
use super::{Call, Machine, Object, Result, Value, entries};
use crate::numeric::complex_text;
use crate::syntax::{Diagnostic, Span};

/// `outer ∘ inner`: a map or a fun where the inner object knows how to make one, and otherwise a function.
pub fn compose(outer: &Value, inner: &Value, machine: &mut Machine, span: Span) -> Result<Value> {
    if let Some(other) = [outer, inner].into_iter().find(|operand| !operand.is_callable()) {
        return Err(Diagnostic::new(format!("only functions can be composed, but this is {}", other.describe())));
    }
    if let Value::Object(object) = inner
        && let Some(composed) = object.clone().compose_into(outer, machine, span)
    {
        return composed;
    }
    let parts = |f: &Value| f.downcast::<Composition>().map_or_else(|| vec![f.clone()], |chain| chain.0.clone());
    let mut chain = join_maps([parts(outer), parts(inner)].concat(), machine, span)?;
    if chain.len() > 3 {
        let middle = chain.drain(1..chain.len() - 1).collect();
        chain.insert(1, Value::object(Composition(middle)));
    }
    Ok(Value::object(Composition(chain)))
}

/// Makes one map of each run of maps in a chain of functions.
pub fn join_maps(chain: Vec<Value>, machine: &mut Machine, span: Span) -> Result<Vec<Value>> {
    let is_map = |f: &Value| matches!(f, Value::Object(object) if object.is_map());
    let mut joined = Vec::new();
    for outer in chain.into_iter().rev() {
        let inner = joined.pop_if(|inner| is_map(inner) && is_map(&outer));
        joined.push(inner.map_or(Ok(outer.clone()), |inner| compose(&outer, &inner, machine, span))?);
    }
    joined.reverse();
    Ok(joined)
}

/// A function that a builtin makes, to call the user's own in another way.
pub fn adapter(call: impl Fn(&mut Call) -> Result<Value> + 'static) -> Value {
    Value::object(Adapter(Box::new(call)))
}

type Adapting = dyn Fn(&mut Call) -> Result<Value>;

struct Adapter(Box<Adapting>);

impl Object for Adapter {
    fn type_name(&self) -> &'static str {
        "function"
    }

    fn summary(&self, _: &mut Machine, _: Span) -> Result<String> {
        Ok("function".to_owned())
    }

    fn is_callable(&self) -> bool {
        true
    }

    fn call(self: Rc<Self>, call: &mut Call) -> Result<Value> {
        (self.0)(call)
    }
}

/// A few functions, the outermost first. A long chain is nested in the middle, so that its two ends stay in view.
struct Composition(Vec<Value>);

impl Object for Composition {
    fn type_name(&self) -> &'static str {
        "function"
    }

    fn summary(&self, _: &mut Machine, _: Span) -> Result<String> {
        Ok("function (a composition)".to_owned())
    }

    fn is_callable(&self) -> bool {
        true
    }

    fn call(self: Rc<Self>, call: &mut Call) -> Result<Value> {
        let innermost = self.0.len() - 1;
        let first = call.machine.call_at(&self.0[innermost], call.values.to_vec(), call.site)?;
        self.0[..innermost]
            .iter()
            .try_rfold(first, |value, outer| call.machine.call(outer, vec![value], call.site.span))
    }

    fn is_built(&self) -> bool {
        self.lazy_parts().iter().all(|part| part.is_built())
    }

    fn build(&self, machine: &mut Machine, span: Span) -> Result<()> {
        self.lazy_parts().iter().try_for_each(|part| part.build(machine, span))
    }
}

impl Composition {
    /// The objects in the chain, found without recursion.
    fn lazy_parts(&self) -> Vec<Rc<dyn Object>> {
        let (mut parts, mut waiting, mut seen) = (Vec::new(), self.0.clone(), std::collections::HashSet::new());
        while let Some(part) = waiting.pop() {
            match (part.downcast::<Self>(), part) {
                (Some(inner), _) if seen.insert(Rc::as_ptr(&inner)) => waiting.extend(inner.0.iter().cloned()),
                (None, Value::Object(object)) => parts.push(object),
                _ => {}
            }
        }
        parts
    }
}

impl Drop for Composition {
    fn drop(&mut self) {
        release(std::mem::take(&mut self.0));
    }
}

/// The derivative of a formula by its first argument, exact to rounding: the formula is run on a dual number.
pub struct Derivative {
    function: Value,
}

impl Derivative {
    pub fn of(function: Value) -> Self {
        Self { function }
    }

    fn at(&self, point: Scalar, call: &mut Call) -> Result<Value> {
        if std::iter::successors(point.as_dual(), |dual| dual.value.as_dual()).count() >= HIGHEST_DERIVATIVE {
            let message = format!("too many derivatives of a formula: the limit is {HIGHEST_DERIVATIVE}");
            return Err(Diagnostic::new(message).hint("make a fun of it, and write diff(f, k)"));
        }
        let direction = Direction::new();
        let mut values = call.values.to_vec();
        values[0] = direction.seed(point.clone()).into();
        let result = call.machine.call_at(&self.function, values, call.site)?;
        if direction.is_lost() {
            return Err(Diagnostic::new("this formula passes its argument to something that cannot be differentiated")
                .hint("make a fun of it first: fun(f, domain(a, b))' differentiates any smooth function"));
        }
        entries::map(&result, &mut |entry| {
            let Some(value) = entry.as_scalar() else {
                return Err(Diagnostic::new(format!(
                    "a derivative needs numbers, but the function gave {}",
                    entry.describe()
                )));
            };
            match direction.part_of(&value) {
                None => Ok(0.0.into()),
                Some(dual)
                    if let Some(operation) = dual.not_analytic
                        && !point.is_real() =>
                {
                    let point = complex_text(point.peek());
                    Err(Diagnostic::new(format!(
                        "this formula has no derivative at {point}: `{operation}` is not analytic"
                    ))
                    .hint("differentiate along a line, as in (t -> f(z + t))'(0)"))
                }
                Some(dual) => Ok(dual.rate.clone().into()),
            }
        })
    }
}

impl Object for Derivative {
    fn type_name(&self) -> &'static str {
        "function"
    }

    fn summary(&self, _: &mut Machine, _: Span) -> Result<String> {
        Ok("function (a derivative)".to_owned())
    }

    fn is_callable(&self) -> bool {
        true
    }

    fn call(self: Rc<Self>, call: &mut Call) -> Result<Value> {
        let points = call.arg(0);
        entries::map(&points.value, &mut |point| match point {
            _ if let Some(point) = point.as_scalar() => self.at(point, call),
            Value::Object(object)
                if call.values.len() == 1
                    && let Some(fun) =
                        object.clone().compose_into(&Value::Object(self.clone()), call.machine, call.site.span) =>
            {
                fun
            }
            _ => Err(points.error(format!("a derivative is taken at a number, but this is {}", point.describe()))),
        })
    }
}

impl Drop for Derivative {
    fn drop(&mut self) {
        release(std::mem::replace(&mut self.function, Value::Nothing));
    }
}
