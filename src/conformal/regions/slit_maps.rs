//! The slit maps and the rectangle, each from one linear problem for the integral equation or for charge simulation.
//!
//! In every case F = known + φ has a constant real part on each conductor, after a rotation. The map is F for straight
//! slits and the rectangle, and exp F otherwise.

use std::array::from_fn;
use std::f64::consts::TAU;
use std::sync::Arc;

use rayon::prelude::*;

use super::{Features, Found, Goal, Spot, Task, circles, outline, polygons};
use crate::boundary::{Boundary, Correspondence, Demand, Germs, Image, Load, Mark, Mesh, ORDER};
use crate::boundary::{Potential, Problem, Solution, Solver, Values, simulate};
use crate::conformal::Method;
use crate::geometry::map::Region;
use crate::geometry::{BoundaryPoint, Curve};
use crate::numeric::{Complex, Failure, Monitor};

/// The mesh is refined this far below the tolerance, since the inverse magnifies its error.
const MARGIN: f64 = 0.1;
/// The error of the values changes the height of a long rectangle this many times its square as much.
const ALONG_A_TRACK: f64 = 0.3;
/// A rectangle is not solved again for an error below this.
const NEAR_ROUNDING: f64 = 1e-11;

/// A task with its mesh.
pub struct Meshed<'a> {
    pub task: &'a Task,
    pub solver: Solver,
    /// The finite points of the normalisation.
    points: Vec<Complex>,
    tolerance: f64,
    pub monitor: &'a Monitor,
}

pub fn solve(task: &Task, monitor: &Monitor) -> Result<Found, Failure> {
    let (meshed, image, features) = image(task, monitor)?;
    Ok(Found { iterations: meshed.solver.steps, ..tabled(task, &meshed.solver.mesh, &image, features, monitor)? })
}

fn tabled(
    task: &Task,
    mesh: &Mesh,
    image: &Image,
    mut features: Features,
    monitor: &Monitor,
) -> Result<Found, Failure> {
    if task.lists_vertices {
        features.vertices = vertices(task, mesh, image)?;
    }
    let regions = [Region::Domain(task.domain.clone()), outline::region(task, &features, monitor)];
    Ok(Found { map: Arc::new(Correspondence::new(mesh, image, regions)), features, iterations: 0 })
}

impl Task {
    /// The mesh from which a solver starts.
    pub fn mesh(&self, monitor: &Monitor) -> Result<Mesh, Failure> {
        Ok(Meshed::new(self, monitor)?.solver.mesh)
    }

    /// The value at the anchor, of a function at the nodes of every bank.
    pub fn at_anchor(&self, mesh: &Mesh, values: &[Values]) -> Option<Complex> {
        self.anchor.map(|anchor| mesh.value_at(values, self.rims()[0], anchor.piece, anchor.z).0)
    }

    /// The map onto a rectangle or an annulus with this modulus, from the image of a mesh.
    pub fn found(&self, mesh: &Mesh, image: &Image, modulus: f64, monitor: &Monitor) -> Result<Found, Failure> {
        let count = mesh.boundary.rings.len();
        let slits = match self.goal {
            Goal::Annulus => spiral_slits(mesh, &image.values, (2..count).map(|ring| (ring, Complex::I))),
            _ => straight_slits(mesh, image, (1..count).map(|ring| (ring, Complex::ONE))),
        };
        tabled(self, mesh, image, Features { modulus: Some(modulus), ..slits }, monitor)
    }
}

pub fn image<'a>(task: &'a Task, monitor: &'a Monitor) -> Result<(Meshed<'a>, Image, Features), Failure> {
    let _task = monitor.begin("solving the map");
    let mut meshed = Meshed::new(task, monitor)?;
    let (image, features) = match &task.goal {
        Goal::Disk(_) | Goal::Outside | Goal::Annulus => meshed.round()?,
        Goal::Circles(center) if task.method == Method::SchwarzChristoffel => polygons::solve(&mut meshed, *center)?,
        Goal::Circles(center) => circles::solve(&mut meshed, *center)?,
        Goal::Straight { directions, pole } => meshed.straight(directions, *pole)?,
        Goal::Spiral { directions, center, pole } => meshed.spiral(directions, *center, *pole)?,
        Goal::Rectangle { upwards, .. } => meshed.rectangle(*upwards)?,
    };
    Ok((meshed, image, features))
}

