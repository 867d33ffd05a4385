//! Circles.

use std::f64::consts::{PI, TAU};

use super::piece::cis_turns;
use super::{Piece, Similarity, check_point, unit};
use crate::numeric::{Complex, Failure, real_text};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Circle {
    center: Complex,
    radius: f64,
    /// The direction from the centre to the point where the curve starts.
    phase: Complex,
    clockwise: bool,
}

impl Circle {
    /// Runs anticlockwise from `center + radius`.
    pub fn new(center: Complex, radius: f64) -> Result<Self, Failure> {
        check_point(center, || "the center".into())?;
        check_point(radius.into(), || "the radius".into())?;
        if radius <= 0.0 {
            return Err(Failure::invalid(format!("the radius is {}, but it must be positive", real_text(radius))));
        }
        Ok(Self { center, radius, phase: Complex::ONE, clockwise: false })
    }

    pub fn unit() -> Self {
        Self { center: Complex::ZERO, radius: 1.0, phase: Complex::ONE, clockwise: false }
    }

    pub(super) fn starting_towards(self, phase: Complex) -> Self {
        Self { phase, ..self }
    }

    pub fn center(&self) -> Complex {
        self.center
    }

    pub fn radius(&self) -> f64 {
        self.radius
    }

    pub fn is_clockwise(&self) -> bool {
        self.clockwise
    }

    pub(super) fn area(&self) -> f64 {
        PI * self.radius * self.radius
    }

    pub(super) fn point(&self, t: f64) -> Complex {
        self.center + self.phase * cis_turns(self.sense() * t) * self.radius
    }

    pub(super) fn piece(&self) -> Piece {
        let (start, sweep) = (self.point(0.0), self.sense() * TAU);
        Piece::Arc { start, finish: start, velocity: Complex::I * self.phase * (self.radius * sweep), sweep }
    }

    /// The nearest point of the circle and the distance to it.
    pub(super) fn nearest(&self, z: Complex) -> (Complex, f64) {
        let direction = if z == self.center { self.phase } else { unit(z - self.center) };
        (self.center + direction * self.radius, ((z - self.center).norm() - self.radius).abs())
    }

    pub(super) fn reversed(&self) -> Self {
        Self { clockwise: !self.clockwise, ..*self }
    }

    pub(super) fn moved(&self, motion: Similarity) -> Result<Self, Failure> {
        let radius = motion.apply_to_vector(self.radius.into()).norm();
        let plain = Self::new(motion.apply(self.center), radius)?;
        let phase = if motion.is_mirror() {
            self.phase.conj()
        } else {
            self.phase * unit(motion.apply_to_vector(Complex::ONE))
        };
        Ok(Self { phase, clockwise: self.clockwise != motion.is_mirror(), ..plain })
    }

    fn sense(&self) -> f64 {
        if self.clockwise { -1.0 } else { 1.0 }
    }
}
