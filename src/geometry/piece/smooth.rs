//! The pieces that are neither segments nor circular arcs.

use super::Piece;
use super::cubic::Cubic;
use super::elliptic::Elliptic;
use super::formula::Formula;
use crate::numeric::Complex;

/// The form of a piece, wherever it lies: it knows only differences of points.
#[derive(Clone, Debug, PartialEq)]
pub enum Smooth {
    Cubic(Cubic),
    Elliptic(Elliptic),
    Formula(Formula),
}

/// Evaluates one expression for whichever form it is; with `=>`, wraps the result as the same form.
macro_rules! for_each_form {
    ($smooth:expr, $form:ident, $answer:expr) => {
        match $smooth {
            Smooth::Cubic($form) => $answer,
            Smooth::Elliptic($form) => $answer,
            Smooth::Formula($form) => $answer,
        }
    };
    ($smooth:expr, $form:ident => $changed:expr) => {
        match $smooth {
            Smooth::Cubic($form) => Smooth::Cubic($changed),
            Smooth::Elliptic($form) => Smooth::Elliptic($changed),
            Smooth::Formula($form) => Smooth::Formula($changed),
        }
    };
}

impl Piece {
    fn formula(&self) -> Option<&Formula> {
        if let Self::Smooth { form: Smooth::Formula(formula), .. } = self { Some(formula) } else { None }
    }

    /// Whether derivatives of every order are known, and not only the first few.
    pub fn has_all_derivatives(&self) -> bool {
        self.formula().is_none()
    }

    /// z'(t + step), without rounding that sum, which matters where the speed falls to zero.
    pub fn velocity_near(&self, t: f64, step: f64) -> Complex {
        match self {
            Self::Smooth { form: Smooth::Formula(formula), .. } if step != 0.0 => formula.velocity_near(t, step),
            Self::Smooth { form: Smooth::Cubic(cubic), .. } => {
                cubic.derivative(t, 1) + (cubic.derivative(t, 2) + cubic.derivative(t, 3) * (step / 2.0)) * step
            }
            _ => self.velocity(t + step),
        }
    }

    /// How far a curve's parameter has gone through the piece at z(t), from 0 to 1. It is t, except on a piece that
    /// has a parameter of its own to keep its speed finite.
    pub(in crate::geometry) fn pace(&self, t: f64) -> f64 {
        self.formula().map_or(t, |formula| formula.pace(t))
    }

    /// The inverse of [`Self::pace`].
    pub(in crate::geometry) fn at_pace(&self, share: f64) -> f64 {
        self.formula().map_or(share, |formula| formula.at_pace(share))
    }

    /// A derivative at z(t) with respect to [`Self::pace`].
    pub(in crate::geometry) fn paced_derivative(&self, t: f64, order: u32) -> Complex {
        self.formula().map_or_else(|| self.derivative(t, order), |formula| formula.paced_derivative(t, order))
    }
}

impl Smooth {
    pub(super) fn derivative(&self, t: f64, order: u32) -> Complex {
        for_each_form!(self, form, form.derivative(t, order))
    }

    pub(super) fn chord(&self, t: f64, step: f64) -> Complex {
        for_each_form!(self, form, form.chord(t, step))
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
