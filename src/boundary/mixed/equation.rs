//! The mixed problem on one mesh.

use std::array::from_fn;
use std::f64::consts::{PI, TAU};

use rayon::prelude::*;

use super::known::Known;
use super::logarithms::Logarithms;
use super::wiring::Wiring;
use super::{Given, ROUNDING, Role, is_large};
use crate::boundary::basis::{GAUSS, ORDER, Polynomial, Reals, Values, joined, total};
use crate::boundary::blocks::{Blocks, Kept};
use crate::boundary::harmonic::Harmonic;
use crate::boundary::iteration::Restarts;
use crate::boundary::mesh::{Mesh, Origin};
use crate::boundary::operator::{Need, Operator, PANELS_IN_A_LIGHT_TASK};
use crate::boundary::tables::Parts;
use crate::numeric::{Complex, Failure, Monitor};

/// The last solution, from which the next solve starts.
#[derive(Default)]
pub struct State {
    /// The real and the imaginary charges of each panel.
    pub charges: Vec<[Reals; 2]>,
    constants: Vec<f64>,
    steps: usize,
    /// The largest last terms of the residual on any panel.
    pub roughness: f64,
}

pub struct Equation<'a> {
    operator: Operator<'a>,
    wiring: Wiring,
    /// The strands of the real and of the imaginary charges of each panel, and whether it has them.
    strands: Vec<[Option<usize>; 2]>,
    parts: Vec<Parts>,
    blocks: Blocks,
    logarithms: Logarithms<'a>,
    known: Known,
    /// The size of the data.
    scale: f64,
    monitor: &'a Monitor,
}

impl<'a> Equation<'a> {
    pub fn new(
        mesh: &'a Mesh,
        roles: &[Vec<Role>],
        given: &Given,
        kept: Kept,
        monitor: &'a Monitor,
    ) -> Result<Self, Failure> {
        let mut wiring = Wiring::new(mesh, roles, given);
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
        let operator = Operator::new(mesh, kept.near, monitor)?;
        let in_order = wiring.arrange(mesh, &operator.near, is_large(mesh));
        let mut blocks = Blocks::new(&operator, &in_order, kept.runs, monitor)?;
        if is_large(mesh) {
            blocks.couple(mesh);
        }
        let mut strands = vec![[None; 2]; mesh.panels.len()];
        for (k, (strand, &bank)) in in_order.iter().zip(&wiring.banks).enumerate() {
            strands[strand.panel][usize::from(!wiring.is_real(bank))] = Some(k);
        }
        let parts = strands.iter().map(|strands| strands.map(|strand| strand.is_some())).collect();
        Ok(Self { operator, wiring, strands, parts, blocks, logarithms, known, scale, monitor })
    }

    pub fn kept(self, origins: &[Origin]) -> Kept {
        Kept::new(self.operator, self.blocks, origins)
    }

