//! Funs: making them, and the functions that only they have.

mod bounded;
mod collocated;
mod composition;
mod construct;
mod expression;
mod held;
mod inspect;
mod pictures;
mod reductions;
mod resolve;
mod solved;
mod value;

use std::rc::Rc;

use crate::approx::Interval;
use crate::approx::fun::Options;
use crate::numeric::{Complex, Estimate};
use crate::runtime::number::arithmetic::SUBTRACT;
use crate::runtime::{Argument, Builtin, Call, Result, Value, entries};
use crate::syntax::Diagnostic;
pub use collocated::{Holding, sketch};
pub use construct::{lazy_fun_on, options};
use held::{DEFAULT_LIMIT, Held, ends_of};
pub use solved::{built, solved};
use value::FunValue;

/// No fun that is not a polynomial has a digit left long before this.
const HIGHEST_ORDER: usize = 1000;

/// The ends of the interval of a value that is a fun, or of the whole line if they are not known yet.
pub fn ends_of_fun(value: &Value) -> Option<[f64; 2]> {
    value.downcast::<FunValue>().map(|fun| fun.ends.unwrap_or((f64::NEG_INFINITY, f64::INFINITY)).into())
}

pub static TABLE: &[Builtin] = &[
    Builtin::new(&["fun(f)", "fun(f, I)"], construct::fun)
        .options(&["map", "tips", "n", "tol"])
        .help(
            "The function f on the interval I, by default [-1, 1], held to rounding level and built at first use. Kinks, \
             jumps, singular ends and nearby poles are found. `tol` asks for less accuracy, and `n` fixes the number of \
             points. `map` is an interval map to use in place of the automatic choice, or `identity` for none. `tips` names \
             the singularities to map round.",
        )
        .example("f = fun(x -> 1/(1 + 1e8*(x - 0.3)^2), domain(-1, 1))\nf(0.3001)   #=> 0.5 ± 1e-10"),
    Builtin::new(&["variable()", "variable(I)"], construct::variable)
        .help("The fun x on the interval I, by default [-1, 1]. Arithmetic and elementary functions make other funs of it.")
        .example("x = variable(domain(0, pi))\nmax(x*sin(x))   #=> 1.819705741159653 ± 1e-14"),
    Builtin::new(&["diff(f)", "diff(f, k)"], diff)
        .help("The k-th derivative of a fun, or the k-th differences of a list; by default the first.")
        .example("diff(fun(sin), 2)(0.5)   #=> -0.479425538604203 ± 1e-13\ndiff([1, 4, 9])   #=> [3, 5]"),
    Builtin::new(&["roots(f)"], roots)
        .help("The points at which a fun is zero or jumps across zero, in increasing order, each once. For an approximant from `aaa`, all its complex zeros.")
        .example("roots(fun(x -> x^2 - 0.25))   #=> [-0.5, 0.5] ± 1e-15"),
    Builtin::new(&["restrict(f, I)"], construct::restrict)
        .help("The fun f on a part I of its interval. Of a curve, the part for t in I, as a curve.")
        .example(
            "max(restrict(fun(cos), [0.5, 1]))   #=> 0.8775825618903728 ± 1e-15\n\
             ends(restrict(segment(0, 4i), [0.25, 0.5]))   #=> [1i, 2i]",
        ),
    Builtin::new(&["coefficients(f)"], coefficients)
        .options(&["mapped"])
        .help(
            "The Chebyshev coefficients of a fun from degree 0 up, or if it is periodic those of exp(2πikx/period) for k \
             from -m to m. A mapped or piecewise fun needs `mapped = true`, which gives the series as they are stored: \
             one list, or a list for each piece.",
        )
        .example("coefficients(fun(x -> x^2))   #=> [0.5, 0, 0.5] ± 1e-15"),
    Builtin::new(&["breaks(f)"], breaks)
        .help("The ends of a fun's interval, and the points between them where it is not smooth.")
        .example("breaks(fun(x -> abs(x - 0.3)))   #=> [-1, 0.3, 1]"),
    Builtin::new(&["compress(f)"], compress)
        .help("The same fun under the maps that make it shortest. It is never longer than f.")
        .example("f = fun(x -> 1/(1 + 1e4*x^2), map = identity)\nlength(compress(f))/length(f)   #=> <= 0.1"),
    Builtin::new(&["singularities(f)"], singularities)
        .help("Estimates of the poles and branch points that lie near a fun's interval, the nearest first.")
        .example("abs(singularities(fun(x -> 1/(1 + 25*x^2))))   #=> [0.2, 0.2] ± 1e-10"),
    Builtin::new(&["plot_coefficients(f)"], pictures::coefficients)
        .options(pictures::OPTIONS)
        .help(
            "A figure of the sizes of a fun's stored coefficients against their degree, on a logarithmic axis. A list of \
             funs is drawn together. The options are those of `plot`.",
        )
        .example(
            "f(x) = 1/(1 + 400*x^2)\np = plot_coefficients([fun(f, map = identity), fun(f)], label = [\"plain\", \"mapped\"])\n\
             write(\"coefficients.svg\", p)",
        ),
    Builtin::new(&["plot_region(f)"], pictures::region)
        .options(pictures::OPTIONS)
        .help(
            "A figure of the region round a fun's interval in which it seems analytic: the Bernstein ellipses of short \
             series for its parts, with its `singularities` and the tips of its map. The options are those of `plot`.",
        )
        .example("write(\"region.svg\", plot_region(fun(x -> tanh(20*x) + 1/(1 + 900*(x - 0.6)^2))))"),
];

