//! Polygons with vertices at infinity, and the exteriors of polygons, as the shapes see them.

use std::sync::Arc;

use super::atlas::Atlas;
use super::bounded::SolvedPolygon;
use crate::conformal::center::default_center;
use crate::conformal::uniformisation::{Effort, Mappable, Method, Uniformisation};
use crate::geometry::triangulation::Triangulation;
use crate::geometry::{BoundaryPoint, Location, Surround, UnboundedPolygon};
use crate::numeric::{Complex, Failure, Monitor};

impl Mappable for UnboundedPolygon {
    fn method(&self) -> Method {
        Method::SchwarzChristoffel
    }

    fn locate(&self, point: BoundaryPoint) -> Result<Location, Failure> {
        Self::locate(self, point)
    }

    fn point(&self, location: Location) -> Complex {
        Self::point(self, location)
    }

    fn listed(&self) -> Vec<Location> {
        self.listed_indices().iter().map(|&index| self.at_vertex(index)).collect()
    }

    fn is_reversed(&self) -> bool {
        Self::is_reversed(self)
    }

    fn default_center(&self) -> Complex {
        self.truncated().map_or_else(|_| self.cuts()[0].cap[0], |polygon| default_center(&polygon))
    }

    fn solve(&self, effort: &Effort, monitor: &Monitor) -> Result<Arc<dyn Uniformisation>, Failure> {
        let atlas = Atlas::new(self.vertices().len(), || Triangulation::of_unbounded(self, monitor), effort, monitor)?;
        Ok(Arc::new(SolvedPolygon::new(atlas, &[self.vertices(), self.directions()].concat(), self.size())))
    }
}

impl Mappable for Surround {
    fn method(&self) -> Method {
        Method::SchwarzChristoffel
    }

    fn locate(&self, point: BoundaryPoint) -> Result<Location, Failure> {
        Self::locate(self, point)
    }

    fn point(&self, location: Location) -> Complex {
        Self::point(self, location)
    }

    fn listed(&self) -> Vec<Location> {
        self.listed_indices().iter().map(|&side| Location { side, fraction: 0.0 }).collect()
    }

    fn is_reversed(&self) -> bool {
        Self::is_reversed(self)
    }

    fn default_center(&self) -> Complex {
        f64::INFINITY.into()
    }

    fn solve(&self, effort: &Effort, monitor: &Monitor) -> Result<Arc<dyn Uniformisation>, Failure> {
        let atlas = Atlas::new(self.vertices().len(), || Triangulation::of_surround(self, monitor), effort, monitor)?;
        Ok(Arc::new(SolvedPolygon::new(atlas, self.vertices(), self.size())))
    }
}
