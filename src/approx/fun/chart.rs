//! The increasing map from [-1, 1], where a piece's series lives, onto the piece's own interval.

use std::sync::Arc;

use super::given::Given;
use super::tail::Tail;
use crate::approx::IntervalMap;
use crate::approx::pinch::{PeriodicPinch, Pinch};
use crate::approx::series::{Basis, larger};
use crate::numeric::Complex;
use crate::numeric::kernels::vectorised;

/// A tip more than this many lengths from an interval would add nothing to its map but rounding errors.
const FARTHEST_TIP: f64 = 8.0;
/// A smaller step in s is the integral of the slope, since a difference would lose too many digits.
const SMALL_STEP: f64 = 1e-4;
/// A tip of any other map takes this many times as long as one of a pinch map.
const SLOW_TIP: usize = 8;

#[derive(Clone, Debug)]
pub enum Chart {
    Affine(f64, f64),
    Pinch(Arc<Pinch>),
    Periodic(Arc<PeriodicPinch>),
    Given(Arc<Given>),
    Tail(Tail),
}

impl Chart {
    /// The pinch map of `[a, b]` with those of the tips, which lie above the axis, that are near enough to matter.
    /// With the Fourier basis it is periodic.
    pub fn with_tips((a, b): (f64, f64), tips: &[Complex], basis: Basis) -> Self {
        let matters = |tip: &Complex| (tip - a.midpoint(b)).norm() <= FARTHEST_TIP * (b - a);
        let resolvable = |tip: &Complex| Complex::new(tip.re, tip.im.max(f64::EPSILON * tip.re.abs()));
        let tips: Vec<Complex> = tips.iter().filter(|tip| matters(tip)).map(resolvable).collect();
        match basis {
            _ if tips.is_empty() => Chart::Affine(a, b),
            Basis::Chebyshev => Chart::Pinch(Arc::new(Pinch::new(a, b, &tips))),
            Basis::Fourier => Chart::Periodic(Arc::new(PeriodicPinch::new(a, b, &tips))),
        }
    }

    /// The same map as a value in its own right, if there is one of its kind.
    pub fn interval_map(&self) -> Option<IntervalMap> {
        match self {
            Chart::Affine(a, b) => IntervalMap::affine([-1.0, 1.0], [*a, *b]).ok(),
            Chart::Pinch(map) => Some(IntervalMap::of_pinch(map.clone())),
            Chart::Given(given) => Some(given.map.clone()),
            Chart::Periodic(_) | Chart::Tail(_) => None,
        }
    }

    pub fn ends(&self) -> (f64, f64) {
        match self {
            Chart::Affine(a, b) => (*a, *b),
            Chart::Pinch(map) => map.ends(),
            Chart::Periodic(map) => map.ends(),
            Chart::Given(given) => given.ends,
            Chart::Tail(tail) => (tail.inner.min(tail.outer()), tail.inner.max(tail.outer())),
        }
    }

    pub fn tail(&self) -> Option<&Tail> {
        if let Chart::Tail(tail) = self { Some(tail) } else { None }
    }

    pub fn tips(&self) -> Vec<Complex> {
        match self {
            Chart::Pinch(map) => map.tips().collect(),
            Chart::Periodic(map) => map.tips().collect(),
            Chart::Given(given) => given.map.tips().to_vec(),
            Chart::Affine(..) | Chart::Tail(_) => Vec::new(),
        }
    }

    /// The logarithm of the accuracy that each term of a series gains, with a singularity at every tip.
    pub fn rate(&self) -> Option<f64> {
        match self {
            Chart::Pinch(map) => Some(map.rate()),
            Chart::Periodic(map) => Some(map.rate()),
            _ => None,
        }
    }

    /// The work of placing one point, in tips of a pinch map.
    pub fn cost(&self) -> usize {
        self.tips().len().max(1) * if matches!(self, Chart::Periodic(_) | Chart::Given(_)) { SLOW_TIP } else { 1 }
    }

    /// The s of a point x.
    #[inline]
    pub fn coordinate(&self, x: f64) -> f64 {
        let s = match self {
            Chart::Affine(a, b) => affine_coordinate((*a, *b), x),
            Chart::Pinch(map) => map.inverse(x).0,
            Chart::Periodic(map) => map.inverse(x, 0.0).0,
            Chart::Given(given) => given.inverse(x, 0.0).0,
            Chart::Tail(tail) => tail.coordinate(x - tail.anchor),
        };
        s.clamp(-1.0, 1.0)
    }

    /// Replaces each x by its s.
    pub fn coordinates(&self, points: &mut [f64]) {
        match *self {
            Chart::Affine(a, b) => vectorised(
                #[inline(always)]
                || {
                    for x in points {
                        *x = affine_coordinate((a, b), *x).clamp(-1.0, 1.0);
                    }
                },
            ),
            Chart::Pinch(ref map) => {
                let images = map.inverses(points).0;
                points.iter_mut().zip(images).for_each(|(x, s)| *x = s.clamp(-1.0, 1.0));
            }
            _ => points.iter_mut().for_each(|x| *x = self.coordinate(*x)),
        }
    }

