//! The disk as the user sees it, with the preimage of the chosen centre moved to 0.
//!
//! The solver's disk and the user's differ by a Möbius map. Between the two charts of one prevertex that map is
//! X = stretch · x/(1 − tilt · x), with real coefficients, and it loses no digits however crowded either disk is.

use std::f64::consts::PI;

use super::rim::{Charted, Rim, Rotation, quotient};
use crate::geometry::BOUNDARY_SLACK;
use crate::geometry::map::{Derivatives, Landmark, Point, fingerprint};
use crate::numeric::Complex;
use crate::numeric::complex::over_i;
use crate::numeric::scaled::Scaled;

/// A number whose modulus is this close to 1 is on the circle.
const ON_CIRCLE: f64 = 2.0 * f64::EPSILON;

/// A number on the circle that is this close to a prevertex is that prevertex. At a right angle, the rounding of
/// either would otherwise move the image by 1e-8.
pub const AT_PREVERTEX: f64 = 4e-15;

/// A prevertex with gaps this wide beside it stands alone. Moving an anchor onto it costs the map under 1e-12 nearby.
const ALONE: f64 = 4e-3;

/// An offset at this angle to the circle leaves it, as does the chord between any two prevertices that stand alone.
const INWARDS: f64 = 0.25 * ALONE;

/// A point is converted again if its best chart shows it this many times closer to a prevertex than the first did.
const LOST_DIGITS: f64 = 16.0;

/// Up to this square of its modulus, a number is rounded by far less than its distance from any prevertex.
const WELL_INSIDE: f64 = 0.9999;

pub struct Frame {
    rim: Rim,
    lenses: Vec<Lens>,
    prevertices: Vec<Complex>,
    /// The sites in the order of their arguments as seen from the site `origin`, from −π to π.
    by_angle: Vec<(f64, usize)>,
    origin: usize,
    /// The point that the user put at 1, in the solver's charts.
    one: Option<Charted>,
    fingerprint: u64,
}

#[derive(Clone, Copy)]
struct Lens {
    stretch: Scaled,
    tilt: Scaled,
}

impl Frame {
    /// Moves `centre` to 0, and leaves its prevertex at 1.
    pub fn new(solver: &Rim, centre: Charted) -> Self {
        let (count, height) = (solver.gaps().len(), centre.x.im());
        let arcs = signed_arcs(solver, centre.site);
        let seen: Vec<_> = arcs.iter().map(|&arc| Rotation::new(arc).homogeneous(centre.x)).collect();
        let lens = |&[above, below]: &[Scaled<Complex>; 2]| Lens {
            stretch: height / above.norm_sqr(),
            tilt: (above * below.conj()).re() / above.norm_sqr(),
        };
        // A gap is twice the angle that its side of the half-plane subtends at the centre.
        let gap = |site: usize| {
            let next = (site + 1) % count;
            let along = (seen[site][0] * seen[next][0].conj()).re();
            let wraps = arcs[site].mantissa() > 0.0 && arcs[next].mantissa() < 0.0;
            (height * solver.gaps()[site].times(0.5).sin()).atan2(if wraps { -along } else { along }).times(2.0)
        };
        let rim = Rim::new(&(0..count).map(gap).collect::<Vec<_>>());
        let lenses = seen.iter().map(lens).collect();
        let frame =
            Self { rim, lenses, prevertices: Vec::new(), by_angle: Vec::new(), origin: 0, one: None, fingerprint: 0 };
        frame.turned(centre.site, Scaled::<f64>::ZERO)
    }

    /// Turns the disk so that this prevertex has this argument.
    pub fn turned(mut self, origin: usize, argument: Scaled) -> Self {
        let angles: Vec<f64> = signed_arcs(&self.rim, origin).iter().map(|arc| arc.value()).collect();
        self.prevertices = angles.iter().map(|angle| Complex::cis(angle + argument.value())).collect();
        self.by_angle = angles.into_iter().zip(0..).collect();
        self.by_angle.sort_by(|a, b| a.0.total_cmp(&b.0));
        let data = self.rim.gaps().iter().copied().chain([argument, (origin as f64).into()]);
        Self { origin, fingerprint: fingerprint(data.map(Scaled::<Complex>::from)), ..self }
    }

