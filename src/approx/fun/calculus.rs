//! Derivatives and integrals of funs.

use std::f64::consts::FRAC_PI_2;

use super::chart::Chart;
use super::fit::Fit;
use super::piece::{History, Piece};
use super::tail::Tail;
use super::{Fun, Sample, Source};
use crate::approx::Interval;
use crate::approx::series::{Basis, Goal, Series, modulus};
use crate::numeric::{Complex, Estimate, Failure, Monitor, Sum, real_text};

/// A series times a factor from its chart is resolved on a grid at most this many times its length, or this size.
const LONGEST_PRODUCT: (usize, usize) = (16, 2048);
/// Markov's inequality is sharp only for an error that is a single term of the highest degree, as it is
/// after the first derivative.
const MARKOV_SHARE: f64 = 0.5;
/// A growing integral is summed over this many cells of a tail, each with so many points.
const CELLS: (usize, usize) = (512, 24);
const ROUNDING_LEVEL: Goal = Goal { tol: 0.0, scale: 0.0, noise: 0.0 };

impl Fun {
    /// The derivative between the breaks. What jumps contribute is left out; see [`Fun::jumps`].
    pub fn derivative(&self, monitor: &Monitor) -> Result<Fun, Failure> {
        let pieces = self.pieces.iter().map(|piece| piece.derivative(monitor)).collect::<Result<_, _>>()?;
        Ok(Fun::of_pieces(self.interval.clone(), pieces))
    }

    pub fn integral(&self, monitor: &Monitor) -> Result<Estimate<Complex>, Failure> {
        let (mut sum, mut error) = (Sum::default(), 0.0);
        for piece in &self.pieces {
            let part = piece.total(monitor)?;
            sum.add(part.value);
            error += part.error;
        }
        Ok(Estimate { value: sum.value(), error })
    }

    /// A rough value of the integral of the absolute value, without the tails.
    pub fn mass(&self) -> f64 {
        let points = self.landmarks(1.0);
        let samples = self.samples(&points);
        points.windows(2).zip(samples).map(|(pair, sample)| (pair[1] - pair[0]) * modulus(sample.value)).sum()
    }

    /// The integral from the start of the interval to x. What the fun was built from, if that is given, keeps the
    /// integral of a narrow peak from drowning in the errors of its long, low flanks.
    pub fn antiderivative(&self, mut source: Option<&mut dyn Source>, monitor: &Monitor) -> Result<Fun, Failure> {
        let mut before = Estimate { value: Complex::ZERO, error: 0.0 };
        let mut pieces = Vec::with_capacity(self.pieces.len());
        for piece in &self.pieces {
            let sharper = source.as_deref_mut().map(|source| piece.sampled_density(source, monitor)).transpose()?;
            let integrated = piece.antiderivative(before, sharper.flatten(), monitor)?;
            before = Estimate { value: integrated.series.value(1.0), error: integrated.error };
            pieces.push(integrated);
        }
        let mut fun = Fun::of_pieces(self.interval.clone(), pieces);
        fun.interval = Interval::new(self.interval.points().to_vec(), self.interval.is_periodic() && fun.ends_agree())?;
        Ok(fun)
    }
}

impl Piece {
    pub(super) fn derivative(&self, monitor: &Monitor) -> Result<Piece, Failure> {
        let slope = self.series.derivative();
        let mut piece = match &self.chart {
            Chart::Affine(a, b) => self.with_series(slope.scaled((2.0 / (b - a)).into())),
            Chart::Tail(tail) => {
                let chart = Chart::Tail(Tail { power: tail.power - 1.0, ..tail.clone() });
                let per_depth = |s: f64| {
                    let (depth, speed) = tail.depth(s);
                    self.series.value(s) * tail.weight_rate(depth) + slope.value(s) * (tail.outward() / speed)
                };
                let factor = tail.direction() / tail.first_offset();
                self.resampled(chart, monitor, |nodes| {
                    nodes.iter().map(|&s| Sample::exact(per_depth(s) * factor)).collect()
                })?
            }
            chart => {
                let noise = f64::EPSILON * slope.magnitudes().into_iter().fold(0.0, f64::max);
                self.resampled(chart.clone(), monitor, |nodes| {
                    let values = slope.values_at_nodes(nodes.len()).into_iter().zip(chart.slopes(nodes));
                    values.map(|(value, run)| Sample::within(value / run, noise / run, 0.0)).collect()
                })?
            }
        };
        piece.error += (self.error * self.error_growth()).min(self.slope_error.unwrap_or(f64::INFINITY));
        piece.order = self.order + 1;
        Ok(piece)
    }

