//! Adaptive integration over any real interval.
//!
//! A formula that can hide nothing first gets one panel (`single`). Otherwise the interval is cut into pieces at zero, at
//! the user's breaks and at the formula's own kinks, jumps and narrow landmarks. An amplitude times a fast wave is summed
//! apart (`wave`, `fourier`). Gauss panels cover the rest (`cover`) and are split until their errors add up to the
//! tolerance (`refine`). Towards a singular or infinite end they are graded double exponentially, in the spirit of
//! Takahasi and Mori ("Double exponential formulas for numerical integration", 1974), and their nodes are offsets from
//! the end. What the refinement discovers (a singular point inside, a place beyond which the formula overflows, endless
//! oscillation) changes the pieces, and it starts again.

mod cover;
mod far;
mod fit;
mod fourier;
mod job;
mod panel;
mod piece;
mod principal;
mod refine;
mod remainder;
mod rule;
mod single;
mod stretch;
mod tail;
mod twins;
mod values;
mod wave;

use std::ops::AddAssign;

use super::{Interval, Sampler, breaks};
use crate::numeric::{Complex, Failure, FailureKind, Monitor};
use job::{Job, Layout};
pub use principal::{Pole, principal_value};

/// The default tolerance, relative to ∫|f|.
pub const TOLERANCE: f64 = 1e-14;
/// Enough for some hundred thousand oscillations, in under a hundred megabytes.
const MOST_EVALUATIONS: usize = 6_000_000;
/// An error above this share of ∫|f| leaves no digit that can be trusted.
const NO_DIGIT: f64 = 1e-2;
/// The search for breaks gives up sooner on an infinite piece, whose tail has another way.
const MOST_PROBES: [usize; 2] = [400_000, 8_000];

#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// Relative to ∫|f|.
    pub tolerance: f64,
    /// Whether to spend samples looking for narrow features of which there is no sign.
    pub thorough: bool,
    /// Whether to look very much harder if every sample is zero.
    pub distrusts_zero: bool,
    /// Whether to sample an infinite interval far out even if the integrand has died away.
    pub looks_far: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { tolerance: TOLERANCE, thorough: true, distrusts_zero: true, looks_far: true }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Integral {
    pub value: Complex,
    /// Absolute.
    pub error: f64,
    /// What the tolerance is relative to: ∫|f|, or the largest partial sum where that diverges.
    pub scale: f64,
    pub evaluations: usize,
    /// The largest single source of error.
    pub worst: Trouble,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Trouble {
    pub place: f64,
    pub error: f64,
    pub cause: Cause,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Cause {
    #[default]
    Rounding,
    /// The samples allowed, or the doubles themselves, did not resolve the integrand.
    Unresolved,
    /// The integrand is too singular at the place, or decays too slowly towards it.
    SlowDecay,
    Divergence,
    NotANumber,
}

impl Integral {
    pub fn relative_error(&self) -> f64 {
        if self.error <= panel::UNDERFLOW { 0.0 } else { self.error / self.scale }
    }
}

impl AddAssign for Integral {
    fn add_assign(&mut self, other: Self) {
        self.value += other.value;
        self.error += other.error;
        self.scale += other.scale;
        self.evaluations += other.evaluations;
        if other.worst.error > self.worst.error {
            self.worst = other.worst;
        }
    }
}

/// Puts a point of the interval into words for a message. A contour integral names the point of the curve.
pub type Describe<'a> = &'a dyn Fn(f64) -> String;

/// ∫ f over the interval, as near to the tolerance as can be had; the caller decides whether the error deserves a
/// warning. Fails if the integrand is NaN, if the integral diverges, or if no digit is reached.
pub fn integrate(
    sampler: &mut dyn Sampler,
    interval: &Interval,
    options: Options,
    describe: Describe,
    monitor: &Monitor,
) -> Result<Integral, Failure> {
    let _task = monitor.begin("integrating");
    let mut job = Job::new(sampler, options, describe, monitor);
    let integral = job.over(interval, 0.0)?;
    job.verdict(Integral { evaluations: job.evaluations, ..integral })
}

/// As [`integrate`], for a part of a larger integral. The tolerance is also relative to `outside`, the scale of the rest.
pub fn integrate_part(
    sampler: &mut dyn Sampler,
    interval: &Interval,
    options: Options,
    outside: f64,
    describe: Describe,
    monitor: &Monitor,
) -> Result<Integral, Failure> {
    let mut job = Job::new(sampler, options, describe, monitor);
    let integral = job.over(interval, outside)?;
    job.verdict(integral).map(|integral| Integral { scale: (integral.scale - outside).max(0.0), ..integral })
}

/// The interval with the formula's kinks and jumps as breaks, or nothing if they are too many to list.
pub fn with_breaks(
    sampler: &mut dyn Sampler,
    interval: &Interval,
    monitor: &Monitor,
) -> Result<Option<Interval>, Failure> {
    let mut points = vec![interval.start()];
    for piece in piece::pieces(interval.points()) {
        let most_probes = MOST_PROBES[usize::from(piece.width().is_infinite())];
        match breaks::locate_within(sampler, piece.ends[0], piece.ends[1], most_probes, monitor) {
            Ok(breaks) => points.extend(breaks.into_iter().chain([piece.ends[1]])),
            Err(failure) if failure.kind == FailureKind::NoConvergence => return Ok(None),
            Err(failure) => return Err(failure),
        }
    }
    Interval::new(points, false).map(Some)
}

#[cfg(test)]
mod tests;
