//! From a tape to a flat program: dead steps dropped, registers reused, real and complex kept apart.

use crate::runtime::number::{BatchValues, Binary, Near, Node, Operation, Slot, Test, Unary};

/// A column in the real bank or in the complex bank.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Register {
    Real(usize),
    Complex(usize),
}

#[derive(Clone, Copy)]
pub enum Operand {
    Register(Register),
    Constant(Near),
}

pub enum Step {
    Unary(&'static Unary, Operand, Register),
    Binary(&'static Binary, Operand, Operand, Register),
    Call(BatchValues, Operand, Register),
    Guard(Test, Operand, Operand, bool),
}

pub struct Program {
    pub input: Register,
    pub steps: Vec<Step>,
    pub outputs: Vec<Operand>,
    pub real_registers: usize,
    pub complex_registers: usize,
}

impl Program {
    /// The program that checks the tape's guards and computes `outputs`. The first node is the input.
    pub fn compile(nodes: &[Node], outputs: &[Slot]) -> Self {
        let last_uses = last_uses(nodes, outputs);
        let mut banks = Banks::default();
        let input = banks.take(nodes[0].real);
        let mut places: Vec<Operand> = nodes.iter().map(|node| Operand::Constant(node.value)).collect();
        places[0] = Operand::Register(input);
        let mut steps = Vec::new();
        for (slot, node) in nodes.iter().enumerate().filter(|&(slot, _)| last_uses[slot].is_some()) {
            let mut target = || banks.take(node.real);
            let step = match &node.operation {
                Operation::Input | Operation::Constant => continue,
                Operation::Unary(row, x) => Step::Unary(row, places[*x], target()),
                Operation::Binary(row, a, b) => Step::Binary(row, places[*a], places[*b], target()),
                Operation::Call(function, x) => Step::Call(function.clone(), places[*x], target()),
                Operation::Guard(test, a, b, outcome) => Step::Guard(*test, places[*a], places[*b], *outcome),
            };
            if let Step::Unary(.., target) | Step::Binary(.., target) | Step::Call(.., target) = step {
                places[slot] = Operand::Register(target);
            }
            for operand in operands(&node.operation).filter(|&operand| last_uses[operand] == Some(slot)) {
                banks.release(places[operand]);
            }
            steps.push(step);
        }
        let outputs = outputs.iter().map(|&slot| places[slot]).collect();
        Self { input, steps, outputs, real_registers: banks.real.count, complex_registers: banks.complex.count }
    }
}

/// The distinct slots that an operation reads.
fn operands(operation: &Operation) -> impl Iterator<Item = Slot> {
    let pair = match *operation {
        Operation::Input | Operation::Constant => [None, None],
        Operation::Unary(_, x) | Operation::Call(_, x) => [Some(x), None],
        Operation::Binary(_, a, b) | Operation::Guard(_, a, b, _) => [Some(a), (a != b).then_some(b)],
    };
    pair.into_iter().flatten()
}

/// For each node the last step that reads it, or `None` if nothing needs it.
fn last_uses(nodes: &[Node], outputs: &[Slot]) -> Vec<Option<Slot>> {
    let mut last_uses = vec![None; nodes.len()];
    for &slot in outputs {
        last_uses[slot] = Some(nodes.len());
    }
    for (slot, node) in nodes.iter().enumerate().rev() {
        if matches!(node.operation, Operation::Guard(..)) {
            last_uses[slot] = Some(slot);
        }
        if last_uses[slot].is_some() {
            for operand in operands(&node.operation) {
                last_uses[operand].get_or_insert(slot);
            }
        }
    }
    last_uses
}

#[derive(Default)]
struct Bank {
    count: usize,
    free: Vec<usize>,
}

impl Bank {
    fn take(&mut self) -> usize {
        self.free.pop().unwrap_or_else(|| {
            self.count += 1;
            self.count - 1
        })
    }
}

#[derive(Default)]
struct Banks {
    real: Bank,
    complex: Bank,
}

impl Banks {
    fn take(&mut self, real: bool) -> Register {
        if real { Register::Real(self.real.take()) } else { Register::Complex(self.complex.take()) }
    }

    fn release(&mut self, operand: Operand) {
        match operand {
            Operand::Register(Register::Real(index)) => self.real.free.push(index),
            Operand::Register(Register::Complex(index)) => self.complex.free.push(index),
            Operand::Constant(_) => {}
        }
    }
}
