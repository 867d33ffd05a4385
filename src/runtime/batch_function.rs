//! Calling a built fun, map, curve or special function on numbers and lists, inside compiled formulas too.

use std::rc::Rc;

use super::limits::{MOST_ENTRIES, check_depth, check_entries, check_unfolded};
use super::number::{BatchValues, Near, Scalar, Tape};
use super::{At, Call, Machine, Result, Value, guard};
use crate::numeric::{Complex, Failure, Monitor};
use crate::syntax::{Diagnostic, Span};

/// A function of one number that is evaluated a batch at a time, and needs no interpreter to do so.
pub trait BatchFunction {
    /// A point outside the domain is an error, or gives NaN if `nan_outside`.
    fn values(&self, points: &[Complex], nan_outside: bool, monitor: &Monitor) -> Result<Vec<Complex>, Failure>;

    /// The same for points given as end plus offset. Unless the function can do better, they are rounded.
    fn values_near(&self, points: &[Near], nan_outside: bool, monitor: &Monitor) -> Result<Vec<Complex>, Failure> {
        self.values(&points.iter().map(|point| point.value()).collect::<Vec<_>>(), nan_outside, monitor)
    }

    /// Asked for when a formula that calls this function is differentiated. Keep it, if it is costly.
    fn derivative(self: Rc<Self>, machine: &mut Machine, span: Span) -> Result<Rc<dyn BatchFunction>>;

    /// The real points inside the domain where the function is not smooth.
    fn breaks(&self) -> Vec<f64> {
        Vec::new()
    }
}

impl Call<'_> {
    /// Answers `f(z)`, `f(list)` and `f(z, outside = nan)`.
    pub fn evaluate(&mut self, function: Rc<dyn BatchFunction>) -> Result<Value> {
        self.allow_options(&["outside"])?;
        if self.count() != 1 {
            let message = format!("this {} takes one argument, not {}", self.name, self.count());
            return Err(Diagnostic::new(message).hint("for several points give a list, as in f([a, b])"));
        }
        let nan_outside = match self.option("outside") {
            Some(option) if !option.number().is_ok_and(|z| z.is_nan()) => return Err(option.expected("nan")),
            given => given.is_some(),
        };
        let points = self.arg(0);
        check_unfolded(&points.value, MOST_ENTRIES).at(points.span)?;
        let mut evaluation = Evaluation { function, nan_outside, span: points.span, entries: 0 };
        evaluation.of_value(&points.value, self.machine, 0).at(points.span)
    }
}

struct Evaluation {
    function: Rc<dyn BatchFunction>,
    nan_outside: bool,
    span: Span,
    /// Lists may share their entries, so a small value can unfold into a huge one.
    entries: usize,
}

impl Evaluation {
    fn values(&self, points: &[Complex], machine: &Machine) -> Result<Vec<Complex>> {
        guard::reserve_for::<[Complex; 3]>(points.len())?;
        Ok(self.function.values(points, self.nan_outside, machine.monitor())?)
    }

    fn of_value(&mut self, value: &Value, machine: &mut Machine, depth: usize) -> Result<Value> {
        check_depth(depth)?;
        match value {
            _ if let Some(point) = value.as_scalar() => Ok(self.of_scalar(&point, machine)?.into()),
            Value::List(list) => {
                self.entries = check_entries((self.entries + list.len()) as f64)?;
                if list.iter().all(|entry| matches!(entry, Value::Number(_))) {
                    let points = guard::collect(list.iter().map(|entry| entry.as_plain().unwrap_or_default()))?;
                    return Value::long_list(self.values(&points, machine)?);
                }
                guard::try_collect(list.iter().map(|entry| self.of_value(entry, machine, depth + 1))).map(Value::from)
            }
            Value::Matrix(matrix) => {
                let values = self.values(matrix.as_slice(), machine)?;
                Ok(crate::numeric::dense::Matrix::from_vec(matrix.nrows(), matrix.ncols(), values).into())
            }
            _ => Err(Diagnostic::new(format!(
                "expected a number or a list of numbers, but this is {}",
                value.describe()
            ))),
        }
    }

    fn of_scalar(&self, point: &Scalar, machine: &mut Machine) -> Result<Scalar> {
        if let Some(dual) = point.as_dual() {
            let derivative = Evaluation { function: self.function.clone().derivative(machine, self.span)?, ..*self };
            return Ok(dual.chain(self.of_scalar(&dual.value, machine)?, &derivative.of_scalar(&dual.value, machine)?));
        }
        if let Scalar::Plain(z) = point {
            return Ok(self.values(&[*z], machine)?[0].into());
        }
        let value =
            Scalar::from(self.function.values_near(&[point.peek_near()], self.nan_outside, machine.monitor())?[0]);
        let (function, nan_outside, monitor) = (self.function.clone(), self.nan_outside, machine.monitor().clone());
        let batch: BatchValues = Rc::new(move |points| function.values_near(points, nan_outside, &monitor).ok());
        Ok(Tape::call(batch, &self.function.breaks(), point, value.peek()))
    }
}
