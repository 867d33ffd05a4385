//! What the lines of samples along one axis of a cell say about its error.
//!
//! The last Legendre coefficients of each line measure the error, which is generous where the integrand is smooth and
//! about right where it is not. The samples at the edges then show what lies beyond the outermost nodes.

use super::span::Span;
use crate::approx::legendre::{HIGHEST_ORDER, Legendre, dot};
use crate::numeric::Complex;

/// An edge surprises a line if it is missed by this many times the last coefficients.
const SURPRISE: f64 = 50.0;
/// Coefficients above this share of the values say only that the integrand is not resolved.
pub(super) const ROUGH: f64 = 1e-4;
/// Towards a singular end an integrable power grows by less than this from the second node to the first.
const POWER_GROWTH: f64 = 6.0;

/// Each is summed over the lines, with the weights of the other axes.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Fit {
    /// The size of the last few coefficients.
    pub tail: f64,
    /// The size of the few before those.
    pub before: f64,
    pub variation: f64,
    /// The most that may hide between the outermost nodes and the edges.
    pub surprise: f64,
    /// The index of the first sample of the line with the largest tail.
    pub worst_line: usize,
}

/// The products of one entry from each row, the last varying fastest.
pub(super) fn products<'a>(rows: impl IntoIterator<Item = &'a Vec<f64>>) -> Vec<f64> {
    rows.into_iter().fold(vec![1.0], |heads, row| heads.iter().flat_map(|a| row.iter().map(move |b| a * b)).collect())
}

/// The samples of a cell, times the derivatives of their offsets. Along each axis the nodes come first.
pub(super) struct Block<'a> {
    pub spans: &'a [Span],
    pub values: &'a [Complex],
    /// How many samples follow the nodes: 0 or 2.
    pub edges: usize,
}

impl Block<'_> {
    /// For each axis, the weights of the nodes and then `at_edge` of the gap beside each edge.
    pub fn weights(&self, at_edge: f64) -> Vec<Vec<f64>> {
        let row = |table: &Legendre| [&table.weights[..], &[at_edge * table.nodes[0]; 2][..self.edges]].concat();
        self.spans.iter().map(|span| row(span.table())).collect()
    }

    /// Visits each line along an axis: the index of its first sample, its samples, and its weight by each set of rows.
    pub fn each_line<const N: usize>(
        &self,
        axis: usize,
        rows: [&[Vec<f64>]; N],
        mut visit: impl FnMut(usize, &[Complex], [f64; N]),
    ) {
        let (outer, inner) = (rows.map(|rows| products(&rows[..axis])), rows.map(|rows| products(&rows[axis + 1..])));
        let (length, stride) = (self.spans[axis].order + self.edges, inner[0].len());
        let mut line = [Complex::ZERO; HIGHEST_ORDER + 2];
        for index in 0..outer[0].len() * stride {
            let (j, k) = (index / stride, index % stride);
            let start = j * length * stride + k;
            line.iter_mut().zip(self.values[start..].iter().step_by(stride)).take(length).for_each(|(a, b)| *a = *b);
            visit(start, &line[..length], std::array::from_fn(|set| outer[set][j] * inner[set][k]));
        }
    }

    /// `blur` is how far rounding may move a value, relative to the variation of its line.
    pub fn fit(&self, axis: usize, blur: f64) -> Fit {
        let (table, order) = (self.spans[axis].table(), self.spans[axis].order);
        let (mut fit, mut worst) = (Fit::default(), 0.0);
        self.each_line(axis, [&self.weights(0.0), &self.weights(1.0)], |start, line, [weight, edge_weight]| {
            let (nodes, edges) = line.split_at(order);
            let size = nodes.iter().map(|value| value.l1_norm()).sum::<f64>() / order as f64;
            if !size.is_finite() {
                return;
            }
            let (tail, before) = if size == 0.0 { (0.0, 0.0) } else { table.tails(nodes) };
            let variation: f64 = nodes.windows(2).map(|pair| (pair[1] - pair[0]).l1_norm()).sum();
            fit.tail += weight * tail;
            fit.before += weight * before;
            fit.variation += weight * variation;
            if weight > 0.0 && tail > worst {
                (fit.worst_line, worst) = (start, tail);
            }
            let explained = SURPRISE * (tail + f64::EPSILON * size + blur * variation);
            for ((edge, row), [first, second]) in edges.iter().zip(&table.edges).zip([[0, 1], [order - 1, order - 2]]) {
                let miss = (edge - dot(row, nodes)).l1_norm();
                // The edge of a singular end is huge, but says no more than the nodes do.
                let [first, second] = [first, second].map(|k| nodes[k].l1_norm());
                let is_power = tail > ROUGH * size && second < first && first < POWER_GROWTH * second;
                if miss > explained && miss.is_finite() && !is_power {
                    fit.surprise += edge_weight * miss * table.nodes[0];
                }
            }
        });
        fit
    }
}
