//! The mixed problem by charge simulation. The unknowns are the running totals of the charges behind each curve, the
//! total behind each hole, and a constant for each conductor of u and for each arc on which v is given.

use std::array::from_fn;
use std::f64::consts::TAU;

use rayon::prelude::*;

use super::errors::judge;
use super::known::Known;
use super::meshing::for_data;
use super::wiring::Wiring;
use super::{Aim, Given, ROUNDING, Role, Sampler};
use crate::boundary::basis::{GAUSS, ORDER, Polynomial, Reals, Values};
use crate::boundary::harmonic::Harmonic;
use crate::boundary::mesh::Mesh;
use crate::boundary::simulation::{Charges, Fit, Plan};
use crate::geometry::Curve;
use crate::numeric::least_squares::LeastSquares;
use crate::numeric::{Complex, Failure, Monitor};

/// A condition on a total counts as much as this many nodes.
const WEIGHT_OF_A_TOTAL: f64 = 4.0;

/// Each charge counts as a misfit of this share of it, or nearly dependent ones could grow until they cancel.
const RIDGE: f64 = 3e-14;

struct Mixed<'a> {
    roles: &'a [Vec<Role>],
    data: &'a mut Sampler<'a>,
    monitor: &'a Monitor,
}

/// The conditions on one mesh.
struct Rows<'a> {
    mesh: &'a Mesh,
    given: Given,
    wiring: Wiring,
    known: Known,
    /// The number of the constant of each bank.
    constants: Vec<usize>,
}

/// `count` fixes the number of charges on each curve. The data are singular at the `points`.
pub fn simulate_mixed(
    mesh: Mesh,
    (curves, points): (&[Curve], &[Complex]),
    roles: &[Vec<Role>],
    data: &mut Sampler,
    (aim, count): (Aim, Option<usize>),
    monitor: &Monitor,
) -> Result<Harmonic, Failure> {
    let mesh = for_data(mesh, roles, data, aim, monitor)?.0;
    let mut problem = Mixed { roles, data: &mut |mesh| data(mesh), monitor };
    let plan = Plan { curves, points, count, tolerance: 0.1 * aim.tolerance };
    let (misfit, charges, fine, fits) = plan.fitted(&mesh, &mut problem, monitor)?;
    let values = |mesh: &Mesh| Ok(charges.continuous_values(mesh));
    let mesh =
        fine.clone().resolving(values, (0.1 * aim.tolerance).max(0.01 * misfit), monitor).map_or(fine, |found| found.0);
    let (rows, mut values) = (problem.rows(&mesh)?, charges.continuous_values(&mesh));
    let totals = totals(&mesh, |ring| charges.0[ring].total);
    let (levels, misfits) = rows.misfits(&values, &totals);
    let level = -rows.wiring.fixed.map_or(0.0, |fixed| levels[fixed]);
    values.as_flattened_mut().iter_mut().for_each(|value| *value += level);
    let outflow = |(k, values): (usize, &Values)| -> Reals {
        let slopes = Polynomial::through(values).derivative().at_each(&GAUSS.nodes);
        let found = from_fn(|j| mesh.banks[k].side * slopes[j].im * GAUSS.weights[j]);
        if rows.wiring.is_real(k) { found } else { rows.known.outflows[k] }
    };
    let (outflows, potentials) =
        (values.iter().enumerate().map(outflow).collect(), values.iter().map(|at| at.map(|value| value.re)).collect());
    let mut solution =
        Harmonic { potentials, outflows, charges: totals, level, steps: fits, ..Harmonic::new(mesh.clone(), values) };
    judge(&mut solution, 2.0 * misfits.into_iter().fold(0.0, f64::max), &rows.given, aim)?;
    Ok(solution)
}

/// The charge of each ring. That of the outer one is what balances the holes.
fn totals(mesh: &Mesh, of_hole: impl Fn(usize) -> f64) -> Vec<f64> {
    let mut totals: Vec<f64> = (0..mesh.boundary.rings.len()).map(of_hole).collect();
    totals[0] -= if mesh.boundary.is_bounded { totals.iter().sum() } else { 0.0 };
    totals
}

impl Mixed<'_> {
    fn rows<'a>(&mut self, mesh: &'a Mesh) -> Result<Rows<'a>, Failure> {
        let given = (self.data)(mesh)?;
        let wiring = Wiring::new(mesh, self.roles, &given);
        let mut count = wiring.real_count;
        let constant = |k: usize| {
            let goes_on = k > 0 && !wiring.is_real(k - 1) && mesh.banks[k - 1].ring == mesh.banks[k].ring;
            count += usize::from(!wiring.is_real(k) && !goes_on);
            if wiring.is_real(k) { wiring.conductors[k] } else { count - 1 }
        };
        let constants = (0..mesh.banks.len()).map(constant).collect();
        Ok(Rows { mesh, known: Known::new(mesh, &wiring, &given)?, given, wiring, constants })
    }
}

