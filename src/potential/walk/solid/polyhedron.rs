//! Solids bounded by plane faces, checked once, when they are made.

use std::collections::HashMap;
use std::f64::consts::PI;

use super::crossings::check_crossings;
use super::face::Face;
use crate::geometry::ROUNDING;
use crate::numeric::{Failure, Monitor, real_text};
use crate::potential::walk::Vector;
use crate::potential::walk::index::{Extent, Index};

/// Beyond this, differences of points could overflow; below its reciprocal, they lose digits.
const LARGEST_COORDINATE: f64 = 1e290;

pub struct Polyhedron {
    /// The points are held less `center` and divided by `size`, the longest side of the bounding box.
    pub(super) center: Vector,
    pub(super) size: f64,
    pub(super) points: Vec<Vector>,
    pub(super) given_points: Vec<Vector>,
    /// Their normals point inwards.
    pub(super) faces: Vec<Face>,
    pub(super) edges: Vec<Edge>,
    /// Of the faces, and then the edges.
    pub(super) index: Index<3>,
    /// How far a face may be from its plane, rounding included.
    pub(super) blur: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Edge {
    /// As the first face runs, anticlockwise about its normal.
    pub ends: [usize; 2],
    pub faces: [usize; 2],
}

pub fn point_text(point: Vector) -> String {
    format!("[{}]", point.iter().map(|&x| real_text(x)).collect::<Vec<_>>().join(", "))
}

impl Polyhedron {
    /// Each face lists the numbers of its points, from 0, either way round. A surface inside another bounds a cavity.
    pub fn new(points: &[Vector], faces: &[Vec<usize>], monitor: &Monitor) -> Result<Self, Failure> {
        let rings = rings(points, faces)?;
        let extent = Extent::of(rings.iter().flatten().map(|&k| points[k].into()));
        let (center, size) = (Vector::from(extent.middle()), Vector::from(extent.widths()).max());
        if center.amax() + size > LARGEST_COORDINATE || size < 1.0 / LARGEST_COORDINATE {
            return Err(Failure::invalid("the polyhedron is too large or too small to compute with")
                .hint("use another unit of length"));
        }
        let given_points = points.to_vec();
        let points: Vec<Vector> = points.iter().map(|point| (point - center) / size).collect();
        let rounding = ROUNDING * (1.0 + center.amax() / size);
        let face = |(k, ring)| monitor.check().and_then(|()| Face::new(k, ring, &points, size, rounding));
        let faces = rings.into_iter().enumerate().map(face).collect::<Result<Vec<_>, _>>()?;
        let edges = edges(&faces)?;
        let extent = |ring: &[usize]| Extent::of(ring.iter().map(|&k| points[k].into()));
        let index = Index::new(&outlines(&faces, &edges).map(extent).collect::<Vec<_>>());
        let blur = faces.iter().map(|face| 4.0 * face.warp).fold(ROUNDING, f64::max);
        let mut solid = Self { center, size, points, given_points, faces, edges, index, blur };
        check_crossings(&solid, blur.max(rounding), monitor)?;
        solid.orient(monitor)?;
        Ok(solid)
    }

    pub fn face_count(&self) -> usize {
        self.faces.len()
    }

    /// The ends of each edge.
    pub fn wireframe(&self) -> impl ExactSizeIterator<Item = [Vector; 2]> {
        self.edges.iter().map(|edge| edge.ends.map(|k| self.given_points[k]))
    }

    /// The points of each face, and then of each edge.
    pub(super) fn outlines(&self) -> impl Iterator<Item = &[usize]> {
        outlines(&self.faces, &self.edges)
    }

    pub(super) fn restore(&self, point: Vector) -> Vector {
        self.center + point * self.size
    }

    /// Whether a point, in the user's coordinates, is inside or on the surface.
    pub fn contains(&self, point: Vector) -> bool {
        let inner = (point - self.center) / self.size;
        inner.amax() < 1.0 && (!self.touched(inner, self.slack()).is_empty() || self.encloses(inner))
    }

    /// A point this near to the surface is on it.
    pub(super) fn slack(&self) -> f64 {
        self.blur.max(ROUNDING * (1.0 + self.center.amax() / self.size))
    }

    /// The faces within `reach` of a point, ascending.
    pub(super) fn touched(&self, point: Vector, reach: f64) -> Vec<usize> {
        let mut touched = Vec::new();
        self.index.near_point(point.into(), reach, |k| {
            if self.faces.get(k).is_some_and(|face| face.distance(point) <= reach) {
                touched.push(k);
            }
            reach
        });
        touched.sort_unstable();
        touched
    }

    /// For a point that is not on the surface.
    pub(super) fn encloses(&self, point: Vector) -> bool {
        self.winds_round(0..self.faces.len(), point)
    }

    fn winds_round(&self, faces: impl Iterator<Item = usize>, point: Vector) -> bool {
        faces.map(|k| self.faces[k].solid_angle(&self.points, point)).sum::<f64>().abs() > 2.0 * PI
    }

