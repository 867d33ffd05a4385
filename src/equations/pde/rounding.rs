//! Rounding off the jumps and kinks of a start, so that a grid can hold it.
//!
//! Near each, the start is averaged under a Gaussian times the Laguerre polynomial that leaves it no moments of order 1 to
//! 7. Once diffusion has spread over a length L, the effect is of the order (width/L)^8.

use std::f64::consts::PI;

use crate::approx::fun::Fun;
use crate::numeric::gauss::Rule;
use crate::numeric::{Complex, Failure, Monitor};

/// Beyond so many widths the kernel is below rounding.
const REACH: f64 = 6.8;
const NODES: usize = 56;

/// The values at `points` of the fun, rounded off at the ascending `places`.
pub fn values(
    fun: &Fun,
    places: &[f64],
    width: f64,
    points: &[f64],
    monitor: &Monitor,
) -> Result<Vec<Complex>, Failure> {
    let (a, b) = (fun.interval().start(), fun.interval().end());
    let shifts: &[f64] = if fun.interval().is_periodic() { &[a - b, 0.0, b - a] } else { &[0.0] };
    let rule = Rule::legendre(NODES, monitor)?;
    let average = |(&x, plain): (&f64, Complex)| {
        let offsets = shifts.iter().flat_map(|shift| places.iter().map(move |place| (place + shift - x) / width));
        let cuts: Vec<f64> = [-REACH].into_iter().chain(offsets.filter(|y| y.abs() < REACH)).chain([REACH]).collect();
        if cuts.len() == 2 {
            return plain;
        }
        let share = |ends: &[f64]| -> Complex {
            let half = (ends[1] - ends[0]) / 2.0;
            let term = |(node, weight): (&f64, &f64)| {
                let y = ends[0] + (1.0 + node) * half;
                let point = x + width * y;
                half * weight * kernel(y) * fun.value_towards(fun.inside(point).unwrap_or(point.clamp(a, b)), 0.0)
            };
            rule.nodes.iter().zip(&rule.weights).map(term).sum()
        };
        cuts.windows(2).map(share).sum()
    };
    Ok(points.iter().zip(fun.samples(points).into_iter().map(|sample| sample.value)).map(average).collect())
}

fn kernel(y: f64) -> f64 {
    let square = y * y;
    (35.0 / 16.0 - square * (35.0 / 8.0 - square * (7.0 / 4.0 - square / 6.0))) * (-square).exp() / PI.sqrt()
}
