//! A solved domain on the whole closed disk, infinity included.

use std::sync::Arc;

use super::far_field::FarField;
use super::rim::{Charted, Rim};
use super::uniformisation::Uniformisation;
use crate::geometry::map::{Jet, Point};
use crate::numeric::{Complex, Failure, complex_text};

pub struct Solution {
    pub map: Arc<dyn Uniformisation>,
    /// For an exterior.
    pub far: Option<FarField>,
}

impl Solution {
    pub fn new(map: Arc<dyn Uniformisation>) -> Self {
        Self { far: map.pole().map(|pole| FarField::new(&*map, pole)), map }
    }

    pub fn rim(&self) -> &Rim {
        self.map.rim()
    }

    /// The image of a settled point, with the derivatives with respect to x.
    pub fn image(&self, point: Charted) -> Jet {
        self.far.as_ref().and_then(|far| far.image(point)).unwrap_or_else(|| self.map.image(point))
    }

    /// The same image alone.
    pub fn value(&self, point: Charted) -> Point {
        self.far.as_ref().and_then(|far| far.image(point)).map_or_else(|| self.map.value(point), |jet| jet.point)
    }

    /// The settled preimage; none outside the closed domain.
    pub fn preimage(&self, point: &Point) -> Result<Option<Charted>, Failure> {
        if point.anchor.is_infinite() {
            return self.map.preimage_of_infinity(point.anchor);
        }
        if point.anchor.is_nan() || !point.offset.mantissa().is_finite() {
            return Ok(None);
        }
        match self.far.as_ref().and_then(|far| far.preimage(point, self.rim())) {
            None => self.map.preimage(point),
            found => Ok(found),
        }
    }

    /// The preimage of a centre, and its rounding relative to its distance from the circle.
    pub fn centre(&self, center: Complex) -> Result<(Charted, f64), Failure> {
        let Some(centre) = self.preimage(&center.into())?.filter(|found| found.x.mantissa().im > 0.0) else {
            let message = format!("the center {} is too close to the boundary", complex_text(center));
            return Err(Failure::invalid(message).hint("choose a center that is well inside"));
        };
        Ok((centre, f64::EPSILON * (centre.x.norm() / centre.x.im()).value()))
    }
}
