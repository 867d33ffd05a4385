//! Capacities, resistances and harmonic measures, each by the best method for the domain.
//!
//! A polygon without holes goes by its conformal map, which keeps the digits of a tiny or a huge result. Two circles have
//! a closed form. The rest goes by the integral equation, on a mesh that need resolve only half the digits.

use std::f64::consts::TAU;

use super::conditions::{Condition, Constants, Part};
use super::laplace::{Laplace, Settings, Source};
use super::layout::Layout;
use super::subtended::measure_on_walls;
use crate::conformal::{self, Corners};
use crate::geometry::{BOUNDARY_SLACK, BoundaryPoint, Curve, Domain, Outer, Shape};
use crate::numeric::{Complex, Estimate, Failure, FailureKind, Fine, Monitor, compensated_sum, complex_text};

type Found = Result<Estimate<f64>, Failure>;

/// The energy for u = 1 on some parts, and 0 on the rest of the boundary.
pub fn capacity(domain: &Domain, parts: Vec<Part>, tolerance: Option<f64>, monitor: &Monitor) -> Found {
    let problem = against_the_rest(domain, parts)?;
    if problem.layout.passes().all(|(.., owner)| owner != Some(1)) {
        return Err(Failure::invalid("the part is the whole boundary, so nothing is at the potential 0")
            .hint("name a part of it, as in capacity(D, holes(D)[1]); for one conductor alone there is logcapacity"));
    }
    conductance(&problem, "capacity", tolerance, monitor)
}

/// Between two parts, with the rest of the boundary insulated.
pub fn resistance(domain: &Domain, parts: [Vec<Part>; 2], tolerance: Option<f64>, monitor: &Monitor) -> Found {
    let conditions = parts.into_iter().zip([1.0, 0.0]).map(|(parts, value)| Condition::dirichlet(parts, value));
    let name = |k: usize| ["the first part", "the second part"][k].to_owned();
    let problem = Laplace::named(domain, conditions.collect(), Vec::new(), &name)?;
    let Estimate { value, error } = conductance(&problem, "conductance", tolerance, monitor)?;
    Ok(Estimate { value: value.recip(), error: error / value / value })
}

/// 1 on the parts, and 0 on all else.
fn against_the_rest(domain: &Domain, parts: Vec<Part>) -> Result<Laplace, Failure> {
    let mut problem =
        Laplace::named(domain, vec![Condition::dirichlet(parts, 1.0)], Vec::new(), &|_| "the part".into())?;
    problem.ground_the_rest();
    Ok(problem)
}

/// The first condition is 1 and the second 0.
fn conductance(problem: &Laplace, subject: &str, tolerance: Option<f64>, monitor: &Monitor) -> Found {
    let layout = &problem.layout;
    let changes = changes(layout);
    let is_contact = |&&(ring, pass): &&(usize, usize)| {
        layout.owners[ring][pass].and(layout.owners[ring][layout.before(ring, pass)]).is_some()
    };
    if let Some(&(ring, pass)) = changes.iter().find(is_contact) {
        let place = layout.place_text(layout.start(ring, pass));
        return Err(Failure::invalid(format!("the two electrodes touch at {place}, so the {subject} is infinite"))
            .hint("leave an insulated gap between them, as resistance(D, part1, part2) allows"));
    }
    if changes.is_empty()
        && let Some(value) = of_two_circles(problem.domain())
    {
        return Ok(Estimate { value, error: 8.0 * f64::EPSILON * value });
    }
    if let [first, second, third, fourth] = changes[..]
        && has_map(layout)
    {
        let mut corners = [first, second, third, fourth];
        corners.rotate_left(usize::from(layout.owners[0][first.1].is_some()));
        let points = corners.map(|(ring, pass)| BoundaryPoint::At(layout.start(ring, pass)));
        if let Some(found) =
            unless_invalid(Corners::new(problem.domain(), points).and_then(|corners| corners.modulus(monitor)))?
        {
            return Ok(allowing_for_moves(found, layout));
        }
    }
    let solution =
        problem.solve(&mut Constants, Settings { tolerance, is_energy: true, ..Settings::default() }, monitor)?;
    let reworded =
        |failure: Failure| Failure { message: failure.message.replace("energy", subject), hint: None, ..failure };
    let value = solution.energy().map_err(reworded)?.value;
    Ok(Estimate { value, error: value.abs() * solution.harmonic.energy_error })
}

/// The ring and the pass wherever another condition starts.
fn changes(layout: &Layout) -> Vec<(usize, usize)> {
    let changes =
        layout.passes().filter(|&(ring, pass, owner)| owner != layout.owners[ring][layout.before(ring, pass)]);
    changes.map(|(ring, pass, _)| (ring, pass)).collect()
}

fn has_map(layout: &Layout) -> bool {
    let domain = &layout.plane.domain;
    // A map would take a cut that is this near to a vertex for the vertex.
    let is_crowded = |pass: usize| {
        let (piece, passes) = (layout.piece(0, pass), &layout.boundary.rings[0].passes);
        let is_cut = [layout.before(0, pass), (pass + 1) % passes.len()]
            .map(|other| passes[other].piece)
            .contains(&passes[pass].piece);
        is_cut && piece.length() <= 2.0 * BOUNDARY_SLACK * domain.size() && domain.as_disk().is_none()
    };
    layout.owners.len() == 1
        && !(0..layout.owners[0].len()).any(is_crowded)
        && (domain.as_polygon().is_some() || domain.as_disk().is_some() || domain.as_surround().is_some())
}

