//! Which loops are holes of which. One inside a hole is a shape of its own, as an island in a lake is.

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use super::join::Figure;
use super::{coordinates, point_off};
use crate::formats::outline::{Course, Gap, Outline};
use crate::geometry::{Bounds, Curve, area_of_ring};
use crate::numeric::{Complex, Failure};

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Shape,
    /// Of the figure with this index.
    Hole(usize),
    /// An open line within that figure.
    Stray(usize),
    /// It only runs along another figure.
    Duplicate,
}

/// The shapes, in the order of the file. `gaps` says for each figure why it is no loop.
pub(super) fn nest(figures: Vec<Figure>, gaps: Vec<Option<Failure>>, tolerance: f64) -> Vec<Outline> {
    let mut outlines: Vec<Outline> = figures.into_iter().zip(gaps).map(|(figure, gap)| outline(figure, gap)).collect();
    if outlines.len() == 1 {
        return outlines;
    }
    let roles = roles(&outlines, tolerance);
    let mut holes = vec![Vec::new(); outlines.len()];
    for (k, role) in roles.iter().enumerate() {
        match *role {
            Role::Hole(shape) => holes[shape].push(std::mem::replace(&mut outlines[k], Outline::ring(Vec::new()))),
            Role::Stray(shape) if outlines[shape].warnings.is_empty() => {
                let warning = outlines[k].gap.as_ref().map(|gap| left_out(&gap.failure));
                outlines[shape].warnings.extend(warning);
            }
            _ => {}
        }
    }
    let all = outlines.into_iter().zip(holes).zip(roles);
    all.filter(|(_, role)| matches!(role, Role::Shape | Role::Stray(_)))
        .map(|((shape, holes), _)| shape.with_holes(holes))
        .collect()
}

/// It may be a hole with a gap, which must not vanish without a word.
fn left_out(gap: &Failure) -> Failure {
    Failure::invalid(format!(
        "lines within the shape are left out, since they form no loop; the first is on {}",
        gap.message
    ))
    .hint("if that is meant to be a hole, mend it in the drawing")
}

fn outline(figure: Figure, gap: Option<Failure>) -> Outline {
    let (mut outline, area) = match (figure, &gap) {
        (Figure::Chain(stroke), None) => return stroke.into_outline(),
        (Figure::Chain(stroke), Some(_)) => {
            let outline = stroke.into_outline();
            let area = match &outline.course {
                Course::Curved(curve) => area_of_ring(&curve.flattened(1e-3 * curve.length())),
                _ => area_of_ring(&outline.points),
            };
            (outline, area)
        }
        (Figure::Branching { points, .. }, _) => {
            let extent = Bounds::of(&points).extent();
            (Outline::new(points, gap.clone().map_or(Course::Open, Course::Flawed)), extent.re * extent.im)
        }
    };
    outline.gap = gap.map(|failure| Gap { area, failure });
    outline
}

/// Loops are taken from the largest down, so that whatever lies round one is already in the tree.
fn roles(outlines: &[Outline], tolerance: f64) -> Vec<Role> {
    let curves: Vec<Option<Curve>> = outlines.iter().map(trace).collect();
    let is_loop = |k: usize| outlines[k].gap.is_none();
    let areas: Vec<f64> = outlines.iter().map(|outline| outline.area_and_length().0).collect();
    let mut order: Vec<usize> = (0..outlines.len()).collect();
    order.sort_by(|&j, &k| is_loop(k).cmp(&is_loop(j)).then(areas[k].total_cmp(&areas[j])));

    let (mut roles, mut tree) =
        (vec![Role::Shape; outlines.len()], RTree::<GeomWithData<Rectangle<[f64; 2]>, usize>>::new());
    for (rank, &k) in order.iter().enumerate() {
        let Some(curve) = &curves[k] else { continue };
        let (Bounds { low, high }, margin) = (curve.bounds(), Complex::new(tolerance, tolerance));
        let holds = |rectangle: &Rectangle<[f64; 2]>| {
            let (lower, upper) = (rectangle.lower(), rectangle.upper());
            lower[0] <= low.re && lower[1] <= low.im && upper[0] >= high.re && upper[1] >= high.im
        };
        let near = tree.locate_in_envelope_intersecting(AABB::from_point(coordinates(curve.ends()[0])));
        let mut ranks: Vec<usize> = near.filter(|entry| holds(entry.geom())).map(|entry| entry.data).collect();
        ranks.sort_unstable();
        let role_within = |other: usize| {
            let around = curves[other].as_ref()?;
            let Some(probe) = point_off(curve, around, tolerance) else { return Some(Role::Duplicate) };
            around.encloses(probe).then_some(match roles[other] {
                Role::Shape if is_loop(k) => Role::Hole(other),
                Role::Shape => Role::Stray(other),
                _ => Role::Shape,
            })
        };
        roles[k] = ranks.into_iter().rev().find_map(|rank| role_within(order[rank])).unwrap_or(Role::Shape);
        if is_loop(k) && roles[k] != Role::Duplicate {
            tree.insert(GeomWithData::new(
                Rectangle::from_corners(coordinates(low - margin), coordinates(high + margin)),
                rank,
            ));
        }
    }
    roles
}

/// The curve, unchecked. Of a figure that is none, a line through its points shows where it is.
fn trace(outline: &Outline) -> Option<Curve> {
    match &outline.course {
        Course::Curved(curve) => Some(curve.clone()),
        Course::Ring => Curve::polyline([&outline.points[..], &outline.points[..1]].concat()).ok(),
        _ => Curve::polyline(outline.points.clone()).ok(),
    }
}
