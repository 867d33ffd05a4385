//! Roots and extrema, read off the stretches on which a fun is monotone.

use super::piece::Piece;
use super::{Fun, Sample};
use crate::approx::series::{modulus, solve_bracketed};
use crate::numeric::{Complex, Failure, Monitor};

/// A value no larger than its error counts as zero, but a large error is smooth and does not blur roots so.
const LOUDEST_BLUR: f64 = 1e-12;
/// Yet so many stations in a row within this many errors of zero are only the ripples of the error.
const RIPPLES: (usize, f64) = (4, 8.0);
/// A fun with a larger relative error is meant as it stands, ripples and all.
const LOUDEST_RIPPLES: f64 = 1e-4;
/// Where a fun is zero within its error over this share of a piece, it has died away, and has no root to point at.
const WIDEST_ROOT: f64 = 0.1;

/// A point of one piece between two monotone stretches of its series.
#[derive(Clone, Copy)]
pub(super) struct Station<'a> {
    pub piece: &'a Piece,
    pub s: f64,
    /// The value of the series, without any weight.
    pub level: f64,
    pub turns: bool,
}

impl Station<'_> {
    pub fn x(&self) -> f64 {
        self.piece.chart.point(self.s)
    }

    pub fn sample(&self) -> Sample {
        self.piece.sample_at_coordinate(self.s)
    }

    fn is_end(&self) -> bool {
        self.s.abs() == 1.0
    }

    fn is_zero(&self) -> bool {
        let weight = self.piece.chart.tail().filter(|tail| self.s == tail.outward()).map(|tail| tail.last_weight());
        self.level.abs() <= self.piece.blur() || weight == Some(0.0)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Extremum {
    pub x: f64,
    pub value: f64,
    pub error: f64,
}

impl Piece {
    pub(super) fn blur(&self) -> f64 {
        2.0 * self.error.min(LOUDEST_BLUR * self.size) + 4.0 * f64::EPSILON * self.size
    }

    fn stations(&self, monitor: &Monitor) -> Result<Vec<Station<'_>>, Failure> {
        let knots = self.series.knots(f64::EPSILON * self.size / 2.0, monitor)?;
        let levels = self.series.values(&knots.iter().map(|knot| knot.s).collect::<Vec<_>>());
        Ok(knots
            .iter()
            .zip(levels)
            .map(|(knot, level)| Station { piece: self, s: knot.s, level: level.re, turns: knot.turns })
            .collect())
    }
}

impl Fun {
    /// The ascending points at which the fun is zero or jumps across zero, each once.
    pub fn roots(&self, monitor: &Monitor) -> Result<Vec<f64>, Failure> {
        if self.is_real() {
            return self.real_roots(monitor);
        }
        let mut roots = Vec::new();
        for factor in [Complex::ONE, Complex::I] {
            let part = |piece: &Piece| Piece { series: piece.series.scaled(factor).real_part(), ..piece.clone() };
            roots.extend(
                Fun::of_pieces(self.interval.clone(), self.pieces.iter().map(part).collect()).real_roots(monitor)?,
            );
        }
        let vanishes = |x: f64| {
            let [before, at, after] =
                [x.next_down(), x, x.next_up()].map(|x| self.samples(&[self.inside(x).unwrap_or(x)])[0]);
            modulus(at.value) <= 16.0 * at.noise + modulus(after.value - before.value).min(1e-9 * self.scale())
        };
        roots.retain(|&x| vanishes(x));
        roots.sort_by(f64::total_cmp);
        roots.dedup_by(|later, kept| vanishes(*kept + 0.38 * (*later - *kept)));
        Ok(roots)
    }

    /// Where the real part times `sign` is largest: the first such point.
    pub fn extremum(&self, sign: f64, monitor: &Monitor) -> Result<Extremum, Failure> {
        let stations = self.monotone_stations(monitor)?;
        let samples: Vec<Sample> = stations.iter().map(Station::sample).collect();
        let top = samples.iter().map(|sample| sign * sample.value.re).fold(f64::NEG_INFINITY, f64::max);
        let ties = |j: &usize| sign * samples[*j].value.re >= top - stations[*j].piece.blur().min(samples[*j].noise);
        // The end of a window may tie with a turning point beside it, which is the better answer.
        let first = (0..stations.len()).find(ties).unwrap_or(0);
        let beside =
            (first..stations.len()).take_while(ties).take(3).find(|&j| stations[j].turns || stations[j].is_end());
        let best = beside.unwrap_or(first);
        let mut extremum = Extremum { x: stations[best].x(), value: sign * top, error: samples[best].error };
        for &(x, value) in &self.point_values {
            if sign * value.re > sign * extremum.value {
                extremum = Extremum { x, value: value.re, error: 0.0 };
            }
        }
        Ok(extremum)
    }

