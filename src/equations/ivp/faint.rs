//! Unknowns that have become too faint for the error control, but may grow again.
//!
//! A step that is far too long for a growing mode damps it, as if it decayed. All runs would do so alike.

use crate::equations::stepping::{TINY, Trial, largest};
use crate::numeric::Complex;
use crate::numeric::dense::{Matrix, eigenvalues};

/// A step may be this long, in units of the time in which a faint mode grows by the factor e. It aims at the second number.
const MOST_EXPONENT: (f64, f64) = (8.0, 5.0);
/// A polynomial whose tail is this share of its size may not have followed the unknown.
const UNRESOLVED: f64 = 1e-6;
/// More faint unknowns than this are judged one by one, since their eigenvalues would cost more than the step.
const MOST_COUPLED: usize = 24;
/// Each run stops a decay at a level of its own, so many times below that of the run before.
const FLOOR: (f64, f64) = (1e-296, 8.0);
/// It does so only this far below the unknown's largest size.
const NEGLIGIBLE: f64 = 1e-30;

/// A shorter length for a trial in which a faint mode grows too fast.
pub fn shorter_length(trial: &Trial, jacobian: &[f64], width: usize) -> Option<f64> {
    let (step, n) = (&trial.step, trial.step.origin.len());
    let is_faint = |&group: &usize| step.tail(group, width) + TINY > UNRESOLVED * trial.sizes[group];
    let faint: Vec<usize> =
        (0..n / width).filter(is_faint).flat_map(|group| group * width..(group + 1) * width).collect();
    if faint.iter().all(|&k| step.origin[k] == 0.0) {
        return None;
    }
    let (entry, most) = (|j: usize, k: usize| jacobian[j * n + k], MOST_EXPONENT.0 / step.length());
    // Gershgorin's bound spares most steps the eigenvalues.
    let reach = |j: usize| faint.iter().map(|&k| if k == j { entry(j, j) } else { entry(j, k).abs() }).sum::<f64>();
    let rate = if faint.len() > MOST_COUPLED {
        faint.iter().filter(|&&k| step.origin[k] != 0.0).map(|&k| entry(k, k)).fold(0.0, f64::max)
    } else if faint.iter().any(|&j| reach(j) > most) {
        let block = Matrix::from_fn(faint.len(), faint.len(), |j, k| entry(faint[j], faint[k]).into());
        // The Jacobian is a difference quotient, so a fast wave seems to grow a little.
        let growth = |z: &Complex| z.re - UNRESOLVED * z.im.abs();
        eigenvalues(&block).ok()?.0.iter().map(growth).fold(0.0, f64::max)
    } else {
        return None;
    };
    (rate > most).then(|| MOST_EXPONENT.1 / rate)
}

/// Keeps a group that was `before` from underflowing to zero, where it would stay. If it ever grows to matter, the
/// runs differ. `top` is its largest size, and `count` that of the earlier runs. Says whether it had sunk that low.
pub fn keep_afloat(group: &mut [f64], before: &[f64], top: f64, count: usize) -> bool {
    let (size, old) = (largest(group.iter().copied()), largest(before.iter().copied()));
    if size >= old || old > TINY || NEGLIGIBLE * top < FLOOR.0 {
        return false;
    }
    let floor = FLOOR.0 / FLOOR.1.powi(count as i32);
    if size < floor {
        group.iter_mut().zip(before).for_each(|(y, before)| *y = before / old * floor);
    }
    true
}
