//! Polynomials on one element, held by their values at its Gauss nodes.

use std::sync::OnceLock;

use crate::approx::legendre::Legendre;
use crate::approx::{Basis, Series};
use crate::numeric::Complex;

/// Enough for thirteen digits on an element that is as long as it is far from a singularity.
pub const NODES: usize = 16;
/// The places in an element that have weights: its nodes, and then these two.
pub const LEFT: usize = NODES;
pub const RIGHT: usize = NODES + 1;
/// The most integrations or differentiations.
pub const MOST_STEPS: usize = 16;

pub type Nodal = [f64; NODES];

pub fn rule() -> &'static Legendre {
    Legendre::of(NODES)
}

/// Where the places are in the element [0, 1].
pub fn positions() -> &'static [f64] {
    static POSITIONS: OnceLock<Vec<f64>> = OnceLock::new();
    POSITIONS.get_or_init(|| [&rule().nodes[..], &[0.0, 1.0]].concat())
}

/// For each place in [0, 1], the weights that give the polynomial integrated from 0 so many times; or differentiated,
/// if that is negative.
pub fn weights(integrations: i32) -> &'static [Nodal] {
    static TABLES: [OnceLock<Vec<Nodal>>; 2 * MOST_STEPS + 1] = [const { OnceLock::new() }; 2 * MOST_STEPS + 1];
    TABLES[(integrations + MOST_STEPS as i32) as usize].get_or_init(|| {
        let places: Vec<f64> = positions().iter().map(|t| 2.0 * t - 1.0).collect();
        let column = |node: usize| {
            let step = |series: Series, _| match integrations > 0 {
                true => series.antiderivative().scaled(0.5.into()),
                false => series.derivative().scaled(2.0.into()),
            };
            (0..integrations.abs()).fold(series(&std::array::from_fn(|k| f64::from(k == node))), step).values(&places)
        };
        let columns: Vec<_> = (0..NODES).map(column).collect();
        let weight = |place: usize, node: usize| match (integrations, place) {
            (0, ..NODES) => f64::from(place == node),
            (1.., LEFT) => 0.0,
            (1, RIGHT) => rule().weights[node],
            _ => columns[node][place].re,
        };
        (0..=RIGHT).map(|place| std::array::from_fn(|node| weight(place, node))).collect()
    })
}

/// The same at the nodes alone, with a row for each value that is weighted.
pub fn transposed_weights(integrations: i32) -> &'static [Nodal] {
    static TABLES: [OnceLock<Vec<Nodal>>; 2 * MOST_STEPS + 1] = [const { OnceLock::new() }; 2 * MOST_STEPS + 1];
    TABLES[(integrations + MOST_STEPS as i32) as usize].get_or_init(|| {
        (0..NODES).map(|node| std::array::from_fn(|place| weights(integrations)[place][node])).collect()
    })
}

/// The polynomial as a Chebyshev series on [-1, 1].
pub fn series(values: &Nodal) -> Series {
    static ROWS: OnceLock<Vec<Nodal>> = OnceLock::new();
    let rows = ROWS.get_or_init(|| {
        let lagrange: Vec<_> = Basis::Chebyshev.nodes(NODES).iter().map(|s| rule().lagrange(s.midpoint(1.0))).collect();
        let column = |node: usize| {
            Series::interpolate(Basis::Chebyshev, &lagrange.iter().map(|row| row[node].into()).collect::<Vec<_>>())
        };
        let columns: Vec<Series> = (0..NODES).map(column).collect();
        (0..NODES).map(|degree| std::array::from_fn(|node| columns[node].coefficients()[degree].re)).collect()
    });
    Series::chebyshev(rows.iter().map(|row| Complex::from(dot(row, values))).collect())
}

/// The size of the last terms of the polynomial, as far as that exceeds rounding.
pub fn tail(values: &Nodal) -> f64 {
    let last = rule().tails(&values.map(Complex::from)).0;
    if last > 4.0 * f64::EPSILON * largest(values) { last } else { 0.0 }
}

#[inline(always)]
pub fn dot(weights: &Nodal, values: &Nodal) -> f64 {
    let mut sums = [0.0; 4];
    for k in 0..NODES {
        sums[k % 4] += weights[k] * values[k];
    }
    (sums[0] + sums[2]) + (sums[1] + sums[3])
}

/// The sum of the rows, each times its value.
#[inline(always)]
pub fn combination(rows: &[Nodal], values: &Nodal) -> Nodal {
    let mut sums = [0.0; NODES];
    for (row, value) in rows.iter().zip(values) {
        for place in 0..NODES {
            sums[place] += row[place] * value;
        }
    }
    sums
}

#[inline(always)]
pub fn largest(values: &[f64]) -> f64 {
    let larger = |most: f64, value: &f64| if value.abs() > most { value.abs() } else { most };
    let (blocks, rest) = values.as_chunks::<8>();
    let lanes = blocks.iter().fold([0.0; 8], |most, block| std::array::from_fn(|k| larger(most[k], &block[k])));
    lanes.iter().chain(rest).fold(0.0, larger)
}
