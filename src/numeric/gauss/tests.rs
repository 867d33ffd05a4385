use std::f64::consts::PI;

use super::*;
use crate::numeric::compensated_sum;

fn moment(rule: &Rule, f: impl Fn(f64) -> f64) -> f64 {
    compensated_sum(rule.nodes.iter().zip(&rule.weights).map(|(&x, weight)| weight * f(x)))
}

fn jacobi(n: usize, a: f64, b: f64) -> Rule {
    Rule::jacobi(n, a, b, &Monitor::default()).unwrap()
}

/// The largest absolute difference of nodes, and relative difference of weights.
fn gaps(rule: &Rule, other: &Rule) -> (f64, f64) {
    assert_eq!(rule.nodes.len(), other.nodes.len());
    let largest = |gaps: Vec<f64>| gaps.into_iter().map(f64::abs).max_by(f64::total_cmp).unwrap();
    let nodes = rule.nodes.iter().zip(&other.nodes).map(|(x, y)| x - y);
    let weights = rule.weights.iter().zip(&other.weights).map(|(v, w)| (v - w) / w.max(1e-290));
    (largest(nodes.collect()), largest(weights.collect()))
}

#[test]
fn legendre_rules_are_exact_to_degree_2n_minus_1() {
    for n in [1, 2, 3, 7, 12, 32, 101] {
        let rule = Rule::singular_start(n, 1.0);
        for k in 0..2 * n as i32 {
            assert!((moment(&rule, |t| t.powi(k)) - 1.0 / f64::from(k + 1)).abs() < 1e-15, "n = {n}, degree {k}");
        }
        assert!((moment(&rule, |_| 1.0) - 1.0).abs() <= 0.5 * f64::EPSILON);
    }
}

#[test]
fn a_tiny_power_keeps_every_moment_to_rounding() {
    for power in [1e-30, 1e-14, 1e-6, 0.01, 0.5, 1.0, 2.0] {
        let rule = Rule::singular_start(12, power);
        for k in 0..24 {
            let relative = moment(&rule, |t| t.powi(k)) * (f64::from(k) + power) - 1.0;
            assert!(relative.abs() < 5e-15, "power {power}, degree {k}: {relative:e}");
        }
    }
}

#[test]
fn the_expansion_agrees_with_the_march() {
    for n in [200, 201, 333, 1000, 20_001] {
        let (nodes, weights) = gaps(&Rule::legendre(n, &Monitor::default()).unwrap(), &jacobi(n, 0.0, 0.0));
        assert!(nodes < 2e-16 && weights < 5e-16, "n = {n}: {nodes:e}, {weights:e}");
    }
}

#[test]
fn the_march_agrees_with_the_recurrence() {
    for n in [1, 2, 3, 4, 9, 40, 150] {
        for b in [-1.0 + f64::EPSILON, -0.9375, -0.5, 0.0, 1.0, 1.5, 7.0, 100.0, 900.0] {
            let other = Rule::singular_start(n, b + 1.0);
            let moved = |(&t, &weight): (&f64, &f64)| (2.0 * t - 1.0, weight * (b + 1.0).exp2());
            let (nodes, weights) =
                gaps(&jacobi(n, 0.0, b), &other.nodes.iter().zip(&other.weights).map(moved).collect());
            assert!(nodes < 3e-16 && (weights < 1e-15 || (n, b) == (150, 900.0)), "{n}, {b}: {nodes:e}, {weights:e}");
        }
    }
}

#[test]
fn chebyshev_rules_of_the_first_and_third_kinds_have_their_closed_forms() {
    for n in [1, 2, 5, 64, 5001] {
        let size = n as f64;
        let first = (0..n).map(|k| (-(PI * (k as f64 + 0.5) / size).cos(), PI / size)).collect();
        let third = (0..n).map(|k| PI * (k as f64 + 1.0) / (2.0 * size + 1.0));
        let third =
            third.map(|half| (-(2.0 * half).cos(), 4.0 * PI / (2.0 * size + 1.0) * half.sin().powi(2))).collect();
        for (nodes, weights) in [gaps(&jacobi(n, -0.5, -0.5), &first), gaps(&jacobi(n, -0.5, 0.5), &third)] {
            assert!(nodes < 1e-15 && weights < 2e-15, "n = {n}: {nodes:e}, {weights:e}");
        }
    }
}

#[test]
fn extreme_exponents_give_the_mean_and_variance_of_the_beta_distribution() {
    let exponents = [(-0.999_999, -0.999), (1e6, 1e6), (1e8, 1e8 + 5e3), (500.0, -0.99), (3.0, 1000.0), (40.0, 41.0)];
    for ((a, b), n) in exponents.into_iter().flat_map(|pair| [2, 3, 30, 2000].map(|n| (pair, n))) {
        let (rule, p, q) = (jacobi(n, a, b), b + 1.0, a + 1.0);
        let (mass, mean) = (moment(&rule, |_| 1.0), (p - q) / (p + q));
        let variance = 4.0 * p * q / ((p + q).powi(2) * (p + q + 1.0));
        assert!(rule.nodes.is_sorted() && rule.nodes.len() == n);
        assert!((moment(&rule, |x| x) / mass - mean).abs() < 1e-15, "{a}, {b}, {n}");
        assert!((moment(&rule, |x| (x - mean).powi(2)) / mass / variance - 1.0).abs() < 1e-12, "{a}, {b}, {n}");
    }
}

#[test]
fn clenshaw_curtis_rules_are_exact_to_degree_n_minus_1() {
    for n in [1, 2, 3, 4, 5, 18, 129] {
        let rule = Rule::clenshaw_curtis(n);
        for k in 0..n as i32 {
            let exact = if k % 2 == 0 { 2.0 / f64::from(k + 1) } else { 0.0 };
            assert!((moment(&rule, |x| x.powi(k)) - exact).abs() < 1e-15, "n = {n}, degree {k}");
        }
    }
}
