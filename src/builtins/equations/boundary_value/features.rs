//! The breaks and the narrow features of an equation's coefficients, which a coarse mesh would step over.

use crate::approx::breaks::inner_point;
use crate::approx::fun::{Exact, Fun, Options, Request};
use crate::approx::{Interval, Landmark, Sampler};
use crate::builtins::equations::posed::Equation;
use crate::equations::collocation::graded;
use crate::runtime::{Formula, Machine, Result};
use crate::syntax::Span;

/// The coefficients are looked at to this accuracy.
const SURVEY_TOLERANCE: f64 = 1e-9;
/// The share of the interval that is left out beside each end, where they may be infinite.
const MARGIN: f64 = 1e-3;
/// An infinite interval is looked at over this distance.
const REACH: f64 = 100.0;
/// The first mesh sees all of a fun that is no longer than this. A longer one gets a joint for so many of its terms.
const TERMS: (usize, f64) = (48, 16.0);
/// A peak that the formula suggests gets joints if it is narrower than this share of the interval.
const NARROW: f64 = 5e-3;
const MOST_PEAKS: usize = 64;

pub struct Features {
    /// With the breaks.
    pub interval: Interval,
    pub seeds: Vec<f64>,
}

impl Features {
    pub fn new(interval: Interval) -> Self {
        Self { interval, seeds: Vec::new() }
    }

    /// Those of an equation, or of an integrand on its `range`. The kinks of an integrand are no breaks of the solution.
    pub fn add(
        &mut self,
        equation: &Equation,
        range: Option<&Interval>,
        span: Span,
        machine: &mut Machine,
    ) -> Result<()> {
        let (monitor, whole) = (machine.monitor().clone(), range.unwrap_or(&self.interval).clone());
        let mut formula = Formula::new(machine, equation.profile(&[]), span);
        let broken = formula
            .learn_layout(inner_point(whole.start(), whole.end()).into())
            .and_then(|_| formula.search(&whole))
            .and_then(|()| Request::with_switches(&whole, &mut formula, &monitor));
        let broken = broken.map_err(|failure| formula.explain(failure))?;
        match range {
            Some(_) => self.seeds.extend(broken.points().iter().filter(|x| x.is_finite())),
            None => self.interval = broken.clone(),
        }
        let (a, b) = finite_part(&whole);
        let inside = Interval::new(vec![a + MARGIN * (b - a), b - MARGIN * (b - a)], false)?;
        let (interval, options) = (
            Request::with_breaks(&inside, broken.points().iter().copied())?,
            Options { tol: Some(SURVEY_TOLERANCE), ..Options::default() },
        );
        let request = Request { interval, options, scan: Request::FULL_SCAN, landmarks: Vec::new() };
        // Coefficients that cannot be held as a fun are left to the solver.
        if let Ok(built) = Fun::build(&mut Exact(&mut formula), &request, &monitor)
            && built.fun.length() > TERMS.0 * (built.fun.interval().points().len() - 1)
        {
            self.seeds.extend(built.fun.landmarks(TERMS.1.recip()));
        }
        let is_inside = |landmark: &&Landmark| (whole.start()..=whole.end()).contains(&landmark.centre);
        for landmark in formula.landmarks().iter().filter(is_inside).take(MOST_PEAKS) {
            self.add_peak(landmark.centre, landmark.width, landmark.reach);
        }
        Ok(monitor.check()?)
    }

    /// Joints at distances from the centre that grow from the width to the reach.
    pub fn add_peak(&mut self, centre: f64, width: f64, reach: f64) {
        let (a, b) = finite_part(&self.interval);
        let is_far = !(a..=b).contains(&centre);
        if width > 1e3 * f64::EPSILON * centre.abs() && (width < NARROW * (b - a) || is_far) {
            let length = (b - a).max(centre.abs() * f64::from(is_far));
            let distances =
                graded(width / length).map(|share| share * length).filter(|&distance| distance < 4.0 * reach);
            self.seeds.extend(distances.flat_map(|distance| [centre - distance, centre + distance]).chain([centre]));
        }
    }
}

fn finite_part(interval: &Interval) -> (f64, f64) {
    let (a, b, centre) = (interval.start(), interval.end(), inner_point(interval.start(), interval.end()));
    let reach = REACH * centre.abs().max(1.0);
    (if a.is_finite() { a } else { centre - reach }, if b.is_finite() { b } else { centre + reach })
}
