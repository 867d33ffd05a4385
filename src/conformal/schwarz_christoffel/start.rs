//! A first guess from the solution for a nearby polygon.
//!
//! Each site of the new polygon is paired with a point of the old boundary. The new triangulation, drawn through those
//! points and through their preimages, shows by how much the old map changes each cross-ratio. The new map is taken
//! to change it by as much. The two triangulations need have nothing in common.

use std::any::Any;
use std::collections::HashMap;

use rayon::prelude::*;

use super::atlas::Atlas;
use super::bounded::SolvedPolygon;
use super::cross_ratios::distortions;
use super::rim::Charted;
use crate::conformal::uniformisation::Uniformisation;
use crate::geometry::BOUNDARY_SLACK;
use crate::geometry::triangulation::{Site, Triangulation};
use crate::numeric::Complex;
use crate::numeric::scaled::Scaled;

/// A point within this fraction of a side from its end is taken for that end.
const AT_END: f64 = 1e-9;

/// A point of the old boundary, as a side of its triangulation and a fraction of that side.
type Partner = Option<(usize, f64)>;

/// What to add to each unknown of a cold start; none if the polygons cannot be paired.
pub fn corrections(mesh: &Triangulation, start: &dyn Uniformisation) -> Option<Vec<f64>> {
    let old = &(start as &dyn Any).downcast_ref::<SolvedPolygon>()?.atlas;
    let points: Vec<_> = partners(mesh, old.mesh())?.into_par_iter().map(|partner| both_ways(old, partner?)).collect();
    let edge = |edge: usize| -> (Scaled<Complex>, Scaled) {
        let [Some((start, from)), Some((finish, to))] = mesh.ends(edge).map(|site| points[site]) else {
            return (Complex::from(f64::NAN).into(), f64::NAN.into());
        };
        (start.to(finish).into(), (old.rim.signed_arc(from.site, to.site) + (to.turn() - from.turn())).abs())
    };
    let (vectors, arcs): (Vec<_>, Vec<_>) = (0..mesh.edge_count()).into_par_iter().map(edge).unzip();
    Some(
        distortions(mesh, &vectors, &arcs)
            .into_iter()
            .map(|change| if change.is_finite() { change } else { 0.0 })
            .collect(),
    )
}

/// The point and its preimage.
fn both_ways(old: &Atlas, (side, fraction): (usize, f64)) -> Option<(Site, Charted)> {
    let ends = old.mesh().ends(side);
    let [start, finish] = ends.map(|site| old.mesh().sites[site]);
    if fraction < AT_END {
        return Some((start, Charted::prevertex(ends[0])));
    } else if fraction > 1.0 - AT_END {
        return Some((finish, Charted::prevertex(ends[1])));
    }
    let point = start.towards(finish, fraction);
    Some((point, old.preimage(point, BOUNDARY_SLACK, Some(side)).ok()??))
}

/// Between vertices that belong together, sites are paired in order if there are as many, and else by arclength.
fn partners(new: &Triangulation, old: &Triangulation) -> Option<Vec<Partner>> {
    let pairs = paired_vertices(new, old)?;
    let mut partners = vec![None; new.sites.len()];
    for (from, to) in pairs.iter().zip(pairs.iter().cycle().skip(1)) {
        let (sides, old_sides) = (sides_between(new, from[0], to[0]), sides_between(old, from[1], to[1]));
        if sides.len() == old_sides.len() {
            sides.iter().zip(&old_sides).for_each(|(&site, &side)| partners[site] = Some((side, 0.0)));
        } else if let Some((marks, old_marks)) = arclengths(new, &sides).zip(arclengths(old, &old_sides)) {
            for (&site, mark) in sides.iter().zip(marks) {
                let k = old_marks.partition_point(|&other| other <= mark).clamp(1, old_sides.len()) - 1;
                partners[site] = Some((old_sides[k], (mark - old_marks[k]) / (old_marks[k + 1] - old_marks[k])));
            }
        } else {
            partners[from[0]] = Some((from[1], 0.0));
        }
    }
    Some(partners)
}

/// The sites of all the vertices if there are as many, as in a sweep, and else of those that have not moved, as in a
/// refinement. They must be in the same order on both boundaries.
fn paired_vertices(new: &Triangulation, old: &Triangulation) -> Option<Vec<[usize; 2]>> {
    let pairs: Vec<[usize; 2]> = if new.vertex_sites.len() == old.vertex_sites.len() {
        new.vertex_sites.iter().zip(&old.vertex_sites).map(|(&site, &other)| [site, other]).collect()
    } else {
        let key = |mesh: &Triangulation, site: usize| {
            let z = mesh.sites[site].rounded() * mesh.unit + Complex::ZERO;
            [z.re, z.im].map(f64::to_bits)
        };
        // A point on both banks of a slit is no use.
        let mut known = HashMap::new();
        for &site in &old.vertex_sites {
            known.entry(key(old, site)).and_modify(|entry| *entry = None).or_insert(Some(site));
        }
        new.vertex_sites.iter().filter_map(|&site| Some([site, (*known.get(&key(new, site))?)?])).collect()
    };
    let laps = pairs.iter().zip(pairs.iter().cycle().skip(1)).filter(|(from, to)| to[1] <= from[1]).count();
    (new.is_exterior == old.is_exterior && pairs.len() >= 2 && laps == 1).then_some(pairs)
}

fn sides_between(mesh: &Triangulation, from: usize, to: usize) -> Vec<usize> {
    (from..if to > from { to } else { to + mesh.sites.len() }).map(|side| side % mesh.sites.len()).collect()
}

/// Where each of a run of sides starts, and the last ends, as fractions of their length; none if that is infinite.
fn arclengths(mesh: &Triangulation, sides: &[usize]) -> Option<Vec<f64>> {
    let mut marks = vec![0.0];
    for (k, &side) in sides.iter().enumerate() {
        marks.push(marks[k] + mesh.is_finite_edge(side).then(|| mesh.vector(side).norm())?);
    }
    Some(marks.iter().map(|mark| mark / marks[sides.len()]).collect())
}
