//! One cell: what it is worth, how far it can be trusted, and how it is improved.

use super::line::{Block, Fit, ROUGH, products};
use super::span::{Span, order_for};
use super::{Nodes, Region, Source, point_of, positions};
use crate::approx::legendre::{HIGHEST_ORDER, dot};
use crate::approx::quadrature::Cause;
use crate::numeric::{Complex, Failure, Sum};

/// How many times its last coefficients a rough cell may be out; and one at an end of its side, where most of the
/// integral may lie inside the first node.
const CAUTION: [f64; 2] = [4.0, 100.0];
/// Coefficients that fall by less than this factor have levelled off.
const LEVEL: f64 = 4.0;
/// From this many variables on, nodes are too dear to resolve the integrand, which the rule does not need.
const MANY_VARIABLES: usize = 4;
/// The most samples in a cell, which bounds the memory.
const LARGEST_CELL: usize = 1 << 23;
/// The order at which the halves of a cell start: in two variables, and in more.
const ORDER_OF_HALVES: [usize; 2] = [20, 12];
/// Up to each relative size of the error, how many steps in a row must fail to lower it before it counts as noise.
const PATIENCE: [(f64, u32); 2] = [(1e-12, 2), (1e-5, 4)];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum State {
    Open,
    /// The error is random, so that those of many cells add in squares.
    Noise,
    /// Nothing would help.
    Final(Cause),
}

/// A line of samples that an earlier cell took. Its successors must explain it, so that what was seen is not lost.
#[derive(Clone, Debug)]
struct Witness {
    axis: usize,
    /// One node along each of the other axes.
    grid: Vec<Nodes>,
    samples: Vec<Complex>,
}

/// What a cell is, before it is sampled.
#[derive(Clone, Debug)]
pub(super) struct Plan {
    pub spans: Vec<Span>,
    pub has_edges: bool,
    /// How narrow the last cell round it was that was searched for a singular point.
    pub searched_at: f64,
    witnesses: Vec<Witness>,
}

#[derive(Clone, Debug)]
pub(super) struct Cell {
    pub plan: Plan,
    pub value: Complex,
    /// ∫|f|.
    pub magnitude: f64,
    pub error: f64,
    pub state: State,
    /// Whether its neighbours have been shown what it found.
    pub has_spoken: bool,
    /// How many steps in a row have not lowered the error, and whether it is then small enough to be noise.
    stalls: u32,
    is_faint: bool,
    /// The error that rounding the nodes would cause, if the integrand ignored their offsets.
    staircase: f64,
    /// Each axis, with its share of the error.
    fits: Vec<(Fit, f64)>,
}

/// A node at which the integrand is not finite, for no reason that rounding explains.
pub(super) struct Fault {
    pub cause: Cause,
    pub point: Vec<f64>,
}

impl Plan {
    pub fn new(spans: Vec<Span>, has_edges: bool) -> Self {
        Self { spans, has_edges, searched_at: 1.0, witnesses: Vec::new() }
    }

    pub fn size(&self) -> usize {
        self.spans.iter().map(|span| span.order + 2 * usize::from(self.has_edges)).product()
    }

    /// Along how many axes it lies at the very end of the side, or at infinity.
    pub fn extremities(&self, region: &Region) -> usize {
        self.spans
            .iter()
            .zip(&region.sides)
            .filter(|(span, side)| span.is_tiny(side) || span.is_beyond(side, 1e12))
            .count()
    }

    /// Adds the one sample of a grid to those that the cell must explain.
    pub fn call_witness(&mut self, grid: Vec<Nodes>, samples: Vec<Complex>) {
        self.witnesses.push(Witness { axis: 0, grid, samples });
    }

    /// Whether rounding or overflow could make the formula fail here although the integrand is tame.
    fn may_overflow(&self, region: &Region) -> bool {
        self.spans.iter().zip(&region.sides).any(|(span, side)| span.is_tiny(side) || span.is_beyond(side, 2.0))
    }

    fn is_near(&self, region: &Region) -> bool {
        self.spans.iter().zip(&region.sides).any(|(span, side)| span.is_near(side))
    }

