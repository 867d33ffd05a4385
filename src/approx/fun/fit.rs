//! Sampling a source, and fitting one series on a given chart.

use super::chart::Chart;
use super::piece::{History, Piece};
use super::removable::{MOST_CENTRES, Patch};
use super::witness::Witness;
use super::{Request, Sample, Source};
use crate::approx::series::{Basis, Goal, Series, Verdict, larger, modulus};
use crate::numeric::{Complex, Estimate, Failure, Monitor, real_text};

/// How far a point is moved when the function is undefined exactly there: a few doubles, or this much from zero.
const NUDGE: f64 = 1e-30;
/// Each correction for the rounding of the nodes gains several digits.
const MOST_CORRECTIONS: usize = 3;
/// Witnesses are compared in blocks of this size, so that a misfit is found early.
const BLOCK: usize = 256;
/// An interruption is noticed after so many samples.
const POLLED: usize = 2048;
/// A draw of an error is seldom this much smaller than the error itself.
const DRAW_MARGIN: f64 = 16.0;
/// The draw of an error keeps this many terms more than the series does.
const EXTRA_DRAW_TERMS: usize = 4;
/// Terms that fall by less than this factor over their last half may be those of a cusp. No sample lies on its tip, so
/// the series is held to a tolerance that is smaller by the second factor.
const SLOW_FALL: f64 = 32.0;
const CUSP_MARGIN: f64 = 4.0;
/// Sums of larger values could overflow.
const LARGEST_VALUE: f64 = 1e305;

/// The state of one attempt to build a fun. Its steps are spread over this folder.
pub struct Builder<'a> {
    pub source: &'a mut dyn Source,
    pub request: &'a Request,
    pub monitor: &'a Monitor,
    /// How many points have been sampled.
    pub sampled: usize,
    /// Its scale is zero: each stretch is resolved relative to its own size.
    pub goal: Goal,
    /// The smooth stretch in hand.
    pub stretch: (f64, f64),
    /// Whether points beside the ends of the stretch, and beside zero, are sampled as anchor plus offset.
    pub careful: bool,
    pub panels_left: usize,
    /// Breaks that the request did not name.
    pub found_breaks: Vec<f64>,
    pub patches: Vec<Patch>,
    /// The first points of the stretch at which the formula was nan.
    pub undefined: Vec<f64>,
}

/// An interpolant before it is chopped.
pub struct Fit {
    pub chart: Chart,
    pub series: Series,
    pub size: f64,
    pub goal: Goal,
    pub verdict: Verdict,
    /// The largest and the mean of the errors that the samples inherit.
    pub inherited: (f64, f64),
    /// The interpolant of the draws of those errors, and their largest size.
    draw: Option<(Series, f64)>,
}

impl Fit {
    pub fn new(chart: Chart, basis: Basis, samples: &[Sample], goal: Goal) -> Self {
        let count = samples.len() as f64;
        let [mut drawn, mut noise, mut error] = [0.0; 3];
        for sample in samples {
            drawn = larger(drawn, modulus(sample.draw));
            error = larger(error, sample.error);
            noise += sample.noise * count.recip();
        }
        let draws = || Series::interpolate(basis, &samples.iter().map(|sample| sample.draw).collect::<Vec<_>>());
        let draw = (drawn > 0.0 && drawn.is_finite() && chart.tail().is_none()).then(|| (draws(), drawn));
        let cap = if draw.is_some() { DRAW_MARGIN * drawn } else { f64::INFINITY };
        let mean = || samples.iter().map(|sample| sample.error.min(cap) / count).sum();
        let inherited = (error.min(cap), if error > 0.0 { mean() } else { 0.0 });
        let values: Vec<Complex> = samples.iter().map(|sample| sample.value).collect();
        Self {
            inherited,
            draw,
            ..Self::of_values(chart, basis, &values, Goal { noise: noise.max(goal.noise), ..goal })
        }
    }

