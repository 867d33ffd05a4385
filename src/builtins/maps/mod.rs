//! Conformal maps and moduli.

mod construct;
mod doubt;
mod evaluator;
mod formula;
mod image;
mod normalise;
mod object;
mod picture;
pub mod regions;
mod series;

pub use normalise::Shape;
pub use picture::source_of;

use self::normalise::point_of_boundary;
use self::object::MapObject;
use super::geometry::domain;
use crate::conformal::{Corners, Expansion, Signature};
use crate::geometry::map::Region;
use crate::geometry::{BOUNDARY_SLACK, BoundaryPoint, Domain, ROUNDING};
use crate::numeric::{Complex, Estimate, Monitor, complex_text};
use crate::runtime::{Argument, At, Builtin, Call, Result, Value};
use crate::syntax::Diagnostic;

/// Without `tol`, a result warns if it misses the default of 1e-12 by more than a hundred times.
const SILENT_ERROR: f64 = 1e-10;
/// A corner is moved noticeably by this share of its distance from the next.
const CROWDED: f64 = 1e-8;

pub static TABLE: &[Builtin] = &[
    Builtin::new(
        &["map(shape, D)", "map(D, shape)", "map(A, B, center = [a, b])", "map(I, J)", "map(f, D)", "map(f, list)"],
        construct::map,
    )
    .options(&["center", "anchor", "corners", "ends", "pole", "inner", "tol", "n", "method", "start"])
    .help(
        "The conformal map of a shape onto the domain D, or back. For `disk`, 0 goes to `center`, and the derivative \
             is positive there or 1 goes to the boundary point `anchor`. For `exterior(disk)`, inf goes to inf in the \
             same way. For `halfplane`, -1, 1 and inf go to `corners`, or i to `center` and inf to `anchor`. For \
             `strip`, -inf and inf go to `ends`, and 0 to `anchor`. For `rectangle`, 0, 1, 1 + M*i and M*i go to \
             `corners`, and M is found. For `annulus` with method = \"conjugate-function\", `inner = holes(D)` takes \
             all the holes to the inner circle. Between two given domains the map takes a to b, with a positive derivative. \
             It is solved at its first use, and warns if it misses `tol`; `start` is a map for a nearby domain. \
             Between intervals the map is affine. A formula that is one-to-one on a domain or an interval D becomes a \
             map. With a function and a list, `map` applies the function to each entry.",
    )
    .example(
        "f = map(disk, rectangle(-1-i, 1+i))\nf'(0)   #=> 1.078705202376759 ± 1e-14\n\
             map(x -> x^2, [1, 2, 3])   #=> [1, 4, 9]",
    ),
    Builtin::new(&["mobius(a, b, c, d)", "mobius([z1, z2, z3], [w1, w2, w3])"], construct::mobius)
        .help(
            "The map (a*z + b)/(c*z + d), or the one of that form that takes three points to three others. It takes \
             inf as a point, and maps circles, arcs, segments and disks exactly.",
        )
        .example("m = mobius([0, 1, inf], [-1, -i, 1])\nm([i, inf])   #=> [0, 1] ± 1e-16"),
    Builtin::new(&["source(f)"], |call| region(call, |signature| &signature.source))
        .help("The domain or interval on which a map is defined.")
        .example("source(map(disk, polygon([0, 1, i])))   #=> disk(0, 1)"),
    Builtin::new(&["target(f)"], |call| region(call, |signature| &signature.target))
        .help("The domain or interval that a map fills.")
        .example("area(target(map(disk, polygon([0, 1, i]))))   #=> 0.5"),
    Builtin::new(&["taylor(f, n)"], |call| series::coefficients(call, Expansion::AtZero))
        .help("The coefficients of 1, z, …, z^(n - 1) in the series of a map at 0, which must be inside its source.")
        .example("taylor(map(disk, rectangle(-1-i, 1+i)), 3)   #=> [0, 1.078705202376759, 0] ± 1e-14"),
    Builtin::new(&["laurent(f, n)"], |call| series::coefficients(call, Expansion::AtInfinity))
        .help("The first n coefficients, those of z, 1, 1/z, …, in the series at infinity of a map of an exterior.")
        .example("laurent(map(exterior(disk), exterior(circle(i, 2))), 3)   #=> [2, 1i, 0] ± 1e-14"),
    Builtin::new(&["modulus(D, [a, b, c, d])", "modulus(D)"], modulus)
        .options(&["tol", "full"])
        .help(
            "The conformal modulus of a domain that has four corners on its boundary, in order: the \
             conductance between the sides bc and da, with any holes insulated. Without holes that is the resistance \
             between ab and cd. A corner is a number or vertex(k). Without corners, the modulus log(R/r) of a ring. `full = true` gives {value, error}.",
        )
        .example("modulus(rectangle(0, 1+3i), [0, 1, 1+3i, 3i])   #=> 3 ± 1e-13"),
];

