//! The tail of an amplitude times a wave, by the double exponential rule of Ooura and Mori ("A robust double exponential
//! formula for Fourier-type integrals", 1999).
//!
//! The trapezium rule of step π/M, after y = Mφ(t) with φ(t) = t/(1 − exp(−2t − α(1 − e⁻ᵗ) − β(eᵗ − 1))), has nodes that
//! run into the zeros of sin y, so a few periods stand for the whole tail. The rule sees nothing beyond those, and would
//! give sin y itself a value. So it is used only past the last landmark of an amplitude that its formula outlines in
//! full, that amplitude must be seen to die away, and two rules must agree.

use std::f64::consts::{FRAC_2_PI, PI, TAU};
use std::sync::LazyLock;

use super::piece::Piece;
use super::tail::SLOWEST_DECAY;
use super::wave::{FEWEST_PERIODS, PERIODS_AT_AN_END, directed_weights, turn};
use super::{Cause, Integral, Job, Trouble};
use crate::approx::{Landmark, Wave};
use crate::numeric::{Complex, Failure, compensated_sum};

/// M for the rule that checks and the one that answers. Both reach rounding level on a power of y that starts at 2π.
const DENSITIES: [f64; 2] = [20.0, 28.0];
const BETA: f64 = 0.25;
/// Beyond this |t| every weight is negligible, as is one below the second number.
const CUTOFF: (f64, f64) = (6.0, 1e-18);
/// The error of the weights, relative to the largest term.
const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// A landmark this many radians wide is averaged away by the wave, even if it is that of a high power.
const BROAD: f64 = 1e3;
/// Offsets from the start take it for an exact zero of the wave, which is harmless only while the phase is this small.
const LARGEST_PHASE: f64 = 400.0;
/// The amplitude is surveyed at so many distances, in this ratio, which reach from a radian to 1e18 of them.
const SURVEY: (usize, f64) = (31, 4.0);
/// Over so many last steps of the survey it must fall steadily.
const FAR_STEPS: usize = 10;

/// Each node with its weight.
type Rule = Vec<(f64, f64)>;

/// For ∫ g(y) sin y dy and for ∫ g(y) cos y dy from 0 to infinity, at each density.
static RULES: LazyLock<[[Rule; 2]; 2]> =
    LazyLock::new(|| [0.0, 0.5].map(|shift| DENSITIES.map(|density| rule(density, shift))));

fn rule(density: f64, shift: f64) -> Rule {
    let alpha = BETA / (1.0 + density * density.ln_1p() / (2.0 * TAU)).sqrt();
    let term = |k: i32| {
        let t = (f64::from(k) - shift) * PI / density;
        let exponent = 2.0 * t - alpha * (-t).exp_m1() + BETA * t.exp_m1();
        let rate = 2.0 + alpha * (-t).exp() + BETA * t.exp();
        if t == 0.0 {
            return (density / rate, PI * (0.5 - (BETA - alpha) / (2.0 * rate * rate)) * (density / rate).sin());
        }
        // φ − t is how far the node is from its zero of the wave.
        let (phi, excess) = (-t / (-exponent).exp_m1(), t / exponent.exp_m1());
        let wave = match t > 0.0 {
            true => (-1f64).powi(k) * (density * excess).sin(),
            false => (density * phi + shift * PI).sin(),
        };
        (density * phi, PI * phi / t * (1.0 - excess * rate) * wave)
    };
    let steps = (CUTOFF.0 * density / PI) as i32;
    (-steps..=steps).map(term).filter(|(_, weight)| weight.abs() > CUTOFF.1).collect()
}

