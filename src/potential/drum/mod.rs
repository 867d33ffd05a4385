//! The eigenvalues and eigenfunctions of −Δ on a bounded domain, with u = 0 on its boundary.
//!
//! The method is Galerkin's, with curved triangles of high degree, and a change of the radial variable at each singular
//! corner. By the minimax principle its k-th eigenvalue lies above the true k-th, so none is spurious. None is missing:
//! the mesh resolves the shortest wave everywhere, and not only where the functions found so far live; and the
//! eigenvalues of the matrices are counted by their inertia, independently of the iteration that finds them.

mod basis;
mod block;
mod frontal;
mod lanczos;
mod mesh;
mod modes;
mod pairs;
mod space;

use std::f64::consts::PI;

pub use modes::{ModeError, Modes};

use crate::geometry::Domain;
use crate::numeric::{Failure, Monitor};
use mesh::{Mesh, too_intricate};
use pairs::{Pairs, Search, not_separated};
use space::{Space, entries};

pub const MOST_EIGENVALUES: usize = 300;
/// The degree is lowered, and then refinement ends, to keep the elements' matrices within 400 MB.
const MOST_ENTRIES: usize = 50_000_000;
/// The lower degree is tried first where so many triangles are in fans, since corners then make the mesh fine enough.
const DEGREES_FOR_VALUES: [usize; 2] = [9, 12];
const DEGREES_FOR_FUNCTIONS: [usize; 2] = [14, 18];
const MANY_IN_FANS: usize = 100;
const LEAST_DEGREE: usize = 8;
const MOST_PASSES: usize = 16;
/// No edge is longer than this many radians of the shortest wave for each degree, even where all functions found vanish.
const RADIANS_PER_DEGREE: f64 = 1.0;
/// A spare eigenvalue this near the last one asked for is resolved as well, since on a finer mesh it might be the lower.
const RIVAL: f64 = 1e-3;
/// The relative error that rounding leaves in an eigenvalue.
const ROUNDING: f64 = 1e-14;
/// A tail of high degree is nowhere larger than about this share of the root of its energy.
const HEIGHT_OF_A_TAIL: f64 = 0.1;

/// An eigenvalue has twice the digits of its function, and so is much cheaper alone.
#[derive(Clone, Copy, PartialEq)]
enum Goal {
    Values,
    Functions,
}

struct Solved {
    mesh: Mesh,
    space: Space,
    pairs: Pairs,
    /// For each pair, the relative error of its value, and the largest error of its function.
    errors: Vec<[f64; 2]>,
}

/// The lowest eigenvalues, each as often as it occurs, and their largest relative error.
pub fn eigenvalues(
    domain: &Domain,
    count: usize,
    tolerance: f64,
    monitor: &Monitor,
) -> Result<(Vec<f64>, f64), Failure> {
    let Solved { mesh, pairs, errors, .. } = solve(domain, count, Goal::Values, tolerance, monitor)?;
    let unit = mesh.frame().1;
    let values: Vec<f64> = pairs.values[..count].iter().map(|value| value / unit / unit).collect();
    if !values.iter().all(|value| value.is_normal()) {
        return Err(Failure::invalid("the eigenvalues of this domain are beyond the range of numbers")
            .hint("change the unit of length"));
    }
    Ok((values, errors[..count].iter().map(|error| error[0]).fold(ROUNDING, f64::max)))
}

pub fn eigenfunctions(domain: &Domain, count: usize, tolerance: f64, monitor: &Monitor) -> Result<Modes, Failure> {
    Ok(Modes::new(solve(domain, count, Goal::Functions, tolerance, monitor)?, count))
}

fn check(domain: &Domain) -> Result<(), Failure> {
    if domain.outer_curve().is_none() {
        return Err(Failure::invalid("eigenvalues need a bounded domain, but this one is unbounded")
            .hint("cut it off, as in domain(circle(0, 10), holes = […])"));
    }
    if domain.is_touching() {
        return Err(Failure::invalid("eigenvalues cannot be found where boundaries are allowed to touch")
            .hint("draw the holes that touch as one curve, and leave out `touching = true`"));
    }
    Ok(())
}

