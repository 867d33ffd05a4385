//! Numbers with a separate exponent, for quantities far outside the range of a double.
//!
//! A logarithm would do as well for the range, but near 3000 it keeps only twelve digits of the number.

use std::cmp::Ordering;
use std::f64::consts::LN_2;
use std::ops::{Add, Div, Mul, Neg, Sub};

use super::Complex;

const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
const EXPONENT_BIAS: i64 = f64::MAX_EXP as i64 - 1;

/// The exponent of zero: below all others, with room to add two of them.
const EXPONENT_OF_ZERO: i64 = i64::MIN / 4;

/// Below this, a small angle, its sine and its tangent are the same double.
pub const LINEAR_EXPONENT: i64 = -40;

/// A double, real or complex.
pub trait Mantissa: Copy + Add<Output = Self> + Neg<Output = Self> + Mul<f64, Output = Self> {
    /// The modulus of the largest component.
    fn magnitude(self) -> f64;

    /// The bits of the largest exponent of any component.
    fn biased_exponent(self) -> i64;
}

impl Mantissa for f64 {
    fn magnitude(self) -> f64 {
        self.abs()
    }

    #[inline]
    fn biased_exponent(self) -> i64 {
        (self.abs().to_bits() >> FRACTION_BITS) as i64
    }
}

impl Mantissa for Complex {
    fn magnitude(self) -> f64 {
        self.re.abs().max(self.im.abs())
    }

    #[inline]
    fn biased_exponent(self) -> i64 {
        self.re.biased_exponent().max(self.im.biased_exponent())
    }
}

/// The number `mantissa · 2^exponent`. The mantissa's magnitude is in [1, 2), unless it is zero or not finite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scaled<T = f64> {
    mantissa: T,
    exponent: i64,
}

/// Powers of two up to this exponent, either way, are normal numbers.
const PLAIN_LIMIT: i64 = EXPONENT_BIAS - 1;

#[inline]
fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((exponent + EXPONENT_BIAS) as u64) << FRACTION_BITS)
}

/// `value · 2^exponent`, which may overflow or underflow.
#[inline]
fn shifted<T: Mantissa>(value: T, exponent: i64) -> T {
    if exponent.abs() <= PLAIN_LIMIT {
        return value * power_of_two(exponent);
    }
    let exponent = exponent.clamp(-2 * PLAIN_LIMIT, 2 * PLAIN_LIMIT);
    value * power_of_two(exponent / 2) * power_of_two(exponent - exponent / 2)
}

impl<T: Mantissa> Scaled<T> {
    /// The common case is kept short enough to be inlined.
    #[inline]
    pub fn new(mantissa: T, exponent: i64) -> Self {
        let excess = mantissa.biased_exponent() - EXPONENT_BIAS;
        if excess.abs() <= PLAIN_LIMIT && exponent.unsigned_abs() < EXPONENT_OF_ZERO.unsigned_abs() / 2 {
            Self { mantissa: mantissa * power_of_two(-excess), exponent: exponent + excess }
        } else {
            Self::extreme(mantissa, exponent)
        }
    }

    #[inline(never)]
    fn extreme(mantissa: T, exponent: i64) -> Self {
        let magnitude = mantissa.magnitude();
        let excess = if magnitude.is_normal() {
            (magnitude.to_bits() >> FRACTION_BITS) as i64 - EXPONENT_BIAS
        } else if magnitude == 0.0 {
            return Self { mantissa, exponent: EXPONENT_OF_ZERO };
        } else if magnitude.is_finite() {
            libm::ilogb(magnitude).into()
        } else {
            return Self { mantissa, exponent: 0 };
        };
        let exponent = (exponent + excess).clamp(EXPONENT_OF_ZERO + 1, -EXPONENT_OF_ZERO);
        Self { mantissa: shifted(mantissa, -excess), exponent }
    }

    #[inline(never)]
    fn lopsided_sum(self, other: Self) -> Self {
        let (large, small) = if self.exponent >= other.exponent { (self, other) } else { (other, self) };
        Self::new(large.mantissa + shifted(small.mantissa, small.exponent - large.exponent), large.exponent)
    }

    /// The nearest plain number, which may be zero or infinite.
    #[inline]
    pub fn value(self) -> T {
        shifted(self.mantissa, self.exponent)
    }

