//! Curves: smooth pieces joined end to end, run through for 0 ≤ t ≤ 1.

use std::sync::{Arc, OnceLock};

use super::chain::Chain;
use super::outline::Snap;
use super::polygon::check_vertices;
use super::{Circle, End, Piece, Polygon, ROUNDING, Similarity, magnitude, unit};
use crate::numeric::Sum;
use crate::numeric::{Complex, Failure};

/// What kind of curve it is, for the methods that treat some kinds exactly.
#[derive(Debug, PartialEq)]
pub enum Shape {
    /// A segment or an arc.
    Piece(Piece),
    Circle(Circle),
    Polyline {
        listed: Vec<Complex>,
        sides: Chain,
    },
    Polygon(Polygon),
}

/// A curve with a direction. Cloning is cheap.
#[derive(Clone, Debug)]
pub struct Curve(Arc<Parts>);

#[derive(Debug)]
struct Parts {
    shape: Shape,
    /// The arclength at which each piece starts, and then the whole length.
    marks: OnceLock<Vec<f64>>,
}

impl PartialEq for Curve {
    fn eq(&self, other: &Self) -> bool {
        self.shape() == other.shape()
    }
}

impl From<Piece> for Curve {
    fn from(piece: Piece) -> Self {
        Self::new(Shape::Piece(piece))
    }
}

impl From<Circle> for Curve {
    fn from(circle: Circle) -> Self {
        Self::new(Shape::Circle(circle))
    }
}

impl From<Polygon> for Curve {
    fn from(polygon: Polygon) -> Self {
        Self::new(Shape::Polygon(polygon))
    }
}

impl Curve {
    fn new(shape: Shape) -> Self {
        Self(Arc::new(Parts { shape, marks: OnceLock::new() }))
    }

    /// A polyline bounds nothing, so it may cross itself.
    pub fn polyline(listed: Vec<Complex>) -> Result<Self, Failure> {
        check_vertices(&listed)?;
        let mut points = listed.clone();
        points.dedup();
        if points.len() < 2 {
            let message = format!("a polyline needs at least 2 different vertices, but this has {}", points.len());
            return Err(Failure::invalid(message));
        }
        Ok(Self::new(Shape::Polyline { listed, sides: Chain::new(points) }))
    }

    pub fn shape(&self) -> &Shape {
        &self.0.shape
    }

    pub fn piece_count(&self) -> usize {
        match self.shape() {
            Shape::Piece(_) | Shape::Circle(_) => 1,
            Shape::Polyline { sides, .. } => sides.side_count(),
            Shape::Polygon(polygon) => polygon.vertices().len(),
        }
    }

    /// The smooth pieces, in the curve's own order and direction.
    pub fn pieces(&self) -> impl ExactSizeIterator<Item = Piece> {
        (0..self.piece_count()).map(|k| self.piece(k))
    }

    fn piece(&self, k: usize) -> Piece {
        match self.shape() {
            Shape::Piece(piece) => piece.clone(),
            Shape::Circle(circle) => circle.piece(),
            Shape::Polyline { sides, .. } => sides.side(k),
            Shape::Polygon(polygon) if polygon.is_clockwise() => polygon.side(self.piece_count() - 1 - k).reversed(),
            Shape::Polygon(polygon) => polygon.side(k),
        }
    }

    pub fn ends(&self) -> [Complex; 2] {
        [self.piece(0).end(End::Start), self.piece(self.piece_count() - 1).end(End::Finish)]
    }

    /// Whether the ends meet, to within rounding.
    pub fn is_closed(&self) -> bool {
        match self.shape() {
            Shape::Piece(_) => false,
            Shape::Circle(_) | Shape::Polygon(_) => true,
            Shape::Polyline { listed, .. } => {
                let [start, finish] = self.ends();
                magnitude(finish - start) <= ROUNDING * magnitude(start) && Snap::new(listed).same(start, finish)
            }
        }
    }

    /// Whether this is a circle or a polygon that runs clockwise.
    pub fn is_clockwise(&self) -> bool {
        match self.shape() {
            Shape::Circle(circle) => circle.is_clockwise(),
            Shape::Polygon(polygon) => polygon.is_clockwise(),
            Shape::Piece(_) | Shape::Polyline { .. } => false,
        }
    }

    /// The parameters at which one piece ends and the next starts.
    pub fn joints(&self) -> Vec<f64> {
        self.marks()[1..self.piece_count()].iter().map(|mark| mark / self.length()).collect()
    }

