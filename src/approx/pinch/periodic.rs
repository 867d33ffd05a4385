//! The periodic pinch map, whose inverse is a mean of the inverses of maps onto a plane with one periodic slit (Hale,
//! "On the use of conformal maps to speed up numerical computations", 2009, section 4.3 and chapter 5).
//!
//! For the period π, the tip δ + iε gives the elliptic integral of `1/√(sinh²ε + sin²(x - δ))`, which Landen's
//! transformation evaluates. One tip gives the periodic slit map itself. Several need no parameter problem.

use std::f64::consts::{FRAC_PI_2, PI};

use super::{LEAST_SHARE, balance, nodes};
use crate::approx::series::cos_sin_pi;
use crate::numeric::Complex;
use crate::numeric::special::{Parameter, ellipf, ellipk};

#[derive(Clone, Debug)]
struct Slit {
    tip: Complex,
    /// sinh ε.
    height: f64,
    /// For each step of the arithmetic-geometric mean of sinh ε and cosh ε, the two numbers as shares of their sum.
    steps: Vec<(f64, f64)>,
    mean: f64,
    weight: f64,
}

impl Slit {
    fn new(tip: Complex, period: f64) -> Self {
        let height = (PI * tip.im / period).sinh();
        let (mut a, mut b, mut steps) = (height, height.hypot(1.0), Vec::new());
        while (a - b).abs() > 4.0 * f64::EPSILON * a {
            steps.push((a / (a + b), b / (a + b)));
            (a, b) = (a.midpoint(b), (a * b).sqrt());
        }
        Self { tip, height, steps, mean: a.midpoint(b), weight: 1.0 }
    }

    /// The inverse of the slit map and its slope, at most half a period from the tip. Both are measured in periods.
    fn inverse(&self, along: f64) -> (f64, f64) {
        let (cosine, sine) = cos_sin_pi(along.abs());
        // The angle is `cell` times π, plus the arccotangent. Each step about doubles both it and the cell.
        let (mut cotangent, mut cell, mut cells) = (cosine / sine, 0.0, 1.0);
        for (a, b) in &self.steps {
            (cell, cells) = (2.0 * cell + f64::from(u8::from(cotangent.is_sign_negative())), 2.0 * cells);
            cotangent = a * cotangent - b / cotangent;
        }
        let angle = cotangent.recip().atan() / PI + f64::from(u8::from(cotangent.is_sign_negative()));
        (((cell + angle) / cells).copysign(along), self.mean / (self.height * self.height + sine * sine).sqrt())
    }

    /// The height of the image of a point of the upper half-plane, in periods.
    fn image_height(&self, z: Complex, period: f64) -> f64 {
        let parameter = || Parameter::from_complement((self.height / self.height.hypot(1.0)).powi(2).into());
        let along = (z.re - self.tip.re) / period;
        let angle = Complex::new((along - along.round()).abs(), z.im / period) * PI;
        (ellipf(FRAC_PI_2 - angle, parameter()).im / (2.0 * ellipk(parameter()).re)).abs()
    }
}

/// A map from [-1, 1] onto one period, which goes on periodically.
#[derive(Clone, Debug)]
pub struct PeriodicPinch {
    start: f64,
    end: f64,
    slits: Vec<Slit>,
    /// The sum of the inverses at the start.
    origin: f64,
    rate: f64,
}

impl PeriodicPinch {
    /// There is at least one tip, and each lies above the axis, by no more than a few periods.
    pub fn new(start: f64, end: f64, tips: &[Complex]) -> Self {
        let period = end - start;
        let within_period = |tip: &Complex| tip - period * ((tip.re - start) / period).floor();
        let mut slits: Vec<Slit> = tips.iter().map(|tip| Slit::new(within_period(tip), period)).collect();
        let heights = |z: Complex| slits.iter().map(|slit| slit.image_height(z, period).into()).collect();
        let images: Vec<Vec<Complex>> = slits.iter().map(|slit| heights(slit.tip)).collect();
        // A series has two terms for each degree.
        let (weights, rate) = balance(&images, |height| PI * height.re);
        slits.iter_mut().zip(weights).for_each(|(slit, weight)| slit.weight = weight);
        slits.retain(|slit| slit.weight >= LEAST_SHARE / tips.len() as f64);
        let total: f64 = slits.iter().map(|slit| slit.weight).sum();
        slits.iter_mut().for_each(|slit| slit.weight /= total);
        let map = Self { start, end, slits, origin: 0.0, rate };
        Self { origin: map.inverse(start, 0.0).0 + 1.0, ..map }
    }

    pub fn ends(&self) -> (f64, f64) {
        (self.start, self.end)
    }

    pub fn tips(&self) -> impl Iterator<Item = Complex> {
        self.slits.iter().map(|slit| slit.tip)
    }

    /// Each tip with its `c_k` in `ds/dx = Σ c_k/√(sinh²(πε_k/P) + sin²(π(x − δ_k)/P))`, where P is the period.
    pub fn factors(&self) -> impl Iterator<Item = (Complex, f64)> {
        self.slits.iter().map(|slit| (slit.tip, 2.0 * slit.weight * slit.mean / (self.end - self.start)))
    }

    /// The logarithm of the accuracy that each term of a Fourier series gains, with a singularity at every tip.
    pub fn rate(&self) -> f64 {
        self.rate
    }

    /// The s of `x + offset`, without rounding that sum, and `ds/dx`.
    pub fn inverse(&self, x: f64, offset: f64) -> (f64, f64) {
        let period = self.end - self.start;
        let (sum, slope) = self.slits.iter().fold((0.0, 0.0), |(sum, slope), slit| {
            // The nearest copy of the tip may lie beyond an end.
            let (along, turns) = match (x - slit.tip.re) + offset {
                along if along > period / 2.0 => (((x - self.end) + (self.start - slit.tip.re)) + offset, 1.0),
                along if along < -period / 2.0 => (((x - self.start) + (self.end - slit.tip.re)) + offset, -1.0),
                along => (along, 0.0),
            };
            let share = slit.inverse((along / period).clamp(-0.5, 0.5));
            (sum + slit.weight * (share.0 + turns), slope + slit.weight * share.1)
        });
        (2.0 * sum - self.origin, 2.0 * slope / period)
    }

    /// For each of the ascending `targets`, the double x whose s comes nearest to it, and by how much that misses.
    pub fn points(&self, targets: &[f64]) -> Vec<(f64, f64)> {
        let inverse = |x: f64| self.inverse(x, 0.0);
        nodes::points(self.ends(), targets, inverse, |points| points.iter().map(|&x| inverse(x)).unzip())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The closed forms in elliptic functions give η = 1.126092581917125, g(1) = 0.1891570448095563,
    /// and g(π/2) = 0.4397986259359949.
    #[test]
    fn one_tip_gives_the_periodic_slit_map() {
        let map = PeriodicPinch::new(-PI, PI, &[Complex::new(0.0, 0.1)]);
        assert!((2.0 * map.rate() - 1.126092581917125).abs() < 1e-6);
        let points = map.points(&[1.0 / PI, 0.5]);
        assert!((points[0].0 - 0.1891570448095563).abs() < 1e-14 && (points[1].0 - 0.4397986259359949).abs() < 1e-14);
    }
}
