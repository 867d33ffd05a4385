//! The record of what a formula does to its argument.
//!
//! The evaluator runs the formula on a traced number. Calls, loops and lists happen as usual and leave no mark; each
//! elementary operation leaves a node, and each decision a guard. The tape then holds for every argument that passes
//! the same guards.

use std::cell::RefCell;
use std::rc::Rc;

use super::row::Kink;
use super::scalar::next_serial;
use super::{Binary, Near, Scalar, Test, Tracked, Unary};
use crate::numeric::Complex;

/// Past this many operations a formula is left to the evaluator.
const LONGEST_TAPE: usize = 200_000;
const USUAL_TAPE: usize = 12;

/// A position on the tape.
pub type Slot = usize;

/// A built fun, map or other function that is evaluated a batch at a time. `None` if that fails.
pub type BatchValues = Rc<dyn Fn(&[Near]) -> Option<Vec<Complex>>>;

#[derive(Clone)]
pub enum Operation {
    Input,
    Constant,
    Unary(&'static Unary, Slot),
    Binary(&'static Binary, Slot, Slot),
    Call(BatchValues, Slot),
    /// The rest of the tape holds only where the test has this outcome.
    Guard(Test, Slot, Slot, bool),
}

pub struct Node {
    pub operation: Operation,
    /// The value while recording.
    pub value: Near,
    /// Whether real arithmetic will do. Where it turns out not to, it gives NaN, and the point is traced afresh.
    pub real: bool,
}

#[derive(Default)]
pub struct Recording {
    pub nodes: Vec<Node>,
    /// The levels that decide the formula's kinks, and whether each switches at every integer.
    pub switches: Vec<(Slot, bool)>,
    /// The argument went into something that the tape cannot repeat.
    pub spoiled: bool,
}

impl Recording {
    pub fn has_guard(&self) -> bool {
        self.nodes.iter().any(|node| matches!(node.operation, Operation::Guard(..)))
    }
}

pub struct Tape {
    serial: u64,
    recording: RefCell<Recording>,
}

pub struct Traced {
    tape: Rc<Tape>,
    slot: Slot,
    pub value: Near,
    pub real: bool,
}

impl Tape {
    /// A new tape, and the argument to call the formula with.
    pub fn start(value: Near, real: bool) -> (Rc<Self>, Scalar) {
        let recording = Recording { nodes: Vec::with_capacity(USUAL_TAPE), ..Recording::default() };
        let tape = Rc::new(Self { serial: next_serial(), recording: RefCell::new(recording) });
        let input = tape.record(Operation::Input, value, real);
        (tape, input)
    }

    /// One more argument. It must be asked for before anything is computed.
    pub fn input(self: &Rc<Self>, value: Near, real: bool) -> Scalar {
        self.record(Operation::Input, value, real)
    }

    /// The recording, and where on it the result is.
    pub fn finish(&self, result: &Scalar) -> (Recording, Slot) {
        let slot = self.slot_of(result);
        (self.recording.take(), slot)
    }

    /// As [`Tape::finish`], for several results.
    pub fn finish_all(&self, results: &[Scalar]) -> (Recording, Vec<Slot>) {
        let slots = results.iter().map(|result| self.slot_of(result)).collect();
        (self.recording.take(), slots)
    }

    #[inline(always)]
    fn push(&self, operation: Operation, value: Near, real: bool) -> Slot {
        let nodes = &mut self.recording.borrow_mut().nodes;
        nodes.push(Node { operation, value, real });
        nodes.len() - 1
    }

    fn is_full(&self) -> bool {
        let mut recording = self.recording.borrow_mut();
        let full = recording.nodes.len() >= LONGEST_TAPE;
        recording.spoiled |= full;
        full
    }

    #[inline(always)]
    fn record(self: &Rc<Self>, operation: Operation, value: Near, real: bool) -> Scalar {
        let slot = self.push(operation, value, real);
        Scalar::tracked(Tracked::Traced(Traced { tape: self.clone(), slot, value, real }))
    }

    /// Anything that is not on this tape is a constant to it, and an outer tape cannot follow it here.
    #[inline(always)]
    fn slot_of(&self, x: &Scalar) -> Slot {
        match (x.as_traced(), x) {
            (Some(traced), _) if traced.tape.serial == self.serial => traced.slot,
            (_, &Scalar::Plain(z)) => self.push(Operation::Constant, Near::constant(z), z.im == 0.0),
            _ => self.parameter(x),
        }
    }

    fn parameter(&self, x: &Scalar) -> Slot {
        x.settle();
        let value = x.peek_near().as_parameter();
        self.push(Operation::Constant, value, value.is_real())
    }

    fn is_real(&self, slot: Slot) -> bool {
        self.recording.borrow().nodes[slot].real
    }

    fn note_kink(&self, kink: Kink) {
        let (level, at_integers) = match kink {
            Kink::AtZero(level) => (level, false),
            Kink::AtIntegers(level) => (level, true),
        };
        let slot = self.slot_of(&level);
        self.recording.borrow_mut().switches.push((slot, at_integers));
    }

    /// The newest tape that either operand is on, if it has room.
    fn shared_by<'a>(a: &'a Scalar, b: &'a Scalar) -> Option<&'a Rc<Self>> {
        let newest = match (a.as_traced(), b.as_traced()) {
            (Some(left), Some(right)) if left.tape.serial > right.tape.serial => &left.tape,
            (left, right) => &right.or(left)?.tape,
        };
        if newest.is_full() {
            a.settle();
            b.settle();
            return None;
        }
        Some(newest)
    }

    pub(super) fn apply(row: &'static Unary, x: &Scalar) -> Scalar {
        let value = x.peek_near().apply(row);
        let Some(tape) = Self::shared_by(x, x) else { return value.into() };
        if let Some(kink) = row.kink {
            tape.note_kink(kink(x));
        }
        let slot = tape.slot_of(x);
        tape.record(Operation::Unary(row, slot), value, row.gives_real || tape.is_real(slot) && value.is_real())
    }

    pub(super) fn combine(row: &'static Binary, a: &Scalar, b: &Scalar) -> Scalar {
        let value = a.peek_near().combine(row, b.peek_near());
        let Some(tape) = Self::shared_by(a, b) else { return value.into() };
        if let Some(kink) = row.kink {
            tape.note_kink(kink(a, b));
        }
        let (left, right) = (tape.slot_of(a), tape.slot_of(b));
        let real = tape.is_real(left) && tape.is_real(right) && value.is_real();
        tape.record(Operation::Binary(row, left, right), value, real)
    }

    pub(super) fn guard(test: Test, a: &Scalar, b: &Scalar, outcome: bool) {
        let Some(tape) = Self::shared_by(a, b) else { return };
        if test != Test::Equal {
            tape.note_kink(Kink::AtZero(a - b));
        }
        tape.push(Operation::Guard(test, tape.slot_of(a), tape.slot_of(b), outcome), Near::default(), true);
    }

    /// Notes that `function` takes `x` to `value`, and is not smooth at `breaks`.
    pub fn call(function: BatchValues, breaks: &[f64], x: &Scalar, value: Complex) -> Scalar {
        let Some(tape) = Self::shared_by(x, x) else { return value.into() };
        for &point in breaks {
            tape.note_kink(Kink::AtZero(x - point));
        }
        let slot = tape.slot_of(x);
        tape.record(Operation::Call(function, slot), Near::constant(value), tape.is_real(slot) && value.im == 0.0)
    }
}

impl Traced {
    pub fn settle(&self) -> Complex {
        self.tape.recording.borrow_mut().spoiled = true;
        self.value.value()
    }
}
