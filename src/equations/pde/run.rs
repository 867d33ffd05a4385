//! One pass over the times, at one tolerance.

use super::adapt::{self, Shape, Track};
use super::check::Plan;
use super::grid::Grid;
use super::scheme::{Lines, Scheme};
use super::{Evolution, Problem};
use crate::approx::Basis;
use crate::approx::fun::{Fun, Part, simplest_between};
use crate::equations::stepping::{Pace, Step, Stepper, Tolerances, Trial, add_multiple, largest};
use crate::numeric::{Complex, Failure, Monitor, real_text};

const STAGES: usize = 8;
/// Only the end of a step is used, which has nearly twice the order of its polynomial. So that needs only this share
/// of the digits.
const TAIL_DIGITS: f64 = 0.7;
const ITERATION_SHARE: f64 = 0.1;
/// The last terms, as multiples of the tolerance, at which the grid is renewed and at which a step is refused.
const RENEWAL: f64 = 0.5;
const REFUSAL: f64 = 4.0;
/// Smaller last terms are no sign of a trend.
const QUIET: f64 = 1e-2;
/// A grid has so many times the terms that it needs at first: more, the sooner grids wear out.
const MARGINS: (f64, f64) = (1.08, 1.25);
/// A grid that lasts so many steps is looked at again, in case a smaller one will do.
const LONG_LIFE: usize = 6;
const FEWEST_TERMS: usize = 24;
/// The most numbers in a state. The work of a step grows like the cube of their number.
const MOST_NUMBERS: usize = 1200;
/// The sum of those cubes that a run may take, some minutes' worth. A small step counts as one of the second number.
const MOST_WORK: (f64, usize) = (3e11, 100);
/// The work that is left is forecast whenever this share of the most has been done.
const FORECAST: f64 = 0.02;
const SHORTEST: f64 = 1e-13;
const FEWEST_STEPS: f64 = 8.0;
const BLOWN_UP: f64 = 1e3;

pub struct Run<'a> {
    pub problem: &'a Problem,
    pub plan: &'a Plan,
    pub monitor: &'a Monitor,
    /// For the last terms in x.
    pub tol: f64,
    /// Which run this is, from 1.
    pub count: usize,
    pub stepper: Stepper,
    /// That of the user's functions, if they failed in the last attempt.
    pub failure: Option<Failure>,
    margin: f64,
    track: Track,
    /// How many steps in a row the grid could not resolve.
    refusals: usize,
    /// Whether the ends are given tips whatever is seen there.
    has_layers: bool,
    work: f64,
    /// The work and the time at the last forecast.
    mark: (f64, f64),
}

/// The solution at one time.
pub struct Stage<'a> {
    pub scheme: Scheme<'a>,
    pub state: Vec<f64>,
    pub t: f64,
    pub last: Option<Step>,
    /// The steps taken on this grid.
    pub age: usize,
}

impl Stage<'_> {
    pub fn take(&mut self, trial: Trial) {
        add_multiple(&mut self.state, 1.0, &trial.change);
        (self.t, self.age) = (trial.step.end, self.age + 1);
        self.last = Some(trial.step);
    }
}

impl<'a> Run<'a> {
    pub fn new(problem: &'a Problem, plan: &'a Plan, tol: f64, count: usize, monitor: &'a Monitor) -> Self {
        let tolerances = Tolerances { tail: tol.powf(TAIL_DIGITS), iteration: ITERATION_SHARE * tol };
        let stepper = Stepper::new(STAGES, tolerances, 1, problem.start.iter().map(Fun::scale).collect(), monitor);
        let mark = (0.0, problem.times[0]);
        Self {
            problem,
            plan,
            monitor,
            tol,
            count,
            stepper,
            failure: None,
            margin: MARGINS.0,
            track: Track::default(),
            refusals: 0,
            has_layers: false,
            work: 0.0,
            mark,
        }
    }

