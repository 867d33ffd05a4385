//! Where to start following an outline whose leftmost vertex may be on a spike.

use std::collections::VecDeque;

use super::{Snap, Walk, leftmost};
use crate::numeric::Complex;

/// The leftmost listed vertex of the ring. None if the outline never doubles back.
pub(super) fn root(listed: &[Complex]) -> Option<usize> {
    let (walk, snap) = (Walk::follow(listed, leftmost(listed)).ok()?, Snap::new(listed));
    // The walk has cancelled every spike but the one on which it began.
    let mut ring: VecDeque<_> = walk.ring[..walk.ring.len() - 1].iter().map(|&visit| walk.place(visit)).collect();
    let count = ring.len();
    while ring.len() >= 3
        && let Some(reach) = snap.doubles_back(ring[ring.len() - 1], ring[0], ring[1])
    {
        ring.pop_front();
        if reach.is_eq() {
            ring.pop_back();
        } else if reach.is_gt() {
            ring.rotate_right(1);
        }
    }
    if walk.slits.is_empty() && ring.len() == count {
        return None;
    }
    let ring = ring.make_contiguous();
    let place = ring[leftmost(ring)];
    listed.iter().position(|&z| z == place)
}
