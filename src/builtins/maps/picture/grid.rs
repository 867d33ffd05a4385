//! Grids of squares: in a rectangle, a strip or a half-plane, and in the logarithm of a small part of a disk.

use super::polar::Polar;
use super::side::{bounds, quantile};
use super::{STRAYS, STRAYS_IN_A_ZOOM};
use crate::geometry::{Curve, Domain};
use crate::numeric::Complex;
use crate::plot::{Point, Window};

/// About this many squares fill a picture, but no more than this many lie in a row.
const SQUARES: f64 = 300.0;
const MOST_IN_A_ROW: f64 = 240.0;

/// Lines start with this many steps, which are then halved where they bend.
const STEPS: u32 = 96;
const STEPS_ON_A_RIM: u32 = 512;

/// The lines of a zoom go on for this share of the part in view on each side, as the frame may be wider than asked.
const OVERHANG: f64 = 0.75;

/// Lines are added at these shares of a square from the rim of a disk, as most of a ragged domain comes from there.
const NEAR_THE_RIM: [f64; 5] = [0.5, 0.2, 0.05, 0.01, 0.001];

/// A part of a disk is small if it spans no more than this in the logarithm.
const SMALL_PART: f64 = 1.5;

/// A grid needs its part of the shape to be this many roundings wide.
const LEAST_WIDTH: f64 = 1e3 * f64::EPSILON;

/// A line towards infinity goes this many times as far as the ruled part is long; along a strip it goes on for this
/// many widths, after which the image of an end has closed up.
const ENDLESS: f64 = 1e5;
const END_OF_A_STRIP: f64 = 12.0;

/// A strip is ruled this many widths beyond what is in view.
const STRIP_OVERHANG: f64 = 0.3;

/// A half-plane that fills a bounded region has this many verticals and horizontals, with equal areas between them.
const EQUAL_SHARES: [u32; 2] = [23, 11];

pub struct Line {
    /// The parameter runs from 0 to 1.
    pub point: Box<dyn Fn(f64) -> Complex>,
    pub steps: u32,
}

impl Line {
    pub fn new(steps: u32, point: impl Fn(f64) -> Complex + 'static) -> Self {
        Self { point: Box::new(point), steps }
    }
}

/// Circles and then rays, or horizontals and then verticals.
#[derive(Default)]
pub struct Grid {
    pub families: [Vec<Line>; 2],
}

/// Coordinates u along the boundary of a shape and v into it.
#[derive(Clone, Copy)]
pub struct Plane {
    origin: Complex,
    unit: Complex,
    /// For a disk or its outside, where the point is exp(iu ± v).
    outwards: Option<f64>,
    /// How far the shape goes in u and in v.
    limits: Window,
}

const WHOLE_LINE: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

impl Plane {
    pub fn straight(shape: &Domain) -> Self {
        let (origin, unit, limits) = match (shape.walls(), shape.outer_curve().map(Curve::bounds)) {
            ([wall], _) => (wall.point(), wall.direction(), [WHOLE_LINE, [0.0, f64::INFINITY]]),
            ([wall, other], _) => {
                (wall.point(), wall.direction() * wall.height(other.point()), [WHOLE_LINE, [0.0, 1.0]])
            }
            (_, Some(bounds)) => (bounds.low, Complex::ONE, [[0.0, bounds.extent().re], [0.0, bounds.extent().im]]),
            _ => (Complex::ZERO, Complex::ONE, [WHOLE_LINE; 2]),
        };
        Self { origin, unit, outwards: None, limits }
    }

