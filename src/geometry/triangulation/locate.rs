//! Where in a triangulation a point is.

use std::f64::consts::{PI, SQRT_2};

use super::{Site, Triangulation};
use crate::geometry::slabs::{Slab, SlabTree};
use crate::geometry::{Location, ROUNDING, magnitude};

pub enum Place {
    /// Its corners, and the point as it lies in it.
    Triangle([usize; 3], Site),
    Far(FarPoint),
}

/// How far a point is outside a place, and how far that place is from the side beside which the point should be.
type Rank = (f64, usize);

/// A point that is far out between two infinite sides.
#[derive(Clone, Copy)]
pub struct FarPoint {
    /// The site of their vertex.
    pub site: usize,
    pub point: Site,
    /// The angle from the outgoing side round to the point.
    pub bearing: f64,
}

/// Says that a point was found as an offset from an end of this side, with this relative error.
#[derive(Clone, Copy)]
pub struct Beside {
    pub side: usize,
    pub error: f64,
}

impl Triangulation {
    /// The point at a location of the boundary, and a side of the triangulation that is on the same bank.
    pub fn place(&self, Location { side, fraction }: Location) -> (Site, usize) {
        let [start, finish] = [side, side + 1].map(|k| self.vertex_sites[k % self.vertex_sites.len()]);
        let way = self.corners[side].direction;
        match [start, finish].map(|site| self.is_infinite(site)) {
            [true, _] => (self.sites[finish].moved(way, fraction / self.unit), start),
            [_, true] => (self.sites[start].moved(way, fraction / self.unit), start),
            _ => (self.sites[start].towards(self.sites[finish], fraction), start),
        }
    }

    /// A site, or a point of a cap: those are numbered after the sites.
    pub fn drawn_point(&self, index: usize) -> Site {
        self.sites.get(index).copied().unwrap_or_else(|| self.caps[index - self.sites.len()])
    }

    /// The triangle or outlet that holds a point, or else the nearest within `slack`, with its own point that is nearest.
    /// Between the banks of a slit, which only rounding tells apart, the side `near` decides.
    pub fn locate(&self, point: Site, slack: f64, near: Option<Beside>) -> Option<Place> {
        // Boxes along the axes would not do: a smooth boundary has sheaves of long thin triangles.
        let slab = |&[a, b, c]: &[usize; 3]| Slab::round_chain(&[a, b, c, a].map(|k| self.drawn_point(k).rounded()));
        let slabs = self.slabs.get_or_init(|| SlabTree::new(self.drawn.iter().map(|corners| (slab(corners), None))));
        let rounding = self.rounding(point, near);
        let reach = SQRT_2 * (slack + ROUNDING * magnitude(point.rounded()));
        let (mut best, mut best_rank) = match self.locate_far(point, slack, near) {
            Some((far, rank)) => (Some(Place::Far(far)), rank),
            None => (None, (slack, usize::MAX)),
        };
        let mut look = |index: usize| {
            let triangle = self.drawn[index];
            let nearest = self.nearest_in(triangle, point);
            let rank = ((point.distance(nearest) - rounding).max(0.0), self.steps_between(&triangle, near));
            if rank < best_rank {
                (best, best_rank) = (Some(Place::Triangle(triangle, nearest)), rank);
            }
            if best_rank == (0.0, 0) { f64::NEG_INFINITY } else { reach }
        };
        slabs.search(point.rounded(), reach, &mut look);
        best
    }

    /// Only for a point that is close to the cap of an outlet, or beyond it.
    fn locate_far(&self, point: Site, slack: f64, near: Option<Beside>) -> Option<(FarPoint, Rank)> {
        let (z, rounding) = (point.in_units_of(self.unit.recip()), self.rounding(point, near));
        let (mut best, mut best_rank) = (None, (f64::INFINITY, usize::MAX));
        for (site, outlet, _) in self.outlets.iter().filter(|(.., cut)| cut.is_passed_by(z.rounded())) {
            let (site, is_held) = (*site, outlet.holds(z));
            for (ray, last, bearing) in
                [(outlet.rays[0], site - 1, 0.0), (outlet.rays[1], site + 1, PI * outlet.opening)]
            {
                let (distance, height) = (ray.nearest(z).1 / self.unit, ray.local(z).im / self.unit);
                let is_behind =
                    !is_held && height <= 0.0 && distance <= slack.max(ray.rounding(z.rounded()) / self.unit);
                let steps = self.steps_between(&[last % self.sites.len()], near);
                let (found, rank) = if is_behind || distance <= rounding {
                    let point = point.moved(ray.inwards(), (-height).max(0.0));
                    (FarPoint { site, point, bearing }, ((distance - rounding).max(0.0), steps))
                } else if is_held && (ray.is_outgoing == (outlet.rays[0].bearing(z) <= outlet.rays[1].bearing(z))) {
                    (FarPoint { site, point, bearing: outlet.rays[0].bearing(z) }, (0.0, steps))
                } else {
                    continue;
                };
                if rank < best_rank {
                    (best, best_rank) = (Some(found), rank);
                }
            }
        }
        best.map(|far| (far, best_rank))
    }

    fn rounding(&self, point: Site, near: Option<Beside>) -> f64 {
        near.map_or(0.0, |Beside { side, error }| {
            (ROUNDING + error) * (self.sites[side].to(point).l1_norm() + self.vector(side).l1_norm())
        })
    }

    fn nearest_in(&self, triangle: [usize; 3], point: Site) -> Site {
        let [a, b, c] = triangle.map(|k| self.drawn_point(k));
        let facing =
            [(a, b), (b, c), (c, a)].into_iter().filter(|&(start, finish)| start.opening(finish, point).im < 0.0);
        let candidates = facing.map(|(start, finish)| point.nearest_on(start, finish));
        candidates.min_by(|&p, &q| point.distance(p).total_cmp(&point.distance(q))).unwrap_or(point)
    }

    /// The number of sides along the boundary from some points to the two ends of the side `near`, together.
    fn steps_between(&self, points: &[usize], near: Option<Beside>) -> usize {
        let count = self.sites.len();
        let steps_to = |site: usize| {
            let steps = points.iter().filter(|&&k| k < count).map(|k| k.abs_diff(site));
            steps.map(|steps| steps.min(count - steps)).min().unwrap_or(count)
        };
        near.map_or(0, |near| self.ends(near.side).map(steps_to).iter().sum())
    }
}
