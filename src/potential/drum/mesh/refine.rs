//! Which edges are halved: for the shape of the triangles, for their size, and for their errors.
//!
//! A triangle is improved by the centroid of the pair at the end of the path that leads from it across ever longer
//! edges (Rivara and Calderon, "Lepp terminal centroid method for quality triangulation", 2010).

use super::triangles::edges;
use super::{Edge, MOST_TRIANGLES, Mesh, Triangle, too_intricate, wedge};
use crate::geometry::Domain;
use crate::numeric::{Failure, Monitor};

/// The sine of the least angle of a triangle, 20 degrees.
const LEAST_SINE: f64 = 0.34;
/// In a corner sharper than this, in units of π, thin triangles stay: halving them might never end.
const SHARP: f64 = 0.33;
/// Curved sides may shrink areas to this share, and in a sharp corner to the second.
const LEAST_DISTORTION: [f64; 2] = [0.4, 0.1];
/// The two spokes of a fan's triangle are together at least this many times as long as its third edge. On that edge,
/// series then converge like 3.6^(−n), in spite of the corner.
const LEAST_SPOKES: f64 = 1.95;

impl Mesh {
    /// Well-shaped triangles whose edges are no longer than `longest`, in the domain's own units.
    pub fn new(domain: &Domain, longest: f64, monitor: &Monitor) -> Result<Self, Failure> {
        let mut mesh = Self::coarsest(domain, monitor)?;
        let longest = longest / mesh.outline.unit;
        for start in 0..mesh.walls.len() {
            if let Some((finish, _)) = mesh.walls[start]
                && mesh.is_tip(start)
                && mesh.is_tip(finish)
            {
                mesh.split([start, finish]);
            }
        }
        mesh.settle(monitor, |mesh, triangle| {
            (mesh.joins_tips(triangle) || mesh.is_thin(triangle) || mesh.diameter(triangle) > longest)
                && mesh.improve(triangle)
        })?;
        if mesh.triangles().into_iter().any(|triangle| mesh.joins_tips(triangle)) {
            return Err(too_intricate());
        }
        mesh.has_fans = true;
        mesh.settle(monitor, Self::narrow_fan)?;
        Ok(mesh)
    }

    /// Makes some triangles smaller, and the fans at the tips of some others half as large.
    pub fn refine(&mut self, coarse: &[Triangle], in_fans: &[Triangle], monitor: &Monitor) -> Result<(), Failure> {
        for &triangle in coarse {
            while self.triangles.contains(triangle) && self.triangles.count() <= MOST_TRIANGLES {
                monitor.check()?;
                let is_done = match self.is_tip(triangle[0]) {
                    true => !self.split([triangle[1], triangle[2]]),
                    false => !self.improve(triangle),
                };
                if is_done {
                    break;
                }
            }
        }
        let mut tips: Vec<usize> = in_fans.iter().map(|triangle| triangle[0]).collect();
        tips.sort_unstable();
        tips.dedup();
        tips.into_iter().for_each(|tip| self.halve_fan(tip));
        self.settle(monitor, Self::narrow_fan)
    }

    pub fn diameter(&self, triangle: Triangle) -> f64 {
        self.length(self.longest_edge(triangle))
    }

    /// Offers every triangle to `mend`, until none is changed. Those that curved sides distort are seen to first.
    fn settle(&mut self, monitor: &Monitor, mend: impl Fn(&mut Self, Triangle) -> bool) -> Result<(), Failure> {
        while self.sweep(monitor, Self::straighten)? || self.sweep(monitor, &mend)? {}
        Ok(())
    }

    fn sweep(&mut self, monitor: &Monitor, mend: impl Fn(&mut Self, Triangle) -> bool) -> Result<bool, Failure> {
        monitor.check()?;
        let mut is_changed = false;
        for triangle in self.triangles() {
            is_changed |= self.triangles.contains(triangle) && mend(self, triangle);
        }
        if self.triangles.count() > MOST_TRIANGLES { Err(too_intricate()) } else { Ok(is_changed) }
    }

    fn longest_of(&self, edges: impl IntoIterator<Item = Edge>) -> Option<Edge> {
        edges.into_iter().max_by(|&a, &b| self.length(a).total_cmp(&self.length(b)))
    }

