//! The sum of an integrand's values at equal distances before and after a pole.

use super::Pole;
use crate::approx::{Sampler, Switch};
use crate::numeric::{Complex, Failure};

/// A sum below this share of its terms is their rounding error, and counts as zero.
const CANCELLED: f64 = 8.0 * f64::EPSILON;

pub(super) struct Fold<'a> {
    sampler: &'a mut dyn Sampler,
    /// Distances from an infinite pole are measured from zero.
    pub origins: [f64; 2],
    rates: [f64; 2],
    is_at_infinity: bool,
    /// The distance nearest to the pole at which the sum was not zero, and that distance times the size of its terms.
    nearest: Option<(f64, f64)>,
}

impl<'a> Fold<'a> {
    pub fn new(sampler: &'a mut dyn Sampler, pole: Pole) -> Self {
        let is_at_infinity = pole.places[0].is_infinite();
        let origins = if is_at_infinity { [0.0; 2] } else { pole.places };
        Self { sampler, origins, rates: [-1.0, pole.ratio], is_at_infinity, nearest: None }
    }

    /// The two terms at each distance.
    pub fn sides(&mut self, steps: &[f64]) -> Result<Vec<[Complex; 2]>, Failure> {
        let mut side = |k: usize| {
            let offsets: Vec<f64> = steps.iter().map(|step| self.rates[k] * step).collect();
            match self.is_at_infinity {
                true => self.sampler.sample(&offsets),
                false => self.sampler.sample_near(self.origins[k], &offsets),
            }
        };
        let (before, after) = (side(0)?, side(1)?);
        Ok(before.into_iter().zip(after).map(|(before, after)| [before, after * self.rates[1]]).collect())
    }

    /// A bound on the integral of what was counted as zero, unless everything was.
    pub fn lost(&self) -> Option<f64> {
        self.nearest.map(|(_, mass)| 4.0 * CANCELLED * mass)
    }
}

impl Sampler for Fold<'_> {
    fn sample(&mut self, steps: &[f64]) -> Result<Vec<Complex>, Failure> {
        let sides = self.sides(steps)?;
        let sum = |(&step, [before, after]): (&f64, [Complex; 2])| {
            let (sum, size) = (before + after, before.l1_norm() + after.l1_norm());
            // Terms that overflow with opposite signs have cancelled as far as anyone can tell.
            if (sum.l1_norm() <= CANCELLED * size && size.is_finite()) || (size.is_infinite() && before == -after) {
                return Complex::ZERO;
            }
            if size.is_finite() && self.nearest.is_none_or(|(nearest, _)| (step < nearest) != self.is_at_infinity) {
                self.nearest = Some((step, step * size));
            }
            sum
        };
        Ok(steps.iter().zip(sides).map(sum).collect())
    }

    /// The gap of a finite pole holds no break.
    fn switches(&mut self, steps: &[f64]) -> Result<Vec<Vec<Switch>>, Failure> {
        if !self.is_at_infinity {
            return Ok(vec![Vec::new(); steps.len()]);
        }
        let opposites: Vec<f64> = steps.iter().map(|step| -step).collect();
        let (before, after) = (self.sampler.switches(&opposites)?, self.sampler.switches(steps)?);
        Ok(before.into_iter().zip(after).map(|(before, after)| [before, after].concat()).collect())
    }
}
