//! A map that knows which of its ends is the canonical domain, for its picture.

use std::sync::Arc;

use crate::geometry::map::{Jet, Map, Point, Region};
use crate::numeric::{Failure, Monitor};

pub struct Ruled {
    pub map: Arc<dyn Map>,
    pub leaves_shape: bool,
    pub has_polar_slits: bool,
}

impl Map for Ruled {
    fn source(&self) -> Region {
        self.map.source()
    }

    fn target(&self) -> Region {
        self.map.target()
    }

    fn evaluate(&self, points: &[Point], monitor: &Monitor) -> Result<Vec<Option<Jet>>, Failure> {
        self.map.evaluate(points, monitor)
    }

    fn inverse(&self) -> Arc<dyn Map> {
        Arc::new(Self { map: self.map.inverse(), leaves_shape: !self.leaves_shape, ..*self })
    }

    fn blur(&self) -> f64 {
        self.map.blur()
    }

    fn accuracy(&self) -> f64 {
        self.map.accuracy()
    }

    fn shapes(&self) -> [bool; 2] {
        [self.leaves_shape, !self.leaves_shape]
    }

    fn has_polar_slits(&self) -> bool {
        self.has_polar_slits
    }
}
