//! The short way through an operation on each entry, where lists and matrices hold nothing but plain numbers.

use super::Value;
use crate::numeric::Complex;
use crate::numeric::dense::Matrix;

/// Anything longer takes the general way, which can be interrupted.
const MOST_ENTRIES: usize = 1 << 20;

/// The list of the results for matching entries; none unless each operand is a plain number or a list of them, and one
/// is a list. `accepts` must hold of every number.
#[inline]
pub fn lists(
    a: &Value,
    b: &Value,
    accepts: impl Fn(Complex) -> bool,
    operation: impl Fn(Complex, Complex) -> Value,
) -> Option<Value> {
    let is_plain = |value: &Value| matches!(value, Value::Number(z) if accepts(*z));
    let is_flat = |list: &[Value]| list.len() <= MOST_ENTRIES && list.iter().all(is_plain);
    let number = |value: &Value| value.as_plain().unwrap_or_default();
    let results: Vec<Value> = match (a, b) {
        (Value::List(a), Value::List(b)) if a.len() == b.len() && is_flat(a) && is_flat(b) => {
            a.iter().zip(b.iter()).map(|(a, b)| operation(number(a), number(b))).collect()
        }
        (Value::List(a), &Value::Number(b)) if accepts(b) && is_flat(a) => {
            a.iter().map(|a| operation(number(a), b)).collect()
        }
        (&Value::Number(a), Value::List(b)) if accepts(a) && is_flat(b) => {
            b.iter().map(|b| operation(a, number(b))).collect()
        }
        _ => return None,
    };
    Some(results.into())
}

/// The same for arithmetic, which also takes matrices.
#[inline]
pub fn arithmetic(a: &Value, b: &Value, operation: impl Fn(Complex, Complex) -> Complex) -> Option<Value> {
    let (shape, entries): (_, Vec<Complex>) = match (a, b) {
        (Value::Matrix(matrix), _) | (_, Value::Matrix(matrix)) if matrix.len() > MOST_ENTRIES => return None,
        (Value::Matrix(a), Value::Matrix(b)) if a.shape() == b.shape() => {
            (a.shape(), a.as_slice().iter().zip(b.as_slice()).map(|(&a, &b)| operation(a, b)).collect())
        }
        (Value::Matrix(a), &Value::Number(b)) => (a.shape(), a.as_slice().iter().map(|&a| operation(a, b)).collect()),
        (&Value::Number(a), Value::Matrix(b)) => (b.shape(), b.as_slice().iter().map(|&b| operation(a, b)).collect()),
        _ => return lists(a, b, |_| true, |a, b| Value::Number(operation(a, b))),
    };
    Some(Matrix::from_vec(shape.0, shape.1, entries).into())
}
