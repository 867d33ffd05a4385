//! The state of a translation: registers, operations and jumps, and what the names in the code mean at the moment.

use super::guard::{Guard, Holder};
use super::operation::{Code, Operation, Program, Register};
use super::routine::{Operand, Routine};
use crate::numeric::Complex;
use crate::runtime::Value;
use crate::runtime::closure::Closure;
use crate::runtime::code::{Expr, ExprKind, Place, Variable};
use crate::runtime::eval::Frame;

/// Larger code is left to the shortcuts of its parts. This bounds the stack and the time that a translation takes.
const MOST_VISITS: usize = 500;

pub struct Translator<'a> {
    pub frame: &'a Frame,
    pub routine: Routine,
    /// Whether every number from outside is taken for complex.
    pub is_wary: bool,
    /// The function whose body is being written in place of a call, and its arguments.
    pub inlined: Option<(&'a Closure, Vec<Operand>)>,
    /// By register, whether it holds a constant.
    constants: Vec<bool>,
    /// The register that the last operation filled, if nothing else fills it and it is read only once.
    pub latest: Option<Register>,
    visits: usize,
}

pub enum Meaning<'a> {
    Held(Holder, &'a Value),
    Fixed(&'a Value),
    Argument(Operand),
}

/// The places of jumps that wait for their target.
pub type Jumps = Vec<usize>;

impl<'a> Translator<'a> {
    pub fn new(frame: &'a Frame, is_wary: bool) -> Self {
        let routine = Routine {
            guards: Vec::new(),
            inputs: Vec::new(),
            outputs: Vec::new(),
            containers: Vec::new(),
            program: Program { operations: Vec::new(), paths: Vec::new() },
            registers: [Complex::ZERO; 256],
            chief: Operand { register: 0, is_real: true },
            gives_truth: false,
            log: Vec::new(),
        };
        Self { frame, routine, is_wary, inlined: None, constants: Vec::new(), latest: None, visits: 0 }
    }

    pub fn visit(&mut self) -> Option<()> {
        self.visits += 1;
        (self.visits <= MOST_VISITS).then_some(())
    }

    pub fn fresh(&mut self, is_real: bool) -> Option<Operand> {
        let register = self.constants.len().try_into().ok()?;
        self.constants.push(false);
        Some(Operand { register, is_real })
    }

    pub fn constant(&mut self, number: Complex) -> Option<Operand> {
        let operand = self.fresh(number.im == 0.0).filter(|_| !number.is_nan())?;
        let register = usize::from(operand.register);
        (self.constants[register], self.routine.registers[register]) = (true, number);
        Some(operand)
    }

    pub fn as_constant(&self, operand: Operand) -> Option<Complex> {
        let register = usize::from(operand.register);
        self.constants[register].then(|| self.routine.registers[register])
    }

    /// The register of a variable.
    pub fn input(&mut self, holder: Holder, is_real: bool) -> Option<Operand> {
        if let Some(&(_, operand)) = self.routine.inputs.iter().find(|(known, _)| *known == holder) {
            return Some(operand);
        }
        let operand = self.fresh(is_real && !self.is_wary)?;
        self.routine.inputs.push((holder, operand));
        Some(operand)
    }

    pub fn emit(&mut self, code: Code, to: Register, from: [Register; 2]) {
        self.routine.program.operations.push(Operation { code, to, from });
        self.latest = None;
    }

    pub fn compute(&mut self, code: Code, from: [Operand; 2], is_real: bool) -> Option<Operand> {
        let result = self.fresh(is_real)?;
        self.emit(code, result.register, from.map(|operand| operand.register));
        self.latest = Some(result.register);
        Some(result)
    }

    pub fn narrow(&mut self, operand: Operand) -> Option<Operand> {
        if operand.is_real { Some(operand) } else { self.compute(Code::Narrow, [operand; 2], true) }
    }

    pub fn jump(&mut self, code: fn(u32) -> Code, from: [Register; 2]) -> Jumps {
        self.emit(code(0), 0, from);
        vec![self.routine.program.operations.len() - 1]
    }

    /// Makes the jumps come to the next operation.
    pub fn land(&mut self, jumps: Jumps) {
        let operations = &mut self.routine.program.operations;
        let end = operations.len();
        for place in jumps {
            if let Code::Jump(length)
            | Code::JumpIfLess(length)
            | Code::JumpIfLessOrEqual(length)
            | Code::JumpIfEqual(length)
            | Code::JumpIfNotEqual(length) = &mut operations[place].code
            {
                *length = (end - place - 1) as u32;
            }
        }
        self.latest = None;
    }

    /// Of a name or a constant.
    pub fn meaning(&mut self, expr: &'a Expr) -> Option<Meaning<'a>> {
        match &expr.kind {
            ExprKind::Constant(value) => Some(Meaning::Fixed(value)),
            ExprKind::Variable(variable) => self.meaning_of(variable),
            _ => None,
        }
    }

    fn meaning_of(&mut self, variable: &'a Variable) -> Option<Meaning<'a>> {
        let holder = match (&variable.place, &self.inlined) {
            (Place::Library(value), _) => return Some(Meaning::Fixed(value)),
            (Place::Sibling(_) | Place::Itself, _) => return None,
            (Place::Slot(slot), Some((_, arguments))) => return arguments.get(*slot).copied().map(Meaning::Argument),
            (Place::Captured(index), Some((closure, _))) => {
                return closure.captures[*index].as_ref().map(Meaning::Fixed);
            }
            (Place::Slot(slot), None) => Holder::Slot(*slot as u32),
            (Place::Captured(index), None) => Holder::Captured(*index as u32),
        };
        if let Some(value) = holder.get(self.frame) {
            return Some(Meaning::Held(holder, value));
        }
        self.routine.guards.push(Guard::Empty(holder));
        self.meaning_of(variable.otherwise.as_ref()?)
    }
}
