//! The map onto a circle domain.
//!
//! The mean S of the horizontal and the vertical slit map is one to one, and its image lies outside convex analytic
//! curves (Schiffer, "The span of multiply connected domains", 1943). That image is the same for the domain and for its
//! circle domain. So the circles are moved until the areas and centroids of the curves agree, and the map is S followed
//! by the inverse of the circles' own S. Unlike Koebe's iteration, a step costs O(N) however many holes there are.

use std::array::from_fn;
use std::cell::Cell;
use std::f64::consts::PI;
use std::sync::Arc;

use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::slit_maps::Meshed;
use super::trapezoids::Trapezoids;
use super::{Features, Spot};
use crate::boundary::{Bank, ORDER, Solution, Solver, Values};
use crate::boundary::{Boundary, Correspondence, Demand, Finish, Germs, Image, Load, Mesh, Potential, Problem};
use crate::geometry::map::{Jet, Map, Point, Region};
use crate::geometry::{Bounds, Circle, Curve, Shape};
use crate::numeric::anderson::Anderson;
use crate::numeric::{Complex, Failure, Monitor};

const MOST_STEPS: usize = 400;
const MOST_IDLE_STEPS: usize = 40;
/// Within this factor of the noise of the solves, few idle steps are allowed.
const NEAR_NOISE: f64 = 30.0;
const HISTORY: usize = 24;
/// Each step is solved to this fraction of the last misfit.
const STEP_TOLERANCE: f64 = 1e-4;
/// The same for the trapezoidal rule, whose steps cost less to start; and the steps in which that may fail to gain.
const ROUGH_STEP_TOLERANCE: f64 = 1e-3;
const MOST_IDLE_ROUGH_STEPS: usize = 8;
const MOST_RETREATS: usize = 4;
/// Circles are looked for within this many radii of a centre.
const NEIGHBOURHOOD: f64 = 4.0;
/// A step keeps at least this share of every gap and radius.
const KEPT: f64 = 0.25;
/// The first circles are at least this share of their radii apart.
const FIRST_GAP: f64 = 0.02;
/// A misfit above this is no solution.
const MOST_MISFIT: f64 = 1e-3;
/// The error along the circles is about this many times that across them.
const ALONG_THE_CIRCLES: f64 = 2.0;
/// This share of the magnification of errors by a center is allowed for, unless the tolerance is below the second number.
const FELT_SHARE: f64 = 0.2;
const TIGHT_ENOUGH: f64 = 3e-13;

pub type Circles = Vec<(Complex, f64)>;

/// The circle domain in the plane where S is z + O(1/z), with the inverse of its S.
struct Match {
    circles: Circles,
    inverse: Arc<dyn Map>,
    steps: usize,
}

pub fn solve(meshed: &mut Meshed, center: Option<Spot>) -> Result<(Image, Features), Failure> {
    let demand = meshed.demand();
    let loss = center.map_or(1.0, |center| magnification(&meshed.solver.mesh, center.z));
    let tolerance = (demand.tolerance / loss).max(demand.tolerance.min(TIGHT_ENOUGH));
    let (circles, values, error) = standard(meshed, center, Demand { tolerance, ..demand })?;
    Ok(normalised(meshed, center, circles, values, error))
}

/// S is as much larger near a pole than far from it as the distances differ, and so are its errors.
fn magnification(mesh: &Mesh, pole: Complex) -> f64 {
    let distances = mesh.sampled(pole, |z| z).into_iter().flatten().map(Complex::norm);
    let (nearest, farthest) = distances.fold((f64::INFINITY, 0.0f64), |(low, high), d| (low.min(d), high.max(d)));
    (FELT_SHARE * farthest / nearest).max(1.0)
}

