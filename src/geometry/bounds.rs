//! Boxes with sides along the axes.

use crate::numeric::Complex;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    /// The lower left corner.
    pub low: Complex,
    /// The upper right corner.
    pub high: Complex,
}

impl Bounds {
    /// The smallest box that holds the points.
    pub fn of(points: &[Complex]) -> Self {
        let far = Complex::new(f64::INFINITY, f64::INFINITY);
        points.iter().fold(Self { low: far, high: -far }, |bounds, &z| bounds.union(Self { low: z, high: z }))
    }

    pub fn union(self, other: Self) -> Self {
        Self {
            low: Complex::new(self.low.re.min(other.low.re), self.low.im.min(other.low.im)),
            high: Complex::new(self.high.re.max(other.high.re), self.high.im.max(other.high.im)),
        }
    }

    /// The width plus i times the height.
    pub fn extent(self) -> Complex {
        self.high - self.low
    }

    /// Zero for a point in the box.
    pub fn distance(self, z: Complex) -> f64 {
        let across = (self.low.re - z.re).max(z.re - self.high.re).max(0.0);
        let up = (self.low.im - z.im).max(z.im - self.high.im).max(0.0);
        across.hypot(up)
    }
}
