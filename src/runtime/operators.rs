//! The operators of the language, on every kind of value.

use std::rc::Rc;

use super::combinators::{Derivative, compose};
use super::limits::{check_depth, check_entries};
use super::number::arithmetic::{ADD, DIVIDE, MULTIPLY, NEGATE, POWER, SUBTRACT};
use super::number::nonsmooth::REMAINDER;
use super::number::{Binary, Test};
use super::{Machine, Result, Value, entries};
use crate::numeric::dense::{self, Matrix, Solved};
use crate::numeric::{Complex, real_text};
use crate::syntax::ast::{BinaryOp, Comparison, UnaryOp};
use crate::syntax::{Diagnostic, Span};

/// The row that an operator applies to two numbers.
#[inline]
fn row_of(operator: BinaryOp) -> Option<&'static Binary> {
    Some(match operator {
        BinaryOp::Add => &ADD,
        BinaryOp::Subtract => &SUBTRACT,
        BinaryOp::Multiply | BinaryOp::MultiplyEntries => &MULTIPLY,
        BinaryOp::Divide | BinaryOp::DivideEntries => &DIVIDE,
        BinaryOp::Power | BinaryOp::PowerEntries => &POWER,
        BinaryOp::Remainder => &REMAINDER,
        BinaryOp::Solve | BinaryOp::Compose => return None,
    })
}

/// An operator on two plain numbers. `None` where that is an error, which [`binary`] words.
#[inline(always)]
pub fn on_numbers(operator: BinaryOp, a: Complex, b: Complex) -> Option<Complex> {
    // Naming the commonest rows lets their code be inlined.
    match operator {
        BinaryOp::Add => Some(ADD.at(a, b)),
        BinaryOp::Subtract => Some(SUBTRACT.at(a, b)),
        BinaryOp::Multiply => Some(MULTIPLY.at(a, b)),
        _ => row_of(operator).filter(|row| row.complex.is_some() || a.im == 0.0 && b.im == 0.0).map(|row| row.at(a, b)),
    }
}

pub fn unary(operator: UnaryOp, value: &Value, machine: &mut Machine, span: Span) -> Result<Value> {
    match operator {
        UnaryOp::Negate => entries::apply(&NEGATE, value, machine, span),
        UnaryOp::Plus => entries::combine(&ADD, &0.0.into(), value, machine, span),
        UnaryOp::Not => entries::map(value, &mut |entry| Ok((!truth(entry)?).into())),
    }
}

/// Only true and false are conditions.
#[inline]
pub fn truth(value: &Value) -> Result<bool> {
    let hint = match value {
        Value::Bool(truth) => return Ok(*truth),
        Value::List(_) => "for a list write all(mask) or any(mask)",
        _ => "write a comparison, such as x != 0",
    };
    Err(Diagnostic::new(format!("a condition must be true or false, but this is {}", value.describe())).hint(hint))
}

pub fn binary(operator: BinaryOp, a: &Value, b: &Value, machine: &mut Machine, span: Span) -> Result<Value> {
    use Value::{List, Matrix};
    match (operator, a, b) {
        (BinaryOp::Compose, ..) => compose(a, b, machine, span),
        (BinaryOp::Multiply, Matrix(a), Matrix(b)) => {
            check_entries(a.nrows() as f64 * b.ncols() as f64)?;
            Ok(dense::interruptible(machine.monitor(), [a, b], |[a, b]| dense::product(a, b))?.into())
        }
        (BinaryOp::Multiply, Matrix(a), List(b)) => matrix_times_list(a, b, machine, span),
        (BinaryOp::Multiply, List(a), Matrix(b)) if b.nrows() == 1 => {
            check_entries(a.len() as f64 * b.ncols() as f64)?;
            Ok(dense::product(&column(a)?, b)?.into())
        }
        (BinaryOp::Multiply, List(_), Matrix(_)) => {
            Err(Diagnostic::new("a list is a column, so it cannot multiply this matrix")
                .hint("write A*v, or transpose(A)*v for the product of a row and A"))
        }
        (BinaryOp::Solve, Matrix(a), Matrix(b)) => Ok(solve(a, b, machine, span)?.into()),
        (BinaryOp::Solve, Matrix(a), List(b)) => Ok(Value::list(solve(a, &column(b)?, machine, span)?.iter().copied())),
        (BinaryOp::Solve, Matrix(_), _) => {
            Err(Diagnostic::new(format!("`\\` needs a list or a matrix on its right, but this is {}", b.describe())))
        }
        (BinaryOp::Power, Matrix(a), _) => {
            let exponent = matrix_exponent(b)?;
            let power = dense::interruptible(machine.monitor(), [a], move |[a]| dense::power(a, exponent))?;
            Ok(solved(power, machine, span)?.into())
        }
        (BinaryOp::Power, _, Matrix(_)) => {
            Err(Diagnostic::new("a matrix cannot be an exponent").hint("write .^ to act on each entry"))
        }
        _ => match row_of(operator) {
            Some(row) => entries::combine(row, a, b, machine, span),
            None => entries::combine(&DIVIDE, b, a, machine, span),
        },
    }
}