    /// The x of one s. The ends are exact.
    pub fn point(&self, s: f64) -> f64 {
        let (a, b) = self.ends();
        match s {
            -1.0 => a,
            1.0 => b,
            _ => self.points(&[s])[0].0,
        }
    }

    /// For each of the ascending `coordinates`, its x, and by how much the rounding of x moves s.
    pub fn points(&self, coordinates: &[f64]) -> Vec<(f64, f64)> {
        let rounded = |s: f64, x: f64| (x, self.coordinate(x) - s);
        match self {
            Chart::Affine(..) => {
                let (points, drifts) = self.points_and_drifts(coordinates.to_vec());
                points.into_iter().zip(drifts).collect()
            }
            Chart::Pinch(map) => map.points(coordinates),
            Chart::Periodic(map) => map.points(coordinates),
            Chart::Given(given) => coordinates.iter().map(|&s| rounded(s, given.point(s))).collect(),
            Chart::Tail(tail) => coordinates.iter().map(|&s| rounded(s, tail.anchor + tail.offset(s))).collect(),
        }
    }

    /// [`Chart::points`] as two lists.
    pub fn points_and_drifts(&self, mut coordinates: Vec<f64>) -> (Vec<f64>, Vec<f64>) {
        let &Chart::Affine(a, b) = self else { return self.points(&coordinates).into_iter().unzip() };
        let (middle, half, mut points) = (a.midpoint(b), (b - a) / 2.0, coordinates.clone());
        vectorised(
            #[inline(always)]
            || {
                for (x, s) in points.iter_mut().zip(&mut coordinates) {
                    *x = -larger(-b, -larger(a, middle + *s * half));
                    *s = affine_coordinate((a, b), *x).clamp(-1.0, 1.0) - *s;
                }
            },
        );
        (points, coordinates)
    }

    /// `dx/ds` at the ascending `coordinates`.
    pub fn slopes(&self, coordinates: &[f64]) -> Vec<f64> {
        match self {
            Chart::Affine(a, b) => vec![(b - a) / 2.0; coordinates.len()],
            Chart::Given(given) => coordinates.iter().map(|&s| given.map.at(s).1).collect(),
            Chart::Pinch(_) | Chart::Periodic(_) => {
                // Beside a low tip the rounding of x matters.
                let slope = |(x, drift): (f64, f64)| self.slope_at(x, -drift * self.slope_at(x, 0.0));
                self.points(coordinates).into_iter().map(slope).collect()
            }
            Chart::Tail(tail) => coordinates.iter().map(|&s| tail.offset(s).abs() * tail.depth(s).1).collect(),
        }
    }

    /// `dx/ds` at `x + offset`, without rounding that sum.
    pub fn slope_at(&self, x: f64, offset: f64) -> f64 {
        match self {
            Chart::Pinch(map) => map.inverse_slope(x, offset).recip(),
            Chart::Periodic(map) => map.inverse(x, offset).1.recip(),
            Chart::Given(given) => given.inverse(x, offset).1.recip(),
            Chart::Affine(..) | Chart::Tail(_) => self.slopes(&[self.coordinate(x + offset)])[0],
        }
    }

    /// The change in s from x to `x + offset`, without rounding that sum. Not for a tail, which has its own anchor.
    pub fn step(&self, x: f64, offset: f64) -> f64 {
        match self {
            Chart::Pinch(map) => map.inverse_increment(x, offset),
            Chart::Periodic(map) => step_of(|offset| map.inverse(x, offset), offset),
            Chart::Given(given) => step_of(|offset| given.inverse(x, offset), offset),
            _ => 2.0 * offset / (self.ends().1 - self.ends().0),
        }
    }

    /// What the series is multiplied by at s.
    pub fn weight_at_coordinate(&self, s: f64) -> f64 {
        self.tail().map_or(1.0, |tail| tail.weight(tail.offset(s)))
    }
}

#[inline(always)]
fn affine_coordinate((a, b): (f64, f64), x: f64) -> f64 {
    if a == -b { x / b } else { ((x - a) - (b - x)) / (b - a) }
}

/// The change in s over `offset`, given s and `ds/dx` at any offset from the same point.
fn step_of(inverse: impl Fn(f64) -> (f64, f64), offset: f64) -> f64 {
    let difference = inverse(offset).0 - inverse(0.0).0;
    if difference.abs() > SMALL_STEP {
        return difference;
    }
    // Gauss's rule with three nodes.
    let slope = |node: f64| inverse(offset * (1.0 + node * 0.6f64.sqrt()) / 2.0).1;
    offset * (5.0 * (slope(-1.0) + slope(1.0)) + 8.0 * slope(0.0)) / 18.0
}
