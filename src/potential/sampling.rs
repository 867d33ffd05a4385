//! The data of a problem at the nodes of a mesh, less what is known of the solution.

use std::array::from_fn;
use std::f64::consts::TAU;

use super::circuit::{CLEAR_OF_A_JOINT, Circuit};
use super::conditions::{Condition, Data, Kind, Place};
use super::far_ends::{hold_beyond, nearness, weights};
use super::laplace::Source;
use super::layout::Layout;
use crate::boundary::{Bank, Given, Mesh, ORDER, Polynomial, Reals, Role, Roughness, Values};
use crate::numeric::{Complex, Failure};

/// Tangential data may miss the potentials at their ends by this share of the data.
const MISMATCH: f64 = 1e-7;
/// A stream along the boundary has outflows that are all rounding. So this share of it counts as if it passed through.
const GRAZING: f64 = 0.02;

pub struct Sampling<'a> {
    pub layout: &'a Layout,
    pub circuit: &'a Circuit,
    pub conditions: &'a [Condition],
    /// In the solved plane.
    pub sources: &'a [Source],
    pub far_outflow: f64,
}

/// The sources and the background, at the nodes of every bank.
pub struct Known {
    pub values: Vec<Reals>,
    pub outflows: Vec<Reals>,
    /// The size of the background's gradient, integrated over the boundary close by.
    swept: f64,
}

/// The steps of the nodes of a bank in the user's plane, with the domain on their left.
pub fn steps(layout: &Layout, mesh: &Mesh, bank: &Bank) -> Values {
    let (panel, unit) = (&mesh.panels[bank.panel], mesh.boundary.unit);
    let nodes = panel.nodes();
    from_fn(|j| panel.whole.steps[j] * (bank.side * unit) * layout.plane.stretch(nodes[j].coarse * unit))
}

