//! Errors of a fun that its samples did not show.
//!
//! Where `(1e15 + x) - 1e15` is a staircase, the fun holds each step to the last bit, and no sample shows an error.

use std::f64::consts::FRAC_PI_2;

use super::Fun;
use super::piece::Piece;
use super::plain::CLEAN;
use super::witness::BREAK_BLUR;
use crate::approx::Sampler;
use crate::approx::series::modulus;
use crate::numeric::{Complex, Failure};

/// So many points are looked at, and the second number of them must show hidden rounding.
const PROBES: (usize, usize) = (9, 3);
/// A share of the way between two points that is in no special place.
const ASKEW: f64 = 0.381_966;
/// Rounding is hidden if it is this many times the distance of the fun from the sample, and its own error.
const HIDDEN: f64 = 64.0;
/// A fun of which rounding has left nothing is given this many times its error as its size. It may be meant to be zero.
const LEAST_SIZE: f64 = 4.0;
/// A known value is missed if the fun is further from it than this many times its error.
const MISSED: f64 = 4.0;
/// An interval is short if the blur of its ends is this share of it. Each of its pieces is then checked at so many points.
const SHORT: f64 = 1e-4;
const CHECKS: u32 = 200;

impl Fun {
    /// Raises the error to what the fun misses of a value at x, on or beside an end, where a layer a few roundings wide
    /// gets no sample.
    pub fn confront(&mut self, end: f64, x: f64, value: Complex) {
        let miss = modulus(self.samples(&[x])[0].value - value);
        let holds_end = |piece: &&mut Piece| {
            let (a, b) = piece.chart.ends();
            piece.chart.tail().is_none() && (a == end || b == end)
        };
        if let Some(piece) = self.pieces.iter_mut().find(holds_end).filter(|piece| miss > MISSED * piece.error) {
            (piece.error, piece.roughest) = (miss, Some((end, end)));
        }
    }

    /// Raises the error to what the fun misses on an interval of so few doubles that rounding moves the nodes, and that
    /// the blur of its ends leaves little room for witnesses.
    pub(super) fn audit_short_interval(&mut self, formula: &mut dyn Sampler) -> Result<(), Failure> {
        let (start, end) = (self.interval.start(), self.interval.end());
        let blur = BREAK_BLUR * start.abs().max(end.abs());
        if !blur.is_finite() || blur < SHORT * (end - start) || self.accuracy() < CLEAN {
            return Ok(());
        }
        for index in 0..self.pieces.len() {
            let (a, b) = self.pieces[index].chart.ends();
            let margin = |x: f64| if x == start || x == end { 0.0 } else { blur / 32.0 };
            let place = |k: u32| a + (b - a) * (FRAC_PI_2 * f64::from(k) / f64::from(CHECKS)).sin().powi(2);
            let points: Vec<f64> =
                (0..=CHECKS).map(place).filter(|x| x - a >= margin(a) && b - x >= margin(b)).collect();
            let pairs = formula.sample(&points)?.into_iter().zip(self.samples(&points));
            let miss = pairs.map(|(given, held)| modulus(given - held.value)).filter(|miss| miss.is_finite());
            let (miss, piece) = (miss.fold(0.0, f64::max), &mut self.pieces[index]);
            if piece.chart.tail().is_none() && miss > piece.error {
                (piece.error, piece.integral) = (miss, None);
            }
        }
        Ok(())
    }

    /// Raises the error to the rounding that the fun shares with its formula.
    pub(super) fn audit(&mut self, formula: &mut dyn Sampler) -> Result<(), Failure> {
        let all = self.landmarks(1.0);
        let pick = |k: usize| all.get(k * all.len() / PROBES.0..).and_then(|rest| rest.first_chunk());
        let points: Vec<f64> = (0..PROBES.0).filter_map(pick).map(|[a, b]| a + ASKEW * (b - a)).collect();
        let (scale, mut hidden) = (self.scale(), Vec::new());
        for ((&x, given), held) in points.iter().zip(formula.sample(&points)?).zip(self.samples(&points)) {
            let lost = modulus(formula.rounding_at(x, 0.0)?);
            if lost > HIDDEN * (modulus(given - held.value) + held.error + f64::EPSILON * scale) {
                hidden.push(lost);
            }
        }
        if hidden.len() >= PROBES.1 {
            let error = hidden.into_iter().fold(0.0, f64::max);
            for piece in self.pieces.iter_mut().filter(|piece| piece.chart.tail().is_none()) {
                (piece.error, piece.integral) = (piece.error.max(error), None);
                piece.size = if scale == 0.0 { LEAST_SIZE * error } else { piece.size };
            }
        }
        // Where rounding has left nothing of the function, the piece is too short a series to draw a probe.
        let is_empty = |piece: &&mut Piece| scale > 0.0 && piece.size == 0.0 && piece.chart.tail().is_none();
        for piece in self.pieces.iter_mut().filter(is_empty).take(PROBES.0) {
            let (a, b) = piece.chart.ends();
            let lost = modulus(formula.rounding_at(a + ASKEW * (b - a), 0.0)?);
            if lost > piece.error + HIDDEN * f64::EPSILON * scale {
                (piece.error, piece.integral) = (lost, None);
            }
        }
        Ok(())
    }
}
