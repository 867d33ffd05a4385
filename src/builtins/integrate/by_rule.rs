//! `integrate` with `rule =`: the rule's sum over an interval, along a curve, or as a tensor product over a box.

use super::{Measure, Range, measure, range};
use crate::approx::Interval;
use crate::builtins::rules::{RuleValue, transplant};
use crate::builtins::{funs, geometry};
use crate::geometry::Curve;
use crate::numeric::{Complex, Sum, complex_text};
use crate::runtime::number::{Near, Scalar};
use crate::runtime::{Argument, At, Call, Formula, Layout, Machine, Result, Value, adapter};
use crate::syntax::Diagnostic;

/// The points of one axis, and of a whole box.
const MOST_POINTS: f64 = 3e7;
const MOST_IN_A_BOX: f64 = 1e10;
const MOST_SIDES: usize = 32;
/// Beyond a term this small, relative to the others, the integrand may overflow: the rule's tail no longer matters.
const NEGLIGIBLE: f64 = 1e-17;

/// The nodes of one variable, with their weights.
#[derive(Default)]
struct Axis {
    points: Vec<Near>,
    weights: Vec<Complex>,
}

pub fn integrate(call: &mut Call, rule: &Argument) -> Result<Value> {
    if let Some(name) = ["tol", "pole"].into_iter().find(|name| call.option(name).is_some()) {
        let message = format!("the option `{name}` cannot go with `rule`");
        return Err(Diagnostic::new(message).hint("a rule only gives its sum; leave it out for an adaptive integral"));
    }
    let (integrand, is_full) = (call.arg(0), call.flag("full")?);
    let axes = axes(call, rule)?;
    let evaluations: f64 = axes.iter().map(|axis| axis.points.len() as f64).product();
    if evaluations > MOST_IN_A_BOX {
        return Err(
            rule.error(format!("the product rule is too large: {evaluations:.1e} points, and the limit is 1e10"))
        );
    }
    let _task = call.monitor().begin("summing a rule");
    let mut summer = Summer { machine: call.machine, integrand: &integrand, layout: None };
    let sums = summer.sum(&axes, &mut Vec::new())?.map_err(|point| {
        let point: Vec<String> = point.into_iter().map(complex_text).collect();
        let hint = "choose a rule that has no node there, or define the integrand by its limit";
        integrand.error(format!("the integrand is not finite at the node {}", point.join(", "))).hint(hint)
    })?;
    let layout = summer.layout.unwrap_or(Layout::Number);
    let value = layout.arrange(&mut sums.into_iter().map(|sum| sum + Complex::ZERO));
    if !is_full {
        return Ok(value);
    }
    let error = layout.arrange(&mut std::iter::repeat(f64::NAN.into()));
    Ok(Value::record([("value", value), ("error", error), ("evaluations", evaluations.into())]))
}

fn axes(call: &mut Call, rule: &Argument) -> Result<Vec<Axis>> {
    let (place, measure) = (call.arg(1), measure(call)?);
    let is_box = call.count() == 2
        && place.value.as_list().is_some_and(|list| list.iter().any(|side| side.as_scalar().is_none()));
    if is_box {
        let sides = place.each(geometry::interval)?;
        if sides.len() > MOST_SIDES {
            return Err(place.error(format!("the box has too many sides: the limit is {MOST_SIDES}")));
        }
        let (rules, maps) =
            (for_each_side(Some(rule.clone()), sides.len())?, for_each_side(call.option("map"), sides.len())?);
        let axis =
            |(k, side): (usize, &Interval)| Axis::on(side, &mapped(&rules[k], maps.get(k), call)?, 1.0).at(rule.span);
        return sides.iter().enumerate().map(axis).collect();
    }
    let found = mapped(rule, call.option("map").as_ref(), call)?;
    let axis = if call.count() == 1 {
        let own = (!found.is_movable).then_some(found.placed.ends);
        let Some(ends) = funs::ends_of_fun(&call.arg(0).value).or(own) else {
            return Err(call
                .arg(0)
                .error("neither this nor the rule has an interval")
                .hint("write integrate(f, a, b, rule = r)"));
        };
        Axis::on(&Interval::new(ends.to_vec(), false)?, &found, 1.0)
    } else {
        match range(call)? {
            Range::Empty(end) => Ok(Axis { points: vec![Near::constant(end)], weights: vec![Complex::ZERO] }),
            Range::Line(interval, sign) => {
                Axis::on(&interval, &found, if matches!(measure, Measure::Dz) { sign } else { 1.0 })
            }
            Range::Curve(curve) => Axis::along(&curve, &found, measure),
        }
    };
    Ok(vec![axis.at(rule.span)?])
}

