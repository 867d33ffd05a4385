//! When to go on: with GMRES on one mesh, and with the refinement of the mesh.

use crate::numeric::Failure;
use crate::numeric::gmres::relaxed_gmres;
use crate::numeric::kernels::dot;

const MOST_RESTARTS: usize = 8;
const MOST_STEPS: usize = 600;
/// The entries of all the vectors that GMRES keeps.
const KRYLOV_ENTRIES: usize = 60_000_000;
/// The tolerance of a product, as a share of the factor by which the residual has still to fall; and the largest one.
const STRICTNESS: f64 = 0.1;
const LOOSEST: f64 = 1e-4;
/// No run aims below this share of the rounding, which in a thin gap is far above the goal.
const BELOW_ROUNDING: f64 = 0.02;

/// Runs of GMRES, each from the true residual. The first makes do with rough products.
pub struct Restarts {
    /// For the root mean square of the residual.
    goal: f64,
    last: f64,
    runs: usize,
    pub steps: usize,
}

impl Restarts {
    pub fn new(goal: f64) -> Self {
        Self { goal, last: f64::INFINITY, runs: 0, steps: 0 }
    }

    /// What `apply` takes to the residual; none if that is at the goal or at the level of rounding, or has stopped
    /// falling. `apply` is given a tolerance.
    pub fn correction(
        &mut self,
        residual: &[f64],
        rounding: f64,
        mut apply: impl FnMut(&[f64], f64) -> Result<Vec<f64>, Failure>,
    ) -> Result<Option<Vec<f64>>, Failure> {
        let root = (residual.len() as f64).sqrt();
        let size = dot(residual, residual).sqrt() / root;
        // After one full run, what is left above a goal at rounding level is rounding.
        let is_rounding = self.runs > 0 && size <= rounding;
        let has_stalled = self.runs > 1 && size > 0.5 * self.last;
        if size <= self.goal || is_rounding || has_stalled || size.is_nan() || self.runs == MOST_RESTARTS {
            return Ok(None);
        }
        let strictness = if self.runs == 0 { STRICTNESS } else { 0.0 };
        let apply = |vector: &[f64], fall: f64| apply(vector, (strictness * fall).min(LOOSEST));
        let most_steps = (KRYLOV_ENTRIES / residual.len()).min(MOST_STEPS);
        let iterated = relaxed_gmres(apply, residual, self.goal.max(BELOW_ROUNDING * rounding) * root, most_steps)?;
        (self.last, self.runs, self.steps) = (size, self.runs + 1, self.steps + iterated.steps);
        Ok(Some(iterated.solution))
    }
}

/// Counts the rounds in a row in which an error has not halved.
pub struct Progress {
    pub least: f64,
    pub idle_rounds: usize,
}

impl Progress {
    pub const START: Self = Self { least: f64::INFINITY, idle_rounds: 0 };

    /// A round that is excused starts the count afresh.
    pub fn record(&mut self, error: f64, is_excused: bool) {
        if error < 0.5 * self.least || is_excused {
            *self = Self { least: error, idle_rounds: 0 };
        } else {
            self.idle_rounds += 1;
        }
    }
}
