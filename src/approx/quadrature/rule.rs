//! The Gauss rule of every panel, and what its samples say about the polynomial through them.

use std::sync::LazyLock;

use crate::numeric::Complex;
use crate::numeric::gauss::Rule;

pub(super) const NODES: usize = 32;
/// How many of the last Legendre coefficients measure the error. One or two could vanish by chance.
const TAIL: usize = 5;

pub(super) type Values = [Complex; NODES];
type Row = [f64; NODES];

pub(super) static GAUSS: LazyLock<Gauss> = LazyLock::new(Gauss::new);

/// The rule on [0, 1].
pub(super) struct Gauss {
    pub nodes: Row,
    pub weights: Row,
    barycentric: Row,
    /// Rows that give the last 2 × `TAIL` coefficients in orthonormal Legendre polynomials.
    coefficients: [Row; 2 * TAIL],
    /// Rows that give the polynomial at 0 and at 1.
    edges: [Row; 2],
    /// Rows that give its derivative at each node.
    slopes: [Row; NODES],
}

impl Gauss {
    fn new() -> Self {
        let rule = Rule::singular_start(NODES, 1.0);
        let nodes: Row = std::array::from_fn(|j| rule.nodes[j]);
        let weights: Row = std::array::from_fn(|j| rule.weights[j]);
        let barycentric: Row =
            std::array::from_fn(|j| (0..NODES).filter(|&k| k != j).map(|k| 0.25 / (nodes[j] - nodes[k])).product());
        let coefficients = std::array::from_fn(|row| {
            std::array::from_fn(|j| weights[j] * legendre(NODES - 2 * TAIL + row, 2.0 * nodes[j] - 1.0))
        });
        let slopes = std::array::from_fn(|j| {
            let entry = |k| if k == j { 0.0 } else { barycentric[k] / barycentric[j] / (nodes[j] - nodes[k]) };
            let mut row: Row = std::array::from_fn(entry);
            row[j] = -row.iter().sum::<f64>();
            row
        });
        let edges = [0.0, 1.0].map(|u| lagrange(&nodes, &barycentric, u));
        Self { nodes, weights, barycentric, coefficients, edges, slopes }
    }

    pub fn sum(&self, values: &Values) -> Complex {
        dot(&self.weights, values)
    }

    /// The largest of the last few coefficients, and the largest of the few before those.
    pub fn tails(&self, values: &Values) -> (f64, f64) {
        // Taking off a constant keeps the rounding of the rows themselves out of the result.
        let centred = values.map(|value| value - values[NODES / 2]);
        let largest = |rows: &[Row]| rows.iter().map(|row| dot(row, &centred).l1_norm()).fold(0.0, f64::max);
        (largest(&self.coefficients[TAIL..]), largest(&self.coefficients[..TAIL]))
    }

    pub fn interpolate(&self, values: &Values, u: f64) -> Complex {
        match u {
            0.0 => dot(&self.edges[0], values),
            1.0 => dot(&self.edges[1], values),
            _ => dot(&lagrange(&self.nodes, &self.barycentric, u), values),
        }
    }

    /// The values at the nodes, to first order, of a function that was sampled at the nodes plus `shifts`.
    pub fn unshifted(&self, values: &Values, shifts: &Row) -> Values {
        std::array::from_fn(|j| values[j] - shifts[j] * dot(&self.slopes[j], values))
    }

    /// The distance between the nodes on either side of u: the most that a feature there can cover unseen.
    pub fn gap(&self, u: f64) -> f64 {
        let above = self.nodes.partition_point(|&node| node < u);
        self.nodes.get(above).unwrap_or(&1.0) - above.checked_sub(1).map_or(0.0, |below| self.nodes[below])
    }
}

/// Sums in four lanes, which lets the compiler use vector instructions.
fn dot(row: &Row, values: &Values) -> Complex {
    let mut lanes = [Complex::ZERO; 4];
    for (weights, values) in row.as_chunks::<4>().0.iter().zip(values.as_chunks::<4>().0) {
        for lane in 0..4 {
            lanes[lane] += values[lane] * weights[lane];
        }
    }
    (lanes[0] + lanes[1]) + (lanes[2] + lanes[3])
}

/// The Lagrange polynomials at u, by the barycentric formula.
fn lagrange(nodes: &Row, barycentric: &Row, u: f64) -> Row {
    let terms: Row = std::array::from_fn(|j| barycentric[j] / (u - nodes[j]));
    let scale = terms.iter().sum::<f64>().recip();
    if scale == 0.0 { nodes.map(|node| f64::from(node == u)) } else { terms.map(|term| term * scale) }
}

/// The Legendre polynomial at x, scaled to have mean square 1.
fn legendre(degree: usize, x: f64) -> f64 {
    let step =
        |(previous, current): (f64, f64), k: f64| (current, ((2.0 * k + 1.0) * x * current - k * previous) / (k + 1.0));
    (0..degree).map(|k| k as f64).fold((0.0, 1.0), step).1 * (2.0 * degree as f64 + 1.0).sqrt()
}