/// For each curve, the image of each vertex and the angle there.
fn vertices(task: &Task, mesh: &Mesh, image: &Image) -> Result<Vec<Vec<(Complex, f64)>>, Failure> {
    let of_curve = |(ring, curve): (usize, &Curve)| {
        let of_vertex = |(k, z): (usize, Complex)| {
            let piece = curve.place(curve.parameter_of(BoundaryPoint::Vertex(k + 1))?).0;
            let (value, angle) = mesh.value_at(&image.values, ring, Some(piece), z);
            Ok((image.origin + value, angle))
        };
        curve.vertices().into_iter().enumerate().map(of_vertex).collect()
    };
    task.domain.curves().enumerate().map(of_curve).collect()
}

/// The function of each value.
pub fn each(values: &[Values], function: impl Fn(Complex) -> Complex) -> Vec<Values> {
    values.iter().map(|values| values.map(&function)).collect()
}

fn nothing(mesh: &Mesh) -> Vec<Values> {
    vec![[Complex::ZERO; ORDER]; mesh.banks.len()]
}

impl<'a> Meshed<'a> {
    fn new(task: &'a Task, monitor: &'a Monitor) -> Result<Self, Failure> {
        let (mut points, marks): (_, &[Mark]) = match &task.goal {
            Goal::Disk(spot) | Goal::Circles(Some(spot)) | Goal::Straight { pole: spot, .. } => (vec![spot.z], &[]),
            Goal::Spiral { center, pole, .. } => (vec![*center, pole.z], &[]),
            Goal::Rectangle { marks, .. } => (Vec::new(), marks),
            Goal::Outside | Goal::Annulus | Goal::Circles(None) => (Vec::new(), &[]),
        };
        points.retain(|z| z.is_finite());
        let (domain, curves) = (&task.domain, task.domain.curves().cloned().collect::<Vec<Curve>>());
        let boundary = Boundary::new(&curves, domain.outer_curve().is_some(), domain.size(), marks)?;
        let mesh = Mesh::coarsest(boundary, &points, monitor)?;
        let counts_nodes = matches!(task.method, Method::IntegralEquation | Method::ConjugateFunction);
        let mesh = match task.nodes.filter(|_| counts_nodes) {
            Some(nodes) => mesh.with_nodes(nodes, monitor)?,
            None => mesh.faithful(MARGIN * MARGIN * task.tolerance, monitor)?,
        };
        Ok(Self { task, solver: Solver::new(mesh), points, tolerance: task.tolerance, monitor })
    }

    pub fn demand(&self) -> Demand {
        Demand { tolerance: MARGIN * self.tolerance, may_refine: self.task.nodes.is_none() }
    }

    fn solve(&mut self, problem: &Problem) -> Result<Solution, Failure> {
        if self.task.method != Method::ChargeSimulation {
            return self.solver.solve(problem, self.demand(), self.monitor);
        }
        let (curves, demand) =
            (self.task.domain.curves().cloned().collect::<Vec<_>>(), (self.demand(), self.task.nodes));
        let (solution, fits) = simulate(&mut self.solver.mesh, (&curves, &self.points), problem, demand, self.monitor)?;
        self.solver.steps = fits;
        Ok(solution)
    }

    /// The origin and the unit of the engine's coordinates.
    pub fn frame(&self) -> (Complex, f64) {
        (self.solver.mesh.boundary.rings[0].start, self.solver.mesh.boundary.unit)
    }

    /// The germ at infinity, if that is in the domain.
    fn at_infinity(&self, germ: [Complex; 2]) -> Option<[Complex; 2]> {
        (!self.solver.mesh.boundary.is_bounded).then_some(germ)
    }

    /// The value at the task's anchor.
    pub fn at_anchor(&self, values: &[Values]) -> Option<Complex> {
        self.task.at_anchor(&self.solver.mesh, values)
    }

