//! What one run leaves.

use crate::approx::fun::{Chart, Fun, Part};
use crate::approx::{Interval, Series};
use crate::equations::Feature;
use crate::equations::stepping::Step;
use crate::numeric::{Complex, Failure};

/// The nodes of a step see a feature that is this share of its length.
const VISIBLE: f64 = 1.0 / 8.0;
/// A step of a later run may pass the ends of so many steps.
const MOST_PASSED: usize = 3;

#[derive(Default)]
pub struct Path {
    pub steps: Vec<Step>,
    /// Ascending times at which the rates switch.
    pub breaks: Vec<f64>,
    /// For each group of unknowns: its largest size, the sum of the noise of all steps, and what creeping and the
    /// rounding of the times of switches may have cost.
    pub sizes: Vec<f64>,
    pub noise: Vec<f64>,
    pub doubt: Vec<f64>,
    /// A time past the event, at which this run or one before saw that it had come.
    pub beyond: Option<f64>,
    /// How many runs came before.
    pub count: usize,
}

impl Path {
    /// The step that holds a time, if one does.
    pub fn step_at(&self, t: f64) -> Option<&Step> {
        self.steps.get(self.steps.partition_point(|step| step.end < t))
    }

    /// How far a later run may step from t. It must not pass over what this one met by luck, and took short steps for.
    pub fn reach(&self, t: f64) -> f64 {
        let ahead = self.steps.get(self.steps.partition_point(|step| step.end <= t) + MOST_PASSED);
        ahead.map_or(f64::INFINITY, |step| step.start.midpoint(step.end))
    }

    pub fn may_miss(&self, Feature { place: time, width }: Feature) -> bool {
        let slack = (width / 2.0).max(64.0 * f64::EPSILON * time.abs());
        let is_inside = |step: &Step| (time - step.start).min(step.end - time) > slack;
        self.step_at(time).is_some_and(|step| width < VISIBLE * step.length() && is_inside(step))
    }

    /// A fun for each unknown, with no breaks and no estimate of its error. There must be a step.
    pub fn sketches(&self, width: usize) -> Result<Vec<Fun>, Failure> {
        let interval = Interval::new(vec![self.steps[0].start, self.steps[self.steps.len() - 1].end], false)?;
        let sketch = |(unknown, &size): (usize, &f64)| {
            let part = |step: &Step| Part {
                chart: Chart::Affine(step.start, step.end),
                series: series(step, unknown, width),
                size,
                error: 0.0,
                slope_error: Some(0.0),
            };
            Fun::of_parts(interval.clone(), self.steps.iter().map(part))
        };
        Ok(self.sizes.iter().enumerate().map(sketch).collect())
    }
}

/// One unknown over a step.
pub fn series(step: &Step, unknown: usize, width: usize) -> Series {
    let number = |row: &[f64]| Complex::new(row[unknown * width], if width == 2 { row[2 * unknown + 1] } else { 0.0 });
    let mut terms: Vec<Complex> = step.terms.chunks(step.origin.len()).map(number).collect();
    terms[0] += number(&step.origin);
    Series::chebyshev(terms)
}
