//! One side or circular arc of the boundary.

use std::f64::consts::FRAC_PI_2;

use crate::numeric::Complex;
use crate::potential::walk::index::Extent;

/// Arcs are cut into quarters at most, so that the distance from an end grows all the way along them.
pub const MOST_SWEEP: f64 = FRAC_PI_2 * 1.001;
/// A point that is no further behind a wall than this may have been put there by rounding.
pub const GRAIN: f64 = 2e-15;

/// It has the domain on its left, and is held by its middle, as the centre of a flat arc is too far away to be of use.
#[derive(Clone, Copy)]
pub struct Wall {
    pub ends: [Complex; 2],
    /// The directions of travel at the ends.
    pub tangents: [Complex; 2],
    pub curvature: f64,
    middle: Complex,
    along: Complex,
    /// `None` if it is insulated.
    pub condition: Option<usize>,
    /// How far it may lie from the boundary that it stands for.
    pub blur: f64,
}

/// Quicker than `norm`, and safe for numbers of moderate size.
pub fn length(z: Complex) -> f64 {
    z.norm_sqr().sqrt()
}

impl Wall {
    pub fn new(ends: [Complex; 2], sweep: f64, condition: Option<usize>, blur: f64) -> Self {
        let chord = ends[1] - ends[0];
        let (along, turn) = (chord.unscale(length(chord)), Complex::cis(sweep / 2.0));
        let middle = ends[0] + chord * Complex::new(0.5, -0.5 * (sweep / 4.0).tan());
        let curvature = 2.0 * turn.im / length(chord);
        Self { ends, tangents: [along * turn.conj(), along * turn], curvature, middle, along, condition, blur }
    }

    pub fn chord(&self) -> f64 {
        length(self.ends[1] - self.ends[0])
    }

    /// The tangents at the ends meet less than 2.5 times as far from the chord as the middle is.
    pub fn extent(&self) -> Extent<2> {
        let base = (self.ends[0] + self.ends[1]) / 2.0;
        Extent::of([self.ends[0], self.ends[1], base + 2.5 * (self.middle - base)].map(|z| [z.re, z.im]))
    }

    fn local(&self, z: Complex) -> Complex {
        (z - self.middle) * self.along.conj()
    }

    /// The point's power with respect to the circle, times minus the curvature.
    fn power(&self, local: Complex) -> f64 {
        2.0 * local.im - self.curvature * local.norm_sqr()
    }

    /// The way from the centre to the point, with the middle at 1.
    fn spoke(&self, local: Complex) -> Complex {
        Complex::new(1.0 - self.curvature * local.im, self.curvature * local.re)
    }

    /// The distance from the whole line or circle, positive on the side of the domain.
    pub fn height(&self, z: Complex) -> f64 {
        let local = self.local(z);
        if self.curvature == 0.0 { local.im } else { self.power(local) / (1.0 + length(self.spoke(local))) }
    }

    /// Whether the nearest point is between the ends.
    pub fn is_beside(&self, z: Complex) -> bool {
        let ahead = |end: usize| ((z - self.ends[end]) * self.tangents[end].conj()).re;
        ahead(0) > 0.0 && ahead(1) < 0.0
    }

    fn distance_to_ends(&self, z: Complex) -> f64 {
        (z - self.ends[0]).norm_sqr().min((z - self.ends[1]).norm_sqr()).sqrt()
    }

    pub fn distance(&self, z: Complex) -> f64 {
        if self.is_beside(z) { self.height(z).abs() } else { self.distance_to_ends(z) }
    }

    /// A lower bound for the distance to the points that turn the domain's side to `z`. The others are hidden, as the
    /// far bank of a slit is.
    pub fn distance_in_view(&self, z: Complex) -> f64 {
        let height = self.height(z);
        let distance = || if self.is_beside(z) { height.abs() } else { self.distance_to_ends(z) };
        if height >= -GRAIN {
            distance()
        } else if self.curvature > 0.0 {
            distance().max(self.tangent_length(z))
        } else {
            f64::INFINITY
        }
    }

    fn tangent_length(&self, z: Complex) -> f64 {
        (self.power(self.local(z)).abs().max(GRAIN) / self.curvature.abs()).sqrt()
    }

    /// The largest radius for which this wall cuts the disk about `z` in two, all of the near part is in view, and it
    /// holds the mirror image of the far part.
    pub fn room(&self, z: Complex) -> f64 {
        let ends = self.distance_to_ends(z);
        if self.curvature < 0.0 { ends.min(self.tangent_length(z)) } else { ends }
    }

    pub fn nearest(&self, z: Complex) -> Complex {
        if self.is_beside(z) {
            let spoke = self.spoke(self.local(z));
            return z - Complex::I * self.along * spoke * (self.height(z) / length(spoke));
        }
        self.ends[usize::from((z - self.ends[1]).norm_sqr() < (z - self.ends[0]).norm_sqr())]
    }

    /// The point, or its mirror image if it is behind the wall.
    pub fn fold(&self, z: Complex) -> Complex {
        let local = self.local(z);
        if self.power(local) >= 0.0 { z } else { self.middle + self.along * (local / self.spoke(local)).conj() }
    }
}
