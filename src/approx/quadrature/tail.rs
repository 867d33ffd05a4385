//! Tails that oscillate without end: at infinity, or at a finite end after the substitution t = 1/offset.
//!
//! The integral is cut off smoothly, by a window that falls from 1 to 0 between t = L and 2L. Whatever the frequencies
//! are, the oscillating part of the error then vanishes like exp(−cL²) (compare Ooura, "A continuous Euler
//! transformation and its application to the Fourier transform of a slowly decaying function", 2001). A part that does
//! not oscillate, such as the mean of sin(t)²/t², leaves a series in powers of 1/L, which Richardson's extrapolation
//! removes as L doubles. A window would also give sin(t) a value, so a survey of the far tail first checks that the
//! oscillation dies away, and that nothing new happens beyond the last window.

use std::ops::Range;

use super::panel::{Panel, Plan, Span};
use super::piece::{self, Piece, Zone};
use super::rule::GAUSS;
use super::stretch::Stretch;
use super::{Cause, Integral, Job, Layout, MOST_EVALUATIONS, Options, Trouble};
use crate::approx::{Sampler, Switch};
use crate::numeric::{Complex, Failure, FailureKind, compensated_sum};

/// How many doublings of t are surveyed.
const OCTAVES: usize = 96;
/// Far octaves in which a double still holds the phase of sin(t).
const FAR_OCTAVES: Range<usize> = 32..44;
/// The window is erfc(STEEPNESS · (u − 1/2))/2 for u in [0, 1], which is 1 and 0 to rounding at the ends.
const STEEPNESS: f64 = 12.0;
/// The windows go on after they agree, to confirm it: until both numbers of a pair, octaves and evaluations, are passed.
const CONFIRMATION: [(usize, usize); 2] = [(7, 12_000), (0, 200_000)];
/// The mean of the samples in the far octaves strays from the true mean by less than this share of their size.
const CHANCE: f64 = 0.3;
/// The least power by which an envelope can be seen to fall, given the scatter of the samples. 1/log(t) just passes.
pub(super) const SLOWEST_DECAY: f64 = 0.012;
/// The power of t by which the periods lengthen is known to within this.
const LENGTHENING: f64 = 0.05;
/// How many terms of the series in 1/L are removed. More would only amplify rounding.
const MOST_TERMS: usize = 6;
/// The power of a part that does not oscillate is recognised if it is a multiple of the inverse of this.
const POWER_DENOMINATOR: f64 = 60.0;

/// The integrand as a function of t, which runs to infinity as the point runs to the end in question.
struct Outward<'a> {
    sampler: &'a mut dyn Sampler,
    anchor: f64,
    direction: f64,
    /// Whether the offset from the anchor is 1/t, and not t.
    is_reciprocal: bool,
}

impl Outward<'_> {
    fn offset(&self, t: f64) -> f64 {
        self.direction * if self.is_reciprocal { t.recip() } else { t }
    }

    fn points(&self, ts: &[f64]) -> Vec<f64> {
        ts.iter().map(|&t| self.anchor + self.offset(t)).collect()
    }
}

impl Sampler for Outward<'_> {
    fn sample(&mut self, ts: &[f64]) -> Result<Vec<Complex>, Failure> {
        if !self.is_reciprocal {
            return self.sampler.sample(&self.points(ts));
        }
        let offsets: Vec<f64> = ts.iter().map(|&t| self.offset(t)).collect();
        let values = if self.anchor == 0.0 {
            self.sampler.sample(&offsets)
        } else {
            self.sampler.sample_near(self.anchor, &offsets)
        };
        Ok(values?.iter().zip(ts).map(|(value, t)| value / (t * t)).collect())
    }

    fn sample_near(&mut self, anchor: f64, offsets: &[f64]) -> Result<Vec<Complex>, Failure> {
        let reach = |offset: f64| if self.is_reciprocal { -offset / (anchor * (anchor + offset)) } else { offset };
        let moved: Vec<f64> = offsets.iter().map(|&offset| self.direction * reach(offset)).collect();
        let values = self.sampler.sample_near(self.anchor + self.offset(anchor), &moved)?;
        let slope = |offset: &f64| if self.is_reciprocal { (anchor + offset).powi(-2) } else { 1.0 };
        Ok(values.iter().zip(offsets).map(|(value, offset)| value * slope(offset)).collect())
    }

    fn switches(&mut self, ts: &[f64]) -> Result<Vec<Vec<Switch>>, Failure> {
        self.sampler.switches(&self.points(ts))
    }
}

