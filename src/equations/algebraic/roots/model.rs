//! The linear model of a system, in units in which its unknowns and its slopes are about 1.

use crate::equations::algebraic::function::{Matrix, Vector, factorised, fitted, length, scaled};
use crate::numeric::least_squares::LeastSquares;
use crate::numeric::{Failure, Monitor};

pub struct Model {
    pub weights: Vector,
    pub slopes: Matrix,
    pub factors: LeastSquares,
    residual: Vector,
    /// The step of Newton, or of Gauss and Newton if there are surplus equations.
    pub full_step: Vector,
}

/// If balanced, each equation is divided by its own largest slope, and otherwise all by the same number.
pub fn weights(slopes: &Matrix, sizes: &Vector, is_balanced: bool) -> Vector {
    let relative = scaled(&Vector::repeat(slopes.nrows(), 1.0), slopes, sizes);
    let overall = Some(relative.amax()).filter(|largest| largest.is_normal()).unwrap_or(1.0);
    Vector::from_fn(slopes.nrows(), |row, _| match relative.rows(row - row % 2, 2).amax() {
        own if is_balanced && own.is_normal() => 1.0 / own,
        _ => 1.0 / overall,
    })
}

impl Model {
    pub fn new(
        values: &Vector,
        slopes: &Matrix,
        sizes: &Vector,
        is_balanced: bool,
        monitor: &Monitor,
    ) -> Result<Self, Failure> {
        let weights = weights(slopes, sizes, is_balanced);
        let (slopes, residual) = (scaled(&weights, slopes, sizes), values.component_mul(&weights));
        let factors = factorised(&slopes, monitor)?;
        Ok(Self { full_step: -fitted(&factors, &residual), weights, slopes, factors, residual })
    }

    /// The size of these values, relative to that of the present ones.
    pub fn ratio(&self, values: &Vector) -> f64 {
        length(&values.component_mul(&self.weights)) / length(&self.residual)
    }

    pub fn predicted_ratio(&self, step: &Vector) -> f64 {
        length(&(&self.residual + &self.slopes * step)) / length(&self.residual)
    }

    /// Down the gradient to its lowest point, and then towards the full step, as far as `radius` allows.
    /// Powell, "A hybrid method for nonlinear equations", 1970.
    pub fn dogleg(&self, radius: f64) -> Vector {
        if length(&self.full_step) <= radius {
            return self.full_step.clone();
        }
        let gradient = self.slopes.tr_mul(&self.residual);
        let down = &gradient / -length(&gradient);
        let lowest = length(&gradient) / (&self.slopes * &down).norm_squared();
        if lowest >= radius {
            return down * radius;
        }
        let corner = down * (lowest / radius);
        let onward = &self.full_step / radius - &corner;
        let onward = &onward / length(&onward);
        let along = corner.dot(&onward);
        let distance = (along * along + 1.0 - corner.norm_squared()).sqrt() - along;
        (corner + onward * distance) * radius
    }
}
