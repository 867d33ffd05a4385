//! A function with jumps on [−π, π), recovered from its Fourier coefficients or from equally spaced samples (Driscoll
//! and Fornberg, "A Padé-based algorithm for overcoming the Gibbs phenomenon", 2001).
//!
//! The method has no error bound. An approximant is judged by its distance from rivals: those of lower degrees on the
//! same data, and those that use fewer frequencies.

mod data;
mod degrees;
mod jumps;
mod quotient;

use std::f64::consts::{PI, TAU};

pub use data::Data;
pub use degrees::Degrees;
pub use jumps::{HIGHEST_ORDER, Jump, locate_jumps};
use quotient::Quotient;

use crate::numeric::{Complex, Failure, Monitor};

/// The paper's degrees are kept unless lower ones seem this much more accurate.
const PREFERENCE: f64 = 100.0;
/// The shares by which rivals have lower degrees, and fewer frequencies.
const LOWER: f64 = 0.75;
const FEWER: [f64; 2] = [0.875, 0.75];
/// A pole with a smaller residue, relative to the data, is cancelled by a zero.
const SPURIOUS: f64 = 1e-12;

/// A sum of one or two quotients.
pub struct Approximant {
    parts: Vec<Quotient>,
    pub degrees: Degrees,
    /// How far it may be from matching the data, relative to their size.
    misfit: f64,
}

impl Approximant {
    /// With the paper's degrees, unless the data are too noisy or too simple for them.
    pub fn choose(data: &Data, monitor: &Monitor) -> Result<Self, Failure> {
        let _task = monitor.begin("choosing the degrees");
        let (mut degrees, mut candidates) = (data.default_degrees()?, Vec::new());
        loop {
            let candidate = data.fit(&degrees, false, monitor)?;
            let error = candidate.accuracy(data, monitor)?;
            candidates.push((candidate, error));
            match degrees.shrunk(LOWER, 1.0) {
                Some(lower) if lower != degrees && error > PREFERENCE * 1e-14 => degrees = lower,
                _ => break,
            }
        }
        let least = candidates.iter().map(|candidate| candidate.1).fold(f64::INFINITY, f64::min);
        let chosen = candidates.iter().position(|candidate| candidate.1 <= PREFERENCE * least).unwrap_or(0);
        Ok(candidates.swap_remove(chosen).0)
    }

    /// The Taylor coefficient of this order. At a jump it is that on the right, but at π that on the left.
    pub fn coefficient(&self, x: Complex, order: usize, data: &Data) -> Complex {
        let sum: Complex = self.parts.iter().map(|part| part.series(x, order, x.re != PI)[order]).sum();
        if data.is_real && x.im == 0.0 { (sum.re * data.unit).into() } else { sum * data.unit }
    }

    /// The poles in one period, each with its residue.
    pub fn poles(&self, data: &Data) -> Result<Vec<(Complex, Complex)>, Failure> {
        let poles = self.all_poles()?.into_iter().filter(|pole| pole.1.is_finite() && pole.1.norm() > SPURIOUS);
        Ok(poles.map(|(pole, residue)| (pole, residue * data.unit)).collect())
    }

    fn all_poles(&self) -> Result<Vec<(Complex, Complex)>, Failure> {
        Ok(self.parts.iter().map(Quotient::poles).collect::<Result<Vec<_>, _>>()?.concat())
    }

    /// The largest error, up to the jumps, relative to the size of the data.
    pub fn accuracy(&self, data: &Data, monitor: &Monitor) -> Result<f64, Failure> {
        let mut grid = grid(data, &self.degrees);
        let near = self.all_poles()?.into_iter().map(|pole| pole.0).filter(|pole| pole.im.abs() < 0.1);
        grid.extend(near.flat_map(|pole| [-1.0, 0.3, 1.0].map(|k| pole.re + k * pole.im.abs().max(1e-6))));
        self.error_on(&grid, data, monitor)
    }

    fn error_on(&self, grid: &[f64], data: &Data, monitor: &Monitor) -> Result<f64, Failure> {
        let values = |approximant: &Self| -> Result<Vec<Complex>, Failure> {
            grid.iter()
                .map(|&x| monitor.check().map(|()| approximant.coefficient(x.into(), 0, data) / data.unit))
                .collect()
        };
        let own = values(self)?;
        // Any one rival may have a spurious pole of its own, so the nearer of two counts.
        let nearer = |rivals: [Option<Degrees>; 2], is_cut: bool| {
            let mut least = f64::INFINITY;
            for degrees in rivals.into_iter().flatten() {
                let gaps =
                    values(&data.fit(&degrees, is_cut, monitor)?)?.into_iter().zip(&own).map(|(a, b)| (a - b).norm());
                least = least.min(gaps.max_by(f64::total_cmp).unwrap_or(0.0));
            }
            Ok::<_, Failure>(if least.is_finite() { least / data.size } else { 1.0 })
        };
        let lower = nearer([LOWER, LOWER * LOWER].map(|share| self.degrees.shrunk(share, 1.0)), false)?;
        let fewer = nearer(FEWER.map(|share| self.degrees.shrunk(share, share)), true)?;
        Ok((2.0 * lower.max(fewer)).max(self.misfit).max(f64::EPSILON))
    }
}

/// Points that avoid the samples, and crowd towards each jump.
fn grid(data: &Data, degrees: &Degrees) -> Vec<f64> {
    let count = 2 * degrees.total().min(250) + 61;
    let even = (0..count).map(|k| TAU * (k as f64 + 0.382) / count as f64 - PI);
    let steps = [1e-2, 1e-3, 1e-4, 1e-6, 1e-12];
    even.chain(data.jumps.iter().flat_map(|jump| steps.into_iter().flat_map(move |step| [jump - step, jump + step])))
        .collect()
}

/// The same angle, from −π to π.
fn wrapped(angle: f64) -> f64 {
    if angle.abs() <= PI { angle } else { angle - TAU * (angle / TAU).round() }
}
