//! One function of a solution, as the source of a fun.

use super::element::{NODES, positions};
use super::refinement::value_tail;
use super::state::State;
use crate::approx::fun::{Built, Fun, Options, Request, Sample, Source};
use crate::approx::{Interval, Series, modulus};
use crate::numeric::{Complex, Failure, Monitor};

/// One node in so many shows a fun where to look.
const LANDMARK_SPACING: usize = 5;
/// A solution on more than so many elements is held to this tolerance, which saves a tenth of its length.
const LONG: (usize, f64) = (48, 1e-13);
/// A fun whose error is more than this many times what was expected is tried again at rounding level.
const FAITHFUL: f64 = 30.0;
/// An element at an end that is narrower than this share of |x| may hold a layer that the fun cannot.
const FEW_DOUBLES: f64 = 4096.0 * f64::EPSILON;

#[derive(Clone)]
pub struct Graph {
    points: Vec<f64>,
    /// One for each element.
    series: Vec<Series>,
    /// With which it goes on beyond the two ends.
    slopes: [Complex; 2],
    pub size: f64,
    /// The absolute error, and the part of it that is not smooth.
    pub error: f64,
    noise: f64,
}

impl Graph {
    /// An unknown and its derivatives up to its order. Its real and any imaginary part are each an unknown of a state.
    /// `errors` has an entry for each derivative.
    pub(super) fn family(parts: &[(&State, usize)], slopes: [Complex; 2], errors: &[f64]) -> Vec<Self> {
        let (state, unknown) = parts[0];
        let tail = |&(state, unknown): &(&State, usize)| {
            (0..state.elements()).map(|e| value_tail(state, e, unknown)).fold(0.0, f64::max)
        };
        let blank = |(order, &error): (usize, &f64)| {
            let size = parts.iter().map(|(state, unknown)| state.size(*unknown, order)).fold(0.0, f64::max);
            let noise = if order == 0 { parts.iter().map(tail).sum::<f64>().min(error) } else { error / 8.0 };
            let slopes = if order == 0 { slopes } else { Default::default() };
            Self {
                points: state.points.to_vec(),
                series: Vec::new(),
                slopes,
                size,
                error,
                noise: noise.max(2.0 * f64::EPSILON * size),
            }
        };
        let mut family: Vec<Self> = errors.iter().enumerate().map(blank).collect();
        for element in 0..state.elements() {
            let mut found = state.series(element, unknown);
            if let Some((other, unknown)) = parts.get(1) {
                for (series, imaginary) in found.iter_mut().zip(other.series(element, *unknown)) {
                    let terms = series.coefficients().iter().zip(imaginary.coefficients());
                    *series = Series::chebyshev(terms.map(|(re, im)| Complex::new(re.re, im.re)).collect());
                }
            }
            family.iter_mut().zip(found).for_each(|(graph, series)| graph.series.push(series));
        }
        family
    }

    /// The graph of zero with the same error, for a function that is no larger than that.
    pub(super) fn vanish(&mut self) {
        self.series.fill(Series::chebyshev(vec![Complex::ZERO]));
        (self.error, self.size, self.noise, self.slopes) = (self.error + self.size, 0.0, 0.0, Default::default());
    }

    /// Each node with the real part of the value there.
    pub(super) fn at_nodes(&self) -> Vec<(f64, f64)> {
        let on_element = |(ends, series): (&[f64], &Series)| {
            std::array::from_fn::<_, NODES, _>(|node| {
                let t = positions()[node];
                (ends[0] + t * (ends[1] - ends[0]), series.value(2.0 * t - 1.0).re)
            })
        };
        self.points.windows(2).zip(&self.series).flat_map(on_element).collect()
    }

    /// The graph with its image about its left end, which reaches to `start`. The image is `sum` less the graph if
    /// that `is_odd`, and else the graph itself.
    pub(super) fn mirrored(mut self, start: f64, sum: f64, is_odd: bool) -> Self {
        let image = |series: &Series| {
            let terms = series.coefficients().iter().enumerate();
            let turned = terms.map(|(k, &term)| if (k % 2 == 0) == is_odd { Complex::ZERO - term } else { term });
            Series::chebyshev(turned.collect()).plus_constant(sum.into())
        };
        let inner = self.points[1..self.series.len()].iter().rev().map(|x| (2.0 * self.points[0] - x).max(start));
        self.size = self.at_nodes().iter().fold(self.size, |size, node| size.max((sum - node.1).abs()));
        self.noise = self.noise.max(2.0 * f64::EPSILON * self.size);
        self.points = [start].into_iter().chain(inner).chain(self.points.iter().copied()).collect();
        self.series = self.series.iter().rev().map(image).chain(self.series.iter().cloned()).collect();
        self
    }