    /// Whether `z` lies on the curve, to within rounding.
    pub fn passes_through(&self, z: Complex) -> bool {
        z.is_finite() && self.nearest(z).1 <= ROUNDING * magnitude(z).max(self.size())
    }

    /// The corners and ends, as the user listed them.
    pub fn vertices(&self) -> Vec<Complex> {
        match self.shape() {
            Shape::Piece(_) => self.ends().to_vec(),
            Shape::Circle(_) => Vec::new(),
            Shape::Polyline { listed, .. } => listed.clone(),
            Shape::Polygon(polygon) => polygon.listed().to_vec(),
        }
    }

    pub fn length(&self) -> f64 {
        self.marks()[self.piece_count()]
    }

    /// The diameter.
    pub fn size(&self) -> f64 {
        match self.shape() {
            Shape::Piece(piece) => piece.diameter(),
            Shape::Circle(circle) => 2.0 * circle.radius(),
            Shape::Polyline { sides, .. } => sides.diameter(),
            Shape::Polygon(polygon) => polygon.size(),
        }
    }

    /// The point at the fraction `t` of the length.
    pub fn point(&self, t: f64) -> Complex {
        if let Shape::Circle(circle) = self.shape() {
            return circle.point(t);
        }
        let (piece, local) = self.piece_at(t);
        piece.point(local)
    }

    /// A derivative of [`Self::point`], of order 1 or more. At a corner it is that of the piece that starts there.
    pub fn derivative(&self, t: f64, order: u32) -> Complex {
        let (piece, local) = self.piece_at(t);
        let spin = Complex::I * (piece.sweep() * (self.length() / piece.length()));
        unit(piece.velocity(local)) * self.length() * spin.powu(order - 1)
    }

    /// Positive where the curve turns to the left.
    pub fn curvature(&self, t: f64) -> f64 {
        let (piece, _) = self.piece_at(t);
        piece.sweep() / piece.length()
    }

    /// The point of the curve that is nearest to a finite `z`, and the distance to it.
    pub fn nearest(&self, z: Complex) -> (Complex, f64) {
        match self.shape() {
            Shape::Piece(piece) => {
                let (t, distance) = piece.nearest(z);
                (piece.point(t), distance)
            }
            Shape::Circle(circle) => circle.nearest(z),
            Shape::Polyline { sides, .. } => {
                let nearest = sides.nearest(z);
                (sides.side(nearest.side).point(nearest.fraction), nearest.distance)
            }
            Shape::Polygon(polygon) => {
                let (location, distance) = polygon.nearest(z);
                (polygon.point(location), distance)
            }
        }
    }

    /// The curve c(1 − t).
    pub fn reversed(&self) -> Self {
        let backwards = |points: &[Complex]| points.iter().rev().copied().collect();
        match self.shape() {
            Shape::Piece(piece) => piece.reversed().into(),
            Shape::Circle(circle) => circle.reversed().into(),
            Shape::Polyline { listed, sides } => {
                Self::new(Shape::Polyline { listed: backwards(listed), sides: Chain::new(backwards(sides.points())) })
            }
            Shape::Polygon(polygon) => polygon.reversed().into(),
        }
    }

    pub fn moved(&self, motion: Similarity) -> Result<Self, Failure> {
        match self.shape() {
            Shape::Piece(piece) => piece.moved(motion).map(Self::from),
            Shape::Circle(circle) => circle.moved(motion).map(Self::from),
            Shape::Polyline { listed, .. } => Self::polyline(listed.iter().map(|&z| motion.apply(z)).collect()),
            Shape::Polygon(polygon) => polygon.moved(motion).map(Self::from),
        }
    }

    fn marks(&self) -> &[f64] {
        self.0.marks.get_or_init(|| {
            let so_far = self.pieces().scan(Sum::default(), |sum, piece| {
                sum.add(piece.length());
                Some(sum.value())
            });
            std::iter::once(0.0).chain(so_far).collect()
        })
    }

    /// The piece that holds the point at `t`, and that point's parameter on it.
    fn piece_at(&self, t: f64) -> (Piece, f64) {
        let count = self.piece_count();
        if count == 1 || t >= 1.0 {
            return (self.piece(count - 1), t);
        }
        let (marks, along) = (self.marks(), t * self.length());
        let k = marks[1..count].partition_point(|&mark| mark <= along);
        let piece = self.piece(k);
        let local = ((along - marks[k]) / piece.length()).min(1.0);
        (piece, local)
    }
}
