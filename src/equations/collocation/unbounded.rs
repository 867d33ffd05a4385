//! Infinite intervals. The conditions are put at a finite distance, which grows until the solution no longer changes.

use super::element::NODES;
use super::newton::Converged;
use super::problem::{Problem, Reading};
use super::rounding;
use super::solver::Solver;
use super::state::State;
use crate::numeric::Failure;

/// The first distance, in units of the finite points of the problem.
const FIRST_REACH: f64 = 8.0;
/// The factors by which it then grows. The last ones reach the end of a decay like 1/x.
pub const GROWTH: [f64; 11] = [2.0, 2.0, 4.0, 4.0, 16.0, 256.0, 1e3, 1e3, 1e3, 1e3, 1e3];
/// A slope at the far end is real if, over the distance, it comes to this share of the unknown's size.
const GROWING: f64 = 1e-3;
/// A solution that changes by more than this at the last distance has no limit.
const UNSETTLED: f64 = 1e-3;
/// So does one that still changes by that on so many elements, as a wave does.
const MOST_ELEMENTS: usize = 1500;

/// The ends of the part of the interval that is solved on, when the distance has grown by a factor.
pub fn cut_ends(problem: &Problem, growth: f64) -> (f64, f64) {
    let points = problem.interval.points().iter().copied().filter(|x| x.is_finite()).chain(problem.reading_points());
    let (low, high) = points
        .fold(None, |known, x| Some(known.map_or((x, x), |(low, high): (f64, f64)| (low.min(x), high.max(x)))))
        .unwrap_or_default();
    let reach = FIRST_REACH * growth * (high - low).max(1.0).max(1e-6 * high.abs());
    let (a, b) = (problem.interval.start(), problem.interval.end());
    (if a.is_finite() { a } else { low - reach }, if b.is_finite() { b } else { high + reach })
}

pub fn is_bounded(problem: &Problem) -> bool {
    (problem.interval.end() - problem.interval.start()).is_finite()
}

impl Solver<'_> {
    /// The solution at a distance that is far enough, and how much it changed at the next.
    pub fn settled(&mut self, mut near: Converged, goal: f64) -> Result<(Converged, f64), Failure> {
        let (mut growth, mut change) = (1.0, f64::INFINITY);
        for factor in GROWTH {
            growth *= factor;
            let (start, scales) =
                (self.extended(&near.state, cut_ends(self.system.problem, growth)), self.scales.clone());
            let far = self.search(std::slice::from_ref(&start), goal)?;
            let before = start.on(far.state.points.clone());
            change = 0.0;
            for (unknown, scale) in scales.iter().enumerate().filter(|(unknown, _)| !self.system.is_gauge(*unknown)) {
                let pairs = before.column(unknown, 0).into_iter().zip(far.state.column(unknown, 0));
                change = pairs.map(|(old, new)| (old - new).abs() / scale.max(old.abs())).fold(change, f64::max);
            }
            let noise = self.peak(&rounding::response(self.system.problem, &far.state, &far.last, &self.scales));
            let reached = far.state.points[0]..=far.state.points[far.state.elements()];
            let has_seen_all = self.system.problem.seeds.iter().all(|seed| reached.contains(seed));
            if change > 3.0 * goal + 4.0 * noise.min(1e-8) {
                near = far;
                if change > UNSETTLED && near.state.elements() > MOST_ELEMENTS {
                    break;
                }
            } else {
                self.scales = scales;
                if has_seen_all {
                    return Ok((near, change));
                }
            }
        }
        let failure = Failure::no_convergence("no solution was found that settles as x goes to infinity");
        let failure = failure.hint("it must tend to a constant or a straight line; otherwise use a finite interval");
        if change < UNSETTLED { Ok((near, change)) } else { Err(failure) }
    }

    /// The slopes with which an unknown goes on beyond the two ends of a mesh.
    pub fn far_slopes(&self, state: &State, unknown: usize) -> [f64; 2] {
        let problem = self.system.problem;
        [problem.interval.start(), problem.interval.end()].map(|end| {
            let is_limit = |reading: &Reading| matches!(*reading, Reading::Point { unknown: j, order: 0, x } if x == end && j == unknown % self.system.unknowns);
            let slope = state.at_end((unknown, 1), if end > 0.0 { state.elements() - 1 } else { 0 }, end > 0.0);
            let grows = slope.abs() * state.length() > GROWING * state.size(unknown, 0);
            if end.is_infinite() && grows && !problem.readings.iter().any(is_limit) { slope } else { 0.0 }
        })
    }

    /// The state continued by straight lines to wider ends.
    fn extended(&self, state: &State, ends: (f64, f64)) -> State {
        let (old, last) = ([state.points[0], state.points[state.elements()]], state.elements() - 1);
        let points = self.wider_mesh(&state.points, ends);
        let first = points.partition_point(|&x| x < old[0]);
        let mut wider = State::of(&state.layout, points, |unknown, order, x| {
            let slopes = self.far_slopes(state, unknown);
            let values = [state.at_end((unknown, 0), 0, false), state.at_end((unknown, 0), last, true)];
            let line = |&x: &f64| {
                let side = usize::from(x >= old[1]);
                [values[side] + slopes[side] * (x - old[side]), slopes[side], 0.0][order.min(2)]
            };
            x.iter().map(line).collect()
        });
        let (inners, joints) = state.numbers.split_at(state.joint_start(0));
        wider.numbers[first * state.layout.orders.len() * NODES..][..inners.len()].copy_from_slice(inners);
        // The joint at an old right end starts a line, but that at a true end stays.
        let kept = joints.len() - if ends.1 > old[1] { state.layout.joint } else { 0 };
        let start = wider.joint_start(first);
        wider.numbers[start..][..kept].copy_from_slice(&joints[..kept]);
        wider
    }

    /// The mesh with elements that double in width out to the new ends.
    pub fn wider_mesh(&self, points: &[f64], (a, b): (f64, f64)) -> std::rc::Rc<[f64]> {
        let (left, right) = (points[0], points[points.len() - 1]);
        let doubling = |from: f64, to: f64| {
            let steps = std::iter::successors(Some((right - left) / 2.0), |step| Some(2.0 * step));
            let mut found: Vec<f64> = steps
                .take_while(|step| 1.5 * step < (to - from).abs())
                .map(|step| from + step.copysign(to - from))
                .collect();
            found.extend(self.fixed.iter().filter(|&&x| (x - from) * (x - to) < 0.0).chain([&to]));
            found
        };
        let mut all = [&doubling(left, a)[..], points, &doubling(right, b)].concat();
        all.sort_by(f64::total_cmp);
        all.dedup();
        all.into()
    }
}
