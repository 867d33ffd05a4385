//! The eigenvalues of L u = λ M u on one mesh, from the largest of (L − σM)⁻¹ M.
//!
//! The conditions and any equation without λ are inside the inverse, where their infinite eigenvalues become zero.

use std::rc::Rc;

use super::element::{NODES, largest};
use super::factors::Factors;
use super::krylov::{Krylov, Ritz, add_multiple, inner};
use super::problem::Part;
use super::state::State;
use super::system::{Linearisation, Rate, System};
use crate::approx::fun::scramble;
use crate::numeric::{Complex, Failure};

/// So many more eigenvalues than are wanted are watched.
pub const SPARE: usize = 2;
/// The relative residual of a converged pair.
const CONVERGED: f64 = 1e-13;
/// Eigenvalues this close, relative to the largest that is watched, may be copies of one.
const SAME: f64 = 1e-11;
/// If a block has as many this close together as it has vectors, it may be hiding another.
const CLOSE: f64 = 1e-6;
/// Shifts to choose from, as shares of the distance from the target to the last eigenvalue.
const SHIFTS: [f64; 4] = [-0.0213, 0.0237, -0.0491, 0.0457];
/// A shift that is nearer to an eigenvalue costs the others their digits, and a farther one costs time.
const GOOD_SHIFT: (f64, f64) = (1e-3, 0.1);
const MOST_PASSES: usize = 10;

#[derive(Clone)]
pub struct Pair {
    pub value: Complex,
    pub residual: f64,
    /// The function: one state for a complex problem; else its real part, and its imaginary part if it has one.
    pub states: Vec<State>,
}

/// What is kept from one mesh to the next.
pub struct Search {
    pub target: Complex,
    pub count: usize,
    shift: Option<Complex>,
    block: usize,
    /// That of the last space that was large enough.
    dimension: usize,
    /// Whether the shift has gone to meet a tight cluster far from the target.
    is_at_cluster: bool,
}

pub struct Pencil {
    zero: State,
    pub operator: Linearisation,
    mass: Vec<Rate>,
    /// How many complex unknowns there are, and whether each is two real ones.
    unknowns: usize,
    is_split: bool,
    /// The roots of the weights of the nodes.
    weights: Vec<f64>,
}

impl Search {
    pub fn new(target: Complex, count: usize) -> Self {
        Self { target, count, shift: None, block: 2, dimension: 0, is_at_cluster: false }
    }

    /// Chooses a better shift or block for these values, nearest first, if there is one.
    fn adjust(&mut self, shift: Complex, values: &[Complex], has_converged: bool, is_complex: bool) -> bool {
        let (first, reach) = (values[0], (values[values.len() - 1] - self.target).norm());
        let spread = values.iter().map(|value| (value - first).norm()).fold(0.0, f64::max);
        if !has_converged && spread < 0.3 * reach && (shift - first).norm() > 2.0 * spread {
            let moved = first + (self.target - first) * (0.5 * spread / reach);
            (self.shift, self.is_at_cluster) = (Some(if is_complex { moved } else { moved.re.into() }), true);
            return true;
        }
        let clearance =
            |shift: &Complex| values.iter().map(|value| (value - shift).norm()).fold(f64::INFINITY, f64::min);
        if !self.is_at_cluster
            && (clearance(&shift) < GOOD_SHIFT.0 * reach || (shift - self.target).norm() > GOOD_SHIFT.1 * reach)
        {
            let shifts = SHIFTS.iter().map(|share| self.target + share * reach);
            let best = shifts.max_by(|p, q| clearance(p).total_cmp(&clearance(q)));
            if best.is_some_and(|best| (best - shift).norm() > GOOD_SHIFT.0 * reach) {
                self.shift = best;
                return true;
            }
        }
        let copies = |value: &Complex| {
            values.iter().filter(|other| (value - *other).norm() < CLOSE * (value - shift).norm()).count()
        };
        let may_hide = values.iter().take(self.count).map(copies).any(|copies| copies >= self.block);
        self.block += usize::from(may_hide) * self.block.div_ceil(2);
        may_hide
    }
}

