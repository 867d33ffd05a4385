//! The principal value of Σ ∫ D dζ/(z − ζ) at every node, from the charges, in O(N) time.

use std::array::from_fn;
use std::f64::consts::PI;

use rayon::prelude::*;

use super::basis::{GAUSS, ORDER, Polynomial, Values, complex_combined};
use super::mesh::Mesh;
use super::near::{Table, own_weights, weights_beside};
use crate::numeric::multipole::{Cloud, Found};
use crate::numeric::{Complex, Failure, Fine, Monitor};

/// Fewer panels than this are not worth offering to another thread.
const PANELS_IN_A_TASK: usize = 32;

pub struct Operator<'a> {
    pub mesh: &'a Mesh,
    pub nodes: Vec<[Fine; ORDER]>,
    cloud: Cloud,
    /// For each panel, the panels that are near to one of its nodes.
    pub near: Vec<Vec<Neighbour>>,
}

pub struct Neighbour {
    pub source: usize,
    pub weights: Box<Table>,
    /// Whether the multipole sum holds the source's Gauss rule, which has to be taken out again.
    is_counted: bool,
}

/// The running charge on a panel, whose derivative along the panel's own direction is the charge.
pub struct Running {
    level: Complex,
    coefficients: Values,
    pub at_nodes: Values,
}

impl Running {
    /// Adds the polynomial that has these values at the nodes.
    pub fn add(&mut self, values: &Values) {
        let polynomial = Polynomial::through(values);
        self.level += polynomial.ends()[0];
        self.coefficients.iter_mut().zip(polynomial.derivative().0).for_each(|(sum, term)| *sum += term);
        self.at_nodes.iter_mut().zip(values).for_each(|(sum, term)| *sum += term);
    }

    /// The function on one side of the panel, from its principal values.
    pub fn on_side(&self, principal: &Values, side: f64) -> Values {
        from_fn(|j| principal[j] - Complex::new(0.0, PI * side) * self.at_nodes[j])
    }
}

impl<'a> Operator<'a> {
    pub fn new(mesh: &'a Mesh, monitor: &Monitor) -> Result<Self, Failure> {
        let panels = &mesh.panels;
        let nodes: Vec<_> = panels.iter().map(|panel| panel.nodes()).collect();
        let cloud = Cloud::new(&nodes);
        let zones = cloud.zones(|k| (panels[k].centre(), panels[k].whole.reach));
        let mut targets = vec![Vec::new(); panels.len()];
        for (target, panel) in panels.iter().enumerate() {
            zones.search(panel.centre(), panel.whole.length(), |found| {
                let Found::Group(source) = found else { return };
                let is_near = |z: &Fine| !panels[source].whole.is_clear_of(z.minus(panels[source].trace.anchor));
                if source != target && nodes[target].iter().any(is_near) {
                    targets[source].push(target);
                }
            });
        }
        let from_source = |(source, targets): (usize, &Vec<usize>)| {
            monitor.check()?;
            let points: Vec<Fine> = targets.iter().flat_map(|&target| nodes[target]).collect();
            let beside = weights_beside(&panels[source], &points);
            let own = (source, own_weights(&panels[source]));
            let neighbour = |(target, weights)| {
                (
                    target,
                    Neighbour {
                        source,
                        weights: Box::new(Table::new(&weights)),
                        is_counted: !cloud.can_leave_out(target, source),
                    },
                )
            };
            let others = targets.iter().copied().zip(beside.as_chunks().0.iter().copied());
            Ok(others.chain([own]).map(neighbour).collect::<Vec<_>>())
        };
        let mut near: Vec<Vec<Neighbour>> = panels.iter().map(|_| Vec::new()).collect();
        let found = targets.par_iter().enumerate().map(from_source).collect::<Result<Vec<_>, Failure>>()?;
        found.into_iter().flatten().for_each(|(target, neighbour)| near[target].push(neighbour));
        Ok(Self { mesh, nodes, cloud, near })
    }

    /// The charges are those of the nodes: the density times the weight, and times the phase.
    pub fn running(&self, charges: &[Values]) -> Vec<Running> {
        let mut before = vec![Complex::ZERO; charges.len() + 1];
        for (k, charges) in charges.iter().enumerate() {
            before[k + 1] = before[k] + charges.iter().sum::<Complex>();
        }
        let on_panel = |(k, charges): (usize, &Values)| {
            let density: Values = from_fn(|j| charges[j] / GAUSS.weights[j]);
            let coefficients = complex_combined(&GAUSS.shares, &density);
            let start = before[self.mesh.since(k)];
            let level = if self.mesh.panels[k].is_forward() { before[k] - start } else { start - before[k + 1] };
            let at_nodes = complex_combined(&GAUSS.integrals, &coefficients).map(|integral| level + integral);
            Running { level, coefficients, at_nodes }
        };
        charges.par_iter().enumerate().with_min_len(8 * PANELS_IN_A_TASK).map(on_panel).collect()
    }

    pub fn principal_values(&self, running: &[Running]) -> Vec<Values> {
        let panels = &self.mesh.panels;
        let strengths: Vec<Values> =
            panels.iter().zip(running).map(|(panel, d)| from_fn(|j| d.at_nodes[j] * panel.whole.steps[j])).collect();
        let is_near = |target: usize, source: usize| self.near[target].iter().any(|near| near.source == source);
        let mut values = self.cloud.sums(&strengths, is_near);
        values.par_iter_mut().enumerate().with_min_len(PANELS_IN_A_TASK).for_each(|(target, values)| {
            for &Neighbour { source, ref weights, is_counted } in &self.near[target] {
                let Running { level, coefficients, .. } = &running[source];
                weights.add_sums(values, *level, coefficients);
                for (value, z) in values.iter_mut().zip(self.nodes[target]).filter(|_| is_counted) {
                    let term = |j: usize| strengths[source][j] / z.minus(self.nodes[source][j]);
                    *value -= (0..ORDER).map(term).sum::<Complex>();
                }
            }
        });
        values
    }
}
