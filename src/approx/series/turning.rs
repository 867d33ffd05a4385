//! The stretches on which a real series is monotone. Roots and extrema both follow from them.
//!
//! A long series is expanded afresh on windows of two wavelengths. In a window, bounds on the second derivative decide
//! most cells, and Rolle's theorem the rest: a polynomial is monotone between the sign changes of its derivative.

use super::{Basis, Series, clenshaw, differentiate, extreme_points};
use crate::numeric::{Failure, Monitor};

/// A window holds this many terms' worth of the series, which `WINDOW_POINTS` resolve to rounding level.
const TERMS_PER_WINDOW: usize = 4;
const WINDOW_POINTS: usize = 32;
/// A cell this narrow that is still undecided is passed on to the derivative.
const NARROWEST_CELL: f64 = 1.0 / 16.0;
/// Enough for pure bisection to reach rounding level.
const MOST_STEPS: usize = 128;

/// A point between two monotone stretches.
#[derive(Clone, Copy, Debug)]
pub struct Knot {
    pub s: f64,
    /// Whether the derivative changes sign here. Other knots are the ends of windows.
    pub turns: bool,
}

impl Series {
    /// Ascending points from -1 to 1, between which the real part is monotone to within `noise`.
    pub fn knots(&self, noise: f64, monitor: &Monitor) -> Result<Vec<Knot>, Failure> {
        let is_short = self.basis == Basis::Chebyshev && self.length() <= WINDOW_POINTS;
        let windows = if is_short { 1 } else { self.length().div_ceil(TERMS_PER_WINDOW) };
        let edges = match self.basis {
            Basis::Chebyshev => extreme_points(windows + 1),
            Basis::Fourier => (0..=windows).map(|j| (2 * j) as f64 / windows as f64 - 1.0).collect(),
        };
        let nodes = Basis::Chebyshev.nodes(WINDOW_POINTS);
        let mut knots = vec![Knot { s: -1.0, turns: false }];
        for edge in edges.windows(2) {
            monitor.check()?;
            let place = |u: f64| ((edge[0] + edge[1]) / 2.0 + u * (edge[1] - edge[0]) / 2.0).clamp(edge[0], edge[1]);
            let local = if is_short {
                self.clone()
            } else {
                Series::interpolate(
                    Basis::Chebyshev,
                    &self.values(&nodes.iter().map(|&u| place(u)).collect::<Vec<_>>()),
                )
            };
            let mut terms: Vec<f64> = local.coefficients.iter().map(|c| c.re).collect();
            terms.truncate(terms.iter().rposition(|c| c.abs() > noise).map_or(1, |last| last + 1));
            let mut turns = Vec::new();
            Derivatives::of(terms).sign_changes(1, -1.0, 1.0, &mut turns);
            knots.extend(turns.into_iter().map(|u| Knot { s: place(u), turns: true }));
            knots.push(Knot { s: edge[1], turns: false });
        }
        Ok(knots)
    }
}

/// The Chebyshev coefficients of a polynomial and of as many of its derivatives as have been needed.
struct Derivatives(Vec<Vec<f64>>);

impl Derivatives {
    fn of(terms: Vec<f64>) -> Self {
        // Scaled, so that high derivatives of huge or tiny functions stay in range.
        let size = terms.iter().fold(f64::MIN_POSITIVE, |size, c| size.max(c.abs()));
        Self(vec![terms.into_iter().map(|c| c / size).collect()])
    }

    fn value(&self, order: usize, u: f64) -> f64 {
        clenshaw(&self.0[order], |&c| c, [u])[0]
    }

    /// Appends the points of `[left, right]` at which the derivative of this order changes sign.
    fn sign_changes(&mut self, order: usize, left: f64, right: f64, found: &mut Vec<f64>) {
        while self.0.len() < order + 3 {
            self.0.push(differentiate(&self.0[self.0.len() - 1]));
        }
        if self.0[order].len() == 1 {
            return;
        }
        let (at_left, at_right) = (self.value(order, left), self.value(order, right));
        let width = right - left;
        let bend = self.0[order + 2].iter().map(|c| c.abs()).sum::<f64>() * width * width;
        if at_left * at_right > 0.0 && at_left.abs().min(at_right.abs()) > bend / 8.0 {
            return;
        }
        let mut stops = vec![left];
        if (at_right - at_left).abs() < bend / 2.0 {
            if width > NARROWEST_CELL {
                self.sign_changes(order, left, left + width / 2.0, found);
                return self.sign_changes(order, left + width / 2.0, right, found);
            }
            self.sign_changes(order + 1, left, right, &mut stops);
        }
        stops.push(right);
        for pair in stops.windows(2) {
            let ends = [pair[0], pair[1]].map(|u| (u, self.value(order, u)));
            if (ends[0].1 < 0.0) != (ends[1].1 < 0.0) {
                found.push(solve_bracketed(|u| self.value(order, u), ends[0], ends[1]));
            }
        }
    }
}

/// A zero of `f` between two points of [-1, 1], given with their values, which differ in sign.
///
/// Chandrupatla, "A new hybrid quadratic/bisection algorithm for finding the zero of a nonlinear function without using
/// derivatives", 1997.
pub fn solve_bracketed(f: impl Fn(f64) -> f64, (mut a, mut fa): (f64, f64), (mut b, mut fb): (f64, f64)) -> f64 {
    let mut fraction = fa / (fa - fb);
    for _ in 0..MOST_STEPS {
        let least_step = f64::EPSILON * a.abs().max(b.abs()).max(1.0 / 64.0) / (2.0 * (b - a).abs());
        if fa == 0.0 || fb == 0.0 || least_step >= 0.5 {
            break;
        }
        let x = a + if fraction.is_nan() { 0.5 } else { fraction.clamp(least_step, 1.0 - least_step) } * (b - a);
        let fx = f(x);
        let (c, fc) = if (fx < 0.0) == (fa < 0.0) { (a, fa) } else { (b, fb) };
        if (fx < 0.0) != (fa < 0.0) {
            (b, fb) = (a, fa);
        }
        (a, fa) = (x, fx);
        let (xi, phi) = ((a - b) / (c - b), (fa - fb) / (fc - fb));
        fraction = if phi * phi < xi && (1.0 - phi).powi(2) < 1.0 - xi {
            fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
        } else {
            0.5
        };
    }
    if fa.abs() < fb.abs() { a } else { b }
}