    /// The coordinates that suit some points of a shape; none if there are none, or they fill much of a disk.
    pub fn round(shape: &Domain, polar: Option<Polar>, points: &[Complex]) -> Option<Self> {
        let first = *points.first()?;
        let Some(Polar { circle, outside, .. }) = polar else { return Some(Self::straight(shape)) };
        let unit = Complex::from_polar(circle.radius(), (first - circle.center()).arg());
        let has_rim = outside || shape.outer_curve().is_some();
        let limits = [WHOLE_LINE, if has_rim { [0.0, f64::INFINITY] } else { WHOLE_LINE }];
        let plane = Self { origin: circle.center(), unit, outwards: Some(if outside { 1.0 } else { -1.0 }), limits };
        plane.ranges(points, STRAYS_IN_A_ZOOM).iter().all(|[low, high]| high - low <= SMALL_PART).then_some(plane)
    }

    /// The boundary of a shape.
    pub fn rim(shape: &Domain) -> Vec<Line> {
        let curves = shape.curves().cloned().map(|curve| Line::new(STEPS_ON_A_RIM, move |t| curve.point(t)));
        let plane = Self::straight(shape);
        let walls = plane.limits[1].into_iter().take(shape.walls().len());
        curves.chain(walls.map(|v| plane.line(0, v, [-1.0, 1.0], plane.endless([-1.0, 1.0], 0)))).collect()
    }

    fn place(self, [u, v]: Point) -> Complex {
        self.origin + self.unit * self.outwards.map_or(Complex::new(u, v), |sign| Complex::new(sign * v, u).exp())
    }

    fn coordinates(self, z: Complex) -> Point {
        let z = (z - self.origin).fdiv(self.unit);
        self.outwards.map_or([z.re, z.im], |sign| [z.arg(), sign * z.norm().ln()])
    }

    pub fn ranges(self, points: &[Complex], strays: f64) -> Window {
        bounds(&points.iter().map(|&z| self.coordinates(z)).collect::<Vec<_>>(), strays)
            .unwrap_or([[-2.0, 2.0], [0.0, 2.0]])
    }

    /// Whether numbers can tell the points of this part apart.
    pub fn resolves(self, [[left, right], [bottom, top]]: Window) -> bool {
        let [first, second] = [[left, bottom], [right, top]].map(|corner| self.place(corner));
        (second - first).norm() > LEAST_WIDTH * first.norm()
    }

    /// The grid for a part of the shape.
    pub fn close_grid(self, ranges: Window, counts: Option<[usize; 2]>) -> Grid {
        let longest = ranges.iter().map(|[low, high]| high - low).fold(0.0, f64::max);
        let widened = |axis: usize| {
            let ([low, high], [least, most]) = (ranges[axis], self.limits[axis]);
            [(low - OVERHANG * longest).max(least), (high + OVERHANG * longest).min(most)]
        };
        let (reach, step) = ([0, 1].map(widened), round_step(side_of_square(ranges)));
        let mut levels = [0, 1].map(|axis| multiples(step, reach[axis], self.limits[axis]));
        if self.outwards.is_some() && reach[1][0] == 0.0 {
            levels[1].extend(NEAR_THE_RIM.map(|share| share * step));
        }
        self.grid(counts.map_or(levels, |counts| evenly(counts, ranges)), reach, reach)
    }

