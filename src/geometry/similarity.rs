//! The motions that keep a shape's form.

use super::unit;
use crate::numeric::Complex;

/// One step of arithmetic on a shape. Each is applied as written, so a shape's vertices round as a list of them would.
#[derive(Clone, Copy, Debug)]
pub enum Similarity {
    Shift(Complex),
    Multiply(Complex),
    Divide(Complex),
    /// Conjugation, which turns anticlockwise into clockwise.
    Mirror,
}

impl Similarity {
    pub fn apply(self, z: Complex) -> Complex {
        match self {
            Self::Shift(by) => z + by,
            Self::Multiply(by) => z * by,
            Self::Divide(by) if by.im == 0.0 => z.unscale(by.re),
            Self::Divide(by) => (z * unit(by).conj()).unscale(by.norm()),
            Self::Mirror => Complex::new(z.re, 0.0 - z.im),
        }
    }

    pub fn is_mirror(self) -> bool {
        matches!(self, Self::Mirror)
    }

    /// What becomes of a difference of points.
    pub fn apply_to_vector(self, vector: Complex) -> Complex {
        match self {
            Self::Shift(_) => vector,
            _ => self.apply(vector),
        }
    }
}
