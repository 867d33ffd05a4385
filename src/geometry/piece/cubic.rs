//! Cubic pieces, of which splines and Bézier curves are made.

use crate::numeric::Complex;

/// Held in Hermite's form, so that its shape does not depend on how far it is from zero.
#[derive(Clone, Debug, PartialEq)]
pub struct Cubic {
    /// z(1) − z(0).
    pub span: Complex,
    /// z'(0) and z'(1).
    pub velocities: [Complex; 2],
}

impl Cubic {
    /// The end that is nearer to `t`, as a parameter, and the Taylor coefficients of order 1 to 3 there.
    fn expansion(&self, t: f64) -> (f64, [Complex; 3]) {
        let [leaving, arriving] = self.velocities.map(|velocity| velocity - self.span);
        if t <= 0.5 {
            (0.0, [self.velocities[0], -(2.0 * leaving + arriving), leaving + arriving])
        } else {
            (1.0, [self.velocities[1], leaving + 2.0 * arriving, leaving + arriving])
        }
    }

    pub fn derivative(&self, t: f64, order: u32) -> Complex {
        let (end, [first, second, third]) = self.expansion(t);
        let t = t - end;
        match order {
            1 => first + (2.0 * second + 3.0 * third * t) * t,
            2 => 2.0 * second + 6.0 * third * t,
            3 => 6.0 * third,
            _ => Complex::ZERO,
        }
    }

    pub fn chord(&self, t: f64, step: f64) -> Complex {
        let [first, second, third] = [1, 2, 3].map(|order| self.derivative(t, order));
        (first + (second / 2.0 + third * (step / 6.0)) * step) * step
    }

    pub fn part(&self, from: f64, to: f64) -> Self {
        Self { span: self.chord(from, to - from), velocities: [from, to].map(|t| self.derivative(t, 1) * (to - from)) }
    }

    pub fn reversed(&self) -> Self {
        Self { span: -self.span, velocities: [-self.velocities[1], -self.velocities[0]] }
    }

    pub fn mapped(&self, linear: impl Fn(Complex) -> Complex) -> Self {
        Self { span: linear(self.span), velocities: self.velocities.map(linear) }
    }

    /// A quick test that suffices: the legs of the control polygon agree in the sign of this coordinate.
    pub fn is_surely_monotone(&self, coordinate: fn(Complex) -> f64) -> bool {
        let [leaving, arriving] = self.velocities;
        let legs = [leaving, 3.0 * self.span - leaving - arriving, arriving].map(coordinate);
        legs.iter().all(|&leg| leg >= 0.0) || legs.iter().all(|&leg| leg <= 0.0)
    }
}
