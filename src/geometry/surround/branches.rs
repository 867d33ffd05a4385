//! The way round open chains that touch each other to form a tree.

use std::collections::HashMap;

use crate::geometry::sweep::find_meetings;
use crate::geometry::{Piece, ROUNDING, magnitude};
use crate::numeric::Complex;

/// The vertices anticlockwise along both banks, and where each listed vertex is on the right bank of its chain. None
/// if the chains are not all connected, or enclose anything.
pub fn way_round(chains: &[Vec<Complex>]) -> Option<(Vec<Complex>, Vec<usize>)> {
    let ends: Vec<Complex> =
        chains.iter().filter(|_| chains.len() > 1).flat_map(|chain| [chain[0], chain[chain.len() - 1]]).collect();
    let (mut graph, mut listed) = (Graph::default(), Vec::new());
    for chain in chains {
        listed.extend(graph.add(chain, &ends)?);
    }
    let Graph { nodes, edges, .. } = graph;
    if edges.len() + 1 != nodes.len() || !find_meetings(&nodes, &edges, 1).is_empty() {
        return None;
    }

    // Step 2k + j leaves end j of edge k. After each comes the next that leaves its finish, turning anticlockwise.
    let start = |step: usize| edges[step / 2][step % 2];
    let heading = |step: usize| (nodes[start(step ^ 1)] - nodes[start(step)]).arg();
    let mut steps: Vec<usize> = (0..2 * edges.len()).collect();
    steps.sort_by(|&s, &t| start(s).cmp(&start(t)).then(heading(s).total_cmp(&heading(t))));
    let mut following = vec![0; steps.len()];
    for fan in steps.chunk_by(|&s, &t| start(s) == start(t)) {
        fan.iter().enumerate().for_each(|(k, &step)| following[step ^ 1] = fan[(k + 1) % fan.len()]);
    }
    let way: Vec<usize> =
        std::iter::successors(Some(0), |&step| Some(following[step]).filter(|&next| next != 0)).collect();
    let mut places = vec![0; steps.len()];
    way.iter().enumerate().for_each(|(place, &step)| places[step] = place);
    let indices = listed.iter().map(|&(edge, end)| (places[2 * edge] + end) % way.len()).collect();
    (way.len() == steps.len()).then(|| (way.iter().map(|&step| nodes[start(step)]).collect(), indices))
}

#[derive(Default)]
struct Graph {
    nodes: Vec<Complex>,
    numbers: HashMap<[u64; 2], usize>,
    edges: Vec<[usize; 2]>,
}

impl Graph {
    /// Adds a chain, joined to those of the `ends` that are on it but for rounding. Returns each of its vertices as
    /// an edge and an end of that.
    fn add(&mut self, chain: &[Complex], ends: &[Complex]) -> Option<Vec<(usize, usize)>> {
        let slack = ROUNDING * chain.iter().map(|&z| magnitude(z)).fold(0.0, f64::max);
        let joined = |z: Complex| ends.iter().copied().find(|&end| magnitude(end - z) <= slack).unwrap_or(z);
        let (first, mut last, mut reached) = (self.edges.len(), self.node(joined(chain[0])), Vec::new());
        for finish in chain.iter().map(|&z| joined(z)) {
            let side = Piece::Segment { start: self.nodes[last], finish };
            let on_side =
                ends.iter().filter(|_| self.nodes[last] != finish).map(|&end| (side.nearest(end), joined(end)));
            let mut stops: Vec<_> =
                on_side.filter(|&((_, distance), end)| distance <= slack && end != finish).collect();
            stops.sort_by(|a, b| a.0.0.total_cmp(&b.0.0));
            for z in stops.into_iter().map(|(_, end)| end).chain([finish]) {
                let next = self.node(z);
                self.edges.extend((next != last).then_some([last, next]));
                last = next;
            }
            reached.push(self.edges.len());
        }
        let place = |edge: usize| if edge < self.edges.len() { (edge, 0) } else { (edge - 1, 1) };
        (self.edges.len() > first).then(|| reached.into_iter().map(place).collect())
    }

    fn node(&mut self, z: Complex) -> usize {
        *self.numbers.entry([z.re, z.im].map(|x| (x + 0.0).to_bits())).or_insert_with(|| {
            self.nodes.push(z);
            self.nodes.len() - 1
        })
    }
}
