//! One panel for a whole interval, where the formula proves that its nodes can miss nothing.
//!
//! A fast wave or a simple pole is left out of that proof, and is integrated exactly against the panel's polynomial.
//! Whatever the panel does not settle at once goes to the adaptive panels.

use std::f64::consts::TAU;

use super::cover::{DEGREE_PER_PANEL, SLIVER};
use super::panel::{Panel, Plan, Span, State, UNDERFLOW};
use super::piece::Zone;
use super::principal::{BLUR, is_at};
use super::rule::GAUSS;
use super::stretch::Stretch;
use super::values::{NODES, Values};
use super::{Cause, Integral, Job, Trouble, wave};
use crate::approx::Landmark;
use crate::approx::breaks::has_switches;
use crate::numeric::{Complex, Failure, compensated_sum};

/// The rounding of a sum over Legendre coefficients, relative to its scale.
const SERIES_ROUNDING: f64 = 3.0 * f64::EPSILON;
/// Beside a pole the panel must explain samples at these shares of the way to an end, where a higher pole would show.
const WITNESSES: [f64; 4] = [-1e-4, 1e-7, -1e-10, 1e-13];
/// A landmark is in plain sight if its width and its distance add up to this share of the interval.
const BROAD: f64 = 0.25;
/// The nodes next to a pole add up to about so many times its residue, and cancel.
const CANCELLING: f64 = 8.0;

/// Nothing unless one panel reaches the tolerance, which is also relative to `outside`.
pub(super) fn integrate(job: &mut Job, [a, b]: [f64; 2], outside: f64) -> Result<Option<Integral>, Failure> {
    // Over less than a period, a wave may be much smaller than its amplitude.
    let wave = job.sampler.wave().filter(|wave| wave.frequency.abs() * (b - a) > TAU && (b - a).is_finite());
    let degree = if wave.is_some() { job.sampler.amplitude_degree() } else { job.sampler.degree().overall };
    let Some(mut whole) = Whole::new(job, [a, b], degree)? else { return Ok(None) };
    job.evaluations += whole.points.len();
    let samples =
        if wave.is_some() { job.sampler.amplitudes(&whole.points)? } else { job.sampler.sample(&whole.points)? };
    let Some((panel, values)) = whole.fit(&samples) else { return Ok(None) };
    let (value, scale, rounding) = match wave {
        Some(wave) => {
            let rate = wave.frequency.abs();
            let phases = [a, b].map(|x| wave::turn(rate, wave.excess, x));
            let value = wave::against_wave(values, rate * (b - a) / 2.0, phases, wave::directed_weights(wave, 1.0));
            (value, wave::mean_size(wave) * panel.magnitude, SERIES_ROUNDING)
        }
        // The weights add up to 1 only to rounding, which the level is spared.
        None => {
            let term = |j: usize| (values.at(j) - values.level()) * GAUSS.weights[j];
            (compensated_sum((0..NODES).map(term).chain([values.level()])), panel.magnitude, f64::EPSILON)
        }
    };
    Ok(settled(job, value, panel.error + rounding * scale, [scale, outside], a.midpoint(b)))
}

