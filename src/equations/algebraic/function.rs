//! A function that may be costly, noisy and undefined in places, and what its values tell of its slopes and its noise.

use nalgebra::{DMatrix, DVector};

use crate::approx::fun::scramble;
use crate::equations::Feature;
use crate::numeric::least_squares::LeastSquares;
use crate::numeric::{Failure, Monitor};

pub type Vector = DVector<f64>;
pub type Matrix = DMatrix<f64>;

/// Near the square root of a solver's noise, which balances that against the truncation of a forward difference.
pub const FORWARD_STEP: f64 = 1e-7;
/// The same for a central difference, with the cube root.
const CENTRAL_STEP: f64 = 1e-5;
/// A smaller relative change in a value may be all noise.
const FAINT_CHANGE: f64 = 1e-11;
/// The relative spacings at which noise is sought. Each is tried only if the last was too fine to change the values.
const NOISE_SPACINGS: [f64; 6] = [1e-13, 1e-12, 1e-10, 1e-8, 1e-7, 1e-5];
/// Uneven, so that rounding errors fall into no pattern.
const NOISE_NODES: [f64; 6] = [1.0, 1.83, 3.17, 4.09, 5.37, 6.21];

pub trait Function {
    /// Nothing where the function fails. Only an interruption, or a fault that no other point can mend, is an error.
    fn values(&mut self, x: &Vector) -> Result<Option<Vector>, Failure>;

    /// The Jacobian, if it can be had without differences.
    fn exact_slopes(&mut self, x: &Vector) -> Result<Option<Matrix>, Failure>;

    /// What the formula of a function of one real number suggests between these ends.
    fn features(&mut self, _ends: [f64; 2]) -> Result<Vec<Feature>, Failure> {
        Ok(Vec::new())
    }

    /// The point as the user would write it.
    fn place(&self, x: &Vector) -> String;
}

/// The lengths against which changes in the unknowns are measured.
#[derive(Clone)]
pub struct Scales(Vector);

/// How the values behave very near a point.
pub struct Scatter {
    pub noise: Vector,
    /// The change for a relative step of 1, were it to go on as it begins.
    pub slope: Vector,
    /// For each value, whether it changed at all.
    pub varies: Vec<bool>,
}

impl Scales {
    /// A small start says that the unknown is small. A large one may only be a bad guess, and zero says nothing.
    pub fn of_start(x: &Vector) -> Self {
        let largest = if x.amax() == 0.0 { 1.0 } else { x.amax() };
        Self(x.map(|x| if x == 0.0 { largest } else { x.abs() }.min(1.0)))
    }

    pub fn at(&self, x: &Vector) -> Vector {
        x.abs().sup(&self.0)
    }
}

