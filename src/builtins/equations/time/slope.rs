//! The user's `(t, y) -> slope` and `stop`, compiled, as the solver of initial-value problems sees them.

use super::ivp::Posed;
use crate::approx::Switch;
use crate::approx::fun::Fun;
use crate::builtins::equations::brief;
use crate::builtins::funs;
use crate::equations::Feature;
use crate::equations::ivp::Equation;
use crate::equations::stepping::System;
use crate::numeric::{Complex, Failure, FailureKind, real_text};
use crate::runtime::number::Scalar;
use crate::runtime::number::nonsmooth::ABS;
use crate::runtime::{Argument, Compiled, Lazy, Machine, Result, Value, adapter};
use crate::syntax::Diagnostic;

pub struct Slope<'a> {
    posed: &'a Posed,
    machine: &'a mut Machine,
    slope: Compiled,
    stop: Option<Compiled>,
    is_complex: bool,
    /// Whether the last slopes were refused for not being real.
    was_complex: bool,
    error: Option<Diagnostic>,
}

impl<'a> Slope<'a> {
    pub fn new(posed: &'a Posed, machine: &'a mut Machine) -> Result<Self> {
        let compiled = |function: &Argument, count: Option<usize>| {
            let (called, is_system) = (function.clone(), posed.is_system);
            let flat =
                adapter(move |call| Ok(Value::list(numbers(&called, call.values(), is_system, count, call.machine)?)));
            Compiled::new(flat, function.span, count.unwrap_or(1))
        };
        let mut slope = compiled(&posed.slope, posed.is_system.then_some(posed.start.len()));
        let first: Vec<Complex> =
            [posed.interval.start().into()].into_iter().chain(posed.start.iter().copied()).collect();
        let first = slope.columns(machine, &first.chunks(1).collect::<Vec<_>>())?;
        let is_complex = first.iter().flatten().chain(&posed.start).any(|z| z.im != 0.0 && !z.is_nan());
        let stop = posed.stop.as_ref().map(|stop| compiled(stop, None));
        Ok(Self { posed, machine, slope, stop, is_complex, was_complex: false, error: None })
    }

    pub fn width(&self) -> usize {
        1 + usize::from(self.is_complex)
    }

    pub fn start(&self) -> Vec<f64> {
        self.posed.start.iter().flat_map(|z| [z.re, z.im].into_iter().take(self.width())).collect()
    }

    /// Goes over to complex unknowns, if the solver gave up on slopes that were not real.
    pub fn turn_complex(&mut self) -> bool {
        self.was_complex && !std::mem::replace(&mut self.is_complex, true)
    }

    pub fn explain(&mut self, failure: Failure) -> Diagnostic {
        self.error.take().filter(|_| failure.kind == FailureKind::Callback).unwrap_or_else(|| failure.into())
    }

    /// Whether the slope makes choices, and the times at which its formula suggests something brief. The state is held
    /// at its start for this.
    pub fn survey(&mut self) -> Result<(bool, Vec<f64>)> {
        let Posed { start, interval, .. } = self.posed;
        let has_switches = self.switches(&[interval.start()], &self.start()).is_ok_and(|found| !found[0].is_empty());
        let forcing = self.along(start.iter().map(|&z| z.into()).collect(), None);
        let found = brief::features(forcing, interval, self.posed.slope.span, self.machine)?;
        let mut times: Vec<f64> = found.iter().map(|feature| feature.place).collect();
        times.sort_by(f64::total_cmp);
        Ok((has_switches, times))
    }

    /// A function of the time alone, with the features of the slope, and with a kink where `stop` changes sign. Each
    /// unknown is a number or a fun.
    fn along(&self, unknowns: Vec<Value>, stop: Option<Argument>) -> Value {
        let (slope, is_system) = (self.posed.slope.clone(), self.posed.is_system);
        adapter(move |call| {
            let mut inputs = vec![call.arg(0).value];
            for unknown in &unknowns {
                inputs.push(match unknown.as_number() {
                    Some(_) => unknown.clone(),
                    None => call.machine.call(unknown, vec![inputs[0].clone()], slope.span)?,
                });
            }
            let mut terms = numbers(&slope, &inputs, is_system, is_system.then_some(unknowns.len()), call.machine)?;
            if let Some(stop) = &stop {
                terms.push(numbers(stop, &inputs, is_system, None, call.machine)?[0].apply(&ABS));
            }
            Ok(terms.into_iter().reduce(|sum, term| sum + term).unwrap_or(0.0.into()).into())
        })
    }

