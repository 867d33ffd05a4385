//! Building a fun: the choice of pieces and of the chart for each.
//!
//! Between two breaks, a short plain series is tried first. Failing that, singular and infinite ends get pieces of
//! their own, and what lies between is surveyed. The survey gives the tips of a pinch map, and the shorter of the
//! mapped and the plain series is kept. The survey's own panels are the last resort.

use super::chart::Chart;
use super::choice::WORTHWHILE;
use super::fit::{Builder, largest_miss, sizes};
use super::piece::Piece;
use super::survey::Survey;
use super::witness::{Witness, within};
use super::{Built, Exact, Fun, Mapping, Options, Request, Source, tips};
use crate::approx::series::{Basis, Goal, Series, extreme_points, modulus};
use crate::approx::{Interval, Sampler};
use crate::numeric::{Complex, Failure, FailureKind, Monitor, real_text};

/// A plain series this short is not worth mapping.
pub const SHORT: usize = 128;
/// Plain grids are tried up to this size before anything else is.
const FIRST_GRIDS: usize = 512;
/// A series with this relative error has no need of better samples.
const CLEAN: f64 = 1e-14;
pub const LARGEST_AUTOMATIC_GRID: usize = 1 << 17;
/// The largest grid on a chart that the user chose.
pub const LARGEST_GRID: usize = 1 << 20;
/// Points times tips: placing a grid under a map cannot be interrupted, and then takes a fraction of a second.
pub const MOST_MAP_TERMS: usize = 1 << 22;
/// Bounds the time and the memory of one attempt: two million samples.
const MOST_PANELS: usize = 1 << 15;
/// An attempt at a looser tolerance gets this many, since it helps with noise, which needs few.
const MOST_LOOSER_PANELS: usize = MOST_PANELS / 16;
/// How often a stretch is split again at breaks that were found in it.
const MOST_SPLITS: usize = 4;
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
        Fun::build(
            &mut Exact(formula),
            &Request { interval, options, scan: Request::FULL_SCAN, landmarks: Vec::new() },
            monitor,
        )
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

    /// The poles and branch points near the interval, the nearest first.
    pub fn singularities(&self, monitor: &Monitor) -> Result<Vec<Complex>, Failure> {
        let landmarks = self.landmarks(0.5);
        let request = Request { interval: self.interval.clone(), options: Options::default(), scan: 0, landmarks };
        let mut source = self;
        let mut builder = Builder::new(&mut source, &request, self.accuracy().min(LOOSER_TOLERANCES[0]), monitor);
        let tails = self.charts().filter_map(Chart::tail);
        let mut found: Vec<Complex> = tails.filter(|tail| !tail.infinite).map(|tail| tail.anchor.into()).collect();
        found.dedup();
        for (a, b) in self.charts().filter(|chart| chart.tail().is_none()).map(Chart::ends) {
            builder.stretch = (a, b);
            let witnesses = builder.witnesses(a, b)?;
            if let Survey::Smooth(panels, goal) = builder.survey((a, b), 1.0, &witnesses)? {
                let mut poles = tips::singularities(&panels, &Goal { tol: 0.0, ..goal }, monitor)?;
                poles.retain(|z| found.iter().all(|known| (z - known).norm() > (z - z.re.clamp(a, b)).norm() / 2.0));
                found.append(&mut poles);
            }
        }
        let is_real =
            |z: &Complex| z.im.abs() <= 1e-6 * (z.re - z.re.clamp(self.interval.start(), self.interval.end())).abs();
        if self.is_real() {
            // The poles of a real function are real or come in conjugate pairs; rounding has blurred that.
            found.retain(|z| z.im >= 0.0 || is_real(z));
            found =
                found.iter().flat_map(|z| if is_real(z) { vec![z.re.into()] } else { vec![*z, z.conj()] }).collect();
        }
        let distance = |z: &Complex| (z - z.re.clamp(self.interval.start(), self.interval.end())).norm();
        found.sort_by(|z, w| distance(z).total_cmp(&distance(w)));
        Ok(found)
    }
}

