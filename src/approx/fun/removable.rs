//! Removable points at which a formula cancels so badly that even offsets cannot save it, like `(x - sin(x))/x^3` at 0.
//!
//! A short series is fitted round such a point, on a grid that keeps well away from it, and stands in for the formula
//! nearby. At an end of the interval half of that grid lies outside, where the formula must go on smoothly.

use super::Sample;
use super::chart::Chart;
use super::fit::{Builder, Fit};
use super::piece::Piece;
use super::witness::{Witness, within};
use crate::approx::series::{Basis, Goal, modulus};
use crate::numeric::{Failure, FailureKind};

/// All are even, so that no node is at the centre.
const GRIDS: [usize; 3] = [24, 32, 48];
/// A patch is no noisier than this, relative to its size.
const FAINT: f64 = 1e-10;
/// The radius is at most this or the length of the stretch, and is halved so often.
const RADII: (f64, i32) = (4.0, 14);
/// Scatter is measured at so many points, on this share of their distance from the centre.
const PROBE: (usize, f64) = (16, 1.0 / 64.0);
/// Cancellation shows at one of these distances, in units of the stretch or of one.
const TELLING_DISTANCES: [f64; 2] = [1e-3, 1e-6];
/// Scatter above this share of the function is not the rounding of its value.
const ROUNDING: f64 = 64.0 * f64::EPSILON;
/// Where the scatter passes this share of the function, the formula has nothing more to tell.
const DEAFENING: f64 = 1e-3;
/// A sample seldom misses by this many times the scatter that was measured beside it.
const SCATTER_MARGIN: f64 = 16.0;
pub const MOST_CENTRES: usize = 16;

/// A series that stands in for the source on the middle half of its chart.
#[derive(Clone)]
pub struct Patch(Piece);

impl Patch {
    pub fn covers(&self, x: f64) -> bool {
        self.0.chart.coordinate(x).abs() <= 0.5
    }

    pub fn sample(&self, x: f64) -> Sample {
        let value = self.0.series.value(self.0.chart.coordinate(x));
        Sample::within(value, self.0.error, self.0.error)
    }
}

