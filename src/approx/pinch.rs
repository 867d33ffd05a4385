//! The sinh map and the multiple pinch map (Hale, "On the use of conformal maps to speed up numerical computations",
//! 2009, chapter 5).
//!
//! With tips δ_k + iε_k, the inverse map `H(x) = -1 + Σ c_k [arsinh((x - δ_k)/ε_k) - arsinh((a - δ_k)/ε_k)]` takes
//! [a, b] onto [-1, 1] and spreads out the neighbourhood of each tip. One tip gives the sinh map.

mod nodes;
mod periodic;

pub use periodic::PeriodicPinch;

use std::f64::consts::LN_2;

use crate::numeric::Complex;
use crate::numeric::kernels::{split_log, vectorised};

/// The weights need only be roughly right.
const BALANCING_STEPS: usize = 60;
/// A tip whose weight falls below this share of the mean hides behind others.
const LEAST_SHARE: f64 = 0.02;
/// Rates that agree this well are equal.
const BALANCED: f64 = 1e-9;

/// `log ρ` for the Bernstein ellipse through `z`: the rate at which a singularity there lets Chebyshev terms decay.
pub fn decay_rate(z: Complex) -> f64 {
    // The square of the minor semi-axis solves a quadratic.
    let excess = (z.re - 1.0) * (z.re + 1.0) + z.im * z.im;
    let root = excess.hypot(2.0 * z.im);
    let minor = if excess < 0.0 { z.im.abs() * (2.0 / (root - excess)).sqrt() } else { excess.midpoint(root).sqrt() };
    minor.asinh()
}

#[derive(Clone, Debug)]
struct Term {
    tip: Complex,
    factor: f64,
    /// [`Term::exponential`] at the start of the interval.
    at_start: f64,
}

impl Term {
    /// `ε exp(arsinh((x - δ)/ε))` without cancellation, and the distance to the tip, from `x - δ`.
    #[inline(always)]
    fn exponential(&self, along: f64) -> (f64, f64) {
        let height = self.tip.im;
        let distance = (along * along + height * height).sqrt();
        (if along >= 0.0 { along + distance } else { height * height / (distance - along) }, distance)
    }

    /// The term's shares of `H + 1` and of `H'` at a real point.
    #[inline(always)]
    fn at(&self, x: f64) -> (f64, f64) {
        let (exponential, distance) = self.exponential(x - self.tip.re);
        let (exponent, logarithm) = split_log(exponential / self.at_start);
        (self.factor * (exponent * LN_2 + logarithm), self.factor / distance)
    }

    /// The term's share of `H + 1` at a point of the upper half-plane.
    fn share(&self, z: Complex) -> Complex {
        let u = (z - self.tip.re) / self.tip.im;
        let right = Complex::new(u.re.abs(), u.im);
        let arsinh = (right + (right * right + 1.0).sqrt()).ln();
        self.factor * (Complex::new(arsinh.re.copysign(u.re), arsinh.im) - (self.at_start / self.tip.im).ln())
    }
}

#[derive(Clone, Debug)]
pub struct Pinch {
    start: f64,
    end: f64,
    terms: Vec<Term>,
    weights: Vec<f64>,
    rate: f64,
}

impl Pinch {
    /// The map of `[start, end]` whose weights make the slowest decay among the `tips` as fast as it can be.
    /// There is at least one tip, and each lies above the axis.
    pub fn new(start: f64, end: f64, tips: &[Complex]) -> Self {
        let sinh_map = |&tip: &Complex| {
            let mut term = Term { tip, factor: 1.0, at_start: 1.0 };
            term.at_start = term.exponential(start - tip.re).0;
            term.factor = 2.0 / (term.exponential(end - tip.re).0 / term.at_start).ln();
            term
        };
        let terms: Vec<Term> = tips.iter().map(sinh_map).collect();
        let images: Vec<Vec<Complex>> =
            tips.iter().map(|&z| terms.iter().map(|term| term.share(z)).collect()).collect();
        let (mut weights, rate) = balance(&images, |image| decay_rate(image - 1.0));
        weights.iter_mut().filter(|weight| **weight < LEAST_SHARE / tips.len() as f64).for_each(|weight| *weight = 0.0);
        let total: f64 = weights.iter().sum();
        let weighted = terms.into_iter().zip(&weights).filter(|(_, weight)| **weight > 0.0);
        let terms = weighted.map(|(term, weight)| Term { factor: term.factor * weight / total, ..term }).collect();
        Self { start, end, terms, weights: weights.iter().map(|weight| weight / total).collect(), rate }
    }

    pub fn ends(&self) -> (f64, f64) {
        (self.start, self.end)
    }