    /// For values that inherit no errors.
    fn of_values(chart: Chart, basis: Basis, values: &[Complex], goal: Goal) -> Self {
        let [real, imaginary] = largest_parts(values);
        let size = if imaginary == 0.0 { real } else { values.iter().map(|&z| modulus(z)).fold(0.0, larger) };
        let series = match 0.0 < imaginary && imaginary <= f64::EPSILON * size {
            true => Series::interpolate(basis, &values.iter().map(|z| z.re.into()).collect::<Vec<_>>()),
            false => Series::interpolate(basis, values),
        };
        let goal = Goal { scale: goal.scale.max(size), ..goal };
        let tol = if goal.tol > 0.0 && falls_slowly(&series) { goal.tol / CUSP_MARGIN } else { goal.tol };
        Self {
            chart,
            verdict: series.chop(&Goal { tol, ..goal }),
            series,
            size,
            goal,
            inherited: (0.0, 0.0),
            draw: None,
        }
    }

    /// The chopped series, if it is resolved and the witnesses confirm it.
    pub fn confirmed(&self, witnesses: &[Witness]) -> Option<Piece> {
        self.confirmed_at(witnesses, |points| self.chart.coordinates(points))
    }

    /// The same for witnesses that are placed by something other than x.
    pub fn confirmed_at(&self, witnesses: &[Witness], coordinates: impl Fn(&mut [f64])) -> Option<Piece> {
        let series = self.verdict.resolved.then(|| self.series.truncated(self.verdict.degrees))?;
        let miss = largest_miss(&series, witnesses, coordinates, self.allowed_miss())?;
        Some(self.piece(series, miss))
    }

    /// By how much the chopped series may miss a witness and still be right.
    pub fn allowed_miss(&self) -> f64 {
        let Fit { goal, verdict, .. } = self;
        let length = self.series.length() as f64;
        // The terms of a faint spike look like those of noise. But they add up, where those of noise cancel.
        let is_taken_for_noise = verdict.level > goal.negligible() && self.chart.tail().is_none();
        let unseen = verdict.level * if is_taken_for_noise { length.min(4.0 * length.sqrt()) } else { length };
        let rounding = 4.0 * goal.noise + 32.0 * Goal { tol: 0.0, ..*goal }.negligible();
        let asked = goal.tol * goal.scale;
        if unseen.max(rounding) <= asked { asked } else { verdict.dropped + 4.0 * unseen + rounding }
    }

    /// The chopped series with its measured error, however large that is.
    pub fn best_effort(&self, witnesses: &[Witness]) -> Piece {
        let series = self.series.truncated(self.verdict.degrees);
        let mut points: Vec<f64> = witnesses.iter().map(|w| w.x).collect();
        self.chart.coordinates(&mut points);
        let misses =
            series.values(&points).into_iter().zip(witnesses).map(|(value, w)| modulus(value - w.value) - w.noise);
        let misses: Vec<f64> = misses.map(|miss| if miss.is_nan() { f64::INFINITY } else { miss }).collect();
        let largest = misses.iter().copied().fold(0.0, f64::max);
        let is_large = |&miss: &f64| miss >= largest / 10.0;
        let roughest = misses.iter().position(is_large).zip(misses.iter().rposition(is_large)).map(|(first, last)| {
            (witnesses[first.saturating_sub(1)].x, witnesses[(last + 1).min(witnesses.len() - 1)].x)
        });
        Piece { roughest, ..self.piece(series, largest) }
    }

