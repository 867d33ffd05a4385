//! Building a fun: the choice of pieces and of the chart for each.
//!
//! Between two breaks, a short plain series is tried first. Failing that, singular and infinite ends get pieces of
//! their own, and what lies between is surveyed. The survey gives the tips of a pinch map, and the mapped series is
//! kept if it is well shorter than the plain one.

use std::sync::Arc;

use super::chart::Chart;
use super::fit::Builder;
use super::given::Given;
use super::piece::Piece;
use super::plain::{Attempt, CLEAN};
use super::survey::Survey;
use super::witness::within;
use super::{Built, Exact, Fun, Mapping, Options, Request, Source};
use crate::approx::series::{Basis, Goal, modulus};
use crate::approx::{Interval, Sampler};
use crate::numeric::{Complex, Failure, FailureKind, Monitor, real_text};

/// The largest grid of one series.
pub const LARGEST_GRID: usize = 1 << 20;
/// Points times tips: placing a grid under a map cannot be interrupted, and then takes a fraction of a second.
pub const MOST_MAP_TERMS: usize = 1 << 22;
/// Bounds the time and the memory of one attempt: two million samples.
const MOST_PANELS: usize = 1 << 15;
/// An attempt at a looser tolerance gets this many, since it helps with noise, which needs few.
const MOST_LOOSER_PANELS: usize = MOST_PANELS / 16;
/// A second opinion gets this many.
const MOST_TRIAL_PANELS: usize = 512;
/// It is taken if it is this many times as accurate.
const BETTER: f64 = 16.0;
/// How often a stretch is split again at breaks that were found in it.
pub const MOST_SPLITS: usize = 4;
/// What is settled for, in turn, when the tolerance is out of reach.
const LOOSER_TOLERANCES: [f64; 3] = [1e-9, 1e-6, 1e-3];

impl Fun {
    /// The fun of a formula, broken where the formula's own switches change side.
    pub fn of_formula(
        formula: &mut dyn Sampler,
        interval: &Interval,
        options: Options,
        monitor: &Monitor,
    ) -> Result<Built, Failure> {
        let interval = match options.points {
            Some(_) => interval.clone(),
            None => Request::with_switches(interval, formula, monitor)?,
        };
        let landmarks = Request::between_scans(&interval, formula.landmarks());
        let scan = Request::scan_for(formula.degree().overall);
        let is_audited = options.points.is_none() && formula.may_hide_rounding(false);
        let mut built = Fun::build(&mut Exact(formula), &Request { interval, options, scan, landmarks }, monitor)?;
        if is_audited {
            built.fun.audit(formula)?;
        }
        built.fun.audit_short_interval(formula)?;
        Ok(built)
    }

    pub fn build(source: &mut dyn Source, request: &Request, monitor: &Monitor) -> Result<Built, Failure> {
        let _task = monitor.begin("building a fun");
        let built = Fun::settle(source, request, monitor)?;
        Ok(built
            .fun
            .without_rounded_arguments(source, request, monitor)?
            .map_or(built, |fun| Built { fun, shortfall: None }))
    }

    /// The fun at the tolerance that is asked for, or else at the first looser one that can be met.
    pub(super) fn settle(source: &mut dyn Source, request: &Request, monitor: &Monitor) -> Result<Built, Failure> {
        let tol = request.options.tol.unwrap_or(0.0);
        let shortfall = match Builder::new(source, request, tol, monitor).fun() {
            Err(failure) if failure.kind == FailureKind::NoConvergence => failure,
            outcome => return Ok(Built { fun: outcome?, shortfall: None }),
        };
        for looser in LOOSER_TOLERANCES.into_iter().filter(|&looser| looser > tol) {
            let mut builder = Builder::new(source, request, looser, monitor);
            builder.panels_left -= MOST_PANELS - MOST_LOOSER_PANELS;
            match builder.fun() {
                Err(failure) if failure.kind == FailureKind::NoConvergence => continue,
                outcome => return Ok(Built { fun: outcome?, shortfall: Some(shortfall) }),
            }
        }
        Err(shortfall)
    }

    /// The same function built afresh on its interval or a part of it: from its own values, or from `source` where
    /// that is more accurate, as it is where the fun is small.
    pub fn rebuilt(
        &self,
        source: Option<&mut dyn Source>,
        interval: &Interval,
        options: Options,
        monitor: &Monitor,
    ) -> Result<Built, Failure> {
        let enough = CLEAN.max(options.tol.unwrap_or(0.0));
        let interval = Request::with_breaks(interval, self.interval.points().iter().copied())?;
        let request = Request { interval, options, scan: 0, landmarks: self.landmarks(0.5) };
        let accuracy = |outcome: &Result<Built, Failure>| match outcome {
            Ok(Built { fun, .. }) if fun.scale() > 0.0 => fun.accuracy(),
            _ => f64::INFINITY,
        };
        let own = Fun::build(&mut &*self, &request, monitor);
        let Some(source) = source.filter(|_| accuracy(&own) > enough) else { return own };
        let fresh = Fun::build(source, &Request { scan: Request::FULL_SCAN, ..request }, monitor);
        monitor.check()?;
        if fresh.is_ok() && accuracy(&fresh) <= accuracy(&own) { fresh } else { own }
    }
}

