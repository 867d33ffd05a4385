//! Evolution equations u_t = f(t, x, u, u', …), on a grid that follows the solution's singularities (Tee and Trefethen,
//! "A rational spectral collocation method with adaptively transformed Chebyshev grid points", 2006; Hale, "On the use of
//! conformal maps to speed up numerical computations", 2009, chapter 4).
//!
//! Each unknown is a Chebyshev or Fourier series under a pinch map. The equation is imposed on the terms of the series,
//! and the conditions take the place of the last few (the tau method). When the last terms grow, the singularities are
//! located afresh and the solution moves to a new map. The error is the difference of two runs at different tolerances.

mod adapt;
mod check;
mod grid;
mod rounding;
mod run;
mod scheme;
mod start;

use crate::approx::fun::{Fun, Part};
use crate::approx::{Interval, modulus};
use crate::equations::stepping::largest;
use crate::numeric::{Complex, Failure, FailureKind, Monitor};
use run::Run;

/// The factor between the tolerances of two runs, the range that they keep to, and the last resort.
const TIGHTENING: f64 = 0.01;
const TIGHTEST: f64 = 1e-14;
const LOOSEST: f64 = 1e-4;
/// The tighter run is credited with this share of the difference. It is far smaller, unless rounding rules both.
const CREDIT: f64 = 0.4;

/// The functions of a problem. A rate is taken as an input moves along the real axis, or along the `imaginary` one.
pub trait Evolution {
    /// Takes a column for t, for x, and for u, u', …, v, v', …, and gives one for each unknown.
    fn rates(&mut self, columns: &[&[Complex]]) -> Result<Vec<Vec<Complex>>, Failure>;

    /// For each input after x in turn, the derivatives of all those by it.
    fn linearised(&mut self, columns: &[&[Complex]], imaginary: bool) -> Result<Vec<Vec<Complex>>, Failure>;

    fn conditions(&mut self, t: f64, readings: &[Complex]) -> Result<Vec<Complex>, Failure>;

    /// For each reading, the derivatives of all the conditions by it.
    fn condition_rates(&mut self, t: f64, readings: &[Complex], imaginary: bool) -> Result<Vec<Vec<Complex>>, Failure>;
}

/// A derivative of an unknown at a point, which the conditions use.
pub struct Reading {
    pub unknown: usize,
    pub order: usize,
    pub x: f64,
}

pub struct Problem {
    /// Without breaks.
    pub interval: Interval,
    pub start: Vec<Fun>,
    /// A function with the narrow features of the coefficients.
    pub profile: Option<Fun>,
    /// Ascending; the first is that of the start.
    pub times: Vec<f64>,
    /// Ascending times at which the equation or the conditions jump.
    pub switches: Vec<f64>,
    /// Times that no step may pass over, since something brief may happen there.
    pub landmarks: Vec<f64>,
    /// The highest derivative of each unknown among the inputs.
    pub orders: Vec<usize>,
    /// For each rate and each unknown, the highest derivative that it depends on.
    pub signature: Vec<Vec<Option<usize>>>,
    pub readings: Vec<Reading>,
    pub conditions: usize,
    pub is_complex: bool,
    /// The error to aim at, and the one above which another run is worth its cost.
    pub goal: f64,
    pub limit: f64,
}

pub struct Solution {
    /// For each time after the first, the fun of each unknown.
    pub funs: Vec<Vec<Fun>>,
    /// For each of those times, the largest error relative to the greatest size that its unknown has had.
    pub errors: Vec<f64>,
}

impl Solution {
    pub fn accuracy(&self) -> f64 {
        largest(self.errors.iter().copied())
    }
}

pub fn solve(evolution: &mut dyn Evolution, problem: &Problem, monitor: &Monitor) -> Result<Solution, Failure> {
    let _task = monitor.begin("solving a time-dependent problem");
    let plan = check::Plan::new(evolution, problem)?;
    let mut count = 0;
    let mut run = |tol: f64| {
        count += 1;
        match Run::new(problem, &plan, tol, count, monitor).finish(evolution) {
            Err(failure) if failure.kind != FailureKind::NoConvergence => Err(failure),
            outcome => Ok(outcome),
        }
    };
    let mut tol = problem.goal.clamp(TIGHTEST / TIGHTENING, LOOSEST);
    let mut best = match run(tol)? {
        Ok(first) => first,
        Err(failure) if tol >= TIGHTENING * LOOSEST => return Err(failure),
        Err(failure) => {
            let rough = run(LOOSEST)?.map_err(|_| failure.clone())?;
            return Ok(compared(&run(TIGHTENING * LOOSEST)?.map_err(|_| failure)?, &rough, problem));
        }
    };
    let mut solution = None::<Solution>;
    while tol > 2.0 * TIGHTEST && solution.as_ref().is_none_or(|known| known.accuracy() > problem.limit) {
        let Ok(tighter) = run((TIGHTENING * tol).max(TIGHTEST))? else { break };
        (solution, best, tol) = (Some(compared(&tighter, &best, problem)), tighter, TIGHTENING * tol);
    }
    solution.map_or_else(|| Ok(compared(&best, &run(tol / TIGHTENING)??, problem)), Ok)
}

fn compared(better: &[Vec<Part>], worse: &[Vec<Part>], problem: &Problem) -> Solution {
    let fun = |part: &Part| Fun::of_parts(problem.interval.clone(), [part.clone()]);
    let mut sizes: Vec<f64> = problem.start.iter().map(Fun::scale).collect();
    let mut solution = Solution { funs: Vec::new(), errors: Vec::new() };
    for (ours, theirs) in better.iter().zip(worse) {
        let judged = |(ours, theirs): (&Part, &Part)| {
            let points = [fun(ours).landmarks(2.0), fun(theirs).landmarks(1.0)].concat();
            let pairs = fun(ours).samples(&points).into_iter().zip(fun(theirs).samples(&points));
            let gap = largest(pairs.map(|(a, b)| modulus(a.value - b.value)));
            Part { error: ours.error + CREDIT * gap, ..ours.clone() }
        };
        let parts: Vec<Part> = ours.iter().zip(theirs).map(judged).collect();
        sizes.iter_mut().zip(&parts).for_each(|(size, part)| *size = size.max(part.size));
        // An unknown that vanishes by symmetry is all rounding errors.
        let least = TIGHTEST * largest(sizes.iter().copied());
        let errors = parts.iter().zip(&sizes).filter(|(_, size)| **size > least).map(|(part, size)| part.error / size);
        solution.errors.push(largest(errors));
        solution.funs.push(parts.iter().map(fun).collect());
    }
    solution
}