    fn piece(&self, series: Series, miss: f64) -> Piece {
        let added = miss.max(self.verdict.dropped / 2.0).max(f64::EPSILON * self.size);
        let error = added + self.inherited.0;
        let mut piece = Piece::new(self.chart.clone(), series, self.size, error);
        piece.history = self.draw.as_ref().map(|(draw, drawn)| {
            let sizes = draw.magnitudes();
            let degrees = (self.verdict.degrees + EXTRA_DRAW_TERMS).min(sizes.len());
            let lost = sizes[degrees..].iter().sum::<f64>().min(*drawn);
            History { draw: draw.truncated(degrees), added: added.max(lost) }
        });
        if let Chart::Affine(a, b) = self.chart {
            // Before it is chopped, the series is usually accurate relative to its own size, however small that is.
            let own = (self.verdict.level * (self.series.length() as f64).sqrt()).max(f64::EPSILON * self.size);
            let value = self.series.integral() * ((b - a) / 2.0);
            let own = if self.verdict.resolved { own } else { error };
            piece.integral = Some(Estimate { value, error: (b - a) * (own + self.inherited.1) });
        }
        piece
    }
}

/// Whether the terms fall like a low power of the degree, so that those beyond the last add up to many times its size.
fn falls_slowly(series: &Series) -> bool {
    let sizes = series.magnitudes();
    let largest_from = |eighths: usize| sizes[eighths * sizes.len() / 8..].iter().copied().fold(0.0, larger);
    largest_from(4) < SLOW_FALL * largest_from(7)
}

/// The largest real part and the largest imaginary part, without their signs.
fn largest_parts(values: &[Complex]) -> [f64; 2] {
    let widen = |[re, im]: [f64; 2], z: &Complex| [larger(re, z.re.abs()), larger(im, z.im.abs())];
    values.iter().fold([0.0; 2], widen)
}

/// The largest difference from the witnesses, unless one is more than `allowed` beyond its own noise.
pub fn largest_miss(
    series: &Series,
    witnesses: &[Witness],
    coordinates: impl Fn(&mut [f64]),
    allowed: f64,
) -> Option<f64> {
    let mut largest = 0.0;
    for block in witnesses.chunks(BLOCK) {
        let mut points: Vec<f64> = block.iter().map(|w| w.x).collect();
        coordinates(&mut points);
        for (value, witness) in series.values(&points).into_iter().zip(block) {
            let miss = modulus(value - witness.value);
            if miss.is_nan() || miss > allowed + 4.0 * witness.noise {
                return None;
            }
            // A witness that is noisier than the series says nothing about the series.
            largest = larger(largest, miss - witness.noise);
        }
    }
    Some(largest)
}

#[inline]
pub fn is_usable(value: Complex) -> bool {
    value.l1_norm() <= LARGEST_VALUE
}

/// The sizes of grid from `least` to `most`, rounded up to powers of two.
pub fn sizes(least: usize, most: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(least.next_power_of_two()), |n| Some(2 * n)).take_while(move |&n| n < 2 * most)
}

