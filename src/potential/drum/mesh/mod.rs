//! A mesh of curved triangles on a bounded domain. Each singular corner is the tip of a fan of its own.

mod outline;
mod refine;
mod shape;
mod triangles;

use std::collections::{BTreeMap, BTreeSet};

pub use shape::{Shape, wedge};
pub use triangles::{Edge, Triangle};

use crate::geometry::Domain;
use crate::numeric::{Complex, Failure, Monitor};
use outline::{Outline, Side, Wall};
use triangles::{Triangles, edges};

/// More could not be solved for.
const MOST_TRIANGLES: usize = 12_000;
/// No edge is halved that is shorter than this share of its distance from the origin.
const SHORTEST: f64 = 1e-13;
/// A point from which a wall fills more than 120 degrees is too close to it.
const CLOSEST_COSINE: f64 = -0.5;
/// A wall may wait for another to be halved first, and so on, this many times.
const LONGEST_WAIT: usize = 8;

pub struct Mesh {
    outline: Outline,
    triangles: Triangles,
    /// For each point of the boundary, the next one and the wall that leads there. The banks of a slit have their own.
    walls: Vec<Option<(usize, Wall)>>,
    /// Whether the fans are made, so that new points must leave them be.
    has_fans: bool,
}

pub fn too_intricate() -> Failure {
    Failure::invalid("this domain is too intricate or too thin for its eigenvalues to be found")
        .hint("the limits are about a thousand corners, and a length of some thousand widths")
}

impl Mesh {
    /// The triangles between the points of the boundary alone.
    fn coarsest(domain: &Domain, monitor: &Monitor) -> Result<Self, Failure> {
        let outline = Outline::new(domain)?;
        let walls = outline.walls(monitor)?;
        let (mut points, mut numbers) = (Vec::new(), BTreeMap::new());
        let mut number = |z: Complex| {
            *numbers.entry([z.re + 0.0, z.im + 0.0].map(f64::to_bits)).or_insert_with(|| {
                points.push(z);
                points.len() - 1
            })
        };
        let chords: Vec<Edge> = walls.iter().map(|wall| outline.ends(wall).map(&mut number)).collect();
        let whole = Triangles::constrained(&points, &chords, monitor)?.ok_or_else(too_intricate)?;
        let barriers: BTreeSet<Edge> = chords.iter().copied().collect();
        // A point gets the number of the wall that leaves it, in all the triangles from that wall round to the next.
        let mut renumbered = BTreeMap::new();
        for (wall, &[start, mut spoke]) in chords.iter().enumerate() {
            loop {
                let is_new = renumbered.insert([start, spoke], wall).is_none();
                spoke = whole.apex([start, spoke]).filter(|_| is_new).ok_or_else(too_intricate)?;
                if barriers.contains(&[spoke, start]) {
                    break;
                }
            }
        }
        let mut triangles = Triangles::default();
        triangles.points = chords.iter().map(|chord| points[chord[0]]).collect();
        for triangle in whole.all() {
            match edges(triangle).map(|edge| renumbered.get(&edge).copied()) {
                [Some(a), Some(b), Some(c)] => triangles.add([a, b, c]),
                [None, None, None] => {}
                _ => return Err(too_intricate()),
            }
        }
        let next = |chord: &Edge| whole.apex(*chord).and_then(|apex| renumbered.get(&[chord[1], apex]).copied());
        let walls: Vec<_> = chords.iter().zip(walls).map(|(chord, wall)| Some((next(chord)?, wall))).collect();
        triangles.relax(|[a, b]| walls[a].as_ref().is_some_and(|wall| wall.0 == b));
        Ok(Self { outline, triangles, walls, has_fans: false })
    }

    /// The point and the length in which the mesh is measured.
    pub fn frame(&self) -> (Complex, f64) {
        (self.outline.origin, self.outline.unit)
    }

