//! The series of every cluster, for one set of strengths.

use std::sync::Arc;

use super::MARGIN;
use super::plan::{Origin, Plan};
use super::series::Series;
use crate::numeric::Complex;
use crate::numeric::scaled::{Logarithm, Scaled};

pub struct Field {
    pub(super) plan: Arc<Plan>,
    pub(super) multipoles: Vec<Multipole>,
    pub(super) locals: Vec<Local>,
}

/// The sources in a cluster.
#[derive(Clone, Copy)]
pub(super) struct Multipole {
    pub charge: Charge,
    pub moments: Series,
}

/// The sources that are far from a cluster. Their logarithmic sum is the level plus the real part of the series.
#[derive(Clone, Copy)]
pub(super) struct Local {
    pub charge: Charge,
    pub level: Logarithm,
    pub series: Series,
}

/// A sum of the real parts of strengths, without rounding. It multiplies logarithms that may be in the thousands.
#[derive(Clone, Copy, Default)]
pub(super) struct Charge {
    coarse: f64,
    fine: f64,
}

impl Charge {
    fn of(strength: Complex) -> Self {
        let (coarse, fine) = Logarithm::split(strength.re);
        Self { coarse, fine }
    }

    pub fn plus(self, other: Self) -> Self {
        Self { coarse: self.coarse + other.coarse, fine: self.fine + other.fine }
    }

    pub fn value(self) -> f64 {
        self.coarse + self.fine
    }

    /// Adds the charge times the logarithm of a distance.
    pub fn add_to(self, level: &mut Logarithm, distance: Scaled) {
        level.add_power_of_two(self.coarse, distance.exponent());
        level.add_power_of_two(self.fine, distance.exponent());
        level.rest += self.value() * distance.mantissa().ln();
    }
}

impl Field {
    pub fn new(plan: Arc<Plan>, strengths: &[Complex]) -> Self {
        let (tree, charge) = (&plan.tree, Charge::default());
        let mut multipoles = vec![Multipole { charge, moments: Series::ZERO }; tree.nodes.len()];
        tree.upwards(&mut multipoles, &|node, children| {
            let charge = match children {
                Some([first, second]) => first.charge.plus(second.charge),
                None => tree.nodes[node].points.clone().map(|k| Charge::of(strengths[k])).fold(charge, Charge::plus),
            };
            let children = children.map(|children| children.map(|child| &child.moments));
            Multipole { charge, moments: plan.moments(node, children, strengths) }
        });
        let mut locals = vec![Local { charge, level: Logarithm::default(), series: Series::ZERO }; tree.nodes.len()];
        tree.downwards(&mut locals, &|node, above| {
            let mut local = Local { series: plan.inherited(node, &above.series, MARGIN), ..*above };
            plan.neighbours[node].far.add_to(&mut local.series, |node| &multipoles[node].moments, strengths, 1.0);
            for &(origin, distance) in &plan.neighbours[node].distances {
                let charge = match origin {
                    Origin::Cluster(node) => multipoles[node].charge,
                    Origin::Point(point) => Charge::of(strengths[point]),
                };
                charge.add_to(&mut local.level, distance);
                local.charge = local.charge.plus(charge);
            }
            local
        });
        Self { plan, multipoles, locals }
    }
}
