//! Choosing the map and the number of terms for a solution.

use crate::approx::fun::{Chart, Fun};
use crate::approx::{Basis, Interval, Series, modulus};
use crate::numeric::{Complex, Failure, FailureKind, Monitor};

/// Singularities are sought at this many times the tolerance, clear of the solution's own errors.
const CLEARANCE: f64 = 30.0;
/// The largest grid on which the length of a series is measured.
const LARGEST_SAMPLE: usize = 4096;
/// A map costs time steps, as the solution moves against it, so it must shorten the series to this share.
const WORTHWHILE: f64 = 0.8;

/// A series of fewer terms is not worth more tips.
const SHORT: usize = 96;
const MOST_ADDED_TIPS: usize = 4;
/// A series that is only just resolved has a singularity about so many cells from the axis.
const TIP_CELLS: usize = 6;
/// A singularity that has moved by more than so many heights is taken for another.
const SAME_TIP: f64 = 2.0;

pub fn basis_of(interval: &Interval) -> Basis {
    if interval.is_periodic() { Basis::Fourier } else { Basis::Chebyshev }
}

/// A function that a grid must resolve, and the size of the terms that may be left out.
pub struct Shape {
    pub fun: Fun,
    pub floor: f64,
}

impl Shape {
    /// The values at n nodes under a chart, and those nodes.
    fn sampled(&self, chart: &Chart, n: usize) -> (Vec<f64>, Vec<Complex>) {
        let points: Vec<f64> =
            chart.points(&basis_of(self.fun.interval()).nodes(n)).into_iter().map(|(x, _)| x).collect();
        let values = self.fun.samples(&points).iter().map(|sample| sample.value).collect();
        (points, values)
    }

    /// A tip, a few cells high, where the last quarter of `length` terms matters most; and by how much that is.
    fn roughest(&self, chart: &Chart, length: usize) -> (Complex, f64) {
        let (basis, n) = (basis_of(self.fun.interval()), (length + length / 4).next_power_of_two());
        let (points, values) = self.sampled(chart, n);
        let degrees = 3 * length / if basis == Basis::Fourier { 8 } else { 4 };
        let smooth = Series::interpolate(basis, &values).truncated(degrees).values_at_nodes(n);
        let miss = |k: usize| modulus(values[k] - smooth[k]);
        let worst = (0..n).max_by(|&j, &k| miss(j).total_cmp(&miss(k))).unwrap_or(0);
        let cells = TIP_CELLS * n / length;
        let height = (points[(worst + cells).min(n - 1)] - points[worst.saturating_sub(cells)]) / 2.0;
        (Complex::new(points[worst], height), miss(worst) / self.floor)
    }

    /// The number of terms that it needs under a chart, or nothing if that is over `most`.
    fn length(&self, chart: &Chart, most: usize) -> Option<usize> {
        let basis = basis_of(self.fun.interval());
        let mut n = (self.fun.length() + self.fun.length() / 2).next_power_of_two().clamp(64, LARGEST_SAMPLE);
        loop {
            let values = self.sampled(chart, n).1;
            let degree = Series::interpolate(basis, &values).magnitudes().iter().rposition(|&size| size > self.floor);
            let length = 1 + degree.unwrap_or(0) * if basis == Basis::Fourier { 2 } else { 1 };
            if 8 * length <= 7 * n || length > most || n == LARGEST_SAMPLE {
                return (length <= most).then_some(length);
            }
            n *= 2;
        }
    }
}

/// The number of terms that all the shapes need under a chart, or nothing if that is over `most`.
pub fn length(shapes: &[Shape], chart: &Chart, most: usize) -> Option<usize> {
    shapes.iter().try_fold(0, |longest, shape| Some(shape.length(chart, most)?.max(longest)))
}

