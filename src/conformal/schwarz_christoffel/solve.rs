//! The parameter problem: where the prevertices lie.
//!
//! The unknowns σ are the logarithms of the cross-ratios of the prevertices round each diagonal of the triangulation
//! (Driscoll and Vavasis, "Numerical conformal mapping using cross-ratios and Delaunay triangulation", 1998). Any σ
//! gives prevertices in order, and so a polygon with the right angles, whose own cross-ratios have logarithms F(σ).
//! They should be c, those of the given polygon. The iteration σ ← σ + c − F(σ) needs no Jacobian, and with Anderson
//! acceleration it takes a few dozen steps whatever the number of vertices. Where it stalls, Newton's method takes over.

use std::sync::Arc;

use rayon::prelude::*;

use super::SITES_IN_A_LIGHT_TASK;
use super::cross_ratios::{CrossRatios, HalfAngle, arcs};
use super::patch::crossing;
use super::sides::Quadrature;
use super::view::{Corners, Layout};
use crate::geometry::triangulation::{Diagonal, Triangulation};
use crate::numeric::anderson::Anderson;
use crate::numeric::scaled::Scaled;
use crate::numeric::{Complex, Failure, Monitor, complex_text, newton_krylov};

const ANDERSON_DEPTH: usize = 30;

/// About how much the slopes of F change for each unit of the residual. Ten times more or less does nearly as well.
const CURVATURE: f64 = 0.1;

/// Over a longer step in any one unknown, F is far from linear.
const LONGEST_STEP: f64 = 2.0;

const MOST_STEPS: usize = 1000;
const MOST_NEWTON_STEPS: usize = 50;

/// A run that ends with a larger residual than this was not stopped by noise.
const STALLED: f64 = 1e-10;

/// A residual this small may be only noise.
const NEAR_ROUNDING: f64 = 2e-13;

/// A run ends when the residual is below the first number, and has not halved in the second number of steps.
const PATIENCE: [(f64, usize); 5] = [(2e-15, 0), (3e-14, 3), (NEAR_ROUNDING, 5), (1e-10, 8), (f64::INFINITY, 100)];

/// A larger error in the shape than this leaves no digit that can be trusted.
const USELESS_DEFECT: f64 = 1e-4;

/// The solver passes a tolerance by this factor, as a map adds errors of its own. It takes none looser than this.
const SAFETY: f64 = 10.0;
const LOOSEST_TOLERANCE: f64 = 1e-5;

/// A diagonal is integrated across, and not summed from sides, if the sum would magnify their errors this much.
const CANCELLATION: f64 = 64.0;

/// Far from the solution a sum may cancel more, as long as its noise is well below the residual.
const CANCELLATION_PER_RESIDUAL: f64 = 1e10;

/// In an exterior, the path across a wider arc would come too close to the pole.
const WIDEST_CROSSING: f64 = 1.0;

/// The number of edges on which the solution is checked by a second method.
const PROBES: usize = 32;

pub struct Solution {
    /// The site of a vertex at infinity is the point from which its series is measured.
    pub mesh: Triangulation,
    /// The root triangle's prevertices are equally spaced, or the pole of an exterior is at the centre.
    pub layout: Layout,
    /// The factor that takes lengths from the layout's formula to the triangulation.
    pub scale: Scaled,
    pub iterations: usize,
    /// The largest relative error found in any side or diagonal.
    pub defect: f64,
}

/// By default the solver goes from σ = c to rounding level.
#[derive(Default)]
pub struct Aim {
    pub tolerance: Option<f64>,
    /// A guess at σ − c.
    pub corrections: Option<Vec<f64>>,
}

/// Solves as far as the aim, or as near as the iteration gets.
pub fn solve(mut mesh: Triangulation, aim: Aim, monitor: &Monitor) -> Result<Solution, Failure> {
    let _task = monitor.begin("solving for the map of a polygon");
    let problem = Problem::new(&mesh, aim.tolerance, monitor)?;
    let (trial, iterations) = problem.iterate(problem.first_trial(aim.corrections, monitor)?, monitor)?;
    if trial.size >= USELESS_DEFECT {
        return Err(problem.unsolved(&trial, iterations, trial.size));
    }
    let scale = problem.scale(&trial);
    let defect = problem.defect(&trial, scale);
    if defect >= USELESS_DEFECT {
        return Err(problem.unsolved(&trial, iterations, defect));
    }
    for site in mesh.infinite_sites().collect::<Vec<_>>() {
        mesh.sites[site] = mesh.sites[site - 1].moved((trial.vectors[site - 1] * scale).value(), 1.0);
    }
    Ok(Solution { mesh, layout: trial.layout, scale, iterations, defect })
}

