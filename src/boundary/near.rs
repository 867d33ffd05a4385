//! Weights for ∫ D dζ/(z − ζ) over a panel that is too near to z for its Gauss rule.
//!
//! D is a level plus the integral of the charge. The level's integral is a logarithm. For the rest the panel is halved
//! until each part is clear of z; on the panel itself, D(z) is taken out first.

use std::array::from_fn;
use std::f64::consts::TAU;

use super::basis::{GAUSS, Nodes, ORDER, Reals, Values, weighted};
use super::mesh::Panel;
use super::trace::Stretch;
use crate::numeric::kernels::vectorised;
use crate::numeric::{Complex, Fine};

/// After this many halvings, rounding cannot tell the point from the panel.
const MOST_HALVINGS: u32 = 44;

/// The weights of the level and of the Legendre coefficients of the charge, for one point.
#[derive(Clone, Copy, Default)]
pub struct Weights {
    pub level: Complex,
    pub charge: Values,
}

impl Weights {
    /// Adds a rule's sum. `integrals` are those of the basis up to its nodes.
    fn add(&mut self, stretch: &Stretch, integrals: &[Reals; ORDER], offset: Complex) {
        let terms: Values = from_fn(|j| stretch.steps[j] / (offset - stretch.offsets[j]));
        self.level += terms.iter().sum::<Complex>();
        (0..ORDER).for_each(|k| self.charge[k] += weighted(&integrals[k], &terms));
    }
}

/// The weights for all the nodes of a panel, laid out for vector instructions: the real and the imaginary parts of
/// those of each coefficient, and last of the level.
pub struct Table(pub [[Reals; 2]; ORDER + 1]);

impl Table {
    pub fn new(weights: &[Weights; ORDER]) -> Self {
        let weight = |k: usize, node: usize| *weights[node].charge.get(k).unwrap_or(&weights[node].level);
        Self(from_fn(|k| [from_fn(|node| weight(k, node).re), from_fn(|node| weight(k, node).im)]))
    }

    pub fn add_sums(&self, values: &mut Values, level: Complex, coefficients: &Values) {
        let [re, im] = vectorised(
            #[inline(always)]
            || {
                let mut sums = [[0.0; ORDER]; 2];
                for ([re, im], factor) in self.0.iter().zip(coefficients.iter().chain([&level])) {
                    for j in 0..ORDER {
                        sums[0][j] += re[j] * factor.re - im[j] * factor.im;
                        sums[1][j] += re[j] * factor.im + im[j] * factor.re;
                    }
                }
                sums
            },
        );
        (0..ORDER).for_each(|j| values[j] += Complex::new(re[j], im[j]));
    }
}

/// At points off the panel.
pub fn weights_beside(panel: &Panel, points: &[Fine]) -> Vec<Weights> {
    let offsets: Vec<Complex> = points.iter().map(|z| z.minus(panel.trace.anchor)).collect();
    let mut weights = vec![Weights::default(); points.len()];
    let mut waiting = vec![([0.0, 1.0], 0, (0..points.len()).collect::<Vec<_>>())];
    while let Some((range, depth, mut near)) = waiting.pop() {
        let nodes = Nodes::within(range);
        let (stretch, integrals) = (panel.trace.stretch(range, &nodes), nodes.integrals());
        for k in near.extract_if(.., |k| stretch.is_clear_of(offsets[*k])) {
            weights[k].add(&stretch, &integrals, offsets[k]);
        }
        if !near.is_empty() && depth < MOST_HALVINGS {
            waiting.extend(stretch.halves().map(|half| (half, depth + 1, near.clone())));
        }
    }
    for ((weights, z), offset) in weights.iter_mut().zip(points).zip(offsets) {
        let principal = (offset / z.minus(panel.far_end)).ln();
        weights.level = principal + Complex::new(0.0, TAU * ((weights.level.im - principal.im) / TAU).round());
    }
    weights
}

/// The principal values at the panel's own nodes.
pub fn own_weights(panel: &Panel) -> [Weights; ORDER] {
    let chord = panel.far_end.minus(panel.trace.anchor);
    from_fn(|node| {
        let (s, offset, mut weights) = (GAUSS.nodes.at[node], panel.whole.offsets[node], Weights::default());
        // On a steep panel the kernel has further poles, as far from the corner as the node is.
        let next = |&from: &f64| (from < 1.0).then(|| if panel.is_steep { (3.0 * from).min(1.0) } else { 1.0 });
        let cuts: Vec<f64> = std::iter::once(0.0).chain(std::iter::successors(Some(s), next)).collect();
        for cut in cuts.windows(2) {
            let nodes = Nodes::within([cut[0], cut[1]]);
            let mut integrals = nodes.integrals();
            for (row, own) in integrals.iter_mut().zip(&GAUSS.integrals) {
                row.iter_mut().for_each(|integral| *integral -= own[node]);
            }
            weights.add(&panel.trace.stretch([cut[0], cut[1]], &nodes), &integrals, offset);
        }
        let level = (offset / (chord - offset)).ln();
        Weights { level, charge: from_fn(|k| weights.charge[k] + level * GAUSS.integrals[k][node]) }
    })
}
