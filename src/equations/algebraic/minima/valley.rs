//! A valley whose floor slopes too gently for the gradients to show, and that no straight step stays in.

use super::feasible::Metric;
use super::poll::Survey;
use super::{Point, Search, Site};
use crate::equations::algebraic::function::Vector;
use crate::numeric::Failure;

/// The relative distance at which the floor is compared, to each side.
const STRIDE: f64 = 0.02;
const MOST_DOUBLINGS: usize = 12;

impl Search<'_> {
    /// Adds a lower point to the survey, if the floor has one to either side, or where the parabola through those is least.
    pub(super) fn follow_valley(
        &mut self,
        site: &Site,
        direction: &Vector,
        level: f64,
        survey: &mut Survey,
    ) -> Result<(), Failure> {
        let (is_lower, mut rises) = (|point: &Point| point.value < site.point.value - 4.0 * level, [0.0; 2]);
        for (rise, sign) in rises.iter_mut().zip([STRIDE, -STRIDE]) {
            let Some(mut floor) = self.floor_at(site, &(direction * sign))? else { return Ok(()) };
            *rise = (floor.point.value - site.point.value).max(0.0);
            if is_lower(&floor.point) {
                for _ in 0..MOST_DOUBLINGS {
                    let onward = (&floor.point.x - &site.point.x).component_div(&self.scales.at(&floor.point.x));
                    match self.floor_at(&floor, &onward)? {
                        Some(next) if next.point.value < floor.point.value => floor = next,
                        _ => break,
                    }
                }
                survey.lower = Some(floor.point);
                return Ok(());
            }
        }
        if rises[0] + rises[1] > 4.0 * level {
            let share = (rises[1] - rises[0]) / (rises[0] + rises[1]) / 2.0;
            survey.lower =
                self.floor_at(site, &(direction * (STRIDE * share)))?.map(|floor| floor.point).filter(is_lower);
        }
        Ok(())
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
