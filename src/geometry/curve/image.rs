//! The image of a curve under a function of the plane.

use super::join::straight;
use super::path::{Origin, Path, marks_of};
use super::trace::Tracer;
use super::{Curve, Shape};
use crate::approx::{Interval, Sampler};
use crate::geometry::map::Point;
use crate::geometry::{End, Piece};
use crate::numeric::{Complex, Failure, FailureKind, Monitor, complex_text};

/// A joint at which an image turns by less than this is smooth. Maps are less accurate than formulas.
const LEAST_TURN: f64 = 1e-6;

/// The values of a function at a batch of points.
pub type PlaneFunction<'a> = dyn FnMut(&[Point]) -> Result<Vec<Complex>, Failure> + 'a;

impl Curve {
    /// The curve f(c(t)), resolved to rounding level. The function need not be analytic.
    pub fn image(&self, function: &mut PlaneFunction, monitor: &Monitor) -> Result<Self, Failure> {
        self.image_by(|piece| Ok(vec![(1.0, Self::image_of_piece(piece, function, None, monitor)?)]))
    }

    pub fn image_of_piece(
        piece: &Piece,
        function: &mut PlaneFunction,
        tol: Option<f64>,
        monitor: &Monitor,
    ) -> Result<Self, Failure> {
        let mut tracer = Tracer { scan: 0, tol, monitor, error: 0.0 };
        let image = tracer.curve(&mut Along { piece, function }, Interval::new(piece.seams(), false)?);
        image.and_then(|image| tracer.check_error().map(|()| image)).map_err(|failure| match failure.kind {
            FailureKind::NoConvergence => {
                let [start, finish] = piece.ends().map(complex_text);
                Failure::no_convergence(format!("the image of the piece from {start} to {finish} cannot be resolved"))
                    .hint("it comes too close to a singular point; map points instead, as in f(c(linspace(0, 1, 200)))")
            }
            _ => failure,
        })
    }

    /// Joins the images of the pieces. Each may come in several parts, with their shares of its parameter.
    pub fn image_by(
        &self,
        mut image: impl FnMut(&Piece) -> Result<Vec<(f64, Self)>, Failure>,
    ) -> Result<Self, Failure> {
        let (mut pieces, mut shares) = (Vec::<Piece>::new(), Vec::new());
        for (piece, whole) in self.pieces().zip(self.shares()) {
            for (share, part) in image(&piece)? {
                if let Some(last) = pieces.last_mut() {
                    last.pin(End::Finish, part.ends()[0]);
                }
                pieces.extend(part.pieces());
                shares.extend(part.shares().map(|own| own * share * whole));
            }
        }
        if self.is_closed() {
            let (start, last) = (pieces[0].end(End::Start), pieces.len() - 1);
            pieces[last].pin(End::Finish, start);
        }
        match &pieces[..] {
            [only @ Piece::Arc { .. }] => Ok(only.clone().into()),
            _ if pieces.iter().all(Piece::is_straight) && !matches!(self.shape(), Shape::Path(_)) => {
                straight(&pieces, pieces.iter().map(|piece| piece.end(End::Start)).collect())
            }
            _ => Ok(Path::new(pieces, marks_of(shares), Origin::Formula, LEAST_TURN).into()),
        }
    }
}

/// A function on a piece. Its points go as offsets, which tell them apart however close they are to a corner.
struct Along<'a, 'f> {
    piece: &'a Piece,
    function: &'a mut PlaneFunction<'f>,
}

impl Sampler for Along<'_, '_> {
    fn sample(&mut self, points: &[f64]) -> Result<Vec<Complex>, Failure> {
        let point = |&t: &f64| {
            let (end, t) = End::nearer(t);
            Point { offset: self.piece.offset(end, t).into(), ..self.piece.end(end).into() }
        };
        (self.function)(&points.iter().map(point).collect::<Vec<_>>())
    }

    fn sample_near(&mut self, anchor: f64, offsets: &[f64]) -> Result<Vec<Complex>, Failure> {
        let origin = Point::from(self.piece.point(anchor));
        let point = |&step: &f64| Point { offset: self.piece.chord(anchor, step).into(), ..origin };
        (self.function)(&offsets.iter().map(point).collect::<Vec<_>>())
    }
}
