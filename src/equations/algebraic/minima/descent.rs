//! The quasi-Newton descent: BFGS on the Lagrangian, with a search along the arc of projected steps.
//!
//! The search asks only for the weak conditions of Wolfe, with which BFGS also follows kinks: Lewis and Overton,
//! "Nonsmooth optimization via quasi-Newton methods", 2013.

use super::feasible::Metric;
use super::{Point, Search, Site};
use crate::equations::algebraic::function::{Matrix, Vector, length};
use crate::numeric::Failure;

const MOST_TRIALS: usize = 60;
/// A step must gain this share of what its slope promises, and leave at most `FLATTENED` of that slope.
const SUFFICIENT: f64 = 1e-4;
const FLATTENED: f64 = 0.9;
/// A solver's values do not show a smaller relative gain, nor forward differences one below `ROUGH_GAIN`.
const LEAST_GAIN: f64 = 1e-14;
const ROUGH_GAIN: f64 = 1e-10;
const MOST_POLISHES: usize = 8;

impl Search<'_> {
    /// Goes on until the model promises nothing, or its promises fail. Steps begin no longer than `radius`.
    pub(super) fn descend(
        &mut self,
        site: &mut Site,
        measured: Option<Matrix>,
        mut radius: f64,
    ) -> Result<(), Failure> {
        let mut is_guess = measured.is_none();
        let mut hessian = measured.unwrap_or_else(|| self.guessed_hessian(site, radius));
        for _ in 0..(100 + 20 * site.gradient.len()) * if self.is_exact { 5 } else { 1 } {
            self.monitor.report(format_args!("value {}", site.point.value));
            let Some(metric) = Metric::of_hessian(&hessian, self.monitor)? else { break };
            let Some((next, multipliers)) = self.search_arc(site, &metric, radius)? else { break };
            let (step, change) = (&next.point.x - &site.point.x, next.force(&multipliers) - site.force(&multipliers));
            let bend = step.dot(&change) / step.dot(&(&hessian * &step));
            if std::mem::take(&mut is_guess) && bend > 0.0 {
                hessian *= bend;
            }
            update(&mut hessian, &step, change, multipliers.iter().any(|&multiplier| multiplier > 0.0));
            radius = (4.0 * self.relative(site, &step)).max(0.5 * radius);
            *site = next;
        }
        Ok(())
    }

    /// The multiple of the identity, in relative units, whose step has this length.
    pub(super) fn guessed_hessian(&self, site: &Site, step: f64) -> Matrix {
        let sizes = self.scales.at(&site.point.x);
        let slope = Some(length(&site.gradient.component_mul(&sizes))).filter(|slope| slope.is_normal());
        Matrix::from_diagonal(&sizes.map(|size| slope.unwrap_or(self.size(site.point.value)) / step / size / size))
    }

    fn relative(&self, site: &Site, step: &Vector) -> f64 {
        step.component_div(&self.scales.at(&site.point.x)).amax()
    }

    fn least_gain(&self, value: f64) -> f64 {
        let share = match (self.is_exact, self.is_careful) {
            (true, _) => 0.0,
            (false, true) => LEAST_GAIN,
            (false, false) => ROUGH_GAIN,
        };
        (share.max(1e-3 * self.tolerance) * self.size(value)).max(f64::EPSILON * value.abs())
    }

    /// The next site, and the multipliers of the step to it.
    fn search_arc(&mut self, site: &Site, metric: &Metric, radius: f64) -> Result<Option<(Site, Vector)>, Failure> {
        let downhill = -metric.0.tr_mul(&site.gradient);
        let (mut short, mut long, mut share) = (0.0f64, f64::INFINITY, 1.0f64);
        let (mut best, mut best_site, mut best_distance) = (None::<(Point, Vector)>, None, 0.0);
        for _ in 0..MOST_TRIALS {
            let target = &downhill * share;
            let Some(plan) = self.planned(site, metric, &target)? else { break };
            let (distance, promise) = (self.relative(site, &plan.point), -site.gradient.dot(&plan.point));
            if best.is_none() && long.is_infinite() && distance > 1.01 * radius {
                share *= (radius / distance).min(0.7);
                continue;
            }
            let is_blocked = long.is_infinite() && distance < 1.5 * best_distance;
            if is_blocked
                || distance <= f64::EPSILON
                || promise.is_nan()
                || promise <= self.least_gain(site.point.value)
            {
                break;
            }
            let trial = self.moved(site, metric, &target)?;
            let gain = trial.as_ref().map_or(f64::NAN, |trial| site.point.value - trial.value);
            let is_best = |trial: &Point| best.as_ref().is_none_or(|best| trial.value < best.0.value);
            let Some(trial) = trial.filter(|trial| gain >= SUFFICIENT * promise && is_best(trial)) else {
                if best.is_some() && !self.is_exact {
                    break;
                }
                // The lowest point of the parabola, within reason. A step that a constraint has cut short shrinks more.
                let cut = if gain.is_nan() { 0.4 } else { (0.5 * promise / (promise - gain)).clamp(0.1, 0.5) };
                let is_cut_short = distance < 0.1 * self.relative(site, &(&metric.0 * &target));
                long = share;
                share = if best.is_some() {
                    short.midpoint(long)
                } else {
                    share * cut * if is_cut_short { 0.5 } else { 1.0 }
                };
                continue;
            };
            let (multipliers, step) = (plan.multipliers / share, &trial.x - &site.point.x);
            best_site = if self.is_exact { Some(self.site(trial.clone())?) } else { None };
            let is_steep = match &best_site {
                Some(there) => there.force(&multipliers).dot(&step) < FLATTENED * site.force(&multipliers).dot(&step),
                None => long.is_infinite() && gain > FLATTENED.midpoint(1.0) * promise,
            };
            (best, best_distance, short) = (Some((trial, multipliers)), distance, share);
            if !is_steep {
                break;
            }
            share = if long.is_finite() { short.midpoint(long) } else { 4.0 * share };
        }
        let Some((point, multipliers)) = best else { return Ok(None) };
        Ok(Some((best_site.map_or_else(|| self.site(point), Ok)?, multipliers)))
    }

    /// Newton steps, which find the place to more digits than the values can tell. Gives what the next would promise.
    pub(super) fn polish(&mut self, site: &mut Site, hessian: &Matrix, level: f64) -> Result<f64, Failure> {
        let Some(metric) = Metric::of_hessian(hessian, self.monitor)? else { return Ok(f64::INFINITY) };
        let downhill = |site: &Site| -metric.0.tr_mul(&site.gradient);
        let Some(mut plan) = self.planned(site, &metric, &downhill(site))? else { return Ok(f64::INFINITY) };
        for _ in 0..if self.is_exact { MOST_POLISHES } else { 1 } {
            let trial = self.moved(site, &metric, &downhill(site))?;
            let Some(trial) = trial.filter(|trial| trial.value <= site.point.value + level) else { break };
            let next = self.site(trial)?;
            match self.planned(&next, &metric, &downhill(&next))? {
                Some(rest) if self.relative(site, &rest.point) < 0.8 * self.relative(site, &plan.point) => {
                    (*site, plan) = (next, rest);
                }
                _ => break,
            }
        }
        Ok(site.gradient.dot(&plan.point).abs())
    }
}

/// Under constraints the true matrix need not be positive, and the update is damped: Powell, "A fast algorithm for
/// nonlinearly constrained optimization calculations", 1978.
fn update(hessian: &mut Matrix, step: &Vector, mut change: Vector, is_constrained: bool) {
    let image = &*hessian * step;
    let (expected, found) = (step.dot(&image), step.dot(&change));
    if found <= 0.0 || is_constrained && found < 0.2 * expected {
        let share = 0.8 * expected / (expected - found);
        change = change * share + &image * (1.0 - share);
    }
    let (gained, lost) = (&change / step.dot(&change).sqrt(), image / expected.sqrt());
    hessian.ger(1.0, &gained, &gained, 1.0);
    hessian.ger(-1.0, &lost, &lost, 1.0);
}
