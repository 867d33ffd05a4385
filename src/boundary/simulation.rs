//! Charge simulation (Amano, "A charge simulation method for the numerical conformal mapping of interior, exterior and
//! doubly-connected domains", 1994): φ is a sum of logarithms with real charges off the domain, fitted by least squares.
//!
//! The unknowns are the running totals of the charges, so each logarithm has its cut between two neighbours. The method
//! takes the mixed problems, and those in which every ring is one conductor. It is slow to converge at corners.

use std::array::from_fn;
use std::sync::Arc;

use rayon::prelude::*;

use super::basis::{ORDER, Values};
use super::mesh::{Bank, Mesh};
use super::problem::{Demand, Field, Load, Potential, Problem, Solution};
use super::sources::Sources;
use crate::geometry::Curve;
use crate::numeric::complex::moderate_log;
use crate::numeric::least_squares::LeastSquares;
use crate::numeric::{Complex, Failure, Fine, Monitor};

const FIRST_COUNT: usize = 32;
const FIRST_COUNT_AT_A_CORNER: usize = 24;
/// The least and the most by which the charges of a curve grow from one fit to the next.
const GROWTH: [f64; 2] = [1.2, 2.5];
/// The fit takes a time that is cubic in these.
const MOST_CHARGES: usize = 3000;
const MOST_ROWS: usize = 20_000;
/// A panel of the fit is at most this many times as long as its distance from a charge.
const LONGEST: f64 = 2.2;
/// With singular corners, a fit that leaves this share of the last misfit is the last.
const SLOW: f64 = 0.1;
/// Rounding in the sum of the logarithms is about this.
const LEAST_MISFIT: f64 = 2e-13;

/// The charges of one ring, with its phase.
pub(super) struct Line {
    pub sources: Sources,
    phase: Complex,
    /// Sits at the first source, beside what the running totals put there.
    pub total: f64,
    pub running: Vec<f64>,
}

pub(super) struct Charges(pub Vec<Line>);

/// A problem to which charges can be fitted.
pub(super) trait Fit {
    fn fit(&mut self, charges: &mut Charges, mesh: &Mesh) -> Result<(), Failure>;

    /// On each ring, relative to the size of the data.
    fn misfits(&mut self, charges: &Charges, mesh: &Mesh) -> Result<Vec<f64>, Failure>;
}

pub(super) struct Plan<'a> {
    pub curves: &'a [Curve],
    /// Where the data are singular.
    pub points: &'a [Complex],
    /// Fixes the number of charges on each curve.
    pub count: Option<usize>,
    pub tolerance: f64,
}

impl Plan<'_> {
    /// The best of some fits with more and more charges: its misfit, the charges, a mesh with nodes between those of the
    /// fit, and the number of fits.
    pub fn fitted(
        &self,
        mesh: &Mesh,
        problem: &mut dyn Fit,
        monitor: &Monitor,
    ) -> Result<(f64, Charges, Mesh, usize), Failure> {
        let Self { curves, points, count, tolerance } = *self;
        let first = |curve: &Curve| FIRST_COUNT.max(FIRST_COUNT_AT_A_CORNER * curve.vertices().len());
        let mut counts: Vec<usize> = curves.iter().map(|curve| count.unwrap_or_else(|| first(curve)).max(2)).collect();
        let (target, mut best, mut fits) = ((4.0 * tolerance).max(LEAST_MISFIT), None::<(f64, Charges, Mesh)>, 0);
        let has_singularities = mesh.panels.iter().any(|panel| panel.is_steep)
            && mesh.banks.iter().any(|bank| bank.corner.is_some() && !bank.has_twin);
        while counts.iter().sum::<usize>() <= MOST_CHARGES {
            let line = |(ring, curve): (usize, &Curve)| {
                let sources = Sources::new(mesh, ring, curve, points, counts[ring]);
                Line { sources, phase: Complex::ONE, total: 0.0, running: Vec::new() }
            };
            let mut charges = Charges(curves.iter().enumerate().map(line).collect());
            if charges.0.iter().any(|line| line.sources.places.is_empty()) {
                return Err(Failure::invalid("no place for charges was found behind the boundary")
                    .hint("leave out `method`, or use a unit of length near the size of the domain"));
            }
            let Some(rows) = charges.mesh_for(mesh.clone())? else { break };
            problem.fit(&mut charges, &rows)?;
            let between = rows.refined(&vec![1; rows.panels.len()])?.0;
            let misfits = problem.misfits(&charges, &between)?;
            let worst = misfits.iter().copied().fold(0.0, f64::max);
            monitor.report(format_args!("{} charges, misfit {worst:.0e}", counts.iter().sum::<usize>()));
            fits += 1;
            let least = best.as_ref().map_or(f64::INFINITY, |best| best.0);
            best = if worst < least { Some((worst, charges, between)) } else { best };
            let is_slow = has_singularities && fits > 1 && worst > SLOW * least;
            if count.is_some() || is_slow || worst <= target || worst > 0.5 * least && least < 1e3 * LEAST_MISFIT {
                break;
            }
            let before: usize = counts.iter().sum();
            // On a smooth curve the digits are in proportion to the charges.
            let grown = |(&count, misfit): (&usize, f64)| match misfit > target {
                true => count as f64 * ((0.3 * target).ln() / misfit.min(0.5).ln()).clamp(GROWTH[0], GROWTH[1]),
                false => count as f64,
            };
            let wanted: Vec<f64> = counts.iter().zip(misfits).map(grown).collect();
            let cut = if GROWTH[0] * before as f64 <= MOST_CHARGES as f64 {
                MOST_CHARGES as f64 / wanted.iter().sum::<f64>()
            } else {
                break;
            };
            counts = wanted.iter().map(|count| (count * cut.min(1.0)) as usize).collect();
        }
        let Some((misfit, charges, fine)) = best else {
            return Err(Failure::invalid(format!(
                "charge simulation needs more than its limit of {MOST_CHARGES} charges here"
            ))
            .hint("leave out `method`, or write method = \"integral-equation\""));
        };
        Ok((misfit, charges, fine, fits))
    }
}

