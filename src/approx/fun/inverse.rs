//! The inverse of a monotone fun.

use super::roots::Station;
use super::survey::rounded_if_round;
use super::{Built, Fun, Options, Request, Sample, Source};
use crate::approx::Interval;
use crate::approx::series::solve_bracketed;
use crate::numeric::{Failure, Monitor, real_text};

impl Fun {
    pub fn inverse(&self, monitor: &Monitor) -> Result<Built, Failure> {
        let hint = "restrict it to an interval on which it is continuous and monotone";
        if !self.is_real() {
            return Err(Failure::invalid("a complex fun has no inverse").hint("take its real or imaginary part"));
        }
        if let Some(&x) = self.jumps().first() {
            return Err(
                Failure::invalid(format!("the fun has no inverse: it jumps at x = {}", real_text(x))).hint(hint)
            );
        }
        let stations = self.monotone_stations(monitor)?;
        let mut heights: Vec<f64> = stations.iter().map(|at| at.sample().value.re).collect();
        let sign = if heights[heights.len() - 1] < heights[0] { -1.0 } else { 1.0 };
        heights.iter_mut().for_each(|height| *height *= sign);
        for j in 1..heights.len() {
            let blur = stations[j - 1].piece.blur() + stations[j].piece.blur();
            if heights[j] < heights[j - 1] - blur {
                let turn =
                    if j == 1 { stations.iter().find(|at| at.turns).unwrap_or(&stations[j]) } else { &stations[j - 1] };
                let message = format!("the fun has no inverse: it is not monotone near x = {}", real_text(turn.x()));
                return Err(Failure::invalid(message).hint(hint));
            }
            heights[j] = heights[j].max(heights[j - 1]);
        }
        let mut inverse = Inverse { stations, heights, sign, corners: Vec::new(), monitor };
        inverse.find_corners(self);
        if inverse.corners.windows(2).any(|pair| pair[0].0 == pair[1].0) {
            return Err(Failure::invalid("the fun has no inverse: it is constant on a part of its interval").hint(hint));
        }
        let interval = Interval::new(inverse.corners.iter().map(|corner| corner.0).collect(), false)?;
        let mut landmarks: Vec<f64> = self.samples(&self.landmarks(0.5)).iter().map(|at| at.value.re).collect();
        landmarks.sort_by(f64::total_cmp);
        let mut built =
            Fun::build(&mut inverse, &Request { interval, options: Options::default(), scan: 0, landmarks }, monitor)?;
        // Where the fun is flat inside its interval, the inverse is least certain at the one point that no node touches.
        let is_corner = |y: f64| inverse.corners.iter().any(|corner| corner.0 == y);
        for piece in built.fun.pieces.iter_mut().filter(|piece| piece.chart.tail().is_none()) {
            let ends = <[f64; 2]>::from(piece.chart.ends()).into_iter().filter(|&y| !is_corner(y));
            piece.error = ends.map(|y| inverse.sample(y).error).fold(piece.error, f64::max);
        }
        Ok(built)
    }
}

struct Inverse<'a> {
    stations: Vec<Station<'a>>,
    /// The values at the stations times `sign`, which makes them ascend.
    heights: Vec<f64>,
    sign: f64,
    /// The ascending values at the ends and breaks, each with the first station there.
    corners: Vec<(f64, usize)>,
    monitor: &'a Monitor,
}

impl Inverse<'_> {
    fn find_corners(&mut self, fun: &Fun) {
        for (j, at) in self.stations.iter().enumerate() {
            if (at.s == 1.0 || j == 0) && fun.is_break(at.x()) {
                self.corners.push((rounded_if_round(self.sign * self.heights[j], at.sample().noise), j));
            }
        }
        self.corners.sort_by(|p, q| p.0.total_cmp(&q.0));
    }

    /// The x at which the fun is y, and the fun's errors there.
    fn solve(&self, y: f64) -> (f64, Sample) {
        let height = self.sign * y;
        let upper = self.heights.partition_point(|&h| h < height).clamp(1, self.heights.len() - 1);
        let (p, q) = (&self.stations[upper - 1], &self.stations[upper]);
        let piece = q.piece;
        let gap = |s: f64| self.sign * piece.series.value(s).re * piece.chart.weight_at_coordinate(s) - height;
        let (low, high) = (gap(p.s), gap(q.s));
        let s = match () {
            _ if !std::ptr::eq(p.piece, piece) || high <= 0.0 => q.s,
            _ if low >= 0.0 => p.s,
            _ => solve_bracketed(gap, (p.s, low), (q.s, high)),
        };
        (piece.chart.point(s), piece.sample_at_coordinate(s))
    }

    /// The x at which the fun differs by `offset` from its value at a corner. Beside a flat end, as that of `x^2` at
    /// 0, the sum of the two would round away what matters.
    fn solve_near(&self, corner: usize, offset: f64) -> Option<Sample> {
        let forward = self.sign * offset > 0.0;
        let from = self.stations.get(if forward && corner > 0 { corner + 1 } else { corner })?;
        let piece = Some(from.piece).filter(|piece| piece.chart.tail().is_none() && forward == (from.s < 0.0))?;
        let place = |target: f64| {
            let gap = |step: f64| piece.series.increment(from.s, 2.0 * step).re - target;
            let far = (-from.s, gap(-from.s));
            (far.1 * target > 0.0).then(|| from.s + 2.0 * solve_bracketed(gap, (0.0, -target), far))
        };
        let s = place(offset)?;
        let x = piece.chart.point(s);
        let doubt = piece.error * ((s - from.s).abs() * (piece.series.length() as f64).powi(2)).min(1.0);
        let error = (piece.chart.point(place(offset + doubt.copysign(offset))?) - x).abs();
        let noise = f64::EPSILON * (x.abs() + piece.chart.slopes(&[s])[0]);
        Some(Sample::within(x.into(), noise.max(error * piece.noise() / piece.error), error + noise))
    }

    fn sample(&self, y: f64) -> Sample {
        let (x, at) = self.solve(y);
        let shifted = [y - at.error, y + at.error].map(|y| (self.solve(y).0 - x).abs());
        let error = shifted.into_iter().filter(|shift| shift.is_finite()).fold(0.0, f64::max);
        let noise = if at.error > 0.0 { error * at.noise / at.error } else { 0.0 };
        Sample::within(x.into(), noise, error)
    }
}

impl Source for Inverse<'_> {
    fn samples(&mut self, points: &[f64]) -> Result<Vec<Sample>, Failure> {
        Ok(points.iter().map(|&y| self.sample(y)).collect())
    }

    fn samples_near(&mut self, anchor: f64, offsets: &[f64]) -> Result<Vec<Sample>, Failure> {
        let corner = self.corners.iter().find(|corner| corner.0 == anchor);
        let near = |offset: f64| corner.and_then(|corner| self.solve_near(corner.1, offset));
        let sample = |offset: f64| near(offset).unwrap_or_else(|| self.sample(anchor + offset));
        offsets.iter().map(|&offset| self.monitor.check().map(|()| sample(offset))).collect()
    }
}
