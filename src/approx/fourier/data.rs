//! Fourier coefficients or samples, with the jumps of their function. Both lead to the same Toeplitz system: the
//! samples by their discrete Fourier transform, whose aliasing is then matched exactly.

use std::f64::consts::{PI, TAU};

use super::quotient::{Kind, Quotient};
use super::{Approximant, Degrees, wrapped};
use crate::numeric::fft::fft;
use crate::numeric::{Complex, Failure, Monitor, real_text};

const MOST_DATA: usize = 200_001;
const MOST_JUMPS: usize = 100;
/// The work grows like the cube of the number of coefficients in q and the r_j.
const MOST_UNKNOWNS: usize = 1000;
/// Angles that are closer than this are the same.
const SAME_ANGLE: f64 = 1e-12;
/// The samples at which an interpolant is checked.
const MOST_CHECKED: usize = 512;

pub struct Data {
    form: Form,
    /// From −π to π.
    pub jumps: Vec<f64>,
    pub(super) is_real: bool,
    /// What the data have been divided by.
    pub(super) unit: f64,
    /// The size of the function, in that unit.
    pub(super) size: f64,
}

enum Form {
    /// Those of the frequencies from 0 up, and from 0 down. Each has half the mean.
    Coefficients([Vec<Complex>; 2]),
    /// With the discrete Fourier transforms of the values and of each logarithm.
    Samples { values: Vec<Complex>, spectra: Vec<Vec<Complex>> },
}

impl Data {
    /// From an odd number of finite coefficients, c₋N to cN.
    pub fn of_coefficients(coefficients: &[Complex], jumps: &[f64]) -> Result<Self, Failure> {
        let ((scaled, unit), n) = (scaled(coefficients)?, coefficients.len() / 2);
        let mut halves = [scaled[n..].to_vec(), scaled[..=n].iter().rev().copied().collect()];
        halves.iter_mut().for_each(|half| half[0] /= 2.0);
        let is_real = halves[0].iter().zip(&halves[1]).all(|(up, down)| (up - down.conj()).norm() <= 1e-13);
        let size = scaled.iter().map(Complex::norm_sqr).sum::<f64>().sqrt().max(1.0);
        Ok(Self { form: Form::Coefficients(halves), jumps: distinct(jumps)?, is_real, unit, size })
    }

    /// From finite values at the midpoints of equal parts of [−π, π].
    pub fn of_samples(values: &[Complex], jumps: &[f64]) -> Result<Self, Failure> {
        let ((values, unit), jumps, n) = (scaled(values)?, distinct(jumps)?, values.len());
        let mut spectra = vec![values.clone()];
        for &jump in &jumps {
            let angles = (0..n).map(|k| wrapped(midpoint(k, n) - jump));
            if let Some(k) = angles.clone().position(|angle| angle.abs() < SAME_ANGLE) {
                let message = format!("sample {} lies on the jump at {}", k + 1, real_text(jump));
                return Err(Failure::invalid(message).hint("take another number of samples"));
            }
            spectra.push(angles.map(|angle| Complex::I * (angle - PI.copysign(angle))).collect());
        }
        for spectrum in &mut spectra {
            fft(spectrum);
            // The first sample lies at −π + π/n.
            let shift = |m: usize| Complex::cis(-PI * m as f64 / n as f64) * [1.0, -1.0][m % 2] / n as f64;
            spectrum.iter_mut().enumerate().for_each(|(m, term)| *term *= shift(m));
        }
        let is_real = values.iter().all(|value| value.im == 0.0);
        Ok(Self { form: Form::Samples { values, spectra }, jumps, is_real, unit, size: 1.0 })
    }

    /// The total of the degrees that match all the data.
    fn total(&self) -> usize {
        match &self.form {
            Form::Coefficients([half, _]) => half.len() - 1,
            Form::Samples { values, .. } => values.len() - 1,
        }
    }

    pub(super) fn default_degrees(&self) -> Result<Degrees, Failure> {
        let Some(mut degrees) = Degrees::sharing(self.total(), self.jumps.len()) else {
            return Err(Failure::invalid(format!("these data are too few for {} jumps", self.jumps.len())));
        };
        if matches!(self.form, Form::Samples { .. })
            && self.jumps.is_empty()
            && degrees.numerator == degrees.denominator + 1
        {
            std::mem::swap(&mut degrees.numerator, &mut degrees.denominator);
        }
        Ok(degrees)
    }