fn allowing_for_moves(Estimate { value, error }: Estimate<f64>, layout: &Layout) -> Estimate<f64> {
    Estimate { value, error: error + value * layout.effect_of_moves() }
}

/// A map cannot name a point on one bank of a slit, but the integral equation can.
fn unless_invalid<T>(result: Result<T, Failure>) -> Result<Option<T>, Failure> {
    match result {
        Err(failure) if failure.kind == FailureKind::Invalid => Ok(None),
        result => result.map(Some),
    }
}

/// 2π/arcosh(δ), where δ is the inversive distance. δ − 1 is a product with the gap, so it keeps its digits.
fn of_two_circles(domain: &Domain) -> Option<f64> {
    let curves: Vec<&Curve> = domain.curves().collect();
    let ([one, other], Outer::Curve(_) | Outer::Plane) = (&curves[..], domain.outer()) else { return None };
    let (Shape::Circle(one), Shape::Circle(other)) = (one.shape(), other.shape()) else { return None };
    let (offset, [first, second]) = (Fine::sum(one.center(), -other.center()), [one.radius(), other.radius()]);
    let span = Fine::sum(first.into(), (if domain.outer_curve().is_some() { -second } else { second }).into());
    let apart = offset.coarse.norm();
    let gap = span.minus(Fine { coarse: apart.into(), rest: rest_of_length(offset, apart).into() }).norm();
    let excess = gap / first * ((span.coarse.re + apart) / (2.0 * second));
    (excess.is_normal() && domain.contacts().is_ok_and(|contacts| contacts.is_empty()))
        .then(|| TAU / (excess + excess.sqrt() * (excess + 2.0).sqrt()).ln_1p())
}

/// What the rounded length of a vector lacks.
fn rest_of_length(vector: Fine, length: f64) -> f64 {
    let unit = libm::scalbn(1.0, libm::frexp(length).1);
    let (Complex { re, im }, own) = (vector.coarse / unit, length / unit);
    let square = |x: f64| [x * x, x.mul_add(x, -x * x)];
    let excess = compensated_sum([square(re), square(im), square(own).map(|term| -term)].into_iter().flatten());
    if length > 0.0 { (0.5 * excess * unit + re * vector.rest.re + im * vector.rest.im) / own } else { 0.0 }
}

/// Of some parts, at each point. The errors are absolute.
pub fn harmonic_measure(
    domain: &Domain,
    parts: Vec<Part>,
    points: &[Complex],
    tolerance: Option<f64>,
    monitor: &Monitor,
) -> Result<Vec<Estimate<f64>>, Failure> {
    let problem = against_the_rest(domain, parts.clone())?;
    let is_inside = |&z: &Complex| z.is_finite() && domain.walls().iter().all(|wall| wall.height(z) > wall.rounding(z));
    if !domain.walls().is_empty() && domain.holes().is_empty() && points.iter().all(is_inside) {
        return Ok(points.iter().map(|&z| measure_on_walls(domain, &parts, z)).collect());
    }
    let outside = |z: Complex| Failure::invalid(format!("the point {} is outside the domain", complex_text(z)));
    let (layout, mut changes) = (&problem.layout, changes(&problem.layout));
    if has_map(layout) && !changes.is_empty() {
        let first = usize::from(layout.owners[0][changes[0].1] != Some(0));
        changes.rotate_left(first);
        let ends: Vec<BoundaryPoint> =
            changes.iter().map(|&(ring, pass)| BoundaryPoint::At(layout.start(ring, pass))).collect();
        if let Some(found) = unless_invalid(conformal::harmonic_measure(domain, ends.as_chunks().0, points, monitor))? {
            return found
                .into_iter()
                .zip(points)
                .map(|(found, &z)| found.map(|found| allowing_for_moves(found, layout)).ok_or_else(|| outside(z)))
                .collect();
        }
    }
    let solution = problem.solve(&mut Constants, Settings { tolerance, ..Settings::default() }, monitor)?;
    let estimate = |(orders, &z): (Option<[Complex; 4]>, &Complex)| {
        Ok(Estimate { value: orders.ok_or_else(|| outside(z))?[0].re.clamp(0.0, 1.0), error: solution.error() })
    };
    solution.orders(points, monitor)?.into_iter().zip(points).map(estimate).collect()
}

/// Of all the curves together, which may touch. The potential that is 0 on them and like log|z| far away tends to
/// log|z| − log(capacity).
pub fn logarithmic_capacity(curves: Vec<Curve>, tolerance: Option<f64>, monitor: &Monitor) -> Found {
    let reworded = |failure: Failure| Failure {
        message: failure.message.replace(
            if curves.len() == 1 { "hole 1: " } else { "hole " },
            if curves.len() == 1 { "" } else { "curve " },
        ),
        ..failure
    };
    let domain = Domain::exterior(curves.clone(), true).map_err(reworded)?;
    if let Some(found) = conformal::logarithmic_capacity(&domain, monitor)? {
        return Ok(found);
    }
    let source = Source { place: f64::INFINITY.into(), strength: TAU };
    let problem = Laplace::new(
        &domain,
        vec![Condition::dirichlet(curves.into_iter().map(Part::Curve).collect(), 0.0)],
        vec![source],
    )?;
    let harmonic = problem
        .solve(&mut Constants, Settings { tolerance, is_energy: true, ..Settings::default() }, monitor)?
        .harmonic;
    let value = harmonic.mesh.boundary.unit * (-harmonic.level).exp();
    Ok(Estimate { value, error: value * harmonic.energy_error })
}