fn solve(domain: &Domain, count: usize, goal: Goal, tolerance: f64, monitor: &Monitor) -> Result<Solved, Failure> {
    check(domain)?;
    let _task = monitor.begin(if goal == Goal::Values { "finding eigenvalues" } else { "finding eigenfunctions" });
    let tolerance = tolerance.clamp(ROUNDING, 1e-6);
    let ([low, high], amplitude, residual) = match goal {
        Goal::Values => (DEGREES_FOR_VALUES, tolerance.sqrt() / 10.0, 1e-8),
        Goal::Functions => (DEGREES_FOR_FUNCTIONS, tolerance, 1e-13),
    };
    let mut search = Search::new(count, residual);
    // Weyl's law gives the first guess at the shortest wave.
    let wavelength = (PI * domain.area() / search.wanted() as f64).sqrt();
    let mut mesh = Mesh::new(domain, wavelength / (2.0 * PI) * radians_resolved(high, amplitude), monitor)?;
    let in_fans = mesh.triangles().into_iter().filter(|&triangle| mesh.shape(triangle).is_graded()).count();
    let mut degree = if in_fans > MANY_IN_FANS { low } else { high };
    let (mut best, mut stalls) = (f64::INFINITY, 0);
    for pass in 1..=2 * MOST_PASSES {
        while entries(&mesh, degree) > MOST_ENTRIES {
            degree = Some(degree - 1).filter(|&lower| lower >= LEAST_DEGREE).ok_or_else(too_intricate)?;
            stalls = 2;
        }
        let space = Space::new(&mesh, degree, monitor)?;
        monitor.report(format_args!("{} unknowns", space.sharers.len()));
        let Some(pairs) = search.pairs(&space, monitor)? else {
            mesh.refine(&mesh.triangles(), &[], monitor)?;
            continue;
        };
        let (errors, excesses) = assess(&space, &pairs, count, goal, tolerance);
        let worst = excesses.as_flattened().iter().copied().fold(0.0, f64::max);
        stalls += usize::from(worst > best / 2.0);
        best = best.min(worst);
        let may_refine = worst > 1.0 && stalls < 2 && pass < MOST_PASSES;
        let longest = RADIANS_PER_DEGREE * degree as f64 / pairs.values[count - 1].sqrt();
        let [mut in_fans, mut coarse] = [Vec::new(), Vec::new()];
        for (element, [radial, other]) in space.elements.iter().zip(excesses) {
            let is_large = mesh.diameter(element.triangle) > longest;
            // Those that nearly fail are taken too, which often saves a pass.
            if is_large && element.shape.is_graded() || may_refine && radial > 0.3 && radial > other {
                in_fans.push(element.triangle);
            } else if is_large || may_refine && other > 0.3 {
                coarse.push(element.triangle);
            }
        }
        let is_widespread = 4 * (in_fans.len() + coarse.len()) > space.elements.len();
        if is_widespread && degree + 2 <= high && entries(&mesh, degree + 2) <= MOST_ENTRIES {
            degree += 2;
        } else if !(in_fans.is_empty() && coarse.is_empty()) {
            mesh.refine(&coarse, &in_fans, monitor)?;
        } else if search.is_complete(&space, &pairs.values, monitor)? {
            return Ok(Solved { mesh, space, pairs, errors });
        } else {
            (best, stalls) = (f64::INFINITY, 0);
        }
    }
    Err(not_separated())
}

/// Over so many radians x, the coefficient 2 (x/4)ⁿ/n! of the last degree but one in a sine has this amplitude.
fn radians_resolved(degree: usize, amplitude: f64) -> f64 {
    let factorial: f64 = (1..degree).map(|n| n as f64).product();
    4.0 * (amplitude * factorial / 2.0).powf(((degree - 1) as f64).recip())
}

/// The errors of each pair; and for each element, by what factor its radial tail and its other one are too large.
fn assess(space: &Space, pairs: &Pairs, count: usize, goal: Goal, tolerance: f64) -> (Vec<[f64; 2]>, Vec<[f64; 2]>) {
    let tails = space.tails(&pairs.vectors);
    let (mut errors, mut excesses) = (Vec::new(), vec![[0.0_f64; 2]; tails.len()]);
    for (k, &value) in pairs.values.iter().enumerate() {
        let energies = || tails.iter().map(|[radial, other]| radial[k] + other[k]);
        let (total, largest) = (energies().sum::<f64>(), energies().fold(0.0, f64::max));
        errors.push([total / value, HEIGHT_OF_A_TAIL * largest.sqrt()]);
        if value > pairs.values[count - 1] * (1.0 + RIVAL) {
            continue;
        }
        let allowed = match goal {
            Goal::Values if total <= tolerance * value => continue,
            Goal::Values => tolerance * value / tails.len() as f64,
            Goal::Functions => (tolerance * modes::peak(space, &pairs.vectors, k) / HEIGHT_OF_A_TAIL).powi(2),
        };
        for (excess, tail) in excesses.iter_mut().zip(&tails) {
            *excess = [0, 1].map(|kind| excess[kind].max(tail[kind][k] / allowed));
        }
    }
    (errors, excesses)
}