    pub fn tips(&self) -> impl Iterator<Item = Complex> {
        self.terms.iter().map(|term| term.tip)
    }

    /// Each tip that has a weight, with its `c_k`.
    pub fn factors(&self) -> impl Iterator<Item = (Complex, f64)> {
        self.terms.iter().map(|term| (term.tip, term.factor))
    }

    /// The share of each tip that was given. They add to 1.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// The least [`decay_rate`] among the images of the tips.
    pub fn rate(&self) -> f64 {
        self.rate
    }

    /// `H(x)` and `H'(x)`.
    pub fn inverse(&self, x: f64) -> (f64, f64) {
        let shares = self.terms.iter().map(|term| term.at(x));
        let (sum, slope) = shares.fold((0.0, 0.0), |(sum, slope), share| (sum + share.0, slope + share.1));
        (sum - 1.0, slope)
    }

    /// The same at many points, by vector instructions.
    pub fn inverses(&self, points: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let (mut sums, mut slopes) = (vec![0.0; points.len()], vec![0.0; points.len()]);
        vectorised(
            #[inline(always)]
            || {
                for term in &self.terms {
                    for ((sum, slope), &x) in sums.iter_mut().zip(&mut slopes).zip(points) {
                        let share = term.at(x);
                        (*sum, *slope) = (*sum + share.0, *slope + share.1);
                    }
                }
            },
        );
        sums.iter_mut().for_each(|sum| *sum -= 1.0);
        (sums, slopes)
    }

    /// `H(x + offset) - H(x)`, with its relative accuracy kept however small the offset is.
    pub fn inverse_increment(&self, x: f64, offset: f64) -> f64 {
        let increment = |term: &Term| {
            let (from, to) = (term.exponential(x - term.tip.re), term.exponential((x - term.tip.re) + offset));
            let growth = offset.abs() * (from.0 + to.0) / (from.1 + to.1) / from.0.min(to.0);
            term.factor * growth.ln_1p().copysign(offset)
        };
        self.terms.iter().map(increment).sum()
    }

    /// For each of the ascending `targets`, the double x that comes nearest to `H(x) = s`, and `H(x) - s` there.
    pub fn points(&self, targets: &[f64]) -> Vec<(f64, f64)> {
        nodes::points(self.ends(), targets, |x| self.inverse(x), |points| self.inverses(points))
    }

    /// `H'(x + offset)`, without rounding that sum.
    pub fn inverse_slope(&self, x: f64, offset: f64) -> f64 {
        self.terms.iter().map(|term| term.factor / term.exponential((x - term.tip.re) + offset).1).sum()
    }
}

/// Weights that maximise the least decay rate, and that rate. `images[k][j]` is one more than the image of tip k under
/// sinh map j. A tip's rate depends mostly on its own weight, so each weight is divided by its tip's rate in turn.
fn balance(images: &[Vec<Complex>], rate_of: impl Fn(Complex) -> f64) -> (Vec<f64>, f64) {
    let mut weights = vec![1.0 / images.len() as f64; images.len()];
    let mut best = (weights.clone(), 0.0);
    for _ in 0..BALANCING_STEPS {
        let rate = |row: &Vec<Complex>| rate_of(row.iter().zip(&weights).map(|(z, w)| z * w).sum());
        let rates: Vec<f64> = images.iter().map(rate).collect();
        let least = rates.iter().copied().fold(f64::INFINITY, f64::min);
        if least > best.1 {
            best = (weights.clone(), least);
        }
        if rates.iter().all(|rate| rate - least <= BALANCED * least) {
            break;
        }
        weights.iter_mut().zip(&rates).for_each(|(weight, rate)| *weight *= least / rate);
        let total: f64 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight /= total);
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_tip_gives_the_sinh_map() {
        let map = Pinch::new(-1.0, 1.0, &[Complex::new(0.3, 0.1)]);
        let (a, b) = (7f64.asinh(), 13f64.asinh());
        let expected = 0.3 + 0.1 * ((a + b) * (0.5 - 1.0) / 2.0 + a).sinh();
        assert!((map.points(&[0.5])[0].0 - expected).abs() < 1e-15);
        assert!((map.inverse_increment(0.7, -1e-30) / map.inverse(0.7).1 + 1e-30).abs() < 1e-45);
    }

    #[test]
    fn two_tips_are_sent_to_one_ellipse() {
        let tips = [Complex::new(0.3, 1000f64.powf(-0.5)), Complex::new(-0.1, 3000f64.powf(-0.5))];
        assert!((Pinch::new(-1.0, 1.0, &tips).rate().exp() - 1.22219268).abs() < 1e-7);
    }
}
