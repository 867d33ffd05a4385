//! The Gauss rule of every panel, and what its samples say about the polynomial through them.

use std::array::from_fn;
use std::sync::LazyLock;

use super::values::{Columns, HALF, MirroredColumns, NODES, Row, Values};
use crate::approx::legendre::polynomials;
use crate::approx::series::larger;
use crate::numeric::Complex;
use crate::numeric::gauss::Rule;

/// How many of the last Legendre coefficients measure the error. One or two could vanish by chance.
const TAIL: usize = 5;

pub(super) static GAUSS: LazyLock<Gauss> = LazyLock::new(Gauss::new);

/// The rule on [0, 1].
pub(super) struct Gauss {
    pub nodes: Row,
    pub weights: Row,
    barycentric: Row,
    /// The last 2 × `TAIL` coefficients in orthonormal Legendre polynomials, and then the even and the odd part of the
    /// polynomial at 0.
    digest: MirroredColumns<{ 2 * TAIL + 2 }>,
    coefficients: Columns<NODES>,
    /// At each lower node, the derivative of the even part and that of the odd part.
    slopes: MirroredColumns<NODES>,
    /// For the lower and the upper half of a panel, the polynomial at the nodes of the whole that lie in it; and the
    /// gap round each of those.
    halves: [(Columns<HALF>, [f64; HALF]); 2],
}

#[derive(Clone, Copy, Default)]
pub(super) struct Digest {
    /// The largest of the last few coefficients.
    pub tail: f64,
    /// The largest of the few before those.
    pub before: f64,
    pub edges: [Complex; 2],
}

impl Gauss {
    fn new() -> Self {
        let rule = Rule::singular_start(NODES, 1.0);
        let nodes: Row = from_fn(|j| rule.nodes[j]);
        let weights: Row = from_fn(|j| rule.weights[j]);
        let barycentric: Row =
            from_fn(|j| (0..NODES).filter(|&k| k != j).map(|k| 0.25 / (nodes[j] - nodes[k])).product());
        let coefficient = |degree| from_fn(|j| weights[j] * legendre(degree, 2.0 * nodes[j] - 1.0));
        let digest = mirrored_columns(|row| match row < 2 * TAIL {
            true => coefficient(NODES - 2 * TAIL + row),
            false => lagrange(&nodes, &barycentric, 0.0),
        });
        let slopes = mirrored_columns(|row| {
            let j = row / 2;
            let entry = |k| if k == j { 0.0 } else { barycentric[k] / barycentric[j] / (nodes[j] - nodes[k]) };
            let mut row: Row = from_fn(entry);
            row[j] = -row.iter().sum::<f64>();
            row
        });
        let halves = from_fn(|side| {
            let place = |k: usize| 2.0 * nodes[side * HALF + k] - side as f64;
            (columns(|k| lagrange(&nodes, &barycentric, place(k))), from_fn(|k| gap(&nodes, place(k))))
        });
        Self { nodes, weights, barycentric, digest, coefficients: columns(coefficient), slopes, halves }
    }

    /// In orthonormal Legendre polynomials.
    pub fn coefficients(&self, values: &Values) -> [Complex; NODES] {
        let image = values.image(&self.coefficients);
        let mut coefficients = from_fn(|k| image.at(k));
        coefficients[0] += values.level();
        coefficients
    }

    #[inline(always)]
    pub fn digest(&self, values: &Values) -> Digest {
        let image = values.mirrored_image(&self.digest);
        let (sizes, level) = (image.sizes(), values.level());
        let largest = |from: usize| sizes[from..from + TAIL].iter().copied().fold(0.0, larger);
        let (even, odd) = (image.at(2 * TAIL), image.at(2 * TAIL + 1));
        let edges = [level + (even + odd), level + (even - odd)];
        Digest { tail: largest(TAIL), before: largest(0), edges }
    }

    pub fn interpolate(&self, values: &Values, u: f64) -> Complex {
        let value = values.blend(&self.nodes, &self.barycentric, u);
        if value.is_finite() {
            return value;
        }
        lagrange(&self.nodes, &self.barycentric, u).iter().enumerate().map(|(j, share)| share * values.at(j)).sum()
    }

    /// For the values on one half of a panel: the polynomial at each node of the whole there, less the level of the
    /// values; and the gap round each.
    pub fn at_parents_nodes(&self, values: &Values, side: usize) -> (Values<HALF>, &[f64; HALF]) {
        let (columns, gaps) = &self.halves[side];
        (values.image(columns), gaps)
    }

    /// Moves values that were sampled at the nodes plus `shifts` back to the nodes, to first order.
    pub fn unshift(&self, values: &mut Values, shifts: &Row) {
        values.subtract_slopes(shifts, &values.mirrored_image(&self.slopes));
    }

    pub fn nearest(&self, u: f64) -> usize {
        let above = self.nodes[..NODES - 1].partition_point(|&node| node < u).max(1);
        above - usize::from(u < self.nodes[above - 1].midpoint(self.nodes[above]))
    }

    /// The distance between the nodes on either side of u: the most that a feature there can cover unseen.
    pub fn gap(&self, u: f64) -> f64 {
        gap(&self.nodes, u)
    }
}

fn gap(nodes: &Row, u: f64) -> f64 {
    let above = nodes.partition_point(|&node| node < u);
    nodes.get(above).unwrap_or(&1.0) - above.checked_sub(1).map_or(0.0, |below| nodes[below])
}

fn columns<const N: usize>(row: impl Fn(usize) -> Row) -> Columns<N> {
    let rows: [Row; N] = from_fn(row);
    from_fn(|j| from_fn(|k| rows[k][j]))
}

/// Of each even row its even part, and of each odd row its odd part.
fn mirrored_columns<const N: usize>(row: impl Fn(usize) -> Row) -> MirroredColumns<N> {
    let columns: Columns<N> = columns(row);
    from_fn(|j| from_fn(|k| columns[j][k].midpoint([1.0, -1.0][k % 2] * columns[NODES - 1 - j][k])))
}

/// The Lagrange polynomials at u, by the barycentric formula.
fn lagrange(nodes: &Row, barycentric: &Row, u: f64) -> Row {
    let terms: Row = from_fn(|j| barycentric[j] / (u - nodes[j]));
    let scale = terms.iter().sum::<f64>().recip();
    if scale == 0.0 { nodes.map(|node| f64::from(node == u)) } else { terms.map(|term| term * scale) }
}

/// The Legendre polynomial at x, scaled to have mean square 1.
fn legendre(degree: usize, x: f64) -> f64 {
    polynomials::<NODES>(x)[degree] * (2.0 * degree as f64 + 1.0).sqrt()
}
