//! A rule as the language sees it: `{nodes, weights}`, with further fields where they are needed.

use super::ends_of;
use crate::approx::placed_rule::{PlacedRule, half_length};
use crate::builtins::geometry;
use crate::numeric::gauss::Rule;
use crate::numeric::{ends_text, real_text};
use crate::runtime::{Argument, Result, Value};
use crate::syntax::Diagnostic;

pub const STANDARD: [f64; 2] = [-1.0, 1.0];

#[derive(Clone)]
pub struct RuleValue {
    pub placed: PlacedRule,
    /// Whether it lies on [-1, 1] only for want of an interval. Otherwise its record has the field `on`.
    pub is_movable: bool,
    pub(super) weight: Weight,
}

/// The function that the weights include. A map must leave it as it is.
#[derive(Clone)]
pub(super) enum Weight {
    One,
    /// The field `exponents`: those at the end and at the start.
    Jacobi([f64; 2]),
    /// The field `weight`.
    Function(Argument),
}

impl RuleValue {
    pub(super) fn standard(rule: Rule) -> Self {
        Self { placed: PlacedRule::new(rule, STANDARD), is_movable: true, weight: Weight::One }
    }

    pub fn read(argument: &Argument) -> Result<Self> {
        let field = |name: &str| {
            let Value::Record(record) = &argument.value else { return None };
            let mut field = argument.clone();
            field.value = record.get(name).ok()?.clone();
            Some(field)
        };
        let (Some(nodes), Some(weights)) = (field("nodes"), field("weights")) else {
            return Err(argument.expected("a record {nodes, weights}, such as gauss(20)"));
        };
        let numbers = |field: &Argument, name: &str| {
            let error = || field.error(format!("the {name} of a rule must be a list of finite real numbers"));
            field.each(Argument::finite_real).ok().filter(|list| !list.is_empty()).ok_or_else(error)
        };
        let (nodes, weights) = (numbers(&nodes, "nodes")?, numbers(&weights, "weights")?);
        let offsets = field("offsets").map(|offsets| numbers(&offsets, "offsets")).transpose()?;
        for (name, list) in [("weights", Some(&weights)), ("offsets", offsets.as_ref())] {
            if let Some(list) = list.filter(|list| list.len() != nodes.len()) {
                return Err(argument.error(format!("the rule has {} nodes, but {} {name}", nodes.len(), list.len())));
            }
        }
        let on = field("on").map(|on| geometry::interval(&on)).transpose()?;
        let ends = on.as_ref().map_or(STANDARD, ends_of);
        let slack = 4.0 * f64::EPSILON * half_length(ends).min(1.0);
        if let Some(&node) = nodes.iter().find(|&&node| node < ends[0] - slack || node > ends[1] + slack) {
            let message = format!("the node {} is outside the rule's interval {}", real_text(node), ends_text(ends));
            return Err(argument
                .error(message)
                .hint("name its interval, as in {nodes = xs, weights = ws, on = [a, b]}"));
        }
        let weight = match (field("exponents"), field("weight")) {
            (Some(exponents), _) => {
                let pair = numbers(&exponents, "exponents")?.try_into();
                Weight::Jacobi(pair.map_err(|_| argument.error("the exponents of a rule must be two numbers"))?)
            }
            (None, weight) => weight.map_or(Weight::One, Weight::Function),
        };
        Ok(Self { placed: PlacedRule { ends, nodes, weights, offsets }, is_movable: on.is_none(), weight })
    }

    pub(super) fn into_record(self) -> Result<Value> {
        let PlacedRule { ends, nodes, weights, offsets } = self.placed;
        let mut fields = vec![("nodes", Value::long_list(nodes)?), ("weights", Value::long_list(weights)?)];
        fields.extend(offsets.map(Value::long_list).transpose()?.map(|offsets| ("offsets", offsets)));
        fields.extend((!self.is_movable).then(|| ("on", Value::list(ends))));
        match self.weight {
            Weight::One => {}
            Weight::Jacobi(exponents) => fields.push(("exponents", Value::list(exponents))),
            Weight::Function(weight) => fields.push(("weight", weight.value)),
        }
        Ok(Value::record(fields))
    }

    /// The rule on each piece between `points` if it is movable, or else on its own interval, which must be theirs.
    pub fn on_pieces(&self, points: &[f64]) -> Result<Vec<PlacedRule>> {
        let ends = [points[0], points[points.len() - 1]];
        if self.is_movable && half_length(ends).is_infinite() {
            return Err(Diagnostic::new("a rule on [-1, 1] cannot be moved to an infinite interval")
                .hint("use de_rule(h, I), gauss(n, weight = w, on = I), or a map of [-1, 1] onto the interval"));
        }
        if self.is_movable {
            return Ok(points.windows(2).map(|pair| self.placed.clone().moved([pair[0], pair[1]])).collect());
        }
        if !is_same_interval(self.placed.ends, ends) {
            let (own, other) = (ends_text(self.placed.ends), ends_text(ends));
            return Err(Diagnostic::new(format!(
                "the rule belongs to the interval {own}, but the integral is over {other}"
            ))
            .hint("make the rule, and its map, for the interval of the integral"));
        }
        let is_exact = half_length(ends).is_infinite();
        Ok(vec![if is_exact { self.placed.clone() } else { self.placed.clone().moved(ends) }])
    }
}

/// Whether the ends agree but for rounding.
pub(super) fn is_same_interval(a: [f64; 2], b: [f64; 2]) -> bool {
    let size = b.iter().filter(|end| end.is_finite()).fold(0.0, |size, end| end.abs().max(size));
    let slack = 8.0 * f64::EPSILON * if half_length(b).is_finite() { size } else { size.max(1.0) };
    a.iter().zip(b).all(|(&a, b)| a == b || (a - b).abs() <= slack)
}
