//! Building the fun of a formula in other funs: finding its breaks, and judging the result.

use std::rc::Rc;

use super::expression::{Expression, Ready};
use super::held::{DEFAULT_LIMIT, Ends, Held, Origin, ends_of};
use crate::approx::fun::{Built, Fun, Options, Request, simplest_between};
use crate::approx::{Interval, Sampler, Switch, modulus};
use crate::numeric::{Complex, Failure, FailureKind, Monitor, ends_text};
use crate::runtime::number::Scalar;
use crate::runtime::number::arithmetic::{ADD, DIVIDE, SUBTRACT};
use crate::runtime::{Machine, Result, landmarks_of};
use crate::syntax::{Diagnostic, Span};

/// A root of a series lies this close to the root of the formula, relative to the size of the interval.
const ROOT_SLACK: f64 = 1e-12;

pub fn resolve(expression: &Ready, machine: &mut Machine, span: Span) -> Result<Rc<Held>> {
    let monitor = machine.monitor().clone();
    let mut interval = common_interval(expression)?;
    let mut kinks: Vec<(&Ready, Interval)> = Vec::new();
    for step in expression.steps() {
        let Some(kink) = kink_of(step) else { continue };
        // The breaks of the other terms of a long sum are nothing to this one.
        let inner = kinks.iter().filter(|(known, _)| step.steps().into_iter().any(|inner| std::ptr::eq(inner, *known)));
        let own = Request::with_breaks(&common_interval(step)?, inner.flat_map(|(_, found)| found.points()).copied())?;
        let found = match kink {
            Kink::AtZero(level) => with_zeros(&own, &interval, &level, &monitor)?,
            Kink::AtIntegers(level) => {
                Request::with_switches(&own, &mut Level { level: &level, at_integers: true }, &monitor)?
            }
        };
        interval = Request::with_breaks(&interval, found.points().iter().copied())?;
        kinks.push((step, found));
    }
    let built = build(expression, interval, &monitor)?;
    let mut origin = Origin::operation(expression.leaves().map(Rc::as_ref), span);
    if expression.leaves().next().is_none() {
        origin.advice = "the formula loses digits to rounding there; write it so that less cancels";
    }
    let is_doubtful = built.fun.accuracy() > DEFAULT_LIMIT || built.fun.scale() == 0.0;
    if is_doubtful && built.shortfall.is_none() && expression.is_remainder(&probes(expression, &built.fun)) {
        origin.accepted = f64::INFINITY;
    }
    origin.admit(built, machine)
}

fn build(mut expression: &Ready, interval: Interval, monitor: &Monitor) -> Result<Built, Failure> {
    let mut degree = 0.0;
    let scan = match expression.can_spike() {
        true => expression.bound(&mut degree).map_or(Request::FULL_SCAN, |_| Request::scan_for(degree)),
        false => 0,
    };
    let mut landmarks = landmarks(expression);
    if scan == Request::FULL_SCAN {
        add_peaks(&mut landmarks, |x| Some(traced(expression, &x, monitor)), &interval, monitor)?;
    }
    let request = Request { interval, options: Options::default(), scan, landmarks };
    Fun::build(&mut expression, &request, monitor)
}

/// Adds to ascending points those on the narrow peaks that a trace of the function gives away.
pub fn add_peaks(
    points: &mut Vec<f64>,
    function: impl FnOnce(Scalar) -> Option<Scalar>,
    interval: &Interval,
    monitor: &Monitor,
) -> Result<(), Failure> {
    let landmarks = landmarks_of(function, [interval.start(), interval.end()], monitor)?;
    points.extend(Request::between_scans(interval, &landmarks));
    points.sort_by(f64::total_cmp);
    Ok(())
}

fn traced(expression: &Ready, x: &Scalar, monitor: &Monitor) -> Scalar {
    match expression {
        Expression::Variable(_) => x.clone(),
        Expression::Constant(z) => (*z).into(),
        Expression::Fun(held) => held.traced(x, monitor),
        Expression::Unary(row, operand) => traced(operand, x, monitor).apply(row),
        Expression::Binary(row, left, right) => traced(left, x, monitor).combine(row, &traced(right, x, monitor)),
    }
}

fn landmarks(expression: &Ready) -> Vec<f64> {
    let mut leaves: Vec<_> = expression.leaves().collect();
    leaves.sort_by_key(|held| Rc::as_ptr(held));
    leaves.dedup_by_key(|held| Rc::as_ptr(held));
    let mut points: Vec<f64> = leaves.into_iter().flat_map(|held| held.fun.landmarks(0.25)).collect();
    points.sort_by(f64::total_cmp);
    points.dedup();
    points
}

/// Points at which the steps of the expression show their sizes.
fn probes(expression: &Ready, result: &Fun) -> Vec<f64> {
    const ENOUGH: usize = 64;
    let density = (ENOUGH as f64 / result.length() as f64).max(0.25);
    landmarks(expression).into_iter().chain(result.landmarks(density)).collect()
}