    /// Improves the state until the root mean square of the residual is at the goal, which is relative to the data, or
    /// stops falling. Also gives the largest residual.
    pub fn solve(&self, state: &mut State, goal: f64) -> Result<(Harmonic, f64), Failure> {
        let (wiring, mesh) = (&self.wiring, self.operator.mesh);
        state.charges.resize(mesh.panels.len(), [[0.0; ORDER]; 2]);
        state.constants.resize(wiring.count, 0.0);
        let slot = |k: usize| (mesh.banks[wiring.banks[k]].panel, usize::from(!wiring.is_real(wiring.banks[k])));
        let mut charges: Vec<Reals> =
            (0..wiring.banks.len()).map(slot).map(|(k, part)| state.charges[k][part]).collect();
        let apply = |potentials: &[f64], tolerance: f64| {
            self.monitor.check()?;
            let (charges, constants) = self.step(potentials);
            Ok(self.rows(&self.layer(&charges, Need::Rough(&self.parts, tolerance)), &charges, &constants, false))
        };
        let mut restarts = Restarts::new(goal * self.scale);
        loop {
            let mut missing = wiring.totals(&state.constants, true);
            missing[..wiring.real_count].copy_from_slice(&self.known.totals);
            wiring.banks.iter().zip(&charges).for_each(|(&bank, at)| missing[wiring.conductors[bank]] -= total(at));
            add(&mut charges, self.blocks.equilibrium(&missing));
            let layer = self.layer(&charges, Need::All);
            let residual: Vec<f64> =
                self.rows(&layer, &charges, &state.constants, true).iter().map(|row| -row).collect();
            let size = layer.values.as_flattened().iter().map(|value| value.l1_norm()).fold(self.scale, f64::max);
            let Some(correction) = restarts.correction(&residual, ROUNDING * size, apply)? else {
                (0..charges.len()).for_each(|k| state.charges[slot(k).0][slot(k).1] = charges[k]);
                state.steps += restarts.steps;
                let panels = residual.as_chunks().0.par_iter().with_min_len(PANELS_IN_A_LIGHT_TASK);
                state.roughness = panels.map(|rows| Polynomial::of_reals(rows).tail()).reduce(|| 0.0, f64::max);
                let worst = residual.iter().map(|row| row.abs()).fold(self.known.imbalance.abs(), f64::max);
                return Ok((self.solution(layer, state), worst));
            };
            let (change, constants) = self.step(&correction);
            add(&mut charges, change.into_iter().flatten());
            state.constants.iter_mut().zip(constants).for_each(|(constant, change)| *constant += change);
        }
    }

    /// The preconditioner's change of the charges and the constants. It keeps every condition on the totals.
    fn step(&self, potentials: &[f64]) -> (Vec<Reals>, Vec<f64>) {
        let totals = |constants: &[f64]| self.wiring.totals(constants, false).iter().map(|total| -total).collect();
        let (charges, constants) = self.blocks.solve_with_totals(potentials, totals);
        (charges, constants.iter().map(|constant| -constant).collect())
    }

    /// The data count only if all is needed.
    fn layer(&self, charges: &[Reals], need: Need) -> Layer {
        let (mesh, has_data) = (self.operator.mesh, matches!(need, Need::All));
        let mut totals: Vec<f64> =
            self.known.ring_outflows.iter().map(|net| -f64::from(has_data) * net / TAU).collect();
        for (&k, charges) in self.wiring.banks.iter().zip(charges).filter(|pair| self.wiring.is_real(*pair.0)) {
            totals[mesh.banks[k].ring] += total(charges);
        }
        let of_strand = |strand: Option<usize>| strand.map_or([0.0; ORDER], |k| charges[k]);
        let mut running = self.operator.running(|panel| joined(&self.strands[panel].map(of_strand)));
        if has_data {
            let pairs = running.par_iter_mut().zip(&self.known.running).with_min_len(PANELS_IN_A_LIGHT_TASK);
            pairs.for_each(|(running, known)| running.add(known));
        }
        let (principal, mut values) = (self.operator.principal_values(&running, need), self.logarithms.sums(&totals));
        mesh.banks.par_iter().zip(&mut values).with_min_len(PANELS_IN_A_LIGHT_TASK).for_each(|(bank, values)| {
            let own = running[bank.panel].on_side(&principal[bank.panel], bank.side);
            (0..ORDER).for_each(|j| values[j] += own[j]);
        });
        Layer { values, totals }
    }

    /// The misfit at the nodes of every strand. Two arcs of one conductor of v differ by the outflow between them.
    fn rows(&self, layer: &Layer, charges: &[Reals], constants: &[f64], has_data: bool) -> Vec<f64> {
        let (wiring, banks) = (&self.wiring, &self.operator.mesh.banks);
        let mut passed = vec![0.0; banks.len()];
        for (&bank, charges) in wiring.banks.iter().zip(charges).filter(|pair| wiring.is_real(*pair.0)) {
            passed[bank] = TAU * total(charges);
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
        wiring.banks.par_iter().with_min_len(PANELS_IN_A_LIGHT_TASK).map(on_bank).collect::<Vec<_>>().into_flattened()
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
