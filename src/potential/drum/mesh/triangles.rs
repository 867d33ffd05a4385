//! Triangles that take new points by the method of Bowyer and Watson (both in the Computer Journal 24, 1981).

use std::collections::{BTreeMap, VecDeque};

use super::outline::cross;
use crate::geometry::orientation;
use crate::numeric::{Complex, Failure, Monitor};

/// From one point to another.
pub type Edge = [usize; 2];
/// Anticlockwise.
pub type Triangle = [usize; 3];

#[derive(Default)]
pub struct Triangles {
    pub points: Vec<Complex>,
    /// The third corner of the triangle on the left of each edge.
    apexes: BTreeMap<Edge, usize>,
}

/// The triangles that give way to a new point, and the edges to which it is joined.
pub struct Cavity {
    removed: Vec<Triangle>,
    pub rim: Vec<Edge>,
}

pub fn edges([a, b, c]: Triangle) -> [Edge; 3] {
    [[a, b], [b, c], [c, a]]
}

impl Triangles {
    /// The Delaunay triangulation of distinct points, with three more far round them, that has the given edges.
    pub fn constrained(points: &[Complex], required: &[Edge], monitor: &Monitor) -> Result<Option<Self>, Failure> {
        let (count, mut this) = (points.len(), Self { points: points.to_vec(), ..Self::default() });
        let reach = 16.0 * points.iter().map(|z| z.norm()).fold(0.0, f64::max);
        this.points.extend([(1.0, -1.0), (0.0, 1.0), (-1.0, -1.0)].map(|(x, y)| Complex::new(x, y) * reach));
        let mut last = [count, count + 1, count + 2];
        this.add(last);
        for (number, &z) in points.iter().enumerate() {
            monitor.check()?;
            while let Some([a, b]) = edges(last).into_iter().find(|&edge| this.side_of(edge, z) < 0) {
                last = [b, a, this.apexes[&[b, a]]];
            }
            let Ok(cavity) = this.cavity(z, vec![last], edges(last).to_vec(), |_| false) else { return Ok(None) };
            last = [cavity.rim[0][0], cavity.rim[0][1], number];
            this.fill(&cavity, number);
        }
        for &edge in required {
            monitor.check()?;
            if !this.recover(edge) {
                return Ok(None);
            }
        }
        Ok(required.iter().all(|edge| this.apexes.contains_key(edge)).then_some(this))
    }

    pub fn apex(&self, edge: Edge) -> Option<usize> {
        self.apexes.get(&edge).copied()
    }

    pub fn contains(&self, [a, b, c]: Triangle) -> bool {
        self.apex([a, b]) == Some(c)
    }

    pub fn count(&self) -> usize {
        self.apexes.len() / 3
    }

    pub fn all(&self) -> Vec<Triangle> {
        self.apexes.iter().map(|(&[a, b], &c)| [a, b, c]).filter(|&[a, b, c]| a < b && a < c).collect()
    }

    pub fn add(&mut self, [a, b, c]: Triangle) {
        self.apexes.extend([([a, b], c), ([b, c], a), ([c, a], b)]);
    }

    fn remove(&mut self, triangle: Triangle) {
        for edge in edges(triangle) {
            self.apexes.remove(&edge);
        }
    }

    /// Positive on the left.
    fn side_of(&self, [a, b]: Edge, z: Complex) -> i8 {
        orientation(self.points[a], self.points[b], z) as i8
    }

    /// Whether z, on the left of a → b, should be joined to the corner c on its right.
    fn prefers(&self, [a, b]: Edge, c: usize, z: Complex) -> bool {
        let [p, q, r, s] =
            [self.points[b], self.points[a], self.points[c], z].map(|z| robust::Coord { x: z.re, y: z.im });
        robust::incircle(p, q, r, s) > 0.0 && self.side_of([a, c], z) > 0 && self.side_of([c, b], z) > 0
    }

    /// Widens a cavity for z, but not across a barrier. Fails with an edge that hides z from the rest.
    pub fn cavity(
        &self,
        z: Complex,
        mut removed: Vec<Triangle>,
        mut waiting: Vec<Edge>,
        is_barrier: impl Fn(Edge) -> bool,
    ) -> Result<Cavity, Edge> {
        let mut rim = Vec::new();
        while let Some([a, b]) = waiting.pop() {
            let is_facing = self.side_of([a, b], z) > 0;
            let beyond = self.apex([b, a]).filter(|_| !is_barrier([a, b]));
            match beyond {
                Some(_) if removed.iter().any(|&triangle| edges(triangle).contains(&[b, a])) => return Err([a, b]),
                Some(c) if !is_facing || self.prefers([a, b], c, z) => {
                    removed.push([b, a, c]);
                    waiting.extend([[a, c], [c, b]]);
                }
                _ if is_facing => rim.push([a, b]),
                _ => return Err([a, b]),
            }
        }
        Ok(Cavity { removed, rim })
    }

    pub fn fill(&mut self, cavity: &Cavity, point: usize) {
        cavity.removed.iter().for_each(|&triangle| self.remove(triangle));
        cavity.rim.iter().for_each(|&[a, b]| self.add([a, b, point]));
    }

    /// Replaces an edge by the other diagonal of its two triangles.
    fn flip(&mut self, [a, b]: Edge, [left, right]: [usize; 2]) {
        self.remove([a, b, left]);
        self.remove([b, a, right]);
        self.add([a, right, left]);
        self.add([b, left, right]);
    }

    /// Flips the edges that cross a missing one (Sloan, "A fast algorithm for generating constrained Delaunay
    /// triangulations", 1993).
    fn recover(&mut self, wanted: Edge) -> bool {
        if self.apexes.contains_key(&wanted) {
            return true;
        }
        let crosses = |this: &Self, edges: [Edge; 2]| {
            let [first, second] = edges.map(|edge| edge.map(|point| this.points[point]));
            cross(first, second)
        };
        let in_the_way = self.apexes.keys().filter(|&&[a, b]| a < b && crosses(self, [[a, b], wanted]));
        let mut waiting: VecDeque<Edge> = in_the_way.copied().collect();
        for _ in 0..(waiting.len() + 2).pow(3) {
            let Some([a, b]) = waiting.pop_front() else { return true };
            let other = [self.apexes[&[a, b]], self.apexes[&[b, a]]];
            if crosses(self, [[a, b], other]) {
                self.flip([a, b], other);
                waiting.extend(Some(other).filter(|&other| crosses(self, [other, wanted])));
            } else {
                waiting.push_back([a, b]);
            }
        }
        false
    }

    /// Flips edges until all but the barriers are Delaunay.
    pub fn relax(&mut self, is_barrier: impl Fn(Edge) -> bool) {
        let mut waiting: Vec<Edge> = self.apexes.keys().copied().collect();
        while let Some([a, b]) = waiting.pop() {
            if let (Some(left), Some(right)) = (self.apex([a, b]), self.apex([b, a]))
                && !is_barrier([a, b])
                && self.prefers([a, b], right, self.points[left])
            {
                self.flip([a, b], [left, right]);
                waiting.extend([[a, right], [right, b], [b, left], [left, a]]);
            }
        }
    }
}
