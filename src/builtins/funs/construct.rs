//! Making a fun from a formula, a number or another fun.

use std::rc::Rc;

use super::fun_argument;
use super::held::{DEFAULT_LIMIT, Ends, Origin, ends_of};
use super::inspect::ChartMap;
use super::value::FunValue;
use crate::approx::fun::{Built, Fun, Mapping, Options};
use crate::approx::{Interval, Pointwise, Sampler};
use crate::builtins::geometry;
use crate::builtins::integrate::underflows;
use crate::builtins::interval_maps::interval_map;
use crate::numeric::{Complex, ends_text};
use crate::runtime::number::{Near, Tape};
use crate::runtime::{Argument, At, Call, Formula, Machine, Result, Value};
use crate::syntax::{Diagnostic, Span};

/// Balancing the weights of a map takes a time that grows like the square of this.
const MOST_TIPS: usize = 1000;

/// The options `map`, `tips`, `n` and `tol`.
pub fn options(call: &Call) -> Result<Options> {
    let above_axis = |tip: &Argument| match tip.finite_number()? {
        z if (1e-100..1e100).contains(&z.im.abs()) && z.re.abs() < 1e100 => Ok(Complex::new(z.re, z.im.abs())),
        _ => Err(tip.expected("a point off the real axis, such as 0.3+0.01i,")),
    };
    let mapping = match (call.option("map"), call.option("tips")) {
        (Some(map), Some(_)) => return Err(map.error("give either `map` or `tips`, not both")),
        (Some(map), None) => mapping_of(&map)?,
        (None, Some(tips)) => {
            match if tips.value.as_list().is_some() { tips.each(above_axis)? } else { vec![above_axis(&tips)?] } {
                none if none.is_empty() => Mapping::Identity,
                many if many.len() > MOST_TIPS => return Err(tips.error(format!("the limit is {MOST_TIPS} tips"))),
                tips => Mapping::Tips(tips),
            }
        }
        (None, None) => Mapping::Automatic,
    };
    let points = call.option("n").map(|n| match n.integer() {
        Ok(count) if (1..=Options::MOST_POINTS as i64).contains(&count) => Ok(count as usize),
        _ => Err(n.expected(&format!("a whole number from 1 up to the limit of {}", Options::MOST_POINTS))),
    });
    Ok(Options { mapping, points: points.transpose()?, tol: call.tolerance()?, is_thorough: false })
}

fn mapping_of(map: &Argument) -> Result<Mapping> {
    if let Some(tips) = map.value.downcast::<ChartMap>().map(|chart| chart.0.tips()).filter(|tips| !tips.is_empty()) {
        return Ok(Mapping::Tips(tips));
    }
    let is_bounded = |[a, b]: [f64; 2]| (b - a).is_finite();
    match interval_map(map)? {
        // No series covers the whole line. The automatic choice puts a double exponential map at each end that needs one.
        Some(given) if !is_bounded(given.source()) => Ok(Mapping::Automatic),
        Some(given) if !is_bounded(given.target()) => Err(map.expected("a map onto a finite interval")),
        Some(given) if !given.is_affine() => Ok(Mapping::Given(given)),
        _ => Ok(Mapping::Identity),
    }
}

/// How a fun that is built with these options is judged, if what it is built from was good to `accepted`.
fn origin(options: &Options, built: &Built, accepted: f64, span: Span) -> Origin {
    let advice = match (&options.mapping, options.tol) {
        (Mapping::Automatic, Some(_)) => "ask for a larger tol",
        (Mapping::Automatic, None) => {
            "the function is noisy or rough there; rewrite it so that less cancels, or accept less with tol ="
        }
        _ => "leave out `map` and `tips`, so that the fun can choose its own",
    };
    let limit = options.tol.unwrap_or(DEFAULT_LIMIT);
    let own = match (options.points, built.fun.accuracy()) {
        (None, _) => options.tol.unwrap_or(0.0),
        // With points enough it is as good as any fun, and digits that are lost later deserve the same word.
        (Some(_), accuracy) if accuracy <= limit.min(DEFAULT_LIMIT) => accuracy.max(f64::EPSILON),
        (Some(_), _) => f64::INFINITY,
    };
    Origin { accepted: accepted.max(own), limit, advice, span }
}

