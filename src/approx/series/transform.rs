//! From values at the nodes to coefficients, and back.

use std::cell::OnceCell;
use std::f64::consts::FRAC_PI_2;
use std::rc::Rc;

use super::cos_sin_pi;
use crate::numeric::Complex;
use crate::numeric::fft::fft;

/// Grids of so many sizes, 1, 2, 4, …, are used again and again, so their angles are kept.
const KEPT_GRIDS: usize = 15;

/// The zeros of `T_n`, and the phases that turn a Fourier transform into a cosine transform.
pub struct Grid {
    pub nodes: Vec<f64>,
    phases: Vec<Complex>,
}

pub fn grid(n: usize) -> Rc<Grid> {
    thread_local! {
        static GRIDS: [OnceCell<Rc<Grid>>; KEPT_GRIDS] = Default::default();
    }
    let make = || {
        let nodes = (0..n).map(|j| (FRAC_PI_2 * ((2 * j + 1) as f64 - n as f64) / n as f64).sin()).collect();
        let phases = (0..n).map(|k| Complex::cis(-FRAC_PI_2 * k as f64 / n as f64)).collect();
        Rc::new(Grid { nodes, phases })
    };
    GRIDS.with(|grids| match grids.get(n.trailing_zeros() as usize).filter(|_| n.is_power_of_two()) {
        Some(kept) => kept.get_or_init(make).clone(),
        None => make(),
    })
}

/// The place of the value at node j in a cosine transform by one Fourier transform of the same length (Makhoul, "A
/// fast cosine transform in one and two dimensions", 1980).
fn slot(j: usize, n: usize) -> usize {
    let from_right = n - 1 - j;
    if from_right.is_multiple_of(2) { from_right / 2 } else { n - 1 - from_right / 2 }
}

pub fn chebyshev_transform(values: &[Complex], real: bool) -> Vec<Complex> {
    let n = values.len();
    // This is the order of `slot`.
    let mut work = Vec::with_capacity(n);
    work.extend(values.rchunks(2).map(|pair| pair[pair.len() - 1] / n as f64));
    work.extend(values[n % 2..].as_chunks().0.iter().map(|[value, _]| value / n as f64));
    fft(&mut work);
    // Each term needs its mirror image in the transform, so the two are replaced together.
    let (grid, (first, rest)) = (grid(n), work.split_at_mut(1));
    let coefficient = |phase: &Complex, own: Complex, mirror: Complex| match real {
        true => ((phase * own).re + (phase.conj() * mirror).re).into(),
        false => phase * own + phase.conj() * mirror,
    };
    let (lower, upper) = rest.split_at_mut((n - 1) / 2);
    let phases = grid.phases[1..].iter().zip(grid.phases.iter().rev());
    for ((low, high), (low_phase, high_phase)) in lower.iter_mut().zip(upper.iter_mut().rev()).zip(phases) {
        (*low, *high) = (coefficient(low_phase, *low, *high), coefficient(high_phase, *high, *low));
    }
    if n.is_multiple_of(2) {
        upper[0] = coefficient(&grid.phases[n / 2], upper[0], upper[0]);
    }
    first[0].im = if real { 0.0 } else { first[0].im };
    work
}

pub fn chebyshev_values(coefficients: &[Complex], n: usize) -> Vec<Complex> {
    let mut work = vec![Complex::ZERO; n];
    work[0] = coefficients[0];
    for (k, (c, phase)) in coefficients.iter().zip(&grid(n).phases).enumerate().skip(1) {
        work[k] += c * phase / 2.0;
        work[n - k] += c * phase.conj() / 2.0;
    }
    fft(&mut work);
    (0..n).map(|j| work[slot(j, n)]).collect()
}

/// `exp(iπks)` at the first of `n` nodes.
fn first_phase(k: i64, n: i64) -> Complex {
    let (cosine, sine) = cos_sin_pi(k as f64 / n as f64);
    Complex::new(cosine, sine) * if k % 2 == 0 { 1.0 } else { -1.0 }
}

pub fn fourier_transform(values: &[Complex]) -> Vec<Complex> {
    let n = values.len() as i64;
    let mut work: Vec<_> = values.iter().map(|value| value / n as f64).collect();
    fft(&mut work);
    let highest = (n - 1) / 2;
    (-highest..=highest).map(|k| work[(if k < 0 { k + n } else { k }) as usize] * first_phase(k, n).conj()).collect()
}

pub fn fourier_values(coefficients: &[Complex], n: usize) -> Vec<Complex> {
    let (highest, mut work) = ((coefficients.len() / 2) as i64, vec![Complex::ZERO; n]);
    for (k, c) in (-highest..).zip(coefficients) {
        work[(-k).rem_euclid(n as i64) as usize] = c * first_phase(k, n as i64);
    }
    fft(&mut work);
    work
}