    /// Turns the disk so that this point of the solver's circle is at 1.
    pub fn anchored(self, point: Charted) -> Self {
        let one = self.magnified(point);
        Self { one: Some(point), ..self.turned(one.site, -one.turn()) }
    }

    /// The arc anticlockwise from one prevertex to another.
    pub fn arc(&self, from: usize, to: usize) -> Scaled {
        self.rim.arc(from, to)
    }

    pub fn prevertices(&self) -> &[Complex] {
        &self.prevertices
    }

    /// A point of this disk, settled in the solver's charts; none if it is outside.
    pub fn to_solver(&self, point: &Point, solver: &Rim) -> Option<Charted> {
        if point.landmark.is_none()
            && point.offset.is_zero()
            && let Some(found) = self.well_inside(point.anchor, solver)
        {
            return Some(found);
        }
        // The slack is relative to the diameter.
        if !point.value().is_finite() || point.value().norm() > 1.0 + 2.0 * BOUNDARY_SLACK {
            return None;
        }
        if let Some(known) = self.recognised(point) {
            return Some(solver.settle(known));
        }
        let point = &self.aligned(point);
        let on_circle = point.offset.is_zero() && point.anchor.norm() >= 1.0 - ON_CIRCLE;
        let (site, offset) = self.offset_from_prevertex(point, on_circle);
        let relative = offset.times(self.prevertices[site].conj());
        let x = quotient(relative.times(-Complex::I), Complex::from(2.0).into(), relative);
        let here = self.rim.settle(Charted { site, x: if on_circle { x.re().into() } else { x } }.closed());
        let first = self.reduced(here);
        let settled = solver.settle(first);
        if settled.x.norm().times(LOST_DIGITS) >= first.x.norm() {
            return Some(settled);
        }
        // With the centre deep in a spike, the nearest prevertex here is not the nearest for the solver.
        let x = Rotation::new(self.rim.signed_arc(here.site, settled.site)).apply(here.x);
        Some(solver.settle(self.reduced(Charted { site: settled.site, x }.closed())))
    }

    /// The short way, for a number that is not close to the circle. It needs no chart of this disk.
    fn well_inside(&self, z: Complex, solver: &Rim) -> Option<Charted> {
        let site = (z.norm_sqr() < WELL_INSIDE).then(|| self.nearest_prevertex(z))?;
        let relative = (z - self.prevertices[site]) * self.prevertices[site].conj();
        let first = self.reduced(Charted { site, x: (over_i(relative) / (2.0 + relative)).into() });
        Some(solver.settle(first))
            .filter(|settled| settled.x.norm_sqr().times(LOST_DIGITS.powi(2)) >= first.x.norm_sqr())
    }

    /// A point of the solver's disk in this one.
    ///
    /// It is anchored at its prevertex, or at the image of its chart's infinity if that is nearer. Landmarks from N
    /// upwards stand for those.
    pub fn to_user(&self, Charted { site, x }: Charted) -> Point {
        let (slope, pole) = self.coefficients(site);
        let share = pole * x;
        let remaining = Scaled::<Complex>::ONE - share;
        let (index, offset) = if share.value().norm_sqr() <= 1.0 {
            (site, slope * x / remaining)
        } else {
            (site + self.lenses.len(), slope / (pole * remaining))
        };
        Point { offset, landmark: Some(Landmark::new(self.fingerprint, index)), ..self.landmark(index).into() }
    }

    /// Undoes [`Self::to_user`], and finds the point that the user put at 1.
    fn recognised(&self, point: &Point) -> Option<Charted> {
        let Some(index) = point.landmark_of(self.fingerprint) else {
            return self.one.filter(|_| point.offset.is_zero() && (point.anchor - 1.0).norm() <= ON_CIRCLE);
        };
        let site = index % self.lenses.len();
        let (slope, pole) = self.coefficients(site);
        let x = if index == site {
            point.offset / (slope + pole * point.offset)
        } else {
            (Scaled::<Complex>::ONE - slope / (pole * point.offset)) / pole
        };
        Some(Charted { site, x }.closed())
    }