impl Builder<'_> {
    /// Patches the ends of the stretch, zero, and the samples where the formula was 0/0, if it cancels there.
    /// Tells whether it did anywhere.
    pub(super) fn patch_removable_points(&mut self, witnesses: &[Witness]) -> Result<bool, Failure> {
        let ((a, b), before) = (self.stretch, self.patches.len());
        let undefined = self.undefined.clone();
        for centre in [0.0, a, b].into_iter().filter(|x| (a..=b).contains(x)).chain(undefined).take(MOST_CENTRES) {
            // A formula may give its limit at the point itself, and be 0/0 only beside it.
            let beside = if centre < b { centre.next_up() } else { centre.next_down() };
            if !self.is_patched(centre)
                && self.is_undefined_at(&[centre, beside])?
                && self.cancels_at(centre)?
                && let Some(patch) = self.patch(centre)?
                && self.misses_only_noise(&patch, centre, witnesses)?
            {
                self.patches.push(patch);
            }
        }
        Ok(self.patches.len() > before)
    }

    pub(super) fn is_patched(&self, x: f64) -> bool {
        self.patches.iter().any(|patch| patch.covers(x))
    }

    fn is_undefined_at(&mut self, points: &[f64]) -> Result<bool, Failure> {
        match self.source.samples(points) {
            Err(failure) if failure.kind == FailureKind::Callback => Ok(true),
            outcome => Ok(outcome?.iter().any(|sample| !sample.value.is_finite())),
        }
    }

    /// Whether the scatter grows towards the point, and is more than rounding.
    fn cancels_at(&mut self, centre: f64) -> Result<bool, Failure> {
        let unit = (self.stretch.1 - self.stretch.0).min(1.0);
        let (far, size) = self.scatter(centre, unit / 8.0)?;
        for distance in TELLING_DISTANCES {
            let (near, near_size) = self.scatter(centre, unit * distance)?;
            if near > (SCATTER_MARGIN * far).max(ROUNDING * size.max(near_size)) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The noise and the size of the source at this distance from a point, towards the middle of the stretch.
    fn scatter(&mut self, centre: f64, distance: f64) -> Result<(f64, f64), Failure> {
        let offset = distance.copysign(self.stretch.0.midpoint(self.stretch.1) - centre);
        let fit = self.bare_fit(centre + offset, PROBE.1 * distance / 2.0, PROBE.0)?;
        Ok(fit.map_or((f64::INFINITY, 0.0), |fit| (fit.verdict.level * PROBE.0 as f64, fit.size)))
    }

    /// The most accurate of the short series round the point.
    fn patch(&mut self, centre: f64) -> Result<Option<Patch>, Failure> {
        let widest = (self.stretch.1 - self.stretch.0).max(RADII.0);
        let mut best: Option<Piece> = None;
        for (halvings, n) in (0..RADII.1).flat_map(|halvings| GRIDS.map(|n| (halvings, n))) {
            let Some(fit) = self.bare_fit(centre, widest / 2f64.powi(halvings), n)? else { continue };
            // The noise sits at the two middle nodes, and so fades from the last terms.
            let sizes = fit.series.magnitudes();
            let level = sizes[2 * n / 3..].iter().copied().fold(f64::EPSILON * fit.size / 4.0, f64::max);
            let degrees = sizes.iter().rposition(|&size| size > 2.0 * level).map_or(1, |last| last + 1);
            let error = level * (degrees + 2) as f64 + fit.inherited.0;
            if error > FAINT * fit.size {
                continue;
            }
            let piece = Piece::new(fit.chart, fit.series.truncated(degrees), fit.size, error);
            if best.as_ref().is_none_or(|best| piece.error < best.error) {
                best = Some(piece);
            }
        }
        Ok(best.map(Patch))
    }

    /// Whether the patch agrees with each witness on it as well as the noise there allows. The noise of a cancellation
    /// at least doubles as the distance is halved, even where it happens to round to nothing.
    fn misses_only_noise(&mut self, patch: &Patch, centre: f64, witnesses: &[Witness]) -> Result<bool, Failure> {
        let Patch(piece) = patch;
        let (mut distance, mut noise) = ((piece.chart.ends().1 - centre) / 2.0, 0.0);
        while noise < DEAFENING * piece.size && distance > f64::EPSILON * centre.abs().max(f64::EPSILON) {
            if distance < self.stretch.1 - self.stretch.0 {
                let (scatter, _) = self.scatter(centre, distance / 2.0)?;
                noise = scatter.max(if noise > ROUNDING * piece.size { 2.0 * noise } else { noise });
            }
            let misses =
                |w: &Witness| modulus(w.value - patch.sample(w.x).value) > SCATTER_MARGIN * (noise + piece.error);
            let band = within(witnesses, centre - distance, centre + distance);
            if band.iter().filter(|w| (w.x - centre).abs() > distance / 2.0).any(misses) {
                return Ok(false);
            }
            distance /= 2.0;
        }
        Ok(true)
    }

    /// The interpolant of the source as it comes, if that is defined and finite on the grid.
    fn bare_fit(&mut self, centre: f64, radius: f64, n: usize) -> Result<Option<Fit>, Failure> {
        let chart = Chart::Affine(centre - radius, centre + radius);
        let points: Vec<f64> = Basis::Chebyshev.nodes(n).iter().map(|s| centre + radius * s).collect();
        let samples = match self.source.samples(&points) {
            Err(failure) if failure.kind == FailureKind::Callback => return Ok(None),
            outcome => outcome?,
        };
        let is_finite = samples.iter().all(|sample| (sample.value * n as f64).is_finite());
        Ok(is_finite.then(|| Fit::new(chart, Basis::Chebyshev, &samples, Goal { tol: 0.0, scale: 0.0, noise: 0.0 })))
    }
}
