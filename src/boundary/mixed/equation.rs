//! The mixed problem on one mesh.

use std::array::from_fn;
use std::f64::consts::{PI, TAU};

use super::known::Known;
use super::logarithms::Logarithms;
use super::wiring::Wiring;
use super::{Given, ROUNDING, Role, is_large};
use crate::boundary::basis::{GAUSS, ORDER, Polynomial, Reals, Values};
use crate::boundary::blocks::Blocks;
use crate::boundary::harmonic::Harmonic;
use crate::boundary::mesh::Mesh;
use crate::boundary::operator::Operator;
use crate::boundary::system::{MOST_RESTARTS, most_steps};
use crate::numeric::gmres::gmres;
use crate::numeric::{Complex, Failure, Monitor};

/// The last solution, from which the next solve starts.
#[derive(Default)]
pub struct State {
    /// The real and the imaginary charges of each panel.
    pub charges: Vec<[Reals; 2]>,
    constants: Vec<f64>,
    steps: usize,
}

pub struct Equation<'a> {
    operator: Operator<'a>,
    wiring: Wiring,
    blocks: Blocks,
    logarithms: Logarithms<'a>,
    known: Known,
    /// The size of the data.
    scale: f64,
    monitor: &'a Monitor,
}

impl<'a> Equation<'a> {
    pub fn new(mesh: &'a Mesh, roles: &[Vec<Role>], given: &Given, monitor: &'a Monitor) -> Result<Self, Failure> {
        let wiring = Wiring::new(mesh, roles, given);
        let known = Known::new(mesh, &wiring, given)?;
        let sizes = known.targets.as_flattened().iter().chain(&known.totals).map(|value| value.abs());
        let scale = sizes.fold(given.scale.max(given.far_outflow.abs() / TAU), f64::max);
        // A conductor that lies on one ring has a known charge, and mostly none.
        let mut is_charged: Vec<bool> = known.ring_outflows.iter().map(|net| net.abs() > ROUNDING * scale).collect();
        let mut rings = vec![None; wiring.real_count];
        for (bank, &conductor) in mesh.banks.iter().zip(&wiring.conductors).filter(|pair| *pair.1 < wiring.real_count) {
            let first = *rings[conductor].get_or_insert(bank.ring);
            if first != bank.ring || known.totals[conductor].abs() > 0.1 * ROUNDING * scale {
                (is_charged[first], is_charged[bank.ring]) = (true, true);
            }
        }
        let logarithms = Logarithms::new(mesh, (0..roles.len()).filter(|&ring| is_charged[ring]));
        let operator = Operator::new(mesh, monitor)?;
        let mut blocks = Blocks::new(&operator, &wiring.strands, monitor)?;
        if is_large(mesh) {
            blocks.couple(mesh, &wiring.strands);
        }
        Ok(Self { operator, wiring, blocks, logarithms, known, scale, monitor })
    }

    /// Improves the state until the root mean square of the residual is at the goal, which is relative to the data, or
    /// stops falling. Also gives the largest residual.
    pub fn solve(&self, state: &mut State, goal: f64) -> Result<(Harmonic, f64), Failure> {
        let (wiring, mesh) = (&self.wiring, self.operator.mesh);
        state.charges.resize(mesh.panels.len(), [[0.0; ORDER]; 2]);
        state.constants.resize(wiring.count, 0.0);
        let slot = |k: usize| (wiring.strands[k].panel, usize::from(!wiring.is_real(wiring.banks[k])));
        let mut charges: Vec<Reals> =
            (0..wiring.banks.len()).map(slot).map(|(k, part)| state.charges[k][part]).collect();
        let count = charges.len() * ORDER;
        let (goal, mut last) = (goal * self.scale * (count as f64).sqrt(), f64::INFINITY);
        for restart in 0.. {
            let mut missing = wiring.totals(&state.constants, true);
            missing[..wiring.real_count].copy_from_slice(&self.known.totals);
            wiring
                .strands
                .iter()
                .zip(&charges)
                .for_each(|(strand, at)| missing[strand.conductor] -= at.iter().sum::<f64>());
            add(&mut charges, self.blocks.equilibrium(&missing));
            let layer = self.layer(&charges, true);
            let residual: Vec<f64> =
                self.rows(&layer, &charges, &state.constants, true).iter().map(|row| -row).collect();
            let length = residual.iter().map(|row| row * row).sum::<f64>().sqrt();
            let size = layer.values.as_flattened().iter().map(|value| value.l1_norm()).fold(self.scale, f64::max);
            let is_rounding = restart > 0 && length <= ROUNDING * size * (count as f64).sqrt();
            if length <= goal || is_rounding || length > 0.5 * last || length.is_nan() || restart == MOST_RESTARTS {
                (0..charges.len()).for_each(|k| state.charges[slot(k).0][slot(k).1] = charges[k]);
                let worst = residual.iter().map(|row| row.abs()).fold(self.known.imbalance.abs(), f64::max);
                return Ok((self.solution(layer, state), worst));
            }
            let apply = |potentials: &[f64]| {
                self.monitor.check()?;
                let (charges, constants) = self.step(potentials);
                Ok(self.rows(&self.layer(&charges, false), &charges, &constants, false))
            };
            let iterated = gmres(apply, &residual, goal, most_steps(count))?;
            let (change, constants) = self.step(&iterated.solution);
            add(&mut charges, change.into_iter().flatten());
            state.constants.iter_mut().zip(constants).for_each(|(constant, change)| *constant += change);
            (last, state.steps) = (length, state.steps + iterated.steps);
        }
        unreachable!("the last restart returns")
    }