/// The circles, the values and their error. The map has a positive derivative at the centre, or else is like z − origin
/// in the boundary's unit.
pub fn standard(
    meshed: &mut Meshed,
    center: Option<Spot>,
    demand: Demand,
) -> Result<(Circles, Vec<Values>, f64), Failure> {
    let (origin, monitor) = (meshed.frame().0, meshed.monitor);
    let pole = center.map(|center| center.z);
    let own = span(&mut meshed.solver, pole, origin, &|_, potentials| Ok(mean(potentials)), demand, monitor)?;
    let exact = own_circles(meshed, pole, &own);
    let Match { circles, inverse, steps } = matched(&meshed.solver.mesh, &own, exact, demand.tolerance, monitor)?;
    let (hub, reach) = circles[0];
    // How far the values lay off their circles, relative to the image. Beside a center that is close to the boundary, S is
    // far larger than on the outer curve, and its own errors say little of those there.
    let astray = Cell::new(0.0);
    let finish = |mesh: &Mesh, potentials: &[Potential]| {
        let points: Vec<Point> = mean(potentials).as_flattened().iter().map(|&value| value.into()).collect();
        let (jets, mut furthest) = (inverse.evaluate(&points, monitor)?, 0.0f64);
        let on_bank = |(bank, jets): (&Bank, &[Option<_>; ORDER])| {
            let (middle, radius) = circles[bank.ring];
            let placed = |out: Complex| if pole.is_some() { reach / (middle - hub + out) } else { middle + out };
            let mut on_circle = |jet: Jet| {
                let out = jet.point.value() - middle;
                let value = placed(Complex::from_polar(radius, out.arg()));
                furthest = furthest.max((placed(out) - value).norm());
                value
            };
            jets.map(|jet| jet.map_or(f64::NAN.into(), &mut on_circle))
        };
        let values: Vec<Values> = mesh.banks.iter().zip(jets.as_chunks().0).map(on_bank).collect();
        let extent = Bounds::of(values.as_flattened()).extent();
        astray.set(furthest / extent.re.max(extent.im));
        Ok(values)
    };
    let demand = Demand { tolerance: demand.tolerance.max(inverse.accuracy()), ..demand };
    let Solution { values, error, .. } = span(&mut meshed.solver, pole, origin, &finish, demand, monitor)?;
    meshed.solver.steps += steps;
    let inverted = |&(middle, radius): &(Complex, f64)| inversion(middle - hub, radius, reach);
    let circles: Circles = match center {
        Some(_) => [(Complex::ZERO, 1.0)].into_iter().chain(circles[1..].iter().map(inverted)).collect(),
        None => circles.clone(),
    };
    Ok((circles, values, error.max(inverse.accuracy()).max(ALONG_THE_CIRCLES * astray.get())))
}

/// From that standard form to the user's.
pub fn normalised(
    meshed: &Meshed,
    center: Option<Spot>,
    circles: Circles,
    values: Vec<Values>,
    error: f64,
) -> (Image, Features) {
    let (origin, unit) = meshed.frame();
    let (factor, shift) = match (meshed.at_anchor(&values), center) {
        (Some(value), _) => {
            let factor = Complex::from_polar(circles[0].1.recip(), -(value - circles[0].0).arg());
            (factor, -circles[0].0 * factor)
        }
        (None, Some(center)) => (Complex::cis(-center.slope.arg()), Complex::ZERO),
        (None, None) => (unit.into(), origin),
    };
    let germs = Germs { at_infinity: center.is_none().then_some([unit.recip().into(), Complex::ZERO]), pole: None };
    let image = Image { origin: Complex::ZERO, values, germs, error };
    let mut circles: Circles = circles.iter().map(|(c, radius)| (c * factor + shift, radius * factor.norm())).collect();
    if center.is_some() || meshed.task.anchor.is_some() {
        circles[0] = (Complex::ZERO, 1.0);
    }
    (image.moved(factor, shift), Features { circles, ..Features::default() })
}

/// The image of a circle under scale/z.
pub fn inversion(middle: Complex, radius: f64, scale: f64) -> (Complex, f64) {
    let factor = scale / ((middle.norm() - radius) * (middle.norm() + radius));
    (middle.conj() * factor, radius * factor.abs())
}

/// Solves for the two slit maps, which are like 1/(z − pole), or like z − origin at infinity, in the boundary's unit.
fn span(
    solver: &mut Solver,
    pole: Option<Complex>,
    origin: Complex,
    finish: &Finish,
    demand: Demand,
    monitor: &Monitor,
) -> Result<Solution, Failure> {
    let turned = |turn: Complex| {
        move |mesh: &Mesh| mesh.sampled(pole.unwrap_or(origin), |z| if pole.is_some() { turn / z } else { turn * z })
    };
    let (count, known) = (solver.mesh.boundary.rings.len(), [Complex::ONE, -Complex::I].map(turned));
    let loads = known.each_ref().map(|known| Load { known, totals: vec![0.0; count] });
    solver.solve(&Problem { phases: &vec![Complex::ONE; count], loads: &loads, finish }, demand, monitor)
}

fn mean(potentials: &[Potential]) -> Vec<Values> {
    let pairs = potentials[0].values.iter().zip(&potentials[1].values);
    pairs.map(|(vertical, horizontal)| from_fn(|j| 0.5 * (vertical[j] + Complex::I * horizontal[j]))).collect()
}

/// The answer, if the domain is a circle domain already.
fn own_circles(meshed: &Meshed, pole: Option<Complex>, own: &Solution) -> Option<Circles> {
    let (origin, unit) = meshed.frame();
    let level = |z: Complex| {
        let [vertical, horizontal] = [0, 1].map(|load| own.potentials[load].at(&meshed.solver.mesh, z));
        0.5 * (vertical + Complex::I * horizontal)
    };
    let level = pole.map(level);
    let moved = |curve: &Curve| {
        let Shape::Circle(circle) = curve.shape() else { return None };
        let (middle, radius) = ((circle.center() - pole.unwrap_or(origin)) / unit, circle.radius() / unit);
        let (middle, radius) = if pole.is_some() { inversion(middle, radius, 1.0) } else { (middle, radius) };
        Some((middle + level.unwrap_or_default(), radius))
    };
    meshed.task.domain.curves().map(moved).collect()
}

