//! Field lines with equal fluxes between them, for a potential whose conjugate may be many-valued.
//!
//! They run downhill from wherever flux comes into view: through the boundary, out of a source, or across the frame.

use std::f64::consts::TAU;

use super::saddles::Background;
use super::solution::Solution;
use super::tracing::{Field, Station, follow};
use crate::boundary::{GAUSS, ORDER, Orders, Roughness};
use crate::geometry::Bounds;
use crate::numeric::{Complex, Failure, Monitor};

const LINES: f64 = 32.0;
const STRIDE: f64 = 0.08;
/// Lines end this share of the picture away from the boundary and from sources.
const PIXEL: f64 = 5e-4;
/// Lines crowd without end towards a jump of the data, so none starts within this many pixels of one.
const CLEAR_OF_A_JUMP: f64 = 40.0;
/// The frame lies this share of the picture outside it, and so clear of a boundary that fills it.
const MARGIN: f64 = 0.01;
/// Lines start this share of a panel inside the boundary.
const INSET: f64 = 3e-3;
/// On each side of the frame, and round a source.
const GATES: usize = 128;
/// Lines head for a potential that is lower by this much.
const ENDLESS: f64 = 1e150;

/// A short segment with the region in view on its left, and the flux that comes in through it.
#[derive(Clone, Copy)]
struct Gate {
    ends: [Complex; 2],
    flux: f64,
}

struct Scene<'a, 'b> {
    solution: &'a Solution,
    background: &'a mut Background<'b>,
    sources: Vec<Complex>,
    frame: Bounds,
    pixel: f64,
    /// The first failure of the background.
    failure: Option<Failure>,
}

pub fn field_lines(
    solution: &Solution,
    background: &mut Background,
    window: Bounds,
    monitor: &Monitor,
) -> Result<Vec<Vec<Complex>>, Failure> {
    let (margin, pixel) = (MARGIN * window.extent(), PIXEL * window.extent().norm());
    let frame = Bounds { low: window.low - margin, high: window.high + margin };
    let sources = solution.sources.iter().map(|source| solution.layout.plane.point_back(source.place)).collect();
    let mut scene = Scene { solution, background, sources, frame, pixel, failure: None };
    let mut lines = Vec::new();
    for z in starts(scene.circuits()) {
        monitor.check()?;
        let Some(orders) = scene.orders(z) else { continue };
        let (mut line, mut last_room) = (Vec::new(), 0.0);
        let mut goes_on = |here: &Station, room: f64| {
            line.push(here.z);
            let has_landed = room < pixel.min(std::mem::replace(&mut last_room, room));
            !has_landed && frame.distance(here.z) <= pixel
        };
        follow(&mut scene, Station { z, orders, shift: 0.0 }, orders[0] - ENDLESS, STRIDE, &mut goes_on);
        lines.push(line);
    }
    scene.failure.map_or(Ok(lines), Err)
}

/// Each run of gates with inflow has its lines centred in it. The strongest run holds a whole number of steps.
fn starts(mut circuits: Vec<Vec<Gate>>) -> Vec<Complex> {
    let is_shut = |gate: &Gate| gate.flux <= 0.0;
    for gates in &mut circuits {
        let first = gates.iter().position(is_shut).unwrap_or(0);
        gates.rotate_left(first);
    }
    let runs = || circuits.iter().flat_map(|gates| gates.split(is_shut));
    let flux = |run: &[Gate]| run.iter().map(|gate| gate.flux).sum::<f64>();
    let (total, most) = (runs().map(flux).sum::<f64>(), runs().map(flux).fold(0.0, f64::max));
    let (step, mut starts) = (most / (LINES * most / total).round().max(1.0), Vec::new());
    for run in runs().filter(|run| flux(run) >= 0.5 * step) {
        let mut to_next = 0.5 * (flux(run) - ((flux(run) / step).round() - 1.0) * step);
        for &Gate { ends: [from, to], flux } in run {
            while to_next < flux {
                starts.push(from + (to - from) * (to_next / flux));
                to_next += step;
            }
            to_next -= flux;
        }
    }
    starts
}