    fn longest_edge(&self, triangle: Triangle) -> Edge {
        self.longest_of(edges(triangle)).unwrap_or_default()
    }

    fn improve(&mut self, triangle: Triangle) -> bool {
        let mut edge = self.longest_edge(triangle);
        while let Some(apex) = self.triangles.apex([edge[1], edge[0]]).filter(|_| !self.is_wall(edge)) {
            let next = self.longest_edge([edge[1], edge[0], apex]);
            if self.has_fans && self.is_tip(apex) {
                break;
            }
            if self.length(next) <= self.length(edge) {
                let corners = edge.into_iter().chain([apex]).chain(self.triangles.apex(edge));
                return self.split_at(edge, corners.map(|point| self.triangles.points[point] / 4.0).sum());
            }
            edge = next;
        }
        self.split(edge)
    }

    fn joins_tips(&self, triangle: Triangle) -> bool {
        triangle.into_iter().filter(|&point| self.is_tip(point)).count() > 1
    }

    fn is_thin(&self, triangle: Triangle) -> bool {
        let [a, b, c] = triangle.map(|point| self.triangles.points[point]);
        let mut lengths = edges(triangle).map(|edge| self.length(edge));
        lengths.sort_by(f64::total_cmp);
        wedge(b - a, c - a) < LEAST_SINE * lengths[1] * lengths[2] && !self.is_in_sharp_corner(triangle)
    }

    /// Whether all its points are on the two sides of a sharp corner.
    fn is_in_sharp_corner(&self, triangle: Triangle) -> bool {
        let sides = &self.outline.sides;
        let sides_at = |point: usize| {
            let own = self.walls[point].as_ref().map(|(_, wall)| wall.side);
            [own, self.corner(point).map(|side| side.previous)].into_iter().flatten()
        };
        let holds = |side: usize| {
            triangle.iter().all(|&point| sides_at(point).any(|own| own == side || own == sides[side].previous))
        };
        triangle.into_iter().flat_map(sides_at).any(|side| sides[side].angle < SHARP && holds(side))
    }

    fn straighten(&mut self, triangle: Triangle) -> bool {
        let is_curved = |&edge: &Edge| self.wall(edge).is_some_and(|wall| !wall.bulge.is_empty());
        let Some(wall) = self.longest_of(edges(triangle).into_iter().filter(is_curved)) else { return false };
        let (shape, least) = (self.shape(triangle), LEAST_DISTORTION[usize::from(self.is_in_sharp_corner(triangle))]);
        // The point of a cusp has no area, however small its triangle is.
        let is_blunt = |k: usize| self.corner(triangle[k]).is_none_or(|side| side.angle >= SHARP);
        let is_pinched = |&k: &usize| is_blunt(k) && shape.distortion([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]][k]) < least;
        let Some(k) = (0..3).find(is_pinched) else {
            let middles = [[0.5, 0.0], [0.5, 0.5], [0.0, 0.5]];
            return middles.into_iter().any(|weights| shape.distortion(weights) < least) && self.split(wall);
        };
        // An angle that its curves flatten must be divided: between two walls, it would stay however short they were.
        let [here, b, c] = [k, k + 1, k + 2].map(|k| shape.corners[k % 3]);
        let is_obtuse = ((b - here) * (c - here).conj()).re < 0.0;
        is_obtuse && self.improve(triangle) || self.split(wall)
    }

    fn narrow_fan(&mut self, [tip, b, c]: Triangle) -> bool {
        let spokes = self.length([tip, b]) + self.length([tip, c]);
        self.is_tip(tip) && spokes < LEAST_SPOKES * self.length([b, c]) && self.split([b, c])
    }

    fn halve_fan(&mut self, tip: usize) {
        let Some((first, _)) = self.walls[tip] else { return };
        let (mut inner, mut spoke) = (Vec::new(), first);
        while let Some(next) = self.triangles.apex([tip, spoke]) {
            spoke = next;
            if self.is_wall([spoke, tip]) {
                break;
            }
            inner.push([tip, spoke]);
        }
        for edge in [[tip, first], [spoke, tip]].into_iter().chain(inner) {
            self.split(edge);
        }
    }
}
