//! Breaks round the narrow peaks that the formula of an integrand over a box gives away.
//!
//! It is read along one axis at a time, through the peak found so far. That finds a peak whose exponent is a sum over
//! the variables, and most that are not far from it.

use crate::approx::Interval;
use crate::approx::fun::Request;
use crate::runtime::{Argument, Call, Result, adapter};

const SWEEPS: usize = 8;
/// A peak narrower than this share of its side, or of its distance from zero on a long side, may fall between samples.
const NARROW: f64 = 2e-3;
/// The breaks lie so many widths from the centre.
const FLANK: f64 = 10.0;
/// Each peak on a side doubles the work, so no more than this many are listed; and none in more variables than this.
const MOST_PEAKS: usize = 8;
const MOST_VARIABLES: usize = 3;

/// The sides with those breaks. `start` is a point of the box.
pub fn with_breaks(call: &mut Call, integrand: &Argument, sides: &[Interval], start: &[f64]) -> Result<Vec<Interval>> {
    let (mut point, mut cut) = (start.to_vec(), sides.to_vec());
    for _ in 0..if sides.len() <= MOST_VARIABLES { SWEEPS } else { 0 } {
        let mut has_moved = false;
        for (k, side) in sides.iter().enumerate() {
            let (function, others) = (integrand.value.clone(), point.clone());
            let mut slice = integrand.clone();
            slice.value = adapter(move |call| {
                let argument = |(j, &x): (usize, &f64)| if j == k { call.values()[0].clone() } else { x.into() };
                call.machine.call(&function, others.iter().enumerate().map(argument).collect(), call.site.span)
            });
            let mut formula = call.formula(&slice)?;
            let mut peaks = formula.peaks_of_slice(side).map_err(|failure| formula.explain(failure))?;
            peaks.retain(|peak| {
                let length = (side.end() - side.start()).min(10.0 * peak.centre.abs().max(1.0));
                side.start() < peak.centre && peak.centre < side.end() && peak.width < NARROW * length
            });
            peaks.truncate(MOST_PEAKS);
            if let Some(peak) = peaks.first().filter(|peak| (peak.centre - point[k]).abs() > 2.0 * peak.width) {
                (point[k], has_moved) = (peak.centre, true);
            }
            let flanks = peaks.iter().flat_map(|peak| [-FLANK, FLANK].map(|step| peak.centre + step * peak.width));
            cut[k] = if peaks.is_empty() { side.clone() } else { Request::with_breaks(side, flanks)? };
        }
        if !has_moved {
            break;
        }
    }
    Ok(cut)
}
