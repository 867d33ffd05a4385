//! A user's function, compiled for the solvers that call it thousands of times.
//!
//! The evaluator traces the function at one point, and the tape becomes a flat program that runs on whole batches.
//! Points that fail one of its guards take another way through the function: one of them is traced in turn, and so on
//! until every point has its answer. What cannot be traced is left to the evaluator, point by point.

mod batch;
mod compiled;
mod degree;
mod drift;
mod entries;
mod landmarks;
mod layout;
mod level;
mod offsets;
mod outline;
mod peaks;
mod plain;
mod program;
mod relief;
mod rounding;
mod run;
mod sections;
mod several;
mod table;
#[cfg(test)]
mod tests;
mod wave;

use batch::{Answer, Batch, Path, Point};
pub use compiled::Compiled;
pub use degree::Bound;
use entries::Entries;
pub use layout::Layout;
use outline::Outline;
pub use outline::landmarks_of;
pub use relief::Relief;
pub use table::Table;

use super::number::{Near, Node, Operation, RealNear, Recording, Scalar, Slot, Tape};
use super::{Machine, Value};
use crate::approx::breaks::inner_point;
use crate::approx::{Degree, Interval, Landmark, Sampler, Switch, Wave};
use crate::numeric::{Complex, Failure, FailureKind, complex_text};
use crate::syntax::{Diagnostic, Span};

/// Each way through the function is tried in turn, so past this many the evaluator is as quick.
const MOST_PATHS: usize = 128;

/// A trace that cannot be compiled may be a rare branch, but after this many it is the rule.
const MOST_WASTED_TRACES: usize = 8;

/// Anything callable, seen as a function from one number to one number, or to one entry of a list.
pub struct Formula<'m> {
    machine: &'m mut Machine,
    function: Value,
    span: Span,
    layout: Layout,
    /// How the numbers of a point are grouped into arguments, if they are not one for each.
    grouping: Option<Vec<Layout>>,
    entries: Entries,
    heeds_switches: bool,
    /// Kept from [`Formula::learn_layout`] or [`Formula::search`] on.
    outline: Option<Outline>,
    paths: Vec<Path>,
    wasted_traces: usize,
    is_elementary: bool,
    error: Option<Diagnostic>,
}

impl<'m> Formula<'m> {
    /// `span` is where the user gave the function.
    pub fn new(machine: &'m mut Machine, function: Value, span: Span) -> Self {
        Self {
            machine,
            function,
            span,
            layout: Layout::Number,
            grouping: None,
            entries: Entries::default(),
            heeds_switches: true,
            outline: None,
            paths: Vec::new(),
            wasted_traces: 0,
            is_elementary: true,
            error: None,
        }
    }

    /// Lets the function give a list or a matrix, arranged everywhere as it is at `point`. Call this before sampling,
    /// and then [`Formula::select`] each entry in turn.
    pub fn learn_layout(&mut self, point: Complex) -> Result<Layout, Failure> {
        self.learn(point, true)?;
        Ok(self.layout.clone())
    }

    /// Looks for the narrow features that the formula makes in this interval. They join the landmarks.
    pub fn search(&mut self, interval: &Interval) -> Result<(), Failure> {
        let ends = [interval.start(), interval.end()];
        if self.outline.is_none() {
            self.learn(inner_point(ends[0], ends[1]).into(), false)?;
        }
        self.outline.iter_mut().try_for_each(|outline| outline.search(ends, self.machine.monitor()))
    }

    fn learn(&mut self, point: Complex, sets_layout: bool) -> Result<(), Failure> {
        let (values, recording, slots) = self.trace(point, point.im == 0.0, sets_layout)?;
        if !recording.spoiled && !values.iter().any(|value| value.is_nan()) {
            self.paths.push(Path::compile(&recording, &slots));
        }
        self.outline = Some(Outline::new(recording, slots.first().copied().filter(|_| !self.is_list())));
        Ok(())
    }

    /// From now on the values are those of this entry, counted from 0. One evaluation serves the later entries too.
    pub fn select(&mut self, entry: usize) {
        if self.is_list() {
            self.entries.select(entry, self.layout.count());
        }
    }

    /// Whether the function gives a list or a matrix.
    pub fn is_list(&self) -> bool {
        self.layout != Layout::Number
    }

    /// How many times the whole list has been evaluated, if the function gives one.
    pub fn list_evaluations(&self) -> Option<usize> {
        self.is_list().then_some(self.entries.evaluations)
    }

