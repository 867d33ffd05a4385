//! Where a mesh does not resolve a function.

use super::basis::{Polynomial, Values};
use super::iteration::Progress;
use super::mesh::Mesh;
use crate::geometry::Bounds;
use crate::numeric::{Complex, Failure, Monitor};

/// For a function that is given, and may be noisy.
const MOST_ROUNDS: usize = 40;
const MOST_IDLE_ROUNDS: usize = 3;

/// On the first panel at a corner, an error below this is taken to be that of the corner's singularity.
const CORNER_ALONE: f64 = 1e-5;
const MOST_LEVELS: f64 = 5.0;

impl Mesh {
    /// The last Legendre terms on the banks of each panel, relative to the extent of all the values.
    pub(super) fn errors(&self, values: &[Values]) -> Result<Vec<f64>, Failure> {
        let extent = Bounds::of(values.as_flattened()).extent();
        if values.as_flattened().iter().any(|value| !value.is_finite()) || extent == Complex::ZERO {
            return Err(no_finite_solution());
        }
        let mut errors = vec![0.0f64; self.panels.len()];
        for (bank, values) in self.banks.iter().zip(values) {
            errors[bank.panel] = errors[bank.panel].max(Polynomial::through(values).tail() / extent.re.max(extent.im));
        }
        Ok(errors)
    }

    /// How often to halve each panel whose error is above the threshold.
    pub(super) fn levels(&self, errors: &[f64], threshold: f64, target: f64) -> Vec<u32> {
        let level = |(k, &error): (usize, &f64)| {
            let is_local = !self.panels[k].is_half_of_its_edge() || error < CORNER_ALONE;
            match self.grading(k).and_then(|grading| grading.singularity).filter(|_| is_local) {
                _ if error <= threshold || !self.panels[k].can_be_halved() => 0,
                Some(exponent) => ((error / target).log2() / exponent).ceil().clamp(1.0, MOST_LEVELS) as u32,
                None => 1,
            }
        };
        errors.iter().enumerate().map(level).collect()
    }

    /// Refined until it resolves a function, with that function's values and the error of their interpolants.
    pub fn resolving(
        mut self,
        mut function: impl FnMut(&Self) -> Result<Vec<Values>, Failure>,
        tolerance: f64,
        monitor: &Monitor,
    ) -> Result<(Self, Vec<Values>, f64), Failure> {
        let mut progress = Progress::START;
        for round in 1.. {
            monitor.check()?;
            let values = function(&self)?;
            let errors = self.errors(&values)?;
            let (worst, levels) =
                (errors.iter().copied().fold(0.0, f64::max), self.levels(&errors, tolerance, tolerance));
            progress.record(worst, false);
            if levels.iter().all(|&level| level == 0)
                || progress.idle_rounds == MOST_IDLE_ROUNDS
                || round == MOST_ROUNDS
            {
                return Ok((self, values, 2.0 * worst));
            }
            self = self.refined(&levels)?.0;
        }
        unreachable!("the last round returns")
    }
}

pub(super) fn no_finite_solution() -> Failure {
    Failure::no_convergence("no finite solution was found on this boundary")
        .hint("look for a gap or a feature that is below 1e-12 of the size of the domain")
}
