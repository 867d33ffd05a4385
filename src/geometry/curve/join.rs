//! Curves made of other curves: joined end to end, or cut out.

use super::path::{LEAST_TURN, Origin, Path, is_corner, marks_of};
use super::{Curve, Shape};
use crate::geometry::{Bounds, End, Piece, Polygon, ROUNDING, magnitude};
use crate::numeric::{Complex, Failure, complex_text};

/// Ends meet if they are within this fraction of the curve's size, which allows for the rounding in a long formula.
const WIDEST_GAP: f64 = 1e-12;

impl Curve {
    /// The curves one after another, closed if the last ends where the first starts. Each has a share of the
    /// parameter in proportion to its length. Segments alone give a polygon or a polyline.
    pub fn path(curves: &[Self]) -> Result<Self, Failure> {
        let bounds = match curves {
            [] => return Err(Failure::invalid("a path needs at least one curve")),
            [only] if !matches!(only.shape(), Shape::Polyline { .. }) => return Ok(only.clone()),
            [first, rest @ ..] => rest.iter().fold(first.bounds(), |bounds, curve| bounds.union(curve.bounds())),
        };
        check_gaps(&curves.iter().map(Self::ends).collect::<Vec<_>>(), bounds)?;
        let mut pieces: Vec<Piece> = curves.iter().flat_map(Self::pieces).collect();
        weld(&mut pieces, bounds);
        if pieces.iter().all(Piece::is_straight) {
            return straight(&pieces, listed_corners(curves, &pieces));
        }
        let shares = curves.iter().flat_map(|curve| curve.shares().map(|share| share * curve.length()));
        Ok(Path::new(pieces, marks_of(shares), Origin::Joined, LEAST_TURN).into())
    }

    /// As [`Self::path`], except that segments alone keep every vertex, whether it is a corner or not.
    pub fn of_pieces(mut pieces: Vec<Piece>) -> Result<Self, Failure> {
        let Some(bounds) = pieces.iter().map(Piece::bounds).reduce(Bounds::union) else { return Self::path(&[]) };
        check_gaps(&pieces.iter().map(Piece::ends).collect::<Vec<_>>(), bounds)?;
        weld(&mut pieces, bounds);
        if pieces.iter().all(Piece::is_straight) {
            return straight(&pieces, pieces.iter().map(|piece| piece.end(End::Start)).collect());
        }
        if let [only] = &pieces[..] {
            return Ok(only.clone().into());
        }
        let marks = marks_of(pieces.iter().map(Piece::length));
        Ok(Path::new(pieces, marks, Origin::Joined, LEAST_TURN).into())
    }

    /// The part from one parameter on to another. On a closed curve it passes the start unless `from < to`.
    pub fn part(&self, from: f64, to: f64) -> Result<Self, Failure> {
        let pieces = match from < to {
            true => self.pieces_between(from, to),
            false if self.is_closed() => [self.pieces_between(from, 1.0), self.pieces_between(0.0, to)].concat(),
            false => Vec::new(),
        };
        match &pieces[..] {
            [] => Err(Failure::invalid("this part of the curve has no length")),
            [first @ Piece::Arc { sweep, .. }, _] if matches!(self.shape(), Shape::Circle(_)) && from > to => {
                Piece::arc_with_sweep(first.end(End::Start), self.point(to), sweep * (1.0 + to / (1.0 - from)))
                    .map(Self::from)
            }
            _ => Self::of_pieces(pieces),
        }
    }

    fn pieces_between(&self, from: f64, to: f64) -> Vec<Piece> {
        let [(first, entry), (last, exit)] = [from, to].map(|t| self.place(t));
        let cut = |k: usize| {
            let piece = self.piece(k);
            let (entry, exit) = (if k == first { entry } else { 0.0 }, if k == last { exit } else { 1.0 });
            let part = (entry < exit).then(|| piece.part(entry, exit))?;
            // A parameter that was meant to name a joint leaves a sliver beside it.
            let share = (self.marks()[k + 1] - self.marks()[k]) / self.marks()[self.piece_count()];
            let is_sliver = exit - entry < 1.0 && first < last && (exit - entry) * share <= ROUNDING;
            (!is_sliver && part.point(0.5) != part.end(End::Start)).then_some(part)
        };
        (first..=last).filter_map(cut).collect()
    }
}

pub(super) fn meet(a: Complex, b: Complex, bounds: Bounds) -> bool {
    magnitude(a - b) <= WIDEST_GAP * magnitude(bounds.extent()) + ROUNDING * magnitude(a)
}

fn check_gaps(ends: &[[Complex; 2]], bounds: Bounds) -> Result<(), Failure> {
    let Some(k) = (1..ends.len()).find(|&k| !meet(ends[k - 1][1], ends[k][0], bounds)) else { return Ok(()) };
    let ([earlier, finish], [start, later]) = (ends[k - 1], ends[k]);
    let message = format!(
        "the path has a gap of {:.1e}: curve {k} ends at {}, but curve {} starts at {}",
        (start - finish).norm(),
        complex_text(finish),
        k + 1,
        complex_text(start)
    );
    let backwards = |k: usize| format!("curve {k} runs the other way; turn it with reverse(c)");
    Err(Failure::invalid(message).hint(match () {
        () if meet(finish, later, bounds) => backwards(k + 1),
        () if k == 1 && meet(earlier, start, bounds) => backwards(1),
        () => "list the curves in order, and close a gap with segment(a, b); ends(c) gives exact ends".to_owned(),
    }))
}

/// Makes ends that meet exactly equal. A segment or an arc keeps the end that the user wrote.
pub(super) fn weld(pieces: &mut [Piece], bounds: Bounds) {
    let count = pieces.len();
    for k in 0..count {
        let next = (k + 1) % count;
        let (finish, start) = (pieces[k].end(End::Finish), pieces[next].end(End::Start));
        if next > 0 || meet(finish, start, bounds) {
            match (&pieces[k], &pieces[next]) {
                (Piece::Segment { .. } | Piece::Arc { .. }, Piece::Smooth { .. }) => {
                    pieces[next].pin(End::Start, finish)
                }
                _ => pieces[k].pin(End::Finish, start),
            }
        }
    }
}

/// Where the straight pieces start, less the places where one curve runs straight on into the next.
fn listed_corners(curves: &[Curve], pieces: &[Piece]) -> Vec<Complex> {
    let is_first = curves.iter().flat_map(|curve| (0..curve.piece_count()).map(|k| k == 0));
    let is_kept =
        |&(k, is_first): &(usize, bool)| k == 0 || !is_first || is_corner(&pieces[k - 1], &pieces[k], LEAST_TURN);
    is_first.enumerate().filter(is_kept).map(|(k, _)| pieces[k].end(End::Start)).collect()
}

/// A closed curve that crosses itself is no polygon, but it is still a contour.
pub(super) fn straight(pieces: &[Piece], mut vertices: Vec<Complex>) -> Result<Curve, Failure> {
    vertices.push(pieces[pieces.len() - 1].end(End::Finish));
    match vertices[..] {
        [start, finish] => Piece::segment(start, finish).map(Curve::from),
        [start, .., finish]
            if start == finish
                && let Ok(polygon) = Polygon::new(vertices.clone()) =>
        {
            Ok(polygon.into())
        }
        _ => Curve::polyline(vertices),
    }
}