    /// By how much differentiating magnifies the error, from the inequalities of Bernstein and the Markov brothers.
    fn error_growth(&self) -> f64 {
        let n = (self.series.length() + 1) as f64;
        let order = self.order as f64;
        let share = if self.order == 0 { MARKOV_SHARE } else { 1.0 };
        let at_ends = match (self.series.basis(), &self.chart) {
            (Basis::Fourier, _) => FRAC_PI_2 * n,
            (_, Chart::Affine(..)) => share * n * (n + 2.0 * order) / (2.0 * order + 1.0),
            _ => share * n * n / (order + 1.0),
        };
        let nodes: Vec<f64> = (0..=64).map(|j| f64::from(j) / 32.0 - 1.0).collect();
        let inside = |s: f64| if self.series.basis() == Basis::Fourier { at_ends } else { n / (1.0 - s * s).sqrt() };
        let growth = |(&s, run): (&f64, f64)| inside(s).min(at_ends) / run;
        match &self.chart {
            Chart::Affine(a, b) => at_ends * 2.0 / (b - a),
            Chart::Tail(tail) => {
                let per_depth = nodes.iter().map(|s| growth((s, tail.depth(*s).1))).fold(0.0, f64::max);
                (per_depth + tail.weight_rate(0.0).abs()) / tail.first_offset().abs()
            }
            chart => {
                let mut nodes: Vec<f64> =
                    chart.tips().iter().map(|tip| chart.coordinate(tip.re)).chain(nodes).collect();
                nodes.sort_by(f64::total_cmp);
                nodes.iter().zip(chart.slopes(&nodes)).map(growth).fold(0.0, f64::max)
            }
        }
    }

    /// The integral over the whole piece.
    fn total(&self, monitor: &Monitor) -> Result<Estimate<Complex>, Failure> {
        if let Some(known) = self.integral {
            return Ok(known);
        }
        let rest = self.beyond_reach()?;
        let (density, error) = self.density(monitor)?;
        Ok(Estimate { value: density.integral() + rest.value, error: error + rest.error })
    }

    /// The series of `f dx/ds`, and the error of its integral.
    fn density(&self, monitor: &Monitor) -> Result<(Series, f64), Failure> {
        if let Chart::Affine(a, b) = self.chart {
            let error = self.integral.map_or(self.error * (b - a), |known| {
                (known.error + modulus(known.value - self.series.integral() * ((b - a) / 2.0)))
                    .max(self.error * (b - a) / 16.0)
            });
            return Ok((self.series.scaled(((b - a) / 2.0).into()), error));
        }
        let measures = |nodes: &[f64]| -> Vec<f64> {
            let slopes = nodes.iter().zip(self.chart.slopes(nodes));
            slopes.map(|(&s, slope)| slope * self.chart.weight_at_coordinate(s)).collect()
        };
        let nodes = Basis::Chebyshev.nodes(64);
        let measure = match &self.chart {
            Chart::Tail(_) => {
                let values: Vec<Complex> = measures(&nodes).into_iter().map(Complex::from).collect();
                Series::interpolate(Basis::Chebyshev, &values).integral().re.abs()
            }
            chart => chart.ends().1 - chart.ends().0,
        };
        let density = self.resampled(self.chart.clone(), monitor, |nodes| {
            let values = self.series.values_at_nodes(nodes.len()).into_iter().zip(measures(nodes));
            values
                .map(|(value, measure)| Sample::within(value * measure, f64::EPSILON * self.size * measure, 0.0))
                .collect()
        })?;
        Ok((density.series, self.error * measure + density.error))
    }

    /// The integral over the part of a tail that its series does not cover.
    fn beyond_reach(&self) -> Result<Estimate<Complex>, Failure> {
        let nothing = Estimate { value: Complex::ZERO, error: 0.0 };
        let Some(tail) = self.chart.tail() else { return Ok(nothing) };
        let (last, measure) = (self.series.value(tail.outward()), tail.weight_beyond_reach());
        if measure.is_finite() {
            let is_pure = tail.log_power == 0.0;
            let decay_length = 1.0 / (tail.power + 1.0).abs().max(1.0 / tail.reach);
            let model = if is_pure { f64::EPSILON * decay_length } else { (decay_length / tail.reach).powi(2) };
            let error = measure * (self.error + self.drift() * decay_length + modulus(last) * model);
            Ok(Estimate { value: last * measure, error })
        } else if modulus(last) <= 2.0 * self.error {
            Ok(nothing)
        } else {
            let failure = Failure::no_convergence(format!("the integral diverges at x = {}", real_text(tail.outer())));
            Err(failure.hint("restrict the fun to an interval that stops short of there"))
        }
    }

