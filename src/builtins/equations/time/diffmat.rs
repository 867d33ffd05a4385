//! The builtin `diffmat`.

use std::f64::consts::PI;

use crate::approx::IntervalMap;
use crate::approx::interval_map::{HIGHEST_ORDER, is_bounded};
use crate::builtins::interval_maps::interval_map;
use crate::equations::differentiation::{Request, matrix};
use crate::numeric::dense::{Matrix, check_size};
use crate::runtime::{At, Call, Result, Value};

/// No matrix of a higher order has a digit left.
const MOST_ORDER: usize = 16;

pub fn diffmat(call: &mut Call) -> Result<Value> {
    let (count, is_periodic) = (call.arg(0), call.flag("periodic")?);
    let points =
        count.count().ok().filter(|&n| n >= 2).ok_or_else(|| count.expected("a whole number of points, 2 or more,"))?;
    check_size(points, points).at(count.span)?;
    let is_polynomial = match call.option("form") {
        Some(form) if !matches!(form.text(), Ok("rational" | "polynomial")) => {
            return Err(form.expected("\"rational\" or \"polynomial\""));
        }
        form => form.is_some_and(|form| form.text().is_ok_and(|text| text == "polynomial")),
    };
    let map = map_of(call, is_periodic)?;
    let most = if is_polynomial && !map.is_affine() { HIGHEST_ORDER } else { MOST_ORDER };
    let order = call.option("order").map_or(Ok(1), |order| {
        order
            .count()
            .ok()
            .filter(|&order| order <= most)
            .ok_or_else(|| order.expected(&format!("a whole number from 0 to {most}")))
    })?;
    let (nodes, rows) = matrix(&Request { points, order, map, is_periodic, is_polynomial }, &call.monitor())?;
    let matrix = Matrix::from_fn(points, points, |j, k| (rows[j][k] + 0.0).into());
    Ok(Value::record([("nodes", Value::list(nodes)), ("matrix", matrix.into())]))
}

/// The map from [-1, 1].
fn map_of(call: &Call, is_periodic: bool) -> Result<IntervalMap> {
    if let Some(given) = call.option("map")
        && let Some(map) = interval_map(&given)?
    {
        if !is_bounded(map.source()) || !is_bounded(map.target()) {
            return Err(given.expected("a map between finite intervals"));
        }
        if is_periodic && !map.is_periodic() && !map.is_affine() {
            return Err(given.error("this map is not periodic").hint("use periodic_slit_map, or leave out `periodic`"));
        }
        return Ok(map.onto(map.target())?);
    }
    Ok(IntervalMap::affine([-1.0, 1.0], if is_periodic { [-PI, PI] } else { [-1.0, 1.0] })?)
}