    /// The disk, its outside and the annulus. A curve that goes to a whole circle carries a unit charge.
    fn round(&mut self) -> Result<(Image, Features), Failure> {
        let (count, [rim, hub]) = (self.solver.mesh.boundary.rings.len(), self.task.rims());
        let (goal, mut totals) = (&self.task.goal, vec![0.0; count]);
        totals[rim] = if matches!(goal, Goal::Outside) { 1.0 } else { -1.0 };
        if matches!(goal, Goal::Annulus) {
            totals[hub] = 1.0;
        }
        let center = if let Goal::Disk(center) = goal { Some(*center).filter(|spot| spot.z.is_finite()) } else { None };
        let known = |mesh: &Mesh| center.map_or_else(|| nothing(mesh), |center| mesh.sampled(center.z, Complex::ln));
        // Each curve is judged on the scale of its own circle, so that a small radius keeps its digits.
        let finish = |mesh: &Mesh, potentials: &[Potential]| {
            let Potential { values, constants, .. } = &potentials[0];
            Ok(mesh.banks.iter().zip(values).map(|(bank, at)| at.map(|f| (f - constants[bank.ring]).exp())).collect())
        };
        let loads = [Load { known: &known, totals: totals.clone() }];
        let Solution { potentials, mut values, error } =
            self.solve(&Problem { phases: &vec![Complex::ONE; count], loads: &loads, finish: &finish })?;
        let (mesh, potential, unit) = (&self.solver.mesh, &potentials[0], self.frame().1);
        let levels = &potential.constants;
        let turn = match (self.at_anchor(&values), center) {
            (Some(value), _) => Complex::cis(-value.arg()),
            (None, Some(center)) => Complex::cis(-potential.at(mesh, center.z).im - center.slope.arg()),
            (None, None) => Complex::ONE,
        };
        for (bank, values) in mesh.banks.iter().zip(&mut values) {
            *values = values.map(|value| value * turn * (levels[bank.ring] - levels[rim]).exp());
        }
        let germ = match goal {
            Goal::Outside => [unit.recip().into(), potential.dipole(mesh)],
            Goal::Disk(_) if center.is_none() => [Complex::ZERO; 2],
            _ => [Complex::ZERO, Complex::ONE],
        };
        let at_infinity = self.at_infinity(germ.map(|coefficient| coefficient * turn * (-levels[rim]).exp()));
        let slits = (0..count).filter(|&ring| totals[ring] == 0.0).map(|ring| (ring, Complex::I));
        let modulus = matches!(goal, Goal::Annulus).then(|| levels[rim] - levels[hub]);
        let features = Features { modulus, ..spiral_slits(mesh, &values, slits) };
        Ok((Image { origin: Complex::ZERO, values, germs: Germs { at_infinity, pole: None }, error }, features))
    }

    /// Solves for one load with no charge, where each curve's image is to run in its direction.
    fn along(
        &mut self,
        directions: &[Complex],
        known: &dyn Fn(&Mesh) -> Vec<Values>,
        finish: fn(Complex) -> Complex,
    ) -> Result<Solution, Failure> {
        let phases: Vec<Complex> = directions.iter().map(|direction| Complex::I * direction).collect();
        let loads = [Load { known, totals: vec![0.0; phases.len()] }];
        let finish = |_: &Mesh, potentials: &[Potential]| Ok(each(&potentials[0].values, finish));
        self.solve(&Problem { phases: &phases, loads: &loads, finish: &finish })
    }

    fn straight(&mut self, directions: &[Complex], pole: Spot) -> Result<(Image, Features), Failure> {
        let ((origin, unit), turn) = (self.frame(), Complex::cis(pole.slope.arg()));
        let known = |mesh: &Mesh| match pole.z.is_finite() {
            true => mesh.sampled(pole.z, |vector| turn / vector),
            false => mesh.sampled(origin, |vector| vector),
        };
        let Solution { potentials, values, error } = self.along(directions, &known, |value| value)?;
        let (mesh, image) = (&self.solver.mesh, |germs| Image { origin: Complex::ZERO, values, germs, error });
        let image = if pole.z.is_finite() {
            let scale = pole.slope.norm() / unit;
            let germs = Germs { at_infinity: self.at_infinity([Complex::ZERO; 2]), pole: Some([pole.z, turn * unit]) };
            image(germs).moved(scale.into(), 0.5 * pole.bend.fdiv(pole.slope) - scale * potentials[0].at(mesh, pole.z))
        } else {
            image(Germs { at_infinity: Some([unit.recip().into(), Complex::ZERO]), pole: None })
                .moved(unit.into(), origin)
        };
        let features = straight_slits(mesh, &image, directions.iter().copied().enumerate());
        Ok((image, features))
    }

