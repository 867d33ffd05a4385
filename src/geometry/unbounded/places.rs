//! Where points are in an unbounded polygon, and on its boundary.

use super::{INFINITY, Ray, UnboundedPolygon};
use crate::geometry::polygon::{VERTEX_REACH, no_such_vertex, not_on_boundary, on_two_banks};
use crate::geometry::{BOUNDARY_SLACK, BoundaryPoint, Location, Piece, ROUNDING, check_point, magnitude};
use crate::numeric::{Complex, Failure};

impl UnboundedPolygon {
    /// Whether a finite `z` is inside. On the boundary the answer may be either.
    pub fn encloses(&self, z: Complex) -> bool {
        let (centre, radius) = self.0.circle;
        if (z - centre).norm() < 0.5 * radius {
            self.0.ring.encloses(z)
        } else {
            self.outlets().iter().any(|outlet| outlet.holds(z.into()))
        }
    }

    /// Whether a finite `z` is within `slack` of the boundary, or within its rounding.
    pub fn comes_near(&self, z: Complex, slack: f64) -> bool {
        let (location, distance) = self.nearest(z);
        distance <= slack.max(self.rounding(location.side, z))
    }

    /// The point of the boundary that is nearest to a finite `z`, and the distance to it.
    pub fn nearest(&self, z: Complex) -> (Location, f64) {
        let (ring, numbers) = (&self.0.ring, &self.0.ring_vertices);
        let own_side = |k: usize| numbers[k].filter(|_| numbers[(k + 1) % numbers.len()].is_some());
        let measure = |k: usize, _| if own_side(k).is_some() { ring.side(k).nearest(z) } else { (0.0, f64::INFINITY) };
        let found = ring.nearest_by(z, f64::INFINITY, &measure);
        let mut best = (own_side(found.side).unwrap_or(0), found.fraction, found.distance);
        for side in self.outlets().iter().flat_map(|outlet| [outlet.vertex - 1, outlet.vertex]) {
            let (fraction, distance) = self.nearest_on(side, z);
            best = if distance < best.2 { (side, fraction, distance) } else { best };
        }
        let (side, fraction, distance) = best;
        let at_finish = fraction == self.ray(side).map_or(1.0, |ray| if ray.is_outgoing { f64::INFINITY } else { 0.0 });
        (if at_finish { self.at_vertex(side + 1) } else { Location { side, fraction } }, distance)
    }

    pub fn point(&self, Location { side, fraction }: Location) -> Complex {
        match self.ray(side) {
            Some(_) if fraction.is_infinite() => INFINITY,
            Some(ray) => ray.point(fraction.abs()).rounded(),
            None => self.finite_side(side).point(fraction),
        }
    }

    /// The location of one of [`Self::vertices`].
    pub fn at_vertex(&self, index: usize) -> Location {
        let side = index % self.vertices().len();
        Location { side, fraction: if self.vertices()[side].is_finite() { 0.0 } else { f64::NEG_INFINITY } }
    }

    /// Finds a point that the user named. A number within the slack of a vertex is that vertex.
    pub fn locate(&self, point: BoundaryPoint) -> Result<Location, Failure> {
        match (point, self.outlets()) {
            (BoundaryPoint::Vertex(k), _) => match self.0.indices.get(k.wrapping_sub(1)) {
                Some(&index) => Ok(self.at_vertex(index)),
                None => Err(no_such_vertex(k, self.listed().len())),
            },
            (BoundaryPoint::At(z), [outlet]) if z.is_infinite() => Ok(self.at_vertex(outlet.vertex)),
            (BoundaryPoint::At(z), outlets) if z.is_infinite() => {
                let message = format!("inf is ambiguous: the polygon has {} vertices there", outlets.len());
                Err(Failure::invalid(message).hint("name the one that you mean by vertex(k)"))
            }
            (BoundaryPoint::At(z), _) => self.locate_number(z),
        }
    }

    fn locate_number(&self, z: Complex) -> Result<Location, Failure> {
        check_point(z, || "the boundary point".into())?;
        let (found, distance) = self.nearest(z);
        let slack = (BOUNDARY_SLACK * self.size()).max(self.rounding(found.side, z));
        if distance > slack {
            return Err(not_on_boundary(z, self.point(found)));
        }
        let count = self.vertices().len();
        let ends = [found.side, (found.side + 1) % count];
        let reach = slack.min(VERTEX_REACH * (self.vertices()[ends[1]] - self.vertices()[ends[0]]).norm());
        let vertex = ends.into_iter().find(|&k| (self.vertices()[k] - self.point(found)).norm() <= reach);
        let location = vertex.map_or(found, |k| self.at_vertex(k));

        let place = self.point(location);
        let is_own = |side: usize| side == location.side || vertex.is_some() && (side + 1) % count == location.side;
        let passes = |side: usize| self.nearest_on(side, place).1 <= ROUNDING * (magnitude(place) + self.size());
        let is_opposite = |side: usize| (self.directions()[side] * self.directions()[found.side].conj()).re < -0.5;
        if (0..count).any(|side| !is_own(side) && passes(side) && (vertex.is_some() || is_opposite(side))) {
            return Err(on_two_banks(z));
        }
        Ok(location)
    }

    /// The side that leaves a vertex, if it is infinite.
    pub fn ray(&self, side: usize) -> Option<&Ray> {
        let outlet = self.outlets().get(self.outlets().partition_point(|outlet| outlet.vertex < side))?;
        outlet.rays.get((side + 1).checked_sub(outlet.vertex)?)
    }

    fn finite_side(&self, side: usize) -> Piece {
        Piece::Segment { start: self.vertices()[side], finish: self.vertices()[(side + 1) % self.vertices().len()] }
    }

    /// The `fraction` of a side's nearest point, and the distance to it.
    fn nearest_on(&self, side: usize, z: Complex) -> (f64, f64) {
        let Some(ray) = self.ray(side) else { return self.finite_side(side).nearest(z) };
        let (length, distance) = ray.nearest(z.into());
        (if ray.is_outgoing { length } else { -length }, distance)
    }

    /// How far from a side rounding may have put a point of it.
    fn rounding(&self, side: usize, z: Complex) -> f64 {
        let own = || ROUNDING * self.finite_side(side).ends().map(magnitude).into_iter().fold(0.0, f64::max);
        self.ray(side).map_or_else(own, |ray| ray.rounding(z))
    }
}
