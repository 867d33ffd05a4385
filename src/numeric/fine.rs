//! Points of the plane with twice the usual digits, so that the vector between two close ones keeps all of its own.

use super::{Complex, two_sum};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Fine {
    pub coarse: Complex,
    /// What rounding to `coarse` lost.
    pub rest: Complex,
}

impl From<Complex> for Fine {
    fn from(coarse: Complex) -> Self {
        Self { coarse, rest: Complex::ZERO }
    }
}

impl Fine {
    /// The exact sum.
    pub fn sum(a: Complex, b: Complex) -> Self {
        let [coarse, rest] = two_sum(a, b);
        Self { coarse, rest }
    }

    pub fn plus(self, vector: Complex) -> Self {
        let moved = Self::sum(self.coarse, vector);
        Self::sum(moved.coarse, moved.rest + self.rest)
    }

    #[inline(always)]
    pub fn minus(self, other: Self) -> Complex {
        (self.coarse - other.coarse) + (self.rest - other.rest)
    }
}