struct Problem<'a> {
    mesh: &'a Triangulation,
    corners: Arc<Corners>,
    quadrature: Quadrature,
    /// The squared length of each edge.
    squares: Vec<f64>,
    wanted: CrossRatios,
    /// The defect at which to stop, or 0.
    enough: f64,
}

/// The polygon that one σ gives.
struct Trial {
    sigma: Vec<f64>,
    layout: Layout,
    /// The arc of the circle that belongs to each edge.
    arcs: Vec<HalfAngle>,
    vectors: Vec<Scaled<Complex>>,
    /// c − F(σ), and its largest entry.
    residual: Vec<f64>,
    size: f64,
}

impl<'a> Problem<'a> {
    fn new(mesh: &'a Triangulation, tolerance: Option<f64>, monitor: &Monitor) -> Result<Self, Failure> {
        let corners = Arc::new(Corners::new(mesh));
        let squares: Vec<f64> = (0..mesh.edge_count()).map(|edge| mesh.vector(edge).norm_sqr()).collect();
        let wanted = CrossRatios::new(mesh);
        let enough = tolerance.map_or(0.0, |tolerance| tolerance.min(LOOSEST_TOLERANCE) / SAFETY);
        Ok(Self { mesh, quadrature: Quadrature::new(&corners, monitor)?, corners, squares, wanted, enough })
    }

    /// A guess that is no better than none is dropped.
    fn first_trial(&self, corrections: Option<Vec<f64>>, monitor: &Monitor) -> Result<Trial, Failure> {
        let cold = self.trial(self.wanted.logarithms(), 1.0, monitor)?;
        let Some(corrections) = corrections else { return Ok(cold) };
        let warm =
            self.trial(cold.sigma.iter().zip(corrections).map(|(c, change)| c + change).collect(), 0.0, monitor)?;
        Ok(if warm.size < cold.size { warm } else { cold })
    }

    /// The best trial, and the number of steps taken. A run that stalls short of rounding is followed by another,
    /// free of the history of its first, nonlinear steps, for as long as that helps.
    fn iterate(&self, mut best: Trial, monitor: &Monitor) -> Result<(Trial, usize), Failure> {
        let mut steps = 0;
        loop {
            let before = best.size;
            steps += self.run(&mut best, MOST_STEPS.saturating_sub(steps), monitor)?;
            if self.suffices(&best) {
                return Ok((best, steps));
            }
            if best.size > STALLED && best.size >= 0.5 * before {
                steps += self.newton(&mut best, monitor)?;
            }
            if best.size <= NEAR_ROUNDING || best.size >= 0.5 * before {
                return Ok((best, steps));
            }
        }
    }

    /// Takes damped Newton steps until they no longer help, and returns their number. Each costs dozens of trials, but
    /// lowers the residual for certain.
    fn newton(&self, best: &mut Trial, monitor: &Monitor) -> Result<usize, Failure> {
        let (mut sigma, mut residual) = (best.sigma.clone(), best.residual.clone());
        for steps in 0..MOST_NEWTON_STEPS {
            if best.size <= NEAR_ROUNDING || best.size.is_infinite() {
                return Ok(steps);
            }
            monitor.report(format_args!("Newton step {}, error {:.0e}", steps + 1, best.size));
            let residual_at = &mut |sigma: &[f64]| Ok(self.trial(sigma.to_vec(), 0.0, monitor)?.residual);
            if steps == 0 {
                // Differences need a residual with all its digits.
                residual = residual_at(&sigma)?;
            }
            let Some(next) = newton_krylov::improve(&sigma, &residual, LONGEST_STEP, residual_at)? else {
                return Ok(steps);
            };
            let trial = self.trial(next, 0.0, monitor)?;
            (sigma, residual) = (trial.sigma.clone(), trial.residual.clone());
            if trial.size < best.size {
                *best = trial;
            }
        }
        Ok(MOST_NEWTON_STEPS)
    }

    /// Improves a trial until the residual stalls, and returns the number of steps.
    fn run(&self, best: &mut Trial, most_steps: usize, monitor: &Monitor) -> Result<usize, Failure> {
        let (mut sigma, mut residual) = (best.sigma.clone(), best.residual.clone());
        let mut anderson = Anderson::new(ANDERSON_DEPTH).curved(CURVATURE);
        let (mut milestone, mut idle, mut spent) = (best.size, 0, None);
        for steps in 0..most_steps {
            let stalled = PATIENCE.iter().any(|&(size, patience)| best.size <= size && idle >= patience);
            if stalled || largest(&residual).is_infinite() || self.suffices(best) {
                return Ok(steps);
            }
            monitor.report(format_args!("step {}, error {:.0e}", steps + 1, best.size));
            // Freeing a trial's tree takes as long as choosing the step.
            let last = spent.take();
            let (step, ()) = self.both(|| anderson.step(&sigma, &residual), || drop(last));
            let fraction = (LONGEST_STEP / largest(&step)).min(1.0);
            sigma.iter_mut().zip(step).for_each(|(sigma, step)| *sigma += fraction * step);
            let trial = self.trial(sigma.clone(), best.size, monitor)?;
            residual.clone_from(&trial.residual);
            (milestone, idle) = if trial.size <= 0.5 * milestone { (trial.size, 0) } else { (milestone, idle + 1) };
            spent = Some(if trial.size < best.size { std::mem::replace(best, trial) } else { trial });
        }
        Ok(most_steps)
    }

