//! Joins loose strokes, in any order and direction, where their ends meet. It takes O(N log N) time.

use std::collections::HashMap;

use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::{coordinates, point_off};
use crate::formats::stroke::Stroke;
use crate::geometry::End;
use crate::numeric::Complex;

/// No end reaches further than this fraction of its stroke, so that the details of a large drawing survive.
const LONGEST_REACH: f64 = 1e-2;

const ENDS: [End; 2] = [End::Start, End::Finish];

/// Strokes that hang together.
pub(super) enum Figure {
    Chain(Stroke),
    /// More than two ends meet at `place`; `lines` draw them.
    Branching {
        points: Vec<Complex>,
        place: Complex,
        lines: Vec<u32>,
    },
}

/// The figures in the order of the file. Each runs the way that its first stroke does.
pub(super) fn join(strokes: Vec<Stroke>, tolerance: f64) -> Vec<Figure> {
    let mut graph = Graph::new(strokes);
    graph.drop_duplicates(tolerance);
    if graph.merge_near_nodes(tolerance) {
        graph.drop_duplicates(tolerance);
    }
    let meeting = graph.ends_at_nodes();
    let mut is_seen = vec![false; graph.strokes.len()];
    (0..graph.strokes.len()).filter_map(|first| graph.take_figure(first, &meeting, &mut is_seen)).collect()
}

/// End 2k is the start of stroke k, and end 2k + 1 its finish.
struct Graph {
    /// None once it is dropped or used.
    strokes: Vec<Option<Stroke>>,
    /// The node of each end. A stroke that was closed from the start has one of its own.
    nodes: Vec<usize>,
    places: Vec<Complex>,
}

impl Graph {
    fn new(strokes: Vec<Stroke>) -> Self {
        let (mut nodes, mut places, mut known) = (Vec::new(), Vec::new(), HashMap::new());
        for stroke in &strokes {
            if stroke.is_closed() {
                nodes.extend([places.len(); 2]);
                places.push(stroke.start());
                continue;
            }
            for z in [stroke.start(), stroke.finish()] {
                nodes.push(*known.entry(coordinates(z).map(|x| (x + 0.0).to_bits())).or_insert_with(|| {
                    places.push(z);
                    places.len() - 1
                }));
            }
        }
        Self { strokes: strokes.into_iter().map(Some).collect(), nodes, places }
    }

    fn ends_at_nodes(&self) -> Vec<Vec<usize>> {
        let mut meeting = vec![Vec::new(); self.places.len()];
        for (end, &node) in self.nodes.iter().enumerate().filter(|(end, _)| self.strokes[end / 2].is_some()) {
            meeting[node].push(end);
        }
        meeting
    }

    fn drop_duplicates(&mut self, tolerance: f64) {
        let nodes = &self.nodes;
        let pair = |&k: &usize| (nodes[2 * k].min(nodes[2 * k + 1]), nodes[2 * k].max(nodes[2 * k + 1]));
        let mut order: Vec<usize> = (0..self.strokes.len()).collect();
        order.sort_by_key(pair);
        for parallel in order.chunk_by(|j, k| pair(j) == pair(k)).filter(|parallel| parallel.len() > 1) {
            let mut kept = Vec::new();
            for &k in parallel {
                let Some(Ok(curve)) = self.strokes[k].as_ref().map(Stroke::trace) else { continue };
                match kept.iter().all(|other| point_off(&curve, other, tolerance).is_some()) {
                    true => kept.push(curve),
                    false => self.strokes[k] = None,
                }
            }
        }
    }