    pub fn mantissa(self) -> T {
        self.mantissa
    }

    pub fn exponent(self) -> i64 {
        self.exponent
    }

    pub fn is_zero(self) -> bool {
        self.exponent == EXPONENT_OF_ZERO
    }
}

impl Scaled {
    pub const ZERO: Self = Self { mantissa: 0.0, exponent: EXPONENT_OF_ZERO };
    pub const ONE: Self = Self { mantissa: 1.0, exponent: 0 };

    pub fn abs(self) -> Self {
        Self { mantissa: self.mantissa.abs(), ..self }
    }

    pub fn ln(self) -> f64 {
        if self.exponent.abs() <= 1 { self.value().ln() } else { self.mantissa.ln() + self.exponent as f64 * LN_2 }
    }

    /// A power of a number that is not negative.
    pub fn powf(self, power: f64) -> Self {
        if self.is_zero() {
            return 0f64.powf(power).into();
        }
        let mut logarithm = Logarithm::default();
        logarithm.add_term(power, self);
        logarithm.exp()
    }

    pub fn sin(self) -> Self {
        if self.exponent < LINEAR_EXPONENT { self } else { self.value().sin().into() }
    }

    pub fn tan(self) -> Self {
        if self.exponent < LINEAR_EXPONENT { self } else { self.value().tan().into() }
    }

    /// The argument of x + i·self, with its relative accuracy however small it is.
    pub fn atan2(self, x: Self) -> Self {
        if x.mantissa > 0.0 && self.exponent - x.exponent < LINEAR_EXPONENT {
            return self / x;
        }
        let common = self.exponent.max(x.exponent);
        shifted(self.mantissa, self.exponent - common).atan2(shifted(x.mantissa, x.exponent - common)).into()
    }
}

impl Scaled<Complex> {
    pub const ZERO: Self = Self { mantissa: Complex::ZERO, exponent: EXPONENT_OF_ZERO };
    pub const ONE: Self = Self { mantissa: Complex::ONE, exponent: 0 };

    pub fn from_parts(re: Scaled, im: Scaled) -> Self {
        re.times(Complex::ONE) + im.times(Complex::I)
    }

    #[inline]
    pub fn re(self) -> Scaled {
        Scaled::new(self.mantissa.re, self.exponent)
    }

    #[inline]
    pub fn im(self) -> Scaled {
        Scaled::new(self.mantissa.im, self.exponent)
    }

    pub fn conj(self) -> Self {
        Self { mantissa: self.mantissa.conj(), ..self }
    }

    #[inline]
    pub fn norm(self) -> Scaled {
        Scaled::new(self.mantissa.norm_sqr().sqrt(), self.exponent)
    }

    #[inline]
    pub fn norm_sqr(self) -> Scaled {
        Scaled::new(self.mantissa.norm_sqr(), 2 * self.exponent)
    }
}

impl<T: Mantissa> Scaled<T> {
    /// The product with a plain number of moderate size.
    #[inline]
    pub fn times<U>(self, factor: U) -> Scaled<<T as Mul<U>>::Output>
    where
        T: Mul<U>,
        <T as Mul<U>>::Output: Mantissa,
    {
        Scaled::new(Mul::<U>::mul(self.mantissa, factor), self.exponent)
    }
}

impl<T: Mantissa> From<T> for Scaled<T> {
    #[inline]
    fn from(value: T) -> Self {
        Self::new(value, 0)
    }
}

impl From<Scaled> for Scaled<Complex> {
    fn from(real: Scaled) -> Self {
        Self { mantissa: real.mantissa.into(), exponent: real.exponent }
    }
}

impl<T: Mantissa> Neg for Scaled<T> {
    type Output = Self;

    fn neg(self) -> Self {
        Self { mantissa: -self.mantissa, ..self }
    }
}

impl<T: Mantissa> Add for Scaled<T> {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        if self.exponent.abs_diff(other.exponent) > PLAIN_LIMIT as u64 {
            return self.lopsided_sum(other);
        }
        // Without a branch on which is the larger, as that cannot be predicted.
        let exponent = self.exponent.max(other.exponent);
        let aligned = |term: Self| term.mantissa * power_of_two(term.exponent - exponent);
        Self::new(aligned(self) + aligned(other), exponent)
    }
}

