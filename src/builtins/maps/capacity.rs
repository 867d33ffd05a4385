//! The logarithmic capacity.

use super::measured;
use crate::builtins::geometry::curve;
use crate::conformal::logarithmic_capacity;
use crate::runtime::{At, Call, Result, Value};

pub fn logcapacity(call: &mut Call) -> Result<Value> {
    let shape = call.arg(0);
    let curves = match shape.value.as_list() {
        Some(list) if list.first().is_some_and(|first| first.as_number().is_none()) => shape.each(curve)?,
        _ => vec![curve(&shape)?],
    };
    let advice = "remove the curve's thinnest spikes or slivers";
    measured(call, "capacity", advice, |monitor| logarithmic_capacity(curves, monitor).at(shape.span))
}
