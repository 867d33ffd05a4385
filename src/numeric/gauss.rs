//! Gauss–Legendre and Gauss–Jacobi rules of up to a few hundred nodes.
//!
//! The nodes start as eigenvalues of the Jacobi matrix (Golub and Welsch, "Calculation of Gauss quadrature
//! rules", 1969), which costs O(n³). Newton's method then polishes each as a distance from its nearer end, so
//! that nodes and weights stay accurate to rounding when an exponent is close to −1.

use nalgebra::DMatrix;

use super::compensated_sum;

/// The eigenvalues are good to rounding in absolute terms; two steps make that relative.
const NEWTON_STEPS: usize = 2;

/// Nodes, in ascending order, and their weights.
#[derive(Clone, Debug, PartialEq)]
pub struct Rule {
    pub nodes: Vec<f64>,
    pub weights: Vec<f64>,
}

impl Rule {
    /// The `n`-point rule on [0, 1] for the weight t^(power − 1), where power > 0.
    ///
    /// A tiny power keeps its digits here, which it would lose as an exponent next to −1.
    pub fn singular_start(n: usize, power: f64) -> Self {
        let nodes = beta_nodes(n, power, 1.0);
        // The shares come out a few roundings off, all the same way, which would bias every sum.
        let excess = compensated_sum(nodes.iter().map(|node| node.share).chain([-1.0]));
        Self {
            nodes: nodes.iter().map(|node| node.from_start).collect(),
            weights: nodes.iter().map(|node| (node.share - node.share * excess) / power).collect(),
        }
    }
}

/// A node in [0, 1], with its share of the total weight.
struct Node {
    from_start: f64,
    from_end: f64,
    share: f64,
}

/// The nodes for the weight t^(p − 1) (1 − t)^(q − 1) on [0, 1].
fn beta_nodes(n: usize, p: f64, q: f64) -> Vec<Node> {
    if n == 0 {
        return Vec::new();
    }
    let (forward, mirrored) = (Recurrence::new(n, p, q), Recurrence::new(n, q, p));
    let polish = |guess: f64| {
        if guess <= 0.5 {
            let (t, share) = forward.polish(guess);
            Node { from_start: t, from_end: 1.0 - t, share }
        } else {
            let (t, share) = mirrored.polish(1.0 - guess);
            Node { from_start: 1.0 - t, from_end: t, share }
        }
    };
    let mut guesses = forward.eigenvalues();
    guesses.sort_by(f64::total_cmp);
    let mut nodes: Vec<Node> = guesses.into_iter().map(polish).collect();
    if p == q {
        mirror_lower_half(&mut nodes);
    }
    nodes
}

/// Makes a symmetric rule exactly so: odd functions then sum to zero.
fn mirror_lower_half(nodes: &mut [Node]) {
    let n = nodes.len();
    for k in 0..n / 2 {
        let Node { from_start, from_end, share } = nodes[k];
        nodes[n - 1 - k] = Node { from_start: from_end, from_end: from_start, share };
    }
    if n % 2 == 1 {
        nodes[n / 2] = Node { from_start: 0.5, from_end: 0.5, share: nodes[n / 2].share };
    }
}

/// The Jacobi matrix as L·Lᵀ with L lower bidiagonal. No entry of L is found by subtraction.
struct Recurrence {
    diagonal: Vec<f64>,
    below: Vec<f64>,
}

impl Recurrence {
    fn new(n: usize, p: f64, q: f64) -> Self {
        let s = p + q;
        let diagonal = |k: f64| {
            if k == 0.0 { p / s } else { (k + p) * (k - 1.0 + s) / ((2.0 * k - 1.0 + s) * (2.0 * k + s)) }
        };
        let below = |k: f64| (k + 1.0) * (k + q) / ((2.0 * k + s) * (2.0 * k + 1.0 + s));
        Self {
            diagonal: (0..n).map(|k| diagonal(k as f64).sqrt()).collect(),
            below: (0..n).map(|k| below(k as f64).sqrt()).collect(),
        }
    }

    fn eigenvalues(&self) -> Vec<f64> {
        let n = self.diagonal.len();
        let matrix = DMatrix::from_fn(n, n, |row, column| match row.abs_diff(column) {
            0 if row == 0 => self.diagonal[0].powi(2),
            0 => self.diagonal[row].powi(2) + self.below[row - 1].powi(2),
            1 => self.diagonal[row.min(column)] * self.below[row.min(column)],
            _ => 0.0,
        });
        matrix.symmetric_eigenvalues().iter().copied().collect()
    }

    /// The root next to `guess`, and its share of the weight.
    fn polish(&self, guess: f64) -> (f64, f64) {
        let root = (0..NEWTON_STEPS).fold(guess, |t, _| t - self.evaluate(t).0);
        (root, 1.0 / self.evaluate(root).1)
    }

    /// Newton's step for the orthonormal polynomial of degree n, and the sum of the squares of the lower ones.
    fn evaluate(&self, t: f64) -> (f64, f64) {
        let (mut value, mut slope, mut squares) = (1.0, 0.0, 0.0);
        let (mut carry, mut carry_slope) = (0.0, 0.0);
        for (&diagonal, &below) in self.diagonal.iter().zip(&self.below) {
            squares += value * value;
            let (kernel, kernel_slope) = ((value - carry) / diagonal, (slope - carry_slope) / diagonal);
            value = (t * kernel - diagonal * value) / below;
            slope = (kernel + t * kernel_slope - diagonal * slope) / below;
            (carry, carry_slope) = (below * kernel, below * kernel_slope);
        }
        (value / slope, squares)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn moment(rule: &Rule, f: impl Fn(f64) -> f64) -> f64 {
        compensated_sum(rule.nodes.iter().zip(&rule.weights).map(|(&x, weight)| weight * f(x)))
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
        for power in [1e-14, 1e-6, 0.01, 0.5, 1.0, 2.0] {
            let rule = Rule::singular_start(12, power);
            for k in 0..24 {
                let relative = moment(&rule, |t| t.powi(k)) * (f64::from(k) + power) - 1.0;
                assert!(relative.abs() < 5e-15, "power {power}, degree {k}: {relative:e}");
            }
        }
    }
}
