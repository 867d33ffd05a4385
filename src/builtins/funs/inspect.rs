//! Showing a fun: its one-line summary, its maps, and its graph.

use std::rc::Rc;

use super::held::{Held, ends_of};
use crate::approx::fun::{Chart, Fun};
use crate::approx::{Interval, modulus};
use crate::builtins::figures::graphs;
use crate::builtins::operations;
use crate::numeric::{Complex, Failure, Monitor, complex_text, ends_text};
use crate::plot::Figure;
use crate::runtime::{Argument, BatchFunction, Call, Machine, Object, Result, Value};
use crate::syntax::{Diagnostic, Span};

/// On an infinite interval, a graph ends where the fun has come this close to its limit, relative to its range.
const SETTLED: f64 = 0.01;
/// How close a graph comes to a point that cannot be drawn.
const MARGIN: f64 = 1e-6;
/// The most points of the fun's own that a graph starts from.
const MOST_SEEDS: usize = 100_000;

pub fn summary(fun: &Fun) -> String {
    let interval = fun.interval();
    let kind = [(interval.is_periodic(), "periodic "), (!fun.is_real(), "complex ")];
    let kind: String = kind.into_iter().filter(|(applies, _)| *applies).map(|(_, word)| word).collect();
    let pieces = match interval.points().len() - 1 {
        1 => String::new(),
        count => format!(" in {count} pieces"),
    };
    let mapped = if fun.charts().all(|chart| matches!(chart, Chart::Affine(..))) { "" } else { ", mapped" };
    let ends = ends_text(ends_of(interval));
    format!("{kind}fun on {ends}{pieces}{mapped}, length {}, accuracy {:.0e}", fun.length(), fun.accuracy())
}

pub fn parameters(fun: &Fun) -> Value {
    let as_value =
        |chart: &Chart| chart.interval_map().map_or_else(|| Value::object(ChartMap(chart.clone())), Value::object);
    let maps: Vec<Value> = fun.charts().map(as_value).collect();
    let map = match &maps[..] {
        _ if fun.charts().all(|chart| matches!(chart, Chart::Affine(..))) => identity(),
        [only] => only.clone(),
        _ => Value::list(maps),
    };
    Value::record([("map", map), ("tips", Value::list(fun.tips()))])
}

fn identity() -> Value {
    operations::TABLE.iter().find(|builtin| builtin.name == "identity").map_or(Value::Nothing, Value::Builtin)
}

/// The map from [-1, 1] onto a piece of a fun, of a kind that only funs use.
pub struct ChartMap(pub Chart);

impl Object for ChartMap {
    fn type_name(&self) -> &'static str {
        "map"
    }

    fn summary(&self, _: &mut Machine, _: Span) -> Result<String> {
        let kind = if self.0.tail().is_some() { "double exponential" } else { "periodic pinch" };
        Ok(format!("{kind} map of [-1, 1] onto {}", ends_text(self.0.ends())))
    }

    fn is_callable(&self) -> bool {
        true
    }

    fn call(self: Rc<Self>, call: &mut Call) -> Result<Value> {
        call.evaluate(self)
    }
}

impl BatchFunction for ChartMap {
    fn values(&self, points: &[Complex], nan_outside: bool, monitor: &Monitor) -> Result<Vec<Complex>, Failure> {
        let value = |&s: &Complex| match s.im == 0.0 && s.re.abs() <= 1.0 {
            true => monitor.check().map(|()| self.0.point(s.re).into()),
            false if nan_outside || s.is_nan() => Ok(f64::NAN.into()),
            false => Err(Failure::invalid(format!("{} is outside the map's interval [-1, 1]", complex_text(s)))),
        };
        points.iter().map(value).collect()
    }

    fn derivative(self: Rc<Self>, _: &mut Machine, _: Span) -> Result<Rc<dyn BatchFunction>> {
        Err(Diagnostic::new("the map of a fun cannot be differentiated inside a formula").hint("write fun(g)'"))
    }
}

pub fn plot(held: &Held, this: &Argument, call: &mut Call) -> Result<Figure> {
    let (fun, interval) = (&held.fun, held.fun.interval());
    let (a, b) = if call.option("xlim").is_some() { ends_of(interval) } else { window(fun) };
    let turns = fun.turning_points(&call.monitor())?;
    let inner = fun.landmarks(1.0).into_iter().take(if fun.length() < MOST_SEEDS { usize::MAX } else { 0 });
    let mut seeds: Vec<f64> = inner.chain(turns).filter(|&x| a < x && x < b).chain([a, b]).collect();
    // A graph stops short of a singular end at which the fun has no digits.
    let is_drawable = |x: &f64| x.is_infinite() || !held.has_no_digit(&fun.samples(&[*x])[0]);
    if held.has_growing_errors() {
        let beside = |x: &f64| [x - MARGIN * (b - a).min(1.0), x + MARGIN * (b - a).min(1.0)];
        seeds.extend(interval.points().iter().filter(|x| !is_drawable(x)).flat_map(beside).filter(|&x| a < x && x < b));
        seeds.retain(is_drawable);
    }
    seeds.sort_by(f64::total_cmp);
    seeds.dedup();
    graphs::of_function(this, &Interval::new(seeds, false)?, call)
}

/// The fun's interval, or the finite part of it where something happens.
fn window(fun: &Fun) -> (f64, f64) {
    let (a, b) = ends_of(fun.interval());
    if (b - a).is_finite() {
        return (a, b);
    }
    let origin = [a, b].into_iter().find(|end| end.is_finite()).unwrap_or(0.0);
    let mut points = fun.landmarks(1.0);
    let (first, last) = (points[0], points[points.len() - 1]);
    let outward = (1..=16).flat_map(|k| [first, last].map(|x| origin + (x - origin) * 1.5f64.powi(k)));
    points.extend(outward.filter(|x| (a..=b).contains(x)));
    let samples = fun.samples(&points);
    let edge = |end: f64, bulk_end: f64| {
        let limit = fun.samples(&[end])[0].value;
        if end.is_finite() || !limit.is_finite() {
            return if end.is_finite() { end } else { origin + (4.0 * (bulk_end - origin).abs()).copysign(end) };
        }
        let active = points.iter().zip(&samples).filter(|(_, at)| modulus(at.value - limit) > SETTLED * fun.scale());
        let reach = active.map(|(x, _)| (x - origin) * end.signum()).fold(0.0, f64::max);
        origin + (1.25 * if reach > 0.0 { reach } else { (bulk_end - origin).abs() }).copysign(end)
    };
    (edge(a, first), edge(b, last))
}
