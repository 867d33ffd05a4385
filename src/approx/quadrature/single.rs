//! One panel for a whole interval, where the formula proves that its nodes can miss nothing.
//!
//! A fast wave is left out of that proof, and integrated exactly. Whatever the panel does not settle at once goes to the
//! adaptive panels.

use std::f64::consts::PI;

use super::cover::{DEGREE_PER_PANEL, SLIVER};
use super::panel::{Panel, Plan, Span, State, UNDERFLOW};
use super::piece::Zone;
use super::rule::GAUSS;
use super::stretch::Stretch;
use super::values::NODES;
use super::{Cause, Integral, Job, Trouble, wave};
use crate::approx::breaks::has_switches;
use crate::numeric::{Complex, Failure, compensated_sum};

/// The rounding of the sum, relative to ∫|f|: without a wave, and with one.
const ROUNDING: [f64; 2] = [f64::EPSILON, 3.0 * f64::EPSILON];

/// Nothing unless one panel reaches the tolerance, which is also relative to `outside`.
pub(super) fn integrate(job: &mut Job, [a, b]: [f64; 2], outside: f64) -> Result<Option<Integral>, Failure> {
    let width = b - a;
    if width.is_infinite() || width < SLIVER * a.abs() {
        return Ok(None);
    }
    // Over less than a period, a wave may be much smaller than its amplitude.
    let wave = job.sampler.wave().filter(|wave| wave.frequency.abs() * width > 2.0 * PI);
    let degree = if wave.is_some() { job.sampler.amplitude_degree() } else { job.sampler.degree().overall };
    if degree > DEGREE_PER_PANEL || has_switches(job.sampler, a, b)? {
        return Ok(None);
    }
    let (zone, stretch) = (Zone::whole(a, b), Stretch::new(0.0, width));
    let mut offsets = Vec::with_capacity(NODES + 2);
    stretch.push_offsets(&zone, false, &mut offsets);
    // The formula need not be defined at either end.
    offsets[NODES + 1] -= f64::EPSILON * width.max(a.abs()).max(b.abs());
    let points: [f64; NODES + 2] = std::array::from_fn(|j| a + offsets[j]);
    job.evaluations += points.len();
    let samples = if wave.is_some() { job.sampler.amplitudes(&points)? } else { job.sampler.sample(&points)? };
    if !samples[..NODES].iter().all(|sample| sample.is_finite()) {
        return Ok(None);
    }
    let panel = Panel::gauss(Plan::new(0, Span::Between(0.0, width), false), stretch, &zone, &offsets, &samples, None);
    let scale = wave.map_or(1.0, wave::mean_size) * panel.magnitude;
    let is_settled = panel.error <= job.options.tolerance * (scale + outside)
        && matches!(panel.state, State::Open | State::Noise)
        && (UNDERFLOW / f64::EPSILON..1.0 / UNDERFLOW).contains(&scale);
    let Some(values) = panel.values.as_ref().filter(|_| is_settled) else { return Ok(None) };
    let value = match wave {
        Some(wave) => {
            let rate = wave.frequency.abs();
            let phases = [a, b].map(|x| wave::turn(rate, wave.excess, x));
            wave::against_wave(values, rate * width / 2.0, phases, wave::directed_weights(wave, 1.0))
        }
        // The weights add up to 1 only to rounding, which the level is spared.
        None => {
            let term = |j: usize| (values.at(j) - values.level()) * GAUSS.weights[j];
            compensated_sum::<Complex>((0..NODES).map(term).chain([values.level()]))
        }
    };
    let error = panel.error + ROUNDING[usize::from(wave.is_some())] * scale;
    let worst = Trouble { place: a.midpoint(b), error, cause: Cause::Rounding };
    Ok(value.is_finite().then_some(Integral { value, error, scale, evaluations: 0, worst }))
}
