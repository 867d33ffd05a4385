//! Finds two edges of a plane graph that meet where they should not, in O(N log N) time.
//!
//! The sweep is that of Shamos and Hoey (Geometric intersection problems, 1976): just left of the leftmost meeting, two
//! edges that meet there are neighbours on the sweep line. Every decision is exact. The line meets points from left to
//! right and then upwards, so vertical edges are no special case.

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::ops::Bound::{Excluded, Unbounded};

use super::orientation;
use super::predicates::{crossing_point, left_to_right, on_segment, segments_cross};
use crate::numeric::Complex;

/// Two edges that have a point in common, other than a node that they share.
#[derive(Debug)]
pub(super) struct Meeting {
    pub edges: [usize; 2],
    pub place: Complex,
    /// Whether the place is an end of neither edge.
    pub crossing: bool,
}

/// Up to `most` meetings in different places, from the left, and none only if there is none. `edges` join `nodes` by
/// their indices; two nodes in one place are a meeting too. Each meeting costs a sweep, without the edges at fault.
pub(super) fn find_meetings(nodes: &[Complex], edges: &[[usize; 2]], most: usize) -> Vec<Meeting> {
    // Event 2k + j is end j of edge k. Each is sorted with its place, since looking that up would miss the cache.
    let mut placed: Vec<_> = edges.as_flattened().iter().map(|&node| nodes[node]).zip(0..).collect();
    placed.sort_unstable_by(|a, b| left_to_right(a.0, b.0).then(a.1.cmp(&b.1)));
    let mut events: Vec<usize> = placed.into_iter().map(|(_, event)| event).collect();

    let mut meetings = Vec::new();
    while meetings.len() < most
        && let Err(meeting) = sweep(nodes, edges, &events)
    {
        let at_fault = |k: usize| meeting.edges.contains(&k) || edges[k].iter().any(|&end| nodes[end] == meeting.place);
        events.retain(|event| !at_fault(event / 2));
        meetings.push(meeting);
    }
    meetings.dedup_by_key(|meeting| meeting.place);
    meetings
}

fn sweep(nodes: &[Complex], edges: &[[usize; 2]], events: &[usize]) -> Result<(), Meeting> {
    let node = |event: usize| edges[event / 2][event % 2];
    let mut line = SweepLine::default();
    for here in events.chunk_by(|&a, &b| nodes[node(a)] == nodes[node(b)]) {
        let place = nodes[node(here[0])];
        if let Some(other) = here.iter().find(|&&event| node(event) != node(here[0])) {
            return Err(Meeting { edges: [here[0] / 2, other / 2], place, crossing: false });
        }
        let incident = || here.iter().map(|event| Edge::new(event / 2, edges[event / 2].map(|k| nodes[k])));
        incident().filter(|edge| edge.right == place).try_for_each(|edge| line.remove(&edge))?;
        incident().filter(|edge| edge.left == place).try_for_each(|edge| line.insert(edge))?;
    }
    Ok(())
}

/// The edges that the line cuts, from the bottom up.
#[derive(Default)]
struct SweepLine(BTreeSet<Edge>);

impl SweepLine {
    fn insert(&mut self, edge: Edge) -> Result<(), Meeting> {
        self.neighbours(&edge).into_iter().flatten().try_for_each(|other| edge.keeps_clear_of(other))?;
        self.0.insert(edge);
        Ok(())
    }

    fn remove(&mut self, edge: &Edge) -> Result<(), Meeting> {
        self.0.remove(edge);
        match self.neighbours(edge) {
            [Some(below), Some(above)] => below.keeps_clear_of(above),
            _ => Ok(()),
        }
    }

    /// An edge that compares equal to `edge` touches it, and is given as the lower neighbour.
    fn neighbours(&self, edge: &Edge) -> [Option<&Edge>; 2] {
        [self.0.range(..=edge).next_back(), self.0.range((Excluded(edge), Unbounded)).next()]
    }
}

struct Edge {
    index: usize,
    left: Complex,
    right: Complex,
}

impl Edge {
    fn new(index: usize, [a, b]: [Complex; 2]) -> Self {
        if left_to_right(a, b).is_lt() { Self { index, left: a, right: b } } else { Self { index, left: b, right: a } }
    }

    /// Whether all of it is lower than all of `other`, which settles most questions without an exact test.
    fn is_below(&self, other: &Self) -> bool {
        self.left.im.max(self.right.im) < other.left.im.min(other.right.im)
    }

    /// Common ends are allowed here, since the sweep checks that they are one node when it comes to them.
    fn keeps_clear_of(&self, other: &Self) -> Result<(), Meeting> {
        let meeting = |place, crossing| Err(Meeting { edges: [self.index, other.index], place, crossing });
        let (ours, theirs) = ([self.left, self.right], [other.left, other.right]);
        if ours == theirs {
            return meeting(self.left, false);
        }
        for (ends, [a, b]) in [(ours, theirs), (theirs, ours)] {
            if let Some(&end) = ends.iter().find(|&&end| end != a && end != b && on_segment(end, a, b)) {
                return meeting(end, false);
            }
        }
        if segments_cross(ours, theirs) {
            return meeting(crossing_point(ours, theirs), true);
        }
        Ok(())
    }
}

/// Edges are compared where the later of the two begins. That order holds until they meet.
impl Ord for Edge {
    fn cmp(&self, other: &Self) -> Ordering {
        match left_to_right(self.left, other.left) {
            _ if self.is_below(other) => Ordering::Less,
            _ if other.is_below(self) => Ordering::Greater,
            Ordering::Equal if self.index == other.index => Ordering::Equal,
            Ordering::Equal => orientation(other.left, other.right, self.right),
            Ordering::Greater => orientation(other.left, other.right, self.left),
            Ordering::Less => orientation(self.left, self.right, other.left).reverse(),
        }
    }
}

impl PartialOrd for Edge {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Edge {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Edge {}