    /// For a caller that knows all the breaks, and need not find them again for each entry.
    pub fn ignore_switches(&mut self) {
        self.heeds_switches = false;
    }

    pub fn values(&mut self, points: &[Complex]) -> Result<Vec<Complex>, Failure> {
        self.numbers(points)
    }

    pub fn values_near(&mut self, points: &[Near]) -> Result<Vec<Complex>, Failure> {
        self.numbers(points)
    }

    pub fn switches_at(&mut self, points: &[Complex]) -> Result<Vec<Vec<Switch>>, Failure> {
        self.choices(points)
    }

    /// Whether all that was sampled so far is arithmetic and numeric functions, with no fun, map or solver in it.
    pub fn is_elementary(&self) -> bool {
        self.is_elementary
    }

    /// Whether some way through the function has been compiled, so that samples are cheap.
    pub fn is_compiled(&self) -> bool {
        !self.paths.is_empty()
    }

    /// The report for a solver's failure. If the function itself failed, that is its own error.
    pub fn explain(&mut self, failure: Failure) -> Diagnostic {
        self.error.take().filter(|_| failure.kind == FailureKind::Callback).unwrap_or_else(|| failure.into())
    }

    fn numbers<P: Point>(&mut self, points: &[P]) -> Result<Vec<Complex>, Failure> {
        if self.is_list() { self.selected_entry(points) } else { self.answer(points) }
    }

    fn choices<P: Point>(&mut self, points: &[P]) -> Result<Vec<Vec<Switch>>, Failure> {
        let has_none = !self.heeds_switches || self.outline.as_ref().is_some_and(|outline| outline.is_smooth);
        if has_none { Ok(vec![Vec::new(); points.len()]) } else { self.answer(points) }
    }

    fn answer<P: Point, A: Answer>(&mut self, points: &[P]) -> Result<Vec<A>, Failure> {
        let real = points.iter().all(|point| point.near().is_real());
        let mut batch = Batch::new(points);
        for path in self.paths.iter().filter(|path| path.takes_reals == real) {
            batch.run(path, self.machine.monitor())?;
        }
        while let Some(index) = batch.next_unanswered() {
            let monitor = self.machine.monitor().clone();
            monitor.check()?;
            let may_compile = self.paths.len() < MOST_PATHS && self.wasted_traces < MOST_WASTED_TRACES;
            let point = points[index];
            let (values, recording, slots) = match may_compile || A::NEEDS_TAPE {
                true => self.trace(point, real, false)?,
                false => (
                    self.evaluate(point.near().into(), point.further().into_iter().map(Scalar::from).collect(), false)?
                        .iter()
                        .map(Scalar::settle)
                        .collect(),
                    Recording::default(),
                    Vec::new(),
                ),
            };
            if may_compile && !values.iter().any(|value| value.is_nan()) {
                let path = (!recording.spoiled).then(|| Path::compile(&recording, &slots));
                if let Some(path) = path {
                    batch.run(&path, &monitor)?;
                    if batch.next_unanswered() != Some(index) {
                        self.paths.push(path);
                        self.outline.iter_mut().try_for_each(|outline| outline.add(&recording, &monitor))?;
                        continue;
                    }
                }
                self.wasted_traces += 1;
            }
            self.outline.iter_mut().for_each(Outline::miss_a_way);
            batch.answer_next(A::from_evaluator(values, &recording));
        }
        Ok(batch.answers)
    }

    fn trace(
        &mut self,
        point: impl Point,
        real: bool,
        is_first: bool,
    ) -> Result<(Vec<Complex>, Recording, Vec<Slot>), Failure> {
        let effects = self.machine.effect_count();
        let (tape, argument) = Tape::start(point.near(), real);
        let further = point.further().into_iter().map(|value| tape.input(value, value.is_real())).collect();
        let results = self.evaluate(argument, further, is_first)?;
        let (mut recording, slots) = tape.finish_all(&results);
        recording.spoiled |= self.machine.effect_count() != effects;
        self.is_elementary &=
            !recording.spoiled && !recording.nodes.iter().any(|node| matches!(node.operation, Operation::Call(..)));
        Ok((results.iter().map(Scalar::peek).collect(), recording, slots))
    }