/// Where the tail at one side of a piece starts, and its integral; or nothing if this method cannot sum it.
pub(super) fn integrate(job: &mut Job, piece: &Piece, side: usize) -> Result<Option<(f64, Integral)>, Failure> {
    let end = piece.ends[side];
    let is_reciprocal = end.is_finite();
    let Some(zone) = piece.zones(0).find(|zone| !is_reciprocal || zone.end.side == side) else { return Ok(None) };
    let Job { evaluations, options, describe, monitor, .. } = *job;
    let options = Options { tolerance: options.tolerance / 4.0, ..options };
    let anchor = if is_reciprocal { zone.anchor } else { 0.0 };
    let mut outward = Outward { sampler: job, anchor, direction: zone.direction, is_reciprocal };
    // The start is a double, so that the tail and the rest of the piece meet exactly.
    let start = zone.point(0.77 * zone.unit());
    let offset = (start - zone.anchor).abs();
    let octaves = match is_reciprocal {
        true => Octaves { origin: 0.0, first: offset.recip() },
        false => Octaves { origin: zone.anchor.abs(), first: offset },
    };
    let describe_t = |t: f64| describe(anchor + zone.direction * if is_reciprocal { t.recip() } else { t });
    let mut job = Job { sampler: &mut outward, evaluations, options, describe: &describe_t, monitor };
    let survey = Survey::new(&mut job, &zone, octaves)?;
    Ok(sum_by_windows(&mut job, &survey, octaves)?.map(|mut integral| {
        integral.worst = Trouble { place: end, error: integral.error, cause: Cause::SlowDecay };
        (start, integral)
    }))
}

/// What one panel sees of each octave of t.
struct Survey {
    octaves: Vec<Panel>,
}

impl Survey {
    fn new(job: &mut Job, zone: &Zone, octaves: Octaves) -> Result<Self, Failure> {
        let zone = Zone { anchor: 0.0, direction: 1.0, ..zone.clone() };
        let stretches: Vec<Stretch> = (0..OCTAVES).map(|k| octaves.ends(k)).map(|[a, b]| Stretch::new(a, b)).collect();
        let ts: Vec<f64> = stretches.iter().flat_map(|stretch| GAUSS.nodes.map(|u| stretch.offset(u))).collect();
        let samples = job.sample(&ts)?;
        let chunks = ts.chunks(GAUSS.nodes.len()).zip(samples.chunks(GAUSS.nodes.len()));
        let panel = |(&stretch, (ts, samples)): (&Stretch, (&[f64], &[Complex]))| {
            let plan = Plan::new(0, Span::Between(stretch.low, stretch.high), false);
            samples
                .iter()
                .all(|sample| sample.is_finite())
                .then(|| Panel::gauss(plan, stretch, &zone, ts, samples, None))
        };
        Ok(Self { octaves: stretches.iter().zip(chunks).map_while(panel).collect() })
    }

    /// The largest |f| in octave k.
    fn envelope(&self, k: usize) -> f64 {
        self.octaves[k].samples().map(|(_, sample)| sample.norm()).fold(0.0, f64::max)
    }

    /// The power of t by which the envelope falls in the farthest third.
    fn decay(&self) -> f64 {
        let Some(last) = self.octaves.len().checked_sub(1) else { return 0.0 };
        let around = |k: usize| (k.saturating_sub(3)..=k).map(|k| self.envelope(k)).fold(0.0, f64::max);
        let earlier = 2 * last / 3;
        if around(last) == 0.0 {
            f64::INFINITY
        } else {
            (around(earlier) / around(last)).log2() / (last - earlier) as f64
        }
    }

    /// Whether the octaves after the k-th hold nothing that matters and that the windows so far have not seen: no rise
    /// of the envelope, and no smooth stretch other than the `power` of t whose integral over octave k is `mean`.
    fn is_uneventful_after(&self, k: usize, mean: Complex, power: f64, negligible: f64) -> bool {
        (k.max(2)..self.octaves.len()).filter(|&j| self.octaves[j].magnitude > negligible).all(|j| {
            let expected = mean * (-power * (j - k) as f64).exp2();
            let is_foreseen =
                self.octaves[j].is_rough() || (self.octaves[j].value - expected).norm() <= 0.5 * expected.norm();
            is_foreseen && self.envelope(j) <= 1.5 * self.envelope(j - 1).max(self.envelope(j - 2))
        })
    }

