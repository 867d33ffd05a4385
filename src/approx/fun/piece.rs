//! One series on one chart.

use super::chart::Chart;
use super::{Sample, scramble};
use crate::approx::series::{Series, modulus};
use crate::numeric::{Complex, Estimate};

/// Relative errors above this are smooth, not scatter from the rounding in a sum.
const LOUDEST_NOISE: f64 = 1e-13;

#[derive(Clone, Debug)]
pub struct Piece {
    pub chart: Chart,
    pub series: Series,
    /// About the largest absolute value of the series.
    pub size: f64,
    /// The absolute error of the series.
    pub error: f64,
    /// That of its derivative, where more is known than the length of the series implies.
    pub slope_error: Option<f64>,
    /// How often the series has been differentiated since it was fitted.
    pub order: usize,
    /// The integral over the piece, where the samples gave it better than the series can.
    pub integral: Option<Estimate<Complex>>,
    pub history: Option<History>,
    /// Where the error is largest, if the series is not resolved.
    pub roughest: Option<(f64, f64)>,
}

/// The two parts of the error of a piece that was made from other funs.
#[derive(Clone, Debug)]
pub struct History {
    /// One draw of the error that it inherited.
    pub draw: Series,
    /// The size of the error that fitting it added.
    pub added: f64,
}

/// A value near an anchor, in two parts so that their sum need not be rounded.
#[derive(Clone, Copy, Debug)]
pub struct Split {
    pub at_anchor: Complex,
    /// The change from the anchor, and the errors of that change.
    pub change: Sample,
}

impl Piece {
    pub fn new(chart: Chart, series: Series, size: f64, error: f64) -> Self {
        Self { chart, series, size, error, slope_error: None, order: 0, integral: None, history: None, roughest: None }
    }

    pub fn noise(&self) -> f64 {
        self.added_error().min(LOUDEST_NOISE * self.size)
    }

    /// Appends the samples at `points`, which lie in the piece.
    pub fn extend_samples(&self, points: &[f64], samples: &mut Vec<Sample>) {
        if let Some(tail) = self.chart.tail() {
            return samples.extend(points.iter().map(|x| self.tail_sample(x - tail.anchor)));
        }
        let mut coordinates = points.to_vec();
        self.chart.coordinates(&mut coordinates);
        samples.extend(self.samples_at(&coordinates));
    }

    /// The value at a point of the piece, without its errors.
    pub fn value(&self, x: f64) -> Complex {
        match self.chart.tail() {
            Some(tail) => self.tail_sample(x - tail.anchor).value,
            None => self.series.value(self.chart.coordinate(x)),
        }
    }

    /// The value at s; at the outer end of a tail, the limit.
    pub fn sample_at_coordinate(&self, s: f64) -> Sample {
        match self.chart.tail() {
            Some(tail) if s == tail.outward() => self.tail_sample(tail.outer() - tail.anchor),
            Some(tail) => self.tail_sample(tail.offset(s)),
            None => self.samples_at(&[s])[0],
        }
    }

    /// The value at the end where s is 1 or -1, and how far the rounding of that end may have moved it.
    pub fn at_end(&self, s: f64) -> (Sample, f64) {
        let (sample, x) = (self.sample_at_coordinate(s), self.chart.point(s));
        let shift = || self.series.increment(s, self.chart.step(x, -4.0 * s * f64::EPSILON * x.abs()));
        (sample, if self.chart.tail().is_none() { modulus(shift()) } else { 0.0 })
    }

