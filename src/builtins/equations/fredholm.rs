//! The builtin `fredholm`.

use super::brief;
use crate::approx::Interval;
use crate::approx::fun::{Built, Fun, Request};
use crate::builtins::integrate::LEEWAY;
use crate::builtins::{funs, geometry};
use crate::equations::fredholm::{Equation, Kernel, Kind, Place, TOLERANCE};
use crate::numeric::{Complex, Failure};
use crate::runtime::number::Near;
use crate::runtime::{Argument, Builtin, Call, Formula, Lazy, Machine, Result, Value, adapter};
use crate::syntax::{Diagnostic, Span};

/// Each break costs two panels of a dense system.
const MOST_BREAKS: usize = 60;
/// The integrals may pass over a peak that is narrower than this share of the interval.
const NARROW: f64 = 3e-3;

pub static TABLE: &[Builtin] = &[Builtin::new(&["fredholm(K, g, I)"], fredholm)
    .options(&["kind", "tol"])
    .help(
        "The fun u with u(x) + ∫ K(x, y) u(y) dy = g(x) on the finite interval I; with kind = 1, the same without u(x). \
         g is a function, a fun or a number.\n\
         K may be complex or narrow, have kinks and jumps, and be singular like log|x - y| or |x - y|^-0.5. The solution \
         may be infinite at the ends. An equation that is singular or ill-posed is an error.\n\
         tol is relative to the size of u, and is 1e-12 unless given. The work is done at first use.",
    )
    .example(
        "fredholm((x, y) -> x*y, x -> 4*x, domain(0, 1))(0.5)   #=> 1.5 ± 1e-14\n\
         integrate(fredholm((x, y) -> -log(abs(x - y)), log(2), domain(-1, 1), kind = 1))   #=> 1 ± 1e-12",
    )];

impl Kernel for Formula<'_> {
    fn values(&mut self, pairs: &[[Place; 2]]) -> Result<Vec<Complex>, Failure> {
        let near = |place: &Place| Near::new(place.anchor.into(), place.offset.into());
        self.values_of_several_near(&pairs.as_flattened().iter().map(near).collect::<Vec<_>>(), 2)
    }
}

fn fredholm(call: &mut Call) -> Result<Value> {
    let (kernel, interval, span) = (call.arg(0), geometry::interval(&call.arg(2))?, call.span());
    kernel.function()?;
    if kernel.value.parameter_count().is_some_and(|count| count != 2) {
        return Err(kernel.error("the kernel must take two arguments").hint("write (x, y) -> …"));
    }
    if !(interval.end() - interval.start()).is_finite() {
        let error = call.arg(2).error("an integral equation needs a finite interval");
        return Err(error.hint("cut it off where the kernel has decayed, or change the variable"));
    }
    let kind = match call.option("kind").map(|kind| (kind.integer(), kind)) {
        None | Some((Ok(2), _)) => Kind::Second,
        Some((Ok(1), _)) => Kind::First,
        Some((_, kind)) => return Err(kind.expected("1 or 2")),
    };
    let (right, given) = (funs::lazy_fun_on(&call.arg(1), &interval, call.machine)?, call.tolerance()?);
    let ends = (interval.start(), interval.end());
    let solution = Lazy::new(span, Vec::new(), move |machine| {
        let (right, monitor) = (right(machine)?, machine.monitor().clone());
        let breaks = [right.interval().points(), &fixed_breaks(&kernel, &interval, machine)?].concat();
        let interval = Request::with_breaks(&interval, breaks)?;
        if interval.points().len() > MOST_BREAKS {
            return Err(Diagnostic::new(format!(
                "the equation has too many kinks and jumps: the limit is {MOST_BREAKS}"
            )));
        }
        let mut formula = Formula::new(machine, kernel.value.clone(), kernel.span);
        let tolerance = given.unwrap_or(TOLERANCE).max(f64::EPSILON);
        let built =
            Equation { kernel: &mut formula, right: &right, interval, kind, tolerance, monitor: &monitor }.solve();
        let built = built.map_err(|failure| formula.explain(failure))?;
        judged(built, given, machine, span)
    });
    Ok(funs::solved(&solution, Some(ends), Clone::clone))
}

/// The kinks, jumps and narrow peaks of the kernel in either argument that stay put as the other moves.
fn fixed_breaks(kernel: &Argument, interval: &Interval, machine: &mut Machine) -> Result<Vec<f64>> {
    let (mut breaks, monitor) = (Vec::new(), machine.monitor().clone());
    for position in 0..2 {
        let mut slices = Vec::new();
        for share in [0.31277, 0.73908] {
            let (function, other) = (kernel.value.clone(), interval.start() * (1.0 - share) + interval.end() * share);
            let slice = adapter(move |call| {
                let mut arguments = vec![Value::from(other)];
                arguments.insert(position, call.arg(0).value);
                call.machine.call(&function, arguments, call.site.span)
            });
            let mut peaks = brief::peaks(slice.clone(), interval, kernel.span, machine)?;
            peaks.retain(|peak| peak.width < NARROW * (interval.end() - interval.start()));
            let mut formula = Formula::new(machine, slice, kernel.span);
            let broken =
                Request::with_switches(interval, &mut formula, &monitor).map_err(|failure| formula.explain(failure))?;
            slices.push(broken.points().iter().copied().chain(peaks.iter().map(|peak| peak.place)).collect::<Vec<_>>());
        }
        breaks.extend(slices[0].iter().filter(|x| slices[1].contains(x)));
    }
    Ok(breaks)
}

/// The fun and the relative error that the user knows of, after a warning if it misses the tolerance.
fn judged(
    Built { fun, shortfall }: Built,
    given: Option<f64>,
    machine: &mut Machine,
    span: Span,
) -> Result<(Fun, f64)> {
    let reached = fun.accuracy();
    if reached <= given.unwrap_or(LEEWAY * TOLERANCE) {
        return Ok((fun, given.unwrap_or(0.0)));
    }
    let Failure { message, hint, .. } =
        shortfall.unwrap_or_else(|| Failure::no_convergence("it is not fully resolved"));
    let enough = format!("tol = {:.0e} accepts this result", 10f64.powf(reached.log10().ceil()));
    let warning = Diagnostic::new(format!("the solution reached a relative accuracy of only {reached:.0e}: {message}"));
    machine.warn(warning.hint(hint.map_or(enough.clone(), |hint| format!("{hint}; {enough}"))).at(span))?;
    Ok((fun, reached))
}
