//! The option `map`: a rule is transplanted by an interval map, or by any increasing formula.

use super::record::{RuleValue, STANDARD, Weight, is_same_interval};
use crate::approx::placed_rule::{PlacedRule, Split, half_length};
use crate::approx::{Interval, IntervalMap};
use crate::builtins::interval_maps::interval_map;
use crate::numeric::gauss::Rule;
use crate::numeric::{Complex, complex_text, ends_text, real_text};
use crate::runtime::number::Near;
use crate::runtime::{Argument, At, Call, Formula, Result, Value, prime};
use crate::syntax::Diagnostic;

/// tan(pi/2) is only this large.
const AS_GOOD_AS_INFINITE: f64 = 1e15;
/// The parts into which a map cuts an interval for adaptive integration.
const PARTS: usize = 16;

enum Map {
    Named(IntervalMap),
    /// With its derivative.
    Formula(Argument, Value),
}

impl Map {
    /// `None` for the identity.
    fn read(argument: &Argument, call: &mut Call) -> Result<Option<Self>> {
        match interval_map(argument) {
            Ok(map) => Ok(map.map(Self::Named)),
            Err(error) if !argument.value.is_callable() => Err(error),
            Err(_) => Ok(Some(Self::Formula(argument.clone(), prime(&argument.value, call.machine, argument.span)?))),
        }
    }

    /// Its source and target. A formula starts from the rule's own interval.
    fn ends(&self, own: [f64; 2], call: &mut Call) -> Result<[[f64; 2]; 2]> {
        let function = match self {
            Self::Named(map) => return Ok([map.source(), map.target()]),
            Self::Formula(function, _) => function,
        };
        let points = own.map(|end| (end.clamp(-1e300, 1e300), 0.0));
        let images = real_values(&function.value, &points, function, call)?;
        let end = |k: usize| {
            if images[k].abs() < AS_GOOD_AS_INFINITE { images[k] } else { f64::INFINITY.copysign(images[k]) }
        };
        if let Some(k) = images.iter().position(|image| image.is_nan()) {
            return Err(function.error(format!("the map is nan at the end {}", real_text(own[k]))));
        }
        if end(0) >= end(1) {
            let message = format!(
                "the map must be increasing, but it takes {} to {}",
                ends_text(own),
                ends_text([end(0), end(1)])
            );
            return Err(function.error(message));
        }
        Ok([own, [end(0), end(1)]])
    }

    fn images(&self, points: &[Split], call: &mut Call) -> Result<Vec<(Split, f64)>> {
        match self {
            Self::Named(map) => {
                let image = |&(anchor, offset): &Split| {
                    call.machine.monitor().check()?;
                    let (anchor, offset, slope) = map.split(anchor, offset);
                    Ok(((anchor, offset), slope))
                };
                points.iter().map(image).collect()
            }
            Self::Formula(function, derivative) => {
                let values = real_values(&function.value, points, function, call)?;
                let slopes = real_values(derivative, points, function, call)?;
                Ok(values.into_iter().map(|value| (value, 0.0)).zip(slopes).collect())
            }
        }
    }
}

fn real_values(function: &Value, points: &[Split], argument: &Argument, call: &mut Call) -> Result<Vec<f64>> {
    let near: Vec<Near> = points.iter().map(|&(anchor, offset)| Near::new(anchor.into(), offset.into())).collect();
    let mut formula = Formula::new(call.machine, function.clone(), argument.span);
    let values = formula.values_near(&near).map_err(|failure| formula.explain(failure))?;
    let real = |(value, point): (Complex, &Near)| match value.im == 0.0 || value.is_nan() {
        true => Ok(value.re),
        false => Err(argument.error(format!("this must be real, but is not at {}", complex_text(point.value())))),
    };
    values.into_iter().zip(&near).map(real).collect()
}

/// A map of [-1, 1] onto itself leaves the rule on its interval. Any other takes it to its target.
pub fn transplant(rule: RuleValue, map: &Argument, call: &mut Call) -> Result<RuleValue> {
    match Map::read(map, call)? {
        None => Ok(rule),
        Some(found) => apply(rule, &found, call).at(map.span),
    }
}

