//! What `sum`, `max`, `norm` and their like mean for a fun.

use std::rc::Rc;

use super::held::{Held, ends_of};
use super::value::FunValue;
use crate::approx::fun::{Extremum, Sample};
use crate::numeric::Complex;
use crate::runtime::number::arithmetic::{DIVIDE, MULTIPLY, POWER};
use crate::runtime::number::nonsmooth::{ABS, CONJ, REAL};
use crate::runtime::{Call, Machine, Reduction, Result, Value, entries};
use crate::syntax::{Diagnostic, Span};

pub fn reduce(fun: &Rc<FunValue>, reduction: Reduction, call: &mut Call) -> Option<Result<Value>> {
    let span = call.span();
    let with_held = |call: &mut Call, read: &dyn Fn(&Held, &mut Machine) -> Result<Value>| {
        fun.held(call.machine, span).and_then(|held| read(&held, call.machine))
    };
    let extreme = |call: &mut Call, sign: f64, part: fn(Extremum) -> f64| {
        extremum(fun, sign, call.machine, span).map(|found| part(found).into())
    };
    Some(match reduction {
        Reduction::Length => with_held(call, &|held, _| Ok((held.fun.length() as f64).into())),
        Reduction::Sum => with_held(call, &|held, machine| Ok(held.integral(machine, span)?.value.into())),
        Reduction::Mean => with_held(call, &|held, machine| match ends_of(held.fun.interval()) {
            (a, b) if (b - a).is_finite() => Ok((held.integral(machine, span)?.value / (b - a)).into()),
            _ => Err(Diagnostic::new("a fun on an infinite interval has no mean").hint("use integrate(f)")),
        }),
        Reduction::Min => extreme(call, -1.0, |found| found.value),
        Reduction::Max => extreme(call, 1.0, |found| found.value),
        Reduction::ArgMin => extreme(call, -1.0, |found| found.x),
        Reduction::ArgMax => extreme(call, 1.0, |found| found.x),
        Reduction::Norm => norm(fun, call).map(Value::from),
        Reduction::Dot => dot(call).map(Value::from),
        Reduction::CumSum => Ok(Value::object(antiderivative(fun, span))),
        Reduction::Reverse => return None,
    })
}

fn antiderivative(fun: &FunValue, span: Span) -> FunValue {
    let whole = fun.clone();
    fun.then(fun.ends, span, move |held, machine| {
        let monitor = machine.monitor().clone();
        let integrated = whole.with_source(machine, span, |source| held.fun.antiderivative(source, &monitor))?;
        held.derived(integrated, machine, span)
    })
}

fn extremum(fun: &FunValue, sign: f64, machine: &mut Machine, span: Span) -> Result<Extremum> {
    let (held, monitor) = (fun.held(machine, span)?, machine.monitor().clone());
    if !held.fun.is_real() {
        return Err(Diagnostic::new("a complex fun has no largest or smallest value")
            .hint("take real(f), imag(f) or abs(f) first"));
    }
    let found = fun.with_source(machine, span, |source| match source {
        Some(source) => held.fun.polished_extremum(sign, source, &monitor),
        None => held.fun.extremum(sign, &monitor),
    })?;
    let error = held.relative_error(&Sample { error: found.error, ..Sample::exact(found.value) });
    held.judge("the extreme value", error, machine, span)?;
    Ok(found)
}

fn as_fun(value: &Value) -> Result<Rc<FunValue>> {
    value.downcast().ok_or_else(|| Diagnostic::new(format!("expected a fun, but this is {}", value.describe())))
}

fn dot(call: &mut Call) -> Result<Complex> {
    let (left, right, span) = (call.arg(0), call.arg(1), call.span());
    for operand in [&left, &right] {
        operand.object::<FunValue>("a fun, like the other operand,")?;
    }
    let conjugate = entries::apply(&CONJ, &left.value, call.machine, span)?;
    let product = entries::combine(&MULTIPLY, &conjugate, &right.value, call.machine, span)?;
    Ok(as_fun(&product)?.held(call.machine, span)?.integral(call.machine, span)?.value)
}

fn norm(fun: &Rc<FunValue>, call: &mut Call) -> Result<f64> {
    let power = match call.optional(1) {
        Some(given) => given
            .real()
            .ok()
            .filter(|&p| p >= 1.0)
            .ok_or_else(|| given.expected("1, 2, inf or another number above 1"))?,
        None => 2.0,
    };
    let (span, machine) = (call.span(), &mut *call.machine);
    let held = fun.held(machine, span)?;
    if power.is_infinite() && held.fun.is_real() {
        return Ok(extremum(fun, 1.0, machine, span)?.value.max(-extremum(fun, -1.0, machine, span)?.value).abs());
    }
    // Scaled, so that powers neither overflow nor underflow.
    let scale = held.fun.scale();
    if scale == 0.0 {
        return Ok(0.0);
    }
    let unit = entries::combine(&DIVIDE, &Value::Object(fun.clone()), &scale.into(), machine, span)?;
    let (base, exponent) = if power.is_infinite() || power % 2.0 == 0.0 {
        let conjugate = entries::apply(&CONJ, &unit, machine, span)?;
        let square = entries::combine(&MULTIPLY, &conjugate, &unit, machine, span)?;
        (entries::apply(&REAL, &square, machine, span)?, power / 2.0)
    } else {
        (entries::apply(&ABS, &unit, machine, span)?, power)
    };
    if power.is_infinite() {
        return Ok(scale * extremum(&*as_fun(&base)?, 1.0, machine, span)?.value.sqrt());
    }
    let integrand = entries::combine(&POWER, &base, &exponent.into(), machine, span)?;
    let integral = as_fun(&integrand)?.held(machine, span)?.integral(machine, span)?;
    Ok(scale * integral.value.re.max(0.0).powf(1.0 / power))
}
