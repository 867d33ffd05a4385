//! Gauss–Jacobi rules in O(n) operations, by following the polynomial along its differential equation with Taylor
//! series (after Glaser, Liu and Rokhlin, "A fast algorithm for the calculation of the roots of special functions", 2007).
//!
//! For the weight t^(p−1) (1−t)^(q−1) on [0, 1] the equation is t(1−t) y'' + (p − (p+q) t) y' + λy = 0, with
//! λ = n(n + p + q − 1), and the weights are proportional to 1/(t(1−t) y'²). One march goes from each end to the middle,
//! which is the stable way, in wide arithmetic, so that millions of steps cost no digit.

use super::Rule;
use crate::numeric::{Failure, Monitor, Wide};

/// A step in radians of the fastest oscillation. Below π it holds at most one root.
const STEP: f64 = 2.5;
/// Where a Taylor series is cut, relative to its first terms.
const NEGLIGIBLE: f64 = 1e-24;
const MOST_TERMS: usize = 64;

/// The rule on [−1, 1] whose weights add up to `mass`.
pub fn rule(n: usize, p: Wide, q: Wide, mass: f64, monitor: &Monitor) -> Result<Rule, Failure> {
    let (mut left, mut right) = (March::new(n, p, q), March::new(n, q, p));
    if p == q {
        left.find(n.div_ceil(2), monitor)?;
        let copies = |k: usize| if 2 * k + 1 == n { 1.0 } else { 2.0 };
        return Ok(normalised(&left.roots, copies, mass).mirrored(n));
    }
    left.reach_middle(monitor)?;
    right.reach_middle(monitor)?;
    let (ratio, shift) = ((left.energy() / right.energy()), 2 * (left.exponent - right.exponent));
    // A root within rounding of the middle may have been found by both marches, or by neither.
    let rest = n - left.roots.len();
    right.find(rest, monitor)?;
    let is_shared = rest < n;
    let turned = |root: &Root| match is_shared {
        true => Root { node: -root.node, weight: root.weight / ratio, exponent: root.exponent - shift },
        false => Root { node: -root.node, ..*root },
    };
    left.roots.extend(right.roots[..rest].iter().rev().map(turned));
    Ok(normalised(&left.roots, |_| 1.0, mass))
}

/// The `count` smallest Gauss–Legendre nodes, given the weight of the last of them.
pub fn first_legendre_nodes(n: usize, count: usize, last_weight: f64, monitor: &Monitor) -> Result<Rule, Failure> {
    let mut march = March::new(n, Wide::ONE, Wide::ONE);
    march.find(count, monitor)?;
    Ok(normalised(&march.roots, |k| if k + 1 == count { 1.0 } else { 0.0 }, last_weight))
}

/// Scales the weights so that they add up to `mass`, if weight k is counted `copies(k)` times.
fn normalised(roots: &[Root], copies: impl Fn(usize) -> f64, mass: f64) -> Rule {
    let top = roots.iter().map(|root| root.exponent).max().unwrap_or(0);
    let drop = |root: &Root| (root.exponent - top).max(-4000) as i32;
    let term = |(k, root): (usize, &Root)| root.weight * libm::ldexp(copies(k), drop(root));
    let total = roots.iter().enumerate().map(term).fold(Wide::ZERO, |sum, term| sum + term);
    let (fraction, power) = libm::frexp(mass);
    roots
        .iter()
        .map(|root| (root.node, libm::ldexp((root.weight / total * fraction).high, drop(root) + power)))
        .collect()
}

#[derive(Clone, Copy)]
struct Root {
    /// 2t − 1.
    node: f64,
    /// With `exponent`, a power of two.
    weight: Wide,
    exponent: i64,
}

struct March {
    degree: usize,
    p: Wide,
    q: Wide,
    lambda: Wide,
    t: Wide,
    /// y and y' at t, over 2^exponent.
    value: Wide,
    slope: Wide,
    exponent: i64,
    /// Those of [`March::series`], which do not depend on t.
    factors: Vec<[Wide; 2]>,
    roots: Vec<Root>,
}

impl March {
    fn new(degree: usize, p: Wide, q: Wide) -> Self {
        let (n, sum) = (degree as f64, p + q);
        let lambda = (sum + (n - 1.0)) * n;
        let eigenvalue = |k: f64| (sum + (n + k - 1.0)) * (n - k);
        let t = Wide::from(below_all_roots(p.high, q.high, lambda.high));
        // The k-th derivative obeys a like equation. That gives y'/y as a continued fraction, which soon converges.
        let depth = degree.min((64.0 + 32.0 * p.high) as usize);
        let slope = (0..depth)
            .rev()
            .map(|k| k as f64)
            .fold(Wide::ZERO, |ratio, k| -eigenvalue(k) / (p + k - (sum + 2.0 * k) * t + t * (Wide::ONE - t) * ratio));
        let factor = |k: f64| [Wide::ONE / (k + 2.0), eigenvalue(k) / ((k + 1.0) * (k + 2.0))];
        let factors = (0..MOST_TERMS.min(degree - 1)).map(|k| factor(k as f64)).collect();
        Self { degree, p, q, lambda, t, value: Wide::ONE, slope, exponent: 0, factors, roots: Vec::new() }
    }