    /// Turns every normal into the solid.
    fn orient(&mut self, monitor: &Monitor) -> Result<(), Failure> {
        let surfaces = self.agree_on_sides()?;
        for surface in &surfaces {
            monitor.check()?;
            let first = &self.faces[surface[0]];
            let sample = (self.points[first.ring[0]] + self.points[first.ring[1]]) / 2.0;
            let others = surfaces.iter().filter(|other| other[0] != surface[0]);
            let is_cavity = others.filter(|other| self.winds_round(other.iter().copied(), sample)).count() % 2 == 1;
            let volume: f64 = surface.iter().map(|&k| self.faces[k].area * self.faces[k].height(sample)).sum();
            if (volume < 0.0) != is_cavity {
                surface.iter().for_each(|&k| self.faces[k].turn_over());
            }
        }
        self.edges = edges(&self.faces)?;
        Ok(())
    }

    /// Makes neighbours run opposite ways along their edge, and gives the faces of each connected surface.
    fn agree_on_sides(&mut self) -> Result<Vec<Vec<usize>>, Failure> {
        let by_ends: HashMap<_, _> = self.edges.iter().map(|edge| (unordered(edge.ends), edge.faces)).collect();
        let (mut runs, mut is_placed) = (HashMap::new(), vec![false; self.faces.len()]);
        let mut surfaces = Vec::new();
        for first in 0..self.faces.len() {
            let (mut surface, mut waiting) = (Vec::new(), vec![first]);
            while let Some(k) = waiting.pop() {
                if std::mem::replace(&mut is_placed[k], true) {
                    continue;
                }
                if self.faces[k].sides().any(|ends| runs.contains_key(&ends)) {
                    self.faces[k].turn_over();
                }
                for ends in self.faces[k].sides() {
                    if let Some(other) = runs.insert(ends, k) {
                        let (k, other) = (k + 1, other + 1);
                        let message = format!("the polyhedron crosses itself: faces {other} and {k} make it one-sided");
                        return Err(Failure::invalid(message));
                    }
                    waiting.extend(by_ends[&unordered(ends)]);
                }
                surface.push(k);
            }
            surfaces.extend((!surface.is_empty()).then_some(surface));
        }
        Ok(surfaces)
    }
}

fn outlines<'a>(faces: &'a [Face], edges: &'a [Edge]) -> impl Iterator<Item = &'a [usize]> {
    faces.iter().map(|face| &face.ring[..]).chain(edges.iter().map(|edge| &edge.ends[..]))
}

fn unordered([a, b]: [usize; 2]) -> [usize; 2] {
    [a.min(b), a.max(b)]
}

/// The faces' points, with those in one place made one, and none twice in a row.
fn rings(points: &[Vector], faces: &[Vec<usize>]) -> Result<Vec<Vec<usize>>, Failure> {
    if faces.is_empty() {
        return Err(Failure::invalid("the polyhedron has no faces"));
    }
    let mut firsts = HashMap::new();
    let mut first_at = |(k, point): (usize, &Vector)| *firsts.entry(point.map(|x| (x + 0.0).to_bits())).or_insert(k);
    let welded: Vec<usize> = points.iter().enumerate().map(&mut first_at).collect();
    let ring = |(k, face): (usize, &Vec<usize>)| {
        let refuse = |fault: String| Err(Failure::invalid(format!("face {} {fault}", k + 1)));
        if let Some(point) = face.iter().find(|&&point| point >= points.len()) {
            return refuse(format!("names point {}, but there are only {}", point + 1, points.len()));
        }
        let mut ring: Vec<usize> = face.iter().map(|&point| welded[point]).collect();
        ring.dedup();
        if ring.len() > 1 && ring.first() == ring.last() {
            ring.pop();
        }
        let mut sorted = ring.clone();
        sorted.sort_unstable();
        match sorted.windows(2).find(|pair| pair[0] == pair[1]) {
            Some(pair) => refuse(format!("passes point {} twice; split it into simple polygons", pair[0] + 1)),
            None if ring.len() < 3 => refuse("has fewer than 3 different points".to_owned()),
            None => Ok(ring),
        }
    };
    faces.iter().enumerate().map(ring).collect()
}

fn edges(faces: &[Face]) -> Result<Vec<Edge>, Failure> {
    let sides = faces.iter().enumerate().flat_map(|(k, face)| face.sides().map(move |ends| (unordered(ends), k, ends)));
    let mut sides: Vec<_> = sides.collect();
    sides.sort_unstable();
    let edge = |shared: &[([usize; 2], usize, [usize; 2])]| {
        let name = || format!("the edge from point {} to point {}", shared[0].0[0] + 1, shared[0].0[1] + 1);
        match *shared {
            [(_, first, ends), (_, second, _)] => Ok(Edge { ends, faces: [first, second] }),
            [(_, only, _)] => {
                Err(Failure::invalid(format!("the polyhedron is open: {} belongs to face {} alone", name(), only + 1))
                    .hint("add the missing face; a point in the middle of an edge must be listed by both its faces"))
            }
            _ => {
                let owners = shared.iter().map(|side| (side.1 + 1).to_string()).collect::<Vec<_>>().join(", ");
                Err(Failure::invalid(format!("{} belongs to faces {owners}, but must belong to just two", name()))
                    .hint("leave out faces that are repeated or lie inside the solid"))
            }
        }
    };
    sides.chunk_by(|a, b| a.0 == b.0).map(edge).collect()
}