/// For each curve of S: its centroid and the radius of a disk of its area, which are matched; and its lopsidedness as a
/// length, which is only checked.
fn measures(mesh: &Mesh, values: &[Values], unit: f64) -> (Vec<f64>, Vec<Complex>) {
    let (mut matched, mut checked) = (Vec::new(), Vec::new());
    for ring in 0..mesh.boundary.rings.len() {
        let moments = mesh.moments(values, mesh.banks_of(ring));
        let radius = (moments.area.abs() / PI).sqrt();
        matched.extend([moments.centroid.re, moments.centroid.im, radius].map(|length| length * unit));
        checked.push(moments.skew / radius * unit);
    }
    (matched, checked)
}

fn as_circles(numbers: &[f64]) -> Circles {
    numbers.as_chunks().0.iter().map(|&[x, y, radius]| (Complex::new(x, y), radius)).collect()
}

fn matched(
    mesh: &Mesh,
    own: &Solution,
    exact: Option<Circles>,
    tolerance: f64,
    monitor: &Monitor,
) -> Result<Match, Failure> {
    let _task = monitor.begin("placing the circles");
    let (wanted, skews) = measures(mesh, &own.values, 1.0);
    let extent = Bounds::of(own.values.as_flattened()).extent();
    let size = extent.re.max(extent.im);
    if let Some(ring) =
        as_circles(&wanted).iter().position(|circle| circle.1.is_nan() || circle.1 < 100.0 * own.error * size)
    {
        let message = format!("the image of boundary curve {} is too small to be found", ring + 1);
        return Err(Failure::no_convergence(message).hint("it lies deep in an arm; choose a center nearer to it"));
    }
    let noise = own.error.max(tolerance);
    let mut anderson = Anderson::new(HISTORY);
    let (mut circles, mut misfit) = match exact {
        Some(circles) => (circles, noise),
        None => approached(&wanted, size, noise, &mut anderson, monitor)?,
    };
    let boundary = |circles: &Circles| {
        let curves = circles.iter().map(|&(middle, radius)| Circle::new(middle, radius).map(Curve::from));
        Boundary::new(&curves.collect::<Result<Vec<_>, _>>()?, false, size, &[])
    };
    let mut solver = Solver::new(Mesh::coarsest(boundary(&circles)?, &[], monitor)?.faithful(tolerance, monitor)?);
    let (unit, mut least, mut idle) = (solver.mesh.boundary.unit, 1.0, 0);
    for step in 1.. {
        let demand = Demand { tolerance: tolerance.max(STEP_TOLERANCE * misfit.min(least)), may_refine: true };
        let finish = |_: &Mesh, potentials: &[Potential]| Ok(mean(potentials));
        let Solution { values, error, .. } = span(&mut solver, None, Complex::ZERO, &finish, demand, monitor)?;
        let (reached, reached_skews) = measures(&solver.mesh, &values, unit);
        let residual;
        (residual, misfit) = shortfall(&wanted, &reached, size);
        monitor.report(format_args!("step {step}, misfit {misfit:.0e}"));
        (least, idle) = if misfit < 0.7 * least { (misfit, 0) } else { (least, idle + 1) };
        let patience = if misfit < NEAR_NOISE * noise.max(error) { 2 } else { MOST_IDLE_STEPS };
        if misfit <= 0.1 * noise && demand.tolerance <= noise || idle >= patience || step == MOST_STEPS {
            let unmatched = skews.iter().zip(reached_skews).map(|(a, b)| (a - b).norm() / size).fold(misfit, f64::max);
            if unmatched.is_nan() || unmatched > MOST_MISFIT.max(10.0 * noise) {
                let message = format!("the circles were not found: after {step} steps they are off by {unmatched:.0e}");
                return Err(Failure::no_convergence(message)
                    .hint("two of them nearly touch; a shape with slits needs no iteration"));
            }
            let germ = [unit.recip().into(), solver.mesh.boundary.rings[0].start / unit];
            let germs = Germs { at_infinity: Some(germ), pole: None };
            let image = Image { origin: Complex::ZERO, values, germs, error: error.max(own.error).max(unmatched) };
            let map = Correspondence::new(
                &solver.mesh,
                &image.moved(unit.into(), Complex::ZERO),
                from_fn(|_| Region::Sphere),
            );
            return Ok(Match { circles, inverse: map.inverse(), steps: solver.steps });
        }
        circles = stepped(&circles, &residual, &mut anderson);
        solver.mesh = solver.mesh.moved_to(boundary(&circles)?);
    }
    unreachable!("the last step returns")
}

