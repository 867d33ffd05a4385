//! A function of several numbers that gives a list, kept compiled while the machine does other work.

use std::mem::take;

use super::batch::{Answer, Path, Point, Row};
use super::{Formula, Layout};
use crate::approx::Switch;
use crate::numeric::Complex;
use crate::runtime::{Machine, Result, Value};
use crate::syntax::Span;

pub struct Compiled {
    function: Value,
    span: Span,
    count: usize,
    paths: Vec<Path>,
    wasted_traces: usize,
}

impl Compiled {
    /// The function gives a list of `count` numbers.
    pub fn new(function: Value, span: Span, count: usize) -> Self {
        Self { function, span, count, paths: Vec::new(), wasted_traces: 0 }
    }

    /// Takes a column for each argument, and gives one for each entry.
    pub fn columns(&mut self, machine: &mut Machine, arguments: &[&[Complex]]) -> Result<Vec<Vec<Complex>>> {
        let table = by_points(arguments);
        let points: Vec<&[Complex]> = table.chunks(arguments.len()).collect();
        if let Some(path) = self.paths.first().filter(|_| arguments[0].iter().all(|z| z.im == 0.0)) {
            let outcome = Point::run(Row::program(path), &points, machine.monitor())?;
            if outcome.unanswered.is_empty() {
                return Ok(outcome.columns);
            }
        }
        let rows: Vec<Row> = self.answer(machine, &points)?;
        Ok((0..self.count).map(|entry| rows.iter().map(|row| row.0[entry]).collect()).collect())
    }

    /// The choices that the function makes at each point.
    pub fn switches(&mut self, machine: &mut Machine, arguments: &[&[Complex]]) -> Result<Vec<Vec<Switch>>> {
        self.answer(machine, &by_points(arguments).chunks(arguments.len()).collect::<Vec<_>>())
    }

    fn answer<A: Answer>(&mut self, machine: &mut Machine, points: &[&[Complex]]) -> Result<Vec<A>> {
        let mut formula = Formula {
            layout: Layout::List(vec![Layout::Number; self.count]),
            paths: take(&mut self.paths),
            wasted_traces: self.wasted_traces,
            ..Formula::new(machine, self.function.clone(), self.span)
        };
        let answers = formula.answer(points).map_err(|failure| formula.explain(failure));
        (self.paths, self.wasted_traces) = (formula.paths, formula.wasted_traces);
        answers
    }
}

/// The arguments of one point after another.
fn by_points(columns: &[&[Complex]]) -> Vec<Complex> {
    let mut table = Vec::with_capacity(columns[0].len() * columns.len());
    (0..columns[0].len()).for_each(|index| table.extend(columns.iter().map(|column| column[index])));
    table
}