impl Pencil {
    pub fn new(system: &mut System, points: Rc<[f64]>) -> Result<Self, Failure> {
        let zero = State::zero(&system.layout, points);
        let (operator, mass) = (system.linearise(&zero, true)?, system.terms(Part::Mass, &zero, true)?);
        if largest(&operator.residual) > 0.0 || mass.values.iter().any(|column| largest(column) > 0.0) {
            return Err(Failure::invalid(
                "an eigenproblem must be homogeneous: u = 0 must meet its equation and its conditions",
            )
            .hint("leave out the terms that have no unknown in them"));
        }
        let weights = zero.node_weights().into_iter().map(f64::sqrt).collect();
        Ok(Self { zero, operator, mass: mass.rates, unknowns: system.unknowns, is_split: system.parts() == 2, weights })
    }

    /// The pairs that are nearest to the target, with the spare ones.
    pub fn pairs(&self, search: &mut Search, system: &System) -> Result<Vec<Pair>, Failure> {
        let watched = search.count + SPARE;
        for pass in 1..=MOST_PASSES {
            let shift = *search.shift.get_or_insert(search.target + SHIFTS[0] * self.unit());
            let factors = Factors::new(
                &self.zero,
                &self.shifted(shift),
                &self.operator.conditions,
                &vec![1.0; self.zero.layout.orders.len()],
                system.monitor,
            )?;
            let operator = |vector: &[Complex]| self.vector(&factors.correction(&self.loads(&self.states(vector)[0])));
            let start = |k: usize| {
                let length = self.zero.numbers.len();
                let noise = (0..length)
                    .map(|j| if j < self.zero.joint_start(0) { scramble((1 + j + k * length) as f64) } else { 0.0 });
                operator(&self.vector(&factors.correction(&noise.collect::<Vec<_>>())))
            };
            let mut krylov = Krylov::new(self.weights.len() * self.unknowns, (0..search.block).map(start).collect());
            let least = 2 * watched + 8 * search.block + 8;
            let (mut dimension, most) = (search.dimension.max(least), 3 * least);
            let value = |ritz: &Ritz| shift + ritz.value.finv();
            loop {
                krylov.grow(dimension, operator, system.monitor)?;
                let mut found = krylov.ritz_pairs(system.monitor)?;
                found.retain(|ritz| value(ritz).is_finite());
                found.sort_by(|p, q| (value(p) - search.target).norm().total_cmp(&(value(q) - search.target).norm()));
                let wanted = found.iter().take(search.count);
                let radius = wanted.map(|ritz| match search.is_at_cluster {
                    true => (value(ritz) - shift).norm(),
                    false => (value(ritz) - search.target).norm() + (shift - search.target).norm(),
                });
                let radius = radius.fold(0.0, f64::max) * (1.0 + SAME);
                let has_converged =
                    found.iter().all(|ritz| ritz.residual < CONVERGED || (value(ritz) - shift).norm() > radius);
                found.truncate(watched);
                let values: Vec<Complex> = found.iter().map(value).collect();
                if pass < MOST_PASSES
                    && !values.is_empty()
                    && search.adjust(shift, &values, has_converged, self.is_split)
                {
                    break;
                }
                if has_converged || dimension >= most || krylov.is_complete() {
                    search.dimension = if has_converged { dimension } else { 0 };
                    return Ok(self.finished(
                        found.iter().map(|ritz| (value(ritz), ritz.residual, krylov.vector(ritz))).collect(),
                        search,
                    ));
                }
                dimension += dimension / 4;
            }
        }
        Ok(Vec::new())
    }

    pub fn nodes(&self) -> Vec<f64> {
        self.zero.nodes()
    }

    /// The rates of L − σM.
    pub fn shifted(&self, shift: Complex) -> Vec<Rate> {
        let scaled = |rate: &Rate, row: usize, factor: f64| Rate {
            row,
            derivative: rate.derivative,
            column: rate.column.iter().map(|entry| factor * entry).collect(),
        };
        let mut rates: Vec<Rate> = self.operator.rates.iter().map(|rate| scaled(rate, rate.row, 1.0)).collect();
        for rate in &self.mass {
            rates.push(scaled(rate, rate.row, -shift.re));
            if self.is_split {
                let sign = if rate.row < self.unknowns { -1.0 } else { 1.0 };
                rates.push(scaled(rate, (rate.row + self.unknowns) % (2 * self.unknowns), sign * shift.im));
            }
        }
        rates
    }

