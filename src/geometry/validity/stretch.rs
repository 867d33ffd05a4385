//! Nearly straight parts of pieces.

use crate::geometry::slabs::Slab;
use crate::geometry::{Piece, ROUNDING, magnitude, unit};
use crate::numeric::Complex;

/// The tangents of a stretch stay within this angle of its chord.
const WIDEST_ANGLE: f64 = 0.2;
/// Tangents are tried in this many steps.
const STEPS: u32 = 4;
/// A parabola rises above its chord by a quarter of the chord times the angle at its end. This allows for other forms.
const RISE: f64 = 0.4;
/// The error that a user's formula or a series may leave in a curve, relative to its size.
const FORMULA_ERROR: f64 = 2e-14;
const MOST_HALVINGS: u32 = 48;
/// Stretches that leave a joint at more than 60 degrees to each other cannot meet again.
const COSINE_OF_PARTING: f64 = 0.5;

#[derive(Clone)]
pub(super) struct Stretch {
    piece: Piece,
    /// Ascending parameters of the piece.
    pub range: [f64; 2],
    pub ends: [Complex; 2],
    /// Stretches of one curve are joined where they have the same number.
    pub joints: [usize; 2],
    /// A bound on the distance from the chord.
    pub bulge: f64,
    /// How far rounding may have moved it.
    pub blur: f64,
}

/// How far rounding may have moved a piece of a curve of this size.
pub(super) fn blur(piece: &Piece, size: f64) -> f64 {
    let [start, finish] = piece.ends();
    let reach = if piece.is_straight() { magnitude(finish - start) } else { size };
    ROUNDING * magnitude(start).max(magnitude(finish)) + FORMULA_ERROR * reach
}

impl Stretch {
    pub fn straight(piece: Piece, joints: [usize; 2]) -> Self {
        Self { range: [0.0, 1.0], ends: piece.ends(), joints, bulge: 0.0, blur: blur(&piece, 0.0), piece }
    }

    /// Appends the stretches of a piece of a curve of this size. Their joints are left for the caller to number.
    pub fn cut(piece: Piece, size: f64, stretches: &mut Vec<Self>) {
        let stations = match piece {
            Piece::Segment { .. } => return stretches.push(Self::straight(piece, [0; 2])),
            Piece::Arc { .. } => vec![0.0, 0.5, 1.0],
            Piece::Smooth { .. } => piece.stations(),
        };
        let whole = Self { blur: blur(&piece, size), ..Self::straight(piece, [0; 2]) };
        for range in stations.windows(2) {
            whole.part([range[0], range[1]]).refine(0, stretches);
        }
    }

    fn refine(self, depth: u32, stretches: &mut Vec<Self>) {
        let length = self.chord();
        if self.bulge <= RISE * WIDEST_ANGLE * length || length <= self.blur || depth == MOST_HALVINGS {
            return stretches.push(self);
        }
        self.halves().into_iter().for_each(|half| half.refine(depth + 1, stretches));
    }

    pub fn halves(&self) -> [Self; 2] {
        let [from, to] = self.range;
        [[from, from.midpoint(to)], [from.midpoint(to), to]].map(|range| self.part(range))
    }

    fn part(&self, range @ [from, to]: [f64; 2]) -> Self {
        let chord = self.piece.chord(from, to - from);
        let (length, back) = (chord.norm(), unit(chord).conj());
        // The very ends are avoided, since at a cusp the velocity is only rounding.
        let share = |k: u32| (f64::from(k) / f64::from(STEPS)).clamp(1e-3, 1.0 - 1e-3);
        let angle = |k: u32| (self.piece.velocity(from + share(k) * (to - from)) * back).arg().abs();
        let bulge = RISE * length * (0..=STEPS).map(angle).fold(0.0, f64::max);
        Self { range, ends: range.map(|t| self.point(t)), bulge, ..self.clone() }
    }

    pub fn point(&self, t: f64) -> Complex {
        self.piece.point(t)
    }

    pub fn chord(&self) -> f64 {
        (self.ends[1] - self.ends[0]).norm()
    }

    /// That of the chord.
    pub fn direction(&self) -> Complex {
        if self.ends[0] == self.ends[1] { Complex::ONE } else { unit(self.ends[1] - self.ends[0]) }
    }

    /// Everything that the stretch may meet comes this near to its chord.
    pub fn margin(&self) -> f64 {
        self.bulge + 2.0 * self.blur
    }

    pub fn slab(&self) -> Slab {
        Slab::around(&self.ends, self.ends[1] - self.ends[0]).widened(self.margin())
    }

    /// A quick first test, with boxes along the axes.
    pub fn may_reach(&self, other: &Self) -> bool {
        let (margin, [a, b], [c, d]) = (self.margin() + other.margin(), self.ends, other.ends);
        let overlap = |a: f64, b: f64, c: f64, d: f64| a.min(b).max(c.min(d)) <= a.max(b).min(c.max(d)) + margin;
        overlap(a.re, b.re, c.re, d.re) && overlap(a.im, b.im, c.im, d.im)
    }

    /// Whether both are arcs, of circles that are clear of each other. Slabs are slow to part concentric arcs.
    pub fn keeps_to_another_circle(&self, other: &Self) -> bool {
        let circle = |piece: &Piece| match *piece {
            Piece::Arc { start, velocity, sweep, .. } => {
                Some((start + Complex::I * velocity / sweep, velocity.norm() / sweep.abs()))
            }
            _ => None,
        };
        let (Some((a, r)), Some((b, s))) = (circle(&self.piece), circle(&other.piece)) else { return false };
        let (apart, margin) = ((a - b).norm(), 4.0 * (self.blur + other.blur + ROUNDING * (r + s)));
        apart > r + s + margin || apart < (r - s).abs() - margin
    }

    /// Which end of this is joined to which end of another stretch of the same curve.
    pub fn joints_with(&self, other: &Self) -> impl Iterator<Item = [usize; 2]> {
        [[0, 0], [0, 1], [1, 0], [1, 1]].into_iter().filter(|&[j, k]| self.joints[j] == other.joints[k])
    }

    /// Whether the two are joined, and surely meet nowhere else.
    pub fn parts_from(&self, other: &Self) -> bool {
        self.joints_with(other).any(|[j, k]| {
            let cosine = (self.direction() * other.direction().conj()).re;
            (if j == k { cosine } else { -cosine }) < COSINE_OF_PARTING
        })
    }
}