/// Circles as near to the answer as the trapezoidal rule brings them, and their misfit by that rule.
fn approached(
    wanted: &[f64],
    size: f64,
    noise: f64,
    anderson: &mut Anderson,
    monitor: &Monitor,
) -> Result<(Circles, f64), Failure> {
    let (mut circles, mut rule) = (parted(as_circles(wanted), None), Trapezoids::default());
    let (mut best, mut idle, mut retreats, goal) = ((circles.clone(), 1.0), 0, 0, 0.03 * noise);
    for step in 1..MOST_STEPS {
        let mut ratios = vec![(NEIGHBOURHOOD - 1.0).recip(); circles.len()];
        for (j, k) in close_pairs(&circles, NEIGHBOURHOOD).into_iter().flat_map(|(j, k)| [(j, k), (k, j)]) {
            ratios[j] = ratios[j].max(circles[j].1 / ((circles[j].0 - circles[k].0).norm() - circles[k].1));
        }
        let tolerances = [noise, size * (ROUGH_STEP_TOLERANCE * best.1).clamp(0.1 * goal, 1.0)];
        let Some(reached) = rule.measures(&circles, &ratios, tolerances, monitor)? else {
            // A step may bring two circles far nearer than they will be in the end.
            retreats += 1;
            if step == 1 || retreats > MOST_RETREATS {
                break;
            }
            let halfway = circles.iter().zip(&best.0).map(|(new, old)| (0.5 * (new.0 + old.0), 0.5 * (new.1 + old.1)));
            circles = parted(halfway.collect(), Some(&best.0));
            continue;
        };
        let (residual, misfit) = shortfall(wanted, &reached, size);
        monitor.report(format_args!("step {step}, misfit {misfit:.0e}"));
        if reached.iter().any(|measure| !measure.is_finite()) {
            break;
        }
        idle = if misfit < 0.7 * best.1 { 0 } else { idle + 1 };
        if misfit < best.1 {
            best = (circles.clone(), misfit);
        }
        if misfit <= goal || idle == MOST_IDLE_ROUGH_STEPS {
            break;
        }
        circles = stepped(&circles, &residual, anderson);
    }
    anderson.change_function();
    Ok(best)
}

/// The differences, and the largest of them relative to a size.
fn shortfall(wanted: &[f64], reached: &[f64], size: f64) -> (Vec<f64>, f64) {
    let residual: Vec<f64> = wanted.iter().zip(reached).map(|(wanted, reached)| wanted - reached).collect();
    let misfit = residual.iter().map(|part| part.abs()).fold(0.0, f64::max) / size;
    (residual, misfit)
}

fn stepped(circles: &Circles, residual: &[f64], anderson: &mut Anderson) -> Circles {
    let now: Vec<f64> = circles.iter().flat_map(|(middle, radius)| [middle.re, middle.im, *radius]).collect();
    let next: Vec<f64> = anderson.step(&now, residual).iter().zip(&now).map(|(step, now)| now + step).collect();
    parted(as_circles(&next), Some(circles))
}

/// Each circle, with those that are no larger and have their centres within some of its radii.
fn close_pairs(circles: &Circles, radii: f64) -> Vec<(usize, usize)> {
    let middles = circles.iter().enumerate().map(|(k, (middle, _))| GeomWithData::new([middle.re, middle.im], k));
    let (tree, mut pairs) = (RTree::bulk_load(middles.collect()), Vec::new());
    for (j, &(middle, radius)) in circles.iter().enumerate() {
        let close = tree.locate_within_distance([middle.re, middle.im], (radii * radius).powi(2));
        pairs.extend(close.map(|other| (j, other.data)).filter(|&(_, k)| k != j && circles[k].1 <= radius));
    }
    pairs
}

/// Shrinks circles that have come too close, as judged by where they were.
fn parted(mut circles: Circles, before: Option<&Circles>) -> Circles {
    let gap =
        |circles: &Circles, j: usize, k: usize| (circles[j].0 - circles[k].0).norm() - circles[j].1 - circles[k].1;
    for (circle, old) in circles.iter_mut().zip(before.into_iter().flatten()) {
        circle.1 = circle.1.max(KEPT * old.1);
    }
    for (j, k) in close_pairs(&circles, 2.2) {
        let (distance, both) = ((circles[j].0 - circles[k].0).norm(), circles[j].1 + circles[k].1);
        let roomy = FIRST_GAP * circles[k].1.min(distance);
        let least = before.map_or(roomy, |before| roomy.min(KEPT * gap(before, j, k)));
        let shrunk = ((distance - least) / both).min(1.0);
        (circles[j].1, circles[k].1) = (shrunk * circles[j].1, shrunk * circles[k].1);
    }
    circles
}
