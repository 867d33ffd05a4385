//! Two maps, one after the other, as one map.

use std::sync::Arc;

use crate::conformal::Composition;
use crate::geometry::map::{Jet, Map, Point, Region};
use crate::numeric::{Failure, Monitor};

/// For stages that do not magnify each other's errors by more than is allowed for in `error`.
pub struct Chain {
    pub stages: [Arc<dyn Map>; 2],
    /// The source and the target.
    pub regions: [Region; 2],
    pub error: f64,
}

impl Map for Chain {
    fn source(&self) -> Region {
        self.regions[0].clone()
    }

    fn target(&self) -> Region {
        self.regions[1].clone()
    }

    fn evaluate(&self, points: &[Point], monitor: &Monitor) -> Result<Vec<Option<Jet>>, Failure> {
        let [first, second] = self.stages.clone().map(Composition::from);
        first.then(&second).evaluate(points, monitor)
    }

    fn inverse(&self) -> Arc<dyn Map> {
        let stages = [1, 0].map(|k| self.stages[k].inverse());
        Arc::new(Self { stages, regions: [self.target(), self.source()], error: self.error })
    }

    fn blur(&self) -> f64 {
        self.stages[0].blur()
    }

    fn accuracy(&self) -> f64 {
        self.stages[0].accuracy() + self.stages[1].accuracy() + self.error
    }
}