impl<'a> Builder<'a> {
    pub(super) fn new(source: &'a mut dyn Source, request: &'a Request, tol: f64, monitor: &'a Monitor) -> Self {
        let goal = Goal { tol, scale: 0.0, noise: 0.0 };
        let panels_left = MOST_PANELS + 8 * request.interval.points().len();
        let stretch = (request.interval.start(), request.interval.end());
        Self {
            source,
            request,
            monitor,
            sampled: 0,
            goal,
            stretch,
            careful: false,
            panels_left,
            found_breaks: Vec::new(),
            patches: Vec::new(),
            undefined: Vec::new(),
        }
    }

    fn fun(mut self) -> Result<Fun, Failure> {
        let interval = &self.request.interval;
        if interval.points().len() > 2 {
            // A piece on which the function is tiny need not be resolved below the rounding errors of the others.
            let inner = interval.points().windows(2).map(|ends| ends[0] + 0.38 * (ends[1] - ends[0]));
            let samples = self.source.samples(&inner.filter(|x| x.is_finite()).collect::<Vec<_>>())?;
            let sizes = samples.iter().map(|sample| modulus(sample.value)).filter(|size| size.is_finite());
            self.goal.noise = f64::EPSILON * sizes.fold(0.0, f64::max);
        }
        let mut pieces = Vec::new();
        for ends in interval.points().windows(2) {
            pieces.extend(self.between_breaks(ends[0], ends[1])?);
        }
        let mut fun = Fun::of_pieces(Request::with_breaks(interval, self.found_breaks.iter().copied())?, pieces);
        fun.point_values = self.point_values(&fun)?;
        Ok(fun)
    }

    /// The values at the breaks and ends, where the pieces do not give them.
    fn point_values(&mut self, fun: &Fun) -> Result<Vec<(f64, Complex)>, Failure> {
        let points: Vec<f64> = fun.interval.points().iter().copied().filter(|x| x.is_finite()).collect();
        // A formula may well fail at a point that is only a limit.
        let given = match self.source.samples(&points) {
            Err(failure) if failure.kind == FailureKind::Callback => Vec::new(),
            outcome => outcome?,
        };
        let least = f64::EPSILON.powf(0.25) * fun.scale();
        let entries = points.iter().zip(given).zip(fun.samples(&points)).filter(|((_, given), held)| {
            let gap = modulus(given.value - held.value);
            gap.is_finite() && gap > least + 10.0 * held.error
        });
        Ok(entries.map(|((&x, given), _)| (x, given.value)).collect())
    }

    fn between_breaks(&mut self, a: f64, b: f64) -> Result<Vec<Piece>, Failure> {
        (self.stretch, self.careful) = ((a, b), false);
        self.patches.clear();
        let options = &self.request.options;
        let interval = &self.request.interval;
        let is_period = interval.is_periodic() && interval.points().len() == 2;
        let mut basis = if is_period { Basis::Fourier } else { Basis::Chebyshev };
        let chart = match &options.mapping {
            Mapping::Tips(tips) => Chart::with_tips((a, b), tips, basis),
            Mapping::Given(map) => {
                basis = if map.is_periodic() { basis } else { Basis::Chebyshev };
                Chart::Given(Arc::new(Given::new(map.onto([interval.start(), interval.end()])?, (a, b))?))
            }
            _ => Chart::Affine(a, b),
        };
        match (options.points, &options.mapping, &chart) {
            (Some(n), ..) => Ok(vec![self.of_fixed_size(chart, basis, n)?]),
            (None, Mapping::Automatic, _) if (b - a).is_infinite() => self.unbounded(a, b),
            (None, Mapping::Automatic, _) => self.bounded((a, b), basis, [false; 2], MOST_SPLITS),
            (None, _, Chart::Affine(..)) => Ok(vec![self.unmapped((a, b), basis)?]),
            (None, ..) => Ok(vec![self.on_chart(chart, basis)?]),
        }
    }

