//! A user's function, compiled for the solvers that call it thousands of times.
//!
//! The evaluator traces the function at one point, and the tape becomes a flat program that runs on whole batches.
//! Points that fail one of its guards take another way through the function: one of them is traced in turn, and so on
//! until every point has its answer. What cannot be traced is left to the evaluator, point by point.

mod batch;
mod offsets;
mod plain;
mod program;
mod run;
#[cfg(test)]
mod tests;

use batch::{Answer, Batch, Path, Point};

use super::number::{Near, Operation, Recording, Scalar, Slot, Tape};
use super::{Machine, Value};
use crate::approx::{Sampler, Switch};
use crate::numeric::{Complex, Failure, FailureKind, complex_text};
use crate::syntax::{Diagnostic, Span};

/// Each way through the function is tried in turn, so past this many the evaluator is as quick.
const MOST_PATHS: usize = 128;

/// A trace that cannot be compiled may be a rare branch, but after this many it is the rule.
const MOST_WASTED_TRACES: usize = 8;

/// Anything callable, seen as a function from one number to one number.
pub struct Formula<'m> {
    machine: &'m mut Machine,
    function: Value,
    span: Span,
    paths: Vec<Path>,
    wasted_traces: usize,
    is_elementary: bool,
    error: Option<Diagnostic>,
}

impl<'m> Formula<'m> {
    /// `span` is where the user gave the function.
    pub fn new(machine: &'m mut Machine, function: Value, span: Span) -> Self {
        Self { machine, function, span, paths: Vec::new(), wasted_traces: 0, is_elementary: true, error: None }
    }

    pub fn values(&mut self, points: &[Complex]) -> Result<Vec<Complex>, Failure> {
        self.answer(points)
    }

    pub fn values_near(&mut self, points: &[Near]) -> Result<Vec<Complex>, Failure> {
        self.answer(points)
    }

    pub fn switches_at(&mut self, points: &[Complex]) -> Result<Vec<Vec<Switch>>, Failure> {
        self.answer(points)
    }

    /// Whether all that was sampled so far is arithmetic and numeric functions, with no fun, map or solver in it.
    pub fn is_elementary(&self) -> bool {
        self.is_elementary
    }

    /// The report for a solver's failure. If the function itself failed, that is its own error.
    pub fn explain(&mut self, failure: Failure) -> Diagnostic {
        self.error.take().filter(|_| failure.kind == FailureKind::Callback).unwrap_or_else(|| failure.into())
    }

    fn answer<P: Point, A: Answer>(&mut self, points: &[P]) -> Result<Vec<A>, Failure> {
        let real = points.iter().all(|point| point.near().is_real());
        let monitor = self.machine.monitor().clone();
        let mut batch = Batch::new(points);
        for path in self.paths.iter().filter(|path| path.takes_reals == real) {
            batch.run(path, &monitor)?;
        }
        while let Some(index) = batch.next_unanswered() {
            monitor.check()?;
            let may_compile = self.paths.len() < MOST_PATHS && self.wasted_traces < MOST_WASTED_TRACES;
            let point = points[index].near();
            let (value, recording, result) = match may_compile || A::NEEDS_TAPE {
                true => self.trace(point, real)?,
                false => (self.evaluate(point.into())?.settle(), Recording::default(), 0),
            };
            if may_compile && !value.is_nan() {
                let path = (!recording.spoiled).then(|| Path::compile(&recording, result));
                if let Some(path) = path {
                    batch.run(&path, &monitor)?;
                    if batch.next_unanswered() != Some(index) {
                        self.paths.push(path);
                        continue;
                    }
                }
                self.wasted_traces += 1;
            }
            batch.answer_next(A::from_evaluator(value, &recording));
        }
        Ok(batch.answers)
    }

    fn trace(&mut self, point: Near, real: bool) -> Result<(Complex, Recording, Slot), Failure> {
        let effects = self.machine.effect_count();
        let (tape, argument) = Tape::start(point, real);
        let result = self.evaluate(argument)?;
        let (mut recording, slot) = tape.finish(&result);
        recording.spoiled |= self.machine.effect_count() != effects;
        self.is_elementary &=
            !recording.spoiled && !recording.nodes.iter().any(|node| matches!(node.operation, Operation::Call(..)));
        Ok((result.peek(), recording, slot))
    }

    fn evaluate(&mut self, argument: Scalar) -> Result<Scalar, Failure> {
        let point = argument.peek();
        let result = self.machine.call(&self.function, vec![argument.into()], self.span).and_then(|value| {
            value.as_scalar().ok_or_else(|| {
                let message = format!("the function must give a number, but it gave {}", value.describe());
                Diagnostic::new(message).at(self.span)
            })
        });
        result.map_err(|error| match error.interrupted {
            true => Failure::interrupted(),
            false => {
                self.error = Some(error.related(self.span, format!("while sampling this at {}", complex_text(point))));
                Failure::callback()
            }
        })
    }
}

impl Sampler for Formula<'_> {
    fn sample(&mut self, points: &[f64]) -> Result<Vec<Complex>, Failure> {
        self.answer(points)
    }

    fn sample_near(&mut self, anchor: f64, offsets: &[f64]) -> Result<Vec<Complex>, Failure> {
        self.values_near(&offsets.iter().map(|&offset| Near::new(anchor.into(), offset.into())).collect::<Vec<_>>())
    }

    fn switches(&mut self, points: &[f64]) -> Result<Vec<Vec<Switch>>, Failure> {
        self.answer(points)
    }
}
