//! An amplitude times a sine, a cosine or exp(iωx), at a cost that does not grow with the frequency.
//!
//! Panels resolve the amplitude alone, and the product of each one's Legendre series with the wave is integrated exactly,
//! by ∫ Pₙ(u) exp(iκu) du = 2iⁿ jₙ(κ) (Bakhvalov and Vasil'eva, "Evaluation of the integrals of oscillating functions by
//! interpolation at nodes of Gaussian quadratures", 1968, after Filon). A few periods at each finite end are left to the
//! ordinary panels, since the amplitude may be singular there; so is everything, if it does not resolve quickly.

use std::array::from_fn;
use std::f64::consts::{FRAC_2_PI, TAU};
use std::sync::LazyLock;

use super::panel::{Panel, Plan, Span, State, UNDERFLOW};
use super::piece::{Piece, Zone};
use super::rule::GAUSS;
use super::stretch::{LOGARITHMIC_RATIO, Stretch};
use super::tail::SLOWEST_DECAY;
use super::values::{NODES, Values};
use super::{Cause, Integral, Job, Trouble, cover};
use crate::approx::Wave;
use crate::numeric::{Complex, Failure, compensated_sum};

/// On fewer periods than this the ordinary panels are as quick.
pub(super) const FEWEST_PERIODS: f64 = 32.0;
pub(super) const PERIODS_AT_AN_END: f64 = 2.0;
/// How many panels the amplitude may need beyond twice the first ones.
const SPARE_PANELS: usize = 300;
/// An amplitude this well resolved hides no ripple that could beat with the wave.
const RESOLVED: f64 = 1e-13;
/// The wave then cancels the error of a panel of half-angle κ, but for this over κ.
const DAMPING: f64 = 13.0;
/// Over this last ratio of distances the amplitude of a tail must fall steadily.
const FAR_RANGE: f64 = 1e6;
/// From this half-angle on, the recurrence for the spherical Bessel functions is stable upwards.
const WIDE: f64 = 40.0;

/// √(2n + 1), with the sign of the part of iⁿ that is not zero.
static NORMS: LazyLock<[f64; NODES]> =
    LazyLock::new(|| from_fn(|n| ((2 * n + 1) as f64).sqrt() * if n % 4 < 2 { 1.0 } else { -1.0 }));

/// The points between which the piece was integrated, and the integral; or nothing if the method does not suit.
pub(super) fn integrate(job: &mut Job, piece: &Piece, wave: Wave) -> Result<Option<([f64; 2], Integral)>, Failure> {
    let period = TAU / wave.frequency.abs();
    let ends = [piece.ends[0] + PERIODS_AT_AN_END * period, piece.ends[1] - PERIODS_AT_AN_END * period];
    if piece.width() <= FEWEST_PERIODS * period {
        return Ok(None);
    }
    let zones: Vec<Zone> = piece.zones(0).collect();
    // A piece lies on one side of zero, so its points can be offsets from there.
    let direction = if piece.ends[0] < 0.0 { -1.0 } else { 1.0 };
    let zone = Zone { anchor: 0.0, direction, ..zones[0].clone() };
    let edges = first_edges(job, &zones, ends);
    let plans: Vec<Plan> = edges.windows(2).map(|pair| Plan::new(0, Span::Between(pair[0], pair[1]), false)).collect();
    let sum = Sum { wave, zone, is_endless: piece.width().is_infinite() };
    let Some(mut panels) = sum.evaluate(job, &plans, &[])? else { return Ok(None) };
    loop {
        let Some(scale) = sum.scale(&mut panels) else { return Ok(None) };
        let share = (job.options.tolerance * scale).max(UNDERFLOW) / panels.len() as f64;
        let is_due = |panel: &mut Panel| match panel.state {
            State::Open | State::Narrow => sum.error(panel) > share,
            state => state == State::Suspect,
        };
        let parents: Vec<Panel> = panels.extract_if(.., is_due).collect();
        if parents.is_empty() {
            return Ok(Some((ends, sum.total(&panels, scale))));
        }
        let is_stuck = parents.iter().any(|parent| parent.state == State::Narrow);
        if is_stuck || panels.len() + 2 * parents.len() > 2 * plans.len() + SPARE_PANELS {
            return Ok(None);
        }
        let halves = parents.iter().flat_map(|parent| parent.children(&sum.zone));
        let halves: Vec<Plan> = halves.map(|plan| Plan { is_near: false, ..plan }).collect();
        let Some(mut children) = sum.evaluate(job, &halves, &parents)? else { return Ok(None) };
        parents.iter().zip(children.chunks_mut(2)).for_each(|(parent, pair)| parent.hand_down(pair));
        panels.append(&mut children);
    }
}