    /// Whether the far samples, taken as random ones, allow that the mean goes on. It does not if it was a slow beat.
    fn keeps_mean(&self, k: usize, mean: Complex, power: f64) -> bool {
        let Some(far) = self.octaves.get(FAR_OCTAVES) else { return true };
        let (mut miss, mut spread) = (Complex::ZERO, 0.0);
        for (panel, j) in far.iter().zip(FAR_OCTAVES).filter(|(panel, _)| panel.magnitude > 0.0) {
            miss += (panel.value - mean * (power * (k as f64 - j as f64)).exp2()) / panel.magnitude;
            spread += CHANCE;
        }
        mean == Complex::ZERO || miss.norm() <= spread
    }
}

/// Stretches of t whose distances from `origin` double, starting with `first`.
#[derive(Clone, Copy)]
struct Octaves {
    origin: f64,
    first: f64,
}

impl Octaves {
    fn ends(self, k: usize) -> [f64; 2] {
        [k, k + 1].map(|k| self.origin + self.first * (k as f64).exp2())
    }
}

/// The integral with a window over one octave.
struct Cutoff {
    value: Complex,
    /// That of the quadrature alone.
    error: f64,
    /// How far the partial sums stray, within the octave, from `value`.
    swing: f64,
    /// ∫|f| over the octave.
    magnitude: f64,
    evaluations: usize,
}

fn sum_by_windows(job: &mut Job, survey: &Survey, octaves: Octaves) -> Result<Option<Integral>, Failure> {
    let (started, decay) = (job.evaluations, survey.decay());
    let mut before = Integral::default();
    let mut cutoffs: Vec<Cutoff> = Vec::new();
    let mut best: Option<Integral> = None;
    for k in 0..survey.octaves.len() {
        let next_cost = cutoffs.last().map_or(0, |last| 2 * last.evaluations);
        if job.evaluations + next_cost > MOST_EVALUATIONS * 3 / 4 {
            break;
        }
        match cut_off(job, octaves.ends(k), decay > 1.0 + SLOWEST_DECAY, &mut before) {
            Ok(cutoff) => cutoffs.push(cutoff),
            Err(failure) if failure.kind == FailureKind::NoConvergence => break,
            Err(failure) => return Err(failure),
        }
        let target = 4.0 * job.options.tolerance * before.scale;
        // A later window that contradicts an earlier one has met something new.
        let Some(limit) = extrapolate(&cutoffs) else {
            best = None;
            continue;
        };
        best = best.filter(|best| (best.value - limit.value).norm() <= 2.0 * (best.error + limit.error));
        let dies_away = decay > SLOWEST_DECAY || is_chirp(&cutoffs, survey);
        let is_sound = dies_away
            && survey.keeps_mean(k, limit.mean, limit.power)
            && survey.is_uneventful_after(k, limit.mean, limit.power, target.max(limit.error));
        if is_sound && best.is_none_or(|best| limit.error < best.error) {
            best = Some(Integral { value: limit.value, error: limit.error, ..before });
        }
        let is_confirmed =
            CONFIRMATION.iter().any(|&(octaves, cost)| k >= octaves && job.evaluations - started >= cost);
        if is_confirmed && best.is_some_and(|best| best.error <= target.max(4.0 * cutoffs[k].error)) {
            break;
        }
    }
    Ok(best.filter(|best| best.relative_error() < 1e-3 && !slows_too_much(&cutoffs, decay)))
}

/// Whether the periods lengthen as fast as the envelope falls, so that the partial sums swing for ever, as those of
/// sin(√t)/√t do. The magnitude of an octave over its swing counts its periods.
fn slows_too_much(cutoffs: &[Cutoff], decay: f64) -> bool {
    let [.., first, _, _, last] = cutoffs else { return false };
    let lengthening = 1.0 - ((last.magnitude / last.swing) / (first.magnitude / first.swing)).log2() / 3.0;
    decay <= 1.0 + SLOWEST_DECAY && lengthening > LENGTHENING && decay < lengthening + LENGTHENING
}

