//! Domains with holes, from their arguments.

use crate::builtins::geometry::effort::{checking, reserve_vertices};
use crate::builtins::geometry::{self, as_curve};
use crate::builtins::maps::Shape;
use crate::geometry::{Curve, Domain};
use crate::runtime::{Argument, At, Call, Result, Value};

/// A curved piece costs as much to check as about this many straight ones.
const COST_OF_A_CURVE: usize = 50;

/// Whether the value stands for a plane domain, or is meant to.
pub fn is_plane(value: &Value) -> bool {
    matches!(value, Value::Builtin(_)) || value.downcast::<Domain>().is_some() || as_curve(value).is_some()
}

pub fn domain(call: &mut Call) -> Result<Value> {
    if let Some(option) = call.option("periodic") {
        return Err(option.error("only an interval can be periodic"));
    }
    let (first, touching, monitor) = (call.arg(0), call.flag("touching")?, call.monitor());
    let whole = match as_curve(&first.value) {
        Some(curve) => checking(cost([&curve]), &monitor, move || Domain::inside(&curve)).at(first.span)?,
        None => geometry::domain(&first)?,
    };
    let Some(list) = call.option("holes") else { return Ok(Value::object(whole)) };
    let holes = curves(&list)?;
    let cost = cost(whole.curves().chain(&holes));
    checking(cost, &monitor, move || whole.with_holes(holes, touching)).map(Value::object).at(list.span)
}

pub fn exterior(call: &mut Call) -> Result<Value> {
    let (list, touching) = (call.arg(0), call.flag("touching")?);
    if matches!(list.value, Value::Builtin(builtin) if builtin.name == "disk") {
        return Ok(Value::object(Shape::OutsideOfDisk));
    }
    let holes = curves(&list)?;
    if holes.is_empty() {
        return Err(list.error("an exterior needs at least one curve"));
    }
    checking(cost(&holes), &call.monitor(), move || Domain::exterior(holes, touching)).map(Value::object).at(list.span)
}

pub fn annulus(call: &mut Call) -> Result<Value> {
    Ok(Value::object(Domain::annulus(call.arg(0).finite_real()?, call.arg(1).finite_real()?)?))
}

/// A list of curves, or just one.
fn curves(argument: &Argument) -> Result<Vec<Curve>> {
    let curves = match argument.value.as_list() {
        Some(list) if list.first().and_then(Value::as_number).is_none() => argument.each(geometry::curve)?,
        _ => vec![geometry::curve(argument)?],
    };
    reserve_vertices(curves.iter().map(Curve::piece_count).sum()).at(argument.span)?;
    Ok(curves)
}

/// The work of checking curves, in vertices of a polygon.
pub fn cost<'a>(curves: impl IntoIterator<Item = &'a Curve>) -> usize {
    let weight = |curve: &Curve| if curve.piece(0).is_straight() { 1 } else { COST_OF_A_CURVE };
    curves.into_iter().map(|curve| weight(curve) * curve.piece_count()).sum()
}
