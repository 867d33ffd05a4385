//! Large Gauss–Legendre rules, from Stieltjes's expansion of the Legendre polynomial (Hale and Townsend, "Fast and
//! accurate computation of Gauss–Legendre and Gauss–Jacobi quadrature nodes and weights", 2013).
//!
//! With ρ = n + 1/2, P_n(cos θ) is a positive multiple of cos ψ, where ψ = ρθ − π/4 + arg Σ h_m z^m,
//! z = (1 − i cot θ)/2 and h_m = Π (j − 1/2)²/(j (ρ + j)) over j ≤ m. The Wronskian makes the weight π sin θ / ψ'.

use std::f64::consts::{FRAC_PI_4, PI};

use super::{Rule, march};
use crate::numeric::{Complex, Failure, Monitor, Wide};

pub const FEWEST_NODES: usize = 200;
/// The series reaches rounding level only from this node on, counting from an end.
const FIRST_NODE: usize = 10;
const MOST_TERMS: usize = 30;
/// What `PI` lacks.
const PI_REST: f64 = 1.224_646_799_147_353_2e-16;

pub fn rule(n: usize, monitor: &Monitor) -> Result<Rule, Failure> {
    let expansion = Expansion::new(n);
    let mut rule = march::first_legendre_nodes(n, FIRST_NODE, expansion.node(FIRST_NODE).1, monitor)?;
    rule.nodes.reserve(n);
    rule.weights.reserve(n);
    for k in FIRST_NODE + 1..=n.div_ceil(2) {
        monitor.check()?;
        let (node, weight) = expansion.node(k);
        rule.nodes.push(-node);
        rule.weights.push(weight);
    }
    Ok(rule.mirrored(n))
}

struct Expansion {
    rho: f64,
    /// π/ρ.
    spacing: Wide,
    /// h_m/h_(m−1), from m = 1.
    ratios: [f64; MOST_TERMS],
}

impl Expansion {
    fn new(n: usize) -> Self {
        let rho = n as f64 + 0.5;
        let ratio = |j: f64| (j - 0.5) * (j - 0.5) / (j * (rho + j));
        Self { rho, spacing: (Wide::from(PI) + PI_REST) / rho, ratios: std::array::from_fn(|j| ratio(j as f64 + 1.0)) }
    }

    /// The k-th largest node, and its weight.
    fn node(&self, k: usize) -> (f64, f64) {
        let first = (self.spacing * (k as f64 - 0.25)).high;
        let mut shift = 1.0 / (8.0 * self.rho * self.rho * first.tan());
        let (angle, slope) = self.phase(first + shift);
        let step = (self.rho * shift + angle) / (self.rho + slope);
        shift -= step;
        let slope = if step.abs() > 1e-14 * first { self.phase(first + shift).1 } else { slope };
        let (sine, cosine) = if first < FRAC_PI_4 {
            (self.spacing * (k as f64 - 0.25) + shift).high.sin_cos()
        } else {
            // Measured from the middle, small nodes keep their digits.
            let (cosine, sine) = (self.spacing * (self.rho / 2.0 + 0.25 - k as f64) - shift).high.sin_cos();
            (sine, cosine)
        };
        (cosine, (self.spacing * sine * (Wide::ONE - slope / (self.rho + slope))).high)
    }

    /// arg Σ h_m z^m, and its derivative by θ.
    fn phase(&self, theta: f64) -> (f64, f64) {
        let cotangent = 1.0 / theta.tan();
        let z = Complex::new(0.5, -0.5 * cotangent);
        let (mut term, mut sum, mut weighted) = (Complex::ONE, Complex::ONE, Complex::ZERO);
        for (m, ratio) in self.ratios.iter().enumerate() {
            term *= z * ratio;
            sum += term;
            weighted += term * (m + 1) as f64;
            if term.l1_norm() < 1e-18 {
                break;
            }
        }
        // z'/z is i − cot θ.
        ((sum.im / sum.re).atan(), (weighted / sum * Complex::new(-cotangent, 1.0)).im)
    }
}
