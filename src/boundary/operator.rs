//! The principal value of Σ ∫ D dζ/(z − ζ) at every node, from the charges, in O(N) time.

use std::array::from_fn;
use std::f64::consts::PI;

use rayon::prelude::*;

use super::basis::{GAUSS, ORDER, Polynomial, Values, combined, joined, parts};
use super::mesh::Mesh;
use super::near::{own_weights, weights_beside};
use super::tables::{Coefficients, Parts, ROUGH_ERROR, Table, Tables};
use crate::numeric::kernels::vectorised;
use crate::numeric::multipole::{Cloud, Found, Pairs};
use crate::numeric::{Complex, Failure, Fine, Monitor};

/// Fewer panels than this are not worth offering to another thread, to sum their tables or for light work. Many more of the
/// first would leave a thread waiting at the end.
const PANELS_IN_A_TASK: usize = 32;
pub const PANELS_IN_A_LIGHT_TASK: usize = 128;

pub struct Operator<'a> {
    pub mesh: &'a Mesh,
    pub nodes: Vec<[Fine; ORDER]>,
    cloud: Cloud,
    pairs: Pairs,
    pub near: Near,
}

/// For each panel, the panels that are near to one of its nodes.
#[derive(Default)]
pub struct Near(pub Vec<Tables>);

/// How much of the principal values is wanted.
#[derive(Clone, Copy)]
pub enum Need<'a> {
    All,
    /// These parts on each panel, to this tolerance. The other parts come out wrong.
    Rough(&'a [Parts], f64),
}

/// The running charge on a panel, whose derivative along the panel's own direction is the charge.
pub struct Running {
    coefficients: Coefficients,
    present: Parts,
    pub at_nodes: Values,
}

impl Near {
    /// What holds on a finer mesh of so many panels. `numbers` are those that the unchanged panels have there.
    pub fn kept(self, numbers: &[Option<usize>], count: usize) -> Self {
        let mut kept: Vec<_> = (0..count).map(|_| Tables::default()).collect();
        for (tables, number) in self.0.into_iter().zip(numbers) {
            if let Some(number) = *number {
                kept[number] = tables;
            }
        }
        kept.par_iter_mut().with_min_len(PANELS_IN_A_LIGHT_TASK).for_each(|tables| tables.renumber(numbers));
        Self(kept)
    }
}

impl Running {
    /// Adds the polynomial that has these values at the nodes.
    pub fn add(&mut self, values: &Values) {
        let polynomial = Polynomial::through(values);
        for (k, term) in polynomial.derivative().0.into_iter().chain([polynomial.ends()[0]]).enumerate() {
            self.coefficients[0][k] += term.re;
            self.coefficients[1][k] += term.im;
        }
        self.at_nodes.iter_mut().zip(values).for_each(|(sum, term)| *sum += term);
        self.present = [true; 2];
    }

    /// The function on one side of the panel, from its principal values.
    pub fn on_side(&self, principal: &Values, side: f64) -> Values {
        from_fn(|j| principal[j] - Complex::new(0.0, PI * side) * self.at_nodes[j])
    }
}

impl<'a> Operator<'a> {
    /// Some of the tables may be at hand: none, or all those among some of the panels.
    pub fn new(mesh: &'a Mesh, Near(mut near): Near, monitor: &Monitor) -> Result<Self, Failure> {
        let panels = &mesh.panels;
        near.resize_with(panels.len(), Tables::default);
        let nodes: Vec<_> = panels.par_iter().with_min_len(PANELS_IN_A_LIGHT_TASK).map(|panel| panel.nodes()).collect();
        let cloud = Cloud::new(&nodes);
        let zones = cloud.zones(|k| (panels[k].centre(), panels[k].whole.reach));
        let is_new = |panel: usize| near[panel].sources.is_empty();
        let missing_sources = |target: usize| {
            let mut sources = Vec::new();
            zones.search(panels[target].centre(), panels[target].whole.length(), |found| {
                let Found::Group(source) = found else { return };
                let is_near = |z: &Fine| !panels[source].whole.is_clear_of(z.minus(panels[source].trace.anchor));
                if source != target && (is_new(source) || is_new(target)) && nodes[target].iter().any(is_near) {
                    sources.push(source);
                }
            });
            sources
        };
        let missing: Vec<_> =
            (0..panels.len()).into_par_iter().with_min_len(PANELS_IN_A_TASK).map(missing_sources).collect();
        let mut targets = vec![Vec::new(); panels.len()];
        for (target, sources) in missing.into_iter().enumerate() {
            sources.into_iter().for_each(|source| targets[source].push(target));
        }
        let from_source = |(source, targets): (usize, &Vec<usize>)| {
            monitor.check()?;
            let points: Vec<Fine> = targets.iter().flat_map(|&target| nodes[target]).collect();
            let beside = weights_beside(&panels[source], &points);
            let own = is_new(source).then(|| (source, Table::new(&own_weights(&panels[source]))));
            let tables = targets.iter().copied().zip(beside.as_chunks().0.iter().map(Table::new)).chain(own);
            Ok(tables.map(|(target, table)| (target, (source, table))).collect::<Vec<_>>())
        };
        let found = targets
            .par_iter()
            .enumerate()
            .with_max_len(PANELS_IN_A_TASK)
            .map(from_source)
            .collect::<Result<Vec<_>, Failure>>()?;
        let mut added: Vec<Vec<_>> = panels.iter().map(|_| Vec::new()).collect();
        found.into_iter().flatten().for_each(|(target, table)| added[target].push(table));
        near.par_iter_mut().zip(added).with_min_len(PANELS_IN_A_TASK).for_each(|(tables, added)| tables.extend(added));
        let pairs = cloud.pairs(|target| near[target].sources.iter().copied());
        Ok(Self { mesh, nodes, cloud, pairs, near: Near(near) })
    }