impl dyn Function + '_ {
    pub fn finite(&mut self, x: &Vector) -> Result<Option<Vector>, Failure> {
        Ok(if is_finite(x.as_slice()) { self.values(x)?.filter(|values| is_finite(values.as_slice())) } else { None })
    }

    /// The step as it was rounded, and the change in the values.
    pub fn change(&mut self, x: &Vector, at_x: &Vector, k: usize, step: f64) -> Result<Option<(f64, Vector)>, Failure> {
        let mut moved = x.clone();
        moved[k] += step;
        Ok(self.finite(&moved)?.map(|values| (moved[k] - x[k], values - at_x)))
    }

    /// A step is turned back if the function fails, and lengthened if it has no effect. Where all fails the slope is 0.
    pub fn forward_slopes(&mut self, x: &Vector, at_x: &Vector, steps: &Vector) -> Result<Matrix, Failure> {
        let mut slopes = Matrix::zeros(at_x.len(), x.len());
        for k in 0..x.len() {
            for step in [1.0, 1e3, 1e6].map(|factor| factor * steps[k]) {
                let ahead = self.change(x, at_x, k, step)?;
                let found = if ahead.is_some() { ahead } else { self.change(x, at_x, k, -step)? };
                let Some((step, change)) = found else { break };
                slopes.set_column(k, &(&change / step));
                if change.iter().zip(at_x).any(|(change, value)| change.abs() > FAINT_CHANGE * value.abs()) {
                    break;
                }
            }
        }
        Ok(slopes)
    }

    /// A step is shortened while the second difference exceeds `most_bend`: the function then varies on a shorter
    /// length than `sizes` say.
    pub fn central_slopes(
        &mut self,
        x: &Vector,
        at_x: &Vector,
        sizes: &Vector,
        most_bend: f64,
    ) -> Result<Matrix, Failure> {
        let mut slopes = Matrix::zeros(at_x.len(), x.len());
        for k in 0..x.len() {
            for step in [1.0, 1e-2, 1e-4, 1e-6].map(|factor| factor * CENTRAL_STEP * sizes[k]) {
                let ((a, near), (b, far)) = match (self.change(x, at_x, k, step)?, self.change(x, at_x, k, -step)?) {
                    (Some(ahead), Some(behind)) => (ahead, behind),
                    (None, None) => continue,
                    (Some(near), None) | (None, Some(near)) => match self.change(x, at_x, k, 2.0 * near.0)? {
                        Some(far) => (near, far),
                        None => continue,
                    },
                };
                // The parabola through the three values.
                let bend = (&far / b - &near / a) * (a / (b - a));
                slopes.set_column(k, &(near / a - &bend));
                if bend.amax() * step <= most_bend {
                    break;
                }
            }
        }
        Ok(slopes)
    }

    /// Third differences along a short ray are all noise: Moré and Wild, "Estimating computational noise", 2011.
    /// The ray leaves out x, where there may be a kink or a jump. Each `group` of values is one number.
    pub fn scatter(&mut self, x: &Vector, at_x: &Vector, sizes: &Vector, group: usize) -> Result<Scatter, Failure> {
        let own_sizes = x.zip_map(sizes, |x, size| if x == 0.0 { 1e-3 * size } else { x.abs() });
        self.scatter_over(x, at_x, [&own_sizes, sizes], group)
    }

    /// The same, where the first ray is in units of `own_sizes`, and any longer ones in units of `sizes`.
    pub fn scatter_over(
        &mut self,
        x: &Vector,
        at_x: &Vector,
        [own_sizes, sizes]: [&Vector; 2],
        group: usize,
    ) -> Result<Scatter, Failure> {
        let count = at_x.len();
        let mut found =
            Scatter { noise: at_x.abs() * f64::EPSILON, slope: Vector::zeros(count), varies: vec![false; count] };
        let mut waiting: Vec<usize> = (0..count).step_by(group).collect();
        for (level, spacing) in NOISE_SPACINGS.into_iter().enumerate() {
            let lengths = if level == 0 { own_sizes } else { sizes };
            let step = scattered(x.len(), 0).map(|r| 0.75 + 0.25 * r).component_mul(lengths) * spacing;
            let ahead = self.ray(x, &step)?;
            let Some(samples) = (if ahead.is_some() { ahead } else { self.ray(x, &-step)? }) else { break };
            for row in waiting.iter().flat_map(|&first| first..first + group) {
                let values: Vec<f64> = samples.iter().map(|sample| sample[row]).collect();
                found.noise[row] = found.noise[row].max(third_differences(&values));
                found.slope[row] = (values[5] - values[0]).abs() / (spacing * (NOISE_NODES[5] - NOISE_NODES[0]));
                found.varies[row] |= values.iter().any(|&value| value != values[0]);
            }
            waiting.retain(|&row| samples.windows(2).any(|pair| pair[0].rows(row, group) == pair[1].rows(row, group)));
            if waiting.is_empty() {
                break;
            }
        }
        Ok(found)
    }

    fn ray(&mut self, x: &Vector, step: &Vector) -> Result<Option<Vec<Vector>>, Failure> {
        NOISE_NODES.iter().map(|&node| self.finite(&(x + step * node))).collect()
    }
}

/// The largest, scaled so that independent errors of size 1 give about 1.
fn third_differences(values: &[f64]) -> f64 {
    let of_four = |(nodes, values): (&[f64], &[f64])| {
        let weight = |a: f64| 1.0 / nodes.iter().filter(|&&b| b != a).map(|b| a - b).product::<f64>();
        let sum: f64 = nodes.iter().zip(values).map(|(&node, value)| weight(node) * (value - values[0])).sum();
        sum.abs() / nodes.iter().map(|&node| weight(node).powi(2)).sum::<f64>().sqrt()
    };
    NOISE_NODES.windows(4).zip(values.windows(4)).map(of_four).fold(0.0, f64::max)
}

pub fn is_finite(numbers: &[f64]) -> bool {
    numbers.iter().all(|x| x.is_finite())
}

/// The Euclidean norm, without overflow or underflow.
pub fn length(v: &Vector) -> f64 {
    let largest = v.amax();
    if largest == 0.0 { 0.0 } else { largest * (v / largest).norm() }
}

/// Entries in [-1, 1) that share no symmetry with a problem, the same on every run.
pub fn scattered(count: usize, seed: usize) -> Vector {
    Vector::from_fn(count, |k, _| scramble(((k + 2) as f64).sqrt() + (seed as f64 + 0.5).ln()))
}

/// `diag(rows) * matrix * diag(columns)`
pub fn scaled(rows: &Vector, matrix: &Matrix, columns: &Vector) -> Matrix {
    matrix.map_with_location(|j, k, entry| rows[j] * (entry * columns[k]))
}

pub fn factorised(matrix: &Matrix, monitor: &Monitor) -> Result<LeastSquares, Failure> {
    LeastSquares::new(matrix.column_iter().map(|column| column.iter().copied().collect()).collect(), monitor)
}

pub fn fitted(factors: &LeastSquares, right: &Vector) -> Vector {
    factors.solve(right.as_slice().to_vec()).into()
}

/// Broyden's update: the least change, in units of `sizes`, after which the slopes take `step` to `change`.
pub fn secant_update(slopes: &mut Matrix, step: &Vector, change: &Vector, sizes: &Vector) {
    let relative = step.component_div(sizes);
    let miss = change - &*slopes * step;
    slopes.ger(1.0 / relative.norm_squared(), &miss, &relative.component_div(sizes), 1.0);
}