/// An option that is one value for all the sides of a box, or a list of one for each.
fn for_each_side(option: Option<Argument>, sides: usize) -> Result<Vec<Argument>> {
    let Some(option) = option else { return Ok(Vec::new()) };
    match option.value.as_list() {
        None => Ok(vec![option; sides]),
        Some(list) if list.len() == sides => option.each(|entry| Ok(entry.clone())),
        Some(_) => Err(option.expected(&format!("one for all the sides, or a list of {sides}"))),
    }
}

fn mapped(rule: &Argument, map: Option<&Argument>, call: &mut Call) -> Result<RuleValue> {
    let rule = RuleValue::read(rule)?;
    match map {
        None => Ok(rule),
        Some(map) => transplant(rule, map, call),
    }
}

impl Axis {
    fn on(interval: &Interval, rule: &RuleValue, sign: f64) -> Result<Self> {
        check_size(rule, if rule.is_movable { interval.points().len() - 1 } else { 1 })?;
        let mut axis = Self::default();
        for piece in rule.on_pieces(interval.points())? {
            let near = |(anchor, offset): (f64, f64)| Near::new(anchor.into(), offset.into());
            axis.points.extend((0..piece.nodes.len()).map(|k| near(piece.split(k))));
            axis.weights.extend(piece.weights.iter().map(|weight| Complex::from(sign * weight)));
        }
        Ok(axis)
    }

    fn along(curve: &Curve, rule: &RuleValue, measure: Measure) -> Result<Self> {
        if !rule.is_movable {
            return Err(Diagnostic::new("a rule that belongs to an interval cannot be moved onto a curve")
                .hint("integrate f(c(t))*c'(t) over the parameter"));
        }
        check_size(rule, curve.pieces().len())?;
        let (mut axis, unit) = (Self::default(), rule.placed.clone().moved([0.0, 1.0]));
        for piece in curve.pieces() {
            for (&t, &weight) in unit.nodes.iter().zip(&unit.weights) {
                axis.points.push(Near::constant(piece.point(t)));
                axis.weights.push(match measure {
                    Measure::Dz => weight * piece.velocity(t),
                    Measure::Arclength => (weight * piece.velocity(t).norm()).into(),
                });
            }
        }
        Ok(axis)
    }

    /// The weighted sum, or the index of a value that is not finite and matters.
    fn total(&self, values: &[Complex]) -> Result<Complex, usize> {
        let term =
            |k: usize| if self.weights[k] == Complex::ZERO { Complex::ZERO } else { self.weights[k] * values[k] };
        let (count, is_finite) = (values.len(), |k: usize| term(k).is_finite());
        let (first, last) = (0..count).position(is_finite).zip((0..count).rposition(is_finite)).ok_or(count / 2)?;
        let (mut sum, mut size) = (Sum::default(), 0.0);
        for k in first..=last {
            sum.add(Some(term(k)).filter(|term| term.is_finite()).ok_or(k)?);
            size += term(k).l1_norm();
        }
        let matters = |k: usize| term(k).l1_norm() > NEGLIGIBLE * size;
        match (first > 0 && matters(first), last + 1 < count && matters(last)) {
            (true, _) => Err(first - 1),
            (_, true) => Err(last + 1),
            _ => Ok(sum.value()),
        }
    }
}