    /// The unknowns at each time after the first.
    pub fn finish(mut self, evolution: &mut dyn Evolution) -> Result<Vec<Vec<Part>>, Failure> {
        let Problem { times, switches, landmarks, start, .. } = self.problem;
        let mut limits = [&times[1..], switches, landmarks].concat();
        limits.sort_by(f64::total_cmp);
        limits.dedup();
        let (mut results, mut stage) = (Vec::new(), self.start(evolution, start, times[0], limits[0])?);
        let first = |stage: &Stage, limit: f64| {
            stage.last.as_ref().map_or((limit - stage.t) / 64.0, |last| 3.0 * last.length())
        };
        let caution = 0.87 - 0.02 * self.count as f64;
        let mut pace = Pace::new(first(&stage, limits[0]), caution);
        for limit in limits {
            if switches.contains(&stage.t) {
                stage = self.start(evolution, &self.funs(&stage.scheme, &stage.state), stage.t, limit)?;
                pace = Pace::new(first(&stage, limit), caution);
            }
            while stage.t < limit {
                self.advance(evolution, &mut stage, &mut pace, limit)?;
            }
            results.extend(
                times
                    .contains(&limit)
                    .then(|| stage.scheme.series(&stage.state).into_iter().map(|part| self.trimmed(part)).collect()),
            );
        }
        Ok(results)
    }

    pub fn order(&self) -> usize {
        self.problem.orders.iter().copied().max().unwrap_or(0)
    }

    pub fn most_terms(&self) -> usize {
        (MOST_NUMBERS / self.problem.start.len() / (1 + usize::from(self.problem.is_complex))).max(4 * FEWEST_TERMS)
    }

    pub fn with_margin(&self, length: usize) -> usize {
        ((self.margin * length as f64) as usize + 8).max(FEWEST_TERMS + 3 * self.count).min(self.most_terms())
    }

    pub fn guess(&self, stage: &Stage, end: f64) -> Vec<f64> {
        match stage.last.as_ref().filter(|last| end - stage.t < 8.0 * last.length()) {
            Some(last) => last.continued(end - stage.t, self.stepper.tableau, stage.scheme.width()),
            None => vec![0.0; STAGES * stage.state.len()],
        }
    }

    /// For each unknown, the size of the terms that do not matter.
    fn floors(&self, scheme: &Scheme, state: &[f64]) -> Vec<f64> {
        let floor = |(terms, noise): (&[f64], &f64)| self.tol * largest(terms.iter().copied()) + 4.0 * noise + 1e-280;
        state.chunks(scheme.width()).zip(&self.stepper.noise).map(floor).collect()
    }

    /// The last terms, as a multiple of what does not matter.
    pub fn roughness(&self, scheme: &Scheme, state: &[f64]) -> f64 {
        let levels = state.chunks(scheme.width()).map(|terms| scheme.grid.level(terms));
        largest(levels.zip(self.floors(scheme, state)).map(|(level, floor)| level / floor))
    }

    fn funs(&self, scheme: &Scheme, state: &[f64]) -> Vec<Fun> {
        scheme.series(state).into_iter().map(|part| Fun::of_parts(self.problem.interval.clone(), [part])).collect()
    }

    fn trimmed(&self, part: Part) -> Part {
        let (sizes, mut dropped) = (part.series.magnitudes(), 0.0);
        let is_needed = |size: &f64| {
            dropped += size;
            dropped > self.tol * part.size
        };
        let degrees = sizes.len() - sizes[1..].iter().rev().position(is_needed).unwrap_or(sizes.len() - 1);
        let error = part.error + sizes[degrees..].iter().sum::<f64>();
        Part { series: part.series.truncated(degrees), error, ..part }
    }

