//! Arcs of ellipses.

use std::f64::consts::TAU;

use super::cis_turns;
use crate::numeric::Complex;

/// z(t) = center + radii[0] cos θ + radii[1] sin θ, where θ = 2π · turns · t.
#[derive(Clone, Debug, PartialEq)]
pub struct Elliptic {
    /// Conjugate radii. The first ends where the arc starts.
    pub radii: [Complex; 2],
    /// Positive.
    pub turns: f64,
}

impl Elliptic {
    /// The conjugate radii of which the first ends at z(t).
    fn radii_at(&self, t: f64) -> [Complex; 2] {
        let ([first, second], Complex { re: cos, im: sin }) = (self.radii, cis_turns(self.turns * t));
        [first * cos + second * sin, second * cos - first * sin]
    }

    pub fn derivative(&self, t: f64, order: u32) -> Complex {
        let sign = if order % 4 < 2 { 1.0 } else { -1.0 };
        self.radii_at(t)[order as usize % 2] * (sign * (TAU * self.turns).powi(order as i32))
    }

    pub fn chord(&self, t: f64, step: f64) -> Complex {
        let ([first, second], Complex { re: cos, im: sin }) = (self.radii_at(t), cis_turns(self.turns * step));
        let fall = if cos > 0.5 { sin * sin / (1.0 + cos) } else { 1.0 - cos };
        second * sin - first * fall
    }

    pub fn part(&self, from: f64, to: f64) -> Self {
        Self { radii: self.radii_at(from), turns: self.turns * (to - from) }
    }

    pub fn reversed(&self) -> Self {
        let [first, second] = self.radii_at(1.0);
        Self { radii: [first, -second], turns: self.turns }
    }

    pub fn mapped(&self, linear: impl Fn(Complex) -> Complex) -> Self {
        Self { radii: self.radii.map(linear), turns: self.turns }
    }
}