fn column(list: &[Value]) -> Result<Matrix> {
    let number = |entry: &Value| {
        entry
            .as_number()
            .ok_or_else(|| Diagnostic::new(format!("a column holds numbers, but this has {}", entry.describe())))
    };
    Ok(Matrix::from_vec(list.len(), 1, list.iter().map(number).collect::<Result<Vec<Complex>>>()?))
}

/// Written out when the entries are not plain numbers, so that it compiles, differentiates and acts on funs.
fn matrix_times_list(matrix: &Matrix, list: &[Value], machine: &mut Machine, span: Span) -> Result<Value> {
    if list.len() != matrix.ncols() || list.iter().all(|entry| matches!(entry, Value::Number(_))) {
        return Ok(Value::list(dense::product(matrix, &column(list)?)?.iter().copied()));
    }
    let row_times_list = |row: usize| {
        list.iter().enumerate().try_fold(Value::from(0.0), |sum, (position, entry)| {
            let term = entries::combine(&MULTIPLY, &matrix[(row, position)].into(), entry, machine, span)?;
            entries::combine(&ADD, &sum, &term, machine, span)
        })
    };
    (0..matrix.nrows()).map(row_times_list).collect::<Result<Vec<_>>>().map(Value::from)
}

fn matrix_exponent(exponent: &Value) -> Result<i64> {
    match exponent.as_number() {
        Some(z) if z.im == 0.0 && z.re.fract() == 0.0 && z.re.abs() < 1e18 => Ok(z.re as i64),
        _ => Err(Diagnostic::new(format!(
            "a power of a matrix must be a whole number, but this is {}",
            exponent.describe()
        ))
        .hint("write .^ to act on each entry")),
    }
}

fn solve(a: &Matrix, b: &Matrix, machine: &mut Machine, span: Span) -> Result<Matrix> {
    solved(dense::interruptible(machine.monitor(), [a, b], |[a, b]| dense::solve(a, b))?, machine, span)
}

fn solved(solved: Solved, machine: &mut Machine, span: Span) -> Result<Matrix> {
    if let Some(warning) = solved.warning {
        machine.warn(Diagnostic::new(warning).at(span))?;
    }
    Ok(solved.matrix)
}

pub fn compare(comparison: Comparison, a: &Value, b: &Value, machine: &mut Machine) -> Result<Value> {
    match comparison {
        Comparison::Equal => Ok(equal(a, b, machine)?.into()),
        Comparison::NotEqual => Ok((!equal(a, b, machine)?).into()),
        Comparison::Less => order("<", Test::Less, a, b),
        Comparison::LessOrEqual => order("<=", Test::LessOrEqual, a, b),
        Comparison::Greater => order(">", Test::Less, b, a),
        Comparison::GreaterOrEqual => order(">=", Test::LessOrEqual, b, a),
        Comparison::In => contains(b, a, machine),
    }
}

#[inline]
fn order(symbol: &str, test: Test, a: &Value, b: &Value) -> Result<Value> {
    if let (Value::Number(Complex { re: a, im: 0.0 }), Value::Number(Complex { re: b, im: 0.0 })) = (a, b) {
        return Ok(test.on_reals(*a, *b).into());
    }
    entries::zip(a, b, &mut |a, b| match (a, b) {
        _ if let (Some(a), Some(b)) = (a.as_scalar(), b.as_scalar()) => {
            entries::require_reals(symbol, [&a, &b])?;
            Ok(a.compare(test, &b).into())
        }
        (Value::Text(a), Value::Text(b)) => Ok((a < b || test == Test::LessOrEqual && a == b).into()),
        _ => Err(Diagnostic::new(format!("`{symbol}` cannot compare {} and {}", a.describe(), b.describe()))),
    })
}

