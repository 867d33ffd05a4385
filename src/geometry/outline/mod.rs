//! From a list of vertices to the checked boundary of a polygon.
//!
//! Following the list and cancelling every stretch that doubles back leaves a ring, with trees of slits attached. The
//! polygon is valid if that graph is drawn without crossings, and the inner angles at each of its nodes do not overlap.

mod snap;
mod spikes;

use std::cmp::Ordering;
use std::f64::consts::PI;

use super::predicates::left_to_right;
use super::sweep::{Meeting, find_meetings};
use super::{orientation, unit};
use crate::numeric::{Complex, Failure, complex_text};
pub(super) use snap::Snap;

/// So many contacts are looked for, so that a file with a few flaws can be mended in one go.
const MOST_FAULTS_NAMED: usize = 4;

pub(super) struct Outline {
    /// Anticlockwise, from the first listed vertex.
    pub vertices: Vec<Complex>,
    /// Whether the side that leaves each vertex is a bank of a slit.
    pub on_slit: Vec<bool>,
    /// Where each listed vertex is in `vertices`.
    pub indices: Vec<usize>,
    pub clockwise: bool,
    /// Whether the slits point outwards, so that the outline can bound only what lies outside it.
    pub spiked: bool,
}

impl Outline {
    /// `listed` holds finite points.
    pub fn new(listed: &[Complex]) -> Result<Self, Failure> {
        Self::of(&Walk::follow(listed, leftmost(listed))?, false)
    }

    /// As [`Self::new`], but the outline may instead double back outwards wherever it doubles back.
    pub fn allowing_spikes(listed: &[Complex]) -> Result<Self, Failure> {
        Self::new(listed).or_else(|failure| {
            let walk = spikes::root(listed).and_then(|root| Walk::follow(listed, root).ok());
            walk.and_then(|walk| Self::of(&walk, true).ok()).ok_or(failure)
        })
    }

    fn of(walk: &Walk, spiked: bool) -> Result<Self, Failure> {
        let clockwise = walk.check_drawing()?;
        let order = walk.anticlockwise_order(clockwise);
        let nodes: Vec<usize> = order.iter().map(|&visit| walk.visits[visit].node).collect();
        let vertices: Vec<Complex> = nodes.iter().map(|&node| walk.nodes[node]).collect();
        walk.check_angles(&nodes, &vertices, clockwise, spiked)?;

        let mut position = vec![0; walk.visits.len()];
        for (k, &visit) in order.iter().enumerate() {
            position[visit] = k;
        }
        let on_ring = walk.nodes_on_ring();
        let on_slit = (0..nodes.len()).map(|k| !(on_ring[nodes[k]] && on_ring[nodes[(k + 1) % nodes.len()]])).collect();
        let indices = walk.visit_of_listed.iter().map(|&visit| position[visit]).collect();
        Ok(Self { vertices, on_slit, indices, clockwise, spiked })
    }
}

/// If a polygon is refused because two sides meet: the vertices at which they start, counting from 0.
pub fn sides_at_fault(listed: &[Complex]) -> Option<[usize; 2]> {
    if listed.len() < 3 || super::polygon::check_vertices(listed).is_err() {
        return None;
    }
    Some(first_meeting(listed)?.1)
}

/// Where two sides of a ring of finite points meet, and the vertices at which they start.
pub(super) fn first_meeting(listed: &[Complex]) -> Option<(Meeting, [usize; 2])> {
    let (meetings, starts) = Walk::follow(listed, leftmost(listed)).ok()?.meetings(1)?;
    Some((meetings.into_iter().next()?, starts))
}

fn leftmost(points: &[Complex]) -> usize {
    (0..points.len()).min_by(|&j, &k| left_to_right(points[j], points[k])).unwrap_or(0)
}

/// One arrival of the boundary at a node. The nodes of a slit are visited once from each bank.
struct Visit {
    node: usize,
    /// The visit before this one along the boundary.
    previous: usize,
    /// The listed side by which the boundary arrives: side k ends at vertex k, counting from 0.
    side: usize,
}

struct Walk {
    nodes: Vec<Complex>,
    /// Visit 0 is to node 0, the leftmost vertex of the ring.
    visits: Vec<Visit>,
    visit_of_listed: Vec<usize>,
    /// The visits that nothing has cancelled so far. At the end they are the ring, and the last stands for the first.
    ring: Vec<usize>,
    /// The outward visit to the far end of each stretch of slit.
    slits: Vec<usize>,
    latest: usize,
}

