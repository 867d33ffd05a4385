//! A curve as a series of stretches.

use std::borrow::Cow;
use std::ops::Range;

use super::gap::root;
use super::stretch::Stretch;
use crate::geometry::slabs::Slab;
use crate::geometry::{Curve, Piece, Shape, magnitude};
use crate::numeric::Complex;

/// The sides of a long polygon share slabs, this many to each, which keeps the tree small.
const SIDES_IN_A_RUN: usize = 8;
const SIDES_OF_A_LONG_POLYGON: usize = 256;

pub(super) struct Track {
    curve: Curve,
    closed: bool,
    /// None if the stretches are the sides of the curve, which may be too many to copy.
    cut: Option<Vec<Stretch>>,
}

impl Track {
    pub fn new(curve: &Curve) -> Self {
        let (count, closed) = (curve.piece_count(), curve.is_closed());
        match curve.shape() {
            Shape::Polygon(_) | Shape::Polyline { .. } => Self { curve: curve.clone(), closed, cut: None },
            _ => Self::of_pieces(curve.pieces().enumerate().map(|(k, piece)| (piece, joints(k, count, closed))), curve),
        }
    }

    /// Some pieces of a curve, with numbers for their ends that do not exceed its count of pieces.
    pub fn of_pieces(pieces: impl IntoIterator<Item = (Piece, [usize; 2])>, curve: &Curve) -> Self {
        let (mut cut, size) = (Vec::with_capacity(curve.piece_count()), extent(curve));
        for (piece, [start, finish]) in pieces {
            let first = cut.len();
            Stretch::cut(piece, size, &mut cut);
            let (last, inner) = (cut.len() - 1, |k: usize| curve.piece_count() + k);
            for (k, stretch) in cut.iter_mut().enumerate().skip(first) {
                stretch.joints =
                    [if k == first { start } else { inner(k) }, if k == last { finish } else { inner(k + 1) }];
            }
        }
        Self { curve: curve.clone(), closed: curve.is_closed(), cut: Some(cut) }
    }

    pub fn is_closed(&self) -> bool {
        self.closed
    }

    pub fn size(&self) -> f64 {
        extent(&self.curve)
    }

    pub fn count(&self) -> usize {
        self.cut.as_ref().map_or(self.curve.piece_count(), Vec::len)
    }

    pub fn stretch(&self, k: usize) -> Cow<'_, Stretch> {
        match &self.cut {
            Some(cut) => Cow::Borrowed(&cut[k]),
            None => Cow::Owned(Stretch::straight(self.curve.piece(k), joints(k, self.count(), self.closed))),
        }
    }

    /// The numbers of the stretches that share each slab.
    pub fn runs(&self) -> impl Iterator<Item = Range<usize>> {
        let count = self.count();
        let length = if self.cut.is_none() && count >= SIDES_OF_A_LONG_POLYGON { SIDES_IN_A_RUN } else { 1 };
        (0..count).step_by(length).map(move |start| start..count.min(start + length))
    }

    pub fn slab(&self, run: Range<usize>) -> Slab {
        if run.len() == 1 {
            return self.stretch(run.start).slab();
        }
        let (mut points, mut margin) = (vec![self.stretch(run.start).ends[0]], 0f64);
        for stretch in run.map(|k| self.stretch(k)) {
            points.push(stretch.ends[1]);
            margin = margin.max(stretch.margin());
        }
        Slab::round_chain(&points).widened(margin)
    }

    /// Where the track, followed from parameter `t` of stretch `k`, leaves a circle. None if it ends first.
    pub fn exit(&self, mut k: usize, mut t: f64, forwards: bool, center: Complex, radius: f64) -> Option<Complex> {
        let (end, count) = (usize::from(forwards), self.count());
        for _ in 0..count {
            let stretch = self.stretch(k);
            let beyond = |t: f64| (stretch.point(t) - center).norm() - radius;
            let range = [t, stretch.range[end]];
            if beyond(range[1]) >= 0.0 {
                return Some(stretch.point(root(beyond, range, range.map(beyond), stretch.blur / 16.0)));
            }
            if !self.closed && k == end * (count - 1) {
                return None;
            }
            k = (k + if forwards { 1 } else { count - 1 }) % count;
            t = self.stretch(k).range[1 - end];
        }
        None
    }
}

/// A stand-in for the diameter, which costs less.
pub(super) fn extent(curve: &Curve) -> f64 {
    match curve.shape() {
        Shape::Path(_) => magnitude(curve.bounds().extent()),
        _ => curve.size(),
    }
}

fn joints(k: usize, count: usize, closed: bool) -> [usize; 2] {
    [k, if closed { (k + 1) % count } else { k + 1 }]
}
