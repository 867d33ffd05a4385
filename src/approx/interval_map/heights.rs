//! The parameter problem of a [comb](super::comb): the gaps between its poles that give each slit its height.
//!
//! Along the edge of the strip the height `Im h(t + iπ/2)` is
//!
//! ```text
//! P exp(t) + Q exp(-t) + Σ (δ_(k+1) - δ_k)/π · log coth(|t - y_k|/2),
//! ```
//!
//! which is convex in each gap, with the tip at its minimum. Damped Newton drives the logarithms of the minima to those
//! of the heights. A gap is `log(1 + exp v)` in its unknown v: it grows like v for a low tip, and shrinks like `exp v`
//! for one that lies deep in a channel. Distances are held as logarithms, so no depth underflows. For the two
//! unbounded gaps, `exp(-v)` is the term in Q or P at the outermost pole.

use std::f64::consts::{LN_2, PI};

use nalgebra::{DMatrix, DVector};

use crate::approx::solve_bracketed;
use crate::numeric::{Complex, Failure, Monitor, complex_text};

const MOST_STEPS: usize = 300;
const MOST_HALVINGS: i32 = 30;
/// Below this relative miss of a height, a step that gains little has met rounding.
const NEARLY_SOLVED: f64 = 1e-12;
/// A tip that is missed by more than this share of its height is a failure.
const WORST_MISS: f64 = 1e-9;
/// The logarithm of the relative size at which the terms of further poles are left out.
const NEGLIGIBLE: f64 = -42.0;
/// The highest tips that are allowed need the poles of a third as many periods; a trial step may ask for more.
const MOST_PERIODS: usize = 1000;
/// A step that ends with a miss below this is taken even if it loses, and the allowance shrinks by this factor at each
/// step. Among close slits of one height, a step that mends their tiny differences first spoils what they share.
const FIRST_ALLOWANCE: f64 = 0.1;
const SHRINKING: f64 = 0.9;

pub struct Gaps {
    /// For each tip, the distance between the poles on its two sides; 0 if it has only one.
    pub lengths: Vec<f64>,
    /// Unless the slits are periodic, the logarithms of the terms in Q and P at the first and the last pole.
    pub log_scales: Option<[f64; 2]>,
}

pub struct Solution {
    pub gaps: Gaps,
    /// How far each tip's preimage lies past the pole before it; for the first of finitely many, past the first pole.
    pub places: Vec<f64>,
    /// The largest error of a height, relative to that height.
    pub miss: f64,
    pub iterations: usize,
}

/// `tips` lie above the axis, in strict order from left to right. Without a `period` there are at least two.
pub fn solve(tips: &[Complex], period: Option<f64>, monitor: &Monitor) -> Result<Solution, Failure> {
    let wrapped = period.map(|period| (tips[0].re + period) - tips[tips.len() - 1].re);
    let weights: Vec<f64> =
        tips.windows(2).map(|pair| pair[1].re - pair[0].re).chain(wrapped).map(|width| width / PI).collect();
    let problem = Problem { tips, log_total: weights.iter().sum::<f64>().ln(), weights, monitor };
    let mut state = problem.state(problem.first_guess())?;
    let mut iterations = 0;
    while iterations < MOST_STEPS
        && let Some(next) = problem.improved(&state, FIRST_ALLOWANCE * SHRINKING.powi(iterations as i32))?
    {
        let has_stalled = next.misses.amax() < NEARLY_SOLVED && next.misses.norm() > 0.1 * state.misses.norm();
        (state, iterations) = (next, iterations + 1);
        if has_stalled {
            break;
        }
    }
    if let Some((tip, miss)) = tips.iter().zip(&state.misses).find(|(_, miss)| miss.is_nan() || miss.abs() > WORST_MISS)
    {
        let message = format!("the slit map missed the tip {} by {:.0e} of its height", complex_text(*tip), miss.abs());
        return Err(Failure::no_convergence(message).hint("leave out tips that nearly coincide, or use pinch_map"));
    }
    let (unknowns, last) = (&state.unknowns, tips.len() - 1);
    let lengths = (0..=last).map(|k| if problem.is_unbounded(k) { 0.0 } else { softplus(unknowns[k]) }).collect();
    let gaps = Gaps { lengths, log_scales: period.is_none().then(|| [-unknowns[0], -unknowns[last]]) };
    Ok(Solution { gaps, places: state.places, miss: state.misses.amax(), iterations })
}