    /// The charges of a panel are those of its nodes: the density times the weight, and times the phase.
    pub fn running(&self, charges: impl Fn(usize) -> Values + Sync) -> Vec<Running> {
        let (panels, gauss) = (&self.mesh.panels, &*GAUSS);
        let numbers = || (0..panels.len()).into_par_iter().with_min_len(PANELS_IN_A_LIGHT_TASK);
        let totals: Vec<Complex> = numbers().map(|k| charges(k).iter().sum()).collect();
        let mut before = vec![Complex::ZERO; panels.len() + 1];
        totals.iter().enumerate().for_each(|(k, total)| before[k + 1] = before[k] + total);
        let on_panel = |k: usize| {
            let (start, charges) = (before[self.mesh.since(k)], parts(&charges(k)));
            let level = if panels[k].is_forward() { before[k] - start } else { start - before[k + 1] };
            let (mut coefficients, mut present, mut at_nodes) = ([[0.0; ORDER + 1]; 2], [false; 2], [[0.0; ORDER]; 2]);
            vectorised(
                #[inline(always)]
                || {
                    for (part, level) in [level.re, level.im].into_iter().enumerate() {
                        present[part] = level != 0.0 || charges[part] != [0.0; ORDER];
                        if present[part] {
                            let mut density = charges[part];
                            (0..ORDER).for_each(|j| density[j] /= gauss.weights[j]);
                            let terms = combined(&gauss.shares, &density);
                            coefficients[part][..ORDER].copy_from_slice(&terms);
                            (coefficients[part][ORDER], at_nodes[part]) = (level, combined(&gauss.integrals, &terms));
                            (0..ORDER).for_each(|j| at_nodes[part][j] += level);
                        }
                    }
                },
            );
            Running { coefficients, present, at_nodes: joined(&at_nodes) }
        };
        numbers().map(on_panel).collect()
    }

    /// The running charges times the steps.
    pub fn strengths(&self, running: &[Running]) -> Vec<Values> {
        let pairs = self.mesh.panels.par_iter().zip(running).with_min_len(PANELS_IN_A_LIGHT_TASK);
        pairs.map(|(panel, d)| from_fn(|j| d.at_nodes[j] * panel.whole.steps[j])).collect()
    }

    pub fn principal_values(&self, running: &[Running], need: Need) -> Vec<Values> {
        let tolerance = if let Need::Rough(_, tolerance) = need { tolerance } else { 0.0 };
        let mut values = self.cloud.sums(&self.pairs, &self.strengths(running), tolerance);
        values.par_iter_mut().enumerate().with_min_len(PANELS_IN_A_TASK / 2).with_max_len(PANELS_IN_A_TASK).for_each(
            |(target, values)| {
                let wanted = if let Need::Rough(wanted, _) = need { wanted[target] } else { [true; 2] };
                vectorised(
                    #[inline(always)]
                    || {
                        let mut sums = parts(values);
                        let charge = |source: usize| (&running[source].coefficients, running[source].present);
                        if tolerance >= ROUGH_ERROR {
                            self.near.0[target].add_sums::<true>(&mut sums, wanted, charge);
                        } else {
                            self.near.0[target].add_sums::<false>(&mut sums, wanted, charge);
                        }
                        *values = joined(&sums);
                    },
                );
            },
        );
        values
    }
}
