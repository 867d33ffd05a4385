//! Lengths, extreme points and nearest points of any piece.
//!
//! A piece is cut into cells, on each of which a short polynomial matches it to rounding level. Whatever is sought is
//! then a turning point or an integral of a short series.

use std::collections::VecDeque;
use std::f64::consts::TAU;
use std::sync::LazyLock;

use super::{End, Piece, STANDSTILL, Smooth};
use crate::approx::{Basis, Series, solve_bracketed};
use crate::geometry::measures::cross;
use crate::geometry::{Bounds, ROUNDING, magnitude, unit};
use crate::numeric::gauss::Rule;
use crate::numeric::{Complex, Monitor, compensated_sum};

/// Enough to resolve the product of two coordinates on a cell; and the same for a cubic.
const POINTS_IN_A_CELL: usize = 24;
const POINTS_ON_A_CUBIC: usize = 6;
/// The cells in a whole circle or ellipse.
const CELLS_IN_A_TURN: f64 = 8.0;
const CELLS_BETWEEN_SEAMS: usize = 32;
/// Bounds every bisection of the parameter.
const MOST_HALVINGS: u32 = 40;
/// Enough for some cusps in one cell. A speed that is noisy would be halved everywhere, down to the last level.
const HALVINGS_IN_A_CELL: u32 = 5 * MOST_HALVINGS;
/// The start is good to many digits, and each step doubles them.
const NEWTON_STEPS: usize = 3;

static GAUSS: LazyLock<Rule> = LazyLock::new(|| Rule::singular_start(12, 1.0));

impl Piece {
    pub fn length(&self) -> f64 {
        let Self::Smooth { .. } = self else { return self.velocity(0.0).norm() };
        let cells = self.cells();
        let rough: Vec<f64> = cells.windows(2).map(|cell| self.rough_length(cell[0], cell[1])).collect();
        let tolerance = ROUNDING * rough.iter().sum::<f64>();
        let length = |(cell, rough): (&[f64], f64)| self.length_of_cell([cell[0], cell[1]], rough, tolerance);
        compensated_sum(cells.windows(2).zip(rough).map(length))
    }

    fn rough_length(&self, from: f64, to: f64) -> f64 {
        gauss(from, to, |t| self.velocity(t).norm())
    }

    /// The speed is not smooth where it comes near zero, so the cells alone are not enough.
    fn length_of_cell(&self, cell: [f64; 2], rough: f64, tolerance: f64) -> f64 {
        let (mut waiting, mut length, mut halvings) = (VecDeque::from([(cell, rough, 0)]), 0.0, 0);
        while let Some(([from, to], rough, depth)) = waiting.pop_front() {
            let middle = from.midpoint(to);
            let [first, second] = [self.rough_length(from, middle), self.rough_length(middle, to)];
            if (first + second - rough).abs() > tolerance && depth < MOST_HALVINGS && halvings < HALVINGS_IN_A_CELL {
                waiting.extend([([from, middle], first, depth + 1), ([middle, to], second, depth + 1)]);
                halvings += 1;
            } else {
                length += first + second;
            }
        }
        length
    }

    /// The signed area between the piece and its chord, in units of `scale` squared.
    pub(in crate::geometry) fn bulge(&self, scale: f64) -> f64 {
        if self.is_straight() {
            return 0.0;
        }
        let swept = |t: f64| cross(self.offset(End::Start, t).unscale(scale), self.velocity(t).unscale(scale));
        compensated_sum(self.cells().windows(2).map(|cell| gauss(cell[0], cell[1], swept))) / 2.0
    }

    /// Ascending parameters from 0 to 1, between which both coordinates are monotone. So each stretch lies in the box
    /// of its ends.
    pub fn stations(&self) -> Vec<f64> {
        let mut stations = self.cells();
        let is_monotone = |coordinate| match self {
            Self::Smooth { form: Smooth::Cubic(cubic), .. } => cubic.is_surely_monotone(coordinate),
            _ => self.is_straight(),
        };
        let coordinates: [fn(Complex) -> f64; 2] = [|z| z.re, |z| z.im];
        let mut turns = Vec::new();
        for coordinate in coordinates.into_iter().filter(|&coordinate| !is_monotone(coordinate)) {
            for cell in stations.windows(2) {
                turns.extend(self.zeros([cell[0], cell[1]], |t| coordinate(self.velocity(t))));
            }
        }
        stations.extend(turns.into_iter().filter(|t| (ROUNDING..1.0 - ROUNDING).contains(t)));
        stations.sort_by(f64::total_cmp);
        stations.dedup_by(|later, kept| *later - *kept <= ROUNDING && *later < 1.0);
        stations
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::of(&self.stations().into_iter().map(|t| self.point(t)).collect::<Vec<_>>())
    }

    /// Ascending parameters from 0 to 1.
    pub(in crate::geometry) fn cells(&self) -> Vec<f64> {
        let turns = match self {
            Self::Arc { sweep, .. } => sweep.abs() / TAU,
            Self::Smooth { form: Smooth::Elliptic(elliptic), .. } => elliptic.turns,
            Self::Smooth { form: Smooth::Formula(formula), .. } => return formula.cells(),
            _ => 0.0,
        };
        let count = (CELLS_IN_A_TURN * turns).ceil().max(1.0);
        (0..=count as u32).map(|k| f64::from(k) / count).collect()
    }

    /// Ascending parameters from 0 to 1, so close that an adaptive method cannot miss a feature between them.
    pub fn seams(&self) -> Vec<f64> {
        let cells = self.cells();
        let stride = if cells.len() > 2 * CELLS_BETWEEN_SEAMS { CELLS_BETWEEN_SEAMS } else { cells.len() };
        cells[..cells.len().saturating_sub(stride / 2).max(1)].iter().copied().step_by(stride).chain([1.0]).collect()
    }

