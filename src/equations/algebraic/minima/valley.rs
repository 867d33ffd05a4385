//! A valley whose floor slopes too gently for the gradients to show, and that no straight step stays in.

use super::curvature::Shape;
use super::feasible::Metric;
use super::poll::Survey;
use super::{Point, Search, Site};
use crate::equations::algebraic::function::Vector;
use crate::numeric::Failure;

/// A curvature from differences may be all error below the first share of the largest. It is then measured by values
/// over this relative step, and is flat below the last share.
const DOUBTFUL: f64 = 1e-3;
const PROBE: f64 = 1e-3;
const FLAT: f64 = 2e-5;
/// A descent by differences may stall so far above a flat floor, relative to the value.
const STALL: f64 = 5e-13;
/// The floor is compared at this distance to each side, as a share of the point and of the way that it has come.
const STRIDE: f64 = 0.02;
const MOST_DOUBLINGS: usize = 12;

impl Search<'_> {
    /// The direction of least curvature, if that is too little for differences to follow.
    pub(super) fn flat_axis(
        &mut self,
        site: &Site,
        shape: &Shape,
        survey: &mut Survey,
    ) -> Result<Option<Vector>, Failure> {
        let size = self.size(site.point.value);
        let largest = shape.axes.iter().map(|axis| axis.1.abs()).fold(DOUBTFUL * size, f64::max);
        // At a minimum, a negative curvature is all error too.
        let flattest = shape.axes.iter().min_by(|p, q| p.1.total_cmp(&q.1));
        let may_hide = !self.is_exact && shape.axes.len() > 1;
        let Some((axis, _)) = flattest.filter(|axis| may_hide && axis.1 < DOUBTFUL * largest) else {
            return Ok(None);
        };
        let step = PROBE * self.way(site);
        if self.bend(site, shape, axis, step)?.is_none_or(|bend| bend > FLAT * largest * step * step) {
            return Ok(None);
        }
        survey.error += STALL * size;
        Ok(Some(axis.clone()))
    }

    /// The second difference over a relative step along the constraints.
    pub(super) fn bend(
        &mut self,
        site: &Site,
        shape: &Shape,
        direction: &Vector,
        step: f64,
    ) -> Result<Option<f64>, Failure> {
        let (metric, mut bend) = (Metric::of_sizes(&self.scales.at(&site.point.x)), 0.0);
        for sign in [step, -step] {
            let Some(point) = self.moved(site, &metric, &(direction * sign + &shape.pressure * step))? else {
                return Ok(None);
            };
            bend += point.value - site.point.value;
        }
        Ok(Some(bend))
    }

    /// The relative distance from the start, within reason. The function may vary on no greater length.
    pub(super) fn way(&self, site: &Site) -> f64 {
        (&site.point.x - &self.start).component_div(&self.scales.at(&site.point.x)).amax().clamp(1e-6, 1.0)
    }

    pub(super) fn lower_in_valley(
        &mut self,
        site: &Site,
        direction: &Vector,
        level: f64,
    ) -> Result<Option<Point>, Failure> {
        match (self.lower_on_floor(site, &(direction * STRIDE), level)?, self.way(site)) {
            (None, way) if way < 0.1 => self.lower_on_floor(site, &(direction * (STRIDE * way)), level),
            (lower, _) => Ok(lower),
        }
    }

    /// A lower point a stride or more to either side, or where the parabola through the floor there is least.
    fn lower_on_floor(&mut self, site: &Site, stride: &Vector, level: f64) -> Result<Option<Point>, Failure> {
        let (is_lower, mut rises) = (|point: &Point| point.value < site.point.value - 4.0 * level, [0.0; 2]);
        for (rise, sign) in rises.iter_mut().zip([1.0, -1.0]) {
            let Some(mut floor) = self.floor_at(site, &(stride * sign))? else { return Ok(None) };
            *rise = (floor.point.value - site.point.value).max(0.0);
            if is_lower(&floor.point) {
                for _ in 0..MOST_DOUBLINGS {
                    let onward = (&floor.point.x - &site.point.x).component_div(&self.scales.at(&floor.point.x));
                    match self.floor_at(&floor, &onward)? {
                        Some(next) if next.point.value < floor.point.value => floor = next,
                        _ => break,
                    }
                }
                return Ok(Some(floor.point));
            }
        }
        if rises[0] + rises[1] <= 4.0 * level {
            return Ok(None);
        }
        let share = (rises[1] - rises[0]) / (rises[0] + rises[1]) / 2.0;
        Ok(self.floor_at(site, &(stride * share))?.map(|floor| floor.point).filter(is_lower))
    }

    /// Where a descent ends that starts a relative step away.
    fn floor_at(&mut self, site: &Site, step: &Vector) -> Result<Option<Site>, Failure> {
        let metric = Metric::of_sizes(&self.scales.at(&site.point.x));
        let Some(point) = self.moved(site, &metric, step)? else { return Ok(None) };
        let mut floor = self.site(point)?;
        self.descend(&mut floor, None, 0.1 * step.amax())?;
        Ok(Some(floor))
    }
}
