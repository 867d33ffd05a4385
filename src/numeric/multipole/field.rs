//! The series of every cluster, for one set of strengths.

use std::sync::Arc;

use super::MARGIN;
use super::plan::{Link, Plan, Shape, Source};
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
        tree.upwards(&mut multipoles, &|node, children| match children {
            Some(children) => Multipole::of_children(&plan.shapes[node], children),
            None => Multipole::of_points(&plan.shapes[node], &strengths[tree.nodes[node].points.clone()]),
        });
        let mut locals = vec![Local { charge, level: Logarithm::default(), series: Series::ZERO }; tree.nodes.len()];
        tree.downwards(&mut locals, &|node, above| {
            let parent = tree.nodes[node].parent.unwrap_or(0);
            let (shape, which) = (&plan.shapes[parent], usize::from(node != parent + 1));
            let series = above.series.moved_polynomial(shape.places[which] / MARGIN, shape.ratios[which].into());
            let mut local = Local { series, ..*above };
            plan.neighbours[node].far.iter().for_each(|link| local.add(link, &multipoles, strengths));
            local
        });
        Self { plan, multipoles, locals }
    }
}

impl Multipole {
    fn of_points(shape: &Shape, strengths: &[Complex]) -> Self {
        let charge = strengths.iter().map(|&strength| Charge::of(strength)).fold(Charge::default(), Charge::plus);
        Self { charge, moments: Series::moments(&shape.places, strengths) }
    }

    fn of_children(shape: &Shape, children: [&Self; 2]) -> Self {
        let [mut moments, second] =
            [0, 1].map(|k| children[k].moments.moved_moments(shape.places[k], shape.ratios[k].into()));
        moments.add(&second);
        Self { charge: children[0].charge.plus(children[1].charge), moments }
    }
}

impl Local {
    fn add(&mut self, link: &Link, multipoles: &[Multipole], strengths: &[Complex]) {
        let charge = match link.source {
            Source::Cluster { node, ratio, terms } => {
                self.series.add_cluster(&multipoles[node].moments, ratio, link.target_ratio, terms);
                multipoles[node].charge
            }
            Source::Point(point) => {
                self.series.add_point(strengths[point], link.target_ratio);
                Charge::of(strengths[point])
            }
        };
        charge.add_to(&mut self.level, link.distance);
        self.charge = self.charge.plus(charge);
    }
}