/// The distances from zero of the ordinary first panels' edges between `ends`, and more where a panel would be uneven.
fn first_edges(job: &Job, zones: &[Zone], ends: [f64; 2]) -> Vec<f64> {
    let plans = cover::plans(zones, job.sampler, job.options, true);
    let edge = |plan: &Plan| match plan.span {
        Span::Between(low, _) | Span::Outer(low) => Some(zones[plan.zone].point(low)),
        Span::Inner => None,
    };
    let points = plans.iter().filter_map(edge).chain([zones[0].point(zones[0].length)]);
    let points = points.filter(|&x| ends[0] < x && x < ends[1]).chain(ends);
    let mut points: Vec<f64> = points.filter(|x| x.is_finite()).map(f64::abs).collect();
    points.sort_by(f64::total_cmp);
    points.dedup();
    let mut edges: Vec<f64> = Vec::with_capacity(points.len());
    for point in points {
        while let Some(&last) = edges.last().filter(|&&last| point >= LOGARITHMIC_RATIO * last) {
            edges.push(3.0 * last);
        }
        edges.push(point);
    }
    edges
}

struct Sum {
    wave: Wave,
    zone: Zone,
    is_endless: bool,
}

impl Sum {
    /// Nothing if the amplitude is not finite.
    fn evaluate(&self, job: &mut Job, plans: &[Plan], parents: &[Panel]) -> Result<Option<Vec<Panel>>, Failure> {
        job.monitor.check()?;
        let mut offsets = Vec::with_capacity(plans.len() * (NODES + 2));
        let stretches = || plans.iter().filter_map(|plan| plan.span.stretch());
        stretches().for_each(|stretch| stretch.push_offsets(&self.zone, false, &mut offsets));
        job.evaluations += offsets.len();
        let samples = job.sampler.amplitudes(&offsets.iter().map(|&t| self.zone.point(t)).collect::<Vec<_>>())?;
        if !samples.iter().all(|sample| sample.is_finite()) {
            return Ok(None);
        }
        let panel = |(k, stretch): (usize, Stretch)| {
            let own = k * (NODES + 2)..(k + 1) * (NODES + 2);
            Panel::gauss(plans[k], stretch, &self.zone, &offsets[own.clone()], &samples[own], parents.get(k / 2))
        };
        Ok(Some(stretches().enumerate().map(panel).collect()))
    }

    fn half_angle(&self, panel: &Panel) -> f64 {
        panel.stretch().map_or(0.0, |stretch| self.wave.frequency.abs() * (stretch.high - stretch.low) / 2.0)
    }

    fn error(&self, panel: &Panel) -> f64 {
        let is_resolved = panel.error <= RESOLVED * panel.magnitude;
        panel.error * if is_resolved { (DAMPING / self.half_angle(panel)).min(1.0) } else { 1.0 }
    }

    /// ∫|f|, or where that diverges the swing of the partial sums. Nothing if an endless wave does not die away.
    /// Puts the panels in order.
    fn scale(&self, panels: &mut [Panel]) -> Option<f64> {
        let middle = |panel: &Panel| panel.stretch().map_or(0.0, |stretch| stretch.offset(0.5));
        panels.sort_by(|a, b| middle(a).total_cmp(&middle(b)));
        let whole = mean_size(self.wave) * panels.iter().map(|panel| panel.magnitude).sum::<f64>();
        if !self.is_endless {
            return Some(whole).filter(|whole| whole.is_finite() && *whole > 0.0);
        }
        let swing = |panel: &Panel| panel.magnitude / self.half_angle(panel).max(1.0);
        let last = panels.last().filter(|last| self.half_angle(last) > WIDE)?;
        let far = &panels[panels.iter().rposition(|panel| FAR_RANGE * middle(panel) < middle(last))?..];
        let earlier = &far[0];
        if !far.is_sorted_by(|a, b| swing(a) >= swing(b)) {
            return None;
        }
        let decay = (swing(earlier) / swing(last)).ln() / (middle(last) / middle(earlier)).ln();
        let scale = if last.magnitude == 0.0 || decay > 1.0 + 10.0 * SLOWEST_DECAY {
            whole
        } else {
            panels.iter().map(swing).reduce(f64::max).filter(|_| decay > SLOWEST_DECAY)?
        };
        Some(scale).filter(|scale| scale.is_finite() && *scale > 0.0)
    }

