//! Sums whose error does not grow with the number of terms (Ogita, Rump and Oishi, "Accurate sum and dot product", 2005).

use num_complex::ComplexFloat;

/// A running sum of real or complex terms, which carries its rounding errors along.
#[derive(Clone, Copy, Default)]
pub struct Sum<T> {
    total: T,
    lost: T,
}

impl<T: ComplexFloat> Sum<T> {
    pub fn add(&mut self, term: T) {
        let total = self.total + term;
        let taken = total - self.total;
        self.lost = self.lost + ((self.total - (total - taken)) + (term - taken));
        self.total = total;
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
