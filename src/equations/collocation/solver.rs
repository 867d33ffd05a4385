//! One linearised solve, and the sizes by which its result is measured.

use super::element::{NODES, largest};
use super::factors::Factors;
use super::newton::diverged;
use super::refinement::{derivative_size, worth_of_derivative};
use super::rounding;
use super::state::State;
use super::system::{Linearisation, System};
use crate::numeric::Failure;

/// The most numbers in the factors of one mesh, before it is halved: 100 MB.
const MOST_ENTRIES: usize = 12_000_000;
/// The most multiplications in all the factorisations of a problem: about half a minute.
const MOST_WORK: f64 = 2e10;
/// What a derivative counts for, beside the values, when steps are compared.
const DERIVATIVE_WEIGHT: f64 = 0.1;

pub struct Solver<'a> {
    pub system: System<'a>,
    /// The points that every mesh keeps, ascending.
    pub fixed: Vec<f64>,
    /// What the error of each unknown is relative to.
    pub scales: Vec<f64>,
    /// The same for each of their derivatives that is continuous.
    derivative_scales: Vec<((usize, usize), f64)>,
    /// What refining has been seen not to lessen.
    pub lasting_roughness: f64,
    work: f64,
}

/// A full step, with what it was found from.
pub struct Step {
    pub change: State,
    pub linearisation: Linearisation,
    pub factors: Factors,
}

impl<'a> Solver<'a> {
    pub fn new(system: System<'a>) -> Self {
        let mut fixed: Vec<f64> = system.problem.interval.points().iter().copied().filter(|x| x.is_finite()).collect();
        fixed.extend(system.problem.reading_points());
        fixed.sort_by(f64::total_cmp);
        // A seed that nearly meets another point would leave a sliver.
        let is_apart = |x: &&f64| fixed.iter().all(|point| (*x - point).abs() > 1e3 * f64::EPSILON * x.abs());
        let seeds: Vec<f64> = system.problem.seeds.iter().filter(is_apart).copied().collect();
        fixed.extend(seeds);
        fixed.sort_by(f64::total_cmp);
        fixed.dedup();
        Self {
            scales: vec![1.0; system.layout.orders.len()],
            derivative_scales: Vec::new(),
            system,
            fixed,
            lasting_roughness: 0.0,
            work: 0.0,
        }
    }

    pub fn most_elements(&self) -> usize {
        (MOST_ENTRIES / (self.system.layout.inner + 2 * self.system.layout.joint).pow(2)).max(64)
    }

    pub fn step(&mut self, state: &State) -> Result<Step, Failure> {
        self.work += (state.elements() * (state.layout.inner + 2 * state.layout.joint).pow(2) * NODES) as f64;
        if self.work > MOST_WORK {
            return Err(diverged());
        }
        self.system.monitor.report(format_args!("{} elements", state.elements()));
        let linearisation = self.system.linearise(state, true)?;
        let Linearisation { residual, rates, conditions } = &linearisation;
        let factors = Factors::new(state, rates, conditions, &self.scales, self.system.monitor)?;
        let change = factors.correction(residual);
        match change.numbers.iter().all(|number| number.is_finite()) {
            true => Ok(Step { change, linearisation, factors }),
            false => Err(Failure::no_convergence("the solution overflows, or the problem is singular")),
        }
    }

    /// An unknown that is no more than the rounding errors of the others is judged by the size that those stand for.
    pub fn rescale(&mut self, state: &State, trial: &State, step: &Step) {
        let before = if state.is_zero() { vec![0.0; self.scales.len()] } else { self.system.sizes(state) };
        let mut sizes: Vec<f64> =
            self.system.sizes(trial).iter().zip(before).map(|(size, old)| size.max(old)).collect();
        if self.system.unknowns > 1 && largest(&sizes) > 0.0 {
            let noises = self.system.sizes(&rounding::response(self.system.problem, trial, step, &sizes));
            let best = sizes.iter().zip(&noises).filter(|(_, noise)| **noise > 0.0).map(|(size, noise)| size / noise);
            let best = best.fold(0.0, f64::max).min(f64::EPSILON.recip());
            sizes.iter_mut().zip(noises).for_each(|(size, noise)| *size = size.max(noise * best / 100.0));
        }
        let fallback = Some(largest(&sizes)).filter(|&size| size > 0.0).unwrap_or(1.0);
        self.scales = sizes.into_iter().map(|size| if size > 0.0 { size } else { fallback }).collect();
        let derivatives = state.layout.at_joint().filter(|&(_, order)| order > 0);
        let scale = |derivative: (usize, usize)| {
            [state, trial].map(|each| derivative_size(each, derivative, self.scales[derivative.0]))
        };
        self.derivative_scales = derivatives.map(|derivative| (derivative, largest(&scale(derivative)))).collect();
    }

    /// The largest relative size of a change.
    pub fn peak(&self, change: &State) -> f64 {
        self.scales.iter().enumerate().map(|(unknown, scale)| change.size(unknown, 0) / scale).fold(0.0, f64::max)
    }

    /// The same with the derivatives counted in, since a corner layer hardly shows in the values.
    pub fn distance(&self, change: &State) -> f64 {
        let worth = |&((unknown, order), scale): &((usize, usize), f64)| {
            worth_of_derivative(change.size(unknown, order) / scale)
        };
        self.derivative_scales.iter().map(worth).fold(self.peak(change), f64::max)
    }

    /// The length of a change over the nodes, in which a thin layer counts as much as a wide one.
    pub fn norm(&self, change: &State) -> f64 {
        let values = self.scales.iter().enumerate().map(|(unknown, &scale)| ((unknown, 0), scale));
        let slopes = self.derivative_scales.iter().map(|&(derivative, scale)| (derivative, scale / DERIVATIVE_WEIGHT));
        let square = |((unknown, order), scale): ((usize, usize), f64)| {
            change.column(unknown, order).iter().map(|v| (v / scale).powi(2)).sum::<f64>()
        };
        values.chain(slopes).map(square).sum::<f64>().sqrt()
    }
}
