//! Eigenvalues of a differential operator. One counts only if its function is resolved, and a finer mesh confirms it.

use std::rc::Rc;

use super::element::{NODES, largest};
use super::graph::Graph;
use super::pencil::{Pair, Pencil, Search};
use super::problem::{Formulas, Problem};
use super::refinement::{halved, refined, roughness};
use super::solver::Solver;
use super::state::State;
use super::system::System;
use super::unbounded::{GROWTH, cut_ends, is_bounded};
use crate::numeric::{Complex, Failure, Monitor};

/// The functions aim at this share of the tolerance, within these bounds.
const AIM: (f64, f64, f64) = (0.1, 1e-13, 1e-8);
/// The spare functions may be this much rougher. They are resolved so that none of them belongs further up the list.
const SPARE_ALLOWANCE: f64 = 1e6;
/// A function that has not converged may be rough by this many times its residual.
const RESIDUAL_NOISE: f64 = 100.0;
/// An eigenvalue with a larger relative error is not resolved.
const UNRESOLVED: f64 = 1e-4;
/// The error of an eigenvalue near zero is relative to this share of the last one.
const NEAR_ZERO: f64 = 1e-2;
/// If the eigenvalues grow by this factor with each of so many refinements, they belong to the mesh.
const RUNAWAY: (f64, usize) = (1.3, 6);
/// Roughness below this that no longer halves is the noise of the iteration.
const NOISE: f64 = 1e-9;
/// The most entries of one vector, times the number of eigenvalues and a few.
const MOST_ENTRIES: usize = 3_000_000;
/// On an infinite interval the distance grows so many times, by which a bound state has decayed.
const MOST_GROWTHS: usize = 5;
const MOST_SEARCHES: usize = 4;
/// A small part of a system's function is judged by this share of the largest part.
const LEAST_PART: f64 = 1e-2;

/// A function that is an unknown blend of two is given this error, at which it still has a shape.
const MOST_ERROR: f64 = 0.2;

pub struct Wanted {
    pub count: usize,
    /// The eigenvalues are those nearest to this.
    pub near: Complex,
}

pub struct Eigenpair {
    pub value: Complex,
    /// That of the value, relative.
    pub error: f64,
    /// For each unknown its graph, and those of its derivatives.
    pub graphs: Vec<Vec<Graph>>,
}

struct Eigensolver<'a> {
    solver: Solver<'a>,
    search: Search,
    goal: f64,
}

pub fn eigenpairs(
    problem: &Problem,
    formulas: &mut dyn Formulas,
    wanted: Wanted,
    monitor: &Monitor,
) -> Result<Vec<Eigenpair>, Failure> {
    let _task = monitor.begin("finding eigenvalues");
    let (solver, search) =
        (Solver::new(System::new(problem, formulas, true, monitor)?), Search::new(wanted.near, wanted.count));
    let mut this = Eigensolver { solver, search, goal: (AIM.0 * problem.tol).clamp(AIM.1, AIM.2) };
    let pairs = this.in_all_wells()?;
    let pencil = Pencil::new(&mut this.solver.system, halved(&pairs[0].states[0].points))?;
    let mut fine = pencil.pairs(&mut this.search, &this.solver.system)?;
    order_ties(&mut fine, wanted.near);
    let errors = this.changes(&pairs, &fine);
    match errors.iter().take_while(|&&error| error < UNRESOLVED).count() {
        count if count < wanted.count => {
            Err(too_few(count, wanted.count, "they may be too sensitive to rounding, or the operator may have no more"))
        }
        _ => Ok(errors.iter().zip(&fine).map(|(&error, pair)| this.eigenpair(pair, error, &fine)).collect()),
    }
}

