//! A curve as a function of its parameter.

use std::rc::Rc;

use crate::geometry::{Curve, HIGHEST_DERIVATIVE};
use crate::numeric::{Complex, Failure, Monitor, complex_text};
use crate::runtime::{BatchFunction, Machine, Result};
use crate::syntax::{Diagnostic, Span};

/// A parameter that was meant to be 0 or 1 may have been rounded to this far beyond.
const PARAMETER_SLACK: f64 = 1e-14;

/// The point of a curve, or a derivative of it, as a function of t.
pub struct Parametrisation {
    pub curve: Curve,
    pub order: u32,
}

impl BatchFunction for Parametrisation {
    fn values(&self, points: &[Complex], nan_outside: bool, _: &Monitor) -> Result<Vec<Complex>, Failure> {
        let value = |&t: &Complex| match parameter(t) {
            Ok(t) if self.order == 0 => Ok(self.curve.point(t)),
            Ok(t) => Ok(self.curve.derivative(t, self.order)),
            Err(_) if nan_outside => Ok(f64::NAN.into()),
            Err(failure) => Err(failure),
        };
        points.iter().map(value).collect()
    }

    fn derivative(self: Rc<Self>, _: &mut Machine, _: Span) -> Result<Rc<dyn BatchFunction>> {
        if self.order == HIGHEST_DERIVATIVE && !self.curve.pieces().all(|piece| piece.has_all_derivatives()) {
            let message = format!("a curve from a formula has derivatives only up to order {HIGHEST_DERIVATIVE}");
            return Err(Diagnostic::new(message).hint("differentiate the formula itself"));
        }
        Ok(Rc::new(Self { curve: self.curve.clone(), order: self.order + 1 }))
    }

    fn breaks(&self) -> Vec<f64> {
        self.curve.joints()
    }
}

pub fn parameter(t: Complex) -> Result<f64, Failure> {
    if t.im == 0.0 && (-PARAMETER_SLACK..=1.0 + PARAMETER_SLACK).contains(&t.re) {
        return Ok(t.re.clamp(0.0, 1.0));
    }
    Err(Failure::invalid(format!("t = {} is outside the curve, which runs over 0 <= t <= 1", complex_text(t))))
}
