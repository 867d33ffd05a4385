//! Tests on a sample of points that a formula is continuous and one-to-one.

use super::Analytic;
use super::newton::{Seed, Solver};
use crate::geometry::ROUNDING;
use crate::geometry::map::{Point, Region};
use crate::numeric::{Complex, Failure, Monitor, complex_text, real_text};

/// About this many seeds are used to look for a second preimage, and to measure the accuracy.
const WITNESSES: usize = 400;

/// Preimages that differ by this share of the source's size are two points.
const DISTINCT: f64 = 1e-5;

/// A jump is a change that keeps at least this share of its size while its step is halved this many times. One that
/// grows by the reciprocal is a pole.
const LASTING: f64 = 1e-3;
const HALVINGS: usize = 30;

/// A step goes this share of the way to the boundary, and each turns by this angle from the last.
const STEP: f64 = 0.95;
const GOLDEN_ANGLE: f64 = 2.399_963_229_728_653;

/// Looks for a jump, such as a branch cut, by bisecting a step from each seed.
pub fn check_continuity(solver: &Solver, monitor: &Monitor) -> Result<(), Failure> {
    let (seeds, formula) = (&solver.seeds, &solver.formula);
    let at = |points: Vec<Complex>| {
        monitor.check()?;
        let given: Vec<Point> = points.iter().map(|&z| z.into()).collect();
        let pairs = formula.sample(&given, 0)?.into_iter().zip(formula.sample(&given, 1)?);
        Ok::<Vec<_>, Failure>(points.into_iter().zip(pairs).map(|(z, (w, slope))| Seed { z, w, slope }).collect())
    };
    let ends = match &solver.source {
        Region::Domain(domain) => {
            let step = |k: usize, z: Complex| Complex::from_polar(STEP * domain.nearest(z).1, GOLDEN_ANGLE * k as f64);
            at(seeds.iter().enumerate().map(|(k, seed)| seed.z + step(k, seed.z)).collect())?
        }
        _ => seeds[1..].to_vec(),
    };
    // The part of the change that the derivatives do not explain.
    let surprise = |[a, b]: [Seed; 2]| (b.w - a.w - 0.5 * (a.slope + b.slope) * (b.z - a.z)).norm();
    let first: Vec<[Seed; 2]> = seeds.iter().copied().zip(ends).map(Into::into).collect();
    let mut steps = first.clone();
    for _ in 0..HALVINGS {
        let middles = at(steps.iter().map(|[a, b]| 0.5 * a.z + 0.5 * b.z).collect())?;
        for (step, middle) in steps.iter_mut().zip(middles) {
            step[usize::from(surprise([step[0], middle]) > surprise([middle, step[1]]))] = middle;
        }
    }
    let jumps = |&(&[a, b], &[from, to]): &(&[Seed; 2], &[Seed; 2])| {
        let (change, whole) = ((b.w - a.w).norm(), (to.w - from.w).norm());
        let explained = (a.slope.norm() + b.slope.norm()) * (b.z - a.z).norm() + ROUNDING * a.w.norm();
        change > LASTING * whole && LASTING * change > explained && LASTING * change < whole
    };
    let Some(([a, _], _)) = steps.iter().zip(&first).find(jumps) else { return Ok(()) };
    Err(Failure::invalid(format!("the formula makes no map: it jumps near {}", complex_text(a.z)))
        .hint("keep the branch cuts of sqrt, log and powers out of the domain"))
}

/// Looks for a point with two preimages, and measures how well the inverse undoes the formula.
pub fn examine(solver: &Solver, monitor: &Monitor) -> Result<f64, Failure> {
    let witnesses: Vec<Seed> = solver.seeds.iter().copied().step_by(solver.seeds.len().div_ceil(WITNESSES)).collect();
    let mut accuracy = f64::EPSILON;
    for (seed, found) in witnesses.iter().cycle().zip(solver.rediscover(&witnesses, monitor)?) {
        let Some(z) = found else { continue };
        let scale = solver.scale(seed.z);
        if (z - seed.z).norm() > DISTINCT * scale {
            let [first, second, image] = [seed.z, z, seed.w].map(complex_text);
            return Err(Failure::invalid(format!(
                "the formula is not one-to-one: it takes both {first} and {second} to {image}"
            ))
            .hint("give a smaller domain; a formula can also be composed with maps as it is"));
        }
        let rounding = ROUNDING * (seed.z.norm() + seed.w.norm() / seed.slope.norm());
        accuracy = accuracy.max(((z - seed.z).norm() - rounding) / scale);
    }
    Ok(accuracy)
}

/// The seeds ascend.
pub fn image_of_interval(formula: &dyn Analytic, ends: [f64; 2], seeds: &[Seed]) -> Result<[f64; 2], Failure> {
    let images = formula.sample(&ends.map(|x| Complex::from(x).into()), 0)?;
    let pairs = seeds.iter().map(|seed| (seed.z.re, seed.w)).chain(ends.into_iter().zip(images.iter().copied()));
    if let Some((x, y)) = pairs.into_iter().find(|(_, y)| y.im != 0.0 || y.is_nan()) {
        let message =
            format!("a map of an interval must be real, but at {} the formula gives {}", real_text(x), complex_text(y));
        return Err(Failure::invalid(message).hint("curve(f, a, b) is the curve that a complex formula traces"));
    }
    let sense =
        seeds.windows(2).map(|pair| f64::from(pair[1].w.re.total_cmp(&pair[0].w.re) as i8)).sum::<f64>().signum();
    let turns_back = |pair: &&[Seed]| sense * (pair[1].w.re - pair[0].w.re) < -ROUNDING * pair[0].w.norm();
    if let Some(pair) = seeds.windows(2).find(turns_back) {
        let message = format!("the formula is not one-to-one: it turns back near {}", real_text(pair[0].z.re));
        return Err(Failure::invalid(message).hint("give an interval on which it only rises or only falls"));
    }
    Ok([images[0].re.min(images[1].re), images[0].re.max(images[1].re)])
}
