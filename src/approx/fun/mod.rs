//! Funs: functions of one real variable, held to rounding level as series on pieces of an interval.
//!
//! A [`Fun`] is a row of pieces, and a piece is a series on a chart. Pieces meet at a break, where the function is
//! not smooth, or at a seam, which only the representation has.

mod assembled;
mod audit;
mod build;
mod calculus;
mod chart;
mod choice;
mod density;
mod ends;
mod even;
mod far;
mod fit;
mod forced;
mod given;
mod inverse;
mod piece;
mod plain;
mod polish;
mod region;
mod removable;
mod request;
mod roots;
mod source;
mod survey;
mod tail;
#[cfg(test)]
mod tests;
mod tips;
mod witness;

pub use assembled::Part;
pub use chart::Chart;
pub use piece::Split;
pub use request::{Built, Mapping, Options, Request};
pub use roots::Extremum;
pub use source::{Exact, Sample, Source, scramble};
pub use survey::simplest_between;

use super::Interval;
use super::series::{Basis, Series, modulus};
use crate::numeric::{Complex, Failure};
use piece::Piece;

/// A point outside by this much, relative to the size of the ends, has only been rounded there.
const END_SLACK: f64 = 8.0 * f64::EPSILON;
/// Two sides of a break that differ by this many times their errors have a jump between them.
const JUMP_MARGIN: f64 = 100.0;
/// Over less than this share of a piece, a difference of two values would lose digits that matter.
const SHORT_STEP: f64 = 1.0 / 32.0;

#[derive(Clone, Debug)]
pub struct Fun {
    /// The ends and the breaks.
    interval: Interval,
    pieces: Vec<Piece>,
    /// Ascending breaks and ends at which the value is not that of the piece there, like `sign(0)`.
    point_values: Vec<(f64, Complex)>,
}

impl Fun {
    pub fn interval(&self) -> &Interval {
        &self.interval
    }

    /// The number of coefficients in all.
    pub fn length(&self) -> usize {
        self.pieces.iter().map(|piece| piece.series.length()).sum()
    }

    pub fn is_real(&self) -> bool {
        self.pieces.iter().all(|piece| piece.series.is_real())
    }

    /// About the largest absolute value; if that is infinite, the size where the growth begins.
    pub fn scale(&self) -> f64 {
        self.pieces.iter().map(|piece| piece.size).fold(0.0, f64::max)
    }

    /// The estimated error, relative to [`Fun::scale`]. A fun that is zero reports its absolute error.
    pub fn accuracy(&self) -> f64 {
        let scale = self.scale();
        self.least_accurate_piece().error / if scale == 0.0 { 1.0 } else { scale }
    }

    /// The stretch on which the error is largest.
    pub fn least_accurate_stretch(&self) -> (f64, f64) {
        let piece = self.least_accurate_piece();
        piece.roughest.unwrap_or(piece.chart.ends())
    }

    /// Whether the fun is a single series in x: of Fourier modes if it is periodic, and else of Chebyshev polynomials.
    pub fn is_one_series(&self) -> bool {
        let is_plain = |piece: &Piece| {
            matches!(piece.chart, Chart::Affine(..))
                && (piece.series.basis() == Basis::Fourier) == self.interval.is_periodic()
        };
        matches!(&self.pieces[..], [only] if is_plain(only))
    }

    /// The series in x that is the whole fun, if that is one polynomial.
    pub fn polynomial(&self) -> Option<&Series> {
        (self.is_one_series() && !self.interval.is_periodic()).then(|| &self.pieces[0].series)
    }

    /// Each piece's map from [-1, 1].
    pub fn charts(&self) -> impl Iterator<Item = &Chart> {
        self.pieces.iter().map(|piece| &piece.chart)
    }

    /// The tips of all its maps, from left to right.
    pub fn tips(&self) -> Vec<Complex> {
        let mut tips: Vec<Complex> = self.charts().flat_map(Chart::tips).collect();
        tips.sort_by(|z, w| z.re.total_cmp(&w.re).then(z.im.total_cmp(&w.im)));
        tips.dedup();
        tips
    }

    /// For each piece, the size of its terms of each degree.
    pub fn magnitudes(&self) -> impl Iterator<Item = Vec<f64>> {
        self.pieces.iter().map(|piece| piece.series.magnitudes())
    }

    /// Each piece's coefficients: of `T_k(s)`, or for k = -m, …, m of `exp(2πikx/period)`, or under a map `exp(iπks)`.
    pub fn coefficients(&self) -> Vec<Vec<Complex>> {
        let of_piece = |piece: &Piece| match (piece.series.basis(), &piece.chart) {
            (Basis::Fourier, &Chart::Affine(a, b)) => {
                piece.series.modes().map(|(w, c)| c * Complex::cis(w * (a + b) / (a - b))).collect()
            }
            _ => piece.series.coefficients().to_vec(),
        };
        self.pieces.iter().map(of_piece).collect()
    }

    /// The point of the interval that x stands for, if any: a periodic fun repeats, and rounding is forgiven.
    #[inline]
    pub fn inside(&self, x: f64) -> Option<f64> {
        let (a, b) = (self.interval.start(), self.interval.end());
        if (a..=b).contains(&x) {
            return Some(x);
        }
        if self.interval.is_periodic() {
            return x.is_finite().then(|| (a + (x - a).rem_euclid(b - a)).min(b));
        }
        let slack = END_SLACK * [a, b].into_iter().filter(|end| end.is_finite()).map(f64::abs).fold(0.0, f64::max);
        (a - slack..=b + slack).contains(&x).then(|| x.clamp(a, b))
    }

