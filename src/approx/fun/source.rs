//! What a fun is built from: values that may carry errors of their own.

use crate::approx::Sampler;
use crate::numeric::{Complex, Failure};

#[derive(Clone, Copy, Debug, Default)]
pub struct Sample {
    pub value: Complex,
    /// The known scatter from one point to the next, below which there is nothing to resolve.
    pub noise: f64,
    /// A bound on the whole error, smooth or not, that the value inherits from earlier approximations.
    pub error: f64,
    /// One draw of what that error might be. Bounds add up where errors cancel, as they do in a stable recurrence;
    /// draws cancel along with them.
    pub draw: Complex,
}

impl Sample {
    pub fn exact(value: impl Into<Complex>) -> Self {
        Self { value: value.into(), ..Self::default() }
    }

    /// A sample of which no more is known than the sizes of its errors.
    pub fn within(value: Complex, noise: f64, error: f64) -> Self {
        Self { value, noise, error, draw: error.into() }
    }

    pub(super) fn over(self, weight: f64) -> Self {
        Self::within(self.value / weight, self.noise / weight, self.error / weight)
    }
}

/// A number in [-1, 1) that looks random, but is always the same for the same `seed`.
pub fn scramble(seed: f64) -> f64 {
    const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;
    let mixed = seed.to_bits().wrapping_mul(GOLDEN_RATIO);
    (mixed ^ (mixed >> 32)).wrapping_mul(GOLDEN_RATIO) as i64 as f64 / 2f64.powi(63)
}

/// Like a [`Sampler`], but each value comes with its errors.
pub trait Source {
    fn samples(&mut self, points: &[f64]) -> Result<Vec<Sample>, Failure>;

    /// At `anchor + offset`, without rounding that sum.
    fn samples_near(&mut self, anchor: f64, offsets: &[f64]) -> Result<Vec<Sample>, Failure>;

    /// The formula itself, if its values have no errors to carry. Asking it directly is quicker.
    fn formula(&mut self) -> Option<&mut dyn Sampler> {
        None
    }
}

/// A formula, whose values are taken as they come.
pub struct Exact<'a>(pub &'a mut dyn Sampler);

impl Source for Exact<'_> {
    fn samples(&mut self, points: &[f64]) -> Result<Vec<Sample>, Failure> {
        Ok(self.0.sample(points)?.into_iter().map(Sample::exact).collect())
    }

    fn samples_near(&mut self, anchor: f64, offsets: &[f64]) -> Result<Vec<Sample>, Failure> {
        Ok(self.0.sample_near(anchor, offsets)?.into_iter().map(Sample::exact).collect())
    }

    fn formula(&mut self) -> Option<&mut dyn Sampler> {
        Some(self.0)
    }
}
