//! The affine maps by which drawings place their parts.

use crate::numeric::Complex;

/// Takes x + iy to `origin + x·axes[0] + y·axes[1]`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Affine {
    pub axes: [Complex; 2],
    pub origin: Complex,
}

impl Affine {
    pub const IDENTITY: Self = Self::linear([Complex::ONE, Complex::I]);

    pub const fn linear(axes: [Complex; 2]) -> Self {
        Self { axes, origin: Complex::ZERO }
    }

    pub fn shift(origin: Complex) -> Self {
        Self { origin, ..Self::IDENTITY }
    }

    pub fn scale(x: f64, y: f64) -> Self {
        Self::linear([Complex::new(x, 0.0), Complex::new(0.0, y)])
    }

    pub fn rotation(degrees: f64) -> Self {
        Self::linear([direction(degrees), Complex::I * direction(degrees)])
    }

    pub fn point(&self, z: Complex) -> Complex {
        self.origin + self.vector(z)
    }

    pub fn vector(&self, z: Complex) -> Complex {
        self.axes[0] * z.re + self.axes[1] * z.im
    }

    /// The vector that is taken to `z`.
    pub fn preimage_of_vector(&self, z: Complex) -> Complex {
        Complex::new((z.conj() * self.axes[1]).im, (self.axes[0].conj() * z).im) / self.determinant()
    }

    pub fn determinant(&self) -> f64 {
        (self.axes[0].conj() * self.axes[1]).im
    }

    /// `inner`, and then this.
    pub fn after(&self, inner: Self) -> Self {
        Self { axes: inner.axes.map(|axis| self.vector(axis)), origin: self.point(inner.origin) }
    }
}

/// The unit vector at an angle in degrees, exact at right angles.
pub(super) fn direction(degrees: f64) -> Complex {
    let quarters = (degrees / 90.0).round();
    Complex::cis((degrees - 90.0 * quarters).to_radians()) * Complex::I.powi(quarters.rem_euclid(4.0) as i32)
}