/// The operands' interval with all their breaks. It is periodic if all of theirs are.
fn common_interval(expression: &Ready) -> Result<Interval> {
    let intervals = expression.steps().into_iter().filter_map(|step| match step {
        Expression::Variable(interval) => Some(interval),
        Expression::Fun(held) => Some(held.fun.interval()),
        _ => None,
    });
    let intervals: Vec<&Interval> = intervals.collect();
    let (a, b) = ends_of(intervals[0]);
    intervals.iter().try_for_each(|interval| check_same_ends((a, b), ends_of(interval)))?;
    let bare = Interval::new(vec![a, b], intervals.iter().all(|interval| interval.is_periodic()))?;
    Ok(Request::with_breaks(&bare, intervals.iter().flat_map(|interval| interval.points()).copied())?)
}

pub fn check_same_ends(left: Ends, right: Ends) -> Result<()> {
    if left == right {
        return Ok(());
    }
    let (left, right) = (ends_text(left), ends_text(right));
    let error = Diagnostic::new(format!("funs on different intervals do not combine: {left} and {right}"));
    Err(error.hint("use restrict(f, I) to bring both to one interval"))
}

/// The quantity that decides which smooth branch of a step applies.
enum Kink {
    AtZero(Rc<Ready>),
    AtIntegers(Rc<Ready>),
}

fn kink_of(step: &Ready) -> Option<Kink> {
    let binary = |row, a: &Rc<Ready>, b: &Rc<Ready>| Rc::new(Expression::Binary(row, a.clone(), b.clone()));
    Some(match step {
        Expression::Unary(row, x) => match row.name {
            "abs" | "sign" | "arg" => Kink::AtZero(x.clone()),
            "floor" | "ceil" => Kink::AtIntegers(x.clone()),
            "round" => Kink::AtIntegers(binary(&ADD, x, &Rc::new(Expression::Constant(0.5.into())))),
            _ => return None,
        },
        Expression::Binary(row, a, b) => match row.name {
            "min" | "max" => Kink::AtZero(binary(&SUBTRACT, a, b)),
            "atan2" => Kink::AtZero(a.clone()),
            "%" => Kink::AtIntegers(binary(&DIVIDE, a, b)),
            _ => return None,
        },
        _ => return None,
    })
}

/// The interval with breaks at the zeros of a level. The roots of its fun miss none, and pass over changes of sign that are only rounding.
/// One that is within rounding of a break of the `whole` formula becomes that break.
fn with_zeros(interval: &Interval, whole: &Interval, level: &Ready, monitor: &Monitor) -> Result<Interval, Failure> {
    let roots = match level {
        Expression::Constant(_) => return Ok(interval.clone()),
        Expression::Fun(held) => held.fun.roots(monitor)?,
        _ => match build(level, interval.clone(), monitor) {
            Ok(built) => built.fun.polished_roots(&mut &*level, monitor)?,
            Err(failure) if failure.kind == FailureKind::Interrupted => return Err(failure),
            Err(_) => return Request::with_switches(interval, &mut Level { level, at_integers: false }, monitor),
        },
    };
    Request::with_breaks(interval, roots.into_iter().map(|root| polished(level, root, whole)))
}

/// The double beside `root` at which the level itself vanishes, so that a singularity there is met exactly.
fn polished(level: &Ready, root: f64, interval: &Interval) -> f64 {
    let width = interval.end() - interval.start();
    let slack = ROOT_SLACK * root.abs().max(if width.is_finite() { width } else { 1.0 });
    let (mut low, mut high) = ((root - slack).max(interval.start()), (root + slack).min(interval.end()));
    let known = &interval.points()[interval.points().partition_point(|&x| x < low)..];
    let likeliest = known.first().copied().filter(|&x| x <= high).unwrap_or_else(|| simplest_between(low, high));
    let samples = level.at(&[likeliest, low, high]);
    let is_negative = samples[1].value.re < 0.0;
    if modulus(samples[0].value) <= 2.0 * samples[0].noise {
        return likeliest;
    } else if is_negative == (samples[2].value.re < 0.0) {
        return root;
    }
    while high - low > f64::EPSILON * slack && low.next_up() < high {
        let middle = low.midpoint(high);
        *(if (level.at(&[middle])[0].value.re < 0.0) == is_negative { &mut low } else { &mut high }) = middle;
    }
    let sizes = level.at(&[low, high]);
    if modulus(sizes[0].value) < modulus(sizes[1].value) { low } else { high }
}

/// An expression as the one switch of a formula.
struct Level<'a> {
    level: &'a Ready,
    at_integers: bool,
}

impl Sampler for Level<'_> {
    fn sample(&mut self, points: &[f64]) -> Result<Vec<Complex>, Failure> {
        Ok(self.level.at(points).into_iter().map(|sample| sample.value).collect())
    }

    fn switches(&mut self, points: &[f64]) -> Result<Vec<Vec<Switch>>, Failure> {
        let switch = |value: Complex| vec![Switch { level: value.re, at_integers: self.at_integers }];
        Ok(self.level.at(points).into_iter().map(|sample| switch(sample.value)).collect())
    }
}