impl Builder<'_> {
    /// Finite samples at points of the stretch.
    pub fn sample(&mut self, points: &[f64]) -> Result<Vec<Sample>, Failure> {
        if points.len() > POLLED {
            return Ok(points.chunks(POLLED).map(|block| self.sample(block)).collect::<Result<Vec<_>, _>>()?.concat());
        }
        self.count(points.len())?;
        let mut samples = self.source.samples(points)?;
        let undefined = points.iter().zip(&samples).filter(|(_, sample)| sample.value.is_nan());
        self.undefined.extend(undefined.map(|(&x, _)| x).take(MOST_CENTRES.saturating_sub(self.undefined.len())));
        for (anchor, radius) in self.anchors().filter(|_| self.careful) {
            let close: Vec<usize> = (0..points.len()).filter(|&j| (points[j] - anchor).abs() < radius).collect();
            if !close.is_empty() {
                let offsets: Vec<f64> = close.iter().map(|&j| points[j] - anchor).collect();
                close.iter().zip(self.source.samples_near(anchor, &offsets)?).for_each(|(&j, near)| samples[j] = near);
            }
        }
        for patch in &self.patches {
            let covered = points.iter().zip(&mut samples).filter(|(x, _)| patch.covers(**x));
            covered.for_each(|(&x, sample)| *sample = patch.sample(x));
        }
        self.repaired(points, samples)
    }

    /// The values of a formula that needs no care at these points. They are quicker to get than samples.
    pub fn plain_values(&mut self, points: &[f64]) -> Result<Option<Vec<Complex>>, Failure> {
        let is_plain = !self.careful && self.patches.is_empty() && points.len() <= POLLED;
        let Some(formula) = self.source.formula().filter(|_| is_plain) else { return Ok(None) };
        let values = formula.sample(points)?;
        self.count(points.len())?;
        Ok(values.iter().fold(true, |all, &value| all & is_usable(value)).then_some(values))
    }

    fn count(&mut self, points: usize) -> Result<(), Failure> {
        self.sampled += points;
        self.monitor.report(format_args!("{} samples", self.sampled));
        self.monitor.check()
    }

    /// Replaces each sample that is not finite by one from just beside it, as for `sin(x)/x` at 0.
    pub fn repaired(&mut self, points: &[f64], mut samples: Vec<Sample>) -> Result<Vec<Sample>, Failure> {
        for (&x, sample) in points.iter().zip(&mut samples).filter(|(_, sample)| !is_usable(sample.value)) {
            let inward = if x - self.stretch.0 <= self.stretch.1 - x { 1.0 } else { -1.0 };
            *sample = self.source.samples_near(x, &[inward * (2.0 * f64::EPSILON * x.abs()).max(NUDGE)])?[0];
            if !is_usable(sample.value) {
                let what = if sample.value.is_nan() { "nan" } else { "infinite or overflows" };
                let failure = Failure::invalid(format!("the function is {what} at x = {}", real_text(x)));
                return Err(failure.hint("choose an interval on which it is defined and finite"));
            }
        }
        Ok(samples)
    }

    /// The interpolant in `n` points. Not for a tail, whose points cannot be written as doubles.
    pub fn fit(&mut self, chart: &Chart, basis: Basis, n: usize, goal: Goal) -> Result<Fit, Failure> {
        let (points, drifts) = chart.points_and_drifts(basis.nodes(n));
        let (mut fit, values) = match self.plain_values(&points)? {
            Some(values) => (Fit::of_values(chart.clone(), basis, &values, goal), values),
            None => {
                let samples = self.sample(&points)?;
                (Fit::new(chart.clone(), basis, &samples, goal), samples.iter().map(|sample| sample.value).collect())
            }
        };
        // Where the chart is much finer than x is large, the rounded points miss the nodes. Move the values back.
        let drift = drifts.iter().fold(0.0, |most, drift| larger(most, drift.abs()));
        let mut effect = drift * n as f64;
        for _ in 0..MOST_CORRECTIONS {
            let could_resolve = (f64::EPSILON / 4.0..=effect).contains(&(fit.verdict.level / fit.size));
            if drift <= 4.0 * f64::EPSILON || effect <= 16.0 * f64::EPSILON || !could_resolve {
                break;
            }
            let slopes = fit.series.derivative().values_at_nodes(n);
            let moved: Vec<Complex> = (0..n).map(|j| values[j] - slopes[j] * drifts[j]).collect();
            let better = Fit::of_values(fit.chart, basis, &moved, Goal { scale: goal.scale, ..fit.goal });
            fit = Fit { inherited: fit.inherited, draw: fit.draw, ..better };
            effect *= drift * n as f64;
        }
        Ok(fit)
    }

    /// The first confirmed series on grids of these sizes.
    pub fn climb(
        &mut self,
        (chart, basis): (&Chart, Basis),
        sizes: impl Iterator<Item = usize>,
        goal: Goal,
        witnesses: &[Witness],
    ) -> Result<Option<Piece>, Failure> {
        for n in sizes {
            if let Some(piece) = self.fit(chart, basis, n, goal)?.confirmed(witnesses) {
                return Ok(Some(piece));
            }
        }
        Ok(None)
    }
}
