//! Registers of end-plus-offset numbers.

use super::program::{Link, Operand, Program, Register, Step};
use super::run::{Registers, call_on_living};
use crate::numeric::Complex;
use crate::runtime::number::Near;

/// Both banks in one table, the real one first: these numbers are real or complex as they come.
pub struct OffsetRegisters {
    entries: Vec<Near>,
    length: usize,
    real_registers: usize,
}

impl OffsetRegisters {
    pub fn new(program: &Program, points: usize) -> Self {
        let length = program.block_length(points);
        let entries = vec![Near::default(); length * (program.real_registers + program.complex_registers)];
        Self { entries, length, real_registers: program.real_registers }
    }

    fn start(&self, register: Register) -> usize {
        match register {
            Register::Real(index) => index * self.length,
            Register::Complex(index) => (self.real_registers + index) * self.length,
        }
    }

    fn entry(&self, operand: Operand, lane: usize) -> Near {
        match operand {
            Operand::Register(register) => self.entries[self.start(register) + lane],
            Operand::Constant(value) => value,
        }
    }

    fn set(&mut self, target: Register, lane: usize, value: Near) {
        let position = self.start(target) + lane;
        self.entries[position] = if matches!(target, Register::Real(_)) { as_real(value) } else { value };
    }
}

/// NaN for a value that is not real, as in plain arithmetic: the later steps were chosen for reals.
fn as_real(value: Near) -> Near {
    if value.is_real() { value } else { Near::constant(f64::NAN) }
}

impl Registers<'_> for OffsetRegisters {
    type Point = Near;

    fn load(&mut self, register: Register, points: &[Near]) {
        points.iter().enumerate().for_each(|(lane, &point)| self.set(register, lane, point));
    }

    fn execute(&mut self, step: &Step, alive: &mut [bool]) {
        let lanes = 0..alive.len();
        match *step {
            Step::Run(start, ref links, target) => lanes.for_each(|lane| {
                let result = links.iter().fold(self.entry(start, lane), |running, link| match *link {
                    Link::Unary(row) => as_real(running.apply(row)),
                    Link::WithItself(row) => running.combine(row, running),
                    Link::AsLeft(row, other) => running.combine(row, self.entry(other, lane)),
                    Link::AsRight(row, other) => self.entry(other, lane).combine(row, running),
                });
                self.set(target, lane, result);
            }),
            Step::Unary(row, x, target) => {
                lanes.for_each(|lane| self.set(target, lane, self.entry(x, lane).apply(row)))
            }
            Step::Binary(row, a, b, target) => {
                lanes.for_each(|lane| self.set(target, lane, self.entry(a, lane).combine(row, self.entry(b, lane))));
            }
            Step::Call(ref function, x, target) => {
                for (lane, value) in call_on_living(function, |lane| self.entry(x, lane), alive) {
                    self.set(target, lane, Near::constant(value));
                }
            }
            Step::Guard(test, a, b, outcome) => {
                lanes.for_each(|lane| {
                    alive[lane] &= test.on_near(self.entry(a, lane), self.entry(b, lane)) == Some(outcome)
                });
            }
        }
    }

    fn store(&mut self, output: Operand, column: &mut Vec<Complex>, alive: &mut [bool]) {
        for (lane, alive) in alive.iter_mut().enumerate() {
            let value = self.entry(output, lane).value();
            *alive &= !value.is_nan();
            column.push(Complex::new(value.re, value.im + 0.0));
        }
    }
}
