//! Arcs of a crowded circle, each accurate relative to its own length.

use std::f64::consts::FRAC_PI_2;

use crate::numeric::scaled::Scaled;
use crate::numeric::two_sum;

/// An arc is a difference of angles in twice the precision if it is longer than this, or than the second number for
/// each of its gaps. A shorter one is a sum of gaps.
const SHORTEST_DIFFERENCE: f64 = 1e-10;
const SHORTEST_MEAN_GAP: f64 = 1e-14;

pub struct Arcs {
    /// Entry k of level l is the sum of the 2^l gaps from gap k · 2^l.
    sums: Vec<Vec<Scaled>>,
    /// The angle from point 0 to each, and right round, with what its rounding leaves out.
    angles: Vec<[f64; 2]>,
}

impl Arcs {
    /// Gap k is the arc from point k to the next.
    pub fn new(gaps: &[Scaled]) -> Self {
        let pairs =
            |level: &Vec<Scaled>| (level.len() > 1).then(|| level.chunks_exact(2).map(|two| two[0] + two[1]).collect());
        let advance = |angle: &mut [f64; 2], gap: &Scaled| {
            let [high, lost] = two_sum(angle[0], gap.value());
            *angle = two_sum(high, lost + angle[1]);
            Some(*angle)
        };
        Self {
            sums: std::iter::successors(Some(gaps.to_vec()), pairs).collect(),
            angles: std::iter::once([0.0; 2]).chain(gaps.iter().scan([0.0; 2], advance)).collect(),
        }
    }

    pub fn gaps(&self) -> &[Scaled] {
        &self.sums[0]
    }

    /// The arc anticlockwise from point 0, accurate only in absolute terms.
    pub fn angle(&self, point: usize) -> f64 {
        self.angles[point][0]
    }

    /// The arc anticlockwise from one point to another.
    pub fn arc(&self, from: usize, to: usize) -> Scaled {
        let count = self.gaps().len();
        let difference = |from: usize, to: usize| {
            let (start, finish) = (self.angles[from], self.angles[to]);
            (finish[0] - start[0]) + (finish[1] - start[1])
        };
        let (arc, steps) = if from <= to {
            (difference(from, to), to - from)
        } else {
            (difference(from, count) + self.angle(to), count - from + to)
        };
        if arc > SHORTEST_DIFFERENCE.min(SHORTEST_MEAN_GAP * steps as f64) {
            arc.into()
        } else {
            self.walk(from, true, steps, f64::INFINITY.into()).1
        }
    }

    /// The shorter arc from one point to another, negative if it runs clockwise.
    pub fn signed_arc(&self, from: usize, to: usize) -> Scaled {
        let forward = self.arc(from, to);
        if forward.value() < FRAC_PI_2 {
            return forward;
        }
        let backward = self.arc(to, from);
        if forward <= backward { forward } else { -backward }
    }

    /// Goes as far as it can within both a number of gaps and an arc, in O(log N) additions. Returns the point and
    /// the arc to it.
    pub fn walk(&self, mut point: usize, forward: bool, mut steps: usize, limit: Scaled) -> (usize, Scaled) {
        let (count, mut arc, mut level) = (self.gaps().len(), Scaled::<f64>::ZERO, 0);
        while steps > 0 {
            let edge = if point == 0 && !forward { count } else { point };
            level = level.min(edge.trailing_zeros().min(steps.ilog2()) as usize).min(self.sums.len() - 1);
            let block = self.sums[level].get((edge >> level) - usize::from(!forward));
            match block.map(|&block| arc + block).filter(|&further| further <= limit) {
                Some(further) => {
                    point = if forward { edge + (1 << level) } else { edge - (1 << level) };
                    point = if point == count { 0 } else { point };
                    (arc, steps, level) = (further, steps - (1 << level), level + 1);
                }
                None if level == 0 => break,
                None => level -= 1,
            }
        }
        (point, arc)
    }
}