fn check_size(rule: &RuleValue, pieces: usize) -> Result<()> {
    let count = rule.placed.nodes.len() as f64 * pieces as f64;
    let error =
        || Diagnostic::new(format!("the rule on {pieces} pieces is too large: the limit is {MOST_POINTS} nodes"));
    if count <= MOST_POINTS { Ok(()) } else { Err(error()) }
}

/// The sum for each entry of the integrand, or a point at which it is not finite.
type Outcome = Result<Vec<Complex>, Vec<Complex>>;

struct Summer<'a> {
    machine: &'a mut Machine,
    integrand: &'a Argument,
    layout: Option<Layout>,
}

impl Summer<'_> {
    /// Over the remaining axes, where the earlier variables are `fixed`.
    fn sum(&mut self, axes: &[Axis], fixed: &mut Vec<Near>) -> Result<Outcome> {
        let [axis, inner @ ..] = axes else { return Ok(Ok(Vec::new())) };
        if inner.is_empty() {
            return self.innermost(axis, fixed);
        }
        let mut outcomes = Vec::new();
        for &point in &axis.points {
            fixed.push(point);
            outcomes.push(self.sum(inner, fixed)?);
            fixed.pop();
        }
        let total = |entry: usize| {
            let value = |outcome: &Outcome| outcome.as_ref().map_or(f64::NAN.into(), |sums| sums[entry]);
            let total = axis.total(&outcomes.iter().map(value).collect::<Vec<_>>());
            total.map_err(|k| outcomes[k].clone().err().unwrap_or_else(|| vec![axis.points[k].value()]))
        };
        Ok((0..self.layout.as_ref().map_or(0, Layout::count)).map(total).collect())
    }

    fn innermost(&mut self, axis: &Axis, fixed: &[Near]) -> Result<Outcome> {
        let (mut function, span) = (self.integrand.value.clone(), self.integrand.span);
        if !fixed.is_empty() {
            function = slice(function, fixed.iter().map(|&x| Scalar::from(x).into()).collect());
        }
        let mut formula = Formula::new(self.machine, function, span);
        let middle = axis.points[axis.points.len() / 2].value();
        let layout = formula.learn_layout(middle).map_err(|failure| formula.explain(failure)).at(span)?;
        if *self.layout.get_or_insert_with(|| layout.clone()) != layout {
            return Err(self.integrand.error("the function must give a list of the same length everywhere"));
        }
        // Offsets cost ten times as much, so only the points that have one carry it.
        let is_plain = |point: &&Near| point.is_constant();
        let plain: Vec<Complex> = axis.points.iter().filter(is_plain).map(|point| point.value()).collect();
        let near: Vec<Near> = axis.points.iter().filter(|point| !is_plain(point)).copied().collect();
        let mut sums = Vec::new();
        for entry in 0..layout.count() {
            formula.select(entry);
            let sampled = formula.values(&plain).and_then(|plain| Ok([formula.values_near(&near)?, plain]));
            let mut sampled = sampled.map_err(|failure| formula.explain(failure)).at(span)?.map(Vec::into_iter);
            let values: Vec<Complex> =
                axis.points.iter().filter_map(|point| sampled[usize::from(point.is_constant())].next()).collect();
            match axis.total(&values) {
                Ok(sum) => sums.push(sum),
                Err(k) => return Ok(Err(fixed.iter().chain([&axis.points[k]]).map(|x| x.value()).collect())),
            }
        }
        Ok(Ok(sums))
    }
}

/// A function of several variables as one of its last.
fn slice(function: Value, fixed: Vec<Value>) -> Value {
    adapter(move |call| call.machine.call(&function, [&fixed[..], call.values()].concat(), call.site.span))
}
