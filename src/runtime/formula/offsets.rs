//! Registers of end-plus-offset numbers.

use std::marker::PhantomData;

use super::program::{Link, Operand, Program, Register, Step};
use super::run::{Registers, call_on_living};
use crate::numeric::Complex;
use crate::runtime::number::{Lanes, Near, RealNear};

/// In the real bank a value that is not real is NaN, as in plain arithmetic: the later steps were chosen for reals.
pub struct OffsetRegisters<P> {
    real: Vec<RealNear>,
    complex: Vec<Near>,
    /// The running value of a run.
    running: Vec<RealNear>,
    length: usize,
    points: PhantomData<P>,
}

impl<P> OffsetRegisters<P> {
    pub fn new(program: &Program, points: usize) -> Self {
        let length = program.block_length(points);
        Self {
            real: vec![RealNear::default(); length * program.real_registers],
            complex: vec![Near::default(); length * program.complex_registers],
            running: Vec::with_capacity(length),
            length,
            points: PhantomData,
        }
    }

    fn entry(&self, operand: Operand, lane: usize) -> Near {
        match operand {
            Operand::Register(Register::Real(index)) => self.real[index * self.length + lane].into(),
            Operand::Register(Register::Complex(index)) => self.complex[index * self.length + lane],
            Operand::Constant(value) => value,
        }
    }

    pub fn set(&mut self, target: Register, lane: usize, value: Near) {
        match target {
            Register::Real(index) => self.real[index * self.length + lane] = value.into(),
            Register::Complex(index) => self.complex[index * self.length + lane] = value,
        }
    }

    fn reals(&self, operand: Operand) -> Lanes<'_, RealNear> {
        match operand {
            Operand::Register(Register::Real(index)) => Lanes::Each(&self.real[index * self.length..][..self.length]),
            Operand::Register(Register::Complex(_)) => Lanes::Same(Near::constant(f64::NAN).into()),
            Operand::Constant(value) => Lanes::Same(value.into()),
        }
    }

    fn run(&mut self, start: Operand, links: &[Link], target: usize, count: usize) {
        let mut running = std::mem::take(&mut self.running);
        let start = self.reals(start);
        running.clear();
        match start {
            Lanes::Each(column) => running.extend_from_slice(&column[..count]),
            Lanes::Same(value) => running.resize(count, value),
        }
        for link in links {
            match *link {
                Link::Unary(row) => RealNear::apply_to_each(row, &mut running),
                Link::WithItself(row) => RealNear::combine_each(row, &mut running, |_, x| (x, x)),
                Link::AsLeft(row, other) => {
                    let other = self.reals(other);
                    RealNear::combine_each(row, &mut running, |lane, x| (x, other.at(lane)));
                }
                Link::AsRight(row, other) => {
                    let other = self.reals(other);
                    RealNear::combine_each(row, &mut running, |lane, x| (other.at(lane), x));
                }
            }
        }
        self.real[target * self.length..][..count].copy_from_slice(&running);
        self.running = running;
    }
}

fn is_real(operand: Operand) -> bool {
    match operand {
        Operand::Register(register) => matches!(register, Register::Real(_)),
        Operand::Constant(value) => value.is_real(),
    }
}

impl<P: Copy + Into<Near> + Into<RealNear>> Registers<'_> for OffsetRegisters<P> {
    type Point = P;

    fn load(&mut self, register: Register, points: &[P]) {
        match register {
            Register::Real(index) => {
                self.real[index * self.length..].iter_mut().zip(points).for_each(|(x, &point)| *x = point.into());
            }
            _ => points.iter().enumerate().for_each(|(lane, &point)| self.set(register, lane, point.into())),
        }
    }

    fn execute(&mut self, step: &Step, alive: &mut [bool]) {
        let lanes = 0..alive.len();
        match *step {
            Step::Run(start, ref links, Register::Real(target)) => self.run(start, links, target, alive.len()),
            // Runs are real throughout. Were one not, the evaluator would take over.
            Step::Run(..) => alive.fill(false),
            Step::Unary(row, x, Register::Real(target)) if is_real(x) => {
                self.run(x, &[Link::Unary(row)], target, alive.len())
            }
            Step::Binary(row, a, b, Register::Real(target)) if is_real(a) && is_real(b) => {
                self.run(a, &[Link::AsLeft(row, b)], target, alive.len());
            }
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
        if let Lanes::Each(values) = self.reals(output) {
            let start = column.len();
            column.extend(values[..alive.len()].iter().map(|x| Complex::from(x.value())));
            if column[start..].iter().fold(false, |any, value| any | value.re.is_nan()) {
                alive.iter_mut().zip(&column[start..]).for_each(|(alive, value)| *alive &= !value.is_nan());
            }
            return;
        }
        for (lane, alive) in alive.iter_mut().enumerate() {
            let value = self.entry(output, lane).value();
            *alive &= !value.is_nan();
            column.push(Complex::new(value.re, value.im + 0.0));
        }
    }
}