    /// The values at points of the interval.
    pub fn samples(&self, points: &[f64]) -> Vec<Sample> {
        let mut samples = Vec::with_capacity(points.len());
        while let [first, rest @ ..] = &points[samples.len()..] {
            let piece = self.piece_at(*first, 0.0);
            let (a, b) = piece.chart.ends();
            let run = 1 + rest.iter().take_while(|x| (a..b).contains(x)).count();
            piece.extend_samples(&points[samples.len()..][..run], &mut samples);
        }
        if !self.point_values.is_empty() {
            for (x, sample) in points.iter().zip(&mut samples) {
                if let Ok(index) = self.point_values.binary_search_by(|entry| (entry.0 + 0.0).total_cmp(&(x + 0.0))) {
                    sample.value = self.point_values[index].1;
                }
            }
        }
        samples
    }

    /// The value at `anchor + offset`, a point of the interval, without rounding that sum.
    pub fn split(&self, anchor: f64, offset: f64) -> Split {
        let x = anchor + offset;
        self.piece_at(x, offset - (x - anchor)).split(anchor, offset)
    }

    /// The value at x; at a break, its limit on the side of `lean`.
    pub fn value_towards(&self, x: f64, lean: f64) -> Complex {
        self.piece_at(x, lean).value(x)
    }

    /// `f(x + step) − f(x)`, where no break lies between. Away from tails and seams it keeps its relative accuracy.
    pub fn change(&self, x: f64, step: f64) -> Complex {
        let piece = self.piece_at(x, step);
        let (a, b) = piece.chart.ends();
        let is_short = step.abs() < SHORT_STEP * (b - a) && piece.chart.tail().is_none();
        // An increment sums the whole series, and a table is much quicker where the function has changed anyway.
        let is_short = is_short
            && !(piece.series.is_tabulated() && step.abs() * piece.series.length() as f64 > SHORT_STEP * (b - a));
        match is_short && (a - x..=b - x).contains(&step) {
            true => piece.series.increment(piece.chart.coordinate(x), piece.chart.step(x, step)),
            false => self.value_towards(x + step, -step) - piece.value(x),
        }
    }

    /// Finite points, ascending, dense enough to touch every feature of the fun; `density` times as many as there are
    /// coefficients. Those that crowd against a singular end, or run out to infinity, are left out.
    pub fn landmarks(&self, density: f64) -> Vec<f64> {
        let of_piece = |piece: &Piece| {
            let count = ((density * piece.series.length() as f64) as usize + 2).next_power_of_two();
            piece.chart.points(&piece.series.basis().nodes(count))
        };
        let bulk = self.pieces.iter().filter(|piece| piece.chart.tail().is_none());
        bulk.flat_map(of_piece).map(|(x, _)| x).collect()
    }

    /// The breaks at which the value jumps.
    pub fn jumps(&self) -> Vec<f64> {
        let scale = self.scale();
        let jump = |pair: &[Piece]| {
            let x = pair[1].chart.ends().0;
            (self.is_break(x) && differ(&pair[0], &pair[1], scale)).then_some(x)
        };
        self.pieces.windows(2).filter_map(jump).collect()
    }

    /// Whether the values at the two ends agree, as a periodic fun's should.
    pub fn ends_agree(&self) -> bool {
        !differ(&self.pieces[self.pieces.len() - 1], &self.pieces[0], self.scale())
    }

    fn of_pieces(interval: Interval, pieces: Vec<Piece>) -> Self {
        Self { interval, pieces, point_values: Vec::new() }
    }

    fn is_break(&self, x: f64) -> bool {
        let points = self.interval.points();
        points.get(points.partition_point(|&point| point < x)) == Some(&x)
    }

    /// The piece that holds x. Where two meet it is the right one, unless `lean` is negative.
    fn piece_at(&self, x: f64, lean: f64) -> &Piece {
        let is_before = |piece: &Piece| piece.chart.ends().1 < x || (piece.chart.ends().1 == x && lean >= 0.0);
        &self.pieces[self.pieces[..self.pieces.len() - 1].partition_point(is_before)]
    }

    fn least_accurate_piece(&self) -> &Piece {
        self.pieces.iter().fold(&self.pieces[0], |worst, piece| if piece.error > worst.error { piece } else { worst })
    }
}

/// Whether the value at the end of one piece differs from that at the start of another, in a fun of this scale.
fn differ(left: &Piece, right: &Piece, scale: f64) -> bool {
    let ((left, left_shift), (right, right_shift)) = (left.at_end(1.0), right.at_end(-1.0));
    let slack = JUMP_MARGIN * (left.error + right.error + f64::EPSILON * scale) + left_shift + right_shift;
    modulus(left.value - right.value) > slack
}

impl Source for &Fun {
    fn samples(&mut self, points: &[f64]) -> Result<Vec<Sample>, Failure> {
        Ok(Fun::samples(self, points))
    }

    fn samples_near(&mut self, anchor: f64, offsets: &[f64]) -> Result<Vec<Sample>, Failure> {
        let join = |Split { at_anchor, change }| {
            let rounding = f64::EPSILON * modulus(at_anchor);
            Sample {
                value: at_anchor + change.value,
                noise: change.noise + rounding,
                error: change.error + rounding,
                ..change
            }
        };
        Ok(offsets.iter().map(|&offset| join(self.split(anchor, offset))).collect())
    }
}
