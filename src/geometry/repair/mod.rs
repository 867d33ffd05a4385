//! Mends a polygon whose sides touch or cross, as those of a coast do once its coordinates are rounded.
//!
//! Each ring keeps its largest loop, and the slits that point into it. A hole that meets another boundary is filled.
//! No vertex moves: the only new ones are where sides crossed.

mod contacts;
mod loops;
#[cfg(test)]
mod tests;

use super::polygon::check_vertices;
use super::{Polygon, area_of_ring};
use crate::numeric::{Complex, Failure, complex_text};
use contacts::{contacts, sides_of};
use loops::{Stop, area_of_loops, main_loop, remove_needles};

/// If more than this share of the area would go, the outline is not flawed but wrong, as a bow tie is.
const LARGEST_LOSS: f64 = 0.1;

/// A crossing is rounded, which may make a new contact. That seldom happens twice.
const MOST_ROUNDS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Flaw {
    Loop,
    Spike,
    Hole,
}

#[derive(Debug)]
pub struct Removal {
    pub flaw: Flaw,
    pub place: Complex,
    pub area: f64,
}

pub struct Mended {
    pub outer: Vec<Complex>,
    pub holes: Vec<Vec<Complex>>,
    pub removals: Vec<Removal>,
    /// Of what is left.
    pub area: f64,
}

/// None if there is nothing to remove, or nothing to keep.
pub fn repair(outer: &[Complex], holes: Vec<Vec<Complex>>) -> Result<Option<Mended>, Failure> {
    let mut removals = Vec::new();
    let Some(outer) = untangle(outer.to_vec(), &mut removals)? else { return Ok(None) };
    let mut untangled = Vec::new();
    for hole in holes.into_iter().filter(|hole| !hole.is_empty()) {
        let place = hole[0];
        match untangle(hole, &mut removals)? {
            Some(hole) => untangled.push(hole),
            None => removals.push(Removal { flaw: Flaw::Hole, place, area: 0.0 }),
        }
    }
    let holes = clear_holes(&outer, untangled, &mut removals)?;
    let area = outer.area() - holes.iter().map(Polygon::area).sum::<f64>();
    let Some(largest) = removals.iter().max_by(|a, b| a.area.total_cmp(&b.area)) else { return Ok(None) };
    let loss: f64 = removals.iter().map(|removal| removal.area).sum();
    if loss > LARGEST_LOSS * area.abs() {
        return Err(too_large(largest, loss / area.abs()));
    }
    let holes = holes.iter().map(|hole| hole.listed().to_vec()).collect();
    Ok(Some(Mended { outer: outer.listed().to_vec(), holes, removals, area }))
}

fn too_large(largest: &Removal, share: f64) -> Failure {
    let place = complex_text(largest.place);
    let subject = match largest.flaw {
        Flaw::Hole => format!("the hole that touches, crosses or lies beyond another boundary at {place}"),
        Flaw::Loop | Flaw::Spike => format!("the loop where the outline crosses or touches itself at {place}"),
    };
    let (share, limit) = (100.0 * share, 100.0 * LARGEST_LOSS);
    Failure::invalid(format!(
        "{subject} is too large to repair: {share:.0}% as much area would go as stays, and the limit is {limit}%"
    ))
    .hint("check the order of the vertices; plot(polyline(read_points(path))) shows the outline as it is")
}

/// The polygon that is left of a ring without its detours, unless nothing is.
fn untangle(mut ring: Vec<Complex>, removals: &mut Vec<Removal>) -> Result<Option<Polygon>, Failure> {
    check_vertices(&ring)?;
    let mut checked = Polygon::new(ring.clone());
    for _ in 0..MOST_ROUNDS {
        if checked.is_ok() {
            break;
        }
        let stops = main_loop(&ring)?;
        if stops.is_empty() {
            return Ok(None);
        }
        ring = stops.iter().map(|stop| stop.place).collect();
        checked = Polygon::new(ring.clone());
        let mut detours: Vec<&Stop> = stops.iter().filter(|stop| !stop.detour.is_empty()).collect();
        if let Ok(bare) = checked.clone()
            && detours.iter().any(|stop| is_slit(stop, &bare))
            && let Ok(slit) = Polygon::new(with_slits(&stops, &bare))
        {
            detours.retain(|stop| !is_slit(stop, &bare));
            checked = Ok(slit);
        }
        removals.extend(detours.into_iter().map(|stop| {
            let area = area_of_loops(&stop.detour);
            Removal { flaw: if area > 0.0 { Flaw::Loop } else { Flaw::Spike }, place: stop.place, area }
        }));
        if checked.is_err() {
            let tips = remove_needles(&mut ring);
            removals.extend(tips.into_iter().map(|place| Removal { flaw: Flaw::Spike, place, area: 0.0 }));
            checked = Polygon::new(ring.clone());
        }
    }
    checked.map(Some)
}

fn is_slit(stop: &Stop, polygon: &Polygon) -> bool {
    stop.detour.iter().all(|&z| z == stop.place || polygon.encloses(z) && !polygon.comes_near(z, 0.0))
        && area_of_loops(&stop.detour) == 0.0
}

fn with_slits(stops: &[Stop], polygon: &Polygon) -> Vec<Complex> {
    let mut ring = Vec::new();
    for stop in stops {
        ring.push(stop.place);
        if is_slit(stop, polygon) {
            ring.extend(&stop.detour);
        }
    }
    ring
}

/// The holes that lie inside, clear of the outer ring and of every larger hole that stays.
fn clear_holes(outer: &Polygon, holes: Vec<Polygon>, removals: &mut Vec<Removal>) -> Result<Vec<Polygon>, Failure> {
    if holes.is_empty() {
        return Ok(holes);
    }
    let rings: Vec<&[Complex]> = std::iter::once(outer).chain(&holes).map(Polygon::vertices).collect();
    let areas: Vec<f64> = std::iter::once(f64::INFINITY).chain(rings[1..].iter().map(|z| area_of_ring(z))).collect();
    let sides: Vec<_> = rings.iter().flat_map(|ring| sides_of(ring)).collect();
    let owners: Vec<usize> = rings.iter().enumerate().flat_map(|(k, ring)| ring.iter().map(move |_| k)).collect();
    let between_rings = contacts(&sides, |contact| owners[contact.sides[0]] != owners[contact.sides[1]])?;
    let larger_first = |[j, k]: [usize; 2]| if areas[j] >= areas[k] { [j, k] } else { [k, j] };
    let mut clashes: Vec<_> =
        between_rings.iter().map(|contact| (larger_first(contact.sides.map(|k| owners[k])), contact.place)).collect();
    clashes.sort_by(|a, b| areas[b.0[0]].total_cmp(&areas[a.0[0]]));

    let mut faults: Vec<Option<Complex>> = vec![None; rings.len()];
    for ([larger, smaller], place) in clashes {
        if faults[larger].is_none() {
            faults[smaller].get_or_insert(place);
        }
    }
    let mut kept = Vec::new();
    for (hole, fault) in holes.into_iter().zip(&faults[1..]) {
        match fault.or(Some(hole.vertices()[0]).filter(|&z| !outer.encloses(z))) {
            Some(place) => removals.push(Removal { flaw: Flaw::Hole, place, area: hole.area() }),
            None => kept.push(hole),
        }
    }
    Ok(kept)
}
