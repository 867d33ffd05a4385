//! Interval maps: making them, and taking one from an argument.

mod object;
mod picture;

use std::f64::consts::PI;

use super::geometry::interval;
use super::maps::affine_ends;
use crate::approx::IntervalMap;
use crate::numeric::{Complex, Failure};
use crate::runtime::{Argument, At, Builtin, Call, Result, Value};
use crate::syntax::Diagnostic;

const STANDARD: [f64; 2] = [-1.0, 1.0];
const USUAL_DEGREE: usize = 9;
const USUAL_RHO: f64 = 1.4;
/// A map warns if it misses the default of 1e-12 by more than a hundred times.
const SILENT_ERROR: f64 = 1e-10;

pub static TABLE: &[Builtin] = &[
    Builtin::new(&["sausage_map(degree)", "sausage_map()"], |call| {
        let degree = call.optional(0).map_or(Ok(USUAL_DEGREE), |degree| degree.count())?;
        made(IntervalMap::sausage(degree, on(call, STANDARD)?), call)
    })
    .options(&["on"])
    .help(
        "The Taylor polynomial of arcsin of an odd degree, by default 9, scaled to take [-1, 1] or the interval `on` \
         onto itself. It spreads Gauss and Chebyshev points more evenly, and has no singularity.",
    )
    .example("sausage_map(3)(0.5)   #=> 0.44642857142857145 ± 1e-15"),
    Builtin::new(&["kte_map(rho)", "kte_map()"], |call| made(IntervalMap::kte(rho(call)?, on(call, STANDARD)?), call))
        .options(&["on"])
        .help(
            "The map arcsin(beta*s)/arcsin(beta) of Kosloff and Tal-Ezer, of [-1, 1] or the interval `on` onto itself. \
             Its branch points lie on the Bernstein ellipse rho, by default 1.4.",
        )
        .example("parameters(kte_map(2)).beta   #=> 0.8"),
    Builtin::new(&["strip_map(rho)", "strip_map()"], |call| made(IntervalMap::strip(rho(call)?, on(call, STANDARD)?), call))
        .options(&["on"])
        .help(
            "The conformal map of the Bernstein ellipse rho, by default 1.4, onto a strip, which takes [-1, 1] or the \
             interval `on` onto itself. It saves up to a factor π/2 in points for a function that is analytic in a thin band.",
        )
        .example("parameters(strip_map(1.4)).alpha   #=> 0.2365656412459824 ± 1e-15"),
    Builtin::new(&["sinh_map(tip)"], |call| made(IntervalMap::sinh(tip(call)?, on(call, STANDARD)?), call))
        .options(&["on"])
        .help(
            "The map of [-1, 1] or the interval `on` onto itself that crowds points under one singularity, the complex \
             number `tip`. It takes a strip onto the plane slit from the tip and its conjugate to infinity.",
        )
        .example("sinh_map(0.3+0.1i)(0.5)   #=> 0.4452631552408249 ± 1e-15"),
    Builtin::new(&["slit_map(tips)"], |call| made(IntervalMap::slit(&tips(call)?, on(call, STANDARD)?, &call.monitor()), call))
        .options(&["on"])
        .help(
            "The conformal map of a Bernstein ellipse onto the plane slit from each tip and its conjugate to infinity, \
             which takes [-1, 1] or the interval `on` onto itself. Of all the maps it gives the shortest series for \
             singularities at the tips. It is an error if a tip is not reached.",
        )
        .example("parameters(slit_map([3+2i, 1+3i, -3+i]/4)).rho   #=> 2.157369844320983 ± 1e-13"),
    Builtin::new(&["periodic_slit_map(tips)"], |call| {
        made(IntervalMap::periodic_slit(&tips(call)?, on(call, [-PI, PI])?, &call.monitor()), call)
    })
    .options(&["on"])
    .help(
        "The slit map for periodic functions: of the strip |Im z| < eta onto the plane slit at the tips in every \
         period. It takes [-π, π] or the period `on` onto itself.",
    )
    .example("parameters(periodic_slit_map([0.1i])).eta   #=> 1.126092581917125 ± 1e-14"),
    Builtin::new(&["slit_strip_map(tip, gamma)"], |call| {
        made(IntervalMap::slit_strip(tip(call)?, call.arg(1).finite_real()?, on(call, STANDARD)?), call)
    })
    .options(&["on"])
    .help(
        "The map onto the strip |Im z| < gamma slit at the tip, which takes [-1, 1] or the interval `on` onto itself. It \
         starts from the plane slit at d ± ie, which `parameters` gives, so apply it after a sinh or slit map with that tip.",
    )
    .example("g = slit_strip_map(0.3+0.3i, 1)\np = parameters(g)\ng(p.d + i*p.e)   #=> 0.3+0.3i ± 1e-15"),
    Builtin::new(&["cubic_map(tip)"], |call| made(IntervalMap::cubic(tip(call)?, on(call, STANDARD)?), call))
        .options(&["on"])
        .help("The cubic polynomial that takes [-1, 1] or the interval `on` onto itself, and has a critical value at the tip.")
        .example("parameters(cubic_map(0.2i)).e   #=> 0.5886211907610404 ± 1e-15"),
    Builtin::new(&["pinch_map(tips)"], |call| made(IntervalMap::pinch(&tips(call)?, on(call, STANDARD)?), call))
        .options(&["on"])
        .help(
            "The map of [-1, 1] or the interval `on` onto itself whose inverse is a weighted mean of the inverses of the \
             tips' sinh maps. The weights put the preimages of the tips on one ellipse; a tip that hides behind others gets none.",
        )
        .example("parameters(pinch_map([-0.5+0.01i, 0.5+0.01i])).weights   #=> [0.5, 0.5] ± 1e-12"),
    Builtin::new(&["de_map(I)", "de_map()"], double_exponential)
        .options(&["decay"])
        .help(
            "The double exponential map of the whole line onto the interval I, by default [-1, 1]. With v = (π/2) sinh(u) \
             it is tanh(v), exp(v) or sinh(v), as I has two, one or no finite ends. On a half-line, \
             `decay = \"exponential\"` gives exp(u - exp(-u)), which suits a function with a factor exp(-x).",
        )
        .example("de_map(domain(0, inf))([-inf, 0, inf])   #=> [0, 1, inf]"),
];