/// A problem with one load.
struct Loaded<'a>(&'a Problem<'a>, &'a Monitor);

impl Fit for Loaded<'_> {
    fn fit(&mut self, charges: &mut Charges, mesh: &Mesh) -> Result<(), Failure> {
        let load = &self.0.loads[0];
        for (ring, line) in charges.0.iter_mut().enumerate() {
            (line.phase, line.total) = (self.0.phases[ring], load.totals[ring]);
        }
        charges.fit(mesh, load, self.1)
    }

    fn misfits(&mut self, charges: &Charges, mesh: &Mesh) -> Result<Vec<f64>, Failure> {
        Ok(charges.levels(mesh, &self.0.loads[0]).2)
    }
}

/// The mesh is refined to hold the result. `count` fixes the number of charges on each curve. There is one load,
/// whose known function is singular at the `points`.
pub fn simulate(
    mesh: &mut Mesh,
    (curves, points): (&[Curve], &[Complex]),
    problem: &Problem,
    (demand, count): (Demand, Option<usize>),
    monitor: &Monitor,
) -> Result<(Solution, usize), Failure> {
    let plan = Plan { curves, points, count, tolerance: demand.tolerance };
    let (misfit, charges, fine, fits) = plan.fitted(mesh, &mut Loaded(problem, monitor), monitor)?;
    let charges = Arc::new(charges);
    let (mut potentials, tolerance) = (Vec::new(), demand.tolerance.max(LEAST_MISFIT).max(1e-2 * misfit));
    let finished = |mesh: &Mesh| {
        let (values, constants, _) = charges.levels(mesh, &problem.loads[0]);
        potentials = vec![Potential { values, constants, field: charges.clone() }];
        (problem.finish)(mesh, &potentials)
    };
    let (values, error);
    (*mesh, values, error) = fine.resolving(finished, tolerance, monitor)?;
    Ok((Solution { potentials, values, error: error.max(2.0 * misfit) }, fits))
}

impl Line {
    /// The logarithm that goes with the k-th running total.
    pub fn link(&self, k: usize, z: Fine) -> Complex {
        let [this, next] = [k, k + 1].map(|k| z.minus(self.sources.places[k]));
        moderate_log(this / next)
    }

    /// The real part of a multiple of that. A real multiple needs no angle.
    fn turned_link(&self, k: usize, z: Fine, factor: Complex) -> f64 {
        if factor.im != 0.0 {
            return (factor * self.link(k, z)).re;
        }
        let [this, next] = [k, k + 1].map(|k| z.minus(self.sources.places[k]).norm_sqr());
        0.5 * factor.re * (this / next).ln()
    }

    /// At a point of the plane of its charges.
    fn value(&self, z: Fine) -> Complex {
        let own = if self.total == 0.0 { Complex::ZERO } else { self.total * self.logarithm(z) };
        self.phase * (self.links(z) + own)
    }

    fn links(&self, z: Fine) -> Complex {
        self.running.iter().enumerate().map(|(k, total)| total * self.link(k, z)).sum()
    }

    /// Its own logarithm at the nodes of every bank, continuous along each ring.
    pub fn continuous_logarithms(&self, mesh: &Mesh) -> Vec<Values> {
        let (place, slope) = (self.sources.places[0], self.sources.far_away(Fine::default()).0);
        let on_bank = |bank: &Bank| self.sources.nodes(mesh, bank).map(|z| z.minus(place) / slope);
        mesh.logarithms(&mesh.banks.iter().map(on_bank).collect::<Vec<_>>())
    }

    /// Like log z at infinity.
    fn logarithm(&self, z: Fine) -> Complex {
        (z.minus(self.sources.places[0]) / self.sources.far_away(Fine::default()).0).ln()
    }
}

