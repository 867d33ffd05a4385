//! A translated expression or loop: taking its variables from a frame, running it, and putting them back.

use super::guard::{Guard, Holder};
use super::operation::{Miss, Overwritten, Program, Register, Registers, real, stored_number, whole};
use crate::numeric::{Complex, Monitor};
use crate::runtime::Value;
use crate::runtime::code::Slot;
use crate::runtime::eval::Frame;
use crate::runtime::eval::rounds::Rounds;

/// Rounds are done in batches, each of which is kept or undone as a whole. The batches grow by this factor.
const GROWTH: u64 = 4;
const LONGEST_BATCH: u64 = 1024;

/// A number in a register.
#[derive(Clone, Copy)]
pub struct Operand {
    pub register: Register,
    pub is_real: bool,
}

pub struct Routine {
    pub guards: Vec<Guard>,
    pub inputs: Vec<(Holder, Operand)>,
    /// The variables that a loop assigns, and their values before the batch.
    pub outputs: Vec<(Slot, Register, Complex)>,
    /// The slots whose entries it changes.
    pub containers: Vec<Slot>,
    pub program: Program,
    /// The constants are already in them.
    pub registers: Registers,
    /// The value of an expression, or the variable of a `for` loop.
    pub chief: Operand,
    pub gives_truth: bool,
    pub log: Vec<Overwritten>,
}

#[derive(Clone, Copy)]
pub enum Progress {
    Finished,
    /// This round needs the general evaluator.
    Before(u64, Miss),
}

impl Routine {
    #[inline(always)]
    pub fn evaluate(&mut self, frame: &mut Frame) -> Result<Value, Miss> {
        self.load(frame)?;
        self.program.run(&mut self.registers, frame, &mut self.log)?;
        let number = whole(self.registers[usize::from(self.chief.register)])?;
        Ok(if self.gives_truth { Value::Bool(number.re != 0.0) } else { Value::Number(number) })
    }

    #[inline(always)]
    fn load(&mut self, frame: &Frame) -> Result<(), Miss> {
        if !self.guards.iter().all(|guard| guard.holds(frame)) {
            return Err(Miss::Unsuited);
        }
        for &(holder, operand) in &self.inputs {
            put(holder.get(frame), operand, &mut self.registers)?;
        }
        Ok(())
    }

    #[inline(never)]
    pub fn repeat(&mut self, rounds: &Rounds, first: u64, frame: &mut Frame, monitor: &Monitor) -> Progress {
        // A function that has captured a variable must hear of its first change.
        if self.outputs.iter().map(|(slot, ..)| slot).chain(&self.containers).any(|&slot| frame.is_watched(slot)) {
            return Progress::Before(first, Miss::Unsuited);
        }
        if let Err(miss) = self.load(frame) {
            return Progress::Before(first, miss);
        }
        let (mut next, mut length) = (first, GROWTH);
        self.keep();
        let progress = loop {
            let end = rounds.count().min(next + length);
            match self.batch(rounds, next..end, frame) {
                Ok(goes_on) => {
                    self.keep();
                    if !goes_on || end == rounds.count() {
                        break Progress::Finished;
                    } else if monitor.is_interrupted() {
                        break Progress::Before(end, Miss::Unsuited);
                    }
                    (next, length) = (end, LONGEST_BATCH.min(GROWTH * length));
                }
                Err(miss) => {
                    self.undo(frame);
                    if length == 1 {
                        break Progress::Before(next, miss);
                    }
                    length = 1;
                }
            }
        };
        self.outputs.iter().for_each(|&(slot, _, kept)| frame.slots[slot] = Some(Value::Number(kept)));
        progress
    }

    #[inline(never)]
    fn batch(&mut self, rounds: &Rounds, batch: std::ops::Range<u64>, frame: &mut Frame) -> Result<bool, Miss> {
        let Self { program, registers, log, chief, .. } = self;
        let mut goes_on = true;
        for round in batch {
            match rounds {
                Rounds::Range(_, range) => registers[usize::from(chief.register)] = range.entry(round).into(),
                Rounds::List(_, list) => put(list.get(round as usize), *chief, registers)?,
                Rounds::While(_) => {}
            }
            if !program.run(registers, frame, log)? {
                goes_on = false;
                break;
            }
        }
        self.outputs.iter().try_for_each(|&(_, register, _)| whole(registers[usize::from(register)]).map(drop))?;
        Ok(goes_on)
    }

    fn keep(&mut self) {
        self.outputs.iter_mut().for_each(|(_, register, kept)| *kept = self.registers[usize::from(*register)]);
        self.log.clear();
    }

    fn undo(&mut self, frame: &mut Frame) {
        self.outputs.iter().for_each(|&(_, register, kept)| self.registers[usize::from(register)] = kept);
        for (slot, position, old) in self.log.drain(..).rev() {
            *stored_number(frame, slot, position).expect("it was just written") = old;
        }
    }
}

#[inline(always)]
fn put(value: Option<&Value>, operand: Operand, registers: &mut Registers) -> Result<(), Miss> {
    let Some(&Value::Number(number)) = value else { return Err(Miss::Unsuited) };
    if operand.is_real {
        real(number)?;
    }
    registers[usize::from(operand.register)] = number;
    Ok(())
}