    /// `reached` is the least residual so far, which says how much noise can be borne.
    fn trial(&self, sigma: Vec<f64>, reached: f64, monitor: &Monitor) -> Result<Trial, Failure> {
        let (mesh, sides) = (self.mesh, self.mesh.sites.len());
        let arcs = arcs(mesh, &self.wanted, &sigma);
        let cancellation = (reached.min(1.0) * CANCELLATION_PER_RESIDUAL).max(CANCELLATION);
        let gaps = arcs[..sides].par_iter().with_min_len(SITES_IN_A_LIGHT_TASK).map(|arc| arc.angle()).collect();
        let layout = Layout::new(self.corners.clone(), gaps);
        let across = |edge: usize| (edge, crossing(&layout, mesh.ends(edge), arcs[edge].angle()));
        let lengths = || self.quadrature.side_lengths(&layout, monitor);
        let necks = || {
            self.necks(cancellation).into_par_iter().filter(|&edge| self.can_cross(arcs[edge])).map(across).collect()
        };
        let (lengths, necks): (_, Vec<_>) = self.both(lengths, necks);
        let mut necks = necks.into_iter().peekable();
        let mut vectors: Vec<_> = lengths?.iter().zip(&self.corners.directions).map(|(l, &way)| l.times(way)).collect();
        for (side, vector) in mesh.infinite_sites().flat_map(|site| [site - 1, site]).map(across) {
            vectors[side] = vector;
        }
        vectors.resize(mesh.edge_count(), Scaled::<Complex>::ZERO);
        for (index, &Diagonal { beyond: [ab, bc], .. }) in mesh.diagonals.iter().enumerate().rev() {
            let neck = necks.next_if(|&(edge, _)| edge == sides + index);
            vectors[sides + index] = neck.map_or(vectors[ab] + vectors[bc], |(_, vector)| vector);
        }
        let residual = self.wanted.residual(mesh, &sigma, &vectors);
        Ok(Trial { sigma, layout, arcs, vectors, size: largest(&residual), residual })
    }

    /// Side by side, unless the polygon is too small to be worth waking a thread for.
    fn both<A: Send, B: Send>(&self, first: impl FnOnce() -> A + Send, second: impl FnOnce() -> B + Send) -> (A, B) {
        if self.mesh.sites.len() < SITES_IN_A_LIGHT_TASK { (first(), second()) } else { rayon::join(first, second) }
    }

    fn unsolved(&self, trial: &Trial, steps: usize, error: f64) -> Failure {
        let mesh = self.mesh;
        let worst = trial.residual.iter().position(|entry| entry.is_nan() || entry.abs() >= trial.size).unwrap_or(0);
        let edge = worst.checked_sub(mesh.diagonals.len()).map_or(mesh.sites.len() + worst, |k| mesh.root[k]);
        let site = mesh.ends(edge).into_iter().find(|&site| !mesh.is_infinite(site)).unwrap_or(0);
        Failure::no_convergence(format!(
            "the map did not converge: after {steps} steps the polygon's shape is still wrong by {error:.0e}, most of all near {}",
            complex_text(mesh.sites[site].rounded() * mesh.unit)
        ))
        .hint("remove the thinnest spikes or slivers there")
    }

    fn can_cross(&self, arc: HalfAngle) -> bool {
        !self.mesh.is_exterior || arc.angle().value() < WIDEST_CROSSING
    }

    /// The diagonals, last first, at which a sum of edges would cancel by more than the given factor.
    fn necks(&self, cancellation: f64) -> Vec<usize> {
        let sides = self.mesh.sites.len();
        // The variance of each edge's error, if those of sides are independent and in proportion to their lengths.
        let (mut variances, mut necks) = (self.squares.clone(), Vec::new());
        for (index, &Diagonal { beyond: [ab, bc], .. }) in self.mesh.diagonals.iter().enumerate().rev() {
            let (edge, summed) = (sides + index, variances[ab] + variances[bc]);
            if summed > cancellation * cancellation * self.squares[edge] {
                necks.push(edge);
            } else {
                variances[edge] = summed;
            }
        }
        necks
    }

