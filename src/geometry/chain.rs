//! Straight sides joined end to end, with a tree of boxes for finding the ones near a point.

use std::ops::Range;
use std::sync::OnceLock;

use super::{Bounds, Piece, ROUNDING, magnitude, measures, orientation};
use crate::numeric::Complex;

/// Below this many sides, looking at each is quicker than looking at more boxes.
const SIDES_IN_A_LEAF: usize = 8;

#[derive(Debug)]
pub struct Chain {
    /// No two in a row are equal. A closed chain repeats the first at the end.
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
        let mut best = Nearest { side: 0, fraction: 0.0, distance: f64::INFINITY };
        self.improve_nearest(&self.root(), z, &mut best);
        self.slide(best, z)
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
        let Bounds { low, high } = self.bounds(&self.root());
        let mut best = Nearest { side: 0, fraction: 0.0, distance: reach(low, high).next_up() };
        self.improve_nearest(&self.root(), z, &mut best);
        best.distance <= reach(self.points[best.side], self.points[best.side + 1])
    }

    /// Whether a closed chain goes round `z` an odd number of times. Exact for a point that is not on the chain.
    pub(super) fn encloses(&self, z: Complex) -> bool {
        self.crosses_ray_oddly(&self.root(), z)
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

    fn improve_nearest(&self, branch: &Branch, z: Complex, best: &mut Nearest) {
        let Some(halves) = branch.halves() else {
            for side in branch.sides.clone() {
                let (fraction, distance) = self.side(side).nearest(z);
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
                self.improve_nearest(&half, z, best);
            }
        }
    }

    /// The ray runs to the right from `z`, and a vertex on its line counts as below it.
    fn crosses_ray_oddly(&self, branch: &Branch, z: Complex) -> bool {
        let above = |k: usize| self.points[k].im > z.im;
        let Bounds { low, high } = self.bounds(branch);
        if high.im <= z.im || low.im > z.im || high.re < z.re {
            return false;
        }
        if low.re > z.re {
            return above(branch.sides.start) != above(branch.sides.end);
        }
        if let Some([first, second]) = branch.halves() {
            return self.crosses_ray_oddly(&first, z) != self.crosses_ray_oddly(&second, z);
        }
        let crosses = |&k: &usize| {
            let (lower, upper) = if above(k) { (k + 1, k) } else { (k, k + 1) };
            above(k) != above(k + 1) && orientation(self.points[lower], self.points[upper], z).is_gt()
        };
        branch.sides.clone().filter(crosses).count() % 2 == 1
    }
}
