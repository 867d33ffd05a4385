//! The open ends of a polygon: what lies between the two sides that meet at a vertex at infinity.

use std::f64::consts::{FRAC_PI_8, PI, TAU};

use crate::geometry::piece::cis_turns;
use crate::geometry::triangulation::Site;
use crate::geometry::{ROUNDING, magnitude, rounding_across};
use crate::numeric::Complex;

/// An outlet that opens by less than this, in units of π, is cut straight across, and a wider one along a circle.
const NARROW: f64 = 0.25;

/// The chords of a cap subtend at most this angle, so they keep outside the given fraction of its radius.
const LONGEST_CHORD: f64 = FRAC_PI_8;
const INSIDE_THE_CAP: f64 = 0.9;

/// The end of a cut side is drawn this many roundings into the domain, which keeps the banks of a slit apart.
const NUDGE: f64 = 8.0 * ROUNDING;

/// An infinite side, from its finite end.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ray {
    pub start: Complex,
    /// Of modulus 1.
    pub direction: Complex,
    /// Whether the boundary runs out along it, so that the domain is on its left.
    pub is_outgoing: bool,
}

impl Ray {
    /// The distance along the ray, plus i times the height above it on the domain's side.
    pub fn local(&self, z: Site) -> Complex {
        let local = Site::from(self.start).to(z) * self.direction.conj();
        if self.is_outgoing { local } else { local.conj() }
    }

    /// The normal that points into the domain.
    pub fn inwards(&self) -> Complex {
        self.direction * if self.is_outgoing { Complex::I } else { -Complex::I }
    }

    pub fn point(&self, length: f64) -> Site {
        Site::from(self.start).moved(self.direction, length)
    }

    /// How far along the nearest point is, and the distance to it.
    pub fn nearest(&self, z: Site) -> (f64, f64) {
        let local = self.local(z);
        if local.re > 0.0 { (local.re, local.im.abs()) } else { (0.0, local.norm()) }
    }

    /// How far rounding may have changed the height of a point.
    pub fn rounding(&self, z: Complex) -> f64 {
        rounding_across(self.direction, [z, self.start])
    }

    /// The angle from the ray round to a point, by way of the domain: from 0 to 2π.
    pub fn bearing(&self, z: Site) -> f64 {
        let angle = self.local(z).arg();
        if angle < 0.0 { angle + TAU } else { angle }
    }

    /// A number just on the domain's side of the point at this distance.
    pub(in crate::geometry) fn beside(&self, length: f64) -> Complex {
        self.point(length).rounded() + self.inwards() * (NUDGE * (length + magnitude(self.start)))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Outlet {
    /// The index of its vertex at infinity.
    pub vertex: usize,
    /// The angle between the rays in units of π, from 0 for a channel to 2.
    pub opening: f64,
    /// The boundary goes out along the first, and comes back along the second.
    pub rays: [Ray; 2],
}

/// An outlet closed off at a finite place.
#[derive(Clone, Debug)]
pub struct Cut {
    /// How much is kept of each ray.
    pub lengths: [f64; 2],
    /// The vertices between the ends of the two rays.
    pub cap: Vec<Complex>,
    gate: Gate,
}

/// A line or a circle that is inside the cap, and has all of the outlet's vertices behind it.
#[derive(Clone, Copy, Debug)]
enum Gate {
    Line { point: Complex, axis: Complex },
    Circle { centre: Complex, radius: f64 },
}

impl Cut {
    /// Whether a point is far enough out for [`Outlet::holds`].
    pub fn is_passed_by(&self, z: Complex) -> bool {
        match self.gate {
            Gate::Line { point, axis } => ((z - point) * axis.conj()).re >= 0.0,
            Gate::Circle { centre, radius } => (z - centre).norm() >= radius,
        }
    }
}

impl Outlet {
    /// Whether a point that is further out than the starts of both rays lies between them. Its two bearings then add
    /// up to about the opening, and otherwise to a full turn more.
    pub fn holds(&self, z: Site) -> bool {
        self.rays[0].bearing(z) + self.rays[1].bearing(z) < PI * (self.opening + 1.0)
    }

    /// The cut along a circle that has all the finite vertices well inside.
    pub fn cut_round(&self, centre: Complex, radius: f64) -> Cut {
        let seen = self.rays.map(|ray| ray.local(centre.into()));
        // The angle at the centre from each ray's direction to its end, away from the domain.
        let leans = seen.map(|local| (local.im / radius).asin());
        let lengths = [0, 1].map(|k| seen[k].re + radius * leans[k].cos());
        let gate = Gate::Circle { centre, radius: INSIDE_THE_CAP * radius };
        if self.opening < NARROW {
            return Cut { lengths, cap: self.point_of_cap(lengths), gate };
        }
        let sweep = PI * self.opening + leans[0] + leans[1];
        let chords = (sweep / LONGEST_CHORD).ceil().max(2.0);
        let point =
            |k: u32| self.rays[0].direction * Complex::from_polar(radius, sweep * f64::from(k) / chords - leans[0]);
        Cut { lengths, cap: (1..chords as u32).map(|k| centre + point(k)).collect(), gate }
    }

    /// The cut across a narrow outlet, one width beyond the last of these vertices that is in it. That may be far
    /// short of the others. `size` stands in for the width of a bare sector.
    pub fn cut_short(&self, vertices: &[Complex], size: f64) -> Option<Cut> {
        if self.opening >= NARROW {
            return None;
        }
        let (axis, [first, second]) = (self.axis(), self.rays.map(|ray| ray.start));
        let depth = |z: Complex| ((z - first) * axis.conj()).re;
        let is_between = |z: &&Complex| self.rays.iter().all(|ray| ray.local((**z).into()).im > ray.rounding(**z));
        let inside = vertices.iter().filter(|z| z.is_finite()).filter(is_between);
        let last = inside.map(|&z| depth(z)).fold(depth(second).max(0.0), f64::max);
        let lengths_to = |reach: f64| self.rays.map(|ray| (reach - depth(ray.start)) / (0.5 * PI * self.opening).cos());
        let width = self.width(lengths_to(last));
        let reach = last + if width > 0.0 { width } else { size };
        let lengths = lengths_to(reach);
        Some(Cut { lengths, cap: self.point_of_cap(lengths), gate: Gate::Line { point: first + axis * reach, axis } })
    }

    /// The distance across a narrow outlet between points of its two rays; negative if they are the wrong way round.
    pub(super) fn width(&self, lengths: [f64; 2]) -> f64 {
        (self.rays[0].point(lengths[0]).to(self.rays[1].point(lengths[1])) * self.axis().conj()).im
    }

    pub(super) fn is_narrow(&self) -> bool {
        self.opening < NARROW
    }

    fn axis(&self) -> Complex {
        self.rays[0].direction * cis_turns(0.25 * self.opening)
    }

    fn point_of_cap(&self, lengths: [f64; 2]) -> Vec<Complex> {
        let middle = self.rays[0].point(lengths[0]).towards(self.rays[1].point(lengths[1]), 0.5);
        vec![middle.rounded() + self.axis() * self.width(lengths)]
    }
}
