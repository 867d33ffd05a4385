//! Walks in a polyhedron.

mod crossings;
mod face;
mod polyhedron;
mod wedge;

use std::f64::consts::PI;
use std::sync::Arc;

pub use polyhedron::{Polyhedron, point_text};
use wedge::Wedge;

use super::index::{Extent, Nearest};
use super::{Arena, Exit, Hop, Random, Start, Vector, Walker, lost, nowhere_to_end};
use crate::geometry::BOUNDARY_SLACK;
use crate::numeric::Failure;

/// Angles between faces that differ by less than this are equal.
const SAME_ANGLE: f64 = 1e-11;
/// A start on an insulated face is moved inside by about this much, in the first of so many directions that will do.
const NUDGE: f64 = 1e-11;
const NUDGES_TRIED: usize = 10_000;

/// A polyhedron with its conditions. Its elements are numbered as in the index: the faces, and then the edges.
pub struct Solid {
    shape: Arc<Polyhedron>,
    /// For each element, the condition of a face that it belongs to, if there is one.
    conditions: Vec<Option<usize>>,
    /// Neighbours in one plane with one condition, and the seams between them, act as one face. For each element,
    /// this is the one that it acts as.
    leaders: Vec<usize>,
    /// The box of all that an element leads, in the user's coordinates.
    extents: Vec<Extent<3>>,
    /// One for each edge.
    wedges: Vec<Wedge>,
}

impl Solid {
    /// Each face has the number of its Dirichlet condition, or is insulated.
    pub fn new(shape: Arc<Polyhedron>, mut conditions: Vec<Option<usize>>) -> Result<Self, Failure> {
        if conditions.iter().all(Option::is_none) {
            return Err(nowhere_to_end());
        }
        let mut leaders: Vec<usize> = (0..shape.faces.len() + shape.edges.len()).collect();
        let root = |leaders: &mut [usize], mut k: usize| {
            while leaders[k] != k {
                (leaders[k], k) = (leaders[leaders[k]], leaders[k]);
            }
            k
        };
        let mut wedges = Vec::new();
        for edge in &shape.edges {
            let [first, second] = edge.faces;
            let normals = edge.faces.map(|k| shape.faces[k].normal);
            let wedge = Wedge::new(edge.ends.map(|k| shape.points[k]), normals, SAME_ANGLE);
            let [leader, other] = edge.faces.map(|k| root(&mut leaders, k));
            let is_level = |k: usize| {
                let plane = &shape.faces[leader];
                shape.faces[k].ring.iter().all(|&point| plane.height(shape.points[point]).abs() <= shape.blur / 2.0)
            };
            if (wedge.angle - PI).abs() <= SAME_ANGLE && conditions[first] == conditions[second] && is_level(second) {
                (leaders[other], leaders[conditions.len()]) = (leader, leader);
            }
            conditions.push(conditions[first].or(conditions[second]));
            wedges.push(wedge);
        }
        let leaders: Vec<usize> = (0..leaders.len()).map(|k| root(&mut leaders, k)).collect();
        let extent = |outline: &[usize]| Extent::of(outline.iter().map(|&k| shape.given_points[k].into()));
        let mut extents: Vec<_> = shape.outlines().map(extent).collect();
        leaders.iter().enumerate().for_each(|(k, &leader)| extents[leader] = extents[leader].union(extents[k]));
        Ok(Self { shape, conditions, leaders, extents, wedges })
    }

    pub fn shape(&self) -> &Polyhedron {
        &self.shape
    }

    /// The nearest point of an edge, or of the plane of a face.
    fn foot(&self, element: usize, point: Vector) -> Vector {
        if let Some(face) = self.shape.faces.get(element) {
            return point - face.normal * face.height(point);
        }
        let [from, to] = self.shape.edges[element - self.shape.faces.len()].ends.map(|k| self.shape.points[k]);
        from + (to - from) * ((point - from).dot(&(to - from)) / (to - from).norm_squared()).clamp(0.0, 1.0)
    }

    /// None if the element is insulated.
    fn exit(&self, element: usize, near: Vector) -> Option<Exit> {
        self.conditions[element].map(|condition| Exit { point: self.foot(element, near), element, condition })
    }

