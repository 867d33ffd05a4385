//! One pass over the interval, at one tolerance.
//!
//! No step crosses a switch of the rates. One that is about to is stopped just short, and its polynomial is then carried
//! on to the switch itself.

use super::event::Event;
use super::faint;
use super::path::Path;
use super::switches::Crossing;
use super::{Equation, Problem};
use crate::approx::fun::{scramble, simplest_between};
use crate::equations::stepping::{Pace, Step, Stepper, Tolerances, Trial, largest};
use crate::numeric::{Failure, FailureKind, Monitor, real_text};

/// With so many, the polynomial itself reaches rounding level on steps that are a fair share of a wavelength.
const STAGES: usize = 12;
/// The iteration's tolerance as a share of the polynomial's.
const ITERATION_SHARE: f64 = 0.02;
/// So that the rates are looked at in some hundreds of places at least. A goal from the second number on halves them.
const FEWEST_STEPS: (f64, f64) = (16.0, 1e-6);
/// After each step of the first run the state is moved by so many times its rounding error.
pub const JOLT: f64 = 30.0;
/// The run before is a guide to a step if it is within this share of the state.
const NEAR: f64 = 1e-5;
/// A step aims at this share of the way to a switch, and may be carried on to the second share of its length.
const SHORT_OF: f64 = 0.995;
const CARRIED_TO: f64 = 1.01;
/// After so many steps in a row are refused for their switches, those are taken for noise, and left to the error control.
const MOST_QUARRELS: usize = 12;
/// A step is cut to no less than this share for a faint mode, which may grow on only a part of it.
const MOST_CUT: f64 = 0.1;
/// The shortest step, as a share of t and of the whole interval.
const SHORTEST: (f64, f64) = (16.0 * f64::EPSILON, 1e-40);
/// Where even that fails, so many steps of Euler's method may cross the spot, if each changes the solution by less than
/// this share.
const CREEPING: (usize, f64) = (40, 1e-6);
/// A run has stalled if so many attempts advance it by less than this share of the way that it has come.
const STALLED: (usize, f64) = (3000, 1e-7);
/// Bounds the time, and the memory to 400 MB for each run.
const MOST_STEPS: usize = 1_000_000;
const MOST_NUMBERS: usize = 50_000_000;
const LATEST: f64 = 1e150;
/// A solution that has grown so many times when its steps give out has blown up.
const BLOWN_UP: f64 = 1e3;

pub struct Run<'a> {
    problem: &'a Problem,
    earlier: Option<&'a Path>,
    monitor: &'a Monitor,
    stepper: Stepper,
    pace: Pace,
    event: Event,
    path: Path,
    t: f64,
    state: Vec<f64>,
    /// What rounding has taken from the state.
    carry: Vec<f64>,
    /// Whether the rates may have switched just now, so that the last step says nothing about the next.
    is_fresh: bool,
    /// An end for the next attempt that avoids a switch.
    short_end: f64,
    quarrels: usize,
    crept: usize,
    /// For each group, when it first fell too low to keep its digits.
    sunk: Vec<Option<f64>>,
}

impl<'a> Run<'a> {
    pub fn new(problem: &'a Problem, tol: f64, earlier: Option<&'a Path>, monitor: &'a Monitor) -> Self {
        let groups = problem.start.chunks(problem.width).map(|group| largest(group.iter().copied()));
        let sizes = earlier.map_or_else(|| groups.collect(), |path| path.sizes.clone());
        let (count, zeros) = (earlier.map_or(0, |path| path.count + 1), vec![0.0; sizes.len()]);
        let tolerances = Tolerances { tail: tol, iteration: (ITERATION_SHARE * tol).max(f64::EPSILON / 4.0) };
        Self {
            problem,
            earlier,
            monitor,
            stepper: Stepper::new(STAGES, tolerances, problem.width, sizes, monitor),
            // No two runs may take the same steps, or they would share their rounding errors.
            pace: Pace::new(earlier.map_or(f64::NAN, |path| 0.7 * path.steps[0].length()), 0.88 - 0.013 * count as f64),
            event: Event::default(),
            path: Path { sizes: zeros.clone(), noise: zeros.clone(), doubt: zeros, count, ..Path::default() },
            t: problem.interval.start(),
            state: problem.start.clone(),
            carry: vec![0.0; problem.start.len()],
            is_fresh: true,
            short_end: f64::INFINITY,
            quarrels: 0,
            crept: 0,
            sunk: vec![None; problem.start.len() / problem.width],
        }
    }

