//! Reaching the region that the constraints allow, and moving within it.

use super::projection::{Projection, project};
use super::{Point, Search, Site};
use crate::equations::algebraic::function::{Matrix, Vector, length, scaled, scattered, secant_update};
use crate::numeric::{Failure, Monitor};

const MOST_CORRECTIONS: usize = 20;
const MOST_ENTRY_STEPS: usize = 200;
/// A relative correction that has stopped shrinking below this is the noise of the constraints.
const NOISY: f64 = 1e-11;
/// A point that is this far beyond a constraint, relatively, is no answer.
const OUTSIDE: f64 = 1e-3;
/// How far other starts lie from the given one, relative to its size.
const OTHER_STARTS: [f64; 7] = [0.0, 0.01, -0.3, 1.0, -1.0, 3.0, -10.0];

/// A matrix up to this order is factorised in a moment.
const QUICK_ORDER: usize = 400;

/// A change of unknowns, step = `matrix * y`, in which distances are Euclidean.
pub struct Metric(pub Matrix);

impl Metric {
    pub fn of_sizes(sizes: &Vector) -> Self {
        Self(Matrix::from_diagonal(sizes))
    }

    /// Nothing unless the matrix is positive definite.
    pub fn of_hessian(hessian: &Matrix, monitor: &Monitor) -> Result<Option<Self>, Failure> {
        let (hessian, n) = (hessian.clone(), hessian.nrows());
        monitor.wait_if(n > QUICK_ORDER, move || {
            hessian.cholesky()?.l().tr_solve_lower_triangular(&Matrix::identity(n, n)).map(Self)
        })
    }
}

