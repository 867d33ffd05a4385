//! What can be asked of a domain.

use super::{Domain, Outer};
use crate::geometry::{Bounds, Coast, Curve, ROUNDING, Shape, UnboundedPolygon, magnitude, measures};
use crate::numeric::{Complex, compensated_sum};

/// The size of several curves together is found to this fraction of each.
const SIZE_TOLERANCE: f64 = 1e-3;

impl Domain {
    /// Infinite if the domain is unbounded.
    pub fn area(&self) -> f64 {
        let Some(outer) = self.outer_curve() else { return f64::INFINITY };
        let holes = self.holes().iter().filter(|hole| hole.is_closed());
        compensated_sum(holes.map(|hole| -hole.signed_area().abs()).chain([outer.signed_area().abs()]))
    }

    /// The length of the whole boundary, with both banks of each slit.
    pub fn perimeter(&self) -> f64 {
        let length = |curve: &Curve| if curve.is_closed() { curve.length() } else { 2.0 * curve.length() };
        let is_finite = matches!(self.outer, Outer::Curve(_) | Outer::Plane);
        if is_finite { compensated_sum(self.curves().map(length)) } else { f64::INFINITY }
    }

    pub(in crate::geometry) fn bounds_of_curves(&self) -> Bounds {
        self.outer_curve().map_or_else(|| self.holes.bounds(), Curve::bounds)
    }

    /// The diameter of the bounded curves and finite vertices, or 1 if that is zero.
    pub fn size(&self) -> f64 {
        if let Some(polygon) = self.as_unbounded_polygon() {
            return polygon.size();
        }
        match (self.outer_curve(), self.holes()) {
            (Some(curve), _) => curve.size(),
            (None, [curve]) if self.unbounded_outer().is_none() => curve.size(),
            (None, []) => self.coast().map_or(1.0, Coast::size),
            (None, holes) => *self.holes.size.get_or_init(|| {
                let points = holes.iter().flat_map(|hole| hole.flattened(SIZE_TOLERANCE * hole.size()));
                let vertices =
                    self.unbounded_outer().into_iter().flat_map(|polygon| polygon.vertices().iter().copied());
                measures::diameter(&points.chain(vertices.filter(|z| z.is_finite())).collect::<Vec<_>>())
            }),
        }
    }

    /// A point of the boundary that is not far out along an infinite side.
    pub fn core(&self) -> Complex {
        let vertex = self.unbounded_outer().and_then(|polygon| polygon.vertices().iter().find(|z| z.is_finite()));
        vertex.copied().unwrap_or_else(|| self.nearest(Complex::ZERO).0)
    }

    /// The point of the boundary that is nearest to a finite `z`, and the distance to it.
    pub fn nearest(&self, z: Complex) -> (Complex, f64) {
        let outer = self.walls().iter().map(|wall| wall.nearest(z)).chain(self.outer_curve().map(|c| c.nearest(z)));
        let on_polygon = |polygon: &UnboundedPolygon| {
            let (location, distance) = polygon.nearest(z);
            (polygon.point(location), distance)
        };
        let outer =
            outer.chain(self.unbounded_outer().map(on_polygon)).chain(self.coast().map(|coast| coast.nearest(z)));
        self.holes.nearest(z, outer.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((z, f64::INFINITY)))
    }

    /// Whether `z` is inside, on the boundary, or at most `slack` (or a few roundings) away from it. Infinity is
    /// inside an exterior, and on the boundary of every other unbounded domain.
    pub fn contains(&self, z: Complex, slack: f64) -> bool {
        if !z.is_finite() {
            return z.is_infinite() && !matches!(self.outer, Outer::Curve(_));
        }
        let shuts_out = |hole: &Curve| hole.is_closed() && hole.encloses(z) && !comes_near(hole, z, slack);
        self.outer_curve().is_none_or(|curve| curve.encloses(z) || comes_near(curve, z, slack))
            && self.unbounded_outer().is_none_or(|polygon| polygon.encloses(z) || polygon.comes_near(z, slack))
            && self.coast().is_none_or(|coast| coast.admits(z, slack))
            && self.walls().iter().all(|wall| wall.height(z) >= -slack.max(wall.rounding(z)))
            && !self.holes_near(z).into_iter().any(|k| shuts_out(&self.holes()[k]))
    }

    /// The numbers of the holes that may hold `z`, ascending.
    pub(in crate::geometry) fn holes_near(&self, z: Complex) -> Vec<usize> {
        self.holes.near(z)
    }
}

/// Whether `z` is within `slack` of a closed curve, or within its rounding.
fn comes_near(curve: &Curve, z: Complex, slack: f64) -> bool {
    if let Shape::Polygon(polygon) = curve.shape() {
        return polygon.comes_near(z, slack);
    }
    let bounds = curve.bounds();
    let reach = slack.max(ROUNDING * magnitude(bounds.low).max(magnitude(bounds.high)));
    bounds.distance(z) <= reach && curve.nearest(z).1 <= reach
}
