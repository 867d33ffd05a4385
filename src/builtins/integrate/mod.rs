//! The `integrate` builtin: reads its forms, runs the quadrature and words the warnings.

mod area;

mod boxes;
mod by_rule;
mod cauchy;
mod contour;
mod entries;
mod nesting;
mod poles;
mod several;
mod warnings;

use super::{funs, geometry};
use crate::approx::Interval;
use crate::approx::breaks::inner_point;
use crate::approx::quadrature::{self, Integral, Options, Pole, TOLERANCE};
use crate::geometry::{Curve, Piece};
use crate::numeric::{Complex, Failure, Monitor, real_text};
use crate::runtime::{Argument, Builtin, Call, Formula, Result, Value};
pub use cauchy::CAUCHY;
use contour::Measure;
use entries::Sums;
use nesting::Nesting;
pub use warnings::{LEEWAY, underflows};

pub static TABLE: &[Builtin] = &[Builtin::new(
    &["integrate(f, a, b)", "integrate(f, interval)", "integrate(f, curve)", "integrate(f, domain)", "integrate(f, [I, J])", "integrate(fun)"],
    integrate,
)
.options(&["tol", "full", "measure", "pole", "rule", "map"])
.help(
    "The integral of f from a to b, over an interval, or along a curve; or that of a fun over its own interval.\n\
     Ends may be infinite or singular, and f may have kinks, jumps, spikes and oscillating tails. Complex ends stand for \
     the segment between them. Along a curve it is the integral of f dz, or of f |dz| with measure = \"arclength\".\n\
     Over a plane domain it is the integral of f(z) over the area. Over a list of intervals it is that over their box, \
     and f takes one argument for each.\n\
     f may give a list or a matrix, and each entry is integrated to its own size. pole = x0 gives the principal value \
     at that point, or at each point of a list.\n\
     tol is relative to the integral of |f|, and is 1e-14 unless given. With full = true the result is the record \
     {value, error, evaluations}, where error is absolute.\n\
     With a `rule`, such as gauss(20), the result is that rule's sum, and nothing is estimated. `map` transplants the \
     rule, or without one says where to put the first panels.",
)
.example(
    "integrate(x -> exp(-x^2), -inf, inf)^2   #=> 3.141592653589793 ± 1e-14\n\
     integrate(x -> (1 - x)^-0.9, 0, 1)   #=> 10 ± 1e-12\n\
     integrate(x -> [1, x, x^2], 0, 3)   #=> [3, 4.5, 9] ± 1e-13\n\
     integrate(x -> exp(x)/x, -1, 1, pole = 0)   #=> 2.114501750751457 ± 1e-14\n\
     integrate(z -> 1/abs(z), disk(0, 1))   #=> 6.283185307179586 ± 1e-14\n\
     integrate((x, y) -> x*y, [domain(0, 1), domain(0, 2)])   #=> 1 ± 1e-14\n\
     integrate(z -> exp(z)/z, circle(0, 1))   #=> 6.283185307179586i ± 1e-14",
)];

/// Where to integrate.
enum Range {
    /// Equal ends.
    Empty(Complex),
    /// An interval, and -1 if it is run through backwards.
    Line(Interval, f64),
    Curve(Curve),
}

impl Range {
    /// A point that is unlikely to be special.
    fn inner_point(&self) -> Complex {
        match self {
            Range::Empty(end) => *end,
            Range::Line(interval, _) => inner_point(interval.start(), interval.end()).into(),
            Range::Curve(curve) => curve.point(inner_point(0.0, 1.0)),
        }
    }
}