/// The integral of a fun over its interval or a `part` of it. It warns if it misses `tol`. `None` if the argument is
/// not a fun, or the part is not inside its interval.
pub fn integral(
    argument: &Argument,
    part: Option<&Interval>,
    tol: Option<f64>,
    call: &mut Call,
) -> Option<Result<Estimate<Complex>>> {
    let mut fun = argument.value.downcast::<FunValue>()?;
    if let Some(part) = part.filter(|part| Some(ends_of(part)) != fun.ends) {
        fun = construct::rebuilt(&fun, Some(part.clone()), Options::default(), call).ok()?.downcast()?;
    }
    Some(fun.held(call.machine, argument.span).and_then(|held| {
        let integral = held.integral(call.machine, call.site.span)?;
        let reached = tol.map(|_| integral.error / integral.value.norm().max(held.fun.mass()));
        if let Some(reached) = reached.filter(|_| reached > tol) {
            let message = format!("the integral of the fun reached a relative error of only {reached:.0e}");
            call.warn(Diagnostic::new(message).hint("ask for a larger tol, or integrate the formula itself"))?;
        }
        Ok(integral)
    }))
}

fn fun_argument(call: &Call) -> Result<Rc<FunValue>> {
    call.arg(0).object("a fun, such as fun(sin, domain(0, 1)),")
}

fn built_argument(call: &mut Call) -> Result<Rc<Held>> {
    fun_argument(call)?.held(call.machine, call.site.span)
}

fn diff(call: &mut Call) -> Result<Value> {
    let (operand, span) = (call.arg(0), call.span());
    let order = call.optional(1).map_or(Ok(1), |order| order.count())?;
    if let Some(list) = operand.value.as_list() {
        let mut values = list.to_vec();
        for _ in 0..order.min(list.len()) {
            call.machine.monitor().check()?;
            let differences =
                values.windows(2).map(|pair| entries::combine(&SUBTRACT, &pair[1], &pair[0], call.machine, span));
            values = differences.collect::<Result<_>>()?;
        }
        return Ok(Value::list(values));
    }
    if order > HIGHEST_ORDER {
        return Err(call.arg(1).error(format!("the order of a derivative is limited to {HIGHEST_ORDER}")));
    }
    if super::equations::is_unknown(&operand.value, call.machine) {
        return (0..order).try_fold(operand.value, |value, _| crate::runtime::prime(&value, call.machine, span));
    }
    let fun: Rc<FunValue> = operand.object("a fun or a list")?;
    Ok(Value::object(fun.then(fun.ends, span, move |held, machine| held.nth_derivative(order, machine, span))))
}

fn roots(call: &mut Call) -> Result<Value> {
    if let Some(zeros) = super::data::zeros(&call.arg(0).value) {
        return zeros;
    }
    let held = built_argument(call)?;
    if held.fun.scale() == 0.0 {
        return Err(call.arg(0).error("the fun is zero everywhere, so its roots cannot be listed"));
    }
    let monitor = call.monitor();
    let roots = fun_argument(call)?.with_source(call.machine, call.site.span, |source| match source {
        Some(source) => held.fun.polished_roots(source, &monitor),
        None => held.fun.roots(&monitor),
    })?;
    Ok(Value::list(roots))
}

fn coefficients(call: &mut Call) -> Result<Value> {
    let (as_stored, held) = (call.flag("mapped")?, built_argument(call)?);
    let mut lists: Vec<Value> = held.fun.coefficients().into_iter().map(Value::list).collect();
    if !held.fun.is_one_series() && !as_stored {
        let error = call.arg(0).error("this fun is mapped or in pieces, so it is not one series in x");
        return Err(error.hint("add `mapped = true` for the stored series, or use fun(f, map = identity)"));
    }
    Ok(if lists.len() == 1 { lists.remove(0) } else { Value::list(lists) })
}

fn breaks(call: &mut Call) -> Result<Value> {
    Ok(Value::list(built_argument(call)?.fun.interval().points().iter().copied()))
}

fn compress(call: &mut Call) -> Result<Value> {
    let (fun, span) = (fun_argument(call)?, call.span());
    Ok(Value::object(fun.then(fun.ends, span, move |held, machine| {
        // A fun that is known to few digits need not be reproduced to more.
        let tol = Some(held.fun.accuracy()).filter(|&accuracy| accuracy > DEFAULT_LIMIT && held.accepted.is_finite());
        let built = held.fun.rebuilt(
            None,
            held.fun.interval(),
            Options { tol, is_thorough: true, ..Options::default() },
            machine.monitor(),
        )?;
        let is_shorter = built.shortfall.is_none() && built.fun.length() < held.fun.length();
        let shortest = if is_shorter { &built.fun } else { &held.fun }.evened(tol, machine.monitor())?;
        match shortest.length() < held.fun.length() {
            true => held.derived(shortest, machine, span),
            false => Ok(held),
        }
    })))
}

fn singularities(call: &mut Call) -> Result<Value> {
    Ok(Value::list(built_argument(call)?.fun.singularities(&call.monitor())?))
}