    /// The inner parameters, ascending, at which the point stops and turns back.
    pub(in crate::geometry) fn cusps(&self) -> Vec<f64> {
        let cells = self.cells();
        let velocities: Vec<Complex> = cells.iter().map(|&t| self.velocity(t)).collect();
        let fastest = velocities.iter().copied().map(magnitude).fold(0.0, f64::max);
        let moving: Vec<usize> =
            (0..cells.len()).filter(|&k| magnitude(velocities[k]) > STANDSTILL * fastest).collect();
        let cusp = |pair: &[usize]| {
            let [before, after] = [pair[0], pair[1]].map(|k| (cells[k], velocities[k]));
            let forward = |velocity: Complex| (velocity * unit(before.1).conj()).re;
            let ends = [before, after].map(|(t, velocity)| (t, forward(velocity)));
            let t = (ends[1].1 < 0.0).then(|| solve_bracketed(|t| forward(self.velocity(t)), ends[0], ends[1]))?;
            (magnitude(self.velocity(t)) <= 1e-2 * STANDSTILL * fastest).then_some(t)
        };
        moving.windows(2).filter_map(cusp).collect()
    }

    /// Where a product of at most two coordinates or their derivatives changes sign, within one cell.
    pub(super) fn zeros(&self, [from, to]: [f64; 2], function: impl Fn(f64) -> f64) -> Vec<f64> {
        let is_cubic = matches!(self, Self::Smooth { form: Smooth::Cubic(_), .. });
        let nodes = Basis::Chebyshev.nodes(if is_cubic { POINTS_ON_A_CUBIC } else { POINTS_IN_A_CELL });
        let place = |s: f64| (from.midpoint(to) + s * (to - from) / 2.0).clamp(from, to);
        let values: Vec<Complex> = nodes.into_iter().map(|s| function(place(s)).into()).collect();
        let noise = f64::EPSILON / 4.0 * values.iter().map(|value| value.re.abs()).fold(0.0, f64::max);
        let knots = Series::interpolate(Basis::Chebyshev, &values).antiderivative().knots(noise, &Monitor::default());
        knots.into_iter().flatten().filter(|knot| knot.turns).map(|knot| place(knot.s)).collect()
    }

    /// z(t) − `z`, as accurately as the piece's size allows, however far both are from zero.
    pub(in crate::geometry) fn seen_from(&self, z: Complex, t: f64) -> Complex {
        let (end, t) = End::nearer(t);
        (self.end(end) - z) + self.offset(end, t)
    }

    /// The parameter of the point nearest to `z` within one cell, and the distance to it.
    pub(in crate::geometry) fn nearest_between(&self, [from, to]: [f64; 2], z: Complex) -> (f64, f64) {
        let Self::Smooth { .. } = self else { return self.nearest(z) };
        let reach = magnitude(self.seen_from(z, from)).max(magnitude(self.seen_from(z, from.midpoint(to))));
        let receding =
            |t: f64| (self.seen_from(z, t).unscale(reach.max(f64::MIN_POSITIVE)) * self.velocity(t).conj()).re;
        let candidates = self.zeros([from, to], receding).into_iter().chain([from, to]);
        let measured = candidates.map(|t| (t, self.seen_from(z, t).norm()));
        measured.fold((from, f64::INFINITY), |best, next| if next.1 < best.1 { next } else { best })
    }

    /// Newton's method for the foot of the perpendicular from `z`. Distances are flat at their minimum, so comparing
    /// them finds the place to only half the digits.
    pub(in crate::geometry) fn polish_nearest(&self, mut t: f64, z: Complex) -> (f64, f64) {
        let mut away = self.seen_from(z, t);
        for _ in 0..NEWTON_STEPS {
            let (direction, speed) = (unit(self.velocity(t)).conj(), self.velocity(t).norm());
            let stiffness = speed + (away * self.derivative(t, 2).unscale(speed).conj()).re;
            let next = (t - (away * direction).re / stiffness).clamp(0.0, 1.0);
            if !(stiffness > 0.0 && self.seen_from(z, next).norm() <= away.norm() + ROUNDING * (away.norm() + speed)) {
                break;
            }
            (t, away) = (next, self.seen_from(z, next));
        }
        (t, away.norm())
    }

    /// Appends points after the start, up to the finish, whose chords stay within `tolerance` of the piece.
    pub fn flatten(&self, tolerance: f64, points: &mut Vec<Complex>) {
        for stretch in self.stations().windows(2) {
            self.flatten_between([stretch[0], stretch[1]], tolerance, 0, points);
        }
    }

    fn flatten_between(&self, [from, to]: [f64; 2], tolerance: f64, depth: u32, points: &mut Vec<Complex>) {
        let is_flat = self.is_straight() || depth == MOST_HALVINGS || {
            let [first, second, third, whole] =
                [0.25, 0.5, 0.75, 1.0].map(|share| self.chord(from, share * (to - from)));
            // The greatest deviation lies between the places that are tried.
            let allowed = (0.85 * tolerance).max(ROUNDING * magnitude(whole));
            ![first, second, third].iter().any(|&inner| cross(unit(whole), inner).abs() > allowed)
        };
        if is_flat {
            return points.push(self.point(to));
        }
        self.flatten_between([from, from.midpoint(to)], tolerance, depth + 1, points);
        self.flatten_between([from.midpoint(to), to], tolerance, depth + 1, points);
    }
}

fn gauss(from: f64, to: f64, function: impl Fn(f64) -> f64) -> f64 {
    let terms =
        GAUSS.nodes.iter().zip(&GAUSS.weights).map(|(node, weight)| weight * function(from + node * (to - from)));
    compensated_sum(terms) * (to - from)
}