    pub fn sample(mut self, source: &mut Source, region: &Region) -> Result<Result<Cell, Fault>, Failure> {
        let (grid, slopes): (Vec<Nodes>, Vec<Vec<f64>>) =
            self.spans.iter().zip(&region.sides).map(|(span, side)| span.nodes(side, self.has_edges)).unzip();
        let mut values = source.sample(region.patch, &grid)?;
        values.iter_mut().zip(products(&slopes)).for_each(|(value, slope)| *value *= slope);
        let edges = 2 * usize::from(self.has_edges);
        let weights = products(&Block { spans: &self.spans, values: &[], edges }.weights(0.0));
        let (mut value, mut magnitude, mut failing) = (Sum::default(), 0.0, None);
        for (index, (sample, weight)) in values.iter_mut().zip(weights).enumerate().filter(|(_, pair)| pair.1 > 0.0) {
            if !sample.is_finite() {
                let cause = if sample.is_infinite() { Cause::Divergence } else { Cause::NotANumber };
                if !self.may_overflow(region) {
                    return Ok(Err(Fault { cause, point: point_of(index, &grid) }));
                }
                // So far in or out, a NaN is more likely the formula's underflow than its fault.
                let is_excused = cause == Cause::NotANumber && self.extremities(region) > 0;
                (*sample, failing) = (Complex::ZERO, Some(if is_excused { Cause::Unresolved } else { cause }));
            }
            value.add(*sample * weight);
            magnitude += sample.l1_norm() * weight;
        }
        let block = Block { spans: &self.spans, values: &values, edges };
        let is_near = self.is_near(region);
        let resolutions = |keeps_offsets| -> Vec<f64> {
            self.spans.iter().zip(&region.sides).map(|(span, side)| span.resolution(side, keeps_offsets)).collect()
        };
        let (fine, coarse) = (resolutions(is_near), resolutions(false));
        let fits: Vec<Fit> = (0..grid.len()).map(|axis| block.fit(axis, fine[axis])).collect();
        let blur = |resolutions: &[f64]| fits.iter().zip(resolutions).map(|(fit, r)| fit.variation * r).sum::<f64>();
        // A function that ignores offsets is a staircase near the anchor, and no smoother for being sampled finely.
        let staircase = blur(&coarse);
        let blur = staircase.min(1e-6 * magnitude).max(blur(&fine));
        let mut errors: Vec<f64> =
            (0..grid.len()).map(|axis| self.error(axis, fits[axis], magnitude, region)).collect();
        let is_noise = |(fit, &error): (&Fit, &f64)| {
            error <= 4.0 * f64::EPSILON * magnitude || (error <= blur && fit.before < LEVEL * fit.tail)
        };
        let mut state = if fits.iter().zip(&errors).all(is_noise) { State::Noise } else { State::Open };
        let surprises: Vec<f64> = self.witnesses.iter().map(|witness| witness.surprise(&block)).collect();
        let worst = largest(surprises.iter().copied());
        match surprises.get(worst) {
            Some(&surprise) if surprise > errors.iter().sum::<f64>() + blur + 8.0 * f64::EPSILON * magnitude => {
                let coarsest = (0..grid.len()).min_by_key(|&axis| self.spans[axis].splits).unwrap_or(0);
                (errors[coarsest], state) = (surprise, State::Open);
                self.witnesses = vec![self.witnesses.swap_remove(worst)];
            }
            _ => {
                let axis = largest(errors.iter().copied());
                let line = || Witness::new(axis, fits[axis].worst_line, &grid, &slopes, &block);
                self.witnesses = (state == State::Open).then(line).into_iter().collect();
            }
        }
        let mut error = errors.iter().sum();
        if let Some(cause) = failing {
            // What is lost is judged by what is left; splitting would only find the edge of it.
            (state, error) = (State::Final(cause), CAUTION[1] * magnitude);
        }
        let (value, fits) = (value.value(), fits.into_iter().zip(errors).collect());
        Ok(Ok(Cell {
            plan: self,
            value,
            magnitude,
            error,
            state,
            has_spoken: false,
            stalls: 0,
            is_faint: false,
            staircase,
            fits,
        }))
    }