    /// The edges, and the faces that turn their inner side to the point and hold the foot of its perpendicular.
    /// Four are enough to tell what comes after a wedge's edge and faces.
    fn nearest(&self, point: Vector) -> [(f64, usize); 4] {
        let (faces, blur) = (&self.shape.faces, self.shape.blur);
        let mut nearest = Nearest::new();
        self.shape.index.near_point(point.into(), f64::INFINITY, |element| {
            let leader = self.leaders[element];
            let gap = || (point - self.foot(element, point)).norm();
            if let Some(sheet) = faces.get(leader) {
                let height = sheet.height(point);
                // A foot on a seam could otherwise miss both its faces.
                let is_beside =
                    || faces.get(element).map_or_else(|| gap() <= height.abs() + blur, |face| face.is_beside(point));
                if (-blur..nearest.reach()).contains(&height) && is_beside() {
                    nearest.offer(height.abs(), leader);
                }
            } else {
                nearest.offer(gap(), leader);
            }
            nearest.reach()
        });
        nearest.0
    }

    /// The insulated wedge that holds the nearest element, and the distance to everything else.
    fn wedge_among(&self, nearest: &[(f64, usize); 4]) -> Option<(&Wedge, f64)> {
        let count = self.shape.faces.len();
        let place = nearest[..3].iter().position(|&(distance, element)| element >= count && distance.is_finite())?;
        let element = nearest[place].1;
        let sheets = self.shape.edges[element - count].faces.map(|k| self.leaders[k]);
        let foreign = nearest.iter().position(|(_, other)| *other != element && !sheets.contains(other))?;
        (foreign > place && self.conditions[element].is_none())
            .then(|| (&self.wedges[element - count], nearest[foreign].0))
    }
}

impl Arena for Solid {
    fn size(&self) -> f64 {
        self.shape.size
    }

    fn start(&self, point: Vector) -> Result<Start, Failure> {
        let shape = self.shape();
        let inner = (point - shape.center) / shape.size;
        let outside = || Failure::invalid(format!("the point {} is outside the polyhedron", point_text(point)));
        if inner.amax() > 1.0 {
            return Err(outside());
        }
        let is_inside = |point| shape.touched(point, shape.slack()).is_empty() && shape.encloses(point);
        if is_inside(inner) {
            return Ok(Start::At(inner));
        }
        let touched = shape.touched(inner, BOUNDARY_SLACK.max(shape.slack()));
        let exits: Vec<Exit> = touched.iter().filter_map(|&k| self.exit(k, inner)).collect();
        if !exits.is_empty() {
            return Ok(Start::Ended(exits));
        }
        let gap = touched.iter().map(|&k| shape.faces[k].distance(inner)).reduce(f64::max).ok_or_else(outside)?;
        let (nudge, mut random) = (NUDGE + 16.0 * (gap + shape.slack()), Random::new(0));
        let nudged = (0..NUDGES_TRIED).map(|_| inner + random.on_sphere() * nudge).find(|&point| is_inside(point));
        nudged.map(Start::At).ok_or_else(|| {
            Failure::invalid(format!("the polyhedron is too thin at {} to start a walk there", point_text(point)))
        })
    }

    fn advance(&self, walker: &mut Walker) -> Result<Option<Exit>, Failure> {
        let (from, shell) = (walker.at, walker.shell.max(self.shape.blur));
        let nearest = self.nearest(from);
        let [(distance, element), (room, _), ..] = nearest;
        if from.amax() > 1.0 || !room.is_finite() {
            return Err(lost());
        }
        if let Some(exit) = nearest.iter().take_while(|near| near.0 < shell).find_map(|near| self.exit(near.1, from)) {
            return Ok(Some(exit));
        }
        if let Some((wedge, room)) = self.wedge_among(&nearest) {
            wedge.advance(walker, room);
            return Ok(None);
        }
        let mut step = |radius: f64, fold: &dyn Fn(Vector) -> Vector| {
            let drawn = walker.at + walker.random.on_sphere() * radius;
            walker.hop(Some(drawn), fold(drawn));
            walker.at
        };
        match self.shape.faces.get(element) {
            None => _ = step(distance, &|point| point),
            Some(face) if self.conditions[element].is_none() => {
                step(room, &|point| point - face.normal * (2.0 * face.height(point).min(0.0)));
            }
            Some(face) => {
                // While the spheres stay in the room that was found, this face is the only one to look at.
                let mut height = distance;
                loop {
                    let at = step(height, &|point| point);
                    height = face.height(at);
                    if (at - from).norm() + height > room {
                        break;
                    }
                    if height < shell {
                        return Ok(self.exit(element, at));
                    }
                }
            }
        }
        Ok(None)
    }

    fn restore(&self, point: Vector) -> Vector {
        self.shape.restore(point)
    }

    fn landing(&self, exit: &Exit) -> Vector {
        self.extents[exit.element].clamp(self.restore(exit.point).into()).into()
    }

    fn weight(&self, first: &Hop) -> Vector {
        let step = first.drawn.unwrap_or(first.to) - first.from;
        step * (3.0 / step.norm_squared() / self.shape.size)
    }
}
