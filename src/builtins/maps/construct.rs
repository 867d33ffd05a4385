//! From the arguments of `map` and `mobius` to checked problems.

use std::sync::Arc;

use super::exactly;
use super::object::{MapObject, Solved};
use crate::approx::Interval;
use crate::builtins::geometry::{as_curve, boundary_point, domain};
use crate::conformal::{Composition, Mobius, MobiusMap, RiemannMap, RiemannProblem, Signature};
use crate::geometry::map::{Map, Region};
use crate::numeric::Complex;
use crate::runtime::{Argument, At, Call, Result, Value};
use crate::syntax::Span;

pub fn map(call: &mut Call) -> Result<Value> {
    let (first, second) = (call.arg(0), call.arg(1));
    let is_interval = |argument: &Argument| argument.value.downcast::<Interval>().is_some();
    if second.value.as_list().is_some() && first.value.is_callable() && !is_shape(&first) {
        return each_entry(call);
    }
    let map = match [&first, &second].map(is_disk) {
        [true, true] => return Err(second.error("one of the two must be a given domain").hint("write map(disk, D)")),
        [true, false] => from_disk(&second, call)?,
        [false, true] => from_disk(&first, call)?.inverted(),
        _ if is_interval(&first) && is_interval(&second) => between_intervals(call)?,
        _ if is_interval(&first) != is_interval(&second) && !is_formula(&first) => {
            let interval = if is_interval(&first) { first } else { second };
            return Err(interval
                .error("an interval can be mapped only onto another interval")
                .hint("for a region of the plane write polygon(vertices), rectangle(z1, z2) or disk(center, radius)"));
        }
        _ if is_formula(&first) && (is_interval(&second) || as_curve(&second.value).is_some()) => {
            return Err(first.error("a map cannot be made of a formula").hint(
                "a formula can be called, differentiated and composed with maps as it is; \
                 map(disk, D) and mobius(a, b, c, d) make maps, and map(f, list) applies f to each entry",
            ));
        }
        _ if is_formula(&first) => {
            return Err(second
                .expected("a list")
                .hint("map(f, list) applies f to each entry; map(disk, D) is a conformal map"));
        }
        _ => between_domains(call)?,
    };
    Ok(Value::object(map))
}

fn is_disk(argument: &Argument) -> bool {
    matches!(argument.value, Value::Builtin(builtin) if builtin.name == "disk")
}

/// Whether this is the bare name of a constructor of domains.
fn is_shape(argument: &Argument) -> bool {
    let shapes = ["disk", "rectangle", "circle", "annulus", "halfplane", "strip", "exterior"];
    matches!(argument.value, Value::Builtin(builtin) if shapes.contains(&builtin.name))
}

fn is_formula(argument: &Argument) -> bool {
    argument.value.is_callable() && as_curve(&argument.value).is_none() && !is_shape(argument)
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

fn from_disk(target: &Argument, call: &Call) -> Result<MapObject> {
    let mut problem = problem(target)?;
    check_method(&[&problem], call)?;
    if let Some(center) = call.option("center") {
        problem = problem.centered(center.finite_number()?).at(center.span)?;
    }
    if let Some(anchor) = call.option("anchor") {
        problem = problem.anchored(boundary_point(&anchor)?).at(anchor.span)?;
    }
    Ok(MapObject::lazy(problem.signature(), call.tolerance()?, call.span(), move |machine| {
        let solved = problem.solve(machine.monitor())?;
        Ok(Solved::new(solved.map.clone().into(), parameters(&solved)))
    }))
}

/// Goes by way of the unit disk.
fn between_domains(call: &Call) -> Result<MapObject> {
    let (mut source, mut target) = (problem(&call.arg(0))?, problem(&call.arg(1))?);
    check_method(&[&source, &target], call)?;
    if let Some(anchor) = call.option("anchor") {
        return Err(anchor
            .error("a map between two given domains takes no anchor")
            .hint("compose two maps of the disk, each with its own"));
    }
    if let Some(center) = call.option("center") {
        let [a, b] = exactly(&center, "[a, b], a point of each domain", Argument::finite_number)?;
        (source, target) = (source.centered(a).at(center.span)?, target.centered(b).at(center.span)?);
    }
    let signature = source.signature().inverse().then(&target.signature())?;
    Ok(MapObject::lazy(signature, call.tolerance()?, call.span(), move |machine| {
        let (inner, outer) = (source.solve(machine.monitor())?, target.solve(machine.monitor())?);
        let parameters = Value::record([
            ("center", Value::list([inner.center, outer.center])),
            ("source", parameters(&inner)),
            ("target", parameters(&outer)),
            ("method", if inner.vertices.is_some() { inner.method } else { outer.method }.name().into()),
            ("iterations", (inner.iterations + outer.iterations).into()),
        ]);
        Ok(Solved::new(Composition::from(inner.map.inverse()).then(&outer.map.into()), parameters))
    }))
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

fn problem(argument: &Argument) -> Result<RiemannProblem> {
    if let (true, Value::Builtin(shape)) = (is_shape(argument), &argument.value) {
        let message = format!("the shape `{}` is not supported: only `disk` is", shape.name);
        return Err(argument.error(message).hint(match shape.name {
            "rectangle" => "modulus(D, corners) gives the aspect ratio of the equivalent rectangle",
            "halfplane" => "for the upper half-plane write compose(map(disk, D), mobius(1, -i, 1, i))",
            _ => "write map(disk, D)",
        }));
    }
    RiemannProblem::new(domain(argument)?).at(argument.span)
}

fn check_method(problems: &[&RiemannProblem], call: &Call) -> Result<()> {
    let Some(option) = call.option("method") else { return Ok(()) };
    let name = option.text()?;
    if problems.iter().any(|problem| problem.method().name() == name) {
        return Ok(());
    }
    let hint = format!("leave it out, or write method = \"{}\"", problems[0].method().name());
    Err(option.error(format!("the method {name:?} is not available for this map")).hint(hint))
}

fn parameters(solved: &RiemannMap) -> Value {
    let mut fields = vec![("center", solved.center.into())];
    if let Some(vertices) = &solved.vertices {
        fields.extend([
            ("prevertices", Value::list(vertices.iter().map(|vertex| vertex.prevertex))),
            ("angles", Value::list(vertices.iter().map(|vertex| vertex.angle))),
            ("gaps", Value::list(vertices.iter().map(|vertex| vertex.gap.value()))),
            ("log_gaps", Value::list(vertices.iter().map(|vertex| vertex.gap.ln()))),
        ]);
    }
    fields.extend([
        ("slits", Vec::<Value>::new().into()),
        ("method", solved.method.name().into()),
        ("iterations", solved.iterations.into()),
    ]);
    Value::record(fields)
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
