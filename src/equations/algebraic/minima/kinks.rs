//! The test of a minimum at which the gradient does not vanish: no direction may be downhill for all the gradients
//! nearby. Burke, Lewis and Overton, "A robust gradient sampling algorithm for nonsmooth, nonconvex optimization", 2005.

use super::feasible::Metric;
use super::poll::Survey;
use super::projection::project;
use super::{Search, Site};
use crate::equations::algebraic::TOLERANCE;
use crate::equations::algebraic::function::{Matrix, Vector, length};
use crate::numeric::Failure;

/// The relative distances at which gradients are gathered. Differences cannot tell the sides apart at the first few.
const RADII: [f64; 9] = [1e-14, 1e-13, 1e-12, 1e-10, 1e-8, 1e-7, 1e-6, 1e-5, 1e-4];
const EXACT_ONLY: usize = 4;
/// A common slope below this share of the steepest would gain about its square.
const BALANCED: f64 = 1e-7;

impl Search<'_> {
    /// Adds a lower point to the survey, or else the error; that is infinite if nothing can be shown. Gives the
    /// direction in which the gradients are nearly balanced, but not quite.
    pub(super) fn examine_kink(
        &mut self,
        site: &Site,
        level: f64,
        survey: &mut Survey,
    ) -> Result<Option<Vector>, Failure> {
        let (n, sizes) = (site.gradient.len(), self.scales.at(&site.point.x));
        let (metric, slopes) = (Metric::of_sizes(&sizes), site.normals.abs() * &sizes);
        let (mut gradients, enough) =
            (vec![site.gradient.component_mul(&sizes)], TOLERANCE * self.size(site.point.value));
        // How far the tangent planes pass from the point, and the least error so far with its direction.
        let (mut clearance, mut best) = (if self.is_exact { 0.0 } else { f64::INFINITY }, (f64::INFINITY, None));
        'radii: for &radius in &RADII[if self.is_exact { 0 } else { EXACT_ONLY }..] {
            let near = (0..slopes.len()).filter(|&k| site.point.room[k] <= radius * slopes[k]);
            let walls: Vec<Vector> = near.map(|k| site.normals.row(k).transpose().component_mul(&sizes)).collect();
            for _ in 0..4 * n + 10 {
                let steepest = gradients.iter().map(length).fold(f64::MIN_POSITIVE, f64::max);
                let rows: Vec<Vector> =
                    gradients.iter().map(|gradient| gradient / -steepest).chain(walls.clone()).collect();
                let room = Vector::from_fn(rows.len(), |k, _| -f64::from(k < gradients.len()));
                let common = project(&Vector::zeros(n), &Matrix::from_columns(&rows).transpose(), &room, self.monitor)?;
                let slope = common.as_ref().map_or(0.0, |common| steepest / common.point.norm());
                let (is_balanced, reach) = (slope <= BALANCED * steepest, radius * steepest);
                // The planes bound the function from below. What slope is left may go on for as far as the point has come.
                let near = if walls.is_empty() { reach.min(2.0 * clearance) } else { reach };
                let error = near + slope * self.way(site);
                if error < best.0 && (is_balanced || self.is_exact) {
                    best = (error, common.as_ref().map(|common| common.point.normalize()));
                }
                let is_done = is_balanced && (!self.is_exact || error <= enough.max(level).max(2.0 * near));
                let Some(downhill) = common.filter(|_| !is_done).map(|common| common.point) else { break 'radii };
                let step = downhill.normalize() * radius;
                let Some(point) = self.moved(site, &metric, &step)? else { break };
                if point.value < site.point.value - level {
                    survey.lower = Some(self.lowest_along(site, step, point)?);
                    return Ok(None);
                }
                let (rise, moved) = (point.value - site.point.value, (&point.x - &site.point.x).component_div(&sizes));
                let gradient = self.site(point)?.gradient.component_mul(&sizes);
                if gradient.dot(&downhill) < -0.5 * steepest {
                    break;
                }
                clearance = clearance.max((rise - gradient.dot(&moved)).abs());
                gradients.push(gradient);
            }
        }
        survey.error += best.0;
        Ok(best.1)
    }
}
