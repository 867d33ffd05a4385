//! Registers of plain numbers, on which arithmetic is done by vector instructions.

use std::cell::RefCell;
use std::marker::PhantomData;
use std::mem::take;

use super::program::{Link, Operand, Program, Register, Step};
use super::run::{Registers, call_on_living};
use crate::numeric::Complex;
use crate::runtime::number::{COLUMN_UNIT, Instruction, Lanes, Near, Stage, Test, run_stages, widen};

/// So many real columns are kept from one batch for the next, since a short batch costs less than their allocation.
const KEPT_COLUMNS: usize = 32;
/// A run of no more stages than this needs no allocation either.
const FEW_STAGES: usize = 8;

thread_local! {
    static SPARE_COLUMNS: RefCell<Vec<Vec<f64>>> = const { RefCell::new(Vec::new()) };
}

/// A real or a complex point.
pub trait PlainPoint: Copy + Into<Complex> {
    fn as_reals(_points: &[Self]) -> Option<&[f64]> {
        None
    }
}

impl PlainPoint for Complex {}

impl PlainPoint for f64 {
    fn as_reals(points: &[f64]) -> Option<&[f64]> {
        Some(points)
    }
}

pub struct PlainRegisters<'a, P> {
    /// The input register and the caller's points, where those can stand in for it without being copied.
    borrowed: Option<(usize, &'a [f64])>,
    /// How much of each real column is in use.
    length: usize,
    real: Vec<Vec<f64>>,
    complex: Vec<Vec<Complex>>,
    /// Room for the real operands of a complex step.
    widened: [Vec<Complex>; 2],
    points: PhantomData<P>,
}

impl<P> PlainRegisters<'_, P> {
    pub fn new(program: &Program, points: usize) -> Self {
        let length = program.block_length(points).next_multiple_of(COLUMN_UNIT);
        let mut real = SPARE_COLUMNS.take();
        real.resize_with(real.len().max(program.real_registers), Vec::new);
        for column in real[..program.real_registers].iter_mut().filter(|column| column.len() < length) {
            column.resize(length, 0.0);
        }
        Self {
            borrowed: None,
            length,
            real,
            complex: (0..program.complex_registers).map(|_| vec![Complex::ZERO; length]).collect(),
            widened: Default::default(),
            points: PhantomData,
        }
    }

    fn column(&self, index: usize) -> &[f64] {
        match self.borrowed {
            Some((input, points)) if input == index => points,
            _ => &self.real[index][..self.length],
        }
    }

    pub fn column_mut(&mut self, index: usize) -> &mut [f64] {
        &mut self.real[index]
    }

    #[inline(always)]
    pub fn reals(&self, operand: Operand) -> Option<Lanes<'_, f64>> {
        match operand {
            Operand::Register(Register::Real(index)) => Some(Lanes::Each(self.column(index))),
            Operand::Constant(value) if value.is_real() => Some(Lanes::Same(value.value().re)),
            _ => None,
        }
    }

    fn complexes<'a>(&'a self, operand: Operand, room: &'a mut Vec<Complex>) -> Lanes<'a, Complex> {
        match operand {
            Operand::Register(Register::Real(index)) => {
                room.clear();
                widen(self.column(index), room);
                Lanes::Each(room)
            }
            Operand::Register(Register::Complex(index)) => Lanes::Each(&self.complex[index]),
            Operand::Constant(value) => Lanes::Same(value.value()),
        }
    }

    fn entry(&self, operand: Operand, lane: usize) -> Complex {
        match operand {
            Operand::Register(Register::Real(index)) => self.column(index)[lane].into(),
            Operand::Register(Register::Complex(index)) => self.complex[index][lane],
            Operand::Constant(value) => value.value(),
        }
    }

    pub fn set(&mut self, target: Register, lane: usize, value: Complex) {
        match target {
            Register::Real(index) => self.real[index][lane] = if value.im == 0.0 { value.re } else { f64::NAN },
            Register::Complex(index) => self.complex[index][lane] = value,
        }
    }

    #[inline(always)]
    fn stage(&self, link: &Link) -> Option<Stage<'_>> {
        let (instruction, other, reversed) = match *link {
            Link::Unary(row) => (row.instruction, None, false),
            Link::WithItself(row) => (row.instruction, None, false),
            Link::AsLeft(row, other) => (row.instruction, self.reals(other), false),
            Link::AsRight(row, other) => (row.instruction, self.reals(other), true),
        };
        Some(Stage { instruction: instruction?, other, reversed })
    }

    /// Fills a real register from the others. The compiler never makes a step's target one of its operands.
    fn fill(&mut self, target: usize, compute: impl FnOnce(&Self, &mut [f64])) {
        let mut output = take(&mut self.real[target]);
        compute(self, &mut output);
        self.real[target] = output;
    }

    fn guard(&self, test: Test, left: Operand, right: Operand, outcome: bool, alive: &mut [bool]) {
        if let (Some(left), Some(right)) = (self.reals(left), self.reals(right)) {
            for (lane, alive) in alive.iter_mut().enumerate() {
                let (a, b) = (left.at(lane), right.at(lane));
                *alive &= (test.on_reals(a, b) == outcome) & !a.is_nan() & !b.is_nan();
            }
            return;
        }
        for (lane, alive) in alive.iter_mut().enumerate() {
            let (a, b) = (Near::constant(self.entry(left, lane)), Near::constant(self.entry(right, lane)));
            *alive &= test.on_near(a, b) == Some(outcome);
        }
    }
}