impl Charges {
    /// A mesh with a few nodes for each charge; none if that is too large.
    fn mesh_for(&self, mut mesh: Mesh) -> Result<Option<Mesh>, Failure> {
        while mesh.banks.len() * ORDER <= MOST_ROWS {
            let is_long = |bank: &&Bank| {
                let sources = &self.0[bank.ring].sources;
                let nodes = sources.nodes(&mesh, bank);
                let least = nodes[0].minus(nodes[ORDER - 1]).norm() / LONGEST;
                let is_near =
                    |place: &Fine| nodes.iter().step_by(3).any(|z| z.minus(*place).norm_sqr() < least * least);
                sources.places.iter().any(is_near) && mesh.panels[bank.panel].can_be_halved()
            };
            let mut levels = vec![0; mesh.panels.len()];
            mesh.banks.iter().filter(is_long).for_each(|bank| levels[bank.panel] = 1);
            if !levels.contains(&1) {
                return Ok(Some(mesh));
            }
            mesh = mesh.refined(&levels)?.0;
        }
        Ok(None)
    }

    fn fit(&mut self, mesh: &Mesh, load: &Load, monitor: &Monitor) -> Result<(), Failure> {
        let turns = || mesh.banks.iter().flat_map(|bank| [(bank.ring, self.0[bank.ring].phase.conj()); ORDER]);
        let constant = |ring: usize| turns().map(|(own, _)| f64::from(own == ring)).collect();
        let mut columns: Vec<Vec<f64>> = (0..self.0.len()).map(constant).collect();
        for line in &self.0 {
            monitor.check()?;
            let nodes: Vec<Fine> = mesh.banks.iter().flat_map(|bank| line.sources.nodes(mesh, bank)).collect();
            let column = |k: usize| -> Vec<f64> {
                nodes.iter().zip(turns()).map(|(&z, (_, turn))| line.turned_link(k, z, turn * line.phase)).collect()
            };
            columns.par_extend((0..line.sources.places.len().saturating_sub(1)).into_par_iter().map(column));
        }
        let values = self.values(mesh, load);
        let right = values.as_flattened().iter().zip(turns()).map(|(value, (_, turn))| -(turn * value).re).collect();
        let mut weights = LeastSquares::new(columns, monitor)?.solve(right).into_iter().skip(self.0.len());
        for line in &mut self.0 {
            line.running = weights.by_ref().take(line.sources.places.len().saturating_sub(1)).collect();
        }
        Ok(())
    }

    fn values(&self, mesh: &Mesh, load: &Load) -> Vec<Values> {
        let mut values = (load.known)(mesh);
        values.par_iter_mut().zip(&mesh.banks).for_each(|(values, bank)| {
            for line in &self.0 {
                let nodes = line.sources.nodes(mesh, bank);
                *values = from_fn(|j| values[j] + line.value(nodes[j]));
            }
        });
        values
    }

    /// With no known function, and with logarithms that are continuous along each ring.
    pub fn continuous_values(&self, mesh: &Mesh) -> Vec<Values> {
        let mut values = vec![[Complex::ZERO; ORDER]; mesh.banks.len()];
        for line in &self.0 {
            let logarithms = line.continuous_logarithms(mesh);
            values.par_iter_mut().zip(&mesh.banks).zip(logarithms).for_each(|((values, bank), logarithms)| {
                let nodes = line.sources.nodes(mesh, bank);
                *values = from_fn(|j| values[j] + line.links(nodes[j]) + line.total * logarithms[j]);
            });
        }
        values
    }

    /// The values; and on each ring the constant, and the misfit relative to the size of the data.
    fn levels(&self, mesh: &Mesh, load: &Load) -> (Vec<Values>, Vec<f64>, Vec<f64>) {
        let (values, scale) = (self.values(mesh, load), load.scale(&(load.known)(mesh)));
        let on_ring = |(ring, line): (usize, &Line)| {
            let parts = values[mesh.banks_of(ring)].as_flattened().iter().map(|value| (line.phase.conj() * value).re);
            let parts: Vec<f64> = parts.collect();
            let mean = parts[0] + parts.iter().map(|part| part - parts[0]).sum::<f64>() / parts.len() as f64;
            let misfit = parts.iter().map(|part| (part - mean).abs()).fold(0.0, f64::max) / scale;
            (mean, if mean.is_finite() { misfit } else { f64::INFINITY })
        };
        let (constants, misfits) = self.0.iter().enumerate().map(on_ring).unzip();
        (values, constants, misfits)
    }
}

impl Field for Charges {
    fn at(&self, _: &Mesh, z: Fine) -> Complex {
        self.0.iter().map(|line| line.value(line.sources.opened(z))).sum()
    }

    fn dipole(&self, _: &Mesh, origin: Fine) -> Complex {
        let of_line = |line: &Line| {
            let (places, (slope, level)) = (&line.sources.places, line.sources.far_away(origin));
            let links = line.running.iter().enumerate().map(|(k, total)| total * places[k + 1].minus(places[k]));
            line.phase * (links.sum::<Complex>() + line.total * level.minus(places[0])) / slope
        };
        self.0.iter().map(of_line).sum()
    }
}