fn contains(container: &Value, item: &Value, machine: &mut Machine) -> Result<Value> {
    let refusal = || Diagnostic::new(format!("`in` cannot look for {} in {}", item.describe(), container.describe()));
    match (container, item) {
        (Value::List(list), _) => {
            let found = list.iter().map(|entry| equal(entry, item, machine)).find(|equal| !matches!(equal, Ok(false)));
            Ok(found.unwrap_or(Ok(false))?.into())
        }
        (Value::Text(text), Value::Text(part)) => Ok(text.contains(&**part).into()),
        (Value::Record(record), Value::Text(field)) => Ok(record.get(field).is_ok().into()),
        (Value::Object(object), _) => {
            entries::map(item, &mut |point| Ok(object.contains(point, machine).ok_or_else(refusal)??.into()))
        }
        _ => Err(refusal()),
    }
}

/// Whether two whole values are the same. Functions and objects equal themselves.
pub fn equal(a: &Value, b: &Value, machine: &Machine) -> Result<bool> {
    equal_at_depth(a, b, machine, 0)
}

fn equal_at_depth(a: &Value, b: &Value, machine: &Machine, depth: usize) -> Result<bool> {
    let all_equal = |pairs: &mut dyn Iterator<Item = (&Value, Option<&Value>)>| {
        check_depth(depth)?;
        machine.monitor().check()?;
        for (a, b) in pairs {
            if !b.map_or(Ok(false), |b| equal_at_depth(a, b, machine, depth + 1))? {
                return Ok(false);
            }
        }
        Ok::<_, Diagnostic>(true)
    };
    Ok(match (a, b) {
        (Value::Nothing, Value::Nothing) => true,
        (Value::Bool(a), Value::Bool(b)) => a == b,
        (Value::Number(a), Value::Number(b)) => a == b,
        _ if let (Some(a), Some(b)) = (a.as_scalar(), b.as_scalar()) => a.compare(Test::Equal, &b),
        (Value::Text(a), Value::Text(b)) => a == b,
        (Value::List(a), Value::List(b)) => a.len() == b.len() && all_equal(&mut a.iter().zip(b.iter().map(Some)))?,
        (Value::Record(a), Value::Record(b)) => {
            a.fields().count() == b.fields().count()
                && all_equal(&mut a.fields().map(|(name, value)| (value, b.get(name).ok())))?
        }
        (Value::Matrix(a), Value::Matrix(b)) => a == b,
        (Value::Closure(a), Value::Closure(b)) => Rc::ptr_eq(a, b),
        (Value::Builtin(a), Value::Builtin(b)) => a.name == b.name,
        (Value::Object(left), Value::Object(right)) => Rc::ptr_eq(left, right) || left.equals(b),
        _ => false,
    })
}

/// `value'`: a derivative, or the conjugate transpose.
pub fn prime(value: &Value, machine: &mut Machine, span: Span) -> Result<Value> {
    match value {
        Value::Matrix(matrix) => Ok(matrix.adjoint().into()),
        Value::Object(object) if let Some(derivative) = object.clone().derivative(machine, span) => derivative,
        _ if value.is_callable() => Ok(Value::object(Derivative::of(value.clone()))),
        _ => Err(Diagnostic::new(format!("`'` needs a function or a matrix, but this is {}", value.describe()))
            .hint("write conj(z) for a conjugate; a list has no direction, so needs no transpose")),
    }
}

/// `start:step:stop`, whose entries are made only as they are needed.
pub struct Range {
    start: f64,
    step: f64,
    last: f64,
    pub count: f64,
}

impl Range {
    pub fn new(start: f64, step: f64, stop: f64) -> Result<Self> {
        if step == 0.0 {
            return Err(Diagnostic::new("the step of a range cannot be 0"));
        }
        let rounding = 4.0 * f64::EPSILON * start.abs().max(stop.abs());
        let steps = (stop - start) / step;
        let reaches_stop = (start + steps.round() * step - stop).abs() <= rounding.min(0.25 * step.abs());
        let steps = if reaches_stop { steps.round() } else { steps.floor() };
        if steps > 2f64.powi(53) {
            return Err(Diagnostic::new(format!("the range is too long: it has {} entries", real_text(steps))));
        }
        Ok(Self {
            start,
            step,
            last: if reaches_stop { stop } else { start + steps * step },
            count: (steps + 1.0).max(0.0),
        })
    }

    pub fn entries(&self) -> impl Iterator<Item = f64> {
        let count = self.count as u64;
        (0..count).map(move |index| if index + 1 == count { self.last } else { self.start + index as f64 * self.step })
    }
}
