//! The one rule that decides whether a series is resolved, and where to cut it.
//!
//! As in Aurentz and Trefethen ("Chopping a Chebyshev series", 2017), the terms must either fall to the tolerance or
//! level off in a plateau of rounding noise, and the higher the plateau the longer it must be. The constants are
//! empirical. The rule sees only one grid, so its callers confirm the result at other points.

use super::{Series, larger};

/// Terms this small, relative to the scale, need only a short plateau.
const LOW_PLATEAU: f64 = 16.0 * f64::EPSILON;
/// The most relative noise that is put down to rounding without further evidence.
const HIGH_PLATEAU: f64 = 1e-11;
/// The largest terms of two bands of noise seldom differ by more than this factor.
const FLATNESS: f64 = 2.5;
/// By how much a plateau may exceed the noise that was announced.
const NOISE_MARGIN: f64 = 30.0;

/// The rounding error of sums of the smallest doubles.
const UNDERFLOW: f64 = 1e-320;

/// How small the neglected terms must be.
#[derive(Clone, Copy, Debug)]
pub struct Goal {
    /// Relative to `scale`. Zero asks for rounding level.
    pub tol: f64,
    /// The size of the function.
    pub scale: f64,
    /// The absolute noise that the samples are known to have.
    pub noise: f64,
}

impl Goal {
    /// The size of a term that no longer matters.
    pub fn negligible(&self) -> f64 {
        (self.tol.max(f64::EPSILON) * self.scale).max(UNDERFLOW)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Verdict {
    pub resolved: bool,
    /// Whether that holds without taking a high plateau for noise. A faint kink looks the same.
    pub certain: bool,
    /// How many degrees to keep.
    pub degrees: usize,
    /// The size of the last terms.
    pub level: f64,
    /// The sum of the sizes of the terms that are not kept.
    pub dropped: f64,
}

impl Series {
    pub fn chop(&self, goal: &Goal) -> Verdict {
        let sizes = self.magnitudes();
        let n = sizes.len();
        let band = (n / 8).max(4).min(n.div_ceil(2));
        let largest_from = |start: usize| sizes[start..].iter().copied().fold(0.0, larger);
        let level = largest_from(n - band);
        let is_flat_from = |start: usize| !sizes[start..].iter().any(|&size| size > FLATNESS * level);

        // Noise of amplitude A in n samples gives terms of about A/√n.
        let spread = (n as f64).sqrt();
        let rounding = (f64::EPSILON * goal.scale / 2.0).max(goal.noise / spread).max(UNDERFLOW);
        let expected = (LOW_PLATEAU * goal.scale).max(NOISE_MARGIN * goal.noise / spread);
        let low_plateau = level <= expected && is_flat_from(n.saturating_sub(2 * band));
        let high_plateau = level * spread <= HIGH_PLATEAU * goal.scale && is_flat_from(n / 2);
        let spare = goal.tol * goal.scale / 2.0;
        let certain = low_plateau || level <= rounding || level * n as f64 <= spare;

        let threshold = if low_plateau || high_plateau { rounding.max(2.0 * level) } else { rounding };
        let (mut degrees, mut dropped) = (n, 0.0);
        while degrees > 1 && (sizes[degrees - 1] <= threshold || dropped + sizes[degrees - 1] <= spare) {
            degrees -= 1;
            dropped += sizes[degrees];
        }
        Verdict { resolved: certain || high_plateau, certain, degrees, level, dropped }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn verdict(tol: f64, term: impl Fn(i32) -> f64) -> Verdict {
        Series::chebyshev((0..128).map(|k| term(k).into()).collect()).chop(&Goal { tol, scale: 1.0, noise: 0.0 })
    }

    #[test]
    fn decay_is_cut_at_the_tolerance_or_at_the_noise() {
        assert_eq!(verdict(0.0, |k| 0.5f64.powi(k)).degrees, 53);
        assert_eq!(verdict(1e-6, |k| 0.5f64.powi(k)).degrees, 22);
        let noisy = verdict(0.0, |k| 0.1f64.powi(k) + 3e-14 * f64::from(k * k).sin());
        assert!(noisy.resolved && noisy.degrees == 14);
    }

    #[test]
    fn slow_decay_and_loud_noise_are_not_resolved() {
        assert!(!verdict(0.0, |k| 0.78f64.powi(k)).resolved);
        assert!(!verdict(0.0, |k| f64::from(k + 1).powi(-6)).resolved);
        assert!(!verdict(0.0, |k| 0.1f64.powi(k) + 1e-8 * f64::from(k * k).sin()).resolved);
    }
}
