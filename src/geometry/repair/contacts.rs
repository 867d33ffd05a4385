//! Every place at which straight sides meet. The sweep that checks a polygon stops at the first.

use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use crate::geometry::predicates::{crossing_point, on_segment, segments_cross};
use crate::numeric::{Complex, Failure};

/// An outline with many more contacts than sides is a scribble, and would take quadratic time and memory.
const MOST_CONTACTS_A_SIDE: usize = 10;

pub(super) struct Contact {
    pub sides: [usize; 2],
    pub place: Complex,
}

pub(super) fn sides_of(ring: &[Complex]) -> impl Iterator<Item = [Complex; 2]> {
    (0..ring.len()).map(|k| [ring[k], ring[(k + 1) % ring.len()]])
}

/// The crossings, and the ends that lie on another side, among the pairs of sides that are `wanted`. Whether sides
/// meet is decided exactly; only the place of a crossing is rounded.
pub(super) fn contacts(sides: &[[Complex; 2]], wanted: impl Fn(&Contact) -> bool) -> Result<Vec<Contact>, Failure> {
    let boxed = |(k, &[a, b]): (usize, &[Complex; 2])| {
        GeomWithData::new(Rectangle::from_corners([a.re, a.im], [b.re, b.im]), k)
    };
    let tree = RTree::bulk_load(sides.iter().enumerate().map(boxed).collect());
    let mut found = Vec::new();
    for (first, second) in tree.intersection_candidates_with_other_tree(&tree).filter(|(a, b)| a.data < b.data) {
        let (ours, theirs) = (sides[first.data], sides[second.data]);
        let ends_on = |ends: [Complex; 2], [a, b]: [Complex; 2]| ends.into_iter().filter(move |&z| on_segment(z, a, b));
        let crossing = segments_cross(ours, theirs).then(|| crossing_point(ours, theirs));
        let places = ends_on(ours, theirs).chain(ends_on(theirs, ours)).chain(crossing);
        found.extend(places.map(|place| Contact { sides: [first.data, second.data], place }).filter(&wanted));
        if found.len() > MOST_CONTACTS_A_SIDE * sides.len() {
            return Err(Failure::invalid("the outline crosses itself too often to be repaired")
                .hint("the vertices must go round the boundary in order"));
        }
    }
    Ok(found)
}
