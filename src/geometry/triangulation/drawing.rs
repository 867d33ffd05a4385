//! The bounded polygon that is triangulated in place of a domain, and the angles of the domain itself.
//!
//! Each outlet is closed by a cap, and an exterior is put inside one, with a slit that joins the two. Afterwards every
//! cap shrinks to a single point at infinity.

use std::f64::consts::{PI, TAU};

use super::Site;
use crate::geometry::unbounded::Cut;
use crate::geometry::{Bounds, Surround, UnboundedPolygon};
use crate::numeric::Complex;

/// The cap of an exterior has this many sides, and this radius in units of the furthest vertex's distance. It holds
/// every point whose preimage is at least half the radius from the centre of the disk.
const SIDES_OF_A_CAP: u32 = 16;
const RADIUS_OF_A_CAP: f64 = 2.5;

/// The sides of an exterior are cut to this fraction of its size, so that no gap exceeds an eighth of a turn.
const LONGEST_OUTER_SIDE: f64 = 1.0 / 16.0;

/// A vertex, and the side that leaves it.
#[derive(Clone, Copy, Debug)]
pub struct Corner {
    /// The inner angle in units of π; at infinity it is at most 0.
    pub alpha: f64,
    /// α − 1, found separately, as either may be tiny.
    pub beta: f64,
    pub direction: Complex,
}

impl Corner {
    fn between(before: Site, here: Site, after: Site) -> Self {
        let (opening, side) = (here.opening(after, before), here.to(after));
        let (angle, turn) = (opening.im.abs().atan2(opening.re) / PI, opening.im.abs().atan2(-opening.re) / PI);
        let (alpha, beta) = if opening.im > 0.0 { (angle, -turn) } else { (2.0 - angle, turn) };
        Self { alpha, beta, direction: side.unscale(side.norm()) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    /// With its index among the domain's vertices.
    Vertex(usize),
    /// A point of a side.
    Added,
    /// The first point of an outlet's cap, which stands for this vertex.
    Infinite(usize),
    Cap,
    /// The second visit to the vertex at which an exterior is slit.
    Again(usize),
}

impl Role {
    pub fn is_cap(self) -> bool {
        matches!(self, Self::Infinite(_) | Self::Cap)
    }
}

/// It runs anticlockwise from the domain's first vertex.
#[derive(Default)]
pub struct Drawing {
    /// The power of two, close to the domain's size, by which every coordinate here has been divided.
    pub unit: f64,
    pub sites: Vec<Site>,
    /// Numbers next to the sites, which form a valid polygon exactly.
    pub points: Vec<Complex>,
    pub roles: Vec<Role>,
    /// For each vertex of the domain.
    pub corners: Vec<Corner>,
    /// No side is left longer than this.
    pub longest_side: f64,
}

impl Drawing {
    pub fn of_polygon(vertices: &[Complex], size: f64) -> Self {
        let mut drawing = Self::empty(size);
        vertices.iter().enumerate().for_each(|(k, &z)| drawing.add(z, Role::Vertex(k)));
        drawing.corners = (0..vertices.len()).map(|k| drawing.corner_at(k)).collect();
        drawing
    }

    /// With one cut for each outlet.
    pub fn of_unbounded(polygon: &UnboundedPolygon, cuts: &[Cut]) -> Self {
        let (mut drawing, mut outlets) = (Self::empty(polygon.size()), polygon.outlets().iter().zip(cuts).peekable());
        for (k, &vertex) in polygon.vertices().iter().enumerate() {
            let Some((outlet, cut)) = outlets.next_if(|(outlet, _)| outlet.vertex == k) else {
                drawing.add(vertex, Role::Vertex(k));
                continue;
            };
            let [out, back] =
                [0, 1].map(|j| (outlet.rays[j].point(cut.lengths[j]), outlet.rays[j].beside(cut.lengths[j])));
            drawing.add_beside(out, Role::Added);
            cut.cap
                .iter()
                .enumerate()
                .for_each(|(j, &z)| drawing.add(z, if j == 0 { Role::Infinite(k) } else { Role::Cap }));
            drawing.add_beside(back, Role::Added);
        }
        let corner = |(place, role): (usize, &Role)| {
            let (Role::Vertex(k) | Role::Infinite(k)) = *role else { return None };
            let (own, angle) = (drawing.corner_at(place), polygon.angles()[k]);
            let direction = if polygon.ray(k).is_some() { polygon.directions()[k] } else { own.direction };
            Some(match own.alpha {
                _ if role.is_cap() => Corner { alpha: angle, beta: angle - 1.0, direction },
                // Rounding may close the tip of an infinite slit a little too far.
                alpha if angle - alpha > 1.0 => Corner { alpha: 2.0 + alpha, beta: 1.0 + alpha, direction },
                _ => Corner { direction, ..own },
            })
        };
        drawing.corners = drawing.roles.iter().enumerate().filter_map(corner).collect();
        drawing
    }

    pub fn of_surround(surround: &Surround) -> Self {
        let (vertices, size) = (surround.vertices(), surround.size());
        let (corners, bounds) = (Self::of_polygon(vertices, size).corners, Bounds::of(vertices));
        let centre = bounds.low + 0.5 * bounds.extent();
        // Of several visits to the furthest point, the one with the widest angle faces outwards.
        let rank = |k: usize| ((vertices[k] - centre).norm(), corners[k].alpha);
        let furthest = (0..vertices.len()).fold(0, |best, k| if rank(k) > rank(best) { k } else { best });
        let mut drawing = Self::empty(size);
        for (k, &vertex) in vertices.iter().enumerate() {
            drawing.add(vertex, Role::Vertex(k));
            if k == furthest {
                for side in 0..=SIDES_OF_A_CAP {
                    let turn = TAU * f64::from(side % SIDES_OF_A_CAP) / f64::from(SIDES_OF_A_CAP);
                    drawing.add(centre + (vertex - centre) * Complex::from_polar(RADIUS_OF_A_CAP, turn), Role::Cap);
                }
                drawing.add(vertex, Role::Again(k));
            }
        }
        Self { corners, longest_side: LONGEST_OUTER_SIDE * size / drawing.unit, ..drawing }
    }

    /// Points that were added later lie on sides.
    pub fn role(&self, point: usize) -> Role {
        self.roles.get(point).copied().unwrap_or(Role::Added)
    }

    fn empty(size: f64) -> Self {
        Self { unit: libm::scalbn(1.0, libm::ilogb(size)), longest_side: f64::INFINITY, ..Self::default() }
    }

    fn add(&mut self, z: Complex, role: Role) {
        self.add_beside((z.into(), z), role);
    }

    fn add_beside(&mut self, (site, point): (Site, Complex), role: Role) {
        self.sites.push(site.in_units_of(self.unit));
        self.points.push(point.unscale(self.unit));
        self.roles.push(role);
    }

    fn corner_at(&self, k: usize) -> Corner {
        let [before, here, after] = [k + self.sites.len() - 1, k, k + 1].map(|k| self.sites[k % self.sites.len()]);
        Corner::between(before, here, after)
    }
}
