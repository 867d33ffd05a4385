//! Curves: smooth pieces joined end to end, run through for 0 ≤ t ≤ 1.

mod hidden_corners;
mod image;
mod join;
mod path;
mod plane;
mod singular_end;
mod skeleton;
mod spline;
mod trace;

use std::f64::consts::TAU;
use std::sync::{Arc, OnceLock};

use super::chain::Chain;
use super::outline::Snap;
use super::polygon::check_vertices;
use super::validity::{Slits, check_simple};
use super::{Bank, Circle, End, Piece, Polygon, ROUNDING, Similarity, magnitude, unit};
use crate::numeric::{Complex, Failure, Sum};
pub use path::Origin;
use path::{LEAST_TURN, Path};
pub use spline::SplineOptions;
pub use trace::SILENT_ERROR;

/// What kind of curve it is, for the methods that treat some kinds exactly.
#[derive(Debug, PartialEq)]
#[expect(clippy::large_enum_variant, reason = "a shape is made once and shared")]
pub enum Shape {
    /// A segment or an arc.
    Piece(Piece),
    Circle(Circle),
    Polyline {
        listed: Vec<Complex>,
        sides: Chain,
    },
    Polygon(Polygon),
    /// Any other curve. It may cross itself.
    Path(Path),
}

/// A curve with a direction, and with its bank if it stands for only one bank of a slit. Cloning is cheap.
#[derive(Clone, Debug)]
pub struct Curve(Arc<Parts>, Option<Bank>);

#[derive(Debug)]
struct Parts {
    shape: Shape,
    /// The arclength at which each piece starts, and then the whole length.
    lengths: OnceLock<Vec<f64>>,
    slits: OnceLock<Result<Slits, Failure>>,
}

impl PartialEq for Curve {
    fn eq(&self, other: &Self) -> bool {
        self.shape() == other.shape() && self.1 == other.1
    }
}

impl From<Piece> for Curve {
    fn from(piece: Piece) -> Self {
        match piece {
            Piece::Segment { .. } | Piece::Arc { .. } if piece.end(End::Start) != piece.end(End::Finish) => {
                Self::new(Shape::Piece(piece))
            }
            _ => Path::new(vec![piece], vec![0.0, 1.0], Origin::Joined, LEAST_TURN).into(),
        }
    }
}

