//! From the arguments of `map` and `mobius` to checked problems.

use std::sync::Arc;

use super::normalise::{Shape, parameters, point_inside, refuse_others};
use super::object::{MapObject, Solved};
use super::{exactly, formula};
use crate::approx::Interval;
use crate::builtins::geometry::{as_curve, domain};
use crate::conformal::{Composition, Effort, Method, Mobius, MobiusMap, Problem, RiemannProblem, Signature, SolvedMap};
use crate::geometry::Domain;
use crate::geometry::map::{Map, Region};
use crate::numeric::{Complex, Monitor};
use crate::runtime::{Argument, At, Call, Result, Value};
use crate::syntax::Span;

pub fn map(call: &mut Call) -> Result<Value> {
    let (first, second) = (call.arg(0), call.arg(1));
    let is_interval = |argument: &Argument| argument.value.downcast::<Interval>().is_some();
    if second.value.as_list().is_some() && first.value.is_callable() && !is_constructor(&first) {
        return each_entry(call);
    }
    if let Some(map) = super::regions::map(call)? {
        return Ok(Value::object(map));
    }
    if let Some(size) = call.option("n") {
        return Err(size.error("this map has no size to fix").hint("`n` goes with method = \"integral-equation\""));
    }
    let is_formula = first.value.is_callable() && as_curve(&first.value).is_none();
    let map = match [Shape::of(&first)?, Shape::of(&second)?] {
        [Some(shape), _] => from_shape(shape, &second, call)?,
        [None, Some(_)] if is_formula => {
            return Err(second.expected("a given domain").hint("write disk(0, 1), halfplane() or strip()"));
        }
        [None, Some(shape)] => from_shape(shape, &first, call)?.inverted(),
        _ if is_formula && (is_interval(&second) || is_plane(&second)) => formula::map(call)?,
        _ if is_formula => {
            return Err(second
                .expected("a list or a domain")
                .hint("map(f, list) applies f to each entry; map(disk, D) is a conformal map"));
        }
        _ if is_interval(&first) && is_interval(&second) => between_intervals(call)?,
        _ if is_interval(&first) != is_interval(&second) => {
            let interval = if is_interval(&first) { first } else { second };
            return Err(interval
                .error("an interval can be mapped only onto another interval")
                .hint("for a region of the plane write polygon(vertices), rectangle(z1, z2) or disk(center, radius)"));
        }
        _ => between_domains(call)?,
    };
    Ok(Value::object(map))
}

/// Whether this is the bare name of a constructor of domains, which is not applied to a list.
fn is_constructor(argument: &Argument) -> bool {
    let names = ["disk", "rectangle", "circle", "annulus", "halfplane", "strip", "exterior"];
    matches!(argument.value, Value::Builtin(builtin) if names.contains(&builtin.name))
}

fn is_plane(argument: &Argument) -> bool {
    argument.value.downcast::<Domain>().is_some() || as_curve(&argument.value).is_some()
}

fn each_entry(call: &mut Call) -> Result<Value> {
    call.allow_options(&[])?;
    let (function, list, span) = (call.arg(0).value, call.arg(1), call.span());
    let apply = |entry: &Value| {
        call.machine.monitor().check()?;
        call.machine.call(&function, vec![entry.clone()], span)
    };
    list.list()?.iter().map(apply).collect::<Result<Vec<_>>>().map(Value::from)
}

fn from_shape(shape: Shape, target: &Argument, call: &Call) -> Result<MapObject> {
    let problem = shape.problem(target, call)?;
    check_method(&[problem.method()], call)?;
    let map = solved_later(problem.signature(), call, move |[effort, _], monitor| {
        let solved = problem.solve_with(effort, monitor)?;
        let found = Signature { source: solved.map.source(), ..problem.signature() };
        let seeds = [solved.seed.clone(), None];
        Ok(Solved::new(solved.map.clone().into(), parameters(&solved, shape)).found(found).seeded(seeds))
    })?;
    Ok(if shape == Shape::Rectangle { map.pending("a rectangle") } else { map })
}

/// A lazy map, whose solver is given `tol` and what it can use of `start` for each of up to two domains.
pub(super) fn solved_later(
    signature: Signature,
    call: &Call,
    solve: impl Fn(&[Effort; 2], &Monitor) -> Result<Solved> + 'static,
) -> Result<MapObject> {
    let start = call.option("start").map(|start| start.object::<MapObject>("a map")).transpose()?;
    let (tolerance, span) = (call.tolerance()?, call.span());
    Ok(MapObject::lazy_after(start.clone().as_deref(), signature, tolerance, span, move |machine| {
        let seeds = start.as_ref().map(|start| start.seeds(machine, span)).transpose()?.unwrap_or_default();
        solve(&seeds.map(|start| Effort { tolerance, start }), machine.monitor())
    }))
}