pub fn fun(call: &mut Call) -> Result<Value> {
    let (function, options, span) = (call.arg(0), options(call)?, call.span());
    let given = call.optional(1).map(|interval| geometry::interval(&interval)).transpose()?;
    if let Some(fun) = function.value.downcast::<FunValue>() {
        return rebuilt(&fun, given, options, call);
    }
    let interval = given.unwrap_or_else(Interval::standard);
    options.check(&interval)?;
    let constant = match function.value.as_number() {
        Some(_) => Some(function.finite_number()?),
        None => function.function().map(|_| None)?,
    };
    let ends = ends_of(&interval);
    Ok(Value::object(FunValue::lazy(Some(ends), span, &[], move |machine| {
        let monitor = machine.monitor().clone();
        let build = |formula: &mut dyn Sampler| Fun::of_formula(formula, &interval, options.clone(), &monitor);
        let (built, is_elementary) = match constant {
            Some(constant) => (build(&mut Pointwise(|_| constant))?, false),
            None => {
                let mut formula = Formula::new(machine, function.value.clone(), function.span);
                let searched = if options.points.is_none() { formula.search(&interval) } else { Ok(()) };
                let built = searched.and_then(|()| build(&mut formula));
                (built.map_err(|failure| formula.explain(failure))?, formula.is_elementary())
            }
        };
        let is_smooth = built.fun.interval().points().len() == 2;
        if interval.is_periodic() && is_smooth && !built.fun.ends_agree() {
            let warning =
                Diagnostic::new(format!("the function is not periodic: it differs at the ends of {}", ends_text(ends)));
            machine.warn(warning.hint("leave out `periodic = true`, or give a whole period").at(span))?;
        }
        if built.fun.scale() == 0.0 && constant.is_none() {
            warn_of_underflow(&function, built.fun.landmarks(1.0)[0], machine)?;
        }
        let mut held = origin(&options, &built, 0.0, span).admit(built, machine)?;
        // After `n` or `tol` the user means the approximation, and not the formula.
        if let Some(held) = Rc::get_mut(&mut held).filter(|held| is_elementary && held.accepted == 0.0) {
            held.function = Some(function.clone());
        }
        Ok(held)
    })))
}

/// Every sample was zero. That is right for `0*x`, but `exp(-1e20*(x - 0.3141)^2)` may only have been missed.
fn warn_of_underflow(function: &Argument, x: f64, machine: &mut Machine) -> Result<()> {
    let (tape, argument) = Tape::start(Near::constant(x), true);
    let value = machine.call(&function.value, vec![argument.into()], function.span)?;
    let traced = value.as_scalar().map(|result| tape.finish(&result));
    if !traced.is_some_and(|(recording, slot)| underflows(&recording.nodes)[slot]) {
        return Ok(());
    }
    let warning =
        Diagnostic::new("the function underflows to 0 at every sample, so the fun may have missed a narrow peak");
    machine.warn(warning.hint("if there is one, put a break at it, as in fun(f, [a, peak, b])").at(function.span))
}

/// The fun built afresh on a part of its interval, or on all of it.
pub fn rebuilt(fun: &FunValue, part: Option<Interval>, options: Options, call: &Call) -> Result<Value> {
    let (span, part_span, whole) = (call.span(), call.arg(1).span, fun.clone());
    let wanted = part.as_ref().map(ends_of);
    let check = move |options: &Options, ends: Ends| match wanted.unwrap_or(ends) {
        (a, b) if ends.0 <= a && b <= ends.1 => Ok(options.check(&Interval::new(vec![a, b], false)?)?),
        outside => {
            let message = format!("{} is not inside the fun's interval {}", ends_text(outside), ends_text(ends));
            Err(Diagnostic::new(message).at(part_span))
        }
    };
    fun.ends.map_or(Ok(()), |ends| check(&options, ends))?;
    Ok(Value::object(fun.then(wanted.or(fun.ends), span, move |held, machine| {
        check(&options, ends_of(held.fun.interval()))?;
        let (interval, monitor) = (part.as_ref().unwrap_or(held.fun.interval()), machine.monitor().clone());
        let built =
            whole.with_source(machine, span, |source| held.fun.rebuilt(source, interval, options.clone(), &monitor))?;
        let asked = origin(&options, &built, held.accepted, span);
        let inherited = Origin { accepted: asked.accepted, ..Origin::operation([&*held], span) };
        if options.tol.is_some() { asked } else { inherited }.admit(built, machine)
    })))
}

/// What gives the fun of a number, a function or a fun on an interval, when a solver comes to need it.
pub fn lazy_fun_on(
    given: &Argument,
    interval: &Interval,
    machine: &mut Machine,
) -> Result<impl Fn(&mut Machine) -> Result<Fun> + use<>> {
    if !given.value.is_callable() && given.value.as_scalar().is_none() {
        return Err(given.expected("a function or a number"));
    }
    let value = match given.value.downcast::<FunValue>() {
        Some(fun) if fun.ends == Some(ends_of(interval)) => given.value.clone(),
        _ => {
            let arguments = vec![given.value.clone(), Value::object(interval.clone())];
            machine.call(&Value::Builtin(&super::TABLE[0]), arguments, given.span)?
        }
    };
    let (fun, span) = (value.downcast::<FunValue>().ok_or_else(|| given.expected("a function"))?, given.span);
    Ok(move |machine: &mut Machine| Ok(fun.held(machine, span)?.fun.clone()))
}

pub fn restrict(call: &mut Call) -> Result<Value> {
    if let Some(curve) = geometry::as_curve(&call.arg(0).value) {
        return geometry::part_of_curve(&curve, &call.arg(1)).map(Value::object);
    }
    rebuilt(&*fun_argument(call)?, Some(geometry::interval(&call.arg(1))?), Options::default(), call)
}

pub fn variable(call: &mut Call) -> Result<Value> {
    let interval = call.optional(0).map_or_else(|| Ok(Interval::standard()), |given| geometry::interval(&given))?;
    Options::default().check(&interval).at(call.arg(0).span)?;
    Ok(Value::object(FunValue::variable(interval, call.span())))
}
