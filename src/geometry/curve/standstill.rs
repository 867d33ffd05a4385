//! Corners that a formula does not announce, and at which its point comes to rest.
//!
//! Where both sides go like t^1.9 the formula is so nearly smooth that a fun holds it without a break.

use crate::approx::Sampler;
use crate::approx::fun::{Fun, simplest_between};
use crate::geometry::{ROUNDING, magnitude};
use crate::numeric::{Complex, Failure};

/// A least speed below this share of the greatest may be a standstill.
const SLOW: f64 = 1e-2;
/// The turn is measured where the point has moved this far, relative to its size: as near as rounding allows, and further.
const CHORDS: [f64; 4] = [1e-9, 1e-8, 1e-7, 1e-6];
/// At a corner the least of those turns is more than this share of the greatest.
const STEADY: f64 = 0.8;
/// Rounding turns the shorter chords by less than this.
const LEAST_TURN: f64 = 2e-6;
/// Each look at a standstill has so many cells, and keeps three.
const CELLS: usize = 12;

/// The ascending places of such corners, given the formula's fun and its derivative.
pub(super) fn corners(formula: &mut dyn Sampler, fun: &Fun, velocity: &Fun) -> Result<Vec<f64>, Failure> {
    let mut points = fun.landmarks(1.0);
    points.dedup();
    let speeds: Vec<f64> = velocity.samples(&points).iter().map(|sample| magnitude(sample.value)).collect();
    let slow = SLOW * speeds.iter().copied().fold(0.0, f64::max);
    let (breaks, indices, mut found) = (fun.interval().points(), Vec::from_iter(0..points.len()), Vec::new());
    for run in indices.chunk_by(|&j, &k| (speeds[j] < slow) == (speeds[k] < slow)).filter(|run| speeds[run[0]] < slow) {
        let around = [run[0].saturating_sub(1), (run[run.len() - 1] + 1).min(points.len() - 1)].map(|k| points[k]);
        let t = slowest(formula, around)?;
        let next = breaks.partition_point(|&x| x < t).clamp(1, breaks.len() - 1);
        if turns(formula, t, [breaks[next - 1], breaks[next]], fun.scale())? {
            found.push(t);
        }
    }
    Ok(found)
}

/// Closes in on the shortest chord, until the chords are only rounding.
fn slowest(formula: &mut dyn Sampler, [mut from, mut to]: [f64; 2]) -> Result<f64, Failure> {
    let finest = f64::EPSILON * from.abs().max(to.abs());
    while to - from > 4.0 * finest {
        let points: Vec<f64> = (0..=CELLS).map(|k| from + (to - from) * k as f64 / CELLS as f64).collect();
        let values = formula.sample(&points)?;
        let chord = |k: usize| magnitude(values[k + 1] - values[k]);
        let shortest = (0..CELLS).min_by(|&j, &k| chord(j).total_cmp(&chord(k))).unwrap_or(0);
        if chord(shortest).is_nan() || chord(shortest) <= ROUNDING * magnitude(values[shortest]) {
            break;
        }
        (from, to) = (points[shortest.saturating_sub(1)], points[(shortest + 2).min(CELLS)]);
    }
    Ok(simplest_between(from, to))
}

/// Whether the chords on the two sides of t keep an angle as they shrink. They must stay between the `ends`.
fn turns(formula: &mut dyn Sampler, t: f64, ends: [f64; 2], size: f64) -> Result<bool, Failure> {
    let mut chords = [[Complex::ZERO; CHORDS.len()]; 2];
    for (side, end) in chords.iter_mut().zip(ends) {
        let points: Vec<f64> = (1..=60).rev().map(|k| t + (end - t) * 0.5f64.powi(k)).collect();
        let values = formula.sample(&[&[t], &points[..]].concat())?;
        for (chord, least) in side.iter_mut().zip(CHORDS) {
            let mut moves = values.iter().map(|value| (value - values[0]) / size);
            let Some(first) = moves.find(|&step| magnitude(step) >= least) else { return Ok(false) };
            *chord = first;
        }
    }
    let turns = || chords[0].iter().zip(chords[1]).map(|(before, after)| (-after / before).arg().abs());
    Ok(turns().fold(f64::INFINITY, f64::min) > LEAST_TURN.max(STEADY * turns().fold(0.0, f64::max)))
}
