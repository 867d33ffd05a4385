//! A last look towards infinity, for divergence that sets in only beyond the panels, as in exp(−x) + 1e-40/x or
//! exp(−x) exp(x²/1e30).
//!
//! So far out a formula's own steps overflow, and its samples may be wrong in any way. They raise the suspicion, and the
//! size that the formula would have without overflow decides.

use std::ops::Range;

use super::{Cause, Job};
use crate::approx::Sampler;
use crate::numeric::{Complex, Failure, FailureKind};

/// Their digits are unlike, so that the rounding errors of a difference do not repeat from one to the next.
const PROBES: [f64; 8] = [1.3e22, 2.9e40, 7.1e70, 3.7e101, 1.9e140, 5.3e190, 4.7e240, 8.3e289];
/// An oscillation has the same sign at so many points only by a chance of 1e-14.
const SIGNS: i32 = 48;
/// Masses that agree this well are equal.
const STEADY: f64 = 1e-6;
/// c/x with c in this range, relative to the integral, is what rounding leaves of terms that were meant to cancel.
const RESIDUE: Range<f64> = 1e-18..1e-13;

/// Fails if the integral, which has seemed to have this scale, diverges beyond `start` in this direction.
pub(super) fn check(job: &mut Job, start: f64, direction: f64, scale: f64) -> Result<(), Failure> {
    match diverges(job, start, direction, scale) {
        Ok(true) => Err(job.failure(Cause::Divergence, direction * f64::INFINITY)),
        // A function need not be defined so far out.
        Err(failure) if failure.kind != FailureKind::Callback => Err(failure),
        _ => Ok(()),
    }
}

fn diverges(job: &mut Job, start: f64, direction: f64, scale: f64) -> Result<bool, Failure> {
    let all = PROBES.map(|distance| direction * distance);
    let points = &all[PROBES.partition_point(|&distance| distance < 1e3 * start.abs())..];
    let samples = job.sample(points)?;
    let sound = samples.iter().rposition(|sample| sample.l1_norm().is_normal()).map_or(0, |last| last + 1);
    for (&x, _) in points.iter().zip(&samples).skip(sound).rev().filter(|(_, sample)| !sample.is_finite()) {
        match job.sampler.log_size(x)? {
            Some(size) if size > f64::MAX.ln() => return Ok(true),
            Some(_) => break,
            None => {}
        }
    }
    let Some(earlier) = sound.checked_sub(2).filter(|&k| samples[k].l1_norm().is_normal()) else { return Ok(false) };
    let log_mass = |k: usize| samples[k].l1_norm().ln() + points[k].abs().ln();
    let (mass, farthest) = (log_mass(earlier + 1), points[points.len() - 1]);
    let growth = mass - log_mass(earlier);
    if growth < -STEADY || (growth < STEADY && RESIDUE.contains(&(mass.exp() / scale))) {
        return Ok(false);
    }
    let ratio = (points[earlier + 1] / points[earlier]).powf(f64::from(SIGNS).recip());
    let between: Vec<f64> = (0..SIGNS).map(|k| points[earlier] * ratio.powi(k)).collect();
    let sense = samples[earlier].conj() / samples[earlier].l1_norm();
    let keeps_sign = job.sample(&between)?.iter().all(|sample: &Complex| (sample * sense).re > 0.0);
    Ok(keeps_sign && job.sampler.log_size(farthest)?.is_some_and(|size| size + farthest.abs().ln() > mass - 1.0))
}