struct Problem<'a> {
    tips: &'a [Complex],
    /// The factor of the pole after each tip, and the logarithm of their sum.
    weights: Vec<f64>,
    log_total: f64,
    monitor: &'a Monitor,
}

struct State {
    unknowns: DVector<f64>,
    /// The logarithm of each height over the one wanted.
    misses: DVector<f64>,
    jacobian: DMatrix<f64>,
    places: Vec<f64>,
}

/// One term of the height, seen from a point in a gap.
struct Term {
    /// The last gap on the way to the term.
    gap: usize,
    height: f64,
    /// The logarithm of the size of its derivative.
    log_pull: f64,
}

impl Problem<'_> {
    fn is_unbounded(&self, gap: usize) -> bool {
        self.weights.len() < self.tips.len() && (gap == 0 || gap == self.weights.len())
    }

    /// Each gap as the sinh map of its own tip would make it, from the middle of one channel to that of the next.
    fn first_guess(&self) -> DVector<f64> {
        let count = self.tips.len();
        DVector::from_fn(count, |k, _| {
            let beside = [(k + count - 1) % count, k].into_iter().filter_map(|pole| self.weights.get(pole));
            let gap: f64 = beside.map(|weight| libm::asinh(weight * PI / (2.0 * self.tips[k].im))).sum();
            gap + if self.is_unbounded(k) {
                (2.0 / self.tips[k].im).ln()
            } else {
                (-(-gap).exp_m1()).ln() - self.depth(k)
            }
        })
    }

    /// `∫ π dh/width`, down the channels between lower slits in which a tip lies. Its gap shrinks by the exponential.
    fn depth(&self, tip: usize) -> f64 {
        let (mut level, mut depth, mut width, mut walls) = (self.tips[tip].im, 0.0, 0.0, [tip; 2]);
        let count = self.tips.len();
        while self.tips.iter().any(|tip| tip.im < level) {
            for (side, wall) in walls.iter_mut().enumerate() {
                while self.tips[*wall].im >= level {
                    let pole = if side == 0 { (*wall + count - 1) % count } else { *wall };
                    let Some(weight) = self.weights.get(pole) else { return depth };
                    (*wall, width) = ((pole + side) % count, width + weight);
                }
            }
            let mouth = self.tips[walls[0]].im.max(self.tips[walls[1]].im);
            (level, depth) = (mouth, depth + (level - mouth) / width);
        }
        depth
    }

    /// A Newton step, halved until it gains or misses by less than `allowance`.
    fn improved(&self, state: &State, allowance: f64) -> Result<Option<State>, Failure> {
        let Some(step) = state.jacobian.clone().lu().solve(&state.misses).filter(|step| step.sum().is_finite()) else {
            return Ok(None);
        };
        let room = step.iter().zip(&state.unknowns).map(|(step, v)| (4.0 + 2.0 * v.abs()) / step.abs());
        let longest = room.fold(1.0, f64::min);
        let (tries, allowance) =
            if state.misses.amax() < NEARLY_SOLVED { (1, 0.0) } else { (MOST_HALVINGS, allowance) };
        for halvings in 0..tries {
            let share = longest * 0.5f64.powi(halvings);
            let trial = self.state(&state.unknowns - &step * share)?;
            if trial.misses.norm() < allowance.max((1.0 - 1e-4 * share) * state.misses.norm()) {
                return Ok(Some(trial));
            }
        }
        Ok(None)
    }

    fn state(&self, unknowns: DVector<f64>) -> Result<State, Failure> {
        let count = self.tips.len();
        let log_gaps: Vec<f64> = unknowns.iter().map(|&v| log_softplus(v)).collect();
        let (mut misses, mut jacobian, mut places) = (DVector::zeros(count), DMatrix::zeros(count, count), Vec::new());
        for k in 0..count {
            self.monitor.check()?;
            let sides = |p: f64| self.sides(k, p, unknowns.as_slice(), &log_gaps);
            let p = zero_of_rising(|p| {
                let [away, toward] =
                    sides(p).1.map(|terms| terms.iter().map(|term| term.log_pull).fold(f64::MIN, log_sum));
                away - toward
            });
            let (place, terms) = sides(p);
            let height: f64 = terms.iter().flatten().map(|term| term.height).sum();
            misses[k] = (height / self.tips[k].im).ln();
            places.push(place);
            // The tip is at a minimum, so it may be held still: widening its own gap then moves only the first side.
            for (side, terms) in terms.iter().enumerate() {
                let mut log_pull = f64::MIN;
                for term in terms.iter().skip(side).rev() {
                    log_pull = log_sum(log_pull, term.log_pull);
                    let log_growth = if self.is_unbounded(term.gap) { 0.0 } else { -softplus(-unknowns[term.gap]) };
                    jacobian[(k, term.gap)] -= (log_pull + log_growth).exp() / height;
                }
            }
        }
        Ok(State { unknowns, misses, jacobian, places })
    }

    /// A point of gap k, and the terms on its two sides. As p runs over the line, it moves towards the first side.
    fn sides(&self, k: usize, p: f64, unknowns: &[f64], log_gaps: &[f64]) -> (f64, [Vec<Term>; 2]) {
        let walk = |log_distance: f64, rightward: bool| self.walk(k, log_distance, rightward, unknowns, log_gaps);
        if self.is_unbounded(k) {
            let log_pull = softplus(p) - unknowns[k];
            let outer = vec![Term { gap: k, height: log_pull.exp(), log_pull }];
            return (if k == 0 { -softplus(p) } else { softplus(p) }, [outer, walk(log_softplus(p), k == 0)]);
        }
        let [left, right] = [p, -p].map(|p| log_gaps[k] - softplus(p));
        (left.exp(), [walk(left, false), walk(right, true)])
    }

    /// The terms on one side of a point, from the nearest pole outward.
    fn walk(
        &self,
        mut gap: usize,
        mut log_distance: f64,
        rightward: bool,
        unknowns: &[f64],
        log_gaps: &[f64],
    ) -> Vec<Term> {
        let (count, mut terms) = (self.tips.len(), Vec::<Term>::new());
        loop {
            let next = if rightward { gap + 1 } else { gap + count - 1 } % count;
            let weight = self.weights[if rightward { gap } else { next }];
            let (log_coth, log_sinh) = kernels(log_distance);
            terms.push(Term { gap, height: weight * log_coth, log_pull: weight.ln() - log_sinh });
            if self.is_unbounded(next) {
                let log_pull = -unknowns[next] - log_distance.exp();
                terms.push(Term { gap: next, height: log_pull.exp(), log_pull });
                return terms;
            }
            let is_periodic = !self.is_unbounded(0);
            let is_spent = log_sinh > 1.0 && self.log_total - log_sinh < terms[0].log_pull + NEGLIGIBLE;
            if is_periodic && (is_spent || terms.len() > MOST_PERIODS * count) {
                return terms;
            }
            (gap, log_distance) = (next, log_sum(log_distance, log_gaps[next]));
        }
    }
}