    /// The first evaluation sets the layout.
    fn evaluate(&mut self, argument: Scalar, further: Vec<Scalar>, is_first: bool) -> Result<Vec<Scalar>, Failure> {
        let arguments = || [&argument].into_iter().chain(&further);
        let mut numbers = arguments().map(|argument| argument.clone().into());
        let values = match &self.grouping {
            Some(layouts) => layouts.iter().filter_map(|layout| layout.nest(&mut numbers)).collect(),
            None => numbers.collect(),
        };
        let result = self.machine.call(&self.function, values, self.span).and_then(|value| {
            if is_first {
                self.layout = Layout::of(&value).unwrap_or(Layout::Number);
            }
            self.layout.numbers(&value).ok_or_else(|| {
                let wanted = match self.layout {
                    _ if is_first => "a number or a list of numbers",
                    Layout::Number => "a number",
                    Layout::List(_) => "a list of the same length everywhere",
                    Layout::Matrix(..) => "a matrix of the same size everywhere",
                };
                Diagnostic::new(format!("the function must give {wanted}, but it gave {}", value.describe()))
                    .at(self.span)
            })
        });
        result.map_err(|error| match error.interrupted {
            true => Failure::interrupted(),
            false => {
                let point: Vec<String> = arguments().map(|argument| complex_text(argument.peek())).collect();
                self.error = Some(error.related(self.span, format!("while sampling this at {}", point.join(", "))));
                Failure::callback()
            }
        })
    }
}

impl Sampler for Formula<'_> {
    fn sample(&mut self, points: &[f64]) -> Result<Vec<Complex>, Failure> {
        self.numbers(points)
    }

    fn sample_near(&mut self, anchor: f64, offsets: &[f64]) -> Result<Vec<Complex>, Failure> {
        self.numbers(&offsets.iter().map(|&offset| RealNear::new(anchor, offset)).collect::<Vec<_>>())
    }

    fn switches(&mut self, points: &[f64]) -> Result<Vec<Vec<Switch>>, Failure> {
        self.choices(points)
    }

    fn has_straight_switches(&self) -> bool {
        self.outline.as_ref().is_some_and(|outline| outline.is_straight)
    }

    fn landmarks(&self) -> &[Landmark] {
        self.outline.as_ref().map_or(&[], |outline| &outline.landmarks)
    }

    fn degree(&self) -> Degree {
        self.outline.as_ref().map_or(Degree::UNKNOWN, Outline::degree)
    }

    fn wave(&self) -> Option<Wave> {
        self.outline.as_ref()?.wave()
    }

    fn amplitudes(&mut self, points: &[f64]) -> Result<Vec<Complex>, Failure> {
        let Some(program) = self.outline.as_mut().and_then(Outline::amplitude) else { return self.sample(points) };
        let mut outcome = Point::run(program, points, self.machine.monitor())?;
        let mut values = outcome.columns.swap_remove(0);
        outcome.unanswered.into_iter().for_each(|index| values[index] = f64::NAN.into());
        Ok(values)
    }

    fn amplitude_degree(&self) -> f64 {
        self.outline.as_ref().and_then(Outline::amplitude_degree).unwrap_or(f64::INFINITY)
    }

    fn may_hide_rounding(&self, by_offsets: bool) -> bool {
        self.outline.as_ref().is_some_and(|outline| outline.absorbs || (by_offsets && outline.magnifies))
    }

    fn rounding_at(&mut self, anchor: f64, offset: f64) -> Result<Complex, Failure> {
        let x = Near::new(anchor.into(), offset.into());
        let of_tape = |nodes: &[Node], slots: &[Slot], entry: usize| drift::of_last(&nodes[..=slots[entry]], x).1;
        if let Some((nodes, slot)) = self.outline.as_ref().and_then(Outline::only_way).filter(|_| self.is_elementary) {
            return Ok(of_tape(nodes, &[slot], 0));
        }
        let (_, recording, slots) = self.trace(x, true, false)?;
        Ok(if recording.spoiled { Complex::ZERO } else { of_tape(&recording.nodes, &slots, self.entries.selected) })
    }

    fn log_size(&mut self, x: f64) -> Result<Option<f64>, Failure> {
        let (_, recording, slots) = self.trace(x, true, false)?;
        let size = rounding::log_sizes(&recording.nodes)[slots[self.entries.selected]];
        Ok(Some(size.value - size.error).filter(|size| size.is_finite() && !recording.spoiled))
    }
}