    pub fn finish(mut self, equation: &mut dyn Equation) -> Result<Path, Failure> {
        let rate = largest(equation.rates(&[self.t], &self.state)?);
        self.stepper.is_singular = !rate.is_finite();
        if self.pace.length.is_nan() {
            let speed = rate / largest(self.state.iter().copied());
            self.pace.length = if speed.is_normal() { 0.2 / speed } else { f64::INFINITY };
        }
        let (start, mut mark) = (self.t, self.t);
        for attempts in 1.. {
            if self.advance(equation)? || self.t == self.problem.interval.end() {
                break;
            }
            if attempts % STALLED.0 == 0 {
                let way = if self.quarrels > 0 { self.span() } else { self.t - start };
                if self.t - std::mem::replace(&mut mark, self.t) <= STALLED.1 * way {
                    return Err(self.stuck(None));
                }
            }
            self.check_length()?;
        }
        if self.problem.has_event && !self.event.has_had_a_value {
            return Err(Failure::invalid("`stop` gives nan at every time").hint("it must give a real number"));
        }
        self.path.beyond = self.event.beyond.or(self.earlier.and_then(|path| path.beyond));
        Ok(self.path)
    }

    /// The length of the interval, or what stands for it if it has no end.
    fn span(&self) -> f64 {
        let (start, end) = (self.problem.interval.start(), self.problem.interval.end());
        if end.is_finite() { end - start } else { FEWEST_STEPS.0 * (self.t - start).max(1.0) }
    }

    fn shortest(&self) -> f64 {
        (SHORTEST.0 * self.t.abs()).max(SHORTEST.1 * self.span())
    }

    /// The next break or landmark.
    fn limit(&self) -> f64 {
        let next = |times: &[f64], after: f64| times.get(times.partition_point(|&t| t <= after)).copied();
        let landmark = next(&self.problem.landmarks, self.t + self.shortest());
        // The change of sign that the run before found may be brief.
        let event = self.earlier.and_then(|path| path.beyond).filter(|&t| t > self.t + self.shortest());
        next(self.problem.interval.points(), self.t)
            .into_iter()
            .chain(landmark)
            .chain(event)
            .fold(f64::INFINITY, f64::min)
    }

    /// Makes one attempt, and says whether the event has come.
    fn advance(&mut self, equation: &mut dyn Equation) -> Result<bool, Failure> {
        let (t, limit, tableau) = (self.t, self.limit(), self.stepper.tableau);
        let fewest = FEWEST_STEPS.0 / if self.problem.goal < FEWEST_STEPS.1 { 1.0 } else { 2.0 };
        let guided = self.earlier.map_or(f64::INFINITY, |path| path.reach(t) - t);
        let longest = guided.min(self.span() / (fewest + self.path.count as f64));
        self.pace.length = self.pace.length.min(longest).max(self.shortest());
        let mut end = self.pace.end(t, limit).min(std::mem::replace(&mut self.short_end, f64::INFINITY));
        let heeds_switches = self.problem.has_switches && self.quarrels <= MOST_QUARRELS;
        if heeds_switches {
            let guess = Step::through(tableau, (t, end), &self.state, &self.guess(end));
            if let Some(mut crossing) = self.crossing(equation, &guess, end.next_down())? {
                crossing.narrow(equation, &guess, (1.0 - SHORT_OF) / 2.0)?;
                end = Some(t + SHORT_OF * (crossing.before - t)).filter(|end| end - t > self.shortest()).unwrap_or(end);
            }
        }
        let mut trial = self.stepper.attempt(
            equation,
            (t, end),
            &self.state,
            self.guided(end).unwrap_or_else(|| self.guess(end)),
        )?;
        if let Some(jacobian) = self.stepper.jacobian().filter(|_| trial.is_solved && end - t > 2.0 * self.shortest())
            && let Some(length) = faint::shorter_length(&trial, jacobian, self.problem.width)
        {
            self.pace.length = length.max(MOST_CUT * (end - t));
            return Ok(false);
        }
        // Later runs know the sizes.
        let growth = if self.path.count == 0 { (self.span() / (end - t)).sqrt() } else { 1.0 };
        let excess = self.stepper.excess(&trial, growth);
        let reach = if excess <= 1.0 { (t + CARRIED_TO * (end - t)).min(limit) } else { end };
        let mut crossing = self.crossing(equation, &trial.step, reach)?;
        match &mut crossing {
            Some(crossing) if heeds_switches && excess <= 1.0 && crossing.before >= end.next_down() => {
                crossing.narrow(equation, &trial.step, 0.0)?;
                let end = crossing.time().max(end);
                let doubts = crossing.doubts(equation, &trial.step)?;
                for (doubt, group) in self.path.doubt.iter_mut().zip(doubts.chunks(self.problem.width)) {
                    *doubt = doubt.hypot(largest(group.iter().copied()));
                }
                trial.change = trial.step.change((end - t) / trial.step.length());
                (trial.step, self.quarrels) = (trial.step.until(end, tableau), 0);
                return self.take(equation, trial, true);
            }
            Some(crossing) if heeds_switches => {
                crossing.narrow(equation, &trial.step, (1.0 - SHORT_OF) / 2.0)?;
                self.quarrels += 1;
                match (crossing.before - t) * if excess <= 1.0 { SHORT_OF } else { 0.9 } {
                    way if way > self.shortest() => self.short_end = t + way,
                    _ => self.mark_break(),
                }
                return Ok(false);
            }
            None if excess <= 1.0 => self.quarrels = 0,
            _ => {}
        }
        self.pace.learn(&trial, excess, &self.stepper);
        if excess <= 1.0 {
            self.crept = self.crept.saturating_sub(1);
            self.take(equation, trial, self.problem.interval.points().contains(&end))
        } else if end - t <= 2.0 * self.shortest() {
            self.creep(equation, trial)
        } else {
            Ok(false)
        }
    }

