//! The constants of a Radau IIA method.

use std::sync::OnceLock;

use crate::approx::{Basis, Series};
use crate::numeric::dense::{Matrix, eigen, inverse};
use crate::numeric::gauss::Rule;
use crate::numeric::{Complex, Failure, Monitor, Wide};

/// Past this the eigenvectors of the method's matrix are too nearly dependent to split Newton's equations.
const MOST_STAGES: usize = 12;

pub struct Tableau {
    /// Ascending in (0, 1]; the last is 1.
    pub nodes: Vec<f64>,
    /// Entry (i, j) is the integral from 0 to node i of the Lagrange polynomial of node j.
    pub integrals: Vec<Vec<f64>>,
    /// Entry (k, j) is term k of the polynomial that is 1 at node j, and 0 at the others and at the start.
    pub terms: Vec<Vec<f64>>,
    /// The eigenvalues of `integrals`: one of each conjugate pair, the rightmost first.
    pub modes: Vec<Complex>,
    /// From values at the nodes to the real and imaginary part of each mode, and back.
    pub to_modes: Vec<Vec<f64>>,
    pub from_modes: Vec<Vec<f64>>,
}

impl Tableau {
    /// The number of stages is even, so that no eigenvalue is real.
    pub fn with_stages(stages: usize) -> &'static Self {
        static KNOWN: [OnceLock<Tableau>; MOST_STAGES + 1] = [const { OnceLock::new() }; MOST_STAGES + 1];
        KNOWN[stages].get_or_init(|| Self::new(stages).expect("these small fixed problems are regular"))
    }

    pub fn stages(&self) -> usize {
        self.nodes.len()
    }

    fn new(stages: usize) -> Result<Self, Failure> {
        let monitor = Monitor::default();
        let unit = |x: &f64| (x + 1.0) / 2.0;
        let nodes: Vec<f64> =
            Rule::jacobi(stages - 1, 1.0, 0.0, &monitor)?.nodes.iter().map(unit).chain([1.0]).collect();
        let lagrange = |j: usize, x: f64| -> f64 {
            (0..stages).filter(|&k| k != j).map(|k| (x - nodes[k]) / (nodes[j] - nodes[k])).product()
        };
        let integrals: Vec<Vec<f64>> =
            nodes.iter().map(|&end| (0..stages).map(|j| lagrange_integral(&nodes, j, end)).collect()).collect();

        let points: Vec<f64> = Basis::Chebyshev.nodes(stages + 1).iter().map(unit).collect();
        let series = |j: usize| {
            let values: Vec<Complex> = points.iter().map(|&x| (lagrange(j, x) * x / nodes[j]).into()).collect();
            Series::interpolate(Basis::Chebyshev, &values)
        };
        let columns: Vec<Series> = (0..stages).map(series).collect();
        let terms = (0..=stages).map(|k| columns.iter().map(|column| column.coefficients()[k].re).collect()).collect();

        let found = eigen(&Matrix::from_fn(stages, stages, |i, j| integrals[i][j].into()))?;
        let lefts = inverse(&found.vectors)?.matrix;
        let upper: Vec<usize> = (0..stages).rev().filter(|&k| found.values[k].im > 0.0).collect();
        let left =
            |&k: &usize| [lefts.row(k).iter().map(|z| z.re).collect(), lefts.row(k).iter().map(|z| z.im).collect()];
        let right = |i: usize| upper.iter().map(|&k| 2.0 * found.vectors[(i, k)]).flat_map(|z| [z.re, -z.im]).collect();
        let (to_modes, from_modes) = (upper.iter().flat_map(left).collect(), (0..stages).map(right).collect());
        let modes = upper.iter().map(|&k| found.values[k]).collect();
        Ok(Self { nodes, integrals, terms, modes, to_modes, from_modes })
    }
}

/// From 0 to `end`, correctly rounded. Every step of every run repeats the error of such a weight, so it adds up to a drift
/// that no comparison shows.
fn lagrange_integral(nodes: &[f64], j: usize, end: f64) -> f64 {
    let mut terms = vec![Wide::ONE];
    for &node in nodes.iter().filter(|&&node| node != nodes[j]) {
        let (lower, same) = ([&Wide::ZERO].into_iter().chain(&terms), terms.iter().chain([&Wide::ZERO]));
        terms = lower.zip(same).map(|(&lower, &same)| (lower - same * node) / (Wide::from(nodes[j]) - node)).collect();
    }
    terms.iter().enumerate().rfold(Wide::ZERO, |sum, (k, &term)| (sum + term / (k + 1) as f64) * end).high
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rule_has_order_23_and_the_modes_rebuild_the_matrix() {
        let tableau = Tableau::with_stages(12);
        let moment: f64 = tableau.nodes.iter().zip(&tableau.integrals[11]).map(|(x, w)| w * x.powi(22)).sum();
        assert!((23.0 * moment - 1.0).abs() < 1e-14);
        for (i, j) in (0..144).map(|entry| (entry / 12, entry % 12)) {
            let share = |(k, mode): (usize, &Complex)| {
                let part = mode * Complex::new(tableau.to_modes[2 * k][j], tableau.to_modes[2 * k + 1][j]);
                tableau.from_modes[i][2 * k] * part.re + tableau.from_modes[i][2 * k + 1] * part.im
            };
            let entry: f64 = tableau.modes.iter().enumerate().map(share).sum();
            assert!((entry - tableau.integrals[i][j]).abs() < 1e-9);
        }
    }
}
