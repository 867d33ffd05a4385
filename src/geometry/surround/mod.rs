//! What lies outside one polygon, or a tree of polylines and segments.

mod branches;

use std::sync::Arc;

use super::polygon::{VERTEX_REACH, not_on_boundary};
use super::polygon::{no_such_vertex, on_two_banks};
use super::{
    BOUNDARY_SLACK, BoundaryPoint, Curve, Domain, Location, Piece, Polygon, ROUNDING, Shape, check_point, magnitude,
};
use crate::numeric::{Complex, Failure};

/// An exterior whose boundary is connected and has straight sides. Cloning is cheap.
#[derive(Clone, Debug)]
pub struct Surround {
    domain: Domain,
    vertices: Arc<[Complex]>,
    /// Where each listed vertex is in `vertices`.
    indices: Arc<[usize]>,
}

impl Surround {
    pub(super) fn of(domain: &Domain) -> Option<Self> {
        let chain = |curve: &Curve| match curve.shape() {
            Shape::Polyline { .. } | Shape::Piece(Piece::Segment { .. }) => Some(curve.vertices()),
            _ => None,
        };
        let (vertices, indices) = match (polygon_of(domain), domain.holes()) {
            (Some(polygon), _) => (polygon.vertices().to_vec(), polygon.listed_indices().to_vec()),
            (None, holes) if holes.len() > 1 && !domain.is_touching() => return None,
            (None, holes) => branches::way_round(&holes.iter().map(chain).collect::<Option<Vec<_>>>()?)?,
        };
        let opposite = |k: usize| (vertices.len() - k) % vertices.len();
        Some(Self {
            domain: domain.clone(),
            vertices: (0..vertices.len()).map(|k| vertices[opposite(k)]).collect(),
            indices: indices.into_iter().map(opposite).collect(),
        })
    }

    /// Clockwise, so with the domain on the left. An open chain is followed along both its banks.
    pub fn vertices(&self) -> &[Complex] {
        &self.vertices
    }

    /// For each vertex as the user listed it, its index in [`Self::vertices`]. Those of an open chain are on its right
    /// bank.
    pub fn listed_indices(&self) -> &[usize] {
        &self.indices
    }

    /// Whether the domain is on the right of the listed vertices.
    pub fn is_reversed(&self) -> bool {
        !polygon_of(&self.domain).is_some_and(Polygon::is_clockwise)
    }

    pub fn size(&self) -> f64 {
        self.domain.size()
    }

    pub fn point(&self, Location { side, fraction }: Location) -> Complex {
        self.side(side).point(fraction)
    }

    /// Finds a point that the user named. A number within the slack of a vertex is that vertex.
    pub fn locate(&self, point: BoundaryPoint) -> Result<Location, Failure> {
        let count = self.vertices.len();
        match (polygon_of(&self.domain), point) {
            (Some(polygon), _) => Ok(match polygon.locate(point)? {
                Location { side, fraction: 0.0 } => Location { side: (count - side) % count, fraction: 0.0 },
                Location { side, fraction } => Location { side: count - 1 - side, fraction: 1.0 - fraction },
            }),
            (_, BoundaryPoint::Vertex(k)) => match self.indices.get(k.wrapping_sub(1)) {
                Some(&side) => Ok(Location { side, fraction: 0.0 }),
                None => Err(no_such_vertex(k, self.indices.len())),
            },
            (_, BoundaryPoint::At(z)) => self.locate_tip(z),
        }
    }

    /// Only the free ends of an open chain are not on both its banks.
    fn locate_tip(&self, z: Complex) -> Result<Location, Failure> {
        check_point(z, || "the boundary point".into())?;
        let slack = (BOUNDARY_SLACK * self.size()).max(ROUNDING * magnitude(z));
        let is_at = |&tip: &usize| (self.vertices[tip] - z).norm() <= slack.min(VERTEX_REACH * self.side(tip).length());
        let count = self.vertices.len();
        let mut tips = (0..count).filter(|&k| self.vertices[(k + count - 1) % count] == self.vertices[(k + 1) % count]);
        match (tips.find(is_at), self.domain.nearest(z)) {
            (Some(side), _) => Ok(Location { side, fraction: 0.0 }),
            (None, (nearest, distance)) if distance > slack => Err(not_on_boundary(z, nearest)),
            (None, _) => {
                Err(on_two_banks(z).hint("make it a vertex of a polyline; vertex(k) is then on the right bank"))
            }
        }
    }

    fn side(&self, k: usize) -> Piece {
        Piece::Segment { start: self.vertices[k], finish: self.vertices[(k + 1) % self.vertices.len()] }
    }
}

fn polygon_of(domain: &Domain) -> Option<&Polygon> {
    if let [hole] = domain.holes()
        && let Shape::Polygon(polygon) = hole.shape()
    {
        Some(polygon)
    } else {
        None
    }
}
