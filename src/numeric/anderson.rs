//! Anderson acceleration of the fixed-point iteration x ← x + r(x).
//!
//! Each step takes the combination of the recent iterates whose residuals combine to the least (Walker and Ni,
//! "Anderson acceleration for fixed-point iterations", 2011). The small least-squares problem is solved by its
//! normal equations, which are kept up to date at a cost of O(depth · length) a step.

use std::collections::VecDeque;

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use super::kernels::dot;

/// Added to the unit diagonal of the normal equations, so that nearly dependent history does no harm.
const REGULARISATION: f64 = 1e-12;

/// A thread takes products with about this many terms together, and this many entries of a step.
const TERMS_IN_A_TASK: usize = 8192;
const ENTRIES_IN_A_TASK: usize = 512;

pub struct Anderson {
    depth: usize,
    curvature: f64,
    /// The last iterate and its residual.
    last: Option<(Vec<f64>, Vec<f64>)>,
    history: VecDeque<Change>,
}

/// What one step changed, scaled so that the change of the residual has length 1.
struct Change {
    of_residual: Vec<f64>,
    of_image: Vec<f64>,
    /// The products of `of_residual` with that of each change so far, from itself back to the oldest.
    products: Vec<f64>,
}

impl Anderson {
    /// Remembers up to `depth` steps.
    pub fn new(depth: usize) -> Self {
        Self { depth, curvature: 0.0, last: None, history: VecDeque::new() }
    }

    /// Trusts a change the less, the further from the solution it was made: its relative error is taken to be this
    /// multiple of the largest residual then. Old changes otherwise spoil new ones in the same direction.
    pub fn curved(self, curvature: f64) -> Self {
        Self { curvature, ..self }
    }

    /// The step to add to `x`, whose residual is given. The caller may shorten it.
    pub fn step(&mut self, x: &[f64], residual: &[f64]) -> Vec<f64> {
        self.remember(x, residual);
        let (mut step, weights) = (residual.to_vec(), self.weights(residual));
        step.par_chunks_mut(ENTRIES_IN_A_TASK).enumerate().for_each(|(task, step)| {
            for (change, weight) in self.history.iter().zip(weights.as_slice()) {
                let changes = &change.of_image[task * ENTRIES_IN_A_TASK..];
                step.iter_mut().zip(changes).for_each(|(step, change)| *step -= weight * change);
            }
        });
        step
    }

    /// The next residual is of a function that differs a little, but has the same slopes.
    pub fn change_function(&mut self) {
        self.last = None;
    }

    fn remember(&mut self, x: &[f64], residual: &[f64]) {
        let Some((last_x, last_residual)) = self.last.replace((x.to_vec(), residual.to_vec())) else { return };
        let mut of_residual: Vec<f64> = residual.iter().zip(&last_residual).map(|(new, old)| new - old).collect();
        let scale = dot(&of_residual, &of_residual).sqrt().recip();
        if !scale.is_normal() {
            return;
        }
        of_residual.iter_mut().for_each(|change| *change *= scale);
        let of_image = x.iter().zip(&last_x).zip(&of_residual).map(|((new, old), r)| (new - old) * scale + r).collect();
        self.history.truncate(self.depth.saturating_sub(1));
        let older = self.products(&of_residual);
        let doubt = self.curvature * last_residual.iter().fold(0.0, |largest, r| r.abs().max(largest)).min(1.0);
        let products = std::iter::once(1.0 + REGULARISATION + doubt * doubt).chain(older).collect();
        self.history.push_front(Change { of_residual, of_image, products });
    }

    /// With each change of the residual.
    fn products(&self, vector: &[f64]) -> Vec<f64> {
        let changes = self.history.par_iter().with_min_len(TERMS_IN_A_TASK.div_ceil(vector.len().max(1)));
        changes.map(|change| dot(&change.of_residual, vector)).collect()
    }

    fn weights(&self, residual: &[f64]) -> DVector<f64> {
        let count = self.history.len();
        let normal = DMatrix::from_fn(count, count, |j, k| self.history[j.min(k)].products[j.abs_diff(k)]);
        let right = DVector::from_vec(self.products(residual));
        normal.cholesky().map_or_else(|| DVector::zeros(count), |factors| factors.solve(&right))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn solves_a_problem_on_which_plain_iteration_diverges() {
        let slopes = [0.05, 0.4, 1.0, 3.0];
        let residual = |x: &[f64]| -> Vec<f64> { x.iter().zip(slopes).map(|(x, s)| s * (0.5 - x.sinh())).collect() };
        let (mut x, mut anderson) = (vec![0.4; 4], Anderson::new(6));
        for _ in 0..25 {
            let step = anderson.step(&x, &residual(&x));
            x.iter_mut().zip(step).for_each(|(x, step)| *x += step);
        }
        assert!(x.iter().all(|x| (x - 0.5f64.asinh()).abs() < 1e-13), "{x:?}");
    }
}