    /// Each node at which the outline does not simply go on draws the nodes near it to itself. Straight strokes come
    /// first, since the file gives their ends, while those of arcs are computed. Tells whether any end moved.
    fn merge_near_nodes(&mut self, tolerance: f64) -> bool {
        let meeting = self.ends_at_nodes();
        let strokes_at = |node: usize| meeting[node].iter().filter_map(|end| self.strokes[end / 2].as_ref());
        let seed = |node: usize| {
            let reach = tolerance.min(LONGEST_REACH * strokes_at(node).map(Stroke::span).fold(0.0, f64::max));
            (reach, strokes_at(node).any(Stroke::is_straight), node)
        };
        let mut seeds: Vec<_> = (0..meeting.len()).filter(|&node| meeting[node].len() % 2 == 1).map(seed).collect();
        if seeds.is_empty() {
            return false;
        }
        seeds.sort_by(|a, b| b.0.total_cmp(&a.0).then(b.1.cmp(&a.1)));
        let is_loose = |&node: &usize| strokes_at(node).any(|stroke| !stroke.is_closed());
        let entry = |node: usize| GeomWithData::new(coordinates(self.places[node]), node);
        let tree = RTree::bulk_load((0..meeting.len()).filter(is_loose).map(entry).collect());
        let mut merged: Vec<Option<(usize, f64)>> = vec![None; meeting.len()];
        for (reach, _, seed) in seeds {
            if merged[seed].is_none() {
                for near in tree.locate_within_distance(coordinates(self.places[seed]), reach * reach) {
                    merged[near.data].get_or_insert((seed, reach));
                }
            }
        }
        for (end, node) in self.nodes.iter_mut().enumerate() {
            let (Some((seed, _)), Some(stroke)) = (merged[*node], &mut self.strokes[end / 2]) else { continue };
            *node = seed;
            stroke.move_end(ENDS[end % 2], self.places[seed]);
        }
        for (stroke, nodes) in self.strokes.iter_mut().zip(self.nodes.chunks(2)) {
            let reach = merged[nodes[0]].map_or(0.0, |(_, reach)| reach);
            stroke.take_if(|stroke| nodes[0] == nodes[1] && stroke.span() <= 2.0 * reach);
        }
        true
    }

    fn take_figure(&mut self, first: usize, meeting: &[Vec<usize>], is_seen: &mut [bool]) -> Option<Figure> {
        self.strokes[first].as_ref()?;
        let members = self.connected(first, meeting, is_seen);
        let mut nodes = members.iter().flat_map(|k| [self.nodes[2 * k], self.nodes[2 * k + 1]]);
        let Some(fork) = nodes.find(|&node| meeting[node].len() > 2) else {
            return self.take_chain(first, meeting).map(Figure::Chain);
        };
        let line = |end: &usize| Some(self.strokes[end / 2].as_ref()?.line(ENDS[end % 2]));
        let lines = meeting[fork].iter().filter_map(line).collect();
        let strokes = members.iter().filter_map(|&k| self.strokes[k].take());
        let points = strokes.flat_map(|stroke| stroke.points().to_vec()).collect();
        Some(Figure::Branching { points, place: self.places[fork], lines })
    }

    fn connected(&self, first: usize, meeting: &[Vec<usize>], is_seen: &mut [bool]) -> Vec<usize> {
        let (mut members, mut waiting) = (Vec::new(), vec![self.nodes[2 * first]]);
        while let Some(node) = waiting.pop() {
            for &end in &meeting[node] {
                if !std::mem::replace(&mut is_seen[end / 2], true) {
                    members.push(end / 2);
                    waiting.extend(Some(self.nodes[end ^ 1]).filter(|&far| far != node));
                }
            }
        }
        members
    }

    fn take_chain(&mut self, first: usize, meeting: &[Vec<usize>]) -> Option<Stroke> {
        let mut chain = self.strokes[first].take()?;
        for mut end in [2 * first + 1, 2 * first] {
            while let Some(&next) = meeting[self.nodes[end]].iter().find(|&&other| other != end)
                && let Some(mut stroke) = self.strokes[next / 2].take()
            {
                if ENDS[next % 2] == End::Finish {
                    stroke.reverse();
                }
                chain.append(stroke);
                end = next ^ 1;
            }
            chain.reverse();
        }
        Some(chain)
    }
}
