//! Splits sides until no triangle is long and thin, except at a sharp corner.
//!
//! After Driscoll and Vavasis, "Numerical conformal mapping using cross-ratios and Delaunay triangulation", 1998.

use std::f64::consts::{FRAC_PI_4, SQRT_2};

use super::drawing::{Drawing, Role};
use super::mesh::Mesh;
use crate::numeric::{Failure, Monitor};

/// A side may be this many times as long as its distance, inside the polygon, from the other vertices.
const LONGEST_SIDE: f64 = 3.0 * SQRT_2;

/// In a corner sharper than this, splitting would never end.
const SHARP_ANGLE: f64 = FRAC_PI_4;

/// Enough for a channel 100,000 times as long as it is wide.
const MOST_ADDED_POINTS: usize = 100_000;

/// Returns the vertex beside which the limit on added points was passed, if it was.
pub fn split_sides(mesh: &mut Mesh, drawing: &Drawing, monitor: &Monitor) -> Result<Option<usize>, Failure> {
    let count = mesh.sites.len();
    let is_convex = |point: usize| matches!(drawing.role(point), Role::Vertex(k) if drawing.corners[k].alpha < 1.0);
    // The sides of a cap, and of a sharp corner's triangle, stay whole.
    let whole: Vec<bool> = (0..count)
        .map(|point| drawing.role(point).is_cap() || is_convex(point) && cut_off_if_sharp(mesh, point))
        .collect();
    let keeps_sides = |point: usize| whole.get(point) == Some(&true);
    loop {
        let before = mesh.sites.len();
        for vertex in 0..before {
            monitor.check()?;
            if !keeps_sides(vertex)
                && !keeps_sides(mesh.following(vertex))
                && is_too_long(mesh, vertex, drawing.longest_side)
            {
                let [start, finish, _] = mesh.corners(mesh.side(vertex));
                mesh.split(vertex, start.towards(finish, 0.5));
            }
            if mesh.sites.len() > count + count.max(MOST_ADDED_POINTS) {
                return Ok(Some(vertex));
            }
        }
        if mesh.sites.len() == before {
            return Ok(None);
        }
    }
}

/// Makes a sharp corner the tip of an isosceles triangle, which reaches to within its own width of the nearest vertex.
fn cut_off_if_sharp(mesh: &mut Mesh, vertex: usize) -> bool {
    let after = mesh.following(vertex);
    let before = mesh.neighbours(vertex).last().unwrap_or(after);
    let tip = mesh.sites[vertex];
    let angle = tip.opening(mesh.sites[after], mesh.sites[before]).arg();
    if angle <= 0.0 || angle >= SHARP_ANGLE {
        return false;
    }
    let reach = clearance(mesh, vertex) * (1.0 - angle.clamp(4.0 * f64::EPSILON, 0.5));
    for (side, end) in [(vertex, after), (before, before)] {
        let end = mesh.sites[end];
        mesh.split(side, tip.towards(end, reach / tip.distance(end)));
    }
    true
}

fn is_too_long(mesh: &Mesh, vertex: usize, longest: f64) -> bool {
    let [start, finish, apex] = mesh.corners(mesh.side(vertex));
    let allowed = start.distance(finish) / LONGEST_SIDE;
    start.distance(finish) > longest
        || clearance(mesh, vertex) < allowed
        || clearance(mesh, mesh.following(vertex)) < allowed
        || apex.distance(apex.nearest_on(start, finish)) < allowed
}

/// The distance from a vertex to the nearest other that it can see.
fn clearance(mesh: &Mesh, vertex: usize) -> f64 {
    let squares = mesh.neighbours(vertex).map(|other| mesh.sites[vertex].to(mesh.sites[other]).norm_sqr());
    squares.fold(f64::INFINITY, f64::min).sqrt()
}