/// Integrates over one more octave, and adds it to what came `before`.
fn cut_off(job: &mut Job, [low, high]: [f64; 2], is_absolute: bool, before: &mut Integral) -> Result<Cutoff, Failure> {
    let started = job.evaluations;
    let (refinement, _) =
        job.solve(piece::pieces(&[low, high]), Layout::Stretch { scale: before.scale }, Integral::default())?;
    let octave = refinement.total();
    job.verdict(Integral { scale: octave.scale + before.scale, value: octave.scale.into(), ..octave })?;
    let mut terms: Vec<(f64, Complex)> = refinement.terms(low).collect();
    terms.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let window = |along: f64| libm::erfc(STEEPNESS * (along / (high - low) - 0.5)) / 2.0;
    let value = before.value + compensated_sum(terms.iter().map(|&(along, term)| term * window(along)));
    let (mut partial, mut swing, mut largest) = (before.value, 0f64, 0f64);
    for (_, term) in terms {
        partial += term;
        (swing, largest) = (swing.max((partial - value).l1_norm()), largest.max(partial.l1_norm()));
    }
    before.value += octave.value;
    before.error += octave.error;
    before.scale = if is_absolute { before.scale + octave.scale } else { before.scale.max(largest) };
    Ok(Cutoff { value, error: before.error, swing, magnitude: octave.scale, evaluations: job.evaluations - started })
}

/// Whether the partial sums settle although the envelope does not fall, because the frequency rises, as in sin(t²).
fn is_chirp(cutoffs: &[Cutoff], survey: &Survey) -> bool {
    let falls = |k: usize| {
        cutoffs[k].swing < 0.9 * cutoffs[k - 1].swing * (survey.envelope(k) / survey.envelope(k - 1)).min(1.0)
    };
    let count = cutoffs.len();
    count >= 3
        && falls(count - 1)
        && falls(count - 2)
        && cutoffs[count - 1].evaluations > 5 * cutoffs[count - 3].evaluations
}

struct Limit {
    value: Complex,
    error: f64,
    /// The part that does not oscillate: its integral over the last octave, which falls by 2^power with each.
    mean: Complex,
    power: f64,
}

/// The best estimate of the limit of the cutoffs, or nothing if they do not seem to have one.
fn extrapolate(cutoffs: &[Cutoff]) -> Option<Limit> {
    let [.., a, b, c] = cutoffs else { return None };
    let (earlier, change) = (b.value - a.value, c.value - b.value);
    let noise = c.error;
    if change.norm() <= noise && earlier.norm() <= noise {
        return Some(Limit {
            value: a.value,
            error: a.error + earlier.norm().max(change.norm()),
            mean: Complex::ZERO,
            power: 0.0,
        });
    }
    let power = (earlier.norm() / change.norm()).log2();
    if power.is_nan() || power < 0.05 {
        return None;
    }
    // The windows fall at the middle of their octaves, so `change` belongs to three quarters of the last octave's t.
    let mean = |power: f64| change * 0.75f64.powf(power);
    let left = change.norm() / (power.min(1.0).exp2() - 1.0);
    let mut limit = Limit { value: c.value, error: noise + earlier.norm().max(2.0 * left), mean: mean(power), power };
    // The estimate of the power errs by about 1/L, so try the simplest fractions near it. A wrong one gains little.
    for denominator in [1.0, 2.0, 12.0, POWER_DENOMINATOR] {
        let power = (power * denominator).round() / denominator;
        if let Some((value, error)) = richardson(cutoffs, power).filter(|&(_, error)| error < limit.error) {
            limit = Limit { value, error, mean: mean(power), power };
        }
    }
    Some(limit)
}

/// Removes L^−power, L^−(power + 1), … in turn, and gives the column whose last three entries agree best.
fn richardson(cutoffs: &[Cutoff], power: f64) -> Option<(Complex, f64)> {
    let mut column: Vec<Complex> = cutoffs.iter().map(|cutoff| cutoff.value).collect();
    let mut noise = cutoffs.last()?.error;
    let mut best: Option<(Complex, f64)> = None;
    for term in (0..MOST_TERMS).take_while(|_| power > 0.0) {
        let gain = 1.0 / ((power + term as f64).exp2() - 1.0);
        column = column.windows(2).map(|pair| pair[1] + (pair[1] - pair[0]) * gain).collect();
        noise *= 1.0 + gain;
        let [.., a, b, c] = column[..] else { break };
        // If the power is wrong the column still converges, but no faster than the cutoffs do.
        let error = noise + (b - a).norm().max((c - b).norm()) * (1.0 + 1.0 / (power.exp2() - 1.0));
        if best.is_none_or(|best| error < best.1) {
            best = Some((c, error));
        }
    }
    best
}