    fn error(&self, axis: usize, fit: Fit, magnitude: f64, region: &Region) -> f64 {
        let span = &self.spans[axis];
        let factor = if fit.tail > ROUGH * magnitude && LEVEL * fit.tail > fit.before {
            CAUTION[usize::from(span.open_edges(&region.sides[axis]).contains(&true))]
        } else if self.spans.len() >= MANY_VARIABLES && 4.0 * LEVEL * fit.tail < fit.before {
            // The rule is exact to twice the degree of its nodes; the decay is trusted for a third of that way.
            (fit.tail / fit.before).powf(span.order as f64 / (3 * span.table().tail_length()) as f64)
        } else if fit.tail > ROUGH * magnitude {
            CAUTION[0]
        } else {
            1.0
        };
        factor * fit.tail + fit.surprise
    }
}

impl Witness {
    fn new(axis: usize, start: usize, grid: &[Nodes], slopes: &[Vec<f64>], block: &Block) -> Self {
        let at = positions(start, grid);
        let others = || (0..grid.len()).filter(|&other| other != axis);
        let stride: usize = grid[axis + 1..].iter().map(|nodes| nodes.offsets.len()).product();
        let slope: f64 = others().map(|other| slopes[other][at[other]]).product();
        let samples =
            (0..block.spans[axis].order).map(|k| block.values[start + k * stride] / (slope * slopes[axis][k]));
        let mut grid = grid.to_vec();
        others().for_each(|other| grid[other].offsets = vec![grid[other].offsets[at[other]]]);
        Self { axis, grid, samples: samples.collect() }
    }

    /// The most that the integral may be out, judged by how far the polynomial misses a sample.
    fn surprise(&self, block: &Block) -> f64 {
        let (mut rows, mut slope) = (vec![Vec::new(); self.grid.len()], 1.0);
        for (other, (span, nodes)) in block.spans.iter().zip(&self.grid).enumerate().filter(|(k, _)| *k != self.axis) {
            let Some((u, own_slope)) = span.locate(nodes.anchor, nodes.offsets[0]) else { return 0.0 };
            rows[other] = span.table().lagrange(u);
            rows[other].resize(span.order + block.edges, 0.0);
            slope *= own_slope;
        }
        let (span, nodes) = (&block.spans[self.axis], &self.grid[self.axis]);
        let mut line = vec![Complex::ZERO; span.order];
        block.each_line(self.axis, [&rows], |_, values, [weight]| {
            if weight != 0.0 {
                line.iter_mut().zip(values).for_each(|(sum, value)| *sum += value * weight);
            }
        });
        let miss = |(&offset, sample): (&f64, &Complex)| {
            let (u, own_slope) = span.locate(nodes.anchor, offset)?;
            Some((sample * (slope * own_slope) - dot(&span.table().lagrange(u), &line)).l1_norm())
        };
        let worst = nodes.offsets.iter().zip(&self.samples).filter_map(miss).filter(|miss| miss.is_finite());
        worst.fold(0.0, f64::max) / block.spans.iter().map(|span| span.order as f64).product::<f64>()
    }
}

impl Cell {
    pub fn worst_axis(&self) -> usize {
        largest(self.fits.iter().map(|pair| pair.1))
    }

    pub fn splits(&self) -> u32 {
        self.plan.spans.iter().map(|span| span.splits).sum()
    }

    pub fn holds(&self, point: &[f64]) -> bool {
        self.plan.spans.iter().zip(point).all(|(span, &x)| span.locate(0.0, x).is_some())
    }

    /// Whether the integrand is far from smooth, and not merely noisy.
    pub fn is_rough(&self) -> bool {
        let (fit, error) = self.fits[self.worst_axis()];
        let is_slow = 2.0 * LEVEL * fit.tail > fit.before || error > CAUTION[0] * fit.tail;
        is_slow && !self.is_faint
    }

    /// The order at which the error along an axis should fall to `target`, if more nodes are the way.
    fn higher_order(&self, axis: usize, target: f64) -> Option<usize> {
        let ((fit, error), span) = (self.fits[axis], &self.plan.spans[axis]);
        let order_of_halves = ORDER_OF_HALVES[usize::from(self.fits.len() > 2)];
        let steps = (target / error).ln() / (fit.tail / fit.before).ln();
        let pace = if self.fits.len() >= MANY_VARIABLES { 0.7 } else { 1.0 };
        let needed = (span.order as f64 + (pace * steps * span.table().tail_length() as f64).max(1.0)).floor();
        let decays = 2.0 * fit.tail < fit.before && error <= CAUTION[0] * fit.tail;
        match decays && needed <= 1.25 * HIGHEST_ORDER as f64 {
            true => Some(order_for(needed.min(3.0 * span.order as f64))).filter(|&order| order > span.order),
            false => Some(order_of_halves).filter(|&order| 3 * span.order < 2 * order),
        }
    }

