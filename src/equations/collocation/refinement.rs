//! Where the mesh must be finer, and where it may be coarser.
//!
//! A layer that is not resolved sends an undamped ripple through every stiff element, so the size of the error says
//! little about its source. But a fast mode can only start at an end, at a break, or where its exponent changes. So
//! those elements are split first, and the rest wait until they are the only rough ones.

use std::rc::Rc;

use super::element::{NODES, largest, tail};
use super::state::State;
use super::stiffness::Stiffness;
use super::system::Rate;

/// Each integration shrinks the last term of a polynomial by about this factor, and the width.
const INTEGRATION_GAIN: f64 = 50.0;
/// The largest value of the last terms, over their root mean square.
const CREST: f64 = 4.0;
/// A derivative may be this much rougher than the values: where it has few digits, and where it has many, since Gauss
/// nodes pass it on with twice the digits that it has. Beside an end it may be singular, and the first holds.
const DERIVATIVE_ALLOWANCE: (f64, f64) = (1e2, 1e4);
/// An element resolves a mode with this exponent.
const RESOLVED_EXPONENT: f64 = 4.0;
/// An exponent that changes by more than this factor across an element may be near a turning point.
const STEADY: f64 = 3.0;
/// A neighbour that is this many times narrower may hold a layer that runs on into the element.
const ABRUPT: f64 = 4.5;
/// An element that is still rough at this share of the interval is likely singular at its end.
const SINGULAR_SHARE: f64 = 1e-3;
/// Two elements are joined if both are smoother than needed by this factor.
const SPARE_SMOOTHNESS: f64 = 1e-5;

/// The last terms of an unknown on an element.
pub fn value_tail(state: &State, element: usize, unknown: usize) -> f64 {
    let top = state.layout.orders[unknown] as i32;
    CREST * tail(state.top(element, unknown)) * (state.width(element) / INTEGRATION_GAIN).powi(top)
}

/// For each element an estimate of the error that it causes, relative to the `sizes` of the unknowns.
pub fn roughness(state: &State, sizes: &[f64], breaks: &[f64]) -> Vec<f64> {
    let mut worst = vec![0.0; state.elements()];
    for (unknown, &size) in sizes.iter().enumerate().filter(|(_, size)| **size > 0.0) {
        let derivative_sizes: Vec<f64> =
            (1..state.layout.orders[unknown]).map(|order| derivative_size(state, (unknown, order), size)).collect();
        for (element, worst) in worst.iter_mut().enumerate() {
            let is_at_break = anchored(state, element, breaks).contains(&true);
            let mut error = value_tail(state, element, unknown);
            *worst = largest(&[*worst, error / size]);
            for size in &derivative_sizes {
                error *= INTEGRATION_GAIN / state.width(element);
                let worth =
                    if is_at_break { error / size / DERIVATIVE_ALLOWANCE.0 } else { worth_of_derivative(error / size) };
                *worst = largest(&[*worst, worth]);
            }
        }
    }
    worst
}

/// What the errors of a continuous derivative are relative to, for an unknown of this size.
pub fn derivative_size(state: &State, (unknown, order): (usize, usize), size: f64) -> f64 {
    let at_joints = (0..state.points.len()).map(|joint| state.at_joint(joint, unknown)[order].abs());
    at_joints.fold(size / state.length().powi(order as i32), f64::max)
}

/// The relative error of the values that counts the same as this one of a derivative.
pub fn worth_of_derivative(error: f64) -> f64 {
    let (least, most) = DERIVATIVE_ALLOWANCE;
    (least * error * error).max(error / most).min(error / least)
}

/// Whether the element starts, and whether it stops, at an end or a break.
fn anchored(state: &State, element: usize, breaks: &[f64]) -> [bool; 2] {
    let is_break = |x: f64| breaks.get(breaks.partition_point(|&point| point < x)) == Some(&x);
    [element, element + 1].map(|joint| joint == 0 || joint == state.elements() || is_break(state.points[joint]))
}

/// No element beside x is narrower: its nodes must differ, and the powers of its width must not underflow.
pub fn least_width(state: &State, x: f64) -> f64 {
    let order = state.layout.orders.iter().copied().fold(2, usize::max);
    (512.0 * f64::EPSILON * x.abs()).max(state.length().min(1.0) * 1e-120_f64.powf(1.0 / order as f64))
}

