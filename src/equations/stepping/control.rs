//! Judging a step, and choosing the length of the next.

use super::stages::TINY;
use super::{Step, Stepper, largest};
use crate::numeric::Failure;

/// A group that has become small is still followed relative to itself, since it may grow again. Down to this share of
/// its largest size the whole polynomial keeps all its digits.
const SMALL: f64 = 1e-4;
/// Further down it keeps this share of them, and its value at the end, which has twice the order, still all.
const KEPT_DIGITS: f64 = 0.65;
/// Terms that fall by less than this from the middle of the polynomial to its end are noise, or a jump.
const ROUGH: f64 = 0.03;
const MOST_GROWTH: f64 = 4.0;
const MOST_SHRINKING: f64 = 0.2;

/// A step that has been tried.
pub struct Trial {
    pub step: Step,
    /// The change over the whole step.
    pub change: Vec<f64>,
    /// The size of each group over the step.
    pub sizes: Vec<f64>,
    /// Whether the iteration converged, and whether a longer step would be too much for it.
    pub is_solved: bool,
    pub is_strained: bool,
    /// That of the rates, if they failed.
    pub failure: Option<Failure>,
}

impl Stepper {
    /// The error of a trial, as a multiple of what is allowed. What starts from zero is taken to grow `growth` times more.
    pub fn excess(&self, trial: &Trial, growth: f64) -> f64 {
        if !trial.is_solved {
            return f64::INFINITY;
        }
        let (tol, step, middle) = (self.tolerances.tail, &trial.step, self.tableau.stages() / 2);
        let of_group = |(group, &size): (usize, &f64)| {
            let (tail, top) = (step.tail(group, self.width), self.sizes[group].max(size));
            let bulk = step.term_size(middle, group, self.width).max(step.term_size(middle - 1, group, self.width));
            let allowed = if self.group(&step.origin, group).all(|y| y.abs() <= TINY) {
                // Nothing resolves a high power of t relative to itself. A guess at its later size must do.
                tol * top.max(size * growth).max(SMALL * largest(self.sizes.iter().copied()))
            } else if tail > ROUGH * bulk {
                tol * top
            } else {
                (tol * SMALL * top).min(tol.powf(KEPT_DIGITS) * size).max(tol * size)
            };
            tail / (allowed + 2.0 * self.noise[group] + TINY)
        };
        largest(trial.sizes.iter().enumerate().map(of_group))
    }

    pub fn accept(&mut self, trial: &Trial) {
        for (group, &size) in trial.sizes.iter().enumerate() {
            self.sizes[group] = self.sizes[group].max(size);
            // The noise that is remembered must fade as fast as the solution does.
            let last = self.group(&trial.step.origin, group).zip(self.group(&trial.change, group)).map(|(y, z)| y + z);
            self.noise[group] *= (2.0 * largest(last) / size).min(1.0);
        }
    }
}

/// The length of the next step, by Gustafsson's predictive rule (Hairer and Wanner, section IV.8).
pub struct Pace {
    pub length: f64,
    /// The share of the longest possible step to aim at.
    caution: f64,
    /// The length that would have been just right for the last step, if that is known.
    ideal: Option<f64>,
    has_failed: bool,
}

impl Pace {
    pub fn new(length: f64, caution: f64) -> Self {
        Self { length, caution, ideal: None, has_failed: false }
    }

    /// The end of the next step from t. A `limit` that is nearly in reach is approached in two equal steps.
    pub fn end(&self, t: f64, limit: f64) -> f64 {
        match (limit - t) / self.length {
            ..=1.05 => limit,
            ..2.0 => t.midpoint(limit),
            _ => t + self.length,
        }
    }

    /// Learns from a trial with this [`Stepper::excess`].
    pub fn learn(&mut self, trial: &Trial, excess: f64, stepper: &Stepper) {
        let length = trial.step.length();
        let ideal = length * excess.powf(-1.0 / stepper.tableau.stages() as f64);
        if excess.is_nan() || excess > 1.0 {
            let share = if trial.is_solved && !self.has_failed { self.caution * ideal / length } else { 0.0 };
            let least = if trial.is_solved || self.has_failed { MOST_SHRINKING } else { 0.4 };
            (self.length, self.has_failed) = (length * share.max(least), true);
            return;
        }
        let is_measured = ideal < 2.0 * length;
        let trend = self.ideal.filter(|_| is_measured).map_or(1.0, |before| (ideal / before).clamp(0.5, 1.0));
        let growth = if trial.is_strained || self.has_failed { 1.0 } else { MOST_GROWTH };
        // A step that was cut short says little against the length that was planned.
        let planned = if is_measured { 0.0 } else { self.length };
        self.length = (self.caution * trend * ideal).min(growth * length).max(planned);
        if let Some(known) = stepper.factored_length().filter(|known| (1.0..1.25).contains(&(self.length / known))) {
            self.length = known;
        }
        (self.ideal, self.has_failed) = (is_measured.then_some(ideal), false);
    }
}