impl<T: Mantissa> Sub for Scaled<T> {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl<T: Mantissa + Mul<U, Output = T>, U> Mul<Scaled<U>> for Scaled<T> {
    type Output = Self;

    #[inline]
    fn mul(self, other: Scaled<U>) -> Self {
        Self::new(Mul::<U>::mul(self.mantissa, other.mantissa), self.exponent.saturating_add(other.exponent))
    }
}

impl<T: Mantissa + Div<U, Output = T>, U> Div<Scaled<U>> for Scaled<T> {
    type Output = Self;

    #[inline]
    fn div(self, other: Scaled<U>) -> Self {
        Self::new(self.mantissa / other.mantissa, self.exponent - other.exponent)
    }
}

impl PartialOrd for Scaled {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        if self.exponent == other.exponent || !(self.mantissa + other.mantissa).is_finite() {
            self.mantissa.partial_cmp(&other.mantissa)
        } else if self.exponent > other.exponent {
            self.mantissa.partial_cmp(&0.0)
        } else {
            0.0.partial_cmp(&other.mantissa)
        }
    }
}

/// A sum of weighted logarithms, `binary · ln 2 + rest`, whose large part is added up without rounding.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Logarithm {
    pub binary: f64,
    pub rest: f64,
}

impl Logarithm {
    /// A weight as a multiple of 2⁻²⁴, whose products with exponents are exact, and the remainder.
    #[inline(always)]
    pub fn split(weight: f64) -> (f64, f64) {
        const ROUNDER: f64 = (3u64 << 27) as f64;
        let coarse = (weight + ROUNDER) - ROUNDER;
        (coarse, weight - coarse)
    }

    /// Adds `weight · ln|x|`.
    pub fn add_term(&mut self, weight: f64, x: Scaled) {
        self.add_power_of_two(weight, x.exponent);
        self.rest += weight * x.mantissa.abs().ln();
    }

    /// Adds `weight · ln(2^exponent)`.
    pub fn add_power_of_two(&mut self, weight: f64, exponent: i64) {
        let (coarse, fine) = Self::split(weight);
        self.binary += coarse * exponent as f64;
        self.rest += fine * exponent as f64 * LN_2;
    }

    pub fn value(self) -> f64 {
        self.binary * LN_2 + self.rest
    }

    pub fn exp(self) -> Scaled {
        let (whole, carried) = (self.binary.round(), (self.rest / LN_2).round());
        let fraction = (self.binary - whole) * LN_2 + (self.rest - carried * LN_2);
        let limit = -EXPONENT_OF_ZERO as f64;
        Scaled::new(fraction.exp(), (whole + carried).clamp(-limit, limit) as i64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arithmetic_far_below_the_doubles_is_exact() {
        let tiny = Scaled::new(3.0, -5000);
        assert_eq!(tiny.value(), 0.0);
        assert_eq!(((tiny + tiny.times(0.5)) / tiny).value(), 1.5);
        assert_eq!((tiny * tiny / Scaled::new(1.0, -10000)).value(), 9.0);
        assert_eq!(Scaled::from(1.0) + tiny, Scaled::from(1.0));
        assert!((tiny - tiny).is_zero());
        assert_eq!(Scaled::from(5e-324).value(), 5e-324);
    }

    #[test]
    fn numbers_are_ordered_across_signs_and_exponents() {
        let ascending =
            [(-1.0, 900), (-1.0, -3000), (0.0, 0), (1.0, -3000), (1.5, -3000), (1.0, 9), (f64::INFINITY, 0)];
        let ascending = ascending.map(|(mantissa, exponent)| Scaled::new(mantissa, exponent));
        assert!(ascending.windows(2).all(|pair| pair[0] < pair[1] && -pair[1] < -pair[0]));
    }

    #[test]
    fn powers_and_angles_keep_all_their_digits() {
        let tiny = Scaled::new(9.0, -6000);
        assert!(((tiny.powf(0.5) / Scaled::new(3.0, -3000)).value() - 1.0).abs() < 5e-16);
        assert_eq!(tiny.atan2(2.0.into()), tiny.times(0.5));
        assert_eq!(tiny.atan2(-tiny).value(), 0.75 * std::f64::consts::PI);
    }
}
