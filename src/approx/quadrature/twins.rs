//! Two breaks that are one point to the formula.
//!
//! Offsets take an anchor within rounding of a zero to be that zero. Where the formula rounds more coarsely than its
//! argument, as x + 0.9 − 1 does, two breaks may both pass for it, and the sliver between them would count a singularity twice.

use super::Job;
use super::piece::Piece;
use crate::approx::Sampler;
use crate::numeric::{Failure, FailureKind};

/// A piece is looked into if it is narrower than this, relative to its place or to 1.
const SLIVER: f64 = 1e-11;
/// The offsets that are compared, in widths of the sliver.
const OFFSETS: [f64; 4] = [-0.7, -0.2, 0.2, 0.7];
/// The views from the two ends must differ by less than this share of what changes within one view.
const ALIKE: f64 = 1e-6;

/// Joins to a neighbour each sliver from both ends of which the integrand looks the same.
pub(super) fn merge(job: &mut Job, pieces: &mut Vec<Piece>) -> Result<(), Failure> {
    // At an end of the interval, the formula may not be defined on the outer side.
    let mut index = 1;
    while index + 1 < pieces.len() {
        let [a, b] = pieces[index].ends;
        let is_between = pieces[index - 1].ends[1] == a && pieces[index + 1].ends[0] == b;
        if is_between && b - a < SLIVER * a.abs().min(b.abs()).max(1.0) && are_twins(job, a, b)? {
            pieces.remove(index);
            (pieces[index].ends[0], pieces[index].is_fine[0], pieces[index - 1].is_fine[1]) = (a, true, true);
        } else {
            index += 1;
        }
    }
    Ok(())
}

fn are_twins(job: &mut Job, a: f64, b: f64) -> Result<bool, Failure> {
    let offsets = OFFSETS.map(|share| share * (b - a));
    let (first, second) =
        match job.sample_near(a, &offsets).and_then(|first| Ok((first, job.sample_near(b, &offsets)?))) {
            Err(failure) if failure.kind == FailureKind::Callback => return Ok(false),
            views => views?,
        };
    let change: f64 = first.windows(2).map(|pair| (pair[1] - pair[0]).l1_norm()).sum();
    let difference: f64 = first.iter().zip(&second).map(|(p, q)| (p - q).l1_norm()).sum();
    Ok(difference < ALIKE * change)
}
