//! A series of fixed length under a map, and the matrices that take its terms to values and derivatives in x.
//!
//! The terms are real: those of `T_m(s)`, or of 1, cos πs, sin πs, cos 2πs, … on a period.

use std::f64::consts::PI;

use crate::approx::fun::Chart;
use crate::approx::{Basis, Series};
use crate::equations::stepping::{add_multiple, largest, mixed};
use crate::equations::taylor::{chain_rule, power, product, sine};
use crate::numeric::Complex;

pub struct Grid {
    pub chart: Chart,
    pub basis: Basis,
    /// The nodes, in x. There are as many as there are terms.
    pub points: Vec<f64>,
    /// For each order, a row for each term with that derivative of it at the nodes.
    pub derivatives: Vec<Vec<f64>>,
    /// A row for each node, with the terms of its cardinal function.
    pub transform: Vec<f64>,
}

impl Grid {
    /// At least n terms, with derivatives up to this order.
    pub fn new(chart: Chart, basis: Basis, n: usize, order: usize) -> Self {
        let n = if basis == Basis::Fourier { n | 1 } else { n };
        let nodes = basis.nodes(n);
        let points: Vec<f64> = chart.points(&nodes).into_iter().map(|(x, _)| x).collect();
        let (mut derivatives, mut transform) = (vec![vec![0.0; n * n]; order + 1], Vec::with_capacity(n * n));
        for (node, (&s, &x)) in nodes.iter().zip(&points).enumerate() {
            let rows = in_x(&chart, x, &in_s(basis, s, n, order));
            for (matrix, row) in derivatives.iter_mut().zip(&rows) {
                row.iter().enumerate().for_each(|(term, value)| matrix[term * n + node] = *value);
            }
            transform.extend(rows[0].iter().enumerate().map(|(term, value)| value * share(term) / n as f64));
        }
        Self { chart, basis, points, derivatives, transform }
    }

    pub fn size(&self) -> usize {
        self.points.len()
    }

    /// A derivative of each term at x.
    pub fn reading(&self, x: f64, order: usize) -> Vec<f64> {
        let (a, b) = self.chart.ends();
        let s = if x == a || x == b { (x - a.midpoint(b)).signum() } else { self.chart.coordinate(x) };
        in_x(&self.chart, x, &in_s(self.basis, s, self.size(), order)).swap_remove(order)
    }

    /// The series with these terms: real parts, and then imaginary parts if there are any.
    pub fn series(&self, terms: &[f64]) -> Series {
        let n = self.size();
        Series::interpolate(
            self.basis,
            &joined(&mixed(&terms.chunks(n).collect::<Vec<_>>(), &self.derivatives[0], n), n),
        )
    }

    /// The terms of the same functions on another grid. Each row of `terms` is a real function.
    pub fn moved(&self, terms: &[f64], other: &Self) -> Vec<f64> {
        let (n, count) = (self.size(), other.size());
        let mut values = vec![0.0; n * count];
        for (node, &x) in other.points.iter().enumerate() {
            let row = in_s(self.basis, self.chart.coordinate(x), n, 0).swap_remove(0);
            row.into_iter().enumerate().for_each(|(term, value)| values[term * count + node] = value);
        }
        let values = mixed(&terms.chunks(n).collect::<Vec<_>>(), &values, count);
        mixed(&values.chunks(count).collect::<Vec<_>>(), &other.transform, count)
    }

    /// The terms of the series through values at the nodes: the real parts, and then the imaginary ones.
    pub fn terms(&self, values: &[Complex]) -> Vec<f64> {
        let parts: [Vec<f64>; 2] = [values.iter().map(|z| z.re).collect(), values.iter().map(|z| z.im).collect()];
        mixed(&parts, &self.transform, self.size())
    }

    /// The size of the last terms of one unknown.
    pub fn level(&self, terms: &[f64]) -> f64 {
        let n = self.size();
        largest(terms.chunks(n).flat_map(|part| &part[n - (n / 16).max(6)..]).copied())
    }
}

/// The reciprocal of the mean square of a term.
fn share(term: usize) -> f64 {
    if term == 0 { 1.0 } else { 2.0 }
}

/// Complex numbers from n real parts, and n imaginary ones if there are any.
pub fn joined(parts: &[f64], n: usize) -> Vec<Complex> {
    (0..n).map(|k| Complex::new(parts[k], parts.get(n + k).map_or(0.0, |im| im + 0.0))).collect()
}

/// For each order, that derivative by s of each of n terms.
fn in_s(basis: Basis, s: f64, n: usize, order: usize) -> Vec<Vec<f64>> {
    let mut rows = vec![vec![0.0; n]; order + 1];
    rows[0][0] = 1.0;
    if basis == Basis::Fourier {
        for degree in 1..=n / 2 {
            let (mut sin, mut cos) = (PI * ((degree as f64 * s) % 2.0)).sin_cos();
            for row in &mut rows {
                (row[2 * degree - 1], row[2 * degree]) = (cos, sin);
                (cos, sin) = (-PI * degree as f64 * sin, PI * degree as f64 * cos);
            }
        }
        return rows;
    }
    for k in 0..=order {
        for m in 1..n {
            let from_lower = if k == 0 { 0.0 } else { k as f64 * rows[k - 1][m - 1] };
            let raised = s * rows[k][m - 1] + from_lower;
            rows[k][m] = if m == 1 { raised } else { 2.0 * raised - rows[k][m - 2] };
        }
    }
    rows
}

/// Turns derivatives by s into derivatives by x.
fn in_x(chart: &Chart, x: f64, rows: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let combined = |weights: &Vec<f64>| {
        let mut sum = vec![0.0; rows[0].len()];
        weights.iter().zip(rows).for_each(|(&weight, row)| add_multiple(&mut sum, weight, row));
        sum
    };
    chain_rule(&slope_terms(chart, x, rows.len())[..rows.len() - 1]).iter().map(combined).collect()
}

/// So many Taylor terms of ds/dx. Each tip of a pinch map adds a multiple of the reciprocal of its distance.
fn slope_terms(chart: &Chart, x: f64, count: usize) -> Vec<f64> {
    let (length, mut terms) = (chart.ends().1 - chart.ends().0, vec![0.0; count]);
    let mut add = |factor: f64, along: Vec<f64>, height: f64| {
        let mut square = product(&along, &along);
        square[0] += height * height;
        add_multiple(&mut terms, factor, &power(&square, -0.5));
    };
    match chart {
        Chart::Pinch(map) => map.factors().for_each(|(tip, factor)| {
            add(factor, (0..count).map(|k| [x - tip.re, 1.0, 0.0][k.min(2)]).collect(), tip.im);
        }),
        Chart::Periodic(map) => map.factors().for_each(|(tip, factor)| {
            add(factor, sine(PI * (x - tip.re) / length, PI / length, count), (PI * tip.im / length).sinh());
        }),
        _ => terms[0] = 2.0 / length,
    }
    terms
}