    fn unbounded(&mut self, a: f64, b: f64) -> Result<Vec<Piece>, Failure> {
        let origin = [a, b].into_iter().find(|end| end.is_finite()).unwrap_or(0.0);
        let left = a.is_infinite().then(|| self.infinite_end(origin, -1.0)).transpose()?;
        let right = b.is_infinite().then(|| self.infinite_end(origin, 1.0)).transpose()?;
        let (a, b) = (left.as_ref().map_or(a, |p| p.chart.ends().1), right.as_ref().map_or(b, |p| p.chart.ends().0));
        let bulk = self.bounded((a, b), Basis::Chebyshev, [false; 2], MOST_SPLITS)?;
        Ok(left.into_iter().chain(bulk).chain(right).collect())
    }

    /// The pieces of a finite stretch, which is a whole period if the basis is Fourier's. An end that is
    /// `known_singular` gets a tail whatever it looks like.
    pub(super) fn bounded(
        &mut self,
        (a, b): (f64, f64),
        basis: Basis,
        known_singular: [bool; 2],
        splits: usize,
    ) -> Result<Vec<Piece>, Failure> {
        let mut plain = self.plain((a, b), basis)?;
        if let Some(doubtful) = plain.take_if_doubtful(self.goal.tol) {
            // On one grid, a faint spike or pole cannot be told from noise.
            let second = self.on_trial(|builder| builder.surveyed(plain, basis, known_singular, splits))?;
            let is_better = |pieces: &Vec<Piece>| pieces.iter().all(|piece| BETTER * piece.error < doubtful.error);
            return Ok(second.filter(is_better).unwrap_or(vec![doubtful]));
        }
        match plain.piece.take_if(|piece| self.is_final(&piece.series)) {
            Some(piece) => Ok(vec![piece]),
            None => self.surveyed(plain, basis, known_singular, splits),
        }
    }

    /// The pieces that `work` makes with few panels and no new breaks, if it can. The builder is left as it was.
    pub(super) fn on_trial(
        &mut self,
        work: impl FnOnce(&mut Builder) -> Result<Vec<Piece>, Failure>,
    ) -> Result<Option<Vec<Piece>>, Failure> {
        let mut trial = Builder {
            source: &mut *self.source,
            panels_left: MOST_TRIAL_PANELS.min(self.panels_left),
            found_breaks: Vec::new(),
            patches: self.patches.clone(),
            undefined: Vec::new(),
            ..*self
        };
        match work(&mut trial) {
            Err(failure) if failure.kind == FailureKind::NoConvergence => Ok(None),
            outcome => Ok(Some(outcome?).filter(|_| trial.found_breaks.is_empty())),
        }
    }

    /// The rest of [`Builder::bounded`], after the plain attempt.
    fn surveyed(
        &mut self,
        mut plain: Attempt,
        basis: Basis,
        known_singular: [bool; 2],
        splits: usize,
    ) -> Result<Vec<Piece>, Failure> {
        let (a, b) = self.stretch;
        let [left, right] = if plain.confirmed().is_some() {
            [None, None]
        } else {
            self.singular_ends(known_singular, &mut plain.witnesses)?
        };
        let (from, to) =
            (left.as_ref().map_or(a, |p| p.chart.ends().1), right.as_ref().map_or(b, |p| p.chart.ends().0));
        let witnesses = within(&plain.witnesses, from, to);
        let unit = [from - a, b - to].into_iter().filter(|&width| width > 0.0).fold(1.0, f64::min);
        match self.survey((from, to), unit, witnesses)? {
            Survey::Smooth(panels, goal) => {
                let bulk = self.mapped(&panels, goal, if (from, to) == (a, b) { basis } else { Basis::Chebyshev })?;
                self.shorter(plain, basis, left.into_iter().chain(bulk).chain(right).collect(), &panels, goal)
            }
            Survey::Broken(points, _) if splits == 0 => {
                let message = format!("the function cannot be resolved near x = {}", real_text(points[0]));
                Err(Failure::no_convergence(message).hint("it is singular or noisy there; leave that point out"))
            }
            Survey::Broken(points, size) => {
                self.goal.noise = self.goal.noise.max(f64::EPSILON * size);
                let singular = [known_singular[0] || points.contains(&a), known_singular[1] || points.contains(&b)];
                let ends = Request::with_breaks(&Interval::new(vec![a, b], false)?, points)?;
                self.found_breaks.extend(&ends.points()[1..ends.points().len() - 1]);
                let mut pieces = Vec::new();
                for pair in ends.points().windows(2) {
                    let singular = [singular[0] && pair[0] == a, singular[1] && pair[1] == b];
                    pieces.extend(self.bounded((pair[0], pair[1]), Basis::Chebyshev, singular, splits - 1)?);
                }
                Ok(pieces)
            }
        }
    }
}