    /// The ends of the stretch that holds every point where `sign` times the fun reaches `level`, and its largest size
    /// there. Nothing, if the stretch touches a singular or infinite end.
    pub(super) fn surroundings(
        &self,
        sign: f64,
        level: f64,
        monitor: &Monitor,
    ) -> Result<Option<(f64, f64, f64)>, Failure> {
        let stations = self.monotone_stations(monitor)?;
        let reaches = |at: &Station| sign * at.sample().value.re >= level;
        let (Some(first), Some(last)) = (stations.iter().position(reaches), stations.iter().rposition(reaches)) else {
            return Ok(None);
        };
        let edge =
            |inner: Station, outer: Option<&Station>| match outer.filter(|at| std::ptr::eq(at.piece, inner.piece)) {
                Some(outer) => {
                    let gap = |s: f64| inner.piece.series.value(s).re - sign * level;
                    inner.piece.chart.point(solve_bracketed(gap, (inner.s, gap(inner.s)), (outer.s, gap(outer.s))))
                }
                None => inner.x(),
            };
        let inside = &stations[first..=last];
        Ok(inside.iter().all(|at| at.piece.chart.tail().is_none()).then(|| {
            let before = first.checked_sub(1).map(|j| &stations[j]);
            let size = inside.iter().map(|at| at.level.abs()).fold(level.abs(), f64::max);
            (edge(stations[first], before), edge(stations[last], stations.get(last + 1)), size)
        }))
    }

    /// The points at which the real part turns, and the ends of the pieces.
    pub fn turning_points(&self, monitor: &Monitor) -> Result<Vec<f64>, Failure> {
        let stations = self.monotone_stations(monitor)?;
        Ok(stations.iter().filter(|at| at.turns || at.is_end()).map(Station::x).collect())
    }