    /// The value at `anchor + offset`, which lies in the piece.
    pub fn split(&self, anchor: f64, offset: f64) -> Split {
        let whole = |change| Split { at_anchor: Complex::ZERO, change };
        if let Some(tail) = self.chart.tail() {
            return whole(self.tail_sample((anchor - tail.anchor) + offset));
        }
        let (a, b) = self.chart.ends();
        if anchor < a || anchor > b {
            return whole(self.sample_at_coordinate(self.chart.coordinate(anchor + offset)));
        }
        let (s, step) = (self.chart.coordinate(anchor), self.chart.step(anchor, offset));
        // Markov's inequality bounds the slope of the error.
        let share = (step.abs() * (self.series.length() as f64).powi(2)).min(1.0);
        let (value, there) = (self.series.value(s), self.sample_at_coordinate((s + step).clamp(-1.0, 1.0)));
        let is_far = share == 1.0 && self.series.is_tabulated();
        let change = if is_far { there.value - value } else { self.series.increment(s, step) };
        let rounding = || modulus(self.series.increment(s, self.chart.step(anchor, f64::EPSILON * anchor)));
        let vanishes = !is_far && modulus(value) <= 4.0 * self.noise() + 2.0 * rounding();
        Split {
            at_anchor: if vanishes { Complex::ZERO } else { value },
            change: Sample {
                value: change,
                noise: share * there.noise,
                error: share * there.error,
                draw: share * there.draw,
            },
        }
    }

    /// The change of a tail's series per unit of depth at its reach, where it is assumed to stop changing.
    pub fn drift(&self) -> f64 {
        let Some(tail) = self.chart.tail() else { return 0.0 };
        let change_over = |depth: f64| {
            let before = tail.coordinate(tail.first_offset() * (tail.direction() * (tail.reach - depth)).exp());
            modulus(self.series.value(tail.outward()) - self.series.value(before))
        };
        let mean = (change_over(tail.reach / 2.0) - 2.0 * self.error).max(0.0) / (tail.reach / 2.0);
        // A tail with no weight may reach only as far as it takes to settle, and then still falls halfway there.
        if tail.is_weighted() || tail.reach < 2.0 { mean } else { mean.min(change_over(1.0) + 2.0 * self.error) }
    }

    /// The part of the error that it did not inherit.
    pub fn added_error(&self) -> f64 {
        self.history.as_ref().map_or(self.error, |history| history.added)
    }

    /// Not for a tail.
    fn samples_at(&self, coordinates: &[f64]) -> Vec<Sample> {
        // The added error is drawn as a line that stays clear of zero, and that is the same at every use of the piece.
        let seed = self.size + self.series.coefficients()[0].re + self.series.length() as f64 * self.error;
        let [level, slope] = [1.0, 3.0].map(|factor| scramble(factor * seed));
        let phase = if self.series.is_real() { Complex::ONE } else { Complex::new(0.8, 0.6) };
        let added = |s: f64| phase * (self.added_error() * (0.7f64.copysign(level) + 0.3 * level + 0.3 * slope * s));
        let (noise, error) = (self.noise(), self.error);
        let sample = |(value, &s): (Complex, &f64)| Sample { value, noise, error, draw: added(s) };
        let mut samples: Vec<Sample> =
            self.series.values(coordinates).into_iter().zip(coordinates).map(sample).collect();
        if let Some(history) = &self.history {
            samples.iter_mut().zip(history.draw.values(coordinates)).for_each(|(sample, draw)| sample.draw += draw);
        }
        samples
    }

    fn tail_sample(&self, offset: f64) -> Sample {
        let Some(tail) = self.chart.tail() else { return Sample::exact(f64::NAN) };
        let (value, weight) = (self.series.value(tail.coordinate(offset)), tail.weight(offset));
        let beyond = (tail.depth_at(offset) - tail.reach).min(tail.reach);
        let error = self.error + if beyond > 0.0 { beyond * self.drift() } else { 0.0 };
        let weighted = |part: f64| if part == 0.0 { 0.0 } else { part * weight };
        // An infinite limit is certain if the series is clear of zero.
        let is_certain = weight.is_infinite() && modulus(value) > 2.0 * error;
        Sample::within(
            Complex::new(weighted(value.re), weighted(value.im)),
            weighted(if self.size == 0.0 { self.error } else { self.noise() }),
            if is_certain { 0.0 } else { weighted(error) },
        )
    }
}