impl From<Path> for Curve {
    fn from(path: Path) -> Self {
        Self::new(Shape::Path(path))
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
        Self(Arc::new(Parts { shape, lengths: OnceLock::new(), slits: OnceLock::new() }), None)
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

    /// Runs anticlockwise from the end of the first semi-axis, which is at `angle` to the real axis.
    pub fn ellipse(center: Complex, first: f64, second: f64, angle: f64) -> Result<Self, Failure> {
        if !(first > 0.0 && second > 0.0) {
            return Err(Failure::invalid("the semi-axes of an ellipse must be positive"));
        }
        let direction = super::piece::cis_turns(angle / TAU);
        let axes = [direction * first, direction * Complex::new(0.0, second)];
        if first == second {
            return Ok(Circle::new(center, first)?.starting_towards(direction).into());
        }
        let piece = Piece::elliptic_arc(center, axes, 0.0, TAU)?;
        Ok(Path::with_corners(vec![piece], vec![0.0, 1.0], Vec::new(), Origin::Ellipse { center, axes }).into())
    }

    pub fn shape(&self) -> &Shape {
        &self.0.shape
    }

    /// The side on which the domain lies, if the curve stands for only one bank of a slit.
    pub fn bank(&self) -> Option<Bank> {
        self.1
    }

    pub(super) fn on_bank(self, bank: Option<Bank>) -> Self {
        Self(self.0, bank)
    }

    /// Where the curve doubles back. It is an error if it meets itself in any other way.
    pub(super) fn slits(&self) -> Result<Slits, Failure> {
        self.0.slits.get_or_init(|| check_simple(self)).clone()
    }

    /// Whether a closed curve runs along a slit and back.
    pub fn doubles_back(&self) -> Result<bool, Failure> {
        self.slits().map(|slits| slits.inward.or(slits.outward).is_some())
    }

    pub fn piece_count(&self) -> usize {
        match self.shape() {
            Shape::Piece(_) | Shape::Circle(_) => 1,
            Shape::Polyline { sides, .. } => sides.side_count(),
            Shape::Polygon(polygon) => polygon.vertices().len(),
            Shape::Path(path) => path.pieces.len(),
        }
    }

    /// The smooth pieces, in the curve's own order and direction.
    pub fn pieces(&self) -> impl ExactSizeIterator<Item = Piece> {
        (0..self.piece_count()).map(|k| self.piece(k))
    }

    pub fn piece(&self, k: usize) -> Piece {
        match self.shape() {
            Shape::Piece(piece) => piece.clone(),
            Shape::Circle(circle) => circle.piece(),
            Shape::Polyline { sides, .. } => sides.side(k),
            Shape::Polygon(polygon) if polygon.is_clockwise() => polygon.side(self.piece_count() - 1 - k).reversed(),
            Shape::Polygon(polygon) => polygon.side(k),
            Shape::Path(path) => path.pieces[k].clone(),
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
            Shape::Path(path) => path.is_closed(),
            Shape::Polyline { listed, .. } => {
                let [start, finish] = self.ends();
                magnitude(finish - start) <= ROUNDING * magnitude(start) && Snap::new(listed).same(start, finish)
            }
        }
    }

    /// The parameters at which one piece ends and the next starts.
    pub fn joints(&self) -> Vec<f64> {
        (1..self.piece_count()).map(|k| self.parameter_at(k, 0.0)).collect()
    }

    /// The corners and ends, as the user listed them.
    pub fn vertices(&self) -> Vec<Complex> {
        match self.shape() {
            Shape::Piece(_) => self.ends().to_vec(),
            Shape::Circle(_) => Vec::new(),
            Shape::Polyline { listed, .. } => listed.clone(),
            Shape::Polygon(polygon) => polygon.listed().to_vec(),
            Shape::Path(path) => {
                let [start, finish] = self.ends().map(|end| (!path.is_closed()).then_some(end));
                let corners = path.corners.iter().map(|&k| path.pieces[k].end(End::Start));
                start.into_iter().chain(corners).chain(finish).collect()
            }
        }
    }

    pub fn length(&self) -> f64 {
        self.lengths()[self.piece_count()]
    }

    /// On segments, arcs and polygons, `t` is the fraction of the length.
    pub fn point(&self, t: f64) -> Complex {
        if let Shape::Circle(circle) = self.shape() {
            return circle.point(t);
        }
        let (k, local) = self.place(t);
        self.piece(k).point(local)
    }

    /// A derivative of [`Self::point`], of order 1 or more. At a corner it is that of the piece that starts there.
    pub fn derivative(&self, t: f64, order: u32) -> Complex {
        let (k, local) = self.place(t);
        let piece = self.piece(k);
        match self.shape() {
            Shape::Path(path) => match piece.paced_derivative(local, order) {
                value if value.is_infinite() => f64::INFINITY.into(),
                value => value / (path.marks[k + 1] - path.marks[k]).powi(order as i32),
            },
            _ if order == 1 => unit(piece.velocity(local)) * self.length(),
            _ => piece.derivative(local, order),
        }
    }

    /// Positive where the curve turns to the left.
    pub fn curvature(&self, t: f64) -> f64 {
        let (k, local) = self.place(t);
        self.piece(k).curvature(local)
    }

    /// The curve c(1 − t).
    pub fn reversed(&self) -> Self {
        let backwards = |points: &[Complex]| points.iter().rev().copied().collect();
        let reversed: Self = match self.shape() {
            Shape::Piece(piece) => piece.reversed().into(),
            Shape::Circle(circle) => circle.reversed().into(),
            Shape::Polyline { listed, sides } => {
                Self::new(Shape::Polyline { listed: backwards(listed), sides: Chain::new(backwards(sides.points())) })
            }
            Shape::Polygon(polygon) => polygon.reversed().into(),
            Shape::Path(path) => path.reversed().into(),
        };
        reversed.on_bank(self.1.map(Bank::opposite))
    }

    pub fn moved(&self, motion: Similarity) -> Result<Self, Failure> {
        let moved = match self.shape() {
            Shape::Piece(piece) => piece.moved(motion).map(Self::from),
            Shape::Circle(circle) => circle.moved(motion).map(Self::from),
            Shape::Polyline { listed, .. } => Self::polyline(listed.iter().map(|&z| motion.apply(z)).collect()),
            Shape::Polygon(polygon) if motion.is_mirror() => {
                Polygon::allowing_spikes(polygon.listed().iter().map(|&z| motion.apply(z)).collect()).map(Self::from)
            }
            Shape::Polygon(polygon) => polygon.moved(motion).map(Self::from),
            Shape::Path(path) => path.moved(motion).map(Self::from),
        };
        Ok(moved?.on_bank(if motion.is_mirror() { self.1.map(Bank::opposite) } else { self.1 }))
    }

    fn lengths(&self) -> &[f64] {
        self.0.lengths.get_or_init(|| running_sums(self.pieces().map(|piece| piece.length())))
    }

    /// In proportion to the parameter at which each piece starts, and then to 1.
    fn marks(&self) -> &[f64] {
        if let Shape::Path(path) = self.shape() { &path.marks } else { self.lengths() }
    }

    /// The index of the piece that holds the point at `t`, and that point's parameter on it.
    pub fn place(&self, t: f64) -> (usize, f64) {
        let count = self.piece_count();
        if count == 1 || t >= 1.0 {
            return (count - 1, self.piece(count - 1).at_pace(t));
        }
        let marks = self.marks();
        let along = t * marks[count];
        let k = marks[1..count].partition_point(|&mark| mark <= along);
        let piece = self.piece(k);
        let share = if let Shape::Path(_) = self.shape() { marks[k + 1] - marks[k] } else { piece.length() };
        (k, piece.at_pace(((along - marks[k]) / share).min(1.0)))
    }

    /// Each piece's share of the parameter.
    fn shares(&self) -> impl Iterator<Item = f64> {
        let marks = self.marks();
        marks.windows(2).map(|pair| (pair[1] - pair[0]) / marks[marks.len() - 1])
    }

    /// The inverse of [`Self::place`].
    pub fn parameter_at(&self, k: usize, local: f64) -> f64 {
        let (marks, pace) = (self.marks(), self.piece(k).pace(local));
        (marks[k] * (1.0 - pace) + marks[k + 1] * pace) / marks[self.piece_count()]
    }
}

/// Zero, and then the sum of each first few terms.
fn running_sums(terms: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let so_far = terms.into_iter().scan(Sum::default(), |sum, term| {
        sum.add(term);
        Some(sum.value())
    });
    std::iter::once(0.0).chain(so_far).collect()
}
