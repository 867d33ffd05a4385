//! What lies outside one polygon, polyline or segment.

use std::sync::Arc;

use super::polygon::{VERTEX_REACH, not_on_boundary};
use super::polygon::{no_such_vertex, on_two_banks};
use super::{BOUNDARY_SLACK, BoundaryPoint, Curve, Location, Piece, ROUNDING, Shape, check_point, magnitude};
use crate::numeric::{Complex, Failure};

/// The exterior of a chain of straight sides that has been checked as a hole. Cloning is cheap.
#[derive(Clone, Debug)]
pub struct Surround {
    curve: Curve,
    vertices: Arc<[Complex]>,
    /// Where each listed vertex is in `vertices`.
    indices: Arc<[usize]>,
}

impl Surround {
    pub(super) fn of(curve: &Curve) -> Option<Self> {
        let (vertices, indices) = match curve.shape() {
            Shape::Polygon(polygon) => (polygon.vertices().to_vec(), polygon.listed_indices().to_vec()),
            Shape::Polyline { listed, .. } => out_and_back(listed),
            Shape::Piece(Piece::Segment { start, finish }) => out_and_back(&[*start, *finish]),
            _ => return None,
        };
        let opposite = |k: usize| (vertices.len() - k) % vertices.len();
        Some(Self {
            curve: curve.clone(),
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
        !(self.curve.is_closed() && self.curve.is_clockwise())
    }

    pub fn size(&self) -> f64 {
        self.curve.size()
    }

    pub fn point(&self, Location { side, fraction }: Location) -> Complex {
        self.side(side).point(fraction)
    }

    /// Finds a point that the user named. A number within the slack of a vertex is that vertex.
    pub fn locate(&self, point: BoundaryPoint) -> Result<Location, Failure> {
        let count = self.vertices.len();
        match (self.curve.shape(), point) {
            (Shape::Polygon(polygon), _) => Ok(match polygon.locate(point)? {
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

    /// Only the ends of an open chain are not on both its banks.
    fn locate_tip(&self, z: Complex) -> Result<Location, Failure> {
        check_point(z, || "the boundary point".into())?;
        let slack = (BOUNDARY_SLACK * self.size()).max(ROUNDING * magnitude(z));
        let is_at = |&tip: &usize| (self.vertices[tip] - z).norm() <= slack.min(VERTEX_REACH * self.side(tip).length());
        match ([0, self.vertices.len() / 2].into_iter().find(is_at), self.curve.nearest(z)) {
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

/// The way anticlockwise round an open chain, and where each of its vertices is on the way out.
fn out_and_back(listed: &[Complex]) -> (Vec<Complex>, Vec<usize>) {
    let (mut vertices, mut indices) = (Vec::new(), Vec::new());
    for &z in listed {
        vertices.extend((vertices.last() != Some(&z)).then_some(z));
        indices.push(vertices.len() - 1);
    }
    let back: Vec<Complex> = vertices[1..vertices.len() - 1].iter().rev().copied().collect();
    ([vertices, back].concat(), indices)
}
