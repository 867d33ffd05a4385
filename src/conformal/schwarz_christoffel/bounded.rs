//! A bounded polygon, and any polygon that is solved, as the shapes see them.

use std::sync::Arc;

use super::atlas::Atlas;
use super::solve::Solution;
use crate::conformal::center::default_center;
use crate::conformal::rim::{Charted, Rim};
use crate::conformal::uniformisation::{Effort, Mappable, Method, Uniformisation};
use crate::geometry::map::{Jet, Landmark, Point, fingerprint};
use crate::geometry::triangulation::{Site, Triangulation};
use crate::geometry::{BOUNDARY_SLACK, BoundaryPoint, Location, Polygon, ROUNDING};
use crate::numeric::scaled::Scaled;
use crate::numeric::{Complex, Failure, Monitor};

/// In a wide opening, values are offsets from points that are about this many sizes away.
const LOSS_IN_AN_OPENING: f64 = 4.0;

impl Mappable for Polygon {
    fn method(&self) -> Method {
        Method::SchwarzChristoffel
    }

    fn locate(&self, point: BoundaryPoint) -> Result<Location, Failure> {
        Polygon::locate(self, point)
    }

    fn point(&self, location: Location) -> Complex {
        Polygon::point(self, location)
    }

    fn listed(&self) -> Vec<Location> {
        self.listed_indices().iter().map(|&side| Location { side, fraction: 0.0 }).collect()
    }

    fn is_reversed(&self) -> bool {
        self.is_clockwise()
    }

    fn default_center(&self) -> Complex {
        default_center(self)
    }

    fn solve(&self, effort: &Effort, monitor: &Monitor) -> Result<Arc<dyn Uniformisation>, Failure> {
        let atlas = Atlas::new(self.vertices().len(), || Triangulation::new(self, monitor), effort, monitor)?;
        Ok(Arc::new(SolvedPolygon::new(atlas, self.vertices(), self.size())))
    }
}

pub struct SolvedPolygon {
    pub(super) atlas: Atlas,
    /// How far outside a point may be.
    slack: f64,
    /// The owner of the landmarks in the polygon, which every map of it shares.
    owner: u64,
}

impl SolvedPolygon {
    /// `data` are numbers that determine the polygon, of which the first is a finite vertex.
    pub fn new(atlas: Atlas, data: &[Complex], size: f64) -> Self {
        let slack = (BOUNDARY_SLACK * size).max(ROUNDING * data[0].l1_norm());
        Self { atlas, slack, owner: fingerprint(data.iter().map(|&number| number.into())) }
    }

    /// The image of a point, from its offset from the vertex.
    fn anchored(&self, charted: Charted, offset: Scaled<Complex>) -> Point {
        let mesh = self.atlas.mesh();
        if charted.x.is_zero() && mesh.is_infinite(charted.site) {
            let landmark = Some(Landmark::new(self.owner, charted.site));
            return Point { landmark, ..Complex::from(f64::INFINITY).into() };
        }
        let (site, before) = (mesh.sites[charted.site], charted.site.checked_sub(1).unwrap_or(mesh.sites.len() - 1));
        // The landmark is the side next to the point, which tells the banks of a slit apart.
        let side = if charted.x.mantissa().re < 0.0 { before } else { charted.site };
        let remainder = site.remainder() * mesh.unit;
        Point {
            anchor: site.rounded() * mesh.unit,
            offset: if remainder == Complex::ZERO { offset } else { offset + remainder.into() },
            landmark: Some(Landmark::new(self.owner, side)),
        }
    }
}

impl Uniformisation for SolvedPolygon {
    fn rim(&self) -> &Rim {
        &self.atlas.rim
    }

    fn image(&self, charted: Charted) -> Jet {
        let (offset, derivatives) = self.atlas.jet(charted);
        Jet { point: self.anchored(charted, offset), derivatives }
    }

    fn value(&self, charted: Charted) -> Point {
        self.anchored(charted, self.atlas.offset(charted))
    }

    fn preimage(&self, w: &Point) -> Result<Option<Charted>, Failure> {
        let unit = self.atlas.mesh().unit;
        let site = Site::sum(w.anchor.unscale(unit), (w.offset / Scaled::from(unit)).value());
        if !site.rounded().is_finite() {
            return Ok(None);
        }
        self.atlas.preimage(site, self.slack / unit, w.landmark_of(self.owner))
    }

    fn boundary_preimage(&self, location: Location) -> Result<Charted, Failure> {
        self.atlas.boundary_preimage(location)
    }

    fn angle(&self, site: usize) -> f64 {
        self.atlas.solution.layout.corners.alphas[site]
    }

    fn pole(&self) -> Option<Charted> {
        self.atlas.pole()
    }

    fn accuracy(&self) -> f64 {
        let Solution { mesh, layout, defect, .. } = &self.atlas.solution;
        let widest = mesh.infinite_sites().map(|site| -layout.corners.alphas[site]).fold(0.0, f64::max);
        defect * (1.0 + LOSS_IN_AN_OPENING * widest)
    }

    fn iterations(&self) -> usize {
        self.atlas.solution.iterations
    }
}