    /// An anchor, or a whole point, that is within rounding of a prevertex that stands alone is moved onto it.
    ///
    /// An offset that comes from a formula is otherwise rounded away, and so is one along the circle. It would make the
    /// map look smooth to an integral, which could then not see what the rounding of its anchors does: in a crowd they
    /// move the corners, and two of them at one prevertex count its corner twice.
    fn aligned(&self, point: &Point) -> Point {
        if point.offset.is_zero() {
            return *point;
        }
        let inwards = -point.offset.times(point.anchor.conj()).re() >= point.offset.norm().times(INWARDS);
        match (self.lone_prevertex_at(point.anchor), point.landmark) {
            (Some(anchor), landmark) if inwards || landmark.is_some() => Point { anchor, ..*point },
            (_, None) => point.value().into(),
            _ => self.lone_prevertex_at(point.value()).map_or(*point, Point::from),
        }
    }

    fn lone_prevertex_at(&self, z: Complex) -> Option<Complex> {
        let site = self.nearest_prevertex(z);
        let is_alone = self.rim.room(site) >= ALONE.into();
        Some(self.prevertices[site]).filter(|prevertex| is_alone && (z - prevertex).norm() <= AT_PREVERTEX)
    }

    fn landmark(&self, index: usize) -> Complex {
        let Some(site) = index.checked_sub(self.lenses.len()) else { return self.prevertices[index] };
        let (slope, pole) = self.coefficients(site);
        self.prevertices[site] - (slope / pole).value()
    }

    /// The derivatives of x, in the solver's chart, with respect to z in this disk.
    pub fn derivatives(&self, point: Charted) -> Derivatives {
        let (slope, pole) = self.coefficients(point.site);
        let remaining = Scaled::<Complex>::ONE - pole * point.x;
        Derivatives::of_mobius(remaining * remaining / slope, -(pole * remaining / slope))
    }

    /// A and B in z − prevertex = A x/(1 − B x).
    fn coefficients(&self, site: usize) -> (Scaled<Complex>, Scaled<Complex>) {
        let Lens { stretch, tilt } = self.lenses[site];
        (stretch.times(2.0 * Complex::I * self.prevertices[site]), Scaled::from_parts(tilt, stretch))
    }

    /// From a chart of the solver's disk to the same prevertex's chart of this one.
    fn magnified(&self, Charted { site, x }: Charted) -> Charted {
        let Lens { stretch, tilt } = self.lenses[site];
        Charted { site, x: quotient(x * stretch, Scaled::<Complex>::ONE, -(x * tilt)) }
    }

    /// The inverse of [`Self::magnified`].
    fn reduced(&self, Charted { site, x }: Charted) -> Charted {
        let Lens { stretch, tilt } = self.lenses[site];
        Charted { site, x: quotient(x, stretch.into(), x * tilt) }
    }

    fn offset_from_prevertex(&self, point: &Point, on_circle: bool) -> (usize, Scaled<Complex>) {
        let z = point.value();
        let from = |base: Complex| match point.anchor - base {
            step if on_circle && step.norm() <= AT_PREVERTEX => Scaled::<Complex>::ZERO,
            step => point.offset + step.into(),
        };
        let site = self.nearest_prevertex(z);
        match self.one.map(|one| self.magnified(one)) {
            Some(one) if (z - 1.0).norm() <= (z - self.prevertices[site]).norm().max(ON_CIRCLE) => {
                let turned = one.x.times(Complex::I);
                let own = turned.times(2.0 * self.prevertices[one.site]) / (Scaled::<Complex>::ONE - turned);
                (one.site, own + from(Complex::ONE))
            }
            _ => (site, from(self.prevertices[site])),
        }
    }

    fn nearest_prevertex(&self, z: Complex) -> usize {
        let (count, angle) = (self.by_angle.len(), (z * self.prevertices[self.origin].conj()).arg());
        let after = self.by_angle.partition_point(|&(other, _)| other < angle);
        let [first, second] =
            [after.wrapping_sub(1).min(count - 1), if after < count { after } else { 0 }].map(|k| self.by_angle[k].1);
        if (z - self.prevertices[first]).norm_sqr() < (z - self.prevertices[second]).norm_sqr() {
            first
        } else {
            second
        }
    }
}

/// The arc from one prevertex to each, the short way round.
fn signed_arcs(rim: &Rim, origin: usize) -> Vec<Scaled> {
    let arc = |site: usize| match rim.arc(origin, site) {
        forward if forward <= PI.into() => forward,
        _ => -rim.arc(site, origin),
    };
    (0..rim.gaps().len()).map(arc).collect()
}