    /// A triangle of a fan starts at its tip.
    pub fn triangles(&self) -> Vec<Triangle> {
        let from_tip = |mut triangle: Triangle| {
            let tip = triangle.iter().position(|&point| self.is_tip(point));
            triangle.rotate_left(tip.unwrap_or(0));
            triangle
        };
        self.triangles.all().into_iter().map(from_tip).collect()
    }

    pub fn shape(&self, triangle: Triangle) -> Shape {
        Shape {
            corners: triangle.map(|point| self.triangles.points[point]),
            bulges: edges(triangle).map(|edge| self.wall(edge).map_or_else(Vec::new, |wall| wall.bulge.clone())),
            power: self.corner(triangle[0]).map_or(1.0, |side| side.power),
        }
    }

    pub fn is_on_boundary(&self, point: usize) -> bool {
        self.walls[point].is_some()
    }

    pub fn is_wall(&self, edge: Edge) -> bool {
        self.wall(edge).is_some()
    }

    fn wall(&self, [start, finish]: Edge) -> Option<&Wall> {
        self.walls[start].as_ref().filter(|(next, _)| *next == finish).map(|(_, wall)| wall)
    }

    fn corner(&self, point: usize) -> Option<&Side> {
        self.outline.corner(&self.walls[point].as_ref()?.1)
    }

    fn is_tip(&self, point: usize) -> bool {
        self.corner(point).is_some_and(|side| side.power > 1.0)
    }

    fn length(&self, [a, b]: Edge) -> f64 {
        (self.triangles.points[a] - self.triangles.points[b]).norm_sqr().sqrt()
    }

    /// Halves an edge, or else a wall that is in the way. Tells whether anything could be done.
    fn split(&mut self, edge: Edge) -> bool {
        self.split_at(edge, edge.map(|point| self.triangles.points[point]).iter().sum::<Complex>() / 2.0)
    }

    /// Unless the edge is a wall, the new point is z, which lies in one of its two triangles.
    fn split_at(&mut self, mut edge: Edge, z: Complex) -> bool {
        for _ in 0..LONGEST_WAIT {
            match self.try_split(edge, z) {
                Ok(()) => return true,
                Err(obstacle) if obstacle != edge && self.is_wall(obstacle) => edge = obstacle,
                Err(_) => break,
            }
        }
        false
    }

    fn try_split(&mut self, edge: Edge, z: Complex) -> Result<(), Edge> {
        let ([a, b], points) = (edge, &self.triangles.points);
        let left = self.triangles.apex(edge).filter(|_| self.length(edge) > SHORTEST * points[a].norm()).ok_or(edge)?;
        let (mut removed, mut rim) = (vec![[a, b, left]], vec![[b, left], [left, a]]);
        let halves = self.wall(edge).map(|wall| self.outline.halves(wall).ok_or(edge)).transpose()?;
        let z = halves.as_ref().map_or(z, |halves| self.outline.ends(&halves[1])[0]);
        if halves.is_none() {
            let right = self.triangles.apex([b, a]).ok_or(edge)?;
            removed.push([b, a, right]);
            rim.extend([[a, right], [right, b]]);
        }
        let guards_fan = |[a, b]: Edge| [a, b].into_iter().chain(self.triangles.apex([b, a])).any(|p| self.is_tip(p));
        let is_barrier = |edge: Edge| self.is_wall(edge) || self.has_fans && guards_fan(edge);
        let cavity = self.triangles.cavity(z, removed, rim, is_barrier)?;
        let is_too_close = |edge: &&Edge| {
            let opening = (points[edge[0]] - z) * (points[edge[1]] - z).conj();
            self.is_wall(**edge) && opening.re < CLOSEST_COSINE * opening.norm()
        };
        if let Some(&wall) = cavity.rim.iter().find(is_too_close).filter(|_| halves.is_none()) {
            return Err(wall);
        }
        let new = points.len();
        self.triangles.points.push(z);
        self.triangles.fill(&cavity, new);
        self.walls.push(None);
        if let Some([first, second]) = halves {
            (self.walls[a], self.walls[new]) = (Some((new, first)), Some((b, second)));
        }
        Ok(())
    }
}