    fn spiral(&mut self, directions: &[Complex], center: Complex, pole: Spot) -> Result<(Image, Features), Failure> {
        let known = |mesh: &Mesh| {
            let logarithms = |z: Complex| match z.is_finite() {
                true => mesh.logarithms(&mesh.sampled(z, |vector| vector)),
                false => nothing(mesh),
            };
            logarithms(center).iter().zip(logarithms(pole.z)).map(|(a, b)| from_fn(|j| a[j] - b[j])).collect()
        };
        let Solution { potentials, values, error } = self.along(directions, &known, Complex::exp)?;
        let (mesh, (origin, unit)) = (&self.solver.mesh, self.frame());
        let from_center = |z: Complex| if center.is_finite() { (z - center) / unit } else { Complex::ONE };
        let (germs, factor) = if pole.z.is_finite() {
            let residue = from_center(pole.z) * potentials[0].at(mesh, pole.z).exp() * unit;
            let at_infinity = self.at_infinity([Complex::ZERO, f64::from(center.is_finite()).into()]);
            (Germs { at_infinity, pole: Some([pole.z, residue]) }, pole.slope.fdiv(residue))
        } else {
            let germ = [unit.recip().into(), from_center(origin) + potentials[0].dipole(mesh)];
            (Germs { at_infinity: Some(germ), pole: None }, unit.into())
        };
        let image = Image { origin: Complex::ZERO, values, germs, error }.moved(factor, Complex::ZERO);
        let features = spiral_slits(mesh, &image.values, directions.iter().copied().enumerate());
        Ok((image, features))
    }

    /// The four arcs are conductors, whose charges are the lengths of the rectangle's sides over 2π. Of the combinations
    /// of a unit width and a height, the one that is wanted is constant behind the boundary.
    fn rectangle(&mut self, upwards: bool) -> Result<(Image, Features), Failure> {
        let mut phases = vec![Complex::I; self.solver.mesh.boundary.conductors.len()];
        (phases[1], phases[3]) = (Complex::ONE, Complex::ONE);
        let loads = [[1.0, 0.0, -1.0, 0.0], [0.0, -1.0, 0.0, 1.0]].map(|sides| Load {
            known: &nothing,
            totals: (0..phases.len()).map(|k| sides.get(k).map_or(0.0, |length| length / TAU)).collect(),
        });
        let height = |potentials: &[Potential]| {
            let [wide, high] =
                [0, 1].map(|load| &potentials[load].constants).map(|at| Complex::new(at[0] - at[2], at[1] - at[3]));
            -(wide * high.conj()).re / high.norm_sqr()
        };
        let finish = |_: &Mesh, potentials: &[Potential]| {
            let (height, pairs) = (height(potentials), potentials[0].values.iter().zip(&potentials[1].values));
            Ok(pairs.map(|(wide, high)| from_fn(|j| wide[j] + height * high[j])).collect())
        };
        let problem = Problem { phases: &phases, loads: &loads, finish: &finish };
        let mut solution = self.solve(&problem)?;
        let magnification = ALONG_A_TRACK * height(&solution.potentials);
        if magnification > 1.0 && magnification * solution.error > self.tolerance.max(NEAR_ROUNDING) {
            self.tolerance /= magnification;
            solution = self.solve(&problem)?;
        }
        let Solution { potentials, values, error } = solution;
        let (mesh, height) = (&self.solver.mesh, height(&potentials));
        if height.is_nan() || height <= error * height.max(1.0) {
            return Err(Failure::no_convergence("two corners are too close together to be told apart"));
        }
        let on_side = |side: usize| {
            let bank = mesh.banks.iter().position(|bank| mesh.panels[bank.panel].conductor == side);
            values[bank.unwrap_or(0)][ORDER - 1]
        };
        let corner = Complex::new(on_side(3).re, on_side(0).im + if upwards { 0.0 } else { height });
        let germs = Germs { at_infinity: self.at_infinity([Complex::ZERO; 2]), pole: None };
        let image = Image { origin: -corner, values, germs, error: error * (ALONG_A_TRACK * height).max(1.0) };
        let slits = (1..mesh.boundary.rings.len()).map(|ring| (ring, Complex::ONE));
        let features = Features { modulus: Some(height), ..straight_slits(mesh, &image, slits) };
        Ok((image, features))
    }
}

/// Of some rings, each with its direction.
fn straight_slits(mesh: &Mesh, image: &Image, slits: impl Iterator<Item = (usize, Complex)>) -> Features {
    let ends = |(ring, direction)| mesh.extremes(&image.values, ring, direction).map(|end| image.origin + end);
    Features { slits: slits.collect::<Vec<_>>().into_par_iter().map(ends).collect(), ..Features::default() }
}

fn spiral_slits(mesh: &Mesh, values: &[Values], slits: impl Iterator<Item = (usize, Complex)>) -> Features {
    let logarithms = mesh.logarithms(values);
    let slits = slits.collect::<Vec<_>>().into_par_iter();
    let ends = slits.map(|(ring, direction)| mesh.extremes(&logarithms, ring, direction));
    let (slits, sweeps) = ends.map(|ends| (ends.map(Complex::exp), ends[1] - ends[0])).unzip();
    Features { slits, sweeps, ..Features::default() }
}
