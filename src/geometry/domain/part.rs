//! Parts of a boundary between two of its points.

use super::Line;
use crate::geometry::polygon::not_on_boundary;
use crate::geometry::{
    BOUNDARY_SLACK, BoundaryPoint, Curve, Location, Piece, Polygon, ROUNDING, Shape, UnboundedPolygon, magnitude,
};
use crate::numeric::{Complex, Failure, complex_text};

/// The side of a curve on which the domain lies, as one travels along it. It tells the two banks of a slit apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bank {
    Left,
    Right,
}

impl Bank {
    pub fn opposite(self) -> Self {
        if self == Self::Left { Self::Right } else { Self::Left }
    }
}

impl Curve {
    /// The part from one point anticlockwise to another. An open curve is a slit: the way round it goes forwards
    /// along its right bank, and back along its left.
    pub fn side(&self, points: [BoundaryPoint; 2]) -> Result<Self, Failure> {
        if let (Shape::Polyline { listed, .. }, true) = (self.shape(), self.is_closed()) {
            return Self::from(Polygon::allowing_spikes(listed.clone())?).side(points);
        }
        if !self.is_closed() {
            let [from, to] = self.parameters_of(points)?;
            let part = if from < to { self.part(from, to)? } else { self.part(to, from)?.reversed() };
            return Ok(part.on_bank(Some(Bank::Right)));
        }
        let slits = self.slits()?;
        let part = match self.shape() {
            Shape::Polygon(polygon) => {
                let locations = [polygon.locate(points[0])?, polygon.locate(points[1])?];
                side_along(polygon.vertices(), locations, locations.map(|location| polygon.point(location)))?
            }
            _ => match self.parameters_of(points)? {
                [from, to] if self.is_clockwise() => self.part(to, from)?.reversed(),
                [from, to] => self.part(from, to)?,
            },
        };
        Ok(part.on_bank(slits.inward.map(|_| Bank::Left).or(slits.outward.map(|_| Bank::Right))))
    }

    fn parameters_of(&self, points: [BoundaryPoint; 2]) -> Result<[f64; 2], Failure> {
        let [from, to] = [self.parameter_of(points[0])?, self.parameter_of(points[1])?];
        if from == to { Err(no_length(self.point(from))) } else { Ok([from, to]) }
    }

    /// A number within the slack of a joint or an end is that joint.
    pub fn parameter_of(&self, point: BoundaryPoint) -> Result<f64, Failure> {
        let z = match point {
            BoundaryPoint::At(z) => z,
            BoundaryPoint::Vertex(k) => return self.parameter_of_vertex(k),
        };
        let slack = (BOUNDARY_SLACK * self.size()).max(ROUNDING * magnitude(z));
        let (t, distance) = self.locate(z);
        if distance > slack {
            return Err(not_on_boundary(z, self.point(t)));
        }
        if self.is_closed() && self.is_on_two_banks(z, slack)? {
            return Err(Failure::invalid(format!(
                "the point {} is ambiguous: it lies on both banks of a slit",
                complex_text(z)
            ))
            .hint("name a corner on the bank that you mean by vertex(k)"));
        }
        let (k, local) = self.place(t);
        let joint = local.round();
        let t = if (self.piece(k).point(joint) - z).norm() <= slack { self.parameter_at(k, joint) } else { t };
        Ok(if t == 1.0 && self.is_closed() { 0.0 } else { t })
    }

    /// Whether a closed curve that doubles back passes `z` twice.
    fn is_on_two_banks(&self, z: Complex, slack: f64) -> Result<bool, Failure> {
        let slits = self.slits()?;
        if slits.inward.or(slits.outward).is_none() {
            return Ok(false);
        }
        let is_near = |piece: &Piece| piece.nearest(z).1 <= slack;
        let ends_here = |piece: &Piece| (piece.ends()[1] - z).norm() <= slack && (piece.ends()[0] - z).norm() > slack;
        Ok(self.pieces().filter(|piece| is_near(piece) && !ends_here(piece)).count() > 1)
    }

    /// Vertices are matched with joints in order, since two of them may be in one place.
    fn parameter_of_vertex(&self, k: usize) -> Result<f64, Failure> {
        let (vertices, count) = (self.vertices(), self.piece_count());
        let Some(vertices) = vertices.get(..k) else {
            return Err(Failure::invalid(match vertices.len() {
                0 => format!("there is no vertex {k}: the curve has no corners"),
                count => format!("there is no vertex {k}: the curve has vertices 1 to {count}"),
            }));
        };
        let joint_at =
            |from: usize, &z: &Complex| (from..count).find(|&j| self.piece(j).ends()[0] == z).unwrap_or(count);
        let joint = vertices.iter().fold(0, joint_at);
        Ok(if joint == count { 1.0 } else { self.parameter_at(joint, 0.0) })
    }
}

impl Line {
    /// The segment from one point to another, with the domain on its left.
    pub fn side(&self, points: [BoundaryPoint; 2]) -> Result<Curve, Failure> {
        let on_wall = |point| match point {
            BoundaryPoint::Vertex(k) => Err(Failure::invalid(format!("there is no vertex {k}: a wall has no corners"))),
            BoundaryPoint::At(z) => match self.nearest(z) {
                (foot, distance) if distance <= BOUNDARY_SLACK.max(self.rounding(z)) => Ok(foot),
                (foot, _) => Err(not_on_boundary(z, foot)),
            },
        };
        let [from, to] = [on_wall(points[0])?, on_wall(points[1])?];
        if ((to - from) * self.direction().conj()).re < 0.0 {
            return Err(through_infinity(from, to));
        }
        if from == to { Err(no_length(from)) } else { Piece::segment(from, to).map(Curve::from) }
    }
}

impl UnboundedPolygon {
    /// The finite part from one point to another, with the domain on its left.
    pub fn side(&self, points: [BoundaryPoint; 2]) -> Result<Curve, Failure> {
        let locations = [self.locate(points[0])?, self.locate(points[1])?];
        side_along(self.vertices(), locations, locations.map(|location| self.point(location)))
    }
}

fn side_along(
    vertices: &[Complex],
    [from, to]: [Location; 2],
    [start, finish]: [Complex; 2],
) -> Result<Curve, Failure> {
    if from == to {
        return Err(no_length(start));
    }
    let last = if from < to { to.side } else { to.side + vertices.len() };
    let passed = (from.side + 1..=last).map(|k| vertices[k % vertices.len()]);
    let mut points: Vec<Complex> = [start].into_iter().chain(passed).chain([finish]).collect();
    points.dedup();
    if points.iter().any(|z| z.is_infinite()) {
        return Err(through_infinity(start, finish));
    }
    if let [start, finish] = points[..] {
        Piece::segment(start, finish).map(Curve::from)
    } else {
        Curve::polyline(points)
    }
}

fn through_infinity(from: Complex, to: Complex) -> Failure {
    let [from, to] = [from, to].map(complex_text);
    Failure::invalid(format!("the way from {from} to {to} with the domain on the left passes through infinity"))
        .hint("swap the two points for the part between them")
}

fn no_length(z: Complex) -> Failure {
    Failure::invalid(format!("the side has no length: it starts and ends at {}", complex_text(z)))
        .hint("for the whole boundary, give the curve itself")
}