    /// The grid for the whole shape, and the corners of the part that is worth showing. With `closes_up`, all of an
    /// unbounded shape goes into the picture of the other side.
    pub fn whole_grid(self, in_view: &[Complex], closes_up: bool, counts: Option<[usize; 2]>) -> (Grid, Vec<Complex>) {
        let is_strip = self.limits[0] == WHOLE_LINE && self.limits[1][1].is_finite();
        let seen = self.ranges(in_view, if closes_up && !is_strip { STRAYS } else { STRAYS_IN_A_ZOOM });
        let margin = if is_strip { STRIP_OVERHANG } else { 0.0 };
        let range = |axis: usize| {
            let ([low, high], [least, most]) = (seen[axis], self.limits[axis]);
            [if least.is_finite() { least } else { low - margin }, if most.is_finite() { most } else { high + margin }]
        };
        let ranges = [0, 1].map(range);
        let side = side_of_square(ranges);
        let levels = [0, 1].map(|axis| {
            let ([low, high], limits) = (ranges[axis], self.limits[axis]);
            let whole = |length: f64| length / (length / side).round().max(2.0);
            if limits[1].is_finite() {
                multiples(whole(high - low), ranges[axis], limits)
            } else if is_strip {
                multiples(whole(1.0).max(side.floor()), [low - margin, high + margin], limits)
            } else if closes_up {
                let (count, along) = (EQUAL_SHARES[axis], || in_view.iter().map(|&z| self.coordinates(z)[axis]));
                let inside = || along().filter(|&level| level > limits[0] + LEAST_WIDTH);
                (1..=count).map(|k| quantile(inside(), f64::from(k) / f64::from(count + 1))).collect()
            } else {
                let overhang = OVERHANG * (high - low);
                multiples(round_step(side), [low - overhang, high + overhang], limits)
            }
        });
        let reach = [0, 1].map(|axis| self.endless(ranges[axis], axis));
        let corners = ranges[0].into_iter().flat_map(|u| ranges[1].map(|v| self.place([u, v]))).collect();
        (self.grid(counts.map_or(levels, |counts| evenly(counts, ranges)), ranges, reach), corners)
    }

    /// How far a line goes that is ruled over this range.
    fn endless(self, [low, high]: [f64; 2], axis: usize) -> [f64; 2] {
        let further = if self.limits[1][1].is_finite() { END_OF_A_STRIP } else { ENDLESS * (high - low) };
        let [least, most] = self.limits[axis];
        [if least.is_finite() { least } else { low - further }, if most.is_finite() { most } else { high + further }]
    }

    fn grid(self, levels: [Vec<f64>; 2], ranges: Window, reach: Window) -> Grid {
        let family = |axis: usize| {
            levels[1 - axis].iter().map(|&level| self.line(axis, level, ranges[axis], reach[axis])).collect()
        };
        Grid { families: [0, 1].map(family) }
    }

    /// A line along an axis. Its steps are even within the range, and grow beyond it.
    fn line(self, axis: usize, level: f64, [low, high]: [f64; 2], reach: [f64; 2]) -> Line {
        let (middle, length) = (low.midpoint(high), (high - low).max(f64::MIN_POSITIVE));
        let [first, last] = reach.map(|end| ((end - middle) / length).asinh());
        Line::new(STEPS, move |t| {
            let along = (middle + length * (first + (last - first) * t).sinh()).clamp(reach[0], reach[1]);
            self.place(if axis == 0 { [along, level] } else { [level, along] })
        })
    }
}

fn side_of_square([[left, right], [bottom, top]]: Window) -> f64 {
    let (width, height) = (right - left, top - bottom);
    (width.sqrt() * (height / SQUARES).sqrt()).max(width.max(height) / MOST_IN_A_ROW)
}

/// The nearest of 1, 2, 2.5 and 5 times a power of ten.
fn round_step(step: f64) -> f64 {
    let power = 10f64.powf(step.log10().floor());
    let miss = |factor: &f64| (factor * power / step).ln().abs();
    [1.0, 2.0, 2.5, 5.0, 10.0].into_iter().min_by(|a, b| miss(a).total_cmp(&miss(b))).unwrap_or(1.0) * power
}

/// The multiples of a step in a range that are clear of the limits.
fn multiples(step: f64, [low, high]: [f64; 2], [least, most]: [f64; 2]) -> Vec<f64> {
    let first = (low / step).ceil();
    let levels =
        (0..4 * MOST_IN_A_ROW as u32).map(|k| (first + f64::from(k)) * step).take_while(|&level| level <= high);
    levels.filter(|level| level - least > 0.01 * step && most - level > 0.01 * step).collect()
}

/// The counts are those of the lines along u and along v.
fn evenly(counts: [usize; 2], ranges: Window) -> [Vec<f64>; 2] {
    [0, 1].map(|axis| {
        let ([low, high], count) = (ranges[axis], counts[1 - axis]);
        (1..=count).map(|k| low + (high - low) * (k as f64 / (count + 1) as f64)).collect()
    })
}
