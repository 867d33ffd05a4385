//! The bottom of a crease, when gradients come from differences, which mean nothing across it.
//!
//! Tangent planes are taken where the function is smooth. Each step goes to the nearest point at which they all are
//! below a chosen level, and if there is none, that level bounds the minimum: Lemaréchal, Nemirovskii and Nesterov,
//! "New variants of bundle methods", 1995. A plane that passes above the best point, as it may where the function is not
//! convex, is put as far below.

use super::curvature::Shape;
use super::feasible::Metric;
use super::poll::Survey;
use super::projection::project;
use super::{Point, Search, Site};
use crate::equations::algebraic::function::{Matrix, Vector, length, scattered};
use crate::numeric::Failure;

pub const MOST_UNKNOWNS: usize = 16;
/// Second differences over these relative steps are in the ratio 64 where the function is smooth, and 8 at a crease.
const PROBES: [f64; 2] = [1e-4, 1.25e-5];
const CREASED: f64 = 20.0;
/// The relative distance within which the planes are believed.
const REACH: f64 = 0.1;
/// A plane is taken so many steps of a difference away from a point, which is likely on the crease; and further if need be.
const OFFSETS: [f64; 5] = [20.0, 30.0, 50.0, 100.0, 300.0];
/// For each unknown: the planes that are kept, the steps that may pass without progress, and the steps in all.
const BUDGET: (usize, usize, usize) = (12, 12, 150);

/// value + slopes · (z − x), which is to stay below the level; or below 0, if it stands for a constraint.
struct Plane {
    x: Vector,
    value: f64,
    slopes: Vector,
    /// The error of the slopes.
    doubt: f64,
    is_wall: bool,
}

impl Plane {
    /// How far it is below the best point, or below 0 there.
    fn clearance(&self, best: &Point, sizes: &Vector) -> f64 {
        let away = (&best.x - &self.x).component_div(sizes);
        let top = if self.is_wall { 0.0 } else { best.value };
        (top - self.value - self.slopes.dot(&away)).abs() + self.doubt * away.norm()
    }
}

impl Search<'_> {
    pub(super) fn is_creased(&mut self, site: &Site, shape: &Shape, level: f64) -> Result<bool, Failure> {
        if shape.axes.len() < 2 {
            return Ok(false);
        }
        let shares = scattered(shape.axes.len(), 0).map(|share| share + 0.5f64.copysign(share));
        let direction =
            shape.axes.iter().zip(&shares).fold(&site.gradient * 0.0, |sum, (axis, &share)| sum + &axis.0 * share);
        let unit = (100.0 * self.way(site)).min(1.0);
        let Some(wide) = self.bend(site, shape, &direction, unit * PROBES[0])? else { return Ok(false) };
        let narrow = self.bend(site, shape, &direction, unit * PROBES[1])?;
        Ok(narrow.is_some_and(|narrow| narrow > (wide / CREASED).max(CREASED * level)))
    }

    /// A lower point, or else how much lower one may be.
    pub(super) fn cut_down(&mut self, site: &Site, level: f64) -> Result<Survey, Failure> {
        let (n, sizes) = (site.gradient.len(), self.scales.at(&site.point.x));
        let (mut best, mut planes) = (site.clone(), Vec::new());
        self.add_planes(&mut planes, &site.point, &sizes, level, 0)?;
        let steepest =
            planes.iter().filter(|plane| !plane.is_wall).map(|plane| length(&plane.slopes)).fold(level, f64::max);
        let (mut depth, mut bound, mut idle) = (PROBES[0] * steepest, f64::INFINITY, 0);
        for count in 1..=BUDGET.2 * (n + 1) {
            if bound <= 30.0 * level || idle > BUDGET.1 * (n + 1) {
                break;
            }
            self.monitor.report(format_args!("value {}", best.point.value));
            let room = |plane: &Plane| plane.clearance(&best.point, &sizes) - if plane.is_wall { 0.0 } else { depth };
            planes.sort_by(|p, q| (room(p) / length(&p.slopes)).total_cmp(&(room(q) / length(&q.slopes))));
            planes.truncate(BUDGET.0 * (n + 1));
            let normals = Matrix::from_fn(planes.len(), n, |row, k| -planes[row].slopes[k]);
            let room = Vector::from_iterator(planes.len(), planes.iter().map(room));
            let Some(step) =
                project(&Vector::zeros(n), &normals, &room, self.monitor)?.filter(|step| step.point.norm() < REACH)
            else {
                (bound, depth, idle) = (depth, depth / 4.0, 0);
                continue;
            };
            let metric = Metric::of_sizes(&sizes);
            let Some(trial) = self.moved(&best, &metric, &step.point)? else { break };
            self.add_planes(&mut planes, &trial, &sizes, level, count)?;
            idle += 1;
            if trial.value < best.point.value - depth / 2.0 {
                (depth, bound, idle) = (2.0 * depth, bound.max(4.0 * depth), 0);
            }
            if trial.value < best.point.value {
                best = Site { normals: self.normals(&trial.x, &trial.room)?, point: trial, ..best };
            }
        }
        let gain = site.point.value - best.point.value;
        let lower = Some(best.point).filter(|_| gain > if bound.is_finite() { 2.0 * bound } else { 30.0 * level });
        Ok(Survey { lower, error: gain + bound, levels_off: false })
    }

    /// Those of the constraints at a point, and that of the function beside it.
    fn add_planes(
        &mut self,
        planes: &mut Vec<Plane>,
        point: &Point,
        sizes: &Vector,
        level: f64,
        seed: usize,
    ) -> Result<(), Failure> {
        let (n, normals) = (sizes.len(), self.normals(&point.x, &point.room)?);
        for (normal, room) in normals.row_iter().zip(&point.room) {
            let slopes = -normal.transpose().component_mul(sizes);
            if *room < REACH * length(&slopes) {
                planes.push(Plane { x: point.x.clone(), value: -room, slopes, doubt: 0.0, is_wall: true });
            }
        }
        let step = (0.3 * (level / self.size(point.value)).sqrt()).min(1e-6);
        for (attempt, offset) in OFFSETS.into_iter().enumerate() {
            let x = &point.x + scattered(n, OFFSETS.len() * seed + attempt).component_mul(sizes) * (offset * step);
            let Some(values) = self.objective.finite(&x)? else { continue };
            let mut slopes = Vector::repeat(n, f64::NAN);
            for k in 0..n {
                let Some((moved, change)) = self.objective.change(&x, &values, k, step * sizes[k])? else { break };
                slopes[k] = change[0] / moved * sizes[k];
            }
            // Across a crease forward differences are too high, so they do not foretell a step back.
            let back = &x - sizes * step;
            let Some(behind) = self.objective.finite(&back)? else { continue };
            let miss = (behind[0] - values[0] - slopes.dot(&(back - &x).component_div(sizes))).abs();
            if miss <= n as f64 * level + 1e-5 * step * length(&slopes) {
                let doubt = (miss + f64::EPSILON * values[0].abs()) / step;
                planes.push(Plane { x, value: values[0], slopes, doubt, is_wall: false });
                break;
            }
        }
        Ok(())
    }
}
