//! A piece of a curve as a polynomial, and quadrature on parts of it.

use std::array::from_fn;
use std::sync::LazyLock;

use super::basis::{GAUSS, Nodes, ORDER, Polynomial, Reals, Values, weighted};
use crate::numeric::{Complex, Fine};

/// Rounding leaves about this much in each coefficient, relative to the values.
const NOISE: f64 = 16.0 * f64::EPSILON;

/// The Gauss nodes between 0 and each Gauss node.
static UP_TO_NODES: LazyLock<Vec<Nodes>> =
    LazyLock::new(|| GAUSS.nodes.at.iter().map(|&s| Nodes::within([0.0, s])).collect());

/// The curve anchor + s^power · factor(s) for 0 ≤ s ≤ 1. With a positive power, points near the anchor keep their digits.
#[derive(Clone, Debug)]
pub struct Trace {
    pub anchor: Fine,
    pub power: i32,
    factor: Polynomial,
    /// The velocity, over s^(power − 1) if the power is positive.
    speed: Polynomial,
}

/// A Gauss rule on part of a trace.
#[derive(Clone)]
pub struct Stretch {
    pub range: [f64; 2],
    /// From the anchor to each node.
    pub offsets: Values,
    /// The velocities times the weights.
    pub steps: Values,
    /// The rule integrates a pole that lies outside this disc, whose centre is measured from the anchor.
    pub centre: Complex,
    pub reach: f64,
}

impl Trace {
    /// Through the points origin + value at the Gauss nodes.
    pub fn through(origin: Complex, values: &Values) -> Self {
        let level = values[ORDER / 2];
        let factor = Polynomial::through(&values.map(|value| value - level));
        Self { anchor: Fine::sum(origin, level), power: 0, speed: factor.derivative(), factor }
    }

    /// From one end to the other with the velocity s^(power − 1) · speed(s), but for a constant that is added to the speed
    /// so that it arrives exactly.
    pub fn with_speed([anchor, end]: [Fine; 2], power: i32, mut speed: Polynomial) -> Self {
        let moments: Reals = from_fn(|j| GAUSS.weights[j] * GAUSS.nodes.at[j].powi(power - 1));
        let factor_at = |speed: &Polynomial, nodes: &Nodes| weighted(&moments, &speed.at_each(nodes));
        let shortfall = end.minus(anchor) - factor_at(&speed, &GAUSS.nodes);
        speed.0[0] += shortfall * f64::from(power);
        let factor = Polynomial::through(&from_fn(|j| factor_at(&speed, &UP_TO_NODES[j])));
        Self { anchor, power, factor, speed }
    }

    pub fn offsets(&self, nodes: &Nodes) -> Values {
        let (factors, powers) = (self.factor.at_each(nodes), nodes.powers(self.power));
        from_fn(|j| factors[j] * powers[j])
    }

    /// The offset and its first three derivatives.
    pub fn jet(&self, s: Complex) -> [Complex; 4] {
        let times_s = |[f0, f1, f2, f3]: [Complex; 4]| [s * f0, s * f1 + f0, s * f2 + 2.0 * f1, s * f3 + 3.0 * f2];
        (0..self.power).fold(self.factor.jet(s), |jet, _| times_s(jet))
    }

    /// The parameter at which the leading term at the anchor has this offset. The power must be positive.
    pub fn leading_root(&self, offset: Complex) -> Complex {
        (offset / self.factor.jet(Complex::ZERO)[0]).powf(f64::from(self.power).recip())
    }

    /// The nodes are those within the range.
    pub fn stretch(&self, range: [f64; 2], nodes: &Nodes) -> Stretch {
        let mut rule = self.rule(range, nodes);
        let (curve, noise) =
            (Polynomial::through(&rule.offsets), NOISE * self.factor.size() * range[1].powi(self.power));
        (rule.centre, rule.reach) = (curve.0[0], curve.reach(noise) + noise);
        rule
    }

    /// The same, with no disc.
    pub fn rule(&self, range: [f64; 2], nodes: &Nodes) -> Stretch {
        let (offsets, steps) = (self.factor.at_each(nodes), self.speed.at_each(nodes));
        let mut rule = Stretch { range, offsets, steps, centre: Complex::ZERO, reach: f64::INFINITY };
        let (below, weights) = (nodes.powers(self.power - 1), &GAUSS.weights);
        for j in 0..ORDER {
            rule.steps[j] *= below[j] * weights[j] * (range[1] - range[0]);
            rule.offsets[j] *= if self.power > 0 { below[j] * nodes.at[j] } else { 1.0 };
        }
        rule
    }

    pub fn whole(&self) -> Stretch {
        self.stretch([0.0, 1.0], &GAUSS.nodes)
    }
}

impl Stretch {
    pub fn is_clear_of(&self, offset: Complex) -> bool {
        (offset - self.centre).norm_sqr() > self.reach * self.reach
    }

    pub fn halves(&self) -> [[f64; 2]; 2] {
        let [from, to] = self.range;
        [[from, from.midpoint(to)], [from.midpoint(to), to]]
    }

    pub fn length(&self) -> f64 {
        self.steps.iter().map(|step| step.norm_sqr().sqrt()).sum()
    }
}
