//! Weights for ∫ D dζ/(z − ζ) over a panel that is too near to z for its Gauss rule.
//!
//! D is a level plus the integral of the charge. The level's integral is a logarithm. For the rest the panel is halved
//! until each part is clear of z; on the panel itself, D(z) is taken out first.

use std::array::from_fn;
use std::f64::consts::TAU;
use std::sync::LazyLock;

use super::basis::{GAUSS, ORDER, PartRule, Reals, combined};
use super::mesh::Panel;
use super::trace::Stretch;
use crate::numeric::complex::moderate_log;
use crate::numeric::kernels::vectorised;
use crate::numeric::{Complex, Fine};

/// After this many halvings, rounding cannot tell the point from the panel.
const MOST_HALVINGS: u32 = 44;

/// The weights of the level and of the Legendre coefficients of the charge, for one point.
#[derive(Clone, Copy, Default)]
pub struct Weights {
    pub level: Complex,
    /// The real and the imaginary parts.
    pub charge: [Reals; 2],
}

impl Weights {
    /// Adds a rule's sum. `integrals` are those of the basis up to each of its nodes.
    fn add(&mut self, stretch: &Stretch, integrals: &[Reals; ORDER], offset: Complex) {
        vectorised(
            #[inline(always)]
            || {
                let (mut re, mut im) = ([0.0; ORDER], [0.0; ORDER]);
                for j in 0..ORDER {
                    let vector = offset - stretch.offsets[j];
                    let term = stretch.steps[j] * vector.conj() * vector.norm_sqr().recip();
                    (re[j], im[j]) = (term.re, term.im);
                }
                for (weights, terms) in self.charge.iter_mut().zip([&re, &im]) {
                    let sums = combined(integrals, terms);
                    (0..ORDER).for_each(|k| weights[k] += sums[k]);
                }
                self.level.im += im.iter().sum::<f64>();
            },
        );
    }
}

/// For an ordinary and for a steep panel, the rules for each of its own nodes. Their integrals are from that node.
static OWN_RULES: LazyLock<[[Vec<PartRule>; ORDER]; 2]> = LazyLock::new(|| {
    [false, true].map(|is_steep| {
        from_fn(|node| {
            // On a steep panel the kernel has further poles, as far from the corner as the node is.
            let next = |&from: &f64| (from < 1.0).then(|| if is_steep { (3.0 * from).min(1.0) } else { 1.0 });
            let cuts: Vec<f64> =
                [0.0].into_iter().chain(std::iter::successors(Some(GAUSS.nodes.at[node]), next)).collect();
            let rule = |cut: &[f64]| {
                let rule = PartRule::new([cut[0], cut[1]]);
                PartRule { integrals: rule.integrals.map(|row| from_fn(|k| row[k] - GAUSS.integrals[k][node])), ..rule }
            };
            cuts.windows(2).map(rule).collect()
        })
    })
});

/// At points off the panel.
pub fn weights_beside(panel: &Panel, points: &[Fine]) -> Vec<Weights> {
    let mut weights = vec![Weights::default(); points.len()];
    let mut near: Vec<_> = points.iter().map(|z| z.minus(panel.trace.anchor)).zip(&mut weights).collect();
    add_part(panel, &panel.whole, &PartRule::stored([0.0, 1.0]).expect("the whole is stored").integrals, 0, &mut near);
    for (weights, z) in weights.iter_mut().zip(points) {
        let principal = moderate_log(z.minus(panel.trace.anchor) / z.minus(panel.far_end));
        weights.level = principal + Complex::new(0.0, TAU * ((weights.level.im - principal.im) / TAU).round());
    }
    weights
}

/// Adds the integral over part of a panel to the weights of some points, which come with their offsets.
fn add_part(
    panel: &Panel,
    part: &Stretch,
    integrals: &[Reals; ORDER],
    depth: u32,
    points: &mut [(Complex, &mut Weights)],
) {
    let mut near = 0;
    for k in 0..points.len() {
        let (offset, weights) = &mut points[k];
        if part.is_clear_of(*offset) {
            weights.add(part, integrals, *offset);
        } else {
            points.swap(k, near);
            near += 1;
        }
    }
    for range in part.halves().into_iter().filter(|_| near > 0 && depth < MOST_HALVINGS) {
        let mut add = |rule: &PartRule| {
            add_part(panel, &panel.trace.stretch(range, &rule.nodes), &rule.integrals, depth + 1, &mut points[..near]);
        };
        match PartRule::stored(range) {
            Some(rule) => add(rule),
            None => add(&PartRule::new(range)),
        }
    }
}

/// The principal values at the panel's own nodes.
pub fn own_weights(panel: &Panel) -> [Weights; ORDER] {
    let (chord, mut all) = (panel.far_end.minus(panel.trace.anchor), [Weights::default(); ORDER]);
    for (node, (weights, &offset)) in all.iter_mut().zip(&panel.whole.offsets).enumerate() {
        for PartRule { range, nodes, integrals } in &OWN_RULES[usize::from(panel.is_steep)][node] {
            weights.add(&panel.trace.rule(*range, nodes), integrals, offset);
        }
        weights.level = moderate_log(offset / (chord - offset));
        for (charge, level) in weights.charge.iter_mut().zip([weights.level.re, weights.level.im]) {
            (0..ORDER).for_each(|k| charge[k] += level * GAUSS.integrals[k][node]);
        }
    }
    all
}
