//! End-plus-offset arithmetic.
//!
//! A number is held as its value at the anchor (an end of the interval) plus its change from there. Each operation
//! finds the change without subtracting, so when the anchors cancel, as in `1 - x^2` at 1, what is left has full
//! relative accuracy. An anchor value that is zero within rounding is taken as zero: the user who integrates
//! `1/sqrt(cos(x))` up to `pi/2` means the zero of the cosine.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::arithmetic::{ADD, DIVIDE, MULTIPLY, NEGATE, SUBTRACT};
use super::{Binary, Scalar, Slope, Unary};
use crate::numeric::Complex;

/// An anchor value this small, relative to what cancelled to give it, is rounding error.
pub(super) const ROUNDING: f64 = 2.0 * f64::EPSILON;

/// Offsets, and relative changes of a slope, up to this size leave a four-point Gauss rule exact to rounding.
const SHORT_STEP: f64 = 0.02;

/// The four-point Gauss rule on [0, 1].
const GAUSS: [(f64, f64); 4] = [
    (0.069_431_844_202_973_71, 0.173_927_422_568_726_93),
    (0.330_009_478_207_571_87, 0.326_072_577_431_273_07),
    (0.669_990_521_792_428_1, 0.326_072_577_431_273_07),
    (0.930_568_155_797_026_3, 0.173_927_422_568_726_93),
];

/// `anchor + offset`, unrounded. The anchor is zero, or at least twice the size of the offset.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Near {
    pub anchor: Complex,
    pub offset: Complex,
}

impl Near {
    pub fn new(anchor: Complex, offset: Complex) -> Self {
        Self::checked(anchor, offset).unwrap_or_else(|| Self::loose(ADD.at(anchor, offset)))
    }

    /// `None` if the change is so large that adding it to the anchor could cancel.
    pub fn checked(anchor: Complex, offset: Complex) -> Option<Self> {
        let fits = anchor == Complex::ZERO || offset.l1_norm() <= 0.5 * anchor.l1_norm();
        (fits && anchor.is_finite() && offset.is_finite()).then_some(Self { anchor, offset })
    }

    /// A number that does not depend on the offset.
    pub fn constant(anchor: impl Into<Complex>) -> Self {
        Self { anchor: anchor.into(), offset: Complex::ZERO }
    }

    /// A number that has left its anchor value behind.
    pub fn loose(value: Complex) -> Self {
        if value.is_finite() { Self { anchor: Complex::ZERO, offset: value } } else { Self::constant(value) }
    }

    /// The number as the formula of an inner integral sees it. That has anchors of its own, which an offset from this
    /// anchor would keep from cancelling; so the offset stays only if rounding would lose it.
    pub fn as_parameter(self) -> Self {
        if self.offset.l1_norm() < ROUNDING * self.anchor.l1_norm() { self } else { Self::constant(self.value()) }
    }

    pub fn is_constant(self) -> bool {
        self.offset == Complex::ZERO
    }

    pub fn is_real(self) -> bool {
        self.anchor.im == 0.0 && self.offset.im == 0.0
    }

    pub fn value(self) -> Complex {
        if self.is_constant() { self.anchor } else { self.anchor + self.offset }
    }

    #[inline]
    pub fn apply(self, row: &Unary) -> Self {
        if self.is_constant() {
            return Self::constant(row.at(self.anchor));
        }
        (row.near)(self).unwrap_or_else(|| {
            let rounded = row.at(self.value());
            self.along_slope(row, rounded).unwrap_or(Self::loose(rounded))
        })
    }

    #[inline]
    pub fn combine(self, row: &Binary, other: Self) -> Self {
        if self.is_constant() && other.is_constant() {
            return Self::constant(row.at(self.anchor, other.anchor));
        }
        (row.near)(self, other).unwrap_or_else(|| Self::loose(row.at(self.value(), other.value())))
    }

    /// The change as the integral of the slope, if the step is short and meets no singularity or branch cut.
    fn along_slope(self, row: &Unary, rounded: Complex) -> Option<Self> {
        let Slope::Analytic(slope) = row.slope else { return None };
        if self.offset.l1_norm() > SHORT_STEP {
            return None;
        }
        let at_anchor = row.at(self.anchor);
        if self.anchor == Complex::ZERO && at_anchor == Complex::ZERO {
            return None;
        }
        let slopes = GAUSS.map(|(node, _)| {
            let x = self.anchor + self.offset * node;
            slope(&x.into(), &row.at(x).into()).peek()
        });
        let mean: Complex = slopes.iter().zip(GAUSS).map(|(slope, (_, weight))| slope * weight).sum();
        let steady = slopes.iter().all(|slope| (slope - mean).l1_norm() <= SHORT_STEP * mean.l1_norm());
        let scale = (mean * self.anchor).l1_norm();
        let result = Self::checked(without_rounding(at_anchor, scale), mean * self.offset)?;
        let same_branch = (result.value() - rounded).l1_norm() <= 1e-12 * (scale + rounded.l1_norm());
        (steady && same_branch).then_some(result)
    }

    /// Whether anchor and value lie on different sides of the negative real axis, the cut of `log` and of powers.
    pub fn crosses_cut(self) -> bool {
        self.anchor.re < 0.0 && (self.anchor.im < 0.0) != (self.value().im < 0.0)
    }
}

/// Zero, if `value` is no more than the rounding error of numbers of size `scale`.
pub fn without_rounding(value: Complex, scale: f64) -> Complex {
    if value.l1_norm() <= ROUNDING * scale && scale.is_finite() { Complex::ZERO } else { value }
}

/// The sum of two anchor values. One off the real axis is a point of a path, or a product of complex numbers, and so
/// has been through more roundings.
pub fn anchor_sum(a: Complex, b: Complex) -> Complex {
    let roundings = if a.im == 0.0 && b.im == 0.0 { 1.0 } else { 4.0 };
    without_rounding(a + b, roundings * a.l1_norm())
}

macro_rules! operator {
    ($trait:ident, $method:ident, $row:ident) => {
        impl $trait for Near {
            type Output = Near;

            fn $method(self, other: Near) -> Near {
                self.combine(&$row, other)
            }
        }
    };
}

operator!(Add, add, ADD);
operator!(Sub, sub, SUBTRACT);
operator!(Mul, mul, MULTIPLY);
operator!(Div, div, DIVIDE);

impl Neg for Near {
    type Output = Near;

    fn neg(self) -> Near {
        self.apply(&NEGATE)
    }
}

impl From<Near> for Scalar {
    fn from(near: Near) -> Self {
        if near.is_constant() { Scalar::Plain(near.anchor) } else { Scalar::tracked(super::Tracked::Near(near)) }
    }
}
