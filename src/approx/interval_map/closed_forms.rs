//! The maps that are one line of algebra (Hale, 2009, sections 2.3 and 5.1; Takahasi and Mori, "Double exponential
//! formulas for numerical integration", 1974).

use std::f64::consts::FRAC_PI_2;

use super::jet::{Anchored, Jet, Number};
use crate::numeric::Complex;

/// Beyond this, a double exponential map has long since reached its end.
const SATURATED: f64 = 100.0;
const MOST_NEWTON_STEPS: usize = 60;

/// The affine map of one interval onto another, measured from the nearest of the ends and the middle.
pub fn affine<T: Number, const N: usize>(z: &Anchored<T, N>, [a, b]: [f64; 2], [c, d]: [f64; 2]) -> Anchored<T, N> {
    let (from, to) = match (z.value().re() - a) / (b - a) {
        ..0.25 => (a, c),
        0.75.. => (b, d),
        _ => (a.midpoint(b), c.midpoint(d)),
    };
    Anchored::new(to, z.past(from) * ((d - c) / (b - a)))
}

/// `anchor + Σ c_k (s - center)^k`, for k from 1.
#[derive(Debug)]
pub struct Polynomial {
    anchor: f64,
    center: f64,
    coefficients: Vec<f64>,
}

impl Polynomial {
    /// The Taylor polynomial of arcsin, scaled to take [-1, 1] onto itself.
    pub fn sausage(degree: usize) -> Self {
        let mut coefficients = vec![0.0; degree];
        let mut binomial = 1.0;
        for power in (1..=degree).step_by(2) {
            coefficients[power - 1] = binomial / power as f64;
            binomial *= power as f64 / (power + 1) as f64;
        }
        let total: f64 = coefficients.iter().rev().sum();
        Self { anchor: 0.0, center: 0.0, coefficients: coefficients.iter().map(|c| c / total).collect() }
    }

    /// The cubic of [-1, 1] onto `[a, b]` that has a critical value at the tip, and its critical point `d + ie`.
    /// It is `δ + ε(t³ + 3t)/2` with `t = (s - d)/e`, so Viète's formula gives the t of each end.
    pub fn cubic(tip: Complex, [a, b]: [f64; 2]) -> (Self, Complex) {
        let t = |x: f64| 2.0 * (libm::asinh((x - tip.re) / tip.im) / 3.0).sinh();
        let (first, last, anchor) = (t(a), t(b), tip.re.clamp(a, b));
        let e = tip.im * (first * first + first * last + last * last + 3.0) / (b - a);
        let d = -e * first.midpoint(last);
        let center = if anchor == tip.re { d } else { (tip.re - anchor).signum() };
        let (at_anchor, factor) = (t(anchor), tip.im / (2.0 * e));
        let coefficients =
            vec![3.0 * factor * (at_anchor * at_anchor + 1.0), 3.0 * factor * at_anchor / e, factor / e / e];
        (Self { anchor, center, coefficients }, Complex::new(d, e))
    }

    pub fn expand<T: Number, const N: usize>(&self, s: &Anchored<T, N>) -> Anchored<T, N> {
        let t = s.past(self.center);
        Anchored::new(self.anchor, self.coefficients.iter().rev().fold(Jet::constant(0.0), |sum, &c| (sum + c) * t))
    }
}

/// `sin(θx)/sin θ`, the inverse of the map of Kosloff and Tal-Ezer.
#[derive(Debug)]
pub struct Sine {
    pub angle: f64,
}

impl Sine {
    pub fn expand<T: Number, const N: usize>(&self, x: &Anchored<T, N>) -> Anchored<T, N> {
        Anchored::new(0.0, (x.past(0.0) * self.angle).sin() * self.angle.sin().recip())
    }

    pub fn inverse<T: Number>(&self, s: T) -> T {
        (s * self.angle.sin()).asin() / self.angle
    }
}

/// `δ + ε sinh w`, with w linear in s. It is measured from the point of the interval that is nearest to the tip.
#[derive(Debug)]
pub struct Sinh {
    tip: Complex,
    anchor: f64,
    /// The s and the w of the anchor.
    center: f64,
    phase: f64,
    /// `dw/ds`.
    rate: f64,
}

