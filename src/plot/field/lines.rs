//! Level lines, by marching squares.

use std::collections::{BTreeMap, HashSet};

use super::jumps::Edge;
use super::{Field, Function};
use crate::plot::thinning::simplify;
use crate::plot::{GAP, Point};

/// More crossings of cells than this would blacken the page.
const MOST_LINKS: usize = 2_000_000;
/// Points that change a line by less than this many steps of the grid are left out.
const FINEST_DETAIL: f64 = 0.02;

/// For one level, the edge by which a line leaves the cell that it enters by another.
type Links = BTreeMap<Edge, Edge>;

impl Field {
    /// For each node, how many of the increasing levels are at most its value. There are fewer than 256 levels.
    pub(super) fn bands(&self, part: usize, levels: &[f64]) -> Vec<u8> {
        self.values.iter().map(|value| levels.partition_point(|&level| level <= value[part]) as u8).collect()
    }

    /// For each level, its lines with gaps between them. None if they are too many to draw.
    pub fn lines<E>(
        &self,
        part: usize,
        levels: &[f64],
        function: &mut Function<E>,
    ) -> Result<Option<Vec<Vec<Point>>>, E> {
        let bands = self.bands(part, levels);
        let Some(jumps) = self.jumps(part, &bands, function)? else { return Ok(None) };
        let join = |(links, &level)| self.join(links, part, level).join(&GAP);
        Ok(self.links(part, levels, &bands, &jumps).map(|links| links.into_iter().zip(levels).map(join).collect()))
    }

    fn links(&self, part: usize, levels: &[f64], bands: &[u8], jumps: &HashSet<Edge>) -> Option<Vec<Links>> {
        let (mut links, mut count, [width, height]) = (vec![Links::new(); levels.len()], 0, self.grid.size);
        for node in (0..height - 1).flat_map(|row| row * width..(row + 1) * width - 1) {
            // Anticlockwise, with edge k from corner k to the next.
            let corners = [node, node + 1, node + width + 1, node + width];
            let [a, b, c, d] = corners.map(|corner| usize::from(bands[corner]));
            let crossed = a.min(b).min(c).min(d)..a.max(b).max(c).max(d);
            if crossed.is_empty() {
                continue;
            }
            let values = corners.map(|corner| self.values[corner][part]);
            let edges =
                [(node, 0), (node + 1, 1), (node + width, 0), (node, 1)].map(|(node, axis)| Edge { node, axis });
            if values.iter().all(|value| value.is_finite()) && !edges.iter().any(|edge| jumps.contains(edge)) {
                count += crossed.len();
                crossed.for_each(|k| {
                    links[k].extend(passages(values, levels[k]).map(|(from, to)| (edges[from], edges[to])))
                });
            }
            if count > MOST_LINKS {
                return None;
            }
        }
        Some(links)
    }

    /// Open lines are followed from their starts; what is left is closed.
    fn join(&self, mut links: Links, part: usize, level: f64) -> Vec<Vec<Point>> {
        let entered: HashSet<Edge> = links.values().copied().collect();
        let mut starts: Vec<Edge> = links.keys().copied().filter(|edge| !entered.contains(edge)).collect();
        let mut lines = Vec::new();
        while let Some(start) = starts.pop().or_else(|| links.keys().next().copied()) {
            let edges = std::iter::successors(Some(start), |edge| links.remove(edge));
            let mut line: Vec<Point> = edges.map(|edge| self.crossing(edge, part, level)).collect();
            if !entered.contains(&start) {
                self.extend_to_boundary(&mut line);
                line.reverse();
                self.extend_to_boundary(&mut line);
            }
            lines.push(simplify(&line, FINEST_DETAIL).into_iter().map(|point| self.grid.in_plane(point)).collect());
        }
        lines
    }

    fn crossing(&self, Edge { node, axis }: Edge, part: usize, level: f64) -> Point {
        let (from, to) = (self.values[node][part], self.values[node + [1, self.grid.size[0]][axis]][part]);
        let mut point = self.grid.middle(node);
        point[axis] += (0.5 * level - 0.5 * from) / (0.5 * to - 0.5 * from);
        point
    }

    fn extend_to_boundary(&self, line: &mut Vec<Point>) {
        let end = line[line.len() - 1];
        let from = line.iter().rev().find(|point| (point[0] - end[0]).hypot(point[1] - end[1]) > 0.5);
        let landfall = from.and_then(|&from| self.grid.landfall(from, end));
        line.extend(landfall);
    }
}

/// The edges by which the level enters and leaves a cell. At a saddle the mean says which corners are joined.
fn passages(values: [f64; 4], level: f64) -> impl Iterator<Item = (usize, usize)> {
    let is_high = move |k: usize| values[k % 4] >= level;
    let turn = if values.iter().map(|value| 0.25 * value).sum::<f64>() >= level { 3 } else { 1 };
    let exit = move |entry: usize| (1..4).map(|k| (entry + k * turn) % 4).find(|&k| is_high(k) && !is_high(k + 1));
    (0..4).filter(move |&k| !is_high(k) && is_high(k + 1)).filter_map(move |entry| Some((entry, exit(entry)?)))
}
