//! The Newton potential N of a polynomial source on the square |x|, |y| < 1, exactly, at any point.
//!
//! If ΔP is the source, Green's identity gives N = P inside, plus layers on the four edges (as in Shen and Serkh, "Rapid
//! evaluation of Newtonian potentials on planar domains", 2024). With ψ = ∫ ∂P/∂n ds and F = ∂P/∂w these are
//! 2πN = [ψ log|ζ − w|] − Re ∮ (ψ − iP) dζ/(ζ − w) and 2πi ∂N/∂w = −∮ F dζ/(ζ − w).

use std::array::from_fn;
use std::f64::consts::TAU;

use super::polynomial::{DEGREE, Polynomial, horner};
use crate::approx::legendre::Legendre;
use crate::numeric::Complex;

const POWERS: usize = DEGREE + 3;
const NODES: usize = 24;
/// Within this distance of an edge's middle the recurrence is stable, and beyond it the Gauss rule is exact.
const NEAR: f64 = 1.4;
/// The edge of this direction is w = direction · (x − i), for −1 ≤ x ≤ 1.
const DIRECTIONS: [Complex; 4] = [Complex::ONE, Complex::I, Complex::new(-1.0, 0.0), Complex::new(0.0, -1.0)];

/// What is wanted of a real function: its value, or its derivative by w.
#[derive(Clone, Copy, PartialEq)]
pub enum Reading {
    Value,
    Slope,
}

pub struct Square {
    /// P and F.
    inside: [Polynomial; 2],
    /// On each edge, ψ − iP and F.
    densities: [[Density; 2]; 4],
    /// The integral of the source.
    charge: f64,
}

struct Density {
    powers: [Complex; POWERS],
    /// At the Gauss nodes, times their weights.
    weighted: [Complex; NODES],
}

fn nodes() -> impl Iterator<Item = f64> {
    Legendre::of(NODES).nodes.iter().map(|node| 2.0 * node - 1.0)
}

impl Density {
    fn new(powers: [Complex; POWERS]) -> Self {
        let rule = Legendre::of(NODES);
        Self {
            powers,
            weighted: from_fn(|j| horner(&powers, (2.0 * rule.nodes[j] - 1.0).into()) * (2.0 * rule.weights[j])),
        }
    }

    /// ∫ f(t) dt/(t − x), for x not real.
    fn cauchy(&self, x: Complex) -> Complex {
        if x.norm_sqr() > NEAR * NEAR {
            return nodes().zip(&self.weighted).map(|(t, term)| term * (t - x).inv()).sum();
        }
        let (mut moment, mut sum) = ((1.0 - x).ln() - (-1.0 - x).ln(), Complex::ZERO);
        for (k, power) in self.powers.iter().enumerate() {
            sum += power * moment;
            moment = moment * x + if k % 2 == 0 { 2.0 / (k + 1) as f64 } else { 0.0 };
        }
        sum
    }
}

impl Square {
    pub fn new(antilaplacian: Polynomial) -> Self {
        let (slope, mut charge) = (antilaplacian.derivative(), 0.0);
        let densities = DIRECTIONS.map(|direction| {
            let [values, slopes] = [&antilaplacian, &slope].map(|polynomial| polynomial.along::<POWERS>(direction));
            let mut flux: [Complex; POWERS] =
                from_fn(
                    |k| if k == 0 { Complex::ZERO } else { (2.0 * (slopes[k - 1] * direction).im / k as f64).into() },
                );
            flux[0] = charge - horner(&flux, -Complex::ONE);
            charge = horner(&flux, Complex::ONE).re;
            [from_fn(|k| flux[k] - Complex::I * values[k].re), slopes].map(Density::new)
        });
        Self { inside: [antilaplacian, slope], densities, charge }
    }

    /// Of a value, only the real part counts.
    pub fn at(&self, w: Complex, reading: Reading) -> Complex {
        // N and its slope are continuous, so a point on the line of an edge may be moved off it.
        let off_edge = |x: f64| if x.abs() == 1.0 { x * (1.0 - f64::EPSILON) } else { x };
        let w = Complex::new(off_edge(w.re), off_edge(w.im));
        let edges = DIRECTIONS.iter().zip(&self.densities);
        let round: Complex = edges.map(|(way, both)| both[reading as usize].cauchy(w * way.conj() + Complex::I)).sum();
        let layers = match reading {
            Reading::Value => self.charge * (w + Complex::new(1.0, 1.0)).norm().ln() - round,
            Reading::Slope => round * Complex::I,
        };
        layers / TAU
            + if w.re.abs() < 1.0 && w.im.abs() < 1.0 { self.inside[reading as usize].at(w) } else { Complex::ZERO }
    }

    /// The integrals of the source times wᵏ, which are −2i ∮ F wᵏ dw.
    pub fn moments<const N: usize>(&self) -> [Complex; N] {
        let mut moments = [Complex::ZERO; N];
        for (direction, [_, slope]) in DIRECTIONS.iter().zip(&self.densities) {
            for (t, weighted) in nodes().zip(&slope.weighted) {
                let (w, mut term) = (direction * (t - Complex::I), weighted * direction * Complex::new(0.0, -2.0));
                for moment in &mut moments {
                    *moment += term;
                    term *= w;
                }
            }
        }
        moments
    }
}