impl Walk {
    fn follow(listed: &[Complex], root: usize) -> Result<Self, Failure> {
        let (count, snap) = (listed.len(), Snap::new(listed));
        let mut walk = Self {
            nodes: vec![listed[root]],
            visits: vec![Visit { node: 0, previous: 0, side: root }],
            visit_of_listed: vec![0; count],
            ring: vec![0],
            slits: Vec::new(),
            latest: 0,
        };
        for k in (root + 1..count).chain(0..=root) {
            if listed[k] != listed[(k + count - 1) % count] {
                walk.go_to(listed[k], k, snap);
            }
            walk.visit_of_listed[k] = walk.latest;
        }
        if walk.ring.len() < 4 {
            return Err(Failure::invalid(
                "the polygon has no area: its sides lie on a line, or double back on each other",
            )
            .hint("for an open curve, write polyline(vertices)"));
        }
        walk.close();
        Ok(walk)
    }

    /// Walks along listed side `side` to `z`. A vertex that only one bank of a slit has is added to the other.
    fn go_to(&mut self, z: Complex, side: usize, snap: Snap) {
        while let [.., before, last] = self.ring[..] {
            if self.place(last) == z {
                return;
            }
            let Some(reach) = snap.doubles_back(self.place(before), self.place(last), z) else { break };
            self.slits.push(last);
            self.ring.pop();
            if reach.is_lt() {
                let node = self.add_node(z);
                let Visit { previous, side: outward_side, .. } = self.visits[last];
                self.visits[last].previous = self.visits.len();
                self.ring.push(self.visits.len());
                self.visits.push(Visit { node, previous, side: outward_side });
                return self.arrive(node, side);
            }
            self.arrive(self.visits[before].node, side);
            if reach.is_eq() {
                return;
            }
        }
        let node = self.add_node(z);
        self.arrive(node, side);
        self.ring.push(self.latest);
    }

    fn add_node(&mut self, z: Complex) -> usize {
        self.nodes.push(z);
        self.nodes.len() - 1
    }

    fn arrive(&mut self, node: usize, side: usize) {
        self.visits.push(Visit { node, previous: self.latest, side });
        self.latest = self.visits.len() - 1;
    }

    /// Makes the last visit the first, so that the visits form a cycle.
    fn close(&mut self) {
        let last_node = self.visits[self.latest].node;
        for visit in &mut self.visits {
            visit.node = if visit.node == last_node { 0 } else { visit.node };
            visit.previous = if visit.previous == 0 { self.latest } else { visit.previous };
        }
        for visit in &mut self.visit_of_listed {
            *visit = if *visit == 0 { self.latest } else { *visit };
        }
    }

    fn place(&self, visit: usize) -> Complex {
        self.nodes[self.visits[visit].node]
    }

    /// Refuses edges that cross or touch, and tells whether the ring runs clockwise.
    fn check_drawing(&self) -> Result<bool, Failure> {
        let [after, before] = [self.ring[1], self.ring[self.ring.len() - 2]].map(|visit| self.place(visit));
        let turn = orientation(before, self.nodes[0], after);
        if turn.is_eq() {
            return Err(spike(self.nodes[0]));
        }
        match self.meetings(MOST_FAULTS_NAMED) {
            Some((meetings, starts)) => Err(contact(&meetings, starts, self.visit_of_listed.len())),
            None => Ok(turn.is_lt()),
        }
    }

    /// Up to `most` meetings, and the listed vertices at which the two sides of the first start, in order.
    fn meetings(&self, most: usize) -> Option<(Vec<Meeting>, [usize; 2])> {
        let arrivals = || self.ring[1..].iter().chain(&self.slits).map(|&visit| &self.visits[visit]);
        let edges: Vec<_> = arrivals().map(|visit| [self.visits[visit.previous].node, visit.node]).collect();
        let (meetings, count) = (find_meetings(&self.nodes, &edges, most), self.visit_of_listed.len());
        let sides = meetings.first()?.edges.map(|edge| arrivals().nth(edge).map_or(0, |visit| visit.side));
        let mut starts = sides.map(|side| (side + count - 1) % count);
        starts.sort_unstable();
        Some((meetings, starts))
    }