    /// The one or two cells that replace it, with an error of about `target`; none if it cannot be improved.
    pub fn successors(&self, target: f64, region: &Region) -> Vec<Plan> {
        let (worst, count) = (self.worst_axis(), self.fits.len());
        let target = target.max(f64::EPSILON * self.magnitude) / count as f64;
        let mut plan = self.plan.clone();
        let raised = |axis: usize| self.higher_order(axis, target.min(self.fits[axis].1 / LEVEL));
        let wanted: Vec<Option<usize>> = (0..count)
            .map(|axis| match raised(worst) {
                _ if axis == worst => raised(axis),
                Some(_) if self.fits[axis].1 > target => raised(axis),
                _ => None,
            })
            .collect();
        // A step at a time, so that the axes share the room in the cell.
        for _ in 0..HIGHEST_ORDER / 2 {
            for axis in [worst].into_iter().chain((0..count).filter(|&axis| axis != worst)) {
                let order = plan.spans[axis].order;
                if wanted[axis] > Some(order) {
                    plan.spans[axis].order = order_for(order as f64 + 1.0);
                    if plan.size() > LARGEST_CELL {
                        plan.spans[axis].order = order;
                    }
                }
            }
        }
        if plan.spans[worst].order > self.plan.spans[worst].order {
            return vec![plan];
        }
        let Some(halves) = plan.spans[worst].halves(&region.sides[worst]) else { return Vec::new() };
        let order = ORDER_OF_HALVES[usize::from(count > 2)];
        let half = |(k, mut span): (usize, Span)| {
            let mut plan = plan.clone();
            if self.is_rough() {
                span.order = span.order.min(order);
            }
            plan.spans[worst] = span;
            if k == 1 {
                plan.spans.iter_mut().for_each(|span| span.blamed = 0);
            }
            // Plain samples may be spoilt by the very cancellation that offsets avoid.
            if plan.is_near(region) != self.plan.is_near(region) && self.error < ROUGH * self.magnitude {
                plan.witnesses.clear();
            }
            plan
        };
        halves.into_iter().enumerate().map(half).collect()
    }

    /// Tells its successors what the step achieved. `scale` is ∫|f| over the region.
    pub fn hand_down(&self, successors: &mut [Self], region: &Region, scale: f64) {
        let axis = self.worst_axis();
        if let [end, other] = successors
            && (end.fits[axis].1 > 8.0 * other.fits[axis].1 || self.plan.spans[axis].blamed > 1)
        {
            end.plan.spans[axis].blamed = self.plan.spans[axis].blamed + 1;
        }
        for cell in successors.iter_mut().filter(|cell| matches!(cell.state, State::Final(_))) {
            cell.error = cell.error.max(self.error);
        }
        let share = self.fits[axis].1 / (1.5 * successors.len() as f64);
        if successors.iter().any(|cell| cell.fits[axis].1 < share) {
            return;
        }
        let is_wide = self.plan.spans[axis].resolution(&region.sides[axis], false) < 1e-12;
        for cell in successors.iter_mut().filter(|cell| cell.state == State::Open) {
            let share: f64 = cell.plan.spans.iter().zip(&region.sides).map(|(span, side)| span.share(side)).product();
            let size = cell.magnitude.max(share * scale);
            (cell.stalls, cell.is_faint) = (self.stalls + 1, cell.error <= PATIENCE[1].0 * size);
            match PATIENCE.iter().position(|&(noise, stalls)| cell.error <= noise * size && cell.stalls >= stalls) {
                Some(0) => cell.state = State::Noise,
                Some(_) => cell.state = State::Final(Cause::Rounding),
                // Noise all along a singular edge, whose place the formula knows only to rounding.
                None if is_wide && cell.stalls >= 2 && cell.error <= CAUTION[1] * cell.staircase => {
                    cell.state = State::Final(Cause::Rounding)
                }
                None => {}
            }
        }
    }
}

fn largest(sizes: impl Iterator<Item = f64>) -> usize {
    sizes.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index)
}
