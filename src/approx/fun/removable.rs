//! Removable points at which a formula cancels so badly that even offsets cannot save it, like `(x - sin(x))/x^3` at 0.

use super::build::SHORT;
use super::chart::Chart;
use super::fit::{Builder, sizes};
use super::piece::Piece;
use super::survey::simplest_between;
use super::witness::Witness;
use crate::approx::series::{Basis, modulus};
use crate::numeric::Failure;

/// The noise round a removable point covers no more than this share of a stretch.
const WIDEST_ZONE: f64 = 1.0 / 8.0;
/// At the edge of that zone the noise is still this faint, relative to the function.
const FAINT: f64 = 1e-9;
const CLOSE_POINTS: usize = 16;

impl Builder<'_> {
    /// A short series that misses only witnesses round one point where the formula is 0/0, if those are plainly noise.
    pub(super) fn across_removable_point(
        &mut self,
        a: f64,
        b: f64,
        witnesses: &[Witness],
    ) -> Result<Option<Piece>, Failure> {
        let chart = Chart::Affine(a, b);
        for n in sizes(16, SHORT) {
            let fit = self.fit(&chart, Basis::Chebyshev, n, self.goal)?;
            if !fit.verdict.resolved {
                continue;
            }
            let series = fit.series.truncated(fit.verdict.degrees);
            let values = series.values(&witnesses.iter().map(|w| chart.coordinate(w.x)).collect::<Vec<_>>());
            let miss = |j: usize| modulus(values[j] - witnesses[j].value) - 4.0 * witnesses[j].noise;
            let misfits: Vec<usize> = (0..witnesses.len()).filter(|&j| miss(j) > fit.allowed_miss()).collect();
            let (Some(&first), Some(&last)) = (misfits.first(), misfits.last()) else { break };
            let (left, right) = (witnesses[first].x, witnesses[last].x);
            let centre = simplest_between((2.0 * left - right).max(a), (2.0 * right - left).min(b));
            let edge = if centre - left > right - centre { first } else { last };
            let is_confined = right - left <= WIDEST_ZONE * (b - a) && miss(edge) <= FAINT * fit.size;
            if !is_confined || left == right || !self.source.samples(&[centre])?[0].value.is_nan() {
                break;
            }
            let ends = [witnesses[edge].x, witnesses[edge].x + (centre - witnesses[edge].x) / 64.0];
            let close = Chart::Affine(ends[0].min(ends[1]), ends[0].max(ends[1]));
            if self.fit(&close, Basis::Chebyshev, CLOSE_POINTS, self.goal)?.verdict.level * (CLOSE_POINTS as f64)
                < miss(edge)
            {
                break;
            }
            return Ok(fit.confirmed(&[&witnesses[..first], &witnesses[last + 1..]].concat()));
        }
        Ok(None)
    }
}
