//! From a tape to a flat program: dead steps dropped, registers reused, real and complex kept apart.

use crate::runtime::number::{BatchValues, Binary, Near, Node, Operation, Slot, Test, Unary};

const USUAL_STEPS: usize = 8;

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

/// What a run of vector instructions does next to its running value.
pub enum Link {
    Unary(&'static Unary),
    WithItself(&'static Binary),
    AsLeft(&'static Binary, Operand),
    AsRight(&'static Binary, Operand),
}

pub enum Step {
    /// Real arithmetic in which each result goes only into the next operation, and so needs no register.
    Run(Operand, Vec<Link>, Register),
    Unary(&'static Unary, Operand, Register),
    Binary(&'static Binary, Operand, Operand, Register),
    Call(BatchValues, Operand, Register),
    Guard(Test, Operand, Operand, bool),
}

pub struct Program {
    pub input: Register,
    pub further_inputs: Vec<Register>,
    pub steps: Vec<Step>,
    pub outputs: Vec<Operand>,
    pub real_registers: usize,
    pub complex_registers: usize,
}

impl Program {
    /// The program that checks and computes nothing.
    pub fn empty(nodes: &[Node]) -> Self {
        let mut banks = Banks::default();
        let input = banks.take(nodes[0].real);
        let (real_registers, complex_registers) = (banks.real.count, banks.complex.count);
        let (further_inputs, steps, outputs) = Default::default();
        Self { input, further_inputs, steps, outputs, real_registers, complex_registers }
    }

    /// The program that checks the tape's guards and computes `outputs`. The first nodes are the inputs.
    pub fn compile(nodes: &[Node], outputs: &[Slot]) -> Self {
        let last_uses = last_uses(nodes, outputs);
        let mut banks = Banks::default();
        let input = banks.take(nodes[0].real);
        let mut places: Vec<Operand> = nodes.iter().map(|node| Operand::Constant(node.value)).collect();
        places[0] = Operand::Register(input);
        let further = nodes[1..].iter().take_while(|node| matches!(node.operation, Operation::Input));
        let further_inputs: Vec<Register> = further.map(|node| banks.take(node.real)).collect();
        places[1..].iter_mut().zip(&further_inputs).for_each(|(place, &input)| *place = Operand::Register(input));
        let is_step = |&slot: &Slot| {
            last_uses[slot].is_some() && !matches!(nodes[slot].operation, Operation::Input | Operation::Constant)
        };
        let mut live = Vec::with_capacity(nodes.len());
        live.extend((0..nodes.len()).filter(is_step));
        let mut steps = Vec::with_capacity(live.len().min(USUAL_STEPS));
        let run_goes_on = |&slot: &Slot, &next: &Slot| {
            last_uses[slot] == Some(next) && is_vector_work(nodes, slot) && is_vector_work(nodes, next)
        };
        for group in live.chunk_by(run_goes_on) {
            let last = group[group.len() - 1];
            let step = step_for(nodes, group, &places, || banks.take(nodes[last].real));
            if let Step::Run(.., target) | Step::Unary(.., target) | Step::Binary(.., target) | Step::Call(.., target) =
                step
            {
                places[last] = Operand::Register(target);
            }
            for &slot in group {
                for operand in operands(&nodes[slot].operation).filter(|&operand| last_uses[operand] == Some(slot)) {
                    banks.release(places[operand]);
                }
            }
            steps.push(step);
        }
        let outputs = outputs.iter().map(|&slot| places[slot]).collect();
        Self {
            input,
            further_inputs,
            steps,
            outputs,
            real_registers: banks.real.count,
            complex_registers: banks.complex.count,
        }
    }
}

fn is_vector_work(nodes: &[Node], slot: Slot) -> bool {
    let instruction = match nodes[slot].operation {
        Operation::Unary(row, _) => row.instruction,
        Operation::Binary(row, ..) => row.instruction,
        _ => None,
    };
    instruction.is_some() && operands(&nodes[slot].operation).chain([slot]).all(|slot| nodes[slot].real)
}

/// The step for one node, or for a run of them.
fn step_for(nodes: &[Node], group: &[Slot], places: &[Operand], target: impl FnOnce() -> Register) -> Step {
    let first = &nodes[group[0]].operation;
    match first {
        Operation::Guard(test, a, b, outcome) => Step::Guard(*test, places[*a], places[*b], *outcome),
        Operation::Call(function, x) => Step::Call(function.clone(), places[*x], target()),
        Operation::Unary(row, x) if !is_vector_work(nodes, group[0]) => Step::Unary(row, places[*x], target()),
        Operation::Binary(row, a, b) if !is_vector_work(nodes, group[0]) => {
            Step::Binary(row, places[*a], places[*b], target())
        }
        _ => {
            let start = operands(first).find(|&slot| matches!(places[slot], Operand::Register(_))).unwrap_or(0);
            let link = |running: Slot, slot: Slot| match nodes[slot].operation {
                Operation::Unary(row, _) => Some(Link::Unary(row)),
                Operation::Binary(row, a, b) if a == b => Some(Link::WithItself(row)),
                Operation::Binary(row, a, b) if a == running => Some(Link::AsLeft(row, places[b])),
                Operation::Binary(row, a, _) => Some(Link::AsRight(row, places[a])),
                _ => None,
            };
            let (mut links, mut running) = (Vec::with_capacity(group.len()), start);
            for &slot in group {
                links.extend(link(std::mem::replace(&mut running, slot), slot));
            }
            Step::Run(places[start], links, target())
        }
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
    // The input's register is never reused, so it can be the caller's own points.
    for &slot in outputs.iter().chain(&[0]) {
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
