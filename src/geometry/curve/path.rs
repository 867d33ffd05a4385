//! The general curve: pieces of any kind, each with its share of the parameter.

use std::sync::OnceLock;

use super::skeleton::Skeleton;
use crate::geometry::{End, Piece, ROUNDING, Similarity, check_point, magnitude, measures};
use crate::numeric::{Complex, Failure, compensated_sum};

/// A joint at which the tangent turns by less than this is smooth. Tangents of formulas are derivatives of series.
pub(super) const LEAST_TURN: f64 = 1e-8;
/// However much rounding blurs the tangents, a joint that turns by this much is a corner.
const LARGEST_TANGENT_ERROR: f64 = 1e-3;

/// How a path was made, for showing it.
#[derive(Clone, Debug, PartialEq)]
pub enum Origin {
    Ellipse {
        center: Complex,
        axes: [Complex; 2],
    },
    /// With the parameter of each point that was given.
    Spline {
        knots: Vec<f64>,
    },
    Formula,
    Joined,
}

#[derive(Debug)]
pub struct Path {
    /// Each starts exactly where the one before it ends.
    pub(super) pieces: Vec<Piece>,
    /// The parameter at which each piece starts, and then 1.
    pub(super) marks: Vec<f64>,
    /// The pieces that start at a corner, ascending. The first piece is among them only if the path is closed.
    pub(super) corners: Vec<usize>,
    origin: Origin,
    skeleton: OnceLock<Skeleton>,
    area: OnceLock<(f64, f64)>,
}

impl PartialEq for Path {
    fn eq(&self, other: &Self) -> bool {
        let is_same_mark = |(a, b): (&f64, &f64)| (a - b).abs() <= ROUNDING;
        self.pieces == other.pieces && self.marks.iter().zip(&other.marks).all(is_same_mark)
    }
}

impl Path {
    /// Finds the corners from the tangents.
    pub(super) fn new(pieces: Vec<Piece>, marks: Vec<f64>, origin: Origin, least_turn: f64) -> Self {
        let path = Self::with_corners(pieces, marks, Vec::new(), origin);
        let count = path.pieces.len();
        let is_corner = |&k: &usize| is_corner(&path.pieces[(k + count - 1) % count], &path.pieces[k], least_turn);
        Self { corners: (usize::from(!path.is_closed())..count).filter(is_corner).collect(), ..path }
    }

    pub(super) fn with_corners(pieces: Vec<Piece>, marks: Vec<f64>, corners: Vec<usize>, origin: Origin) -> Self {
        Self { pieces, marks, corners, origin, skeleton: OnceLock::new(), area: OnceLock::new() }
    }

    pub fn origin(&self) -> &Origin {
        &self.origin
    }

    pub(super) fn is_closed(&self) -> bool {
        self.pieces[0].end(End::Start) == self.pieces[self.pieces.len() - 1].end(End::Finish)
    }

    pub(super) fn skeleton(&self) -> &Skeleton {
        self.skeleton.get_or_init(|| Skeleton::of(&self.pieces))
    }

    /// The signed area in units of a length squared, and that length: the area itself may be out of range.
    pub(super) fn scaled_area(&self) -> (f64, f64) {
        *self.area.get_or_init(|| {
            let extent = magnitude(self.skeleton().bounds().extent());
            let scale = libm::scalbn(1.0, libm::frexp(extent).1);
            let ring: Vec<Complex> = self.pieces.iter().map(|piece| piece.end(End::Start).unscale(scale)).collect();
            let bulges = self.pieces.iter().map(|piece| piece.bulge(scale));
            (compensated_sum(bulges.chain([measures::area_and_centroid(&ring).0])), scale)
        })
    }

    pub(super) fn reversed(&self) -> Self {
        let count = self.pieces.len();
        let mut corners: Vec<usize> = self.corners.iter().map(|k| (count - k) % count).collect();
        corners.sort_unstable();
        let backwards = |marks: &[f64]| marks.iter().rev().map(|mark| 1.0 - mark).collect();
        let origin = match &self.origin {
            Origin::Spline { knots } => Origin::Spline { knots: backwards(knots) },
            Origin::Ellipse { center, axes: [first, second] } => {
                Origin::Ellipse { center: *center, axes: [*first, -second] }
            }
            other => other.clone(),
        };
        let pieces = self.pieces.iter().rev().map(Piece::reversed).collect();
        Self::with_corners(pieces, backwards(&self.marks), corners, origin)
    }

    pub(super) fn moved(&self, motion: Similarity) -> Result<Self, Failure> {
        let origin = match &self.origin {
            Origin::Ellipse { center, axes } => {
                Origin::Ellipse { center: motion.apply(*center), axes: axes.map(|axis| motion.apply_to_vector(axis)) }
            }
            other => other.clone(),
        };
        let bounds = self.skeleton().bounds();
        let extent = motion.apply_to_vector(bounds.extent());
        check_point(extent, || "the size of the moved curve".into())?;
        if magnitude(extent) <= (ROUNDING * magnitude(motion.apply(bounds.low))).max(f64::MIN_POSITIVE) {
            return Err(Failure::invalid("after this move the curve is degenerate: rounding makes it a point")
                .hint("keep the curve's size above 1e-15 of its distance from 0"));
        }
        let pieces = self.pieces.iter().map(|piece| piece.moved(motion)).collect::<Result<_, _>>()?;
        Ok(Self::with_corners(pieces, self.marks.clone(), self.corners.clone(), origin))
    }
}

/// Whether the tangent turns between two pieces, by more than the rounding of their ends explains.
pub(super) fn is_corner(before: &Piece, after: &Piece, least_turn: f64) -> bool {
    let turn = (after.tangent(End::Start) * before.tangent(End::Finish).conj()).arg().abs();
    turn > least_turn
        + (tangent_error(before, End::Finish) + tangent_error(after, End::Start)).min(LARGEST_TANGENT_ERROR)
}

/// By Markov's inequality, the slope of a series at its end has the error of its values times its length squared.
fn tangent_error(piece: &Piece, at: End) -> f64 {
    let terms = if piece.has_all_derivatives() { 1.0 } else { piece.cells().len() as f64 };
    let size = magnitude(piece.offset(at, 0.3)).max(magnitude(piece.offset(at, 0.5)));
    ROUNDING * magnitude(piece.end(at)) / size * terms * terms
}

/// The marks of pieces whose shares of the parameter are in these proportions.
pub(super) fn marks_of(shares: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut marks = super::running_sums(shares);
    let total = marks[marks.len() - 1];
    marks.iter_mut().for_each(|mark| *mark /= total);
    marks
}
