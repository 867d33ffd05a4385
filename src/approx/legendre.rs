//! Legendre polynomials, and polynomials held by their values at Gauss nodes, of any order up to 32.

use std::sync::OnceLock;

use crate::numeric::Complex;
use crate::numeric::gauss::Rule;

pub const HIGHEST_ORDER: usize = 32;

/// The Gauss rule on [0, 1], with what it takes to interpolate in its nodes.
pub struct Legendre {
    pub nodes: Vec<f64>,
    pub weights: Vec<f64>,
    pub barycentric: Vec<f64>,
    /// Row k gives the coefficient of the Legendre polynomial of degree k, scaled to have mean square 1.
    rows: Vec<Vec<f64>>,
    /// Rows that give the polynomial at 0 and at 1.
    pub edges: [Vec<f64>; 2],
}

impl Legendre {
    /// The table with this many nodes.
    pub fn of(order: usize) -> &'static Self {
        static TABLES: [OnceLock<Legendre>; HIGHEST_ORDER + 1] = [const { OnceLock::new() }; HIGHEST_ORDER + 1];
        TABLES[order].get_or_init(|| Self::new(order))
    }

    fn new(order: usize) -> Self {
        let Rule { nodes, weights } = Rule::singular_start(order, 1.0);
        let product = |j: usize| (0..order).filter(|&k| k != j).map(|k| 0.25 / (nodes[j] - nodes[k])).product();
        let barycentric = (0..order).map(product).collect();
        let at_nodes: Vec<[f64; HIGHEST_ORDER]> = nodes.iter().map(|node| polynomials(2.0 * node - 1.0)).collect();
        let row = |k: usize| {
            at_nodes.iter().zip(&weights).map(|(p, weight)| p[k] * weight * ((2 * k + 1) as f64).sqrt()).collect()
        };
        let rows = (0..order).map(row).collect();
        let table = Self { nodes, weights, barycentric, rows, edges: Default::default() };
        Self { edges: [table.lagrange(0.0), table.lagrange(1.0)], ..table }
    }

    /// The Lagrange polynomials at u, by the barycentric formula.
    pub fn lagrange(&self, u: f64) -> Vec<f64> {
        if self.nodes.contains(&u) {
            return self.nodes.iter().map(|&node| f64::from(node == u)).collect();
        }
        let terms = self.nodes.iter().zip(&self.barycentric).map(|(node, weight)| weight / (u - node));
        let sum: f64 = terms.clone().sum();
        terms.map(|term| term / sum).collect()
    }

    pub fn coefficient(&self, degree: usize, values: &[Complex]) -> Complex {
        dot(&self.rows[degree], values)
    }

    /// How many of the last coefficients measure the error. One alone vanishes for every even or odd function.
    pub fn tail_length(&self) -> usize {
        (self.nodes.len() / 8 + 1).clamp(2, 4)
    }

    /// The largest of the last few coefficients, and the largest of the few before those.
    pub fn tails(&self, values: &[Complex]) -> (f64, f64) {
        let (order, length) = (self.nodes.len(), self.tail_length());
        // Taking off a constant keeps the rounding of the rows themselves out of the result.
        let mut centred = [Complex::ZERO; HIGHEST_ORDER];
        centred.iter_mut().zip(values).for_each(|(centred, value)| *centred = value - values[order / 2]);
        let largest = |rows: &[Vec<f64>]| rows.iter().map(|row| dot(row, &centred).l1_norm()).fold(0.0, f64::max);
        (largest(&self.rows[order - length..]), largest(&self.rows[order - 2 * length..order - length]))
    }
}

/// The first N Legendre polynomials at x. N is at least 2.
#[inline]
pub fn polynomials<const N: usize>(x: f64) -> [f64; N] {
    let mut values = [1.0; N];
    values[1] = x;
    for k in 1..N - 1 {
        values[k + 1] = ((2 * k + 1) as f64 * x * values[k] - k as f64 * values[k - 1]) / (k + 1) as f64;
    }
    values
}

pub fn dot(row: &[f64], values: &[Complex]) -> Complex {
    row.iter().zip(values).map(|(weight, value)| value * weight).sum()
}
