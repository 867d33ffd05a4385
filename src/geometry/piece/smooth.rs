//! The pieces that are neither segments nor circular arcs.

use super::cubic::Cubic;
use super::elliptic::Elliptic;
use crate::geometry::End;
use crate::numeric::Complex;

/// The form of a piece, wherever it lies: it knows only differences of points.
#[derive(Clone, Debug, PartialEq)]
pub enum Smooth {
    Cubic(Cubic),
    Elliptic(Elliptic),
}

/// Evaluates one expression for whichever form it is; with `=>`, wraps the result as the same form.
macro_rules! for_each_form {
    ($smooth:expr, $form:ident, $answer:expr) => {
        match $smooth {
            Smooth::Cubic($form) => $answer,
            Smooth::Elliptic($form) => $answer,
        }
    };
    ($smooth:expr, $form:ident => $changed:expr) => {
        match $smooth {
            Smooth::Cubic($form) => Smooth::Cubic($changed),
            Smooth::Elliptic($form) => Smooth::Elliptic($changed),
        }
    };
}

impl Smooth {
    pub(super) fn derivative(&self, t: f64, order: u32) -> Complex {
        for_each_form!(self, form, form.derivative(t, order))
    }

    pub(super) fn chord(&self, t: f64, step: f64) -> Complex {
        for_each_form!(self, form, form.chord(t, step))
    }

    pub(super) fn offset(&self, from: End, t: f64) -> Complex {
        for_each_form!(self, form, form.offset(from, t))
    }

    pub(super) fn part(&self, from: f64, to: f64) -> Self {
        for_each_form!(self, form => form.part(from, to))
    }

    pub(super) fn reversed(&self) -> Self {
        for_each_form!(self, form => form.reversed())
    }

    /// The image under a map that is linear over the reals.
    pub(super) fn mapped(&self, linear: impl Fn(Complex) -> Complex) -> Self {
        for_each_form!(self, form => form.mapped(&linear))
    }
}
