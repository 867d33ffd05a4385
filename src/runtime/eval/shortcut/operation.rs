//! The operations of a routine, and the loop that does them. Each gives the bits that its row of the table gives.

use std::rc::Rc;

use super::guard::Holder;
use crate::numeric::{Complex, complex};
use crate::runtime::Value;
use crate::runtime::code::Slot;
use crate::runtime::eval::Frame;
use crate::runtime::number::{Binary, Unary};

pub type Register = u8;

/// An operation on reals never touches an imaginary part, so a register that is meant for reals keeps a zero there.
/// It gives NaN where the result is not real, and whatever would swallow a NaN stops the routine.
pub type Registers = [Complex; 256];

#[derive(Clone, Copy, PartialEq)]
pub enum Miss {
    NotReal,
    Unsuited,
}

#[derive(Clone, Copy)]
pub struct Operation {
    pub code: Code,
    pub to: Register,
    pub from: [Register; 2],
}

#[derive(Clone, Copy)]
pub enum Code {
    Add,
    Subtract,
    Multiply,
    Divide,
    /// A product and the sum that it goes into, with their two roundings. That spares a trip through memory.
    ProductPlus(Register),
    ProductMinus(Register),
    MinusProduct(Register),
    Negate,
    Abs,
    Sqrt,
    OfReal(&'static Unary),
    OfReals(&'static Binary),
    ComplexAdd,
    ComplexSubtract,
    ComplexMultiply,
    ComplexProductPlus(Register),
    OfComplex(&'static Unary),
    OfComplexes(&'static Binary),
    Copy,
    /// Copies a number that must be real.
    Narrow,
    /// An entry of a list, by the first operand.
    Item(Holder),
    /// What lies at the end of one of the routine's paths.
    Follow(u32),
    /// Puts the register `to` in a list, or with two indices in a matrix.
    Store(u32),
    StoreInMatrix(u32),
    /// A jump goes forward, over so many operations.
    Jump(u32),
    JumpIfLess(u32),
    JumpIfLessOrEqual(u32),
    JumpIfEqual(u32),
    JumpIfNotEqual(u32),
    Continue,
    Break,
    /// A statement that only the general evaluator can do.
    GiveUp,
}

pub struct Path {
    pub start: Holder,
    pub turns: Vec<Turn>,
    pub end: End,
}

pub enum Turn {
    Item(Register),
    Field(Rc<str>),
}

pub enum End {
    Number,
    Length,
    InMatrix([Register; 2]),
}

/// Where a number stood in the list or the matrix of a slot, and what it was.
pub type Overwritten = (Slot, usize, Complex);

pub struct Program {
    pub operations: Vec<Operation>,
    pub paths: Vec<Path>,
}

impl Program {
    /// Gives whether a loop would go on.
    #[inline(always)]
    pub fn run(&self, registers: &mut Registers, frame: &mut Frame, log: &mut Vec<Overwritten>) -> Result<bool, Miss> {
        let mut operations = self.operations.iter();
        while let Some(operation) = operations.next() {
            let (to, [a, b]) = (usize::from(operation.to), operation.from.map(usize::from));
            let mut jump = |is_taken: bool, length: u32| {
                if is_taken {
                    operations = operations.as_slice()[length as usize..].iter();
                }
            };
            match operation.code {
                Code::Add => registers[to].re = registers[a].re + registers[b].re,
                Code::Subtract => registers[to].re = registers[a].re - registers[b].re,
                Code::Multiply => registers[to].re = registers[a].re * registers[b].re,
                Code::Divide => registers[to].re = registers[a].re / registers[b].re,
                Code::ProductPlus(c) => registers[to].re = registers[a].re * registers[b].re + registers[c as usize].re,
                Code::ProductMinus(c) => {
                    registers[to].re = registers[a].re * registers[b].re - registers[c as usize].re
                }
                Code::MinusProduct(c) => {
                    registers[to].re = registers[c as usize].re - registers[a].re * registers[b].re
                }
                Code::Negate => registers[to].re = -registers[a].re,
                Code::Abs => registers[to].re = registers[a].re.abs(),
                Code::Sqrt => registers[to].re = registers[a].re.sqrt(),
                Code::OfReal(row) => registers[to].re = (row.real)(known(registers[a].re)?),
                Code::OfReals(row) => registers[to].re = (row.real)(known(registers[a].re)?, known(registers[b].re)?),
                Code::ComplexAdd => registers[to] = whole(registers[a] + registers[b])?,
                Code::ComplexSubtract => registers[to] = whole(registers[a] - registers[b])?,
                Code::ComplexMultiply => registers[to] = whole(product(registers[a], registers[b]))?,
                Code::ComplexProductPlus(c) => {
                    registers[to] = whole(product(registers[a], registers[b]) + registers[c as usize])?;
                }
                Code::OfComplex(row) => registers[to] = whole(row.at(whole(registers[a])?))?,
                Code::OfComplexes(row) => registers[to] = whole(row.at(whole(registers[a])?, whole(registers[b])?))?,
                Code::Copy => registers[to] = Complex::new(registers[a].re, registers[a].im),
                Code::Narrow => registers[to].re = real(registers[a])?,
                Code::Item(list) => {
                    let entry = item(list.get(frame), registers[a].re).and_then(Value::as_plain);
                    registers[to] = entry.ok_or(Miss::Unsuited)?;
                }
                Code::Follow(path) => {
                    registers[to] = self.paths[path as usize].follow(frame, registers).ok_or(Miss::Unsuited)?;
                }
                Code::Store(slot) => {
                    let position = position(registers[a].re)
                        .filter(|_| matches!(frame.slots[slot as usize], Some(Value::List(_))));
                    store(frame, slot as Slot, position, whole(registers[to])?, log).ok_or(Miss::Unsuited)?;
                }
                Code::StoreInMatrix(slot) => {
                    let position =
                        matrix_position(frame.slots[slot as usize].as_ref(), registers[a].re, registers[b].re);
                    store(frame, slot as Slot, position, whole(registers[to])?, log).ok_or(Miss::Unsuited)?;
                }
                Code::Jump(length) => jump(true, length),
                Code::JumpIfLess(length) => jump(order(registers[a].re, registers[b].re)?.is_lt(), length),
                Code::JumpIfLessOrEqual(length) => jump(order(registers[a].re, registers[b].re)?.is_le(), length),
                Code::JumpIfEqual(length) => jump(are_equal(&registers[a], &registers[b])?, length),
                Code::JumpIfNotEqual(length) => jump(!are_equal(&registers[a], &registers[b])?, length),
                Code::Continue => break,
                Code::Break => return Ok(false),
                Code::GiveUp => return Err(Miss::Unsuited),
            }
        }
        Ok(true)
    }
}

impl Path {
    #[inline(never)]
    fn follow(&self, frame: &Frame, registers: &Registers) -> Option<Complex> {
        let index = |register: Register| registers[usize::from(register)].re;
        let value = self.turns.iter().try_fold(self.start.get(frame)?, |value, turn| match (turn, value) {
            (Turn::Item(register), _) => item(Some(value), index(*register)),
            (Turn::Field(name), Value::Record(record)) => record.find(name),
            (Turn::Field(_), _) => None,
        })?;
        match (&self.end, value) {
            (End::Number, _) => value.as_plain(),
            (End::Length, _) => Some((value.as_list()?.len() as f64).into()),
            (End::InMatrix([row, column]), Value::Matrix(matrix)) => {
                Value::from(matrix[matrix_position(Some(value), index(*row), index(*column))?]).as_plain()
            }
            (End::InMatrix(_), _) => None,
        }
    }
}

#[inline(always)]
fn store(
    frame: &mut Frame,
    slot: Slot,
    position: Option<usize>,
    new: Complex,
    log: &mut Vec<Overwritten>,
) -> Option<()> {
    let position = position?;
    log.push((slot, position, std::mem::replace(stored_number(frame, slot, position)?, new)));
    Some(())
}

/// Only in a list or a matrix that nothing else shares.
#[inline(always)]
pub fn stored_number(frame: &mut Frame, slot: Slot, position: usize) -> Option<&mut Complex> {
    match frame.slots[slot].as_mut()? {
        Value::List(list) if let Some(Value::Number(_)) = list.get(position) => {
            if let Value::Number(number) = &mut Rc::get_mut(list)?[position] { Some(number) } else { None }
        }
        Value::Matrix(matrix) => Rc::get_mut(matrix)?.get_mut(position),
        _ => None,
    }
}

/// The position, from 0, of a whole index.
#[inline(always)]
fn position(index: f64) -> Option<usize> {
    let whole = index as u32;
    (whole as usize).checked_sub(1).filter(|_| f64::from(whole) == index)
}

#[inline(always)]
fn item(list: Option<&Value>, index: f64) -> Option<&Value> {
    list?.as_list()?.get(position(index)?)
}

fn matrix_position(matrix: Option<&Value>, row: f64, column: f64) -> Option<usize> {
    let (Value::Matrix(matrix), row, column) = (matrix?, position(row)?, position(column)?) else { return None };
    (row < matrix.nrows() && column < matrix.ncols()).then_some(row + column * matrix.nrows())
}

#[inline(always)]
fn product(a: Complex, b: Complex) -> Complex {
    if a.im == 0.0 && b.im == 0.0 { (a.re * b.re).into() } else { complex::multiply(a, b) }
}

#[inline(always)]
fn known(x: f64) -> Result<f64, Miss> {
    if x.is_nan() { Err(Miss::NotReal) } else { Ok(x) }
}

/// With no NaN in it, and +0 for a zero imaginary part.
#[inline(always)]
pub fn whole(z: Complex) -> Result<Complex, Miss> {
    if z.is_nan() { Err(Miss::NotReal) } else { Ok(Complex::new(z.re, z.im + 0.0)) }
}

#[inline(always)]
pub fn real(z: Complex) -> Result<f64, Miss> {
    if z.im == 0.0 { Ok(z.re) } else { Err(Miss::NotReal) }
}

#[inline(always)]
fn order(a: f64, b: f64) -> Result<std::cmp::Ordering, Miss> {
    a.partial_cmp(&b).ok_or(Miss::NotReal)
}

#[inline(always)]
fn are_equal(a: &Complex, b: &Complex) -> Result<bool, Miss> {
    Ok(order(a.re, b.re)?.is_eq() && a.im == b.im)
}