/// Where the tail of an infinite piece starts, and its integral; or nothing if the rule does not suit.
pub(super) fn integrate(job: &mut Job, piece: &Piece, wave: Wave) -> Result<Option<(f64, Integral)>, Failure> {
    let (end, direction) = if piece.ends[1].is_infinite() { (piece.ends[0], 1.0) } else { (piece.ends[1], -1.0) };
    let Some(start) = first_zero(end, direction, wave, job.sampler.landmarks()) else { return Ok(None) };
    let radian = direction / wave.frequency.abs();
    let phase = turn(wave.frequency.abs(), wave.excess, start.abs());
    let [forward, backward] = directed_weights(wave, direction);
    let (forward, backward) = (forward * phase, backward * phase.conj());
    // From one of its zeros a real wave is a sine alone.
    let factors = [Complex::I * (forward - backward), forward + backward];
    let parts = || factors.into_iter().zip(&*RULES).filter(|(factor, _)| factor.l1_norm() > super::TOLERANCE);
    let distances = std::iter::successors(Some(1.0), |y| Some(y * SURVEY.1)).take(SURVEY.0);
    let mut points = Vec::with_capacity(512);
    points.extend(distances.map(|y| end + y * radian));
    parts().flat_map(|(_, rules)| rules).for_each(|rule| points.extend(rule.iter().map(|(y, _)| start + y * radian)));
    job.evaluations += points.len();
    let samples = job.sampler.amplitudes(&points)?;
    let (survey, mut samples) = samples.split_at(SURVEY.0);
    let Some(decay) = decay(survey) else { return Ok(None) };
    let size = samples.iter().map(Complex::l1_norm).fold(0.0, f64::max);
    let mut sums = [Complex::ZERO; 2];
    for (factor, rules) in parts() {
        for (sum, rule) in sums.iter_mut().zip(rules) {
            *sum += factor * compensated_sum(rule.iter().zip(samples).map(|((_, weight), sample)| weight * sample));
            samples = &samples[rule.len()..];
        }
    }
    // ∫|f| over the tail and over the rest of the piece, roughly, in radians.
    let mut masses = [0.0; 2];
    for (x, sample) in points.iter().zip(survey) {
        masses[usize::from(x.abs() < start.abs())] += FRAC_2_PI * SURVEY.1.ln() * sample.l1_norm() * (x - end) / radian;
    }
    let scale = if decay > 1.0 + 10.0 * SLOWEST_DECAY { masses[0].max(size) } else { size };
    let error = (sums[1] - sums[0]).norm() + ROUNDING * size;
    let is_good = sums[1].is_finite() && error <= job.options.tolerance * (scale + masses[1]) / 2.0;
    let [error, scale] = [error, scale].map(|size| size * radian.abs());
    let worst = Trouble { place: start, error, cause: Cause::Rounding };
    Ok(is_good.then_some((start, Integral { value: sums[1] * radian.abs(), error, scale, evaluations: 0, worst })))
}

/// The first zero of the wave's real part that is clear of the end and of the landmarks, if it comes soon enough.
fn first_zero(end: f64, direction: f64, wave: Wave, landmarks: &[Landmark]) -> Option<f64> {
    let rate = wave.frequency.abs();
    let narrow = landmarks.iter().filter(|mark| rate * mark.width < BROAD);
    let clearances = narrow.map(|mark| rate * (direction * (mark.centre - end) + 2.0 * mark.width));
    let least = clearances.fold(PERIODS_AT_AN_END * TAU, f64::max);
    let phase = (directed_weights(wave, direction)[0] * turn(rate, wave.excess, end.abs())).arg();
    let radians = least + (PI / 2.0 - phase - least).rem_euclid(PI);
    let start = end + direction * radians / rate;
    (radians <= FEWEST_PERIODS * TAU && rate * (start.abs() + wave.centre.abs()) < LARGEST_PHASE).then_some(start)
}

/// The power by which the survey falls in the end, if it falls steadily and is finite throughout.
fn decay(survey: &[Complex]) -> Option<f64> {
    let far = &survey[survey.len() - 1 - FAR_STEPS..];
    let (first, last) = (far[0].norm(), far[FAR_STEPS].norm());
    let power = if last == 0.0 { f64::INFINITY } else { (first / last).ln() / (FAR_STEPS as f64 * SURVEY.1.ln()) };
    let is_steady =
        survey.iter().all(|sample| sample.is_finite()) && far.is_sorted_by(|a, b| a.l1_norm() >= b.l1_norm());
    (is_steady && power > SLOWEST_DECAY).then_some(power)
}
