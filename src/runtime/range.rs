//! Ranges of equally spaced numbers.

use super::Result;
use crate::numeric::real_text;
use crate::syntax::Diagnostic;

/// `start:step:stop`, whose entries are made only as they are needed.
pub struct Range {
    start: f64,
    step: f64,
    last: f64,
    pub count: f64,
}

impl Range {
    pub fn new(start: f64, step: f64, stop: f64) -> Result<Self> {
        if step == 0.0 {
            return Err(Diagnostic::new("the step of a range cannot be 0"));
        }
        let rounding = 4.0 * f64::EPSILON * start.abs().max(stop.abs());
        let steps = (stop - start) / step;
        let reaches_stop = (start + steps.round() * step - stop).abs() <= rounding.min(0.25 * step.abs());
        let steps = if reaches_stop { steps.round() } else { steps.floor() };
        if steps > 2f64.powi(53) {
            return Err(Diagnostic::new(format!("the range is too long: it has {} entries", real_text(steps))));
        }
        Ok(Self {
            start,
            step,
            last: if reaches_stop { stop } else { start + steps * step },
            count: (steps + 1.0).max(0.0),
        })
    }

    /// Counted from 0.
    #[inline(always)]
    pub fn entry(&self, index: u64) -> f64 {
        let index = index as i64 as f64;
        if index + 1.0 == self.count { self.last } else { self.start + index * self.step }
    }

    pub fn entries(&self) -> impl Iterator<Item = f64> {
        (0..self.count as u64).map(|index| self.entry(index))
    }
}