/// A finer mesh, unless no element that can be split is rougher than the goal.
pub fn refined(state: &State, rates: &[Rate], roughness: &[f64], goal: f64, breaks: &[f64]) -> Option<Rc<[f64]>> {
    let placed = |element: usize, shares: Vec<f64>| {
        let (left, right, width) = (state.points[element], state.points[element + 1], state.width(element));
        let points = shares.into_iter().map(move |share| if share > 0.0 { left } else { right } + share * width);
        points.filter(move |&x| (x - left).min(right - x) >= least_width(state, x))
    };
    let (mut points, mut waiting) = (Vec::new(), Vec::new());
    for element in (0..state.elements()).filter(|&element| roughness[element] > goal) {
        match cuts(state, element, rates, breaks) {
            Some(shares) => points.extend(placed(element, shares)),
            None => waiting.push(element),
        }
    }
    if points.is_empty() && !waiting.is_empty() {
        // A ripple keeps its height in the highest continuous derivative, where its source may be smooth enough itself.
        let ripple = |element: usize, unknown: usize| tail(state.top(element, unknown)) * state.width(element);
        let least =
            |unknown: usize| waiting.iter().map(|&element| ripple(element, unknown)).fold(f64::INFINITY, f64::min);
        let least: Vec<f64> = (0..state.layout.orders.len()).map(least).collect();
        let is_as_high = |element: usize| {
            least.iter().enumerate().any(|(unknown, &least)| least > 0.0 && 2.0 * ripple(element, unknown) > least)
        };
        let chosen = (0..state.elements()).filter(|&element| roughness[element] > goal || is_as_high(element));
        points.extend(chosen.flat_map(|element| placed(element, vec![0.5])));
    }
    if points.is_empty() {
        return None;
    }
    points.extend(&*state.points);
    points.sort_by(f64::total_cmp);
    points.dedup();
    Some(points.into())
}

/// Where to cut a rough element, as shares of it from the left or, if negative, from the right. `None` if its
/// roughness may only be passing through.
fn cuts(state: &State, element: usize, rates: &[Rate], breaks: &[f64]) -> Option<Vec<f64>> {
    let (width, anchors) = (state.width(element), anchored(state, element, breaks));
    let at = |node: usize| Stiffness::at(element * NODES + node, width, &state.layout, rates);
    let (ends, middle) = ([at(0), at(NODES - 1)], at(NODES / 2));
    let mut shares = Vec::new();
    let mut grade = |side: usize, least: f64| shares.extend(graded(least).map(|share| [share, -share][side]));
    let is_stiff = middle.is_stiff() || ends.iter().any(Stiffness::is_stiff);
    for side in 0..2 {
        let neighbour = [element.wrapping_sub(1), element + 1][side];
        let is_abrupt = neighbour < state.elements() && ABRUPT * state.width(neighbour) < width;
        let exponent = ends[side].exponents[side];
        if anchors[side] && exponent > 4.0 * RESOLVED_EXPONENT {
            grade(side, RESOLVED_EXPONENT / exponent);
        } else if is_abrupt && ends[side].counts[side] > 0 {
            grade(side, state.width(neighbour) / width);
        } else if anchors[side] && !is_stiff && width < SINGULAR_SHARE * state.length() {
            grade(side, 1.0 / 16.0);
        } else if is_stiff && STEADY * ends[side].fastest() < middle.fastest().min(ends[1 - side].fastest()) {
            grade(side, 1.0 / 8.0);
        }
    }
    let speeds = [ends[0], middle, ends[1]].map(|stiffness| stiffness.fastest());
    let is_steady = ends.iter().all(|end| end.counts == middle.counts)
        && speeds.iter().all(|speed| STEADY * speed >= largest(&speeds));
    let is_source = !shares.is_empty() || !is_stiff || !is_steady;
    if shares.is_empty() && is_stiff && !is_steady {
        shares.extend([0.25, 0.75]);
    }
    shares.push(0.5);
    is_source.then_some(shares)
}

/// Shares below a half that shrink to about `least`. They halve where a layer of that width is alive, and further
/// out they go faster.
pub fn graded(least: f64) -> impl Iterator<Item = f64> {
    let next = move |&share: &f64| Some(share / if share > 64.0 * least { 4.0 } else { 2.0 });
    std::iter::successors(next(&0.5), next).take_while(move |&share| share > 0.7 * least.max(1e-100))
}

/// The mesh without joints that are far from needed. The `fixed` points stay.
pub fn coarsened(state: &State, roughness: &[f64], goal: f64, fixed: &[f64]) -> Rc<[f64]> {
    let mut points = vec![state.points[0]];
    for joint in 1..state.elements() {
        let is_free = points.last() == Some(&state.points[joint - 1]) && !anchored(state, joint, fixed)[0];
        let joined = state.points[joint + 1] - state.points[joint - 1];
        let mut near = joint.saturating_sub(2)..(joint + 2).min(state.elements());
        let is_spare = roughness[joint - 1].max(roughness[joint]) < SPARE_SMOOTHNESS * goal;
        if !(is_free && is_spare && near.all(|element| joined < ABRUPT * state.width(element))) {
            points.push(state.points[joint]);
        }
    }
    points.push(state.points[state.elements()]);
    points.into()
}

/// Every element cut in two, off its middle so that no symmetry survives.
pub fn halved(points: &[f64]) -> Rc<[f64]> {
    let pairs = points.windows(2).flat_map(|ends| [ends[0] + 0.4713 * (ends[1] - ends[0]), ends[1]]);
    let mut halved: Vec<f64> = [points[0]].into_iter().chain(pairs).collect();
    halved.dedup();
    halved.into()
}
