//! Functions of several real numbers. A point is then a slice, with one entry for each argument.

use std::marker::PhantomData;

use super::Formula;
use super::batch::Point;
use super::offsets::OffsetRegisters;
use super::plain::{PlainPoint, PlainRegisters};
use super::program::{Operand, Program, Register, Step};
use super::run::{Outcome, Registers};
use crate::approx::Switch;
use crate::numeric::{Complex, Failure, Monitor};
use crate::runtime::number::Near;

/// The arguments come one point after another, `count` for each.
impl Formula<'_> {
    pub fn values_of_several(&mut self, arguments: &[f64], count: usize) -> Result<Vec<Complex>, Failure> {
        self.answer(&arguments.chunks(count).collect::<Vec<_>>())
    }

    pub fn values_of_several_near(&mut self, arguments: &[Near], count: usize) -> Result<Vec<Complex>, Failure> {
        self.answer(&arguments.chunks(count).collect::<Vec<_>>())
    }

    pub fn switches_of_several(&mut self, arguments: &[f64], count: usize) -> Result<Vec<Vec<Switch>>, Failure> {
        self.choices(&arguments.chunks(count).collect::<Vec<_>>())
    }
}

impl<P: PlainPoint> Point for &[P] {
    fn near(self) -> Near {
        Near::constant(self[0])
    }

    fn further(self) -> Vec<Near> {
        self[1..].iter().map(|&x| Near::constant(x)).collect()
    }

    fn run(program: &Program, points: &[Self], monitor: &Monitor) -> Result<Outcome, Failure> {
        let registers = PlainRegisters::<f64>::new(program, points.len());
        let set = |registers: &mut PlainRegisters<f64>, register, lane, x: P| registers.set(register, lane, x.into());
        program.run(Spread { registers, further: &program.further_inputs, set, points: PhantomData }, points, monitor)
    }
}

impl Point for &[Near] {
    fn near(self) -> Near {
        self[0]
    }

    fn further(self) -> Vec<Near> {
        self[1..].to_vec()
    }

    fn run(program: &Program, points: &[Self], monitor: &Monitor) -> Result<Outcome, Failure> {
        let (registers, set) = (OffsetRegisters::<Near>::new(program, points.len()), OffsetRegisters::set);
        program.run(Spread { registers, further: &program.further_inputs, set, points: PhantomData }, points, monitor)
    }
}

/// Registers into which each argument of a point is loaded by `set`.
struct Spread<'p, R, S, T> {
    registers: R,
    further: &'p [Register],
    set: S,
    points: PhantomData<T>,
}

impl<'a, 't, R, S, T> Registers<'a> for Spread<'_, R, S, &'t [T]>
where
    R: Registers<'a>,
    S: Fn(&mut R, Register, usize, T),
    T: Copy,
{
    type Point = &'t [T];

    fn load(&mut self, first: Register, points: &'a [Self::Point]) {
        for (argument, &register) in [first].iter().chain(self.further).enumerate() {
            for (lane, point) in points.iter().enumerate() {
                (self.set)(&mut self.registers, register, lane, point[argument]);
            }
        }
    }

    fn execute(&mut self, step: &Step, alive: &mut [bool]) {
        self.registers.execute(step, alive);
    }

    fn store(&mut self, output: Operand, column: &mut Vec<Complex>, alive: &mut [bool]) {
        self.registers.store(output, column, alive);
    }
}