    /// A size that the gaps between eigenvalues are unlikely to be far below.
    fn unit(&self) -> f64 {
        let size = |rate: &Rate| {
            rate.column.iter().map(|entry| entry.abs()).sum::<f64>() / self.zero.length().powi(rate.derivative.1 as i32)
        };
        self.operator.rates.iter().map(size).fold(f64::INFINITY, f64::min)
            / self.mass.iter().map(size).fold(f64::MIN_POSITIVE, f64::max)
    }

    /// −M u, as a residual.
    fn loads(&self, state: &State) -> Vec<f64> {
        let mut loads = vec![0.0; state.numbers.len()];
        for Rate { row, derivative, column } in &self.mass {
            for (k, value) in state.column(derivative.0, derivative.1).into_iter().enumerate() {
                loads[k / NODES * state.layout.inner + row * NODES + k % NODES] -= column[k] * value;
            }
        }
        loads
    }

    /// The positions in a state of the real parts, and how far after each its imaginary part is.
    fn places(&self) -> impl Iterator<Item = (usize, usize)> {
        let (parts, joints) = (1 + usize::from(self.is_split), self.zero.joint_start(0));
        let blocks = move |from: usize, to: usize, size: usize| {
            (from..to)
                .step_by(size)
                .flat_map(move |start| (start..start + size / parts).map(move |k| (k, size / parts)))
        };
        blocks(0, joints, self.zero.layout.inner).chain(blocks(joints, self.zero.numbers.len(), self.zero.layout.joint))
    }

    /// The weighted values at the nodes, and then the numbers of the state.
    fn vector(&self, state: &State) -> Vec<Complex> {
        let mut vector = Vec::new();
        for unknown in 0..self.unknowns {
            let imaginary =
                if self.is_split { state.column(unknown + self.unknowns, 0) } else { vec![0.0; self.weights.len()] };
            let values = state.column(unknown, 0).into_iter().zip(imaginary);
            vector.extend(values.zip(&self.weights).map(|((re, im), weight)| Complex::new(re, im) * weight));
        }
        vector.extend(
            self.places().map(|(k, gap)| {
                Complex::new(state.numbers[k], if self.is_split { state.numbers[k + gap] } else { 0.0 })
            }),
        );
        vector
    }

    fn states(&self, vector: &[Complex]) -> Vec<State> {
        let numbers = &vector[self.weights.len() * self.unknowns..];
        if self.is_split {
            let mut state = self.zero.clone();
            self.places()
                .zip(numbers)
                .for_each(|((k, gap), z)| (state.numbers[k], state.numbers[k + gap]) = (z.re, z.im));
            return vec![state];
        }
        let imaginary = numbers.iter().any(|z| z.im != 0.0).then(|| numbers.iter().map(|z| z.im).collect());
        [numbers.iter().map(|z| z.re).collect()]
            .into_iter()
            .chain(imaginary)
            .map(|part| self.zero.with_numbers(part))
            .collect()
    }

    /// Each function gets length 1, and its first large value is positive. Those of one eigenvalue are made orthogonal.
    fn finished(&self, mut found: Vec<(Complex, f64, Vec<Complex>)>, search: &Search) -> Vec<Pair> {
        let (measured, mut pairs) = (self.weights.len() * self.unknowns, Vec::new());
        let slack = SAME * found.last().map_or(0.0, |last| last.0.norm().max((last.0 - search.target).norm()));
        for k in 0..found.len() {
            let (earlier, [(value, residual, vector), ..]) = found.split_at_mut(k) else { break };
            if !self.is_split && value.im.abs() <= slack {
                // Rounding may turn a double eigenvalue into a conjugate pair.
                vector.iter_mut().for_each(|z| *z = if value.im < 0.0 { z.im } else { z.re }.into());
                value.im = 0.0;
            }
            for (_, _, other) in earlier.iter().filter(|other| (other.0 - *value).norm() <= slack) {
                let share = inner(&other[..measured], vector);
                add_multiple(vector, -share, other);
            }
            let values = || vector[..measured].iter().zip(self.weights.iter().cycle()).map(|(z, weight)| z / weight);
            let peak = values().map(|z| z.norm()).fold(0.0, f64::max);
            let lead = values().find(|z| z.norm() > 0.4 * peak).unwrap_or(Complex::ONE);
            let factor = lead.conj() / lead.norm() / inner(&vector[..measured], vector).re.sqrt();
            vector.iter_mut().for_each(|z| *z *= factor);
            pairs.push(Pair { value: *value, residual: *residual, states: self.states(vector) });
        }
        pairs
    }
}
