//! The Schwarz–Christoffel map of a circle domain onto a domain whose boundaries are polygons and straight slits.
//!
//! It is solved for the outside of the circles, with infinity going to the centre of a bounded domain. A rough solution of
//! the integral equation gives the first circles and prevertices, and no digit of the result.

mod derivative;
mod parameters;

use std::f64::consts::TAU;

use rayon::prelude::*;

use super::circles::{self, Circles, inversion};
use super::slit_maps::Meshed;
use super::{Features, Spot};
use crate::boundary::{Bank, Demand, Image, Mesh, Pass, Values};
use crate::geometry::End;
use crate::numeric::gauss::Rule;
use crate::numeric::{Complex, Failure};
use derivative::{NODES, Outline, Preimage};
use parameters::{Equations, Trial};

/// A step costs the cube of this.
pub const MOST_VERTICES: usize = 400;
const START_TOLERANCE: f64 = 1e-7;
const LEAST_TERMS: usize = 8;
const MOST_TERMS: usize = 2048;
/// The series are cut this far below the tolerance.
const TRUNCATION: f64 = 1e-2;
/// A larger misfit is no solution, unless the user has cut the series short.
const MOST_MISFIT: f64 = 1e-3;
const MOST_NEWTON_STEPS: usize = 100;

/// The narrowest gap beside a circle, in its radii; at most 1.
fn narrowness(circles: &[Preimage], k: usize) -> f64 {
    let gap = |other: &Preimage| (other.center - circles[k].center).norm() - other.radius - circles[k].radius;
    let others = circles.iter().enumerate().filter(|&(j, _)| j != k);
    others.map(|(_, other)| gap(other) / circles[k].radius).fold(1.0, f64::min)
}

pub fn solve(meshed: &mut Meshed, center: Option<Spot>) -> Result<(Image, Features), Failure> {
    let ((origin, unit), tolerance, monitor) = (meshed.frame(), meshed.demand().tolerance, meshed.monitor);
    let (circles, values, _) =
        circles::standard(meshed, center, Demand { tolerance: START_TOLERANCE, may_refine: true })?;
    let _task = monitor.begin("solving the parameter problem");
    let mesh = meshed.solver.mesh.clone();
    let start = first_preimages(&mesh, &circles, &values, center.is_some());
    let outline = |(k, ring): (usize, &crate::boundary::Ring)| {
        let terms = ((TRUNCATION * tolerance).max(1e-16).ln() / -narrowness(&start, k).ln_1p()) as usize;
        Outline {
            vertices: ring.passes.iter().map(|pass| (corner(&mesh, pass) - origin) / unit).collect(),
            angles: ring.passes.iter().map(|pass| pass.angle).collect(),
            rules: ring.passes.iter().map(|pass| Rule::singular_start(NODES, pass.angle)).collect(),
            terms: meshed
                .task
                .nodes
                .map_or(terms.max(LEAST_TERMS).next_multiple_of(8), |terms| terms + 1)
                .min(MOST_TERMS),
            is_outer: k == 0 && center.is_some(),
        }
    };
    let (outlines, legendre) =
        (mesh.boundary.rings.iter().enumerate().map(outline).collect::<Vec<_>>(), Rule::singular_start(NODES, 1.0));
    let inner = center.map(|center| (center.z - origin) / unit);
    let (trial, steps) = Equations::new(&outlines, start, inner, &legendre, monitor).solve()?;
    let misfit = trial.misfit().max(trial.derivative.tail());
    if misfit > if meshed.task.nodes.is_some() { 1.0 } else { MOST_MISFIT } {
        let message = format!("the parameter problem was not solved: after {steps} steps the misfit is {misfit:.0e}");
        return Err(
            Failure::no_convergence(message).hint("leave out `method`, or write method = \"integral-equation\"")
        );
    }
    let turn = Complex::cis((-trial.factor).arg());
    let placed = |omega: Complex| if center.is_some() { turn / omega } else { trial.factor * omega + trial.limit };
    let on_mesh =
        |mesh: &Mesh| Ok(mesh.banks.par_iter().map(|bank| preimages(&trial, mesh, bank).map(placed)).collect());
    let (mesh, values, error) = mesh.resolving(on_mesh, tolerance.max(0.1 * misfit), monitor)?;
    let circle = |&Preimage { center: middle, radius, .. }: &Preimage| match center {
        Some(_) => inversion(middle / turn, radius, 1.0),
        None => (placed(middle), radius * trial.factor.norm()),
    };
    let circles = trial.derivative.circles.iter().map(circle).collect();
    (meshed.solver.mesh, meshed.solver.steps) = (mesh, steps);
    Ok(circles::normalised(meshed, center, circles, values, error.max(2.0 * misfit)))
}