/// `log coth(d/2)` and `log sinh d`, from `log d`.
fn kernels(log_distance: f64) -> (f64, f64) {
    if log_distance < -20.0 {
        return (LN_2 - log_distance, log_distance);
    }
    let distance = log_distance.exp();
    let (decay, rest) = ((-distance).exp(), -(-distance).exp_m1());
    ((2.0 * decay / rest).ln_1p(), distance + (rest * (1.0 + decay) / 2.0).ln())
}

/// `log(exp a + exp b)`.
fn log_sum(a: f64, b: f64) -> f64 {
    a.max(b) + (-(a - b).abs()).exp().ln_1p()
}

fn softplus(v: f64) -> f64 {
    log_sum(v, 0.0)
}

fn log_softplus(v: f64) -> f64 {
    if v < NEGLIGIBLE { v } else { softplus(v).ln() }
}

/// The zero of an increasing function on the whole line.
fn zero_of_rising(f: impl Fn(f64) -> f64) -> f64 {
    let mut near = (0.0, f(0.0));
    let mut p = -0.25f64.copysign(near.1);
    while p.abs() < 1e4 {
        let far = (p, f(p));
        if far.1 * near.1 <= 0.0 {
            return solve_bracketed(&f, near, far);
        }
        (near, p) = (far, 4.0 * p);
    }
    f64::NAN
}