impl Eigensolver<'_> {
    /// The search starts again with each well that it has passed over.
    fn in_all_wells(&mut self) -> Result<Vec<Pair>, Failure> {
        let (problem, target, count) = (self.solver.system.problem, self.search.target, self.search.count);
        let (mut joints, mut growth, mut before) = (Vec::new(), 1.0, Vec::new());
        for _ in 0..MOST_SEARCHES {
            let mut pairs =
                self.resolved(self.solver.first_mesh(cut_ends(problem, growth), &joints, 6 + count * 3 / 4))?;
            if !is_bounded(problem) {
                pairs = self.bound_states(pairs, growth)?;
            }
            let (mesh, last) = (&pairs[0].states[0].points, pairs[count - 1].value);
            let top = pairs[..count].iter().map(|pair| pair.value.re).fold(last.re, f64::max);
            joints = self.solver.hidden_wells(mesh, top)?;
            if joints.is_empty() || !before.is_empty() && largest(&self.changes(&before, &pairs)) < problem.tol {
                return Ok(pairs);
            }
            joints.extend(mesh.iter());
            let is_within = |(a, b): (f64, f64)| joints.iter().all(|x| (a..=b).contains(x));
            while !is_within(cut_ends(problem, growth)) {
                growth *= 2.0;
            }
            (self.search, before) = (Search::new(target, count), pairs);
        }
        Err(Failure::no_convergence("the potential has narrow wells that could not all be found")
            .hint("put a break at the bottom of each, as in domain([a, c, b])"))
    }

    /// The pairs on a mesh that is refined for them.
    fn resolved(&mut self, mut points: Rc<[f64]>) -> Result<Vec<Pair>, Failure> {
        let (count, breaks) = (self.search.count, self.solver.system.problem.interval.points());
        let (mut reach, mut runs, mut roughest) = (f64::INFINITY, 0, f64::INFINITY);
        loop {
            self.solver.system.monitor.report(format_args!("{} elements", points.len() - 1));
            let pencil = Pencil::new(&mut self.solver.system, points.clone())?;
            let pairs = pencil.pairs(&mut self.search, &self.solver.system)?;
            let hint = "the operator may have no more; check its conditions";
            let last = pairs.get(count - 1).ok_or_else(|| too_few(pairs.len(), count, hint))?;
            let each: Vec<Vec<f64>> = pairs.iter().map(|pair| self.roughness(pair, breaks)).collect();
            let allowed = |k: usize| {
                f64::max(if k < count { 1.0 } else { SPARE_ALLOWANCE }, RESIDUAL_NOISE * pairs[k].residual / self.goal)
            };
            let worst =
                |element: usize| each.iter().enumerate().map(|(k, own)| own[element] / allowed(k)).fold(0.0, f64::max);
            let worst: Vec<f64> = (0..points.len() - 1).map(worst).collect();
            if (roughest / 2.0..NOISE).contains(&largest(&worst)) {
                return Ok(pairs);
            }
            roughest = largest(&worst);
            let Some(finer) = refined(&last.states[0], &pencil.shifted(last.value), &worst, self.goal, breaks) else {
                return Ok(pairs);
            };
            let distance = (last.value - self.search.target).norm();
            (runs, reach) = (if distance > RUNAWAY.0 * reach { runs + 1 } else { 0 }, distance);
            if runs == RUNAWAY.1
                || finer.len() * last.states[0].layout.inner * (count + 100)
                    > MOST_ENTRIES.max(40 * NODES * count * count)
            {
                let good = each.iter().take_while(|own| largest(own) < UNRESOLVED * UNRESOLVED).count();
                return if good >= count { Ok(pairs) } else { Err(too_few(good, count, hint)) };
            }
            points = finer;
        }
    }

    /// Widens the mesh until the functions have died away within it, and the values stay put.
    fn bound_states(&mut self, mut near: Vec<Pair>, mut growth: f64) -> Result<Vec<Pair>, Failure> {
        let (problem, mut good) = (self.solver.system.problem, 0);
        for factor in &GROWTH[..MOST_GROWTHS] {
            let (inner, points) = (cut_ends(problem, growth * factor * 0.7), &near[0].states[0].points);
            growth *= factor;
            let far = self.resolved(self.solver.wider_mesh(points, cut_ends(problem, growth)))?;
            let has_decayed = |state: &State| {
                let (nodes, unknowns) = (state.nodes(), 0..state.layout.orders.len());
                let columns: Vec<Vec<f64>> = unknowns.map(|unknown| state.column(unknown, 0)).collect();
                let (all, limit) = (
                    columns.iter().flat_map(|column| column.iter().zip(&nodes)),
                    self.goal * largest(&columns.concat()),
                );
                all.into_iter().all(|(value, x)| (inner.0..=inner.1).contains(x) || value.abs() <= limit)
            };
            good = far.iter().take_while(|pair| pair.states.iter().all(has_decayed)).count();
            if good >= self.search.count && largest(&self.changes(&near, &far)) < UNRESOLVED {
                return Ok(far);
            }
            if far[..self.search.count].iter().any(|pair| pair.residual > NOISE) {
                break;
            }
            near = far;
        }
        let hint = "the other functions do not decay, as in a continuous spectrum; ask for fewer, or look elsewhere with `near`";
        Err(too_few(good.min(self.search.count - 1), self.search.count, hint))
    }

    fn roughness(&self, pair: &Pair, breaks: &[f64]) -> Vec<f64> {
        let sizes = self.sizes(pair);
        let each = pair.states.iter().map(|state| roughness(state, &sizes, breaks));
        each.reduce(|most, own| most.into_iter().zip(own).map(|(a, b)| a.max(b)).collect()).unwrap_or_default()
    }

    fn sizes(&self, pair: &Pair) -> Vec<f64> {
        let each: Vec<Vec<f64>> = pair.states.iter().map(|state| self.solver.system.sizes(state)).collect();
        let least = LEAST_PART * largest(&each.concat());
        (0..each[0].len()).map(|unknown| each.iter().map(|sizes| sizes[unknown]).fold(least, f64::max)).collect()
    }

    /// How far each wanted value has moved, relatively. One that has vanished from the list counts against the last.
    fn changes(&self, old: &[Pair], new: &[Pair]) -> Vec<f64> {
        let least = NEAR_ZERO * new.iter().map(|pair| pair.value.norm()).fold(0.0, f64::max);
        let distance = |pair: &Pair| (pair.value - self.search.target).norm();
        let change = |(was, pair): (&Pair, &Pair)| {
            let moved = old.iter().map(|other| (other.value - pair.value).norm()).fold(f64::INFINITY, f64::min);
            (moved.max((distance(was) - distance(pair)).abs()) + pair.residual * distance(pair))
                / pair.value.norm().max(least)
        };
        old.iter().zip(new).take(self.search.count).map(change).collect()
    }

    /// A function is the more sensitive the nearer its eigenvalue is to another.
    fn eigenpair(&self, pair: &Pair, error: f64, all: &[Pair]) -> Eigenpair {
        let (system, size) = (&self.solver.system, largest(&self.sizes(pair)));
        let reach = all.iter().map(|other| other.value.norm()).fold(0.0, f64::max);
        let others = all.iter().filter(|other| !std::ptr::eq(*other, pair));
        let gaps = others.map(|other| (other.value - pair.value).norm().max(f64::EPSILON * reach));
        let gaps = gaps.filter(|&gap| gap > 1e-11 * reach || system.problem.has_simple_eigenvalues());
        let spread = pair.value.norm().max(NEAR_ZERO * reach) / gaps.fold(reach, f64::min);
        let rough = largest(&self.roughness(pair, system.problem.interval.points()));
        let relative = (rough + (error + 8.0 * f64::EPSILON) * (1.0 + spread)).min(MOST_ERROR);
        let family = |unknown: usize| {
            let parts = pair
                .states
                .iter()
                .flat_map(|state| (0..system.parts()).map(move |side| (state, unknown + side * system.unknowns)));
            let mut family = Graph::family(&parts.collect::<Vec<_>>(), Default::default(), &[relative * size]);
            if family[0].size <= 4.0 * relative * size && family[0].size < LEAST_PART * size {
                family[0].vanish();
            }
            family
        };
        let slack = error * pair.value.norm().max(NEAR_ZERO * reach) + 4.0 * f64::EPSILON * reach;
        let [re, im] = [pair.value.re, pair.value.im].map(|part| if part.abs() <= 2.0 * slack { 0.0 } else { part });
        Eigenpair { value: Complex::new(re, im), error, graphs: (0..system.unknowns).map(family).collect() }
    }
}

/// Values that are equally near the target go by their real parts, and then by their imaginary parts.
fn order_ties(pairs: &mut [Pair], target: Complex) {
    const TIE: f64 = 1e-11;
    let is_tie = |a: f64, b: f64, pair: &Pair| (a - b).abs() <= TIE * pair.value.norm();
    for tied in pairs.chunk_by_mut(|p, q| is_tie((p.value - target).norm(), (q.value - target).norm(), q)) {
        tied.sort_by(|p, q| p.value.re.total_cmp(&q.value.re));
        for same in tied.chunk_by_mut(|p, q| is_tie(p.value.re, q.value.re, q)) {
            same.sort_by(|p, q| p.value.im.total_cmp(&q.value.im));
        }
    }
}

fn too_few(found: usize, wanted: usize, hint: &str) -> Failure {
    Failure::no_convergence(format!("too few eigenvalues could be resolved: {found} of {wanted}")).hint(hint)
}