/// The singularities of all the shapes.
pub fn tips(shapes: &[Shape], monitor: &Monitor) -> Result<Vec<Complex>, Failure> {
    let mut all: Vec<Complex> = Vec::new();
    for Shape { fun, floor } in shapes.iter().filter(|shape| shape.fun.scale() > CLEARANCE * CLEARANCE * shape.floor) {
        let tol = CLEARANCE * floor / fun.scale();
        let found = match Fun::tips_of(&mut &*fun, fun.interval(), &fun.landmarks(0.5), tol, monitor) {
            Err(failure) if failure.kind == FailureKind::NoConvergence => None,
            outcome => outcome?,
        };
        all.extend(found.unwrap_or_else(|| fun.tips()));
    }
    all.sort_by(|z, w| z.im.total_cmp(&w.im));
    let mut kept: Vec<Complex> = Vec::new();
    for tip in all {
        if kept.iter().all(|lower| (lower.re - tip.re).abs() > tip.im / 2.0) {
            kept.push(tip);
        }
    }
    Ok(kept)
}

/// The pinch map with these tips, and with more wherever that shortens the series, and the terms that it needs. The
/// tips of an entire function, or of a faint layer, are often missing or misplaced.
pub fn pinched(shapes: &[Shape], interval: &Interval, tips: &[Complex], most: usize) -> Option<(Chart, usize)> {
    let with = |tips: &[Complex], most: usize| {
        let chart = Chart::with_tips((interval.start(), interval.end()), tips, basis_of(interval));
        length(shapes, &chart, most).map(|length| (chart, length))
    };
    let (mut tips, mut best) = (tips.to_vec(), with(tips, 2 * most)?);
    let mut latest = best.clone();
    for _ in 0..MOST_ADDED_TIPS {
        if best.1 < SHORT {
            break;
        }
        tips.extend(
            shapes
                .iter()
                .map(|shape| shape.roughest(&latest.0, latest.1))
                .max_by(|p, q| p.1.total_cmp(&q.1))
                .map(|found| found.0),
        );
        // One of two like layers gains nothing until the other has its tip too.
        let Some(next) = with(&tips, best.1 + best.1 / 3) else { break };
        latest = next;
        best = if latest.1 < best.1 { latest.clone() } else { best };
    }
    Some(best).filter(|best| best.1 <= most)
}

/// The best of the plain chart, the `present` one and the one with these tips, and the terms that it needs.
pub fn best(
    shapes: &[Shape],
    interval: &Interval,
    tips: &[Complex],
    present: Option<&Chart>,
    most: usize,
) -> Option<(Chart, usize)> {
    let (a, b) = (interval.start(), interval.end());
    let mut best = pinched(shapes, interval, tips, most);
    if let Some(chart) = present.filter(|chart| !matches!(chart, Chart::Affine(..))).cloned() {
        let most = best.as_ref().map_or(most, |(_, length)| length.saturating_sub(1));
        best = length(shapes, &chart, most).map(|length| (chart, length)).or(best);
    }
    let allowed = best.as_ref().map_or(most, |(_, length)| most.min((*length as f64 / WORTHWHILE) as usize));
    length(shapes, &Chart::Affine(a, b), allowed).map(|length| (Chart::Affine(a, b), length)).or(best)
}

/// Where the singularities were last seen, and when.
#[derive(Default)]
pub struct Track {
    tips: Vec<Complex>,
    time: f64,
}

impl Track {
    /// Notes the `tips` at a `time`, and gives where they will be at `aim`. Each keeps its speed along the axis, and its
    /// rate of sinking.
    pub fn follow(&mut self, tips: Vec<Complex>, time: f64, aim: f64) -> Vec<Complex> {
        let share = if time == self.time { 0.0 } else { ((aim - time) / (time - self.time)).clamp(-1.0, 1.0) };
        let moved = |tip: &Complex| {
            let nearest = self.tips.iter().min_by(|z, w| (*z - tip).norm().total_cmp(&(*w - tip).norm()));
            nearest.filter(|old| (*old - tip).norm() < SAME_TIP * tip.im.min(old.im)).map_or(*tip, |old| {
                Complex::new(tip.re + share * (tip.re - old.re), tip.im * (tip.im / old.im).powf(share))
            })
        };
        let foreseen = tips.iter().map(moved).collect();
        (self.tips, self.time) = (tips, time);
        foreseen
    }
}