impl Sinh {
    pub fn new(tip: Complex, [a, b]: [f64; 2]) -> Self {
        let (u, v, anchor) = ((a - tip.re) / tip.im, (b - tip.re) / tip.im, tip.re.clamp(a, b));
        let (first, last) = (libm::asinh(u), libm::asinh(v));
        let (span, center, phase) = if anchor == tip.re {
            (last - first, -(first + last) / (last - first), 0.0)
        } else {
            let span = libm::asinh((b - a) / tip.im * (u + v) / (v * u.hypot(1.0) + u * v.hypot(1.0)));
            if anchor == a { (span, -1.0, first) } else { (span, 1.0, last) }
        };
        Self { tip, anchor, center, phase, rate: span / 2.0 }
    }

    /// About the largest `|w|` on the interval.
    pub fn extent(&self) -> f64 {
        self.rate.max(self.phase.abs())
    }

    /// The s that goes to the tip.
    pub fn critical_point(&self) -> Complex {
        self.center + Complex::new(-self.phase, FRAC_PI_2) / self.rate
    }

    pub fn expand<T: Number, const N: usize>(&self, s: &Anchored<T, N>) -> Anchored<T, N> {
        let w = s.past(self.center) * self.rate;
        let change = match self.phase {
            0.0 => w.sinh_cosh()[0],
            phase => (w * 0.5 + phase).sinh_cosh()[1] * (w * 0.5).sinh_cosh()[0] * 2.0,
        };
        Anchored::new(self.anchor, change * self.tip.im)
    }

    pub fn inverse<T: Number, const N: usize>(&self, x: &Anchored<T, N>) -> T {
        ((x.past(self.tip.re).value() / self.tip.im).asinh() - self.phase) / self.rate + self.center
    }
}

/// The whole line onto an interval, by way of `v = (π/2) sinh u`.
#[derive(Debug)]
pub enum DoubleExponential {
    /// By `tanh v`.
    Bounded([f64; 2]),
    /// By `exp v`, or by `exp(u - exp(-u))` if `exponential_decay`. `sign` is that of the infinite end.
    HalfLine { end: f64, sign: f64, exponential_decay: bool },
    /// By `sinh v`.
    Line,
}

impl DoubleExponential {
    pub fn expand<T: Number, const N: usize>(&self, u: &Anchored<T, N>) -> Anchored<T, N> {
        let u = u.past(0.0);
        let within = |limit: f64| match u.value().re() {
            re if re.abs() > limit => u.with_value(limit.copysign(re).into()),
            _ => u,
        };
        let v = within(SATURATED).sinh_cosh()[0] * FRAC_PI_2;
        match *self {
            Self::Bounded([a, b]) => {
                let (end, sign) = if v.value().re() < 0.0 { (a, -1.0) } else { (b, 1.0) };
                let decay = (v * (-2.0 * sign)).exp();
                Anchored::new(end, decay * (decay + 1.0).recip() * (sign * (a - b)))
            }
            Self::HalfLine { end, sign, exponential_decay: false } => Anchored::new(end, (v * sign).exp() * sign),
            Self::HalfLine { end, sign, exponential_decay: true } => {
                let outward = if sign * u.value().re() < 0.0 { within(SATURATED) } else { u } * sign;
                Anchored::new(end, (outward - (-outward).exp()).exp() * sign)
            }
            Self::Line => Anchored::new(0.0, v.sinh_cosh()[0]),
        }
    }

    pub fn inverse<T: Number, const N: usize>(&self, x: &Anchored<T, N>) -> T {
        let v = match *self {
            Self::Bounded([a, b]) => (x.past(a).value().ln() - (-x.past(b).value()).ln()) / 2.0,
            Self::HalfLine { end, sign, exponential_decay } => {
                let level = (x.past(end).value() * sign).ln();
                if exponential_decay {
                    return lambert(level) * sign;
                }
                level * sign
            }
            Self::Line => x.value().asinh(),
        };
        (v / FRAC_PI_2).asinh()
    }
}

/// The u for which `u - exp(-u)` is `level`.
fn lambert<T: Number>(level: T) -> T {
    if level.re().is_infinite() {
        return level;
    }
    let mut u = if level.re() > -1.0 { level + 0.5 } else { -(-level).ln() };
    for _ in 0..MOST_NEWTON_STEPS {
        let decay = (-u).exp();
        let step = (u - decay - level) / (decay + 1.0);
        u = u - step;
        if step.size() <= 1e-9 {
            return u;
        }
    }
    f64::NAN.into()
}
