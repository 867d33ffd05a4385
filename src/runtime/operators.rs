//! Arithmetic operators and the prime, on every kind of value.

use super::combinators::{Derivative, compose};
use super::limits::{check_entries, reserve_for_algebra};
use super::number::Binary;
use super::number::arithmetic::{ADD, DIVIDE, MULTIPLY, NEGATE, POWER, SUBTRACT};
use super::number::nonsmooth::REMAINDER;
use super::{Machine, Result, Value, entries, guard};
use crate::numeric::Complex;
use crate::numeric::dense::{self, Matrix, Solved};
use crate::syntax::ast::{BinaryOp, UnaryOp};
use crate::syntax::{Diagnostic, Span};

/// The row that an operator applies to two numbers.
#[inline]
pub fn row_of(operator: BinaryOp) -> Option<&'static Binary> {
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
            let entries = check_entries(a.nrows() as f64 * b.ncols() as f64)?;
            guard::reserve_for::<[Complex; 2]>(entries + a.len() + b.len())?;
            Ok(dense::interruptible(machine.monitor(), [a, b], |[a, b]| dense::product(a, b))?.into())
        }
        (BinaryOp::Multiply, Matrix(a), List(b)) => matrix_times_list(a, b, machine, span),
        (BinaryOp::Multiply, List(a), Matrix(b)) if b.nrows() == 1 => {
            guard::reserve_for::<[Complex; 2]>(check_entries(a.len() as f64 * b.ncols() as f64)?)?;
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
            reserve_for_algebra(a.len())?;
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
    Ok(Matrix::from_vec(list.len(), 1, guard::try_collect(list.iter().map(number))?))
}

/// Written out when the entries are not plain numbers, so that it compiles, differentiates and acts on funs.
fn matrix_times_list(matrix: &Matrix, list: &[Value], machine: &mut Machine, span: Span) -> Result<Value> {
    if list.len() != matrix.ncols() || list.iter().all(|entry| matches!(entry, Value::Number(_))) {
        guard::reserve_for::<Complex>(matrix.len())?;
        return Ok(Value::list(dense::product(matrix, &column(list)?)?.iter().copied()));
    }
    let row_times_list = |row: usize| {
        guard::poll()?;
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
    reserve_for_algebra(a.len() + b.len())?;
    solved(dense::interruptible(machine.monitor(), [a, b], |[a, b]| dense::solve(a, b))?, machine, span)
}

fn solved(solved: Solved, machine: &mut Machine, span: Span) -> Result<Matrix> {
    if let Some(warning) = solved.warning {
        machine.warn(Diagnostic::new(warning).at(span))?;
    }
    Ok(solved.matrix)
}

/// `value'`: a derivative, or the conjugate transpose.
pub fn prime(value: &Value, machine: &mut Machine, span: Span) -> Result<Value> {
    match value {
        Value::Matrix(matrix) => {
            guard::matrix(matrix.ncols(), matrix.nrows(), |j, k| matrix[(k, j)].conj()).map(Value::from)
        }
        Value::Object(object) if let Some(derivative) = object.clone().derivative(machine, span) => derivative,
        _ if let (Some(number), Some(jets)) = (value.as_scalar(), &machine.jets) => {
            jets.prime(&number).map(Value::from)
        }
        _ if value.is_callable() => Ok(Value::object(Derivative::of(value.clone()))),
        _ => Err(Diagnostic::new(format!("`'` needs a function or a matrix, but this is {}", value.describe()))
            .hint("write conj(z) for a conjugate; a list has no direction, so needs no transpose")),
    }
}