fn apply(mut rule: RuleValue, map: &Map, call: &mut Call) -> Result<RuleValue> {
    let own = rule.placed.ends;
    let [source, mut target] = map.ends(own, call)?;
    if source != own && (half_length(source).is_infinite() || half_length(own).is_infinite()) {
        let message = format!("the map starts from {}, but the rule lies on {}", ends_text(source), ends_text(own));
        return Err(Diagnostic::new(message).hint("on an infinite interval the two must be the same"));
    }
    if is_same_interval(target, source) {
        target = source;
    }
    if matches!(rule.weight, Weight::Jacobi(_)) {
        rule.placed = rule.placed.with_offsets();
    }
    let mut placed = rule.placed.clone().moved(source).transplanted(target, &mut |points| map.images(points, call))?;
    let is_relative = [source, target] == [STANDARD; 2];
    if is_relative {
        placed = placed.moved(own);
    }
    reweigh(&mut placed, &rule, call)?;
    Ok(RuleValue { placed: usable(placed)?, is_movable: rule.is_movable && is_relative, ..rule })
}

/// Makes the weights include the weight function of the new nodes, in place of that of the old ones.
fn reweigh(placed: &mut PlacedRule, old: &RuleValue, call: &mut Call) -> Result<()> {
    let count = placed.nodes.len();
    let ratios: Vec<f64> = match &old.weight {
        Weight::One => return Ok(()),
        Weight::Jacobi([a, b]) if half_length(placed.ends).is_finite() => {
            let shrink = half_length(old.placed.ends) / half_length(placed.ends);
            let ratio = |k: usize, end: usize| (shrink * placed.distances(k)[end] / old.placed.distances(k)[end]).ln();
            (0..count).map(|k| (a * ratio(k, 1) + b * ratio(k, 0)).exp()).collect()
        }
        Weight::Function(weight) if placed.ends == old.placed.ends => {
            let function = weight.function()?;
            let mut at = |rule: &PlacedRule| {
                real_values(&function, &(0..count).map(|k| rule.split(k)).collect::<Vec<_>>(), weight, call)
            };
            at(placed)?.into_iter().zip(at(&old.placed)?).map(|(new, old)| new / old).collect()
        }
        _ => return Err(Diagnostic::new("the map of a rule with a weight must take the rule's interval onto itself")),
    };
    placed
        .weights
        .iter_mut()
        .zip(ratios)
        .filter(|(weight, _)| **weight != 0.0)
        .for_each(|(weight, ratio)| *weight *= ratio);
    Ok(())
}

/// Without the nodes at either end that the map has taken out of the range of doubles.
fn usable(mut rule: PlacedRule) -> Result<PlacedRule> {
    let is_finite = |k: usize| rule.nodes[k].is_finite() && rule.weights[k].is_finite();
    let count = rule.nodes.len();
    let (first, last) = ((0..count).position(is_finite).unwrap_or(0), (0..count).rposition(is_finite).unwrap_or(0));
    let is_outside = |k: usize| !(rule.ends[0] - 1e-14..=rule.ends[1] + 1e-14).contains(&rule.nodes[k]);
    if let Some(k) = (first..=last).find(|&k| !is_finite(k) || is_outside(k)) {
        return Err(Diagnostic::new(format!(
            "the map or its slope is not finite at node {}, or leaves its range",
            k + 1
        ))
        .hint("it must be smooth and increasing"));
    }
    for list in [Some(&mut rule.nodes), Some(&mut rule.weights), rule.offsets.as_mut()].into_iter().flatten() {
        list.truncate(last + 1);
        list.drain(..first);
    }
    Ok(rule)
}

/// The interval with further breaks at the images of equal steps, so that adaptive panels start where the map crowds.
pub fn landmarks(interval: &Interval, map: &Argument, call: &mut Call) -> Result<Interval> {
    let Some(found) = Map::read(map, call)? else { return Ok(interval.clone()) };
    let steps = |reach: f64| (1..PARTS).map(|k| (reach * (2.0 * k as f64 / PARTS as f64 - 1.0), 1.0)).collect::<Rule>();
    let rule = match &found {
        Map::Named(map) if map.source() == [f64::NEG_INFINITY, f64::INFINITY] => {
            RuleValue { placed: PlacedRule::new(steps(2.0), map.source()), is_movable: false, weight: Weight::One }
        }
        _ => RuleValue::standard(steps(1.0)),
    };
    let ends = super::ends_of(interval);
    let rule = apply(rule, &found, call).at(map.span)?;
    let mismatch = |_| {
        map.error(format!(
            "the map fills {}, but the integral is over {}",
            ends_text(rule.placed.ends),
            ends_text(ends)
        ))
    };
    let nodes = rule.on_pieces(&ends).map_err(mismatch)?.into_iter().flat_map(|rule| rule.nodes);
    let mut points: Vec<f64> =
        nodes.filter(|&x| ends[0] < x && x < ends[1]).chain(interval.points().iter().copied()).collect();
    points.sort_by(f64::total_cmp);
    points.dedup();
    Ok(Interval::new(points, false)?)
}
