//! Straight sides joined end to end, with a tree of boxes for finding the ones near a point.

use std::ops::Range;
use std::sync::OnceLock;

use super::{Bounds, Piece, ROUNDING, magnitude, measures, orientation};
use crate::numeric::Complex;

/// Below this many sides, looking at each is quicker than looking at more boxes.
const SIDES_IN_A_LEAF: usize = 8;

#[derive(Debug)]
pub struct Chain {
    /// A closed chain repeats the first at the end.
    points: Vec<Complex>,
    /// Box 1 holds every side, and boxes 2k and 2k + 1 hold the two halves of the run of sides in box k.
    boxes: OnceLock<Vec<Bounds>>,
    diameter: OnceLock<f64>,
}

/// The point of a chain that is nearest to a given one.
#[derive(Clone, Copy)]
pub(super) struct Nearest {
    pub side: usize,
    pub fraction: f64,
    pub distance: f64,
}

/// One box of the tree.
struct Branch {
    index: usize,
    sides: Range<usize>,
}

impl Branch {
    fn halves(&self) -> Option<[Self; 2]> {
        let middle = self.sides.start.midpoint(self.sides.end);
        (self.sides.len() > SIDES_IN_A_LEAF).then_some([
            Self { index: 2 * self.index, sides: self.sides.start..middle },
            Self { index: 2 * self.index + 1, sides: middle..self.sides.end },
        ])
    }
}

impl PartialEq for Chain {
    fn eq(&self, other: &Self) -> bool {
        self.points == other.points
    }
}

impl Chain {
    pub(super) fn new(points: Vec<Complex>) -> Self {
        Self { points, boxes: OnceLock::new(), diameter: OnceLock::new() }
    }

    pub(super) fn points(&self) -> &[Complex] {
        &self.points
    }

    pub(super) fn side_count(&self) -> usize {
        self.points.len() - 1
    }

    pub(super) fn side(&self, k: usize) -> Piece {
        Piece::Segment { start: self.points[k], finish: self.points[k + 1] }
    }

    pub(super) fn diameter(&self) -> f64 {
        *self.diameter.get_or_init(|| measures::diameter(&self.points))
    }

    pub(super) fn nearest(&self, z: Complex) -> Nearest {
        self.slide(self.nearest_by(z, f64::INFINITY, &|side, _| self.side(side).nearest(z)), z)
    }

    /// The nearest within `reach` of things that each lie in the box of one side. `measure` is given a side and the
    /// distance to beat, and answers with a place and its distance.
    pub(super) fn nearest_by(&self, z: Complex, reach: f64, measure: &impl Fn(usize, f64) -> (f64, f64)) -> Nearest {
        let mut best = Nearest { side: 0, fraction: 0.0, distance: reach };
        self.improve_nearest(&self.root(), z, measure, &mut best);
        best
    }

    pub(super) fn whole_bounds(&self) -> Bounds {
        self.bounds(&self.root())
    }

    pub(super) fn side_bounds(&self, k: usize) -> Bounds {
        Bounds::of(&self.points[k..=k + 1])
    }

    /// Moves on from a vertex for as long as that leads closer to `z`. Distances are flat at their minimum, so comparing
    /// them finds the place to only half the digits.
    fn slide(&self, mut best: Nearest, z: Complex) -> Nearest {
        let count = self.side_count();
        let (exit, step) = if best.fraction == 1.0 { (1, 1) } else { (0, count - 1) };
        for _ in 1..count {
            let side = (best.side + step) % count;
            let joined = self.points[best.side + exit] == self.points[side + 1 - exit];
            let (fraction, distance) = self.side(side).nearest(z);
            if best.fraction != exit as f64 || !joined || fraction == (1 - exit) as f64 {
                break;
            }
            best = Nearest { side, fraction, distance };
        }
        best
    }

    /// Whether a finite `z` is within `slack` of a side, or within the rounding of that side's ends.
    pub(super) fn comes_near(&self, z: Complex, slack: f64) -> bool {
        let reach = |a: Complex, b: Complex| slack.max(ROUNDING * magnitude(a).max(magnitude(b)));
        let Bounds { low, high } = self.whole_bounds();
        let best = self.nearest_by(z, reach(low, high).next_up(), &|side, _| self.side(side).nearest(z));
        best.distance <= reach(self.points[best.side], self.points[best.side + 1])
    }

    /// Whether a closed chain winds round `z`. Exact for a point that is not on the chain.
    pub(super) fn encloses(&self, z: Complex) -> bool {
        let passes_right = |k: usize| {
            let (lower, upper) = if self.points[k].im > z.im { (k + 1, k) } else { (k, k + 1) };
            orientation(self.points[lower], self.points[upper], z).is_gt()
        };
        self.winding_by(z, &passes_right) != 0
    }

    /// How often a closed chain goes anticlockwise round `z`. Each side stands for something in its box, of which
    /// `passes_right` tells whether it crosses the level of `z` to the right of it.
    pub(super) fn winding_by(&self, z: Complex, passes_right: &impl Fn(usize) -> bool) -> i64 {
        self.upward_crossings(&self.root(), z, passes_right)
    }

    fn root(&self) -> Branch {
        Branch { index: 1, sides: 0..self.side_count() }
    }

    fn bounds(&self, branch: &Branch) -> Bounds {
        let boxes = self.boxes.get_or_init(|| {
            let leaves = self.side_count().div_ceil(SIDES_IN_A_LEAF).next_power_of_two();
            let mut boxes = vec![Bounds::of(&[]); 2 * leaves];
            self.fill(&self.root(), &mut boxes);
            boxes
        });
        boxes[branch.index]
    }

    fn fill(&self, branch: &Branch, boxes: &mut [Bounds]) -> Bounds {
        boxes[branch.index] = match branch.halves() {
            Some([first, second]) => self.fill(&first, boxes).union(self.fill(&second, boxes)),
            None => Bounds::of(&self.points[branch.sides.start..=branch.sides.end]),
        };
        boxes[branch.index]
    }

    fn improve_nearest(
        &self,
        branch: &Branch,
        z: Complex,
        measure: &impl Fn(usize, f64) -> (f64, f64),
        best: &mut Nearest,
    ) {
        let Some(halves) = branch.halves() else {
            for side in branch.sides.clone() {
                let (fraction, distance) = measure(side, best.distance);
                if distance < best.distance {
                    *best = Nearest { side, fraction, distance };
                }
            }
            return;
        };
        let mut halves = halves.map(|half| (self.bounds(&half).distance(z), half));
        if halves[1].0 < halves[0].0 {
            halves.swap(0, 1);
        }
        for (distance, half) in halves {
            if distance < best.distance {
                self.improve_nearest(&half, z, measure, best);
            }
        }
    }

    /// The ray runs to the right from `z`, and a vertex on its line counts as below it.
    fn upward_crossings(&self, branch: &Branch, z: Complex, passes_right: &impl Fn(usize) -> bool) -> i64 {
        let rise =
            |from: usize, to: usize| i64::from(self.points[to].im > z.im) - i64::from(self.points[from].im > z.im);
        let Bounds { low, high } = self.bounds(branch);
        if high.im <= z.im || low.im > z.im || high.re < z.re {
            return 0;
        }
        if low.re > z.re {
            return rise(branch.sides.start, branch.sides.end);
        }
        if let Some(halves) = branch.halves() {
            return halves.iter().map(|half| self.upward_crossings(half, z, passes_right)).sum();
        }
        branch.sides.clone().filter(|&k| rise(k, k + 1) != 0 && passes_right(k)).map(|k| rise(k, k + 1)).sum()
    }
}