impl<'a> Builder<'a> {
    fn new(source: &'a mut dyn Source, request: &'a Request, tol: f64, monitor: &'a Monitor) -> Self {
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
        let chart = match &options.mapping {
            Mapping::Tips(tips) => Chart::with_tips(a, b, tips),
            _ => Chart::Affine(a, b),
        };
        let is_period = self.request.interval.is_periodic() && self.request.interval.points().len() == 2;
        let basis = if is_period && matches!(chart, Chart::Affine(..)) { Basis::Fourier } else { Basis::Chebyshev };
        match (options.points, &options.mapping) {
            (Some(n), _) => Ok(vec![self.of_fixed_size(chart, basis, n)?]),
            (None, _) if basis == Basis::Fourier => self.period(chart),
            (None, Mapping::Automatic) if (b - a).is_infinite() => self.unbounded(a, b),
            (None, Mapping::Automatic) => self.bounded(a, b, [false; 2], MOST_SPLITS),
            (None, _) => Ok(vec![self.on_chart(chart)?]),
        }
    }

    fn of_fixed_size(&mut self, chart: Chart, basis: Basis, n: usize) -> Result<Piece, Failure> {
        let points = |nodes: Vec<f64>| chart.points(&nodes).into_iter().map(|(x, _)| x).collect::<Vec<_>>();
        let samples = self.sample(&points(if basis == Basis::Fourier { basis.nodes(n) } else { extreme_points(n) }))?;
        let values: Vec<Complex> = samples.iter().map(|sample| sample.value).collect();
        let series = match basis {
            Basis::Chebyshev => Series::through_extreme_points(&values),
            Basis::Fourier => Series::interpolate(basis, &values),
        };
        self.careful = true;
        let mut witnesses = self.witnesses(self.stretch.0, self.stretch.1)?;
        let between = points(Basis::Chebyshev.nodes(n + 1));
        witnesses.extend(self.observe(&between)?);
        let size = values.into_iter().map(modulus).fold(0.0, f64::max);
        let miss = largest_miss(&series, &witnesses, |x| chart.coordinate(x), f64::INFINITY).unwrap_or(f64::INFINITY);
        let inherited = samples.iter().map(|sample| sample.error).fold(0.0, f64::max);
        Ok(Piece::new(chart, series, size, miss.max(f64::EPSILON * size) + inherited))
    }

    /// One series on a chart that the user chose, as accurate as the largest grid allows.
    fn on_chart(&mut self, chart: Chart) -> Result<Piece, Failure> {
        self.careful = true;
        let witnesses = self.witnesses(self.stretch.0, self.stretch.1)?;
        let largest = (MOST_MAP_TERMS / chart.tips().len().max(1)).next_power_of_two().min(LARGEST_GRID);
        match self.climb((&chart, Basis::Chebyshev), sizes(16, largest), self.goal, &witnesses)? {
            Some(piece) => Ok(piece),
            None => Ok(self.fit(&chart, Basis::Chebyshev, largest, self.goal)?.best_effort(&witnesses)),
        }
    }

    /// A Fourier series, unless the function is not smooth round the period or a mapped series is much shorter.
    fn period(&mut self, chart: Chart) -> Result<Vec<Piece>, Failure> {
        let (a, b) = chart.ends();
        let witnesses = self.witnesses(a, b)?;
        if let Some(piece) = self.climb((&chart, Basis::Fourier), sizes(16, SHORT), self.goal, &witnesses)? {
            return Ok(vec![piece]);
        }
        let may_map = matches!(self.request.options.mapping, Mapping::Automatic);
        let pieces =
            if may_map { self.bounded(a, b, [false; 2], MOST_SPLITS)? } else { vec![self.on_chart(chart.clone())?] };
        let length = pieces.iter().map(|piece| piece.series.length()).sum::<usize>();
        let is_mapped = pieces.len() > 1 || !matches!(pieces[0].chart, Chart::Affine(..));
        let longest = if is_mapped {
            (length as f64 / WORTHWHILE) as usize
        } else {
            (length * length).max(16 * length).min(LARGEST_AUTOMATIC_GRID.max(2 * length))
        };
        let witnesses = self.witnesses(a, b)?;
        let grids = sizes(2 * SHORT, (2 * longest).min(LARGEST_GRID));
        let fourier = self.climb((&chart, Basis::Fourier), grids, self.goal, &witnesses)?;
        let is_smooth = self.found_breaks.is_empty();
        Ok(fourier.filter(|piece| is_smooth && piece.series.length() <= longest).map_or(pieces, |piece| vec![piece]))
    }

