//! The offset rules of real arithmetic, written out so that a loop over a column can inline them. They give the bits
//! that the rows of the table give, and leave everything unusual to those.

use super::arithmetic::POWER;
use super::elementary::{COS, EXP, LARGEST_ANCHOR, LOG, SIN, SQRT};
use super::near::ROUNDING;
use super::{Binary, Instruction, Near, Unary};
use crate::numeric::columns::{cos, sin};

/// A [`Near`] on the real axis, or NaN for one that is not.
#[derive(Clone, Copy, Default)]
pub struct RealNear {
    anchor: f64,
    offset: f64,
}

impl From<Near> for RealNear {
    #[inline]
    fn from(x: Near) -> Self {
        if x.is_real() {
            Self { anchor: x.anchor.re, offset: x.offset.re }
        } else {
            Self { anchor: f64::NAN, offset: 0.0 }
        }
    }
}

impl From<RealNear> for Near {
    #[inline]
    fn from(x: RealNear) -> Self {
        Self { anchor: x.anchor.into(), offset: x.offset.into() }
    }
}

impl RealNear {
    /// As [`Near::new`].
    #[inline]
    pub fn new(anchor: f64, offset: f64) -> Self {
        Self::settled(anchor, offset, || anchor + offset).unwrap_or(Self { anchor: anchor + offset, offset: 0.0 })
    }

    #[inline(always)]
    pub fn value(self) -> f64 {
        if self.offset == 0.0 { self.anchor } else { self.anchor + self.offset }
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

    /// As `addition_formula`, for a sine or a cosine with this value and slope at the anchor.
    #[inline(always)]
    fn turned(self, (value, slope): (f64, f64)) -> Option<Self> {
        let reach = self.anchor.abs().min(LARGEST_ANCHOR);
        let without_rounding = |x: f64, other: f64| if x.abs() <= ROUNDING * (reach * other.abs()) { 0.0 } else { x };
        let (value, slope) = (without_rounding(value, slope), without_rounding(slope, value));
        let half = sin(0.5 * self.offset);
        let change = if slope == 0.0 { 0.0 } else { slope * sin(self.offset) } + -2.0 * value * half * half;
        Self::settled(value, change, || value + change)
    }

    pub fn apply_to_each(row: &Unary, column: &mut [Self]) {
        let is = |other: &Unary| std::ptr::eq(row, other);
        let plain = |x: Self| Some(Self { anchor: 0.0, offset: (row.real)(x.offset) }).filter(|y| y.offset.is_finite());
        match row.instruction {
            Some(Instruction::Negate) => apply_rule(row, column, |x| Some(x.negated())),
            Some(Instruction::Abs) => apply_rule(row, column, |x| Some(if x.value() < 0.0 { x.negated() } else { x })),
            _ if is(&LOG) || is(&SQRT) => apply_rule(row, column, |x| x.is_loose().then(|| plain(x))?),
            _ if is(&EXP) => {
                let mut at_anchor = remembered(row.real);
                apply_rule(row, column, |x| Self::grown(at_anchor(x.anchor), x.offset));
            }
            _ if is(&SIN) => {
                let mut at_anchor = remembered(|anchor| (sin(anchor), cos(anchor)));
                apply_rule(row, column, |x| if x.anchor == 0.0 { plain(x) } else { x.turned(at_anchor(x.anchor)) });
            }
            _ if is(&COS) => {
                let mut at_anchor = remembered(|anchor| (cos(anchor), -sin(anchor)));
                apply_rule(row, column, |x| x.turned(at_anchor(x.anchor)));
            }
            _ => apply_rule(row, column, |_| None),
        }
    }

    /// `operands` makes the two of each lane from its entry, which the result replaces.
    #[inline(always)]
    pub fn combine_each(row: &Binary, column: &mut [Self], operands: impl Fn(usize, Self) -> (Self, Self)) {
        match row.instruction {
            Some(Instruction::Add) => combine_by_rule(row, column, operands, |a, b| a.plus(b.anchor, b.offset)),
            Some(Instruction::Subtract) => combine_by_rule(row, column, operands, |a, b| a.plus(-b.anchor, -b.offset)),
            Some(Instruction::Multiply) => combine_by_rule(row, column, operands, |a, b| {
                Self::settled(a.anchor * b.anchor, a.anchor * b.offset + a.offset * b.value(), || a.value() * b.value())
            }),
            Some(Instruction::Divide) => combine_by_rule(row, column, operands, |a, b| {
                let divisor = Some(b.value()).filter(|&divisor| divisor != 0.0 && divisor.is_finite())?;
                let quotient = a.anchor / b.anchor;
                Self::settled(quotient, (a.offset - quotient * b.offset) / divisor, || a.value() / divisor)
            }),
            _ if std::ptr::eq(row, &POWER) => combine_by_rule(row, column, operands, |a, b| {
                if a.is_loose() {
                    return Some(Self { anchor: 0.0, offset: (row.real)(a.offset, b.value()) })
                        .filter(|x| x.offset.is_finite());
                }
                (a.anchor > 0.0 && b.offset == 0.0).then(|| {
                    let at_anchor = if a.anchor == 1.0 { 1.0 } else { (row.real)(a.anchor, b.anchor) };
                    Self::grown(at_anchor, b.anchor * (a.offset / a.anchor).ln_1p())
                })?
            }),
            _ => combine_by_rule(row, column, operands, |_, _| None),
        }
    }
}

/// The `rule` sees only numbers with an offset, and the row does what it leaves.
#[inline(always)]
fn apply_rule(row: &Unary, column: &mut [RealNear], mut rule: impl FnMut(RealNear) -> Option<RealNear>) {
    for x in column {
        let quick = if x.offset == 0.0 { None } else { rule(*x) };
        *x = quick.unwrap_or_else(|| Near::from(*x).apply(row).into());
    }
}

#[inline(always)]
fn combine_by_rule(
    row: &Binary,
    column: &mut [RealNear],
    operands: impl Fn(usize, RealNear) -> (RealNear, RealNear),
    rule: impl Fn(RealNear, RealNear) -> Option<RealNear>,
) {
    for (lane, x) in column.iter_mut().enumerate() {
        let (a, b) = operands(lane, *x);
        let quick = if a.offset == 0.0 && b.offset == 0.0 { None } else { rule(a, b) };
        *x = quick.unwrap_or_else(|| Near::from(a).combine(row, b.into()).into());
    }
}

/// The function, which is not called again for the same argument. The points of a column mostly share their anchor.
fn remembered<T: Copy>(function: impl Fn(f64) -> T) -> impl FnMut(f64) -> T {
    let mut last = None;
    move |x| match last {
        Some((bits, value)) if bits == x.to_bits() => value,
        _ => last.insert((x.to_bits(), function(x))).1,
    }
}
