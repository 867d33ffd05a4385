//! The test of a minimum by values alone: along each principal direction, the function must rise before it falls.
//! This finds the way down from a saddle, a point of inflection or a plateau.

use super::curvature::Shape;
use super::feasible::Metric;
use super::{Point, Search, Site};
use crate::equations::algebraic::function::{Vector, scattered};
use crate::numeric::Failure;

/// Mixtures of the axes are tried too, since a function such as xyz is level along every one.
const MIXTURES: usize = 2;
const MOST_MIXTURES: usize = 12;
/// A rise of this many times the noise could hide a fall nearer by, so the step is shortened.
const HIGH: f64 = 1e3;
const SHORTEST: f64 = 4.0 * f64::EPSILON;
/// A level direction is followed this many times further than the size of the point, or than 1.
const LONGEST: f64 = 100.0;

#[derive(Default)]
pub struct Survey {
    pub(super) lower: Option<Point>,
    /// How much lower the function may be between the points that were tried.
    pub error: f64,
    pub levels_off: bool,
}

enum Side {
    Lower(Point),
    /// With the rise over the shortest step, if even that is high.
    Rises(f64),
    Blocked,
    Level,
}

impl Search<'_> {
    pub(super) fn poll(&mut self, site: &Site, shape: &Shape, level: f64) -> Result<Survey, Failure> {
        let count = shape.axes.len();
        let mixture = |seed: usize| {
            let shares = scattered(count, seed).normalize();
            let parts = shape.axes.iter().zip(&shares);
            parts.fold((&site.gradient * 0.0, 0.0), |sum, (axis, share)| {
                (sum.0 + &axis.0 * *share, sum.1 + axis.1 * share * share)
            })
        };
        let mixtures = if count < 2 {
            0
        } else if self.is_exact {
            MOST_MIXTURES
        } else {
            MIXTURES
        };
        let (mut survey, mut level_lines) = (Survey::default(), 0);
        for (axis, curvature) in shape.axes.iter().cloned().chain((0..mixtures).map(mixture)) {
            let first = (20.0 * level / curvature.abs()).sqrt().clamp(SHORTEST, 1e-3);
            let (mut least_rise, mut level_sides) = (f64::INFINITY, 0);
            for sign in [1.0, -1.0] {
                match self.side(site, &(&axis * sign + &shape.pressure), first, level)? {
                    Side::Lower(point) => return Ok(Survey { lower: Some(point), ..survey }),
                    Side::Rises(rise) => least_rise = least_rise.min(rise),
                    Side::Blocked => {}
                    Side::Level => (least_rise, level_sides) = (0.0, level_sides + 1),
                }
            }
            survey.error = survey.error.max(if least_rise.is_finite() { least_rise } else { 0.0 });
            survey.levels_off |= level_sides == 1;
            level_lines += usize::from(level_sides == 2);
        }
        // A whole level line is a symmetry, unless every line is one.
        survey.levels_off |= count > 0 && level_lines == count + mixtures;
        Ok(survey)
    }

    fn side(&mut self, site: &Site, direction: &Vector, mut step: f64, level: f64) -> Result<Side, Failure> {
        let sizes = self.scales.at(&site.point.x);
        let (metric, longest) =
            (Metric::of_sizes(&sizes), LONGEST * sizes.amax().max(1.0) / direction.component_mul(&sizes).amax());
        let (mut has_grown, mut reached) = (false, 0.0);
        while step <= longest {
            let Some(point) = self.moved(site, &metric, &(direction * step))? else { return Ok(Side::Blocked) };
            let (rise, distance) =
                (point.value - site.point.value, (&point.x - &site.point.x).component_div(&sizes).norm());
            if rise < -level {
                return Ok(Side::Lower(self.lowest_along(site, direction * step, point)?));
            } else if rise > HIGH * level && !has_grown && step > SHORTEST {
                step = (step / 16.0).max(SHORTEST);
            } else if rise > level {
                return Ok(Side::Rises(if has_grown || rise <= HIGH * level { 0.0 } else { rise }));
            } else if distance <= 1.5 * reached && step > 1e3 * SHORTEST {
                return Ok(Side::Blocked);
            } else {
                (step, has_grown, reached) = (4.0 * step, true, distance);
            }
        }
        Ok(Side::Level)
    }

    /// Lengthens a relative step that led to a lower point, for as long as the function falls.
    pub(super) fn lowest_along(&mut self, site: &Site, mut step: Vector, mut best: Point) -> Result<Point, Failure> {
        let metric = Metric::of_sizes(&self.scales.at(&site.point.x));
        while step.amax() < 1.0 / f64::EPSILON {
            step *= 4.0;
            match self.moved(site, &metric, &step)? {
                Some(point) if point.value < best.value => best = point,
                _ => break,
            }
        }
        Ok(best)
    }
}