    /// `before` plus the integral from the start of the piece. Its [`Piece::density`] may be given.
    fn antiderivative(
        &self,
        before: Estimate<Complex>,
        density: Option<(Series, f64)>,
        monitor: &Monitor,
    ) -> Result<Piece, Failure> {
        let rest = match (self.beyond_reach(), self.chart.tail()) {
            (Err(_), Some(tail)) if tail.outward() > 0.0 => return self.growing_antiderivative(tail, before, monitor),
            (rest, _) => rest?,
        };
        let (mut density, error) = density.map_or_else(|| self.density(monitor), Ok)?;
        let mean = density.integral() / 2.0;
        if density.basis() == Basis::Fourier && modulus(mean) > error {
            let in_chebyshev = (4 * density.length() + 64).next_power_of_two();
            let values = density.values(&Basis::Chebyshev.nodes(in_chebyshev));
            let samples: Vec<Sample> = values.into_iter().map(Sample::exact).collect();
            density = trimmed(Fit::new(self.chart.clone(), Basis::Chebyshev, &samples, ROUNDING_LEVEL)).series;
        }
        let starts_far = self.chart.tail().is_some_and(|tail| tail.outward() < 0.0);
        let start = before.value + if starts_far { rest.value } else { Complex::ZERO };
        let mut piece = self.with_series(density.antiderivative().plus_constant(start));
        if let Chart::Tail(tail) = &mut piece.chart {
            (tail.power, tail.log_power) = (0.0, 0.0);
        }
        if let (Some(history), Chart::Affine(a, b), Basis::Chebyshev) =
            (&self.history, &self.chart, self.series.basis())
        {
            // Integrals of an error fade like 1/k!, which a bound that is multiplied by the length each time cannot show.
            let draw = history.draw.scaled(((b - a) / 2.0).into()).antiderivative();
            piece.history = Some(History { draw, added: piece.error + before.error + history.added * (b - a) });
        }
        piece.error += before.error + error + rest.error + modulus(rest.value);
        Ok(piece)
    }

    /// The same where the integral diverges at the right end. It is summed cell by cell, to keep its relative accuracy.
    fn growing_antiderivative(
        &self,
        tail: &Tail,
        before: Estimate<Complex>,
        monitor: &Monitor,
    ) -> Result<Piece, Failure> {
        let log_power = tail.log_power + if tail.power == -1.0 { 1.0 } else { 0.0 };
        // The integral must not overflow within the reach.
        let reach = tail.reach.min(f64::MAX.ln() * 0.9 / (tail.power + 1.0).abs().max(1.0));
        let grown = Tail { power: tail.power + 1.0, log_power, reach, ..tail.clone() };
        let chart = Chart::Tail(grown.clone());
        let (mut sum, mut cells) = (before.value, Vec::with_capacity(CELLS.0));
        for cell in 0..CELLS.0 {
            let nodes: Vec<f64> = Basis::Chebyshev
                .nodes(CELLS.1)
                .iter()
                .map(|u| ((2 * cell + 1) as f64 + u) / CELLS.0 as f64 - 1.0)
                .collect();
            let density = |(&s, slope): (&f64, f64)| {
                let offset = grown.offset(s);
                self.series.value(tail.coordinate(offset)) * (tail.weight(offset) * slope / CELLS.0 as f64)
            };
            let values: Vec<Complex> = nodes.iter().zip(chart.slopes(&nodes)).map(density).collect();
            cells.push(Series::interpolate(Basis::Chebyshev, &values).antiderivative().plus_constant(sum));
            sum = cells[cell].value(1.0);
        }
        let value = |s: f64| {
            let position = (s + 1.0) / 2.0 * CELLS.0 as f64;
            let cell = (position as usize).min(CELLS.0 - 1);
            cells[cell].value(2.0 * (position - cell as f64) - 1.0) / chart.weight_at_coordinate(s)
        };
        let mut piece =
            self.resampled(chart.clone(), monitor, |nodes| nodes.iter().map(|&s| Sample::exact(value(s))).collect())?;
        piece.error += before.error + piece.size * self.error / self.size;
        Ok(piece)
    }

    /// A piece on the same chart, whose error so far is only that of rounding.
    fn with_series(&self, series: Series) -> Piece {
        let values = series.values_at_nodes((2 * series.length()).next_power_of_two());
        let size = values.into_iter().map(modulus).fold(0.0, f64::max);
        Piece::new(self.chart.clone(), series, size, f64::EPSILON * size)
    }

    /// The piece whose series takes the given values at the nodes. Its error is only that of this step.
    fn resampled(
        &self,
        chart: Chart,
        monitor: &Monitor,
        samples: impl Fn(&[f64]) -> Vec<Sample>,
    ) -> Result<Piece, Failure> {
        let length = self.series.length();
        let largest = (LONGEST_PRODUCT.0 * length).max(LONGEST_PRODUCT.1);
        let mut n = (length + length / 4 + 64).next_power_of_two();
        loop {
            monitor.check()?;
            let basis = self.series.basis();
            let fit = Fit::new(chart.clone(), basis, &samples(&basis.nodes(n)), ROUNDING_LEVEL);
            if fit.verdict.resolved || n >= largest {
                return Ok(trimmed(fit));
            }
            n *= 2;
        }
    }
}

/// The interpolant: chopped if it is resolved, and else whole, with an error to match.
fn trimmed(fit: Fit) -> Piece {
    let error = fit.verdict.level * fit.series.length() as f64;
    fit.confirmed(&[]).unwrap_or(Piece::new(fit.chart, fit.series, fit.size, error))
}
