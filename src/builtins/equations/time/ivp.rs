//! The builtin `ivp`.

use super::slope::Slope;
use super::{DEFAULT_TOL, LEEWAY, judge};
use crate::approx::Interval;
use crate::approx::fun::Options;
use crate::builtins::{funs, geometry};
use crate::equations::ivp::{self, Problem, Solution};
use crate::numeric::Complex;
use crate::runtime::{Argument, At, Call, Lazy, Machine, Result, Value};
use crate::syntax::Diagnostic;

pub struct Posed {
    pub slope: Argument,
    pub stop: Option<Argument>,
    pub start: Vec<Complex>,
    pub is_system: bool,
    pub interval: Interval,
}

pub fn ivp(call: &mut Call) -> Result<Value> {
    let (posed, tol, span) = (read(call)?, call.tolerance()?, call.span());
    let (count, is_system) = (posed.start.len(), posed.is_system);
    let ends = posed.stop.is_none().then(|| (posed.interval.start(), posed.interval.end()));
    let goal = tol.unwrap_or(DEFAULT_TOL);
    let solution = Lazy::new(span, Vec::new(), move |machine| {
        let solution = solve(&posed, tol, machine)?;
        judge(solution.accuracy(), tol, |limit| solution.good_until(limit), machine, span)?;
        Ok(solution)
    });
    let fun = |unknown: usize| {
        funs::solved(&solution, ends, move |solution| {
            let accepted = if solution.is_noise(unknown) { f64::INFINITY } else { goal.max(solution.accuracy()) };
            (solution.fun(unknown), accepted)
        })
    };
    if is_system { Value::long_list((0..count).map(fun)) } else { Ok(fun(0)) }
}

fn read(call: &Call) -> Result<Posed> {
    let (slope, y0, stop, range) = (call.arg(0), call.arg(1), call.option("stop"), call.arg(2));
    for function in stop.iter().chain([&slope]) {
        if function.function()?.parameter_count().is_some_and(|count| count != 2) {
            let error = function.error("this function must take two arguments, the time and the state");
            return Err(error.hint("write (t, y) -> …; for a system y is a list, with entries y[1], y[2], …"));
        }
    }
    let start = match &y0.value {
        Value::List(list) if !list.is_empty() => y0.each(Argument::finite_number)?,
        Value::Number(_) | Value::Tracked(_) => vec![y0.finite_number()?],
        _ => return Err(y0.expected("a number or a list of numbers to start from")),
    };
    let interval = geometry::interval(&range)?;
    Options::default().check(&interval).at(range.span)?;
    if interval.start().is_infinite() || (interval.end().is_infinite() && stop.is_none()) {
        let error = Diagnostic::new("the interval of an initial-value problem must be finite").at(range.span);
        return Err(error.hint("it may reach to inf only if `stop` ends the solution"));
    }
    Ok(Posed { is_system: y0.value.as_list().is_some(), slope, stop, start, interval })
}

/// In real arithmetic if that will do.
fn solve(posed: &Posed, tol: Option<f64>, machine: &mut Machine) -> Result<Solution> {
    let monitor = machine.monitor().clone();
    let mut slope = Slope::new(posed, machine)?;
    let (has_switches, landmarks) = slope.survey()?;
    loop {
        let problem = Problem {
            interval: posed.interval.clone(),
            start: slope.start(),
            width: slope.width(),
            landmarks: landmarks.clone(),
            has_switches,
            has_event: posed.stop.is_some(),
            goal: tol.unwrap_or(DEFAULT_TOL),
            accepted: tol.unwrap_or(LEEWAY * DEFAULT_TOL),
        };
        match ivp::solve(&mut slope, &problem, &monitor) {
            Err(_) if !monitor.is_interrupted() && slope.turn_complex() => continue,
            outcome => return outcome.map_err(|failure| slope.explain(failure)),
        }
    }
}