    /// Stations between which the fun itself, weights included, is monotone.
    pub(super) fn monotone_stations(&self, monitor: &Monitor) -> Result<Vec<Station<'_>>, Failure> {
        let mut stations = Vec::new();
        for piece in &self.pieces {
            if !piece.chart.tail().is_some_and(|tail| tail.is_weighted()) {
                stations.extend(piece.stations(monitor)?);
                continue;
            }
            let slope = piece.derivative(monitor)?;
            let slopes = slope.stations(monitor)?;
            let turns = slopes
                .windows(2)
                .filter(|pair| pair[0].level * pair[1].level < 0.0)
                .map(|pair| crossing(&pair[0], &pair[1]));
            let station = |s: f64| Station { piece, s, level: piece.series.value(s).re, turns: s.abs() < 1.0 };
            stations.extend([-1.0].into_iter().chain(turns).chain([1.0]).map(station));
        }
        Ok(stations)
    }

    /// Stations between which each series is monotone. Ripples have a level of zero.
    pub(super) fn stations(&self, monitor: &Monitor) -> Result<Vec<Station<'_>>, Failure> {
        let mut stations = Vec::new();
        for piece in &self.pieces {
            stations.extend(piece.stations(monitor)?);
        }
        for (index, s) in [(0, -1.0), (stations.len() - 1, 1.0)] {
            // A root that is within rounding of an end is meant to be there.
            let end = &mut stations[index];
            if end.level.abs() <= end.piece.at_end(s).1 {
                end.level = 0.0;
            }
        }
        let loudest = LOUDEST_RIPPLES * self.scale();
        let is_faint = |at: &Station| at.level.abs() <= RIPPLES.1 * at.piece.error && at.piece.error <= loudest;
        for run in stations.chunk_by_mut(|p, q| is_faint(p) && is_faint(q)).filter(|run| run.len() >= RIPPLES.0) {
            run.iter_mut().for_each(|at| at.level = 0.0);
        }
        Ok(stations)
    }

    fn real_roots(&self, monitor: &Monitor) -> Result<Vec<f64>, Failure> {
        self.roots_at(&self.stations(monitor)?, monitor)
    }

    pub(super) fn roots_at(&self, stations: &[Station], monitor: &Monitor) -> Result<Vec<f64>, Failure> {
        let mut roots = Vec::new();
        let mut start: usize = 0;
        for run in stations.chunk_by(|p, q| p.is_zero() == q.is_zero()) {
            monitor.check()?;
            if run[0].is_zero() {
                let before = start.checked_sub(1).map(|j| &stations[j]);
                roots.extend(self.roots_among_zeros(run, before, stations.get(start + run.len())));
            } else {
                let changes = run.windows(2).filter(|pair| (pair[0].level < 0.0) != (pair[1].level < 0.0));
                roots.extend(changes.filter_map(|pair| root_between(&pair[0], &pair[1])));
            }
            start += run.len();
        }
        roots.retain(|x| x.is_finite());
        roots.dedup();
        Ok(roots)
    }

    /// The roots in a run of stations that are all zero within their errors, given the stations on either side.
    fn roots_among_zeros(&self, run: &[Station], before: Option<&Station>, after: Option<&Station>) -> Vec<f64> {
        let (first, last) = (&run[0], &run[run.len() - 1]);
        let (a, b) = first.piece.chart.ends();
        let in_s: f64 = run.windows(2).map(|pair| (pair[1].s - pair[0].s).max(0.0) / 2.0).sum();
        let width =
            if std::ptr::eq(first.piece, last.piece) { in_s.max((last.x() - first.x()) / (b - a)) } else { in_s };
        let crosses = before.zip(after).filter(|(p, q)| (p.level < 0.0) != (q.level < 0.0));
        let is_break = |at: &&Station| at.is_end() && self.is_break(at.x());
        if width > WIDEST_ROOT {
            let borders = [before.and(Some(first)), after.and(Some(last))].into_iter().flatten().filter(is_break);
            let borders: Vec<f64> = borders.map(Station::x).collect();
            return if borders.is_empty() && crosses.is_some() { vec![first.x().midpoint(last.x())] } else { borders };
        }
        let turns: Vec<f64> = run.iter().filter(|at| at.turns).map(Station::x).collect();
        vec![match (run.iter().find(is_break), crosses) {
            (Some(end), _) => end.x(),
            _ if !turns.is_empty() => turns.iter().sum::<f64>() / turns.len() as f64,
            (_, Some((p, q))) if std::ptr::eq(p.piece, q.piece) => p.piece.chart.point(crossing(p, q)),
            _ => first.x(),
        }]
    }
}

/// Each run of stations that are zero within their errors, widened by one station: its ends, and its share of its piece.
pub(super) fn faint_stretches(stations: &[Station]) -> Vec<(f64, f64, f64)> {
    let mut stretches = Vec::new();
    for of_piece in stations.chunk_by(|p, q| std::ptr::eq(p.piece, q.piece)) {
        let mut start: usize = 0;
        for run in of_piece.chunk_by(|p, q| p.is_zero() == q.is_zero()) {
            if run[0].is_zero() && run[0].piece.chart.tail().is_none() {
                let (p, q) = (of_piece[start.saturating_sub(1)], of_piece[(start + run.len()).min(of_piece.len() - 1)]);
                stretches.push((p.x(), q.x(), (run[run.len() - 1].s - run[0].s) / 2.0));
            }
            start += run.len();
        }
    }
    stretches
}

/// The s at which the series is zero between two stations of one piece.
fn crossing(p: &Station, q: &Station) -> f64 {
    solve_bracketed(|s| p.piece.series.value(s).re, (p.s, p.level), (q.s, q.level))
}

/// The root between neighbouring stations of opposite signs. A change of sign through infinity is none.
fn root_between(p: &Station, q: &Station) -> Option<f64> {
    if std::ptr::eq(p.piece, q.piece) {
        return Some(p.piece.chart.point(crossing(p, q)));
    }
    (p.sample().value.is_finite() && q.sample().value.is_finite()).then(|| q.x())
}
