//! Samples off every interpolation grid, which each candidate series must reproduce.
//!
//! They guard against aliasing, and against features that fall between the points of a coarse grid: a fine even grid
//! finds narrow spikes, and geometric grids look at every scale near the ends and far out.

use super::Sample;
use super::fit::Builder;
use crate::numeric::kernels::vectorised;
use crate::numeric::{Complex, Failure};

/// The grid for a function that has shown nothing but zeros.
const POINTS_FOR_ZEROS: usize = 1 << 17;
const FEWEST_POINTS: usize = 8;
/// Beside a break, which side a point is on cannot be told this finely, relative to its position.
pub const BREAK_BLUR: f64 = 256.0 * f64::EPSILON;
/// Each end of a stretch has witnesses at these shares of it.
const BESIDE_AN_END: [f64; 17] =
    [0.1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10, 1e-11, 1e-12, 1e-13, 1e-14, 1e-20, 1e-30, 1e-60];
/// An interval longer than this is taken to hold features of very different widths.
const LONG_INTERVAL: f64 = 100.0;
/// The range of distances in which features are expected, and searched for with [`FINE_RATIO`] between points.
const LIKELY_DISTANCES: std::ops::Range<f64> = 1e-3..1e7;
const FINE_RATIO: f64 = 1.01;
const COARSE_RATIO: f64 = 1.3;
/// How far an infinite interval is searched, in units of its finite end or of one.
const HORIZON: f64 = 1e40;

/// Points are sampled in blocks of this size, which stay in the cache.
const BLOCK: usize = 512;

/// What a series is held to at one point.
#[derive(Clone, Copy)]
pub struct Witness {
    pub x: f64,
    pub value: Complex,
    pub noise: f64,
}

impl Witness {
    pub fn new(x: f64, sample: Sample) -> Self {
        Self { x, value: sample.value, noise: sample.noise }
    }
}

/// Those of the ascending `witnesses` that lie in `[a, b]`.
pub fn within(witnesses: &[Witness], a: f64, b: f64) -> &[Witness] {
    &witnesses[witnesses.partition_point(|w| w.x < a)..witnesses.partition_point(|w| w.x <= b)]
}

