//! Cuts a piece at zero, at the formula's own kinks and jumps, and round its narrow peaks.

use super::Density;
use crate::approx::{Sampler, Switch, breaks};
use crate::geometry::{End, Piece, ROUNDING};
use crate::numeric::{Complex, Failure, FailureKind, Monitor};

/// The curve is cut so many widths from a narrow peak.
const FLANKS: [f64; 3] = [1.0, 8.0, 64.0];

/// A piece as a function of one real variable: its parameter, or on a segment the coordinate that changes more, so
/// that a break is the very number that the user wrote.
struct Transect<'a> {
    density: &'a mut dyn Density,
    piece: &'a Piece,
}

impl Transect<'_> {
    fn is_upright(&self) -> bool {
        let span = self.piece.velocity(0.0);
        span.im.abs() > span.re.abs()
    }

    fn range(&self) -> [f64; 2] {
        match self.piece.is_straight() {
            true => self.piece.ends().map(|z| if self.is_upright() { z.im } else { z.re }),
            false => [0.0, 1.0],
        }
    }

    /// The parameter and the point.
    fn place(&self, x: f64) -> (f64, Complex) {
        let [from, to] = self.range();
        let t = (x - from) / (to - from);
        match self.piece.point(t) {
            z if !self.piece.is_straight() => (t, z),
            z if self.is_upright() => (t, Complex::new(z.re, x)),
            z => (t, Complex::new(x, z.im)),
        }
    }

    fn points(&self, xs: &[f64]) -> Vec<Complex> {
        xs.iter().map(|&x| self.place(x).1).collect()
    }
}

impl Sampler for Transect<'_> {
    fn sample(&mut self, xs: &[f64]) -> Result<Vec<Complex>, Failure> {
        self.density.values(Complex::ZERO, &self.points(xs))
    }

    fn switches(&mut self, xs: &[f64]) -> Result<Vec<Vec<Switch>>, Failure> {
        self.density.switches(&self.points(xs))
    }
}

pub fn cut_at_breaks(density: &mut dyn Density, piece: &Piece, monitor: &Monitor) -> Result<Vec<Piece>, Failure> {
    let mut transect = Transect { density, piece };
    let [from, to] = transect.range();
    let found = match breaks::locate(&mut transect, from.min(to), from.max(to), monitor) {
        Err(failure) if failure.kind == FailureKind::NoConvergence => Vec::new(),
        found => found?,
    };
    let mut places: Vec<(f64, Complex)> = found.into_iter().map(|x| transect.place(x)).collect();
    if piece.is_straight() && piece.nearest(Complex::ZERO).1 <= ROUNDING * piece.length() {
        places.insert(0, (piece.nearest(Complex::ZERO).0, Complex::ZERO));
    }
    for peak in density.peaks(&|t| piece.point(t))? {
        let flanks =
            FLANKS.into_iter().flat_map(|widths| [-widths, widths]).map(|widths| peak.centre + widths * peak.width);
        places.extend(flanks.filter(|t| (0.0..1.0).contains(t)).map(|t| (t, piece.point(t))));
    }
    places.retain(|&(t, _)| ROUNDING < t && t < 1.0 - ROUNDING);
    places.sort_by(|a, b| a.0.total_cmp(&b.0));
    places.dedup_by(|later, kept| later.0 - kept.0 <= ROUNDING);
    Ok(cut(piece, &places))
}

/// The parts between ascending parameters, which meet at the given points.
pub fn cut(piece: &Piece, places: &[(f64, Complex)]) -> Vec<Piece> {
    let marks = [&[(0.0, piece.end(End::Start))], places, &[(1.0, piece.end(End::Finish))]].concat();
    let part = |pair: &[(f64, Complex)]| {
        let mut part = piece.part(pair[0].0, pair[1].0);
        part.pin(End::Start, pair[0].1);
        part.pin(End::Finish, pair[1].1);
        part
    };
    marks.windows(2).map(part).filter(|part| !part.is_straight() || part.length() > 0.0).collect()
}
