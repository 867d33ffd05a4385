//! The increasing map from [-1, 1], where a piece's series lives, onto the piece's own interval.

use std::sync::Arc;

use super::tail::Tail;
use crate::approx::pinch::Pinch;
use crate::numeric::Complex;

/// A tip more than this many lengths from an interval would add nothing to its map but rounding errors.
const FARTHEST_TIP: f64 = 8.0;

#[derive(Clone, Debug)]
pub enum Chart {
    Affine(f64, f64),
    Pinch(Arc<Pinch>),
    Tail(Tail),
}

impl Chart {
    /// The pinch map of `[a, b]` with those of the tips, which lie above the axis, that are near enough to matter.
    pub fn with_tips(a: f64, b: f64, tips: &[Complex]) -> Self {
        let matters = |tip: &Complex| (tip - a.midpoint(b)).norm() <= FARTHEST_TIP * (b - a);
        let resolvable = |tip: &Complex| Complex::new(tip.re, tip.im.max(f64::EPSILON * tip.re.abs()));
        let tips: Vec<Complex> = tips.iter().filter(|tip| matters(tip)).map(resolvable).collect();
        if tips.is_empty() { Chart::Affine(a, b) } else { Chart::Pinch(Arc::new(Pinch::new(a, b, &tips))) }
    }

    pub fn ends(&self) -> (f64, f64) {
        match self {
            Chart::Affine(a, b) => (*a, *b),
            Chart::Pinch(map) => map.ends(),
            Chart::Tail(tail) => (tail.inner.min(tail.outer()), tail.inner.max(tail.outer())),
        }
    }

    pub fn tail(&self) -> Option<&Tail> {
        if let Chart::Tail(tail) = self { Some(tail) } else { None }
    }

    pub fn tips(&self) -> Vec<Complex> {
        if let Chart::Pinch(map) = self { map.tips().collect() } else { Vec::new() }
    }

    /// The s of a point x.
    #[inline]
    pub fn coordinate(&self, x: f64) -> f64 {
        let s = match self {
            Chart::Affine(a, b) if *a == -b => x / b,
            Chart::Affine(a, b) => ((x - a) - (b - x)) / (b - a),
            Chart::Pinch(map) => map.inverse(x).0,
            Chart::Tail(tail) => tail.coordinate(x - tail.anchor),
        };
        s.clamp(-1.0, 1.0)
    }

    /// The x of one s. The ends are exact.
    pub fn point(&self, s: f64) -> f64 {
        let (a, b) = self.ends();
        match s {
            -1.0 => a,
            1.0 => b,
            _ => self.points(&[s])[0].0,
        }
    }

    /// For each of the ascending `coordinates`, its x, and by how much the rounding of x moves s.
    pub fn points(&self, coordinates: &[f64]) -> Vec<(f64, f64)> {
        let rounded = |s: f64, x: f64| (x, self.coordinate(x) - s);
        match self {
            Chart::Affine(a, b) => {
                let (middle, half) = (a.midpoint(*b), (b - a) / 2.0);
                coordinates.iter().map(|&s| rounded(s, (middle + s * half).clamp(*a, *b))).collect()
            }
            Chart::Pinch(map) => map.points(coordinates),
            Chart::Tail(tail) => coordinates.iter().map(|&s| rounded(s, tail.anchor + tail.offset(s))).collect(),
        }
    }

    /// `dx/ds` at the ascending `coordinates`.
    pub fn slopes(&self, coordinates: &[f64]) -> Vec<f64> {
        match self {
            Chart::Affine(a, b) => vec![(b - a) / 2.0; coordinates.len()],
            Chart::Pinch(map) => map.slopes(coordinates),
            Chart::Tail(tail) => coordinates.iter().map(|&s| tail.offset(s).abs() * tail.depth(s).1).collect(),
        }
    }

    /// The change in s from x to `x + offset`, without rounding that sum. Not for a tail, which has its own anchor.
    pub fn step(&self, x: f64, offset: f64) -> f64 {
        match self {
            Chart::Pinch(map) => map.inverse_increment(x, offset),
            _ => 2.0 * offset / (self.ends().1 - self.ends().0),
        }
    }

    /// What the series is multiplied by at s.
    pub fn weight_at_coordinate(&self, s: f64) -> f64 {
        self.tail().map_or(1.0, |tail| tail.weight(tail.offset(s)))
    }
}
