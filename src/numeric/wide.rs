//! Real numbers of about 32 digits, each the sum of two doubles (Dekker, "A floating-point technique for extending the
//! available precision", 1971). A sum is accurate relative to its larger term. An overflow gives NaN.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::two_sum;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Wide {
    /// The nearest double.
    pub high: f64,
    low: f64,
}

impl Wide {
    pub const ZERO: Self = Self { high: 0.0, low: 0.0 };
    pub const ONE: Self = Self { high: 1.0, low: 0.0 };

    /// For |low| no larger than |high|.
    #[inline]
    fn of_parts(high: f64, low: f64) -> Self {
        let sum = high + low;
        Self { high: sum, low: low - (sum - high) }
    }

    pub fn sqrt(self) -> Self {
        let root = self.high.sqrt();
        if root == 0.0 {
            Self::ZERO
        } else {
            Self::of_parts(root, (self - Self::from(root) * root).high / (2.0 * root))
        }
    }
}

impl From<f64> for Wide {
    #[inline]
    fn from(high: f64) -> Self {
        Self { high, low: 0.0 }
    }
}

impl Neg for Wide {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self { high: -self.high, low: -self.low }
    }
}

impl<T: Into<Wide>> Add<T> for Wide {
    type Output = Self;

    #[inline]
    fn add(self, other: T) -> Self {
        let other = other.into();
        let [sum, lost] = two_sum(self.high, other.high);
        Self::of_parts(sum, lost + (self.low + other.low))
    }
}

impl<T: Into<Wide>> Sub<T> for Wide {
    type Output = Self;

    #[inline]
    fn sub(self, other: T) -> Self {
        self + -other.into()
    }
}

impl<T: Into<Wide>> Mul<T> for Wide {
    type Output = Self;

    #[inline]
    fn mul(self, other: T) -> Self {
        let other = other.into();
        let product = self.high * other.high;
        let lost = self.high.mul_add(other.high, -product);
        Self::of_parts(product, lost + (self.high * other.low + self.low * other.high))
    }
}

impl<T: Into<Wide>> Div<T> for Wide {
    type Output = Self;

    #[inline]
    fn div(self, other: T) -> Self {
        let other = other.into();
        let quotient = self.high / other.high;
        Self::of_parts(quotient, (self - other * quotient).high / other.high)
    }
}

#[cfg(test)]
mod tests {
    use super::Wide;

    #[test]
    fn roots_and_quotients_have_thirty_digits() {
        let root = Wide::from(2.0).sqrt();
        assert!((root * root - 2.0).high.abs() < 1e-30);
        assert!(((root - root.high).high + 9.667_293_313_452_913e-17).abs() < 1e-31);
        assert!((Wide::ONE / 3.0 * 3.0 - 1.0).high.abs() < 1e-31);
    }
}
