//! The offset rules of real arithmetic, written out so that a loop over a column can inline them. They give the bits
//! that the rows of the table give, and leave everything unusual to those.

use super::arithmetic::POWER;
use super::elementary::{EXP, LOG, SQRT};
use super::near::ROUNDING;
use super::{Binary, Instruction, Near, Unary};

/// A [`Near`] on the real axis, or NaN for one that is not.
#[derive(Clone, Copy, Default)]
pub struct RealNear {
    anchor: f64,
    offset: f64,
}

impl From<Near> for RealNear {
    fn from(x: Near) -> Self {
        if x.is_real() {
            Self { anchor: x.anchor.re, offset: x.offset.re }
        } else {
            Self { anchor: f64::NAN, offset: 0.0 }
        }
    }
}

impl From<RealNear> for Near {
    fn from(x: RealNear) -> Self {
        Self { anchor: x.anchor.into(), offset: x.offset.into() }
    }
}

impl RealNear {
    fn value(self) -> f64 {
        self.anchor + self.offset
    }

    /// Whether it is a positive number with no anchor, on which roots, powers and logarithms are plain.
    fn is_loose(self) -> bool {
        self.anchor == 0.0 && self.offset > 0.0
    }

    fn negated(self) -> Self {
        Self { anchor: 0.0 - self.anchor, offset: 0.0 - self.offset }
    }

    /// As [`Near::checked`], and failing that the `rounded` value, if it is finite.
    #[inline(always)]
    fn settled(anchor: f64, offset: f64, rounded: impl FnOnce() -> f64) -> Option<Self> {
        if (anchor == 0.0 || offset.abs() <= 0.5 * anchor.abs()) && anchor.is_finite() && offset.is_finite() {
            return Some(Self { anchor, offset });
        }
        Some(Self { anchor: 0.0, offset: rounded() }).filter(|loose| loose.offset.is_finite())
    }

    /// `anchor` times the exponential of `growth`, if that leaves it an anchor.
    #[inline(always)]
    fn grown(anchor: f64, growth: f64) -> Option<Self> {
        let offset = anchor * growth.exp_m1();
        (anchor.is_normal() && offset.abs() <= 0.5 * anchor).then_some(Self { anchor, offset })
    }

    #[inline(always)]
    fn plus(self, anchor: f64, offset: f64) -> Option<Self> {
        let (sum, offset) = (self.anchor + anchor, self.offset + offset);
        let anchor = if sum.abs() <= ROUNDING * self.anchor.abs() && sum.is_finite() { 0.0 } else { sum };
        Self::settled(anchor, offset, || anchor + offset)
    }

    #[inline(always)]
    pub fn apply(self, row: &Unary) -> Self {
        if self.is_loose() && (std::ptr::eq(row, &LOG) || std::ptr::eq(row, &SQRT)) {
            return Self { anchor: 0.0, offset: (row.real)(self.offset) };
        }
        if self.offset != 0.0
            && std::ptr::eq(row, &EXP)
            && let Some(value) = Self::grown((row.real)(self.anchor), self.offset)
        {
            return value;
        }
        match row.instruction {
            Some(Instruction::Negate) if self.offset != 0.0 => self.negated(),
            Some(Instruction::Abs) if self.offset != 0.0 && self.value() < 0.0 => self.negated(),
            Some(Instruction::Abs) if self.offset != 0.0 => self,
            _ => Near::from(self).apply(row).into(),
        }
    }

    #[inline(always)]
    pub fn combine(self, row: &Binary, other: Self) -> Self {
        let (a, b) = (self, other);
        let quick = match row.instruction {
            _ if a.offset == 0.0 && b.offset == 0.0 => None,
            Some(Instruction::Add) => a.plus(b.anchor, b.offset),
            Some(Instruction::Subtract) => a.plus(-b.anchor, -b.offset),
            Some(Instruction::Multiply) => {
                Self::settled(a.anchor * b.anchor, a.anchor * b.offset + a.offset * b.value(), || a.value() * b.value())
            }
            Some(Instruction::Divide) if b.value() != 0.0 && b.value().is_finite() => {
                let quotient = a.anchor / b.anchor;
                Self::settled(quotient, (a.offset - quotient * b.offset) / b.value(), || a.value() / b.value())
            }
            None if a.is_loose() && std::ptr::eq(row, &POWER) => {
                Some(Self { anchor: 0.0, offset: (row.real)(a.offset, b.value()) }).filter(|x| x.offset.is_finite())
            }
            None if a.anchor > 0.0 && b.offset == 0.0 && std::ptr::eq(row, &POWER) => {
                let at_anchor = if a.anchor == 1.0 { 1.0 } else { (row.real)(a.anchor, b.anchor) };
                Self::grown(at_anchor, b.anchor * (a.offset / a.anchor).ln_1p())
            }
            _ => None,
        };
        quick.unwrap_or_else(|| Near::from(a).combine(row, b.into()).into())
    }
}
