//! The steps of the last run with their errors, and the fun of each unknown.

use super::Problem;
use super::path::{Path, series};
use crate::approx::Interval;
use crate::approx::fun::{Chart, Fun, Part};
use crate::equations::stepping::{Step, largest};
use crate::numeric::{Failure, Monitor};

/// The runs are compared at these shares of each step.
const SHARES: [f64; 4] = [0.13, 0.41, 0.77, 1.0];
/// A gap that the rounding of t could explain may have another cause. It still counts up to this share of the goal.
const HARMLESS: f64 = 0.1;
/// An unknown that is no larger than so many times the noise of its steps is zero, to within rounding.
const NOISE_MARGIN: f64 = 100.0;
/// Markov's bound on the slope of a term that is left out, over a step of length 1.
const MARKOV: f64 = 340.0;

pub struct Solution {
    pub(super) path: Path,
    interval: Interval,
    width: usize,
    /// For each step, the absolute error of each group of unknowns.
    errors: Vec<Vec<f64>>,
}

impl Solution {
    pub(super) fn compared(path: Path, earlier: &Path, problem: &Problem, monitor: &Monitor) -> Result<Self, Failure> {
        let (width, start) = (problem.width, problem.interval.start());
        let (Some(last), Some(earlier_last)) = (path.steps.last(), earlier.steps.last()) else {
            return Err(Failure::invalid("`stop` changes sign at the very start"));
        };
        let (mut errors, mut position) = (Vec::with_capacity(path.steps.len()), 0);
        for step in &path.steps {
            monitor.check()?;
            let mut gaps = vec![0.0_f64; path.sizes.len()];
            for share in SHARES {
                let t = step.start + share * step.length();
                position +=
                    earlier.steps[position..earlier.steps.len() - 1].iter().take_while(|step| step.end < t).count();
                // The time of an event is a result too, so the two ends are compared with each other.
                let is_end = share == 1.0 && step.end == last.end;
                let other = match is_end {
                    true => earlier_last.state(earlier_last.end),
                    false => earlier.steps[position].state(t.min(earlier_last.end)),
                };
                for (k, (ours, theirs)) in step.state(t).iter().zip(other).enumerate() {
                    let speed = 2.0 * step.terms[step.origin.len() + k].abs() / step.length();
                    let rounding_of_time = f64::EPSILON * t.abs() * speed;
                    let delay = if is_end { (last.end - earlier_last.end).abs() * speed } else { 0.0 };
                    let gap = (ours - theirs).abs().max(delay);
                    let harmless = gap.min(HARMLESS * problem.goal * path.sizes[k / width]);
                    gaps[k / width] = gaps[k / width].max(gap - rounding_of_time).max(harmless);
                }
            }
            let whole = |(group, gap): (usize, f64)| gap + step.tail(group, width) + path.doubt[group];
            errors.push(gaps.into_iter().enumerate().map(whole).collect());
        }
        let breaks = path.breaks.iter().copied().filter(|&t| start < t && t < last.end);
        let interval = Interval::new([start].into_iter().chain(breaks).chain([last.end]).collect(), false)?;
        Ok(Self { path, interval, width, errors })
    }

    pub(super) fn magnify(&mut self, factor: f64) {
        self.errors.iter_mut().flatten().for_each(|error| *error *= factor.max(1.0));
    }

    /// Whether an unknown is nothing but rounding errors, as one is that vanishes by symmetry.
    pub fn is_noise(&self, unknown: usize) -> bool {
        let noise = self.path.noise[unknown].min(1e-12 * largest(self.path.sizes.iter().copied()));
        self.path.sizes[unknown] <= NOISE_MARGIN * noise
    }

    /// For each step, its start and the largest error of an unknown relative to its size.
    fn relative_errors(&self) -> impl Iterator<Item = (f64, f64)> {
        let judged: Vec<usize> = (0..self.path.sizes.len()).filter(|&unknown| !self.is_noise(unknown)).collect();
        let worst = move |errors: &Vec<f64>| largest(judged.iter().map(|&k| errors[k] / self.path.sizes[k]));
        self.path.steps.iter().map(|step| step.start).zip(self.errors.iter().map(worst))
    }

    pub fn accuracy(&self) -> f64 {
        largest(self.relative_errors().map(|(_, error)| error)).max(f64::EPSILON)
    }

    /// The time up to which the error stays below `limit`.
    pub fn good_until(&self, limit: f64) -> f64 {
        self.relative_errors().find(|&(_, error)| error > limit).map_or(self.interval.end(), |(t, _)| t)
    }

    /// The fun of one unknown, counted from 0. It has a piece for each step.
    pub fn fun(&self, unknown: usize) -> Fun {
        let width = self.width;
        let speed = |step: &Step| 2.0 * step.term_size(1, unknown, width) / step.length();
        let pace = largest(self.path.steps.iter().map(speed)) / self.path.sizes[unknown].max(f64::MIN_POSITIVE);
        let part = |(k, step): (usize, &Step)| {
            let series = series(step, unknown, width);
            let size = largest(series.values(&[-1.0, -0.7, -0.3, 0.0, 0.3, 0.7, 1.0]).iter().map(|z| z.norm()));
            // Two runs may cross on one step, but hardly on three.
            let near = &self.errors[k.saturating_sub(1)..self.errors.len().min(k + 2)];
            let error = largest(near.iter().map(|errors| errors[unknown])) + f64::EPSILON * size;
            // What earlier steps left is as smooth as the solution, however short this step is.
            let slope_error = MARKOV * step.tail(unknown, width) / step.length() + 10.0 * pace * error;
            Part { chart: Chart::Affine(step.start, step.end), series, size, error, slope_error: Some(slope_error) }
        };
        Fun::of_parts(self.interval.clone(), self.path.steps.iter().enumerate().map(part))
    }
}
