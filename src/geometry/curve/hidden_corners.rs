//! Corners that a formula does not announce, and that its fun holds without a break.
//!
//! Where both sides go like t^1.9 the formula is nearly smooth, and its point comes to rest. A slight kink is rounded
//! off by a map, whose tip shows where it is.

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
/// A tip this near, relative to the interval, may stand for a kink; which is then within so many times its distance.
const NEAR_TIP: (f64, f64) = (1e-4, 30.0);
/// Each look at a place has so many cells, and keeps three.
const CELLS: usize = 12;

/// The places of such corners, given the formula's fun and its derivative.
pub(super) fn corners(formula: &mut dyn Sampler, fun: &Fun, velocity: &Fun) -> Result<Vec<f64>, Failure> {
    let mut points = fun.landmarks(1.0);
    points.dedup();
    let speeds: Vec<f64> = velocity.samples(&points).iter().map(|sample| magnitude(sample.value)).collect();
    let slow = SLOW * speeds.iter().copied().fold(0.0, f64::max);
    let (indices, mut places) = (Vec::from_iter(0..points.len()), Vec::new());
    for run in indices.chunk_by(|&j, &k| (speeds[j] < slow) == (speeds[k] < slow)).filter(|run| speeds[run[0]] < slow) {
        let around = [run[0].saturating_sub(1), (run[run.len() - 1] + 1).min(points.len() - 1)].map(|k| points[k]);
        places.push((close_in(formula, around, |z| magnitude(z[1] - z[0]))?, around));
    }
    let (breaks, start, end) = (fun.interval().points(), fun.interval().start(), fun.interval().end());
    for tip in fun.tips().into_iter().filter(|tip| tip.im < NEAR_TIP.0 * (end - start)) {
        let around = [-1.0, 1.0].map(|sign| (tip.re + sign * NEAR_TIP.1 * tip.im).clamp(start, end));
        if !places.iter().any(|(_, [from, to])| *from <= around[1] && around[0] <= *to) {
            places.push((close_in(formula, around, |z| -magnitude(z[0] - 2.0 * z[1] + z[2]))?, around));
        }
    }
    let mut found = Vec::new();
    for (t, _) in places {
        let next = breaks.partition_point(|&x| x < t).clamp(1, breaks.len() - 1);
        if turns(formula, t, [breaks[next - 1], breaks[next]], fun.scale())? {
            found.push(t);
        }
    }
    Ok(found)
}

/// Closes in on the place where three points in a row have the least score, until that is only rounding.
fn close_in(
    formula: &mut dyn Sampler,
    [mut from, mut to]: [f64; 2],
    score: fn(&[Complex]) -> f64,
) -> Result<f64, Failure> {
    let finest = f64::EPSILON * from.abs().max(to.abs());
    while to - from > 4.0 * finest {
        let points: Vec<f64> = (0..=CELLS).map(|k| from + (to - from) * k as f64 / CELLS as f64).collect();
        let values = formula.sample(&points)?;
        let scores: Vec<f64> = values.windows(3).map(score).collect();
        let least = (0..scores.len()).min_by(|&j, &k| scores[j].total_cmp(&scores[k])).unwrap_or(0);
        if scores[least].is_nan() || scores[least].abs() <= ROUNDING * magnitude(values[least]) {
            break;
        }
        (from, to) = (points[least.saturating_sub(1)], points[least + 2]);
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