    fn anticlockwise_order(&self, clockwise: bool) -> Vec<usize> {
        let first = std::iter::successors(Some(self.visit_of_listed[0]), |&visit| Some(self.visits[visit].previous));
        let mut order: Vec<usize> = first.take(self.visits.len() - 1).collect();
        if !clockwise {
            order[1..].reverse();
        }
        order
    }

    fn nodes_on_ring(&self) -> Vec<bool> {
        let mut on_ring = vec![false; self.nodes.len()];
        for &visit in &self.ring {
            on_ring[self.visits[visit].node] = true;
        }
        on_ring
    }

    /// The angles at a node add up to the ring's angle there, or to a full turn on a slit. They exceed that by whole
    /// turns if a slit points the wrong way, or if branches are taken in the wrong order. With `outside`, the angles
    /// are those outside the ring.
    fn check_angles(
        &self,
        nodes: &[usize],
        vertices: &[Complex],
        clockwise: bool,
        outside: bool,
    ) -> Result<(), Failure> {
        if self.slits.is_empty() {
            return Ok(());
        }
        let ring = &self.ring[1..];
        let mut room = vec![2.0; self.nodes.len()];
        let ring_angles = inner_angles(&ring.iter().map(|&visit| self.place(visit)).collect::<Vec<_>>());
        for (&visit, angle) in ring.iter().zip(ring_angles) {
            room[self.visits[visit].node] = if clockwise != outside { 2.0 - angle } else { angle };
        }
        let mut angles = inner_angles(vertices);
        if outside {
            angles = inner_angles(&vertices.iter().rev().copied().collect::<Vec<_>>());
            angles.reverse();
        }
        for (&node, angle) in nodes.iter().zip(angles) {
            room[node] -= angle;
        }
        let Some(node) = room.iter().position(|&left| left < -1.0) else { return Ok(()) };
        let slits_here = self.slits.iter().filter(|&&visit| self.visits[self.visits[visit].previous].node == node);
        if slits_here.count() == 1 {
            return Err(spike(self.nodes[node]));
        }
        Err(Failure::invalid(format!("the boundary crosses itself at {}", complex_text(self.nodes[node])))
            .hint("slits must point into the polygon, and be listed in the order in which its boundary meets them"))
    }
}

/// The report of one or more meetings. The sides of the first begin at `starts`, in a list of `count` vertices.
fn contact(meetings: &[Meeting], starts: [usize; 2], count: usize) -> Failure {
    let [first, second] = starts.map(|k| format!("from vertex {} to {}", k + 1, (k + 1) % count + 1));
    let (verb, hint) = match meetings[0].crossing {
        true => ("crosses", "the vertices must go round the boundary in order, without loops"),
        false => ("touches", "a boundary may meet itself only where it doubles back along a slit"),
    };
    let places: Vec<String> = meetings.iter().map(|meeting| complex_text(meeting.place)).collect();
    let mut message = format!("the side {first} {verb} the side {second} at {}", places[0]);
    if places.len() > 1 {
        message += &format!("; other sides cross or touch at {}", places[1..].join(", "));
    }
    if places.len() == MOST_FAULTS_NAMED {
        message += " and perhaps elsewhere";
    }
    Failure::invalid(message).hint(hint)
}

pub(super) fn spike(place: Complex) -> Failure {
    Failure::invalid(format!("the sides at {} touch along a spike that has no area", complex_text(place))).hint(
        "a boundary may double back only along slits that all point into the domain; leave out the tip of the spike",
    )
}

/// The angle on the left at each vertex of a closed walk, in units of π: above 0, and 2 where the walk turns back.
pub(super) fn inner_angles(vertices: &[Complex]) -> Vec<f64> {
    let count = vertices.len();
    let angle = |k: usize| {
        let (before, here, after) = (vertices[(k + count - 1) % count], vertices[k], vertices[(k + 1) % count]);
        let opening = (unit(before - here) * unit(after - here).conj()).arg().abs() / PI;
        match orientation(before, here, after) {
            Ordering::Greater => opening.max(f64::MIN_POSITIVE),
            Ordering::Less => 2.0 - opening,
            Ordering::Equal if opening < 0.5 => 2.0,
            Ordering::Equal => 1.0,
        }
    };
    (0..count).map(angle).collect()
}
