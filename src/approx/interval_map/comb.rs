//! The map of a strip onto the plane less vertical slits, finitely many or periodic (Hale, 2009, sections 4.2 and 4.3).
//!
//! Hale's Schwarz–Christoffel formulas, moved from the disk to the strip `|Im w| < π/2`, become
//!
//! ```text
//! h(w) = A + P exp(w) - Q exp(-w) + Σ (δ_(k+1) - δ_k)/π · gd(w - y_k),
//! ```
//!
//! where gd is the Gudermannian function, and the pole `y_k + iπ/2` goes to the far end of the channel between slits k
//! and k + 1. Periodic slits have periodic `y_k`, and no P or Q. Low tips crowd the prevertices of the disk, but here
//! they only spread the poles, by the logarithm of their heights. Measured from the nearest slit, every term is small.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2};

use super::heights::{Gaps, Solution};
use super::invert::rising_root;
use super::jet::{Anchored, Jet, Number};
use crate::numeric::Complex;

/// Periodic poles are copied this far beyond the interval, where their terms are below rounding.
const MARGIN: f64 = 46.0;
/// A sum stops at terms this small, relative to those before.
const NEGLIGIBLE: f64 = 1e-18;

#[derive(Debug)]
pub struct Comb {
    /// From left to right, each with the real part of its preimage.
    tips: Vec<(Complex, f64)>,
    /// The `y_k`, one between each tip and the next.
    poles: Vec<f64>,
    /// Unless the slits are periodic, `log Q` and `log P`.
    log_scales: Option<[f64; 2]>,
    widest_channel: f64,
    /// The w of s = 0, and `dw/ds`.
    middle: f64,
    rate: f64,
}

impl Comb {
    /// The map of [-1, 1] onto `on`. Periodic tips lie in `on`, which is their period.
    pub fn new(tips: &[Complex], solution: &Solution, on: [f64; 2]) -> Self {
        let Gaps { lengths, log_scales } = &solution.gaps;
        let cycle: f64 = lengths.iter().sum();
        let copies = if log_scales.is_some() { 0 } else { (MARGIN / cycle) as i32 + 2 };
        let (mut placed, mut poles) = (Vec::new(), Vec::new());
        for copy in -copies..=copies {
            let mut pole = (f64::from(copy) - 0.5) * cycle;
            for ((tip, length), place) in tips.iter().zip(lengths).zip(&solution.places) {
                placed.push((tip + f64::from(copy) * (on[1] - on[0]), pole + place));
                pole += length;
                poles.push(pole);
            }
        }
        poles.pop();
        let log_scales = log_scales.map(|scales| scales.map(|scale| scale - cycle / 2.0));
        let widest_channel = placed.windows(2).map(|pair| pair[1].0.re - pair[0].0.re).fold(0.0, f64::max);
        let comb = Self { tips: placed, poles, log_scales, widest_channel, middle: 0.0, rate: 1.0 };
        let first = comb.preimage(on[0]);
        let rate = if comb.is_periodic() { cycle } else { comb.preimage(on[1]) - first } / 2.0;
        Self { middle: first + rate, rate, ..comb }
    }

    pub fn is_periodic(&self) -> bool {
        self.log_scales.is_none()
    }

    /// Half the height of the strip, in s.
    pub fn alpha(&self) -> f64 {
        FRAC_PI_2 / self.rate
    }

    /// The largest `|w|` on the interval.
    pub fn extent(&self) -> f64 {
        self.middle.abs() + self.rate
    }

    pub fn expand<T: Number, const N: usize>(&self, s: &Anchored<T, N>) -> Anchored<T, N> {
        self.at(s.past(0.0) * self.rate + self.middle)
    }

    fn at<T: Number, const N: usize>(&self, w: Jet<T, N>) -> Anchored<T, N> {
        let nearest = self.poles.partition_point(|&pole| pole < w.value().re());
        let mut change = Jet::constant(0.0);
        for (side, sign) in [-1.0, 1.0].into_iter().enumerate() {
            let mut sum = self.log_scales.map_or(Jet::constant(0.0), |scales| (w * sign + scales[side]).exp());
            let mut size = sum.value().size();
            for step in 0..[nearest, self.poles.len() - nearest][side] {
                let k = if side == 0 { nearest - 1 - step } else { nearest + step };
                let decay = ((w + -self.poles[k]) * sign).exp();
                if self.widest_channel * decay.value().size() < NEGLIGIBLE * size {
                    break;
                }
                let weight = FRAC_2_PI * (self.tips[k + 1].0.re - self.tips[k].0.re);
                sum = sum + decay.atan() * weight;
                size += weight * decay.value().size();
            }
            change = change + sum * sign;
        }
        Anchored::new(self.tips[nearest].0.re, change)
    }

    fn preimage(&self, x: f64) -> f64 {
        let excess = |w: f64| self.at(Jet::<f64, 2>::variable(w)).past(x).0;
        let (root, nudge) = rising_root(excess, [f64::NEG_INFINITY, f64::INFINITY], self.estimate_preimage(x), 1.0);
        root + nudge
    }

    /// Roughly the w of a real x, by the sinh map of a tip beside it.
    fn estimate_preimage(&self, x: f64) -> f64 {
        let by_tip = |&(tip, place): &(Complex, f64)| place + libm::asinh((x - tip.re) / tip.im);
        match self.tips.partition_point(|(tip, _)| tip.re < x) {
            0 => by_tip(&self.tips[0]),
            next if next == self.tips.len() => by_tip(&self.tips[next - 1]),
            next => self.poles[next - 1].min(by_tip(&self.tips[next - 1])).max(by_tip(&self.tips[next])),
        }
    }

    pub fn estimate_inverse(&self, x: f64) -> f64 {
        (self.estimate_preimage(x) - self.middle) / self.rate
    }
}
