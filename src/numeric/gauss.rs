//! Quadrature rules: those of Gauss, and that of Clenshaw and Curtis.

mod asymptotic;
mod march;
mod recurrence;
#[cfg(test)]
mod tests;

use std::f64::consts::{FRAC_PI_2, TAU};

pub use recurrence::{Atom, Recurrence};

use super::fft::fft;
use super::{Complex, Failure, Monitor, Wide};

/// Nodes, in ascending order, and their weights.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Rule {
    pub nodes: Vec<f64>,
    pub weights: Vec<f64>,
}

impl Rule {
    /// The `n`-point rule on [0, 1] for the weight t^(power − 1), where power > 0. For a few dozen nodes at most.
    ///
    /// A tiny power keeps its digits here, which it would lose as an exponent next to −1.
    pub fn singular_start(n: usize, power: f64) -> Self {
        let rule = Recurrence::of_power(n, power).rule(Wide::ONE / power, &Monitor::default());
        rule.expect("nobody can interrupt a new monitor")
    }

    /// The Gauss–Legendre rule on [−1, 1], in O(n) operations.
    pub fn legendre(n: usize, monitor: &Monitor) -> Result<Self, Failure> {
        if n < asymptotic::FEWEST_NODES { Self::jacobi(n, 0.0, 0.0, monitor) } else { asymptotic::rule(n, monitor) }
    }

    /// The Gauss rule on [−1, 1] for the weight (1 − x)^a (1 + x)^b, where a, b > −1, in O(n) operations.
    pub fn jacobi(n: usize, a: f64, b: f64, monitor: &Monitor) -> Result<Self, Failure> {
        let mass = jacobi_mass(a + 1.0, b + 1.0);
        if !mass.is_finite() {
            return Err(Failure::invalid("the weights of this rule overflow").hint("use smaller exponents"));
        }
        march::rule(n, Wide::ONE + b, Wide::ONE + a, mass, monitor)
    }

    /// The rule on the `n` extreme points of a Chebyshev polynomial, which is exact to degree n − 1. Its weights are
    /// the cosine transform of the integrals 2/(1 − k²) of the even T_k.
    pub fn clenshaw_curtis(n: usize) -> Self {
        if n == 1 {
            return Self { nodes: vec![0.0], weights: vec![2.0] };
        }
        let degree = n - 1;
        let size = degree as f64;
        let moment = |j: usize| Complex::from(2.0 / (1.0 - (2.0 * j.min(degree - j) as f64).powi(2)));
        let mut sums: Vec<Complex> = (0..degree).map(moment).collect();
        fft(&mut sums);
        let weight = |j: usize| match j.min(degree - j) {
            0 => 1.0 / (size * size - 1.0 + (degree % 2) as f64),
            j => sums[j].re / size,
        };
        let node = |j: usize| (FRAC_PI_2 * (2.0 * j as f64 - size) / size).sin();
        (0..n).map(|j| (node(j), weight(j))).collect()
    }

    /// Completes a symmetric rule of `n` nodes from its lower half, so that odd functions sum to exactly zero.
    fn mirrored(mut self, n: usize) -> Self {
        if n % 2 == 1 {
            self.nodes[n / 2] = 0.0;
        }
        for k in (0..n / 2).rev() {
            self.nodes.push(-self.nodes[k]);
            self.weights.push(self.weights[k]);
        }
        self
    }
}

impl FromIterator<(f64, f64)> for Rule {
    fn from_iter<I: IntoIterator<Item = (f64, f64)>>(pairs: I) -> Self {
        let (nodes, weights) = pairs.into_iter().unzip();
        Self { nodes, weights }
    }
}

/// 2^(p + q − 1) B(p, q), whose factors may overflow and underflow.
fn jacobi_mass(p: f64, q: f64) -> f64 {
    /// From here on three terms of Stirling's series are exact.
    const LARGE: f64 = 200.0;
    if (p, q) == (1.0, 1.0) {
        return 2.0;
    }
    // Raising p by one multiplies the mass by 2p/(p + q). Both are raised until they are large and nearly equal.
    let (mut small, mut large, mut factor) = (Wide::from(p.min(q)), Wide::from(p.max(q)), Wide::ONE);
    while small.high < LARGE || large.high - small.high > 1.0 {
        factor = factor * ((small + large) / (small * 2.0));
        small = small + 1.0;
        if small.high > large.high {
            (small, large) = (large, small);
        }
        if !factor.high.is_finite() {
            return f64::INFINITY;
        }
    }
    let tail = |x: f64| (1.0 / 12.0 - (1.0 / 360.0 - 1.0 / (1260.0 * x * x)) / (x * x)) / x;
    let (sum, skew) = (small + large, ((large - small) / (small + large)).high);
    let log = (sum.high - 1.0) / 2.0 * (-skew * skew).ln_1p() + sum.high * skew * skew.atanh();
    let excess = (log + tail(small.high) + tail(large.high) - tail(sum.high)).exp_m1();
    (factor * ((Wide::from(TAU) / sum).sqrt() * (Wide::ONE + excess))).high
}