impl Rows<'_> {
    fn part(&self, bank: usize, value: Complex) -> f64 {
        if self.wiring.is_real(bank) { value.re } else { value.im }
    }

    /// What a function gives at the nodes, through each floating conductor, and at infinity. The totals are its charges
    /// behind the rings, which give the outflow of a whole ring more exactly than its values do.
    fn column(&self, values: &[Values], totals: &[f64]) -> Vec<f64> {
        let (mut outflows, conductors) = (vec![0.0; self.given.outflows.len()], &self.wiring.conductors);
        for (ring, total) in totals.iter().enumerate() {
            let banks: Vec<usize> = self.mesh.banks_of(ring).collect();
            for run in banks.chunk_by(|&a, &b| conductors[a] == conductors[b]) {
                let Some(outflow) = outflows.get_mut(conductors[run[0]]) else { continue };
                *outflow += match run.len() == banks.len() {
                    true => -TAU * total,
                    false => (self.mesh.ends(values, run[run.len() - 1])[1] - self.mesh.ends(values, run[0])[0]).im,
                };
            }
        }
        outflows.push(TAU * totals.iter().sum::<f64>());
        let at_nodes = values.iter().enumerate().flat_map(|(k, values)| values.map(|value| self.part(k, value)));
        at_nodes.chain(outflows.into_iter().map(|outflow| WEIGHT_OF_A_TOTAL * outflow)).collect()
    }

    fn wanted(&self) -> Vec<f64> {
        let outflows = self.given.outflows.iter().chain([&self.given.far_outflow]);
        self.known
            .targets
            .iter()
            .flatten()
            .copied()
            .chain(outflows.map(|outflow| WEIGHT_OF_A_TOTAL * outflow))
            .collect()
    }

    /// The best constants for a function, and its largest misfit on each ring.
    fn misfits(&self, values: &[Values], totals: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let mut ranges =
            vec![[f64::INFINITY, f64::NEG_INFINITY]; self.constants.iter().max().map_or(0, |last| last + 1)];
        let differences = |k: usize| -> Reals { from_fn(|j| self.part(k, values[k][j]) - self.known.targets[k][j]) };
        for (k, &constant) in self.constants.iter().enumerate() {
            ranges[constant] =
                differences(k).iter().fold(ranges[constant], |[low, high], &x| [low.min(x), high.max(x)]);
        }
        let levels: Vec<f64> = ranges.iter().map(|[low, high]| low.midpoint(*high)).collect();
        let (found, first) = (self.column(values, totals), values.len() * ORDER);
        let missed =
            found[first..].iter().zip(self.wanted().split_off(first)).map(|(found, wanted)| (found - wanted).abs());
        let mut misfits = vec![missed.fold(0.0, f64::max) / WEIGHT_OF_A_TOTAL / TAU; self.mesh.boundary.rings.len()];
        for (k, bank) in self.mesh.banks.iter().enumerate() {
            let misses = differences(k).map(|x| (x - levels[self.constants[k]]).abs());
            misfits[bank.ring] = misses.into_iter().fold(misfits[bank.ring], f64::max);
        }
        (levels, misfits)
    }
}

impl Fit for Mixed<'_> {
    fn fit(&mut self, charges: &mut Charges, mesh: &Mesh) -> Result<(), Failure> {
        let (rows, first_hole) = (self.rows(mesh)?, usize::from(mesh.boundary.is_bounded));
        let wanted = rows.wanted();
        let constant = |number: usize| {
            let is_own = |row: usize| rows.constants.get(row / ORDER) == Some(&number);
            (0..wanted.len()).map(|row| f64::from(is_own(row))).collect()
        };
        let mut columns: Vec<Vec<f64>> =
            (0..rows.constants.iter().max().map_or(0, |last| last + 1)).map(constant).collect();
        let constants = columns.len();
        for (ring, line) in charges.0.iter().enumerate() {
            self.monitor.check()?;
            let nodes: Vec<_> = mesh.banks.iter().map(|bank| line.sources.nodes(mesh, bank)).collect();
            let link = |k: usize| {
                rows.column(
                    &nodes.iter().map(|at| at.map(|z| line.link(k, z))).collect::<Vec<_>>(),
                    &totals(mesh, |_| 0.0),
                )
            };
            columns.par_extend((0..line.sources.places.len().saturating_sub(1)).into_par_iter().map(link));
            columns.extend((ring >= first_hole).then(|| {
                rows.column(&line.continuous_logarithms(mesh), &totals(mesh, |other| f64::from(other == ring)))
            }));
        }
        let (count, mut wanted) = (columns.len(), wanted);
        for (k, column) in columns.iter_mut().enumerate() {
            column.extend((0..count).map(|row| if row == k && k >= constants { RIDGE } else { 0.0 }));
        }
        wanted.resize(wanted.len() + count, 0.0);
        let mut weights = LeastSquares::new(columns, self.monitor)?.solve(wanted).into_iter().skip(constants);
        for (ring, line) in charges.0.iter_mut().enumerate() {
            line.running = weights.by_ref().take(line.sources.places.len().saturating_sub(1)).collect();
            line.total = if ring >= first_hole { weights.next().unwrap_or(0.0) } else { 0.0 };
        }
        Ok(())
    }

    fn misfits(&mut self, charges: &Charges, mesh: &Mesh) -> Result<Vec<f64>, Failure> {
        let (rows, values) = (self.rows(mesh)?, charges.continuous_values(mesh));
        let size =
            rows.wanted().iter().fold(rows.given.scale.max(f64::MIN_POSITIVE), |size, term| size.max(term.abs()));
        Ok(rows
            .misfits(&values, &totals(mesh, |ring| charges.0[ring].total))
            .1
            .into_iter()
            .map(|misfit| (misfit / size).max(ROUNDING))
            .collect())
    }
}
