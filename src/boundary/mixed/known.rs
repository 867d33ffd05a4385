//! What the data of a mixed problem contribute to its equation.

use std::f64::consts::TAU;

use super::Given;
use super::wiring::{Wiring, ends};
use crate::boundary::basis::{ORDER, Reals, Values};
use crate::boundary::mesh::Mesh;
use crate::numeric::{Complex, Failure, rounded_text};

/// Outflows that miss their balance by this share of their size are a mistake. A smaller miss counts as an error.
const UNBALANCED: f64 = 1e-7;

pub struct Known {
    /// The given outflows of each bank, their sum round each ring, and what had to be added to them for balance.
    pub outflows: Vec<Reals>,
    pub ring_outflows: Vec<f64>,
    pub imbalance: f64,
    /// What u or v is to be on each bank, but for the conductor's constant.
    pub targets: Vec<Reals>,
    /// On each panel.
    pub running: Vec<Values>,
    /// Of the conductors with real charges.
    pub totals: Vec<f64>,
}

impl Known {
    pub fn new(mesh: &Mesh, wiring: &Wiring, given: &Given) -> Result<Self, Failure> {
        let open = |bank: usize| if wiring.is_real(bank) { [0.0; ORDER] } else { given.data[bank] };
        let mut outflows: Vec<Reals> = (0..mesh.banks.len()).map(open).collect();
        let terms = || outflows.as_flattened().iter().chain(&given.outflows).chain([&given.far_outflow]);
        let (net, size) = (terms().sum::<f64>(), terms().map(|term| term.abs()).sum::<f64>());
        let mut totals: Vec<f64> = given.outflows.iter().map(|outflow| -outflow / TAU).collect();
        totals.extend(wiring.fixed.map(|_| net / TAU));
        let imbalance = if wiring.fixed.is_none() { net } else { 0.0 };
        if imbalance.abs() > UNBALANCED * size.max(given.scale).max(given.swept) {
            let net = rounded_text(libm::scalbn(net, given.exponent), 6);
            return Err(Failure::invalid(format!("the fluxes do not balance: they add up to {net}, and not to 0"))
                .hint(given.advice));
        }
        if imbalance != 0.0 {
            outflows.as_flattened_mut().iter_mut().for_each(|outflow| *outflow -= imbalance * outflow.abs() / size);
            totals.iter_mut().for_each(|total| *total += imbalance * total.abs() / size);
        }
        let (mut targets, ring_outflows) = mesh.running_sums(&outflows);
        let mut running = vec![[Complex::ZERO; ORDER]; mesh.panels.len()];
        for ring in 0..ring_outflows.len() {
            // The known part of u stands still along an arc with a given outflow, and goes on from there.
            let (mut held, mut shift) = (0.0, None);
            for k in mesh.banks_of(ring) {
                let (bank, v) = (&mesh.banks[k], targets[k]);
                let mut u = [held; ORDER];
                if wiring.is_real(k) {
                    let [first, last] = ends(mesh, &given.data, k);
                    let shift = *shift.get_or_insert(held - first);
                    (u, held, targets[k]) = (given.data[k].map(|value| value + shift), last + shift, given.data[k]);
                } else {
                    shift = None;
                }
                (0..ORDER).for_each(|j| running[bank.panel][j] += Complex::new(-v[j], u[j]) * (bank.side / TAU));
            }
        }
        Ok(Self { outflows, ring_outflows, imbalance, targets, running, totals })
    }
}