    /// Makes one attempt at a step.
    fn advance(
        &mut self,
        evolution: &mut dyn Evolution,
        stage: &mut Stage<'a>,
        pace: &mut Pace,
        limit: f64,
    ) -> Result<(), Failure> {
        let (first, last) = (self.problem.times[0], self.problem.times[self.problem.times.len() - 1]);
        pace.length = pace.length.min((last - first) / FEWEST_STEPS);
        self.work += (stage.state.len().max(MOST_WORK.1) as f64).powi(3);
        let mut is_stuck = pace.length < SHORTEST * stage.t.abs().max(SHORTEST * (last - first));
        if self.work > self.mark.0 + FORECAST * MOST_WORK.0 {
            // Steps that keep pace with the time itself soon reach any time.
            let way = (last - stage.t).min(30.0 * (stage.t - first));
            is_stuck |= self.work + (self.work - self.mark.0) * way / (stage.t - self.mark.1) > MOST_WORK.0;
            self.mark = (self.work, stage.t);
        }
        if is_stuck {
            return Err(self.stuck(stage));
        }
        let span = (stage.t, pace.end(stage.t, limit));
        let (guess, before) = (self.guess(stage, span.1), self.roughness(&stage.scheme, &stage.state).max(QUIET));
        let mut trial = self.stepper.attempt(&mut Lines(&stage.scheme, evolution), span, &stage.state, guess)?;
        let excess = self.stepper.excess(&trial, ((last - first) / (span.1 - span.0)).sqrt());
        pace.learn(&trial, excess, &self.stepper);
        self.failure = trial.failure.take();
        let roughness = self.roughness(&stage.scheme, &trial.step.state(span.1));
        if excess.is_nan() || excess > 1.0 {
            return Ok(());
        }
        if roughness > REFUSAL {
            // The refused step still shows where the solution is going, unless it has lost half its digits.
            self.refusals += 1;
            let is_telling = roughness * self.tol.sqrt() < 1.0;
            pace.length = (span.1 - span.0) * if is_telling && self.refusals == 1 { 1.0 } else { 0.5 };
            self.margin = (1.04 * self.margin).min(MARGINS.1);
            let least = if self.refusals > 1 { stage.scheme.grid.size() * 6 / 5 } else { 0 };
            let ahead = Some(trial.step.state(span.1)).filter(|_| is_telling);
            return self.renew(stage, ahead.as_deref(), pace.length, least);
        }
        self.stepper.accept(&trial);
        stage.take(trial);
        self.refusals = 0;
        self.monitor.report(format_args!("t = {:.4e}, {} points", stage.t, stage.scheme.grid.size()));
        // The last terms grow about geometrically, so a grid that the next step would wear out is renewed now.
        let foreseen = roughness * (roughness / before).max(1.0);
        if (foreseen > REFUSAL || roughness > RENEWAL || stage.age.is_multiple_of(LONG_LIFE)) && stage.t < last {
            self.margin = (self.margin * (1.0 - 0.01 * stage.age.min(LONG_LIFE) as f64)).max(MARGINS.0);
            return self.renew(stage, None, pace.length, 0);
        }
        Ok(())
    }

    /// The unknowns of a state, and by what factor their lengths grow from what can be seen of them to the tolerance.
    fn shapes(&self, scheme: &Scheme, state: &[f64]) -> (Vec<Shape>, f64) {
        // Terms as small as the last are the solution's own errors, which no map shortens.
        let raised = (4.0 * self.roughness(scheme, state)).max(1.0);
        let shape = |(fun, floor): (Fun, f64)| Shape { fun, floor: raised * floor };
        let shapes = self.funs(scheme, state).into_iter().zip(self.floors(scheme, state)).map(shape).collect();
        (shapes, self.tol.ln() / (raised * self.tol).ln())
    }