    fn total(&self, panels: &[Panel], scale: f64) -> Integral {
        let weights = directed_weights(self.wave, self.zone.direction);
        let term = |(index, panel): (usize, &Panel)| {
            let (stretch, values) = panel.stretch().zip(panel.values.as_ref())?;
            let mut phases = [stretch.low, stretch.high].map(|t| turn(self.wave.frequency.abs(), self.wave.excess, t));
            if self.is_endless && index + 1 == panels.len() {
                // What the last edge adds, the rest of the tail takes away.
                phases[1] = Complex::ZERO;
            }
            Some(against_wave(values, self.half_angle(panel), phases, weights))
        };
        let (mut noise, mut error, mut worst) = (0.0, f64::EPSILON * scale, Trouble::default());
        for panel in panels {
            let own = self.error(panel);
            match panel.state {
                State::Noise => noise += (own / scale).powi(2),
                _ => error += own,
            }
            if let Some(stretch) = panel.stretch().filter(|_| own > worst.error) {
                worst = Trouble { place: self.zone.point(stretch.low), error: own, cause: Cause::Rounding };
            }
        }
        let value = compensated_sum(panels.iter().enumerate().filter_map(term));
        Integral { value, error: error + scale * f64::sqrt(noise), scale, evaluations: 0, worst }
    }
}

/// The mean of the wave's absolute value over a period.
pub(super) fn mean_size(wave: Wave) -> f64 {
    if wave.weights.contains(&Complex::ZERO) { 1.0 } else { FRAC_2_PI }
}

/// The weights of exp(i|ω|t) and of exp(−i|ω|t) in the wave, where t is the distance from zero in this direction.
pub(super) fn directed_weights(wave: Wave, direction: f64) -> [Complex; 2] {
    let shift = turn(wave.frequency, wave.excess, wave.centre);
    let [forward, backward] = [wave.weights[0] * shift.conj(), wave.weights[1] * shift];
    if wave.frequency * direction < 0.0 { [backward, forward] } else { [forward, backward] }
}

/// exp(ia(1 + excess)b), without rounding the product.
pub(super) fn turn(a: f64, excess: f64, b: f64) -> Complex {
    let lost = a.mul_add(b, -(a * b)) + excess * a * b;
    Complex::cis(a * b) * if lost.abs() < 1e-9 { Complex::new(1.0, lost) } else { Complex::cis(lost) }
}

/// The integral of a panel's polynomial times a wave with these [`directed_weights`], and these `phases` at the edges.
pub(super) fn against_wave(values: &Values, half_angle: f64, phases: [Complex; 2], weights: [Complex; 2]) -> Complex {
    // Each moment is iⁿ √(2n + 1) times the middle phase times jₙ(κ), and the other direction has its conjugate.
    let (terms, norms) = (GAUSS.coefficients(values), &*NORMS);
    let series = |factors: &[f64; NODES]| {
        let mut sums = [Complex::ZERO; 2];
        for n in (0..NODES).rev() {
            sums[n % 2] += terms[n] * (norms[n] * factors[n]);
        }
        [sums[0] + Complex::I * sums[1], sums[0] - Complex::I * sums[1]]
    };
    let [low, high] = phases;
    if half_angle <= WIDE {
        let (middle, [forward, backward]) = (low * Complex::cis(half_angle), series(&spherical_bessels(half_angle)));
        return weights[0] * middle * forward + weights[1] * middle.conj() * backward;
    }
    // jₙ(κ) = sₙ sin κ + cₙ cos κ, which parts the share of each edge.
    let rate = half_angle.recip();
    let upwards = |mut pair: [f64; 2]| {
        from_fn(|n| {
            let first = pair[0];
            pair = [pair[1], (2 * n + 3) as f64 * rate * pair[1] - first];
            first
        })
    };
    let (sines, cosines) = (series(&upwards([rate, rate * rate])), series(&upwards([0.0, -rate])));
    let (sine, cosine) = (0.5 * Complex::I * (low - high), 0.5 * (low + high));
    weights[0] * (sine * sines[0] + cosine * cosines[0])
        + weights[1] * (sine.conj() * sines[1] + cosine.conj() * cosines[1])
}

/// jₙ(x) for 0 < x ≤ `WIDE`, by Miller's downward recurrence.
fn spherical_bessels(x: f64) -> [f64; NODES] {
    let top = (12.0 + 2.0 * x + 6.0 * x.sqrt()).min(x + 45.0) as usize;
    let (mut values, mut above, mut here, rate) = ([0.0; NODES], 0.0, 1e-280, x.recip());
    for n in (0..top).rev() {
        (above, here) = (here, (2 * n + 3) as f64 * rate * here - above);
        if let Some(value) = values.get_mut(n) {
            *value = here;
        }
    }
    let (sine, cosine) = x.sin_cos();
    let is_first_larger = values[0].abs() > values[1].abs();
    let factor = if is_first_larger { sine * rate / values[0] } else { (sine * rate - cosine) * rate / values[1] };
    values.map(|value| value * factor)
}
