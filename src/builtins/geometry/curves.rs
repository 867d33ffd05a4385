//! The builtins that make curves from axes, formulas, points and other curves.

use super::constructors::points;
use super::curve;
use super::effort::{checking, reserve_vertices};
use crate::approx::Interval;
use crate::geometry::{Coast, Curve, Domain, Origin, SILENT_ERROR, Shape, SplineOptions};
use crate::numeric::Complex;
use crate::runtime::{Argument, At, Call, Result, Value};

pub fn ellipse(call: &mut Call) -> Result<Value> {
    let center = call.arg(0).finite_number()?;
    let [first, second] = [1, 2].map(|position| match call.arg(position).finite_real()? {
        length if length > 0.0 => Ok(length),
        _ => Err(call.arg(position).expected("a positive semi-axis")),
    });
    let angle = call.option("angle").map_or(Ok(0.0), |angle| angle.finite_real())?;
    Ok(Value::object(Curve::ellipse(center, first?, second?, angle)?))
}

pub fn of_formula(call: &mut Call) -> Result<Value> {
    let (function, monitor) = (call.arg(0), call.monitor());
    if function.value.as_list().is_some() {
        return Err(function.expected("a function of t").hint("for a curve through points write spline(points)"));
    }
    function.function()?;
    let (interval, is_backwards) = parameter_range(call)?;
    let mut formula = call.formula(&function)?;
    let traced = if interval.start().is_finite() {
        let directed = |curve: Curve| Value::object(if is_backwards { curve.reversed() } else { curve });
        Curve::of_formula(&mut formula, &interval, &monitor).map(|(curve, error)| (directed(curve), error))
    } else {
        let traced = Coast::of_formula(&mut formula, if is_backwards { -1.0 } else { 1.0 }, &monitor);
        traced.map(|(coast, error)| (Value::object(Domain::from(coast)), error))
    };
    let (curve, error) = traced.map_err(|failure| formula.explain(failure)).at(function.span)?;
    drop(formula);
    if error > SILENT_ERROR {
        let warning = function.error(format!("the curve is accurate only to about {error:.0e}"));
        call.warn(warning.hint("the formula is noisy or nearly singular; write it so that it loses fewer digits"))?;
    }
    Ok(curve)
}

/// The interval, and whether the curve runs from its end to its start.
fn parameter_range(call: &Call) -> Result<(Interval, bool)> {
    let first = call.arg(1);
    let (interval, is_backwards) = match call.optional(2) {
        Some(second) => {
            let (a, b) = (first.real()?, second.real()?);
            (Interval::new(vec![a.min(b), a.max(b)], false).at(second.span)?, a > b)
        }
        None if first.value.as_number().is_some() => {
            return Err(first.expected("an interval").hint("give both ends, as in curve(t -> exp(i*t), 0, pi)"));
        }
        None => (Interval::new(super::interval(&first)?.points().to_vec(), false)?, false),
    };
    let is_whole_line = interval.start().is_infinite() && interval.end().is_infinite();
    if (interval.end() - interval.start()).is_infinite() && !is_whole_line {
        return Err(first
            .error("a curve over an infinite interval must take the whole line")
            .hint("give two finite ends, or -inf and inf for a coast"));
    }
    Ok((interval, is_backwards))
}

pub fn spline(call: &mut Call) -> Result<Value> {
    let list = call.arg(0);
    let points = points(&list)?;
    let options = SplineOptions {
        closed: call.option("closed").map(|option| option.boolean()).transpose()?,
        corners: call.option("corners").map_or(Ok(Vec::new()), |option| corners(&option, points.len()))?,
        slopes: call.option("slopes").map_or(Ok(Vec::new()), |option| slopes(&option, points.len()))?,
    };
    reserve_vertices(points.len())?;
    checking(points.len(), call.machine.monitor(), move || Curve::spline(&points, &options))
        .map(Value::object)
        .at(list.span)
}

fn corners(option: &Argument, count: usize) -> Result<Vec<usize>> {
    let index = |entry: &Argument| match entry.integer() {
        Ok(k) if (1..=count as i64).contains(&k) => Ok(k as usize - 1),
        _ => Err(entry.expected(&format!("the number of a point, from 1 to {count}"))),
    };
    if option.value.as_list().is_some() { option.each(index) } else { Ok(vec![index(option)?]) }
}

/// Directions for the two ends, or for every point. `nothing` or `nan` leaves one free.
fn slopes(option: &Argument, count: usize) -> Result<Vec<(usize, Complex)>> {
    let direction = |entry: &Argument| match entry.value {
        Value::Nothing => Ok(None),
        _ => entry.number().map(|z| Some(z).filter(|z| !z.is_nan())),
    };
    let given = option.each(direction)?;
    let stride = match given.len() {
        length if length == count => 1,
        2 => count.saturating_sub(1),
        length => {
            let message = format!("there are {length} slopes for {count} points");
            return Err(option.error(message).hint("give one for each end, or one for each point"));
        }
    };
    Ok(given.into_iter().enumerate().filter_map(|(k, slope)| Some((k * stride, slope?))).collect())
}

pub fn knots(call: &mut Call) -> Result<Value> {
    let curve = curve(&call.arg(0))?;
    if let Shape::Path(path) = curve.shape()
        && let Origin::Spline { knots } = path.origin()
    {
        return Ok(Value::list(knots.iter().copied()));
    }
    Ok(Value::list([vec![0.0], curve.joints(), vec![1.0]].concat()))
}

pub fn path(call: &mut Call) -> Result<Value> {
    let list = call.arg(0);
    if list.value.as_list().is_some_and(|entries| entries.iter().any(|entry| entry.as_number().is_some())) {
        return Err(list
            .error("a path is made of curves, but this list has a number")
            .hint("join points with polyline(points) or spline(points)"));
    }
    let curves = list.each(curve)?;
    let pieces = curves.iter().map(Curve::piece_count).sum();
    reserve_vertices(pieces).at(list.span)?;
    checking(pieces, call.machine.monitor(), move || Curve::path(&curves)).map(Value::object).at(list.span)
}
