//! Ends at which a formula is not smooth, as t + i√(1 − t²) is not at ±1.
//!
//! The distance from the end is written as a power of a new variable. For a simple root that makes the curve analytic.
//! Otherwise the power only makes its speed finite, and breaks that crowd towards the end take up what is left.

use super::trace::Tracer;
use crate::approx::{Basis, Goal, Interval, Sampler, Series};
use crate::geometry::Piece;
use crate::geometry::piece::Trace;
use crate::numeric::{Complex, Failure, real_text};

/// The powers that undo the usual roots.
const SIMPLE_POWERS: [f64; 5] = [2.0, 1.5, 3.0, 4.0, 6.0];
/// A power is tried on this share of the stretch, where there is nothing to resolve but the end.
const TRIAL_SHARE: f64 = 1e-2;
/// A power has worked if so many points resolve that with half their terms to spare.
const TRIAL_POINTS: usize = 48;
/// Well above the rounding of a smooth formula, which must not pass for a root.
const LEAST_ROUGHNESS: f64 = 2e-14;
/// The ratio of one break to the next.
const GRADING: f64 = 0.25;
/// The exponent is read off where the curve has moved this far from the end, relative to its size: close enough for
/// the leading term to rule, and far enough for rounding not to.
const NEAR_THE_END: f64 = 1e-7;

/// The formula at `anchor + extent · x^power`, for 0 ≤ x ≤ 1.
struct Stretched<'a> {
    formula: &'a mut dyn Sampler,
    anchor: f64,
    extent: f64,
    power: f64,
}

impl Sampler for Stretched<'_> {
    fn sample(&mut self, points: &[f64]) -> Result<Vec<Complex>, Failure> {
        let offsets: Vec<f64> = points.iter().map(|x| self.extent * x.powf(self.power)).collect();
        self.formula.sample_near(self.anchor, &offsets)
    }
}

/// The piece from the singular end at `anchor` to `other`, which has these end points.
pub(super) fn regularised(
    tracer: &mut Tracer,
    formula: &mut dyn Sampler,
    [anchor, other]: [f64; 2],
    ends: [Complex; 2],
) -> Result<Piece, Failure> {
    let mut stretched = Stretched { formula, anchor, extent: other - anchor, power: 1.0 };
    let size = stretched.sample(&[0.3, 0.6, 0.9])?.iter().map(|z| (z - ends[0]).norm()).fold(0.0, f64::max);
    let goal = Goal { tol: tracer.tol.unwrap_or(0.0), scale: size + ends[0].norm(), noise: 0.0 };
    let breaks = if stretched.try_simple_powers(&goal)? {
        vec![0.0, 1.0]
    } else {
        stretched.power = 1.0;
        stretched.power = stretched.exponent(ends[0], (NEAR_THE_END * size).max(1e3 * goal.negligible()))?.recip();
        stretched.graded_breaks(ends[0], 8.0 * goal.negligible())?
    };
    let too_singular = || {
        Failure::no_convergence(format!("the curve cannot be resolved near t = {}", real_text(anchor)))
            .hint("it is too singular there; stop short of that point, or use another parameter")
    };
    let fun = tracer.fun(&mut stretched, Interval::new(breaks, false).map_err(|_| too_singular())?)?;
    if fun.charts().any(|chart| chart.tail().is_some()) {
        return Err(too_singular());
    }
    tracer.error = tracer.error.max(fun.accuracy());
    Ok(Piece::traced(ends, Trace::new(fun, stretched.power, tracer.monitor)?, [0.0, 1.0]))
}

/// Whether the end is like t^1.5: too mild for a fun to treat apart, but enough to spoil its derivatives.
pub(super) fn has_faint_root(
    formula: &mut dyn Sampler,
    [anchor, other]: [f64; 2],
    scale: f64,
) -> Result<bool, Failure> {
    let goal = Goal { tol: 0.0, scale, noise: 0.0 };
    // A singularity that is only close to the end is out of sight on a short enough stretch.
    let mut stretched = Stretched { formula, anchor, extent: TRIAL_SHARE * (other - anchor), power: 1.0 };
    let is_rough = !stretched.is_smooth(&Goal { tol: LEAST_ROUGHNESS, ..goal })?;
    stretched.extent = (other - anchor) / 2.0;
    Ok(is_rough && stretched.try_simple_powers(&goal)?)
}

impl Stretched<'_> {
    fn is_smooth(&mut self, goal: &Goal) -> Result<bool, Failure> {
        let reach = TRIAL_SHARE.powf(self.power.recip());
        let points: Vec<f64> = Basis::Chebyshev.nodes(TRIAL_POINTS).iter().map(|s| reach * (1.0 + s) / 2.0).collect();
        let verdict = Series::interpolate(Basis::Chebyshev, &self.sample(&points)?).chop(goal);
        Ok(verdict.certain && verdict.degrees <= TRIAL_POINTS / 2)
    }

    /// Keeps the first power that works.
    fn try_simple_powers(&mut self, goal: &Goal) -> Result<bool, Failure> {
        for power in SIMPLE_POWERS {
            self.power = power;
            if self.is_smooth(goal)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The α for which the curve is about x^α from its end, when it is `near` from it. NaN if it never gets that near.
    fn exponent(&mut self, end: Complex, near: f64) -> Result<f64, Failure> {
        let (mut x, mut before) = (GRADING, f64::NAN);
        while x > f64::MIN_POSITIVE {
            let distance = (self.sample(&[x])?[0] - end).norm();
            if distance <= near && before > distance {
                let exponent = (distance / before).ln() / GRADING.ln();
                return Ok(if (exponent - 1.0).abs() < 0.01 { 1.0 } else { exponent });
            }
            (x, before) = (GRADING * x, distance);
        }
        Ok(f64::NAN)
    }

    /// Breaks down to where the curve is straight to within `noise`. Empty if it never is.
    fn graded_breaks(&mut self, end: Complex, noise: f64) -> Result<Vec<f64>, Failure> {
        let (mut breaks, mut x) = (vec![1.0], 1.0);
        while self.power.is_normal() && x > f64::EPSILON * f64::EPSILON {
            let values = self.sample(&[x / 2.0, x])?;
            if x < 1.0 && (values[0] - (end + values[1]) / 2.0).norm() <= noise {
                return Ok(breaks.into_iter().chain([0.0]).rev().collect());
            }
            x *= GRADING;
            breaks.push(x);
        }
        Ok(Vec::new())
    }
}