/// The same for a principal value. The panel holds the integrand times the distance from the pole.
pub(super) fn principal_value(job: &mut Job, [a, b]: [f64; 2], pole: f64) -> Result<Option<Integral>, Failure> {
    let width = b - a;
    let is_harmless = |mark: &Landmark| {
        let is_the_pole = is_at(mark, pole) && mark.width == 0.0 && !mark.is_branch;
        is_the_pole || mark.width + (mark.centre - mark.centre.clamp(a, b)).abs() >= BROAD * width
    };
    if !(a < pole && pole < b && job.sampler.landmarks().iter().all(is_harmless)) {
        return Ok(None);
    }
    let Some(mut whole) = Whole::new(job, [a, b], job.sampler.degree().between_landmarks)? else { return Ok(None) };
    let beside = WITNESSES.map(|share| pole + share * if share < 0.0 { pole - a } else { b - pole });
    whole.points.extend(beside.into_iter().filter(|&x| x != pole));
    job.evaluations += whole.points.len();
    let mut samples = job.sampler.sample(&whole.points)?;
    samples.iter_mut().zip(&whole.points).for_each(|(sample, x)| *sample *= x - pole);
    let witnesses = whole.points.split_off(NODES + 2).into_iter().zip(&samples[NODES + 2..]);
    let Some((panel, values)) = whole.fit(&samples) else { return Ok(None) };
    let (mean, mut error) = (panel.magnitude / width, panel.error / width);
    for (x, sample) in witnesses {
        let miss = (sample - GAUSS.interpolate(values, (x - a) / width) / width).l1_norm();
        let excess = miss - mean * BLUR * pole.abs().max(width) / (x - pole).abs();
        error += if excess <= 0.0 { 0.0 } else { excess };
    }
    // With the residue taken away the quotient is a polynomial. Changes from the nearest node keep their digits.
    let (place, logarithm) = ((pole - a) / width, ((b - pole) / (pole - a)).ln());
    let nearest = values.at(GAUSS.nearest(place));
    let changes = Values::new(|j| values.at(j) - nearest);
    let at_pole = GAUSS.interpolate(&changes, place);
    let term = |j: usize| (changes.at(j) - at_pole) * (GAUSS.weights[j] / (GAUSS.nodes[j] - place));
    let residue = nearest + at_pole;
    let value = compensated_sum((0..NODES).map(term).chain([residue * logarithm])) / width;
    let gain = CANCELLING + logarithm.abs();
    let scale = mean + residue.l1_norm() / width * gain;
    Ok(settled(job, value, gain * error + f64::EPSILON * scale, [scale, 0.0], pole))
}

fn settled(job: &Job, value: Complex, error: f64, [scale, outside]: [f64; 2], place: f64) -> Option<Integral> {
    let is_sound = value.is_finite() && (UNDERFLOW / f64::EPSILON..1.0 / UNDERFLOW).contains(&scale);
    let worst = Trouble { place, error, cause: Cause::Rounding };
    let integral = Integral { value, error, scale: scale + outside, evaluations: 0, worst };
    (is_sound && integral.relative_error() <= job.options.tolerance).then_some(integral)
}

/// The one panel.
struct Whole {
    zone: Zone,
    offsets: Vec<f64>,
    points: Vec<f64>,
    panel: Panel,
}

impl Whole {
    /// Nothing if it could miss something in a formula of this degree.
    fn new(job: &mut Job, [a, b]: [f64; 2], degree: f64) -> Result<Option<Self>, Failure> {
        let width = b - a;
        if degree > DEGREE_PER_PANEL
            || width.is_infinite()
            || width < SLIVER * a.abs()
            || has_switches(job.sampler, a, b)?
        {
            return Ok(None);
        }
        let (zone, mut offsets) = (Zone::whole(a, b), Vec::with_capacity(NODES + 2));
        Stretch::new(0.0, width).push_offsets(&zone, false, &mut offsets);
        // The formula need not be defined at either end.
        offsets[NODES + 1] -= f64::EPSILON * width.max(a.abs()).max(b.abs());
        let mut points = Vec::with_capacity(offsets.len() + WITNESSES.len());
        points.extend(offsets.iter().map(|offset| a + offset));
        Ok(Some(Self { zone, offsets, points, panel: Panel::empty(Plan::new(0, Span::Between(0.0, width), false)) }))
    }

    /// Nothing if the samples are not finite, or call for a closer look.
    fn fit(&mut self, samples: &[Complex]) -> Option<(&Panel, &Values)> {
        self.panel.fit(Stretch::new(0.0, self.zone.length), &self.zone, &self.offsets, samples, None);
        let is_sound = self.panel.magnitude.is_finite() && matches!(self.panel.state, State::Open | State::Noise);
        Some((&self.panel, self.panel.values.as_ref().filter(|_| is_sound)?))
    }
}