impl Scene<'_, '_> {
    /// The value lacks the background.
    fn orders(&mut self, z: Complex) -> Option<Orders> {
        let own = self.solution.at(z).ok().flatten().filter(|_| self.failure.is_none())?;
        let added = (self.background)(&[z]).map_err(|failure| self.failure = Some(failure)).ok()?[0];
        let orders = [own[0], own[1] + added[0], own[2] + added[1], own[3] + added[2]];
        orders.iter().all(|order| order.is_finite()).then_some(orders)
    }

    /// The gates along each ring, round the frame, and round each source in view.
    fn circuits(&mut self) -> Vec<Vec<Gate>> {
        let mut circuits: Vec<_> = (0..self.solution.layout.owners.len()).map(|ring| self.on_ring(ring)).collect();
        let Bounds { low, high } = self.frame;
        let corners = [low, Complex::new(high.re, low.im), high, Complex::new(low.re, high.im), low, low];
        let on_frame = |k: usize| {
            corners[k / GATES] + (corners[k / GATES + 1] - corners[k / GATES]) * ((k % GATES) as f64 / GATES as f64)
        };
        circuits.push(self.along(&(0..=4 * GATES).map(on_frame).collect::<Vec<_>>()));
        for source in self.sources.clone() {
            if self.frame.distance(source) == 0.0 {
                let radius = self.pixel.min(0.5 * self.solution.domain().nearest(source).1);
                let round = (0..=GATES).map(|k| source + Complex::from_polar(radius, -TAU * k as f64 / GATES as f64));
                circuits.push(self.along(&round.collect::<Vec<_>>()));
            }
        }
        circuits
    }

    fn along(&mut self, points: &[Complex]) -> Vec<Gate> {
        let gate = |ends: &[Complex]| Gate {
            ends: [ends[0], ends[1]],
            flux: self.orders(0.5 * (ends[0] + ends[1])).map_or(0.0, |orders| (orders[1] * (ends[1] - ends[0])).im),
        };
        points.windows(2).map(gate).collect()
    }

    /// One gate for each node.
    fn on_ring(&self, ring: usize) -> Vec<Gate> {
        let (mesh, plane, mut gates) = (&self.solution.harmonic.mesh, &self.solution.layout.plane, Vec::new());
        for k in mesh.banks_of(ring) {
            let (side, panel) = (mesh.banks[k].side, &mesh.panels[mesh.banks[k].panel]);
            let (edge, end) = (&mesh.boundary.edges[panel.root().0], panel.root().1);
            let jump = (edge.gradings[end as usize].roughness == Roughness::Jump).then(|| edge.piece.end(end));
            let place = |s: f64| {
                let offset = panel.trace.jet(Complex::new(s, INSET * side))[0];
                plane.point_back(panel.trace.anchor.plus(offset).coarse * mesh.boundary.unit)
            };
            let mut s = if side > 0.0 { 0.0 } else { 1.0 };
            for j in (0..ORDER).map(|j| if side > 0.0 { j } else { ORDER - 1 - j }) {
                let ends = [s, s + side * GAUSS.weights[j]].map(place);
                let is_clear =
                    jump.is_none_or(|jump| (plane.point_back(jump) - ends[0]).norm() > CLEAR_OF_A_JUMP * self.pixel);
                let is_open = is_clear && ends.iter().any(|&z| self.frame.distance(z) == 0.0);
                gates.push(Gate { ends, flux: if is_open { self.solution.outflows[k][j] } else { 0.0 } });
                s += side * GAUSS.weights[j];
            }
        }
        gates
    }
}

impl Field for &mut Scene<'_, '_> {
    fn room(&self, z: Complex) -> f64 {
        let to_boundary = self.solution.domain().nearest(z).1.min(self.frame.extent().norm());
        self.sources.iter().map(|source| (source - z).norm()).fold(to_boundary, f64::min)
    }

    /// F comes from F′ by Hermite's rule of order six, and so needs no branch.
    fn continued(&mut self, from: &Station, z: Complex) -> Option<Station> {
        let (old, mut orders, step) = (from.orders, self.orders(z)?, z - from.z);
        let bends = (old[2] - orders[2]) / 10.0 + step * (old[3] + orders[3]) / 120.0;
        orders[0] = old[0] + step * (0.5 * (old[1] + orders[1]) + step * bends);
        Some(Station { z, orders, shift: 0.0 })
    }
}
