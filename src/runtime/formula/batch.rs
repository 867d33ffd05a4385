//! Answering a batch of points from the compiled ways through a function.

use super::offsets::OffsetRegisters;
use super::plain::{PlainPoint, PlainRegisters};
use super::program::Program;
use super::run::Outcome;
use crate::approx::Switch;
use crate::numeric::{Complex, Failure, Monitor};
use crate::runtime::number::{Near, RealNear, Recording, Slot};

/// One way through the function.
pub struct Path {
    pub takes_reals: bool,
    values: Program,
    levels: Program,
    at_integers: Vec<bool>,
}

impl Path {
    pub fn compile(recording: &Recording, results: &[Slot]) -> Self {
        let (levels, at_integers): (Vec<Slot>, _) = recording.switches.iter().copied().unzip();
        Self {
            takes_reals: recording.nodes[0].real,
            values: Program::compile(&recording.nodes, results),
            levels: match levels.is_empty() && !recording.has_guard() {
                true => Program::empty(&recording.nodes),
                false => Program::compile(&recording.nodes, &levels),
            },
            at_integers,
        }
    }
}

/// The points of a batch: real, complex, or end plus offset.
pub trait Point: Copy {
    fn near(self) -> Near;

    /// The other arguments, if the function takes several.
    fn further(self) -> Vec<Near> {
        Vec::new()
    }

    fn run(program: &Program, points: &[Self], monitor: &Monitor) -> Result<Outcome, Failure>;
}

impl<P: PlainPoint> Point for P {
    fn near(self) -> Near {
        Near::constant(self)
    }

    fn run(program: &Program, points: &[P], monitor: &Monitor) -> Result<Outcome, Failure> {
        program.run(PlainRegisters::new(program, points.len()), points, monitor)
    }
}

impl Point for Near {
    fn near(self) -> Near {
        self
    }

    fn run(program: &Program, points: &[Near], monitor: &Monitor) -> Result<Outcome, Failure> {
        program.run(OffsetRegisters::new(program, points.len()), points, monitor)
    }
}

impl Point for RealNear {
    fn near(self) -> Near {
        self.into()
    }

    fn run(program: &Program, points: &[RealNear], monitor: &Monitor) -> Result<Outcome, Failure> {
        program.run(OffsetRegisters::new(program, points.len()), points, monitor)
    }
}

/// What is asked about each point: its value, or its switches.
pub trait Answer: Clone + Default {
    /// Whether the evaluator must trace even when nothing will be compiled.
    const NEEDS_TAPE: bool;

    fn program(path: &Path) -> &Program;

    fn from_columns(path: &Path, columns: Vec<Vec<Complex>>, count: usize) -> Vec<Self>;

    fn from_evaluator(values: Vec<Complex>, recording: &Recording) -> Self;
}

impl Answer for Complex {
    const NEEDS_TAPE: bool = false;

    fn program(path: &Path) -> &Program {
        &path.values
    }

    fn from_columns(_: &Path, mut columns: Vec<Vec<Complex>>, _: usize) -> Vec<Self> {
        columns.swap_remove(0)
    }

    fn from_evaluator(values: Vec<Complex>, _: &Recording) -> Self {
        values[0]
    }
}

/// All the entries of a list at one point.
#[derive(Clone, Default)]
pub struct Row(pub Vec<Complex>);

impl Answer for Row {
    const NEEDS_TAPE: bool = false;

    fn program(path: &Path) -> &Program {
        &path.values
    }

    fn from_columns(_: &Path, columns: Vec<Vec<Complex>>, count: usize) -> Vec<Self> {
        (0..count).map(|point| Row(columns.iter().map(|column| column[point]).collect())).collect()
    }

    fn from_evaluator(values: Vec<Complex>, _: &Recording) -> Self {
        Row(values)
    }
}

impl Answer for Vec<Switch> {
    const NEEDS_TAPE: bool = true;

    fn program(path: &Path) -> &Program {
        &path.levels
    }

    fn from_columns(path: &Path, columns: Vec<Vec<Complex>>, count: usize) -> Vec<Self> {
        let at = |point: usize| {
            let levels = columns.iter().zip(&path.at_integers);
            levels.map(|(column, &at_integers)| Switch { level: column[point].re, at_integers }).collect()
        };
        (0..count).map(at).collect()
    }

    fn from_evaluator(_: Vec<Complex>, recording: &Recording) -> Self {
        let level = |slot: Slot| recording.nodes[slot].value.value().re;
        recording.switches.iter().map(|&(slot, at_integers)| Switch { level: level(slot), at_integers }).collect()
    }
}

/// A batch on its way to being answered.
pub struct Batch<'a, P, A> {
    points: &'a [P],
    /// Empty until something is answered.
    pub answers: Vec<A>,
    /// The last first. `None` stands for all the points, which the usual batch answers in one run without copying.
    unanswered: Option<Vec<usize>>,
}

impl<'a, P: Point, A: Answer> Batch<'a, P, A> {
    pub fn new(points: &'a [P]) -> Self {
        Self { points, answers: Vec::new(), unanswered: points.is_empty().then(Vec::new) }
    }

    pub fn next_unanswered(&self) -> Option<usize> {
        self.unanswered.as_ref().map_or(Some(0), |indices| indices.last().copied())
    }

    pub fn answer_next(&mut self, answer: A) {
        self.answers.resize(self.points.len(), A::default());
        if let Some(index) = self.unanswered.get_or_insert_with(|| (0..self.points.len()).rev().collect()).pop() {
            self.answers[index] = answer;
        }
    }

    pub fn run(&mut self, path: &Path, monitor: &Monitor) -> Result<(), Failure> {
        let Some(indices) = &mut self.unanswered else {
            let outcome = P::run(A::program(path), self.points, monitor)?;
            self.answers = A::from_columns(path, outcome.columns, self.points.len());
            self.unanswered = Some(outcome.unanswered.into_iter().rev().collect());
            return Ok(());
        };
        if indices.is_empty() {
            return Ok(());
        }
        let points: Vec<P> = indices.iter().map(|&index| self.points[index]).collect();
        let outcome = P::run(A::program(path), &points, monitor)?;
        for (&index, answer) in indices.iter().zip(A::from_columns(path, outcome.columns, points.len())) {
            self.answers[index] = answer;
        }
        *indices = outcome.unanswered.into_iter().map(|position| indices[position]).collect();
        Ok(())
    }
}
