//! A far field along a wall or a coast that has a jump at infinity.
//!
//! The mesh is then graded towards infinity, where the field is vast and its rounding with it. But what lies r sizes away
//! is felt near at hand only as 1/r. So errors are weighted by that, and beyond a horizon the data are held constant.

use std::array::from_fn;

use super::layout::Layout;
use crate::boundary::{Bank, GAUSS, Given, Mesh, ORDER, Panel, Polynomial, Reals, Role};
use crate::geometry::{Coast, Curve, End};
use crate::numeric::{Complex, Failure, Monitor, compensated_sum};

/// The ends of a coast are compared at its size over the first number, and are level within the second share of that size.
const FAR_OUT: f64 = 1e-5;
const LEVEL: f64 = 1e-6;
/// They run one way if their directions agree to this.
const PARALLEL: f64 = 1e-3;
/// The horizon is the size of the coast over the first number, or over the second if its far heights are noisy. No panel
/// before it reaches more than so many times as far.
const HORIZONS: [f64; 2] = [1e-12, 1e-5];
const OVERSHOOT: f64 = 3.0;
/// Heights are noisy if they change by the second number beyond the size over the first.
const NOISY: [f64; 2] = [1e-9, 1e-3];
/// So many sizes of a coast are near at hand, and so many close by.
const AT_HAND: [f64; 2] = [1e3, 3.0];

/// In units of the coast's size, at about that size over `share` from it.
fn height(rim: &Curve, end: End, share: f64) -> f64 {
    let piece = rim.piece(if end == End::Start { 0 } else { rim.piece_count() - 1 });
    // The parameter need not run evenly.
    let halve = |[low, high]: [f64; 2], _| match (low * high).sqrt() {
        middle if piece.offset(end, middle).norm() < share * rim.size() => [middle, high],
        middle => [low, middle],
    };
    let [step, _] = (0..30).fold([1e-100, 0.5], halve);
    rim.piece(0).tangent(End::Start).fdiv(piece.offset(end, step)).im * rim.size()
}

/// Whether a coast runs to infinity one way at both ends, but not along one line.
pub fn ends_at_two_heights(layout: &Layout) -> bool {
    let Some(rim) = layout.plane.domain.coast().map(Coast::rim) else { return false };
    let turn = rim.piece(0).tangent(End::Start) - rim.piece(rim.piece_count() - 1).tangent(End::Finish);
    // The height at a distance r has a term in 1/r, which two distances cancel.
    let limit = |end: End| 2.0 * height(rim, end, FAR_OUT) - height(rim, end, 2.0 * FAR_OUT);
    turn.norm() < PARALLEL && (limit(End::Start) - limit(End::Finish)).abs() > LEVEL
}

/// The size of the coast over the distance up to which it is followed.
pub fn horizon(layout: &Layout) -> f64 {
    let is_noisy = |rim: &Curve| {
        let change = |end: End| height(rim, end, NOISY[0]) - height(rim, end, 0.1 * NOISY[0]);
        [End::Start, End::Finish].into_iter().any(|end| change(end).abs() > NOISY[1])
    };
    HORIZONS[usize::from(layout.plane.domain.coast().map(Coast::rim).is_some_and(is_noisy))]
}

/// Halves the panels that reach from before the horizon to far beyond it.
pub fn cut_at_the_horizon(mesh: Mesh, horizon: f64, monitor: &Monitor) -> Result<Mesh, Failure> {
    let horizon = horizon * mesh.boundary.rings[0].size / mesh.boundary.unit;
    let straddles = |panel: &Panel| {
        panel.far_end.coarse.norm() >= horizon && OVERSHOOT * panel.trace.anchor.coarse.norm() < horizon
    };
    mesh.halved_while(straddles, monitor)
}

/// How much an error on each panel counts: the coast's size over its distance.
pub fn weights(mesh: &Mesh) -> Vec<f64> {
    let size = mesh.boundary.rings[0].size / mesh.boundary.unit;
    let weight = |(k, panel): (usize, &Panel)| match mesh.ring_of(k) {
        0 => (panel.trace.anchor.coarse.norm().max(panel.far_end.coarse.norm()) / size).min(1.0),
        _ => 1.0,
    };
    mesh.panels.iter().enumerate().map(weight).collect()
}

/// How much the values at the nodes of a bank count towards the size of u. Along a wall or a coast a far field has no
/// bound, and counts as it is near at hand.
pub fn nearness(layout: &Layout, close_by: bool, mesh: &Mesh, bank: &Bank) -> Reals {
    if bank.ring > 0 || !layout.plane.is_inverted() {
        return [1.0; ORDER];
    }
    let reach = AT_HAND[usize::from(close_by)] * mesh.boundary.unit / mesh.boundary.rings[0].size;
    mesh.panels[bank.panel].nodes().map(|z| (reach * z.coarse.norm()).min(1.0))
}

/// Beyond the horizon, values stay as they last were, and nothing flows out. With no electrode to take it, the flux that
/// is left over passes through the two panels at infinity.
pub fn hold_beyond(horizon: f64, mesh: &Mesh, roles: &[Vec<Role>], given: &mut Given) {
    let (banks, role) = (mesh.banks_of(0), |k: usize| roles[mesh.banks[k].ring][mesh.banks[k].pass]);
    for order in [banks.clone().collect::<Vec<_>>(), banks.clone().rev().collect()] {
        let count = order.iter().take_while(|&&k| given.weights[mesh.banks[k].panel] < horizon).count();
        let last = order.get(count).filter(|&&k| role(k) == Role::Value);
        let held = last.map_or(0.0, |&k| Polynomial::of_reals(&given.data[k]).ends()[0].re);
        order[..count].iter().for_each(|&k| given.data[k] = [if role(k) == Role::Value { held } else { 0.0 }; ORDER]);
    }
    if roles.iter().flatten().all(|&role| role != Role::Value) {
        let through_banks = (0..mesh.banks.len()).filter(|&k| role(k) == Role::Outflow).flat_map(|k| given.data[k]);
        let net = compensated_sum(through_banks.chain(given.outflows.iter().copied()));
        for k in banks.filter(|&k| mesh.panels[mesh.banks[k].panel].trace.anchor.coarse == Complex::ZERO) {
            given.data[k] = from_fn(|j| given.data[k][j] - 0.5 * net * GAUSS.weights[j]);
        }
    }
}