    /// Tips for the layers that diffusion has made at the ends by time t. A layer can be too faint to see, and still
    /// fill the last terms, which must meet the conditions for it. Repeated refusals are the sign of that.
    fn layers(&mut self, t: f64) -> Vec<Complex> {
        let Problem { interval, times, .. } = self.problem;
        self.has_layers |= self.refusals > 1 && !interval.is_periodic();
        let Some(smoothing) = self.plan.smoothing.filter(|_| self.has_layers) else { return Vec::new() };
        [interval.start(), interval.end()].map(|x| Complex::new(x, smoothing.width(t - times[0]))).to_vec()
    }

    /// Moves the solution to the grid that best suits the next `step`, with at least so many terms. The state `ahead`
    /// is that after the step, if it is known.
    fn renew(&mut self, stage: &mut Stage<'a>, ahead: Option<&[f64]>, step: f64, least: usize) -> Result<(), Failure> {
        let (old, most) = (&stage.scheme.grid, self.most_terms());
        let (now, mut stretch) = self.shapes(&stage.scheme, &stage.state);
        let (mut shapes, when) = (Vec::new(), stage.t + if ahead.is_some() { step } else { 0.0 });
        if let Some(ahead) = ahead {
            (shapes, stretch) = self.shapes(&stage.scheme, ahead);
        }
        let found = adapt::tips(if ahead.is_some() { &shapes } else { &now }, self.monitor)?;
        let mut tips = self.track.follow(found, when, stage.t + 0.6 * step);
        let layers = self.layers(stage.t + step);
        let present = Some(&old.chart).filter(|_| self.refusals != 1 && stage.age != 1);
        let later = shapes.len();
        shapes.extend(now);
        tips.extend(&layers);
        let best = match layers.is_empty() {
            true => adapt::best(&shapes, &self.problem.interval, &tips, present, most),
            false => adapt::pinched(&shapes, &self.problem.interval, &tips, most),
        };
        let (chart, mut length) = best.filter(|_| least <= most * 8 / 7).ok_or_else(|| self.stuck(stage))?;
        let seen = if later == 0 { length } else { adapt::length(&shapes[..later], &chart, most).unwrap_or(most) };
        length = length.max((stretch * seen as f64) as usize);
        let grid = Grid::new(chart, old.basis, self.with_margin(length).max(least).min(most), self.order());
        let scheme = Scheme::new(grid, self.problem, self.plan);
        stage.state = scheme.adopted(&stage.scheme, &stage.state);
        if let Some(last) = &mut stage.last {
            (last.terms, last.origin) = (old.moved(&last.terms, &scheme.grid), vec![0.0; stage.state.len()]);
        }
        (stage.scheme, stage.age) = (scheme, 0);
        self.stepper.forget(stage.scheme.width());
        Ok(())
    }

    /// Why the run cannot go on.
    fn stuck(&self, stage: &Stage) -> Failure {
        let (grid, slack) = (&stage.scheme.grid, 1e-4 * (stage.t - self.problem.times[0]));
        let time = real_text(simplest_between(stage.t - slack, stage.t + slack));
        let (a, b) = grid.chart.ends();
        let lowest = grid.chart.tips().into_iter().min_by(|z, w| z.im.total_cmp(&w.im));
        let place = lowest.map_or(String::new(), |tip| {
            let slack = tip.im.max(1e-4 * (b - a));
            format!(", near x = {}", real_text(simplest_between(tip.re - slack, tip.re + slack)))
        });
        let [size, first] = [&self.funs(&stage.scheme, &stage.state), &self.problem.start]
            .map(|funs| largest(funs.iter().map(Fun::scale)));
        let ends = if grid.basis == Basis::Fourier { "" } else { "check the conditions, " };
        self.failure.clone().unwrap_or_else(|| match size > BLOWN_UP * first && first > 0.0 {
            true => Failure::no_convergence(format!("the solution blows up at t = {time}{place}")).hint("end the times sooner"),
            false => Failure::no_convergence(format!("the solution cannot be followed past t = {time}{place}"))
                .hint(format!("it forms a shock, or is too fine or fast for the grid; {ends}add diffusion, or end the times sooner")),
        })
    }
}
