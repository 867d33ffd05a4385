//! A path cut into stretches that are monotone in both coordinates. Each lies in the box of its chord, so the tree
//! of boxes of the chords serves for the path.

use std::sync::OnceLock;

use crate::approx::solve_bracketed;
use crate::geometry::chain::Chain;
use crate::geometry::{Bounds, End, Piece, ROUNDING, magnitude, measures};
use crate::numeric::Complex;

/// The diameter is found to this fraction of itself. It only sets tolerances.
const DIAMETER_ERROR: f64 = 1e-5;

#[derive(Debug)]
pub struct Skeleton {
    chords: Chain,
    /// For each chord, its piece and the parameters of its ends there.
    stretches: Vec<(usize, [f64; 2])>,
    /// For each chord, a bound on how far its stretch strays from it.
    sags: OnceLock<Vec<f64>>,
    diameter: OnceLock<f64>,
}

impl Skeleton {
    pub fn of(pieces: &[Piece]) -> Self {
        let (mut points, mut stretches) = (vec![pieces[0].end(End::Start)], Vec::with_capacity(pieces.len()));
        for (k, piece) in pieces.iter().enumerate() {
            for stretch in piece.stations().windows(2) {
                points.push(piece.point(stretch[1]));
                stretches.push((k, [stretch[0], stretch[1]]));
            }
        }
        Self { chords: Chain::new(points), stretches, sags: OnceLock::new(), diameter: OnceLock::new() }
    }

    pub fn bounds(&self) -> Bounds {
        self.chords.whole_bounds()
    }

    pub fn diameter(&self, pieces: &[Piece]) -> f64 {
        *self.diameter.get_or_init(|| {
            let tolerance = DIAMETER_ERROR * magnitude(self.bounds().extent());
            let mut points = vec![pieces[0].end(End::Start)];
            pieces.iter().for_each(|piece| piece.flatten(tolerance, &mut points));
            measures::diameter(&points)
        })
    }

    /// The piece that comes nearest to `z`, the parameter there, and the distance.
    pub fn nearest(&self, pieces: &[Piece], z: Complex) -> (usize, f64, f64) {
        let sags = self.sags.get_or_init(|| (0..self.stretches.len()).map(|side| self.sag(pieces, side)).collect());
        let best = self.chords.nearest_by(z, f64::INFINITY, &|side, to_beat| {
            let (k, ends) = self.stretches[side];
            let least = self.chords.side_bounds(side).distance(z).max(self.chords.side(side).nearest(z).1 - sags[side]);
            if least < to_beat { pieces[k].nearest_between(ends, z) } else { (ends[0], least) }
        });
        let (k, count) = (self.stretches[best.side].0, pieces.len());
        let (t, distance) = pieces[k].polish_nearest(best.fraction, z);
        // From a joint, the way may lead further down on the other side.
        let (other, entry) = if t == 0.0 { ((k + count - 1) % count, 1.0) } else { ((k + 1) % count, 0.0) };
        if t == 1.0 - entry && pieces[other].point(entry) == pieces[k].point(t) {
            let (onward, nearer) = pieces[other].polish_nearest(entry, z);
            if onward != entry {
                return (other, onward, nearer);
            }
        }
        (k, t, distance)
    }

    /// A stretch holds half a wave at most, so twice the largest of three deviations bounds them all.
    fn sag(&self, pieces: &[Piece], side: usize) -> f64 {
        let ((k, [from, to]), chord) = (self.stretches[side], self.chords.side(side));
        let deviations = [0.25, 0.5, 0.75].map(|share| chord.nearest(pieces[k].point(from + share * (to - from))).1);
        2.0 * deviations.into_iter().fold(0.0, f64::max) + ROUNDING * magnitude(chord.end(End::Start))
    }

    pub fn winding(&self, pieces: &[Piece], z: Complex) -> i64 {
        self.chords.winding_by(z, &|side| {
            let (Bounds { low, high }, (k, ends)) = (self.chords.side_bounds(side), self.stretches[side]);
            if z.re < low.re || z.re > high.re {
                return z.re < low.re;
            }
            let height = |t: f64| pieces[k].seen_from(z, t).im;
            let [first, last] = ends.map(|t| (t, height(t)));
            let level = match (first.1 < 0.0) == (last.1 < 0.0) {
                true => ends[usize::from(last.1.abs() < first.1.abs())],
                false => solve_bracketed(height, first, last),
            };
            pieces[k].seen_from(z, level).re > 0.0
        })
    }
}
