//! Tells a jump, a branch cut or a pole between two nodes from a slope, by halving the step between them.

use std::collections::HashSet;

use super::{Field, Function, NOISE};
use crate::plot::Point;

/// A step is suspect if it is this many times as high as the one before or after it.
const SUDDEN: f64 = 1.5;
/// A stretch is a slope if the value at its middle is within this fraction of its height from the mean.
const STRAIGHT: f64 = 0.2;
/// A step that keeps this share of its height through all the halvings is a jump.
const HALVINGS: usize = 16;
const KEPT_HEIGHT: f64 = 0.05;
/// With more suspects than this, the function changes too fast to be drawn.
const MOST_TRIALS: usize = 400_000;

/// The step from a node to the next along an axis.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Edge {
    pub node: usize,
    pub axis: usize,
}

struct Trial {
    edge: Edge,
    ends: [Point; 2],
    values: [f64; 2],
    /// A lower step than this is no jump.
    least: f64,
}

impl Field {
    /// The edges between nodes of different bands along which one part of the function is not continuous.
    /// None if there are too many to try.
    pub(super) fn jumps<E>(
        &self,
        part: usize,
        bands: &[u8],
        function: &mut Function<E>,
    ) -> Result<Option<HashSet<Edge>>, E> {
        let strides = [1, self.grid.size[0]];
        let edges = (0..bands.len()).flat_map(|node| [0, 1].map(|axis| Edge { node, axis }));
        let crossed = edges
            .filter(|edge| bands.get(edge.node + strides[edge.axis]).is_some_and(|&band| band != bands[edge.node]));
        let suspects: Vec<Edge> = crossed.filter(|&edge| self.is_sudden(edge, part)).collect();
        if suspects.len() > MOST_TRIALS {
            return Ok(None);
        }

        // The values at the nodes may have been interpolated, so they are asked for again.
        let ends =
            |edge: &Edge| [0, strides[edge.axis]].map(|step| self.grid.in_plane(self.grid.middle(edge.node + step)));
        let values = function(&suspects.iter().flat_map(ends).collect::<Vec<_>>())?;
        let start = |(edge, pair): (&Edge, &[[f64; 2]])| {
            let values = [pair[0][part], pair[1][part]];
            let least = KEPT_HEIGHT * (values[1] - values[0]).abs() + NOISE * pair[0][0].hypot(pair[0][1]);
            Trial { edge: *edge, ends: ends(edge), values, least }
        };
        let mut trials: Vec<Trial> = suspects.iter().zip(values.chunks(2)).map(start).collect();
        for _ in 0..HALVINGS {
            let mut middles = function(&trials.iter().map(Trial::middle).collect::<Vec<_>>())?.into_iter();
            trials.retain_mut(|trial| middles.next().is_some_and(|value| trial.narrow(value[part])));
        }
        Ok(Some(trials.into_iter().map(|trial| trial.edge).collect()))
    }

    fn is_sudden(&self, Edge { node, axis }: Edge, part: usize) -> bool {
        let [before, Some(from), Some(to), after] =
            [-1, 0, 1, 2].map(|k| self.finite(self.grid.beside(node, axis, k), part))
        else {
            return false;
        };
        let others = [before.map(|before| from - before), after.map(|after| after - to)];
        others.iter().any(|other| other.is_none_or(|other| (to - from).abs() > SUDDEN * other.abs()))
    }
}

impl Trial {
    fn middle(&self) -> Point {
        [0, 1].map(|axis| self.ends[0][axis].midpoint(self.ends[1][axis]))
    }

    /// Keeps the higher half, and says whether it may still be a jump.
    fn narrow(&mut self, middle: f64) -> bool {
        let [from, to] = self.values;
        if !middle.is_finite() {
            return true;
        }
        let replaced = usize::from((middle - from).abs() > (to - middle).abs());
        (self.ends[replaced], self.values[replaced]) = (self.middle(), middle);
        (middle - from.midpoint(to)).abs() > STRAIGHT * (to - from).abs()
            && (self.values[1] - self.values[0]).abs() > self.least
    }
}
