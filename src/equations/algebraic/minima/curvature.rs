//! The measured curvature of the Lagrangian, along the constraints that hold a point back.

use super::feasible::Metric;
use super::{Search, Site};
use crate::equations::algebraic::function::{Matrix, Vector, is_finite, length};
use crate::numeric::Failure;

/// The relative steps over which exact gradients are compared, and those from differences.
const EXACT_STEP: f64 = 1e-7;
const ROUGH_STEP: f64 = 1e-4;
/// A function that rises by this share of its size over such a step varies on a shorter length than its unknowns.
const MOST_RISE: f64 = 1e-3;
/// A rise of this many times the noise is still clear over a hundredth of the step.
const CLEAR_RISE: f64 = 1e8;
/// A constraint holds a point back if it is this near, and its force is this share of the function's size.
const TOUCHING: f64 = 1e-8;
const FIRM: f64 = 1e-6;
/// Curvatures below this share of the largest are rounding.
const FLATTEST: f64 = 1e-15;
const MOST_SWEEPS: usize = 100_000;

/// Directions are in relative units, and have length 1.
pub struct Shape {
    /// Positive definite, with each curvature replaced by its modulus.
    pub hessian: Matrix,
    /// The principal directions along the constraints, each with its curvature.
    pub axes: Vec<(Vector, f64)>,
    /// The direction into the constraints, or zero.
    pub pressure: Vector,
    /// Of the constraints that hold the point back.
    pub multipliers: Vector,
}

impl Search<'_> {
    pub(super) fn shape(&mut self, site: &Site, level: f64) -> Result<Shape, Failure> {
        let mut step = if self.is_exact { EXACT_STEP } else { ROUGH_STEP };
        loop {
            let shape = self.shape_over(site, step, level)?;
            let rise = shape.axes.iter().map(|axis| axis.1.abs() * step * step).fold(0.0, f64::max);
            // So may one whose minimum was reached by a short way. A shorter step is then taken while the noise allows.
            let is_long = step > 10.0 * ROUGH_STEP * self.way(site) && rise > CLEAR_RISE * level;
            if step <= EXACT_STEP || rise <= MOST_RISE * self.size(site.point.value) && !is_long {
                return Ok(shape);
            }
            step /= 100.0;
        }
    }

    fn shape_over(&mut self, site: &Site, step: f64, level: f64) -> Result<Shape, Failure> {
        let (n, sizes) = (site.gradient.len(), self.scales.at(&site.point.x));
        let multipliers = self.firm_multipliers(site, &sizes, level)?;
        let firm = (0..multipliers.len()).filter(|&k| multipliers[k] > 0.0);
        let mut basis = Vec::new();
        extend_basis(&mut basis, firm.map(|k| site.normals.row(k).transpose().component_mul(&sizes)), TOUCHING);
        let held = basis.len();
        // Some unit vector has at least 1/√n of its length outside any proper subspace.
        extend_basis(&mut basis, (0..n).map(|j| Vector::from_fn(n, |k, _| f64::from(j == k))), 0.5 / (n as f64).sqrt());
        let tangents = Matrix::from_fn(n, basis.len() - held, |row, column| basis[held + column][row]);
        let mut changes = tangents.clone() * 0.0;
        for (k, tangent) in basis[held..].iter().enumerate() {
            for step in [step, -step] {
                let x = &site.point.x + tangent.component_mul(&sizes) * step;
                let Some(room) = self.constraints.finite(&x)? else { continue };
                let Some(point) = self.point(x, room)? else { continue };
                let change = self.site(point)?.force(&multipliers) - site.force(&multipliers);
                changes.set_column(k, &(change.component_mul(&sizes) / step));
                break;
            }
        }
        let reduced = tangents.tr_mul(&changes);
        let principal = Some(&reduced + reduced.transpose())
            .filter(|sum| !sum.is_empty() && is_finite(sum.as_slice()))
            .and_then(|sum| (sum * 0.5).try_symmetric_eigen(f64::EPSILON, MOST_SWEEPS));
        let axes: Vec<(Vector, f64)> = match principal {
            Some(found) => {
                found.eigenvectors.column_iter().map(|v| &tangents * v).zip(found.eigenvalues.iter().copied()).collect()
            }
            None => basis[held..].iter().map(|tangent| (tangent.clone(), 0.0)).collect(),
        };
        let pressure = -site.normals.tr_mul(&multipliers).component_mul(&sizes);
        let largest = axes.iter().map(|axis| axis.1.abs()).fold(length(&pressure).max(level), f64::max);
        let mut hessian = Matrix::zeros(n, n);
        for (axis, curvature) in
            basis[..held].iter().map(|normal| (normal, largest)).chain(axes.iter().map(|axis| (&axis.0, axis.1)))
        {
            let axis = axis.component_div(&sizes);
            hessian.ger(curvature.abs().max(n as f64 * FLATTEST * largest), &axis, &axis, 1.0);
        }
        Ok(Shape { hessian, axes, multipliers, pressure: &pressure / length(&pressure).max(f64::MIN_POSITIVE) })
    }

    /// The multipliers that best balance the gradient, with 0 for each constraint that does not hold the point back.
    fn firm_multipliers(&self, site: &Site, sizes: &Vector, level: f64) -> Result<Vector, Failure> {
        let slopes = site.normals.abs() * sizes;
        let mut touching = site.clone();
        touching.point.room =
            site.point.room.zip_map(&slopes, |room, slope| if room > TOUCHING * slope { f64::INFINITY } else { 0.0 });
        let plan = self.planned(&touching, &Metric::of_sizes(sizes), &-site.gradient.component_mul(sizes))?;
        let least = (FIRM * self.size(site.point.value)).max(1e3 * level);
        let multipliers = plan.map_or(&slopes * 0.0, |plan| plan.multipliers);
        Ok(multipliers.zip_map(&slopes, |multiplier, slope| if multiplier * slope > least { multiplier } else { 0.0 }))
    }
}

/// Gram and Schmidt's process, twice over. A vector is left out unless this share of it is new.
fn extend_basis(basis: &mut Vec<Vector>, vectors: impl Iterator<Item = Vector>, least: f64) {
    for vector in vectors {
        let mut new = &vector / length(&vector);
        for known in basis.iter().chain(basis.iter()) {
            new -= known * known.dot(&new);
        }
        if new.norm() > least {
            basis.push(new.normalize());
        }
    }
}