    /// The changes at the nodes as the run before had them.
    fn guided(&self, end: f64) -> Option<Vec<f64>> {
        let earlier = self.earlier.filter(|_| !self.problem.has_switches)?;
        let (origin, width) = (earlier.step_at(self.t)?.state(self.t), self.problem.width);
        let is_near = |(theirs, ours): (&[f64], &[f64])| {
            largest(theirs.iter().zip(ours).map(|(a, b)| a - b)) <= NEAR * largest(ours.iter().copied())
        };
        if !origin.chunks(width).zip(self.state.chunks(width)).all(is_near) {
            return None;
        }
        let mut changes = Vec::with_capacity(STAGES * origin.len());
        for t in Step::times(self.stepper.tableau, (self.t, end)) {
            changes.extend(earlier.step_at(t)?.state(t).iter().zip(&origin).map(|(y, start)| y - start));
        }
        Some(changes)
    }

    /// Jolts have a bias, which fades, so that they do not cancel. They keep an unknown that is at rest where it is,
    /// and two that are equal or opposite so.
    fn jolt(&self, unknown: usize, change: f64) -> f64 {
        if self.earlier.is_some() || change == 0.0 {
            return 0.0;
        }
        let (y, noise) = (self.state[unknown] + change, self.stepper.noise[unknown / self.problem.width]);
        let rounding = f64::EPSILON * change.abs() + noise.min(4.0 * f64::EPSILON * y.abs());
        let share = (1.0 + self.path.steps.len() as f64 / 4.0).sqrt().recip() + 0.7 * scramble(change.abs());
        // A larger one would start a transient that the next step has to resolve.
        (JOLT * rounding).min(0.1 * self.stepper.tolerances.tail * y.abs()) * share * y.signum()
    }

    fn guess(&self, end: f64) -> Vec<f64> {
        match self.path.steps.last().filter(|last| !self.is_fresh && end - self.t < 8.0 * last.length()) {
            Some(last) => last.continued(end - self.t, self.stepper.tableau, self.problem.width),
            None => vec![0.0; STAGES * self.state.len()],
        }
    }

    /// The first switch on the polynomial, up to `reach`.
    fn crossing(&self, equation: &mut dyn Equation, step: &Step, reach: f64) -> Result<Option<Crossing>, Failure> {
        if !self.problem.has_switches {
            return Ok(None);
        }
        let nodes = Step::times(self.stepper.tableau, (step.start, step.end));
        let times: Vec<f64> = (!self.is_fresh).then_some(self.t).into_iter().chain(nodes).chain([reach]).collect();
        Crossing::find(equation, step, &times)
    }

    fn mark_break(&mut self) {
        self.is_fresh = true;
        if self.path.breaks.last() != Some(&self.t) {
            self.path.breaks.push(self.t);
        }
    }

    /// Keeps a step, and says whether the event has come.
    fn take(&mut self, equation: &mut dyn Equation, trial: Trial, ends_at_break: bool) -> Result<bool, Failure> {
        for (group, &size) in trial.sizes.iter().enumerate() {
            self.path.sizes[group] = self.path.sizes[group].max(size);
            self.path.noise[group] += self.stepper.noise[group];
        }
        self.stepper.accept(&trial);
        let Trial { step, change, .. } = trial;
        if self.problem.has_event
            && let Some(end) = self.event.find(equation, &step, self.stepper.tableau)?
        {
            self.path.steps.extend((end > step.start).then(|| step.until(end, self.stepper.tableau)));
            return Ok(true);
        }
        for (k, change) in change.into_iter().enumerate() {
            let (before, change) = (self.state[k], change + self.carry[k] + self.jolt(k, change));
            self.state[k] += change;
            self.carry[k] = change - (self.state[k] - before);
        }
        let groups = self.state.chunks_mut(self.problem.width).zip(step.origin.chunks(self.problem.width));
        for (k, (group, before)) in groups.enumerate() {
            if faint::keep_afloat(group, before, self.stepper.sizes[k], self.path.count) {
                self.sunk[k].get_or_insert(step.start);
            }
        }
        (self.t, self.is_fresh, self.stepper.is_singular) = (step.end, false, false);
        self.path.steps.push(step);
        if ends_at_break {
            self.mark_break();
        }
        self.monitor.report(format_args!("t = {:.4e}", self.t));
        Ok(false)
    }