impl Sampling<'_> {
    fn kind(&self, bank: &Bank) -> Option<Kind> {
        self.layout.owners[bank.ring][bank.pass].map(|owner| self.conditions[owner].kind)
    }

    /// In the user's plane. Next to a jump they keep their distance, so that each gets the data of its own side.
    fn places(&self, mesh: &Mesh, bank: &Bank) -> [Place; ORDER] {
        let ((edge, end), unit) = (mesh.panels[bank.panel].root(), mesh.boundary.unit);
        let edge = &mesh.boundary.edges[edge];
        let anchor = edge.piece.end(end);
        let least = match edge.gradings[end as usize].roughness {
            Roughness::Jump => CLEAR_OF_A_JOINT * (self.layout.plane.magnitude(anchor) + edge.piece.length()),
            _ => 0.0,
        };
        mesh.vectors_from((anchor / unit).into(), bank.panel).map(|vector| {
            let offset = vector * (unit * (least / (unit * vector.norm())).max(1.0));
            self.layout.plane.back(bank.ring, Place { anchor, offset })
        })
    }

    pub fn known(&self, mesh: &Mesh, data: &mut dyn Data) -> Result<Known, Failure> {
        let (mut values, mut outflows) = (vec![[0.0; ORDER]; mesh.banks.len()], vec![[0.0; ORDER]; mesh.banks.len()]);
        let mut swept = 0.0;
        if data.has_background() {
            let points: Vec<Complex> =
                mesh.banks.iter().flat_map(|bank| self.places(mesh, bank)).map(Place::point).collect();
            for (k, at_nodes) in data.background(&points)?.as_chunks::<ORDER>().0.iter().enumerate() {
                let steps = steps(self.layout, mesh, &mesh.banks[k]);
                values[k] = at_nodes.map(|(value, _)| value);
                outflows[k] = from_fn(|j| (at_nodes[j].1.conj() * steps[j]).im);
                let nearness = nearness(self.layout, true, mesh, &mesh.banks[k]);
                let close_by = (0..ORDER).filter(|&j| nearness[j] == 1.0);
                // An outflow that is exactly 0 has no rounding.
                let rounded = close_by.filter(|&j| outflows[k][j] != 0.0);
                swept += rounded.map(|j| (at_nodes[j].1 * steps[j]).norm()).sum::<f64>();
            }
        }
        for (k, bank) in mesh.banks.iter().enumerate() {
            if self.layout.plane.is_cut(bank.ring, bank.piece) {
                outflows[k] = [0.0; ORDER];
            }
            for source in self.sources {
                let (vectors, factor) =
                    (mesh.vectors_from((source.place / mesh.boundary.unit).into(), bank.panel), source.factor());
                for (j, step) in mesh.panels[bank.panel].whole.steps.iter().enumerate() {
                    values[k][j] += factor * vectors[j].norm().ln();
                    outflows[k][j] += factor * bank.side * step.fdiv(vectors[j]).im;
                }
            }
        }
        Ok(Known { values, outflows, swept })
    }

    pub fn given(&self, mesh: &Mesh, data: &mut dyn Data) -> Result<Given, Failure> {
        let mut given = vec![[0.0; ORDER]; mesh.banks.len()];
        let mut batches = vec![Vec::new(); self.conditions.len()];
        for (k, bank) in mesh.banks.iter().enumerate().filter(|(_, bank)| self.kind(bank) != Some(Kind::Floating)) {
            self.layout.owners[bank.ring][bank.pass].into_iter().for_each(|owner| batches[owner].push(k));
        }
        for (number, (condition, banks)) in self.conditions.iter().zip(batches).enumerate() {
            let places: Vec<Place> = banks.iter().flat_map(|&k| self.places(mesh, &mesh.banks[k])).collect();
            for (k, values) in
                banks.into_iter().zip(condition.datum.values(number, &places, data)?.as_chunks::<ORDER>().0)
            {
                given[k] = match condition.kind {
                    Kind::Dirichlet => values.map(|value| value - self.circuit.level),
                    _ => {
                        let steps = steps(self.layout, mesh, &mesh.banks[k]);
                        from_fn(|j| values[j] * steps[j].norm())
                    }
                };
            }
        }
        self.integrate_runs(mesh, &mut given)?;
        let weights = if self.circuit.horizon.is_some() { weights(mesh) } else { Vec::new() };
        let is_near = |bank: &Bank| self.circuit.horizon.is_none_or(|horizon| weights[bank.panel] >= horizon);
        let (known, mut outflows) = (self.known(mesh, data)?, self.circuit.fluxes.clone());
        let (mut scale, mut passed) = (0.0f64, 0.0);
        for (k, bank) in mesh.banks.iter().enumerate().filter(|pair| is_near(pair.1)) {
            let role = self.circuit.roles[bank.ring][bank.pass];
            let taken = if role == Role::Outflow { &known.outflows[k] } else { &known.values[k] };
            (0..ORDER).for_each(|j| given[k][j] -= taken[j]);
            if let Role::Floating(number) = role {
                outflows[number] -= known.outflows[k].iter().sum::<f64>();
            }
            let nearness = nearness(self.layout, self.circuit.horizon.is_some(), mesh, bank);
            passed += (0..ORDER).map(|j| known.outflows[k][j].abs() * nearness[j]).sum::<f64>();
            if role != Role::Outflow {
                scale = (0..ORDER).fold(scale, |scale, j| scale.max(taken[j].abs() * nearness[j]));
            }
        }
        let strength: f64 = self.sources.iter().map(|source| source.strength).sum();
        let far_outflow = if mesh.boundary.is_bounded { 0.0 } else { self.far_outflow + strength };
        let scale = scale.max(passed.max(GRAZING * known.swept) / TAU / mesh.boundary.rings.len() as f64);
        let advice = if data.has_density() {
            "this sum is less the integral of rho, which the fluxes must equal if no part is dirichlet"
        } else {
            "with no dirichlet part, what flows in must flow out; change a flux, or fix the potential on some part"
        };
        let grows_noisy = data.has_background() && self.layout.plane.is_inverted();
        let Known { swept, .. } = known;
        let mut given =
            Given { grows_noisy, data: given, outflows, far_outflow, scale, swept, weights, exponent: 0, advice };
        if let Some(horizon) = self.circuit.horizon {
            hold_beyond(horizon, mesh, &self.circuit.roles, &mut given);
        }
        Ok(given)
    }

    /// Turns the rises over the nodes of each run of tangential data into values. Where both banks of a slit have such
    /// data, they are along the first.
    fn integrate_runs(&self, mesh: &Mesh, given: &mut [Reals]) -> Result<(), Failure> {
        if self.circuit.runs.is_empty() {
            return Ok(());
        }
        let (mut rises, mut is_met) = (vec![[0.0; ORDER]; given.len()], vec![false; mesh.panels.len()]);
        for (k, bank) in mesh.banks.iter().enumerate().filter(|(_, bank)| self.kind(bank) == Some(Kind::Tangential)) {
            let sign = if std::mem::replace(&mut is_met[bank.panel], true) { -1.0 } else { 1.0 };
            rises[k] = given[k].map(|rise| sign * rise);
        }
        let (sums, totals) = mesh.running_sums(&rises);
        for &[ring, first_pass, length] in &self.circuit.runs {
            let (banks, passes) = (mesh.banks_of(ring), self.layout.owners[ring].len());
            let first = banks.clone().find(|&k| mesh.banks[k].pass == first_pass).unwrap_or(banks.start);
            let bank = |k: usize| banks.start + (first - banks.start + k) % banks.len();
            let is_in_run = |k: &usize| (mesh.banks[*k].pass + passes - first_pass) % passes < length;
            let run: Vec<usize> = (0..banks.len()).map(bank).take_while(is_in_run).collect();
            let start: f64 = rises[banks.start..first].as_flattened().iter().sum();
            let terms = || run.iter().flat_map(|&k| rises[k]);
            let (rise, size) = (terms().sum::<f64>(), terms().map(f64::abs).sum::<f64>());
            let end_of = |k: usize, is_finish: bool| {
                let ends = Polynomial::of_reals(&given[k]).ends();
                (self.kind(&mesh.banks[k]) == Some(Kind::Dirichlet))
                    .then(|| ends[usize::from(is_finish == (mesh.banks[k].side > 0.0))].re)
            };
            let (before, after) = (end_of(bank(banks.len() - 1), true), end_of(bank(run.len()), false));
            let wanted =
                if length == passes { Some(0.0) } else { before.zip(after).map(|(before, after)| after - before) };
            let is_resolved = run.iter().all(|&k| Polynomial::of_reals(&sums[k]).tail() <= 0.01 * MISMATCH * size);
            if let Some(wanted) = wanted.filter(|wanted| {
                is_resolved && (wanted - rise).abs() > MISMATCH * size.max(before.unwrap_or(0.0).abs())
            }) {
                let place = self.layout.place_text(self.layout.start(ring, first_pass));
                return Err(Failure::invalid(format!(
                    "the tangential data from {place} on add up to {rise:.6}, but the potential must change by {wanted:.6} there"
                ))
                .hint("they are along the boundary with the domain on the left, which is clockwise round a hole"));
            }
            let level = before.or(after.map(|after| after - rise)).unwrap_or(0.0) - start;
            for k in run {
                given[k] = sums[k].map(|sum| level + sum + if k < first { totals[ring] } else { 0.0 });
            }
        }
        Ok(())
    }
}
