//! The integrand `f dx/ds` of a mapped piece, sampled afresh.
//!
//! The series of a peak of width w errs by rounding over the whole interval, which is 1/w roundings of its integral.
//! The formula is accurate on the flanks relative to their own size.

use super::chart::Chart;
use super::fit::{Builder, sizes};
use super::piece::Piece;
use super::witness::Witness;
use super::{Options, Request, Sample, Source};
use crate::approx::Interval;
use crate::approx::series::{Series, modulus};
use crate::numeric::{Failure, FailureKind, Monitor};

/// Fresh samples are taken if the series would lose this factor.
const LOSS: f64 = 100.0;

impl Piece {
    /// The series of `f dx/ds` and the error of its integral, if the source gives them much better than the piece does.
    pub(super) fn sampled_density(
        &self,
        source: &mut dyn Source,
        monitor: &Monitor,
    ) -> Result<Option<(Series, f64)>, Failure> {
        if matches!(self.chart, Chart::Affine(..) | Chart::Tail(_)) {
            return Ok(None);
        }
        let ((a, b), basis, length) = (self.chart.ends(), self.series.basis(), self.series.length());
        // The piece itself bears witness, so the source cannot lead it astray where a formula cancels.
        let nodes = basis.nodes(length + 1);
        let witness = |((x, _), at): ((f64, f64), _)| {
            let run = self.chart.slope_at(x, 0.0);
            Witness { x, value: at * run, noise: 4.0 * self.error * run }
        };
        let points = self.chart.points(&nodes);
        let values: Vec<_> = points.iter().map(|&(x, _)| self.value(x)).collect();
        let witnesses: Vec<Witness> = points.into_iter().zip(values).map(witness).collect();
        if LOSS * witnesses.iter().map(|w| modulus(w.value)).fold(0.0, f64::max) > self.size * (b - a) {
            return Ok(None);
        }
        let interval = Interval::new(vec![a, b], false)?;
        let request = Request { interval, options: Options::default(), scan: 0, landmarks: Vec::new() };
        let mut density = Density { source, chart: &self.chart };
        let mut builder = Builder::new(&mut density, &request, 0.0, monitor);
        builder.careful = true;
        match builder.climb((&self.chart, basis), sizes(length.max(16), 4 * length), builder.goal, &witnesses) {
            Err(failure) if failure.kind == FailureKind::Interrupted => Err(failure),
            found => {
                let sharper = found.ok().flatten().map(|piece| (piece.series, 2.0 * piece.error));
                Ok(sharper.filter(|(_, error)| *error < self.error * (b - a)))
            }
        }
    }
}

struct Density<'a> {
    source: &'a mut dyn Source,
    chart: &'a Chart,
}

impl Source for Density<'_> {
    fn samples(&mut self, points: &[f64]) -> Result<Vec<Sample>, Failure> {
        let samples = self.source.samples(points)?.into_iter().zip(points);
        Ok(samples.map(|(sample, &x)| sample.over(self.chart.slope_at(x, 0.0).recip())).collect())
    }

    fn samples_near(&mut self, anchor: f64, offsets: &[f64]) -> Result<Vec<Sample>, Failure> {
        let samples = self.source.samples_near(anchor, offsets)?.into_iter().zip(offsets);
        Ok(samples.map(|(sample, &offset)| sample.over(self.chart.slope_at(anchor, offset).recip())).collect())
    }
}
