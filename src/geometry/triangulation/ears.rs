//! A first triangulation, by clipping ears (Meisters, "Polygons have ears", 1975).
//!
//! The ear with the shortest cut goes first, so the triangles are nearly Delaunay already, and the search for a vertex
//! inside an ear looks at few boxes. Only exact predicates decide, and no test looks across a side, so the two banks
//! of a slit never meet.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::ControlFlow;

use super::boxes::{Boxes, overlap};
use crate::geometry::{Bounds, orientation};
use crate::numeric::{Complex, Failure, Monitor};

/// The box of an ear that is this many times as long as one of its sides says too little about what is in it.
const THIN: f64 = 16.0;

/// The triangles of a polygon that runs anticlockwise. Each is listed after those beyond its first two edges.
pub fn clip(points: &[Complex], monitor: &Monitor) -> Result<Vec<[usize; 3]>, Failure> {
    let mut ring = Ring::new(points);
    let mut queue: BinaryHeap<_> = (0..points.len()).map(|vertex| ring.candidate(vertex)).collect();
    let mut triangles = Vec::with_capacity(points.len() - 2);
    while triangles.len() < points.len() - 2 {
        monitor.check()?;
        let Some(Reverse((_, ear))) = queue.pop() else {
            return Err(Failure::invalid("the polygon cannot be cut into triangles: its sides touch"));
        };
        let [before, tip, after] = ear;
        if ring.ear_at(tip) == ear && (ring.is_flat(ear) || ring.is_clear(ear)) {
            ring.cut(ear);
            triangles.push(ear);
            queue.extend([ring.candidate(before), ring.candidate(after)]);
        }
    }
    Ok(triangles)
}

/// Whether any of a box is on the line of an edge, or to its left.
fn reaches_left(Bounds { low, high }: Bounds, [start, finish]: [Complex; 2]) -> bool {
    let corner = Complex::new(
        if finish.im > start.im { low.re } else { high.re },
        if finish.re > start.re { high.im } else { low.im },
    );
    orientation(start, finish, corner).is_ge()
}

/// What is left of the polygon.
struct Ring<'a> {
    points: &'a [Complex],
    previous: Vec<usize>,
    next: Vec<usize>,
    /// The vertices that are not convex. An ear that holds any vertex holds one of these.
    obstacles: Boxes,
}

impl<'a> Ring<'a> {
    fn new(points: &'a [Complex]) -> Self {
        let count = points.len();
        let previous: Vec<usize> = (0..count).map(|k| (k + count - 1) % count).collect();
        let next: Vec<usize> = (0..count).map(|k| (k + 1) % count).collect();
        let obstacle = |k: usize| {
            orientation(points[previous[k]], points[k], points[next[k]]).is_le().then(|| Bounds::of(&[points[k]]))
        };
        Self { points, obstacles: Boxes::new((0..count).map(obstacle)), previous, next }
    }

    fn ear_at(&self, tip: usize) -> [usize; 3] {
        [self.previous[tip], tip, self.next[tip]]
    }

    fn candidate(&self, tip: usize) -> Reverse<(u64, [usize; 3])> {
        let ear = self.ear_at(tip);
        Reverse(((self.points[ear[0]] - self.points[ear[2]]).norm_sqr().to_bits(), ear))
    }

    fn is_convex(&self, ear: [usize; 3]) -> bool {
        let [a, b, c] = ear.map(|k| self.points[k]);
        orientation(a, b, c).is_gt()
    }

    /// A vertex in the middle of a straight side goes as an ear of no area, which the first flip undoes. Kept to the
    /// last, a row of them would cost O(N²) flips.
    fn is_flat(&self, ear: [usize; 3]) -> bool {
        let [a, b, c] = ear.map(|k| self.points[k]);
        orientation(a, b, c).is_eq() && ((b - a).conj() * (c - b)).re > 0.0
    }

    /// A vertex on one of the ear's two sides belongs to the far bank of a slit, and is no obstacle.
    fn is_clear(&self, ear: [usize; 3]) -> bool {
        let corners @ [a, b, c] = ear.map(|k| self.points[k]);
        let bounds = Bounds::of(&corners);
        let mut look = |k: usize| {
            let z = self.points[k];
            let inside = orientation(c, a, z).is_ge() && orientation(a, b, z).is_gt() && orientation(b, c, z).is_gt();
            if inside { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let is_thin = bounds.extent().l1_norm() > THIN * (b - a).l1_norm().min((c - b).l1_norm());
        let wanted = |other: Bounds| {
            overlap(bounds, other)
                && (!is_thin || [[a, b], [b, c], [c, a]].iter().all(|&edge| reaches_left(other, edge)))
        };
        self.is_convex(ear) && self.obstacles.search(&wanted, &mut look).is_continue()
    }

    fn cut(&mut self, [before, tip, after]: [usize; 3]) {
        (self.next[before], self.previous[after]) = (after, before);
        (self.next[tip], self.previous[tip]) = (tip, tip);
        self.obstacles.remove(tip);
        for neighbour in [before, after] {
            if self.is_convex(self.ear_at(neighbour)) {
                self.obstacles.remove(neighbour);
            }
        }
    }
}
