//! The straight walls of half-planes and strips.

use crate::geometry::{Similarity, check_point, rounding_across, unit};
use crate::numeric::{Complex, Failure};

/// A whole straight line, with its domain on the left.
#[derive(Clone, Copy, Debug)]
pub struct Line {
    point: Complex,
    direction: Complex,
}

/// Lines are equal if they have the same points and direction, wherever they are anchored.
impl PartialEq for Line {
    fn eq(&self, other: &Self) -> bool {
        self.direction == other.direction && self.height(other.point) == 0.0
    }
}

impl Line {
    pub fn new(point: Complex, direction: Complex) -> Result<Self, Failure> {
        check_point(point, || "a point of the wall".into())?;
        check_point(unit(direction), || "the direction of the wall".into())?;
        Ok(Self { point, direction: unit(direction) })
    }

    pub const fn real_axis() -> Self {
        Self { point: Complex::ZERO, direction: Complex::ONE }
    }

    /// Some point of the line.
    pub fn point(&self) -> Complex {
        self.point
    }

    /// Of modulus 1.
    pub fn direction(&self) -> Complex {
        self.direction
    }

    /// The distance from the line, positive on its left.
    pub fn height(&self, z: Complex) -> f64 {
        ((z - self.point) * self.direction.conj()).im
    }

    /// The nearest point of the line and the distance to it.
    pub fn nearest(&self, z: Complex) -> (Complex, f64) {
        let height = self.height(z);
        (z - Complex::I * self.direction * height, height.abs())
    }

    /// How far rounding may have changed [`Self::height`].
    pub fn rounding(&self, z: Complex) -> f64 {
        rounding_across(self.direction, [z, self.point])
    }

    /// The parallel line through a point.
    pub fn through(&self, point: Complex) -> Self {
        Self { point, ..*self }
    }

    pub fn reversed(&self) -> Self {
        Self { direction: -self.direction, ..*self }
    }

    /// The domain stays on the left, in a mirror too.
    pub fn moved(&self, motion: Similarity) -> Result<Self, Failure> {
        let moved = Self::new(motion.apply(self.point), motion.apply_to_vector(self.direction))?;
        Ok(if motion.is_mirror() { moved.reversed() } else { moved })
    }
}