impl<P> Drop for PlainRegisters<'_, P> {
    fn drop(&mut self) {
        self.real.truncate(KEPT_COLUMNS);
        SPARE_COLUMNS.set(take(&mut self.real));
    }
}

impl<'a, P: PlainPoint> Registers<'a> for PlainRegisters<'a, P> {
    type Point = P;

    fn load(&mut self, register: Register, points: &'a [P]) {
        self.borrowed = None;
        match register {
            Register::Real(index)
                if let Some(reals) = P::as_reals(points)
                    && reals.len().is_multiple_of(COLUMN_UNIT) =>
            {
                self.borrowed = Some((index, reals));
            }
            Register::Real(index) => self.real[index].iter_mut().zip(points).for_each(|(x, &p)| *x = p.into().re),
            Register::Complex(index) => self.complex[index].iter_mut().zip(points).for_each(|(z, &p)| *z = p.into()),
        }
    }

    fn execute(&mut self, step: &Step, alive: &mut [bool]) {
        let count = alive.len();
        match *step {
            Step::Run(Operand::Register(Register::Real(start)), ref links, Register::Real(target)) => {
                self.fill(target, |registers, output| {
                    let (input, output) = (registers.column(start), &mut output[..count.next_multiple_of(COLUMN_UNIT)]);
                    let stages = links.iter().filter_map(|link| registers.stage(link));
                    if links.len() > FEW_STAGES {
                        return run_stages(input, &stages.collect::<Vec<_>>(), output);
                    }
                    let mut few = [Stage { instruction: Instruction::Abs, other: None, reversed: false }; FEW_STAGES];
                    let filled = few.iter_mut().zip(stages).map(|(place, stage)| *place = stage).count();
                    run_stages(input, &few[..filled], output);
                });
            }
            // Runs are real throughout. Were one not, the evaluator would take over.
            Step::Run(..) => alive.fill(false),
            Step::Unary(row, Operand::Register(Register::Real(x)), Register::Real(target)) => {
                self.fill(target, |registers, output| {
                    let (input, output) = (&registers.column(x)[..count], &mut output[..count]);
                    match row.real_column {
                        Some(of_each) => of_each(input, output),
                        None => output.iter_mut().zip(input).for_each(|(out, &x)| *out = (row.real)(x)),
                    }
                });
            }
            Step::Unary(row, x, target) => {
                (0..count).for_each(|lane| self.set(target, lane, row.at(self.entry(x, lane))));
            }
            Step::Binary(row, left, right, Register::Real(target)) => self.fill(target, |registers, output| {
                let reals = |operand| registers.reals(operand).unwrap_or(Lanes::Same(f64::NAN));
                let (left, right) = (reals(left), reals(right));
                for (lane, out) in output[..count].iter_mut().enumerate() {
                    *out = (row.real)(left.at(lane), right.at(lane));
                }
            }),
            Step::Binary(row, left, right, Register::Complex(target)) => {
                let (mut output, [mut first, mut second]) = (take(&mut self.complex[target]), take(&mut self.widened));
                let (left, right) = (self.complexes(left, &mut first), self.complexes(right, &mut second));
                row.complex_column(left, right, &mut output[..count]);
                (self.complex[target], self.widened) = (output, [first, second]);
            }
            Step::Call(ref function, x, target) => {
                for (lane, value) in call_on_living(function, |lane| self.entry(x, lane), alive) {
                    self.set(target, lane, value);
                }
            }
            Step::Guard(test, left, right, outcome) => self.guard(test, left, right, outcome, alive),
        }
    }

    fn store(&mut self, output: Operand, column: &mut Vec<Complex>, alive: &mut [bool]) {
        let start = column.len();
        if let Some(Lanes::Each(values)) = self.reals(output) {
            if !widen(&values[..alive.len()], column) {
                return;
            }
        } else {
            column
                .extend((0..alive.len()).map(|lane| self.entry(output, lane)).map(|z| Complex::new(z.re, z.im + 0.0)));
        }
        alive.iter_mut().zip(&column[start..]).for_each(|(alive, value)| *alive &= !value.is_nan());
    }
}
