//! Intervals far from zero, such as [1e6, 1e6 + 1], where products like `3*x` round away the digits that matter.

use super::{Built, Fun, Request, Sample, Source};
use crate::approx::series::modulus;
use crate::numeric::{Failure, FailureKind, Monitor};

/// An interval is far if it lies this many times its length from zero.
const FAR: f64 = 32.0;
/// A smaller relative error is not worth a second build. With a larger one, the rounding of the formula's own
/// constants matters as much, which offsets do not mend and the user must hear of.
const MENDABLE: std::ops::Range<f64> = 1e-14..1e-8;
/// The roundings that an argument may go through in a formula.
const ROUNDINGS: f64 = 16.0;

impl Fun {
    /// The fun built again from the start of its interval plus offsets, if the rounding of arguments explains its
    /// error and that removes it.
    pub(super) fn without_rounded_arguments(
        &self,
        source: &mut dyn Source,
        request: &Request,
        monitor: &Monitor,
    ) -> Result<Option<Fun>, Failure> {
        let (a, b) = (self.interval.start(), self.interval.end());
        let is_wanted = request.options.points.is_none() && self.accuracy() > request.options.tol.unwrap_or(0.0);
        if FAR * (b - a) > a.abs().min(b.abs()) || !is_wanted || !MENDABLE.contains(&self.accuracy()) {
            return Ok(None);
        }
        let mut points = self.landmarks(1.0);
        points.dedup();
        let samples = self.samples(&points);
        let slope = |j: usize| modulus(samples[j].value - samples[j - 1].value) / (points[j] - points[j - 1]);
        let rounding = ROUNDINGS * f64::EPSILON * a.abs() * (1..points.len()).map(slope).fold(0.0, f64::max);
        if self.accuracy() * self.scale() > rounding {
            return Ok(None);
        }
        // One anchor rounds the formula's constants alike everywhere, but a singular end needs its own.
        for is_only_anchor in [true, false] {
            let fun = match Fun::settle(&mut FromAnchor { source, anchor: a, is_only_anchor }, request, monitor) {
                Ok(Built { fun, shortfall: None }) => fun,
                Err(failure) if failure.kind == FailureKind::Interrupted => return Err(failure),
                _ => continue,
            };
            let agrees = |(p, q): (Sample, &Sample)| modulus(p.value - q.value) <= 2.0 * rounding;
            let is_better = fun.accuracy() < self.accuracy() && fun.interval == self.interval;
            if is_better && fun.samples(&points).into_iter().zip(&samples).all(agrees) {
                return Ok(Some(fun));
            }
        }
        Ok(None)
    }
}

/// A source that is asked as one anchor plus an offset.
struct FromAnchor<'a> {
    source: &'a mut dyn Source,
    anchor: f64,
    is_only_anchor: bool,
}

impl Source for FromAnchor<'_> {
    fn samples(&mut self, points: &[f64]) -> Result<Vec<Sample>, Failure> {
        self.source.samples_near(self.anchor, &points.iter().map(|x| x - self.anchor).collect::<Vec<_>>())
    }

    fn samples_near(&mut self, anchor: f64, offsets: &[f64]) -> Result<Vec<Sample>, Failure> {
        let from = if self.is_only_anchor { self.anchor } else { anchor };
        self.source.samples_near(from, &offsets.iter().map(|offset| (anchor - from) + offset).collect::<Vec<_>>())
    }
}