fn integrate(call: &mut Call) -> Result<Value> {
    // Tracing the formula comes before any quadrature, and may itself take long.
    let _task = call.monitor().begin("integrating");
    let (tolerance, is_full, measure) = (call.tolerance()?, call.flag("full")?, measure(call)?);
    let integrand = call.arg(0);
    integrand.function()?;
    if let Some(reading) = super::equations::integral_of_unknown(call) {
        return reading;
    }
    if let Some(rule) = call.option("rule") {
        return by_rule::integrate(call, &rule);
    }
    let poles = poles::given(call)?;
    if call.count() == 1 {
        let lacks_interval = || integrand.error("only a fun knows its own interval").hint("write integrate(f, a, b)");
        let integral = funs::integral(&integrand, None, tolerance, call).ok_or_else(lacks_interval)??;
        return Ok(answer(integral.value, integral.error, 0, is_full));
    }
    if let Some(result) = several::integrate(call, &integrand) {
        return result;
    }
    let range = match (range(call)?, call.option("map")) {
        (Range::Line(interval, sign), Some(map)) => Range::Line(super::rules::landmarks(&interval, &map, call)?, sign),
        (Range::Curve(_), Some(map)) => return Err(map.error("along a curve, a map needs a rule")),
        (range, _) => range,
    };
    let sign = if let (Range::Line(_, sign), Measure::Dz) = (&range, measure) { *sign } else { 1.0 };
    // A fun knows where its own peaks are, and how accurate it is.
    if let Range::Line(interval, _) = &range
        && let Some(integral) = funs::integral(&integrand, Some(interval), tolerance, call).transpose()?
    {
        return Ok(answer(sign * integral.value, integral.error, 0, is_full));
    }
    let nesting = Nesting::enter();
    let options = nesting.options(tolerance.unwrap_or(TOLERANCE));
    let (monitor, point, begun) = (call.monitor(), range.inner_point(), Nesting::count());
    let sums = match &range {
        Range::Empty(end) => Sums::zeros(call, &integrand, *end)?,
        Range::Line(interval, _) => {
            let (poles, mut cut, mut is_nested) = (poles::on_interval(&poles, interval), None, None);
            Sums::of_entries(call, &integrand, point, |formula| {
                // An inner integral may be too hard to do at 1e18, so its outer one goes that far only if it has to.
                let options = Options { looks_far: !*is_nested.get_or_insert(Nesting::count() > begun), ..options };
                over_interval(formula, interval, &mut cut, &poles, options, &monitor)
            })?
        }
        Range::Curve(curve) => Sums::of_entries(call, &integrand, point, |formula| {
            contour::integrate(formula, curve, &poles, measure, options, &monitor)
        })?,
    };
    if !matches!(range, Range::Empty(_)) {
        sums.check(call, &integrand, point, tolerance, &nesting)?;
    }
    Ok(sums.answer(sign, is_full))
}

fn answer(value: Complex, error: f64, evaluations: usize, is_full: bool) -> Value {
    let value = Value::from(value + 0.0);
    match is_full {
        true => Value::record([("value", value), ("error", error.into()), ("evaluations", evaluations.into())]),
        false => value,
    }
}

/// The integral of one entry, and the place where most of its error arises. `cut` keeps the interval with the
/// formula's breaks for the other entries.
fn over_interval(
    formula: &mut Formula,
    interval: &Interval,
    cut: &mut Option<Interval>,
    poles: &[Pole],
    options: Options,
    monitor: &Monitor,
) -> std::result::Result<(Integral, Complex), Failure> {
    formula.search(interval)?;
    if formula.is_list() && cut.is_none() {
        let found = quadrature::with_breaks(formula, interval, monitor)?;
        if found.is_some() {
            formula.ignore_switches();
        }
        *cut = found.or_else(|| Some(interval.clone()));
    }
    let interval = cut.as_ref().unwrap_or(interval);
    let integral = quadrature::principal_value(formula, interval, poles, options, &real_text, monitor)?;
    Ok((integral, integral.worst.place.into()))
}

fn measure(call: &Call) -> Result<Measure> {
    match call.option("measure") {
        None => Ok(Measure::Dz),
        Some(option) if option.text().is_ok_and(|text| text == "arclength") => Ok(Measure::Arclength),
        Some(option) => Err(option.expected("\"arclength\"").hint("leave it out for the integral of f dz")),
    }
}

fn range(call: &Call) -> Result<Range> {
    let place = call.arg(1);
    match call.count() {
        3 => between(&place, &call.arg(2)),
        _ if let Some(curve) = geometry::as_curve(&place.value) => Ok(Range::Curve(curve)),
        _ if place.value.as_list().is_some() => Ok(Range::Line(geometry::interval(&place)?, 1.0)),
        _ if place.value.downcast::<Interval>().is_some() => Ok(Range::Line(geometry::interval(&place)?, 1.0)),
        _ => Err(place
            .expected("an interval, a curve, a domain or a list of intervals")
            .hint("write integrate(f, a, b) or integrate(f, circle(0, 1))")),
    }
}

fn between(start: &Argument, end: &Argument) -> Result<Range> {
    let (a, b) = (start.number()?, end.number()?);
    for (argument, z) in [(start, a), (end, b)] {
        if z.is_nan() {
            return Err(argument.error("this end of the integral is nan"));
        }
        if !z.is_finite() && (a.im != 0.0 || b.im != 0.0) {
            let hint = "give the ray by a real variable, as in integrate(t -> f(a + i*t)*i, 0, inf)";
            return Err(argument.error("an end may be infinite only if both ends are real").hint(hint));
        }
    }
    Ok(if a == b {
        Range::Empty(a)
    } else if a.im == 0.0 && b.im == 0.0 {
        Range::Line(Interval::new(vec![a.re.min(b.re), a.re.max(b.re)], false)?, (b.re - a.re).signum())
    } else {
        Range::Curve(Piece::segment(a, b)?.into())
    })
}
