//! Operations that act on each entry of a list or a matrix.

use super::limits::{MOST_ENTRIES, check_depth, check_entries, check_unfolded};
use super::number::{Binary, Scalar, Unary};
use super::{Machine, Result, Value, guard};
use crate::numeric::complex_text;
use crate::numeric::dense::Matrix;
use crate::syntax::{Diagnostic, Span};

/// An elementary function of a number, a fun, or each entry of a list or a matrix.
pub fn apply(row: &'static Unary, value: &Value, machine: &mut Machine, span: Span) -> Result<Value> {
    if let Some(result) = super::flat::arithmetic(value, &0.0.into(), |z, _| row.at(z)) {
        return Ok(result);
    }
    map(value, &mut |entry| match entry {
        _ if let Some(x) = entry.as_scalar() => Ok(x.apply(row).into()),
        Value::Object(object) if let Some(result) = object.clone().apply(row, machine, span) => result,
        _ => Err(with_advice(format!("`{}` needs a number, but this is {}", row.name, entry.describe()), [entry])),
    })
}

/// Arithmetic on numbers or objects, entry by entry where an operand is a list or a matrix.
pub fn combine(row: &'static Binary, a: &Value, b: &Value, machine: &mut Machine, span: Span) -> Result<Value> {
    if row.complex.is_some()
        && let Some(result) = super::flat::arithmetic(a, b, |a, b| row.at(a, b))
    {
        return Ok(result);
    }
    zip(a, b, &mut |a, b| {
        if let (Value::Number(a), Value::Number(b), Some(_)) = (a, b, row.complex) {
            return Ok(Value::Number(row.at(*a, *b)));
        }
        if let (Some(a), Some(b)) = (a.as_scalar(), b.as_scalar()) {
            if row.complex.is_none() {
                require_reals(row.name, [&a, &b])?;
            }
            return Ok(a.combine(row, &b).into());
        }
        let answer = [a, b].into_iter().find_map(|operand| match operand {
            Value::Object(object) => object.combine(row, [a, b], machine, span),
            _ => None,
        });
        answer.unwrap_or_else(|| {
            Err(with_advice(format!("`{}` cannot combine {} and {}", row.name, a.describe(), b.describe()), [a, b]))
        })
    })
}

/// Refuses a number with an imaginary part, for an operation that needs an order.
pub fn require_reals<const N: usize>(operation: &str, numbers: [&Scalar; N]) -> Result<()> {
    match numbers.into_iter().find(|x| !x.is_always_real() && !x.is_real() && !x.peek().is_nan()) {
        Some(z) => Err(Diagnostic::new(format!(
            "`{operation}` needs real numbers, but {} is not real",
            complex_text(z.peek())
        ))
        .hint("take real(z), imag(z) or abs(z) first")),
        None => Ok(()),
    }
}

fn with_advice<const N: usize>(message: String, operands: [&Value; N]) -> Diagnostic {
    let advice = operands.into_iter().find_map(|operand| match operand {
        Value::Text(_) => Some("to join texts and numbers write \"{a} and {b}\""),
        Value::Bool(_) => Some("to turn true and false into numbers write where(mask, 1, 0)"),
        Value::Closure(_) | Value::Builtin(_) => {
            Some("call the function, as in x -> 2*f(x), or make a fun of it with fun(f, I)")
        }
        _ => None,
    });
    let mut error = Diagnostic::new(message);
    error.hint = advice.map(str::to_owned);
    error
}

/// Applies `leaf` to everything that is not a list or a matrix.
pub fn map(value: &Value, leaf: &mut impl FnMut(&Value) -> Result<Value>) -> Result<Value> {
    zip(value, &Value::Nothing, &mut |entry, _| leaf(entry))
}

/// Applies `leaf` to matching entries. An operand that is not a list or a matrix goes with every entry of the other.
pub fn zip(a: &Value, b: &Value, leaf: &mut impl FnMut(&Value, &Value) -> Result<Value>) -> Result<Value> {
    check_unfolded(a, MOST_ENTRIES).and_then(|()| check_unfolded(b, MOST_ENTRIES))?;
    Walk { leaf, entries: 0 }.zip(a, b, 0)
}

struct Walk<'a, F> {
    leaf: &'a mut F,
    /// Lists may share their entries, so a small value can unfold into a huge one.
    entries: usize,
}

impl<F: FnMut(&Value, &Value) -> Result<Value>> Walk<'_, F> {
    fn zip(&mut self, a: &Value, b: &Value, depth: usize) -> Result<Value> {
        match (a, b) {
            (Value::List(left), Value::List(right)) if left.len() != right.len() => {
                Err(Diagnostic::new(format!("the lists have unequal lengths, {} and {}", left.len(), right.len())))
            }
            (Value::List(left), Value::List(right)) => self.list(left.iter().zip(right.iter()), depth),
            (Value::Matrix(_), Value::List(_)) | (Value::List(_), Value::Matrix(_)) => Err(unequal_shapes(a, b)),
            (Value::Matrix(left), Value::Matrix(right)) if left.shape() != right.shape() => Err(unequal_shapes(a, b)),
            (Value::List(left), _) => self.list(left.iter().map(|entry| (entry, b)), depth),
            (_, Value::List(right)) => self.list(right.iter().map(|entry| (a, entry)), depth),
            (Value::Matrix(matrix), _) | (_, Value::Matrix(matrix)) => self.matrix(a, b, matrix.shape()),
            _ => (self.leaf)(a, b),
        }
    }

    fn list<'v>(
        &mut self,
        pairs: impl ExactSizeIterator<Item = (&'v Value, &'v Value)>,
        depth: usize,
    ) -> Result<Value> {
        check_depth(depth)?;
        self.entries = check_entries((self.entries + pairs.len()) as f64)?;
        if depth > 0 {
            guard::poll()?;
        }
        guard::reserve_for::<Value>(pairs.len())?;
        let mut results = Vec::with_capacity(pairs.len());
        for (a, b) in pairs {
            guard::poll_at(results.len())?;
            results.push(self.zip(a, b, depth + 1)?);
        }
        Ok(results.into())
    }

    /// A matrix if every result is a number; otherwise, as for comparisons, a list of rows.
    fn matrix(&mut self, a: &Value, b: &Value, (rows, columns): (usize, usize)) -> Result<Value> {
        let entry = |operand: &Value, position: usize| match operand {
            Value::Matrix(matrix) => matrix[position].into(),
            other => other.clone(),
        };
        let results = guard::try_collect(
            (0..rows * columns).map(|position| (self.leaf)(&entry(a, position), &entry(b, position))),
        )?;
        if results.iter().all(|result| matches!(result, Value::Number(_) | Value::Tracked(_))) {
            let numbers = guard::collect(results.iter().map(|result| result.as_number().unwrap_or_default()))?;
            return Ok(Matrix::from_vec(rows, columns, numbers).into());
        }
        let row = |row: usize| Value::long_list(results[row..].iter().step_by(rows).cloned());
        guard::try_collect((0..rows).map(row)).map(Value::from)
    }
}

fn unequal_shapes(a: &Value, b: &Value) -> Diagnostic {
    Diagnostic::new(format!("cannot pair the entries of {} and {}", a.describe(), b.describe()))
}
