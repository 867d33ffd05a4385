//! A chart made of an interval map, or of the part of it that lies between two breaks.

use crate::approx::IntervalMap;
use crate::numeric::Failure;

#[derive(Debug)]
pub struct Given {
    /// Of [-1, 1] onto the piece, up to the rounding of a break.
    pub map: IntervalMap,
    inverse: IntervalMap,
    pub ends: (f64, f64),
}

impl Given {
    /// `map` takes [-1, 1] onto an interval that holds `[a, b]`.
    pub fn new(map: IntervalMap, (a, b): (f64, f64)) -> Result<Self, Failure> {
        let inverse = map.inverse();
        let map = match map.target() == [a, b] {
            true => map,
            false => IntervalMap::affine([-1.0, 1.0], [a, b].map(|x| inverse.at(x).0))?.then(&map)?,
        };
        Ok(Self { inverse: map.inverse(), map, ends: (a, b) })
    }

    /// The s of `x + offset`, without rounding that sum, and `ds/dx`.
    pub fn inverse(&self, x: f64, offset: f64) -> (f64, f64) {
        let (anchor, offset, slope) = self.inverse.split(x, offset);
        (anchor + offset, slope)
    }

    pub fn point(&self, s: f64) -> f64 {
        self.map.at(s).0.clamp(self.ends.0, self.ends.1)
    }
}