    /// Asks one of the compiled functions, which takes a column for the time and one for each unknown.
    fn ask<T>(
        &mut self,
        (times, states): (&[f64], &[f64]),
        question: impl FnOnce(&mut Self, &[&[Complex]]) -> Result<T>,
    ) -> Result<T, Failure> {
        let (width, n) = (self.width(), states.len() / times.len());
        let mut table = Vec::with_capacity(times.len() + states.len());
        table.extend(times.iter().map(|&t| Complex::from(t)));
        for k in (0..n).step_by(width) {
            table.extend(states.chunks(n).map(|y| Complex::new(y[k], if width == 2 { y[k + 1] + 0.0 } else { 0.0 })));
        }
        question(self, &table.chunks(times.len()).collect::<Vec<_>>())
            .map_err(|error| super::keep(error, &mut self.error))
    }
}

impl System for Slope<'_> {
    fn rates(&mut self, times: &[f64], states: &[f64]) -> Result<Vec<f64>, Failure> {
        if !states.iter().all(|y| y.is_finite()) {
            return Ok(vec![f64::NAN; states.len()]);
        }
        let columns = self.ask((times, states), |this, columns| this.slope.columns(this.machine, columns))?;
        let mut rates = Vec::with_capacity(states.len());
        for z in (0..times.len()).flat_map(|point| columns.iter().map(move |column| column[point])) {
            match self.is_complex {
                true => rates.extend([z.re, z.im]),
                false => rates.push(if z.im == 0.0 { z.re } else { f64::NAN }),
            }
        }
        // The solver's last try before it gives up is at a single point.
        self.was_complex = (self.was_complex && times.len() == 1) || columns.iter().flatten().any(|z| z.im.abs() > 0.0);
        Ok(rates)
    }
}

impl Equation for Slope<'_> {
    fn switches(&mut self, times: &[f64], states: &[f64]) -> Result<Vec<Vec<Switch>>, Failure> {
        self.ask((times, states), |this, columns| this.slope.switches(this.machine, columns))
    }

    fn features(&mut self, unknowns: Vec<Fun>) -> Result<Vec<Feature>, Failure> {
        let (interval, span) = (unknowns[0].interval().clone(), self.posed.slope.span);
        let value = |fun: Fun| funs::solved(&Lazy::ready(span, fun), None, |fun| (fun.clone(), f64::INFINITY));
        let along = self.along(unknowns.into_iter().map(value).collect(), self.posed.stop.clone());
        brief::features(along, &interval, span, self.machine)
    }

    fn levels(&mut self, times: &[f64], states: &[f64]) -> Result<Vec<f64>, Failure> {
        self.ask((times, states), |this, columns| {
            let Some((stop, given)) = this.stop.as_mut().zip(this.posed.stop.as_ref()) else { return Ok(Vec::new()) };
            let real = |(level, &t): (&Complex, &f64)| match level.im.abs() > 0.0 {
                true => Err(given.error(format!("`stop` must be real, but is complex at t = {}", real_text(t)))),
                false => Ok(level.re),
            };
            stop.columns(this.machine, columns)?[0].iter().zip(times).map(real).collect()
        })
    }
}

/// Calls a function on the time and the unknowns. It must give a list of `count` numbers, or else one number.
fn numbers(
    function: &Argument,
    inputs: &[Value],
    is_system: bool,
    count: Option<usize>,
    machine: &mut Machine,
) -> Result<Vec<Scalar>> {
    let state = if is_system { Value::list(inputs[1..].iter().cloned()) } else { inputs[1].clone() };
    let result = machine.call(&function.value, vec![inputs[0].clone(), state], function.span)?;
    let found = match count {
        Some(count) => result.as_list().filter(|list| list.len() == count),
        None => Some(std::slice::from_ref(&result)),
    };
    found.and_then(|entries| entries.iter().map(Value::as_scalar).collect()).ok_or_else(|| {
        let wanted = count
            .map_or("a number".to_owned(), |count| format!("a list with a number for each of the {count} unknowns"));
        let error = function.error(format!("this function must give {wanted}, but it gave {}", result.describe()));
        if matches!(result, Value::Bool(_)) { error.hint("write a difference, as in y - 1 for y > 1") } else { error }
    })
}
