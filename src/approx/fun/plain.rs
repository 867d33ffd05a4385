//! The first try at a stretch: one short series without a map, from samples that are taken with as much care as it needs.

use super::chart::Chart;
use super::fit::{Builder, largest_miss, sizes};
use super::piece::Piece;
use super::witness::Witness;
use super::{Sample, Source};
use crate::approx::series::{Basis, modulus};
use crate::numeric::Failure;

/// Plain grids are tried up to this size before anything else is.
const FIRST_GRIDS: usize = 512;
/// A series with this relative error has no need of better samples.
const CLEAN: f64 = 1e-14;
/// A stretch that lies this many times its length from zero loses digits to products such as `3*x`.
const FAR: f64 = 32.0;
/// The roundings that an argument may go through in a formula.
const ROUNDINGS: f64 = 8.0;

impl Builder<'_> {
    /// The series, if there is one, and the witnesses of the stretch.
    pub(super) fn plain(&mut self, a: f64, b: f64) -> Result<(Option<Piece>, Vec<Witness>), Failure> {
        (self.stretch, self.careful) = ((a, b), false);
        let mut best = self.plain_as_sampled()?;
        if best.0.as_ref().is_some_and(|piece| piece.error <= CLEAN.max(self.goal.tol) * piece.size) {
            return Ok(best);
        }
        if FAR * (b - a) <= a.abs().min(b.abs())
            && let Some(piece) = self.plain_from_offsets(&best.1)?
            && best.0.as_ref().is_none_or(|rough| piece.error < rough.error)
        {
            return Ok((Some(piece), best.1));
        }
        if best.0.is_none() {
            self.careful = true;
            best = self.plain_as_sampled()?;
        }
        let is_rough = best.0.as_ref().is_none_or(|piece| piece.error > CLEAN.max(self.goal.tol) * piece.size);
        if is_rough && self.request.scan > 0 && self.patch_removable_points(&best.1)? {
            let patched = self.plain_as_sampled()?;
            best = (patched.0.or(best.0), patched.1);
        }
        Ok(best)
    }

    fn plain_as_sampled(&mut self) -> Result<(Option<Piece>, Vec<Witness>), Failure> {
        let (a, b) = self.stretch;
        let witnesses = self.witnesses(a, b)?;
        let chart = Chart::Affine(a, b);
        Ok((self.climb((&chart, Basis::Chebyshev), sizes(16, FIRST_GRIDS), self.goal, &witnesses)?, witnesses))
    }

    /// The series from samples at the start of the stretch plus an offset. It may differ from the `rounded` witnesses
    /// only by what rounding their arguments explains.
    fn plain_from_offsets(&mut self, rounded: &[Witness]) -> Result<Option<Piece>, Failure> {
        let (a, b) = self.stretch;
        let mut source = FromAnchor(&mut *self.source, a);
        let mut builder = Builder::new(&mut source, self.request, self.goal.tol, self.monitor);
        (builder.stretch, builder.goal) = ((a, b), self.goal);
        Ok(builder.plain_as_sampled()?.0.filter(|piece| {
            let slopes = piece.series.derivative().values(&Basis::Chebyshev.nodes(2 * piece.series.length()));
            let steepest = slopes.into_iter().map(modulus).fold(0.0, f64::max) * 2.0 / (b - a);
            let allowed = ROUNDINGS * (f64::EPSILON * a.abs() * steepest + piece.error);
            largest_miss(&piece.series, rounded, |x| piece.chart.coordinate(x), allowed).is_some()
        }))
    }
}

/// A source that is always asked as one anchor plus an offset.
struct FromAnchor<'a>(&'a mut dyn Source, f64);

impl Source for FromAnchor<'_> {
    fn samples(&mut self, points: &[f64]) -> Result<Vec<Sample>, Failure> {
        self.0.samples_near(self.1, &points.iter().map(|x| x - self.1).collect::<Vec<_>>())
    }

    fn samples_near(&mut self, anchor: f64, offsets: &[f64]) -> Result<Vec<Sample>, Failure> {
        self.0.samples_near(anchor, offsets)
    }
}