    /// Crosses a spot at which even the shortest step fails, such as a singular start, if nothing much happens there.
    fn creep(&mut self, equation: &mut dyn Equation, failed: Trial) -> Result<bool, Failure> {
        let (span, width, length) = ((self.t, failed.step.end), self.problem.width, failed.step.length());
        let change: Vec<f64> = match equation.rates(&[self.t + length / 2.0], &self.state) {
            Err(failure) if failure.kind == FailureKind::Callback => vec![f64::NAN],
            rates => rates?.iter().map(|rate| length * rate).collect(),
        };
        let amount = largest(change.iter().copied());
        let is_slight = amount <= CREEPING.1 * largest(self.stepper.sizes.iter().copied());
        self.crept += 2;
        if !amount.is_finite() || !(is_slight || self.path.steps.is_empty()) || self.crept > 2 * CREEPING.0 {
            let has_ended = self.problem.has_event && self.event.is_reached();
            return if has_ended { Ok(true) } else { Err(self.stuck(failed.failure)) };
        }
        for (doubt, group) in self.path.doubt.iter_mut().zip(change.chunks(width)) {
            *doubt += largest(group.iter().copied());
        }
        let changes: Vec<f64> =
            self.stepper.tableau.nodes.iter().flat_map(|x| change.iter().map(move |z| x * z)).collect();
        let step = Step::through(self.stepper.tableau, span, &self.state, &changes);
        let sizes = step.state(span.1).chunks(width).map(|group| largest(group.iter().copied())).collect();
        let has_ended = self.take(equation, Trial { step, change, sizes, ..failed }, false)?;
        self.is_fresh = true;
        Ok(has_ended)
    }

    /// Why the steps have given out.
    fn stuck(&self, failure: Option<Failure>) -> Failure {
        let (size, start) = (largest(self.state.iter().copied()), self.problem.interval.start());
        let slack = 1e-9 * (self.t - start);
        let time = real_text(simplest_between(self.t - slack, self.t + slack));
        let early = self.path.steps.iter().take_while(|step| step.end - start <= 0.999 * (self.t - start));
        let usual = largest(early.flat_map(|step| step.origin.iter().copied()));
        let sooner = "end the interval sooner, or give `stop`";
        let biggest = self.state.iter().position(|y| y.abs() == size);
        if let Some(sunk) = biggest.and_then(|k| self.sunk[k / self.problem.width]).filter(|_| size > 1e280) {
            let message = format!("the solution underflows near t = {sunk:.3e}, and then grows with no correct digit");
            return Failure::no_convergence(message).hint("solve for its logarithm");
        }
        match failure {
            _ if size > 1e280 => {
                Failure::no_convergence(format!("the solution overflows near t = {time}")).hint(sooner)
            }
            _ if size > BLOWN_UP * usual && usual > 0.0 => {
                Failure::no_convergence(format!("the solution blows up at t = {time}")).hint(sooner)
            }
            Some(failure) => failure,
            None if self.quarrels > 0 || self.path.breaks.last().is_some_and(|last| self.t - last < slack) => {
                Failure::no_convergence(format!("the slope switches back and forth without end at t = {time}"))
                    .hint("the solution sticks to the switch; smooth it, as with tanh(v/1e-6) for sign(v)")
            }
            None => {
                Failure::no_convergence(format!("the solution is singular at t = {time}: the steps shrink to nothing"))
                    .hint(format!("the slope is infinite or has no value there; {sooner}"))
            }
        }
    }

    fn check_length(&self) -> Result<(), Failure> {
        let count = self.path.steps.len();
        if count < MOST_STEPS && count * self.state.len() * (STAGES + 2) < MOST_NUMBERS && self.t < LATEST {
            return Ok(());
        }
        let reached = format!("{count} steps reached t = {:.3e}", self.t);
        Err(match self.problem.interval.end().is_finite() {
            true => Failure::no_convergence(format!("the solution is too long to hold: {reached}"))
                .hint("solve over shorter intervals, each from the end of the last"),
            false => Failure::no_convergence(format!("`stop` never changed sign: {reached}"))
                .hint("give the interval an end"),
        })
    }
}
