//! Σ Q log(z − start) over the charged rings, on a branch that is continuous along each ring.
//!
//! Near rings have their logarithms stored. Far ones are gathered by a tree into a Taylor series about the ring that they
//! act on.

use std::f64::consts::{PI, TAU};
use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use crate::boundary::basis::{ORDER, Values, joined, parts};
use crate::boundary::mesh::Mesh;
use crate::boundary::operator::PANELS_IN_A_LIGHT_TASK;
use crate::geometry::{BOUNDARY_SLACK, Bounds};
use crate::numeric::complex::moderate_log;
use crate::numeric::kernels::vectorised;
use crate::numeric::multipole::{Field, Outlook, Plan, Points, sort_by_halving};
use crate::numeric::scaled::Scaled;
use crate::numeric::{Complex, Fine};

pub struct Logarithms<'a> {
    mesh: &'a Mesh,
    /// The charged rings, in the order of the tree. If there are none, there is no plan and no target.
    sources: Vec<usize>,
    plan: Option<Arc<Plan>>,
    targets: Vec<Target>,
}

struct Target {
    banks: Range<usize>,
    centre: Fine,
    radius: f64,
    outlook: Outlook,
    /// For each near point of the outlook.
    near: Vec<Vec<Values>>,
}

struct Starts(Vec<Fine>);

impl Points for Starts {
    fn count(&self) -> usize {
        self.0.len()
    }

    fn between(&self, from: usize, to: usize) -> Scaled<Complex> {
        self.0[to].minus(self.0[from]).into()
    }

    fn middle(&self, run: Range<usize>) -> usize {
        run.start + run.len() / 2
    }
}

impl<'a> Logarithms<'a> {
    pub fn new(mesh: &'a Mesh, charged: impl Iterator<Item = usize>) -> Self {
        let start = |ring: usize| Fine::from(mesh.boundary.rings[ring].start / mesh.boundary.unit);
        let mut sources: Vec<usize> = charged.collect();
        if sources.is_empty() {
            return Self { mesh, sources, plan: None, targets: Vec::new() };
        }
        sort_by_halving(&mut sources, 1, &start);
        let starts = Starts(sources.iter().map(|&ring| start(ring)).collect());
        let plan = Plan::new(&starts);
        let target = |ring: usize| {
            let banks = mesh.banks_of(ring);
            let vectors = mesh.banks[banks.clone()].iter().flat_map(|bank| mesh.vectors_from(start(ring), bank.panel));
            let vectors: Vec<Complex> = vectors.collect();
            let Bounds { low, high } = Bounds::of(&vectors);
            let middle = 0.5 * (low + high);
            let radius = vectors.iter().map(|vector| (vector - middle).norm_sqr()).fold(0.0, f64::max).sqrt();
            let centre = start(ring).plus(middle);
            let outlook = plan.outlook(|k| starts.0[k].minus(centre), radius);
            let near = outlook.near.iter().map(|&k| along(mesh, ring, (sources[k], starts.0[k]))).collect();
            Target { banks, centre, radius, outlook, near }
        };
        let targets = (0..mesh.boundary.rings.len()).into_par_iter().map(target).collect();
        Self { mesh, sources, plan: Some(Arc::new(plan)), targets }
    }

    /// At the nodes of every bank.
    pub fn sums(&self, charges: &[f64]) -> Vec<Values> {
        let blank = rayon::iter::repeat_n([Complex::ZERO; ORDER], self.mesh.banks.len());
        let mut sums: Vec<Values> = blank.with_min_len(PANELS_IN_A_LIGHT_TASK).collect();
        let Some(plan) = &self.plan else { return sums };
        let strengths: Vec<Complex> = self.sources.iter().map(|&ring| charges[ring].into()).collect();
        let (field, mut rest) = (Field::new(plan.clone(), &strengths), &mut sums[..]);
        let rings: Vec<&mut [Values]> =
            self.targets.iter().map(|target| rest.split_off_mut(..target.banks.len()).unwrap_or_default()).collect();
        self.targets.par_iter().zip(rings).with_min_len(4).with_max_len(8).for_each(|(target, sums)| {
            if let Some(series) = target.outlook.series(&field, &strengths) {
                sums.iter_mut()
                    .zip(target.banks.clone())
                    .for_each(|(sums, bank)| *sums = self.far(target, &series, bank));
            }
            for (&k, logarithms) in target.outlook.near.iter().zip(&target.near) {
                let terms = logarithms.as_flattened();
                sums.as_flattened_mut().iter_mut().zip(terms).for_each(|(sum, term)| *sum += term * strengths[k].re);
            }
        });
        sums
    }

    /// The charges of all the rings, with 0 for those that were not named as charged.
    pub fn kept(&self, charges: &[f64]) -> Vec<f64> {
        let mut kept = vec![0.0; charges.len()];
        self.sources.iter().for_each(|&ring| kept[ring] = charges[ring]);
        kept
    }

    fn far(&self, target: &Target, series: &[Complex], bank: usize) -> Values {
        let places = self.mesh.vectors_from(target.centre, self.mesh.banks[bank].panel).map(|z| z / target.radius);
        let ([x, y], [mut re, mut im]) = (parts(&places), [[0.0; ORDER]; 2]);
        vectorised(
            #[inline(always)]
            || {
                for term in series.iter().rev() {
                    for j in 0..ORDER {
                        (re[j], im[j]) = (re[j] * x[j] - im[j] * y[j] + term.re, re[j] * y[j] + im[j] * x[j] + term.im);
                    }
                }
            },
        );
        joined(&[re, im])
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
        let mut logarithms = mesh.vectors_from(start, bank.panel).map(moderate_log);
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
