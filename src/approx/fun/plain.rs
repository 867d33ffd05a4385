//! The first attempt on a stretch: a series without a map, from samples taken with as much care as it needs.

use super::chart::Chart;
use super::fit::{Builder, sizes};
use super::piece::Piece;
use super::witness::Witness;
use crate::approx::series::{Basis, larger, modulus};
use crate::numeric::Failure;

/// A series with this relative error has no need of better samples.
pub const CLEAN: f64 = 1e-14;
/// Plain grids are tried up to this size before anything else is.
const FIRST_GRIDS: usize = 512;
/// A function that turns so often is likely a wave, which no map shortens much. Its grids go on to so many points a turn.
const WAVE: (usize, usize) = (48, 8);
/// Or they go on to this size, if it turns too often for the witnesses to count.
const LARGEST_WAVE_GRID: usize = 1 << 15;
/// A smaller change, relative to the function, makes no turn.
const RIPPLE: f64 = 1e-6;
/// The share of a stretch, beside each anchor, in which formulas such as `(1 - cos(x))/x^2` lose their digits.
const CAREFUL_SHARE: f64 = 1.0 / 32.0;
/// Lost digits are looked for at so many distances from an anchor, each this share of the one before.
const PROBES: (i32, f64) = (12, 0.083);
/// A value that is off by no more than this has only been rounded.
const ROUNDING: f64 = 8.0 * f64::EPSILON;
/// A provisional series meets one witness in so many.
const SPARSE: usize = 16;
/// Rounding explains a relative error of so much for each term of a series.
const ERROR_PER_TERM: f64 = 32.0 * f64::EPSILON;

pub struct Attempt {
    pub piece: Option<Piece>,
    pub witnesses: Vec<Witness>,
    /// Whether the series has met only a few of the witnesses, since a map will probably replace it.
    pub is_provisional: bool,
    /// The smallest grid that has not failed.
    pub next_grid: usize,
}

impl Attempt {
    /// The series, if it has met every witness.
    pub fn confirmed(&self) -> Option<&Piece> {
        self.piece.as_ref().filter(|_| !self.is_provisional)
    }

    /// Removes the series if it misses by more than the tolerance, rounding and the known noise explain.
    pub fn take_if_doubtful(&mut self, tol: f64) -> Option<Piece> {
        self.piece.take_if(|piece| {
            let unexplained = piece.added_error() - tol.max(ERROR_PER_TERM * piece.series.length() as f64) * piece.size;
            !self.is_provisional && unexplained > 0.0 && self.witnesses.iter().all(|w| 32.0 * w.noise < unexplained)
        })
    }
}

impl Builder<'_> {
    pub(super) fn plain(&mut self, (a, b): (f64, f64), basis: Basis) -> Result<Attempt, Failure> {
        (self.stretch, self.careful) = ((a, b), false);
        self.undefined.clear();
        let mut best = self.attempt(basis)?;
        if best.confirmed().is_none() && self.loses_digits()? {
            self.careful = true;
            best = self.attempt(basis)?;
        }
        let is_rough = best.confirmed().is_none_or(|piece| piece.error > CLEAN.max(self.goal.tol) * piece.size);
        if is_rough && self.request.scan > 0 && self.patch_removable_points(&best.witnesses)? {
            let patched = self.attempt(basis)?;
            best = if patched.piece.is_some() || best.piece.is_none() {
                patched
            } else {
                Attempt { witnesses: patched.witnesses, ..best }
            };
        }
        Ok(best)
    }

    /// The ends of the stretch and zero, each with the distance within which a careful sample is an offset from it.
    pub(super) fn anchors(&self) -> impl Iterator<Item = (f64, f64)> + use<> {
        let (a, b) = self.stretch;
        let anchors = [a, b].into_iter().chain((a < 0.0 && 0.0 < b).then_some(0.0));
        anchors.map(move |anchor| (anchor, CAREFUL_SHARE * (b - a).min(anchor.abs().max(2.0))))
    }

    /// Whether offsets from an anchor give other values than plain arguments do. They are much slower.
    pub(super) fn loses_digits(&mut self) -> Result<bool, Failure> {
        let (a, b) = self.stretch;
        for ((anchor, radius), sign) in self.anchors().flat_map(|anchor| [(anchor, 1.0), (anchor, -1.0)]) {
            let points = (0..PROBES.0).map(|k| anchor + sign * 0.9 * radius * PROBES.1.powi(k));
            let points: Vec<f64> = points.filter(|&x| a < x && x < b && x != anchor).collect();
            let near = self.source.samples_near(anchor, &points.iter().map(|x| x - anchor).collect::<Vec<_>>())?;
            let mut size = 0.0;
            for (plain, near) in self.source.samples(&points)?.into_iter().zip(near) {
                size = larger(size, modulus(near.value));
                let loss = modulus(plain.value - near.value) + (plain.noise - near.noise).max(0.0) / 128.0;
                if loss.is_nan() || loss > ROUNDING * size {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    fn attempt(&mut self, basis: Basis) -> Result<Attempt, Failure> {
        let (a, b) = self.stretch;
        let (chart, witnesses) = (Chart::Affine(a, b), self.witnesses(a, b)?);
        let mut piece = None;
        for n in sizes(16, FIRST_GRIDS) {
            let fit = self.fit(&chart, basis, n, self.goal)?;
            let is_provisional = fit.verdict.certain && !self.is_final(&fit.series.truncated(fit.verdict.degrees));
            piece = match is_provisional {
                true => fit.confirmed(&witnesses.iter().step_by(SPARSE).copied().collect::<Vec<_>>()),
                false => fit.confirmed(&witnesses),
            };
            if piece.is_some() {
                return Ok(Attempt { piece, witnesses, is_provisional, next_grid: n });
            }
        }
        let mut largest = FIRST_GRIDS;
        let turns = count_turns(&witnesses);
        if turns >= WAVE.0 {
            largest = if 3 * turns > witnesses.len() { LARGEST_WAVE_GRID } else { largest.max(WAVE.1 * turns) };
            piece = self.climb((&chart, basis), sizes(turns.max(2 * FIRST_GRIDS), largest), self.goal, &witnesses)?;
        }
        Ok(Attempt { piece, witnesses, is_provisional: false, next_grid: 2 * largest.next_power_of_two() })
    }
}

/// How often the function changes direction from one witness to the next.
fn count_turns(witnesses: &[Witness]) -> usize {
    let least = RIPPLE * witnesses.iter().map(|w| w.value.l1_norm()).fold(0.0, larger);
    let rises = witnesses.windows(2).map(|pair| pair[1].value - pair[0].value).map(|change| change.re + change.im);
    let mut directions: Vec<bool> = rises.filter(|rise| rise.abs() > least).map(|rise| rise > 0.0).collect();
    directions.dedup();
    directions.len()
}
