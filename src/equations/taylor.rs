//! The first few Taylor terms of real functions, for the chain rule under a map.

/// As many terms as the first factor has.
pub fn product(a: &[f64], b: &[f64]) -> Vec<f64> {
    (0..a.len()).map(|k| (0..=k).map(|j| a[j] * b[k - j]).sum()).collect()
}

/// By J. C. P. Miller's recurrence. The first term is not zero.
pub fn power(a: &[f64], exponent: f64) -> Vec<f64> {
    let mut terms = vec![a[0].powf(exponent)];
    for k in 1..a.len() {
        let sum: f64 = (1..=k).map(|j| ((exponent + 1.0) * j as f64 - k as f64) * a[j] * terms[k - j]).sum();
        terms.push(sum / (k as f64 * a[0]));
    }
    terms
}

/// Those of sin(angle + rate·h).
pub fn sine(angle: f64, rate: f64, count: usize) -> Vec<f64> {
    let (sin, cos) = angle.sin_cos();
    (0..count).map(|k| [sin, cos, -sin, -cos][k % 4] * rate.powi(k as i32) / factorial(k)).collect()
}

pub fn factorial(k: usize) -> f64 {
    (1..=k).map(|j| j as f64).product()
}

/// Faà di Bruno's formula, given the terms of ds/dx. Entry (p, k) is the weight of d^k/ds^k in d^p/dx^p, for p up to the
/// number of those terms.
pub fn chain_rule(slope: &[f64]) -> Vec<Vec<f64>> {
    let change: Vec<f64> =
        [0.0].into_iter().chain(slope.iter().zip(1..).map(|(term, k)| term / f64::from(k))).collect();
    let one: Vec<f64> = (0..change.len()).map(|k| f64::from(k == 0)).collect();
    let powers: Vec<_> =
        std::iter::successors(Some(one), |last| Some(product(last, &change))).take(change.len()).collect();
    (0..change.len()).map(|p| (0..=p).map(|k| powers[k][p] * factorial(p) / factorial(k)).collect()).collect()
}