/// Where a pass starts.
fn corner(mesh: &Mesh, pass: &Pass) -> Complex {
    mesh.boundary.edges[pass.edge].piece.end(if pass.is_forward { End::Start } else { End::Finish })
}

/// From a solution in the standard form, turned inside out if it is bounded.
fn first_preimages(mesh: &Mesh, circles: &Circles, values: &[Values], is_bounded: bool) -> Vec<Preimage> {
    let preimage = |(ring, &(center, radius)): (usize, &(Complex, f64))| {
        let (center, radius) = if is_bounded { inversion(center, radius, 1.0) } else { (center, radius) };
        let radial = |w: Complex| if is_bounded { w.inv() } else { w } - center;
        let (mut gaps, banks) = (vec![0.0; mesh.boundary.rings[ring].passes.len()], mesh.banks_of(ring));
        let ends = |bank: usize| mesh.ends(values, bank).map(radial);
        for (bank, [from, to]) in banks.clone().map(|bank| (bank, ends(bank))) {
            // A panel may take more than half of its circle, and a crowded one less than nothing.
            let middle = radial(values[bank][crate::boundary::ORDER / 2]);
            gaps[mesh.banks[bank].pass] += (from / middle).arg() + (middle / to).arg();
        }
        let gaps: Vec<f64> = gaps.iter().map(|gap| gap.max(0.1 * START_TOLERANCE)).collect();
        let scale = TAU / gaps.iter().sum::<f64>();
        Preimage {
            center,
            radius,
            turn: ends(banks.start)[0].arg(),
            gaps: gaps.iter().map(|gap| gap * scale).collect(),
        }
    };
    circles.iter().enumerate().map(preimage).collect()
}

/// The points of the circle that go to the nodes of a bank, by Newton's method on the logarithms of arc and length.
fn preimages(trial: &Trial, mesh: &Mesh, bank: &Bank) -> Values {
    let (derivative, passes) = (&trial.derivative, &mesh.boundary.rings[bank.ring].passes);
    let (circle, way) = (&derivative.circles[bank.ring], bank.side);
    let (vertex, gap) = ((bank.pass + usize::from(way < 0.0)) % passes.len(), circle.gaps[bank.pass]);
    let mut arc = 0.25 * gap;
    let from_corner = mesh.vectors_from((corner(mesh, &passes[vertex]) / mesh.boundary.unit).into(), bank.panel);
    from_corner.map(|vector| {
        let (wanted, mut bracket) = (vector.norm() / trial.factor.norm(), [0.0, gap]);
        for _ in 0..MOST_NEWTON_STEPS {
            let length = derivative.over_arc(bank.ring, vertex, way, arc).norm();
            bracket[usize::from(length > wanted)] = arc;
            let step = (wanted / length).ln() * length / (arc * derivative.along(bank.ring, vertex, way, arc).norm());
            let next = (arc * step.exp()).max(1e-100 * gap);
            let is_done = step.abs() < 1e-8 || next.max(arc) < 1e-18 * gap;
            arc =
                if is_done || bracket[0] < next && next < bracket[1] { next } else { bracket[0].midpoint(bracket[1]) };
            if is_done {
                break;
            }
        }
        circle.center + Complex::from_polar(circle.radius, derivative.turns[bank.ring][vertex] - way * arc)
    })
}