    fn reach_middle(&mut self, monitor: &Monitor) -> Result<(), Failure> {
        // With no root left, the way to the middle may be long and of no use.
        while self.t.high < 0.5 && self.roots.len() < self.degree {
            monitor.check()?;
            let (step, rest) = (self.step(), Wide::from(0.5) - self.t);
            self.advance(if step < rest.high { step.into() } else { rest });
        }
        Ok(())
    }

    fn find(&mut self, count: usize, monitor: &Monitor) -> Result<(), Failure> {
        while self.roots.len() < count {
            monitor.check()?;
            let step = self.step();
            if step.is_nan() || step <= 0.0 || !self.slope.high.is_finite() {
                return Err(Failure::no_convergence("the nodes of this rule were not found"));
            }
            self.advance(step.into());
        }
        Ok(())
    }

    /// A measure of the size of y that is the same for both marches at the middle, over 4^exponent.
    fn energy(&self) -> Wide {
        self.value * self.value * (self.lambda + 1.0) + self.slope * self.slope
    }

    /// Short enough for the oscillation, for the growth, and for the distance to the singular ends.
    fn step(&self) -> f64 {
        let (p, q, t, s) = (self.p.high, self.q.high, self.t.high, (Wide::ONE - self.t).high);
        let frequency = (self.lambda.high / (t * s) + p / (2.0 * t * t) + q / (2.0 * s * s)).sqrt();
        STEP / (frequency + (p / t - q / s).abs() + 8.0 / t.min(s))
    }

    /// The Taylor coefficients of y(t + step·u) in u, into `terms`; and their number.
    fn series(&self, step: Wide, terms: &mut [Wide; MOST_TERMS + 2]) -> usize {
        let reach = step / (self.t * (Wide::ONE - self.t));
        let (mut drift, gain) = ((self.p - (self.p + self.q) * self.t) * reach, (Wide::ONE - self.t * 2.0) * reach);
        let square = step * reach;
        (terms[0], terms[1]) = (self.value, self.slope * step);
        let floor = NEGLIGIBLE * (terms[0].high.abs() + terms[1].high.abs());
        for (k, &[first, second]) in self.factors.iter().enumerate() {
            terms[k + 2] = -(drift * first * terms[k + 1] + square * second * terms[k]);
            drift = drift + gain;
            if terms[k + 2].high.abs() + terms[k + 1].high.abs() < floor {
                return k + 3;
            }
        }
        self.factors.len() + 2
    }

    fn advance(&mut self, step: Wide) {
        let mut terms = [Wide::ZERO; MOST_TERMS + 2];
        let count = self.series(step, &mut terms);
        let terms = &terms[..count];
        let (value, rate) = terms.iter().rev().fold((Wide::ZERO, Wide::ZERO), |(y, rate), &term| (y + term, rate + y));
        if (value.high < 0.0) != (self.value.high < 0.0) {
            self.roots.push(self.root(terms, step));
        }
        let (_, power) = libm::frexp(value.high.abs() + rate.high.abs());
        let scale = libm::ldexp(1.0, -power);
        (self.t, self.value, self.slope) = (self.t + step, value * scale, rate / step * scale);
        self.exponent += i64::from(power);
    }

    fn root(&self, terms: &[Wide], step: Wide) -> Root {
        let (u, bend) = rough_root(terms);
        let (value, rate) =
            terms.iter().rev().fold((Wide::ZERO, Wide::ZERO), |(y, rate), &term| (y * u + term, rate * u + y));
        let correction = -value.high / rate.high;
        let (t, slope) = (self.t + step * (Wide::from(u) + correction), (rate + bend * correction) / step);
        let weight = Wide::ONE / (t * (Wide::ONE - t) * slope * slope);
        Root { node: (t * 2.0 - 1.0).high, weight, exponent: -2 * self.exponent }
    }
}

/// The one root in [0, 1] of a power series, to some twelve digits, and the second derivative there.
fn rough_root(terms: &[Wide]) -> (f64, f64) {
    let (mut low, mut high, mut u, mut bend) = (0.0, 1.0, 0.5, 0.0);
    for _ in 0..60 {
        let horner = |[y, rate, half]: [f64; 3], term: &Wide| [y * u + term.high, rate * u + y, half * u + rate];
        let [value, rate, half] = terms.iter().rev().fold([0.0; 3], horner);
        *(if (value < 0.0) == (terms[0].high < 0.0) { &mut low } else { &mut high }) = u;
        let halley = value / (rate - value * half / rate);
        bend = 2.0 * half;
        if (value / rate).abs() < 1e-5 {
            return (u - halley, bend);
        }
        u = if (low..high).contains(&(u - halley)) { u - halley } else { (low + high) / 2.0 };
    }
    (u, bend)
}

/// The reciprocals of the roots add up to λ/p, and none lies before the equation's first turning point.
fn below_all_roots(p: f64, q: f64, lambda: f64) -> f64 {
    let near = p / (2.0 * lambda);
    if p <= 2.0 {
        return near;
    }
    let root = (4.0 * lambda * (lambda + p * q) + 2.0 * p * q * (p + q - 2.0)).sqrt();
    let odds = p * (p - 2.0) / (2.0 * lambda + p * q + root);
    near.max(odds / (1.0 + odds))
}
