//! One argument of a call, and its conversions. Every failure points at the argument and says what was found.

use std::rc::Rc;

use super::limits::check_entries;
use super::number::Scalar;
use super::{At, Object, Result, Value, guard};
use crate::numeric::Complex;
use crate::syntax::{Diagnostic, Span};

#[derive(Clone)]
pub struct Argument {
    pub value: Value,
    pub span: Span,
    pub(super) function: &'static str,
    pub(super) role: Role,
}

#[derive(Clone, Copy)]
pub enum Role {
    Positional,
    Option(&'static str),
    /// An entry of a list that was passed, counted from 1.
    Entry(usize),
}

impl Argument {
    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(message).at(self.span)
    }

    /// The error for a value of the wrong kind. `wanted` is a phrase such as "a curve".
    pub fn expected(&self, wanted: &str) -> Diagnostic {
        let (function, found) = (self.function, self.value.describe());
        self.error(match self.role {
            Role::Positional => format!("`{function}` needs {wanted} here, but this is {found}"),
            Role::Option(name) => {
                format!("the option `{name}` must be {}, but this is {found}", wanted.trim_end_matches(','))
            }
            Role::Entry(position) => format!("`{function}` needs {wanted} as entry {position}, but that is {found}"),
        })
    }

    /// A number with whatever it carries. Arithmetic on it compiles and differentiates.
    pub fn scalar(&self) -> Result<Scalar> {
        self.value.as_scalar().ok_or_else(|| self.expected("a number"))
    }

    /// Any number, infinite and NaN too.
    pub fn number(&self) -> Result<Complex> {
        self.number_if("a number", |_| true)
    }

    pub fn finite_number(&self) -> Result<Complex> {
        self.number_if("a finite number", |z| z.is_finite())
    }

    /// A real number, perhaps infinite, but not NaN.
    pub fn real(&self) -> Result<f64> {
        Ok(self.number_if("a real number", |z| z.im == 0.0 && !z.is_nan())?.re)
    }

    pub fn finite_real(&self) -> Result<f64> {
        Ok(self.number_if("a finite real number", |z| z.im == 0.0 && z.is_finite())?.re)
    }

    pub fn integer(&self) -> Result<i64> {
        Ok(self.number_if("a whole number", |z| z.im == 0.0 && z.re.fract() == 0.0 && z.re.abs() <= 2f64.powi(53))?.re
            as i64)
    }

    /// A whole number from 0 up to the limit on the length of a list.
    pub fn count(&self) -> Result<usize> {
        let count =
            self.number_if("a whole number, 0 or more", |z| z.im == 0.0 && z.re.fract() == 0.0 && z.re >= 0.0)?;
        check_entries(count.re).at(self.span)
    }

    fn number_if(&self, wanted: &str, fits: impl Fn(Complex) -> bool) -> Result<Complex> {
        self.value.as_number().filter(|&z| fits(z)).ok_or_else(|| self.expected(wanted))
    }

    pub fn boolean(&self) -> Result<bool> {
        match self.value {
            Value::Bool(truth) => Ok(truth),
            _ => Err(self.expected("true or false")),
        }
    }

    pub fn text(&self) -> Result<&str> {
        match &self.value {
            Value::Text(text) => Ok(text),
            _ => Err(self.expected("a text in double quotes")),
        }
    }

    /// Anything that can be called.
    pub fn function(&self) -> Result<Value> {
        if self.value.is_callable() { Ok(self.value.clone()) } else { Err(self.expected("a function")) }
    }

    pub fn object<T: Object>(&self, wanted: &str) -> Result<Rc<T>> {
        self.value.downcast().ok_or_else(|| self.expected(wanted))
    }

    pub fn list(&self) -> Result<&[Value]> {
        self.value.as_list().ok_or_else(|| self.expected("a list"))
    }

    /// Converts each entry of a list, as in `argument.each(Argument::finite_number)`.
    pub fn each<T>(&self, mut convert: impl FnMut(&Argument) -> Result<T>) -> Result<Vec<T>> {
        let entry = |(index, value): (usize, &Value)| {
            convert(&Argument { value: value.clone(), role: Role::Entry(index + 1), ..*self })
        };
        guard::try_collect(self.list()?.iter().enumerate().map(entry))
    }
}
