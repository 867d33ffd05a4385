//! Σ Q log(z − start) over the charged rings, on a branch that is continuous along each ring.
//!
//! Near rings have their logarithms stored. Far ones are summed in a Taylor series about the ring that they act on, so
//! the time is quadratic in the rings, but not in their nodes.

use std::array::from_fn;
use std::f64::consts::{PI, TAU};
use std::ops::Range;

use rayon::prelude::*;

use crate::boundary::basis::{ORDER, Values};
use crate::boundary::mesh::Mesh;
use crate::geometry::{BOUNDARY_SLACK, Bounds};
use crate::numeric::{Complex, Fine};

/// A start is far from a ring at this many radii, where so many terms reach rounding.
const FAR: f64 = 3.0;
const TERMS: usize = 32;
/// The square of the last term that is kept.
const NEGLIGIBLE: f64 = 1e-33;

pub struct Logarithms<'a> {
    mesh: &'a Mesh,
    /// The charged rings and their starts.
    sources: Vec<(usize, Fine)>,
    targets: Vec<Target>,
}

struct Target {
    banks: Range<usize>,
    centre: Fine,
    radius: f64,
    near: Vec<(usize, Vec<Values>)>,
}

impl<'a> Logarithms<'a> {
    pub fn new(mesh: &'a Mesh, charged: impl Iterator<Item = usize>) -> Self {
        let start = |ring: usize| Fine::from(mesh.boundary.rings[ring].start / mesh.boundary.unit);
        let sources: Vec<(usize, Fine)> = charged.map(|ring| (ring, start(ring))).collect();
        let target = |ring: usize| {
            let banks = mesh.banks_of(ring);
            let vectors = mesh.banks[banks.clone()].iter().flat_map(|bank| mesh.vectors_from(start(ring), bank.panel));
            let vectors: Vec<Complex> = vectors.collect();
            let Bounds { low, high } = Bounds::of(&vectors);
            let middle = 0.5 * (low + high);
            let radius = vectors.iter().map(|vector| (vector - middle).norm_sqr()).fold(0.0, f64::max).sqrt();
            let mut target = Target { banks, centre: start(ring).plus(middle), radius, near: Vec::new() };
            let near = sources.iter().filter(|source| !target.is_far(source.1));
            target.near = near.map(|&(source, start)| (source, along(mesh, ring, (source, start)))).collect();
            target
        };
        let targets = (0..mesh.boundary.rings.len()).into_par_iter().map(target).collect();
        Self { mesh, sources, targets }
    }

    /// At the nodes of every bank. Unless `is_whole`, the imaginary part may be off by a constant on each ring.
    pub fn sums(&self, charges: &[f64], is_whole: bool) -> Vec<Values> {
        let on_ring = |target: &Target| {
            let mut sums = self.far_sums(target, charges, is_whole);
            for (source, logarithms) in &target.near {
                let terms = logarithms.as_flattened();
                sums.as_flattened_mut().iter_mut().zip(terms).for_each(|(sum, term)| *sum += term * charges[*source]);
            }
            sums
        };
        self.targets.par_iter().with_min_len(16).flat_map_iter(on_ring).collect()
    }

    /// The charges of all the rings, with 0 for those that were not named as charged.
    pub fn kept(&self, charges: &[f64]) -> Vec<f64> {
        let mut kept = vec![0.0; charges.len()];
        self.sources.iter().for_each(|&(ring, _)| kept[ring] = charges[ring]);
        kept
    }

    fn far_sums(&self, target: &Target, charges: &[f64], is_whole: bool) -> Vec<Values> {
        if target.near.len() == self.sources.len() {
            return vec![[Complex::ZERO; ORDER]; target.banks.len()];
        }
        let mut series = [Complex::ZERO; TERMS];
        for &(source, start) in self.sources.iter().filter(|source| target.is_far(source.1)) {
            let vector = target.centre.minus(start);
            let argument = if is_whole { vector.arg() } else { 0.0 };
            series[0] += charges[source] * Complex::new(0.5 * vector.norm_sqr().ln(), argument);
            let ratio = vector.conj() * (-target.radius / vector.norm_sqr());
            let mut power = ratio;
            for coefficient in &mut series[1..] {
                *coefficient -= charges[source] * power;
                power *= ratio;
                if power.norm_sqr() < NEGLIGIBLE {
                    break;
                }
            }
        }
        (1..TERMS).for_each(|k| series[k] /= k as f64);
        let on_bank = |bank: usize| {
            let places = self.mesh.vectors_from(target.centre, self.mesh.banks[bank].panel).map(|z| z / target.radius);
            series.iter().rev().fold([Complex::ZERO; ORDER], |sums, term| from_fn(|j| sums[j] * places[j] + term))
        };
        target.banks.clone().map(on_bank).collect()
    }
}

impl Target {
    fn is_far(&self, start: Fine) -> bool {
        self.centre.minus(start).norm_sqr() > (FAR * self.radius).powi(2)
    }
}

/// A vector from the start of a ring that runs along it.
fn heading(mesh: &Mesh, ring: usize, start: Fine) -> Complex {
    let middles = mesh.banks[mesh.banks_of(ring)].iter().map(|bank| mesh.vectors_from(start, bank.panel)[ORDER / 2]);
    middles.min_by(|a, b| a.norm().total_cmp(&b.norm())).unwrap_or(Complex::ONE)
}

/// log(z − start) along a ring, for the start of the ring `source`. Where the ring passes through that point, the way
/// leads through the domain if the point is the ring's own, and else between the two rings.
fn along(mesh: &Mesh, ring: usize, (source, start): (usize, Fine)) -> Vec<Values> {
    let (is_own, mut last) = (source == ring, None::<f64>);
    let on_bank = |bank: &crate::boundary::Bank| {
        let panel = &mesh.panels[bank.panel];
        let entry = if bank.side > 0.0 { panel.trace.anchor } else { panel.far_end };
        let slack = if is_own { 0.0 } else { BOUNDARY_SLACK * panel.whole.length() };
        let passes_through = entry.minus(start).norm() <= slack;
        let mut logarithms = mesh.vectors_from(start, bank.panel).map(Complex::ln);
        for k in 0..ORDER {
            let argument = &mut logarithms[if bank.side > 0.0 { k } else { ORDER - 1 - k }].im;
            let expected = match (passes_through && k == 0, is_own) {
                (true, true) => -PI,
                // The other ring may be on either side of a slit, or beyond its tip. Both banks pass behind its start.
                (true, false) if bank.has_twin => {
                    let behind = (-heading(mesh, source, start)).arg();
                    let turn = |angle: f64| angle - TAU * (angle / TAU).round();
                    last.map_or(0.0, |last| turn(behind - last) + turn(*argument - behind))
                }
                (true, false) => PI,
                // Between two nodes of a concave bank, the chord may pass a close point on the wrong side.
                (false, false) if !bank.has_twin => 0.1 * PI,
                _ => 0.0,
            };
            *argument += last.map_or(0.0, |last| TAU * ((last + expected - *argument) / TAU).round());
            last = Some(*argument);
        }
        logarithms
    };
    mesh.banks[mesh.banks_of(ring)].iter().map(on_bank).collect()
}
