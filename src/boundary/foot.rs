//! The parameter of a point on or next to a panel, by Newton's method on the panel's polynomial.

use super::correspondence::Side;
use super::mesh::Bank;
use super::sheet::Orders;
use super::trace::Trace;
use crate::geometry::map::Derivatives;
use crate::numeric::{Complex, Fine};

/// Enough to creep up to a double root.
const MOST_STEPS: usize = 60;
const LONGEST_STEP: f64 = 0.25;
/// The polynomials are trusted this far from their interval.
const MOST_CONTINUED: f64 = 0.02;

#[derive(Clone, Copy)]
pub struct Foot {
    pub bank: usize,
    /// Complex if the point is on the domain's side of the bank.
    pub s: Complex,
    /// From the bank.
    pub distance: f64,
    is_facing: bool,
}

impl Foot {
    pub fn corner(bank: usize) -> Self {
        Self { bank, s: Complex::ZERO, distance: 0.0, is_facing: true }
    }

    pub fn moved_to(self, s: f64) -> Self {
        Self { s: s.into(), ..self }
    }

    /// The best from some banks, each with a parameter to start from. A point on a slit is given to its first bank.
    pub fn nearest(starts: impl Iterator<Item = (usize, f64)>, banks: &[Bank], side: &Side, x: Fine) -> Option<Self> {
        let rounding = 2.0 * f64::EPSILON * x.coarse.l1_norm();
        let foot = |(bank, start): (usize, f64)| {
            let (root, distance) = solve(&side.traces[bank], x, start);
            let real = Complex::from(root.re.clamp(0.0, 1.0));
            let is_facing = root.im * banks[bank].side > 0.0 && (root - real).norm() <= MOST_CONTINUED;
            let s = if is_facing { root } else { real };
            Self { bank, s, distance: distance.max(rounding), is_facing: is_facing || distance <= rounding }
        };
        let rank = |foot: &Self| foot.distance * if foot.is_facing { 1.0 } else { 2.0 };
        starts.map(foot).min_by(|a, b| rank(a).total_cmp(&rank(b)).then(a.bank.cmp(&b.bank)))
    }

    /// Of the function that takes one side's polynomial to the other's.
    pub fn orders(&self, [from, to]: [&Side; 2]) -> Orders {
        let [x, y] = [from, to].map(|side| side.traces[self.bank].jet(self.s));
        let derivatives = |jet: Orders| Derivatives::regular([jet[1].into(), jet[2].into(), jet[3].into()]);
        let [first, second, third] = derivatives(x).inverted().then(&derivatives(y)).values.map(|value| value.value());
        [to.traces[self.bank].anchor.minus(to.origin.into()) + y[0], first, second, third]
    }
}

/// The parameter at which a trace passes through a point, which is real if the search fails; and the distance of the
/// point from the trace at the real part of that.
pub fn solve(trace: &Trace, x: Fine, start: f64) -> (Complex, f64) {
    let offset = x.minus(trace.anchor);
    let is_at_corner = trace.power > 1 && start < 0.1;
    let (mut s, mut last) = (if is_at_corner { trace.leading_root(offset) } else { start.into() }, f64::INFINITY);
    let mut has_settled = false;
    for _ in 0..MOST_STEPS {
        let [value, slope, ..] = trace.jet(s);
        let step = (value - offset) / slope;
        let length = step.norm();
        has_settled = value == offset || length >= last && last < 1e-7 || length <= f64::EPSILON * s.norm();
        if has_settled || !length.is_finite() {
            break;
        }
        (s, last) = (s - step * (LONGEST_STEP / length).min(1.0), length);
    }
    let distance = |s: f64| (trace.jet(s.clamp(0.0, 1.0).into())[0] - offset).norm();
    match distance(s.re) {
        reached if has_settled && reached.is_finite() => (s, reached),
        reached if reached < distance(start) => (s.re.into(), reached),
        _ => (start.into(), distance(start)),
    }
}