impl Search<'_> {
    /// The step nearest to `target` that the linearised constraints allow.
    pub(super) fn planned(&self, site: &Site, metric: &Metric, target: &Vector) -> Result<Option<Projection>, Failure> {
        let room = site.point.room.map(|room| room.max(0.0));
        let found = project(target, &(&site.normals * &metric.0), &room, self.monitor)?;
        Ok(found.map(|found| Projection { point: &metric.0 * found.point, ..found }))
    }

    /// The same for the true constraints. The planned step is corrected, by Broyden's method, until it is on those that
    /// stopped it and inside the others.
    pub(super) fn moved(&mut self, site: &Site, metric: &Metric, target: &Vector) -> Result<Option<Point>, Failure> {
        let Some(plan) = self.planned(site, metric, target)? else { return Ok(None) };
        let count = plan.multipliers.len();
        let rows: Vec<usize> = (0..count).chain((0..count).filter(|&k| plan.multipliers[k] > 0.0)).collect();
        let signs = Vector::from_fn(rows.len(), |k, _| if k < count { 1.0 } else { -1.0 });
        let mut x = &site.point.x + plan.point;
        let sizes = self.scales.at(&site.point.x).sup(&x.abs());
        let (mut normals, mut last, mut last_distance) = (site.normals.clone(), None, f64::INFINITY);
        for _ in 0..MOST_CORRECTIONS {
            let Some(room) = self.constraints.finite(&x)? else { break };
            if let Some((change, last_room)) = last.filter(|_| last_distance > NOISY) {
                secant_update(&mut normals, &change, &(&room - last_room), &sizes);
            }
            let rounding = normals.abs() * x.abs() * f64::EPSILON;
            let misses = room.zip_map(&rounding, |room, rounding| if room.abs() <= rounding { 0.0 } else { room });
            let (slopes, misses) = (scaled(&signs, &normals.select_rows(&rows), &sizes), misses.select_rows(&rows));
            let found = project(&(&x * 0.0), &slopes, &misses.component_mul(&signs), self.monitor)?;
            let Some(Projection { point: correction, .. }) = found else { return self.inside(x, room, &normals) };
            let distance = correction.amax();
            if distance <= f64::EPSILON.powi(2) || distance > 0.5 * last_distance && distance < NOISY {
                return self.inside(x, room, &normals);
            }
            if distance > 2.0 * last_distance {
                break;
            }
            let change = correction.component_mul(&sizes);
            x += &change;
            (last, last_distance) = (Some((change, room)), distance);
        }
        Ok(None)
    }

    /// Mends what rounding has left of a violation, since the objective may not be defined outside. An equation,
    /// written as two opposite constraints, has no inside and is left as it is.
    fn inside(&mut self, mut x: Vector, mut room: Vector, normals: &Matrix) -> Result<Option<Point>, Failure> {
        let sizes = self.scales.at(&x);
        let relative = scaled(&room.map(|_| 1.0), normals, &sizes);
        for factor in [0.0, 1.0, 4.0, 16.0, 64.0] {
            let is_equation =
                |j: usize| (0..room.len()).any(|k| room[k] == -room[j] && normals.row(k) == -normals.row(j));
            if (0..room.len()).all(|k| room[k] >= 0.0 || is_equation(k)) {
                break;
            }
            let margins = (normals.abs() * x.abs() * f64::EPSILON - room.map(|room| room.min(0.0))) * factor;
            let wanted = Vector::from_fn(room.len(), |k, _| if is_equation(k) { 0.0 } else { room[k] - margins[k] });
            let Some(nudge) = project(&(&x * 0.0), &relative, &wanted, self.monitor)? else { break };
            let nudged = &x + nudge.point.component_mul(&sizes);
            let Some(there) = self.constraints.finite(&nudged)? else { break };
            (x, room) = (nudged, there);
        }
        let is_outside = |k: usize| room[k] < -NOISY * relative.row(k).amax();
        if (0..room.len()).any(is_outside) { Ok(None) } else { self.point(x, room) }
    }

    /// A violation that could not be mended means that the region ends in a cusp here. Beyond a cubic one, the objective
    /// gains as the cube root of the violation.
    pub(super) fn gain_from_violation(&self, Site { point, gradient, normals }: &Site) -> f64 {
        let (room, sizes) = (&point.room, self.scales.at(&point.x));
        let relative = scaled(&room.map(|_| 1.0), normals, &sizes);
        // The slopes by which the point passed for feasible were only guesses.
        if (0..room.len()).any(|k| room[k] < -OUTSIDE * relative.row(k).amax()) {
            return f64::INFINITY;
        }
        let violated = (0..room.len()).filter(|&k| room[k] < 0.0 && !room.iter().any(|&other| other == -room[k]));
        let active = || (0..room.len()).filter(|&k| room[k] <= NOISY * relative.row(k).amax());
        let is_opposed =
            |&k: &usize| active().any(|j| relative.row(j).normalize().dot(&relative.row(k).normalize()) < NOISY - 1.0);
        let violation = violated.filter(is_opposed).map(|k| -room[k] / relative.row(k).amax()).fold(0.0, f64::max);
        violation.cbrt() * gradient.component_mul(&sizes).amax()
    }

    /// What the noise of the constraints is worth in the objective.
    pub(super) fn gain_from_noise(&mut self, point: &Point, multipliers: &Vector) -> Result<f64, Failure> {
        if multipliers.iter().all(|&multiplier| multiplier == 0.0) {
            return Ok(0.0);
        }
        let sizes = self.scales.at(&point.x);
        let noise = self.constraints.scatter_over(&point.x, &point.room, [&sizes; 2], 1)?.noise;
        Ok(multipliers.dot(&(noise * 2.0 + point.room.abs())))
    }

    pub(super) fn feasible_start(&mut self, start: &Vector) -> Result<Point, Failure> {
        let mut objection = None;
        for (seed, distance) in OTHER_STARTS.into_iter().enumerate() {
            let x = start + scattered(start.len(), seed).component_mul(&self.scales.at(start)) * distance;
            let Some(room) = self.constraints.finite(&x)? else { continue };
            let (x, room, normals) = self.least_violation(x, room)?;
            if let Some(point) = self.inside(x.clone(), room.clone(), &normals)? {
                return Ok(point);
            }
            let place = self.objective.place(&x);
            objection.get_or_insert(match room.iter().enumerate().min_by(|a, b| a.1.total_cmp(b.1)) {
                Some((k, least)) if *least < 0.0 => Failure::no_convergence(format!(
                    "the constraints cannot be met: the search for a feasible point ended at {place}, where constraint {} is {least:.3e}",
                    k + 1
                ))
                .hint("each constraint must be 0 or more; if they can all hold, start nearer to where they do"),
                _ => Failure::invalid(format!("the function has no finite real value at {place}")).hint("start elsewhere"),
            });
        }
        Err(objection.unwrap_or_else(|| Failure::invalid("the constraints have no finite real values at the start")))
    }

    /// Levenberg and Marquardt's method on the violations: each step is the least (step, violation/softness).
    fn least_violation(&mut self, mut x: Vector, mut room: Vector) -> Result<(Vector, Vector, Matrix), Failure> {
        let (n, count) = (x.len(), room.len());
        if room.iter().all(|&room| room >= 0.0) {
            return Ok((x, room, Matrix::zeros(count, n)));
        }
        let (mut normals, mut softness) = (self.normals(&x, &room)?, 1e-3);
        let weights_at = |x: &Vector, normals: &Matrix, search: &Self| {
            (normals.abs() * search.scales.at(x)).map(|slope| if slope.is_normal() { 1.0 / slope } else { 1.0 })
        };
        let mut weights = weights_at(&x, &normals, self);
        for _ in 0..MOST_ENTRY_STEPS {
            let sizes = self.scales.at(&x);
            let violation = |room: &Vector| length(&room.map(|room| room.min(0.0)).component_mul(&weights));
            if violation(&room) <= f64::EPSILON || softness > 1e8 {
                break;
            }
            let mut elastic = scaled(&weights, &normals, &sizes).resize_horizontally(n + count, 0.0);
            elastic.columns_mut(n, count).fill_diagonal(softness);
            let found = project(&Vector::zeros(n + count), &elastic, &room.component_mul(&weights), self.monitor)?;
            let Some(trial) = found.map(|found| &x + found.point.rows(0, n).component_mul(&sizes)) else { break };
            match self.constraints.finite(&trial)?.filter(|there| violation(there) < violation(&room)) {
                Some(there) => {
                    let is_quick = violation(&there) < 0.5 * violation(&room);
                    (x, room, softness) = (trial, there, (0.3 * softness).max(1e-6));
                    normals = self.normals(&x, &room)?;
                    if is_quick {
                        weights = weights_at(&x, &normals, self);
                    }
                }
                None => softness *= 4.0,
            }
        }
        Ok((x, room, normals))
    }
}
