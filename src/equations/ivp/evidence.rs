//! What the differences between successive runs say of the error of the last.

use super::run::JOLT;

/// Below this tolerance the error at the end of a step, which has twice the order, is all rounding.
const ROUNDING_ONLY: f64 = 2e-13;
/// Runs may agree by chance, or share an error such as that of a rounded constant. So their difference counts up to so
/// many times, if more was expected: after one, two and three comparisons at rounding level.
const MOST_LUCK: [f64; 3] = [100.0, 10.0, 4.0];
/// Runs that differ by this much are unrelated, and would differ no more for a larger jolt.
const UNRELATED: f64 = 0.3;

#[derive(Default)]
pub struct Evidence {
    /// The effect of rounding, going by the jolted run. The tolerance of that run may make it far too large.
    jolted: Option<f64>,
    /// The next difference, if it falls as the tolerance does.
    expected: f64,
    /// The largest difference at rounding level, and how many there have been.
    scatter: f64,
    count: usize,
}

impl Evidence {
    /// The error of a run that differs so much from the one before. The two had these tolerances.
    pub fn error(&mut self, difference: f64, (earlier, later): (f64, f64)) -> f64 {
        let Some(jolted) = self.jolted else {
            self.expected = if difference < UNRELATED { 2.0 * difference / JOLT } else { difference };
            self.jolted = Some(self.expected);
            return difference;
        };
        let expected = std::mem::replace(&mut self.expected, difference * later / earlier);
        if earlier >= ROUNDING_ONLY {
            return difference.max(expected.min(MOST_LUCK[0] * difference)).max(jolted.min(MOST_LUCK[2] * difference));
        }
        (self.scatter, self.count) = (self.scatter.max(difference), self.count + 1);
        self.scatter.max(jolted.min(MOST_LUCK[self.count - 1] * self.scatter))
    }

    /// Whether a further run would tell no more.
    pub fn is_complete(&self) -> bool {
        self.count == MOST_LUCK.len() || self.scatter >= UNRELATED
    }
}