fn region(call: &mut Call, end: impl Fn(&Signature) -> &Region) -> Result<Value> {
    let argument = call.arg(0);
    if let Some(map) = argument.value.downcast::<crate::approx::IntervalMap>() {
        let ends = if call.name == "source" { map.source() } else { map.target() };
        return Ok(Value::object(crate::approx::Interval::new(ends.to_vec(), map.is_periodic())?));
    }
    match end(&argument.object::<MapObject>("a map")?.settled(call.machine, argument.span)?) {
        Region::Domain(domain) => Ok(Value::object(domain.clone())),
        Region::Interval(ends) => Ok(Value::object(crate::approx::Interval::new(ends.to_vec(), false)?)),
        Region::Sphere => {
            Err(argument.error(format!("the {} of this map is the whole plane, which is not a domain", call.name)))
        }
        Region::Unnamed(_) => {
            Err(argument.error(format!("the {} of this map cannot be described as a domain", call.name)))
        }
    }
}

/// The ends of the source and the target of `map(I, J)`.
pub fn affine_ends(value: &Value) -> Option<[[f64; 2]; 2]> {
    let signature = &value.downcast::<MapObject>()?.signature;
    match (&signature.source, &signature.target, &signature.mobius) {
        (Region::Interval(from), Region::Interval(to), Some(_)) => Some([*from, *to]),
        _ => None,
    }
}

fn modulus(call: &mut Call) -> Result<Value> {
    let (domain, listed) = (domain(&call.arg(0))?, call.arg(call.count() - 1));
    let points =
        (call.count() == 2).then(|| exactly(&listed, "a list of four corners", point_of_boundary)).transpose()?;
    if let Some(warning) = points.and_then(|points| moved_corner(&domain, points)) {
        call.warn(warning)?;
    }
    let Some(points) = points.filter(|_| !regions::needs_rectangle(&domain)) else {
        let (problem, tolerance) = (regions::of_modulus(domain, points).at(listed.span)?, call.tolerance()?);
        let advice = "digits are lost where two parts of the boundary nearly touch";
        return measured(call, "modulus", advice, |monitor| Ok(problem.modulus(tolerance, monitor)?));
    };
    let corners = Corners::new(&domain, points).at(listed.span)?;
    measured(call, "modulus", "corners that nearly coincide are best made vertices", |monitor| {
        Ok(corners.modulus(monitor)?)
    })
}

/// A number within the slack of a vertex is that vertex, which is no small change if another corner is near.
fn moved_corner(domain: &Domain, points: [BoundaryPoint; 4]) -> Option<Diagnostic> {
    let numbers = points.map(|point| if let BoundaryPoint::At(z) = point { Some(z) } else { None });
    let (vertices, slack) = (domain.curves().next()?.vertices(), BOUNDARY_SLACK * domain.size());
    numbers.into_iter().flatten().find_map(|z| {
        let distance = |other: &Complex| (other - z).norm();
        let vertex = vertices.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        let room = numbers.iter().flatten().filter(|&&other| other != z).map(distance).fold(f64::INFINITY, f64::min);
        let least = (CROWDED * room).max(4.0 * ROUNDING * z.l1_norm());
        (least < distance(vertex) && distance(vertex) <= slack).then(|| {
            let [corner, vertex] = [z, *vertex].map(complex_text);
            Diagnostic::new(format!(
                "the corner {corner} may be taken for the vertex {vertex}, which changes the modulus"
            ))
            .hint("list it as a vertex of its own, or name the vertex exactly")
        })
    })
}

/// A positive result, as the options `tol` and `full` ask for it.
pub fn measured(
    call: &mut Call,
    subject: &str,
    advice: &str,
    find: impl FnOnce(&Monitor) -> Result<Estimate<f64>>,
) -> Result<Value> {
    let (tolerance, full) = (call.tolerance()?, call.flag("full")?);
    let result = find(&call.monitor())?;
    if result.error.is_nan() || result.error >= result.value {
        return Err(Diagnostic::new(format!("the {subject} could not be found to a single digit")).hint(advice));
    }
    if let Some(warning) = shortfall(subject, result.error / result.value, tolerance, advice) {
        call.warn(warning)?;
    }
    Ok(if full {
        Value::record([("value", result.value.into()), ("error", result.error.into())])
    } else {
        result.value.into()
    })
}

/// The entries of a list that must have a certain length.
fn exactly<T, const N: usize>(
    list: &Argument,
    wanted: &str,
    convert: impl FnMut(&Argument) -> Result<T>,
) -> Result<[T; N]> {
    list.list().map_err(|_| list.expected(wanted))?;
    list.each(convert)?.try_into().map_err(|_| list.expected(wanted))
}

/// The warning for a relative error that is too large. `advice` is for one that is well above rounding.
pub fn shortfall(subject: &str, error: f64, tolerance: Option<f64>, advice: &str) -> Option<Diagnostic> {
    let goal =
        tolerance.map_or("the default tolerance of 1e-12".to_owned(), |tolerance| format!("tol = {tolerance:e}"));
    let hint = if error <= SILENT_ERROR { "rounding allows no better; give a larger tol" } else { advice };
    (error > tolerance.unwrap_or(SILENT_ERROR)).then(|| {
        Diagnostic::new(format!("the {subject} reached an accuracy of {error:.0e}, short of {goal}")).hint(hint)
    })
}