    /// The factor that takes the lengths of a trial to those of the triangulation.
    fn scale(&self, trial: &Trial) -> Scaled {
        let mesh = self.mesh;
        let finite = || mesh.root.iter().copied().filter(|&edge| mesh.is_finite_edge(edge));
        let perimeter =
            |length: &dyn Fn(usize) -> Scaled| finite().fold(Scaled::<f64>::ZERO, |sum, edge| sum + length(edge));
        perimeter(&|edge| mesh.vector(edge).norm().into()) / perimeter(&|edge| trial.vectors[edge].norm())
    }

    /// Whether a trial meets the user's tolerance, which its residual alone does not show.
    fn suffices(&self, trial: &Trial) -> bool {
        trial.size < self.enough && self.defect(trial, self.scale(trial)) < self.enough
    }

    /// Only the lengths' cross-ratios were fitted. This compares every edge as a vector, and some of them again by
    /// power series through the interior, which shares no node with the quadrature along the sides.
    fn defect(&self, trial: &Trial, scale: Scaled) -> f64 {
        let mesh = self.mesh;
        let error = |edge: usize, vector: Scaled<Complex>| ((vector * scale).value() / mesh.vector(edge) - 1.0).norm();
        let finite = || (0..mesh.edge_count()).filter(|&edge| mesh.is_finite_edge(edge));
        let mut errors: Vec<f64> = finite().map(|edge| error(edge, trial.vectors[edge])).collect();
        let probes = finite().step_by(mesh.edge_count().div_ceil(PROBES)).chain(mesh.root[..3].iter().copied());
        let probes = probes.filter(|&edge| mesh.is_finite_edge(edge) && self.can_cross(trial.arcs[edge]));
        let across = |edge: usize| error(edge, crossing(&trial.layout, mesh.ends(edge), trial.arcs[edge].angle()));
        errors.par_extend(probes.collect::<Vec<_>>().into_par_iter().map(across));
        largest(&errors).max(trial.size).max(f64::EPSILON)
    }
}

/// The largest modulus; infinite if any entry is not a number.
fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |largest, value| if value.is_nan() { f64::INFINITY } else { largest.max(value.abs()) })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::{Domain, Polygon, UnboundedPolygon};

    fn meshes(monitor: &Monitor) -> [Triangulation; 3] {
        let corners =
            [(0.0, 0.0), (9.0, 0.0), (9.0, 1.0), (1.0, 1.0), (4.0, 3.0), (0.0, 2.0)].map(|(x, y)| Complex::new(x, y));
        let polygon = Polygon::new(corners.to_vec()).unwrap();
        let outside = Domain::exterior(vec![polygon.clone().into()], false).unwrap().as_surround().unwrap();
        let vertices = [Complex::ZERO, f64::INFINITY.into(), 2.0 * Complex::I, f64::INFINITY.into(), Complex::I];
        let channel = UnboundedPolygon::new(&vertices, &[0.5, 0.0, 1.0, 0.0, 1.5].map(Some), None).unwrap();
        [
            Triangulation::new(&polygon, monitor),
            Triangulation::of_surround(&outside, monitor),
            Triangulation::of_unbounded(&channel, monitor),
        ]
        .map(Result::unwrap)
    }

    #[test]
    fn newton_alone_finds_the_same_prevertices() {
        let monitor = &Monitor::default();
        for mesh in meshes(monitor) {
            let problem = Problem::new(&mesh, None, monitor).unwrap();
            let mut trial = problem.trial(problem.wanted.logarithms(), 1.0, monitor).unwrap();
            let steps = problem.newton(&mut trial, monitor).unwrap();
            assert!(
                steps < MOST_NEWTON_STEPS,
                "{steps} steps left an error of {:e} with {} sites",
                trial.size,
                mesh.sites.len()
            );
            let (usual, _) = problem.iterate(problem.first_trial(None, monitor).unwrap(), monitor).unwrap();
            for (&gap, &other) in trial.layout.gaps.iter().zip(&usual.layout.gaps) {
                assert!((gap / other).ln().abs() < 1e-11, "{gap:?} and {other:?}");
            }
        }
    }

    #[test]
    fn a_failure_says_what_was_reached_and_where() {
        let monitor = &Monitor::default();
        for mesh in meshes(monitor) {
            let problem = Problem::new(&mesh, None, monitor).unwrap();
            let trial = problem.trial(problem.wanted.logarithms(), 1.0, monitor).unwrap();
            let message = problem.unsolved(&trial, 7, trial.size).message;
            assert!(["7 steps", &format!("{:.0e}", trial.size), "near "].iter().all(|part| message.contains(part)));
        }
    }
}
