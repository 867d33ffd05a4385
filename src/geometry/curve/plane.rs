//! Where a curve lies in the plane: its box, what it encloses, and what is near it.

use super::{Curve, Shape};
use crate::geometry::{Bounds, Location, ROUNDING, magnitude, measures};
use crate::numeric::Complex;

/// No flattening is finer than this fraction of the curve's size, which bounds the number of points.
const FINEST_TOLERANCE: f64 = 1e-12;

impl Curve {
    /// The smallest box that holds the curve.
    pub fn bounds(&self) -> Bounds {
        match self.shape() {
            Shape::Piece(piece) => piece.bounds(),
            Shape::Circle(circle) => {
                let reach = Complex::new(circle.radius(), circle.radius());
                Bounds { low: circle.center() - reach, high: circle.center() + reach }
            }
            Shape::Polyline { sides, .. } => sides.whole_bounds(),
            Shape::Polygon(polygon) => Bounds::of(polygon.vertices()),
            Shape::Path(path) => path.skeleton().bounds(),
        }
    }

    /// The diameter; for a path, to five digits.
    pub fn size(&self) -> f64 {
        match self.shape() {
            Shape::Piece(piece) => piece.diameter(),
            Shape::Circle(circle) => 2.0 * circle.radius(),
            Shape::Polyline { sides, .. } => sides.diameter(),
            Shape::Polygon(polygon) => polygon.size(),
            Shape::Path(path) => path.skeleton().diameter(&path.pieces),
        }
    }

    /// The area that a closed curve goes round, counted positive where it does so anticlockwise.
    pub fn signed_area(&self) -> f64 {
        let sense = || if self.is_clockwise() { -1.0 } else { 1.0 };
        match self.shape() {
            Shape::Piece(_) => 0.0,
            Shape::Circle(circle) => sense() * circle.area(),
            Shape::Polyline { sides, .. } => measures::area_and_centroid(sides.points()).0,
            Shape::Polygon(polygon) => sense() * polygon.area(),
            Shape::Path(path) => {
                let (area, scale) = path.scaled_area();
                area * scale * scale
            }
        }
    }

    /// Whether the curve is closed and runs clockwise.
    pub fn is_clockwise(&self) -> bool {
        match self.shape() {
            Shape::Circle(circle) => circle.is_clockwise(),
            Shape::Polygon(polygon) => polygon.is_clockwise(),
            Shape::Path(path) => path.is_closed() && path.scaled_area().0 < 0.0,
            Shape::Piece(_) | Shape::Polyline { .. } => self.is_closed() && self.signed_area().is_sign_negative(),
        }
    }

    /// Whether a closed curve winds round `z`. For a point within rounding of the curve the answer may be either.
    pub fn encloses(&self, z: Complex) -> bool {
        z.is_finite()
            && match self.shape() {
                Shape::Piece(_) => false,
                Shape::Circle(circle) => (z - circle.center()).norm() < circle.radius(),
                Shape::Polyline { sides, .. } => sides.encloses(z),
                Shape::Polygon(polygon) => polygon.encloses(z),
                Shape::Path(path) => path.skeleton().winding(&path.pieces, z) != 0,
            }
    }

    /// Whether `z` lies on the curve, to within rounding.
    pub fn passes_through(&self, z: Complex) -> bool {
        z.is_finite() && self.nearest(z).1 <= ROUNDING * magnitude(z).max(self.size())
    }

    /// The point of the curve that is nearest to a finite `z`, and the distance to it.
    pub fn nearest(&self, z: Complex) -> (Complex, f64) {
        match self.shape() {
            Shape::Circle(circle) => circle.nearest(z),
            Shape::Polygon(polygon) => {
                let (location, distance) = polygon.nearest(z);
                (polygon.point(location), distance)
            }
            _ => {
                let (k, t, distance) = self.nearest_place(z);
                (self.piece(k).point(t), distance)
            }
        }
    }

    /// The parameter of the point that is nearest to a finite `z`, and the distance to it.
    pub fn locate(&self, z: Complex) -> (f64, f64) {
        let (k, t, distance) = self.nearest_place(z);
        (self.parameter_at(k, t), distance)
    }

    /// The index of the piece that comes nearest to `z`, the parameter on it, and the distance.
    fn nearest_place(&self, z: Complex) -> (usize, f64, f64) {
        match self.shape() {
            Shape::Piece(_) | Shape::Circle(_) => {
                let (t, distance) = self.piece(0).nearest(z);
                (0, t, distance)
            }
            Shape::Polyline { sides, .. } => {
                let nearest = sides.nearest(z);
                (nearest.side, nearest.fraction, nearest.distance)
            }
            Shape::Polygon(polygon) => match polygon.nearest(z) {
                (Location { side, fraction }, distance) if polygon.is_clockwise() => {
                    (self.piece_count() - 1 - side, 1.0 - fraction, distance)
                }
                (Location { side, fraction }, distance) => (side, fraction, distance),
            },
            Shape::Path(path) => path.skeleton().nearest(&path.pieces, z),
        }
    }

    /// Points from the start to the finish, whose chords stay within `tolerance` of the curve. Every corner is among them.
    pub fn flattened(&self, tolerance: f64) -> Vec<Complex> {
        let tolerance = tolerance.max(FINEST_TOLERANCE * magnitude(self.bounds().extent()));
        let mut points = vec![self.ends()[0]];
        self.pieces().for_each(|piece| piece.flatten(tolerance, &mut points));
        points.dedup();
        points
    }
}