/// Goes by way of the unit disk, or of its outside if infinity goes to infinity.
fn between_domains(call: &Call) -> Result<MapObject> {
    let problem = |argument: Argument| RiemannProblem::new(domain(&argument)?).at(argument.span);
    let (mut source, mut target) = (problem(call.arg(0))?, problem(call.arg(1))?);
    check_method(&[source.method(), target.method()], call)?;
    let hint = "compose two maps of one shape, each with its own, as in compose(map(disk, B), map(A, disk))";
    refuse_others(call, &["center"], "a map between two given domains", hint)?;
    if let Some(center) = call.option("center") {
        let [a, b] = exactly(&center, "[a, b], a point of each domain", point_inside)?;
        (source, target) = (source.centered(a).at(center.span)?, target.centered(b).at(center.span)?);
    }
    if source.has_pole() && target.has_pole() {
        (source, target) = (source.outside()?, target.outside()?);
    }
    let signature = source.signature().inverse().then(&target.signature())?;
    solved_later(signature, call, move |[first, second], monitor| {
        let (inner, outer) = (source.solve_with(first, monitor)?, target.solve_with(second, monitor)?);
        let record = |solved: &SolvedMap| parameters(solved, Shape::Disk);
        let parameters = Value::record([
            ("center", Value::list(inner.center.into_iter().chain(outer.center))),
            ("source", record(&inner)),
            ("target", record(&outer)),
            ("method", if inner.vertices.is_some() { inner.method } else { outer.method }.name().into()),
            ("iterations", (inner.iterations + outer.iterations).into()),
        ]);
        let map = Composition::from(inner.map.inverse()).then(&outer.map.into());
        Ok(Solved::new(map, parameters).seeded([inner.seed, outer.seed]))
    })
}

fn between_intervals(call: &Call) -> Result<MapObject> {
    call.allow_options(&[])?;
    let ends = |argument: Argument| {
        let interval = argument.object::<Interval>("an interval")?;
        let ends = [interval.start(), interval.end()];
        if (ends[1] - ends[0]).is_finite() {
            Ok(ends)
        } else {
            Err(argument.error("an affine map needs a bounded interval"))
        }
    };
    let (from, to) = (ends(call.arg(0))?, ends(call.arg(1))?);
    Ok(exact(Mobius::affine(from, to), [from, to].map(Region::Interval), call.span()))
}

fn check_method(methods: &[Method], call: &Call) -> Result<()> {
    let Some(option) = call.option("method") else { return Ok(()) };
    let name = option.text()?;
    if methods.iter().any(|method| method.name() == name) {
        return Ok(());
    }
    let hint = format!("leave it out, or write method = \"{}\"", methods[0].name());
    Err(option.error(format!("the method {name:?} is not available for this map")).hint(hint))
}

pub fn mobius(call: &mut Call) -> Result<Value> {
    let mobius = if call.count() == 2 {
        Mobius::through(three_points(&call.arg(0))?, three_points(&call.arg(1))?)
    } else {
        let [a, b, c, d] = [0, 1, 2, 3].map(|position| call.arg(position).finite_number());
        Mobius::new([a?, b?, c?, d?])?
    };
    Ok(Value::object(exact(mobius, [Region::Sphere, Region::Sphere], call.span())))
}

fn three_points(list: &Argument) -> Result<[Complex; 3]> {
    let point = |entry: &Argument| match entry.number()? {
        z if z.is_infinite() => Ok(f64::INFINITY.into()),
        z if z.is_nan() => Err(entry.expected("a point, which may be inf,")),
        z => Ok(z),
    };
    let points @ [p, q, r]: [Complex; 3] = exactly(list, "a list of three points", point)?;
    if p == q || q == r || r == p { Err(list.error("the three points must all differ")) } else { Ok(points) }
}

/// A Möbius map, which needs no solving.
pub fn exact(mobius: Mobius, [source, target]: [Region; 2], span: Span) -> MapObject {
    let signature = Signature { source: source.clone(), target: target.clone(), mobius: Some(mobius.clone()) };
    let record = |mobius: &Mobius| {
        let coefficients = Value::list(mobius.coefficients());
        Value::record([("coefficients", coefficients), ("method", "mobius".into()), ("iterations", 0.0.into())])
    };
    let parameters = [record(&mobius), record(&mobius.inverse())];
    let map: Arc<dyn Map> = Arc::new(MobiusMap { mobius, source, target });
    MapObject::ready(signature, span, Solved::each_way(map.into(), parameters))
}
