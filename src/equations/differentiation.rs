//! Differentiation matrices on mapped grids (Hale, "On the use of conformal maps to speed up numerical computations",
//! 2009, sections 3.2 and 4.3).
//!
//! The interpolant is `Σ w_k f_k K(x − y_k) / Σ w_k K(x − y_k)`, with the weights w of the unmapped grid. The kernel K is
//! 1/x, or on a period cot(x/2) or csc(x/2). A row of the matrix is a Taylor term of its cardinal functions at one node.

use std::f64::consts::{FRAC_PI_2, TAU};

use super::taylor::{chain_rule, factorial, power, product, sine};
use crate::approx::{IntervalMap, extreme_points};
use crate::numeric::{Complex, Failure, Monitor, compensated_sum};

pub struct Request {
    pub points: usize,
    pub order: usize,
    /// From [-1, 1].
    pub map: IntervalMap,
    pub is_periodic: bool,
    /// Whether the interpolant is a polynomial in the mapped variable, and not a rational function of x.
    pub is_polynomial: bool,
}

/// The ascending nodes, and the rows of the matrix.
pub fn matrix(request: &Request, monitor: &Monitor) -> Result<(Vec<f64>, Vec<Vec<f64>>), Failure> {
    let &Request { points: n, order, ref map, is_periodic, .. } = request;
    let plain: Vec<f64> =
        if is_periodic { (0..n).map(|j| (2.0 * j as f64 - n as f64) / n as f64).collect() } else { extreme_points(n) };
    let nodes: Vec<f64> = plain.iter().map(|&s| map.at(s).0).collect();
    if nodes.windows(2).any(|pair| pair[0] >= pair[1]) {
        return Err(
            Failure::invalid("the map crowds two nodes into one number").hint("use fewer points, or a milder map")
        );
    }
    let (is_mapped, inverse) = (request.is_polynomial && !map.is_affine(), map.inverse());
    let (grid, [a, b]) = if is_mapped { (&plain, [-1.0, 1.0]) } else { (&nodes, map.target()) };
    let row = |j: usize| {
        monitor.check()?;
        let weights = match is_mapped {
            true => {
                let derivatives = inverse.derivatives(nodes[j].into(), Complex::ZERO).unwrap_or_default();
                let slope: Vec<f64> = (0..order).map(|k| derivatives[k + 1].re / factorial(k)).collect();
                chain_rule(&slope).swap_remove(order)
            }
            false => (0..=order).map(|k| f64::from(k == order)).collect(),
        };
        let entry = |terms: &Vec<f64>| (0..=order).map(|k| weights[k] * factorial(k) * terms[k]).sum();
        let mut row: Vec<f64> =
            cardinal_terms(grid, j, order + 1, is_periodic.then_some(b - a)).iter().map(entry).collect();
        // Constants are then differentiated exactly, which also keeps rounding errors small.
        row[j] = f64::from(order == 0) - compensated_sum(row.iter().copied());
        Ok(row)
    };
    let rows = (0..n).map(row).collect::<Result<_, Failure>>()?;
    Ok((nodes, rows))
}

/// So many Taylor terms at node j of the cardinal function of each other node.
fn cardinal_terms(nodes: &[f64], j: usize, count: usize, period: Option<f64>) -> Vec<Vec<f64>> {
    let n = nodes.len();
    let weight = |k: usize| {
        let size = if period.is_none() && (k == 0 || k == n - 1) { 0.5 } else { 1.0 };
        if k.is_multiple_of(2) { size } else { -size }
    };
    // The numerator and the denominator of K(gap + h).
    let kernel = |gap: f64| {
        let one = (0..count).map(|k| f64::from(k == 0)).collect();
        let Some(rate) = period.map(|period| TAU / period / 2.0) else {
            return (one, (0..count).map(|k| [gap, 1.0, 0.0][k.min(2)]).collect::<Vec<f64>>());
        };
        (
            if n.is_multiple_of(2) { sine(FRAC_PI_2 + rate * gap, rate, count) } else { one },
            sine(rate * gap, rate, count),
        )
    };
    let (above, below) = kernel(0.0);
    let vanishing = product(&below, &power(&above, -1.0));
    let share = |k: usize| -> Vec<f64> {
        if k == j {
            return vec![0.0; count];
        }
        let (above, below) = kernel(nodes[j] - nodes[k]);
        product(&product(&above, &power(&below, -1.0)), &vanishing)
            .iter()
            .map(|term| term * weight(k) / weight(j))
            .collect()
    };
    let shares: Vec<Vec<f64>> = (0..n).map(share).collect();
    let total: Vec<f64> =
        (0..count).map(|k| f64::from(k == 0) + compensated_sum(shares.iter().map(|terms| terms[k]))).collect();
    let reciprocal = power(&total, -1.0);
    shares.iter().map(|terms| product(terms, &reciprocal)).collect()
}