    /// Its value, if it is a constant.
    pub fn constant(&self) -> Complex {
        self.series[0].value(-1.0)
    }

    pub fn fun(&self, interval: &Interval, options: Options, monitor: &Monitor) -> Result<Built, Failure> {
        let options = Options { tol: options.tol.or((self.series.len() > LONG.0).then_some(LONG.1)), ..options };
        let nodes = || positions()[..NODES].iter().skip(LANDMARK_SPACING / 2).step_by(LANDMARK_SPACING);
        let landmarks =
            self.points.windows(2).flat_map(|ends| nodes().map(|t| ends[0] + t * (ends[1] - ends[0]))).collect();
        let mut request = Request { interval: interval.clone(), options, scan: 0, landmarks };
        let first = self.fitted(&request, monitor);
        // Under a tolerance a very thin layer at an end may be taken for a singularity, and the end value be lost.
        let error = |outcome: &Result<Built, Failure>| match outcome {
            Ok(Built { fun, shortfall: None }) => {
                let at_ends = fun.samples(&[self.points[0], self.points[self.series.len()]]);
                at_ends.iter().map(|sample| sample.error).fold(fun.accuracy() * fun.scale(), f64::max)
            }
            _ => f64::INFINITY,
        };
        let Some(tol) = request.options.tol.take() else { return first };
        if request.options.points.is_some() || error(&first) <= FAITHFUL * (self.error + self.size * tol) {
            return first;
        }
        let second = self.fitted(&request, monitor);
        monitor.check()?;
        if error(&second) < error(&first) { second } else { first }
    }

    fn fitted(&self, request: &Request, monitor: &Monitor) -> Result<Built, Failure> {
        let (mut built, last) = (Fun::build(&mut &*self, request, monitor)?, self.series.len());
        for (end, inner, element, side) in [(0, 1, 0, -1.0), (last, last - 1, last - 1, 1.0)] {
            let (end, inner) = (self.points[end], self.points[inner]);
            built.fun.confront(end, end, self.series[element].value(side));
            // The fun may keep the value at the end as a jump, and lose the layer all the same.
            if (inner - end).abs() < FEW_DOUBLES * end.abs() {
                let x = if side < 0.0 { end.next_up() } else { end.next_down() };
                built.fun.confront(end, x, self.beside(0.0, &[x])[0].value);
            }
        }
        Ok(built)
    }

    /// The samples at `anchor + offset`.
    fn beside(&self, anchor: f64, offsets: &[f64]) -> Vec<Sample> {
        let (mut samples, mut coordinates, last) = (Vec::with_capacity(offsets.len()), Vec::new(), self.series.len());
        while let [first, rest @ ..] = &offsets[samples.len()..] {
            let element = self.points[1..last].partition_point(|point| point - anchor <= *first);
            let (left, right) = (self.points[element] - anchor, self.points[element + 1] - anchor);
            let run =
                &offsets[samples.len()..][..=rest.iter().take_while(|offset| (left..right).contains(offset)).count()];
            coordinates.clear();
            coordinates.extend(run.iter().map(|x| (((x - left) - (right - x)) / (right - left)).clamp(-1.0, 1.0)));
            for (offset, value) in run.iter().zip(self.series[element].values(&coordinates)) {
                let slope = self.slopes[usize::from(*offset > right)];
                let rise = if slope == Complex::ZERO { slope } else { slope * (offset - offset.clamp(left, right)) };
                let growth =
                    if self.size > 0.0 && rise != Complex::ZERO { 1.0 + modulus(rise) / self.size } else { 1.0 };
                samples.push(Sample::within(value + rise, growth * self.noise, growth * self.error));
            }
        }
        samples
    }
}

impl Source for &Graph {
    fn samples(&mut self, points: &[f64]) -> Result<Vec<Sample>, Failure> {
        Ok(self.beside(0.0, points))
    }

    fn samples_near(&mut self, anchor: f64, offsets: &[f64]) -> Result<Vec<Sample>, Failure> {
        Ok(self.beside(anchor, offsets))
    }
}