/// An interval map, or `map(I, J)`. `None` stands for `identity`.
pub fn interval_map(argument: &Argument) -> Result<Option<IntervalMap>> {
    match as_interval_map(&argument.value) {
        None if !is_identity(&argument.value) => {
            Err(argument.expected("identity or an interval map, such as strip_map(1.4) or sinh_map(0.1i),"))
        }
        map => Ok(map),
    }
}

fn as_interval_map(value: &Value) -> Option<IntervalMap> {
    let affine = || affine_ends(value).and_then(|[source, target]| IntervalMap::affine(source, target).ok());
    value.downcast::<IntervalMap>().map(|map| IntervalMap::clone(&map)).or_else(affine)
}

fn is_identity(value: &Value) -> bool {
    matches!(value, Value::Builtin(builtin) if builtin.name == "identity")
}

/// `outer ∘ inner`, if that is an interval map.
pub fn composed(outer: &Value, inner: &Value) -> Option<Result<Value>> {
    if is_identity(outer) {
        return Some(Ok(inner.clone()));
    }
    Some(as_interval_map(inner)?.then(&as_interval_map(outer)?).map(Value::object).map_err(Into::into))
}

fn on(call: &Call, usual: [f64; 2]) -> Result<[f64; 2]> {
    call.option("on").map_or(Ok(usual), |on| ends(&on))
}

fn ends(argument: &Argument) -> Result<[f64; 2]> {
    match *interval(argument)?.points() {
        [start, end] => Ok([start, end]),
        _ => Err(argument.error("the interval of a map cannot have breaks").hint("give only its two ends")),
    }
}

fn rho(call: &Call) -> Result<f64> {
    call.optional(0).map_or(Ok(USUAL_RHO), |rho| rho.finite_real())
}

/// A list of tips, or one alone.
fn tips(call: &Call) -> Result<Vec<Complex>> {
    let tips = call.arg(0);
    if tips.value.as_list().is_some() { tips.each(Argument::finite_number) } else { Ok(vec![tips.finite_number()?]) }
}

fn tip(call: &Call) -> Result<Complex> {
    match tips(call)?[..] {
        [tip] => Ok(tip),
        _ => Err(call.arg(0).expected("one tip").hint("slit_map and pinch_map take several")),
    }
}

fn double_exponential(call: &mut Call) -> Result<Value> {
    let exponential_decay = call.option("decay").map_or(Ok(false), |decay| match decay.text() {
        Ok(kind @ ("exponential" | "algebraic")) => Ok(kind == "exponential"),
        _ => Err(decay.expected("\"algebraic\" or \"exponential\"")),
    })?;
    let on = call.optional(0).map_or(Ok(STANDARD), |on| ends(&on))?;
    made(IntervalMap::double_exponential(on, exponential_decay), call)
}

fn made(map: Result<IntervalMap, Failure>, call: &mut Call) -> Result<Value> {
    let map = map.at(call.span())?;
    let accuracy = map.accuracy();
    if accuracy > SILENT_ERROR {
        let message = format!("the map reached an accuracy of {accuracy:.0e}, short of the default tolerance of 1e-12");
        call.warn(Diagnostic::new(message).hint("leave out tips that are far from the interval or nearly coincide"))?;
    }
    Ok(Value::object(map))
}
