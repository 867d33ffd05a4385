//! Sums whose error does not grow with the number of terms (Ogita, Rump and Oishi, "Accurate sum and dot product", 2005).

use num_complex::ComplexFloat;

/// The rounded sum, and exactly what its rounding lost (Knuth).
#[inline(always)]
pub fn two_sum<T: ComplexFloat>(a: T, b: T) -> [T; 2] {
    let sum = a + b;
    let from_b = sum - a;
    [sum, (a - (sum - from_b)) + (b - from_b)]
}

/// A running sum of real or complex terms, which carries its rounding errors along.
#[derive(Clone, Copy, Default)]
pub struct Sum<T> {
    total: T,
    lost: T,
}

impl<T: ComplexFloat> Sum<T> {
    pub fn add(&mut self, term: T) {
        let [total, lost] = two_sum(self.total, term);
        *self = Self { total, lost: self.lost + lost };
    }

    pub fn value(self) -> T {
        if self.lost.is_finite() { self.total + self.lost } else { self.total }
    }
}

pub fn compensated_sum<T: ComplexFloat + Default>(terms: impl Iterator<Item = T>) -> T {
    let mut sum = Sum::default();
    terms.for_each(|term| sum.add(term));
    sum.value()
}
