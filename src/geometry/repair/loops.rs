//! A ring that meets itself, taken apart into one main loop and the detours that leave it and come back.
//!
//! Every contact becomes a point of both sides. Then the ring is followed, and whenever it returns to a point, the
//! loop since that point is taken off (loop erasure). The largest loop is the main one.

use std::collections::HashMap;

use super::contacts::{Contact, contacts, sides_of};
use crate::geometry::{ROUNDING, area_of_ring, magnitude, unit};
use crate::numeric::{Complex, Failure};

/// A point of the main loop.
pub(super) struct Stop {
    pub place: Complex,
    /// The points through which the ring runs before it is back here for the last time, which is the last of them.
    pub detour: Vec<Complex>,
}

#[derive(Clone, Copy)]
struct Node {
    place: Complex,
    is_vertex: bool,
}

/// The main loop, in the ring's own order. It is empty if no loop has an area.
pub(super) fn main_loop(ring: &[Complex]) -> Result<Vec<Stop>, Failure> {
    let nodes = with_contacts(ring)?;
    let places: Vec<Complex> = nodes.iter().map(|node| node.place).collect();
    let (mut largest, mut main) = (0.0, Vec::new());
    erase_loops(&places, |members, area| {
        if area > largest {
            (largest, main) = (area, members.to_vec());
        }
    });
    let stop = |(k, &arrival): (usize, &usize)| {
        let next = main.get(k + 1).copied().unwrap_or(main[0] + places.len());
        let detour: Vec<Complex> = (arrival + 1..next).map(|j| places[j % places.len()]).collect();
        let Node { place, is_vertex } = nodes[arrival % nodes.len()];
        (is_vertex || !detour.is_empty()).then_some(Stop { place, detour })
    };
    let mut stops: Vec<Stop> = main.iter().enumerate().filter_map(stop).collect();
    // The point at which the loop closed is the one that the ring reached first.
    if stops.last().zip(main.last()).is_some_and(|(stop, &closing)| stop.place == places[closing % places.len()]) {
        stops.rotate_right(1);
    }
    Ok(stops)
}

/// The area of all the loops of a closed walk, whichever way each runs.
pub(super) fn area_of_loops(walk: &[Complex]) -> f64 {
    let mut total = 0.0;
    erase_loops(walk, |_, area| total += area);
    total
}

/// Takes off the tips at which a ring turns back to within rounding, and gives them.
/// The sides there do not quite meet, but a polygon takes them for a spike.
pub(super) fn remove_needles(ring: &mut Vec<Complex>) -> Vec<Complex> {
    let is_needle = |a: Complex, tip: Complex, b: Complex| {
        let turn = unit(b - tip) * unit(a - tip).conj();
        let width = (a - tip).norm().min((b - tip).norm()) * turn.im.abs();
        turn.re > 0.0 && width <= 2.0 * ROUNDING * magnitude(a).max(magnitude(tip)).max(magnitude(b))
    };
    let (mut tips, listed) = (Vec::new(), ring.clone());
    // The second pass starts elsewhere, and so sees the two ends of the first.
    for _ in 0..2 {
        let mut kept: Vec<Complex> = Vec::new();
        for &z in ring.iter() {
            while let [.., before, tip] = kept[..]
                && is_needle(before, tip, z)
            {
                tips.extend(kept.pop());
            }
            kept.extend((kept.last() != Some(&z)).then_some(z));
        }
        let half = kept.len() / 2;
        kept.rotate_left(half);
        *ring = kept;
    }
    let positions: HashMap<_, _> = ring.iter().enumerate().map(|(k, &z)| (key(z), k)).collect();
    let first = listed.iter().find_map(|&z| positions.get(&key(z)).copied());
    ring.rotate_left(first.unwrap_or(0));
    tips
}

fn key(z: Complex) -> [u64; 2] {
    [z.re, z.im].map(|x| (x + 0.0).to_bits())
}

/// The vertices, and between them the points at which other sides meet each side. No two in a row are equal.
fn with_contacts(ring: &[Complex]) -> Result<Vec<Node>, Failure> {
    let sides: Vec<_> = sides_of(ring).collect();
    let is_inner = |side: usize, place: Complex| !sides[side].contains(&place);
    let found = contacts(&sides, |contact| contact.sides.iter().any(|&side| is_inner(side, contact.place)))?;
    let on_both = |Contact { sides, place }| sides.map(|side| (side, place));
    let mut cuts: Vec<_> = found.into_iter().flat_map(on_both).filter(|&(side, z)| is_inner(side, z)).collect();
    let along = |&(side, z): &(usize, Complex)| (z - ring[side]).norm();
    cuts.sort_by(|a, b| a.0.cmp(&b.0).then(along(a).total_cmp(&along(b))));

    let (mut nodes, mut cuts) = (Vec::new(), cuts.into_iter().peekable());
    for (side, &place) in ring.iter().enumerate() {
        nodes.push(Node { place, is_vertex: true });
        while let Some((_, place)) = cuts.next_if(|cut| cut.0 == side) {
            nodes.push(Node { place, is_vertex: false });
        }
    }
    nodes.dedup_by_key(|node| node.place);
    if nodes.len() > 1 && nodes[0].place == nodes[nodes.len() - 1].place {
        nodes.pop();
    }
    Ok(nodes)
}

/// Calls `take` with the positions in `walk` at which each loop arrives at its points, and with its area. The last
/// position closes the loop, and may be one past the end.
fn erase_loops(walk: &[Complex], mut take: impl FnMut(&[usize], f64)) {
    let (mut trail, mut depths) = (Vec::new(), HashMap::new());
    for (position, &z) in walk.iter().chain(walk.first()).enumerate() {
        let depth = *depths.entry(key(z)).or_insert(trail.len());
        if depth == trail.len() {
            trail.push(position);
            continue;
        }
        let ring: Vec<Complex> = trail[depth..].iter().map(|&k| walk[k]).collect();
        take(&[&trail[depth + 1..], &[position]].concat(), area_of_ring(&ring));
        for erased in trail.drain(depth + 1..) {
            depths.remove(&key(walk[erased]));
        }
    }
}
