//! Steps near an edge between two insulated faces.
//!
//! The angle about the edge of reflected Brownian motion is that of free motion, folded into the wedge. So a sphere may
//! cut both faces if it keeps clear of the edge; and it may hold the edge too if the wedge's angle is π/k.

use std::f64::consts::{PI, TAU};

use crate::numeric::Complex;
use crate::potential::walk::{Vector, Walker};

/// Other wedges are left by a leap to a cylinder about the edge, of this share of the free radius. Its angle is drawn
/// exactly. The shift along the edge has the right mean and variance, so the bias is of order 1e-8 of the variation of
/// u, and of 1e-6 for a walk that starts inside the cylinder.
const CYLINDER: f64 = 0.01;

pub struct Wedge {
    origin: Vector,
    /// Into the first face, along its normal, and along the edge.
    axes: [Vector; 3],
    pub angle: f64,
    /// Whether mirror images of the wedge fill space just once.
    tiles: bool,
}

impl Wedge {
    /// The edge runs anticlockwise about the first of the inward normals. `doubt` is the error of the angle.
    pub fn new([from, to]: [Vector; 2], [first, second]: [Vector; 2], doubt: f64) -> Self {
        let along = (to - from).normalize();
        let across = first.cross(&along).normalize();
        let (axes, other) = ([across, along.cross(&across), along], along.cross(&second));
        let angle = other.dot(&axes[1]).atan2(other.dot(&across)).rem_euclid(TAU);
        Self { origin: from, axes, angle, tiles: (angle - PI / (PI / angle).round()).abs() <= doubt }
    }

    /// Within `room` of the walker there is nothing but the edge and its two faces.
    pub fn advance(&self, walker: &mut Walker, room: f64) {
        let offset = walker.at - self.origin;
        let (across, height) = (self.section(offset), offset.dot(&self.axes[2]));
        let distance = across.norm_sqr().sqrt();
        // The cut of the angle lies in the middle of the gap.
        let bearing = across.arg() + if across.arg() < self.angle / 2.0 - PI { TAU } else { 0.0 };
        let cylinder = CYLINDER * room;
        if !self.tiles && distance < cylinder / 2.0 && walker.may_leap() {
            let power = PI / self.angle;
            let exit =
                walker.random.exit_from_disk(Complex::from_polar((distance / cylinder).powf(power), bearing * power));
            let shift = ((cylinder * cylinder - distance * distance) / 2.0).sqrt();
            let height = height + if walker.random.uniform() < 0.5 { shift } else { -shift };
            return walker.hop(None, self.place(cylinder, exit.arg().abs() / power, height));
        }
        let step = walker.random.on_sphere() * if self.tiles { room } else { distance };
        let moved = across + self.section(step);
        let unfolded = if self.tiles { moved.arg() } else { bearing + (moved * across.conj()).arg() };
        let folded = self.angle - (unfolded.rem_euclid(2.0 * self.angle) - self.angle).abs();
        walker
            .hop(Some(walker.at + step), self.place(moved.norm_sqr().sqrt(), folded, height + step.dot(&self.axes[2])));
    }

    fn section(&self, offset: Vector) -> Complex {
        Complex::new(offset.dot(&self.axes[0]), offset.dot(&self.axes[1]))
    }

    fn place(&self, distance: f64, bearing: f64, height: f64) -> Vector {
        let across = Complex::from_polar(distance, bearing);
        self.origin + self.axes[0] * across.re + self.axes[1] * across.im + self.axes[2] * height
    }
}
