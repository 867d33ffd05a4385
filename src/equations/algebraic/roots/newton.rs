//! Newton's method in a trust region. Without exact slopes, differences are kept up to date by Broyden's formula.

use super::model::Model;
use super::verdict::linear_error;
use super::{Outcome, Point, Search, equations_in};
use crate::equations::algebraic::function::{Matrix, Vector, is_finite, length, secant_update};
use crate::numeric::Failure;

/// Below 1, so that the first step does not put a positive unknown at 0.
const FIRST_RADIUS: f64 = 0.7;
/// Enough to walk down an exponential from overflow, or into a root of high multiplicity.
const MOST_STEPS: usize = 1500;
const MOST_COSTLY_STEPS: usize = 200;
/// The search gives up after this many steps in a row that each gain less than `SLOW`.
const PATIENCE: usize = 40;
const SLOW: f64 = 0.998;
/// When a relative step this short fails, the cause may be noise. It is also too short to tell a slope.
const SHORT_STEP: f64 = 1e-9;
/// An unknown that is still falling after so many steps, and is below rounding level of its scale, may be meant to be 0.
const LONG_FALL: usize = 20;
/// Towards a pole or along an exponential, a step of Newton leaves at least 1/e of the residual.
const CONTRACTION: f64 = 0.25;
/// Slopes from differences cannot be trusted to tell the error of a system with a larger condition number.
const WELL_CONDITIONED: f64 = 1e4;

#[derive(Clone, Copy)]
pub struct Plan {
    pub is_balanced: bool,
    /// The relative step of differences.
    pub step: f64,
}

impl Search<'_> {
    pub(super) fn newton(&mut self, mut point: Point, known: Option<Matrix>, plan: Plan) -> Result<Outcome, Failure> {
        let mut slopes = known.map_or_else(|| self.slopes(&point, plan.step), Ok)?;
        let (mut radius, mut slow_steps, mut last_ratio) = (FIRST_RADIUS, 0, 1.0);
        let (mut is_fresh, mut may_grow, mut is_judged, mut has_tried_zero) = (true, true, false, false);
        for count in 0..if self.is_exact { MOST_STEPS } else { MOST_COSTLY_STEPS } {
            if point.values.amax() == 0.0 || slow_steps > PATIENCE {
                break;
            }
            self.monitor.report(format_args!("residual {:.0e}", length(&point.values)));
            let sizes = self.scales.at(&point.x);
            let model = Model::new(&point.values, &slopes, &sizes, plan.is_balanced, self.monitor)?;
            if last_ratio < CONTRACTION
                && let Some(error) = self.tolerable_error(&model, &point.values, &sizes)
            {
                return Ok(Outcome::Root(self.root(&point.x, error)));
            }
            let step = model.dogleg(radius);
            let (x, distance) = (&point.x + step.component_mul(&sizes), length(&step));
            let predicted = model.predicted_ratio(&step);
            let is_futile = x == point.x || !is_finite(x.as_slice()) || predicted >= 1.0 && distance < 0.5 * radius;
            let trial =
                if is_futile { None } else { self.point(x)?.filter(|trial| stays_real(&point, &slopes, trial)) };
            let ratio = trial.as_ref().map_or(f64::INFINITY, |trial| model.ratio(&trial.values));
            if may_grow && (1.0 - predicted).max((1.0 - ratio).abs()) < SHORT_STEP && length(&model.full_step) > radius
            {
                // So short a step changes the residual by no more than noise might.
                radius *= 8.0;
                continue;
            }
            may_grow = ratio < 1.0;
            let agreement = (1.0 - ratio) / (1.0 - predicted);
            let Some(trial) = trial.filter(|_| ratio < 1.0) else {
                if is_fresh && is_futile {
                    break;
                } else if is_fresh || ratio.is_infinite() && !is_futile {
                    radius = 0.3 * distance;
                } else {
                    (slopes, is_fresh) = (self.slopes(&point, plan.step)?, true);
                }
                if distance < SHORT_STEP && !std::mem::replace(&mut is_judged, true) {
                    match self.verdict(&point, &slopes, plan)? {
                        Outcome::Stuck(_) => {}
                        outcome => return Ok(outcome),
                    }
                }
                continue;
            };
            radius = match agreement {
                ..0.25 if is_fresh => 0.5 * distance,
                0.999..1.001 => radius.max(30.0 * distance),
                0.6.. => radius.max(2.5 * distance),
                _ => radius,
            };
            slow_steps = if ratio > SLOW { slow_steps + 1 } else { 0 };
            is_fresh = self.is_exact || agreement < 0.5 && distance > SHORT_STEP;
            if is_fresh {
                slopes = self.slopes(&trial, plan.step)?;
            } else if distance > SHORT_STEP || agreement > 0.5 && agreement < 0.9 {
                secant_update(&mut slopes, &(&trial.x - &point.x), &(&trial.values - &point.values), &sizes);
            }
            (point, last_ratio, is_judged) = (trial, ratio, false);
            if count > LONG_FALL && distance < f64::EPSILON && !std::mem::replace(&mut has_tried_zero, true) {
                let x = point.x.zip_map(&sizes, |x, size| if x.abs() < 100.0 * f64::EPSILON * size { 0.0 } else { x });
                if let Some(zeroed) = self.point(x)?
                    && let slopes = self.slopes(&zeroed, plan.step)?
                    && let root @ Outcome::Root(_) = self.verdict(&zeroed, &slopes, plan)?
                {
                    return Ok(root);
                }
            }
        }
        if !is_fresh {
            slopes = self.slopes(&point, plan.step)?;
        }
        if is_judged { Ok(Outcome::Stuck(point)) } else { self.verdict(&point, &slopes, plan) }
    }

    /// The error, if the user's tolerance is loose and the next step is well within it.
    fn tolerable_error(&self, model: &Model, values: &Vector, sizes: &Vector) -> Option<f64> {
        let tolerance = self.tolerance.filter(|&tolerance| tolerance >= SHORT_STEP)?;
        let is_met = model.full_step.amax() < 0.1 * tolerance && model.predicted_ratio(&model.full_step) < CONTRACTION;
        let condition = is_met.then(|| linear_error(model, &model.weights.map(f64::recip)).amax())?;
        if condition > if self.is_exact { 1e-2 * tolerance / f64::EPSILON } else { WELL_CONDITIONED } {
            return None;
        }
        let step =
            if self.is_exact { model.full_step.abs() } else { model.full_step.abs().sup(&linear_error(model, values)) };
        (step.amax() < 0.1 * tolerance).then(|| 2.0 * step.component_mul(sizes).amax())
    }
}

/// A real equation that turns complex has left its domain, as `sqrt(x)` does below 0.
pub(super) fn stays_real(from: &Point, slopes: &Matrix, to: &Point) -> bool {
    let equations = equations_in(&from.values, slopes);
    (1..to.values.len())
        .step_by(2)
        .filter(|row| equations.binary_search(row).is_err())
        .all(|row| to.values[row].abs() <= SHORT_STEP * to.values[row - 1].abs().max(from.values[row - 1].abs()))
}
