//! Capacities, resistances and harmonic measures.

use super::conditions::electrode;
use crate::builtins::geometry::{curve, domain};
use crate::builtins::maps::{measured, shortfall};
use crate::geometry::BOUNDARY_SLACK;
use crate::numeric::Complex;
use crate::potential::{self, Part};
use crate::runtime::{Argument, At, Builtin, Call, Result, Value};

const ADVICE: &str =
    "digits are lost where two parts of the boundary nearly touch, and where a part ends next to a corner";
/// The error of a harmonic measure counts relative to it, but for one below this only relative to this. So a tiny one
/// warns before it has fewer than six digits.
const SMALL_MEASURE: f64 = 1e-4;

pub static MEASURES: &[Builtin] = &[
    Builtin::new(&["capacity(D)", "capacity(D, part)"], capacity)
        .options(&["tol", "full"])
        .help(
            "The energy of the potential that is 1 on the holes, or on that part, and 0 on the rest of the boundary. Times the \
             permittivity it is the capacitance per length. `full = true` gives {value, error}.",
        )
        .example("capacity(domain(rectangle(-1-i, 1+i), holes = [rectangle(-0.5-0.5i, 0.5+0.5i)]))   #=> 10.23409256936805 ± 1e-11"),
    Builtin::new(&["resistance(D, part1, part2)"], resistance)
        .options(&["tol", "full"])
        .help("The resistance between two parts of the boundary, in squares, with the rest insulated. `full = true` gives {value, error}.")
        .example("resistance(rectangle(0, 3+i), segment(0, i), segment(3, 3+i))   #=> 3 ± 1e-13"),
    Builtin::new(&["harmonic_measure(D, part, z)"], harmonic_measure)
        .options(&["tol", "full"])
        .help(
            "The potential at z, or at each of a list of points, that is 1 on the part and 0 on the rest of the boundary: the \
             chance that a random walk from z ends there. `full = true` gives {value, error}.",
        )
        .example("harmonic_measure(halfplane(), segment(-1, 1), i)   #=> 0.5 ± 1e-12"),
    Builtin::new(&["logcapacity(c)", "logcapacity(list)"], logcapacity)
        .options(&["tol", "full"])
        .help(
            "The logarithmic capacity, or transfinite diameter, of a curve, closed or open, or of several together, which may \
             touch: the radius of the disk that has the same potential far away. `full = true` gives {value, error}.",
        )
        .example("logcapacity(segment(0, 4))   #=> 1 ± 1e-14"),
];

fn capacity(call: &mut Call) -> Result<Value> {
    let (domain, tolerance, span) = (domain(&call.arg(0))?, call.tolerance()?, call.arg(call.count() - 1).span);
    let parts = match call.optional(1) {
        Some(part) => electrode(&part)?,
        None if domain.holes().is_empty() => {
            let error = call.arg(0).error("a capacity needs two electrodes, but this domain has no holes");
            return Err(error.hint("give it some with domain(c, holes = […]), or use resistance or logcapacity"));
        }
        None => domain.holes().iter().cloned().map(Part::Curve).collect(),
    };
    measured(call, "capacity", ADVICE, |monitor| potential::capacity(&domain, parts, tolerance, monitor).at(span))
}

fn resistance(call: &mut Call) -> Result<Value> {
    let (domain, tolerance) = (domain(&call.arg(0))?, call.tolerance()?);
    let parts = [electrode(&call.arg(1))?, electrode(&call.arg(2))?];
    measured(call, "resistance", ADVICE, |monitor| Ok(potential::resistance(&domain, parts, tolerance, monitor)?))
}

fn harmonic_measure(call: &mut Call) -> Result<Value> {
    let (domain, parts, given) = (domain(&call.arg(0))?, electrode(&call.arg(1))?, call.arg(2));
    let (tolerance, is_full, is_list) = (call.tolerance()?, call.flag("full")?, given.value.as_list().is_some());
    let points = if is_list { given.each(Argument::number)? } else { vec![given.number()?] };
    let found = potential::harmonic_measure(&domain, parts, &points, tolerance, &call.monitor())?;
    let is_inside = |z: Complex| !z.is_finite() || domain.nearest(z).1 > BOUNDARY_SLACK * domain.size();
    let relative = found.iter().zip(&points).filter(|pair| is_inside(*pair.1));
    let worst = relative.map(|(found, _)| found.error / (found.value / SMALL_MEASURE).min(1.0)).fold(0.0, f64::max);
    let advice = "a tiny measure loses digits beside curves and holes, and so does a part that ends next to a corner; full = true gives the error";
    if let Some(warning) = shortfall("harmonic measure", worst.min(1.0), tolerance, advice) {
        call.warn(warning)?;
    }
    let shaped = |numbers: Vec<f64>| if is_list { Value::list(numbers) } else { numbers[0].into() };
    let (values, errors) = found.iter().map(|found| (found.value, found.error)).unzip();
    Ok(if is_full { Value::record([("value", shaped(values)), ("error", shaped(errors))]) } else { shaped(values) })
}

fn logcapacity(call: &mut Call) -> Result<Value> {
    let (shape, tolerance) = (call.arg(0), call.tolerance()?);
    let curves = match shape.value.as_list() {
        Some(list) if list.first().is_some_and(|first| first.as_number().is_none()) => shape.each(curve)?,
        _ => vec![curve(&shape)?],
    };
    let advice = "remove the curve's thinnest spikes or slivers";
    measured(call, "capacity", advice, |monitor| {
        potential::logarithmic_capacity(curves, tolerance, monitor).at(shape.span)
    })
}
