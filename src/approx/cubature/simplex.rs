//! A local minimum within a box, without derivatives (Nelder and Mead, "A simplex method for function minimization",
//! 1965). The simplex stretches along a slanted valley, and closes in on the tip of a cone too.

use crate::numeric::Failure;

/// Enough to shrink a simplex in three variables to rounding.
const MOST_STEPS: usize = 600;
/// A simplex may collapse short of the minimum, so the search starts afresh until that gains nothing.
const MOST_STARTS: usize = 4;

/// A point, and the height there.
pub(super) type Vertex = (Vec<f64>, f64);

pub(super) struct Descent<'a> {
    pub height: &'a mut dyn FnMut(&[f64]) -> Result<f64, Failure>,
    pub limits: &'a [[f64; 2]],
    /// The differences of height that do not matter, at a given height.
    pub slack: &'a dyn Fn(f64) -> f64,
}

impl Descent<'_> {
    /// `steps` are the first ones along each axis. An axis with a step of 0 is held fixed.
    pub fn from(&mut self, start: Vec<f64>, steps: &[f64]) -> Result<Vertex, Failure> {
        let mut best = self.vertex(start)?;
        for _ in 0..MOST_STARTS {
            let before = best.1;
            best = self.once(best, steps)?;
            if best.1 >= before - (self.slack)(best.1) {
                break;
            }
        }
        Ok(best)
    }

    fn vertex(&mut self, mut point: Vec<f64>) -> Result<Vertex, Failure> {
        point.iter_mut().zip(self.limits).for_each(|(x, &[low, high])| *x = x.max(low).min(high));
        let height = (self.height)(&point)?;
        Ok((point, if height.is_nan() { f64::INFINITY } else { height }))
    }

    /// The vertex at this share of the way from one point to another.
    fn between(&mut self, from: &[f64], to: &[f64], share: f64) -> Result<Vertex, Failure> {
        self.vertex(from.iter().zip(to).map(|(a, b)| a + share * (b - a)).collect())
    }

    fn once(&mut self, start: Vertex, steps: &[f64]) -> Result<Vertex, Failure> {
        let mut simplex = vec![start];
        for (axis, &step) in steps.iter().enumerate().filter(|(_, step)| **step > 0.0) {
            let (mut point, [low, high]) = (simplex[0].0.clone(), self.limits[axis]);
            point[axis] += step.copysign((high - point[axis]) - (point[axis] - low));
            simplex.push(self.vertex(point)?);
        }
        let last = simplex.len() - 1;
        for _ in 0..MOST_STEPS {
            simplex.sort_by(|a, b| a.1.total_cmp(&b.1));
            let (best, worst) = (simplex[0].clone(), simplex[last].clone());
            let is_point = best.0.iter().zip(&worst.0).all(|(a, b)| (a - b).abs() <= 2.0 * f64::EPSILON * a.abs());
            if !best.1.is_finite() || is_point || worst.1 - best.1 <= (self.slack)(best.1) {
                break;
            }
            let mean = |axis: usize| simplex[..last].iter().map(|vertex| vertex.0[axis]).sum::<f64>() / last as f64;
            let centre: Vec<f64> = (0..steps.len()).map(mean).collect();
            let mut next = self.between(&centre, &worst.0, -1.0)?;
            if next.1 < best.1 {
                let further = self.between(&centre, &worst.0, -2.0)?;
                next = if further.1 < next.1 { further } else { next };
            } else if next.1 >= simplex[last - 1].1 {
                next = self.between(&centre, &worst.0, 0.5)?;
            }
            if next.1 < worst.1 {
                simplex[last] = next;
                continue;
            }
            for vertex in &mut simplex[1..] {
                *vertex = self.between(&best.0, &vertex.0, 0.5)?;
            }
        }
        simplex.sort_by(|a, b| a.1.total_cmp(&b.1));
        Ok(simplex.swap_remove(0))
    }
}