    fn unbounded(&mut self, a: f64, b: f64) -> Result<Vec<Piece>, Failure> {
        let origin = [a, b].into_iter().find(|end| end.is_finite()).unwrap_or(0.0);
        let left = a.is_infinite().then(|| self.infinite_end(origin, -1.0)).transpose()?;
        let right = b.is_infinite().then(|| self.infinite_end(origin, 1.0)).transpose()?;
        let (a, b) = (left.as_ref().map_or(a, |p| p.chart.ends().1), right.as_ref().map_or(b, |p| p.chart.ends().0));
        Ok(left.into_iter().chain(self.bounded(a, b, [false; 2], MOST_SPLITS)?).chain(right).collect())
    }

    /// A short series without a map, from samples taken with as much care as it needs, and the stretch's witnesses.
    fn plain(&mut self, a: f64, b: f64) -> Result<(Option<Piece>, Vec<Witness>), Failure> {
        let attempt = |builder: &mut Self| {
            let (chart, witnesses) = (Chart::Affine(a, b), builder.witnesses(a, b)?);
            let piece = builder.climb((&chart, Basis::Chebyshev), sizes(16, FIRST_GRIDS), builder.goal, &witnesses)?;
            Ok::<_, Failure>((piece, witnesses))
        };
        (self.stretch, self.careful) = ((a, b), false);
        let mut best = attempt(self)?;
        if best.0.is_none() {
            self.careful = true;
            best = attempt(self)?;
        }
        let is_rough = best.0.as_ref().is_none_or(|piece| piece.error > CLEAN.max(self.goal.tol) * piece.size);
        if is_rough && self.request.scan > 0 && self.patch_removable_points(&best.1)? {
            let patched = attempt(self)?;
            best = (patched.0.or(best.0), patched.1);
        }
        Ok(best)
    }

    /// The pieces of a finite stretch. An end that is `known_singular` gets a tail whatever it looks like.
    fn bounded(&mut self, a: f64, b: f64, known_singular: [bool; 2], splits: usize) -> Result<Vec<Piece>, Failure> {
        let (mut plain, mut witnesses) = self.plain(a, b)?;
        if let Some(piece) = plain.take_if(|p| p.series.length() <= SHORT || !tips::decays_geometrically(&p.series)) {
            return Ok(vec![piece]);
        }
        let [left, right] =
            if plain.is_some() { [None, None] } else { self.singular_ends(known_singular, &mut witnesses)? };
        let (from, to) =
            (left.as_ref().map_or(a, |p| p.chart.ends().1), right.as_ref().map_or(b, |p| p.chart.ends().0));
        let witnesses = within(&witnesses, from, to);
        let unit = [from - a, b - to].into_iter().filter(|&width| width > 0.0).fold(1.0, f64::min);
        match self.survey((from, to), unit, witnesses)? {
            Survey::Smooth(panels, goal) => {
                let bulk = self.shortest(panels, goal, witnesses, plain)?;
                Ok(left.into_iter().chain(bulk).chain(right).collect())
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
                    pieces.extend(self.bounded(pair[0], pair[1], singular, splits - 1)?);
                }
                Ok(pieces)
            }
        }
    }
}