    /// The preconditioner's change of the charges and the constants. It keeps every condition on the totals.
    fn step(&self, potentials: &[f64]) -> (Vec<Reals>, Vec<f64>) {
        let (mut charges, mut constants) = self.blocks.solve(potentials);
        constants.iter_mut().for_each(|constant| *constant = -*constant);
        add(&mut charges, self.blocks.equilibrium(&self.wiring.totals(&constants, false)));
        (charges, constants)
    }

    fn layer(&self, charges: &[Reals], has_data: bool) -> Layer {
        let mesh = self.operator.mesh;
        let mut complex = vec![[Complex::ZERO; ORDER]; mesh.panels.len()];
        let mut totals: Vec<f64> =
            self.known.ring_outflows.iter().map(|net| -f64::from(has_data) * net / TAU).collect();
        for (&k, charges) in self.wiring.banks.iter().zip(charges) {
            let (bank, phase) = (&mesh.banks[k], if self.wiring.is_real(k) { Complex::ONE } else { Complex::I });
            (0..ORDER).for_each(|j| complex[bank.panel][j] += phase * charges[j]);
            totals[bank.ring] += phase.re * charges.iter().sum::<f64>();
        }
        let mut running = self.operator.running(&complex);
        if has_data {
            running.iter_mut().zip(&self.known.running).for_each(|(running, known)| running.add(known));
        }
        let (principal, mut values) = (self.operator.principal_values(&running), self.logarithms.sums(&totals));
        for (bank, values) in mesh.banks.iter().zip(&mut values) {
            let own = running[bank.panel].on_side(&principal[bank.panel], bank.side);
            (0..ORDER).for_each(|j| values[j] += own[j]);
        }
        Layer { values, totals }
    }

    /// The misfit at the nodes of every strand. Two arcs of one conductor of v differ by the outflow between them.
    fn rows(&self, layer: &Layer, charges: &[Reals], constants: &[f64], has_data: bool) -> Vec<f64> {
        let (wiring, banks) = (&self.wiring, &self.operator.mesh.banks);
        let mut passed = vec![0.0; banks.len()];
        for (&bank, charges) in wiring.banks.iter().zip(charges).filter(|pair| wiring.is_real(*pair.0)) {
            passed[bank] = TAU * charges.iter().sum::<f64>();
        }
        for bank in (1..banks.len()).filter(|&bank| banks[bank].ring == banks[bank - 1].ring) {
            passed[bank] += passed[bank - 1];
        }
        let on_bank = |&bank: &usize| -> Reals {
            let (is_real, constant) = (wiring.is_real(bank), constants[wiring.conductors[bank]]);
            let part = |value: Complex| if is_real { value.re } else { value.im + passed[bank] };
            let target = |j: usize| if has_data { self.known.targets[bank][j] } else { 0.0 };
            from_fn(|j| part(layer.values[bank][j]) - (target(j) + constant))
        };
        wiring.banks.iter().flat_map(on_bank).collect()
    }

    fn solution(&self, Layer { mut values, totals }: Layer, state: &State) -> Harmonic {
        let (wiring, mesh) = (&self.wiring, self.operator.mesh);
        let mut twins = vec![Vec::new(); mesh.panels.len()];
        (0..mesh.banks.len()).filter(|&k| wiring.is_real(k)).for_each(|k| twins[mesh.banks[k].panel].push(k));
        let outflow = |k: usize| -> Reals {
            let (bank, charges) = (&mesh.banks[k], state.charges[mesh.banks[k].panel][0]);
            match twins[bank.panel][..] {
                _ if !wiring.is_real(k) => self.known.outflows[k],
                // The charges give the sum of the two outflows, and the mean of v on the two banks their difference.
                [one, other] => {
                    let mean = from_fn(|j| 0.5 * (values[one][j] + values[other][j]));
                    let slopes = Polynomial::through(&mean).derivative().at_each(&GAUSS.nodes);
                    from_fn(|j| bank.side * slopes[j].im * GAUSS.weights[j] - PI * charges[j])
                }
                _ => charges.map(|charge| -TAU * charge),
            }
        };
        let outflows = (0..mesh.banks.len()).map(outflow).collect();
        let level = -wiring.fixed.map_or(0.0, |fixed| state.constants[fixed]);
        values.as_flattened_mut().iter_mut().for_each(|value| *value += level);
        let potential = |k: usize| match wiring.is_real(k) {
            true => self.known.targets[k].map(|value| value + (state.constants[wiring.conductors[k]] + level)),
            false => values[k].map(|value| value.re),
        };
        let potentials = (0..mesh.banks.len()).map(potential).collect();
        let charges = self.logarithms.kept(&totals);
        Harmonic { potentials, outflows, charges, level, steps: state.steps, ..Harmonic::new(mesh.clone(), values) }
    }
}

/// The function of some charges at the nodes of every bank, and the real charge of each ring.
struct Layer {
    values: Vec<Values>,
    totals: Vec<f64>,
}

fn add(charges: &mut [Reals], changes: impl Iterator<Item = f64>) {
    charges.as_flattened_mut().iter_mut().zip(changes).for_each(|(charge, change)| *charge += change);
}
