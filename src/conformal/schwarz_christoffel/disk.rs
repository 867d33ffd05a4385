//! The map of the unit disk onto a polygon, and its inverse.

use std::sync::Arc;

use super::atlas::Atlas;
use super::frame::Frame;
use super::rim::Charted;
use crate::geometry::map::{Derivatives, Jet, Landmark, Map, Point, Region, evaluate_each, fingerprint};
use crate::geometry::triangulation::Site;
use crate::geometry::{BOUNDARY_SLACK, Circle, Location, Polygon, ROUNDING};
use crate::numeric::scaled::Scaled;
use crate::numeric::{Complex, Failure, Monitor, complex_text};

/// Cloning is cheap.
#[derive(Clone)]
pub struct DiskMap {
    parts: Arc<Parts>,
    inverted: bool,
}

struct Parts {
    polygon: Polygon,
    atlas: Atlas,
    frame: Frame,
    center: Complex,
    /// The rounding of the centre's preimage, relative to its distance from the circle.
    center_error: f64,
    /// Whether the derivative at the centre is positive.
    is_upright: bool,
    /// The owner of the landmarks in the polygon, which every map of it shares.
    polygon_fingerprint: u64,
}

/// What the solver found for one vertex, as the user listed it.
pub struct VertexParameters {
    pub prevertex: Complex,
    /// In units of π.
    pub angle: f64,
    /// The arc that goes to the side from this vertex to the next in the list.
    pub gap: Scaled,
}

impl DiskMap {
    /// Takes 0 to `center`, which must be inside, and either has a positive derivative there or takes 1 to `anchor`.
    pub fn new(
        polygon: &Polygon,
        center: Complex,
        anchor: Option<Location>,
        monitor: &Monitor,
    ) -> Result<Self, Failure> {
        let atlas = Atlas::new(polygon, monitor)?;
        let found = atlas.preimage(center.unscale(atlas.mesh().unit).into(), 0.0, None)?;
        let Some(centre) = found.filter(|found| found.x.mantissa().im > 0.0) else {
            let message = format!("the center {} is too close to the boundary", complex_text(center));
            return Err(Failure::invalid(message).hint("choose a center that is well inside"));
        };
        let frame = Frame::new(&atlas.rim, centre);
        let frame = match anchor {
            Some(anchor) => frame.anchored(atlas.boundary_preimage(anchor)?),
            None => {
                let slope = frame.derivatives(centre).values[0] * atlas.jet(centre).1.values[0];
                frame.turned(centre.site, slope.mantissa().arg().into())
            }
        };
        let center_error = f64::EPSILON * (centre.x.norm() / centre.x.im()).value();
        let (polygon, is_upright) = (polygon.clone(), anchor.is_none());
        let polygon_fingerprint = fingerprint(polygon.vertices().iter().map(|&vertex| vertex.into()));
        let parts = Parts { polygon, atlas, frame, center, center_error, is_upright, polygon_fingerprint };
        Ok(Self { parts: Arc::new(parts), inverted: false })
    }

    pub fn iterations(&self) -> usize {
        self.parts.atlas.solution.iterations
    }

    pub fn vertex_parameters(&self) -> Vec<VertexParameters> {
        let Parts { polygon, atlas, frame, .. } = &*self.parts;
        let sites: Vec<usize> = polygon.listed_indices().iter().map(|&k| atlas.mesh().vertex_sites[k]).collect();
        let parameters = |(&site, &next): (&usize, &usize)| VertexParameters {
            prevertex: frame.prevertices()[site],
            angle: atlas.solution.layout.corners.alphas[site],
            gap: if polygon.is_clockwise() { frame.arc(next, site) } else { frame.arc(site, next) },
        };
        sites.iter().zip(sites.iter().cycle().skip(1)).map(parameters).collect()
    }

    fn regions(&self) -> [Region; 2] {
        [Circle::unit().into(), self.parts.polygon.clone().into()].map(Region::Domain)
    }
}

impl Map for DiskMap {
    fn source(&self) -> Region {
        self.regions()[usize::from(self.inverted)].clone()
    }

    fn target(&self) -> Region {
        self.regions()[usize::from(!self.inverted)].clone()
    }

    fn evaluate(&self, points: &[Point], monitor: &Monitor) -> Result<Vec<Option<Jet>>, Failure> {
        let parts = &*self.parts;
        evaluate_each(
            points,
            monitor,
            |point| if self.inverted { parts.backward(point) } else { Ok(parts.forward(point)) },
        )
    }

    fn inverse(&self) -> Arc<dyn Map> {
        Arc::new(Self { parts: self.parts.clone(), inverted: !self.inverted })
    }

    fn accuracy(&self) -> f64 {
        self.parts.atlas.solution.defect + self.parts.center_error
    }
}

impl Parts {
    fn forward(&self, z: &Point) -> Option<Jet> {
        let charted = self.frame.to_solver(z, &self.atlas.rim)?;
        let (offset, derivatives) = self.jet(charted);
        let mesh = self.atlas.mesh();
        let (site, count) = (mesh.sites[charted.site], mesh.sites.len());
        // The landmark is the side next to the point, which tells the banks of a slit apart.
        let side = if charted.x.mantissa().re < 0.0 { (charted.site + count - 1) % count } else { charted.site };
        let point = Point {
            anchor: site.rounded() * mesh.unit,
            offset: offset + (site.remainder() * mesh.unit).into(),
            landmark: Some(Landmark { owner: self.polygon_fingerprint, index: side }),
        };
        Some(if z.is(Complex::ZERO) { self.central(self.center, derivatives) } else { Jet { point, derivatives } })
    }

    fn backward(&self, w: &Point) -> Result<Option<Jet>, Failure> {
        let unit = self.atlas.mesh().unit;
        let site = Site::sum(w.anchor.unscale(unit), (w.offset / Scaled::from(unit)).value());
        if !site.rounded().is_finite() {
            return Ok(None);
        }
        let slack = (BOUNDARY_SLACK * self.polygon.size()).max(ROUNDING * self.polygon.vertices()[0].l1_norm()) / unit;
        let jet = |charted: Charted| match self.jet(charted).1.inverted() {
            derivatives if w.is(self.center) => self.central(Complex::ZERO, derivatives),
            derivatives => Jet { point: self.frame.to_user(charted), derivatives },
        };
        Ok(self.atlas.preimage(site, slack, w.landmark_of(self.polygon_fingerprint))?.map(jet))
    }

    /// The image less its vertex, and the derivatives with respect to z.
    fn jet(&self, charted: Charted) -> (Scaled<Complex>, Derivatives) {
        let (offset, derivatives) = self.atlas.jet(charted);
        (offset, self.frame.derivatives(charted).then(&derivatives))
    }

    /// At the centre, either way, the normalisation holds exactly.
    fn central(&self, image: Complex, mut derivatives: Derivatives) -> Jet {
        if self.is_upright {
            derivatives.values[0] = derivatives.values[0].norm().into();
        }
        Jet { point: image.into(), derivatives }
    }
}
