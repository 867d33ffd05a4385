//! The user's functions, as the solvers of potentials call them.

use std::rc::Rc;

use super::conditions::Condition;
use crate::approx::Switch;
use crate::numeric::{Complex, Failure, FailureKind, complex_text};
use crate::potential::{Data, Place};
use crate::runtime::number::Near;
use crate::runtime::{Formula, Machine, Result, Value};
use crate::syntax::{Diagnostic, Span};

/// An imaginary part within this share of the largest value is rounding.
pub const NEARLY_REAL: f64 = 1e-13;

/// What is known of a solution beforehand, and added to the harmonic function that is solved for.
#[derive(Clone)]
pub struct Background {
    /// A function of z whose real part is the background, and one that gives u_x − i·u_y.
    pub function: Value,
    pub slope: Value,
    /// Whether the function is analytic, so that `slope` is its derivative.
    pub is_analytic: bool,
    pub span: Span,
}

pub struct Formulas<'a> {
    machine: &'a mut Machine,
    conditions: &'a [Rc<Condition>],
    background: Option<&'a Background>,
    error: Option<Diagnostic>,
}

impl<'a> Formulas<'a> {
    pub fn new(machine: &'a mut Machine, conditions: &'a [Rc<Condition>], background: Option<&'a Background>) -> Self {
        Self { machine, conditions, background, error: None }
    }

    /// The report for a solver's failure. If a function failed, that is its own error.
    pub fn explain(&mut self, failure: Failure) -> Diagnostic {
        self.error.take().filter(|_| failure.kind == FailureKind::Callback).unwrap_or_else(|| failure.into())
    }

    fn fail(&mut self, error: Diagnostic) -> Failure {
        self.error = Some(error);
        Failure::callback()
    }

    pub fn run<T>(
        &mut self,
        (function, span): (Value, Span),
        work: impl FnOnce(&mut Formula) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let mut formula = Formula::new(self.machine, function, span);
        work(&mut formula).map_err(|failure| formula.explain(failure)).map_err(|error| self.fail(error))
    }

    fn function(&self, condition: usize) -> (Value, Span) {
        let condition = &self.conditions[condition];
        condition
            .value
            .as_ref()
            .map_or((Value::Nothing, condition.part.span), |given| (given.value.clone(), given.span))
    }

    fn refuse(&mut self, subject: &str, value: Complex, z: Complex, span: Span) -> Failure {
        let (value_text, place) = (complex_text(value), complex_text(z));
        let error = match value.is_finite() {
            true => Diagnostic::new(format!("{subject} must be real, but at {place} this is {value_text}"))
                .hint("take real(…) or imag(…); complex data are two problems"),
            false => Diagnostic::new(format!(
                "{subject} must be finite on the boundary, but at {place} this is {value_text}"
            )),
        };
        self.fail(error.at(span))
    }
}

impl Data for Formulas<'_> {
    fn values(&mut self, condition: usize, places: &[Place]) -> Result<Vec<f64>, Failure> {
        let (function, span) = self.function(condition);
        let points: Vec<Near> = places.iter().map(|place| Near::new(place.anchor, place.offset)).collect();
        let values =
            self.run((function, span), |formula| match places.iter().all(|place| place.offset == Complex::ZERO) {
                true => formula.values(&places.iter().map(|place| place.anchor).collect::<Vec<_>>()),
                false => formula.values_near(&points),
            })?;
        let size = values.iter().map(|value| value.re.abs()).fold(0.0, f64::max);
        match values.iter().position(|value| !value.is_finite() || value.im.abs() > NEARLY_REAL * size) {
            Some(k) => Err(self.refuse("the data", values[k], places[k].point(), span)),
            None => Ok(values.iter().map(|value| value.re).collect()),
        }
    }

    fn switches(&mut self, condition: usize, points: &[Complex]) -> Result<Vec<Vec<Switch>>, Failure> {
        self.run(self.function(condition), |formula| formula.switches_at(points))
    }

    fn has_background(&self) -> bool {
        self.background.is_some()
    }

    fn has_density(&self) -> bool {
        self.background.is_some_and(|background| !background.is_analytic)
    }

    fn background(&mut self, points: &[Complex]) -> Result<Vec<(f64, Complex)>, Failure> {
        let Some(Background { function, slope, span, .. }) = self.background else {
            return Ok(vec![(0.0, Complex::ZERO); points.len()]);
        };
        let values = self.run((function.clone(), *span), |formula| formula.values(points))?;
        let slopes = self.run((slope.clone(), *span), |formula| formula.values(points))?;
        match (0..points.len()).find(|&k| !values[k].is_finite() || !slopes[k].is_finite()) {
            Some(k) => Err(self.refuse("the far field and its slope", values[k] + slopes[k], points[k], *span)),
            None => Ok(values.iter().zip(slopes).map(|(value, slope)| (value.re, slope.conj())).collect()),
        }
    }
}
