//! Triangles that know their neighbours, kept Delaunay by flips (Lawson, "Software for C¹ surface interpolation",
//! 1977) while points are added to the boundary.

use std::collections::VecDeque;

use super::Site;
use crate::numeric::{Failure, Monitor};

/// A diagonal is flipped only if it fails the Delaunay test by this much, so that rounding cannot flip it back.
const FLIP_MARGIN: f64 = 1e-9;

/// The cotangent given to an angle of 0.
const LARGEST_COTANGENT: f64 = 1e60;

/// Edge 3t + k of triangle t leaves its corner k, with the triangle on its left.
pub struct Mesh {
    pub sites: Vec<Site>,
    origins: Vec<usize>,
    /// The same edge as seen from the triangle beyond; none for a side of the polygon.
    twins: Vec<Option<usize>>,
    /// The side that leaves each vertex.
    sides: Vec<usize>,
}

fn next(edge: usize) -> usize {
    if edge % 3 == 2 { edge - 2 } else { edge + 1 }
}

fn previous(edge: usize) -> usize {
    next(next(edge))
}

impl Mesh {
    /// The constrained Delaunay triangulation, from ears in the order in which they were clipped. They are put back
    /// from the last to the first, so coarse to fine, and each calls for few flips (after Chew, "Building Voronoi
    /// diagrams for convex polygons in linear expected time", 1990).
    pub fn new(sites: Vec<Site>, ears: &[[usize; 3]], monitor: &Monitor) -> Result<Self, Failure> {
        let edges = 3 * ears.len();
        let mut mesh =
            Self { origins: Vec::with_capacity(edges), twins: vec![None; edges], sides: vec![0; sites.len()], sites };
        for &ear in ears.iter().rev() {
            monitor.check()?;
            let fresh = mesh.origins.len();
            mesh.origins.extend(ear);
            mesh.join(fresh + 2, (fresh > 0).then(|| mesh.sides[ear[0]]));
            mesh.join(fresh, None);
            mesh.join(fresh + 1, None);
            mesh.flip_from([fresh + 2].into());
        }
        Ok(mesh)
    }

    pub fn origin(&self, edge: usize) -> usize {
        self.origins[edge]
    }

    pub fn triangle_count(&self) -> usize {
        self.origins.len() / 3
    }

    /// The triangle on the left of an edge: the edge's start and finish, then the apex.
    pub fn corners(&self, edge: usize) -> [Site; 3] {
        [edge, next(edge), previous(edge)].map(|edge| self.sites[self.origins[edge]])
    }

    /// The side of the polygon that leaves a vertex.
    pub fn side(&self, vertex: usize) -> usize {
        self.sides[vertex]
    }

    /// The vertex after this one on the boundary.
    pub fn following(&self, vertex: usize) -> usize {
        self.origins[next(self.sides[vertex])]
    }

    /// The vertices that are joined to this one, anticlockwise. The last comes before it on the boundary.
    pub fn neighbours(&self, vertex: usize) -> impl Iterator<Item = usize> {
        let fan = std::iter::successors(Some(self.sides[vertex]), |&edge| self.twins[previous(edge)]);
        std::iter::once(self.following(vertex)).chain(fan.map(|edge| self.origins[previous(edge)]))
    }

    /// Puts a new vertex on the side that leaves `vertex`.
    pub fn split(&mut self, vertex: usize, site: Site) {
        let (side, added, fresh) = (self.sides[vertex], self.sites.len(), self.origins.len());
        let (onward, back) = (next(side), previous(side));
        self.sites.push(site);
        self.sides.push(fresh);
        self.origins.extend([added, self.origins[onward], self.origins[back]]);
        self.twins.extend([None; 3]);
        self.origins[onward] = added;
        self.join(fresh + 1, self.twins[onward]);
        self.join(fresh + 2, Some(onward));
        self.flip_from([back, fresh + 1].into());
    }

    fn join(&mut self, edge: usize, twin: Option<usize>) {
        self.twins[edge] = twin;
        match twin {
            Some(twin) => self.twins[twin] = Some(edge),
            None => self.sides[self.origins[edge]] = edge,
        }
    }

    fn flip_from(&mut self, mut suspects: VecDeque<usize>) {
        while let Some(edge) = suspects.pop_front() {
            let Some(twin) = self.twins[edge] else { continue };
            let (here, beyond) = (self.apex_cotangent(edge), self.apex_cotangent(twin));
            if here + beyond < -FLIP_MARGIN * (1.0 + here.abs() + beyond.abs()) {
                self.flip(edge, twin);
                suspects.extend([edge, next(edge), twin, next(twin)]);
            }
        }
    }

    fn apex_cotangent(&self, edge: usize) -> f64 {
        let [start, finish, apex] = self.corners(edge);
        let opening = apex.opening(start, finish);
        opening.re / opening.im.max(opening.re.abs() / LARGEST_COTANGENT)
    }

    /// The edges that come before the two halves of the diagonal become the new diagonal.
    fn flip(&mut self, edge: usize, twin: usize) {
        let (before_edge, before_twin) = (previous(edge), previous(twin));
        let (outside_edge, outside_twin) = (self.twins[before_edge], self.twins[before_twin]);
        (self.origins[edge], self.origins[twin]) = (self.origins[before_twin], self.origins[before_edge]);
        self.join(edge, outside_twin);
        self.join(twin, outside_edge);
        self.join(before_edge, Some(before_twin));
    }
}
