//! Whether the surface of a polyhedron meets itself anywhere but along its edges and at its points.

use super::Polyhedron;
use super::face::Face;
use super::polyhedron::point_text;
use crate::numeric::{Complex, Failure, Monitor};
use crate::potential::walk::Vector;
use crate::potential::walk::index::Extent;

/// Where two faces meet, an edge of one meets the other. Things within `slack` of each other meet.
pub fn check_crossings(solid: &Polyhedron, slack: f64, monitor: &Monitor) -> Result<(), Failure> {
    if solid.faces.len() < 4 {
        return Err(Failure::invalid("the polyhedron has no volume: it needs at least 4 faces"));
    }
    for edge in &solid.edges {
        monitor.check()?;
        let mut found = None;
        solid.index.near(&Extent::of(edge.ends.map(|k| solid.points[k].into())), slack, |k| {
            if found.is_none() && k < solid.faces.len() && !edge.faces.contains(&k) {
                found = meeting(&solid.faces[k], edge.ends, &solid.points, slack).map(|point| (k, point));
            }
            slack
        });
        if let Some((k, point)) = found {
            let (first, second, place) = (edge.faces[0] + 1, k + 1, point_text(solid.restore(point)));
            let message =
                format!("the polyhedron crosses or touches itself: face {first} meets face {second} at {place}");
            return Err(Failure::invalid(message).hint("faces may meet only in whole edges and in their points"));
        }
    }
    Ok(())
}

fn meeting(face: &Face, ends: [usize; 2], points: &[Vector], slack: f64) -> Option<Vector> {
    let [from, to] = ends.map(|k| points[k]);
    let [before, after] = [from, to].map(|point| face.height(point));
    let between = |share: f64| from + (to - from) * share;
    let is_on_face = |point: &Vector| face.distance(*point) <= slack;
    if before.min(after) > slack || before.max(after) < -slack {
        return None;
    }
    if before.abs().min(after.abs()) > slack {
        return Some(between(before / (before - after))).filter(is_on_face);
    }
    let foreign_end = ends.into_iter().filter(|end| !face.ring.contains(end)).map(|end| points[end]).find(is_on_face);
    if foreign_end.is_some() || before.abs().max(after.abs()) > slack {
        return foreign_end;
    }
    // The edge lies in the plane. It may cross a side, or join two of the face's points across it.
    let [start, finish] = [from, to].map(|point| face.projection(point));
    let offset = |[a, b]: [Complex; 2], z: Complex| ((z - a) * (b - a).conj()).im / (b - a).norm();
    let are_apart = |[a, b]: [f64; 2]| a.min(b) < -slack && a.max(b) > slack;
    let crossing = face.sides().find_map(|side| {
        let side = side.map(|k| face.projection(points[k]));
        let [before, after] = [start, finish].map(|z| offset(side, z));
        let crosses = are_apart([before, after]) && are_apart(side.map(|z| offset([start, finish], z)));
        crosses.then(|| between(before / (before - after)))
    });
    crossing.or_else(|| Some(between(0.5)).filter(is_on_face))
}