impl Builder<'_> {
    /// Ascending witnesses inside the finite stretch `(a, b)`.
    pub(super) fn witnesses(&mut self, a: f64, b: f64) -> Result<Vec<Witness>, Failure> {
        let (start, end) = (self.request.interval.start(), self.request.interval.end());
        let share = if (end - start).is_finite() { (b - a) / (end - start) } else { self.share_of_breaks() };
        let witnesses = self.observe(&self.search_points(a, b, (share * self.request.scan as f64) as usize))?;
        if self.request.scan > 0 && self.goal.noise == 0.0 && witnesses.iter().all(|w| w.value == Complex::ZERO) {
            return self.observe(&self.search_points(a, b, (share * POINTS_FOR_ZEROS as f64) as usize));
        }
        Ok(witnesses)
    }

    /// Witnesses in the order in which they lie on the way from `origin` to infinity on the side of `sign`.
    /// They stop where the formula overflows for good, as `exp(x)/(1 + exp(x))` does.
    pub(super) fn witnesses_outward(&mut self, origin: f64, sign: f64) -> Result<Vec<Witness>, Failure> {
        let horizon = HORIZON * origin.abs().max(1.0);
        let mut points = self.request.landmarks.clone();
        points.extend(distances(horizon).map(|d| origin + sign * d));
        if origin != 0.0 {
            points.extend(distances(horizon).flat_map(|d| [-d, d]));
        }
        points.retain(|x| sign * (x - origin) > BREAK_BLUR * origin.abs());
        points.sort_by(|x, y| (sign * x).total_cmp(&(sign * y)));
        points.dedup();
        let samples = self.source.samples(&points)?;
        let usable = samples.iter().rposition(|sample| sample.value.is_finite()).map_or(points.len(), |last| last + 1);
        let samples = self.repaired(&points[..usable], samples[..usable].to_vec())?;
        Ok(points.into_iter().zip(samples).map(|(x, sample)| Witness::new(x, sample)).collect())
    }

    fn share_of_breaks(&self) -> f64 {
        1.0 / (self.request.interval.points().len() - 1) as f64
    }

    fn search_points(&self, a: f64, b: f64, count: usize) -> Vec<f64> {
        let landmarks = &self.request.landmarks;
        let landmarks = &landmarks[landmarks.partition_point(|&x| x < a)..landmarks.partition_point(|&x| x <= b)];
        let whole = self.request.interval.end() - self.request.interval.start();
        let offsets = |end: f64| {
            let is_outer = end == self.request.interval.start() || end == self.request.interval.end();
            let closest = if is_outer { 0.0 } else { BREAK_BLUR * whole.min(1.0) };
            BESIDE_AN_END.iter().map(move |share| (b - a) * share).filter(move |&offset| offset > closest)
        };
        // Mostly they come in order, and the sorting is then quick.
        let mut points = Vec::with_capacity(landmarks.len() + 2 * BESIDE_AN_END.len());
        points.extend(offsets(a).rev().map(|offset| a + offset));
        points.extend(landmarks);
        points.extend(offsets(b).map(|offset| b - offset));
        if b - a > LONG_INTERVAL && self.request.scan > 0 {
            let around_zero = a < 0.0 && 0.0 < b;
            points.extend(distances(b - a).flat_map(|d| [a + d, b - d]));
            points.extend(distances(b - a).filter(|_| around_zero).flat_map(|d| [-d, d]));
        }
        points.sort_by(f64::total_cmp);
        let mut points = merged(&even_points(a, b, count), &points);
        points.truncate(points.partition_point(|x| b - x > BREAK_BLUR * b.abs()));
        points.drain(..points.partition_point(|x| x - a <= BREAK_BLUR * a.abs()));
        points
    }

    pub(super) fn observe(&mut self, points: &[f64]) -> Result<Vec<Witness>, Failure> {
        let mut witnesses = Vec::with_capacity(points.len());
        for block in points.chunks(BLOCK) {
            match self.plain_values(block)? {
                Some(values) => {
                    witnesses.extend(block.iter().zip(values).map(|(&x, value)| Witness { x, value, noise: 0.0 }));
                }
                None => witnesses.extend(block.iter().zip(self.sample(block)?).map(|(&x, at)| Witness::new(x, at))),
            }
        }
        Ok(witnesses)
    }
}

/// Two ascending lists as one. It is quick if the second is short.
fn merged(mut long: &[f64], short: &[f64]) -> Vec<f64> {
    let mut points = Vec::with_capacity(long.len() + short.len());
    for &x in short {
        if long.first().is_some_and(|&first| first < x) {
            let before;
            (before, long) = long.split_at(long.partition_point(|&y| y < x));
            points.extend_from_slice(before);
        }
        points.push(x);
    }
    points.extend_from_slice(long);
    points
}

/// At most about `count` evenly spaced points. A fine grid is of round decimals, since that is where people put spikes.
fn even_points(a: f64, b: f64, count: usize) -> Vec<f64> {
    let least_step = (b - a) / count as f64;
    if count <= FEWEST_POINTS || least_step < BREAK_BLUR * a.abs().max(b.abs()) || least_step < 1e-100 {
        let golden = (5f64.sqrt() - 1.0) / 2.0;
        return (0..FEWEST_POINTS).map(|j| a + (b - a) * (j as f64 + golden) / FEWEST_POINTS as f64).collect();
    }
    let per_unit = 10f64.powf(-least_step.log10().floor());
    let stride = [1.0, 2.0, 5.0].into_iter().find(|stride| stride / per_unit >= least_step).unwrap_or(10.0);
    let [first, last] = [a, b].map(|end| (end * per_unit / stride) as i64);
    let mut points = vec![0.0; (last - first + 1) as usize];
    vectorised(
        #[inline(always)]
        || {
            // Short integers are converted in vector registers.
            for (j, x) in points.iter_mut().enumerate() {
                *x = (first as f64 + f64::from(j as i32)) * stride / per_unit;
            }
        },
    );
    points
}

/// Geometrically growing distances up to `longest`.
fn distances(longest: f64) -> impl Iterator<Item = f64> {
    let next = |d: &f64| Some(d * if LIKELY_DISTANCES.contains(d) { FINE_RATIO } else { COARSE_RATIO });
    std::iter::successors(Some(f64::EPSILON), next).take_while(move |&d| d < longest)
}
