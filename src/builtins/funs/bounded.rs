//! Numbers that carry a running bound on their error through the elementary operations.

use crate::approx::fun::scramble;
use crate::approx::modulus;
use crate::numeric::Complex;
use crate::runtime::number::{Binary, Near, Unary};

/// A difference quotient takes at least this relative step, which leaves it three digits.
const STEP: f64 = 1024.0 * f64::EPSILON;
/// It takes the bound on the error as its step, unless that is this many times what was drawn.
const LARGEST_STEP: f64 = 1000.0;

/// A plain number, or one held as anchor plus offset.
pub trait Number: Copy {
    fn constant(z: Complex) -> Self;
    fn apply(self, row: &Unary) -> Self;
    fn combine(self, row: &Binary, other: Self) -> Self;
    /// The part that rounding acts on.
    fn varying(self) -> Complex;
    fn shifted(self, step: Complex) -> Self;
    fn minus(self, other: Self) -> Complex;
}

impl Number for Complex {
    fn constant(z: Complex) -> Self {
        z
    }

    fn apply(self, row: &Unary) -> Self {
        row.at(self)
    }

    fn combine(self, row: &Binary, other: Self) -> Self {
        row.at(self, other)
    }

    fn varying(self) -> Complex {
        self
    }

    fn shifted(self, step: Complex) -> Self {
        self + step
    }

    fn minus(self, other: Self) -> Complex {
        self - other
    }
}

impl Number for Near {
    fn constant(z: Complex) -> Self {
        Near::constant(z)
    }

    fn apply(self, row: &Unary) -> Self {
        Near::apply(self, row)
    }

    fn combine(self, row: &Binary, other: Self) -> Self {
        Near::combine(self, row, other)
    }

    fn varying(self) -> Complex {
        self.offset
    }

    fn shifted(self, step: Complex) -> Self {
        Near::new(self.anchor, self.offset + step)
    }

    fn minus(self, other: Self) -> Complex {
        (self - other).value()
    }
}

/// A number with the errors of a [`Sample`](crate::approx::fun::Sample).
#[derive(Clone, Copy)]
pub struct Bounded<N> {
    pub value: N,
    pub noise: f64,
    pub error: f64,
    pub draw: Complex,
}

impl<N: Number> Bounded<N> {
    pub fn rounded(value: N) -> Self {
        let varying = if value.varying().is_finite() { value.varying() } else { Complex::ZERO };
        let rounding = f64::EPSILON / 2.0 * modulus(varying);
        Self { value, noise: rounding, error: rounding, draw: varying * (f64::EPSILON / 2.0 * scramble(varying.re)) }
    }

    pub fn apply(self, row: &Unary) -> Self {
        let result = Self::rounded(self.value.apply(row));
        result.inheriting(self, self.gain(result.value, row.kink.is_some(), |x| x.apply(row)))
    }

    /// `sign` is that of `other`, if the operation is a sum or a difference.
    pub fn combine(self, row: &Binary, other: Self, sign: Option<f64>) -> Self {
        let result = Self::rounded(self.value.combine(row, other.value));
        if let Some(sign) = sign {
            return result.inheriting(self, Complex::ONE).inheriting(other, sign.into());
        }
        let by_left = self.gain(result.value, row.kink.is_some(), |x| x.combine(row, other.value));
        let by_right = other.gain(result.value, row.kink.is_some(), |y| self.value.combine(row, y));
        result.inheriting(self, by_left).inheriting(other, by_right)
    }

    /// The slope of `operation` in the direction of this number's error. A difference quotient stays right where the
    /// slope is infinite. If the operation has jumps, the side without one counts.
    fn gain(self, result: N, may_jump: bool, operation: impl Fn(N) -> N) -> Complex {
        if self.error == 0.0 {
            return Complex::ZERO;
        }
        let direction = if self.draw.im == 0.0 { Complex::ONE } else { self.draw / self.draw.norm() };
        let size = self.error.min(LARGEST_STEP * modulus(self.draw)).max(STEP * modulus(self.value.varying()));
        let quotient =
            |size: f64| operation(self.value.shifted(direction * size)).minus(result) * direction.conj() / size;
        let forward = quotient(size);
        if !may_jump && forward.is_finite() {
            return forward;
        }
        let backward = quotient(-size);
        if modulus(forward) <= modulus(backward) || backward.is_nan() { forward } else { backward }
    }

    fn inheriting(self, operand: Self, gain: Complex) -> Self {
        // A result that has overflowed has no error to speak of.
        if !gain.is_finite() || gain == Complex::ZERO {
            return self;
        }
        let (size, draw) = (modulus(gain), self.draw + gain * operand.draw);
        Self { noise: self.noise + size * operand.noise, error: self.error + size * operand.error, draw, ..self }
    }
}