    /// The approximant of the user's degrees. It leaves out surplus coefficients, and fits surplus samples by least
    /// squares.
    pub fn approximant(&self, degrees: &Degrees, monitor: &Monitor) -> Result<Approximant, Failure> {
        if degrees.total() > self.total() {
            let (needed, kind) = match self.form {
                Form::Coefficients(_) => (2 * degrees.total() + 1, "coefficients"),
                Form::Samples { .. } => (degrees.total() + 1, "samples"),
            };
            let hint = format!("the degrees and the number of jumps may add up to {}", self.total());
            return Err(Failure::invalid(format!("these degrees need {needed} {kind}")).hint(hint));
        }
        if degrees.total() - degrees.numerator > MOST_UNKNOWNS {
            let message = format!("the degrees after the first are too large: the limit is {MOST_UNKNOWNS} in all");
            return Err(Failure::invalid(message).hint("give the rest to the first"));
        }
        self.fit(degrees, false, monitor)
    }

    /// If `is_cut`, the highest frequencies of surplus samples are left out.
    pub(super) fn fit(&self, degrees: &Degrees, is_cut: bool, monitor: &Monitor) -> Result<Approximant, Failure> {
        let (parts, misfit) = match &self.form {
            Form::Coefficients([up, down]) => {
                let (forward, residual) = pade(Kind::Forward, up, &self.jumps, degrees, monitor)?;
                let mirrored: Vec<f64> = self.jumps.iter().map(|jump| -jump).collect();
                let (backward, other) = match self.is_real {
                    true => (forward.conjugate(), residual),
                    false => pade(Kind::Backward, down, &mirrored, degrees, monitor)?,
                };
                (vec![forward, backward], residual.max(other).min(1.0))
            }
            Form::Samples { values, spectra } => {
                let n = values.len();
                let series = |j: usize, m: i64| {
                    spectra[j][m.rem_euclid(n as i64) as usize]
                        * if m.div_euclid(n as i64) % 2 == 0 { 1.0 } else { -1.0 }
                };
                let rows = if is_cut { degrees.total() } else { self.total() } - degrees.numerator;
                let (whole, _) = Quotient::solve(Kind::Whole, &series, &self.jumps, degrees, rows, monitor)?;
                let miss = |k: usize| (whole.series(midpoint(k, n).into(), 0, true)[0] - values[k]).norm().min(1.0);
                let misfit = (0..n).step_by(n.div_ceil(MOST_CHECKED)).map(miss).fold(0.0, f64::max);
                (vec![whole], misfit)
            }
        };
        Ok(Approximant { parts, degrees: degrees.clone(), misfit })
    }
}

/// The singular Padé approximant of a power series, and its residual.
pub fn pade(
    kind: Kind,
    coefficients: &[Complex],
    jumps: &[f64],
    degrees: &Degrees,
    monitor: &Monitor,
) -> Result<(Quotient, f64), Failure> {
    let term = |jump: f64, m: usize| if m == 0 { Complex::ZERO } else { -turn(-(m as f64), jump) / m as f64 };
    let logarithms: Vec<Vec<Complex>> =
        jumps.iter().map(|&jump| (0..=degrees.total()).map(|m| term(jump, m)).collect()).collect();
    let series = |j: usize, m: i64| match (usize::try_from(m), j) {
        (Err(_), _) => Complex::ZERO,
        (Ok(m), 0) => coefficients[m],
        (Ok(m), _) => logarithms[j - 1][m],
    };
    Quotient::solve(kind, &series, jumps, degrees, degrees.total() - degrees.numerator, monitor)
}

/// exp(ik·angle), without the rounding error of the product, which would look like noise in the data.
pub fn turn(k: f64, angle: f64) -> Complex {
    let product = k * angle;
    Complex::cis(product) * Complex::new(1.0, k.mul_add(angle, -product))
}

fn midpoint(k: usize, n: usize) -> f64 {
    PI * ((2 * k + 1) as f64 - n as f64) / n as f64
}

/// The data divided by a power of two that brings the largest to between 1 and 2, and that power.
pub fn scaled(data: &[Complex]) -> Result<(Vec<Complex>, f64), Failure> {
    if data.len() > MOST_DATA {
        return Err(Failure::invalid(format!("the list is too long: the limit is {MOST_DATA} entries")));
    }
    let top = data.iter().map(|z| z.re.abs().max(z.im.abs())).fold(0.0, f64::max);
    let unit = libm::ldexp(1.0, libm::frexp(top).1 - 1);
    Ok((data.iter().map(|z| z / unit).collect(), unit))
}

/// The jumps, in their order. −π and π are one place.
fn distinct(jumps: &[f64]) -> Result<Vec<f64>, Failure> {
    if jumps.len() > MOST_JUMPS {
        return Err(Failure::invalid(format!("there are too many jumps: the limit is {MOST_JUMPS}")));
    }
    let mut kept: Vec<f64> = Vec::new();
    for &jump in jumps {
        if jump.abs() > TAU {
            let message = format!("the jump at {} is outside the period from -pi to pi", real_text(jump));
            return Err(Failure::invalid(message).hint("scale x so that the period is 2*pi"));
        }
        if kept.iter().all(|other| wrapped(other - jump).abs() >= SAME_ANGLE) {
            kept.push(wrapped(jump));
        }
    }
    Ok(kept)
}
