//! The conjugate function method of Hakula, Quach and Rasila, "The conjugate function method and conformal mappings in
//! multiply connected domains" (2019): a map is made of two potentials u and v, each from its own problem.
//!
//! `pair` solves those. The rectangle, and the annulus with one hole inside, are continuous images, and end in a table.
//! With several holes inside, the map jumps across cuts: `survey` finds them, and `chart` keeps to the right branch.

mod chart;
mod pair;
mod radial;
mod shore;
mod survey;

use std::f64::consts::TAU;

use crate::boundary::{Germs, Image, Role};
use crate::conformal::{Effort, Found, Goal, RegionProblem, SolvedMap, Task};
use crate::geometry::Curve;
use crate::numeric::{Complex, Failure, Monitor};
use pair::Pair;

/// What the method finds beside the map.
#[derive(Default)]
pub struct Findings {
    pub saddles: Vec<Complex>,
    pub cuts: Vec<Curve>,
    /// The fluxes into which the cuts part that of the inner circle, anticlockwise from 1.
    pub jumps: Vec<f64>,
    pub reciprocal_error: f64,
}

/// With `gathers_holes`, all the holes of a bounded domain go to the inner circle of the annulus.
pub fn conjugate_map(
    problem: &RegionProblem,
    gathers_holes: bool,
    effort: &Effort,
    monitor: &Monitor,
) -> Result<(SolvedMap, Findings), Failure> {
    let (_task, mut findings) = (monitor.begin("solving the map"), Findings::default());
    let mut solver = |task: &Task| {
        let found;
        (found, findings) = match task.goal {
            Goal::Rectangle { upwards, .. } => rectangle(task, upwards, monitor)?,
            _ if gathers_holes => radial::solve(task, monitor)?,
            _ => annulus(task, monitor)?,
        };
        Ok(found)
    };
    let solved = problem.solve_by(&mut solver, effort, monitor)?;
    Ok((solved, findings))
}

/// Conductors 0 to 3 are the bottom, the right side, the top and the left side. In the conjugate problem the holes
/// float, which gives the heights of their slits.
fn rectangle(task: &Task, upwards: bool, monitor: &Monitor) -> Result<(Found, Findings), Failure> {
    let across = |conductor: usize| match conductor {
        1 => (Role::Value, 1.0),
        3 => (Role::Value, 0.0),
        _ => (Role::Outflow, 0.0),
    };
    let primal = pair::primal(task, &across, monitor)?;
    let height = primal.energy();
    let upright = |conductor: usize| match conductor {
        0 => (Role::Value, 0.0),
        2 => (Role::Value, height),
        1 | 3 => (Role::Outflow, 0.0),
        hole => (Role::Floating(hole - 4), 0.0),
    };
    let pair = Pair::new(&primal, &upright, Complex::I, task, monitor)?;
    let image = Image {
        origin: Complex::new(0.0, if upwards { 0.0 } else { -height }),
        values: pair.harmonic.values.clone(),
        germs: Germs { at_infinity: pair.at_infinity.map(|level| [Complex::ZERO, level]), pole: None },
        error: pair.harmonic.error / height.max(1.0),
    };
    tabled(task, &pair, &image, height, Vec::new(), monitor)
}

/// The map is exp(−2π(u + iv)/flux). The conjugate problem is the one with given periods, so it needs no cut.
fn annulus(task: &Task, monitor: &Monitor) -> Result<(Found, Findings), Failure> {
    let [rim, hub] = task.rims();
    let charged = |ring: usize| match ring {
        0 | 1 => (Role::Value, f64::from(ring == hub)),
        hole => (Role::Floating(hole - 2), 0.0),
    };
    let primal = pair::primal(task, &charged, monitor)?;
    let flux = primal.energy();
    let periodic = |ring: usize| match ring {
        _ if ring == rim => (Role::Value, 0.0),
        _ if ring == hub => (Role::Floating(0), flux),
        hole => (Role::Floating(hole - 1), 0.0),
    };
    let pair = Pair::new(&primal, &periodic, Complex::ONE, task, monitor)?;
    let (modulus, harmonic) = (TAU / flux, &pair.harmonic);
    let origin = Complex::new(0.0, task.at_anchor(&harmonic.mesh, &harmonic.values).unwrap_or_default().im);
    let wound = |value: Complex| (modulus * (origin - value)).exp();
    let image = Image {
        origin: Complex::ZERO,
        values: harmonic.values.iter().map(|values| values.map(wound)).collect(),
        germs: Germs { at_infinity: pair.at_infinity.map(|level| [Complex::ZERO, wound(level)]), pole: None },
        error: modulus * harmonic.error,
    };
    tabled(task, &pair, &image, modulus, vec![flux], monitor)
}

fn tabled(
    task: &Task,
    pair: &Pair,
    image: &Image,
    modulus: f64,
    jumps: Vec<f64>,
    monitor: &Monitor,
) -> Result<(Found, Findings), Failure> {
    let found = Found { iterations: pair.harmonic.steps, ..task.found(&pair.harmonic.mesh, image, modulus, monitor)? };
    Ok((found, Findings { jumps, reciprocal_error: pair.reciprocal_error, ..Findings::default() }))
}
